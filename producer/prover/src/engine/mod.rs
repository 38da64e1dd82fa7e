//! The engine: it decides clauses about equality and linear arithmetic over the rationals.
//!
//! It turns formulas into atoms and terms into nodes, and searches for an assignment of the atoms
//! that congruence closure and the simplex both accept. It refutes `x = y ∧ f(x) < f(y)` by itself.
//! For `a[i := 1][i] ≠ 1` it finds a model, since to it a write is a function like any other; the
//! theory of arrays then adds the [`Lemma`] that the model breaks.
//!
//! Theories read the engine's state through its methods. They may have it encode new terms, but
//! only a lemma, which comes with its proof, adds to what it believes.

pub mod arithmetic;
mod cases;
mod comparisons;
mod congruence;
mod emit;
mod encode;
mod graph;
mod lemma;
mod operators;
mod polynomials;
mod search;

pub use cases::Minimum;
pub use congruence::{Congruence, Node, Symbol};
pub use graph::{AtomInfo, AtomKind, Item, Meaning, NodeInfo};
pub use lemma::{Lemma, Relevance};
pub use search::Outcome;

use crate::sat::{Atom, Lit};
use crate::{Problem, tuning};
use arithmetic::{Arithmetic, Side, Summand};
use graph::Graph;
use hoarstone_format::{FunctionId, LogicId, LogicStep, Sort, TermId};
use hoarstone_terms::Terms;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

/// How a clause will be proved, if the refutation turns out to need it.
pub enum Justification {
    Hypothesis(usize),
    NegatedGoal,
    Theorem(LogicId),
    /// It is among the clauses that define this formula's connective.
    Connective(TermId),
    Step(Box<LogicStep>),
    /// These multiples of bounds add up to a contradiction.
    Farkas(Vec<Summand>),
}

/// Why congruence closure or arithmetic has made a literal true.
#[derive(Clone, Copy)]
pub enum Cause {
    /// These nodes have become equal.
    Congruence(Node, Node),
    /// This literal bounds the same unknown, on this side.
    Bound(Lit, Side),
}

pub type Sat = crate::sat::Sat<Cause, Justification>;

pub struct Engine<'a> {
    pub terms: &'a mut Terms,
    graph: Graph,
    sat: Sat,
    congruence: Congruence,
    arithmetic: Arithmetic,
    products: polynomials::Expansions,
    goal: TermId,
    /// What is taken to be true: the negated goal, the hypotheses and the theorems in use.
    roots: Vec<Lit>,
    /// How many atoms encoding the problem has made.
    written_atoms: usize,
    /// The generation that new atoms and nodes get.
    generation: u32,
    abstraction_height: u32,
    opaque_functions: Vec<FunctionId>,
    has_abstracted: bool,
    /// The applications whose definitions have been added.
    unfolded: Vec<Node>,
    budget: u64,
    /// The steps that the SAT core, congruence closure and the simplex do not count themselves.
    other_steps: Cell<u64>,
    cancelled: &'a AtomicBool,
}

impl<'a> Engine<'a> {
    /// Encodes the hypotheses and the negated goal.
    pub fn new(terms: &'a mut Terms, problem: &Problem<'_, 'a>) -> Engine<'a> {
        let mut engine = Engine {
            terms,
            graph: Graph::new(),
            sat: Sat::new(),
            congruence: Congruence::new(),
            arithmetic: Arithmetic::default(),
            products: Default::default(),
            goal: problem.goal,
            roots: Vec::new(),
            written_atoms: 0,
            generation: 0,
            abstraction_height: problem.abstraction_height,
            opaque_functions: problem.opaque_functions.to_vec(),
            has_abstracted: false,
            unfolded: Vec::new(),
            budget: problem.budget,
            other_steps: Cell::new(0),
            cancelled: problem.cancelled,
        };
        let goal = engine.lit(problem.goal);
        engine.assert(!goal, Justification::NegatedGoal);
        // Later hypotheses are closer to the goal, so their atoms are decided first.
        for (index, &hypothesis) in problem.hypotheses.iter().enumerate().rev() {
            let lit = engine.lit(hypothesis);
            engine.assert(lit, Justification::Hypothesis(index));
        }
        engine.written_atoms = engine.atom_count();
        engine.budget += tuning::READING_ALLOWANCE * engine.steps();
        engine
    }

    fn assert(&mut self, lit: Lit, justification: Justification) {
        self.roots.push(lit);
        self.sat.add(&[lit], justification);
    }

    pub fn steps(&self) -> u64 {
        let counted = self.sat.steps() + self.congruence.steps() + self.arithmetic.steps();
        counted + self.other_steps.get()
    }

    /// Charges work to the budget.
    pub fn spend(&self, steps: u64) {
        self.other_steps.set(self.other_steps.get() + steps);
    }

    /// Whether the budget has run out or the search has been cancelled.
    pub fn must_stop(&self) -> bool {
        self.steps() > self.budget || self.is_cancelled()
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub fn sat(&self) -> &Sat {
        &self.sat
    }

    pub fn congruence(&self) -> &Congruence {
        &self.congruence
    }

    pub fn arithmetic(&self) -> &Arithmetic {
        &self.arithmetic
    }

    /// For naming new monomials, and for moving the solution within its bounds.
    pub fn arithmetic_mut(&mut self) -> &mut Arithmetic {
        &mut self.arithmetic
    }

    pub fn goal(&self) -> TermId {
        self.goal
    }

    pub fn roots(&self) -> &[Lit] {
        &self.roots
    }

    pub fn unfolded(&self) -> &[Node] {
        &self.unfolded
    }

    /// Whether some term has been taken for an unknown value. A model may then be spurious.
    pub fn has_abstracted(&self) -> bool {
        self.has_abstracted
    }

    pub fn atom_count(&self) -> usize {
        self.graph.atoms.len()
    }

    /// Whether the atom comes from the problem itself, and not from the search.
    pub fn is_written(&self, atom: Atom) -> bool {
        (atom.0 as usize) < self.written_atoms
    }

    pub fn node_count(&self) -> usize {
        self.graph.nodes.len()
    }

    /// The atom of a formula, if it has been encoded.
    pub fn find_atom(&self, formula: TermId) -> Option<Atom> {
        self.graph.atom_of.get(&formula).copied()
    }

    /// The node of a term, if it has been encoded.
    pub fn find_node(&self, term: TermId) -> Option<Node> {
        self.graph.node_of.get(&term).copied()
    }

    pub fn sort(&self, node: Node) -> Sort {
        self.terms.sort(self[node].term)
    }

    /// Sets the generation of the atoms and nodes that are made from now on.
    pub fn set_generation(&mut self, generation: u32) {
        self.generation = generation;
    }
}

impl std::ops::Index<Atom> for Engine<'_> {
    type Output = AtomInfo;

    #[inline]
    fn index(&self, atom: Atom) -> &AtomInfo {
        &self.graph.atoms[atom]
    }
}

impl std::ops::Index<Node> for Engine<'_> {
    type Output = NodeInfo;

    #[inline]
    fn index(&self, node: Node) -> &NodeInfo {
        &self.graph.nodes[node]
    }
}
