//! The library of collections: the definitions of sequences, sets, multisets and maps, and their laws.
//!
//! `collections.hoare` states and proves them once, for two type parameters, and `collections.proved`
//! holds the result. [`link`] adds to a program what it needs of that, with its own sorts in place
//! of the parameters. `docs/collections.md` says more.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod definitions;
mod laws;
mod names;
mod stored;

pub use stored::{Law, Needs, Stored, Table};

use definitions::Linker;
use hoarstone_program::Program;

/// Completes a program whose collections and their operations are only declared.
pub fn link(program: &mut Program) {
    if program.terms.datatypes().iter().any(|datatype| datatype.collection.is_some()) {
        laws::add_laws(Linker::new(program, Stored::built_in()));
    }
}
