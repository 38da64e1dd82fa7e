//! The sentences in which a problem is told to the user.

mod demand;
mod run;
mod verdict;

pub use run::{run_diagnostics, run_summary};

use crate::{Explanation, Origin, Problem, Unchecked, Verdict};
use hoarstone_source::Diagnostic;

/// How many of the calls that led into a body are shown.
const MOST_CALLS: usize = 4;

impl Problem {
    pub fn diagnostic(&self) -> Diagnostic {
        let diagnostic = match self {
            Problem::Unproved(explanation) => unproved(explanation),
            Problem::NoMeasure { routine, .. } => no_measure(routine.as_deref()),
            Problem::TooManyCopies(_) => {
                Diagnostic::error("copy-limit", "this call leads through too many bodies")
                    .note("a routine with no contract is reasoned about through its body, anew at each call")
                    .help("give it, or a routine that it calls, an `ensures`")
            }
            Problem::TooManyFailures(_) => Diagnostic::warning(
                "too-many-failures",
                "so much fails here that any further conditions were not tried",
            ),
            Problem::Vacuous { is_invariant: true, .. } => {
                Diagnostic::warning("vacuous", "this invariant is contradictory")
                    .note("no state meets it, so everything in and after the loop holds vacuously")
            }
            Problem::Vacuous { is_invariant: false, .. } => {
                Diagnostic::warning("vacuous", "this precondition is contradictory")
                    .note("no state meets it, so what is claimed under it holds vacuously")
            }
            Problem::Unreached { routine, .. } => {
                Diagnostic::warning("unreached", format!("nothing is proved about `{routine}`"))
                    .note("it has no contract and no claim calls it, so its statements and hints are not checked")
                    .help("give it a contract, if only `ensures true`, or call it from a theorem")
            }
            Problem::UncheckedMeasure { reason, .. } => unchecked_measure(reason),
        };
        diagnostic.at(self.span())
    }
}

fn no_measure(routine: Option<&str>) -> Diagnostic {
    let (what, when) = match routine {
        None => ("this loop".into(), "round"),
        Some(routine) => (format!("`{routine}`"), "recursive call"),
    };
    Diagnostic::error("no-measure", format!("could not prove that {what} ends"))
        .note("total correctness needs a measure, and none is written or known")
        .help(format!(
            "name what gets smaller in each {when} and is not negative, as in `decreases n - i`"
        ))
}

fn unchecked_measure(reason: &Unchecked) -> Diagnostic {
    let warning = Diagnostic::warning("unchecked", "this measure is not checked");
    match reason {
        Unchecked::NotTotal => warning
            .note("termination is claimed only under total correctness")
            .help("ask for that with `correctness total;` or `--correctness total`, or remove the `decreases`"),
        Unchecked::NotRecursive(name) => warning
            .note(format!("`{name}` is not recursive, so there is no step at which it must decrease"))
            .help("remove the `decreases`"),
    }
}

fn unproved(Explanation { subject, origin, verdict }: &Explanation) -> Diagnostic {
    let demand = &subject.demand;
    let message = match verdict {
        Verdict::False(_) => demand.denial(),
        _ => format!("could not prove {}", demand.goal()),
    };
    let mut diagnostic = Diagnostic::error(demand.code(), message);
    diagnostic.related.extend(subject.clause.map(|span| (span, demand.clause().into())));
    verdict::tell(with_origin(diagnostic, origin), demand, origin, verdict)
}

fn with_origin(mut diagnostic: Diagnostic, origin: &Origin) -> Diagnostic {
    if let Some(name) = &origin.executed {
        diagnostic = diagnostic
            .note(format!(
                "code applies `{name}`, so its body must not fail where its `requires` hold"
            ))
            .help(format!("if code never applies it so, say that in a `requires` of `{name}`"));
    }
    if let Some(head) = origin.loop_head {
        diagnostic = diagnostic.related(head, "`modifies` must also hold at the head of this loop");
    }
    if let Some(name) = origin.inheritor {
        let message = format!("the override `{}` inherits that contract", origin.unit);
        diagnostic = diagnostic.related(name, message);
    }
    if let Some((name, title)) = &origin.implementation {
        diagnostic =
            diagnostic.related(*name, format!("the implementation in question is `{title}`"));
    }
    // The innermost calls, and the outermost.
    let skipped = origin.calls.len().saturating_sub(MOST_CALLS);
    for (depth, &call) in origin.calls.iter().enumerate().rev() {
        let message = match depth {
            0 if skipped > 0 => format!("reached, by way of {skipped} more, through this call"),
            _ if depth == 0 || depth > skipped => "reached through this call".into(),
            _ => continue,
        };
        diagnostic = diagnostic.related(call, message);
    }
    diagnostic
}
