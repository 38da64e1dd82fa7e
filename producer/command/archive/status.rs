//! `archive status`: whether sources are archived and audited as they stand, and if not, what changed.

use super::verify::Auditors;
use super::{listing, name_faults, sources, survey};
use crate::correctness::CorrectnessName;
use crate::outcome::{Failure, Status};
use crate::terminal::{json_line, plain, print, shown, warn};
use crate::{diff, files};
use hoarstone_archive::{Archive, Audit, Contents, Policy, Summary};
use hoarstone_diff::{Version, compare};
use hoarstone_format::Digest;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Inquiry {
    /// The archive
    #[arg(value_name = "DIR")]
    pub directory: PathBuf,
    /// The .hoare files to look for
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    #[command(flatten)]
    auditors: Auditors,
    /// Require audits of each statement by this many allowed signers [default: 1]
    #[arg(long, value_name = "N")]
    require_audits: Option<usize>,
    /// The correctness that `prove` was given, if it was not the file's own
    #[arg(long)]
    correctness: Option<CorrectnessName>,
    /// Show changes in the core statement, and not in the readable form
    #[arg(long)]
    statement: bool,
    /// Print one line of JSON for each source
    #[arg(long)]
    pub json: bool,
}

/// The valid entries of an archive, and whose audits count.
struct Ledger<'a> {
    contents: Contents<'a>,
    entries: Vec<Summary>,
    policy: Policy,
}

impl Inquiry {
    pub fn run(&self) -> Result<Status, Failure> {
        files::read_stdin_once(self.sources.iter().map(|it| &**it))?;
        let has_signers = self.auditors.allowed_signers.is_some();
        let mut policy = self.auditors.policy(self.require_audits.unwrap_or(has_signers.into()))?;
        let needs_audits = self.require_audits != Some(0);
        if !has_signers && needs_audits {
            warn("warning: an audit by any key counts; --allowed-signers says whose should");
        }
        // Even where none is required, only an audit makes a statement audited.
        policy.required_audits = policy.required_audits.max(1);
        let archive = Archive::open(&self.directory)?;
        let contents = archive.contents()?;
        let survey = survey(&contents);
        let mut status = name_faults(&survey.faults);
        let ledger = Ledger { contents, entries: survey.entries, policy };
        for path in &self.sources {
            match self.answer(&ledger, path) {
                Ok((state, text)) => {
                    print(&text)?;
                    let is_enough = state == "audited" || state == "archived" && !needs_audits;
                    status = status.max(if is_enough { Status::Success } else { Status::Refused });
                }
                Err(failure) => {
                    if self.json {
                        failure.print_json(path);
                    }
                    status = status.max(failure.report());
                }
            }
        }
        Ok(status)
    }

    /// The verdict on one source, and all that is printed of it.
    fn answer(&self, ledger: &Ledger, path: &Path) -> Result<(&'static str, String), Failure> {
        let new = diff::of_source(path, &files::compile(path, self.correctness.map(Into::into))?)?;
        let entries = ledger.stating(&new)?;
        let shortfall = ledger.shortfall(&entries);
        let mut earlier = None;
        if let Some(last) =
            shortfall.as_ref().and_then(|_| ledger.last_audited(&sources::name(path)))
        {
            let old = ledger.version(last)?;
            earlier = Some((last, compare(&old, &new), old));
        }
        let state = match (&entries[..], &shortfall, &earlier) {
            ([], _, None) => "new",
            ([], _, Some(_)) => "changed",
            (_, Some(_), _) => "archived",
            (_, None, _) => "audited",
        };
        if self.json {
            let last_audited = earlier.map(|(last, difference, old)| {
                json!({
                    "id": last.id.as_str(),
                    "audits": ledger.audit_fields(&ledger.of_statement(last.statement)),
                    "difference": diff::printing::fields(&difference, [&old, &new]),
                })
            });
            let fields = json!({
                "file": path.to_string_lossy(),
                "verdict": state,
                "digest": new.digest().to_string(),
                "entries": Value::from_iter(entries.iter().map(|entry| entry.id.as_str())),
                "audits": ledger.audit_fields(&entries),
                "last_audited": last_audited,
            });
            return Ok((state, json_line(&fields)));
        }
        let mut text = format!("{}: ", shown(path));
        text += &match (entries.first(), shortfall) {
            (None, _) => "not archived as it stands\n".into(),
            (Some(entry), Some(why)) => format!("archived as {}, but {why}\n", short(entry)),
            (Some(_), None) => format!("audited by {}\n", ledger.auditors(&entries)),
        };
        if let Some((last, difference, _)) = earlier {
            let (id, auditors) =
                (short(last), ledger.auditors(&ledger.of_statement(last.statement)));
            text += &format!("changes since {id}, audited by {auditors}:\n\n");
            text += &diff::printing::text(&difference, self.statement);
        }
        Ok((state, text))
    }
}

