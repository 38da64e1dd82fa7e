//! Measures for recursive routines.
//!
//! Each recursive call is a step from the caller's values on entry to the callee's. A component has a
//! term for each routine of the group. If `even(n)` calls `odd(n)`, which calls `even(n - 1)`, the
//! measures are `n, 1` and `n, 0`.

use crate::ranking::{self, Component, Transition};
use crate::{Descent, Set, Values, naming::Naming, oracle::Oracle};
use hoarstone_format::{Sort, TermId, VariableId};
use hoarstone_program::{Program, Role, RoutineId};
use hoarstone_prover::Rewrite;
use hoarstone_terms::Terms;
use std::sync::atomic::AtomicBool;

const MOST_COMBINATIONS: usize = 600;

/// Finds a measure for each routine of a recursive group, and counts the prover's steps. Each
/// routine comes with the symbolic values that its variables have on entry.
pub fn measures(
    program: &Program,
    terms: &mut Terms,
    group: &[(RoutineId, Values)],
    descents: &[Descent],
    rewrites: &[Rewrite],
    budget: u64,
    cancelled: &AtomicBool,
) -> (Option<Vec<Vec<TermId>>>, u64) {
    let position = |routine| group.iter().position(|member| member.0 == routine);
    let transitions = descents.iter().filter_map(|descent| {
        let (caller, callee) = (position(descent.caller)?, position(descent.callee)?);
        let (from, to) = ((caller, &group[caller].1), (callee, &descent.call.values));
        Some(Transition { hypotheses: descent.call.facts.clone(), from, to })
    });
    let transitions: Vec<_> = transitions.collect();
    let choices = group.iter().map(|member| choices(program, terms, member, descents)).collect();
    let candidates = combinations(terms, choices);
    let mut oracle = Oracle::new(terms, rewrites, budget, cancelled);
    let measure = ranking::rank(&mut oracle, &transitions, &candidates);
    let (routines, components) = (group.len(), measure.as_ref().map(Vec::len));
    tracing::info!(
        routines,
        components,
        steps = oracle.steps,
        "looked for measures of a recursion"
    );
    let of = |measure: &[&Component], at: usize| measure.iter().map(|it| it[at]).collect();
    (measure.map(|measure| (0..group.len()).map(|at| of(&measure, at)).collect()), oracle.steps)
}

/// The terms that may be components of one routine's measure.
fn choices(
    program: &Program,
    terms: &mut Terms,
    (id, entry): &(RoutineId, Values),
    descents: &[Descent],
) -> Vec<TermId> {
    let routine = program.routine(*id);
    let own = descents.iter().filter(|descent| descent.caller == *id);
    // The latest facts are the conditions that lead to the call.
    let facts: Vec<_> = own.flat_map(|descent| descent.call.facts.iter().rev().copied()).collect();
    let global = |variable: VariableId| {
        Some(program.present(variable)).filter(|&it| program.role(it) == Some(Role::Declared))
    };
    let givens = routine.contract.iter().flat_map(|contract| &contract.givens);
    let mut names: Set<_> = routine.formals.iter().chain(givens).copied().collect();
    names.extend(terms.free_variables(facts.clone()).into_iter().filter_map(global));
    let conditions = Naming::new(program, terms, &names, entry).parts(terms, &facts);
    let linked = ranking::of_references(terms, &names, &conditions, |_, _| true);
    let values = terms.vars(&Vec::from_iter(names.iter().copied()));
    let shrinking = ranking::of_values(terms, &values);
    names.retain(|&name| terms[name].sort == Sort::INT);
    let quantities = terms.vars(&Vec::from_iter(names));
    let mut choices = ranking::candidates(terms, [&conditions, &quantities, &[]], |_, _| true);
    // Of measures that do equally well, a plain variable reads best.
    choices.sort_by_key(|choice| !quantities.contains(choice));
    [shrinking, choices, linked].concat()
}

/// The components to try. First come those that are 1 for one routine and 0 for the others. Then
/// come the ways to pick one choice for each routine, those with early choices first.
fn combinations(terms: &mut Terms, choices: Vec<Vec<TermId>>) -> Vec<Component> {
    let mut picks = vec![(0, Vec::new())];
    for choices in &choices {
        let extended = picks.iter().flat_map(|(cost, picked): &(usize, Component)| {
            let choices = choices.iter().chain([&Terms::ZERO]).enumerate();
            choices.map(move |(at, &choice)| (cost + at, [&picked[..], &[choice]].concat()))
        });
        picks = extended.collect();
        picks.sort_by_key(|pick| pick.0);
        picks.truncate(MOST_COMBINATIONS);
    }
    let mut components: Vec<Component> = Vec::new();
    for first in 0..choices.len() {
        components.push((0..choices.len()).map(|at| terms.int(u8::from(at == first))).collect());
    }
    components.extend(picks.into_iter().map(|pick| pick.1));
    components
}
