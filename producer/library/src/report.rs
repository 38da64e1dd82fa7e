//! What came of proving a source.

use crate::{Hints, Invalid};
use hoarstone_check::Checked;
use hoarstone_derive::ClosedBy;
use hoarstone_explain::Problem;
use hoarstone_source::{Diagnostic, Sources, Span};
use std::time::Duration;

pub struct Report {
    pub verdict: Verdict,
    /// The text that all spans refer to.
    pub sources: Sources,
    /// All errors and warnings, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// The data behind those diagnostics that are about the proof.
    pub problems: Vec<Problem>,
    /// The verdict on each declaration that was tried, in the order of the text.
    pub declarations: Vec<Declaration>,
    /// What the search found, in the order of the text.
    pub hints: Vec<Hints>,
    /// Present when the whole program is proved.
    pub certificate: Option<Certificate>,
    pub work: Work,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// All that was asked for is proved. For a whole program, the checker has confirmed it.
    Proved,
    NotProved,
    /// The input is no well-formed program, or has nothing of the name that was asked for.
    Invalid,
}

/// A routine with a contract, a theorem, a lemma or a recursive function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub name: String,
    pub span: Span,
    /// Whether it follows from the contracts and lemmas of the others, which may themselves fail.
    pub is_proved: bool,
    /// Zero if the prover was not needed, or if the cache had all its results.
    pub prover_steps: u64,
}

/// A certificate that the checker has accepted.
pub struct Certificate {
    pub bytes: Vec<u8>,
    pub checked: Checked,
}

#[derive(Clone, Debug, Default)]
pub struct Work {
    pub obligations: usize,
    pub closed_by: ClosedBy,
    pub prover_steps: u64,
    pub reading: Duration,
    pub proving: Duration,
    pub checking: Duration,
}

impl From<Invalid> for Report {
    fn from(Invalid { sources, diagnostics }: Invalid) -> Report {
        let (problems, declarations, hints, certificate, work) = Default::default();
        let verdict = Verdict::Invalid;
        Report { verdict, sources, diagnostics, problems, declarations, hints, certificate, work }
    }
}
