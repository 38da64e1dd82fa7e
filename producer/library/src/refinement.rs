//! Warns of an override that does not keep the promises of the concrete method above it.

use hoarstone_derive::{self as derive, Resources, Unit};
use hoarstone_format::Correctness;
use hoarstone_source::Diagnostic;
use hoarstone_typed::{self as typed, Refinement};

/// A warning is not worth the effort that a claim is.
const SHARE_OF_BUDGET: u64 = 10;

/// The program with a twin for each override to look at.
pub(crate) type Twins = (typed::Program, Vec<Refinement>);

/// None if the work was cancelled.
pub(crate) fn warnings(
    (typed, refinements): &Twins,
    correctness: Correctness,
    resources: Resources,
) -> Option<Vec<Diagnostic>> {
    // Whether the override ends is proved already, and a twin has no measure.
    let correctness =
        if correctness == Correctness::Partial { correctness } else { Correctness::Strong };
    let Ok(program) = typed::lower(typed, correctness) else {
        return Some(refinements.iter().map(warning).collect());
    };
    let twins = Vec::from_iter(refinements.iter().map(|it| Unit::Body(it.twin)));
    let resources =
        Resources { budget: resources.budget / SHARE_OF_BUDGET, cache: None, ..resources };
    let options =
        derive::Options { resources, search: false, only: Some(&twins), progress: &|_| {} };
    let units = derive::prove(&program, &options)?.units;
    let is_proved = |twin| units.iter().any(|it| it.unit == Unit::Body(twin) && it.is_proved);
    Some(refinements.iter().filter(|it| !is_proved(it.twin)).map(warning).collect())
}

fn warning(Refinement { own, above, .. }: &Refinement) -> Diagnostic {
    let message = format!("could not show that `{}` meets the contract of `{}`", own.0, above.0);
    Diagnostic::warning("refinement", message)
        .at(own.1)
        .related(above.1, "it overrides this method")
        .note(
            "this is legal, since each call is proved against every implementation that it can run",
        )
}
