//! Proving all units of a program, in parallel and with the same result on any number of threads.

mod terminations;
mod waves;

use crate::attempt::{Attempt, attempt};
use crate::{ClosedBy, Findings, Found, Resources, Unit, assemble, frames, measures, search};
use crate::{lemmas::rewrites, plan::Plan, untyped::with_untyped_lemmas};
use hoarstone_format::Certificate;
use hoarstone_program::Program;
use hoarstone_prover::Rewrite;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub struct Options<'a> {
    pub resources: Resources<'a>,
    /// Whether to search for the invariants and measures that are missing.
    pub search: bool,
    /// Prove these units alone, taking all other contracts and lemmas as true, and make no certificate.
    pub only: Option<&'a [Unit]>,
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

pub enum Progress {
    /// This many units are about to be proved. A second round, with frame lemmas, may follow.
    Started(usize),
    Finished(UnitOutcome),
}

#[derive(Clone, Copy, Debug)]
pub struct UnitOutcome {
    pub unit: Unit,
    pub is_proved: bool,
    /// Zero for a unit whose results all came from the cache.
    pub prover_steps: u64,
}

pub struct Outcome {
    /// Present when all units were proved. The checker has not seen it yet.
    pub certificate: Option<Certificate>,
    pub units: Vec<UnitOutcome>,
    /// Of the units that have failures or vacuities.
    pub findings: Vec<Findings>,
    /// The hints that the proofs rest on, beyond the written ones.
    pub found: Vec<Found>,
    pub obligations: usize,
    pub closed_by: ClosedBy,
    pub prover_steps: u64,
}

/// None if the work was cancelled.
pub fn prove(program: &Program, options: &Options) -> Option<Outcome> {
    let outcome = if options.search && measures::are_missing(program) {
        let (measured, found, steps) = measures::completed(program, options);
        let mut outcome = prove_typed(&measured, options);
        outcome.found.extend(found);
        outcome.prover_steps += steps;
        outcome
    } else {
        prove_typed(program, options)
    };
    options.resources.cache.inspect(|cache| cache.end_run());
    (!options.resources.is_cancelled()).then_some(outcome)
}

/// If a proof fails that may lack a lemma for want of its types, tries the lemma without them.
fn prove_typed(program: &Program, options: &Options) -> Outcome {
    let mut first = prove_measured(program, options);
    let failures = |it: &Outcome| it.findings.iter().map(|it| it.failures.len()).sum::<usize>();
    let Some(untyped) = (failures(&first) > 0).then(|| with_untyped_lemmas(program)).flatten()
    else {
        return first;
    };
    // The stronger lemmas are not the user's, so they must not be taken as true.
    let is_lemma = |unit: &Unit| matches!(unit, Unit::Lemmas(_));
    let wanted = |only: &[Unit]| {
        Vec::from_iter(Unit::all(program).filter(|it| only.contains(it) || is_lemma(it)))
    };
    let only = options.only.map(wanted);
    let mut second = prove_measured(&untyped, &Options { only: only.as_deref(), ..*options });
    let lemmas_hold = second.units.iter().all(|it| it.is_proved || !is_lemma(&it.unit));
    let steps = first.prover_steps + second.prover_steps;
    if lemmas_hold && failures(&second) < failures(&first) {
        second.units.retain(|it| options.only.is_none_or(|only| only.contains(&it.unit)));
        first = second;
    }
    Outcome { prover_steps: steps, ..first }
}

/// Frame lemmas cost time and can mislead the prover, so only the units that fail get them.
fn prove_measured(program: &Program, options: &Options) -> Outcome {
    let mut first = prove_round(program, program, options, None);
    let (framed, steps) = frames::framed(program, &first.findings, options.resources);
    first.prover_steps += steps;
    let is_unfinished = first.findings.iter().any(|findings| findings.is_postponed);
    let Some(framed) = framed.as_ref().or(is_unfinished.then_some(program)) else { return first };
    let failed = first.findings.iter().filter(|it| frames::may_need_frames(it)).map(|it| it.unit);
    let second = prove_round(program, framed, options, Some(&Vec::from_iter(failed)));
    let failures = |it: &Outcome| it.findings.iter().map(|it| it.failures.len()).sum::<usize>();
    let are_frames_proved = second.findings.iter().all(|findings| findings.unit.is_in(program));
    let (mut kept, dropped) = match (are_frames_proved, is_unfinished) {
        (true, _) if is_unfinished || failures(&second) < failures(&first) => (second, first),
        (false, true) => {
            first.prover_steps += second.prover_steps;
            (prove_round(program, program, options, Some(&[])), first)
        }
        _ => (first, second),
    };
    kept.prover_steps += dropped.prover_steps;
    let dropped: FxHashMap<_, _> =
        dropped.units.iter().map(|it| (it.unit, it.prover_steps)).collect();
    kept.units.iter_mut().for_each(|it| it.prover_steps += dropped.get(&it.unit).unwrap_or(&0));
    kept
}

