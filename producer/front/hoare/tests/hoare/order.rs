//! The same declarations in another order. The tests of the command use this too.

use hoarstone_front_hoare::tree::{Declaration, Item};
use hoarstone_source::{Source, Span};

/// The text of the declarations, and of the members of classes, in reverse order. Invariants are
/// the clauses of one formula, so they keep theirs.
pub fn reversed(source: &Source, declarations: &[Declaration]) -> String {
    let whole = |declaration: &Declaration| format!("{}\n", source.slice(declaration.span));
    let text = |declaration: &Declaration| match &declaration.item {
        Item::Class(class) => {
            let Some(first) = class.members.first() else { return whole(declaration) };
            let header = source.slice(Span { end: first.span.start, ..declaration.span });
            format!("{header}{} end\n", reversed(source, &class.members))
        }
        _ => whole(declaration),
    };
    let (invariants, others): (Vec<_>, Vec<_>) =
        declarations.iter().partition(|it| matches!(it.item, Item::Invariant(_)));
    others.into_iter().rev().chain(invariants).map(text).collect()
}
