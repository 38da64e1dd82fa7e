//! `hoarstone archive`: stores certificates, and records who has read them.

mod listing;

use crate::check::{mismatch, statement_digest};
use crate::correctness::CorrectnessName;
use crate::files::{self, read_checked};
use crate::outcome::{Failure, Status};
use crate::output;
use crate::terminal::{plain, print, progress, shown, warn};
use hoarstone_archive::{AllowedSigners, Archive, Entry, Error, Fault, Key, Policy, Source};
use hoarstone_check::Checked;
use hoarstone_format::{Correctness, Digest};
use rayon::prelude::*;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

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
        /// Also store this source, after confirming that each certificate proves it
        #[arg(long, value_name = "FILE")]
        source: Option<PathBuf>,
        /// With --source: the correctness that `prove` was given, if it was not the file's own
        #[arg(long, requires = "source")]
        correctness: Option<CorrectnessName>,
    },
    /// Print the id, system, audits, sources and claims of every entry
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
    },
    /// Sign that you have read the claims of one entry
    #[command(after_help = "\
Example:
  hoarstone archive audit audited 3f9a --key ~/.ssh/id_ed25519 --note \"Matches the specification.\"")]
    Audit {
        #[command(flatten)]
        entry: Selection,
        /// An OpenSSH private key; a passphrase is read from the terminal or standard input
        #[arg(long, value_name = "SSH_KEY")]
        key: PathBuf,
        /// A remark, which is signed too
        #[arg(long, value_name = "TEXT")]
        note: Option<String>,
    },
    /// Check every certificate, hash and signature, and print the head digest
    #[command(after_help = "\
Examples:
  hoarstone archive verify audited
  hoarstone archive verify audited --allowed-signers allowed_signers --require-audits 2")]
    Verify(Verify),
}

#[derive(clap::Args)]
struct Selection {
    /// The archive
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// The entry's id, or a unique prefix of it
    id: String,
}

#[derive(clap::Args)]
struct Verify {
    /// The archive
    #[arg(value_name = "DIR")]
    directory: PathBuf,
    /// The keys whose audits count, in the format of ssh-keygen
    #[arg(long, value_name = "FILE")]
    allowed_signers: Option<PathBuf>,
    /// Require audits of each certificate by this many allowed signers
    #[arg(long, value_name = "N")]
    require_audits: Option<usize>,
    /// Require exactly the records that gave this head digest
    #[arg(long, value_name = "DIGEST")]
    head: Option<Digest>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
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
            | Action::Show { entry: Selection { directory, .. }, json: true }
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
            Action::Show { entry, json } => {
                let (_, entry) = entry.open()?;
                print(&listing::details(&entry, entry.checked()?, *json))?;
                Ok(name_faults(&entry.faults))
            }
            Action::Get { entry, output, source } => get(entry, output, source.as_deref()),
            Action::Audit { entry, key, note } => {
                let (archive, entry) = entry.open()?;
                entry.checked()?;
                let key = Key::read(key, || passphrase(key))?;
                let record =
                    archive.add_audit(&entry, &key, note.as_deref().unwrap_or_default())?;
                print(&format!("{}\n", shown(&record))).and(Ok(Status::Success))
            }
            Action::Verify(verify) => verify.run(),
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
    let imported: Vec<_> = files::imported(&compiled.sources).map(shown).collect();
    if !imported.is_empty() {
        warn(&format!(
            "warning: only the text of {} is stored, and not that of what it imports: {}; \
             the certificate holds all that they declare",
            shown(path),
            imported.join(", ")
        ));
    }
    let name = if files::is_dash(path) { Path::new("stdin.hoare") } else { path };
    let name = name.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Source { name, text: compiled.sources.main().text().into() })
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
) -> Result<Status, Failure> {
    let (_, entry) = selection.open()?;
    let bytes = entry.checked()?.certificate().encode();
    if let Some(path) = source_output {
        if output::is_same(path, output) {
            return Err(Failure::usage("the certificate and the source need different files"));
        }
        let missing = || Failure::refused(format!("entry {} has no source", entry.id));
        output::write(path, entry.first_source()?.ok_or_else(missing)?.text.as_bytes())?;
    }
    output::write(output, &bytes).and(Ok(Status::Success))
}

fn passphrase(key: &Path) -> io::Result<String> {
    if io::stdin().is_terminal() {
        return rpassword::prompt_password(format!("Passphrase for {}: ", shown(key)));
    }
    io::stdin().lines().next().unwrap_or_else(|| Err(io::Error::other("standard input is empty")))
}

impl Verify {
    fn run(&self) -> Result<Status, Failure> {
        let required_audits = self.require_audits.unwrap_or(0);
        if required_audits > 0 && self.allowed_signers.is_none() {
            return Err(Failure::usage(
                "--require-audits needs --allowed-signers, which says whose audits count",
            ));
        }
        let signers = self.allowed_signers.as_deref().map(AllowedSigners::read).transpose()?;
        for warning in signers.iter().flat_map(|signers| &signers.warnings) {
            warn(&format!("warning: {}", plain(warning)));
        }
        let policy = Policy { signers, required_audits, head: self.head };
        let archive = Archive::open(&self.directory)?;
        let contents = archive.contents()?;
        let bar = progress(contents.entry_count()).with_message("verifying");
        let verification = contents.verify(&policy, || bar.inc(1));
        drop(bar);
        let status = name_faults(&verification.faults);
        print(&listing::verdict(&verification, policy.signers.is_some(), self.json)).and(Ok(status))
    }
}

fn name_faults(faults: &[Fault]) -> Status {
    faults.iter().for_each(|fault| warn(&format!("error: {}", plain(&fault.to_string()))));
    let status =
        |fault: &Fault| if fault.is_unreadable { Status::BadInput } else { Status::Refused };
    faults.iter().map(status).max().unwrap_or(Status::Success)
}
