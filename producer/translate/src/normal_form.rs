//! The paper's Normal Form Lemma: a guard `B` can be carried through a derivation about a call, so
//! that a step for `{p} S {q}` becomes one for `{p ∧ B} S {q}`.
//!
//! Both directions of the translation need this, because a failure rule wants `s ≠ null` as the last
//! conjunct of its premise, and other rules may stand between it and the assumption about the call.

use crate::builder::{Builder, negative, positive};
use hoarstone_format::{Premise::Connective, *};

impl Builder<'_> {
    /// From `{p} S {q}`, `{p ∧ guard} S {q}`.
    pub fn conjoin_guard(&mut self, step: StepId, guard: TermId) -> StepId {
        let pre = self.and(self.conclusion(step).pre, guard);
        self.strengthen(step, pre, [Connective(pre)])
    }

    /// From a step for `{p ∧ B} S {q}`, the same with `guard`, which is a copy of `B`.
    pub fn exchange_guard(&mut self, step: StepId, p: TermId, guard: TermId) -> StepId {
        let found = self.conclusion(step).pre;
        self.reuse(found);
        let pre = self.and(p, guard);
        let same = self.same_formula(guard, self.last_conjunct(found));
        self.strengthen(
            step,
            pre,
            [Connective(pre)].into_iter().chain(same).chain([Connective(found)]),
        )
    }

    /// Repeats an adaptation rule with the guard conjoined to every precondition.
    ///
    /// `rule` names premises that have the guard already; `goal` does not have it yet.
    pub fn carry_guard(&mut self, goal: Formula, rule: Rule, guard: TermId) -> StepId {
        let pre = self.and(goal.pre, guard);
        let guarded = Formula { pre, ..goal };
        let opened = [Connective(pre), Connective(goal.pre)];
        match rule {
            Rule::Consequence(before, premise, after) => {
                let inner = self.conclusion(premise).pre;
                let premises = [Connective(pre)].into_iter().chain(before.map(Premise::Step));
                let before = (pre != inner)
                    .then(|| self.implication(pre, inner, premises.chain([Connective(inner)])));
                self.step(guarded, Rule::Consequence(before, premise, after))
            }
            Rule::Conjunction(left, right) | Rule::Disjunction(left, right) => {
                let sides = [left, right].map(|side| self.conclusion(side).pre);
                let is_conjunction = matches!(rule, Rule::Conjunction(..));
                let operator = if is_conjunction { Operator::And } else { Operator::Or };
                let joined = self.term(Term::Binary(operator, sides));
                let step = self.step(Formula { pre: joined, ..goal }, rule);
                let mut premises = [pre, goal.pre, sides[0], sides[1], joined];
                if !is_conjunction {
                    premises.swap(1, 4);
                }
                self.strengthen(step, pre, premises.map(Connective))
            }
            Rule::Invariance(premise) => {
                let invariant = self.node(goal.pre).operands().first().copied();
                let inner = self.conclusion(premise).pre;
                let framed = self.and(invariant.unwrap_or(goal.pre), inner);
                let step = self.step(Formula { pre: framed, ..goal }, rule);
                self.strengthen(
                    step,
                    pre,
                    opened.into_iter().chain([inner, framed].map(Connective)),
                )
            }
            Rule::ExistsIntroduction(premise, variables) => {
                self.carry_under_quantifiers(goal, premise, variables, guard)
            }
            // SUBSTITUTION leaves the guard as it is, since it speaks of the call's variables.
            _ => self.step(guarded, rule),
        }
    }

    /// `(∃x̄: p) ∧ B` implies `∃x̄: p ∧ B`, since no `x` occurs in the call.
    fn carry_under_quantifiers(
        &mut self,
        goal: Formula,
        premise: StepId,
        variables: Box<[TermId]>,
        guard: TermId,
    ) -> StepId {
        let (mut body, mut sorts) = (goal.pre, Vec::new());
        while let Term::Quantified(_, sort, inner) = *self.node(body)
            && sorts.len() < variables.len()
        {
            sorts.push(sort);
            body = inner;
        }
        if sorts.is_empty() {
            return premise;
        }
        let body = self.and(body, guard);
        let exists = sorts
            .into_iter()
            .rev()
            .fold(body, |body, sort| self.term(Term::Quantified(Quantifier::Exists, sort, body)));
        let instance = self.conclusion(premise).pre;
        let introduced = self.logic(
            [positive(exists), negative(instance)],
            LogicRule::Instantiation(variables.to_vec()),
        );
        let clause = |p| [negative(p), negative(guard), positive(exists)];
        let open = self.logic(
            clause(self.node(instance).operands()[0]),
            LogicRule::Resolution(vec![Connective(instance), Premise::Step(introduced)]),
        );
        let closed =
            self.logic(clause(goal.pre), LogicRule::Generalisation(open, variables.clone()));
        let rule = Rule::ExistsIntroduction(premise, variables);
        let step = self.step(Formula { pre: exists, ..goal }, rule);
        let pre = self.and(goal.pre, guard);
        self.strengthen(step, pre, [Connective(pre), Premise::Step(closed)])
    }
}

/// The same rule, applied to the images of its premises.
pub fn with_premises(rule: &Rule, mut image: impl FnMut(StepId) -> StepId) -> Rule {
    let mut rule = rule.clone();
    match &mut rule {
        Rule::Composition(a, b)
        | Rule::Conditional(a, b)
        | Rule::Disjunction(a, b)
        | Rule::Conjunction(a, b) => (*a, *b) = (image(*a), image(*b)),
        Rule::Loop(a)
        | Rule::LoopII(a)
        | Rule::Consequence(_, a, _)
        | Rule::Failure(a)
        | Rule::FailureII(_, a)
        | Rule::Block(a)
        | Rule::ExistsIntroduction(a, _)
        | Rule::Invariance(a)
        | Rule::Substitution(a, _)
        | Rule::Weakening(a) => *a = image(*a),
        Rule::Skip
        | Rule::Assignment
        | Rule::ParallelAssignment
        | Rule::InstanceAssignment
        | Rule::Assumption(_)
        | Rule::BoundedAssumption(_) => {}
    }
    rule
}

/// The steps that a rule names, in order.
pub fn premises(rule: &Rule) -> Vec<StepId> {
    let mut premises = Vec::new();
    with_premises(rule, |premise| {
        premises.push(premise);
        premise
    });
    premises
}
