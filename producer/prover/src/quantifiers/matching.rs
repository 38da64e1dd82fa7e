//! Matching triggers against the relevant terms, modulo the model's equalities and linear offsets.

use super::Universal;
use super::egraph::{EGraph, ENode, Head};
use super::triggers::{Pattern, Slot, Trigger};
use crate::arithmetic::Linear;
use crate::combination::{Graphs, Key};
use crate::congruence::Node;
use crate::relevance::Relevant;
use crate::rounds::{Candidate, Lemma};
use crate::sat::Atom;
use crate::solver::{Meaning, Solver};
use egg::{Id, Searcher, Var};
use hoarstone_format::{TermId, VariableId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const MOST_MATCHES: usize = 4000;

/// The value that a variable is given.
#[derive(Clone)]
pub struct Binding {
    pub term: TermId,
    pub key: Key,
    pub generation: u32,
}

/// Gathers the candidate instances of one formula.
pub struct Instances<'a> {
    universal: &'a Universal,
    graphs: &'a Graphs,
    /// How many instances it has.
    count: usize,
    /// The values at which it has been looked at, with the lowest generation; 0 for an instance.
    done: FxHashMap<Vec<Option<Key>>, u32>,
}

impl<'a> Instances<'a> {
    pub fn new(solver: &mut Solver, graphs: &'a Graphs, universal: &'a Universal) -> Instances<'a> {
        let earlier = solver.quantifiers.instances.get(&universal.atom).into_iter().flatten();
        let keys = |nodes: &Vec<Node>| nodes.iter().map(|&it| Some(solver.key(it))).collect();
        let done: FxHashMap<_, _> = earlier.map(|nodes| (keys(nodes), 0)).collect();
        solver.other_steps += 2 * done.len() as u64;
        Instances { universal, graphs, count: done.len(), done }
    }

    /// The instance as a candidate, unless it is there already or is true in the model.
    ///
    /// That ends most matching loops, since their guards soon fail.
    pub fn candidate(
        &mut self,
        solver: &mut Solver,
        bindings: &[Binding],
        weight: u32,
    ) -> Option<Candidate> {
        let formula = self.universal.atom;
        let values: Vec<_> = bindings.iter().map(|binding| binding.term).collect();
        let entry = (formula, values);
        solver.other_steps += 3;
        if solver.quantifiers.instantiated.contains(&entry) {
            return None;
        }
        // Numerals do not grow as terms do, so a chain through them may be far longer.
        let of_numeral = (self.count + 1).ilog2() / 2;
        let generations = bindings.iter().map(|it| {
            match solver.terms.height(it.term) <= 1
                && solver.terms.is_older_than(it.term, VariableId::THIS)
            {
                true => it.generation.min(of_numeral),
                false => it.generation,
            }
        });
        let generation = generations.fold(solver.atoms[formula].generation, u32::max) + weight;
        let keys: Vec<_> = bindings.iter().map(|binding| Some(binding.key.clone())).collect();
        // A younger term must not stand in for an older one that happens to have its value.
        let lowest = self.done.entry(keys.clone()).or_insert(u32::MAX);
        if generation >= *lowest {
            return None;
        }
        *lowest = generation;
        let truth = solver.evaluate_open(self.graphs, self.universal, self.universal.body, &keys);
        let holds = truth.map(|truth| truth == Key::truth(solver.is_forall(formula)));
        if holds == Some(true) {
            return None;
        }
        let lemma = Lemma::Instance { formula, values: entry.1, generation };
        Some(Candidate { cost: generation, conflicting: holds == Some(false), lemma })
    }
}

/// The relevant terms of a model as an e-graph.
struct Classes {
    egraph: EGraph,
    /// The oldest relevant member of each class.
    members: FxHashMap<Id, Node>,
}