/// Enough of the id to name the entry to another command.
fn short(entry: &Summary) -> &str {
    &entry.id.as_str()[..16]
}

impl Ledger<'_> {
    fn of_statement(&self, statement: Digest) -> Vec<&Summary> {
        self.entries.iter().filter(|entry| entry.statement == statement).collect()
    }

    fn version(&self, entry: &Summary) -> Result<Version, Failure> {
        diff::of_entry(&self.contents.find(entry.id.as_str())?)
    }

    /// The entries that state the same. The digest alone would let a claim speak of another class.
    fn stating(&self, source: &Version) -> Result<Vec<&Summary>, Failure> {
        let mut entries = Vec::new();
        for entry in self.of_statement(source.digest()) {
            entries.extend(compare(&self.version(entry)?, source).is_same.then_some(entry));
        }
        Ok(entries)
    }

    /// The audits of these entries that count, the oldest first, each with the name of its signer.
    fn audits<'a>(&'a self, entries: &[&'a Summary]) -> Vec<(&'a Audit, Option<&'a str>)> {
        let all = entries.iter().flat_map(|entry| &entry.audits);
        let mut audits = Vec::from_iter(all.filter_map(|audit| match self.policy.signers {
            Some(_) => Some((audit, Some(&*self.policy.auditor(audit).ok()?.name))),
            None => Some((audit, None)),
        }));
        audits.sort_by_key(|(audit, _)| audit.date);
        audits
    }

    /// Why the statement of these entries is not audited, if it is not.
    fn shortfall(&self, entries: &[&Summary]) -> Option<String> {
        match self.policy.signers {
            Some(_) => self.policy.shortfall(entries),
            None => entries.iter().all(|it| it.audits.is_empty()).then(|| "not audited".into()),
        }
    }

    /// Of the audited entries with a source of this name, the one whose latest audit is latest.
    fn last_audited(&self, name: &str) -> Option<&Summary> {
        let named = self.entries.iter().filter(|it| it.source_names.iter().any(|it| it == name));
        let audited = named.filter(|it| self.shortfall(&self.of_statement(it.statement)).is_none());
        let latest = |entries: &[&Summary]| self.audits(entries).pop().map(|(audit, _)| audit.date);
        audited.max_by_key(|&it| (latest(&self.of_statement(it.statement)), latest(&[it])))
    }

    fn auditors(&self, entries: &[&Summary]) -> String {
        let auditor = |(audit, name): (&Audit, Option<&str>)| {
            let name = name.map_or_else(|| format!("the key {}", audit.fingerprint()), plain);
            name + &audit.date.map(|date| format!(" on {date}")).unwrap_or_default()
        };
        Vec::from_iter(self.audits(entries).into_iter().map(auditor)).join(" and ")
    }

    fn audit_fields(&self, entries: &[&Summary]) -> Value {
        let fields = |(audit, name): (&Audit, Option<&str>)| {
            let mut fields = listing::audit_fields(audit);
            fields["signer"] = name.into();
            fields
        };
        self.audits(entries).into_iter().map(fields).collect()
    }
}
