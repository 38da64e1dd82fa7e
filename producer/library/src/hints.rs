//! The hints that the search found, as source lines to paste in.

use hoarstone_derive::Found;
use hoarstone_program::Program;
use hoarstone_source::{Location, Sources};
use hoarstone_typed::{FrontEnd, Hint};
use serde::Serialize;

/// The clauses for one loop or routine.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Hints {
    /// Of the loop from `while` to the end of its guard, or of the routine's name.
    #[serde(flatten)]
    pub location: Location,
    pub lines: Vec<String>,
}

/// In the order of the text. A loop that several claims go through gets the lines of all.
pub fn of_all(
    front_end: &dyn FrontEnd,
    sources: &Sources,
    program: &Program,
    found: &[Found],
) -> Vec<Hints> {
    let mut found: Vec<_> = found.iter().collect();
    found.sort_by_key(|it| it.span);
    let of_one_place = |all: &[&Found]| {
        let (mut lines, mut decreases) = (Vec::new(), None);
        for found in all {
            let worded = |hint| front_end.hint(program, &found.terms, hint, &found.scope);
            for line in found.invariants.iter().map(|&formula| worded(Hint::Invariant(formula))) {
                lines.extend((!lines.contains(&line)).then_some(line));
            }
            if decreases.is_none() && !found.measure.is_empty() {
                decreases = Some(worded(Hint::Measure(&found.measure)));
            }
        }
        lines.extend(decreases);
        Hints { location: Location::new(sources, all[0].span), lines }
    };
    found.chunk_by(|a, b| a.span == b.span).map(of_one_place).collect()
}
