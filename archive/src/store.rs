//! Opening an archive, and writing to it.
//!
//! A file is synced under a temporary name and then renamed. Its name fixes its bytes, so writers
//! need no lock: two that meet at one name write the same thing.

use crate::record::{Id, Kind, Record, is_system_file};
use crate::{Audit, Date, Entry, Error, Fault, Key, Source, git};
use hoarstone_check::Checked;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const MARKER: &str = "hoarstone-archive";
const LAYOUT: &str = "hoarstone archive 1\n";
/// Holds files until they are complete. Readers never look here.
const INCOMING: &str = ".incoming";
const CONVERTED: &str = "its line ends were changed to CR LF, as git does under `core.autocrlf`; \
    `hoarstone archive add` in the original archive writes the settings that prevent this";

#[derive(Debug)]
pub struct Archive {
    pub(crate) root: PathBuf,
}

impl Archive {
    pub fn open(directory: &Path) -> Result<Archive, Error> {
        let marker = directory.join(MARKER);
        if let Err(error) = fs::metadata(&marker)
            && error.kind() == io::ErrorKind::PermissionDenied
        {
            return Err(Error::at(&marker, error));
        }
        if !marker.is_file() {
            let cause = "there is no archive here; `hoarstone archive add` creates one";
            return Err(Error::at(directory, cause));
        }
        let layout = fs::read(&marker).map_err(|error| Error::at(&marker, error))?;
        if layout == LAYOUT.replace('\n', "\r\n").as_bytes() {
            return Err(Error::Damaged(format!("{}: {CONVERTED}", marker.display())));
        }
        if layout != LAYOUT.as_bytes() {
            return Err(Error::Damaged(format!(
                "{}: this release reads `{}`; the file is damaged, or needs a newer Hoarstone",
                marker.display(),
                LAYOUT.trim_end(),
            )));
        }
        Ok(Archive { root: directory.into() })
    }

    /// Opens the archive, after creating it if there is none.
    pub fn create(directory: &Path) -> Result<Archive, Error> {
        if directory.is_file() {
            return Err(Error::at(directory, "this is a file; an archive is a directory"));
        }
        if !directory.join(MARKER).exists() {
            let may_stay = |name: &str| {
                [MARKER, INCOMING].contains(&name)
                    || name.starts_with(".git")
                    || is_system_file(name)
            };
            let present = fs::read_dir(directory).into_iter().flatten().flatten();
            let mut names = present.map(|file| file.file_name());
            // Another writer may have made the archive meanwhile; the marker comes before any record.
            if names.any(|it| !may_stay(&it.to_string_lossy())) && !directory.join(MARKER).exists()
            {
                let cause = "this directory holds other files; an archive needs a new or empty one";
                return Err(Error::at(directory, cause));
            }
            let archive = Archive { root: directory.into() };
            archive.complete_git_settings()?;
            archive.write(MARKER, LAYOUT.as_bytes(), None)?;
        }
        let archive = Archive::open(directory)?;
        archive.complete_git_settings().and(Ok(archive))
    }

