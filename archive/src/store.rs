//! Opening an archive, and writing to it.
//!
//! A file is synced under a temporary name and then renamed. Its name fixes its bytes, so writers
//! need no lock: two that meet at one name write the same thing.

use crate::record::{Id, Kind, Record, Source};
use crate::{Entry, Error, Key};
use hoarstone_check::Checked;
use std::ffi::OsStr;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const MARKER: &str = "hoarstone-archive";
const LAYOUT: &str = "hoarstone archive 1\n";
/// Holds files until they are complete. Readers never look here.
const INCOMING: &str = ".incoming";
/// Keeps git from converting line ends, from skipping certificates and from storing leftovers.
const GIT_SETTINGS: [(&str, &str); 2] =
    [(".gitattributes", "* -text\n"), (".gitignore", "/.incoming/\n!*.hcert\n")];

#[derive(Debug)]
pub struct Archive {
    pub(crate) root: PathBuf,
}

impl Archive {
    pub fn open(directory: &Path) -> Result<Archive, Error> {
        let marker = directory.join(MARKER);
        if !marker.is_file() {
            let cause = "there is no archive here; `hoarstone archive add` creates one";
            return Err(Error::at(directory, cause));
        }
        if fs::read(&marker).map_err(|error| Error::at(&marker, error))? != LAYOUT.as_bytes() {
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
            let is_ours = |name: &OsStr| {
                name == MARKER || name == INCOMING || name.as_encoded_bytes().starts_with(b".git")
            };
            let mut present = fs::read_dir(directory).into_iter().flatten().flatten();
            // Another writer may have made the archive meanwhile; the marker comes before any record.
            if present.any(|it| !is_ours(&it.file_name())) && !directory.join(MARKER).exists() {
                let cause = "this directory holds other files; an archive needs a new or empty one";
                return Err(Error::at(directory, cause));
            }
            let archive = Archive { root: directory.into() };
            for (name, text) in GIT_SETTINGS.into_iter().chain([(MARKER, LAYOUT)]) {
                if !directory.join(name).exists() {
                    archive.write(name, text.as_bytes())?;
                }
            }
        }
        Archive::open(directory)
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
    pub fn add_audit(&self, entry: &Entry, key: &Key, note: &str) -> Result<PathBuf, Error> {
        let record = key.sign(&entry.id, entry.checked()?.statement().digest(), note)?;
        self.store(Kind::Audit, &entry.id, record.as_bytes())
    }

    fn store(&self, kind: Kind, entry: &Id, bytes: &[u8]) -> Result<PathBuf, Error> {
        let record = Record { kind, entry: entry.clone(), hash: Id::of(bytes) };
        let path = self.root.join(record.path());
        if !path.is_file() || self.read(&record).is_err() {
            self.write(&record.path(), bytes)?;
        }
        Ok(path)
    }

    /// The bytes of a record, if they are what its name says.
    pub(crate) fn read(&self, record: &Record) -> Result<Vec<u8>, String> {
        let bytes = hoarstone_check::command::read(&self.root.join(record.path()));
        let bytes = bytes.map_err(|error| error.to_string())?;
        let whole = Id::of(&bytes) == record.hash;
        whole.then_some(bytes).ok_or_else(|| "the bytes do not have the hash in the name".into())
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        let (path, incoming) = (self.root.join(name), self.root.join(INCOMING));
        let write = || {
            let directory = parent(&path);
            create_directory(&incoming).and_then(|()| create_directory(directory))?;
            // Unlike the default for temporary files, this lets the umask decide who may read.
            let mut file =
                tempfile::Builder::new().make_in(&incoming, |path| fs::File::create_new(path))?;
            file.write_all(bytes)?;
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

/// Makes the names in a directory last. Only Unix can open one to do so.
fn sync_directory(directory: &Path) -> io::Result<()> {
    if cfg!(unix) { fs::File::open(directory)?.sync_all() } else { Ok(()) }
}
