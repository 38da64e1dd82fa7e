//! What the methods for products share: the constraints near the wrong monomials, as polynomials,
//! and the test of whether a lemma rules out the present solution.

use super::{Repair, groebner::Polynomial};
use crate::engine::arithmetic::{Factors, Linear, Rational, Side, Unknown, divided};
use crate::engine::{Engine, Node};
use crate::tuning::{MOST_CONSTRAINTS, MOST_PRODUCT_LEMMAS, MOST_PRODUCTS, MOST_TANGENT_BITS};
use crate::{relevance::Relevant, theories::connected::connected};
use dashu_int::{IBig, ops::BitTest};
use rustc_hash::FxHashSet;

pub struct Search<'a, 'b> {
    pub engine: &'a mut Engine<'b>,
    pub proposed: &'a mut FxHashSet<Repair>,
    /// The relevant monomials of several factors.
    pub products: Vec<Factors>,
    /// Those that matter and are not worth the product of their factors.
    pub wrong: Vec<Factors>,
    pub repairs: Vec<Repair>,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(
        engine: &'a mut Engine<'b>,
        proposed: &'a mut FxHashSet<Repair>,
        relevant: &Relevant,
    ) -> Search<'a, 'b> {
        let products = relevant
            .monomials
            .iter()
            .map(|&it| Factors::from_slice(engine.arithmetic().factors(it)));
        let products: Vec<_> =
            products.filter(|factors| factors.len() > 1).take(MOST_PRODUCTS).collect();
        let mut search = Search {
            engine,
            proposed,
            products: products.clone(),
            wrong: Vec::new(),
            repairs: Vec::new(),
        };
        products.iter().for_each(|factors| search.note_if_wrong(factors));
        search
    }

    /// A monomial may be wrong only because a part of it is, so the parts are looked at too.
    pub fn note_if_wrong(&mut self, factors: &Factors) {
        if factors.len() > 1
            && self.wrong.len() < MOST_CONSTRAINTS
            && !self.wrong.contains(factors)
            && self.value(&Polynomial::monomial(factors))
                != self.engine.arithmetic().product_of_factors(factors)
        {
            self.wrong.push(factors.clone());
            factors
                .iter()
                .filter_map(|&it| divided(factors, &[it]))
                .for_each(|rest| self.note_if_wrong(&rest));
        }
    }

    pub fn polynomial(&self, linear: &Linear) -> Polynomial {
        let mut polynomial = Polynomial::default().shifted(linear.constant.clone());
        for (monomial, coefficient) in &linear.parts {
            polynomial.add(self.engine.arithmetic().factors(*monomial).into(), coefficient.clone());
        }
        polynomial
    }

    /// `unknown - bound`, or its negation for an upper bound.
    fn margin(&self, unknown: Unknown, side: Side, bound: &Rational) -> Polynomial {
        let margin = self.engine.arithmetic().definition(unknown).shifted(-bound.floor());
        self.polynomial(&if side == Side::Lower { margin } else { margin.negated() })
    }

    fn near_products(&self, constraints: Vec<Polynomial>) -> Vec<Polynomial> {
        connected(constraints, &self.wrong.concat(), MOST_CONSTRAINTS, Polynomial::nodes)
    }

    /// The assumed equations, without the multiples that earlier lemmas added.
    pub fn equations(&self, only_settled: bool) -> Vec<Polynomial> {
        self.equations_near(&self.wrong.concat(), only_settled)
    }

    pub fn equations_near(&self, nodes: &[Node], only_settled: bool) -> Vec<Polynomial> {
        let simplex = self.engine.arithmetic().simplex();
        let fixed = simplex
            .bounded()
            .into_iter()
            .filter(|&it| if only_settled { simplex.is_settled(it) } else { simplex.is_fixed(it) });
        let equations =
            fixed.map(|unknown| self.margin(unknown, Side::Lower, &simplex.value(unknown)));
        let is_known = |factors: &Factors| factors.len() < 2 || self.products.contains(factors);
        let equations = equations.filter(|p| p.summands().all(|(m, _)| is_known(m))).collect();
        let mut equations = connected(equations, nodes, MOST_CONSTRAINTS, Polynomial::nodes);
        equations.sort_by_key(|equation| (equation.degree(), equation.0.len()));
        equations
    }

    /// The polynomials that relevant literals say are not negative.
    pub fn inequalities(&self, relevant: &Relevant) -> Vec<Polynomial> {
        let simplex = self.engine.arithmetic().simplex();
        let compared =
            relevant.atoms.iter().filter_map(|&it| self.engine.arithmetic().compared(it));
        let mut unknowns: Vec<_> = compared.collect();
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
        let arithmetic = self.engine.arithmetic();
        let value = |factors: &Factors| match arithmetic.find_monomial(factors) {
            Some(unknown) => arithmetic.simplex().value(unknown),
            None => arithmetic.product_of_factors(factors),
        };
        polynomial.summands().map(|(factors, c)| &value(factors) * &c.into()).sum()
    }

    /// The polynomial, negated if that is what keeps it from being negative in the solution.
    pub fn made_positive(&self, polynomial: &Polynomial) -> Polynomial {
        let sign = if self.value(polynomial) < Rational::ZERO { -1 } else { 1 };
        Polynomial::default().plus(sign, polynomial)
    }

    /// Makes unknowns of the monomials that are none yet.
    pub fn linear(&mut self, polynomial: &Polynomial) -> Linear {
        let arithmetic = self.engine.arithmetic_mut();
        let sum = polynomial.summands().filter(|(factors, _)| !factors.is_empty());
        let parts = sum.map(|(factors, c)| (arithmetic.monomial(factors), c.clone())).collect();
        Linear::collect(parts, polynomial.coefficient(&Factors::new()))
    }

    pub fn propose(&mut self, a: &Polynomial, b: &Polynomial, is_equation: bool) {
        let [a, b] = [a, b].map(|polynomial| self.linear(polynomial));
        self.propose_once(if is_equation { Repair::Multiple(a, b) } else { Repair::Product(a, b) });
    }

    pub fn propose_once(&mut self, repair: Repair) {
        if self.proposed.insert(repair.clone()) {
            self.repairs.push(repair);
        }
    }

    pub fn propose_if_violated(&mut self, a: &Polynomial, b: &Polynomial) {
        self.engine.spend(4 * (a.0.len() * b.0.len()) as u64);
        if self.repairs.len() < MOST_PRODUCT_LEMMAS && self.value(&a.times(b)) < Rational::ZERO {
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
        (value.bit_len() <= MOST_TANGENT_BITS).then(|| polynomial.shifted(-value))
    }
}
