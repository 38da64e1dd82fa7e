//! From terms to polynomials and back.
//!
//! `(x + 1) * (f(y) - x)` is multiplied out to `x·f(y) - x·x + f(y) - x`. Whatever is not a sum, a
//! difference or a product, such as `f(y)`, becomes a node, and monomials are products of nodes.

use super::{Engine, arithmetic::Linear};
use crate::tuning::{DEEPEST_PRODUCT, HIGHEST_DEGREE, MOST_COEFFICIENT_BITS, MOST_MONOMIALS};
use dashu_int::{IBig, ops::BitTest};
use hoarstone_format::{Operator::*, Term, TermId};
use hoarstone_terms::Terms;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The products that have been multiplied out.
#[derive(Default)]
pub struct Expansions {
    /// Each product's polynomial and nesting; none if it is too large to multiply out.
    expanded: FxHashMap<TermId, Option<(Linear, u32)>>,
    /// The two factors of each product in which one of them is a sum.
    of_sums: Vec<[Linear; 2]>,
}

type Scales = IndexMap<TermId, IBig, FxBuildHasher>;

/// The operands of which a term is a linear combination, with their coefficients.
fn summands(terms: &Terms, term: TermId) -> [Option<(TermId, IBig)>; 2] {
    match terms[term] {
        Term::Binary(Add, [a, b]) => [Some((a, IBig::ONE)), Some((b, IBig::ONE))],
        Term::Binary(Subtract, [a, b]) => [Some((a, IBig::ONE)), Some((b, IBig::NEG_ONE))],
        Term::Binary(Multiply, [a, b]) => {
            let scaled = |factor, other| Some((other, terms.as_number(factor)?.clone()));
            [scaled(a, b).or_else(|| scaled(b, a)), None]
        }
        _ => [None, None],
    }
}

/// Lists each summand before the sums that hold it.
fn list_summands(terms: &Terms, term: TermId, scales: &mut Scales) {
    if !scales.contains_key(&term) {
        for (operand, _) in summands(terms, term).into_iter().flatten().rev() {
            list_summands(terms, operand, scales);
        }
        scales.insert(term, IBig::ZERO);
    }
}

