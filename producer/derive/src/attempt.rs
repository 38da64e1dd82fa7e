//! One try at one unit: its execution, the proofs of its obligations, and its derivation.

use crate::build::{Builder, Piece};
use crate::discharge::Discharger;
use crate::execute::{Body, Execution, Hints};
use crate::facts::{FactId, Ground};
use crate::{Findings, Found, Unit, lemmas::Group, plan::Plan};
use hoarstone_format::VariableId;
use hoarstone_prover::Rewrite;
use hoarstone_terms::{Proof, Terms};
use std::sync::Arc;

/// What came of one unit.
pub struct Attempt {
    pub unit: Unit,
    pub piece: Option<Piece>,
    pub findings: Option<Findings>,
    pub found: Vec<Found>,
    pub obligations: usize,
    pub steps: u64,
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

pub fn attempt(plan: &Plan, unit: Unit, rewrites: &[Rewrite], budget: u64) -> Attempt {
    let terms = Terms::extending(Arc::clone(&plan.terms));
    attempt_with(plan, unit, rewrites, budget, terms, &Hints::default())
}

/// `terms` extends the plan's, and holds those of the hints.
pub fn attempt_with(
    plan: &Plan,
    unit: Unit,
    rewrites: &[Rewrite],
    budget: u64,
    terms: Terms,
    hints: &Hints,
) -> Attempt {
    let program = plan.program;
    let new_execution = || Execution::new(plan, terms.clone(), hints);
    let mut execution = new_execution();
    let executed = execute(&mut execution, unit);
    let frozen_end = VariableId(execution.terms.variable_count());
    let facts = &execution.facts;
    let obligations =
        facts.ids().filter(|&fact| matches!(facts[fact].ground, Ground::Obligation { .. })).count();
    let sealed =
        if let Unit::Functions(group) = unit { &program.function_groups[group][..] } else { &[] };
    let mut discharger = Discharger { rewrites, sealed, budget, steps: 0 };
    let mut proof = Proof { first: program.lemmas.len() as u32, steps: Vec::new() };
    discharger.discharge(&mut execution, &mut proof);
    if !sealed.is_empty() && !execution.failures.is_empty() {
        let mut one_by_one = new_execution();
        one_by_one.decreases(sealed);
        discharger.discharge(&mut one_by_one, &mut proof);
        if !one_by_one.failures.is_empty() {
            execution = one_by_one;
        }
    }
    let (vacuities, failures) =
        (discharger.vacuities(&mut execution), std::mem::take(&mut execution.failures));
    let is_proved = failures.is_empty();
    let findings = (!is_proved || !vacuities.is_empty()).then(|| Findings {
        unit,
        terms: Arc::new(execution.terms.clone()),
        frozen: execution.frozen.clone(),
        failures,
        vacuities,
        failing_start: None,
    });
    let piece = (is_proved && !execution.lacks_decrease).then(|| {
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
    Attempt { unit, piece, findings, found: Vec::new(), obligations, steps: discharger.steps }
}
