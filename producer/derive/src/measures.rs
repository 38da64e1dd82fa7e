//! Puts the missing measures of recursive routines to the search.

use crate::cache::hints::{self, FoundHints, Request, Searched};
use crate::execute::{Execution, Hints, Probe};
use crate::{Found, Options, Resources, Unit, lemmas::rewrites, plan::Plan};
use hoarstone_format::Correctness;
use hoarstone_program::*;
use hoarstone_prover::Rewrite;
use hoarstone_search::{Descent, Values, import};
use hoarstone_terms::Terms;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Whether the program has a routine that needs a measure and has none.
pub fn are_missing(program: &Program) -> bool {
    program.system.correctness == Correctness::Total && program.routines.iter().any(is_unmeasured)
}

fn is_unmeasured(routine: &Routine) -> bool {
    routine.recursive && routine.decreases.is_none()
}

/// The program with the measures that the search finds for its routines, and the prover's steps.
pub fn completed(program: &Program, options: &Options) -> (Program, Vec<Found>, u64) {
    let resources = options.resources;
    let plan = &Plan::new(program);
    let rewrites = &rewrites(plan, program.lemma_ids());
    let mut groups = unmeasured_groups(program);
    if let Some(only) = options.only {
        groups.retain(|group| group.iter().any(|&routine| only.contains(&Unit::Body(routine))));
    }
    let results: Vec<_> =
        groups.par_iter().map(|it| measures(plan, it, rewrites, resources)).collect();
    let (mut program, mut found, mut steps) = (program.clone(), Vec::new(), 0);
    for (group, (table, searched, spent)) in groups.iter().zip(results) {
        steps += spent;
        for FoundHints { position, measure, .. } in searched.hints {
            let terms = measure.iter().flatten().map(|&it| import(&table, &mut program.terms, it));
            let routine = &mut program.routines[group[position].0 as usize];
            let measure = Measure { terms: terms.collect(), span: routine.span };
            found.push(routine.decreases.insert(measure).clone());
        }
    }
    let terms = Arc::new(program.terms.clone());
    let shared = |Measure { terms: measure, span }| Found {
        span,
        scope: Vec::new(),
        terms: Arc::clone(&terms),
        invariants: Vec::new(),
        measure,
    };
    (program, found.into_iter().map(shared).collect(), steps)
}

/// The sets of routines that are recursive together, where none has a measure.
fn unmeasured_groups(program: &Program) -> Vec<Vec<RoutineId>> {
    let (mut groups, mut seen) = (Vec::new(), FxHashSet::default());
    for first in (0..program.routines.len() as u32).map(RoutineId) {
        let mut group = Vec::from_iter(
            (program.routine(first).recursive && seen.insert(first)).then_some(first),
        );
        let mut next = 0;
        while let Some(caller) = group.get(next).map(|&id| program.routine(id)) {
            group.extend(nested(&caller.body).filter_map(|statement| match &statement.action {
                Action::Call(call) if program.routine(call.routine).rank == caller.rank => {
                    seen.insert(call.routine).then_some(call.routine)
                }
                _ => None,
            }));
            next += 1;
        }
        if !group.is_empty() && group.iter().all(|&id| is_unmeasured(program.routine(id))) {
            groups.push(group);
        }
    }
    groups
}

/// The measures of a group, the table of their terms, and the prover's steps.
fn measures(
    plan: &Plan,
    group: &[RoutineId],
    rewrites: &[Rewrite],
    resources: Resources,
) -> (Terms, Searched, u64) {
    let units: Vec<_> = group.iter().map(|&routine| Unit::Body(routine)).collect();
    let request = Request { plan, units: &units, rewrites, details: "measures of routines" };
    let (mut terms, mut steps) = (Terms::extending(Arc::clone(&plan.terms)), 0);
    let searched = hints::recall_or(request, resources, &mut terms, |terms| {
        search(plan, group, rewrites, resources, terms, &mut steps)
    });
    (terms, searched, steps)
}

fn search(
    plan: &Plan,
    group: &[RoutineId],
    rewrites: &[Rewrite],
    resources: Resources,
    terms: &mut Terms,
    steps: &mut u64,
) -> Searched {
    let (hints, mut descents, mut entries) = (Hints::default(), Vec::new(), Vec::new());
    let mut execution = Execution::new(plan, Terms::extending(Arc::clone(&plan.terms)), &hints);
    for &caller in group {
        execution.probe = Some(Probe::default());
        let entry = execution.routine(caller).entry.store.entries();
        entries.push((caller, Values::from_iter(entry)));
        let calls = execution.probe.take().into_iter().flat_map(|probe| probe.calls);
        descents.extend(calls.map(|(callee, call)| Descent { caller, callee, call }));
    }
    *terms = execution.terms;
    let (program, budget) = (plan.program, resources.budget);
    let (measures, spent) = hoarstone_search::measures(
        program,
        terms,
        &entries,
        &descents,
        rewrites,
        budget,
        resources.cancel,
    );
    *steps += spent;
    let found =
        |(position, measure)| FoundHints { position, invariants: vec![], measure: Some(measure) };
    let hints = measures.into_iter().flatten().enumerate().map(found).collect();
    Searched { hints, failing_start: None }
}
