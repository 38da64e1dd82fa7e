//! Deriving a loop that a `break` or `return` can leave, by the rule for any loop.
//!
//! The rule's invariant is `head ∨ left`: either no flag is set and the user's invariant holds, or
//! the state is that after a round which has set one. The guard rules out the second case, so the
//! body starts from the head alone.

use super::loops::{back_at_head, begin_round};
use super::sequence::Target;
use super::{Builder, Closed, glue::Glue};
use crate::execute::{Exits, Node, Repetition};
use hoarstone_format::*;
use hoarstone_terms::{Terms, negative, positive};

/// The two cases of the rule's invariant.
#[derive(Clone, Copy)]
struct Invariant<'c> {
    head: &'c Closed,
    left: &'c Closed,
    formula: TermId,
}

impl Builder<'_> {
    /// `{head} loop {closed}`.
    pub(super) fn with_exits(
        &mut self,
        node: &Node,
        repetition: &Repetition,
        exits: &Exits,
        head: &Closed,
        closed: &Closed,
    ) -> StepId {
        let left = &self.close(&exits.left, node.first_frozen);
        let invariant =
            Invariant { head, left, formula: self.terms.or(head.formula, left.formula) };
        let (assumed, post) = self.round(repetition, invariant.formula);
        let fork = self.close(&exits.fork, node.first_frozen);
        let round = self.sequence(&repetition.body, &Target::closed(&fork));
        let proof = self.end_round(repetition, exits, invariant, &fork, post);
        let round = self.weaken(round, Some(proof), post);
        let (start, round) = self.open_round(repetition, head, round);
        let (pre, proof) = self.in_both_cases(
            invariant,
            &assumed,
            start.formula,
            |glue| begin_round(glue, &assumed, &start),
            |glue| {
                // The flags contradict the guard.
                glue.transfer(repetition.guard);
                glue.recall_since(exits.fork.facts);
                glue.add(Premise::Connective(Terms::TRUE), start.formula);
            },
        );
        let round = self.strengthen(pre, Some(proof), round);

        let (repeated, done) = self.loop_rule(repetition, invariant.formula, round);
        let is_joined = exits.value != Terms::TRUE;
        let branch = |facts, held| Target {
            facts,
            branch: is_joined.then_some((head.state.facts, exits.value, held)),
            ..Target::closed(closed)
        };
        let (_, proof) = self.in_both_cases(
            invariant,
            &[done],
            closed.formula,
            |glue| {
                glue.transfer(done);
                let running = head.state.store.evaluate(glue.terms(), exits.running);
                glue.establish(running);
                let (guard, is_over) =
                    (glue.terms().and(running, exits.value), glue.terms().not(exits.value));
                glue.add(Premise::Connective(guard), is_over);
                match is_joined {
                    true => branch(exits.done, false).prepare(glue),
                    false => glue.add(Premise::Connective(Terms::TRUE), closed.formula),
                }
            },
            |glue| branch(exits.left.facts, true).prepare(glue),
        );
        let repeated = self.weaken(repeated, Some(proof), closed.formula);
        let clause = [negative(head.formula), positive(invariant.formula)];
        let proof = self.proof.resolve(clause, [Premise::Connective(invariant.formula)]);
        self.strengthen(head.formula, Some(proof), repeated)
    }

    /// `fork → post`, by cases on whether a flag is set.
    fn end_round(
        &mut self,
        repetition: &Repetition,
        exits: &Exits,
        invariant: Invariant,
        fork: &Closed,
        post: TermId,
    ) -> LogicId {
        let opened = self.assertion(&fork.state);
        let running = fork.state.store.evaluate(&mut self.terms, exits.running);
        let steps = [true, false].map(|goes_on| {
            let mut glue = self.glue(&fork.state, &[]);
            let case = if goes_on { running } else { glue.terms().not(running) };
            glue.propagate(case, &exits.assigned);
            let target = match goes_on {
                true => back_at_head(repetition, invariant.head, &repetition.end),
                false => Target::closed(invariant.left),
            };
            target.prepare(&mut glue);
            glue.establish(target.formula);
            glue.add(Premise::Connective(invariant.formula), invariant.formula);
            if let Some([old, new]) = &repetition.bound {
                let decrease = glue.terms().precedes(new, old);
                lower_bound(&mut glue, decrease, goes_on);
            }
            glue.establish(post);
            let clause = vec![negative(opened), Literal::new(running, !goes_on), positive(post)];
            Premise::Step(glue.conclude(clause))
        });
        let step = self.proof.resolve([negative(opened), positive(post)], steps);
        self.proof.generalise(step, negative(fork.formula), &fork.variables)
    }

    /// The conjunction of the invariant and the `others`, with the proof that it implies the goal.
    fn in_both_cases(
        &mut self,
        invariant: Invariant,
        others: &[TermId],
        goal: TermId,
        at_head: impl FnOnce(&mut Glue),
        once_left: impl FnOnce(&mut Glue),
    ) -> (TermId, LogicId) {
        // From the innermost conjunction outwards.
        let [whole, head, left] =
            [invariant.formula, invariant.head.formula, invariant.left.formula].map(|first| {
                let grow = |all: &mut TermId, &other: &TermId| {
                    *all = self.terms.and(*all, other);
                    Some(*all)
                };
                Vec::from_iter(others.iter().scan(first, grow))
            });
        let last = others.len() - 1;
        let from_head = self.reopen(head[last], invariant.head, others, goal, at_head);
        let from_left = self.reopen(left[last], invariant.left, others, goal, once_left);
        let connective = |&formula: &TermId| Premise::Connective(formula);
        let mut premises = Vec::from_iter(whole.iter().rev().map(connective));
        premises.extend(from_left.map(Premise::Step));
        premises.extend(left.iter().rev().chain([&invariant.formula]).chain(&head).map(connective));
        premises.extend(from_head.map(Premise::Step));
        (whole[last], self.proof.resolve([negative(whole[last]), positive(goal)], premises))
    }
}

