//! Matching triggers against the relevant terms, modulo the model's equalities and linear offsets.
//!
//! The pattern `a[k + 1]` matches `b[n]` with `k := n - 1` if the model has `a = b`. egg finds the terms
//! of the right structure in an e-graph of the model's classes, and the slots are then solved.

use super::candidates::{Binding, Candidates, History};
use super::egraph::{EGraph, ENode, Head};
use super::triggers::{Pattern, Slot, Trigger};
use super::{Repair, Universal};
use crate::engine::{Engine, Node, arithmetic::Linear};
use crate::relevance::Relevant;
use crate::theories::{Proposals, Round};
use crate::tuning::{MOST_MATCHES, MOST_MEMBERS_FOR_A_SHAPE, STEPS_PER_E_NODE, TALLEST_EVALUATED};
use crate::valuation::{self, Element};
use egg::{Id, Searcher, Var};
use hoarstone_format::TermId;
use rustc_hash::FxHashMap;

/// The relevant terms of a model as an e-graph.
struct Classes {
    egraph: EGraph,
    /// The oldest relevant member of each class.
    members: FxHashMap<Id, Node>,
}

pub fn matches(
    engine: &mut Engine,
    round: &Round,
    history: &History,
    universals: &[&Universal],
) -> Proposals<Repair> {
    if universals.iter().all(|universal| universal.triggers.is_empty()) {
        return Vec::new();
    }
    let classes = classes(engine, &round.relevant, universals);
    let mut proposals = Vec::new();
    for universal in universals {
        let found: Vec<_> = universal
            .patterns
            .iter()
            .map(|pattern| search_pattern(engine, &classes, pattern))
            .collect();
        let mut candidates = Candidates::new(engine, round, history, universal);
        let mut triggers: Vec<&Trigger> = universal.triggers.iter().collect();
        triggers.sort_by_key(|trigger| trigger.weight);
        for trigger in triggers {
            let mut partial = vec![vec![None; universal.variables.len()]];
            for &index in &trigger.patterns {
                let pairs = partial
                    .iter()
                    .flat_map(|known| found[index].iter().map(move |nodes| (known, nodes)));
                let extend = |(known, nodes): (&Vec<_>, &Vec<Node>)| {
                    bind_slots(
                        engine,
                        round,
                        universal,
                        &universal.patterns[index],
                        nodes,
                        known.clone(),
                    )
                };
                partial = pairs.take(MOST_MATCHES).filter_map(extend).collect();
            }
            for bindings in
                partial.into_iter().filter_map(|all| all.into_iter().collect::<Option<Vec<_>>>())
            {
                proposals.extend(candidates.propose(engine, &bindings, trigger.weight));
            }
        }
    }
    proposals
}

fn classes(engine: &Engine, relevant: &Relevant, universals: &[&Universal]) -> Classes {
    let mut egraph = EGraph::default();
    let mut ids = FxHashMap::<Node, Id>::default();
    let root = |node| engine.congruence().root(node);
    let mut join =
        |egraph: &mut EGraph, node: Node, enode: Option<ENode>| match (ids.get(&root(node)), enode)
        {
            (Some(&id), None) => id,
            (_, enode) => {
                let id = egraph.add(enode.unwrap_or(ENode::leaf(Head::Node(node))));
                egraph.union(*ids.entry(root(node)).or_insert(id), id);
                id
            }
        };
    for &node in universals.iter().flat_map(|it| &it.patterns).flat_map(|pattern| &pattern.ground) {
        join(&mut egraph, node, Some(ENode::leaf(Head::Node(node))));
    }
    for &node in &relevant.nodes {
        if let Some((symbol, arguments)) = engine.congruence().application(node) {
            let children =
                arguments.iter().map(|&argument| join(&mut egraph, argument, None)).collect();
            join(&mut egraph, node, Some(ENode { head: Head::Symbol(symbol), children }));
        }
    }
    egraph.rebuild();
    let mut members = FxHashMap::<Id, Node>::default();
    let age = |node: Node| (engine[node].generation, !engine.congruence().is_argument(node));
    for &node in &relevant.nodes {
        if let Some(&id) = ids.get(&root(node)) {
            let member = members.entry(egraph.find(id)).or_insert(node);
            *member = std::cmp::min_by_key(*member, node, |&node| age(node));
        }
    }
    engine.spend(STEPS_PER_E_NODE * egraph.total_size() as u64);
    Classes { egraph, members }
}

