//! The recursion rules. A derivation applies one, once, so they cannot nest and every assumption
//! is discharged.

use super::StepChecker;
use crate::rejection::{Check, Locate, Place, Rejection, require};
use crate::terms::{Level, distinct};
use crate::{logic::check_implication, program::Program};
use hoarstone_format::*;

/// What the recursion rule means for the steps under it.
#[derive(Default)]
pub struct Frame<'a> {
    assumptions: &'a [Assumption],
    /// `z̄`, in ascending order.
    pub frozen: Vec<VariableId>,
    /// No body's proof comes after this step, so none can rest on a later one.
    last_body: Option<StepId>,
}

impl<'a> Frame<'a> {
    pub fn new(program: &Program<'a>) -> Result<Frame<'a>, Rejection> {
        let Some(Recursion { rule, frozen, assumptions }) = &program.derivation.recursion else {
            return Ok(Frame::default());
        };
        let frozen = require(*rule == program.system.recursion_rule(), super::NOT_IN_SYSTEM)
            .and(distinct(frozen.clone()))
            .locate(Place::Recursion(program.side), Some(rule.name()))?;
        let last_body = assumptions.iter().map(|assumption| assumption.body).max();
        Ok(Frame { assumptions, frozen, last_body })
    }

    fn get(&self, assumption: AssumptionId) -> Check<&'a Assumption> {
        let assumption = self.assumptions.get(assumption.index());
        Ok(assumption.ok_or("the recursion rule has no such assumption")?)
    }
}

const NOT_ASSUMED: &str = "the conclusion must be the assumption";

impl StepChecker<'_> {
    /// `{pᵢ} callᵢ {qᵢ}`
    pub fn assumption(&self, goal: Formula, assumption: AssumptionId) -> Check {
        require(self.recursion.get(assumption)?.formula == goal, NOT_ASSUMED)?;
        let after_bodies = self.recursion.last_body < Some(StepId::at(self.earlier.len()));
        require(
            self.program.system.correctness != Correctness::Total || after_bodies,
            "under total correctness the unbounded assumption must come after every body",
        )
    }

    /// `{pᵢ ∧ t̄ᵢ ≺ z̄} callᵢ {qᵢ}`
    pub fn bounded_assumption(&self, goal: Formula, assumption: AssumptionId) -> Check {
        let Assumption { formula, decrease, .. } = *self.recursion.get(assumption)?;
        let bounded = decrease.is_some_and(|decrease| self.is_and(goal.pre, formula.pre, decrease));
        require(bounded && Formula { pre: goal.pre, ..formula } == goal, NOT_ASSUMED)
    }

    /// Checks the premises of the recursion rule for every assumption.
    pub fn discharge(&mut self) -> Result<(), Rejection> {
        let Some(recursion) = &self.program.derivation.recursion else { return Ok(()) };
        for (index, assumption) in recursion.assumptions.iter().enumerate() {
            let place = Place::Assumption(self.program.side, index);
            self.discharge_one(recursion, assumption).locate(place, Some(recursion.rule.name()))?;
        }
        Ok(())
    }

    fn discharge_one(&mut self, recursion: &Recursion, assumption: &Assumption) -> Check {
        use RecursionRule::*;
        let (program, call) = (self.program, assumption.formula);
        program.check_formula(call)?;
        let (Statement::MethodCall(callee, arguments)
        | Statement::ProcedureCall(callee, arguments)) = &program[call.statement]
        else {
            return Err("an assumption must be about a call".into());
        };
        self.walker.work.spend(arguments.len())?;
        let mut body = self.premise(assumption.body)?;
        let callee = &program.derivation.declarations[callee.index()];
        let is_block = self.is_block_of(body.statement, callee, arguments);
        require(is_block, "the body's step must be about the block that the call runs")?;
        if matches!(recursion.rule, RecursionIV | RecursionV) {
            body.pre = self.without_freeze(body.pre, assumption, &recursion.frozen)?;
        }
        let same = body.pre == call.pre && body.post == call.post;
        require(same, "the body must be proved from the assumption's own assertions")?;
        if matches!(recursion.rule, RecursionII | RecursionIV) {
            self.check_receiver(assumption, arguments[0])?;
        }
        Ok(())
    }

    /// Whether the statement is `begin local ū := t̄; S end`, or just `S` if there are no formals.
    fn is_block_of(&self, block: StatementId, callee: &Declaration, arguments: &[TermId]) -> bool {
        let passing = callee.formals.iter().copied().zip(arguments.iter().copied()).collect();
        match self.program[block] {
            _ if callee.formals.is_empty() => block == callee.body,
            Statement::Block(first, rest) => {
                self.program[first] == Statement::Assign(passing) && rest == callee.body
            }
            _ => false,
        }
    }

    /// The `p` of `p ∧ z̄ = t̄`, where `z̄` occurs in nothing else that the rule speaks of.
    fn without_freeze(
        &mut self,
        pre: TermId,
        assumption: &Assumption,
        frozen: &[VariableId],
    ) -> Check<TermId> {
        let (terms, call) = (self.program.terms, assumption.formula);
        let order = assumption.decrease.ok_or("total correctness needs a bound")?;
        terms.formula(order, Level::Assertion)?;
        let (pre, bound) = self.frozen_bound(pre, order)?;
        let shared = terms.are(&bound.old, frozen.iter().map(|&variable| Term::Variable(variable)));
        require(shared, "all assumptions must freeze their bounds in the rule's variables")?;
        let (frozen, assertions) = (&self.recursion.frozen, [call.pre, call.post]);
        let fresh = self.walker.avoid(&[&assertions, &bound.new[..]].concat(), frozen)?;
        require(fresh, "the frozen variables must not be free in the assumption or its bound")?;
        let absent = self.program.avoids(&mut self.walker, call.statement, frozen)?;
        require(absent, "the frozen variables must not occur in the call or the declarations")?;
        Ok(pre)
    }

    /// `pᵢ → sᵢ ≠ null`
    fn check_receiver(&self, assumption: &Assumption, receiver: TermId) -> Check {
        let (guard, proof) =
            assumption.non_null.ok_or("the receiver must be proved not to be null")?;
        self.program.terms.formula(guard, Level::Assertion)?;
        let is_receiver = self.program.terms.non_null(guard) == Some(receiver);
        require(is_receiver, "what is proved not to be null must be the receiver")?;
        check_implication(&self.walker, Some(proof), assumption.formula.pre, guard)
    }
}
