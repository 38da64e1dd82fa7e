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
mod imports;
pub mod limits;
mod notation;
mod parse;
mod refusals;
#[doc(hidden)]
pub mod token;
#[doc(hidden)]
pub mod tree;
mod wording;

pub use imports::imports;
pub use notation::notation;
#[doc(hidden)]
pub use parse::parse;

use hoarstone_format::{Correctness, TermId, VariableId};
use hoarstone_program::Program;
use hoarstone_source::{Diagnostic, Errors, Sources};
use hoarstone_terms::Terms;
use hoarstone_typed::{self as typed, FrontEnd, Hint, Refusal, Replay};

/// The language of `.hoare` files.
pub struct Hoare;

impl FrontEnd for Hoare {
    fn read(&self, sources: &Sources) -> Result<typed::Program, Vec<Diagnostic>> {
        read(sources, false).map(|(program, _)| program)
    }

    fn refusal(&self, program: &typed::Program, refusal: Refusal) -> Diagnostic {
        refusals::worded(refusal, program)
    }

    fn term(&self, program: &Program, terms: &Terms, term: TermId) -> Option<String> {
        let (text, obstacle) = notation::write(program, terms, term);
        obstacle.is_none().then_some(text)
    }

    fn hint(&self, program: &Program, terms: &Terms, hint: Hint, scope: &[VariableId]) -> String {
        wording::hint(program, terms, hint, scope)
    }

    fn replay(&self, replay: &Replay) -> Option<String> {
        wording::replay(replay)
    }
}

/// [`FrontEnd::compile`], for a caller that has only this language.
///
/// # Errors
///
/// All syntax errors or, if there are none, all other errors, in the order of the text.
pub fn compile(
    sources: &Sources,
    correctness: Option<Correctness>,
) -> Result<Program, Vec<Diagnostic>> {
    Hoare.compile(sources, correctness)
}

/// All that is made of sources with no error.
pub struct Translation {
    pub typed: typed::Program,
    pub program: Program,
    /// About the text, such as statements that no run reaches.
    pub warnings: Vec<Diagnostic>,
}

/// Like [`compile`], with what else is found on the way.
///
/// # Errors
///
/// As for [`compile`].
pub fn translate(
    sources: &Sources,
    correctness: Option<Correctness>,
) -> Result<Translation, Vec<Diagnostic>> {
    lowered(read(sources, false)?, correctness)
}

/// Like [`translate`], for the library of collections. It alone may declare `type T;` and
/// `datatype Set = SetOf(items: List) by members;`, and apply `size`.
///
/// # Errors
///
/// As for [`compile`].
pub fn translate_library(sources: &Sources) -> Result<Translation, Vec<Diagnostic>> {
    lowered(read(sources, true)?, None)
}

fn read(
    sources: &Sources,
    is_library: bool,
) -> Result<(typed::Program, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut errors = Errors::default();
    let files = sources.iter().map(|source| {
        let (file, found) = parse(source);
        errors.extend(found.into_iter().chain(imports::unread(&file, sources)));
        file
    });
    let files: Vec<_> = files.collect();
    // The names of a declaration with a syntax error would be reported as unknown at each use.
    check::check(&errors.or(files)?, is_library)
}

fn lowered(
    (typed, warnings): (typed::Program, Vec<Diagnostic>),
    correctness: Option<Correctness>,
) -> Result<Translation, Vec<Diagnostic>> {
    match typed::lower(&typed, correctness.unwrap_or(typed.correctness)) {
        Ok(program) => Ok(Translation { typed, program, warnings }),
        Err(refusals) => {
            let mut errors = Errors::default();
            errors.extend(refusals.into_iter().map(|refusal| refusals::worded(refusal, &typed)));
            Err(errors.into_list())
        }
    }
}
