//! Keeps only the invariants that some goal needs, and the simplest where there is a choice.
//!
//! Starting from the goals, it collects the invariants that their proofs use, and then those that are
//! used to prove these inductive. Of `0 <= i`, `i <= n` and `r = 2 * i`, the goal `i = n` keeps one.

use crate::clauses::{Clauses, Conjunct, Context, Invariants};
use crate::formulas::{is_hard, size};
use crate::oracle::Oracle;
use hoarstone_format::{Operator, Term, TermId};
use hoarstone_terms::Terms;

/// With more invariants than this, trying to do without each takes too long.
const MOST_TO_RETRY: usize = 24;

/// Given invariants that are inductive and prove the goals, gives a part of them that still does.
pub fn needed(
    oracle: &mut Oracle,
    clauses: &Clauses,
    invariants: &Invariants,
    goals: &[(&Context, TermId)],
) -> Invariants {
    let mut needed = clauses.no_invariants();
    let mut pending: Vec<_> = goals.iter().rev().copied().collect();
    while let Some((context, goal)) = pending.pop() {
        for (site, invariant) in support(oracle, clauses, context, goal, [&needed, invariants]) {
            if needed[site].insert(invariant) {
                let own = clauses.list.iter().filter(|clause| clause.site == site);
                pending.extend(own.map(|it| (&it.context, it.place.at(oracle.terms, invariant))));
            }
        }
    }
    let mut conjuncts: Vec<Conjunct> = Vec::new();
    for (site, needed) in needed.iter().enumerate() {
        conjuncts.extend(needed.iter().map(|&invariant| (site, invariant)));
    }
    conjuncts.sort_by_key(|it| std::cmp::Reverse(weight(oracle.terms, it.1)));
    for &(site, invariant) in conjuncts.iter().filter(|_| conjuncts.len() <= MOST_TO_RETRY) {
        needed[site].shift_remove(&invariant);
        if !suffice(oracle, clauses, &needed, goals, site) {
            needed[site].insert(invariant);
        }
    }
    for needed in &mut needed {
        needed.sort_by_cached_key(|&invariant| weight(oracle.terms, invariant));
    }
    needed
}

/// Plain formulas come first, then conditional ones, then hard ones; and then the shorter.
fn weight(terms: &Terms, formula: TermId) -> (u8, usize) {
    let class = match terms[formula] {
        _ if is_hard(terms, formula) => 2,
        Term::Binary(Operator::Implies | Operator::Or, _) | Term::Not(_) => 1,
        _ => 0,
    };
    (class, size(terms, formula))
}

/// Invariants that prove the goal together with those that are needed already.
fn support(
    oracle: &mut Oracle,
    clauses: &Clauses,
    context: &Context,
    goal: TermId,
    [needed, invariants]: [&Invariants; 2],
) -> Vec<Conjunct> {
    let (given, _) = clauses.hypotheses(oracle.terms, context, needed);
    if oracle.proves(&given, goal) {
        return Vec::new();
    }
    let (hypotheses, conjuncts) = clauses.hypotheses(oracle.terms, context, invariants);
    let mut offered = Vec::from_iter(conjuncts.into_iter().zip(&hypotheses[context.facts.len()..]));
    offered.retain(|((site, invariant), _)| !needed[*site].contains(invariant));
    offered.sort_by_cached_key(|(conjunct, _)| weight(oracle.terms, conjunct.1));
    let mut used = |offered: &[(Conjunct, &TermId)]| {
        let all = Vec::from_iter(given.iter().chain(offered.iter().map(|it| it.1)).copied());
        let core = oracle.core(&all, goal).ok()?;
        Some(Vec::from_iter(core.into_iter().filter_map(|at| at.checked_sub(given.len()))))
    };
    let lengths = std::iter::successors(Some(8), |length| Some(length * 3));
    let mut lengths = lengths.take_while(|&length| length < offered.len()).chain([offered.len()]);
    if let Some(core) = lengths.find_map(|length| used(&offered[..length])) {
        offered = core.into_iter().map(|at| offered[at]).collect();
        for at in (0..offered.len()).rev() {
            let removed = offered.remove(at);
            if offered.is_empty() || used(&offered).is_none() {
                offered.insert(at, removed);
            }
        }
    }
    offered.into_iter().map(|it| it.0).collect()
}

/// Whether all that rests on one site's invariants is still proved.
fn suffice(
    oracle: &mut Oracle,
    clauses: &Clauses,
    invariants: &Invariants,
    goals: &[(&Context, TermId)],
    site: usize,
) -> bool {
    let mut all = goals.to_vec();
    for clause in &clauses.list {
        let own = invariants[clause.site].iter();
        all.extend(own.map(|&it| (&clause.context, clause.place.at(oracle.terms, it))));
    }
    all.retain(|(context, _)| context.holes.iter().any(|hole| clauses.site_of[hole.0] == site));
    all.into_iter().all(|(context, goal)| clauses.proves(oracle, context, invariants, goal))
}
