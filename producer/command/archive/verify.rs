//! `archive verify`, and the options that say whose audits count.

use super::{listing, name_faults};
use crate::outcome::{Failure, Status};
use crate::terminal::{plain, print, progress, warn};
use hoarstone_archive::{AllowedSigners, Archive, Policy, Revocations};
use hoarstone_format::Digest;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Verify {
    /// The archive
    #[arg(value_name = "DIR")]
    pub directory: PathBuf,
    #[command(flatten)]
    auditors: Auditors,
    /// Require audits of each certificate by this many allowed signers
    #[arg(long, value_name = "N")]
    require_audits: Option<usize>,
    /// Count an audit for every valid certificate of the statement that it names
    #[arg(long)]
    by_statement: bool,
    /// Require exactly the records that gave this head digest
    #[arg(long, value_name = "DIGEST")]
    head: Option<Digest>,
    /// Print one line of JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Auditors {
    /// The keys whose audits count, in the format of ssh-keygen
    #[arg(long, value_name = "FILE")]
    pub allowed_signers: Option<PathBuf>,
    /// The keys whose audits never count: a KRL of ssh-keygen, or a list of public keys
    #[arg(long, value_name = "FILE", requires = "allowed_signers")]
    revoked_keys: Option<PathBuf>,
}

impl Auditors {
    pub fn policy(&self, required_audits: usize) -> Result<Policy, Failure> {
        let Some(path) = &self.allowed_signers else {
            let missing = "--require-audits needs --allowed-signers, which says whose audits count";
            return (required_audits == 0).then(Policy::default).ok_or(Failure::usage(missing));
        };
        let mut signers = AllowedSigners::read(path)?;
        signers.warnings.iter().for_each(|it| warn(&format!("warning: {}", plain(it))));
        if let Some(path) = &self.revoked_keys {
            signers.revoked = Revocations::read(path)?;
        }
        Ok(Policy { signers: Some(signers), required_audits, ..Policy::default() })
    }
}

impl Verify {
    pub fn run(&self) -> Result<Status, Failure> {
        let policy = self.auditors.policy(self.require_audits.unwrap_or(0))?;
        let policy = Policy { by_statement: self.by_statement, head: self.head, ..policy };
        let archive = Archive::open(&self.directory)?;
        let contents = archive.contents()?;
        let bar = progress(contents.entry_count()).with_message("verifying");
        let verification = contents.verify(&policy, || bar.inc(1));
        drop(bar);
        let status = name_faults(&verification.faults);
        print(&listing::verdict(&verification, policy.signers.is_some(), self.json)).and(Ok(status))
    }
}
