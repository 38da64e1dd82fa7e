//! The atoms and terms on which a model's truth rests. Only they get lemmas and feed triggers.
//!
//! If `p ∨ f(x) = 0` holds because `p` does, then `f(x)` is not relevant: whatever value the model
//! gives it, unfolding `f` could not refute the model.

use crate::engine::{AtomKind, Engine, Item, Meaning, Node, Symbol, arithmetic::Unknown};
use crate::sat::{Atom, Lit};
use crate::{theories::Theory, tuning::STEPS_PER_RELEVANT_TERM};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Relevant {
    /// The goal's first, and then those of the hypotheses, from the last to the first.
    pub atoms: Vec<Atom>,
    /// In ascending order, which puts arguments before their applications.
    pub nodes: Vec<Node>,
    pub monomials: Vec<Unknown>,
    has_atom: Vec<bool>,
}

impl Relevant {
    /// Walks down from the goal and the hypotheses, along what makes them true in the model.
    pub fn find(engine: &Engine, theories: &mut impl Theory) -> Relevant {
        let mut walk = Walk {
            engine,
            theories,
            pending: engine.roots().iter().rev().map(|lit| Item::Atom(lit.atom())).collect(),
            has_atom: vec![false; engine.atom_count()],
            has_monomial: FxHashSet::default(),
            has_node: vec![false; engine.node_count()],
            relevant: Relevant::default(),
        };
        while let Some(item) = walk.pending.pop() {
            match item {
                Item::Atom(atom) => walk.atom(atom),
                Item::Node(node) => walk.node(node),
            }
        }
        let mut relevant = Relevant { has_atom: walk.has_atom, ..walk.relevant };
        relevant.nodes.sort_unstable();
        engine
            .spend(STEPS_PER_RELEVANT_TERM * (relevant.atoms.len() + relevant.nodes.len()) as u64);
        relevant
    }

    pub fn has_atom(&self, atom: Atom) -> bool {
        self.has_atom[atom]
    }

    /// Each atom with its distance from the goal, which is its place in the walk, from 1.
    pub fn atoms_with_distances(&self) -> impl Iterator<Item = (Atom, u32)> {
        self.atoms.iter().copied().zip(1..)
    }
}

struct Walk<'a, T> {
    engine: &'a Engine<'a>,
    theories: &'a mut T,
    pending: Vec<Item>,
    has_atom: Vec<bool>,
    has_node: Vec<bool>,
    has_monomial: FxHashSet<Unknown>,
    relevant: Relevant,
}

impl<T: Theory> Walk<'_, T> {
    fn lits(&mut self, lits: &[Lit]) {
        self.pending.extend(lits.iter().rev().map(|lit| Item::Atom(lit.atom())));
    }

    fn atom(&mut self, atom: Atom) {
        let (sat, info) = (self.engine.sat(), &self.engine[atom]);
        if sat.true_lit(atom).is_none() || std::mem::replace(&mut self.has_atom[atom], true) {
            return;
        }
        self.relevant.atoms.push(atom);
        self.pending.extend(&info.also_relevant);
        let due = info.relevant_if.iter().filter(|&&(value, _)| sat.is_true(Lit::new(atom, value)));
        self.pending.extend(due.map(|&(_, item)| item));
        match info.kind {
            AtomKind::And(own, operands) if sat.is_true(own) => self.lits(&operands),
            // The left operand is the guard of the right one, where that matters.
            AtomKind::And(_, [a, b]) => self.lits(&[if sat.is_true(a) { b } else { a }]),
            AtomKind::Iff(operands) => self.lits(&operands),
            AtomKind::Conditional([c, a, b]) => self.lits(&[c, if sat.is_true(c) { a } else { b }]),
            AtomKind::Equation(sides) => self.pending.extend(sides.map(Item::Node)),
            AtomKind::Plain | AtomKind::Quantified { .. } => {}
        }
        let arithmetic = self.engine.arithmetic();
        if let Some(unknown) = arithmetic.compared(atom) {
            match arithmetic.simplex().definition(unknown) {
                [] => self.monomial(unknown),
                sum => sum.iter().for_each(|&(monomial, _)| self.monomial(monomial)),
            }
        }
    }

    fn monomial(&mut self, monomial: Unknown) {
        if self.has_monomial.insert(monomial) {
            self.relevant.monomials.push(monomial);
            self.pending
                .extend(self.engine.arithmetic().factors(monomial).iter().copied().map(Item::Node));
        }
    }

    fn node(&mut self, node: Node) {
        if std::mem::replace(&mut self.has_node[node], true) {
            return;
        }
        self.relevant.nodes.push(node);
        let (engine, info) = (self.engine, &self.engine[node]);
        self.pending.extend(&info.also_relevant);
        match &info.meaning {
            Meaning::Formula(lit) => self.lits(&[*lit]),
            Meaning::Integer(linear) => {
                linear.unknowns().for_each(|monomial| self.monomial(monomial))
            }
            Meaning::Opaque => {}
        }
        if let Some((guard, branches)) = info.branches {
            self.lits(&[guard]);
            self.pending.push(Item::Node(branches[usize::from(!engine.sat().is_true(guard))]));
        }
        let arguments = match engine.congruence().application(node) {
            // A stored value matters only to a read that hits it.
            Some((Symbol::Store, operands)) => &operands[..2],
            Some((_, arguments)) => arguments,
            None => &[],
        };
        self.pending.extend(arguments.iter().copied().map(Item::Node));
        self.theories.follow(engine, node, &mut self.pending);
    }
}
