//! Making congruence closure and arithmetic agree on one model.

use crate::congruence::{Node, Symbol};
use crate::solver::{Item, Meaning, Solver};
use crate::{relevance::Relevant, rounds::Lemma};
use dashu_int::IBig;
use hoarstone_format::Sort;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What a term is worth in the model: an integer, or else its class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Integer(IBig),
    Class(Node),
}

impl Key {
    pub fn truth(value: bool) -> Key {
        Key::Class(Node::truth(value))
    }
}

pub type Keys = SmallVec<[Key; 3]>;

/// The model's table of each function: an application for each tuple of argument values.
pub type Graphs = FxHashMap<(Symbol, Keys), Node>;

impl Solver<'_> {
    pub fn key(&self, node: Node) -> Key {
        match &self.nodes[node].meaning {
            Meaning::Integer(linear) => Key::Integer(self.arithmetic.value(linear).floor()),
            _ => Key::Class(self.congruence.root(node)),
        }
    }

    /// The tables of the functions, and the equations to try where they are no functions yet.
    pub fn graphs(&mut self, relevant: &Relevant) -> (Graphs, Vec<Lemma>) {
        let (mut graphs, mut lemmas) = (Graphs::default(), Vec::new());
        let mut classes = FxHashMap::<Node, (Node, Key)>::default();
        let keys: FxHashMap<_, _> =
            relevant.nodes.iter().map(|&node| (node, self.key(node))).collect();
        self.other_steps += 3 * relevant.nodes.len() as u64;
        for &node in &relevant.nodes {
            let key = &keys[&node];
            if let Key::Integer(_) = key {
                let (first, value) =
                    classes.entry(self.congruence.root(node)).or_insert((node, key.clone()));
                lemmas.extend((value != key).then_some(Lemma::Share(*first, node)));
            }
            let Some((symbol, arguments)) = self.congruence.application(node) else { continue };
            let Some(values) =
                arguments.iter().map(|argument| keys.get(argument).cloned()).collect()
            else {
                continue;
            };
            let twin = *graphs.entry((symbol, values)).or_insert(node);
            if keys[&twin] != *key && self.congruence.root(twin) != self.congruence.root(node) {
                lemmas
                    .extend(self.differing_arguments(twin, node).map(|(a, b)| Lemma::Split(a, b)));
                lemmas.extend(matches!(key, Key::Integer(_)).then_some(Lemma::Share(twin, node)));
            }
        }
        (graphs, lemmas)
    }

    fn differing_arguments(&self, a: Node, b: Node) -> impl Iterator<Item = (Node, Node)> {
        let [left, right] =
            [a, b].map(|node| self.congruence.application(node).map_or(&[][..], |it| it.1));
        let pairs = left.iter().copied().zip(right.iter().copied());
        pairs.filter(|&(a, b)| self.congruence.root(a) != self.congruence.root(b))
    }

    /// The equations to try between arrays on which a function gives different results.
    pub fn array_splits(&mut self, relevant: &Relevant) -> Vec<Lemma> {
        let mut alike = FxHashMap::<_, Vec<Node>>::default();
        let mut pairs = Vec::new();
        for &node in &relevant.nodes {
            let Some((Symbol::Function(function), arguments)) = self.congruence.application(node)
            else {
                continue;
            };
            let is_basic =
                |&&argument: &&Node| Sort::is_basic(self.terms.sort(self.nodes[argument].term));
            let basic: Keys =
                arguments.iter().filter(is_basic).map(|&argument| self.key(argument)).collect();
            if self.terms[function].recursive && basic.len() < arguments.len() {
                let earlier = alike.entry((function, basic)).or_default();
                let differing = earlier.iter().filter(|&&other| self.key(other) != self.key(node));
                pairs.extend(
                    differing.take(8).flat_map(|&other| self.differing_arguments(other, node)),
                );
                earlier.push(node);
            }
        }
        pairs.retain(|&(a, b)| {
            let equation = self.equation(a, b);
            let is_decided =
                self.atom_of.get(&equation).is_some_and(|&atom| self.atoms[atom].expanded);
            !self.terms.sort(self.nodes[a].term).is_basic() && !is_decided
        });
        pairs.into_iter().map(|(a, b)| Lemma::Split(a, b)).collect()
    }

    /// Makes the search decide whether two nodes are equal, trying that first.
    pub fn add_split(&mut self, a: Node, b: Node) {
        let equation = self.equation(a, b);
        self.generation = self.nodes[a].generation.max(self.nodes[b].generation);
        let atom = self.lit(equation).atom();
        self.sat.phases[atom] = true;
        if !self.terms.sort(self.nodes[a].term).is_basic() && !self.atoms[atom].expanded {
            self.nodes[b].consequences.push(Item::Atom(atom));
            self.add_extensionality(atom);
        }
    }

    /// Lets arithmetic hear when congruence makes two nodes equal.
    pub fn add_sharing(&mut self, a: Node, b: Node) {
        let equation = self.equation(a, b);
        self.atom(equation);
    }
}
