//! The hints that the search found, as source lines to paste in.

use crate::terminal;
use hoarstone_derive::Found;
use hoarstone_program::Program;
use hoarstone_syntax::{Location, Source, notation_in};
use serde::Serialize;
use std::fmt;

/// The clauses for one loop or routine.
#[derive(Serialize)]
pub struct Clauses {
    /// Of the loop from `while` to the end of its guard, or of the routine's name.
    #[serde(flatten)]
    location: Location,
    lines: Vec<String>,
}

/// In the order of the text. A loop that several claims go through gets the lines of all.
pub fn clauses(source: &Source, program: &Program, found: &[Found]) -> Vec<Clauses> {
    let mut found: Vec<_> = found.iter().collect();
    found.sort_by_key(|it| it.span);
    let of_one_place = |all: &[&Found]| {
        let (mut lines, mut decreases) = (Vec::new(), None);
        for found in all {
            let text = |&term| notation_in(program, &found.terms, term);
            for line in found.invariants.iter().map(|it| format!("invariant {}", text(it))) {
                lines.extend((!lines.contains(&line)).then_some(line));
            }
            let measure = found.measure.iter().map(text).collect::<Vec<_>>().join(", ");
            decreases = decreases.or((!measure.is_empty()).then(|| format!("decreases {measure}")));
        }
        lines.extend(decreases);
        Clauses { location: Location::new(source, Some(all[0].span)), lines }
    };
    found.chunk_by(|a, b| a.span == b.span).map(of_one_place).collect()
}

impl fmt::Display for Clauses {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Location { file, line, column, .. } = &self.location;
        let (line, column) = (line.unwrap_or(1), column.unwrap_or(1));
        writeln!(out, "{}:{line}:{column}: found", terminal::plain(file))?;
        self.lines.iter().try_for_each(|line| writeln!(out, "    {}", terminal::plain(line)))
    }
}
