//! One certificate with its sources and audits, all checked.

use crate::audit::Signed;
use crate::record::{Id, Kind, Record};
use crate::{Archive, Audit, Error, Source, Withdrawal};
use hoarstone_check::Checked;
use std::fmt;

/// What is wrong with one file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    /// Relative to the archive.
    pub file: String,
    pub reason: String,
    /// The file could not be read, so it is not known to be damaged.
    pub is_unreadable: bool,
}

impl Fault {
    pub(crate) fn new(file: String, reason: impl fmt::Display) -> Fault {
        Fault { file, reason: reason.to_string(), is_unreadable: false }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.file, self.reason)
    }
}

impl From<&Fault> for Error {
    fn from(fault: &Fault) -> Error {
        let kind = if fault.is_unreadable { Error::Input } else { Error::Damaged };
        kind(fault.to_string())
    }
}

/// A certificate with the records about it. A record that fails its checks appears only among the faults.
#[derive(Debug)]
pub struct Entry {
    pub id: Id,
    checked: Result<Checked, Fault>,
    pub sources: Vec<Source>,
    /// Those that are not withdrawn, the oldest first.
    pub audits: Vec<Audit>,
    pub withdrawn: Vec<(Audit, Withdrawal)>,
    pub faults: Vec<Fault>,
}

impl Entry {
    pub(crate) fn check(archive: &Archive, id: &Id, records: &[Record]) -> Entry {
        let certificate = Record::certificate(id);
        let damage = |reason: &str| Fault::new(certificate.path(), reason);
        let checked = match records.contains(&certificate) {
            true => archive.read(&certificate).and_then(|bytes| {
                hoarstone_check::check(&bytes).map_err(|why| damage(&format!("rejected: {why}")))
            }),
            false => Err(damage("the certificate is missing, though other records speak of it")),
        };
        let faults = checked.as_ref().err().cloned().into_iter().collect();
        let (sources, audits, withdrawn) = Default::default();
        let mut entry = Entry { id: id.clone(), checked, sources, audits, withdrawn, faults };
        let mut withdrawals = Vec::new();
        for record in records.iter().filter(|record| record.kind != Kind::Certificate) {
            let attached = archive.read(record).and_then(|bytes| {
                let attached = entry.attach(record, bytes, &mut withdrawals);
                attached.map_err(|reason| Fault::new(record.path(), reason))
            });
            entry.faults.extend(attached.err());
        }
        entry.audits.sort_by_key(|audit| audit.date);
        for audit in std::mem::take(&mut entry.audits) {
            match withdrawals.iter().find(|it| it.takes_back(&audit)) {
                Some(withdrawal) => entry.withdrawn.push((audit, withdrawal.clone())),
                None => entry.audits.push(audit),
            }
        }
        entry
    }

    fn attach(
        &mut self,
        record: &Record,
        bytes: Vec<u8>,
        withdrawals: &mut Vec<Withdrawal>,
    ) -> Result<(), String> {
        let text = String::from_utf8(bytes).map_err(|_| "the record is not text")?;
        if record.kind == Kind::Source {
            self.sources.push(Source::decode(&text, &self.id)?);
        } else if let Ok(checked) = &self.checked {
            match Signed::verify(&text, record, checked.statement().digest())? {
                Signed::Audit(audit) => self.audits.push(audit),
                Signed::Withdrawal(withdrawal) => withdrawals.push(withdrawal),
            }
        }
        Ok(())
    }

    pub fn checked(&self) -> Result<&Checked, Error> {
        self.checked.as_ref().map_err(Error::from)
    }

    /// The first source. It fails if one of the entry's sources cannot be read, since that one
    /// might be the first, or if all are damaged.
    pub fn first_source(&self) -> Result<Option<&Source>, Error> {
        let mut faults =
            self.faults.iter().filter(|it| it.file.starts_with(Kind::Source.directory()));
        match faults.clone().find(|fault| fault.is_unreadable).or(faults.next()) {
            Some(fault) if fault.is_unreadable || self.sources.is_empty() => Err(fault.into()),
            _ => Ok(self.sources.first()),
        }
    }
}
