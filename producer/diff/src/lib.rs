//! What changed between two statements, claim by claim. `docs/diff.md` gives the rules.
//!
//! The terms of the core statements decide what changed. The readable form only shows it.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod classes;
mod lines;
mod matching;
mod suffixes;
mod version;

pub use lines::{Edit, Form};
pub use version::{Category, Name, Version};

use matching::Matching;
use std::collections::{BTreeMap, BTreeSet};
use suffixes::Renamings;

#[derive(Debug, Default)]
pub struct Difference {
    /// Whether the statements are one, and their claims speak of the same classes.
    pub is_same: bool,
    /// The claims of either statement, by name.
    pub claims: BTreeMap<String, Fate>,
    /// The readable form of all that changed, and the core form of what that does not show.
    pub edits: Vec<Edit>,
    /// Every change of the core statement.
    pub core_edits: Vec<Edit>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Fate {
    Added,
    Removed,
    /// These differ, among the claim itself and all that it rests on.
    Changed(BTreeSet<Name>),
    /// It is the same, once these things have their new names.
    Untouched(BTreeMap<Name, String>),
}

pub fn compare(old: &Version, new: &Version) -> Difference {
    let (old_claims, new_claims) = (old.claims(), new.claims());
    let mut matchings = BTreeMap::new();
    for (&name, &before) in &old_claims {
        matchings.extend(
            new_claims.get(name).map(|&after| (name, Matching::of([old, new], [before, after]))),
        );
    }
    let renamings = Renamings::of(old, new, matchings.values().flat_map(Matching::public_names));
    let mut claims = BTreeMap::from_iter(new_claims.keys().map(|&it| (it.into(), Fate::Added)));
    claims.extend(old_claims.keys().map(|&name| (name.into(), Fate::Removed)));
    let (mut matched, mut differing) = (BTreeSet::new(), BTreeSet::new());
    for (&name, matching) in &matchings {
        let (mut causes, mut renamed) = (matching.differing(), BTreeMap::new());
        for (before, after) in matching.public_names().filter(|it| it.0.name != it.1) {
            if renamings.explains(&before, after) {
                renamed.insert(before, after.into());
            } else {
                causes.extend(matching.users_of(&before));
            }
        }
        matched.extend(matching.old_names());
        differing.extend(causes.iter().cloned());
        let fate = if causes.is_empty() { Fate::Untouched(renamed) } else { Fate::Changed(causes) };
        claims.insert(name.into(), fate);
    }
    // With equal digests, a claim has changed only if a class that it names is another.
    let is_same = old.digest() == new.digest() && differing.is_empty();
    if is_same {
        return Difference { is_same, claims, ..Difference::default() };
    }
    let core_edits = lines::core_edits(old, new);
    let edits = lines::edits(old, new, &core_edits, &(&matched - &differing));
    Difference { is_same, claims, edits, core_edits }
}
