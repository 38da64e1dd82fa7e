//! Deriving a loop. The rule's invariant is the state at its head, closed over what it changes.

use super::sequence::Target;
use super::{Builder, Closed, glue::Glue};
use crate::execute::{Node, Repetition, State};
use hoarstone_format::*;

impl Builder<'_> {
    pub(super) fn repetition(
        &mut self,
        from: &State,
        node: &Node,
        repetition: &Repetition,
        closed: &Closed,
    ) -> StepId {
        let frozen = values(repetition, &repetition.head).into_iter();
        let frozen: Vec<_> = frozen.filter_map(|value| self.terms.as_variable(value)).collect();
        let head = self.close_over(&repetition.head, &frozen);
        let repeated = match &repetition.exits {
            Some(exits) => self.with_exits(node, repetition, exits, &head, closed),
            None => self.without_exits(repetition, &head, closed),
        };
        self.enter(from, &[], &back_at_head(repetition, &head, &node.before), repeated)
    }

    /// `{head} loop {closed}`.
    fn without_exits(&mut self, repetition: &Repetition, head: &Closed, closed: &Closed) -> StepId {
        let (assumed, post) = self.round(repetition, head.formula);
        let target = Target { formula: post, ..back_at_head(repetition, head, &repetition.end) };
        let round = self.sequence(&repetition.body, &target);
        let (start, round) = self.open_round(repetition, head, round);
        let pre = self.terms.all([head.formula].into_iter().chain(assumed.clone()));
        let proof = self
            .reopen(pre, head, &assumed, start.formula, |glue| begin_round(glue, &assumed, &start));
        let round = self.strengthen(pre, proof, round);

        let (repeated, done) = self.loop_rule(repetition, head.formula, round);
        let exit = self.conclusion(repeated).post;
        let proof = self.reopen(exit, head, &[done], closed.formula, |glue| {
            glue.transfer(done);
            Target::closed(closed).prepare(glue);
        });
        self.weaken(repeated, proof, closed.formula)
    }

    /// What the rule's premise assumes beside this invariant, and its postcondition.
    pub(super) fn round(
        &mut self,
        repetition: &Repetition,
        invariant: TermId,
    ) -> (Vec<TermId>, TermId) {
        let (mut assumed, mut post) = (vec![repetition.guard], invariant);
        if let Some([old, new]) = &repetition.bound {
            assumed.push(self.terms.all_equal(old, new));
            let decrease = self.terms.precedes(new, old);
            post = self.terms.and(post, decrease);
        }
        (assumed, post)
    }

    /// Closes the precondition of a step about the body, as the head is closed.
    pub(super) fn open_round(
        &mut self,
        repetition: &Repetition,
        head: &Closed,
        round: StepId,
    ) -> (Closed, StepId) {
        let frozen = head.variables.iter().filter_map(|&it| self.terms.as_variable(it));
        let start = self.close_over(&repetition.body.start, &Vec::from_iter(frozen));
        let round = self.exists_introduction(&start, round);
        (start, round)
    }

    /// LOOP or LOOP II, and the negated guard.
    pub(super) fn loop_rule(
        &mut self,
        repetition: &Repetition,
        invariant: TermId,
        round: StepId,
    ) -> (StepId, TermId) {
        let done = self.terms.not(repetition.guard);
        let exit = self.terms.and(invariant, done);
        let rule = if repetition.bound.is_some() { Rule::LoopII(round) } else { Rule::Loop(round) };
        let statement = Statement::While(repetition.guard, self.conclusion(round).statement);
        (self.introduce(invariant, statement, exit, rule), done)
    }
}

fn values(repetition: &Repetition, state: &State) -> Vec<TermId> {
    repetition.changed.iter().filter_map(|&variable| state.store.get(variable)).collect()
}

/// How a state whose last facts are the invariant implies the closed head.
pub(super) fn back_at_head(repetition: &Repetition, head: &Closed, state: &State) -> Target {
    Target {
        keeps: Some(repetition.base),
        witnesses: Some((head.formula, values(repetition, state))),
        restored: repetition.exits.as_ref().map_or(Vec::new(), |exits| exits.kept.clone()),
        ..Target::new(head.formula, state.facts)
    }
}

/// From the head and what the rule assumes, to the start of the body.
pub(super) fn begin_round(glue: &mut Glue, assumed: &[TermId], start: &Closed) {
    assumed.iter().for_each(|&formula| glue.transfer(formula));
    Target::closed(start).prepare(glue);
}
