//! Proving all units of a program, in parallel and with the same result on any number of threads.

use crate::attempt::{Attempt, attempt};
use crate::{
    Findings, Found, Unit, assemble, frames, lemmas::rewrites, measures, plan::Plan, search,
};
use hoarstone_format::Certificate;
use hoarstone_program::{Action, Program, nested};
use hoarstone_prover::Rewrite;
use rayon::prelude::*;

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

pub fn prove(program: &Program, options: &Options) -> Outcome {
    if !options.search || !measures::are_missing(program) {
        return prove_measured(program, options);
    }
    let (measured, found, steps) = measures::completed(program, options.budget);
    let mut outcome = prove_measured(&measured, options);
    outcome.found.extend(found);
    outcome.prover_steps += steps;
    outcome
}

/// Frame lemmas cost time and can mislead the prover, so only the units that fail get them.
fn prove_measured(program: &Program, options: &Options) -> Outcome {
    let written = program.lemmas.len();
    let mut first = prove_plan(Plan::new(program), options, written, &[]);
    let (framed, steps) = frames::framed(program, &first.findings, options.budget);
    first.prover_steps += steps;
    let Some(framed) = framed else { return first };
    let needy = first.findings.iter().filter(|it| frames::may_need_frames(it)).map(|it| it.unit);
    let second = prove_plan(Plan::new(&framed), options, written, &Vec::from_iter(needy));
    let is_frame = |unit| matches!(unit, Unit::Lemmas(it) if it >= program.lemma_groups.len());
    let failures = |it: &Outcome| it.findings.iter().map(|it| it.failures.len()).sum::<usize>();
    let is_better = failures(&second) < failures(&first)
        && !second.findings.iter().any(|findings| is_frame(findings.unit));
    let prover_steps = first.prover_steps + second.prover_steps;
    Outcome { prover_steps, ..if is_better { second } else { first } }
}

/// The lemmas after the `written` ones serve only other lemmas and the `needy` units.
fn prove_plan(plan: Plan, options: &Options, written: usize, needy: &[Unit]) -> Outcome {
    let (program, attempt) = (plan.program, if options.search { search::attempt } else { attempt });
    let (functions, programs) = (plan.function_units(), plan.program_units());
    let count = functions.len() + program.lemma_groups.len() + programs.len();
    (options.progress)(Progress::Started(count));
    let [usual, all] =
        [written, usize::MAX].map(|count| rewrites(&plan, program.lemma_ids().take(count)));
    let finish = |unit: Unit| {
        let rewrites: &[Rewrite] = match unit {
            Unit::Functions(_) => &[],
            _ if needy.contains(&unit) => &all,
            _ => &usual,
        };
        let attempt = attempt(&plan, unit, rewrites, options.budget);
        (options.progress)(Progress::FinishedUnit);
        attempt
    };
    let finish_all = |units: Vec<Unit>| units.into_par_iter().map(finish).collect::<Vec<_>>();
    let ((mut attempts, lemmas), programs) = rayon::join(
        || (finish_all(functions), prove_lemmas(&plan, options)),
        || finish_all(programs),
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
        let rewrites = rewrites(plan, program.lemma_ids().filter(|it| is_proved[it.0 as usize]));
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
