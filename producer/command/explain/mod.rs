//! Telling the user why a program was not proved.

use hoarstone_check::Rejection;
use hoarstone_derive::{Failure, Findings, Purpose};
use hoarstone_program::Program;
use hoarstone_syntax::{Diagnostic, Source};

pub fn diagnostics(
    _source: &Source,
    _program: &Program,
    findings: &[Findings],
    _budget: u64,
) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for found in findings {
        diagnostics.extend(found.vacuities.iter().map(|it| {
            Diagnostic::warning("vacuous", "these conditions are contradictory").at(it.span)
        }));
        diagnostics.extend(found.failures.iter().map(|failure| match failure {
            Failure::Unproved(details) => {
                let (obligation, unproved) = &**details;
                let span = match obligation.purpose {
                    Purpose::Precondition(_) | Purpose::LemmaPrecondition(_) => obligation.site,
                    Purpose::CallDecreases(_)
                    | Purpose::LemmaDecreases(_)
                    | Purpose::FunctionDecreases(_) => obligation.site,
                    _ => obligation.span,
                };
                let message = format!("could not prove this {:?}", obligation.purpose);
                Diagnostic::error("unproved", message)
                    .at(span)
                    .note(format!("{:?}, {:?}", unproved.stop, unproved.effort))
            }
            Failure::NoMeasure(_, span) => {
                Diagnostic::error("no-measure", "this needs a `decreases` clause").at(*span)
            }
            Failure::TooManyCopies(span, _) => {
                Diagnostic::error("copy-limit", "the callee needs a contract").at(*span)
            }
            Failure::TooManyFailures => {
                Diagnostic::error("too-many-failures", "further obligations were not tried")
            }
        }));
    }
    diagnostics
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
