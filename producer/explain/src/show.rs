//! Short text for states and terms, with nothing that the source cannot name.

use crate::case::Case;
use hoarstone_format::{TermId, VariableId};
use hoarstone_program::{Program, Role};
use hoarstone_run::{Sample, describe};
use hoarstone_terms::Terms;

pub const MOST_FACTS: usize = 16;
/// In characters.
const LONGEST: usize = 160;
const HIGHEST_TERM: u32 = 30;

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.into(),
    }
}

/// A list of facts, in which variables that hold one object are joined: `y = z = #1`.
pub fn facts(facts: &[String]) -> String {
    let mut joined: Vec<String> = Vec::new();
    let alias = |fact: &str| {
        let (names, value) = fact.rsplit_once(" = ")?;
        (value.starts_with('#') && !names.contains(['.', '[', '(']))
            .then(|| (names.to_string(), value.to_string()))
    };
    for fact in facts.iter().take(MOST_FACTS) {
        let same = alias(fact).and_then(|(_, value)| {
            joined
                .iter_mut()
                .find_map(|other| Some((alias(other).filter(|it| it.1 == value)?.0, other)))
        });
        match same {
            Some((names, other)) => *other = format!("{names} = {fact}"),
            None => joined.push(shortened(fact)),
        }
    }
    joined.extend(
        (facts.len() > MOST_FACTS).then(|| format!("and {} more", facts.len() - MOST_FACTS)),
    );
    joined.join(", ")
}

/// A sample's facts, those of simple variables first. If not all can be shown, the variables with
/// the most facts come last.
pub fn state(program: &Program, sample: &Sample) -> Vec<String> {
    let state = sample.state(&program.terms);
    let mut variables: Vec<_> = state.iter().map(|(variable, _)| variable).collect();
    variables.sort_by_key(|&variable| !program.terms[variable].sort.is_basic());
    let mut facts: Vec<_> =
        variables.into_iter().map(|it| describe(program, &state, [it])).collect();
    if facts.iter().map(Vec::len).sum::<usize>() > MOST_FACTS {
        facts.sort_by_key(Vec::len);
    }
    facts.concat()
}

/// None for a variable of the translation's own. The elements of all arrays are `*[..]`.
pub fn name(program: &Program, variable: VariableId) -> Option<String> {
    let origin = program.origins.get(variable.index())?;
    match origin.role {
        Role::Internal => None,
        Role::Elements => Some("*[..]".into()),
        _ => Some(origin.name.clone()),
    }
}

/// None for a term that is huge, or that the source cannot write.
pub fn term(case: &Case, terms: &Terms, term: TermId) -> Option<String> {
    if terms.height(term) > HIGHEST_TERM {
        return None;
    }
    case.front_end.term(case.program, terms, term).map(|text| shortened(&text))
}
