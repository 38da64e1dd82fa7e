//! `hoarstone prove`: from source files to certificates that the checker has accepted.

mod printing;
mod watching;

use crate::correctness::CorrectnessName;
use crate::outcome::{Failure, Status};
use crate::terminal::{self, shown};
use crate::{files, output};
use hoarstone_library::*;
use hoarstone_source::Diagnostic;
use indicatif::ProgressBar;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::time::Duration;
use watching::Watched;

/// Prove source files, and write a certificate for each
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hoarstone prove add.hoare
  hoarstone prove --correctness total sort.hoare -o sort-total.hcert
  hoarstone prove --only Stack.push stack.hoare
  hoarstone prove --watch sort.hoare

Exit status: 0 all proved, 1 something not proved, 2 bad input or usage.")]
pub struct Arguments {
    /// The .hoare files to prove, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write the certificate, - for standard output, or a directory for all of them [default: FILE with the extension .hcert]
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
    /// Prove this routine, theorem, lemma or function alone, and write no certificate
    #[arg(long, value_name = "NAME", conflicts_with_all = ["output", "stats"])]
    only: Option<String>,
    /// Show steps by rule, rewrites used, sizes and times
    #[arg(long)]
    stats: bool,
    /// Print one line of JSON for each file, with its diagnostics
    #[arg(long)]
    json: bool,
    /// Prove each file again whenever it, or a file that it imports, is saved, until interrupted
    #[arg(long)]
    watch: bool,
}

const WATCH_INTERVAL: Duration = Duration::from_millis(100);

/// One file to prove.
struct Job<'a> {
    file: &'a Path,
    output: PathBuf,
    /// While watching, the results for the file as it was.
    cache: Option<Cache>,
}

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        let jobs = self.jobs().inspect_err(|failure| self.print_for_each_file(failure))?;
        if self.watch { self.watch(&jobs) } else { self.prove_all(&Vec::from_iter(&jobs)) }
    }

    /// With `--json` every file gets its line, even if the work does not start.
    fn print_for_each_file(&self, failure: &Failure) {
        for file in self.files.iter().filter(|_| self.json) {
            let error = Diagnostic::error("usage", failure.reason());
            let report = Invalid::file(&file.to_string_lossy(), error).into();
            _ = self.lines(file, Path::new(""), &report).print();
        }
    }

    fn watch(&self, jobs: &[Job]) -> Result<Status, Failure> {
        let mut watched: Vec<_> = jobs.iter().map(|job| (job, Watched::default())).collect();
        loop {
            let changed =
                watched.iter_mut().filter_map(|(job, it)| it.has_changed(job.file).then_some(*job));
            let changed: Vec<_> = changed.collect();
            if !changed.is_empty() {
                self.prove_all(&changed)?;
                terminal::warn("watching for changes; press Ctrl-C to stop");
            }
            std::thread::sleep(WATCH_INTERVAL);
        }
    }

    fn jobs(&self) -> Result<Vec<Job<'_>>, Failure> {
        let (mut jobs, mut writers) = (Vec::new(), std::collections::HashMap::new());
        for file in &self.files {
            let beside = output::beside(file, "hcert");
            if files::is_dash(file) && (self.watch || self.files.len() > 1) {
                return Err(Failure::usage("standard input can only be proved alone, and once"));
            }
            let output = match &self.output {
                Some(directory)
                    if directory.is_dir() && !files::is_dash(directory) && files::is_dash(file) =>
                {
                    return Err(Failure::usage(
                        "standard input has no name, so -o must name a file",
                    ));
                }
                Some(directory) if directory.is_dir() && !files::is_dash(directory) => {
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
                None => jobs.push(Job { file, output, cache: self.watch.then(Cache::default) }),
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

    fn prove_all(&self, jobs: &[&Job]) -> Result<Status, Failure> {
        let bar = terminal::progress(0).with_message("proving");
        let prove = |job: &&Job| {
            let mut report = self.prove(job, &bar);
            let written = write(job, &mut report);
            (self.lines(job.file, &job.output, &report), report.verdict, written)
        };
        let outcomes: Vec<_> = jobs.par_iter().map(prove).collect();
        drop(bar);
        let mut status = Status::Success;
        for (lines, verdict, written) in outcomes {
            if self.json || written.is_ok() {
                lines.print()?;
            }
            status = status.max(match (written, verdict) {
                (Err(failure), _) => failure.report(),
                (_, Verdict::Proved) => Status::Success,
                (_, Verdict::NotProved) => Status::Refused,
                (_, Verdict::Invalid) => Status::BadInput,
            });
        }
        Ok(status)
    }

    fn prove(&self, job: &Job, bar: &ProgressBar) -> Report {
        let options = Options {
            correctness: self.correctness.map(Into::into),
            search: !self.no_search,
            only: self.only.as_deref(),
            resources: Resources {
                budget: self.budget,
                cache: job.cache.as_ref(),
                ..Default::default()
            },
            progress: &|event| match event {
                Progress::Started(units) => bar.inc_length(units as u64),
                Progress::Finished { .. } => bar.inc(1),
            },
        };
        match files::input(job.file) {
            Ok(input) => verify(input, &options).expect("nothing cancels the work"),
            Err(invalid) => invalid.into(),
        }
    }
}

/// Writes the report's certificate, if it has one. If that fails, the report says so instead.
fn write(Job { file, output, .. }: &Job, report: &mut Report) -> Result<(), Failure> {
    let Some(certificate) = &report.certificate else { return Ok(()) };
    let mut inputs = [*file].into_iter().chain(files::imported(&report.sources));
    let written = inputs
        .try_for_each(|it| output::keep_apart(it, output))
        .and_then(|()| output::write(output, &certificate.bytes));
    written.inspect_err(|failure| {
        report.diagnostics.push(Diagnostic::error("unwritable", failure.reason()));
        (report.verdict, report.certificate) = (Verdict::Invalid, None);
    })
}
