//! Datatypes: what a model may still get wrong about constructors, sizes and quotients.
//!
//! The engine gives `Cons(x, t)` its selectors as soon as it meets the term, and `t is Cons` the cases
//! of `t`. This theory keeps different constructors out of one class, and a tree out of its own
//! parts. It asks for the constructor of a value only if something depends on that.

use super::{Proposal, Proposals, Round, Stage, Theory};
use crate::constructors::{self, built, is_free};
use crate::engine::{AtomKind, Engine, Item, Lemma, Node, Relevance, Symbol};
use crate::{Problem, sat::Lit, tuning};
use hoarstone_format::{Law, Literal, LogicRule};
use hoarstone_terms::Meaning;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Datatypes {
    /// The applications of constructors.
    constructions: Vec<Node>,
    /// How many of the engine's nodes have been looked through for those.
    nodes_seen: usize,
    /// In this round, the oldest construction of each class that has any.
    of_class: IndexMap<Node, Node, FxBuildHasher>,
    done: FxHashSet<Repair>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repair {
    Distinguish(Node, Node),
    /// Decide which constructor has built this value, with new terms of this generation.
    Exhaust(Node, u32),
    SizeSign(Node),
    SizesOfParts(Node),
    /// These constructions of a quotient are equal if their views are.
    Quotient(Node, Node),
}

impl Theory for Datatypes {
    type Repair = Repair;

    fn new(_: &Problem) -> Datatypes {
        Datatypes::default()
    }

    fn start_round(&mut self, engine: &Engine, _: bool) {
        if engine.terms.datatypes().is_empty() {
            return;
        }
        let new_nodes = (self.nodes_seen..engine.node_count()).map(|index| Node(index as u32));
        self.constructions.extend(new_nodes.filter(|&node| {
            matches!(meaning(engine, node), Some((Meaning::Constructor(_), _)))
                && built(engine.terms, engine.sort(node)).is_some()
        }));
        self.nodes_seen = engine.node_count();
        self.of_class.clear();
        for &node in &self.constructions {
            self.of_class.entry(engine.congruence().root(node)).or_insert(node);
        }
        engine.spend(self.constructions.len() as u64);
    }

    /// The parts of a value matter whenever it does.
    fn follow(&mut self, engine: &Engine, node: Node, relevant: &mut Vec<Item>) {
        if !self.of_class.is_empty() {
            relevant.extend(self.construction(engine, node).map(Item::Node));
        }
    }

    fn check(&mut self, stage: Stage, round: &Round, engine: &mut Engine) -> Proposals<Repair> {
        if engine.terms.datatypes().is_empty() {
            return Vec::new();
        }
        let mut proposals = match stage {
            Stage::Expand => Proposal::free(self.expansions(round, engine)),
            Stage::Compare => Proposal::free(self.quotient_pairs(round, engine)),
            // A quantified fact may speak of each constructor, and never of a value as such.
            Stage::Guess => (self.unbuilt(round, engine))
                .filter(|&node| engine[node].generation == 0)
                .map(|node| Proposal::new(Repair::Exhaust(node, 1), tuning::GUESS_WEIGHT))
                .collect(),
            _ => Vec::new(),
        };
        let mut seen = FxHashSet::default();
        proposals.retain(|it| !self.done.contains(&it.repair) && seen.insert(it.repair));
        proposals
    }

    fn lemmas(&mut self, repair: Repair, engine: &mut Engine) -> Vec<Lemma> {
        self.done.insert(repair);
        let law = |literal: Literal, law, node| {
            Lemma::step(&[literal], LogicRule::Datatype(law), Relevance::With(Item::Node(node)))
        };
        match repair {
            Repair::Distinguish(a, b) => {
                let sides = [a, b].map(|node| engine[node].term);
                let literal = constructors::distinctness(engine.terms, sides);
                let rule = LogicRule::Datatype(Law::Distinctness);
                vec![Lemma::step(&[literal], rule, Relevance::Incidental)]
            }
            Repair::Exhaust(node, generation) => {
                engine.set_generation(generation);
                engine.define_cases(node);
                Vec::new()
            }
            Repair::SizeSign(size) => {
                let term = engine[size].term;
                vec![law(constructors::size_sign(engine.terms, term), Law::SizeSign, size)]
            }
            Repair::SizesOfParts(node) => {
                engine.set_generation(engine[node].generation);
                let term = engine[node].term;
                let laws = constructors::sizes_of_parts(engine.terms, term).into_iter();
                laws.map(|literal| law(literal, Law::SizeOfPart, node)).collect()
            }
            Repair::Quotient(a, b) => {
                engine.set_generation(engine[a].generation.max(engine[b].generation));
                let classes = [a, b].map(|node| engine[node].term);
                let literal = constructors::quotient(engine.terms, classes);
                vec![law(literal, Law::Quotient, a), law(literal, Law::Quotient, b)]
            }
        }
    }

    /// Only some pairs of a quotient's values are compared.
    fn is_exact(&self, _: &Round) -> bool {
        !self.done.iter().any(|repair| matches!(repair, Repair::Quotient(..)))
    }
}

impl Datatypes {
    fn construction(&self, engine: &Engine, node: Node) -> Option<Node> {
        self.of_class.get(&engine.congruence().root(node)).copied()
    }

    /// A relevant member of each class whose constructor the model leaves open.
    fn unbuilt(&self, round: &Round, engine: &Engine) -> impl Iterator<Item = Node> {
        let mut seen = FxHashSet::default();
        round.relevant.nodes.iter().copied().filter(move |&node| {
            built(engine.terms, engine.sort(node)).is_some()
                && self.construction(engine, node).is_none()
                && seen.insert(engine.congruence().root(node))
        })
    }

    fn expansions(&self, round: &Round, engine: &Engine) -> Vec<Repair> {
        let terms = &*engine.terms;
        let exhaust = |node: Node| Repair::Exhaust(node, engine[node].generation);
        let is_quotient =
            |node| built(terms, engine.sort(node)).is_some_and(|it| it.view.is_some());
        let mut repairs = Vec::new();
        for &node in &self.constructions {
            let first = self.of_class[&engine.congruence().root(node)];
            let [own, other] = [node, first].map(|it| meaning(engine, it).map(|it| it.0));
            if own != other {
                repairs.push(Repair::Distinguish(first, node));
            } else if first != node && is_quotient(node) {
                repairs.push(Repair::Quotient(first, node));
            }
        }
        for &node in &round.relevant.nodes {
            match meaning(engine, node) {
                Some((Meaning::Selector(..), &[value]))
                    if is_quotient(value)
                        || is_free(terms, engine.sort(value))
                            && self.construction(engine, value).is_none() =>
                {
                    repairs.push(exhaust(value))
                }
                Some((Meaning::Size, &[value])) => {
                    repairs.push(Repair::SizeSign(node));
                    let construction = self.construction(engine, value);
                    let construction = construction.filter(|_| !is_quotient(value));
                    repairs.extend(construction.map(Repair::SizesOfParts));
                }
                _ => {}
            }
        }
        let mut finite = FxHashMap::default();
        repairs.extend(self.unbuilt(round, engine).map(exhaust).filter(|repair| {
            let &Repair::Exhaust(node, _) = repair else { return false };
            let sort = engine.sort(node);
            is_quotient(node)
                || *finite.entry(sort).or_insert_with(|| constructors::is_finite(terms, sort))
        }));
        for &atom in &round.relevant.atoms {
            if let AtomKind::Equation(sides) = engine[atom].kind
                && is_quotient(sides[0])
                && engine.sat().is_true(Lit::new(atom, false))
                && let [Some(a), Some(b)] = sides.map(|side| self.construction(engine, side))
            {
                repairs.push(Repair::Quotient(a.min(b), a.max(b)));
            }
        }
        repairs.extend(self.on_cycles(engine).into_iter().map(Repair::SizesOfParts));
        repairs
    }

    /// The constructions that lie on or between cycles of the model. Their sizes rule those out.
    fn on_cycles(&self, engine: &Engine) -> Vec<Node> {
        let parts = |node: Node| {
            let parts = meaning(engine, node).filter(|_| is_free(engine.terms, engine.sort(node)));
            parts.into_iter().flat_map(|it| it.1).filter_map(|&it| self.construction(engine, it))
        };
        // Whatever is a part of nothing that is left is on no cycle.
        let mut uses = FxHashMap::<Node, usize>::default();
        self.of_class
            .values()
            .flat_map(|&it| parts(it))
            .for_each(|it| *uses.entry(it).or_default() += 1);
        let mut unused: Vec<_> =
            self.of_class.values().copied().filter(|it| !uses.contains_key(it)).collect();
        while let Some(node) = unused.pop() {
            for part in parts(node) {
                let count = uses.get_mut(&part).expect("it was counted");
                *count -= 1;
                unused.extend((*count == 0).then_some(part));
            }
        }
        self.of_class.values().copied().filter(|it| uses.get(it).is_some_and(|&n| n > 0)).collect()
    }

    /// The relevant values of one quotient that the model takes to differ.
    fn quotient_pairs(&self, round: &Round, engine: &Engine) -> Vec<Repair> {
        let is_due = |node: &Node| {
            !is_free(engine.terms, engine.sort(*node))
                && round.relevant.nodes.binary_search(node).is_ok()
        };
        let classes: Vec<_> = self.of_class.values().copied().filter(is_due).collect();
        let mut pairs = Vec::new();
        for (at, &later) in classes.iter().enumerate() {
            let alike = classes[..at].iter().filter(|&&it| engine.sort(it) == engine.sort(later));
            let alike = alike.take(tuning::MOST_ARRAY_COMPARISONS);
            pairs.extend(alike.map(|&earlier| Repair::Quotient(earlier, later)));
        }
        pairs
    }
}

/// The meaning and the arguments of a node that applies a function.
pub fn meaning<'a>(engine: &'a Engine, node: Node) -> Option<(Meaning, &'a [Node])> {
    let (Symbol::Function(function), arguments) = engine.congruence().application(node)? else {
        return None;
    };
    Some((engine.terms[function].meaning, arguments))
}
