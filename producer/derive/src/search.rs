//! Puts the missing invariants and measures of a unit's loops to the search, and proves it with what comes back.

use crate::attempt::{Attempt, attempt_with};
use crate::execute::{Execution, Hints, Probe};
use crate::facts::Ground;
use crate::{Failure, Found, Obligation, Purpose, Unit, footprint, plan::Plan};
use hoarstone_format::TermId;
use hoarstone_program::*;
use hoarstone_prover::Rewrite;
use hoarstone_search::{Goal, Problem, Solution, import};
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
    let is_whole = !execution.failures.iter().any(|it| matches!(it, Failure::TooManyCopies(..)));
    is_whole.then_some((execution, probe, precondition))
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
pub fn attempt(plan: &Plan, unit: Unit, rewrites: &[Rewrite], budget: u64) -> Attempt {
    let fresh_terms = || Terms::extending(Arc::clone(&plan.terms));
    let plain =
        |budget| attempt_with(plan, unit, rewrites, budget, fresh_terms(), &Hints::default());
    let loops = loops(plan.program, unit);
    let is_bare = |it: &&Loop| it.invariants.iter().all(|it| it.source != Source::Written);
    let first_budget =
        if loops.iter().any(is_bare) { budget.div_ceil(FIRST_SHARE) } else { budget };
    let first = plain(first_budget);
    if loops.is_empty() || first.piece.is_some() {
        return first;
    }
    let Some((searched, solution)) = solve(plan, unit, failures(&first), rewrites, budget) else {
        return if first_budget == budget { first } else { plain(budget) };
    };

    let (mut terms, mut hints, mut found) = (fresh_terms(), Hints::default(), Vec::new());
    for it in &solution.loops {
        let mut imported = |all: &[TermId]| {
            Vec::from_iter(all.iter().map(|&it| import(&searched, &mut terms, it)))
        };
        let (invariants, measure) = (imported(&it.invariants), it.measure.as_deref().map(imported));
        let condition = |&term| Condition { term, span: it.head, source: Source::Found };
        hints.invariants.insert(it.id, invariants.iter().map(condition).collect());
        hints
            .measures
            .extend(measure.clone().map(|terms| (it.id, Measure { terms, span: it.head })));
        found.push((it.head, invariants, measure.unwrap_or_default()));
    }
    let mut steps = solution.steps + first.steps;
    let mut last = if found.is_empty() && first_budget == budget {
        Attempt { steps: 0, ..first }
    } else {
        attempt_with(plan, unit, rewrites, budget, terms.clone(), &hints)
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
        findings.failing_start = solution.failing_start;
    }
    let terms = Arc::new(terms);
    let shared = |(span, invariants, measure)| Found {
        span,
        scope: loops.iter().find(|it| it.head == span).map_or(Vec::new(), |it| it.scope.clone()),
        terms: Arc::clone(&terms),
        invariants,
        measure,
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

/// Searches for what would mend the failures. The solution's terms are in the table beside it.
fn solve(
    plan: &Plan,
    unit: Unit,
    failures: &[Failure],
    rewrites: &[Rewrite],
    budget: u64,
) -> Option<(Terms, Solution)> {
    let (program, hints) = (plan.program, Hints::default());
    let (execution, Probe { visits, .. }, precondition) = probe(plan, unit, &hints)?;
    let has_failed = |obligation: &Obligation| {
        let key = |it: &Obligation| (it.purpose, it.span, it.site);
        failures.iter().any(|failure| match failure {
            Failure::Unproved(details) => key(&details.0) == key(obligation),
            failure => matches!(failure, Failure::TooManyFailures),
        })
    };
    let goals = execution.facts.ids().filter_map(|id| match &execution.facts[id].ground {
        Ground::Obligation { obligation, .. } if has_failed(obligation) => {
            let facts = execution.known(execution.facts[id].parent);
            Some(Goal { facts, term: obligation.goal, span: obligation.span })
        }
        _ => None,
    });
    let goals = goals.collect();
    let (claim, tracked) = match unit {
        Unit::Body(id) => (
            program.claims.iter().find(|claim| claim.routine == Some(id)),
            footprint::tracked_by_routine(program, program.routine(id)),
        ),
        Unit::Claim(at) => {
            (Some(&program.claims[at]), footprint::tracked_by_claim(program, &program.claims[at]))
        }
        Unit::Functions(_) | Unit::Lemmas(_) => return None,
    };
    let problem =
        Problem { program, claim, precondition, tracked, visits, goals, rewrites, budget };
    let mut terms = execution.terms;
    let solution = hoarstone_search::search(&mut terms, &problem);
    Some((terms, solution))
}
