//! Proving lemmas in waves, each with the triggered lemmas of the waves before it. So no lemma rests
//! on itself, and the order of the declarations does not matter.
//!
//! A failure is slow. So what is known of functions is proved first, and a lemma that may still get
//! help from others is at first tried only briefly.

use crate::attempt::{Attempt, attempt};
use crate::lemmas::{rewrites, used_by};
use crate::{Resources, Unit, plan::Plan};
use hoarstone_program::{Basis, LemmaId};
use rayon::prelude::*;

/// The share of the budget for a brief attempt. With the lemmas that it needs, an induction takes
/// a few thousand steps.
const BRIEF_SHARE: u64 = 100;

/// A group of lemmas that is not done yet.
struct Waiting<'a> {
    group: usize,
    members: &'a [LemmaId],
    basis: Basis,
    /// Whether other proofs get it with no `use`.
    is_triggered: bool,
    last: Option<Tried>,
}

struct Tried {
    attempt: Attempt,
    /// How many triggered lemmas it had.
    rewrites: usize,
    is_brief: bool,
}

/// What to do next. Groups are given by their positions among those that wait.
enum Wave {
    /// Briefly, where others may yet help.
    Try(Vec<usize>),
    Insist(Vec<usize>),
    /// Takes a contract that fails as true, so that it gives one message.
    Concede(usize),
    /// Nothing moves. The rest are tried all the same, for what their failures tell.
    Last(Vec<usize>),
}

/// Gives each attempt after those that it rests on.
pub fn prove_lemmas(plan: &Plan, resources: Resources, report: impl Fn(&Attempt)) -> Vec<Attempt> {
    let program = plan.program;
    let (mut attempts, mut is_known) = (Vec::new(), vec![false; program.lemmas.len()]);
    let groups = program.lemma_groups.iter().enumerate();
    let mut waiting = Vec::from_iter(groups.map(|(group, members)| Waiting {
        group,
        members,
        basis: program.lemma(members[0]).basis,
        is_triggered: members.iter().any(|&it| program.lemma(it).trigger.is_some()),
        last: None,
    }));
    while !waiting.is_empty() {
        let rewrites = rewrites(plan, program.lemma_ids().filter(|it| is_known[it.0 as usize]));
        let is_ready = |it: &Waiting| {
            let mut used = it.members.iter().flat_map(|&lemma| used_by(program.lemma(lemma)));
            used.all(|lemma| is_known[lemma.0 as usize] || it.members.contains(&lemma))
        };
        let wave = next_wave(&waiting, rewrites.len(), is_ready);
        let chosen = match &wave {
            Wave::Try(chosen) | Wave::Insist(chosen) | Wave::Last(chosen) => &chosen[..],
            Wave::Concede(_) => &[],
        };
        let try_one = |&position: &usize| {
            let own = &waiting[position];
            let is_brief =
                matches!(wave, Wave::Try(_)) && waiting.iter().any(|it| it.may_help(own));
            let budget = resources.budget / if is_brief { BRIEF_SHARE } else { 1 };
            let mut attempt =
                attempt(plan, Unit::Lemmas(own.group), &rewrites, resources.with_budget(budget));
            attempt.steps += own.last.as_ref().map_or(0, |last| last.attempt.steps);
            Tried { attempt, rewrites: rewrites.len(), is_brief }
        };
        let results: Vec<_> = chosen.par_iter().map(try_one).collect();
        chosen.iter().zip(results).for_each(|(&at, tried)| waiting[at].last = Some(tried));
        let is_proved =
            |it: &mut Waiting| it.last.as_ref().is_some_and(|it| it.attempt.unit_proof.is_some());
        let done = match wave {
            Wave::Try(_) | Wave::Insist(_) => waiting.extract_if(.., is_proved).collect(),
            Wave::Concede(position) => vec![waiting.remove(position)],
            Wave::Last(_) => std::mem::take(&mut waiting),
        };
        for Waiting { members, last, .. } in done {
            members.iter().for_each(|lemma| is_known[lemma.0 as usize] = true);
            attempts.extend(last.map(|last| last.attempt).inspect(&report));
        }
    }
    attempts
}

impl Waiting<'_> {
    fn is_contract(&self) -> bool {
        matches!(self.basis, Basis::Contract(_))
    }

    /// Contracts come in the order in which they need each other.
    fn may_help(&self, other: &Waiting) -> bool {
        self.is_triggered
            && self.group != other.group
            && !(self.is_contract() && other.is_contract())
    }
}

fn next_wave(waiting: &[Waiting], rewrites: usize, is_ready: impl Fn(&Waiting) -> bool) -> Wave {
    let first = |fits: &dyn Fn(&Waiting) -> bool| waiting.iter().position(fits);
    let all = |fits: &dyn Fn(&Waiting) -> bool| {
        Vec::from_iter((0..waiting.len()).filter(|&position| fits(&waiting[position])))
    };
    let some = |fits: &dyn Fn(&Waiting) -> bool| Some(all(fits)).filter(|it| !it.is_empty());
    let has_news = |it: &Waiting| it.last.as_ref().is_none_or(|last| last.rewrites < rewrites);
    let was_brief = |it: &Waiting| it.last.as_ref().is_some_and(|last| last.is_brief);
    if let Some(binders) = some(&|it| matches!(it.basis, Basis::Binder(_)) && it.last.is_none()) {
        Wave::Insist(binders)
    } else if let Some(next) = first(&|it| it.is_contract() && it.last.is_none() && is_ready(it)) {
        Wave::Try(vec![next])
    } else if let Some(hopeful) = some(&|it| has_news(it) && is_ready(it)) {
        Wave::Try(hopeful)
    } else if let Some(contract) = first(&|it| it.is_contract() && was_brief(it)) {
        Wave::Insist(vec![contract])
    } else if let Some(helpers) = some(&|it| it.is_triggered && was_brief(it)) {
        Wave::Insist(helpers)
    } else if let Some(others) = some(&was_brief) {
        Wave::Insist(others)
    } else if let Some(contract) = first(&|it| it.is_contract() && it.last.is_some()) {
        Wave::Concede(contract)
    } else {
        Wave::Last(all(&has_news))
    }
}
