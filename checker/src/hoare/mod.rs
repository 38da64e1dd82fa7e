//! Derivations. Each step states its conclusion, so it is checked alone.

mod auxiliary;
mod kernel;
mod recursion;

use crate::limits::{Budget, Work};
use crate::parallel::{earliest_rejection, first_rejection};
use crate::rejection::{Check, Locate, Place, Rejection, require};
use crate::{order::Decrease, program::Program, walk::Walker};
use hoarstone_format::*;

pub fn check(program: &Program, budget: &Budget) -> Result<(), Rejection> {
    let Derivation { steps, claims, .. } = program.derivation;
    let recursion = recursion::Frame::new(program)?;
    earliest_rejection(steps.len(), |share| {
        let work = Work::new(budget);
        let walker = Walker::new(program.terms, &work);
        let mut checker = StepChecker { program, recursion: &recursion, walker, earlier: &[] };
        first_rejection(share, |index| {
            checker.earlier = &steps[..index];
            let (step, place) = (&steps[index], Place::Step(program.side, index));
            checker.step(step).locate(place, Some(step.rule.name()))
        })
    })?;
    let work = Work::new(budget);
    let walker = Walker::new(program.terms, &work);
    StepChecker { program, recursion: &recursion, walker, earlier: steps }.discharge()?;
    for (index, claim) in claims.iter().enumerate() {
        let proved = steps.get(claim.proof.index()).map(|step| step.conclusion);
        require(proved == Some(claim.formula), "the claim must be what its step concludes")
            .at(Place::Claim(program.side, index))?;
    }
    Ok(())
}

struct StepChecker<'a> {
    program: &'a Program<'a>,
    recursion: &'a recursion::Frame<'a>,
    walker: Walker<'a>,
    earlier: &'a [Step],
}

const NOT_IN_SYSTEM: &str = "the rule is not in this proof system";
const NOT_THE_ORDER: &str = "the order must be the lexicographic one, on at most 64 integers";
const WRONG_STATEMENT: &str = "the rule does not apply to this statement";
const WRONG_PREMISE: &str = "a premise does not fit the conclusion";

impl StepChecker<'_> {
    fn step(&mut self, step: &Step) -> Check {
        let goal = step.conclusion;
        // Once the budget is gone, no step gets as far as copying a large statement.
        self.walker.work.spend(1)?;
        self.program.check_formula(goal)?;
        require(belongs_to(&step.rule, self.program.system), NOT_IN_SYSTEM)?;
        match step.rule {
            Rule::Skip => self.skip(goal),
            Rule::Assignment | Rule::ParallelAssignment | Rule::InstanceAssignment => {
                self.assignment(goal, &step.rule)
            }
            Rule::Composition(a, b) => self.composition(goal, self.premise(a)?, self.premise(b)?),
            Rule::Conditional(a, b) => self.conditional(goal, self.premise(a)?, self.premise(b)?),
            Rule::Loop(body) => self.partial_loop(goal, self.premise(body)?),
            Rule::LoopII(body) => self.total_loop(goal, self.premise(body)?),
            Rule::Consequence(pre, a, post) => self.consequence(goal, pre, self.premise(a)?, post),
            Rule::Failure(body) => self.failure(goal, self.premise(body)?),
            Rule::FailureII(guard, body) => self.failure_ii(goal, guard, self.premise(body)?),
            Rule::Block(body) => self.block(goal, self.premise(body)?),
            Rule::Disjunction(a, b) => self.disjunction(goal, self.premise(a)?, self.premise(b)?),
            Rule::Conjunction(a, b) => self.conjunction(goal, self.premise(a)?, self.premise(b)?),
            Rule::ExistsIntroduction(a, ref x) => self.introduction(goal, self.premise(a)?, x),
            Rule::Invariance(a) => self.invariance(goal, self.premise(a)?),
            Rule::Substitution(a, ref pairs) => self.substitution(goal, self.premise(a)?, pairs),
            Rule::Weakening(call) => self.weakening(goal, self.premise(call)?),
            Rule::Assumption(assumption) => self.assumption(goal, assumption),
            Rule::BoundedAssumption(assumption) => self.bounded_assumption(goal, assumption),
        }
    }

    fn premise(&self, step: StepId) -> Check<Formula> {
        let step = self.earlier.get(step.index()).ok_or("a premise must be an earlier step")?;
        self.program.check_formula(step.conclusion).and(Ok(step.conclusion))
    }

    fn conjuncts(&self, assertion: TermId) -> Check<[TermId; 2]> {
        Ok(self.program.terms.binary(Operator::And, assertion).ok_or(WRONG_PREMISE)?)
    }

    /// Reads `order` as `t̄ ≺ z̄` and `pre` as `p ∧ z̄ = t̄`, and gives `p` and the two tuples.
    fn frozen_bound(&self, pre: TermId, order: TermId) -> Check<(TermId, Decrease)> {
        let (terms, [p, freeze]) = (self.program.terms, self.conjuncts(pre)?);
        let bound = terms.decrease(order).ok_or(NOT_THE_ORDER)?;
        let is_frozen = terms.is_all_equal(freeze, &bound.old, &bound.new);
        require(is_frozen, "the body must freeze the bound").and(Ok((p, bound)))
    }

    /// Whether the assertion is `p ∧ q`.
    fn is_and(&self, assertion: TermId, p: TermId, q: TermId) -> bool {
        self.program.terms.binary(Operator::And, assertion) == Some([p, q])
    }

    /// Whether the assertion is `p ∧ ¬q`.
    fn is_and_not(&self, assertion: TermId, p: TermId, q: TermId) -> bool {
        let is_not_q = |term| self.program.terms[term] == Term::Not(q);
        self.conjuncts(assertion).is_ok_and(|[left, right]| left == p && is_not_q(right))
    }
}

fn belongs_to(rule: &Rule, system: System) -> bool {
    use Rule::*;
    let partial = system.correctness == Correctness::Partial;
    let total = system.correctness == Correctness::Total;
    match rule {
        Failure(_) => partial,
        FailureII(..) => !partial,
        Loop(_) => !total,
        LoopII(_) | BoundedAssumption(_) => total,
        InstanceAssignment => system.is_object_oriented(),
        Weakening(_) => partial && system.is_object_oriented(),
        Skip | Assignment | ParallelAssignment | Composition(..) | Conditional(..) => true,
        Consequence(..) | Block(_) | Assumption(_) | Disjunction(..) | Conjunction(..) => true,
        ExistsIntroduction(..) | Invariance(_) | Substitution(..) => true,
    }
}
