//! A condition that a run or an evaluation shows to be false: the state, and what went wrong in it.

use crate::search::{self, FailingStart};
use crate::trial::{Trial, Violation, limits};
use crate::{Breach, Counterexample, Moment, case::Case, reason, sample::Sample, show};
use hoarstone_derive::Purpose;
use hoarstone_format::VariableId;
use hoarstone_program::{Claim, Source};
use hoarstone_run::*;

/// A longer command would be of no use to a reader.
const LONGEST_REPLAY: usize = 600;

/// None if none is found.
pub fn counterexample(case: &Case) -> Option<Counterexample> {
    let trial = Trial::new(case);
    let FailingStart { sample, violation, needs_receiver } =
        trial.is_possible().then(|| search::failing_start(&trial))??;
    let (program, inputs) = (case.program, trial.written_inputs());
    // Zeros are spelt out where the obligation depends on them.
    let mut shown = sample.clone();
    for &input in inputs.iter().take(show::MOST_FACTS) {
        let sort = program.terms[input].sort;
        if sort.is_basic() && !shown.sets(input) {
            shown.set(input, Vec::new(), Value::zero(sort));
        }
    }
    let facts =
        show::state(program, &if needs_receiver { shown } else { shown.without(VariableId::THIS) });
    let has_rest = |&input: &VariableId| {
        !program.terms[input].sort.is_basic()
            && show::name(program, input).is_some()
            && !sample.sets_everywhere(input)
    };
    Some(Counterexample {
        has_inputs: !trial.inputs.is_empty(),
        has_unlisted_elements: inputs.iter().any(has_rest),
        breach: breach(case, &violation, &facts),
        replay: case.claim().and_then(|claim| replay(&trial, claim, &sample)),
        state: facts,
    })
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

/// The command whose run ends at this condition, if there is one.
fn replay(trial: &Trial, claim: &Claim, sample: &Sample) -> Option<String> {
    let Case { program, sources, obligation, .. } = *trial.case;
    let is_measure =
        matches!(obligation.purpose, Purpose::LoopDecreases(_) | Purpose::CallDecreases(_));
    let total = if is_measure { " --correctness total" } else { "" };
    let state = sample.state(&program.terms);
    let variables: Vec<VariableId> = state.iter().map(|(variable, _)| variable).collect();
    let mut settings = describe(program, &state, variables);
    settings.retain(|setting| setting != "this = #1");
    let words =
        settings.iter().map(|it| format!(" --set {}", show::quoted(&it.replace(" = ", "="))));
    let words = Some(words.collect::<String>()).filter(|words| words.len() <= LONGEST_REPLAY)?;
    let state = initial_state(program, claim, &settings).ok()?;
    let (_, flag) = [(Checks::Contracts, ""), (Checks::Claim, " --no-hints")].into_iter().find(
        |&(checks, _)| {
            let options = Options { checks, ..limits(search::LONG_RUN) };
            trial.is_broken_by(run_claim(program, claim, state.clone(), options, &mut ()).ending)
        },
    )?;
    let name = trial.case.title();
    // A theorem may have the name of a routine, and then comes first.
    let is_taken =
        program.claims.iter().any(|other| other.name == name && other.span != claim.span);
    let name = if is_taken { &claim.name } else { name };
    Some(format!(
        "hoarstone run {} {}{words}{total}{flag}",
        show::quoted(sources.main().name()),
        show::quoted(name)
    ))
}
