//! A condition that a run or an evaluation shows to be false: the state, and what went wrong in it.

use crate::search::{self, FailingStart};
use crate::trial::{Trial, Violation, limits};
use crate::{Breach, Counterexample, Moment, case::Case, reason, show};
use hoarstone_derive::Purpose;
use hoarstone_format::VariableId;
use hoarstone_program::{Claim, Source};
use hoarstone_run::*;
use hoarstone_typed::Replay;

/// With the state from which it starts. None if none is found.
pub fn counterexample(case: &Case) -> Option<(Counterexample, State)> {
    let trial = Trial::new(case);
    let FailingStart { sample, violation, needs_receiver } =
        trial.is_possible().then(|| search::failing_start(&trial))??;
    let (program, inputs) = (case.program, trial.written_inputs());
    // Zeros are spelt out where the obligation depends on them.
    let mut shown = sample.clone();
    for &input in inputs.iter().take(show::MOST_FACTS) {
        let sort = program.terms[input].sort;
        if sort.is_basic() && !shown.sets(input) {
            shown.set(input, Vec::new(), Value::zero(&program.terms, sort));
        }
    }
    let facts =
        show::state(program, &if needs_receiver { shown } else { shown.without(VariableId::THIS) });
    let has_rest = |&input: &VariableId| {
        !program.terms[input].sort.is_basic()
            && show::name(program, input).is_some()
            && !sample.sets_everywhere(input)
    };
    let holds_collections = |&input: &VariableId| {
        let (_, element) = hoarstone_terms::subscripts(program.terms[input].sort);
        program.terms.collection(element).is_some()
    };
    let counterexample = Counterexample {
        has_inputs: !trial.inputs.is_empty(),
        has_unlisted_elements: inputs.iter().any(has_rest),
        has_collections: inputs.iter().any(holds_collections),
        breach: breach(case, &violation, &facts),
        replay: case.claim().and_then(|claim| replay(&trial, claim, &sample)),
        state: facts,
    };
    Some((counterexample, violation.initial))
}

/// None if the facts of the initial state say it all.
fn breach(case: &Case, violation: &Violation, initial: &[String]) -> Option<Breach> {
    if let Some(descent) = &violation.descent {
        return Some(Breach::Measure(descent.clone()));
    }
    if let Source::Frame(variable) = case.obligation.source {
        let changes = differences(case.program, &violation.initial, &violation.state, [variable]);
        return (!changes.is_empty()).then_some(Breach::Changes(changes));
    }
    let moment = match case.obligation.purpose {
        Purpose::LemmaDecreases(_) | Purpose::FunctionDecreases(_) => return None,
        Purpose::LemmaPrecondition(_) if case.claim().is_none() => Moment::Elsewhere,
        Purpose::Assertion if case.obligation.source == Source::ClassInvariant => Moment::AtEnd,
        purpose => Moment::of(purpose),
    };
    let (part, mut values) = reason::why_false(case, &violation.state, violation.formula?);
    // In a lemma nothing changes, so the counterexample has said these already.
    values.retain(|value| case.claim().is_some() || !initial.contains(value));
    let is_repeat = matches!(moment, Moment::InLoop | Moment::Elsewhere)
        && values.iter().all(|it| initial.contains(it));
    let is_news = part.is_some() || !(values.is_empty() || is_repeat);
    is_news.then_some(Breach::Values { moment, part, values })
}

/// How to repeat a run that ends at this condition, if the user's settings can start one.
fn replay(trial: &Trial, claim: &Claim, sample: &Sample) -> Option<String> {
    let Case { front_end, program, sources, obligation, .. } = *trial.case;
    let state = sample.state(&program.terms);
    let variables: Vec<VariableId> = state.iter().map(|(variable, _)| variable).collect();
    let mut settings = describe(program, &state, variables);
    settings.retain(|setting| setting != "this = #1");
    let state = initial_state(program, claim, &settings).ok()?;
    let checks = [Checks::Contracts, Checks::Claim].into_iter().find(|&checks| {
        let options = Options { checks, ..limits(search::LONG_RUN) };
        trial.is_broken_by(run_claim(program, claim, state.clone(), options, &mut ()).ending)
    })?;
    front_end.replay(&Replay {
        sources,
        claim: program.name_of_claim(claim),
        settings: &settings,
        needs_total_correctness: matches!(
            obligation.purpose,
            Purpose::LoopDecreases(_) | Purpose::CallDecreases(_)
        ),
        skips_hints: checks == Checks::Claim,
    })
}
