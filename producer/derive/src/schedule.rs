//! Proving all units of a program, in parallel and with the same result on any number of threads.

use crate::build::{Builder, Piece};
use crate::discharge::Discharger;
use crate::execute::{Body, Execution, Hints};
use crate::facts::{FactId, Ground};
use crate::search::{self, Found};
use crate::{Findings, Obligations, Stated, Unit, assemble, lemmas::Group, plan::Plan};
use hoarstone_format::{Certificate, LogicId, VariableId};
use hoarstone_program::{Action, LemmaId, Program, RoutineId, nested};
use hoarstone_prover::Rewrite;
use hoarstone_terms::{Proof, Terms};
use rayon::prelude::*;
use std::sync::Arc;

/// The stack that each thread of the pool needs for the longest bodies.
pub const STACK_BYTES: usize = 512 << 20;

pub struct Options<'a> {
    /// The prover's steps for each obligation.
    pub budget: u64,
    /// Whether to search for the invariants and measures that are missing.
    pub search: bool,
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

pub enum Progress {
    /// There are this many units.
    Started(usize),
    FinishedUnit,
}

pub struct Outcome {
    /// Present when nothing failed. The checker has not seen it yet.
    pub certificate: Option<Certificate>,
    /// Of the units that have failures or vacuities.
    pub findings: Vec<Findings>,
    /// The hints that the proofs rest on, beyond the written ones.
    pub found: Vec<Found>,
    pub obligations: usize,
    pub prover_steps: u64,
}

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
enum Executed<'a> {
    Functions(Vec<FactId>),
    Lemmas(Group),
    Statements(Body<'a>),
}

pub fn prove(program: &Program, options: &Options) -> Outcome {
    let plan = Plan::new(program);
    if !options.search || !search::lacks_measures(program) {
        return prove_plan(plan, options);
    }
    let rewrites = rewrites(&plan, (0..program.lemmas.len() as u32).map(LemmaId));
    let (measured, found, steps) = search::with_measures(&plan, &rewrites, options.budget);
    let mut outcome = prove_plan(Plan::new(&measured), options);
    outcome.found.extend(found);
    outcome.prover_steps += steps;
    outcome
}

fn prove_plan(plan: Plan, options: &Options) -> Outcome {
    let (program, attempt) = (plan.program, if options.search { search::attempt } else { attempt });
    let (functions, programs) = (function_units(&plan), program_units(&plan));
    (options.progress)(Progress::Started(
        functions.len() + program.lemma_groups.len() + programs.len(),
    ));
    let finish = |units: Vec<Unit>, rewrites: &[Rewrite]| -> Vec<Attempt> {
        let attempts =
            units.into_par_iter().map(|unit| attempt(&plan, unit, rewrites, options.budget));
        attempts.inspect(|_| (options.progress)(Progress::FinishedUnit)).collect()
    };
    let all_rewrites = rewrites(&plan, (0..program.lemmas.len() as u32).map(LemmaId));
    let ((mut attempts, lemmas), programs) = rayon::join(
        || (finish(functions, &[]), prove_lemmas(&plan, options)),
        || finish(programs, &all_rewrites),
    );
    attempts.extend(lemmas.into_iter().chain(programs));
    let (obligations, prover_steps) =
        attempts.iter().fold((0, 0), |sum, it| (sum.0 + it.obligations, sum.1 + it.steps));
    let findings = attempts.iter_mut().filter_map(|attempt| attempt.findings.take()).collect();
    let found = attempts.iter_mut().flat_map(|attempt| attempt.found.drain(..)).collect();
    let pieces: Option<Vec<_>> =
        attempts.into_iter().map(|attempt| Some((attempt.unit, attempt.piece?))).collect();
    let certificate = pieces.as_ref().map(|pieces| assemble::certificate(&plan, pieces));
    // Freeing takes long, and need not hold up the check.
    rayon::spawn(move || drop(pieces));
    Outcome { certificate, findings, found, obligations, prover_steps }
}

