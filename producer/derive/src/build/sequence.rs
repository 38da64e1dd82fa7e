//! Deriving a sequence: each statement ends in `∃R̄: state`, and the rest opens that again.

use super::{Builder, Closed, glue::Glue};
use crate::execute::{Node, NodeKind, Outline, State};
use crate::facts::FactId;
use hoarstone_format::*;

/// The postcondition of a sequence, and how its last state implies it.
#[derive(Clone)]
pub struct Target {
    pub formula: TermId,
    /// The last facts, which hold whatever had to be proved for it.
    pub facts: FactId,
    /// Earlier facts that the formula keeps.
    pub keeps: Option<FactId>,
    pub witnesses: Option<(TermId, Vec<TermId>)>,
    /// For a join: the facts before the conditional, its guard's value, and whether that held.
    pub branch: Option<(FactId, TermId, bool)>,
    /// Variables with the values that the formula has for them, which the facts say equal their own.
    pub restored: Vec<(VariableId, TermId)>,
}

impl Target {
    pub fn new(formula: TermId, facts: FactId) -> Target {
        Target { formula, facts, keeps: None, witnesses: None, branch: None, restored: Vec::new() }
    }

    /// The closed state, with its variables as their own witnesses.
    pub(super) fn closed(closed: &Closed) -> Target {
        Target {
            witnesses: Some((closed.formula, closed.variables.clone())),
            ..Target::new(closed.formula, closed.state.facts)
        }
    }

    pub fn prepare(&self, glue: &mut Glue) {
        glue.extend(self.facts);
        self.restored.iter().for_each(|&(variable, value)| glue.restore(variable, value));
        glue.witnesses = self.witnesses.clone();
        if let Some(kept) = self.keeps {
            glue.recall(kept);
        }
        if let Some((base, guard, held)) = self.branch {
            glue.recall_since(base);
            if held {
                glue.establish(guard);
            }
            glue.branch = Some((guard, held));
        }
    }
}

impl Builder<'_> {
    /// `{outline.start} statements {target}`.
    pub(super) fn sequence(&mut self, outline: &Outline, target: &Target) -> StepId {
        let Some((last, earlier)) = outline.nodes.split_last() else {
            let skip = self.introduce(target.formula, Statement::Skip, target.formula, Rule::Skip);
            return self.enter(&outline.start, &[], target, skip);
        };
        let state_before = |position: usize| {
            position.checked_sub(1).map_or(&outline.start, |it| &earlier[it].after)
        };
        let mut rest = self.last_statement(state_before(earlier.len()), last, target);
        for (position, node) in earlier.iter().enumerate().rev() {
            let closed = self.close(&node.after, node.first_frozen);
            let first = self.statement(state_before(position), node, &closed);
            let second = self.exists_introduction(&closed, rest);
            rest = self.compose(first, second);
        }
        rest
    }

    pub(super) fn compose(&mut self, first: StepId, second: StepId) -> StepId {
        let [left, right] = [first, second].map(|step| self.conclusion(step));
        self.introduce(
            left.pre,
            Statement::Sequence(left.statement, right.statement),
            right.post,
            Rule::Composition(first, second),
        )
    }

    fn last_statement(&mut self, from: &State, node: &Node, target: &Target) -> StepId {
        // Closing at the end of each of many nested blocks would be quadratic.
        if matches!(node.kind, NodeKind::Block { .. } | NodeKind::Failure { .. }) {
            return self.enclosing(from, node, target);
        }
        let closed = self.close(&node.after, node.first_frozen);
        let step = self.statement(from, node, &closed);
        let proof =
            self.reopen(closed.formula, &closed, &[], target.formula, |glue| target.prepare(glue));
        self.weaken(step, proof, target.formula)
    }

    /// Strengthens a step's precondition to `from ∧ guards`. Of `how`, the formula plays no part.
    pub(super) fn enter(
        &mut self,
        from: &State,
        guards: &[TermId],
        how: &Target,
        step: StepId,
    ) -> StepId {
        let (assertion, goal) = (self.assertion(from), self.conclusion(step).pre);
        let pre = self.terms.all([assertion].into_iter().chain(guards.iter().copied()));
        if pre == goal {
            return step;
        }
        let mut glue = self.glue(from, guards);
        guards.iter().for_each(|&guard| glue.transfer(guard));
        how.prepare(&mut glue);
        let proof = glue.implication(pre, goal);
        self.strengthen(pre, proof, step)
    }

    /// As `enter`, where only the facts have to grow.
    pub(super) fn advance(
        &mut self,
        from: &State,
        guards: &[TermId],
        facts: FactId,
        step: StepId,
    ) -> StepId {
        self.enter(from, guards, &Target::new(self.conclusion(step).pre, facts), step)
    }
}
