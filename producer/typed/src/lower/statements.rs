//! Statements to those of the paper's language. `local x := e; S` becomes a block around `S`.

use super::Lowering;
use super::jumps::{Jump, Jumps, Sequel, with_flag};
use crate::program::{self as typed, Expr, LocalId};
use hoarstone_format::Operator;
use hoarstone_program::*;
use hoarstone_terms::Terms;
use std::slice::from_ref;

pub(super) fn one(span: Span, action: Action) -> Vec<Statement> {
    vec![Statement { span, action }]
}

/// Visits each statement before those within it.
pub(super) fn each_action(statements: &mut [Statement], mut visit: impl FnMut(&mut Action)) {
    let mut pending: Vec<_> = statements.iter_mut().collect();
    while let Some(statement) = pending.pop() {
        visit(&mut statement.action);
        match &mut statement.action {
            Action::Conditional { then, otherwise, .. } => {
                pending.extend(then.iter_mut().chain(otherwise))
            }
            Action::Failure { body, .. } | Action::Block { body, .. } => pending.extend(body),
            Action::Loop(repeated) => pending.extend(&mut repeated.body),
            _ => {}
        }
    }
}

/// A branch, and what moves into it.
type Branch<'a, 'r> = (&'a [typed::Statement], Option<&'r Sequel<'a, 'r>>);

impl<'a> Lowering<'a> {
    /// The body of a routine or a theorem. If it `joins` other statements, see [`Self::spliced`].
    pub(super) fn whole_body(
        &mut self,
        body: &'a [typed::Statement],
        joins: bool,
        span: Span,
    ) -> Vec<Statement> {
        self.body.jumps = Jumps::within(body);
        let body = if joins { self.spliced(body, span) } else { self.statements(body) };
        let body = with_flag(self.body.jumps.flags[Jump::Return as usize], span, body);
        self.with_initial_values(body, span)
    }

    pub(super) fn statements(&mut self, statements: &'a [typed::Statement]) -> Vec<Statement> {
        self.sequence(statements, None)
    }

    /// Some statements, and then those that have moved behind them.
    pub(super) fn sequence(
        &mut self,
        statements: &'a [typed::Statement],
        next: Option<&Sequel<'a, '_>>,
    ) -> Vec<Statement> {
        let mut result = Vec::with_capacity(statements.len());
        for (index, statement) in statements.iter().enumerate() {
            let rest = &statements[index + 1..];
            if let Some(flow) = self.body.jumps.flow(statement) {
                result.extend(self.jumping(statement, flow, Sequel { statements: rest, next }));
                return result;
            }
            if let typed::Action::Local(locals, right) = &statement.action {
                result.extend(self.block(locals, right, statement.span, rest));
                break;
            }
            result.extend(self.statement(statement));
        }
        if let Some(next) = next {
            result.extend(self.sequence(next.statements, next.next));
        }
        result
    }

    /// Any statement but a declaration of locals.
    pub(super) fn statement(&mut self, statement: &'a typed::Statement) -> Vec<Statement> {
        let span = statement.span;
        match &statement.action {
            typed::Action::Local(..) => unreachable!("locals are declared for the rest of a list"),
            typed::Action::Skip => one(span, Action::Skip),
            typed::Action::Assign(targets, right) => self.assignment(targets, right, span),
            typed::Action::If(guard, then, otherwise) => {
                self.conditional(guard, [(then, None), (otherwise, None)], span)
            }
            typed::Action::GhostIf(guard, then, otherwise) => {
                let guard = self.ghostly(|lowering| lowering.term(guard));
                let (then, otherwise) = (self.statements(then), self.statements(otherwise));
                one(span, Action::Conditional { guard, then, otherwise })
            }
            typed::Action::Failure(guard, body) => {
                let (_, mut checks) = self.evaluated(|lowering| lowering.term(guard));
                checks.extend(self.conditions(from_ref(guard)));
                let body = self.statements(body);
                self.guarded(checks, span, body)
            }
            typed::Action::While(repeated) => self.repetition(statement, repeated),
            typed::Action::Begin(body) => self.spliced(body, span),
            typed::Action::Return => self.jump(Jump::Return, span),
            typed::Action::Break => self.jump(Jump::Break, span),
            typed::Action::Continue => self.jump(Jump::Continue, span),
            typed::Action::Assert(formula) => {
                one(span, Action::Assert(self.hint(|l| l.conditions(from_ref(formula)))))
            }
            typed::Action::AssertBy(formula, locals, body) => one(
                span,
                Action::AssertBy(Box::new(self.hint(|l| l.scoped_proof(formula, locals, body)))),
            ),
            typed::Action::Use(lemma, arguments) => {
                let mut arguments = self.hint(|lowering| lowering.terms_of(arguments));
                arguments.extend(self.terms.vars(&self.lemma_state[lemma.0 as usize]));
                one(span, Action::Use { lemma: *lemma, arguments, assuming: Terms::TRUE })
            }
        }
    }

    /// Statements that join others in one list, where hints alone no longer stand for `skip`.
    pub(super) fn spliced(
        &mut self,
        statements: &'a [typed::Statement],
        span: Span,
    ) -> Vec<Statement> {
        let mut result = self.statements(statements);
        if !self.body.in_hint && result.iter().all(Statement::is_hint) {
            result.push(Statement { span, action: Action::Skip });
        }
        result
    }

    pub(super) fn conditional(
        &mut self,
        guard: &Expr,
        branches: [Branch<'a, '_>; 2],
        span: Span,
    ) -> Vec<Statement> {
        let (guard, checks) = self.evaluated(|lowering| lowering.term(guard));
        let [then, otherwise] = branches.map(|(statements, next)| self.sequence(statements, next));
        self.guarded(checks, span, one(span, Action::Conditional { guard, then, otherwise }))
    }

    fn scoped_proof(
        &mut self,
        written: &Expr,
        locals: &[LocalId],
        body: &'a [typed::Statement],
    ) -> AssertBy {
        let formula = self.term(written);
        let variables = Vec::from_iter(locals.iter().map(|it| self.body.variables[it.0 as usize]));
        let values = self.terms.vars(&variables);
        let (mut goal, mut assuming) = (self.terms.instantiate(formula, &values), Vec::new());
        while let Some([premise, rest]) =
            self.terms.as_binary(Operator::Implies, goal).filter(|_| !locals.is_empty())
        {
            assuming.push(premise);
            goal = rest;
        }
        let condition = |term| Condition { term, span: written.span, source: Source::Written };
        let goals = self.terms.conjuncts(goal).into_iter().map(condition).collect();
        AssertBy { formula, variables, assuming, goals, body: self.statements(body) }
    }
}
