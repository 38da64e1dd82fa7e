//! The report of a condition that was neither proved nor shown to be false: the state that the
//! prover could not rule out, and the loops and calls that admit it.

use super::sample::{Filling, Sample};
use super::subject::Subject;
use super::trial::Trial;
use super::{Case, Verdict, effort, reason, show};
use hoarstone_derive::{Freeze, Frozen, Purpose};
use hoarstone_format::{TermId, VariableId};
use hoarstone_program::Source;
use hoarstone_prover::{Model, Stop};
use hoarstone_run::{DEFAULT_FUEL, State, holds};
use hoarstone_source::Diagnostic;
use rustc_hash::FxHashSet;

/// How many loops and calls are shown, and how many are looked at for that.
const MOST_SHOWN: usize = 3;
const MOST_CONSIDERED: usize = 12;

pub fn explain(case: &Case, subject: &Subject, budget: u64) -> Diagnostic {
    let (mut diagnostic, trial) = (subject.unproved(case), Trial::new(case));
    let model = case.unproved.model.as_ref().filter(|_| case.obligation.source != Source::Model);
    let confirmed = model.and_then(|model| confirmed(&trial, model));
    let is_certain = confirmed.is_some() || case.unproved.stop == Stop::Refuted;
    let tried = match case.claim() {
        Some(_) => "no failing run was found",
        None => "no counterexample was found",
    };
    if case.unproved.stop == Stop::OutOfBudget && !is_certain {
        let diagnostic = diagnostic.note(format!("{tried}, so it may be true"));
        return Verdict::OutOfBudget
            .attach(effort::out_of_budget(case, diagnostic, budget), Vec::new());
    }
    let Some(model) = model else {
        let help = "this holds in every run, unless it is about a given; an `assert` or invariant about the objects involved may let the prover see it";
        diagnostic.help.extend((case.obligation.source == Source::Model).then(|| help.into()));
        return Verdict::Unconfirmed.attach(diagnostic, Vec::new());
    };
    let (terms, filling) = (&case.findings.terms, confirmed.unwrap_or(Filling::Zero));
    let sample = Sample::of_model(terms, model, &trial.mentioned, filling);
    let state = sample.state(terms);
    let sites = sites(&trial, &sample, &state, is_certain);
    let initial = trial.suggested(filling);
    let needs_receiver = trial.asks_about_this() || initial.shares_receiver();
    let facts = show::state(
        case.program,
        &if needs_receiver { initial } else { initial.without(VariableId::THIS) },
    );
    let is_too_weak = is_certain && !sites.is_empty();
    diagnostic.notes.push(match is_too_weak {
        true => format!("{tried}, but it does not follow from {}", known(case, &sites)),
        false => format!("{tried}, so it may be true; {}", effort::gave_up(case)),
    });
    diagnostic.notes.extend(reason::unproved_part(case, model, &state));
    if !facts.is_empty() {
        let state = show::facts(&facts);
        diagnostic.notes.push(match (is_too_weak, case.claim()) {
            (true, _) => format!("values at the start: {state}"),
            (false, Some(_)) => format!("unconfirmed: it could not rule out a run from {state}"),
            (false, None) => format!("unconfirmed: it could not rule out {state}"),
        });
    }
    if is_too_weak {
        diagnostic.notes.extend(reason::descent(case, &state));
    }
    diagnostic
        .related
        .extend(sites.iter().map(|site| (site[0].site, admits(case, site, &sample, is_too_weak))));
    diagnostic.help.push(advice(case, &sites, is_too_weak));
    let verdict = if is_too_weak { Verdict::TooWeak } else { Verdict::Unconfirmed };
    verdict.attach(diagnostic, facts)
}

/// The filling, if any, with which the model makes all that is known true and the goal false.
fn confirmed(trial: &Trial, model: &Model) -> Option<Filling> {
    let Case { program, findings, obligation, .. } = trial.case;
    let mut terms = trial.case.scratch();
    // The supply of new objects is infinite, and any finite part of it can be extended.
    let is_supply = |formula: TermId| {
        matches!(terms[formula], hoarstone_format::Term::Quantified(..))
            && program.creation.is_some_and(|it| {
                terms.height(formula) < 8
                    && terms
                        .free_variables([formula])
                        .iter()
                        .all(|v| [it.store, it.birth].contains(v))
            })
    };
    let mut known = terms.conjuncts(obligation.context);
    known.retain(|&formula| !is_supply(formula));
    let (known, denied) = (terms.all(known), terms.not(obligation.goal));
    let breach = terms.and(denied, known);
    Filling::ALL.into_iter().find(|&filling| {
        let state =
            Sample::of_model(&findings.terms, model, &trial.mentioned, filling).state(&terms);
        holds(&terms, &state, breach, DEFAULT_FUEL) == Some(true)
    })
}