/// Shows each unit's obligations to `visit`, without proving them.
pub fn obligations(program: &Program, mut visit: impl FnMut(Obligations)) {
    let (plan, hints) = (Plan::new(program), Hints::default());
    let lemmas = (0..program.lemma_groups.len()).map(Unit::Lemmas);
    for unit in function_units(&plan).into_iter().chain(lemmas).chain(program_units(&plan)) {
        let mut execution =
            Execution::new(&plan, Terms::extending(Arc::clone(&plan.terms)), &hints);
        let usable = match unit {
            Unit::Functions(group) => {
                execution.decreases(&program.function_groups[group]);
                0
            }
            _ => {
                execute(&mut execution, unit);
                if let Unit::Lemmas(group) = unit { group } else { program.lemma_groups.len() }
            }
        };
        let rewrites = rewrites(&plan, program.lemma_groups[..usable].iter().flatten().copied());
        let facts = &execution.facts;
        let stated = facts.ids().map(|fact| Stated {
            formula: facts[fact].term,
            parent: (facts[fact].parent.0 as usize).checked_sub(1),
            obligation: match &facts[fact].ground {
                Ground::Obligation { obligation, .. } => Some(obligation),
                _ => None,
            },
        });
        visit(Obligations {
            unit,
            terms: &execution.terms,
            rewrites: rewrites.iter().map(|it| it.formula).collect(),
            facts: stated.collect(),
            failures: &execution.failures,
        });
    }
}

fn function_units(plan: &Plan) -> Vec<Unit> {
    let groups = plan.program.function_groups.iter().enumerate();
    groups
        .filter(|(_, group)| plan.terms[group[0]].recursive)
        .map(|(index, _)| Unit::Functions(index))
        .collect()
}

fn program_units(plan: &Plan) -> Vec<Unit> {
    let routines = (0..plan.interfaces.len() as u32)
        .map(RoutineId)
        .filter(|&routine| plan.interface(routine).is_some());
    routines.map(Unit::Body).chain((0..plan.program.claims.len()).map(Unit::Claim)).collect()
}

/// The rewrite lemmas among these.
fn rewrites(plan: &Plan, lemmas: impl Iterator<Item = LemmaId>) -> Vec<Rewrite> {
    let rewrite = |lemma: LemmaId| Rewrite {
        formula: plan.theorems[lemma.0 as usize],
        proof: LogicId(lemma.0),
    };
    lemmas.filter(|&lemma| plan.program.lemma(lemma).rewrite).map(rewrite).collect()
}

/// Proves lemmas in waves, each with the rewrite lemmas of the waves before it. So no lemma rests
/// on itself, and the order of the declarations does not matter.
fn prove_lemmas(plan: &Plan, options: &Options) -> Vec<Attempt> {
    let program = plan.program;
    let (mut attempts, mut is_proved) = (Vec::new(), vec![false; program.lemmas.len()]);
    // Each waiting group, with its last attempt and how many rewrite lemmas that had.
    let mut waiting: Vec<(usize, Option<(Attempt, usize)>)> =
        (0..program.lemma_groups.len()).map(|it| (it, None)).collect();
    let mut hopeless = false;
    while !waiting.is_empty() {
        let rewrites = rewrites(
            plan,
            (0..is_proved.len() as u32).map(LemmaId).filter(|it| is_proved[it.0 as usize]),
        );
        waiting.par_iter_mut().for_each(|(index, last)| {
            let group = &program.lemma_groups[*index];
            let is_ready = group.iter().flat_map(|&lemma| nested(&program.lemma(lemma).body)).all(
                |it| match it.action {
                    Action::Use { lemma, .. } => {
                        is_proved[lemma.0 as usize] || group.contains(&lemma)
                    }
                    _ => true,
                },
            );
            if (is_ready || hopeless) && last.as_ref().is_none_or(|(_, had)| *had < rewrites.len())
            {
                *last = Some((
                    attempt(plan, Unit::Lemmas(*index), &rewrites, options.budget),
                    rewrites.len(),
                ));
            }
        });
        let is_done = |(_, last): &mut (usize, Option<(Attempt, usize)>)| {
            hopeless || last.as_ref().is_some_and(|it| it.0.piece.is_some())
        };
        let done: Vec<_> = waiting.extract_if(.., is_done).collect();
        // Once nothing moves, the rest are tried all the same, for what their failures tell.
        hopeless = done.is_empty();
        for (index, last) in done {
            program.lemma_groups[index].iter().for_each(|lemma| is_proved[lemma.0 as usize] = true);
            attempts.extend(last.map(|(attempt, _)| attempt));
            (options.progress)(Progress::FinishedUnit);
        }
    }
    attempts
}

fn execute<'a>(execution: &mut Execution<'a>, unit: Unit) -> Executed<'a> {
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

fn attempt(plan: &Plan, unit: Unit, rewrites: &[Rewrite], budget: u64) -> Attempt {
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
