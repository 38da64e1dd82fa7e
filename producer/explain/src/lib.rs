//! Finds out why a program was not proved, and what was written but not checked.
//!
//! The prover's model of a failed obligation is only a hint. A condition is called false when a run,
//! or an evaluation, has shown it to be. For `{ x >= 0 } x := x - 1 { x >= 0 }`, the model suggests
//! `x = 0`, a run from there breaks the postcondition, and the verdict is [`Verdict::False`]. If no
//! run does, the explanation names the invariants and contracts that admit the model.
//!
//! [`problems`] gives typed data, and [`Problem::diagnostic`] puts that into words.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod admitted;
mod case;
mod effort;
mod explanation;
mod reason;
mod refutation;
mod search;
mod show;
mod subject;
mod trial;
mod unchecked;
mod wording;

pub use explanation::*;
pub use unchecked::unchecked;
pub use wording::{run_diagnostics, run_summary};

use case::{Case, Layout};
use hoarstone_derive::{Failure, Findings, Freeze, Purpose, Resources, Unit, Vacuity};
use hoarstone_program::{Basis, Program, Source};
use hoarstone_run::Filling;
use hoarstone_source::Sources;
use hoarstone_terms::Terms;
use hoarstone_typed::FrontEnd;
use rayon::prelude::*;
use std::collections::BTreeMap;
use trial::Trial;

/// How many places of a file are looked into. The others are only reported.
const MOST_EXAMINED: usize = 60;
/// How many obligations are looked into at one place.
const MOST_REPEATS: usize = 3;

/// One problem for each failure and each vacuity, in the order of the text.
pub fn problems(
    front_end: &dyn FrontEnd,
    sources: &Sources,
    program: &Program,
    findings: &[Findings],
    resources: Resources,
) -> Vec<Problem> {
    if findings.is_empty() {
        return Vec::new();
    }
    let layout = &Layout::new(program);
    let (mut problems, mut places) = (Vec::new(), BTreeMap::<Subject, Vec<Case>>::new());
    let all = findings;
    for findings in all {
        let unit = findings.unit;
        let vacuities = findings.vacuities.iter().filter(|it| !is_meant(program, unit, it));
        problems.extend(
            vacuities
                .map(|&Vacuity { span, is_invariant }| Problem::Vacuous { span, is_invariant }),
        );
        for failure in &findings.failures {
            if let Failure::Unproved(details) = failure {
                let (obligation, unproved) = &**details;
                if repeats_a_function(program, obligation.purpose, all) {
                    continue;
                }
                let case =
                    Case { front_end, sources, program, layout, findings, obligation, unproved };
                places.entry(Subject::of(program, unit, obligation)).or_default().push(case);
            }
            problems.extend(obstacle(program, unit, failure));
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    problems.retain(|it| seen.insert((std::mem::discriminant(it), it.span())));
    let explain = |(index, (subject, cases)): (usize, (Subject, Vec<Case>))| {
        let verdict = if index >= MOST_EXAMINED || resources.is_cancelled() {
            Verdict::NotExamined
        } else {
            let refuted = cases.iter().take(MOST_REPEATS).find_map(|case| {
                let (counterexample, start) = refutation::counterexample(case)?;
                let verdict = Verdict::False(counterexample);
                Some(Explanation {
                    subject: subject.clone(),
                    origin: Origin::of(case, &start),
                    verdict,
                })
            });
            match refuted {
                Some(explanation) => return explanation,
                None => admitted::verdict(&cases[0], resources.budget),
            }
        };
        let start = Trial::new(&cases[0]).suggested(Filling::Nothing).state(&program.terms);
        Explanation { subject, origin: Origin::of(&cases[0], &start), verdict }
    };
    let explanations = Vec::from_iter(places).into_par_iter().enumerate().map(explain);
    problems.par_extend(explanations.map(|it| Problem::Unproved(Box::new(it))));
    problems.sort_by_key(Problem::span);
    problems
}

/// The problem for a failure that is not that of one obligation.
pub fn obstacle(program: &Program, unit: Unit, failure: &Failure) -> Option<Problem> {
    Some(match *failure {
        Failure::Unproved(_) => return None,
        Failure::NoMeasure(Freeze::Loop(_), span) => Problem::NoMeasure { span, routine: None },
        Failure::NoMeasure(Freeze::Call(id), span) => {
            Problem::NoMeasure { span, routine: Some(program.routine(id).title.clone()) }
        }
        Failure::TooManyCopies(span) => Problem::TooManyCopies(span),
        Failure::TooManyFailures => Problem::TooManyFailures(unit.declarations(program)[0].1),
    })
}

/// The proof of a function's `ensures` follows its recursion, and so fails where its measure does.
fn repeats_a_function(program: &Program, purpose: Purpose, findings: &[Findings]) -> bool {
    let Purpose::LemmaDecreases(lemma) = purpose else { return false };
    let Basis::Contract(function) = program.lemma(lemma).basis else { return false };
    findings.iter().flat_map(|it| &it.failures).any(|failure| {
        matches!(failure, Failure::Unproved(it) if it.0.purpose == Purpose::FunctionDecreases(function))
    })
}

/// A lemma that ensures `false` is there to say that its precondition is contradictory.
fn is_meant(program: &Program, unit: Unit, vacuity: &Vacuity) -> bool {
    let Unit::Lemmas(group) = unit else { return false };
    program.lemma_groups[group].iter().map(|&id| program.lemma(id)).any(|lemma| {
        let mut written = lemma.requires.iter().filter(|it| it.source == Source::Written);
        lemma.ensures.iter().any(|it| it.term == Terms::FALSE)
            && written.any(|it| it.span.start == vacuity.span.start)
    })
}
