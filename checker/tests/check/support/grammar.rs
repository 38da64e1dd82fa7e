//! Random text from a grammar.

use fastrand::Rng;
use std::collections::BTreeMap;

/// Each nonterminal is one letter, with its alternatives. Those before `;;` do not recur.
pub type Grammar<'a> = &'a [(char, &'a str)];

/// Replaces each `$X` with a random phrase of the nonterminal `X`, at most this deep.
///
/// `$X1` is the same phrase wherever it stands, but for an occasional slip.
pub fn fill(template: &str, grammar: Grammar, depth: usize, rng: &mut Rng) -> String {
    let (mut parts, mut chosen) = (template.split('$'), BTreeMap::new());
    let mut text = parts.next().unwrap().to_string();
    let slips = rng.bool();
    for part in parts {
        let letter = part.chars().next().unwrap();
        let (_, alternatives) = grammar.iter().find(|rule| rule.0 == letter).unwrap();
        let usable = alternatives.split(";;").take(depth + 1).flat_map(|group| group.split('|'));
        let alternative = rng.choice(Vec::from_iter(usable)).unwrap().trim();
        let fresh = fill(alternative, grammar, rng.usize(..depth.max(1)), rng);
        let numbered = part[1..].starts_with(|c: char| c.is_ascii_digit());
        let (name, rest) = part.split_at(1 + usize::from(numbered));
        let keeps = numbered && !(slips && rng.u8(..8) == 0);
        text += if keeps { chosen.entry(name).or_insert(fresh) } else { &fresh };
        text += rest;
    }
    text
}
