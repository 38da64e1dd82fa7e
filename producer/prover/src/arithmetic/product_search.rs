//! What the methods for products share: the constraints near the wrong monomials, as polynomials,
//! and the test of whether a lemma rules out the present solution.

use super::groebner::Polynomial;
use super::{Factors, Linear, Rational, Side, Unknown, cuts::connected};
use crate::{relevance::Relevant, rounds::Lemma, solver::Solver};
use dashu_int::{IBig, ops::BitTest};

const MOST_CONSTRAINTS: usize = 40;
const MOST_LEMMAS: usize = 16;
/// Tangents can go on for ever, at ever larger points.
const LARGEST_TANGENT_POINT: usize = 80;

pub struct Search<'a, 'b> {
    pub solver: &'a mut Solver<'b>,
    /// The relevant monomials of several factors.
    pub products: Vec<Factors>,
    /// Those that matter and are not worth the product of their factors.
    pub wrong: Vec<Factors>,
    pub lemmas: Vec<Lemma>,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(solver: &'a mut Solver<'b>, relevant: &Relevant) -> Search<'a, 'b> {
        let products =
            relevant.monomials.iter().map(|&it| Factors::from_slice(solver.arithmetic.factors(it)));
        let products: Vec<_> =
            products.filter(|factors| factors.len() > 1).take(4 * MOST_CONSTRAINTS).collect();
        let mut search =
            Search { solver, products: products.clone(), wrong: Vec::new(), lemmas: Vec::new() };
        products.iter().for_each(|factors| search.note_if_wrong(factors));
        search
    }

    /// A monomial may be wrong only because a part of it is, so the parts are looked at too.
    pub fn note_if_wrong(&mut self, factors: &Factors) {
        if factors.len() > 1
            && self.wrong.len() < MOST_CONSTRAINTS
            && !self.wrong.contains(factors)
            && self.value(&Polynomial::monomial(factors))
                != self.solver.arithmetic.product_of_factors(factors)
        {
            self.wrong.push(factors.clone());
            factors
                .iter()
                .filter_map(|&it| super::divided(factors, &[it]))
                .for_each(|rest| self.note_if_wrong(&rest));
        }
    }

    pub fn polynomial(&self, linear: &Linear) -> Polynomial {
        let mut polynomial = Polynomial::default().shifted(linear.constant.clone());
        for (monomial, coefficient) in &linear.parts {
            polynomial.add(self.solver.arithmetic.factors(*monomial).into(), coefficient.clone());
        }
        polynomial
    }

    /// `unknown - bound`, or its negation for an upper bound.
    fn margin(&self, unknown: Unknown, side: Side, bound: &Rational) -> Polynomial {
        let margin = self.solver.arithmetic.definition(unknown).shifted(-bound.floor());
        self.polynomial(&if side == Side::Lower { margin } else { margin.negated() })
    }

    fn near_products(&self, constraints: Vec<Polynomial>) -> Vec<Polynomial> {
        connected(constraints, &self.wrong.concat(), MOST_CONSTRAINTS, Polynomial::nodes)
    }

    /// The assumed equations, without the multiples that earlier lemmas added.
    pub fn equations(&self, only_settled: bool) -> Vec<Polynomial> {
        let simplex = &self.solver.arithmetic.simplex;
        let fixed = simplex
            .bounded()
            .into_iter()
            .filter(|&it| if only_settled { simplex.is_settled(it) } else { simplex.is_fixed(it) });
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
    pub fn inequalities(&self, relevant: &Relevant) -> Vec<Polynomial> {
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
    pub fn value(&self, polynomial: &Polynomial) -> Rational {
        let arithmetic = &self.solver.arithmetic;
        let value = |factors: &Factors| match arithmetic.monomials.get(factors) {
            Some(&unknown) => arithmetic.simplex.value(unknown),
            None => arithmetic.product_of_factors(factors),
        };
        polynomial.summands().map(|(factors, c)| &value(factors) * &c.into()).sum()
    }

    pub fn propose(&mut self, a: &Polynomial, b: &Polynomial, is_equation: bool) {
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

    pub fn propose_if_violated(&mut self, a: &Polynomial, b: &Polynomial) {
        self.solver.other_steps += 4 * (a.0.len() * b.0.len()) as u64;
        if self.lemmas.len() < MOST_LEMMAS && self.value(&a.times(b)) < Rational::ZERO {
            self.propose(a, b, false);
        }
    }

    /// The lemma that the signs of two polynomials in the solution give about their product.
    pub fn by_signs(&mut self, a: &Polynomial, b: &Polynomial) {
        let [left, right] = [a, b].map(|polynomial| {
            let negated = Polynomial::default().plus(-1, polynomial);
            match self.value(polynomial).floor().cmp(&IBig::ZERO) {
                std::cmp::Ordering::Greater => vec![polynomial.shifted(-1)],
                std::cmp::Ordering::Less => vec![negated.shifted(-1)],
                std::cmp::Ordering::Equal => vec![polynomial.clone(), negated],
            }
        });
        for a in &left {
            right.iter().for_each(|b| self.propose_if_violated(a, b));
        }
    }

    /// The polynomial less its value in the solution, unless that is huge.
    pub fn centred(&self, polynomial: &Polynomial) -> Option<Polynomial> {
        let value = self.value(polynomial).floor();
        (value.bit_len() <= LARGEST_TANGENT_POINT).then(|| polynomial.shifted(-value))
    }
}
