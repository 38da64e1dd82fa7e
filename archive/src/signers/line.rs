//! One line of an allowed-signers file: `PRINCIPALS [OPTIONS] KEY-TYPE KEY [COMMENT]`.

use super::patterns::PatternList;
use crate::audit::NAMESPACE;
use jiff::{SignedDuration, Timestamp, civil::DateTime, tz::TimeZone};
use ssh_key::{Certificate, PublicKey, public::KeyData};
use std::ops::RangeInclusive;

const BLANKS: [char; 2] = [' ', '\t'];
const OPTIONS: [&str; 4] = ["cert-authority", "namespaces", "valid-after", "valid-before"];

pub struct Line {
    pub principals: PatternList,
    /// The principals as they are written.
    pub name: String,
    pub key: KeyData,
    pub standing: Standing,
    /// When the key is valid, in seconds since 1970.
    pub validity: RangeInclusive<i64>,
}

/// Whether a line lets its key sign an audit now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Allowed,
    /// Its options rule out this time, or the namespace of audits.
    Excluded,
    /// Its key signs other keys.
    Authority,
    /// It names nobody, for this reason.
    Mistaken(&'static str),
}

impl Line {
    pub fn parse(text: &str, now: Timestamp) -> Result<Line, String> {
        let (principals, rest) = split_principals(text)?;
        let (options, key) = match public_key(rest) {
            Some(key) => ("", key),
            None => {
                let (options, rest) = split_unquoted(rest, &BLANKS);
                let key = rest.and_then(public_key);
                (options, key.ok_or("expected `PRINCIPALS [OPTIONS] KEY-TYPE KEY`")?)
            }
        };
        let (mut standing, validity) = apply_options(options, now)?;
        let is_option =
            principals.split(',').any(is_option) || text[..text.len() - rest.len()].contains("=\"");
        let (name, principals) = (principals.clone(), PatternList::of_principals(&principals));
        if is_option {
            standing = Standing::Mistaken(
                "this line admits nobody: an option stands where the principals belong",
            );
        } else if !principals.admits_some_name() {
            standing =
                Standing::Mistaken("this line admits nobody: no name matches its principals");
        }
        Ok(Line { principals, name, key, standing, validity })
    }
}

/// The key itself, also where this is an OpenSSH certificate of it.
pub fn plain(key: &KeyData) -> &KeyData {
    match key {
        KeyData::Certificate(certificate) => certificate.public_key(),
        key => key,
    }
}

/// The first field, without its quotes, and the rest. As in OpenSSH, a quote may open anywhere in
/// the field, and the field ends where the quote closes.
fn split_principals(text: &str) -> Result<(String, &str), &'static str> {
    let (plain, rest) = text.split_at(text.find([' ', '\t', '"']).unwrap_or(text.len()));
    let (quoted, rest) = match rest.strip_prefix('"') {
        Some(rest) => rest.split_once('"').ok_or("a double quote is not closed")?,
        None => ("", rest),
    };
    Ok((format!("{plain}{quoted}"), rest.trim_start_matches(BLANKS)))
}

fn is_option(word: &str) -> bool {
    let name = word.split_once('=').map(|(name, _)| name);
    word.eq_ignore_ascii_case("cert-authority")
        || name.is_some_and(|name| OPTIONS.iter().any(|it| name.eq_ignore_ascii_case(it)))
}

pub fn public_key(text: &str) -> Option<KeyData> {
    let mut words = text.split_ascii_whitespace();
    // OpenSSH also takes the name of a kind of signature for the kind of key that makes it.
    let kind = words.next()?.replace("rsa-sha2-256", "ssh-rsa").replace("rsa-sha2-512", "ssh-rsa");
    let text = format!("{} {}", kind.replace("webauthn-sk-", "sk-"), words.next()?);
    match Certificate::from_openssh(&text) {
        Ok(certificate) => Some(KeyData::Certificate(certificate.into())),
        Err(_) => PublicKey::from_openssh(&text).ok().map(KeyData::from),
    }
}

