//! `return`, `break` and `continue`.

use super::{Checker, error};
use crate::tree;
use hoarstone_source::Span;
use hoarstone_typed::*;
use std::borrow::Cow;

/// Whether no run gets past this statement, because each way through it ends in a jump.
pub(super) fn always_jumps(statement: &Statement) -> bool {
    let ends_in_jump = |statements: &[Statement]| statements.last().is_some_and(always_jumps);
    match &statement.action {
        Action::Return | Action::Break | Action::Continue => true,
        Action::If(_, then, otherwise) => ends_in_jump(then) && ends_in_jump(otherwise),
        Action::Begin(body) | Action::Failure(_, body) => ends_in_jump(body),
        _ => false,
    }
}

impl<'s> Checker<'s> {
    /// What a statement returns, if it is a `return`. `return (x)` has been read as a call.
    pub(super) fn returned<'a>(
        &self,
        action: &'a tree::Action<'s>,
    ) -> Option<Option<Cow<'a, tree::Right<'s>>>> {
        match action {
            tree::Action::Return(right) => Some(right.as_ref().map(Cow::Borrowed)),
            tree::Action::Assign(targets, tree::Right::Values(values, with))
                if let ([], [tree::Expr { form: tree::Form::Call(call), .. }]) =
                    (&targets[..], &values[..])
                    && call.receiver.is_none()
                    && call.name.text == "return"
                    && !self.calls_routine(call) =>
            {
                let right =
                    || Cow::Owned(tree::Right::Values(call.arguments.clone(), with.clone()));
                Some((!call.arguments.is_empty()).then(right))
            }
            _ => None,
        }
    }

    /// An assignment to the results, if there are values, and the jump.
    pub(super) fn leave(&mut self, right: Option<&tree::Right<'s>>, span: Span) -> Vec<Action> {
        if self.scope.is_proof {
            self.not_in_proof(span);
            return vec![Action::Skip];
        }
        let Some(routine) = self.scope.routine.map(|id| self.program.routine(id)) else {
            let error =
                error("misplaced", "`return` leaves a routine, and a theorem is none", span);
            self.report(error.help("put the statements in a method, and call that"));
            return vec![Action::Skip];
        };
        let Some(right) = right else { return vec![Action::Return] };
        let results = of_kind(&routine.locals, LocalKind::Result);
        let (targets, types): (Vec<_>, Vec<_>) = results
            .map(|(id, result)| (Expr { span, form: Form::Local(id) }, result.ty.clone()))
            .unzip();
        if targets.is_empty() {
            let error = error("arity", format!("`{}` returns no result", routine.name.text), span);
            self.report(
                error.help("write `return` alone, or declare a result as `returns (r: int)`"),
            );
            return vec![Action::Return];
        }
        vec![self.assign(targets, &types, right, span), Action::Return]
    }

    pub(super) fn jump_in_loop(&mut self, word: &str, jump: Action, span: Span) -> Action {
        if self.scope.loops > 0 {
            return jump;
        }
        self.report(error("misplaced", format!("`{word}` stands in no loop"), span));
        Action::Skip
    }
}