impl Solver<'_> {
    pub fn matches(
        &mut self,
        relevant: &Relevant,
        graphs: &Graphs,
        formulas: &[Atom],
    ) -> Vec<Candidate> {
        let universals: Vec<_> =
            formulas.iter().map(|formula| Rc::clone(&self.quantifiers.active[formula])).collect();
        if universals.iter().all(|universal| universal.triggers.is_empty()) {
            return Vec::new();
        }
        let classes = self.classes(relevant, &universals);
        let mut candidates = Vec::new();
        for universal in &universals {
            let found: Vec<_> = universal
                .patterns
                .iter()
                .map(|pattern| self.search_pattern(&classes, pattern))
                .collect();
            let mut instances = Instances::new(self, graphs, universal);
            let mut triggers: Vec<&Trigger> = universal.triggers.iter().collect();
            triggers.sort_by_key(|trigger| trigger.weight);
            for trigger in triggers {
                let mut partial = vec![vec![None; universal.variables.len()]];
                for &index in &trigger.patterns {
                    let pairs = partial
                        .iter()
                        .flat_map(|known| found[index].iter().map(move |nodes| (known, nodes)));
                    let extend = |(known, nodes): (&Vec<_>, &Vec<Node>)| {
                        self.bind_slots(
                            graphs,
                            universal,
                            &universal.patterns[index],
                            nodes,
                            known.clone(),
                        )
                    };
                    partial = pairs.take(MOST_MATCHES).filter_map(extend).collect();
                }
                for bindings in partial
                    .into_iter()
                    .filter_map(|all| all.into_iter().collect::<Option<Vec<_>>>())
                {
                    candidates.extend(instances.candidate(self, &bindings, trigger.weight));
                }
            }
        }
        candidates
    }

    fn classes(&mut self, relevant: &Relevant, universals: &[Rc<Universal>]) -> Classes {
        let mut egraph = EGraph::default();
        let mut ids = FxHashMap::<Node, Id>::default();
        let root = |node| self.congruence.root(node);
        let mut join = |egraph: &mut EGraph, node: Node, enode: Option<ENode>| match (
            ids.get(&root(node)),
            enode,
        ) {
            (Some(&id), None) => id,
            (_, enode) => {
                let id = egraph.add(enode.unwrap_or(ENode::leaf(Head::Node(node))));
                egraph.union(*ids.entry(root(node)).or_insert(id), id);
                id
            }
        };
        for &node in
            universals.iter().flat_map(|it| &it.patterns).flat_map(|pattern| &pattern.ground)
        {
            join(&mut egraph, node, Some(ENode::leaf(Head::Node(node))));
        }
        for &node in &relevant.nodes {
            if let Some((symbol, arguments)) = self.congruence.application(node) {
                let children =
                    arguments.iter().map(|&argument| join(&mut egraph, argument, None)).collect();
                join(&mut egraph, node, Some(ENode { head: Head::Symbol(symbol), children }));
            }
        }
        egraph.rebuild();
        let mut members = FxHashMap::<Id, Node>::default();
        let age = |node: Node| (self.nodes[node].generation, !self.congruence.is_argument(node));
        for &node in &relevant.nodes {
            if let Some(&id) = ids.get(&root(node)) {
                let member = members.entry(egraph.find(id)).or_insert(node);
                *member = std::cmp::min_by_key(*member, node, |&node| age(node));
            }
        }
        self.other_steps += 12 * egraph.total_size() as u64;
        Classes { egraph, members }
    }

    /// For each match, the node in each slot; the oldest first.
    fn search_pattern(&mut self, classes: &Classes, pattern: &Pattern) -> Vec<Vec<Node>> {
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
            (nodes.iter().map(|&node| self.nodes[node].generation).max(), nodes.clone())
        });
        self.other_steps += (classes.members.len() / 2 + 4 * found.len()) as u64;
        found
    }

    pub(super) fn binding(&self, node: Node) -> Binding {
        Binding {
            term: self.nodes[node].term,
            key: self.key(node),
            generation: self.nodes[node].generation,
        }
    }

    /// Extends the bindings so that each slot of the pattern has the value of its node.
    fn bind_slots(
        &mut self,
        graphs: &Graphs,
        universal: &Universal,
        pattern: &Pattern,
        nodes: &[Node],
        mut bindings: Vec<Option<Binding>>,
    ) -> Option<Vec<Option<Binding>>> {
        self.other_steps += 2;
        let variable =
            |solver: &Solver, slot: &Slot| universal.position(solver.terms.as_variable(slot.term)?);
        let (plain, others): (Vec<_>, Vec<_>) =
            pattern.slots.iter().zip(nodes).partition(|(slot, _)| variable(self, slot).is_some());
        for (slot, &node) in plain.into_iter().chain(others) {
            // The patterns are untyped, so a row of one sort may stand where another is wanted.
            if self.terms.sort(slot.term) != self.terms.sort(self.nodes[node].term) {
                return None;
            }
            match variable(self, slot).map(|position| &mut bindings[position]) {
                Some(Some(known)) => (known.key == self.key(node)).then_some(())?,
                Some(unbound) => *unbound = Some(self.binding(node)),
                None if self.terms.loose(slot.term) > 0 => {}
                None => {
                    let keys: Vec<_> =
                        bindings.iter().map(|it| it.as_ref().map(|it| it.key.clone())).collect();
                    match self.evaluate_open(graphs, universal, slot.term, &keys) {
                        Some(key) => (key == self.key(node)).then_some(())?,
                        None => self.solve_slot(universal, slot, node, &mut bindings),
                    }
                }
            }
        }
        Some(bindings)
    }

    /// Binds the variables of an arithmetic slot: by solving for one, or else by its shape.
    fn solve_slot(
        &mut self,
        universal: &Universal,
        slot: &Slot,
        node: Node,
        bindings: &mut [Option<Binding>],
    ) {
        let generation = self.nodes[node].generation;
        if let (Some(polynomial), Meaning::Integer(target)) =
            (&slot.polynomial, &self.nodes[node].meaning)
            && let Some((position, solution)) =
                self.solve_for_one(universal, &polynomial.minus(target), bindings)
        {
            bindings[position] = Some(self.polynomial_binding(&solution, generation));
            return;
        }
        for member in self.congruence.class(node).take(16).collect::<Vec<_>>() {
            let mut values: Vec<_> =
                bindings.iter().map(|it| it.as_ref().map(|it| it.term)).collect();
            if self.match_syntax(universal, slot.term, self.nodes[member].term, &mut values) {
                for (binding, value) in
                    bindings.iter_mut().zip(values).filter(|(known, _)| known.is_none())
                {
                    *binding = value.and_then(|term| {
                        Some(Binding { term, key: self.key_of_term(term)?, generation })
                    });
                }
                return;
            }
        }
    }

    /// The value of a ground term that may be a sum without a node of its own.
    fn key_of_term(&self, term: TermId) -> Option<Key> {
        match (self.node_of.get(&term), &self.terms[term]) {
            (Some(&node), _) => Some(self.key(node)),
            (_, &hoarstone_format::Term::Number(number)) => {
                Some(Key::Integer(self.terms[number].clone()))
            }
            (_, &hoarstone_format::Term::Binary(operator, [a, b]))
                if self.terms.height(term) < 12 =>
            {
                let (Key::Integer(a), Key::Integer(b)) =
                    (self.key_of_term(a)?, self.key_of_term(b)?)
                else {
                    return None;
                };
                hoarstone_terms::calculate(operator, &a, &b).map(Key::Integer)
            }
            _ => None,
        }
    }

    /// Solves `equation = 0` for the one variable in it that is not bound, if it is linear in all.
    fn solve_for_one(
        &self,
        universal: &Universal,
        equation: &Linear,
        bindings: &[Option<Binding>],
    ) -> Option<(usize, Linear)> {
        let (mut rest, mut unbound) = (equation.clone(), None);
        for (monomial, coefficient) in &equation.parts {
            let factors = self.arithmetic.factors(*monomial);
            let variable = |&factor: &Node| {
                universal.position(self.terms.as_variable(self.nodes[factor].term)?)
            };
            let Some(position) = factors.iter().find_map(variable) else { continue };
            (factors.len() == 1).then_some(())?;
            rest = rest.plus(&Linear::part(*monomial), -coefficient);
            match &bindings[position] {
                Some(known) => match &self.nodes[*self.node_of.get(&known.term)?].meaning {
                    Meaning::Integer(value) => rest = rest.plus(value, coefficient.clone()),
                    _ => return None,
                },
                None => unbound.replace((position, -coefficient)).is_none().then_some(())?,
            }
        }
        let (position, divisor) = unbound?;
        Some((position, rest.divided(&divisor)?))
    }

    /// A term with this polynomial, an argument that is there already if possible.
    pub(super) fn polynomial_binding(&mut self, polynomial: &Linear, generation: u32) -> Binding {
        match self.arithmetic.arguments.get(polynomial) {
            Some(&node) => self.binding(node),
            None => {
                let key = Key::Integer(self.arithmetic.value(polynomial).floor());
                Binding { term: self.term_of(polynomial), key, generation }
            }
        }
    }
}
