//! `archive audit` and `archive withdraw`: the records that an auditor signs.

use super::{Selection, name_faults, survey};
use crate::outcome::{Failure, Status};
use crate::terminal::{print, shown};
use hoarstone_archive::{Date, Key};
use std::io::{self, IsTerminal};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Signing {
    #[command(flatten)]
    entry: Selection,
    /// An OpenSSH private key, or the public key of one in ssh-agent or on a hardware key
    #[arg(long, value_name = "SSH_KEY")]
    key: PathBuf,
    /// A remark, which is signed too
    #[arg(long, value_name = "TEXT")]
    note: Option<String>,
    /// The date to sign, as 2030-12-31 or 2030-12-31T23:59:59Z [default: now]
    #[arg(long)]
    date: Option<Date>,
}

impl Signing {
    pub fn audit(&self) -> Result<Status, Failure> {
        let (archive, entry) = self.entry.open()?;
        entry.checked()?;
        let record = archive.add_audit(&entry, &self.key()?, self.date(), self.note())?;
        print(&format!("{}\n", shown(&record))).and(Ok(Status::Success))
    }

    /// An audit of another certificate of the statement would still count by statement, so those go too.
    pub fn withdraw(&self) -> Result<Status, Failure> {
        let (archive, entry) = self.entry.open()?;
        let (statement, key) = (entry.checked()?.statement().digest(), self.key()?);
        let (survey, mut has_withdrawn) = (survey(&archive.contents()?), false);
        for alike in survey.entries.iter().filter(|it| it.statement == statement) {
            for audit in alike.audits.iter().filter(|audit| audit.is_by(&key)) {
                let record = archive.withdraw(&alike.id, audit, &key, self.date(), self.note())?;
                print(&format!("{}\n", shown(&record)))?;
                has_withdrawn = true;
            }
        }
        // A record that cannot be read may be one more audit by this key.
        let status = name_faults(&survey.faults);
        if has_withdrawn {
            return Ok(status);
        }
        Err(Failure::usage(format!(
            "the key {} has no audit of this statement to withdraw; `hoarstone archive show` lists them",
            key.fingerprint()
        )))
    }

    fn key(&self) -> Result<Key, Failure> {
        Ok(Key::read(&self.key, || self.passphrase())?)
    }

    fn date(&self) -> Date {
        self.date.unwrap_or_else(Date::now)
    }

    fn note(&self) -> &str {
        self.note.as_deref().unwrap_or_default()
    }

    fn passphrase(&self) -> io::Result<String> {
        if io::stdin().is_terminal() {
            return rpassword::prompt_password(format!("Passphrase for {}: ", shown(&self.key)));
        }
        let missing = || Err(io::Error::other("standard input is empty"));
        io::stdin().lines().next().unwrap_or_else(missing)
    }
}
