//! Formulas about the part of a sequence that a loop has passed, and the part that is left.
//!
//! From the goal `r = reversed(s)` and the counter `i`, it guesses `r = reversed(s[..i])` and
//! `reversed(s[i..]) + r = reversed(s)`.

use super::equations::remaining;
use crate::collections::{is_sequence, operate, slices};
use crate::formulas::{replaced, subterms};
use crate::{Set, site::Site};
use hoarstone_format::{Operator, TermId};
use hoarstone_terms::{Operation, Terms};

const MOST_SEQUENCES: usize = 4;

/// The formula with a slice at a counter in place of one of its sequences.
pub(super) fn sliced(
    terms: &mut Terms,
    site: &Site,
    counters: &[TermId],
    formula: TermId,
) -> Vec<TermId> {
    let is_whole = |it| is_sequence(terms, terms.sort(it)) && terms.loose(it) == 0;
    let mut sequences = subterms(terms, [formula], is_whole);
    // Those that the loop only reads come first.
    sequences.sort_by_key(|&it| site.moves(terms, it));
    let mut variants = Vec::new();
    for &sequence in sequences.iter().take(MOST_SEQUENCES) {
        for &counter in counters {
            for part in slices(terms, sequence, counter) {
                variants.push(replaced(terms, formula, sequence, part));
            }
        }
    }
    variants
}

/// For a goal that a changed collection is some whole: that the two make it up with what is left.
pub(super) fn remainders(
    terms: &mut Terms,
    site: &Site,
    counters: &[TermId],
    goals: &Set<TermId>,
) -> Vec<TermId> {
    let sides = goals.iter().filter_map(|&goal| terms.as_binary(Operator::Equal, goal));
    let is_gathered = |&[part, whole]: &[TermId; 2]| {
        terms.collection(terms.sort(part)).is_some()
            && site.moves(terms, part)
            && !site.moves(terms, whole)
    };
    let mut equations = Vec::new();
    for [part, whole] in
        Vec::from_iter(sides.flat_map(|[a, b]| [[a, b], [b, a]]).filter(is_gathered))
    {
        let mut rests = remaining(terms, site, whole);
        rests.extend(site.changed.iter().filter(|&&it| site.start(terms, it) == Some(whole)));
        rests.extend(sliced(terms, site, counters, whole));
        for rest in rests {
            for operands in [[part, rest], [rest, part]] {
                let joined = operate(terms, Operation::Plus, &operands);
                equations.extend(joined.map(|joined| terms.equal(joined, whole)));
            }
        }
    }
    equations
}
