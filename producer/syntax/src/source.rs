//! The text of a source file, however its editor saved it.

use crate::{Diagnostic, limits};
use hoarstone_program::Span;

/// Decoded text with `\n` at each line's end, and the name to show for it.
#[derive(Clone, Debug)]
pub struct Source {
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
        Source { name: name.into(), text, line_starts }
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
        let text = match utf16_order(bytes) {
            Some(unit) => utf16(bytes, unit),
            None => utf8_or_windows_1252(bytes),
        };
        if text.contains('\0') {
            return Err(Diagnostic::error(
                "encoding",
                "this file is not text: it holds zero bytes",
            )
            .help("save the program as plain text, in UTF-8 or UTF-16"));
        }
        Ok(Source::new(name, text))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of a span; empty if the span is not from this source.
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

pub(crate) fn check_size(bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= limits::FILE_BYTES {
        return Ok(());
    }
    let message = format!("the file is larger than the limit of {} MiB", limits::FILE_BYTES >> 20);
    Err(Diagnostic::error("limit", message).help("split it into several programs"))
}

/// Without a mark, UTF-16 shows in the zero half of each ASCII character.
fn utf16_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let zeros = |half| bytes.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count();
    match bytes {
        [0xff, 0xfe, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] => Some(u16::from_be_bytes),
        _ if !bytes.contains(&0) || zeros(0).max(zeros(1)) * 16 < bytes.len() => None,
        _ if zeros(0) < zeros(1) => Some(u16::from_le_bytes),
        _ => Some(u16::from_be_bytes),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::from_utf16_lossy(&pairs.iter().copied().map(unit).collect::<Vec<_>>());
    text.extend(odd.iter().map(|&byte| windows_1252(byte)));
    text
}

fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| windows_1252(byte)));
    }
    text
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";
    let special = byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into()));
    special.unwrap_or(byte.into())
}

/// The span from the start of one to the end of another.
pub(crate) fn between(first: Span, last: Span) -> Span {
    Span { start: first.start, end: last.end }
}
