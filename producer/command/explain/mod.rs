//! Telling the user why a program was not proved.
//!
//! The prover's model is only a hint. A condition is called false when a run, or an evaluation,
//! has shown it to be.

mod admitted;
mod effort;
mod reason;
mod refutation;
mod sample;
mod search;
mod show;
mod subject;
mod trial;

use hoarstone_check::Rejection;
use hoarstone_derive::{Failure, Findings, Freeze, Obligation, Unit, Vacuity};
use hoarstone_program::{Program, Source as Reason};
use hoarstone_prover::Unproved;
use hoarstone_source::{Diagnostic, Evidence, Sources};
use hoarstone_terms::Terms;
use rayon::prelude::*;
use std::collections::BTreeMap;
use subject::Layout;

pub use subject::Subject;

/// How many places of a file are looked into. The others are only reported.
const MOST_EXAMINED: usize = 60;
/// How many obligations are looked into at one place.
const MOST_REPEATS: usize = 3;

/// An obligation that was not proved, and all that is known around it.
#[derive(Clone, Copy)]
struct Case<'a> {
    source: &'a Sources,
    program: &'a Program,
    layout: &'a Layout<'a>,
    findings: &'a Findings,
    obligation: &'a Obligation,
    unproved: &'a Unproved,
}

#[derive(Clone, Copy)]
enum Verdict {
    False,
    /// It does not follow from an invariant or a contract.
    TooWeak,
    OutOfBudget,
    Unconfirmed,
}

impl Verdict {
    fn attach(self, diagnostic: Diagnostic, state: Vec<String>) -> Diagnostic {
        let verdict = match self {
            Verdict::False => "false",
            Verdict::TooWeak => "too-weak",
            Verdict::OutOfBudget => "out-of-budget",
            Verdict::Unconfirmed => "unconfirmed",
        };
        Diagnostic { evidence: Some(Box::new(Evidence { verdict, state })), ..diagnostic }
    }
}

/// One diagnostic for each failure and each vacuity, in the order of the text.
pub fn diagnostics(
    source: &Sources,
    program: &Program,
    findings: &[Findings],
    budget: u64,
) -> Vec<Diagnostic> {
    if findings.is_empty() {
        return Vec::new();
    }
    let layout = &Layout::new(program);
    let (mut diagnostics, mut places) = (Vec::new(), BTreeMap::<Subject, Vec<Case>>::new());
    for findings in findings {
        diagnostics
            .extend(findings.vacuities.iter().filter_map(|it| vacuous(program, findings, it)));
        for failure in &findings.failures {
            match failure {
                Failure::Unproved(details) => {
                    let (obligation, unproved) = &**details;
                    let case = Case { source, program, layout, findings, obligation, unproved };
                    places
                        .entry(Subject::of(program, findings.unit, obligation))
                        .or_default()
                        .push(case);
                }
                other => diagnostics.extend(obstacle(program, findings.unit, other)),
            }
        }
    }
    let places: Vec<_> = places.into_iter().collect();
    diagnostics.par_extend(places.par_iter().enumerate().map(|(index, (subject, cases))| {
        if index >= MOST_EXAMINED {
            let note = "no counterexample was looked for, since so much fails before this";
            return Verdict::Unconfirmed.attach(subject.unproved(&cases[0]).note(note), Vec::new());
        }
        let refuted =
            cases.iter().take(MOST_REPEATS).find_map(|it| refutation::explain(it, subject));
        refuted.unwrap_or_else(|| admitted::explain(&cases[0], subject, budget))
    }));
    diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    let mut seen = rustc_hash::FxHashSet::default();
    diagnostics.retain(|it| it.evidence.is_some() || seen.insert((it.code, it.span)));
    diagnostics
}

/// For a failure that is not that of one obligation.
pub fn obstacle(program: &Program, unit: Unit, failure: &Failure) -> Option<Diagnostic> {
    match *failure {
        Failure::Unproved(_) => None,
        Failure::NoMeasure(cause, span) => Some(no_measure(program, cause).at(span)),
        Failure::TooManyCopies(span) => Some(too_many_copies().at(span)),
        Failure::TooManyFailures => Some(too_many_failures(program, unit)),
    }
}

fn vacuous(program: &Program, findings: &Findings, vacuity: &Vacuity) -> Option<Diagnostic> {
    // A lemma that ensures `false` is there to say that its precondition is contradictory.
    if let Unit::Lemmas(group) = findings.unit {
        let mut lemmas = program.lemma_groups[group].iter().map(|&id| program.lemma(id));
        let is_meant = lemmas.any(|lemma| {
            lemma.ensures.iter().any(|it| it.term == Terms::FALSE)
                && lemma
                    .requires
                    .iter()
                    .any(|it| it.source == Reason::Written && it.span.start == vacuity.span.start)
        });
        if is_meant {
            return None;
        }
    }
    let (message, note) = match vacuity.is_invariant {
        true => (
            "this invariant is contradictory",
            "no state meets it, so everything in and after the loop holds vacuously",
        ),
        false => (
            "this precondition is contradictory",
            "no state meets it, so what is claimed under it holds vacuously",
        ),
    };
    Some(Diagnostic::warning("vacuous", message).at(vacuity.span).note(note))
}

fn no_measure(program: &Program, cause: Freeze) -> Diagnostic {
    let (what, when) = match cause {
        Freeze::Loop(_) => ("this loop".into(), "round"),
        Freeze::Call(routine) => {
            (format!("`{}`", program.routine(routine).title), "recursive call")
        }
    };
    Diagnostic::error("no-measure", format!("could not prove that {what} ends"))
        .note("total correctness needs a measure, and none is written or known")
        .help(format!(
            "name what gets smaller in each {when} and is not negative, as in `decreases n - i`"
        ))
}

fn too_many_copies() -> Diagnostic {
    Diagnostic::error("copy-limit", "this call leads through too many bodies")
        .note("a routine with no contract is reasoned about through its body, anew at each call")
        .help("give it, or a routine that it calls, an `ensures`")
}

fn too_many_failures(program: &Program, unit: Unit) -> Diagnostic {
    let span = match unit {
        Unit::Functions(group) => program.functions[program.function_groups[group][0].index()].span,
        Unit::Lemmas(group) => program.lemma(program.lemma_groups[group][0]).span,
        Unit::Body(routine) => program.routine(routine).span,
        Unit::Claim(claim) => program.claims[claim].span,
    };
    let message = "so much fails here that any further conditions were not tried";
    Diagnostic::warning("too-many-failures", message).at(span)
}

/// For a certificate of ours that the checker refuses.
pub fn rejected(rejection: &Rejection) -> Diagnostic {
    let error = Diagnostic::error(
        "rejected",
        format!("a proof was found, but the checker refuses it: {rejection}"),
    );
    match rejection {
        Rejection::Limit(_) => {
            error.help("split the program, or give long computations a contract or a lemma")
        }
        _ => error.note(
            "this is a fault in the producer, not in the program; please report it with this file",
        ),
    }
}
