//! Which contracts and binders may serve a proof of termination.
//!
//! A sort that recurs on `smaller(s, x)` needs to know that `|smaller(s, x)| <= |s|`. It may use any
//! such lemma whose proof unfolds no function that rests on the sort itself.

use crate::renaming::{premises, unfolded};
use crate::{Unit, attempt::Attempt, plan::Plan};
use hoarstone_format::{FunctionId, Term};
use hoarstone_program::{Basis, Lemma, LemmaId, Program};
use rustc_hash::{FxHashMap, FxHashSet};

type Functions = FxHashSet<FunctionId>;

fn subject(lemma: &Lemma) -> Option<FunctionId> {
    match lemma.basis {
        Basis::Contract(function) | Basis::Binder(function) => Some(function),
        Basis::Written | Basis::Law { .. } => None,
    }
}

pub fn may_use_lemmas(program: &Program) -> bool {
    program.lemmas.iter().any(|lemma| subject(lemma).is_some())
}

/// For each recursive group, given the attempts at all lemmas in the order of their waves.
pub fn usable_lemmas(plan: &Plan, lemmas: &[Attempt]) -> FxHashMap<Unit, Vec<LemmaId>> {
    let (program, mut usable) = (plan.program, FxHashMap::default());
    if lemmas.is_empty() || !may_use_lemmas(program) {
        return usable;
    }
    let unfoldings = unfoldings(program, lemmas);
    let mut rests_on: Vec<_> = (0..program.functions.len()).map(|it| applied(plan, it)).collect();
    for unit in Unit::all(program) {
        let Unit::Functions(group) = unit else { break };
        let members = &program.function_groups[group];
        let below = closure(&rests_on, members.iter().copied());
        let is_usable = |lemma: &LemmaId| {
            let needs = unfoldings[lemma.0 as usize].iter().copied();
            subject(program.lemma(*lemma)).is_some_and(|it| below.contains(&it))
                && !closure(&rests_on, needs).iter().any(|it| members.contains(it))
        };
        let lemmas: Vec<_> = program.lemma_ids().filter(is_usable).collect();
        for member in members {
            rests_on[member.index()]
                .extend(lemmas.iter().flat_map(|it| &unfoldings[it.0 as usize]));
        }
        usable.insert(unit, lemmas);
    }
    usable
}

/// For each lemma, its subject and the functions that its proof unfolds, also through other lemmas.
fn unfoldings(program: &Program, attempts: &[Attempt]) -> Vec<Functions> {
    let mut all: Vec<Functions> =
        program.lemmas.iter().map(|lemma| subject(lemma).into_iter().collect()).collect();
    for attempt in attempts {
        let (Unit::Lemmas(group), Some(unit)) = (attempt.unit, &attempt.unit_proof) else {
            continue;
        };
        let mut found = Functions::default();
        for step in &unit.proof.steps {
            found.extend(unfolded(step, |term| &unit.terms[term]));
            found.extend(premises(step).filter_map(|premise| all.get(premise.index())).flatten());
        }
        program.lemma_groups[group].iter().for_each(|it| all[it.0 as usize].extend(&found));
    }
    all
}

/// The functions that the body and the measure of a function apply.
fn applied(plan: &Plan, function: usize) -> Functions {
    let own = plan.measures[function].iter().copied().chain([FunctionId::at(function)]);
    let mut found = Functions::default();
    plan.terms.walk(own.map(|it| plan.terms[it].body), |term| {
        if let Term::Apply(function, _) = plan.terms[term] {
            found.insert(function);
        }
        true
    });
    found
}

fn closure(rests_on: &[Functions], roots: impl Iterator<Item = FunctionId>) -> Functions {
    let (mut found, mut pending) = (Functions::default(), Vec::from_iter(roots));
    while let Some(function) = pending.pop() {
        if found.insert(function) {
            pending.extend(rests_on.get(function.index()).into_iter().flatten());
        }
    }
    found
}
