//! `hoarstone archive`: stores certificates, and records who has read them.

mod listing;
mod signing;
mod sources;
mod status;
mod verify;

use crate::check::{mismatch, statement_digest};
use crate::correctness::CorrectnessName;
use crate::files::{self, read_checked};
use crate::outcome::{Failure, Status};
use crate::output;
use crate::terminal::{plain, print, progress, shown, warn};
use hoarstone_archive::{Archive, Contents, Entry, Error, Fault, Source, Survey};
use hoarstone_check::Checked;
use hoarstone_format::Correctness;
use rayon::prelude::*;
use signing::Signing;
use status::Inquiry;
use std::path::{Path, PathBuf};
use verify::Verify;

/// Keep checked certificates, their sources and signed audits in a directory
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hoarstone archive add audited add.hcert --source add.hoare
  hoarstone archive audit audited 3f9a --key ~/.ssh/id_ed25519
  hoarstone archive verify audited --allowed-signers allowed_signers --require-audits 1

Exit status: 0 all is well, 1 something is rejected or damaged, 2 an unreadable file or bad usage.")]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Check certificates, store them and print their ids
    #[command(after_help = "\
Examples:
  hoarstone archive add audited add.hcert stack.hcert
  hoarstone archive add audited add.hcert --source add.hoare")]
    Add {
        /// The archive, which is created if needed
        #[arg(value_name = "DIR")]
        directory: PathBuf,
        /// The .hcert files to store
        #[arg(required = true, value_name = "CERT")]
        certificates: Vec<PathBuf>,
        /// Also store this source and its imports, after confirming that each certificate proves it
        #[arg(long, value_name = "FILE")]
        source: Option<PathBuf>,
        /// With --source: the correctness that `prove` was given, if it was not the file's own
        #[arg(long, requires = "source")]
        correctness: Option<CorrectnessName>,
    },
    /// Print the id, system, audits, sources, claims and statement digest of every entry
    #[command(after_help = "Example:\n  hoarstone archive list audited")]
    List {
        /// The archive
        #[arg(value_name = "DIR")]
        directory: PathBuf,
        /// Print one line of JSON for each entry
        #[arg(long)]
        json: bool,
    },
    /// Print the statement, sources and audits of one entry
    #[command(after_help = "Example:\n  hoarstone archive show audited 3f9a")]
    Show {
        #[command(flatten)]
        entry: Selection,
        /// Print the statement in the notation of its source
        #[arg(long)]
        readable: bool,
        /// Print one line of JSON
        #[arg(long)]
        json: bool,
    },
    /// Write out the certificate of one entry
    #[command(after_help = "\
Example:
  hoarstone archive get audited 3f9a -o add.hcert --source add.hoare")]
    Get {
        #[command(flatten)]
        entry: Selection,
        /// Where to write the certificate
        #[arg(short, long, value_name = "CERT")]
        output: PathBuf,
        /// Also write the entry's source here; the first listed, if it has several
        #[arg(long, value_name = "FILE")]
        source: Option<PathBuf>,
        /// Also write that source and all that it imports into this new directory
        #[arg(long, value_name = "FOLDER")]
        sources: Option<PathBuf>,
    },
    /// Sign that you have read the claims of one entry
    #[command(after_help = "\
Examples:
  hoarstone archive audit audited 3f9a --key ~/.ssh/id_ed25519 --note \"Matches the specification.\"
  hoarstone archive audit audited 3f9a --key ~/.ssh/id_ed25519.pub

A passphrase is read from the terminal or standard input.")]
    Audit(Signing),
    /// Take back your audits of one entry's statement
    #[command(after_help = "\
Example:
  hoarstone archive withdraw audited 3f9a --key ~/.ssh/id_ed25519 --note \"The bound is too weak.\"")]
    Withdraw(Signing),
    /// Check every certificate, hash and signature, and print the head digest
    #[command(after_help = "\
Examples:
  hoarstone archive verify audited
  hoarstone archive verify audited --allowed-signers allowed_signers --require-audits 2")]
    Verify(Verify),
    /// Tell whether sources are archived and audited as they stand, or else what changed
    #[command(after_help = "\
Example:
  hoarstone archive status audited *.hoare --allowed-signers allowed_signers

Exit status: 0 all are audited, 1 one is not or the archive is damaged, 2 bad input or usage.")]
    Status(Inquiry),
}

#[derive(clap::Args)]
struct Selection {
    /// The archive
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// The entry's id, or a unique prefix of it
    id: String,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Input(message) => Failure::usage(plain(&message)),
            Error::Damaged(message) => Failure::refused(plain(&message)),
        }
    }
}

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        self.act().inspect_err(|failure| match &self.action {
            Action::List { directory, json: true }
            | Action::Show { entry: Selection { directory, .. }, json: true, .. }
            | Action::Status(Inquiry { directory, json: true, .. })
            | Action::Verify(Verify { directory, json: true, .. }) => failure.print_json(directory),
            _ => {}
        })
    }

    fn act(&self) -> Result<Status, Failure> {
        match &self.action {
            Action::Add { directory, certificates, source, correctness } => {
                add(directory, certificates, source.as_deref(), correctness.map(Into::into))
            }
            Action::List { directory, json } => list(directory, *json),
            Action::Show { entry, readable, json } => {
                let (_, entry) = entry.open()?;
                let readable = readable.then(|| readable_text(&entry)).transpose()?;
                print(&listing::details(&entry, entry.checked()?, readable, *json))?;
                Ok(name_faults(&entry.faults))
            }
            Action::Get { entry, output, source, sources } => {
                get(entry, output, source.as_deref(), sources.as_deref())
            }
            Action::Audit(signing) => signing.audit(),
            Action::Withdraw(signing) => signing.withdraw(),
            Action::Verify(verify) => verify.run(),
            Action::Status(inquiry) => inquiry.run(),
        }
    }
}

