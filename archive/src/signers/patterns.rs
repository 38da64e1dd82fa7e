//! OpenSSH's pattern lists, such as `*@example.org,!guest@*`.
//!
//! In a pattern, `*` stands for any bytes and `?` for one. A list admits a name if one of its
//! patterns matches it and none of those that begin with `!` does.
//!
//! To warn of a line that admits nobody, one must ask whether any name at all is in a list.
//! A pattern is a small automaton, so that is a search through the states of all patterns at once.

use std::collections::BTreeSet;

/// The search is exponential at worst. Past this many states, the list is taken to admit nobody.
const MOST_STATES: usize = 10_000;

pub struct PatternList {
    included: Vec<String>,
    excluded: Vec<String>,
}

impl PatternList {
    pub fn new(list: &str) -> PatternList {
        let included = list.split(',').filter(|it| !it.starts_with('!')).map(String::from);
        let excluded = list.split(',').filter_map(|it| it.strip_prefix('!')).map(String::from);
        PatternList { included: included.collect(), excluded: excluded.collect() }
    }

    /// Drops what cannot be seen around each name, so that `"a, b"` and `b` share a principal.
    pub fn of_principals(list: &str) -> PatternList {
        let mut list = PatternList::new(list);
        for pattern in &mut list.included {
            *pattern = crate::text::trimmed(pattern).into();
        }
        list
    }

    pub fn admits(&self, name: &str) -> bool {
        let matches = |pattern: &String| {
            name.bytes().fold(Progress::new(pattern), |so_far, byte| so_far.after(byte)).is_match()
        };
        !name.is_empty() && self.included.iter().any(matches) && !self.excluded.iter().any(matches)
    }

    /// The names that the list spells out and admits.
    pub fn plain_names(&self) -> impl Iterator<Item = &String> {
        self.included.iter().filter(|name| is_plain(name) && self.admits(name))
    }

    /// True only if some name is known to be in the list.
    pub fn admits_some_name(&self) -> bool {
        self.included.iter().any(|pattern| self.admits_a_match_of(pattern))
    }

    fn admits_a_match_of(&self, pattern: &String) -> bool {
        if is_plain(pattern) {
            return self.admits(pattern);
        }
        let all = Vec::from_iter([pattern].into_iter().chain(&self.excluded));
        // The bytes that no pattern mentions all behave alike. 0xFF, which is not UTF-8, is one.
        let bytes = BTreeSet::from_iter(all.iter().flat_map(|it| it.bytes()).chain([0xFF]));
        let mut pending = vec![Vec::from_iter(all.into_iter().map(|it| Progress::new(it)))];
        let mut seen = BTreeSet::new();
        while let Some(state) = pending.pop() {
            for &byte in &bytes {
                let next = Vec::from_iter(state.iter().map(|progress| progress.after(byte)));
                if next[0].is_match() && !next[1..].iter().any(Progress::is_match) {
                    return true;
                }
                if !next[0].rests.is_empty() && seen.insert(next.clone()) {
                    pending.push(next);
                }
            }
            if seen.len() > MOST_STATES {
                break;
            }
        }
        false
    }
}

fn is_plain(pattern: &str) -> bool {
    !pattern.contains(['*', '?'])
}

/// How far a pattern has got on the bytes read so far.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Progress<'a> {
    /// The ends of the pattern, any of which may match the rest of the name.
    rests: BTreeSet<&'a [u8]>,
}

impl<'a> Progress<'a> {
    fn new(pattern: &'a str) -> Progress<'a> {
        let mut progress = Progress::default();
        progress.add(pattern.as_bytes());
        progress
    }

    fn add(&mut self, mut rest: &'a [u8]) {
        // A `*` may also stand for nothing.
        while self.rests.insert(rest)
            && let [b'*', tail @ ..] = rest
        {
            rest = tail;
        }
    }

    fn after(&self, byte: u8) -> Progress<'a> {
        let mut next = Progress::default();
        for &rest in &self.rests {
            match rest {
                [b'*', ..] => next.add(rest),
                [first, tail @ ..] if *first == b'?' || *first == byte => next.add(tail),
                _ => {}
            }
        }
        next
    }

    fn is_match(&self) -> bool {
        self.rests.contains(&[][..])
    }
}
