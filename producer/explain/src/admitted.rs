//! A condition that was neither proved nor shown to be false: the state that the prover could not
//! rule out, and the loops and calls that admit it.
//!
//! If `increase` ensures only `x > old(x)`, no run breaks `{ x = 0 } increase() { x = 1 }`, but the
//! contract admits `x = 2` after the call.

use crate::case::{Case, is_delegation};
use crate::{Admitted, Site, SiteKind, Verdict, effort, reason, show, trial::Trial};
use hoarstone_derive::{Freeze, Frozen, Purpose};
use hoarstone_format::VariableId;
use hoarstone_program::{Basis, Source};
use hoarstone_prover::{Model, Stop};
use hoarstone_run::{DEFAULT_FUEL, Filling, Sample, State, holds};
use hoarstone_typed::Objects;
use rustc_hash::FxHashSet;

/// How many loops and calls are shown, and how many are looked at for that.
const MOST_SHOWN: usize = 3;
const MOST_CONSIDERED: usize = 12;

pub fn verdict(case: &Case, budget: u64) -> Verdict {
    let trial = Trial::new(case);
    let model = case.unproved.model.as_ref().filter(|_| case.obligation.source != Source::Model);
    let confirmed = model.and_then(|model| confirmed(&trial, model));
    let is_certain = confirmed.is_some() || case.unproved.stop == Stop::Refuted;
    if case.unproved.stop == Stop::OutOfBudget && !is_certain {
        return Verdict::OutOfBudget { budget, spent: effort::spent(case) };
    }
    let Some(model) = model else { return Verdict::Unknown };
    let (terms, filling) = (&case.findings.terms, confirmed.unwrap_or(Filling::Nothing));
    let sample = Sample::of_model(terms, model, &trial.mentioned, filling);
    let state = sample.state(terms);
    let sites = sites(&trial, &sample, &state, is_certain);
    let initial = trial.suggested(filling);
    let needs_receiver = trial.asks_about_this() || initial.shares_receiver();
    let facts = show::state(
        case.program,
        &if needs_receiver { initial } else { initial.without(VariableId::THIS) },
    );
    let admitted = Admitted {
        state: facts,
        predicate_part: reason::unproved_part(case, model, &state),
        descent: None,
        sites: sites.iter().map(|frozen| site(case, frozen, &sample)).collect(),
    };
    if is_certain && !sites.is_empty() {
        return Verdict::TooWeak(Admitted { descent: reason::descent(case, &state), ..admitted });
    }
    let suggests_induction = matches!(
        case.obligation.purpose,
        Purpose::LemmaConclusion(id) if case.program.lemma(id).decreases.is_none() && case.program.lemma(id).basis == Basis::Written
    );
    Verdict::Unconfirmed { admitted, spent: effort::spent(case), suggests_induction }
}

/// The filling, if any, with which the model makes all that is known true and the goal false.
fn confirmed(trial: &Trial, model: &Model) -> Option<Filling> {
    let Case { program, findings, obligation, .. } = trial.case;
    let mut terms = trial.case.scratch();
    let mut known = terms.conjuncts(obligation.context);
    known.retain(|&formula| !Objects::of(program).is_about_supply(&terms, formula));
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

/// What the model has at the head of a loop or after a call.
fn site(case: &Case, frozen: &[Frozen], sample: &Sample) -> Site {
    let program = case.program;
    let there = sample.renamed(|variable| {
        let index = frozen.binary_search_by_key(&variable, |it| it.variable).ok()?;
        Some(frozen[index].of).filter(|&of| !Objects::of(program).is_class_field(of))
    });
    let mut span = frozen[0].site;
    let kind = match frozen[0].cause {
        Freeze::Call(id) if is_delegation(program, case.findings.unit, span) => {
            span = program.routine(id).span;
            SiteKind::Implementation(program.routine(id).title.clone())
        }
        Freeze::Call(id) => SiteKind::Call(program.routine(id).title.clone()),
        Freeze::Loop(id) => SiteKind::Loop {
            has_invariant: case.layout.has_invariant(id),
            is_own: [Purpose::InvariantKept(id), Purpose::LoopDecreases(id)]
                .contains(&case.obligation.purpose),
        },
    };
    let changed = frozen.iter().filter_map(|it| show::name(program, it.of)).collect();
    Site { span, kind, state: show::state(program, &there), changed }
}
