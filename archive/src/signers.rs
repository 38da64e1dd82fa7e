//! Allowed-signers files, as ssh-keygen(1) describes them.

use crate::{Audit, Error, audit::NAMESPACE};
use jiff::{Timestamp, civil::DateTime, tz::TimeZone};
use ssh_key::{PublicKey, public::KeyData};
use std::{fs, path::Path};

/// The keys that may sign audits now, with their principals.
#[derive(Debug)]
pub struct AllowedSigners(Vec<(KeyData, String)>);

impl AllowedSigners {
    /// Like `ssh-keygen -Y verify`, judges a key's validity at the present time: a date in the
    /// audit would be only the word of the key's holder.
    pub fn read(path: &Path) -> Result<AllowedSigners, Error> {
        let text = fs::read(path).map_err(|error| Error::at(path, error))?;
        let (mut signers, now) = (Vec::new(), Timestamp::now());
        for (line, number) in String::from_utf8_lossy(&text).lines().map(str::trim).zip(1..) {
            if !line.is_empty() && !line.starts_with('#') {
                let located = |cause| Error::Input(format!("{}:{number}: {cause}", path.display()));
                signers.extend(signer(line, now).map_err(located)?);
            }
        }
        Ok(AllowedSigners(signers))
    }

    /// Who signed, by the first line that allows the key. Keys with the same principals are one
    /// auditor, unless those are a pattern.
    pub(crate) fn auditor(&self, audit: &Audit) -> Option<String> {
        let (_, principals) = self.0.iter().find(|(key, _)| *key == audit.key)?;
        Some(if principals.contains(['*', '?']) { audit.fingerprint() } else { principals.clone() })
    }
}

/// The line's key and principals, unless its options rule out an audit at this time.
fn signer(line: &str, now: Timestamp) -> Result<Option<(KeyData, String)>, String> {
    let (principals, rest) = split_unquoted(line, &[' ', '\t']);
    let (mut options, key) = match public_key(rest) {
        Some(key) => ("", key),
        None => {
            let (options, rest) = split_unquoted(rest.trim_start(), &[' ', '\t']);
            (options, public_key(rest).ok_or("expected `PRINCIPALS [OPTIONS] KEY-TYPE KEY`")?)
        }
    };
    let mut allowed = true;
    while !options.is_empty() {
        let option;
        (option, options) = split_unquoted(options, &[',']);
        let (name, value) = option.split_once('=').unwrap_or((option, ""));
        let value = unquoted(value).ok_or(format!("the value of `{name}` needs double quotes"));
        allowed &= match name.to_ascii_lowercase().as_str() {
            "namespaces" => in_pattern_list(NAMESPACE, value?),
            "valid-after" => now >= timestamp(value?)?,
            "valid-before" => now <= timestamp(value?)?,
            "cert-authority" => {
                return Err("`cert-authority` is refused; list the keys themselves".into());
            }
            _ => return Err(format!("there is no option `{name}`")),
        };
    }
    Ok(allowed.then(|| (key, unquoted(principals).unwrap_or(principals).into())))
}

fn public_key(text: &str) -> Option<KeyData> {
    let mut words = text.split_whitespace();
    let key = PublicKey::from_openssh(&format!("{} {}", words.next()?, words.next()?));
    key.ok().map(KeyData::from)
}

fn unquoted(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"')
}

/// Splits at the first separator outside double quotes.
fn split_unquoted<'a>(text: &'a str, separators: &[char]) -> (&'a str, &'a str) {
    let mut quoted = false;
    let parts = text.split_once(|character| {
        quoted ^= character == '"';
        !quoted && separators.contains(&character)
    });
    parts.unwrap_or((text, ""))
}

/// `YYYYMMDD[HHMM[SS]]` in the local time zone, or in UTC if `Z` follows.
fn timestamp(text: &str) -> Result<Timestamp, String> {
    let (digits, zone) = match text.strip_suffix(['Z', 'z']) {
        Some(digits) => (digits, TimeZone::UTC),
        None => (text, TimeZone::system()),
    };
    let time = DateTime::strptime("%Y%m%d%H%M%S", format!("{digits:0<14}"));
    let time = time.and_then(|time| zone.to_timestamp(time)).ok();
    time.filter(|_| matches!(digits.len(), 8 | 12 | 14))
        .ok_or(format!("`{text}` is not a time of the form YYYYMMDD[HHMM[SS]][Z]"))
}

/// Whether some pattern matches the name, and none that is negated by `!` does.
fn in_pattern_list(name: &str, list: &str) -> bool {
    let mut negated = list.split(',').filter_map(|pattern| pattern.strip_prefix('!'));
    list.split(',').any(|pattern| matches(name, pattern))
        && !negated.any(|pattern| matches(name, pattern))
}

/// `*` stands for any characters and `?` for one.
fn matches(name: &str, pattern: &str) -> bool {
    let name = name.as_bytes();
    // Whether the pattern so far matches the name's prefix of each length.
    let mut prefixes: Vec<_> = (0..=name.len()).map(|length| length == 0).collect();
    for symbol in pattern.bytes() {
        let extended = |length: usize| match symbol {
            b'*' => prefixes[..=length].contains(&true),
            _ => length > 0 && prefixes[length - 1] && [b'?', name[length - 1]].contains(&symbol),
        };
        prefixes = (0..=name.len()).map(extended).collect();
    }
    prefixes[name.len()]
}