fn apply_options(options: &str, now: Timestamp) -> Result<(Standing, RangeInclusive<i64>), String> {
    if options.ends_with(',') {
        return Err("the options end in a comma; no space may stand between two of them".into());
    }
    let (mut seen, mut allowed, mut is_authority) = (Vec::new(), true, false);
    let (mut rest, mut first, mut last) = (Some(options), i64::MIN, i64::MAX);
    while let Some(options) = rest {
        let option;
        (option, rest) = split_unquoted(options, &[',']);
        if option.is_empty() || option.eq_ignore_ascii_case("cert-authority") {
            is_authority |= !option.is_empty();
            continue;
        }
        let (name, value) = option.split_once('=').unwrap_or((option, ""));
        let name = name.to_ascii_lowercase();
        let value = unquoted(value).ok_or(format!("the value of `{name}` needs double quotes"));
        match name.as_str() {
            _ if seen.contains(&name) => return Err(format!("`{name}` is given twice")),
            "namespaces" => allowed = PatternList::new(&value?).admits(NAMESPACE),
            "valid-after" => first = seconds(&value?)?,
            "valid-before" => last = seconds(&value?)?,
            _ => return Err(format!("there is no option `{option}`")),
        }
        seen.push(name);
    }
    let standing = match (is_authority, allowed && (first..=last).contains(&now.as_second())) {
        (true, _) => Standing::Authority,
        (false, true) => Standing::Allowed,
        (false, false) => Standing::Excluded,
    };
    Ok((standing, first..=last))
}

/// What stands between a pair of double quotes, within which `\"` is a quote.
fn unquoted(text: &str) -> Option<String> {
    let inner = text.strip_prefix('"')?.strip_suffix('"')?;
    let is_one_string = !inner.replace("\\\"", "").contains('"') && !inner.ends_with('\\');
    is_one_string.then(|| inner.replace("\\\"", "\""))
}

/// The text before the first separator outside double quotes, and the text after it, if any.
fn split_unquoted<'a>(text: &'a str, separators: &[char]) -> (&'a str, Option<&'a str>) {
    let (mut quoted, mut escaped) = (false, false);
    let parts = text.split_once(|character| {
        quoted ^= character == '"' && !escaped;
        escaped = character == '\\';
        !quoted && separators.contains(&character)
    });
    parts.map_or((text, None), |(first, rest)| (first, Some(rest)))
}

/// Reads `YYYYMMDD[HHMM[SS]]` as seconds since 1970. It is local time unless `Z` or `UTC` follows.
fn seconds(text: &str) -> Result<i64, String> {
    let upper = text.to_ascii_uppercase();
    let (digits, zone) = match upper.strip_suffix('Z').or(upper.strip_suffix("UTC")) {
        Some(digits) => (digits, TimeZone::UTC),
        None => (upper.as_str(), TimeZone::system()),
    };
    let (start, later) = civil_time(digits)
        .ok_or(format!("`{text}` is not a time of the form YYYYMMDD[HHMM[SS]][Z]"))?;
    // The last days of the year 9999 are past the library's range, and as good as never.
    let time = start.checked_add(later).and_then(|time| zone.to_timestamp(time));
    let seconds = time.map_or(i64::MAX, Timestamp::as_second);
    (seconds > 0).then_some(seconds).ok_or(format!("`{text}` is not a time after 1970 began"))
}

/// A time on the first of the month, and how much later the given time is. That way, as in
/// OpenSSH, 31 April is 1 May, and a leap second belongs to the next minute.
fn civil_time(digits: &str) -> Option<(DateTime, SignedDuration)> {
    if !matches!(digits.len(), 8 | 12 | 14) || !digits.bytes().all(|it| it.is_ascii_digit()) {
        return None;
    }
    let digits = format!("{digits:0<14}");
    let part = |at: usize| digits[at..at + 2].parse::<i8>().ok();
    let start = DateTime::new(digits[..4].parse().ok()?, part(4)?, 1, part(8)?, part(10)?, 0, 0);
    let day = part(6).filter(|day| (1..=31).contains(day))?;
    let second = part(12).filter(|&second| second <= 61)?;
    let later = SignedDuration::from_secs(i64::from(day - 1) * 86_400 + i64::from(second));
    Some((start.ok()?, later))
}
