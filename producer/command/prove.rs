//! `hoarstone prove`: from source files to certificates that the checker has accepted.

use crate::correctness::CorrectnessName;
use crate::found::{self, Clauses};
use crate::outcome::{Failure, Status};
use crate::terminal::{self, shown};
use crate::{explain, files, stats::Stats};
use hoarstone_derive::{DEFAULT_BUDGET, Options, Progress};
use hoarstone_program::Program;
use hoarstone_source::{Diagnostic, Located, Sources, counted};
use indicatif::ProgressBar;
use rayon::prelude::*;
use serde::Serialize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Prove source files, and write a certificate for each
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hoarstone prove add.hoare
  hoarstone prove --correctness total sort.hoare -o sort-total.hcert
  hoarstone prove --watch sort.hoare

Exit status: 0 all proved, 1 something not proved, 2 bad input or usage.")]
pub struct Arguments {
    /// The .hoare files to prove
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write the certificate, or a directory for all of them [default: FILE with the extension .hcert]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Prove this in place of the correctness that the file asks for
    #[arg(long)]
    correctness: Option<CorrectnessName>,
    /// How many steps the prover may take on each obligation
    #[arg(long, value_name = "STEPS", default_value_t = DEFAULT_BUDGET, value_parser = clap::value_parser!(u64).range(1..1 << 60))]
    budget: u64,
    /// Use only the written invariants and measures, and search for no others
    #[arg(long)]
    no_search: bool,
    /// Show steps by rule, rewrites used, sizes and times
    #[arg(long)]
    stats: bool,
    /// Print one line of JSON for each file, with its diagnostics
    #[arg(long)]
    json: bool,
    /// Prove each file again whenever it is saved, until interrupted
    #[arg(long)]
    watch: bool,
}

const WATCH_INTERVAL: Duration = Duration::from_millis(100);

/// What came of one file.
struct Report {
    status: Status,
    source: Sources,
    diagnostics: Vec<Diagnostic>,
    proved: Option<Proved>,
    found: Vec<Clauses>,
    /// An older certificate that is still at the output path.
    stale: Option<String>,
}

#[derive(Serialize)]
struct Proved {
    certificate: String,
    system: &'static str,
    digest: String,
    claims: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Stats>,
}

