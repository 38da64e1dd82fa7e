//! The front end for Hoarstone's own language, which `docs/language.md` describes.
//!
//! The text of a `.hoare` file becomes tokens, then a syntax tree, and then a typed program, which
//! `hoarstone-typed` translates into a core program. In the other direction, [`notation`] writes a
//! term of the core program as the user would.
//!
//! ```
//! use hoarstone_front_hoare::{compile, notation};
//! use hoarstone_source::Source;
//!
//! let text = "var x: int; theorem grows: { x > 0 } x := x + 1 { x > 1 }";
//! let program = compile(&Source::new("grows.hoare", text).into(), None).unwrap();
//! let postcondition = program.claims[0].ensures[0].term;
//! assert_eq!(notation(&program, &program.terms, postcondition), "1 < x");
//! ```
//!
//! The deepest programs that the [`limits`] allow need a stack of
//! [`hoarstone_program::STACK_BYTES`].
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod check;
pub mod limits;
mod notation;
mod parse;
mod refusals;
#[doc(hidden)]
pub mod token;
#[doc(hidden)]
pub mod tree;

pub use notation::notation;
#[doc(hidden)]
pub use parse::parse;

use hoarstone_format::Correctness;
use hoarstone_program::Program;
use hoarstone_source::{Diagnostic, Errors, Sources};

/// Reads the main file as a typed program.
///
/// # Errors
///
/// All syntax errors or, if there are none, all other errors, in the order of the text.
pub fn read(sources: &Sources) -> Result<hoarstone_typed::Program, Vec<Diagnostic>> {
    let (file, errors) = parse(sources.main());
    // The names of a declaration with a syntax error would be reported as unknown at each use.
    if errors.is_empty() { check::check(&file) } else { Err(errors) }
}

/// Translates the main file. `correctness` overrides the one that the file asks for.
///
/// # Errors
///
/// Those of [`read`], or else the reasons for which the program has no translation.
pub fn compile(
    sources: &Sources,
    correctness: Option<Correctness>,
) -> Result<Program, Vec<Diagnostic>> {
    let typed = read(sources)?;
    hoarstone_typed::lower(&typed, correctness.unwrap_or(typed.correctness)).map_err(|refusals| {
        let mut errors = Errors::default();
        errors.extend(refusals.into_iter().map(|refusal| refusals::worded(refusal, &typed)));
        errors.into_list()
    })
}
