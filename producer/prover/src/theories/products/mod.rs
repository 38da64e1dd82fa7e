//! Products of unknowns: lemmas for a solution in which a monomial is not worth its factors.
//!
//! To the simplex `x * y` is one more unknown, so it may choose `x = 2`, `y = 3` and `x * y = 0`. The
//! lemma `0 ≤ x - 1 ∧ 0 ≤ y - 1 → 0 ≤ (x - 1) * (y - 1)` rules that out, once it is multiplied out.
//! The checker knows only that a product of non-negative factors is not negative, and that equal
//! factors give equal products. The methods differ in how they choose the factors.

mod groebner;
mod methods;
mod quotients;
mod search;
mod squares;

use super::{Proposal, Proposals, Round, Stage, Theory};
use crate::engine::{Engine, Item, Lemma, Node, Relevance, arithmetic::Linear};
use crate::{Effort, Problem, relevance::Relevant, tuning};
use groebner::{Basis, Orientation};
use hoarstone_format::{LogicRule, Operator, Schema, TermId};
use hoarstone_terms::{Terms, negative, positive};
use rustc_hash::FxHashSet;
use search::Search;

#[derive(Default)]
pub struct Products {
    proposed: FxHashSet<Repair>,
    /// The factors of the products of sums that the problem has, as opposed to those of lemmas.
    written: Vec<[Linear; 2]>,
    /// How many of the engine's products of sums have been looked through for those.
    products_seen: usize,
    rounds: u32,
    /// How many more rounds may add lemmas of the kinds that never run out.
    speculations_left: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Repair {
    /// `0 ≤ a ∧ 0 ≤ b → 0 ≤ a * b`.
    Product(Linear, Linear),
    /// `a = 0 → a * b = 0 * b`.
    Multiple(Linear, Linear),
    /// `0 ≤ a * a`.
    Square(Linear),
    /// Decide the remainder of a factor by this number.
    Residue(Node, u8),
}

/// The kinds of lemma, from those that close a proof soonest to those that never run out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    /// With the equations that hold in every case, so that its lemmas serve them all.
    SettledSubstitution,
    SettledQuotients,
    Substitution,
    Squares,
    Quotients,
    Signs,
    Completion,
    Factoring,
    Residues,
    NewMonomials,
    Tangents,
}

impl Theory for Products {
    type Repair = Repair;

    fn new(problem: &Problem) -> Products {
        let speculations_left = tuning::most_speculative_rounds(problem.budget);
        Products { speculations_left, ..Products::default() }
    }

    fn check(&mut self, stage: Stage, round: &Round, engine: &mut Engine) -> Proposals<Repair> {
        if stage != Stage::Refine || !round.has_wrong_product || self.speculations_left == 0 {
            return Vec::new();
        }
        self.note_written(engine);
        let (repairs, are_speculative) = self.repairs(engine, &round.relevant);
        self.speculations_left -= u64::from(are_speculative);
        self.rounds += 1;
        let is_urgent =
            !are_speculative && !self.rounds.is_multiple_of(tuning::MOST_ARITHMETIC_ROUNDS);
        repairs.into_iter().map(|repair| Proposal { repair, cost: 0, is_urgent }).collect()
    }

    fn lemmas(&mut self, repair: Repair, engine: &mut Engine) -> Vec<Lemma> {
        match repair {
            Repair::Product(a, b) => vec![product_of_non_negatives(engine, &a, &b).0],
            Repair::Square(root) => {
                let (if_positive, [is_positive, claim]) =
                    product_of_non_negatives(engine, &root, &root);
                let (if_negative, _) =
                    product_of_non_negatives(engine, &root.negated(), &root.negated());
                let cases = vec![vec![engine.lit(is_positive)]];
                vec![if_positive, if_negative, Lemma::ByCases { claim, cases, reach: 0 }]
            }
            Repair::Multiple(a, b) => {
                let (a, b) = (engine.term_of(&a), engine.term_of(&b));
                let pair = [a, Terms::ZERO].map(|factor| engine.terms.multiply(factor, b));
                let known = engine.terms.equal(a, Terms::ZERO);
                let clause = [negative(known), positive(engine.terms.equal(pair[0], pair[1]))];
                let rule = LogicRule::Equality(vec![pair]);
                vec![Lemma::Split(known), Lemma::step(&clause, rule, Relevance::Incidental)]
            }
            Repair::Residue(factor, modulus) => {
                let (dividend, divisor) = (engine[factor].term, engine.terms.int(modulus));
                let remainder = engine.terms.binary(Operator::Mod, dividend, divisor);
                let (node, polynomial) = (engine.node(remainder), engine.polynomial(remainder));
                engine.make_relevant(Item::Node(node), Relevance::With(Item::Node(factor)));
                let split = |value: u8| Lemma::Split(engine.at_most(&polynomial, value.into()));
                (0..modulus - 1).map(split).collect()
            }
        }
    }