#[derive(Serialize)]
struct Json<'a> {
    file: &'a str,
    verdict: &'a str,
    #[serde(flatten)]
    proved: &'a Option<Proved>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stale: &'a Option<String>,
    found: &'a [Clauses],
    diagnostics: Vec<Located>,
}

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        let jobs = self.jobs()?;
        if !self.watch {
            return self.prove_all(&jobs);
        }
        let mut saved = vec![None; jobs.len()];
        loop {
            let mut changed = Vec::new();
            for (job, saved) in jobs.iter().zip(&mut saved) {
                let stamp = std::fs::metadata(job.0).ok().map(|it| (it.modified().ok(), it.len()));
                // An editor may remove the file for a moment while it saves.
                if saved.is_none_or(|saved| stamp.is_some() && saved != stamp) {
                    *saved = Some(stamp);
                    changed.push(job.clone());
                }
            }
            if !changed.is_empty() {
                self.prove_all(&changed)?;
                terminal::warn("watching for changes; press Ctrl-C to stop");
            }
            std::thread::sleep(WATCH_INTERVAL);
        }
    }

    /// Each file, with the path of its certificate.
    fn jobs(&self) -> Result<Vec<(&Path, PathBuf)>, Failure> {
        let (mut jobs, mut writers) = (Vec::new(), std::collections::HashMap::new());
        for file in &self.files {
            let beside = file.with_extension("hcert");
            let output = match &self.output {
                Some(directory) if directory.is_dir() => {
                    directory.join(beside.file_name().unwrap_or_default())
                }
                Some(output) if output.to_string_lossy().ends_with(std::path::is_separator) => {
                    return Err(Failure::usage(format!(
                        "there is no directory {}; create it first",
                        shown(output)
                    )));
                }
                Some(output) if self.files.len() > 1 => {
                    return Err(Failure::usage(format!(
                        "with several files, -o must name a directory, and {} is none",
                        shown(output)
                    )));
                }
                output => output.clone().unwrap_or(beside),
            };
            match writers.insert(output.clone(), file) {
                None => jobs.push((&**file, output)),
                Some(other) if other == file => {}
                Some(other) => {
                    return Err(Failure::usage(format!(
                        "{} and {} would both be written to {}",
                        shown(other),
                        shown(file),
                        shown(&output)
                    )));
                }
            }
        }
        Ok(jobs)
    }

    fn prove_all(&self, jobs: &[(&Path, PathBuf)]) -> Result<Status, Failure> {
        let bar = terminal::progress(0).with_message("proving");
        let reports: Vec<_> =
            jobs.par_iter().map(|(file, output)| self.prove_file(file, output, &bar)).collect();
        drop(bar);
        let mut status = Status::Success;
        for report in reports {
            status = status.max(match report {
                Ok(report) => self.print(&report).and(Ok(report.status))?,
                Err(failure) => failure.report(),
            });
        }
        Ok(status)
    }

    fn prove_file(&self, file: &Path, output: &Path, bar: &ProgressBar) -> Result<Report, Failure> {
        let (started, mut found) = (Instant::now(), Vec::new());
        let (status, source, diagnostics, proved) =
            match files::compile(file, self.correctness.map(Into::into)) {
                Err(bad) => (Status::BadInput, bad.0, bad.1, None),
                Ok((source, program)) => {
                    files::keep_apart(file, output)?;
                    let (diagnostics, proved) =
                        self.prove_program(&source, &program, output, bar, started, &mut found)?;
                    (
                        if proved.is_some() { Status::Success } else { Status::Refused },
                        source,
                        diagnostics,
                        proved,
                    )
                }
            };
        let is_stale = proved.is_none() && output != file && output.is_file();
        Ok(Report {
            status,
            source,
            diagnostics,
            proved,
            found,
            stale: is_stale.then(|| output.to_string_lossy().into()),
        })
    }

    fn prove_program(
        &self,
        source: &Sources,
        program: &Program,
        output: &Path,
        bar: &ProgressBar,
        started: Instant,
        found: &mut Vec<Clauses>,
    ) -> Result<(Vec<Diagnostic>, Option<Proved>), Failure> {
        let read = Instant::now();
        let progress = &|event| match event {
            Progress::Started(units) => bar.inc_length(units as u64),
            Progress::FinishedUnit => bar.inc(1),
        };
        let options = Options { budget: self.budget, search: !self.no_search, progress };
        let outcome = hoarstone_derive::prove(program, &options);
        *found = found::clauses(source, program, &outcome.found);
        let mut diagnostics = explain::diagnostics(source, program, &outcome.findings, self.budget);
        let Some(certificate) = outcome.certificate else { return Ok((diagnostics, None)) };
        let (bytes, proved) = (certificate.encode(), Instant::now());
        rayon::spawn(move || drop(certificate));
        let checked = match hoarstone_check::check(&bytes) {
            Ok(checked) => checked,
            Err(rejection) => {
                diagnostics.push(explain::rejected(&rejection));
                return Ok((diagnostics, None));
            }
        };
        let times = [
            ("reading the source", read - started),
            ("proving", proved - read),
            ("checking", proved.elapsed()),
        ];
        files::write_whole(output, &bytes)?;
        let sizes = [
            ("bytes", bytes.len() as u64),
            ("obligations", outcome.obligations as u64),
            ("prover steps", outcome.prover_steps),
        ];
        let proved = Proved {
            certificate: output.to_string_lossy().into(),
            system: program.system.name(),
            digest: checked.statement().digest().to_string(),
            claims: checked.statement().claims().map(|(name, _)| name.into()).collect(),
            stats: self.stats.then(|| Stats::new(checked.certificate(), &sizes, &times)),
        };
        Ok((diagnostics, Some(proved)))
    }

    fn print(
        &self,
        Report { status, source, diagnostics, proved, found, stale }: &Report,
    ) -> Result<(), Failure> {
        let verdict = match status {
            Status::Success => "proved",
            Status::Refused => "not proved",
            Status::BadInput => "invalid",
        };
        if self.json {
            let diagnostics =
                diagnostics.iter().map(|diagnostic| diagnostic.located(source)).collect();
            let json =
                Json { file: source.main().name(), verdict, proved, stale, found, diagnostics };
            return terminal::print(&terminal::json_line(&json));
        }
        let file = terminal::plain(source.main().name());
        terminal::print(&found.iter().map(Clauses::to_string).collect::<String>())?;
        if !diagnostics.is_empty() {
            terminal::warn(&(terminal::render(source, diagnostics) + "\n"));
        }
        let Some(Proved { certificate, system, digest, claims, stats }) = proved else {
            let kept = stale
                .as_ref()
                .map(|old| format!("; the older {} is kept, and is stale", terminal::plain(old)));
            terminal::warn(&format!(
                "{file}: {verdict}; no certificate was written{}",
                kept.unwrap_or_default()
            ));
            return Ok(());
        };
        let claims = counted(claims.len(), "claim");
        let (certificate, stats) = (
            terminal::plain(certificate),
            stats.as_ref().map(Stats::to_string).unwrap_or_default(),
        );
        terminal::print(&format!(
            "{file}: proved {claims} in {system}\n{certificate}: valid, statement digest {digest}\n{stats}"
        ))
    }
}
