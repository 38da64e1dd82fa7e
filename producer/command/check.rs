//! `hoarstone check`: the checker's verdict, and whether a certificate is that of a source file.

use crate::outcome::{Failure, Status};
use crate::{files, terminal::shown};
use hoarstone_check::Checked;
use hoarstone_format::{Correctness, Digest};
use hoarstone_library::Compiled;
use std::path::{Path, PathBuf};

/// Check certificates, as hoarstone-check does
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hoarstone check add.hcert\n  hoarstone check add.hcert --source add.hoare"
)]
pub struct Arguments {
    /// The .hcert files to check, or - for standard input
    #[arg(required = true, value_name = "CERT")]
    certificates: Vec<PathBuf>,
    /// Also confirm that the certificate proves this file as it stands now
    #[arg(long, value_name = "FILE", conflicts_with = "expect")]
    source: Option<PathBuf>,
    /// With --source: the correctness that `prove` was given, if it was not the file's own
    #[arg(long, requires = "source")]
    correctness: Option<crate::correctness::CorrectnessName>,
    /// Also print the variables, functions and declarations on which the claims depend
    #[arg(long)]
    statement: bool,
    /// Reject a certificate of any other statement
    #[arg(long, value_name = "DIGEST")]
    expect: Option<Digest>,
    /// Print one line of JSON for each certificate
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        let of_source = self.source_digest().inspect_err(|failure| {
            self.certificates.iter().filter(|_| self.json).for_each(|it| failure.print_json(it))
        })?;
        let checker = hoarstone_check::command::Arguments {
            certificates: self.certificates.clone(),
            statement: self.statement,
            expect: of_source.or(self.expect),
            json: self.json,
            jobs: None,
        };
        match (checker.run_in_pool(), &self.source) {
            (0, Some(source)) if !self.json => {
                crate::terminal::print(&format!("this is the statement of {}\n", shown(source)))
                    .and(Ok(Status::Success))
            }
            (0, _) => Ok(Status::Success),
            (1, Some(source)) => match self.certificates.iter().find_map(|it| {
                files::read_checked(it).ok().filter(|it| Some(it.statement().digest()) != of_source)
            }) {
                Some(other) => Err(Failure::refused(mismatch(source, &other))),
                None => Ok(Status::Refused),
            },
            (1, None) => Ok(Status::Refused),
            _ => Ok(Status::BadInput),
        }
    }

    fn source_digest(&self) -> Result<Option<Digest>, Failure> {
        files::read_stdin_once(self.certificates.iter().chain(&self.source).map(|it| &**it))?;
        self.source
            .as_ref()
            .map(|it| source_digest(it, self.correctness.map(Into::into)))
            .transpose()
    }
}

/// What to do about a valid certificate that is not the source's.
pub fn mismatch(source: &Path, checked: &Checked) -> String {
    let (correctness, file) = (checked.certificate().system.correctness, shown(source));
    if source_digest(source, Some(correctness)).is_ok_and(|it| it == checked.statement().digest()) {
        let name = format!("{correctness:?}").to_lowercase();
        return format!(
            "{file} is proved for {name} correctness; accept that with --correctness {name}"
        );
    }
    format!("{file} is not proved as it stands now; run `hoarstone prove` on it")
}

/// The statement digest that a certificate of the file has.
fn source_digest(path: &Path, correctness: Option<Correctness>) -> Result<Digest, Failure> {
    statement_digest(path, &files::compile(path, correctness)?)
}

pub fn statement_digest(path: &Path, compiled: &Compiled) -> Result<Digest, Failure> {
    compiled.digest().map_err(|why| Failure::usage(format!("{}: {why}", shown(path))))
}
