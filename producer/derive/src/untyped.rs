//! Lemmas without their types, for claims that cannot provide them.
//!
//! A lemma requires the fields that it reads to be of their classes. If a claim mentions such a
//! field only in hints, its precondition does not say so, and a `use` of the lemma tells it nothing.
//! Most lemmas are true whatever the classes are, so they are then tried in that stronger form.

use hoarstone_program::{Action, Program, Source, nested_with_hints};
use hoarstone_terms::Terms;

/// The program in which the lemmas that are used like that require no types, if there are any.
pub fn with_untyped_lemmas(program: &Program) -> Option<Program> {
    let routines = program.routines.iter().map(|routine| &routine.body);
    let bodies = routines.chain(program.claims.iter().map(|claim| &claim.body));
    let used = bodies.flat_map(|body| nested_with_hints(body)).filter_map(|it| match it.action {
        Action::Use { lemma, assuming, .. } if assuming != Terms::TRUE => Some(lemma),
        _ => None,
    });
    let mut pending = Vec::from_iter(used);
    let mut untyped = (!pending.is_empty()).then(|| program.clone())?;
    let mut is_done = vec![false; program.lemmas.len()];
    while let Some(lemma) = pending.pop() {
        if !std::mem::replace(&mut is_done[lemma.0 as usize], true) {
            let requires = &mut untyped.lemmas[lemma.0 as usize].requires;
            requires.retain(|it| !matches!(it.source, Source::Model | Source::Class(..)));
            // It can no longer provide the types to the lemmas that it uses.
            let hints = nested_with_hints(&program.lemma(lemma).body);
            pending.extend(hints.filter_map(|it| match it.action {
                Action::Use { lemma, .. } => Some(lemma),
                _ => None,
            }));
        }
    }
    Some(untyped)
}
