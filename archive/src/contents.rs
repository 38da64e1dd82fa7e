//! What an archive holds, as far as the names of its files tell.

use crate::record::{Id, Kind, Record, is_system_file};
use crate::{Archive, Entry, Error, Fault};
use hoarstone_format::Digest;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::{fs, io};

pub struct Contents<'a> {
    archive: &'a Archive,
    /// The records of each entry, in ascending order.
    entries: BTreeMap<Id, Vec<Record>>,
    /// A fault for each file in a directory of records that is not a record.
    pub strays: Vec<Fault>,
}

impl Archive {
    pub fn contents(&self) -> Result<Contents<'_>, Error> {
        let mut contents = Contents { archive: self, entries: BTreeMap::new(), strays: Vec::new() };
        // A writer stores the certificate first, so in this order none seems to be missing.
        for kind in [Kind::Audit, Kind::Source, Kind::Certificate] {
            let directory = self.root.join(kind.directory());
            match fs::read_dir(&directory) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
                files => files
                    .and_then(|mut all| all.try_for_each(|file| contents.add_file(kind, &file?))),
            }
            .map_err(|error| Error::at(&directory, error))?;
        }
        contents.entries.values_mut().for_each(|records| records.sort());
        contents.strays.sort();
        Ok(contents)
    }
}

impl Contents<'_> {
    fn add_file(&mut self, kind: Kind, file: &fs::DirEntry) -> io::Result<()> {
        let name = file.file_name().to_string_lossy().into_owned();
        let reason = match Record::parse(kind, &name) {
            Some(record) if file.file_type()?.is_file() => {
                self.entries.entry(record.entry.clone()).or_default().push(record);
                return Ok(());
            }
            Some(_) => "a record must be a plain file",
            None if is_system_file(&name) => return Ok(()),
            None => "this is not the name of a record",
        };
        self.strays.push(Fault::new(format!("{}/{name}", kind.directory()), reason));
        Ok(())
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// Checks the one entry whose id begins with `prefix`.
    pub fn find(&self, prefix: &str) -> Result<Entry, Error> {
        let digits = prefix.to_ascii_lowercase();
        let matches: Vec<_> =
            self.entries.iter().filter(|(id, _)| id.as_str().starts_with(&digits)).collect();
        let cause = match matches[..] {
            _ if prefix.is_empty() => "the id is empty".into(),
            [(id, records)] => return Ok(Entry::check(self.archive, id, records)),
            [] => {
                format!("no entry's id begins with `{prefix}`; `hoarstone archive list` shows them")
            }
            [(one, _), (other, _), ..] => format!(
                "{} ids begin with `{prefix}`, such as {one} and {other}; give more digits",
                matches.len()
            ),
        };
        Err(Error::at(&self.archive.root, cause))
    }

    /// Checks all entries in parallel, and keeps what `summary` makes of each, in order of id.
    pub fn check_each<T: Send>(&self, summary: impl Fn(Entry) -> T + Sync) -> Vec<T> {
        let entries = Vec::from_iter(&self.entries).into_par_iter();
        entries.map(|(id, records)| summary(Entry::check(self.archive, id, records))).collect()
    }

    /// The hash of the sorted paths of all records, which in turn hold the hashes of their bytes.
    pub fn head(&self) -> Digest {
        let mut lines: Vec<_> = self.entries.values().flatten().map(|r| r.path() + "\n").collect();
        lines.sort_unstable();
        Digest::of(lines.concat().as_bytes())
    }
}