    fn is_exact(&self, round: &Round) -> bool {
        !round.has_wrong_product
    }

    fn effort(&self, _: &Engine) -> Option<(u64, Effort)> {
        let count = self.proposed.len() as u64;
        Some((count, Effort::Products(count)))
    }
}

/// The lemma `0 ≤ a ∧ 0 ≤ b → 0 ≤ a * b`, with its first and its last formula.
fn product_of_non_negatives(engine: &mut Engine, a: &Linear, b: &Linear) -> (Lemma, [TermId; 2]) {
    let (a, b) = (engine.term_of(a), engine.term_of(b));
    let product = engine.terms.multiply(a, b);
    let [a, b, product] = [a, b, product].map(|it| engine.terms.at_most(Terms::ZERO, it));
    let clause = [negative(a), negative(b), positive(product)];
    (Lemma::schema(&clause, Schema::Product, Relevance::Incidental), [a, product])
}

/// Polynomials `qᵢ` with `sum = Σ qᵢ * divisorᵢ`, if the model's equations give some.
pub fn exact_quotients(
    engine: &mut Engine,
    relevant: &Relevant,
    sum: &Linear,
    divisors: &[Linear],
) -> Option<Vec<Linear>> {
    Search::new(engine, &mut FxHashSet::default(), relevant).exact_quotients(sum, divisors)
}

impl Products {
    fn note_written(&mut self, engine: &Engine) {
        let products = engine.products_of_sums();
        let is_written = |[a, b]: &&[Linear; 2]| {
            let lemmas = [Repair::Product, Repair::Multiple].map(|it| it(a.clone(), b.clone()));
            let squares = [a.clone(), a.negated()].map(Repair::Square);
            !lemmas
                .iter()
                .chain(squares.iter().filter(|_| a == b))
                .any(|it| self.proposed.contains(it))
        };
        let room = tuning::MOST_WRITTEN_PRODUCTS - self.written.len();
        self.written
            .extend(products[self.products_seen..].iter().filter(is_written).take(room).cloned());
        self.products_seen = products.len();
    }

    /// The repairs of the first method that has any, and whether they are
    /// of a kind that may never lead anywhere.
    fn repairs(&mut self, engine: &mut Engine, relevant: &Relevant) -> (Vec<Repair>, bool) {
        use Method::*;
        let mut search = Search::new(engine, &mut self.proposed, relevant);
        let (equations, inequalities) = (search.equations(false), search.inequalities(relevant));
        let mut constraints = Vec::new();
        let methods = [
            SettledSubstitution,
            SettledQuotients,
            Substitution,
            Squares,
            Quotients,
            Signs,
            Completion,
            Factoring,
            Residues,
            NewMonomials,
            Tangents,
        ];
        for method in methods {
            match method {
                SettledSubstitution => {
                    drop(search.substitute(relevant, search.equations(true), &[]))
                }
                Substitution => {
                    constraints = search.substitute(relevant, equations.clone(), &inequalities)
                }
                SettledQuotients => search.compare_quotients(relevant, &search.equations(true)),
                Squares => search.complete_squares(&constraints),
                Quotients => search.compare_quotients(relevant, &equations),
                Signs => {
                    search.written(&self.written).iter().for_each(|[a, b]| search.by_signs(a, b));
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
            if !search.repairs.is_empty() {
                return (search.repairs, method >= NewMonomials);
            }
        }
        (Vec::new(), true)
    }
}
