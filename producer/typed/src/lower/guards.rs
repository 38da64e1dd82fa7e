//! The checks that keep an expression of the program from failing.
//!
//! Core expressions never fail, so `x := o.f div y` becomes `if o != null and y != 0 -> x := ... fi`.
//! An operand that may be skipped is checked only where it is reached: `p or o.f > 0` gets the check
//! `not p ==> o != null`.

use super::Lowering;
use super::statements::one;
use hoarstone_format::TermId;
use hoarstone_program::{Action, Condition, Source, Span, Statement};
use hoarstone_terms::Terms;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct Guards {
    checks: Vec<Condition>,
    /// Each with whether it is only a hint, which can stand in for no check.
    seen: FxHashSet<(TermId, bool)>,
    /// The values that earlier operands must have had for evaluation to get here.
    path: Vec<(TermId, bool)>,
    /// The conjunction of each prefix of the path, as far as a check has needed it.
    reached: Vec<TermId>,
}

impl Lowering<'_> {
    /// Translates expressions that a statement evaluates, and collects their checks in order.
    pub(super) fn evaluated<T>(
        &mut self,
        inner: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Condition>) {
        // A lemma's body is all hint, and nothing in it can fail.
        self.body.guards = (!self.body.in_hint).then(Guards::default);
        let result = inner(self);
        (result, self.body.guards.take().map_or(Vec::new(), |guards| guards.checks))
    }

    /// Translates an operand that is evaluated only if `test` has this value.
    pub(super) fn only_if<T>(
        &mut self,
        test: TermId,
        value: bool,
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if let Some(guards) = &mut self.body.guards {
            guards.path.push((test, value));
        }
        let result = inner(self);
        if let Some(guards) = &mut self.body.guards {
            guards.path.pop();
            guards.reached.truncate(guards.path.len());
        }
        result
    }

    /// Makes the statement fail here unless `check` holds. In an assertion, does nothing.
    pub(super) fn require(
        &mut self,
        source: Source,
        span: Span,
        check: impl FnOnce(&mut Self) -> TermId,
    ) {
        let Some(mut guards) = self.body.guards.take() else { return };
        let check = check(self);
        let is_hint = is_demand(source);
        if !guards.seen.contains(&(check, is_hint)) {
            let term = guards
                .path_condition(&mut self.terms)
                .map_or(check, |path| self.terms.implies(path, check));
            if guards.seen.insert((term, is_hint)) {
                guards.checks.push(Condition { term, span, source });
            }
        }
        self.body.guards = Some(guards);
    }
}

impl Guards {
    fn path_condition(&mut self, terms: &mut Terms) -> Option<TermId> {
        for &(test, value) in &self.path[self.reached.len()..] {
            let step = if value { test } else { terms.not(test) };
            self.reached.push(self.reached.last().map_or(step, |&path| terms.and(path, step)));
        }
        self.reached.last().copied()
    }
}

/// The `requires` of a function may hold any assertion, so they are a hint and no check.
pub(super) fn is_demand(source: Source) -> bool {
    matches!(source, Source::Applicable(_))
}

impl Lowering<'_> {
    /// The statements, within a failure statement if there is anything to check.
    pub(super) fn guarded(
        &mut self,
        all: Vec<Condition>,
        span: Span,
        body: Vec<Statement>,
    ) -> Vec<Statement> {
        let (mut checks, mut demands) = (Vec::<Condition>::new(), Vec::new());
        for mut condition in all {
            if !is_demand(condition.source) {
                checks.push(condition);
                continue;
            }
            if !checks.is_empty() {
                let passed = self.terms.all(checks.iter().map(|it| it.term));
                condition.term = self.terms.implies(passed, condition.term);
            }
            demands.push(condition);
        }
        let mut result =
            if demands.is_empty() { Vec::new() } else { one(span, Action::Assert(demands)) };
        result.extend(if checks.is_empty() {
            body
        } else {
            one(span, Action::Failure { checks, body })
        });
        result
    }

    /// The checks of something that is evaluated apart from the present statement.
    pub(super) fn checks_of<T>(
        &mut self,
        inner: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Condition>) {
        let outer = self.body.guards.replace(Guards::default());
        let result = inner(self);
        (result, std::mem::replace(&mut self.body.guards, outer).map_or(Vec::new(), |it| it.checks))
    }
}