/// The loops and calls on the model's way to the obligation, each with the variables it freezes.
fn sites<'a>(
    trial: &Trial<'a>,
    sample: &Sample,
    state: &State,
    is_certain: bool,
) -> Vec<&'a [Frozen]> {
    let Case { findings, obligation, .. } = *trial.case;
    let in_goal: FxHashSet<_> =
        findings.terms.free_variables([obligation.goal]).into_iter().collect();
    let valued: FxHashSet<_> = sample.0.iter().map(|setting| setting.variable).collect();
    let meets = |site: &[Frozen], set: &FxHashSet<VariableId>| {
        site.iter().any(|it| set.contains(&it.variable))
    };
    let all = findings
        .frozen
        .chunk_by(|a, b| (a.site, a.cause, a.context) == (b.site, b.cause, b.context));
    let mut sites: Vec<_> =
        all.rev().filter(|site| meets(site, &valued) || meets(site, &in_goal)).collect();
    sites.sort_by_key(|site| !meets(site, &in_goal));
    sites.truncate(MOST_CONSIDERED);
    // A context is the one before it and a fact. The model must have come through its last guards.
    let is_passed = |site: &&[Frozen]| {
        let facts = findings.terms.conjuncts(site[0].context);
        let mut plain =
            facts.iter().rev().take(MOST_CONSIDERED).filter(|&&it| {
                !matches!(findings.terms[it], hoarstone_format::Term::Quantified(..))
            });
        !plain.any(|&fact| holds(&findings.terms, state, fact, DEFAULT_FUEL / 100) == Some(false))
    };
    sites.retain(|site| if is_certain { is_passed(site) } else { meets(site, &valued) });
    let mut seen = FxHashSet::default();
    sites.retain(|site| seen.insert(site[0].site));
    sites.truncate(MOST_SHOWN);
    sites.sort_by_key(|site| site[0].variable);
    sites
}

fn known(case: &Case, sites: &[&[Frozen]]) -> &'static str {
    let loops = sites.iter().filter(|site| matches!(site[0].cause, Freeze::Loop(_))).count();
    let is_bare = |site: &&[Frozen]| matches!(site[0].cause, Freeze::Loop(id) if !case.layout.has_invariant(id));
    match (loops, sites.len() - loops) {
        (1, 0) if sites.iter().any(is_bare) => "what is known of the loop",
        (_, 0) if sites.iter().any(is_bare) => "what is known of the loops",
        (1, 0) => "the loop's invariant",
        (_, 0) => "the loops' invariants",
        (0, 1) => "the callee's contract",
        (0, _) => "the callees' contracts",
        _ => "the invariants and contracts",
    }
}

/// What the model has at the head of a loop or after a call.
fn admits(case: &Case, site: &[Frozen], sample: &Sample, is_certain: bool) -> String {
    let program = case.program;
    let is_tag = |variable| program.classes_tagged_by(variable).is_some();
    let there = sample.renamed(|variable| {
        let index = site.binary_search_by_key(&variable, |it| it.variable).ok()?;
        Some(site[index].of).filter(|&of| !is_tag(of))
    });
    let facts = show::state(program, &there);
    let names: Vec<_> = site.iter().filter_map(|it| show::name(program, it.of)).collect();
    let values = match (facts.is_empty(), names.is_empty()) {
        (false, _) => show::facts(&facts),
        (true, false) => format!("other values of {}", show::facts(&names)),
        (true, true) => "new objects".into(),
    };
    let admits = if is_certain { "admits" } else { "may admit" };
    match site[0].cause {
        Freeze::Call(id) => format!(
            "the contract of `{}` {admits} {values} after this call",
            program.routine(id).title
        ),
        Freeze::Loop(id) if is_own_round(case, site) => {
            let who = if case.layout.has_invariant(id) {
                "the invariant"
            } else {
                "what is known of this loop"
            };
            format!("{who} {admits} a round that starts with {values}")
        }
        Freeze::Loop(id) if case.layout.has_invariant(id) => {
            format!("the invariant {admits} {values} at the head of this loop")
        }
        Freeze::Loop(_) => {
            format!("this loop has no `invariant`, and what is known {admits} {values} at its head")
        }
    }
}

fn is_own_round(case: &Case, site: &[Frozen]) -> bool {
    matches!(case.obligation.purpose, Purpose::InvariantKept(id) | Purpose::LoopDecreases(id) if site[0].cause == Freeze::Loop(id))
}

fn advice(case: &Case, sites: &[&[Frozen]], is_too_weak: bool) -> String {
    let has_loop = sites.iter().any(|site| matches!(site[0].cause, Freeze::Loop(_)));
    let has_call = sites.iter().any(|site| matches!(site[0].cause, Freeze::Call(_)));
    let clause = match (has_loop, has_call) {
        (true, true) => "an `invariant`, or in the callee's `ensures` or `modifies`",
        (true, false) => "an `invariant`",
        (false, _) => "the callee's `ensures` or `modifies`",
    };
    let steps = "`assert` the steps in between, or `use` a lemma";
    match case.obligation.purpose {
        _ if is_too_weak => format!("if no run gets to that state, say why in {clause}"),
        _ if !sites.is_empty() => {
            format!("if that state is admitted, rule it out in {clause}; if not, {steps}")
        }
        Purpose::LemmaConclusion(id) if case.program.lemma(id).decreases.is_none() => {
            format!(
                "for a proof by induction, give the lemma a `decreases`; else, in its body, {steps}"
            )
        }
        _ => steps.into(),
    }
}
