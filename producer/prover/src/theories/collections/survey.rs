//! The relevant operations of one model, filed by function and by class.

use super::{comparing::is_seen_through, is_collection, operation};
use crate::engine::{Engine, Node, Symbol};
use crate::lawbook::Classes;
use crate::relevance::Relevant;
use dashu_int::IBig;
use hoarstone_format::FunctionId;
use hoarstone_terms::{Meaning, Operation};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

#[derive(Default)]
pub struct Survey {
    pub has_collections: bool,
    /// With the function of each, the oldest first.
    pub applications: Vec<(Node, FunctionId)>,
    by_function: IndexMap<FunctionId, Vec<Node>, FxBuildHasher>,
    by_class: FxHashMap<(Node, FunctionId), SmallVec<[Node; 2]>>,
    /// The `c[i]` and `x in c` of each class.
    probes: FxHashMap<Node, Vec<Node>>,
    counts: FxHashMap<Node, Node>,
    /// The classes whose form matters, since a function that cannot see through it gets them.
    passed: FxHashSet<Node>,
}

impl Survey {
    pub fn new(engine: &Engine, relevant: &Relevant) -> Survey {
        let (mut survey, congruence) = (Survey::default(), engine.congruence());
        for &node in &relevant.nodes {
            survey.has_collections |= is_collection(engine, node);
            if let Some((symbol, arguments)) = congruence.application(node) {
                let is_passed = |it: &(usize, &Node)| {
                    is_collection(engine, *it.1) && !is_seen_through(engine, symbol, it.0)
                };
                survey.passed.extend(
                    arguments.iter().enumerate().filter(is_passed).map(|it| congruence.root(*it.1)),
                );
            }
            if let Some((Symbol::Function(function), _)) = congruence.application(node)
                && matches!(engine.terms[function].meaning, Meaning::Operation(..) | Meaning::Size)
            {
                survey.applications.push((node, function));
            }
        }
        survey.applications.sort_by_key(|&(node, _)| engine[node].generation);
        for &(node, function) in &survey.applications {
            survey.by_function.entry(function).or_default().push(node);
            survey.by_class.entry((congruence.root(node), function)).or_default().push(node);
            match operation(engine, node) {
                Some((Operation::At | Operation::Contains, &[whole, _])) => {
                    survey.probes.entry(congruence.root(whole)).or_default().push(node)
                }
                Some((Operation::Count, &[whole])) => {
                    survey.counts.insert(congruence.root(whole), node);
                }
                _ => {}
            }
        }
        for &node in relevant.nodes.iter().rev() {
            if let Some((_, operands)) = operation(engine, node)
                && survey.is_passed(engine, node)
            {
                let operands = operands.iter().filter(|&&it| is_collection(engine, it));
                survey.passed.extend(operands.map(|&it| congruence.root(it)));
            }
        }
        engine.spend(2 * survey.applications.len() as u64);
        survey
    }

    pub fn is_passed(&self, engine: &Engine, collection: Node) -> bool {
        self.passed.contains(&engine.congruence().root(collection))
    }

    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.by_function.keys().copied()
    }

    pub fn of_function(&self, function: FunctionId) -> &[Node] {
        self.by_function.get(&function).map_or(&[], |it| it)
    }

    pub fn probes(&self, engine: &Engine, collection: Node) -> &[Node] {
        self.probes.get(&engine.congruence().root(collection)).map_or(&[], |it| it)
    }

    pub fn count_node(&self, engine: &Engine, collection: Node) -> Option<Node> {
        self.counts.get(&engine.congruence().root(collection)).copied()
    }

    /// The size that the model gives a collection, if it gives one.
    pub fn count(&self, engine: &Engine, collection: Node) -> Option<IBig> {
        engine.element(self.count_node(engine, collection)?).into_integer()
    }
}

impl Classes for (&Survey, &Engine<'_>) {
    type Member = Node;

    fn arguments(&self, application: Node) -> &[Node] {
        self.1.congruence().application(application).map_or(&[], |it| it.1)
    }

    fn applications(&self, member: Node, function: FunctionId) -> SmallVec<[Node; 2]> {
        let class = self.1.congruence().root(member);
        self.0.by_class.get(&(class, function)).cloned().unwrap_or_default()
    }

    fn are_equal(&self, left: Node, right: Node) -> bool {
        left == right || self.1.element(left) == self.1.element(right)
    }
}