/// Makes `t̄ ≺ z̄` true, where the first component is 1 as long as no flag is set, and else 0. If the
/// loop goes on, the facts say that the other components have fallen.
fn lower_bound(glue: &mut Glue, decrease: TermId, goes_on: bool) {
    let store = glue.store.clone();
    let terms = glue.terms();
    let value = store.evaluate(terms, decrease);
    let sides = |term: TermId| [0, 1].map(|side| terms[term].operands()[side]);
    let [falls, later] = sides(value);
    let [smaller, floor] = sides(falls);
    let [new, old] = sides(smaller);
    let ([was_running, _], [running, _]) = (sides(old), sides(new));
    if goes_on {
        // The flags have been lowered, so the first component is the term that it was.
        glue.establish(later);
    } else {
        let one = terms.int(1);
        let (was_one, is_zero) = (terms.equal(old, one), terms.equal(new, Terms::ZERO));
        let [plus, minus] = [1, -1].map(|multiplier: i8| terms.number(multiplier.into()));
        glue.establish(was_running);
        let clause = vec![negative(was_running), positive(was_one)];
        glue.add_step(clause, LogicRule::Schema(Schema::Then), was_one);
        let clause = vec![positive(running), positive(is_zero)];
        glue.add_step(clause, LogicRule::Schema(Schema::Else), is_zero);
        let clause = vec![negative(is_zero), negative(was_one), positive(smaller)];
        glue.add_step(clause, LogicRule::Arithmetic(vec![plus, minus, plus]), smaller);
        let clause = vec![negative(was_one), positive(floor)];
        glue.add_step(clause, LogicRule::Arithmetic(vec![minus, plus]), floor);
        glue.establish(falls);
    }
    glue.add(Premise::Connective(value), value);
}
