//! The notes and the advice under a condition that was not proved.

use crate::explanation::*;
use crate::show::facts;
use hoarstone_source::{Diagnostic, Evidence, counted};
use hoarstone_terms::IBig;

const ASSERT_STEPS: &str = "`assert` the steps in between";

pub fn tell(start: Diagnostic, demand: &Demand, origin: &Origin, verdict: &Verdict) -> Diagnostic {
    let tried =
        if origin.can_run { "no failing run was found" } else { "no counterexample was found" };
    let (word, state, diagnostic) = match verdict {
        Verdict::False(example) => ("false", &example.state[..], refuted(start, origin, example)),
        Verdict::TooWeak(admitted) => {
            let lead = format!("{tried}, but it does not follow from {}", known(&admitted.sites));
            let mut diagnostic = with_state(start.note(lead), admitted, "values at the start:");
            diagnostic.notes.extend(admitted.descent.as_ref().map(descent));
            diagnostic
                .related
                .extend(admitted.sites.iter().map(|it| (it.span, site(it, "admits"))));
            let advice =
                format!("if no run gets to that state, say why in {}", clauses(&admitted.sites));
            ("too-weak", &admitted.state[..], diagnostic.help(advice))
        }
        Verdict::OutOfBudget { budget, spent } => {
            let start = start.note(format!("{tried}, so it may be true"));
            ("out-of-budget", &[][..], out_of_budget(start, *budget, spent.as_ref()))
        }
        Verdict::Unconfirmed { admitted, spent, suggests_induction } => {
            let start =
                start.note(format!("{tried}, so it may be true; {}", gave_up(spent.as_ref())));
            let run = if origin.can_run { " a run from" } else { "" };
            let lead = format!("unconfirmed: it could not rule out{run}");
            let mut diagnostic = with_state(start, admitted, &lead);
            diagnostic
                .related
                .extend(admitted.sites.iter().map(|it| (it.span, site(it, "may admit"))));
            let advice = next_step(&admitted.sites, *suggests_induction);
            ("unconfirmed", &admitted.state[..], diagnostic.help(advice))
        }
        Verdict::Unknown if matches!(demand, Demand::Typing(_)) => {
            let help =
                "an `assert` or invariant about the objects involved may let the prover see it";
            ("unconfirmed", &[][..], start.help(help))
        }
        Verdict::Unknown => ("unconfirmed", &[][..], start),
        Verdict::NotExamined => {
            let note = "no counterexample was looked for, since so much fails before this";
            ("unconfirmed", &[][..], start.note(note))
        }
    };
    let evidence = Evidence { verdict: word, state: state.into() };
    Diagnostic { evidence: Some(Box::new(evidence)), ..diagnostic }
}

fn refuted(start: Diagnostic, origin: &Origin, example: &Counterexample) -> Diagnostic {
    let zeros =
        if example.has_collections { "0, false, null or empty" } else { "0, false or null" };
    let rest = if example.has_unlisted_elements { &format!(" (all else {zeros})") } else { "" };
    let (state, unit) = (facts(&example.state) + rest, &origin.unit);
    let mut diagnostic = start.note(match (origin.can_run, example.state.is_empty()) {
        (true, true) => {
            format!("a real run of `{unit}` shows it, with all variables {zeros} at the start")
        }
        (true, false) => format!("a real run of `{unit}` shows it, from {state}"),
        (false, true) if !example.has_inputs => "evaluating it shows that".into(),
        (false, true) => format!("counterexample: all values {zeros}"),
        (false, false) => format!("counterexample: {state}"),
    });
    diagnostic.notes.extend(example.breach.as_ref().map(breach));
    diagnostic.help.extend(example.replay.iter().map(|it| format!("replay it with: {it}")));
    diagnostic
}

fn breach(breach: &Breach) -> String {
    let (moment, part, values) = match breach {
        Breach::Measure(it) => return descent(it),
        Breach::Changes(changes) => return format!("it leads to {}", facts(changes)),
        Breach::Values { moment, part, values } => (moment, part, values),
    };
    let lead = match moment {
        Moment::AtEnd => "at the end",
        Moment::AtCall => "for the callee",
        Moment::AtUse => "for the lemma",
        Moment::InLoop | Moment::Elsewhere => "here",
    };
    match part {
        Some((part, truth)) if values.is_empty() => format!("{lead}, `{part}` is {truth}"),
        Some((part, truth)) => format!("{lead}, `{part}` is {truth}: {}", facts(values)),
        None => format!("{lead}, {}", facts(values)),
    }
}

fn descent(descent: &Descent) -> String {
    let (old, new) = match descent {
        Descent::Negative(old) => {
            return format!("the measure is {old} before the step, and must not be negative");
        }
        Descent::Step { old, new } => (old, new),
    };
    let tuple = |values: &[IBig]| {
        let text = facts(&values.iter().map(IBig::to_string).collect::<Vec<_>>());
        if values.len() == 1 { text } else { format!("({text})") }
    };
    let change = format!("the measure goes from {} to {}", tuple(old), tuple(new));
    match old.iter().zip(new).find(|(old, new)| old != new) {
        None => format!("the measure stays at {}", tuple(old)),
        Some((old, new)) if new < old => {
            format!("{change}, and a fall from below 0 does not count")
        }
        Some(_) => change,
    }
}

fn with_state(mut diagnostic: Diagnostic, admitted: &Admitted, lead: &str) -> Diagnostic {
    if let Some((predicate, part)) = &admitted.predicate_part {
        diagnostic = diagnostic.note(format!("the part of `{predicate}` in question is `{part}`"));
    }
    if !admitted.state.is_empty() {
        diagnostic = diagnostic.note(format!("{lead} {}", facts(&admitted.state)));
    }
    diagnostic
}

