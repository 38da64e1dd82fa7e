//! The rule for each statement of the kernel language, other than loops and calls.

use super::sequence::Target;
use super::{Builder, Closed};
use crate::execute::{Node, NodeKind, Outline, State};
use crate::{facts::FactId, store::Store};
use hoarstone_format::*;

impl Builder<'_> {
    /// `{from} statement {closed}`, where `closed` is the node's last state.
    pub(super) fn statement(&mut self, from: &State, node: &Node, closed: &Closed) -> StepId {
        let post = closed.formula;
        let step = match &node.kind {
            NodeKind::Skip => self.introduce(post, Statement::Skip, post, Rule::Skip),
            NodeKind::Assign(pairs) => self.assignment(pairs, &node.after),
            &NodeKind::Update { element, value, array, updated } => {
                let pre = self.substituted(&node.after, &[(array, updated)]);
                let is_field = self.terms[array].kind == Kind::Field
                    && self.plan.program.system.is_object_oriented();
                let rule = if is_field { Rule::InstanceAssignment } else { Rule::Assignment };
                self.introduce(pre, Statement::Update(element, value), post, rule)
            }
            NodeKind::Conditional { guard, value, branches } => {
                self.conditional(&node.before, [*guard, *value], branches, closed)
            }
            NodeKind::Failure { .. } | NodeKind::Block { .. } => {
                return self.enclosing(from, node, &Target::closed(closed));
            }
            NodeKind::Loop(repetition) => return self.repetition(from, node, repetition, closed),
            NodeKind::Call(invocation) => return self.call(from, node, invocation, closed),
        };
        self.advance(from, &[], node.before.facts, step)
    }

    /// The store after `[x̄ := t̄]`.
    pub(super) fn substituted_store(
        &mut self,
        store: &Store,
        pairs: &[(VariableId, TermId)],
    ) -> Store {
        let mut store = store.clone();
        for &(variable, expression) in pairs {
            let value = store.get(variable).expect("an assigned variable is in the store");
            store.set_equation(&mut self.terms, variable, expression, value);
        }
        store
    }

    fn substituted(&mut self, state: &State, pairs: &[(VariableId, TermId)]) -> TermId {
        let store = self.substituted_store(&state.store, pairs);
        self.assertion(&State { store, ..*state })
    }

    fn assignment(&mut self, pairs: &[(VariableId, TermId)], after: &State) -> StepId {
        let (pre, post) = (self.substituted(after, pairs), self.assertion(after));
        let rule = if pairs.len() == 1 { Rule::Assignment } else { Rule::ParallelAssignment };
        self.introduce(pre, Statement::Assign(pairs.to_vec()), post, rule)
    }

    fn conditional(
        &mut self,
        before: &State,
        [guard, value]: [TermId; 2],
        branches: &[(Outline, FactId); 2],
        closed: &Closed,
    ) -> StepId {
        let guards = [guard, self.terms.not(guard)];
        let [then, otherwise] = [0, 1].map(|side| {
            let (outline, facts) = &branches[side];
            let target = Target {
                facts: *facts,
                branch: Some((before.facts, value, side == 0)),
                ..Target::closed(closed)
            };
            let step = self.sequence(outline, &target);
            self.advance(before, &guards[side..=side], outline.start.facts, step)
        });
        let statement = Statement::Conditional(
            guard,
            self.conclusion(then).statement,
            self.conclusion(otherwise).statement,
        );
        let pre = self.assertion(before);
        self.introduce(pre, statement, closed.formula, Rule::Conditional(then, otherwise))
    }

    /// A block or a failure statement, whose body goes straight to the target.
    pub(super) fn enclosing(&mut self, from: &State, node: &Node, target: &Target) -> StepId {
        match &node.kind {
            NodeKind::Block { locals, body } => {
                let (assignment, rest) =
                    (self.assignment(locals, &body.start), self.sequence(body, target));
                let opened = self.compose(assignment, rest);
                let statement = Statement::Block(
                    self.conclusion(assignment).statement,
                    self.conclusion(rest).statement,
                );
                let block = self.introduce(
                    self.conclusion(opened).pre,
                    statement,
                    target.formula,
                    Rule::Block(opened),
                );
                self.advance(from, &[], node.before.facts, block)
            }
            &NodeKind::Failure { guard, ref body }
                if self.plan.correctness() == Correctness::Partial =>
            {
                let inner = self.sequence(body, target);
                let inner = self.advance(&node.before, &[guard], body.start.facts, inner);
                let (pre, statement) = (
                    self.assertion(&node.before),
                    Statement::Failure(guard, self.conclusion(inner).statement),
                );
                let failure = self.introduce(pre, statement, target.formula, Rule::Failure(inner));
                self.advance(from, &[], node.before.facts, failure)
            }
            &NodeKind::Failure { guard, ref body } => {
                let (inner, pre) = (self.sequence(body, target), self.assertion(&body.start));
                let mut glue = self.glue(&body.start, &[]);
                glue.recall_since(node.before.facts);
                glue.establish(guard);
                let holds =
                    glue.conclude(vec![Literal::new(pre, false), Literal::new(guard, true)]);
                let statement = Statement::Failure(guard, self.conclusion(inner).statement);
                let failure =
                    self.introduce(pre, statement, target.formula, Rule::FailureII(holds, inner));
                self.advance(from, &[], body.start.facts, failure)
            }
            _ => unreachable!("only blocks and failure statements enclose"),
        }
    }
}
