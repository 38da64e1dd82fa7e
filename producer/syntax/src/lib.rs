//! Reads Hoarstone source text and translates it into a core program.
//!
//! Bytes become a [`Source`], then tokens, a syntax tree, a typed program and at last a
//! [`Program`]. `docs/language.md` describes the language and its translation. The deepest
//! programs that the [`limits`] allow need a stack of [`hoarstone_program::STACK_BYTES`].
//!
//! Internal to the `hoarstone` command: this interface may change in any release.
#![expect(clippy::result_large_err, reason = "a file is decoded once, and fails at most once")]

mod check;
mod diagnostic;
pub mod limits;
mod lower;
mod notation;
mod parse;
mod render;
mod source;
#[doc(hidden)]
pub mod token;
#[doc(hidden)]
pub mod tree;
mod typed;

pub use diagnostic::{Diagnostic, Evidence, Located, Location, Related, Severity, counted};
pub use notation::notation;
#[doc(hidden)]
pub use parse::parse;
pub use source::Source;

use hoarstone_format::Correctness;
use hoarstone_program::Program;

/// Translates a source file. `correctness` overrides the one that the file asks for.
///
/// # Errors
///
/// The first syntax error, or else all other errors in the order of the text.
pub fn compile(
    source: &Source,
    correctness: Option<Correctness>,
) -> Result<Program, Vec<Diagnostic>> {
    let typed = check::check(&parse(source).map_err(|error| vec![error])?)?;
    lower::lower(&typed, correctness.unwrap_or(typed.correctness))
}
