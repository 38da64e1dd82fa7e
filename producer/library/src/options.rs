//! What to prove, with how much effort, and whom to tell on the way.

use hoarstone_derive::Resources;
use hoarstone_format::Correctness;
use hoarstone_source::Span;

#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// Overrides the correctness that the source asks for.
    pub correctness: Option<Correctness>,
    /// Whether to search for the invariants and measures that are missing.
    pub search: bool,
    /// Prove the routine, theorem, lemma or function of this name alone, and make no certificate.
    /// All other contracts and lemmas are taken as true.
    pub only: Option<&'a str>,
    /// The budget, the flag that cancels the work, and the cache of earlier results.
    pub resources: Resources<'a>,
    /// Called from any thread, in an order that may vary.
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

impl Default for Options<'_> {
    fn default() -> Self {
        let resources = Resources::default();
        Options { correctness: None, search: true, only: None, resources, progress: &|_| {} }
    }
}

pub enum Progress<'a> {
    /// This many more units are about to be proved. Those that fail may be tried again later.
    Started(usize),
    /// One unit is done. It is about the declarations of these names, at these places.
    Finished { declarations: &'a [(&'a str, Span)], is_proved: bool },
}
