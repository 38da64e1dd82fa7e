//! Records: files that are named by the hash of their bytes.

use hoarstone_format::Digest;
use std::fmt;

/// The BLAKE3 hash of a record, in lower-case hexadecimal. An entry's id is its certificate's hash.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id(String);

impl Id {
    pub(crate) fn of(bytes: &[u8]) -> Id {
        Id(Digest::of(bytes).to_string())
    }

    fn parse(text: &str) -> Option<Id> {
        let hexadecimal = text.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'));
        (hexadecimal && text.len() == 64).then(|| Id(text.into()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Certificate,
    Source,
    /// An audit, or the withdrawal of one.
    Audit,
}

impl Kind {
    pub fn directory(self) -> &'static str {
        match self {
            Kind::Certificate => "certificates",
            Kind::Source => "sources",
            Kind::Audit => "audits",
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Kind::Certificate => ".hcert",
            Kind::Source => ".source",
            Kind::Audit => ".audit",
        }
    }
}

/// A record as its path describes it: its kind, its entry, and the hash that its bytes must have.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Record {
    pub kind: Kind,
    pub entry: Id,
    pub hash: Id,
}

impl Record {
    pub fn certificate(id: &Id) -> Record {
        Record { kind: Kind::Certificate, entry: id.clone(), hash: id.clone() }
    }

    pub fn parse(kind: Kind, file_name: &str) -> Option<Record> {
        let stem = file_name.strip_suffix(kind.extension())?;
        let (entry, hash) =
            if kind == Kind::Certificate { (stem, stem) } else { stem.split_once('.')? };
        Some(Record { kind, entry: Id::parse(entry)?, hash: Id::parse(hash)? })
    }

    /// Relative to the archive.
    pub fn path(&self) -> String {
        let Record { kind, entry, hash } = self;
        let (directory, extension) = (kind.directory(), kind.extension());
        match kind {
            Kind::Certificate => format!("{directory}/{entry}{extension}"),
            _ => format!("{directory}/{entry}.{hash}{extension}"),
        }
    }
}

/// Whether a file manager or an archiver leaves a file of this name in any directory it visits.
pub fn is_system_file(name: &str) -> bool {
    const NAMES: [&str; 10] = [
        ".DS_Store",
        ".localized",
        "Icon\r",
        "Thumbs.db",
        "ehthumbs.db",
        "desktop.ini",
        ".directory",
        "@eaDir",
        ".gitkeep",
        ".keep",
    ];
    NAMES.iter().any(|known| name.eq_ignore_ascii_case(known))
        || name.starts_with("._")
        || name.ends_with(":Zone.Identifier")
}

/// Users' text as a JSON string, which keeps it on one line.
pub fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

pub fn field<'a>(lines: &'a str, name: &str) -> Option<&'a str> {
    lines.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
}

pub fn quoted_field(lines: &str, name: &str) -> Option<String> {
    serde_json::from_str(field(lines, name)?).ok()
}
