//! What a language must provide to be proved.
//!
//! A front end reads sources into a typed program, and words in its own notation what goes back to
//! the user: terms, found hints, and how to replay a failing run. Everything between the two works
//! on the core program, and holds the language only as a `&dyn FrontEnd`.

use crate::{Program, Refusal, lower};
use hoarstone_format::{Correctness, TermId, VariableId};
use hoarstone_program::Program as Core;
use hoarstone_source::{Diagnostic, Errors, Sources};
use hoarstone_terms::Terms;

pub trait FrontEnd: Sync {
    /// Reads the sources as a typed program.
    ///
    /// # Errors
    ///
    /// Those of syntax, names and types, in the order of the text.
    fn read(&self, sources: &Sources) -> Result<Program, Vec<Diagnostic>>;

    /// Says why a program that was read has no translation.
    fn refusal(&self, program: &Program, refusal: Refusal) -> Diagnostic;

    /// A term as the user would write it, or none if the source has no way to say it. `terms` is
    /// the program's table, or extends it.
    fn term(&self, program: &Core, terms: &Terms, term: TermId) -> Option<String>;

    /// A line that the user can paste in at a place where the variables of `scope` are the locals.
    /// If the hint cannot be written there, the line is a comment that says why.
    fn hint(&self, program: &Core, terms: &Terms, hint: Hint, scope: &[VariableId]) -> String;

    /// Tells how to repeat a failing run, or none if that would be too long to be of use.
    fn replay(&self, replay: &Replay) -> Option<String>;

    /// Translates the sources. `correctness` overrides the one that they ask for.
    ///
    /// # Errors
    ///
    /// Those of [`FrontEnd::read`], or else the reasons for which there is no translation.
    fn compile(
        &self,
        sources: &Sources,
        correctness: Option<Correctness>,
    ) -> Result<Core, Vec<Diagnostic>> {
        let typed = self.read(sources)?;
        lower(&typed, correctness.unwrap_or(typed.correctness)).map_err(|refusals| {
            let mut errors = Errors::default();
            errors.extend(refusals.into_iter().map(|refusal| self.refusal(&typed, refusal)));
            errors.into_list()
        })
    }
}

/// Something that the search has found.
#[derive(Clone, Copy, Debug)]
pub enum Hint<'a> {
    Invariant(TermId),
    Measure(&'a [TermId]),
}

/// A run that is known to fail.
#[derive(Clone, Copy, Debug)]
pub struct Replay<'a> {
    pub sources: &'a Sources,
    /// The name under which the program finds the claim that is run.
    pub claim: &'a str,
    /// The initial state, as facts that the interpreter reads back, such as `#2.next = #3`.
    pub settings: &'a [String],
    /// Whether the failure is that of a measure, which only total correctness checks.
    pub needs_total_correctness: bool,
    /// Whether hints must go unchecked, since the run would stop at one of them first.
    pub skips_hints: bool,
}