impl Engine<'_> {
    /// The polynomial of a number, sum or product; none for a term that is its own unknown.
    pub(super) fn expansion(&mut self, term: TermId) -> Option<Linear> {
        match self.terms[term] {
            Term::Number(number) => Some(Linear::number(self.terms[number].clone())),
            _ if summands(self.terms, term)[0].is_some() => Some(self.polynomial(term)),
            Term::Binary(Multiply, factors) => Some(self.product(term, factors)?.0),
            _ => None,
        }
    }

    pub fn polynomial(&mut self, term: TermId) -> Linear {
        self.difference(term, Terms::ZERO)
    }

    pub fn difference(&mut self, left: TermId, right: TermId) -> Linear {
        self.expand(left, right).0
    }

    /// The polynomial of `left - right`, and how deep its products nest unless one is too large.
    ///
    /// Coefficients go from the top down, so a shared subterm is visited once, and one that
    /// cancels is never entered.
    fn expand(&mut self, left: TermId, right: TermId) -> (Linear, Option<u32>) {
        let mut scales = Scales::default();
        list_summands(self.terms, right, &mut scales);
        list_summands(self.terms, left, &mut scales);
        scales[&left] += 1;
        scales[&right] -= 1;
        self.spend(scales.len() as u64);
        let (mut sum, mut constant, mut nesting) = (Vec::new(), IBig::ZERO, Some(0));
        while let Some((term, scale)) = scales.pop() {
            match (summands(self.terms, term), &self.terms[term]) {
                _ if scale.is_zero() => {}
                (operands @ [Some(_), _], _) => {
                    operands
                        .into_iter()
                        .flatten()
                        .for_each(|(operand, c)| scales[&operand] += c * &scale);
                }
                (_, &Term::Number(number)) => constant += scale * &self.terms[number],
                (_, node) => {
                    let mut product = None;
                    if let &Term::Binary(Multiply, factors) = node {
                        product = self.product(term, factors);
                        nesting =
                            nesting.zip(product.as_ref()).map(|(own, product)| own.max(product.1));
                    }
                    let linear =
                        product.map_or_else(|| self.unknown_of(term), |(linear, _)| linear);
                    constant += &scale * linear.constant;
                    sum.extend(linear.parts.into_iter().map(|(unknown, c)| (unknown, c * &scale)));
                }
            }
        }
        (Linear::collect(sum, constant), nesting)
    }

    fn unknown_of(&mut self, term: TermId) -> Linear {
        let node = self.node(term);
        self[node].polynomial().expect("an operand of arithmetic is an integer").clone()
    }

    fn product(&mut self, term: TermId, factors: [TermId; 2]) -> Option<(Linear, u32)> {
        if let Some(known) = self.products.expanded.get(&term) {
            return known.clone();
        }
        let [(left, left_nesting), (right, right_nesting)] =
            factors.map(|f| self.expand(f, Terms::ZERO));
        let degree =
            |linear: &Linear| linear.unknowns().map(|m| self.arithmetic.factors(m).len()).max();
        let bits = |linear: &Linear| {
            linear
                .parts
                .iter()
                .map(|(_, c)| c.bit_len())
                .fold(linear.constant.bit_len(), usize::max)
        };
        let size = (left.parts.len() + 1) * (right.parts.len() + 1);
        let is_small = size <= MOST_MONOMIALS
            && degree(&left).unwrap_or(0) + degree(&right).unwrap_or(0) <= HIGHEST_DEGREE
            && bits(&left) + bits(&right) <= MOST_COEFFICIENT_BITS;
        let nesting = left_nesting.zip(right_nesting).map(|(a, b)| a.max(b) + 1);
        let product =
            nesting.filter(|&nesting| is_small && nesting <= DEEPEST_PRODUCT).map(|nesting| {
                self.spend(size as u64);
                if left.parts.len() + right.parts.len() > 2 {
                    self.products.of_sums.push([left.clone(), right.clone()]);
                }
                (self.arithmetic.times(&left, &right), nesting)
            });
        self.has_abstracted |= product.is_none();
        self.products.expanded.insert(term, product.clone());
        product
    }

    /// The factors of the products of sums, in the order in which they were encoded.
    pub fn products_of_sums(&self) -> &[[Linear; 2]] {
        &self.products.of_sums
    }

    /// A term with this polynomial.
    pub fn term_of(&mut self, linear: &Linear) -> TermId {
        let mut total = None;
        let (added, subtracted): (Vec<_>, Vec<_>) =
            linear.parts.iter().partition(|(_, c)| *c > IBig::ZERO);
        for (monomial, coefficient) in added.into_iter().chain(subtracted) {
            let factors =
                self.arithmetic.factors(*monomial).iter().map(|&node| self.graph.nodes[node].term);
            let product = factors.reduce(|a, b| self.terms.multiply(a, b)).expect("a monomial");
            total = Some(add_multiple(self.terms, total, coefficient, Some(product)));
        }
        match total {
            Some(total) if linear.constant.is_zero() => total,
            _ => add_multiple(self.terms, total, &linear.constant, None),
        }
    }
}

/// `total + coefficient * term`, written without needless signs and ones.
fn add_multiple(
    terms: &mut Terms,
    total: Option<TermId>,
    coefficient: &IBig,
    term: Option<TermId>,
) -> TermId {
    let subtract = total.is_some() && *coefficient < IBig::ZERO;
    let coefficient = if subtract { -coefficient } else { coefficient.clone() };
    let summand = match term {
        Some(term) if coefficient.is_one() => term,
        _ => {
            let number = terms.int(coefficient);
            term.map_or(number, |term| terms.multiply(number, term))
        }
    };
    total.map_or(summand, |total| {
        terms.binary(if subtract { Subtract } else { Add }, total, summand)
    })
}
