//! The hints that the search found, as source lines to paste in.

use hoarstone_derive::Found;
use hoarstone_format::{Kind, TermId, VariableId};
use hoarstone_front_hoare::notation;
use hoarstone_program::{Program, Role};
use hoarstone_source::{Location, Sources};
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
pub fn of_all(sources: &Sources, program: &Program, found: &[Found]) -> Vec<Hints> {
    let mut found: Vec<_> = found.iter().collect();
    found.sort_by_key(|it| it.span);
    let of_one_place = |all: &[&Found]| {
        let (mut lines, mut decreases) = (Vec::new(), None);
        for found in all {
            let text = |&term| notation(program, &found.terms, term);
            let marked = |line: String, terms: &[TermId]| match hidden_global(program, found, terms)
            {
                Some(name) => format!(
                    "// {line} (rename the local `{name}`, which hides the global meant here)"
                ),
                None => line,
            };
            for line in
                found.invariants.iter().map(|it| marked(format!("invariant {}", text(it)), &[*it]))
            {
                lines.extend((!lines.contains(&line)).then_some(line));
            }
            let measure = found.measure.iter().map(text).collect::<Vec<_>>().join(", ");
            decreases = decreases.or((!measure.is_empty())
                .then(|| marked(format!("decreases {measure}"), &found.measure)));
        }
        lines.extend(decreases);
        Hints { location: Location::new(sources, all[0].span), lines }
    };
    found.chunk_by(|a, b| a.span == b.span).map(of_one_place).collect()
}

/// A global in the terms that the source cannot name at the loop.
fn hidden_global<'a>(program: &'a Program, found: &Found, terms: &[TermId]) -> Option<&'a str> {
    let name = |variable: VariableId| &*program.origins[variable.index()].name;
    let is_global = |&it: &VariableId| {
        program.role(it) == Some(Role::Declared) && program.terms[it].kind == Kind::Global
    };
    let variables = found.terms.free_variables(terms.iter().copied());
    let mut globals =
        variables.into_iter().map(|it| program.present(it)).filter(is_global).map(name);
    globals.find(|&global| found.scope.iter().any(|&local| name(local) == global))
}
