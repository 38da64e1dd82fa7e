//! The pipeline: compile, prove, explain what failed, and have the checker confirm the rest.

use crate::*;
use hoarstone_check::Rejection;
use hoarstone_derive::{self as derive, UnitOutcome};
use hoarstone_explain::Problem;
use hoarstone_program::Program;
use hoarstone_source::Diagnostic;
use std::{collections::BTreeMap, time::Instant};

/// The flag of [`Resources::cancel`] was set. What was finished by then stays in the cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

/// Proves a source. The report is the same on any number of threads, with a cache or without.
pub fn verify(input: Input, options: &Options) -> Result<Report, Cancelled> {
    let (started, resources) = (Instant::now(), options.resources);
    let Compiled { front_end, sources, program, warnings, twins } =
        match compile(input, options.correctness) {
            Ok(compiled) => compiled,
            Err(invalid) => return Ok(invalid.into()),
        };
    let only = match options.only.map(|name| selection::units_named(&program, name)).transpose() {
        Ok(units) => units,
        Err(diagnostics) => return Ok(Invalid { sources, diagnostics }.into()),
    };
    let reading = started.elapsed();
    tracing::info!(file = sources.main().name(), claims = program.claims.len(), "compiled");

    let progress = &options.progress_of(&program);
    let settings =
        derive::Options { resources, search: options.search, only: only.as_deref(), progress };
    let outcome = derive::prove(&program, &settings).ok_or(Cancelled)?;
    let mut problems =
        explain::problems(front_end, &sources, &program, &outcome.findings, resources);
    if resources.is_cancelled() {
        return Err(Cancelled);
    }
    problems.extend(explain::unchecked(&program));
    problems.sort_by_key(Problem::span);
    let mut diagnostics: Vec<_> = problems.iter().map(Problem::diagnostic).collect();
    diagnostics.extend(warnings);
    if let Some(twins) = twins.filter(|_| outcome.certificate.is_some()) {
        diagnostics.extend(
            refinement::warnings(&twins, program.system.correctness, resources).ok_or(Cancelled)?,
        );
    }
    let bytes = outcome.certificate.map(|certificate| {
        let bytes = certificate.encode();
        rayon::spawn(move || drop(certificate));
        bytes
    });
    let proving = started.elapsed() - reading;

    let certificate = bytes.and_then(|bytes| {
        let checked =
            hoarstone_check::check(&bytes).map_err(|why| diagnostics.push(rejected(&why)));
        Some(Certificate { bytes, checked: checked.ok()? })
    });
    let checking = started.elapsed() - reading - proving;
    let is_proved = match only {
        None => certificate.is_some(),
        Some(_) => outcome.units.iter().all(|it| it.is_proved),
    };
    let (obligations, prover_steps) = (outcome.obligations, outcome.prover_steps);
    Ok(Report {
        verdict: if is_proved { Verdict::Proved } else { Verdict::NotProved },
        diagnostics,
        problems,
        declarations: declarations(&program, &outcome.units),
        hints: hints::of_all(front_end, &sources, &program, &outcome.found),
        certificate,
        work: Work {
            obligations,
            closed_by: outcome.closed_by,
            prover_steps,
            reading,
            proving,
            checking,
        },
        sources,
    })
}

impl Options<'_> {
    /// Passes on the progress of units, in the terms of the source.
    fn progress_of(&self, program: &Program) -> impl Fn(derive::Progress) {
        move |event| match event {
            derive::Progress::Started(units) => (self.progress)(Progress::Started(units)),
            derive::Progress::Finished(UnitOutcome { unit, is_proved, prover_steps }) => {
                let declarations = &unit.declarations(program);
                tracing::info!(unit = declarations[0].0, is_proved, prover_steps, "finished");
                (self.progress)(Progress::Finished { declarations, is_proved })
            }
        }
    }
}

/// A routine has two units, its body and its claim; a unit of lemmas may have several declarations.
fn declarations(program: &Program, units: &[UnitOutcome]) -> Vec<Declaration> {
    let mut found = BTreeMap::new();
    for outcome in units {
        for (name, span) in outcome.unit.declarations(program) {
            let new = || Declaration { name: name.into(), span, is_proved: true, prover_steps: 0 };
            let declaration = found.entry(span).or_insert_with(new);
            declaration.is_proved &= outcome.is_proved;
            declaration.prover_steps += outcome.prover_steps;
        }
    }
    found.into_values().collect()
}

/// For a certificate of ours that the checker refuses.
fn rejected(rejection: &Rejection) -> Diagnostic {
    let message = format!("a proof was found, but the checker refuses it: {rejection}");
    let error = Diagnostic::error("rejected", message);
    match rejection {
        Rejection::Limit(_) => {
            error.help("split the program, or give long computations a contract or a lemma")
        }
        _ => error.note(
            "this is a fault in the producer, not in the program; please report it with this file",
        ),
    }
}
