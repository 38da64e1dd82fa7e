//! Turning formulas into atoms and terms into nodes, with the clauses that define connectives.
//!
//! `p ∧ q` becomes an atom `t` with the clauses `¬t ∨ p`, `¬t ∨ q` and `t ∨ ¬p ∨ ¬q`. An integer node
//! also gets its polynomial. Each term is encoded once, while no decision is in force.

use super::arithmetic::Linear;
use super::congruence::{Arguments, Node, Symbol};
use super::{AtomInfo, AtomKind, Engine, Item, Justification, Meaning, NodeInfo};
use crate::sat::{Atom, Lit};
use crate::tuning::{STEPS_PER_TERM, TALLEST_NEVER_ABSTRACTED};
use hoarstone_format::{Operator::*, *};
use hoarstone_terms::{negative, positive};
use smallvec::SmallVec;

impl Engine<'_> {
    /// The literal of a formula, on which the search must then decide.
    pub fn lit(&mut self, formula: TermId) -> Lit {
        if let Term::Not(inner) = self.terms[formula] {
            return !self.lit(inner);
        }
        let atom = self.atom(formula);
        self.sat.allow_decision(atom);
        if let AtomKind::Equation([side, _]) = self.graph.atoms[atom].kind
            && matches!(self.graph.nodes[side].meaning, Meaning::Integer(_))
        {
            self.add_trichotomy(atom);
        }
        Lit::new(atom, true)
    }

    /// The atom of a formula that is no negation. An equation that only lemmas conclude is left
    /// like this: it is never decided on, and needs no lemma for being false.
    pub(super) fn atom(&mut self, formula: TermId) -> Atom {
        if let Some(&atom) = self.graph.atom_of.get(&formula) {
            return atom;
        }
        let node = self.terms[formula].clone();
        let is_connective = match node {
            Term::Binary(And | Or | Implies, _) | Term::Conditional(_) => true,
            Term::Binary(Equal, [side, _]) => self.terms.sort(side) == Sort::BOOL,
            _ => false,
        };
        // Operands come first, so that they are decided first and the connective follows.
        let operands = if is_connective { node.operands() } else { &[] };
        let operands: SmallVec<[Lit; 3]> =
            operands.iter().map(|&operand| self.lit(operand)).collect();
        if let Some(&atom) = self.graph.atom_of.get(&formula) {
            return atom;
        }
        let atom = self.new_atom(formula);
        let own = Lit::new(atom, true);
        match (node, &operands[..]) {
            (Term::Boolean(value), _) => {
                self.sat.add(&[Lit::new(atom, value)], Justification::Connective(formula))
            }
            (Term::Binary(And, _), &[a, b]) => self.define(atom, AtomKind::And(own, [a, b])),
            (Term::Binary(Or, _), &[a, b]) => self.define(atom, AtomKind::And(!own, [!a, !b])),
            (Term::Binary(Implies, _), &[a, b]) => self.define(atom, AtomKind::And(!own, [a, !b])),
            (Term::Binary(Equal, _), &[a, b]) => self.define(atom, AtomKind::Iff([a, b])),
            (Term::Conditional(_), &[c, a, b]) => {
                self.define(atom, AtomKind::Conditional([c, a, b]))
            }
            (Term::Binary(Equal, sides), _) => self.define_equation(atom, sides),
            (Term::Binary(relation @ (Less | AtMost), sides), _) => {
                self.define_comparison(atom, relation, sides)
            }
            (Term::Quantified(..), _) => {
                self.graph.atoms[atom].kind = AtomKind::Quantified { takes_instances: true }
            }
            _ => {
                let node = self.node(formula);
                self.graph.atoms[atom].also_relevant.push(Item::Node(node));
            }
        }
        atom
    }

    fn new_atom(&mut self, term: TermId) -> Atom {
        self.spend(STEPS_PER_TERM);
        let atom = self.sat.new_atom();
        self.arithmetic.new_atom();
        self.graph.atom_of.insert(term, atom);
        self.graph.atoms.push(AtomInfo {
            term,
            kind: AtomKind::Plain,
            nodes: SmallVec::new(),
            also_relevant: Vec::new(),
            relevant_if: Vec::new(),
            generation: self.generation,
            expanded: false,
        });
        atom
    }

    fn define(&mut self, atom: Atom, kind: AtomKind) {
        self.graph.atoms[atom].kind = kind;
        self.sat.allow_decision(atom);
        let t = Lit::new(atom, true);
        let clauses: &[&[Lit]] = match kind {
            AtomKind::And(t, [a, b]) => &[&[!t, a], &[!t, b], &[t, !a, !b]],
            AtomKind::Iff([a, b]) => &[&[!t, !a, b], &[!t, a, !b], &[t, a, b], &[t, !a, !b]],
            AtomKind::Conditional([c, a, b]) => {
                &[&[!t, !c, a], &[!t, c, b], &[t, !c, !a], &[t, c, !b]]
            }
            _ => unreachable!("only connectives have defining clauses"),
        };
        for clause in clauses {
            self.sat.add(clause, Justification::Connective(self.graph.atoms[atom].term));
        }
    }

    fn define_equation(&mut self, atom: Atom, [left, right]: [TermId; 2]) {
        let nodes = [self.node(left), self.node(right)];
        self.graph.atoms[atom].kind = AtomKind::Equation(nodes);
        self.congruence.watch(Lit::new(atom, true), nodes[0], nodes[1]);
        if self.terms.sort(left) == Sort::INT {
            self.define_comparison(atom, Equal, [left, right]);
        }
        if let Some(mirror) = self.terms.find(&Term::Binary(Equal, [right, left]))
            && left != right
            && self.graph.atom_of.contains_key(&mirror)
        {
            let own = self.graph.atoms[atom].term;
            for (known, implied) in [(own, mirror), (mirror, own)] {
                let clause = vec![negative(known), positive(implied)];
                self.add_step(LogicStep { clause, rule: LogicRule::Equality(Vec::new()) });
            }
        }
    }

    /// `a = b` or `b = a`, whichever there is already.
    pub fn equation(&mut self, a: Node, b: Node) -> TermId {
        let [a, b] = [a, b].map(|node| self.graph.nodes[node].term);
        let mirror = self.terms.find(&Term::Binary(Equal, [b, a]));
        mirror
            .filter(|mirror| self.graph.atom_of.contains_key(mirror))
            .unwrap_or_else(|| self.terms.equal(a, b))
    }

    /// Lets arithmetic hear of it whenever congruence makes two integer nodes equal.
    pub fn share_equality(&mut self, a: Node, b: Node) {
        let equation = self.equation(a, b);
        self.atom(equation);
    }

    pub fn node(&mut self, term: TermId) -> Node {
        if let Some(&node) = self.graph.node_of.get(&term) {
            return node;
        }
        let (operator, sort) = (self.terms[term].clone(), self.terms.sort(term));
        let is_choice =
            matches!(operator, Term::Conditional(_) | Term::Store(_)) && sort != Sort::BOOL;
        let heights = TALLEST_NEVER_ABSTRACTED + 1..=self.abstraction_height;
        let is_abstracted = is_choice && heights.contains(&self.terms.height(term));
        self.has_abstracted |= is_abstracted;
        let application = Symbol::of(&operator).filter(|_| !is_abstracted).map(|symbol| {
            (
                symbol,
                operator
                    .operands()
                    .iter()
                    .map(|&operand| self.argument(operand))
                    .collect::<Arguments>(),
            )
        });
        let expansion = (sort == Sort::INT).then(|| self.expansion(term)).flatten();
        if let Some(&node) = self.graph.node_of.get(&term) {
            return node;
        }
        self.spend(STEPS_PER_TERM);
        let node = self.congruence.add(application);
        self.graph.node_of.insert(term, node);
        let meaning = match sort {
            Sort::INT => Meaning::Integer(
                expansion.unwrap_or_else(|| Linear::part(self.arithmetic.monomial(&[node]))),
            ),
            _ => Meaning::Opaque,
        };
        self.graph.nodes.push(NodeInfo::new(term, meaning, self.generation));
        if sort == Sort::BOOL {
            self.tie_to_formula(node);
        }
        match operator {
            _ if is_abstracted => {}
            Term::Conditional(operands) if is_choice => self.define_conditional(node, operands),
            Term::Binary(Div | Mod, operands) => self.define_division(node, operands),
            Term::Apply(function, _) if !self.terms[function].can_unfold() => {
                self.define_selectors(node)
            }
            Term::Apply(function, _)
                if !self.terms[function].recursive && self.opaque_functions.contains(&function) =>
            {
                self.has_abstracted = true
            }
            Term::Apply(function, _) if !self.terms[function].recursive && !self.must_stop() => {
                if let Some(definition) = self.unfolding(node) {
                    self.add(definition);
                }
                if let Some((hoarstone_terms::Meaning::Test(_), &[value])) =
                    self.terms.as_application(term)
                {
                    let value = self.node(value);
                    self.define_cases(value);
                }
            }
            _ => {}
        }
        node
    }

    /// The node of an argument, made equal to the earlier ones with the same polynomial.
    fn argument(&mut self, term: TermId) -> Node {
        let node = self.node(term);
        if let Meaning::Integer(linear) = &self.graph.nodes[node].meaning
            && !self.congruence.is_argument(node)
        {
            let first = self.arithmetic.note_argument(linear, node);
            if first != node {
                let equation = self.equation(node, first);
                self.lit(equation);
            }
        }
        node
    }

    /// Puts the node of a formula into the class of its truth value, and the other way round.
    fn tie_to_formula(&mut self, node: Node) {
        let lit = self.lit(self.graph.nodes[node].term);
        self.graph.nodes[node].meaning = Meaning::Formula(lit);
        self.graph.atoms[lit.atom()].nodes.push(node);
        self.congruence.watch(lit, node, Node::TRUE);
        self.congruence.watch(!lit, node, Node::FALSE);
        if let Some(settled) = self.sat.true_lit(lit.atom()) {
            self.congruence.assume(settled, node, Node::truth(settled == lit));
        }
    }
}