    /// Adds the rules that git needs to its two files, and keeps what the user has in them.
    fn complete_git_settings(&self) -> Result<(), Error> {
        for settings in &git::SETTINGS {
            let path = self.root.join(settings.file);
            let present = match fs::read(&path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
                present => present.map_err(|error| Error::at(&path, error))?,
            };
            let Some(completed) = settings.completed(&present) else { continue };
            let permissions = fs::metadata(&path).ok().map(|it| it.permissions());
            if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
                let cause = "the file is read-only, but it lacks the rules that the archive needs";
                return Err(Error::at(&path, cause));
            }
            self.write(settings.file, &completed, permissions)?;
        }
        Ok(())
    }

    /// Stores the certificate. A damaged copy is replaced, and a whole one left alone.
    pub fn add(&self, checked: &Checked) -> Result<Id, Error> {
        let bytes = checked.certificate().encode();
        let id = Id::of(&bytes);
        self.store(Kind::Certificate, &id, &bytes)?;
        Ok(id)
    }

    /// Stores a source. The caller has confirmed that the certificate proves it.
    pub fn add_source(&self, entry: &Id, source: &Source) -> Result<(), Error> {
        self.store(Kind::Source, entry, source.encode(entry).as_bytes()).map(drop)
    }

    /// Records that the key's owner has read the entry's claims, and gives the record's path.
    pub fn add_audit(
        &self,
        entry: &Entry,
        key: &Key,
        date: Date,
        note: &str,
    ) -> Result<PathBuf, Error> {
        let is_same = |it: &Audit| it.is_by(key) && it.date == Some(date) && it.note == note;
        if entry.withdrawn.iter().any(|(audit, _)| is_same(audit)) {
            let cause = "this very audit was withdrawn; give the new one another date or note";
            return Err(Error::at(&self.root, cause));
        }
        let statement = entry.checked()?.statement().digest();
        let record = Audit::sign(key, &entry.id, statement, date, note)?;
        self.store(Kind::Audit, &entry.id, record.as_bytes())
    }

    /// Takes back an audit that the key has made of the entry, and gives the new record's path.
    pub fn withdraw(
        &self,
        entry: &Id,
        audit: &Audit,
        key: &Key,
        date: Date,
        note: &str,
    ) -> Result<PathBuf, Error> {
        self.store(Kind::Audit, entry, audit.withdraw(key, entry, date, note)?.as_bytes())
    }

    fn store(&self, kind: Kind, entry: &Id, bytes: &[u8]) -> Result<PathBuf, Error> {
        let record = Record { kind, entry: entry.clone(), hash: Id::of(bytes) };
        let path = self.root.join(record.path());
        if !path.is_file() || self.read(&record).is_err() {
            self.write(&record.path(), bytes, None)?;
        }
        Ok(path)
    }

    /// The bytes of a record, if they are what its name says.
    pub(crate) fn read(&self, record: &Record) -> Result<Vec<u8>, Fault> {
        let bytes = hoarstone_check::command::read(&self.root.join(record.path()));
        let bytes = bytes.map_err(|error| match error.kind() {
            io::ErrorKind::FileTooLarge => Fault::new(record.path(), error),
            _ => Fault {
                is_unreadable: true,
                ..Fault::new(record.path(), format!("the file cannot be read: {error}"))
            },
        })?;
        if Id::of(&bytes) == record.hash {
            return Ok(bytes);
        }
        let restored = str::from_utf8(&bytes).map(|text| text.replace("\r\n", "\n"));
        let is_converted = restored.is_ok_and(|text| Id::of(text.as_bytes()) == record.hash);
        let cause = if is_converted { format!(": {CONVERTED}") } else { String::new() };
        Err(Fault::new(record.path(), format!("the bytes do not have the hash in the name{cause}")))
    }

    fn write(
        &self,
        name: &str,
        bytes: &[u8],
        permissions: Option<fs::Permissions>,
    ) -> Result<(), Error> {
        let (path, incoming) = (self.root.join(name), self.root.join(INCOMING));
        let write = || {
            let directory = parent(&path);
            create_directory(&incoming).and_then(|()| create_directory(directory))?;
            // Unlike the default for temporary files, this lets the umask decide who may read.
            let mut file =
                tempfile::Builder::new().make_in(&incoming, |path| fs::File::create_new(path))?;
            file.write_all(bytes)?;
            permissions.map(|it| file.as_file().set_permissions(it)).transpose()?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            sync_directory(directory)
        };
        write().map_err(|error: io::Error| Error::at(&path, error))
    }
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn create_directory(directory: &Path) -> io::Result<()> {
    if directory.is_dir() {
        return Ok(());
    }
    if directory.parent().is_some() {
        create_directory(parent(directory))?;
    }
    fs::create_dir_all(directory)?;
    sync_directory(parent(directory))
}

/// Makes a directory's list of files survive a crash. Only Unix can open a directory to do so.
fn sync_directory(directory: &Path) -> io::Result<()> {
    if cfg!(unix) { fs::File::open(directory)?.sync_all() } else { Ok(()) }
}
