//! Turning terms into atoms, nodes and their defining clauses. This happens before any decision.

use crate::arithmetic::Linear;
use crate::congruence::{Arguments, Node, Symbol};
use crate::sat::{Atom, Lit, Origin};
use crate::solver::{AtomInfo, Item, Meaning, NodeInfo, Shape, Solver};
use hoarstone_format::{Operator::*, *};
use hoarstone_terms::{Terms, negative, positive};
use smallvec::SmallVec;

/// Terms no higher than this are never hidden behind the horizon.
const SHALLOW: u32 = 12;

/// The symbol that a term applies, if congruence closure knows it.
pub fn symbol_of(term: &Term) -> Option<Symbol> {
    match *term {
        Term::Binary(Read, _) => Some(Symbol::Read),
        Term::Binary(Div, _) => Some(Symbol::Div),
        Term::Binary(Mod, _) => Some(Symbol::Mod),
        Term::Store(_) => Some(Symbol::Store),
        Term::Apply(function, _) => Some(Symbol::Function(function)),
        _ => None,
    }
}

impl Solver<'_> {
    /// The literal of a formula that may be true or false.
    pub fn lit(&mut self, formula: TermId) -> Lit {
        if let Term::Not(inner) = self.terms[formula] {
            return !self.lit(inner);
        }
        let atom = self.atom(formula);
        self.sat.allow_decision(atom);
        if let Shape::Equation([side, _]) = self.atoms[atom].shape
            && matches!(self.nodes[side].meaning, Meaning::Integer(_))
        {
            self.add_trichotomy(atom);
        }
        Lit::new(atom, true)
    }

    /// The atom of a formula that is no negation. An equation that only lemmas conclude is left
    /// like this: it is never decided on, and needs no lemma for being false.
    pub fn atom(&mut self, formula: TermId) -> Atom {
        if let Some(&atom) = self.atom_of.get(&formula) {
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
        if let Some(&atom) = self.atom_of.get(&formula) {
            return atom;
        }
        let atom = self.new_atom(formula);
        let own = Lit::new(atom, true);
        match (node, &operands[..]) {
            (Term::Boolean(value), _) => {
                self.sat.add(&[Lit::new(atom, value)], Origin::Connective(formula))
            }
            (Term::Binary(And, _), &[a, b]) => self.define(atom, Shape::And(own, [a, b])),
            (Term::Binary(Or, _), &[a, b]) => self.define(atom, Shape::And(!own, [!a, !b])),
            (Term::Binary(Implies, _), &[a, b]) => self.define(atom, Shape::And(!own, [a, !b])),
            (Term::Binary(Equal, _), &[a, b]) => self.define(atom, Shape::Iff([a, b])),
            (Term::Conditional(_), &[c, a, b]) => self.define(atom, Shape::Conditional([c, a, b])),
            (Term::Binary(Equal, sides), _) => self.define_equation(atom, sides),
            (Term::Binary(relation @ (Less | AtMost), sides), _) => {
                self.define_comparison(atom, relation, sides)
            }
            (Term::Quantified(..), _) => self.atoms[atom].shape = Shape::Quantified,
            _ => {
                let node = self.node(formula);
                self.atoms[atom].consequences.push(Item::Node(node));
            }
        }
        atom
    }

    fn new_atom(&mut self, term: TermId) -> Atom {
        self.other_steps += 4;
        let atom = self.sat.new_atom();
        self.atom_of.insert(term, atom);
        self.atoms.push(AtomInfo {
            term,
            shape: Shape::Plain,
            comparison: None,
            nodes: SmallVec::new(),
            consequences: Vec::new(),
            guarded: Vec::new(),
            generation: self.generation,
            expanded: false,
        });
        atom
    }

    fn define(&mut self, atom: Atom, shape: Shape) {
        self.atoms[atom].shape = shape;
        self.sat.allow_decision(atom);
        let t = Lit::new(atom, true);
        let clauses: &[&[Lit]] = match shape {
            Shape::And(t, [a, b]) => &[&[!t, a], &[!t, b], &[t, !a, !b]],
            Shape::Iff([a, b]) => &[&[!t, !a, b], &[!t, a, !b], &[t, a, b], &[t, !a, !b]],
            Shape::Conditional([c, a, b]) => {
                &[&[!t, !c, a], &[!t, c, b], &[t, !c, !a], &[t, c, !b]]
            }
            _ => unreachable!("only connectives have defining clauses"),
        };
        for clause in clauses {
            self.sat.add(clause, Origin::Connective(self.atoms[atom].term));
        }
    }

    fn define_equation(&mut self, atom: Atom, [left, right]: [TermId; 2]) {
        let nodes = [self.node(left), self.node(right)];
        self.atoms[atom].shape = Shape::Equation(nodes);
        self.congruence.watch(Lit::new(atom, true), nodes[0], nodes[1]);
        if self.terms.sort(left) == Sort::INT {
            self.define_comparison(atom, Equal, [left, right]);
        }
        if let Some(mirror) = self.terms.find(&Term::Binary(Equal, [right, left]))
            && left != right
            && self.atom_of.contains_key(&mirror)
        {
            let own = self.atoms[atom].term;
            for (known, implied) in [(own, mirror), (mirror, own)] {
                self.add_step(
                    &[negative(known), positive(implied)],
                    LogicRule::Equality(Vec::new()),
                );
            }
        }
    }

    /// Adds a clause that one logic step proves. Gives the atom of its last literal.
    pub fn add_step(&mut self, clause: &[Literal], rule: LogicRule) -> Atom {
        let lits: SmallVec<[Lit; 4]> = clause.iter().map(|&literal| self.lit_of(literal)).collect();
        self.sat.add(&lits, Origin::Step(Box::new(LogicStep { clause: clause.to_vec(), rule })));
        lits[lits.len() - 1].atom()
    }

    /// A literal of a lemma. Its equations are not decided on unless the caller sees to that.
    fn lit_of(&mut self, literal: Literal) -> Lit {
        let lit = match self.terms[literal.term()] {
            Term::Binary(Equal, _) => Lit::new(self.atom(literal.term()), true),
            _ => self.lit(literal.term()),
        };
        if literal.is_positive() { lit } else { !lit }
    }

    pub fn add_schema(&mut self, clause: &[Literal], schema: Schema) -> Atom {
        self.add_step(clause, LogicRule::Schema(schema))
    }

    /// `a = b` or `b = a`, whichever there is already.
    pub fn equation(&mut self, a: Node, b: Node) -> TermId {
        let [a, b] = [a, b].map(|node| self.nodes[node].term);
        let mirror = self.terms.find(&Term::Binary(Equal, [b, a]));
        mirror
            .filter(|mirror| self.atom_of.contains_key(mirror))
            .unwrap_or_else(|| self.terms.equal(a, b))
    }

    pub fn node(&mut self, term: TermId) -> Node {
        if let Some(&node) = self.node_of.get(&term) {
            return node;
        }
        let (operator, sort) = (self.terms[term].clone(), self.terms.sort(term));
        let is_choice =
            matches!(operator, Term::Conditional(_) | Term::Store(_)) && sort != Sort::BOOL;
        let hidden = is_choice && (SHALLOW + 1..=self.horizon).contains(&self.terms.height(term));
        self.abstracted |= hidden;
        let application = symbol_of(&operator).filter(|_| !hidden).map(|symbol| {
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
        if let Some(&node) = self.node_of.get(&term) {
            return node;
        }
        self.other_steps += 4;
        let node = self.congruence.add(application);
        self.node_of.insert(term, node);
        let meaning = match sort {
            Sort::INT => Meaning::Integer(
                expansion.unwrap_or_else(|| Linear::part(self.arithmetic.monomial(&[node]))),
            ),
            _ => Meaning::Opaque,
        };
        self.nodes.push(NodeInfo::new(term, meaning, self.generation));
        if sort == Sort::BOOL {
            self.tie_to_formula(node);
        }
        match operator {
            _ if hidden => {}
            Term::Conditional(operands) if is_choice => self.define_conditional(node, operands),
            Term::Store(_) => self.arrays.stores.push(node),
            Term::Binary(Div | Mod, operands) => self.define_division(node, operands),
            Term::Apply(function, _) if !self.terms[function].recursive && !self.is_exhausted() => {
                self.unfold(node);
            }
            _ => {}
        }
        node
    }

    /// The node of an argument, made equal to the earlier ones with the same polynomial.
    pub fn argument(&mut self, term: TermId) -> Node {
        let node = self.node(term);
        if let Meaning::Integer(linear) = &self.nodes[node].meaning
            && !self.congruence.is_argument(node)
        {
            let first = *self.arithmetic.arguments.entry(linear.clone()).or_insert(node);
            if first != node {
                let equation = self.equation(node, first);
                self.lit(equation);
            }
        }
        node
    }

    fn tie_to_formula(&mut self, node: Node) {
        let lit = self.lit(self.nodes[node].term);
        self.nodes[node].meaning = Meaning::Formula(lit);
        self.atoms[lit.atom()].nodes.push(node);
        self.congruence.watch(lit, node, Node::TRUE);
        self.congruence.watch(!lit, node, Node::FALSE);
        if let Some(settled) = self.sat.true_lit(lit.atom()) {
            self.congruence.assume(settled, node, Node::truth(settled == lit));
        }
    }

    fn define_conditional(&mut self, node: Node, [guard, then, otherwise]: [TermId; 3]) {
        self.nodes[node].branches =
            Some((self.lit(guard), [self.node(then), self.node(otherwise)]));
        let term = self.nodes[node].term;
        let [is_then, is_else] =
            [then, otherwise].map(|branch| positive(self.terms.equal(term, branch)));
        self.add_schema(&[negative(guard), is_then], Schema::Then);
        self.add_schema(&[positive(guard), is_else], Schema::Else);
    }

    fn define_division(&mut self, node: Node, [dividend, divisor]: [TermId; 2]) {
        let terms = &mut *self.terms;
        let [quotient, remainder] =
            [Div, Mod].map(|operator| terms.binary(operator, dividend, divisor));
        if self.nodes[node].term == quotient {
            let remainder = self.node(remainder);
            return self.nodes[node].consequences.push(Item::Node(remainder));
        }
        let multiple = terms.multiply(divisor, quotient);
        let recombined = terms.add(multiple, remainder);
        let division = terms.equal(dividend, recombined);
        let (is_zero, no_quotient) =
            (terms.equal(divisor, Terms::ZERO), terms.equal(quotient, Terms::ZERO));
        let (is_positive, is_negative) =
            (terms.less(Terms::ZERO, divisor), terms.less(divisor, Terms::ZERO));
        let negated = terms.subtract(Terms::ZERO, divisor);
        let (below, below_negated) =
            (terms.less(remainder, divisor), terms.less(remainder, negated));
        let natural = terms.at_most(Terms::ZERO, remainder);
        let surely_positive = terms.as_number(divisor).is_some_and(|number| *number > 0.into());
        self.lit(is_zero);
        let mut facts = vec![
            self.add_schema(&[positive(division)], Schema::Division),
            self.add_schema(&[positive(is_zero), positive(natural)], Schema::RemainderSign),
            self.add_schema(&[negative(is_positive), positive(below)], Schema::RemainderOfPositive),
        ];
        if !surely_positive {
            self.add_schema(&[negative(is_zero), positive(no_quotient)], Schema::DivisionByZero);
            facts.push(self.add_schema(
                &[negative(is_negative), positive(below_negated)],
                Schema::RemainderOfNegative,
            ));
        }
        self.nodes[node].consequences.extend(facts.into_iter().map(Item::Atom));
    }
}
