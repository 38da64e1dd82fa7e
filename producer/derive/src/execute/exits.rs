//! Executing a loop that a `break` or `return` can leave.
//!
//! At the head, no flag is set. After the body the facts fork: a round that has set no flag must
//! keep the invariant, and one that has set some is the last. So the state after the loop is that
//! after `if B then (the last round) fi`, started at the head. What only the last round can
//! change, such as the result of a `return`, is not frozen, and so needs no invariant.

use super::{Execution, Exits, State};
use crate::{Purpose, facts::FactId, footprint, implied::implied};
use hoarstone_format::{Operator, TermId, VariableId};
use hoarstone_program::{Condition, Loop, Source};
use hoarstone_terms::Terms;
use rustc_hash::FxHashSet;

/// The end of a body that may have set a flag.
pub(super) struct Fork {
    running: TermId,
    assigned: Vec<VariableId>,
    kept: Vec<(VariableId, TermId)>,
    state: State,
    left: State,
    /// What the flags' values say in either case.
    pub if_going_on: Vec<TermId>,
    pub if_left: Vec<TermId>,
}

impl Execution<'_> {
    /// For a loop with exits: that no flag is set, and the guard as it was written.
    pub(super) fn sides_of_guard(&self, repeated: &Loop) -> Option<[TermId; 2]> {
        let sides = || self.terms.as_binary(Operator::And, repeated.guard);
        (!repeated.exits.is_empty()).then(|| sides().expect("the guard tests the flags"))
    }

    /// Gives the flags the value `false`. An earlier loop may have left one with a value that only
    /// the guard around this loop denies.
    pub(super) fn lower_flags(&mut self, state: &mut State, repeated: &Loop, before: &mut State) {
        for &flag in &repeated.exits {
            let value = state.store.get(flag).expect("a flag is a local");
            if value != Terms::FALSE {
                let (term, span) = (self.terms.not(value), repeated.head);
                let is_lowered = Condition { term, span, source: Source::Model };
                self.require(before, &[is_lowered], Purpose::InvariantOnEntry(repeated.id), span);
                state.store.set(&mut self.terms, flag, Terms::FALSE);
            }
        }
    }

    /// Takes out of `changed` what no round changes that goes on, and gives that with its values.
    pub(super) fn take_kept(
        &self,
        head: &State,
        repeated: &Loop,
        changed: &mut Vec<VariableId>,
    ) -> Vec<(VariableId, TermId)> {
        if repeated.exits.is_empty() {
            return Vec::new();
        }
        let moving = footprint::changed_without(self.plan.program, &repeated.exits, &repeated.body);
        let moving = FxHashSet::from_iter(moving.unwrap_or_default());
        let kept = changed.extract_if(.., |variable| !moving.contains(variable));
        let kept = kept.filter(|variable| !repeated.exits.contains(variable));
        let all = repeated.exits.iter().copied().chain(kept);
        all.filter_map(|variable| Some((variable, head.store.get(variable)?))).collect()
    }

    /// Makes `end` the state after a round that goes on. `bound` are the variables that freeze it.
    pub(super) fn fork(
        &mut self,
        end: &mut State,
        repeated: &Loop,
        running: TermId,
        (changed, kept): (&[VariableId], Vec<(VariableId, TermId)>),
        bound: &[VariableId],
    ) -> Fork {
        let (state, mut left) = (end.clone(), end.clone());
        let others = kept.iter().map(|it| it.0).filter(|it| !repeated.exits.contains(it));
        let assigned = Vec::from_iter(changed.iter().copied().chain(others));
        let goes_on = self.evaluate(end, running);
        let is_left = self.terms.not(goes_on);
        let if_left = self.assume_with_consequences(&mut left, is_left, &assigned);
        bound.iter().for_each(|&variable| left.store.remove(&mut self.terms, variable));
        let if_going_on = self.assume_with_consequences(end, goes_on, &assigned);
        for &(variable, value) in &kept {
            let now = end.store.get(variable).filter(|_| !repeated.exits.contains(&variable));
            if let Some(now) = now.filter(|&now| now != value) {
                let (term, span) = (self.terms.equal(now, value), repeated.head);
                let is_same = Condition { term, span, source: Source::Model };
                self.require(end, &[is_same], Purpose::InvariantKept(repeated.id), span);
            }
            end.store.set(&mut self.terms, variable, value);
        }
        Fork { running, assigned, kept, state, left, if_going_on, if_left }
    }

    /// Also gives the variables the values that they have in the branches which it implies were taken.
    fn assume_with_consequences(
        &mut self,
        state: &mut State,
        formula: TermId,
        variables: &[VariableId],
    ) -> Vec<TermId> {
        let (stated, implied) = (self.terms.conjuncts(formula), implied(&mut self.terms, formula));
        self.assume(state, formula);
        for &literal in implied.literals.iter().filter(|it| !stated.contains(it)) {
            self.assume(state, literal);
        }
        for &variable in variables {
            let value = state.store.get(variable).expect("an assigned variable is in the store");
            let value = implied.chosen(&self.terms, value);
            state.store.set(&mut self.terms, variable, value);
        }
        implied.literals
    }

    /// Joins the last round to `state`, in which the guard's `value` has ended the loop. `start` is
    /// the last fact of the guard in a round.
    pub(super) fn leave(
        &mut self,
        state: &mut State,
        Fork { running, assigned, kept, state: fork, left, .. }: Fork,
        head: &State,
        value: TermId,
        start: FactId,
    ) -> Exits {
        let done = state.facts;
        *state = match value {
            Terms::TRUE => left.clone(),
            _ => self.join(head.clone(), value, [(start, &left), (done, state)]),
        };
        Exits { assigned, kept, running, value, fork, left, done }
    }
}
