//! Allowed-signers files, as ssh-keygen(1) describes them, and the persons that they name.
//!
//! Lines that share a key or a name are one person, so these three lines name only one:
//!
//! ```text
//! alice,alice@work  ssh-ed25519 KEY1
//! alice             ssh-ed25519 KEY2
//! a.smith           ssh-ed25519 KEY2
//! ```
//!
//! A pattern such as `*@work` names nobody in particular, so it joins no lines.

mod line;
mod patterns;
mod revocations;

pub use revocations::Revocations;

use crate::{Audit, Error, text};
use jiff::Timestamp;
use line::{Line, Standing, plain};
use petgraph::unionfind::UnionFind;
use ssh_key::public::KeyData;
use std::{collections::HashMap, fmt, hash::Hash, ops::RangeInclusive, path::Path};

/// The keys that may sign audits now, and whose they are.
#[derive(Debug)]
pub struct AllowedSigners {
    /// One for each line that allows the key.
    owners: HashMap<KeyData, Vec<Auditor>>,
    pub revoked: Revocations,
    /// Messages about what lets nobody sign, though its author probably meant it to.
    pub warnings: Vec<String>,
}

/// The owner of a key, as one line gives it.
#[derive(Debug)]
pub struct Auditor {
    /// The line's principals.
    pub name: String,
    pub(crate) person: Person,
    validity: RangeInclusive<i64>,
}

/// Why an audit with a good signature does not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    NotAllowed,
    Revoked,
    Misdated,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Refusal::NotAllowed => "the key is not allowed",
            Refusal::Revoked => "the key is revoked",
            Refusal::Misdated => "the key was not valid at the audit's date",
        })
    }
}

/// Stands for a group of lines that may all be about the same person.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Person(usize);

impl AllowedSigners {
    /// Like `ssh-keygen -Y verify`, judges a key's validity at the present time: a date in the
    /// audit would be only the word of the key's holder.
    pub fn read(path: &Path) -> Result<AllowedSigners, Error> {
        let (mut lines, mut warnings, now) = (Vec::new(), Vec::new(), Timestamp::now());
        let mut authority = None;
        for (text, number) in text::read_lines(path)?.iter().zip(1..) {
            if text.is_empty() || text.starts_with('#') {
                continue;
            }
            let located = |cause: &str| format!("{}:{number}: {cause}", path.display());
            let line = Line::parse(text, now).map_err(|cause| Error::Input(located(&cause)))?;
            match line.standing {
                // An authority vouches for many persons, so it must not join their lines.
                Standing::Authority => {
                    warnings.push(located(NO_AUTHORITIES));
                    authority.get_or_insert(number);
                    continue;
                }
                Standing::Mistaken(cause) => warnings.push(located(cause)),
                Standing::Allowed | Standing::Excluded => {}
            }
            lines.push(line);
        }
        if let Some(number) = authority.filter(|_| lines.is_empty()) {
            return Err(Error::Input(format!("{}:{number}: {NO_AUTHORITIES}", path.display())));
        }
        if lines.is_empty() {
            warnings.push(format!("{}: the file lists no key", path.display()));
        }
        let persons = persons(&lines);
        let allowed =
            lines.into_iter().zip(persons).filter(|it| it.0.standing == Standing::Allowed);
        let mut owners = HashMap::<_, Vec<_>>::new();
        for (Line { key, name, validity, .. }, person) in allowed {
            owners.entry(key).or_default().push(Auditor { name, person, validity });
        }
        Ok(AllowedSigners { owners, revoked: Revocations::default(), warnings })
    }

    /// Who signed the audit, if it counts. Its date can speak only against it.
    pub(crate) fn auditor(&self, audit: &Audit) -> Result<&Auditor, Refusal> {
        if self.revoked.contains(&audit.key) {
            return Err(Refusal::Revoked);
        }
        let fits = |it: &&Auditor| audit.date.is_none_or(|at| it.validity.contains(&at.seconds()));
        let lines = self.owners.get(&audit.key).ok_or(Refusal::NotAllowed)?;
        lines.iter().find(fits).ok_or(Refusal::Misdated)
    }
}

const NO_AUTHORITIES: &str = "a `cert-authority` line admits no auditor; list the keys themselves";

/// The person of each line. A line that has expired, or is for another namespace, still says
/// whose its key is, so it joins others like any line.
fn persons(lines: &[Line]) -> Vec<Person> {
    let mut groups = UnionFind::new(lines.len());
    join_equal(&mut groups, lines.iter().map(|line| [plain(&line.key)]));
    join_equal(&mut groups, lines.iter().map(|line| line.principals.plain_names()));
    groups.into_labeling().into_iter().map(Person).collect()
}

/// Takes some values for each line, and joins the lines that have a value in common.
fn join_equal<T: Eq + Hash>(
    groups: &mut UnionFind<usize>,
    values: impl Iterator<Item = impl IntoIterator<Item = T>>,
) {
    let mut first_line = HashMap::new();
    for (line, values) in values.enumerate() {
        for value in values {
            groups.union(line, *first_line.entry(value).or_insert(line));
        }
    }
}
