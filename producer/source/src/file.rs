//! The text of a source file, however its editor saved it, and the files of one program.

use crate::{Diagnostic, FileId, Span, encoding};
use std::collections::BTreeSet;
use std::ops::{Index, Range};

/// The size that a file may not exceed.
pub const FILE_BYTES: usize = 64 << 20;

/// Decoded text with `\n` at each line's end, and the name to show for it.
#[derive(Clone, Debug)]
pub struct Source {
    /// Its position in the set to which it was added.
    id: FileId,
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// Takes text as it is, except for a byte order mark and for CR and CRLF line ends.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let mut text: String = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let later_lines = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(later_lines).collect();
        Source { id: FileId::default(), name: name.into(), text, line_starts }
    }

    /// Reads UTF-8 or UTF-16. Bytes that are not UTF-8 are taken for Windows-1252.
    ///
    /// # Errors
    ///
    /// If the bytes are too many, or are no text. The diagnostic has no span, so it can be
    /// rendered against an empty source of the same name.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Source, Diagnostic> {
        if bytes.starts_with(&hoarstone_format::MAGIC[..]) {
            return Err(Diagnostic::error("certificate", "this is a certificate, not a program")
                .help("check a certificate with `hoarstone-check`; programs end in `.hoare`"));
        }
        check_size(bytes.len())?;
        let text = encoding::decode(bytes);
        if text.contains('\0') {
            return Err(Diagnostic::error(
                "encoding",
                "this file is not text: it holds zero bytes",
            )
            .help("save the program as plain text, in UTF-8 or UTF-16"));
        }
        Ok(Source::new(name, text))
    }

    /// Refuses a text that did not come through [`Source::decode`] and is too long.
    ///
    /// # Errors
    ///
    /// If it has more than [`FILE_BYTES`].
    pub fn check_size(&self) -> Result<(), Diagnostic> {
        check_size(self.text.len()).map_err(|error| error.in_file(self.id))
    }

    pub fn id(&self) -> FileId {
        self.id
    }

    /// The span of these bytes of the text.
    pub fn span(&self, bytes: Range<usize>) -> Span {
        Span { file: self.id, start: bytes.start as u32, end: bytes.end as u32 }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of a span of this file; empty if it lies outside the text.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or("")
    }

    /// The line and the column of an offset. Both start at 1, and columns count characters.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let offset = self.boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset);
        (line, self.text[self.line_starts[line - 1]..offset].chars().count() + 1)
    }

    /// The nearest offset at or before this one at which the text can be cut.
    pub(crate) fn boundary(&self, offset: u32) -> usize {
        self.text.floor_char_boundary(offset as usize)
    }
}

/// The files of one program. The first is the main file, which the user named.
#[derive(Clone, Debug)]
pub struct Sources {
    files: Vec<Source>,
    /// The imports whose files are among them.
    imports: BTreeSet<Span>,
}

impl From<Source> for Sources {
    fn from(main: Source) -> Sources {
        let mut sources = Sources { files: Vec::new(), imports: BTreeSet::new() };
        sources.add(main);
        sources
    }
}

impl Sources {
    pub fn add(&mut self, source: Source) -> FileId {
        let id = FileId(self.files.len() as u32);
        self.files.push(Source { id, ..source });
        id
    }

    /// Notes that the file which the import at this place names has been added.
    pub fn note_import(&mut self, import: Span) {
        self.imports.insert(import);
    }

    pub fn is_imported_at(&self, import: Span) -> bool {
        self.imports.contains(&import)
    }

    pub fn main(&self) -> &Source {
        &self.files[0]
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.files.iter()
    }

    /// The text of a span.
    pub fn slice(&self, span: Span) -> &str {
        self[span.file].slice(span)
    }

    /// The line and the column at which a span starts.
    pub fn position(&self, span: Span) -> (usize, usize) {
        self[span.file].position(span.start)
    }
}

impl Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.files[file.0 as usize]
    }
}

fn check_size(bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= FILE_BYTES {
        return Ok(());
    }
    let message = format!("the file is larger than the limit of {} MiB", FILE_BYTES >> 20);
    Err(Diagnostic::error("limit", message).help("split it into several programs"))
}
