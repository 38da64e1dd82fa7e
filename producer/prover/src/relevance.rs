//! The atoms and terms on which a model's truth rests. Only they get lemmas and feed triggers.

use crate::arithmetic::Unknown;
use crate::arrays::ReadSearch;
use crate::congruence::{Node, Symbol};
use crate::rounds::Lemma;
use crate::sat::{Atom, Lit};
use crate::solver::{Item, Meaning, Shape, Solver};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Relevant {
    pub atoms: Vec<Atom>,
    /// In ascending order, which puts arguments before their applications.
    pub nodes: Vec<Node>,
    pub monomials: Vec<Unknown>,
    /// The read-over-write lemmas that these terms lack.
    pub missing: Vec<Lemma>,
}

impl Solver<'_> {
    pub fn relevant(&mut self) -> Relevant {
        let mut search = Search {
            solver: self,
            reads: ReadSearch::new(self),
            pending: self.roots.iter().rev().map(|lit| Item::Atom(lit.atom())).collect(),
            has_atom: vec![false; self.atoms.len()],
            has_monomial: FxHashSet::default(),
            has_node: vec![false; self.nodes.len()],
            relevant: Relevant::default(),
        };
        while let Some(item) = search.pending.pop() {
            match item {
                Item::Atom(atom) => search.atom(atom),
                Item::Node(node) => search.node(node),
            }
        }
        let mut relevant = Relevant { missing: search.reads.missing, ..search.relevant };
        relevant.nodes.sort_unstable();
        self.other_steps += 2 * (relevant.atoms.len() + relevant.nodes.len()) as u64;
        relevant
    }
}

struct Search<'a> {
    solver: &'a Solver<'a>,
    reads: ReadSearch,
    pending: Vec<Item>,
    has_atom: Vec<bool>,
    has_node: Vec<bool>,
    has_monomial: FxHashSet<Unknown>,
    relevant: Relevant,
}

impl Search<'_> {
    fn lits(&mut self, lits: &[Lit]) {
        self.pending.extend(lits.iter().rev().map(|lit| Item::Atom(lit.atom())));
    }

    fn atom(&mut self, atom: Atom) {
        let (sat, info) = (&self.solver.sat, &self.solver.atoms[atom]);
        if sat.true_lit(atom).is_none() || std::mem::replace(&mut self.has_atom[atom], true) {
            return;
        }
        self.relevant.atoms.push(atom);
        self.pending.extend(&info.consequences);
        let due = info.guarded.iter().filter(|&&(value, _)| sat.is_true(Lit::new(atom, value)));
        self.pending.extend(due.map(|&(_, item)| item));
        match info.shape {
            Shape::And(own, operands) if sat.is_true(own) => self.lits(&operands),
            // The left operand is the guard of the right one, where that matters.
            Shape::And(_, [a, b]) => self.lits(&[if sat.is_true(a) { b } else { a }]),
            Shape::Iff(operands) => self.lits(&operands),
            Shape::Conditional([c, a, b]) => self.lits(&[c, if sat.is_true(c) { a } else { b }]),
            Shape::Equation(sides) => self.pending.extend(sides.map(Item::Node)),
            Shape::Plain | Shape::Quantified => {}
        }
        if let Some(comparison) = &info.comparison {
            match self.solver.arithmetic.simplex.definition(comparison.unknown) {
                [] => self.monomial(comparison.unknown),
                sum => sum.iter().for_each(|&(monomial, _)| self.monomial(monomial)),
            }
        }
    }

    fn monomial(&mut self, monomial: Unknown) {
        if self.has_monomial.insert(monomial) {
            self.relevant.monomials.push(monomial);
            self.pending
                .extend(self.solver.arithmetic.factors(monomial).iter().copied().map(Item::Node));
        }
    }

    fn node(&mut self, node: Node) {
        if std::mem::replace(&mut self.has_node[node], true) {
            return;
        }
        self.relevant.nodes.push(node);
        let (solver, info) = (self.solver, &self.solver.nodes[node]);
        self.pending.extend(&info.consequences);
        match &info.meaning {
            Meaning::Formula(lit) => self.lits(&[*lit]),
            Meaning::Integer(linear) => {
                linear.unknowns().for_each(|monomial| self.monomial(monomial))
            }
            Meaning::Opaque => {}
        }
        if let Some((guard, branches)) = info.branches {
            self.lits(&[guard]);
            self.pending.push(Item::Node(branches[usize::from(!solver.sat.is_true(guard))]));
        }
        match solver.congruence.application(node) {
            // A stored value matters only to a read that hits it.
            Some((Symbol::Store, &[array, index, _])) => {
                self.pending.extend([array, index].map(Item::Node));
                if solver.rounds.thorough {
                    self.reads.follow(solver, [node, node, index], &mut self.pending);
                }
            }
            Some((symbol, arguments)) => {
                self.pending.extend(arguments.iter().copied().map(Item::Node));
                if let (Symbol::Read, &[array, index]) = (symbol, arguments) {
                    self.reads.follow(solver, [node, array, index], &mut self.pending);
                }
            }
            None => {}
        }
    }
}
