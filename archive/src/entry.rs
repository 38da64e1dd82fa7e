//! One certificate with its sources and audits, all checked.

use crate::record::{Id, Kind, Record, Source};
use crate::{Archive, Audit, Error};
use hoarstone_check::Checked;
use std::fmt;

/// What is wrong with one file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    /// Relative to the archive.
    pub file: String,
    pub reason: String,
}

impl Fault {
    pub(crate) fn new(file: String, reason: impl fmt::Display) -> Fault {
        Fault { file, reason: reason.to_string() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.file, self.reason)
    }
}

/// A record that fails its checks appears only among the faults.
#[derive(Debug)]
pub struct Entry {
    pub id: Id,
    checked: Result<Checked, Fault>,
    pub sources: Vec<Source>,
    pub audits: Vec<Audit>,
    pub faults: Vec<Fault>,
}

impl Entry {
    pub(crate) fn check(archive: &Archive, id: &Id, records: &[Record]) -> Entry {
        let certificate = Record::certificate(id);
        let checked = match records.contains(&certificate) {
            true => archive.read(&certificate).and_then(|bytes| {
                hoarstone_check::check(&bytes).map_err(|rejection| format!("rejected: {rejection}"))
            }),
            false => Err("the certificate is missing, though other records speak of it".into()),
        };
        let checked = checked.map_err(|reason| Fault::new(certificate.path(), reason));
        let faults = checked.as_ref().err().cloned().into_iter().collect();
        let mut entry = Entry { id: id.clone(), checked, sources: vec![], audits: vec![], faults };
        for record in records.iter().filter(|record| record.kind != Kind::Certificate) {
            if let Err(reason) = archive.read(record).and_then(|bytes| entry.attach(record, bytes))
            {
                entry.faults.push(Fault::new(record.path(), reason));
            }
        }
        entry
    }

    fn attach(&mut self, record: &Record, bytes: Vec<u8>) -> Result<(), String> {
        let text = String::from_utf8(bytes).map_err(|_| "the record is not text")?;
        if record.kind == Kind::Source {
            self.sources.push(Source::decode(&text, &self.id)?);
        } else if let Ok(checked) = &self.checked {
            self.audits.push(Audit::verify(&text, record, checked.statement().digest())?);
        }
        Ok(())
    }

    pub fn checked(&self) -> Result<&Checked, Error> {
        self.checked.as_ref().map_err(|fault| Error::Damaged(fault.to_string()))
    }
}
