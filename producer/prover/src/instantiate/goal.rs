//! Instances at the terms that the goal is about.
//!
//! To prove `forall q :: 0 ≤ q < n ⟹ p(q)`, the search takes a `q` for which it fails. A fact
//! `forall k :: 0 ≤ k < n ⟹ h[k] = 0 ∨ p(k)` may be needed at that `q`, though its trigger is `h[k]`
//! and `h[q]` appears nowhere.

use super::candidates::{Binding, Candidates, History};
use super::guesses::tuples;
use super::{Repair, Universal};
use crate::engine::{AtomKind, Engine, Node};
use crate::relevance::Relevant;
use crate::theories::{Proposal, Proposals, Round};
use crate::tuning::{GUESS_WEIGHT, MOST_GOAL_TERMS};
use hoarstone_format::{Term, VariableId};

/// The witnesses that the problem itself has, and then the goal's variables.
pub fn goal_terms(engine: &Engine, relevant: &Relevant) -> Vec<Node> {
    let mut nodes = witnesses(engine, relevant);
    engine.terms.walk([engine.goal()], |term| {
        nodes.extend(engine.terms.as_variable(term).and_then(|_| engine.find_node(term)));
        true
    });
    nodes
}

/// Those of the goal come first.
fn witnesses(engine: &Engine, relevant: &Relevant) -> Vec<Node> {
    let formulas = relevant.atoms.iter().map(|&atom| &engine[atom]);
    let formulas =
        formulas.filter(|it| it.generation == 0 && matches!(it.kind, AtomKind::Quantified { .. }));
    let witnesses =
        formulas.filter_map(|it| engine.find_node(engine.terms.find(&Term::Witness(it.term))?));
    witnesses.filter(|node| relevant.nodes.binary_search(node).is_ok()).collect()
}

/// The instances at the first few of these terms, if the formula has at most two variables.
pub fn at_terms(
    engine: &Engine,
    round: &Round,
    history: &History,
    universal: &Universal,
    nodes: &[Node],
) -> impl Iterator<Item = Proposal<Repair>> + use<> {
    if universal.variables.len() > 2 {
        return Vec::new().into_iter();
    }
    let domain = |&variable: &VariableId| {
        let of_sort =
            nodes.iter().filter(|&&node| engine.sort(node) == engine.terms[variable].sort);
        of_sort.take(MOST_GOAL_TERMS).map(|&node| Binding::of_node(engine, node)).collect()
    };
    let domains: Vec<Vec<_>> = universal.variables.iter().map(domain).collect();
    let mut candidates = Candidates::new(engine, round, history, universal);
    let propose = |tuple: Vec<&Binding>| {
        candidates.propose(engine, &Vec::from_iter(tuple.into_iter().cloned()), GUESS_WEIGHT)
    };
    Vec::from_iter(tuples(&domains).filter_map(propose)).into_iter()
}

/// Guesses wait until the products are right, which may be never. So while some are wrong, a
/// formula that has neither a trigger nor an equation to solve is tried at the first witness.
pub fn before_products(
    engine: &Engine,
    round: &Round,
    history: &History,
    universals: &[&Universal],
) -> Proposals<Repair> {
    let is_stuck = |universal: &&&Universal| {
        universal.triggers.is_empty() && !universal.gaps.iter().any(|gap| gap.is_equation)
    };
    let at_witness = |universal: &&Universal| {
        let witnesses = witnesses(engine, &round.relevant);
        at_terms(engine, round, history, universal, &witnesses[..witnesses.len().min(1)])
    };
    universals
        .iter()
        .filter(|it| round.has_wrong_product && is_stuck(it))
        .flat_map(at_witness)
        .collect()
}
