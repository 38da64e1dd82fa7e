//! Proving a unit whose loops lack invariants or measures.
//!
//! The unit is first tried as it is written. What fails becomes the goal of the search, and the unit
//! is then proved afresh with the hints that come back, so nothing rests on the search being right.

use crate::attempt::{Attempt, attempt_with};
use crate::cache::hints::{self, FoundHints, Request, Searched};
use crate::execute::{Execution, Hints, Probe};
use crate::facts::Justification;
use crate::{Failure, Found, Obligation, Purpose, Resources, Unit, footprint, plan::Plan};
use hoarstone_format::TermId;
use hoarstone_program::*;
use hoarstone_prover::Rewrite;
use hoarstone_search::{Goal, Problem, import};
use hoarstone_terms::Terms;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A loop with no invariant mostly needs one, so the attempt without gets this share of the budget.
const FIRST_SHARE: u64 = 100;

/// Executes a body or claim with holes for invariants. Also gives the facts at its start.
fn probe<'a>(
    plan: &'a Plan,
    unit: Unit,
    hints: &'a Hints,
) -> Option<(Execution<'a>, Probe<'a>, Vec<TermId>)> {
    let mut execution = Execution::new(plan, Terms::extending(Arc::clone(&plan.terms)), hints);
    execution.probe = Some(Probe::default());
    let body = match unit {
        Unit::Body(routine) => execution.routine(routine),
        Unit::Claim(claim) => execution.claim(&plan.program.claims[claim]),
        Unit::Functions(_) | Unit::Lemmas(_) => return None,
    };
    let (probe, precondition) = (execution.probe.take()?, execution.known(body.entry.facts));
    (!execution.is_cut_short()).then_some((execution, probe, precondition))
}

/// The loops that a unit executes, those of the bodies that it copies too.
fn loops(program: &Program, unit: Unit) -> Vec<&Loop> {
    let mut bodies = match unit {
        Unit::Body(routine) => vec![&program.routine(routine).body],
        Unit::Claim(claim) => vec![&program.claims[claim].body],
        Unit::Functions(_) | Unit::Lemmas(_) => Vec::new(),
    };
    let (mut loops, mut callees) = (Vec::new(), FxHashSet::default());
    while let Some(body) = bodies.pop() {
        for statement in nested(body) {
            match &statement.action {
                Action::Loop(repeated) => loops.push(&**repeated),
                Action::Call(call) if callees.insert(call.routine) => {
                    let callee = program.routine(call.routine);
                    bodies.extend(callee.contract.is_none().then_some(&callee.body));
                }
                _ => {}
            }
        }
    }
    loops
}

fn failures(attempt: &Attempt) -> &[Failure] {
    attempt.findings.as_ref().map_or(&[], |findings| &findings.failures)
}

/// Proves a unit as it is written, or else with what the search finds for its loops.
pub fn attempt(plan: &Plan, unit: Unit, rewrites: &[Rewrite], resources: Resources) -> Attempt {
    let budget = resources.budget;
    let plain =
        |budget| crate::attempt::attempt(plan, unit, rewrites, resources.with_budget(budget));
    let loops = loops(plan.program, unit);
    let is_bare = |it: &&Loop| it.invariants.iter().all(|it| it.source != Source::Written);
    let first_budget =
        if loops.iter().any(is_bare) { budget.div_ceil(FIRST_SHARE) } else { budget };
    let first = plain(first_budget);
    let is_postponed = first.findings.as_ref().is_some_and(|findings| findings.is_postponed);
    if loops.is_empty() || first.unit_proof.is_some() || is_postponed || resources.is_cancelled() {
        return first;
    }
    let (mut terms, mut steps) = (Terms::extending(Arc::clone(&plan.terms)), first.steps);
    let task = Task { plan, unit, loops: &loops, rewrites, resources };
    let Some(searched) = task.solve(failures(&first), &mut terms, &mut steps) else {
        return if first_budget == budget { first } else { plain(budget) };
    };

    let (mut hints, mut found) = (Hints::default(), searched.hints);
    for FoundHints { position, invariants, measure } in &found {
        let Loop { id, head: span, .. } = *loops[*position];
        let condition = |&term| Condition { term, span, source: Source::Found };
        hints.invariants.insert(id, invariants.iter().map(condition).collect());
        hints.measures.extend(measure.clone().map(|terms| (id, Measure { terms, span })));
    }
    let mut last = if found.is_empty() && first_budget == budget {
        Attempt { steps: 0, ..first }
    } else {
        attempt_with(plan, unit, rewrites, resources, terms.clone(), &hints)
    };
    // A found hint fails only for want of something that failed before it, or of luck.
    if let Some(findings) = last.findings.as_mut().filter(|it| !it.failures.is_empty()) {
        findings.failures.retain(|failure| !is_of_hint(failure, &hints));
        if findings.failures.iter().all(|it| matches!(it, Failure::TooManyFailures)) {
            steps += last.steps;
            (last, found) = (plain(budget), Vec::new());
        }
    }
    if let Some(findings) = &mut last.findings {
        findings.failing_start = searched.failing_start;
    }
    let terms = Arc::new(terms);
    let shared = |FoundHints { position, invariants, measure }| Found {
        span: loops[position].head,
        scope: loops[position].scope.clone(),
        terms: Arc::clone(&terms),
        invariants,
        measure: measure.unwrap_or_default(),
    };
    Attempt { steps: steps + last.steps, found: found.into_iter().map(shared).collect(), ..last }
}