fn loops_and_calls(sites: &[Site]) -> (usize, usize) {
    let loops = sites.iter().filter(|site| matches!(site.kind, SiteKind::Loop { .. })).count();
    (loops, sites.len() - loops)
}

fn is_about_implementations(sites: &[Site]) -> bool {
    sites.iter().any(|site| matches!(site.kind, SiteKind::Implementation(_)))
}

/// All that is known after these loops and calls.
fn known(sites: &[Site]) -> &'static str {
    let lacks_invariant =
        sites.iter().any(|site| matches!(site.kind, SiteKind::Loop { has_invariant: false, .. }));
    match loops_and_calls(sites) {
        (1, 0) if lacks_invariant => "what is known of the loop",
        (_, 0) if lacks_invariant => "what is known of the loops",
        (1, 0) => "the loop's invariant",
        (_, 0) => "the loops' invariants",
        (0, _) if is_about_implementations(sites) => "the contract of an implementation",
        (0, 1) => "the callee's contract",
        (0, _) => "the callees' contracts",
        _ => "the invariants and contracts",
    }
}

/// Where the user can say more about these loops and calls.
fn clauses(sites: &[Site]) -> &'static str {
    match loops_and_calls(sites) {
        (0, _) if is_about_implementations(sites) => "the implementation's `ensures` or `modifies`",
        (0, _) => "the callee's `ensures` or `modifies`",
        (_, 0) => "an `invariant`",
        _ => "an `invariant`, or in the callee's `ensures` or `modifies`",
    }
}

fn site(site: &Site, admits: &str) -> String {
    let names: Vec<_> = site.changed.iter().map(|name| format!("`{name}`")).collect();
    let values = match (site.state.is_empty(), names.is_empty()) {
        (false, _) => facts(&site.state),
        (true, false) => format!("other values of {}", facts(&names)),
        (true, true) => "new objects".into(),
    };
    match site.kind {
        SiteKind::Call(ref name) => {
            format!("the contract of `{name}` {admits} {values} after this call")
        }
        SiteKind::Implementation(ref name) => {
            format!("the contract of `{name}` {admits} {values} at its end")
        }
        SiteKind::Loop { is_own: true, has_invariant } => {
            let who = if has_invariant { "the invariant" } else { "what is known of this loop" };
            format!("{who} {admits} a round that starts with {values}")
        }
        SiteKind::Loop { has_invariant: true, .. } => {
            format!("the invariant {admits} {values} at the head of this loop")
        }
        SiteKind::Loop { .. } => {
            format!("this loop has no `invariant`, and what is known {admits} {values} at its head")
        }
    }
}

fn next_step(sites: &[Site], suggests_induction: bool) -> String {
    let steps = format!("{ASSERT_STEPS}, or `use` a lemma");
    if !sites.is_empty() {
        format!("if that state is admitted, rule it out in {}; if not, {steps}", clauses(sites))
    } else if suggests_induction {
        format!(
            "for a proof by induction, give the lemma a `decreases`; else, in its body, {steps}"
        )
    } else {
        steps
    }
}

fn out_of_budget(start: Diagnostic, budget: u64, spent: Option<&Spent>) -> Diagnostic {
    let most = spent.map(|it| format!(", most of it on {}", spending(it))).unwrap_or_default();
    let advice = match spent.map(|it| &it.on) {
        Some(Work::Products) => "state the fact about products as a lemma, and `use` it",
        Some(Work::InductionHypothesis) => {
            "write the proof's body, with a `use` of the lemma for each instance that matters"
        }
        Some(Work::Quantifier(_)) => {
            "give the quantifier a trigger that its own instances do not match, or `assert` the instances that matter"
        }
        Some(Work::Definition(_)) => {
            "state what is needed of the function as a lemma, and `use` it"
        }
        _ => ASSERT_STEPS,
    };
    let more = budget.saturating_mul(10);
    start
        .note(format!("the prover spent its budget of {budget} steps{most}"))
        .help(format!("{advice}; or raise the budget, as in `--budget {more}`"))
}

/// For a prover that stopped with steps left.
fn gave_up(spent: Option<&Spent>) -> String {
    let could_go_on =
        |it: &&Spent| !matches!(it.on, Work::CaseSplits | Work::IntegerBranches | Work::ArrayReads);
    match spent.filter(could_go_on) {
        Some(spent) => format!("the prover gave up after working on {}", spending(spent)),
        None => "the prover ran out of things to try".into(),
    }
}

fn spending(&Spent { ref on, count }: &Spent) -> String {
    let counted = |noun| counted(count as usize, noun);
    match on {
        Work::CaseSplits => format!("case splits ({})", counted("dead end")),
        Work::IntegerBranches => format!("splitting the ranges of integers ({})", counted("time")),
        Work::ArrayReads => format!("reads of updated arrays and fields ({count} of them)"),
        Work::Products => format!("products of variables ({count} facts about them)"),
        Work::InductionHypothesis => format!("the induction hypothesis ({})", counted("instance")),
        Work::Quantifier(text) => format!("`{text}` ({})", counted("instance")),
        Work::ObjectModel => {
            format!("what is known of allocation, types and frames ({})", counted("instance"))
        }
        Work::Collections => format!("the laws of the collections ({})", counted("instance")),
        Work::Contract(name) => format!("the `ensures` of `{name}` ({})", counted("instance")),
        Work::Binder => format!("a `lambda` or a chosen value ({})", counted("instance")),
        Work::Definition(name) => format!("the definition of `{name}` ({})", counted("unfolding")),
        Work::Measure => format!("the measure ({})", counted("unfolding")),
    }
}