impl Selection {
    fn open(&self) -> Result<(Archive, Entry), Failure> {
        let archive = Archive::open(&self.directory)?;
        let entry = archive.contents()?.find(&self.id)?;
        Ok((archive, entry))
    }
}

fn add(
    directory: &Path,
    certificates: &[PathBuf],
    source: Option<&Path>,
    correctness: Option<Correctness>,
) -> Result<Status, Failure> {
    files::read_stdin_once(certificates.iter().map(|it| &**it).chain(source))?;
    let bar = progress(certificates.len()).with_message("adding");
    let add_one = |path: &Path| -> Result<_, Failure> {
        let checked = read_checked(path)?;
        let source =
            source.map(|source| proved_source(source, correctness, path, &checked)).transpose()?;
        // Only now, so that a refused certificate leaves no empty archive behind.
        let archive = Archive::create(directory)?;
        let id = archive.add(&checked)?;
        source.map(|source| archive.add_source(&id, &source)).transpose()?;
        Ok(id)
    };
    let outcomes = certificates.par_iter().map(|path| add_one(path)).inspect(|_| bar.inc(1));
    let outcomes: Vec<_> = outcomes.collect();
    drop(bar);
    let mut status = Status::Success;
    for outcome in outcomes {
        match outcome {
            Ok(id) => print(&format!("{id}\n"))?,
            Err(failure) => status = status.max(failure.report()),
        }
    }
    Ok(status)
}

/// The source, if it states what the certificate proves.
fn proved_source(
    path: &Path,
    correctness: Option<Correctness>,
    certificate: &Path,
    checked: &Checked,
) -> Result<Source, Failure> {
    let compiled = files::compile(path, correctness)?;
    if statement_digest(path, &compiled)? != checked.statement().digest() {
        return Err(Failure::refused(format!(
            "{}: {}",
            shown(certificate),
            mismatch(path, checked)
        )));
    }
    Ok(sources::gather(path, &compiled.sources))
}

fn readable_text(entry: &Entry) -> Result<String, Failure> {
    let readable = hoarstone_readable::readable(&entry.checked()?.certificate().encode());
    let refusal = |why| Failure::usage(format!("{}: {why}; leave out --readable", entry.id));
    readable.map(|it| it.text()).map_err(refusal)
}

fn list(directory: &Path, json: bool) -> Result<Status, Failure> {
    let archive = Archive::open(directory)?;
    let contents = archive.contents()?;
    let bar = progress(contents.entry_count()).with_message("checking");
    let entries = contents.check_each(|entry| {
        bar.inc(1);
        let line = entry.checked().map(|checked| listing::summary(&entry, checked, json));
        (line.unwrap_or_default(), entry.faults)
    });
    drop(bar);
    let (lines, faults): (String, Vec<_>) = entries.into_iter().unzip();
    print(&lines)?;
    Ok(name_faults(&[faults.concat(), contents.strays].concat()))
}

fn get(
    selection: &Selection,
    output: &Path,
    source_output: Option<&Path>,
    folder: Option<&Path>,
) -> Result<Status, Failure> {
    let (_, entry) = selection.open()?;
    let bytes = entry.checked()?.certificate().encode();
    if source_output.is_some_and(|path| output::is_same(path, output)) {
        return Err(Failure::usage("the certificate and the source need different files"));
    }
    if source_output.or(folder).is_some() {
        let missing = || Failure::refused(format!("entry {} has no source", entry.id));
        let source = entry.first_source()?.ok_or_else(missing)?;
        match folder {
            Some(folder) => sources::write_all(source, folder)?,
            None if source.imports.is_empty() => {}
            None => warn("warning: the source imports other files; --sources FOLDER writes them"),
        }
        source_output.map(|path| output::write(path, source.text.as_bytes())).transpose()?;
    }
    output::write(output, &bytes).and(Ok(Status::Success))
}

fn survey(contents: &Contents) -> Survey {
    let bar = progress(contents.entry_count()).with_message("checking");
    contents.survey(|| bar.inc(1))
}

fn name_faults(faults: &[Fault]) -> Status {
    faults.iter().for_each(|fault| warn(&format!("error: {}", plain(&fault.to_string()))));
    let status =
        |fault: &Fault| if fault.is_unreadable { Status::BadInput } else { Status::Refused };
    faults.iter().map(status).max().unwrap_or(Status::Success)
}
