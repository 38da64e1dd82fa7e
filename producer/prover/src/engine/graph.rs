//! What the engine's atoms and nodes stand for.
//!
//! An *atom* is a formula, to which the SAT core gives a truth value. A *node* is a term, which
//! congruence closure puts into a class. `p ∧ f(x) < 1` has three atoms, namely itself and its two
//! conjuncts, and the nodes `x` and `f(x)`. A formula that is an argument is both.

use super::{Node, arithmetic::Linear};
use crate::sat::{Atom, Lit};
use hoarstone_format::{Literal, TermId};
use hoarstone_terms::Terms;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// An atom or a node.
#[derive(Clone, Copy, Debug)]
pub enum Item {
    Atom(Atom),
    Node(Node),
}

/// How an atom's truth rests on other atoms and nodes.
#[derive(Clone, Copy)]
pub enum AtomKind {
    /// A constant, an inequality, or a term of sort `bool` that is no connective.
    Plain,
    /// The first literal, which is the atom's own, is the conjunction of the other two.
    /// Disjunctions and implications are such conjunctions, with some literals negated.
    And(Lit, [Lit; 2]),
    Iff([Lit; 2]),
    Conditional([Lit; 3]),
    Equation([Node; 2]),
    Quantified {
        takes_instances: bool,
    },
}

pub struct AtomInfo {
    pub term: TermId,
    pub kind: AtomKind,
    /// The nodes of this formula and of its negation.
    pub nodes: SmallVec<[Node; 1]>,
    /// What is relevant whenever this atom is.
    pub also_relevant: Vec<Item>,
    /// What is relevant while this atom is, and has this truth value.
    pub relevant_if: Vec<(bool, Item)>,
    /// How many instantiations and unfoldings lie between the problem and this formula.
    pub generation: u32,
    /// Whether its one lemma has been added: trichotomy, extensionality or a witness.
    pub expanded: bool,
}

/// What a node is to the other parts of the engine.
pub enum Meaning {
    Formula(Lit),
    Integer(Linear),
    /// An object, an array or a value of a datatype, of which only equality is known.
    Opaque,
}

pub struct NodeInfo {
    pub term: TermId,
    pub meaning: Meaning,
    /// The guard and the branches of a conditional.
    pub branches: Option<(Lit, [Node; 2])>,
    /// What is relevant whenever this node is.
    pub also_relevant: Vec<Item>,
    /// How many instantiations and unfoldings lie between the problem and this term.
    pub generation: u32,
    /// Whether it is an application whose definition has been added.
    pub unfolded: bool,
    /// Whether it is of a datatype, and the search decides on its constructor.
    pub has_cases: bool,
}

impl NodeInfo {
    pub(super) fn new(term: TermId, meaning: Meaning, generation: u32) -> NodeInfo {
        let (branches, also_relevant, unfolded, has_cases) = Default::default();
        NodeInfo { term, meaning, branches, also_relevant, generation, unfolded, has_cases }
    }

    pub fn polynomial(&self) -> Option<&Linear> {
        match &self.meaning {
            Meaning::Integer(polynomial) => Some(polynomial),
            _ => None,
        }
    }
}

pub struct Graph {
    pub atoms: Vec<AtomInfo>,
    pub nodes: Vec<NodeInfo>,
    pub atom_of: FxHashMap<TermId, Atom>,
    pub node_of: FxHashMap<TermId, Node>,
}

impl Graph {
    /// It starts with [`Node::TRUE`] and [`Node::FALSE`].
    pub fn new() -> Graph {
        let nodes = [Terms::TRUE, Terms::FALSE].map(|it| NodeInfo::new(it, Meaning::Opaque, 0));
        let (atoms, atom_of, node_of) = Default::default();
        Graph { atoms, nodes: nodes.into(), atom_of, node_of }
    }

    /// The literal as the certificate writes it.
    pub fn literal(&self, lit: Lit) -> Literal {
        Literal::new(self.atoms[lit.atom()].term, lit.is_positive())
    }
}
