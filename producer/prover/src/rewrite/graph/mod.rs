//! The e-graph: terms in classes of equal terms, with an analysis of each class.
//!
//! Every term has an egg `Id` of its own, so that an explanation can be read back as terms. Sums and
//! products are leaves, since their linear forms say more than congruence would: `i + 1` and
//! `1 + i` are two leaves with one form.

mod explanation;

use super::polynomials::Form;
use egg::{DidMerge, Id, Language, Symbol};
use hoarstone_format::{FunctionId, Operator, Term, TermId};
use hoarstone_terms::Terms;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::{rc::Rc, sync::LazyLock};

/// What a node applies to its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    Leaf(TermId),
    Not,
    /// The position of the operator in [`OPERATORS`].
    Binary(u8),
    Conditional,
    Store,
    Apply(FunctionId),
}

const OPERATORS: [Operator; 12] = {
    use Operator::*;
    [And, Or, Implies, Equal, Less, AtMost, Add, Subtract, Multiply, Div, Mod, Read]
};

impl Head {
    /// None for a term that has no operands, or binds a variable in them.
    pub fn of(term: &Term) -> Option<Head> {
        match *term {
            Term::Not(_) => Some(Head::Not),
            Term::Binary(operator, _) => {
                OPERATORS.iter().position(|&it| it == operator).map(|at| Head::Binary(at as u8))
            }
            Term::Conditional(_) => Some(Head::Conditional),
            Term::Store(_) => Some(Head::Store),
            Term::Apply(function, _) => Some(Head::Apply(function)),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    pub head: Head,
    pub children: SmallVec<[Id; 4]>,
}

impl Language for Node {
    /// The index of classes by their heads serves only egg's own matcher, and is costly to rebuild.
    type Discriminant = ();

    fn discriminant(&self) {}

    fn matches(&self, other: &Node) -> bool {
        self.head == other.head
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

/// What the analysis knows of a class.
#[derive(Clone, Debug)]
pub struct Class {
    /// A constant if the class has one, and else its lowest term.
    pub simplest: TermId,
    /// That of the simplest term; none for a constant, so that constants compare as the least.
    height: Option<u32>,
    /// For a class of integers, the linear form of the simplest term.
    pub form: Option<Rc<Form>>,
    /// A term for each node.
    pub members: SmallVec<[TermId; 4]>,
    /// Whether it is used other than as an inner part of a chain of one associative function.
    pub is_outermost: bool,
}

impl Class {
    pub fn of(terms: &Terms, term: TermId, form: Option<Rc<Form>>) -> Class {
        let is_constant = matches!(terms[term], Term::Number(_) | Term::Boolean(_) | Term::Null);
        let height = (!is_constant).then(|| terms.height(term));
        Class { simplest: term, height, form, members: smallvec![term], is_outermost: false }
    }

    pub fn is_constant(&self) -> bool {
        self.height.is_none()
    }
}

#[derive(Clone, Default)]
struct Analysis {
    /// The class of the node that is being added, which is computed from its term.
    next: Option<Class>,
    /// Integers that have come to be in one class although their forms differ.
    equations: Vec<[TermId; 2]>,
}

impl egg::Analysis<Node> for Analysis {
    type Data = Class;

    fn make(egraph: &mut egg::EGraph<Node, Analysis>, _: &Node, _: Id) -> Class {
        egraph.analysis.next.take().expect("nodes are added by `Graph::add` alone")
    }

    fn merge(&mut self, kept: &mut Class, other: Class) -> DidMerge {
        if kept.form != other.form {
            self.equations.push([kept.simplest, other.simplest]);
        }
        if other.height < kept.height {
            (kept.simplest, kept.height, kept.form) = (other.simplest, other.height, other.form);
        }
        kept.members.extend(other.members);
        kept.is_outermost |= other.is_outermost;
        // Arithmetic carries the new equation to the terms above, so egg need not analyse them again.
        DidMerge(false, false)
    }
}

/// Labels a union of the two sides of an equation that holds.
static EQUATION: LazyLock<Symbol> = LazyLock::new(|| "equation".into());
/// Labels a union of a formula with its truth value.
static TRUTH: LazyLock<Symbol> = LazyLock::new(|| "truth".into());

#[derive(Clone)]
pub struct Graph {
    egraph: egg::EGraph<Node, Analysis>,
    ids: FxHashMap<TermId, Id>,
    /// By `Id`.
    terms: Vec<TermId>,
    unions: usize,
    needs_rebuild: bool,
}

impl Graph {
    pub fn new(terms: &Terms) -> Graph {
        let egraph = egg::EGraph::default()
            .with_explanations_enabled()
            .without_explanation_length_optimization();
        let ids = FxHashMap::with_capacity_and_hasher(100, Default::default());
        let mut graph = Graph { egraph, ids, terms: Vec::new(), unions: 0, needs_rebuild: false };
        for value in [Terms::TRUE, Terms::FALSE] {
            let node = Node { head: Head::Leaf(value), children: SmallVec::new() };
            graph.add(node, Class::of(terms, value, None));
        }
        graph
    }

    /// Adds the node of a new term, and gives whether no congruent node was there.
    pub fn add(&mut self, node: Node, class: Class) -> bool {
        let term = class.simplest;
        self.egraph.analysis.next = Some(class);
        // With `add`, a term would share the `Id` of a congruent one.
        self.ids.insert(term, self.egraph.add_uncanonical(node));
        self.terms.push(term);
        let Some(unused) = self.egraph.analysis.next.take() else { return true };
        if unused.form.is_some() {
            let simplest = self.simplest(term);
            self.egraph.analysis.equations.push([simplest, term]);
        }
        false
    }

    /// How many terms there are.
    pub fn size(&self) -> usize {
        self.terms.len()
    }

    /// The term's own `Id`. They count up in the order in which terms are added.
    pub fn id(&self, term: TermId) -> Option<Id> {
        self.ids.get(&term).copied()
    }

    pub fn term(&self, id: Id) -> TermId {
        self.terms[usize::from(id)]
    }

    pub fn root(&self, id: Id) -> Id {
        self.egraph.find(id)
    }

    pub fn find(&self, term: TermId) -> Option<Id> {
        Some(self.egraph.find(self.id(term)?))
    }

    pub fn class(&self, term: TermId) -> Option<&Class> {
        Some(&self.egraph[self.id(term)?].data)
    }

    /// The terms that have a member of the term's class as an operand.
    pub fn parents(&self, term: TermId) -> SmallVec<[TermId; 8]> {
        let parents = self.id(term).into_iter().flat_map(|id| self.egraph[id].parents());
        parents.map(|parent| self.term(parent)).collect()
    }

    pub fn mark_outermost(&mut self, id: Id) {
        self.egraph[id].data.is_outermost = true;
    }

    /// The simplest term of its class; the term itself if it is not in the graph.
    pub fn simplest(&self, term: TermId) -> TermId {
        self.class(term).map_or(term, |class| class.simplest)
    }

    /// The simplest term that equals `term` with these operands in place of its own, if any does.
    pub fn lookup(&self, term: &Term, operands: &[TermId]) -> Option<TermId> {
        let children = operands.iter().map(|&it| self.id(it)).collect::<Option<_>>()?;
        let class = self.egraph.lookup(Node { head: Head::of(term)?, children })?;
        Some(self.egraph[class].data.simplest)
    }

    pub fn are_equal(&self, left: TermId, right: TermId) -> bool {
        left == right || self.find(left).is_some_and(|class| self.find(right) == Some(class))
    }

    pub fn truth(&self, formula: TermId) -> Option<bool> {
        [true, false].into_iter().find(|&value| self.are_equal(formula, truth_value(value)))
    }

    /// Joins the sides of `left = right`, which is a known fact.
    pub fn join_sides(&mut self, left: TermId, right: TermId) {
        self.union(left, right, *EQUATION);
    }

    /// Joins a formula with its known truth value.
    pub fn join_truth(&mut self, formula: TermId, value: bool) {
        self.union(formula, truth_value(value), *TRUTH);
    }

    fn union(&mut self, left: TermId, right: TermId, label: Symbol) {
        // A union of equal terms would replace the reason that they have, perhaps by a circular one.
        if !self.are_equal(left, right) {
            let sides @ [left, right] = [left, right].map(|side| self.ids[&side]);
            // egg keeps the class with more parents, so if the other has none, no node changes.
            self.needs_rebuild |= sides.iter().all(|&side| self.egraph[side].parents().len() > 0);
            self.egraph.union_trusted(left, right, label);
            self.unions += 1;
        }
    }

    /// How many there have been, apart from those by congruence.
    pub fn unions(&self) -> usize {
        self.unions
    }

    /// Restores congruence after unions, and gives whether that took a pass over all classes.
    pub fn rebuild(&mut self) -> bool {
        let is_needed = std::mem::take(&mut self.needs_rebuild);
        if is_needed {
            self.egraph.rebuild();
        }
        is_needed
    }

    pub fn take_equations(&mut self) -> Vec<[TermId; 2]> {
        std::mem::take(&mut self.egraph.analysis.equations)
    }
}

pub fn truth_value(value: bool) -> TermId {
    if value { Terms::TRUE } else { Terms::FALSE }
}
