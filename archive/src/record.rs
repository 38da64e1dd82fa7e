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

/// The text from which a certificate was made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// The file's name, without its directory.
    pub name: String,
    pub text: String,
}

impl Source {
    pub(crate) fn encode(&self, entry: &Id) -> String {
        let (name, text) = (quote(&self.name), &self.text);
        format!("hoarstone source 1\ncertificate: {entry}\nname: {name}\n\n{text}")
    }

    pub(crate) fn decode(record: &str, entry: &Id) -> Result<Source, &'static str> {
        let parsed = record.split_once("\n\n").and_then(|(header, text)| {
            Some(Source { name: quoted_field(header, "name")?, text: text.into() })
        });
        let source = parsed.ok_or("this is not a source record")?;
        let belongs = source.encode(entry) == record;
        belongs.then_some(source).ok_or("the source does not belong to this certificate")
    }
}

/// Users' text as a JSON string, which keeps it on one line.
pub fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

pub fn quoted_field(lines: &str, name: &str) -> Option<String> {
    let value = lines.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))?;
    serde_json::from_str(value).ok()
}
