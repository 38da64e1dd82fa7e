//! Proving lemmas in waves, each with the triggered lemmas of the waves before it. So no lemma rests
//! on itself, and the order of the declarations does not matter.

use crate::attempt::{Attempt, attempt};
use crate::lemmas::{rewrites, used_by};
use crate::{Resources, Unit, plan::Plan};
use hoarstone_program::Basis;
use rayon::prelude::*;

/// A group of lemmas that is not done yet.
struct Waiting {
    group: usize,
    /// Its last attempt, and how many triggered lemmas that had.
    last: Option<(Attempt, usize)>,
}

/// Gives each attempt after those that it rests on.
pub fn prove_lemmas(plan: &Plan, resources: Resources, report: impl Fn(&Attempt)) -> Vec<Attempt> {
    let program = plan.program;
    let basis = |it: &Waiting| program.lemma(program.lemma_groups[it.group][0]).basis;
    let is_binder = |it: &Waiting| matches!(basis(it), Basis::Binder(_));
    let is_contract = |it: &Waiting| matches!(basis(it), Basis::Contract(_));
    let (mut attempts, mut is_known) = (Vec::new(), vec![false; program.lemmas.len()]);
    let groups = 0..program.lemma_groups.len();
    let mut waiting: Vec<_> = groups.map(|group| Waiting { group, last: None }).collect();
    let mut is_stuck = false;
    while !waiting.is_empty() {
        let rewrites = rewrites(plan, program.lemma_ids().filter(|it| is_known[it.0 as usize]));
        let is_ready = |it: &Waiting| {
            let members = &program.lemma_groups[it.group];
            let mut used = members.iter().flat_map(|&lemma| used_by(program.lemma(lemma)));
            used.all(|it| is_known[it.0 as usize] || members.contains(&it))
        };
        // A failure is slow, so nothing is tried before what is known of the functions that it may
        // apply: first all binders, and then the contracts one by one.
        let has_binders = waiting.iter().any(is_binder);
        let contract =
            waiting.iter().find(|it| is_contract(it) && it.last.is_none() && is_ready(it));
        let next_contract = contract.map(|it| it.group);
        let is_due = |it: &Waiting| match has_binders {
            true => is_binder(it),
            false => next_contract.is_none_or(|group| group == it.group),
        };
        waiting.par_iter_mut().filter(|it| is_due(it)).for_each(|it| {
            let has_news = it.last.as_ref().is_none_or(|(_, had)| *had < rewrites.len());
            if has_news && (is_ready(it) || is_stuck) {
                let attempt = attempt(plan, Unit::Lemmas(it.group), &rewrites, resources);
                it.last = Some((attempt, rewrites.len()));
            }
        });
        let is_done = |it: &mut Waiting| {
            let is_proved = it.last.as_ref().is_some_and(|last| last.0.unit_proof.is_some());
            is_proved || is_stuck || is_binder(it)
        };
        let mut done: Vec<_> = waiting.extract_if(.., is_done).collect();
        if done.is_empty() && next_contract.is_none() {
            // Once nothing moves, a contract that fails is taken as true, so that it gives one
            // message. At last the rest are tried all the same, for what their failures tell.
            let failed = waiting.iter().position(|it| is_contract(it) && it.last.is_some());
            done.extend(failed.map(|at| waiting.remove(at)));
            is_stuck = done.is_empty();
        }
        for Waiting { group, last } in done {
            program.lemma_groups[group].iter().for_each(|lemma| is_known[lemma.0 as usize] = true);
            attempts.extend(last.map(|(attempt, _)| attempt).inspect(&report));
        }
    }
    attempts
}
