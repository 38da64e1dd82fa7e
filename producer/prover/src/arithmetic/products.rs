//! Lemmas about products, for a solution in which a monomial is not the product of its factors.

use super::groebner::{Basis, Polynomial};
use super::{Factors, Linear, Side, Unknown, cuts::connected, divided};
use crate::congruence::Node;
use crate::{relevance::Relevant, rounds::Lemma, solver::Solver};
use dashu_int::{IBig, ops::BitTest};
use dashu_ratio::RBig;
use hoarstone_format::{LogicRule, Schema};
use hoarstone_terms::{Terms, negative, positive};

const MOST_CONSTRAINTS: usize = 40;
const MOST_LEMMAS: usize = 24;
/// Tangents can go on for ever, at ever larger points.
const LARGEST_TANGENT_POINT: usize = 80;

/// The kinds of lemma, from those that close a proof soonest to those that never run out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Reductions,
    Signs,
    Factoring,
    Overlaps,
    NewMonomials,
    Tangents,
}

impl Solver<'_> {
    /// The monomials whose value is not the product of their factors' values.
    pub fn wrong_products(&self, relevant: &Relevant) -> Vec<Unknown> {
        let arithmetic = &self.arithmetic;
        let is_wrong = |&monomial: &Unknown| {
            let factors = arithmetic.factors(monomial);
            factors.len() > 1
                && arithmetic.simplex.value(monomial) != arithmetic.product_of_factors(factors)
        };
        relevant.monomials.iter().copied().filter(is_wrong).collect()
    }

    /// Also says whether the lemmas are only tangents.
    pub fn product_lemmas(&mut self, relevant: &Relevant, wrong: &[Unknown]) -> (Vec<Lemma>, bool) {
        use Method::*;
        let factors = |&monomial: &Unknown| Factors::from_slice(self.arithmetic.factors(monomial));
        let products = relevant.monomials.iter().map(factors).filter(|factors| factors.len() > 1);
        let mut search = Search {
            products: products.take(4 * MOST_CONSTRAINTS).collect(),
            wrong: wrong.iter().map(factors).take(MOST_CONSTRAINTS).collect(),
            solver: self,
            lemmas: Vec::new(),
        };
        let equations = search.equations();
        let inequalities = search.inequalities(relevant);
        let mut basis = Basis::default();
        for method in [Reductions, Signs, Factoring, Overlaps, NewMonomials, Tangents] {
            match method {
                Reductions => basis = search.reduce(equations.clone(), 0),
                Signs => {
                    search.signs();
                    search.multiply_inequalities(&inequalities, 0);
                }
                Factoring => search.factor(&basis, &inequalities, false),
                Overlaps => drop(search.reduce(equations.clone(), search.degree() + 1)),
                NewMonomials => search.multiply_inequalities(&inequalities, 2),
                Tangents => {
                    search.factor(&basis, &inequalities, true);
                    search.tangents();
                }
            }
            if !search.lemmas.is_empty() {
                return (search.lemmas, method == Tangents);
            }
        }
        (Vec::new(), true)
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

struct Search<'a, 'b> {
    solver: &'a mut Solver<'b>,
    products: Vec<Factors>,
    wrong: Vec<Factors>,
    lemmas: Vec<Lemma>,
}

fn monomial(factors: &[Node]) -> Polynomial {
    let mut polynomial = Polynomial::default();
    polynomial.add(factors.into(), IBig::ONE);
    polynomial
}

fn combined(left: &Polynomial, scale: impl Into<IBig>, right: &Polynomial) -> Polynomial {
    let mut sum = left.clone();
    sum.add_multiple(&scale.into(), &Factors::new(), right);
    sum
}

fn shifted(polynomial: &Polynomial, by: impl Into<IBig>) -> Polynomial {
    combined(polynomial, by, &monomial(&[]))
}

fn nodes(polynomial: &Polynomial) -> Vec<Node> {
    polynomial.summands().flat_map(|(factors, _)| factors.iter().copied()).collect()
}

impl Search<'_, '_> {
    fn degree(&self) -> usize {
        self.products.iter().map(|factors| factors.len()).max().unwrap_or(0)
    }

    /// `unknown - bound`, or its negation for an upper bound.
    fn margin(&self, unknown: Unknown, side: Side, bound: &RBig) -> Polynomial {
        let (arithmetic, mut margin) = (&self.solver.arithmetic, Polynomial::default());
        let sign = if side == Side::Lower { IBig::ONE } else { IBig::NEG_ONE };
        for (monomial, coefficient) in arithmetic.definition(unknown).sum {
            margin.add(arithmetic.factors(monomial).into(), coefficient * &sign);
        }
        shifted(&margin, -sign * bound.floor())
    }

    fn near_products(&self, constraints: Vec<Polynomial>) -> Vec<Polynomial> {
        connected(constraints, &self.wrong.concat(), MOST_CONSTRAINTS, nodes)
    }

    /// The assumed equations, without the multiples that earlier lemmas added.
    fn equations(&self) -> Vec<Polynomial> {
        let simplex = &self.solver.arithmetic.simplex;
        let fixed = simplex.bounded().into_iter().filter(|&unknown| simplex.is_fixed(unknown));
        let equations =
            fixed.map(|unknown| self.margin(unknown, Side::Lower, &simplex.value(unknown)));
        let is_known = |factors: &Factors| factors.len() < 2 || self.products.contains(factors);
        let mut equations = self
            .near_products(equations.filter(|p| p.summands().all(|(m, _)| is_known(m))).collect());
        equations
            .sort_by_key(|equation| (equation.0.keys().map(|key| key.0).max(), equation.0.len()));
        equations
    }

    /// The polynomials that relevant literals say are not negative.
    fn inequalities(&self, relevant: &Relevant) -> Vec<Polynomial> {
        let simplex = &self.solver.arithmetic.simplex;
        let comparisons =
            relevant.atoms.iter().filter_map(|&atom| self.solver.atoms[atom].comparison.as_ref());
        let mut unknowns: Vec<_> = comparisons.map(|comparison| comparison.unknown).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        unknowns.retain(|&unknown| !simplex.is_fixed(unknown));
        let margins = unknowns.into_iter().flat_map(|unknown| {
            let margin =
                move |side| Some(self.margin(unknown, side, &simplex.bound(unknown, side)?.value));
            [Side::Lower, Side::Upper].into_iter().filter_map(margin)
        });
        self.near_products(margins.collect())
    }

    /// A monomial that is no unknown yet counts as the product of its factors.
    fn value(&self, polynomial: &Polynomial) -> RBig {
        let arithmetic = &self.solver.arithmetic;
        let value = |factors: &Factors| match arithmetic.monomials.get(factors) {
            Some(&unknown) => arithmetic.simplex.value(unknown),
            None => arithmetic.product_of_factors(factors),
        };
        polynomial.summands().fold(RBig::ZERO, |sum, (factors, c)| sum + value(factors) * c)
    }

    fn propose(&mut self, a: &Polynomial, b: &Polynomial, is_equation: bool) {
        let arithmetic = &mut self.solver.arithmetic;
        let [a, b] = [a, b].map(|polynomial| {
            let constant = polynomial.0.get(&(0, Factors::new())).cloned().unwrap_or_default();
            let sum = polynomial.summands().filter(|(factors, _)| !factors.is_empty());
            Linear::collect(
                sum.map(|(factors, c)| (arithmetic.monomial(factors), c.clone())).collect(),
                constant,
            )
        });
        if arithmetic.multiplied.insert((a.clone(), b.clone(), is_equation)) {
            self.lemmas.push(if is_equation {
                Lemma::Multiple(a, b)
            } else {
                Lemma::Product(a, b)
            });
        }
    }

    fn propose_if_violated(&mut self, a: &Polynomial, b: &Polynomial) {
        self.solver.other_steps += 4 * (a.0.len() * b.0.len()) as u64;
        if self.lemmas.len() < MOST_LEMMAS && self.value(&a.times(b)) < RBig::ZERO {
            self.propose(a, b, false);
        }
    }

    /// The lemma that the signs of two polynomials in the solution give about their product.
    fn by_signs(&mut self, a: &Polynomial, b: &Polynomial) {
        let [left, right] = [a, b].map(|polynomial| {
            let negated = combined(&Polynomial::default(), -1, polynomial);
            match self.value(polynomial).floor().cmp(&IBig::ZERO) {
                std::cmp::Ordering::Greater => vec![shifted(polynomial, -1)],
                std::cmp::Ordering::Less => vec![shifted(&negated, -1)],
                std::cmp::Ordering::Equal => vec![polynomial.clone(), negated],
            }
        });
        for a in &left {
            right.iter().for_each(|b| self.propose_if_violated(a, b));
        }
    }

    /// The polynomial less its value in the solution, unless that is huge.
    fn centred(&self, polynomial: &Polynomial) -> Option<Polynomial> {
        let value = self.value(polynomial).floor();
        (value.bit_len() <= LARGEST_TANGENT_POINT).then(|| shifted(polynomial, -value))
    }

    fn reduce(&mut self, equations: Vec<Polynomial>, overlaps_up_to: usize) -> Basis {
        let mut basis = Basis::new(equations, overlaps_up_to);
        for factors in &self.products {
            basis.reduce(monomial(factors));
        }
        self.solver.other_steps += basis.steps;
        let multiples: Vec<_> =
            basis.multiples.iter().map(|(rule, factors)| (rule, monomial(factors))).collect();
        if multiples.iter().any(|(rule, factor)| !self.value(&rule.times(factor)).is_zero()) {
            multiples.iter().for_each(|(rule, factor)| self.propose(rule, factor, true));
        }
        basis
    }

    /// Each way of writing a wrong monomial as one factor times the rest.
    fn splits(&self) -> Vec<[Polynomial; 2]> {
        let mut splits = Vec::new();
        for factors in &self.wrong {
            let distinct = factors.chunk_by(|a, b| a == b).take(if factors.len() == 2 {
                1
            } else {
                usize::MAX
            });
            splits.extend(distinct.filter_map(|run| {
                Some([monomial(&run[..1]), monomial(&divided(factors, &run[..1])?)])
            }));
        }
        splits
    }

    fn signs(&mut self) {
        self.splits().iter().for_each(|[a, b]| self.by_signs(a, b));
    }

    fn tangents(&mut self) {
        for [a, b] in self.splits() {
            if let Some((a, b)) = self.centred(&a).zip(self.centred(&b)) {
                self.by_signs(&a, &b);
            }
        }
    }

    fn multiply_inequalities(&mut self, inequalities: &[Polynomial], new_monomials: usize) {
        let degree = self.degree();
        for (position, a) in inequalities.iter().enumerate() {
            for b in &inequalities[..=position] {
                self.solver.other_steps += 2 * (a.0.len() * b.0.len()) as u64;
                let product = a.times(b);
                let monomials =
                    || product.summands().map(|(factors, _)| factors).filter(|m| m.len() > 1);
                if monomials().filter(|m| !self.products.contains(m)).count() <= new_monomials
                    && monomials().all(|m| m.len() <= degree)
                    && monomials().any(|m| self.wrong.contains(m))
                {
                    self.propose_if_violated(a, b);
                }
            }
        }
    }

    /// Takes a common factor out of each constraint and of each difference of two monomials.
    fn factor(&mut self, basis: &Basis, inequalities: &[Polynomial], at_values: bool) {
        let mut candidates: Vec<_> = basis.rules.iter().chain(inequalities).cloned().collect();
        for a in self.wrong.clone() {
            for b in self.products.clone().into_iter().filter(|b| *b != a) {
                if let ([x, x2], [y, y2]) = (&a[..], &b[..])
                    && (x, y, at_values) == (x2, y2, false)
                {
                    let [x, y] = [*x, *y].map(|node| monomial(&[node]));
                    self.by_signs(&combined(&x, -1, &y), &combined(&x, 1, &y));
                } else if a.iter().any(|factor| b.contains(factor)) {
                    candidates.push(combined(&monomial(&a), -1, &monomial(&b)));
                }
            }
        }
        let mut factors = self.wrong.concat();
        factors.sort_unstable();
        factors.dedup();
        for candidate in candidates {
            for &factor in &factors {
                let mut cofactor = Polynomial::default();
                for (factors, coefficient) in candidate.summands() {
                    divided(factors, &[factor])
                        .into_iter()
                        .for_each(|rest| cofactor.add(rest, coefficient.clone()));
                }
                if cofactor.0.len() > 1
                    && let Some(cofactor) =
                        if at_values { self.centred(&cofactor) } else { Some(cofactor) }
                {
                    self.by_signs(&cofactor, &monomial(&[factor]));
                }
            }
        }
    }
}
