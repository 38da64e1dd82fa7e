//! Lemmas about products, for a solution in which a monomial is not the product of its factors.

use super::groebner::{Basis, Orientation};
use super::{Linear, product_search::Search};
use crate::congruence::Node;
use crate::solver::{Item, Solver};
use crate::{relevance::Relevant, rounds::Lemma};
use hoarstone_format::{LogicRule, Operator, Schema};
use hoarstone_terms::{Terms, negative, positive};

/// The kinds of lemma, from those that close a proof soonest to those that never run out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    /// With the equations that hold in every case, so that its lemmas serve them all.
    SettledSubstitution,
    Substitution,
    Signs,
    Completion,
    Factoring,
    Residues,
    NewMonomials,
    Tangents,
}

impl Solver<'_> {
    /// Whether some monomial's value is not the product of its factors' values.
    pub fn has_wrong_product(&self, relevant: &Relevant) -> bool {
        let arithmetic = &self.arithmetic;
        relevant.monomials.iter().any(|&monomial| {
            let factors = arithmetic.factors(monomial);
            factors.len() > 1
                && arithmetic.simplex.value(monomial) != arithmetic.product_of_factors(factors)
        })
    }

    /// Also says whether the lemmas are of a kind that may never lead anywhere.
    pub fn product_lemmas(&mut self, relevant: &Relevant) -> (Vec<Lemma>, bool) {
        use Method::*;
        let mut search = Search::new(self, relevant);
        let (equations, inequalities) = (search.equations(false), search.inequalities(relevant));
        let mut constraints = Vec::new();
        let exact = [SettledSubstitution, Substitution, Signs, Completion, Factoring, Residues];
        for method in exact.into_iter().chain([NewMonomials, Tangents]) {
            match method {
                SettledSubstitution => {
                    drop(search.substitute(relevant, search.equations(true), &[]))
                }
                Substitution => {
                    constraints = search.substitute(relevant, equations.clone(), &inequalities)
                }
                Signs => {
                    search.written().iter().for_each(|[a, b]| search.by_signs(a, b));
                    search.splits().iter().for_each(|[a, b]| search.by_signs(a, b));
                    search.multiply_inequalities(&inequalities, 0);
                }
                Completion => search.reduce(Basis::new(
                    equations.clone(),
                    Orientation::Degree(search.degree() + 1),
                )),
                Factoring => {
                    search.squares();
                    search.factor(&constraints, false);
                }
                Residues => search.residues(relevant),
                NewMonomials => {
                    let signs = search.signs_of_factors();
                    search.multiply_inequalities(&[&inequalities[..], &signs].concat(), 2)
                }
                Tangents => {
                    search.factor(&constraints, true);
                    search.tangents();
                }
            }
            if !search.lemmas.is_empty() {
                return (search.lemmas, method >= NewMonomials);
            }
        }
        (Vec::new(), true)
    }

    /// Makes the search decide a factor's remainder.
    pub fn add_residue(&mut self, factor: Node, modulus: u8) {
        let divisor = self.terms.int(modulus);
        let remainder = self.terms.binary(Operator::Mod, self.nodes[factor].term, divisor);
        let (node, polynomial) = (self.node(remainder), self.polynomial(remainder));
        self.nodes[factor].consequences.push(Item::Node(node));
        (1..modulus).for_each(|value| _ = self.at_most(&polynomial, (value - 1).into()));
    }

    /// `0 ≤ a ∧ 0 ≤ b → 0 ≤ a * b`.
    pub fn add_product(&mut self, a: &Linear, b: &Linear) {
        let (a, b) = (self.term_of(a), self.term_of(b));
        let product = self.terms.multiply(a, b);
        let [a, b, product] = [a, b, product].map(|term| self.terms.at_most(Terms::ZERO, term));
        self.add_schema(&[negative(a), negative(b), positive(product)], Schema::Product);
    }

    /// `a = 0 → a * b = 0 * b`.
    pub fn add_multiple(&mut self, a: &Linear, b: &Linear) {
        let (a, b) = (self.term_of(a), self.term_of(b));
        let pair = [a, Terms::ZERO].map(|factor| self.terms.multiply(factor, b));
        let (known, implied) =
            (self.terms.equal(a, Terms::ZERO), self.terms.equal(pair[0], pair[1]));
        self.lit(known);
        self.add_step(&[negative(known), positive(implied)], LogicRule::Equality(vec![pair]));
    }
}
