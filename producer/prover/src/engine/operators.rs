//! The clauses that give operators their meaning, where one term needs only a fixed few.
//!
//! `x mod 3`, for example, brings `x = 3 * (x div 3) + x mod 3` and `0 ≤ x mod 3 < 3` as soon as it
//! is encoded. Whatever takes a choice among many lemmas is left to the theories.

use super::{Engine, Item, Lemma, Node, Relevance};
use crate::sat::{Atom, Lit};
use crate::{constructors, tuning::MOST_CASES_TOLD_APART};
use hoarstone_format::{Operator::*, *};
use hoarstone_terms::{Terms, negative, positive};

impl Engine<'_> {
    /// The lemma that an application equals its function's body, unless it has been given before.
    pub fn unfolding(&mut self, node: Node) -> Option<Lemma> {
        if std::mem::replace(&mut self.graph.nodes[node].unfolded, true) {
            return None;
        }
        self.unfolded.push(node);
        let application = self[node].term;
        let body = self.terms.unfold(application);
        let definition = positive(self.terms.equal(application, body));
        Some(Lemma::step(&[definition], LogicRule::Unfolding, Relevance::With(Item::Node(node))))
    }

    pub fn is_forall(&self, formula: Atom) -> bool {
        matches!(self.terms[self[formula].term], Term::Quantified(Quantifier::Forall, ..))
    }

    /// Gives a witness to the formula's quantifier, and to those of its kind that follow.
    pub(super) fn add_witness(&mut self, formula: Atom) {
        let (term, is_forall) = (self[formula].term, self.is_forall(formula));
        self.generation = self[formula].generation;
        self.mark_expanded(formula);
        let witness = self.terms.intern(Term::Witness(term));
        let instance = self.terms.instantiate(term, &[witness]);
        let atom = self.lit(instance).atom();
        let clause = [Literal::new(term, is_forall), Literal::new(instance, !is_forall)];
        let relevance = Relevance::While(Lit::new(formula, !is_forall));
        self.add(Lemma::step(&clause, LogicRule::Witness(witness), relevance));
        let is_same_kind = matches!(self.terms[instance], Term::Quantified(..))
            && self.is_forall(atom) == is_forall;
        if is_same_kind && !self[atom].expanded {
            self.add_witness(atom);
        }
    }

    pub(super) fn define_conditional(&mut self, node: Node, [guard, then, otherwise]: [TermId; 3]) {
        self.graph.nodes[node].branches =
            Some((self.lit(guard), [self.node(then), self.node(otherwise)]));
        let term = self.graph.nodes[node].term;
        let [is_then, is_else] =
            [then, otherwise].map(|branch| positive(self.terms.equal(term, branch)));
        self.add_schema(&[negative(guard), is_then], Schema::Then);
        self.add_schema(&[positive(guard), is_else], Schema::Else);
    }

    /// If the node applies a constructor, says what its parts are.
    pub(super) fn define_selectors(&mut self, node: Node) {
        let term = self[node].term;
        if constructors::constructor(self.terms, term).is_some() {
            for literal in constructors::selections(self.terms, term) {
                self.add_law(vec![literal], Law::Selection);
            }
        }
    }

    /// Makes the search decide which constructor has built a value.
    pub fn define_cases(&mut self, node: Node) {
        let value = self[node].term;
        let cases = constructors::cases(self.terms, value);
        if cases.is_empty() || std::mem::replace(&mut self.graph.nodes[node].has_cases, true) {
            return;
        }
        let clause = constructors::exhaustion(self.terms, value);
        clause.iter().for_each(|case| _ = self.lit(case.term()));
        self.add_law(clause, Law::Exhaustion);
        for (at, &later) in cases.iter().enumerate().take(MOST_CASES_TOLD_APART) {
            for &earlier in &cases[..at] {
                let literal = constructors::distinctness(self.terms, [earlier, later]);
                self.add_law(vec![literal], Law::Distinctness);
            }
        }
    }

    fn add_law(&mut self, clause: Vec<Literal>, law: Law) {
        self.add_step(LogicStep { clause, rule: LogicRule::Datatype(law) });
    }

    pub(super) fn define_division(&mut self, node: Node, [dividend, divisor]: [TermId; 2]) {
        let terms = &mut *self.terms;
        let [quotient, remainder] =
            [Div, Mod].map(|operator| terms.binary(operator, dividend, divisor));
        if self.graph.nodes[node].term == quotient {
            let remainder = self.node(remainder);
            return self.graph.nodes[node].also_relevant.push(Item::Node(remainder));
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
        self.graph.nodes[node].also_relevant.extend(facts.into_iter().map(Item::Atom));
    }
}
