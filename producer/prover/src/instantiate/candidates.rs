//! Which instances are worth proposing, and at what cost.
//!
//! `forall k :: 0 ≤ k < n ⟹ a[k] ≤ a[k + 1]` at `i` brings the term `a[i + 1]`, which matches again,
//! and so on. Two things end such a *matching loop*. An instance that is true in the model is not
//! proposed, which happens as soon as `k < n` fails. And each instance is of a later generation
//! than its values, so that it costs more than the one before.

use super::{Repair, Universal};
use crate::engine::{Engine, Node, arithmetic::Linear};
use crate::sat::Atom;
use crate::theories::{Proposal, Round};
use crate::{tuning, valuation::Element};
use hoarstone_format::{TermId, VariableId};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The instances that have been added.
#[derive(Default)]
pub struct History {
    /// The values of each formula's instances.
    nodes: IndexMap<Atom, Vec<Vec<Node>>, FxBuildHasher>,
    terms: FxHashSet<(Atom, Vec<TermId>)>,
}

impl History {
    pub fn contains(&self, instance: &(Atom, Vec<TermId>)) -> bool {
        self.terms.contains(instance)
    }

    /// Also encodes the values, so that later models say which instances they stand for.
    pub fn record(&mut self, engine: &mut Engine, formula: Atom, values: &[TermId]) {
        let nodes = values.iter().map(|&value| engine.node(value)).collect();
        self.nodes.entry(formula).or_default().push(nodes);
        self.terms.insert((formula, values.to_vec()));
    }

    pub fn counts(&self) -> impl Iterator<Item = (Atom, u64)> {
        self.nodes.iter().map(|(&formula, instances)| (formula, instances.len() as u64))
    }
}

/// A term for a variable, with its value in the model.
#[derive(Clone)]
pub struct Binding {
    pub term: TermId,
    pub value: Element,
    pub generation: u32,
}

impl Binding {
    pub fn of_node(engine: &Engine, node: Node) -> Binding {
        let info = &engine[node];
        Binding { term: info.term, value: engine.element(node), generation: info.generation }
    }

    /// A term with this polynomial: if possible, one that is an argument already.
    pub fn of_polynomial(engine: &mut Engine, polynomial: &Linear, generation: u32) -> Binding {
        if let Some(node) = engine.arithmetic().find_argument(polynomial) {
            return Binding::of_node(engine, node);
        }
        let value = Element::Integer(engine.arithmetic().value(polynomial).floor());
        Binding { term: engine.term_of(polynomial), value, generation }
    }
}

/// Sifts the candidate instances of one formula in one round.
pub struct Candidates<'a> {
    universal: &'a Universal,
    round: &'a Round,
    history: &'a History,
    /// How many instances the formula has, with different values in the model.
    count: usize,
    /// The values at which it has been looked at, with the lowest generation; 0 for an instance.
    seen: FxHashMap<Vec<Option<Element>>, u32>,
}

impl<'a> Candidates<'a> {
    pub fn new(
        engine: &Engine,
        round: &'a Round,
        history: &'a History,
        universal: &'a Universal,
    ) -> Candidates<'a> {
        let earlier = history.nodes.get(&universal.atom).into_iter().flatten();
        let values = |nodes: &Vec<Node>| nodes.iter().map(|&it| Some(engine.element(it))).collect();
        let seen: FxHashMap<_, _> = earlier.map(|nodes| (values(nodes), 0)).collect();
        engine.spend(2 * seen.len() as u64);
        Candidates { universal, round, history, count: seen.len(), seen }
    }

    /// Proposes the instance, unless it is there already or is true in the model. It is urgent if
    /// it is false there, and costs `weight` more than the generation of its values.
    pub fn propose(
        &mut self,
        engine: &Engine,
        bindings: &[Binding],
        weight: u32,
    ) -> Option<Proposal<Repair>> {
        let (universal, formula) = (self.universal, self.universal.atom);
        let instance = (formula, bindings.iter().map(|binding| binding.term).collect());
        engine.spend(tuning::STEPS_PER_CANDIDATE);
        if self.history.contains(&instance) {
            return None;
        }
        // Numerals do not grow as terms do, so a chain through them may be far longer.
        let of_numeral = (self.count + 1).ilog2() / 2;
        let is_numeral = |term| {
            engine.terms.height(term) <= 1 && engine.terms.is_older_than(term, VariableId::THIS)
        };
        let generations = bindings.iter().map(|it| match is_numeral(it.term) {
            true => it.generation.min(of_numeral),
            false => it.generation,
        });
        let generation = generations.fold(engine[formula].generation, u32::max) + weight;
        let values: Vec<_> = bindings.iter().map(|binding| Some(binding.value.clone())).collect();
        // A younger term must not stand in for an older one that happens to have its value.
        let lowest = self.seen.entry(values.clone()).or_insert(u32::MAX);
        if generation >= *lowest {
            return None;
        }
        *lowest = generation;
        let truth = universal.evaluate(engine, self.round, universal.body, &values);
        let holds = truth.map(|truth| truth == Element::truth(engine.is_forall(formula)));
        let repair = Repair::Instance { formula, values: instance.1, generation };
        let proposal = Proposal { repair, cost: generation, is_urgent: holds == Some(false) };
        (holds != Some(true)).then_some(proposal)
    }
}
