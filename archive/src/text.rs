//! Reading the text files that users keep, signers and keys, however their editors saved them.

use crate::Error;
use std::{fs::File, io::Read, path::Path};

/// Far more than any list of keys takes. It keeps an endless file from being read to its end.
const MOST_BYTES: usize = 1 << 26;

/// The lines of a file in UTF-8, UTF-16 or Latin-1, each [`trimmed`].
pub fn read_lines(path: &Path) -> Result<Vec<String>, Error> {
    lines(path, read_bytes(path)?)
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::at(path, error))?;
    if bytes.len() > MOST_BYTES {
        return Err(Error::at(path, format!("the file has more than {MOST_BYTES} bytes")));
    }
    Ok(bytes)
}

/// As [`read_lines`], of a file that has been read.
pub fn lines(path: &Path, bytes: Vec<u8>) -> Result<Vec<String>, Error> {
    let bytes = match bytes[..] {
        [0xFF, 0xFE, ..] | [_, 0, ..] => from_utf16(&bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, _, ..] => from_utf16(&bytes, u16::from_be_bytes),
        _ => Some(bytes),
    };
    let cause = "this is not text in one encoding; save it as UTF-8";
    let bytes = bytes.filter(|bytes| !bytes.contains(&0)).ok_or(Error::at(path, cause))?;
    let line_end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    Ok(bytes.split(|&byte| byte == line_end).map(|line| trimmed(&decode(line)).into()).collect())
}

/// Without the spaces and invisible marks around it. Joining two files leaves a byte order mark
/// at the start of a later line.
pub fn trimmed(text: &str) -> &str {
    text.trim_matches(|it: char| {
        it.is_whitespace() || matches!(it, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}')
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<Vec<u8>> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    let text = String::from_utf16(&Vec::from_iter(pairs.iter().copied().map(unit)));
    text.ok().map(String::into_bytes)
}

/// Each line is decoded by itself, so that a name is the same in lines that two editors wrote.
fn decode(line: &[u8]) -> String {
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    let latin_1 = |_| line.iter().copied().map(char::from).collect();
    str::from_utf8(line).map_or_else(latin_1, String::from)
}
