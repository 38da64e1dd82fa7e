//! One try at one unit: its execution, the proofs of its obligations, and its derivation.

use crate::build::{Builder, UnitProof};
use crate::discharge::Discharger;
use crate::execute::{Body, Execution, Hints};
use crate::facts::{FactId, Justification};
use crate::{
    Failure, Findings, Found, Resources, Unit, UnitOutcome, Vacuity, cache, lemmas::Group,
    plan::Plan, tally::Tally,
};
use hoarstone_format::VariableId;
use hoarstone_prover::Rewrite;
use hoarstone_terms::{Proof, Terms};
use std::sync::Arc;

/// What came of one unit.
pub struct Attempt {
    pub unit: Unit,
    /// Present if the unit is proved.
    pub unit_proof: Option<UnitProof>,
    pub findings: Option<Findings>,
    pub found: Vec<Found>,
    pub obligations: usize,
    pub steps: u64,
    pub tally: Tally,
}

impl Attempt {
    pub fn outcome(&self) -> UnitOutcome {
        // A call of a routine with no measure leaves no derivation, but the fault is the callee's.
        let is_proved = self.findings.as_ref().is_none_or(|it| it.failures.is_empty());
        UnitOutcome { unit: self.unit, is_proved, prover_steps: self.steps }
    }
}

/// What executing a unit leaves for its derivation.
pub enum Executed<'a> {
    Functions(Vec<FactId>),
    Lemmas(Group),
    Statements(Body<'a>),
}

pub fn execute<'a>(execution: &mut Execution<'a>, unit: Unit) -> Executed<'a> {
    let program = execution.plan.program;
    match unit {
        Unit::Functions(group) => {
            Executed::Functions(execution.terminations(&program.function_groups[group]))
        }
        Unit::Lemmas(group) => Executed::Lemmas(execution.lemmas(&program.lemma_groups[group])),
        Unit::Body(routine) => Executed::Statements(execution.routine(routine)),
        Unit::Claim(claim) => Executed::Statements(execution.claim(&program.claims[claim])),
    }
}

pub fn attempt(plan: &Plan, unit: Unit, rewrites: &[Rewrite], resources: Resources) -> Attempt {
    let terms = Terms::extending(Arc::clone(&plan.terms));
    attempt_with(plan, unit, rewrites, resources, terms, &Hints::default())
}

/// `terms` extends the plan's, and holds those of the hints.
pub fn attempt_with(
    plan: &Plan,
    unit: Unit,
    rewrites: &[Rewrite],
    resources: Resources,
    terms: Terms,
    hints: &Hints,
) -> Attempt {
    let program = plan.program;
    let new_execution = || Execution::new(plan, terms.clone(), hints);
    let mut execution = new_execution();
    let executed = execute(&mut execution, unit);
    let frozen_end = VariableId(execution.terms.variable_count());
    let facts = &execution.facts;
    let obligations = facts
        .ids()
        .filter(|&fact| matches!(facts[fact].justification, Justification::Obligation { .. }))
        .count();
    let opaque =
        if let Unit::Functions(group) = unit { &program.function_groups[group][..] } else { &[] };
    let mut discharger = Discharger { rewrites, opaque, resources, steps: 0 };
    let mut proof = Proof { first: program.lemmas.len() as u32, steps: Vec::new() };
    let (vacuities, tally) = discharge(&mut discharger, &mut execution, &mut proof);
    if !opaque.is_empty() && !execution.failures.is_empty() {
        // Termination is one formula, so the application at fault is found by asking again for each.
        let mut one_by_one = new_execution();
        one_by_one.decreases(opaque);
        discharge(&mut discharger, &mut one_by_one, &mut proof);
        if !one_by_one.failures.is_empty() {
            execution = one_by_one;
        }
    }
    if resources.is_cancelled() {
        let (unit_proof, findings, found) = Default::default();
        return Attempt {
            unit,
            unit_proof,
            findings,
            found,
            obligations,
            steps: discharger.steps,
            tally,
        };
    }
    let failures = std::mem::take(&mut execution.failures);
    let is_proved = failures.is_empty();
    let findings = (!is_proved || !vacuities.is_empty()).then(|| Findings {
        unit,
        terms: Arc::new(execution.terms.clone()),
        frozen: execution.frozen.clone(),
        failures,
        vacuities,
        failing_start: None,
        is_postponed: execution.is_postponed,
    });
    let unit_proof = (is_proved && !execution.lacks_decrease).then(|| {
        let builder = Builder::new(execution, frozen_end, proof);
        match (unit, executed) {
            (Unit::Lemmas(index), Executed::Lemmas(group)) => {
                builder.lemmas(&program.lemma_groups[index], &group)
            }
            (Unit::Body(routine), Executed::Statements(body)) => builder.routine(routine, &body),
            (Unit::Claim(claim), Executed::Statements(body)) => {
                builder.claim(&program.claims[claim], &body)
            }
            (_, Executed::Functions(conditions)) => builder.terminations(&conditions),
            _ => unreachable!("a unit is executed as what it is"),
        }
    });
    Attempt {
        unit,
        unit_proof,
        findings,
        found: Vec::new(),
        obligations,
        steps: discharger.steps,
        tally,
    }
}

/// Proves the obligations, adds those that fail to the execution's failures, and gives its vacuities and counts.
fn discharge(
    discharger: &mut Discharger,
    execution: &mut Execution,
    proof: &mut Proof,
) -> (Vec<Vacuity>, Tally) {
    let discharged = cache::proofs::discharge(discharger, execution, proof);
    for (fact, unproved) in discharged.unproved {
        if let Justification::Obligation { obligation, .. } = &execution.facts[fact].justification {
            execution.failures.push(Failure::Unproved(Box::new((*obligation.clone(), unproved))));
        }
    }
    execution.is_postponed = discharged.is_postponed;
    execution.failures.extend(discharged.gave_up.then_some(Failure::TooManyFailures));
    let vacuities =
        discharged.vacuous.into_iter().map(|position| execution.vacuity_tests[position].0);
    (vacuities.collect(), discharged.tally)
}
