//! Statements, and the scopes of locals.

use super::jumps::always_jumps;
use super::{Checker, Setting, error};
use crate::tree;
use hoarstone_format::Quantifier;
use hoarstone_source::{Diagnostic, Span};
use hoarstone_typed::*;

impl<'s> Checker<'s> {
    /// Those that no run reaches are left out, with a warning.
    pub(super) fn statements(&mut self, written: &[tree::Statement<'s>]) -> Vec<Statement> {
        let (outer, mut statements) =
            (self.scope.declared.len(), Vec::with_capacity(written.len()));
        for &tree::Statement { span, ref action } in written {
            match self.returned(action) {
                Some(right) => {
                    let actions = self.leave(right.as_deref(), span);
                    statements.extend(actions.into_iter().map(|action| Statement { span, action }));
                }
                None => statements.push(Statement { span, action: self.action(action, span) }),
            }
        }
        self.end_scope(outer);
        let before_last = &statements[..statements.len().saturating_sub(1)];
        if let Some(last) = before_last.iter().position(always_jumps) {
            let warning = Diagnostic::warning(
                "unreachable",
                "no run gets here, so nothing from here on is proved",
            );
            self.warnings.push(
                warning
                    .at(statements[last + 1].span)
                    .related(statements[last].span, "this always jumps"),
            );
            statements.truncate(last + 1);
        }
        statements
    }

    fn action(&mut self, action: &tree::Action<'s>, span: Span) -> Action {
        use tree::Action as Written;
        match action {
            Written::Assign(..)
            | Written::Failure(..)
            | Written::While(_)
            | Written::Break
            | Written::Continue
                if self.scope.is_proof =>
            {
                self.not_in_proof(span);
                Action::Skip
            }
            Written::Skip => Action::Skip,
            Written::Assign(targets, right) => self.assignment(targets, right, span),
            Written::Local(local) => self.local(local, span),
            Written::If(arms, otherwise) => self.arms(arms, otherwise, span),
            Written::Match(subject, cases) => self.match_statement(subject, cases, span),
            Written::Failure(guard, body) => {
                Action::Failure(self.formula(guard), self.statements(body))
            }
            Written::While(repeated) => Action::While(self.repetition(repeated, span)),
            Written::Begin(body) => Action::Begin(self.statements(body)),
            Written::Return(_) => unreachable!("a `return` may be two statements"),
            Written::Break => self.jump_in_loop("break", Action::Break, span),
            Written::Continue => self.jump_in_loop("continue", Action::Continue, span),
            Written::Assert(formula) => {
                Action::Assert(self.in_setting(Setting::Assertion, |c| c.formula(formula)))
            }
            Written::AssertBy(formula, hints) => {
                self.in_setting(Setting::Assertion, |c| c.assert_by(formula, hints))
            }
            Written::Use(name, arguments) => {
                self.in_setting(Setting::Assertion, |c| c.use_lemma(*name, arguments))
            }
        }
    }

    pub(super) fn not_in_proof(&mut self, span: Span) {
        let place = if self.scope.setting == Setting::Logic {
            "a lemma's body"
        } else {
            "the proof after `by`"
        };
        let error = error(
            "misplaced",
            format!("{place} holds only `if`, `match`, `local`, `assert` and `use`"),
            span,
        );
        self.report(error.help(
            "write `use name(...)` to apply a lemma; a lemma that uses itself is an induction",
        ));
    }

    fn assert_by(&mut self, written: &tree::Expr<'s>, hints: &[tree::Statement<'s>]) -> Action {
        let formula = self.formula(written);
        let (outer, was_proof) =
            (self.scope.declared.len(), std::mem::replace(&mut self.scope.is_proof, true));
        let mut locals = Vec::new();
        if let (tree::Form::Quantified(written), Form::Quantified(typed)) =
            (&written.form, &formula.form)
            && typed.quantifier == Quantifier::Forall
        {
            for (variable, ty) in written.variables.iter().zip(&typed.variables) {
                locals.push(self.declare_local(variable.name, ty.clone(), false));
            }
        }
        let hints = self.statements(hints);
        self.end_scope(outer);
        self.scope.is_proof = was_proof;
        Action::AssertBy(formula, locals, hints)
    }

    fn arms(
        &mut self,
        arms: &[tree::Arm<'s>],
        otherwise: &[tree::Statement<'s>],
        span: Span,
    ) -> Action {
        let (guard, then) = (self.formula(&arms[0].guard), self.statements(&arms[0].body));
        let otherwise = match &arms[1..] {
            [] => self.statements(otherwise),
            rest => {
                let span = rest[0].keyword.to(span);
                vec![Statement { span, action: self.arms(rest, otherwise, span) }]
            }
        };
        Action::If(guard, then, otherwise)
    }

    fn repetition(&mut self, repeated: &tree::While<'s>, span: Span) -> Box<While> {
        let (outer, counters) = (self.scope.declared.len(), self.scope.counters.len());
        let guard = match &repeated.guard {
            tree::Guard::Test(test) => Guard::Test(self.formula(test)),
            tree::Guard::Range(name, bounds) => {
                let bounds = Box::new(bounds.each_ref().map(|bound| self.integer(bound)));
                let counter = self.declare_local(*name, Basic::Int.into(), false);
                self.scope.counters.push(counter);
                Guard::Range(counter, bounds)
            }
        };
        let (invariants, decreases) = self.in_setting(Setting::Assertion, |checker| {
            (checker.formulas(&repeated.invariants), checker.measure(&repeated.decreases))
        });
        let mut scope = Vec::new();
        if self.size.afford(self.scope.visible.len(), span) {
            scope.extend(self.scope.visible.values().filter_map(|locals| locals.last()));
            scope.sort();
        }
        self.scope.loops += 1;
        let body = self.statements(&repeated.body);
        self.scope.loops -= 1;
        self.scope.counters.truncate(counters);
        self.end_scope(outer);
        Box::new(While { guard, invariants, decreases, scope, body })
    }
}