/// Proves `program`, which is the `written` one with perhaps some frame lemmas. Those serve only
/// other lemmas and the units `with_frames`, which is none in the first round.
fn prove_round(
    written: &Program,
    program: &Program,
    options: &Options,
    with_frames: Option<&[Unit]>,
) -> Outcome {
    let plan = Plan { has_second_round: with_frames.is_none(), ..Plan::new(program) };
    let attempt = if options.search { search::attempt } else { attempt };
    let is_wanted = |unit: Unit| options.only.is_none_or(|only| only.contains(&unit));
    let is_reported = |unit: Unit| is_wanted(unit) && unit.is_in(written);
    let (mut functions, mut lemmas, mut programs) = (Vec::new(), Vec::new(), Vec::new());
    for unit in Unit::all(written).filter(|&it| is_wanted(it)) {
        match unit {
            Unit::Functions(_) => functions.push(unit),
            Unit::Lemmas(_) => lemmas.push(unit),
            Unit::Body(_) | Unit::Claim(_) => programs.push(unit),
        }
    }
    (options.progress)(Progress::Started(functions.len() + lemmas.len() + programs.len()));
    let report = |attempt: &Attempt| {
        if is_reported(attempt.unit) && !options.resources.is_cancelled() {
            (options.progress)(Progress::Finished(attempt.outcome()));
        }
    };
    let [usual, all] = [written, program].map(|it| rewrites(&plan, it.lemma_ids()));
    let finish = |unit: Unit, rewrites: &[Rewrite]| {
        let attempt = attempt(&plan, unit, rewrites, options.resources);
        report(&attempt);
        attempt
    };
    let finish_program = |unit: Unit| {
        finish(unit, if with_frames.is_some_and(|it| it.contains(&unit)) { &all } else { &usual })
    };
    let finish_logic = || {
        let may_use_lemmas = !functions.is_empty() && terminations::may_use_lemmas(program);
        // Which rewrite lemmas one lemma may use depends on the others, so they are all tried or none.
        let mut proved = match options.only.is_none() || !lemmas.is_empty() || may_use_lemmas {
            true => waves::prove_lemmas(&plan, options.resources, report),
            false => Vec::new(),
        };
        let usable = terminations::usable_lemmas(&plan, &proved);
        let finish_group = |&unit: &Unit| {
            finish(unit, &rewrites(&plan, usable.get(&unit).into_iter().flatten().copied()))
        };
        let groups: Vec<_> = functions.par_iter().map(finish_group).collect();
        proved.retain(|it| is_wanted(it.unit));
        let (first, second) = if may_use_lemmas { (proved, groups) } else { (groups, proved) };
        Vec::from_iter(first.into_iter().chain(second))
    };
    let (mut attempts, programs) = rayon::join(finish_logic, || {
        programs.into_par_iter().map(finish_program).collect::<Vec<_>>()
    });
    attempts.extend(programs);
    let (obligations, prover_steps) =
        attempts.iter().fold((0, 0), |sum, it| (sum.0 + it.obligations, sum.1 + it.steps));
    let units = attempts.iter().filter(|it| is_reported(it.unit)).map(Attempt::outcome).collect();
    let closed_by = ClosedBy::sum(&plan, attempts.iter().map(|attempt| &attempt.tally));
    let findings = attempts.iter_mut().filter_map(|attempt| attempt.findings.take()).collect();
    let found = attempts.iter_mut().flat_map(|attempt| attempt.found.drain(..)).collect();
    let proofs: Option<Vec<_>> =
        attempts.into_iter().map(|attempt| Some((attempt.unit, attempt.unit_proof?))).collect();
    let complete = proofs.as_ref().filter(|_| options.only.is_none());
    let certificate = complete.map(|proofs| assemble::certificate(&plan, proofs));
    // Freeing takes long, and need not hold up the check.
    rayon::spawn(move || drop(proofs));
    Outcome { certificate, units, findings, found, obligations, closed_by, prover_steps }
}
