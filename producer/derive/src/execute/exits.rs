//! Executing a loop that a `break` or `return` can leave.
//!
//! At the head, no flag is set. After the body the facts fork: a round that has set no flag must
//! keep the invariant, and one that has set some is the last. So the state after the loop is that
//! after `if B then (the last round) fi`, started at the head.

use super::{Execution, Exits, State};
use crate::{Purpose, facts::FactId, implied::implied};
use hoarstone_format::{Operator, TermId, VariableId};
use hoarstone_program::{Condition, Loop, Source};
use hoarstone_terms::Terms;

/// The end of a body that may have set a flag.
pub(super) struct Fork {
    running: TermId,
    state: State,
    left: State,
    /// What the flags' values say in either case.
    pub if_going_on: Vec<TermId>,
    pub if_left: Vec<TermId>,
}

impl<'a> Execution<'a> {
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

    /// Makes `end` the state after a round that goes on. `bound` are the variables that freeze it.
    pub(super) fn fork(
        &mut self,
        end: &mut State,
        repeated: &Loop,
        running: TermId,
        bound: &[VariableId],
    ) -> Fork {
        let (state, mut left) = (end.clone(), end.clone());
        let goes_on = self.evaluate(end, running);
        let is_left = self.terms.not(goes_on);
        let if_left = self.assume_with_consequences(&mut left, is_left);
        bound.iter().for_each(|&variable| left.store.remove(&mut self.terms, variable));
        let if_going_on = self.assume_with_consequences(end, goes_on);
        repeated.exits.iter().for_each(|&flag| end.store.set(&mut self.terms, flag, Terms::FALSE));
        Fork { running, state, left, if_going_on, if_left }
    }

    fn assume_with_consequences(&mut self, state: &mut State, formula: TermId) -> Vec<TermId> {
        let (stated, literals) =
            (self.terms.conjuncts(formula), implied(&mut self.terms, formula).literals);
        self.assume(state, formula);
        for &literal in literals.iter().filter(|it| !stated.contains(it)) {
            self.assume(state, literal);
        }
        literals
    }

    /// Joins the last round to `state`, in which the guard's `value` has ended the loop. `start` is
    /// the last fact of the guard in a round.
    pub(super) fn leave(
        &mut self,
        state: &mut State,
        repeated: &'a Loop,
        Fork { running, state: fork, left, .. }: Fork,
        head: &State,
        value: TermId,
        start: FactId,
    ) -> Exits<'a> {
        let done = state.facts;
        *state = match value {
            Terms::TRUE => left.clone(),
            _ => self.join(head.clone(), value, [(start, &left), (done, state)]),
        };
        Exits { flags: &repeated.exits, running, value, fork, left, done }
    }
}
