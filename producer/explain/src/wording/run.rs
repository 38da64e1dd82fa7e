//! What the user is told of a run that they asked for: how it ended, and what it changed.

use hoarstone_format::{Correctness, VariableId};
use hoarstone_program::{Action, Claim, Condition, Program, Role, Source, Span, nested};
use hoarstone_run::*;
use hoarstone_source::{Diagnostic, counted};

/// A warning for each undecided condition, then what stopped the run.
pub fn run_diagnostics(program: &Program, run: &Run) -> Vec<Diagnostic> {
    let unsure = match &run.precondition {
        Precondition::Unknown(conditions) => &conditions[..],
        _ => &[],
    };
    let warning = Diagnostic::warning("undecided", "the run could not evaluate this condition");
    let warnings = unsure.iter().chain(&run.undecided).map(|it| warning.clone().at(it.span));
    warnings.chain(explain(program, run)).collect()
}

/// Why a run did not simply end.
fn explain(program: &Program, run: &Run) -> Option<Diagnostic> {
    let with_values = |diagnostic: Diagnostic, condition: Condition| {
        let mut variables = program.terms.free_variables([condition.term]);
        // A postcondition names `this` through its entry variable.
        variables.retain(|&variable| Some(variable) != program.entry(VariableId::THIS));
        let facts = describe_values(program, &run.state, variables);
        let diagnostic = diagnostic.at(condition.span);
        if facts.is_empty() {
            diagnostic
        } else {
            diagnostic.note(format!("here {}", facts.join(", ")))
        }
    };
    Some(match run.ending {
        Ending::Ended => return None,
        Ending::Failed { span, cause } => {
            let error = Diagnostic::error("failure", format!("the run fails: {cause}")).at(span);
            let error = match cause {
                Cause::Check(condition) => with_values(error, condition),
                Cause::CallOnNull => error,
            };
            match program.system.correctness {
                Correctness::Partial => error.note("partial correctness allows a run to fail"),
                _ => error,
            }
        }
        Ending::Violated { condition, kind, at } => {
            let message = match (condition.source, kind) {
                (Source::Model, _) => {
                    "`this` is null, or an object is not of the class that is needed".into()
                }
                (Source::Class(variable, class), _) => {
                    let name = &program.origins[variable.index()].name;
                    format!("`{name}` is not a `{}`", program.class(class).name)
                }
                (Source::ClassInvariant, Check::ClaimRequires | Check::CalleeRequires) => {
                    "the receiver does not meet its class invariant".into()
                }
                (Source::ClassInvariant, _) => "the class invariant is false at the end".into(),
                (Source::Choosable | Source::Applicable(_), _) => {
                    Cause::Check(condition).to_string()
                }
                (Source::Frame(variable), _) if program.role(variable) == Some(Role::Elements) => {
                    "an array changes that `modifies` does not list".into()
                }
                (Source::Frame(variable), _) => {
                    format!(
                        "`{}` changes where `modifies` does not allow it",
                        program.origins[variable.index()].name
                    )
                }
                _ => kind.to_string(),
            };
            let error = with_values(Diagnostic::error("violation", message), condition);
            match kind {
                Check::CalleeRequires | Check::CalleeEnsures | Check::CallMeasure
                    if !is_claim(program, at) =>
                {
                    error.related(at, "in this call")
                }
                Check::ClaimRequires => error.help("give another state with --set"),
                Check::LemmaRequires => error.related(at, "in this use"),
                _ => error,
            }
        }
        Ending::CutShort(limit) => {
            let error = Diagnostic::error("limit", format!("the run was cut short: {limit}"));
            if limit == Limit::Steps { error.help("raise the limit with --steps") } else { error }
        }
    })
}

/// A routine's claim is one call, which stands nowhere in the source.
fn is_claim(program: &Program, span: Span) -> bool {
    program.claims.iter().any(|claim| claim.span == span)
}

/// Also of the variables that were never set.
fn describe_values(program: &Program, state: &State, variables: Vec<VariableId>) -> Vec<String> {
    let mut state = state.clone();
    for &variable in &variables {
        if let Some(value) = state.get(&program.terms, variable) {
            state.set(variable, value);
        }
    }
    describe(program, &state, variables)
}

/// How the run ended, then the results and all that it changed.
pub fn run_summary(program: &Program, claim: &Claim, run: &Run) -> String {
    let ended = run.ending == Ending::Ended;
    let is_decided = claim.ensures.iter().all(|condition| !run.undecided.contains(condition));
    let mut text = format!(
        "{} {} after {}{}\n",
        claim.title,
        if ended { "ended" } else { "stopped" },
        counted(run.steps as usize, "step"),
        if ended && is_decided { ", and its postcondition holds" } else { "" },
    );
    let role = |variable: VariableId| program.origins[variable.index()].role;
    let body = claim.routine.filter(|_| ended).map_or(&[][..], |it| &program.routine(it).body);
    let assigned = nested(body).flat_map(|statement| match &statement.action {
        Action::Assign(assignments) => &assignments[..],
        _ => &[],
    });
    let mut results: Vec<_> = assigned.map(|&(variable, _)| variable).collect();
    let mut seen = rustc_hash::FxHashSet::default();
    results.retain(|&it| role(it) == Role::Result && seen.insert(it));
    let declared = run
        .state
        .iter()
        .map(|(variable, _)| variable)
        .filter(|&it| matches!(role(it), Role::Declared | Role::Elements));
    let classes = hoarstone_typed::Objects::of(program).class_field();
    let changes = differences(program, &run.initial, &run.state, declared.chain(classes));
    for fact in describe(program, &run.state, results).into_iter().chain(changes) {
        text += &format!("  {fact}\n");
    }
    text
}