fn is_of_hint(failure: &Failure, hints: &Hints) -> bool {
    let Failure::Unproved(details) = failure else { return false };
    match details.0.purpose {
        Purpose::LoopDecreases(id) => hints.measures.contains_key(&id),
        _ => details.0.source == Source::Found,
    }
}

/// The search for the hints of one unit's loops.
struct Task<'a> {
    plan: &'a Plan<'a>,
    unit: Unit,
    loops: &'a [&'a Loop],
    rewrites: &'a [Rewrite],
    resources: Resources<'a>,
}

impl Task<'_> {
    /// Searches for what would mend the failures. The hints' terms are added to `terms`.
    fn solve(&self, failures: &[Failure], terms: &mut Terms, steps: &mut u64) -> Option<Searched> {
        let Task { plan, unit, loops, rewrites, resources } = *self;
        let (program, hints) = (plan.program, Hints::default());
        let (execution, Probe { visits, .. }, precondition) = probe(plan, unit, &hints)?;
        let has_failed = |obligation: &Obligation| {
            let key = |it: &Obligation| (it.purpose, it.span, it.site);
            failures.iter().any(|failure| match failure {
                Failure::Unproved(details) => key(&details.0) == key(obligation),
                failure => matches!(failure, Failure::TooManyFailures),
            })
        };
        let goals =
            execution.facts.ids().filter_map(|id| match &execution.facts[id].justification {
                Justification::Obligation { obligation, .. } if has_failed(obligation) => {
                    let facts = execution.known(execution.facts[id].parent);
                    Some((id, Goal { facts, term: obligation.goal, span: obligation.span }))
                }
                _ => None,
            });
        let (failed, goals): (Vec<_>, _) = goals.unzip();
        let (claim, tracked) = match unit {
            Unit::Body(id) => (
                program.claims.iter().find(|claim| claim.routine == Some(id)),
                footprint::tracked_by_routine(program, program.routine(id)),
            ),
            Unit::Claim(at) => {
                let claim = &program.claims[at];
                (Some(claim), footprint::tracked_by_claim(program, claim))
            }
            Unit::Functions(_) | Unit::Lemmas(_) => return None,
        };
        let (budget, cancelled) = (resources.budget, resources.cancel);
        let problem = Problem {
            program,
            claim,
            precondition,
            tracked,
            frozen: execution.frozen.iter().map(|it| (it.variable, it.of)).collect(),
            visits,
            goals,
            rewrites,
            budget,
            cancelled,
        };
        let request = Request { plan, units: &[unit], rewrites, details: failed };
        Some(hints::recall_or(request, resources, terms, |terms| {
            let mut table = execution.terms;
            let solution = hoarstone_search::search(&mut table, &problem);
            *steps += solution.steps;
            let mut imported =
                |all: Vec<TermId>| all.into_iter().map(|it| import(&table, terms, it)).collect();
            let hints = solution.loops.into_iter().map(|found| FoundHints {
                position: loops.iter().take_while(|it| it.id != found.id).count(),
                invariants: imported(found.invariants),
                measure: found.measure.map(&mut imported),
            });
            Searched { hints: hints.collect(), failing_start: solution.failing_start }
        }))
    }
}
