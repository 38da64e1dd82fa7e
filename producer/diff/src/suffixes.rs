//! Where two things want the name `x`, the translation calls one of them `x_2`. So a new thing can
//! shift the names of others. But an author may write `x_2` too, and mean another variable by it.

use crate::lines::core_parts;
use crate::{Category, Name, Version};
use std::collections::{BTreeMap, BTreeSet};

/// The name without its suffix, and the suffix, which is 1 if there is none.
pub fn split(name: &str) -> (&str, u32) {
    let suffixed = name.rsplit_once('_').and_then(|(stem, digits)| {
        let number = digits.parse().ok().filter(|&it| it > 1 && !digits.starts_with('0'))?;
        Some((stem, number))
    });
    suffixed.unwrap_or((name, 1))
}

/// How all claims together pair the names of the two statements.
pub struct Renamings {
    /// For each stem, the old and the new suffixes.
    suffixes: BTreeMap<(Category, String), BTreeSet<[u32; 2]>>,
    declared: [BTreeSet<Name>; 2],
}

impl Renamings {
    pub fn of<'a>(
        old: &Version,
        new: &Version,
        pairs: impl Iterator<Item = (Name, &'a str)>,
    ) -> Renamings {
        let mut suffixes = BTreeMap::<_, BTreeSet<_>>::new();
        for (before, after) in pairs {
            let (stem, suffix) = split(&before.name);
            let of_stem = suffixes.entry((before.category, stem.into())).or_default();
            of_stem.insert([suffix, split(after).1]);
        }
        Renamings { suffixes, declared: [old, new].map(|it| core_parts(it).into_keys().collect()) }
    }

    /// Whether a clash of names accounts for the new name: something holds the name without the
    /// suffix, all claims agree on the renaming, and it keeps the order of the suffixes.
    pub fn explains(&self, before: &Name, after: &str) -> bool {
        let (category, (stem, from), to) = (before.category, split(&before.name), split(after).1);
        let is_taken = |declared: &BTreeSet<Name>| {
            let names = [stem, stem.strip_prefix("old_").unwrap_or(stem)];
            names.iter().any(|&name| declared.contains(&Name { category, name: name.into() }))
        };
        let mut others = self.suffixes[&(category, stem.into())].iter();
        [from, to].iter().zip(&self.declared).all(|(&suffix, all)| suffix == 1 || is_taken(all))
            && others.all(|[old, new]| old.cmp(&from) == new.cmp(&to))
    }
}
