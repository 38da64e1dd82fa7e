//! The report of a condition that a run or an evaluation has shown to be false.

use super::sample::Sample;
use super::search::Counterexample;
use super::subject::Subject;
use super::trial::{Breach, Trial, limits};
use super::{Case, Verdict, reason, search, show};
use hoarstone_derive::Purpose;
use hoarstone_format::VariableId;
use hoarstone_program::{Claim, Source};
use hoarstone_run::*;
use hoarstone_source::Diagnostic;

/// A longer command would be of no use to a reader.
const LONGEST_REPLAY: usize = 600;

/// None if no counterexample is found.
pub fn explain(case: &Case, subject: &Subject) -> Option<Diagnostic> {
    let trial = Trial::new(case);
    let Counterexample { sample, breach, needs_receiver } =
        trial.is_possible().then(|| search::counterexample(&trial))??;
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
    let state = show::facts(&facts)
        + if inputs.iter().any(has_rest) { " (all else 0, false or null)" } else { "" };
    let mut diagnostic = subject.refuted(case).note(match (case.claim(), facts.is_empty()) {
        (Some(_), true) => format!(
            "a real run of `{}` shows it, with all variables 0, false or null at the start",
            case.title()
        ),
        (Some(_), false) => format!("a real run of `{}` shows it, from {state}", case.title()),
        (None, true) if trial.inputs.is_empty() => "evaluating it shows that".into(),
        (None, true) => "counterexample: all values 0, false or null".into(),
        (None, false) => format!("counterexample: {state}"),
    });
    diagnostic.notes.extend(moment(case, &breach, &facts));
    let command = case.claim().and_then(|claim| replay(&trial, claim, &sample));
    diagnostic.help.extend(command.map(|command| format!("replay it with: {command}")));
    Some(Verdict::False.attach(diagnostic, facts))
}

/// What held when the condition was found false.
fn moment(case: &Case, breach: &Breach, initial: &[String]) -> Option<String> {
    if breach.descent.is_some() {
        return breach.descent.clone();
    }
    if let Source::Frame(variable) = case.obligation.source {
        let changes = differences(case.program, &breach.initial, &breach.state, [variable]);
        return (!changes.is_empty()).then(|| format!("it leads to {}", show::facts(&changes)));
    }
    let lead = match case.obligation.purpose {
        Purpose::LemmaDecreases(_) | Purpose::FunctionDecreases(_) => return None,
        Purpose::Postcondition => "at the end",
        Purpose::Precondition(_) => "for the callee",
        Purpose::LemmaPrecondition(_) if case.claim().is_some() => "for the lemma",
        _ => "here",
    };
    let (part, mut values) = reason::why_false(case, &breach.state, breach.formula?);
    // In a lemma nothing changes, so the counterexample has said these already.
    values.retain(|value| case.claim().is_some() || !initial.contains(value));
    match part {
        Some(part) if values.is_empty() => Some(format!("{lead}, {part}")),
        Some(part) => Some(format!("{lead}, {part}: {}", show::facts(&values))),
        None if values.iter().all(|it| initial.contains(it)) && lead == "here"
            || values.is_empty() =>
        {
            None
        }
        None => Some(format!("{lead}, {}", show::facts(&values))),
    }
}

/// The command whose run ends at this condition, if there is one.
fn replay(trial: &Trial, claim: &Claim, sample: &Sample) -> Option<String> {
    let Case { program, source, obligation, .. } = *trial.case;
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
        show::quoted(source.main().name()),
        show::quoted(name)
    ))
}