/// For each match, the node in each slot; the oldest first.
fn search_pattern(engine: &Engine, classes: &Classes, pattern: &Pattern) -> Vec<Vec<Node>> {
    let matches = pattern.compiled.search_with_limit(&classes.egraph, MOST_MATCHES);
    let slots = |substitution: &egg::Subst| {
        let class = |slot| classes.egraph.find(substitution[Var::from_u32(slot as u32)]);
        (0..pattern.slots.len())
            .map(|slot| classes.members.get(&class(slot)).copied())
            .collect::<Option<Vec<_>>>()
    };
    let mut found: Vec<_> =
        matches.iter().flat_map(|class| &class.substs).filter_map(slots).collect();
    found.sort_by_cached_key(|nodes| {
        (nodes.iter().map(|&node| engine[node].generation).max(), nodes.clone())
    });
    engine.spend((classes.members.len() / 2 + 4 * found.len()) as u64);
    found
}

/// Extends the bindings so that each slot of the pattern has the value of its node.
fn bind_slots(
    engine: &mut Engine,
    round: &Round,
    universal: &Universal,
    pattern: &Pattern,
    nodes: &[Node],
    mut bindings: Vec<Option<Binding>>,
) -> Option<Vec<Option<Binding>>> {
    engine.spend(2);
    let variable = |engine: &Engine, slot: &Slot| universal.position(engine.terms, slot.term);
    let (plain, others): (Vec<_>, Vec<_>) =
        pattern.slots.iter().zip(nodes).partition(|(slot, _)| variable(engine, slot).is_some());
    for (slot, &node) in plain.into_iter().chain(others) {
        // The patterns are untyped, so a row of one sort may stand where another is wanted.
        if engine.terms.sort(slot.term) != engine.sort(node) {
            return None;
        }
        match variable(engine, slot).map(|position| &mut bindings[position]) {
            Some(Some(known)) => (known.value == engine.element(node)).then_some(())?,
            Some(unbound) => *unbound = Some(Binding::of_node(engine, node)),
            None if engine.terms.loose(slot.term) > 0 => {}
            None => {
                let values: Vec<_> =
                    bindings.iter().map(|it| it.as_ref().map(|it| it.value.clone())).collect();
                match universal.evaluate(engine, round, slot.term, &values) {
                    Some(value) => (value == engine.element(node)).then_some(())?,
                    None => solve_slot(engine, universal, slot, node, &mut bindings),
                }
            }
        }
    }
    Some(bindings)
}

/// Binds the variables of an arithmetic slot: by solving for one, or else by its shape.
fn solve_slot(
    engine: &mut Engine,
    universal: &Universal,
    slot: &Slot,
    node: Node,
    bindings: &mut [Option<Binding>],
) {
    let generation = engine[node].generation;
    if let (Some(polynomial), Some(target)) = (&slot.polynomial, engine[node].polynomial())
        && let Some((position, solution)) =
            solve_for_one(engine, universal, &polynomial.minus(target), bindings)
    {
        bindings[position] = Some(Binding::of_polynomial(engine, &solution, generation));
        return;
    }
    for member in engine.congruence().class(node).take(MOST_MEMBERS_FOR_A_SHAPE).collect::<Vec<_>>()
    {
        let mut values: Vec<_> = bindings.iter().map(|it| it.as_ref().map(|it| it.term)).collect();
        if universal.match_syntax(engine, slot.term, engine[member].term, &mut values) {
            for (binding, value) in
                bindings.iter_mut().zip(values).filter(|(known, _)| known.is_none())
            {
                *binding = value.and_then(|term| {
                    Some(Binding { term, value: ground_value(engine, term)?, generation })
                });
            }
            return;
        }
    }
}

/// The value of a ground term that may be a sum without a node of its own.
fn ground_value(engine: &Engine, term: TermId) -> Option<Element> {
    match engine.find_node(term) {
        Some(node) => Some(engine.element(node)),
        None if engine.terms.height(term) >= TALLEST_EVALUATED => None,
        None => valuation::evaluate(engine.terms, term, |operand| ground_value(engine, operand)),
    }
}

/// Solves `equation = 0` for the one variable in it that is not bound, if it is linear in all.
fn solve_for_one(
    engine: &Engine,
    universal: &Universal,
    equation: &Linear,
    bindings: &[Option<Binding>],
) -> Option<(usize, Linear)> {
    let (mut rest, mut unbound) = (equation.clone(), None);
    for (monomial, coefficient) in &equation.parts {
        let factors = engine.arithmetic().factors(*monomial);
        let variable = |&factor: &Node| universal.position_of_node(engine, factor);
        let Some(position) = factors.iter().find_map(variable) else { continue };
        (factors.len() == 1).then_some(())?;
        rest = rest.plus(&Linear::part(*monomial), -coefficient);
        match &bindings[position] {
            Some(known) => {
                let value = engine[engine.find_node(known.term)?].polynomial()?;
                rest = rest.plus(value, coefficient.clone());
            }
            None => unbound.replace((position, -coefficient)).is_none().then_some(())?,
        }
    }
    let (position, divisor) = unbound?;
    Some((position, rest.divided(&divisor)?))
}
