//! Integer terms as linear forms over monomials, expanded as the checker expands them.
//!
//! `(x + 1) * a[i] - x` has the unknowns `x`, `a[i]` and `x * a[i]`. A form depends only on its term
//! and on no known fact, so all cases of a split share this table.

use super::{Budget, Halt};
use crate::tuning::{DEEPEST_PRODUCT, HIGHEST_DEGREE, MOST_COEFFICIENT_BITS, MOST_MONOMIALS};
use dashu_int::ops::BitTest;
use hoarstone_format::{Literal, Operator::*, Term, TermId};
use hoarstone_terms::{IBig, Linear, Terms};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::rc::Rc;

/// A monomial, numbered in the order of its first appearance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown(u32);

pub type Form = Linear<Unknown>;

/// In ascending order. A term that is no sum, product or number is its own only factor.
pub type Factors = SmallVec<[Unknown; 4]>;

#[derive(Default)]
pub struct Polynomials {
    monomials: Vec<(TermId, Factors)>,
    /// The monomials of several factors.
    products: indexmap::IndexMap<Factors, Unknown, rustc_hash::FxBuildHasher>,
    /// With each form, how deeply products are nested in its term.
    forms: FxHashMap<TermId, (Rc<Form>, u32)>,
}

pub fn is_arithmetic(term: &Term) -> bool {
    matches!(term, Term::Binary(Add | Subtract | Multiply, _))
}

impl Polynomials {
    pub fn term(&self, unknown: Unknown) -> TermId {
        self.monomials[unknown.0 as usize].0
    }

    pub fn factors(&self, unknown: Unknown) -> &Factors {
        &self.monomials[unknown.0 as usize].1
    }

    pub fn products(&self) -> impl Iterator<Item = Unknown> {
        self.products.values().copied()
    }

    pub fn form(
        &mut self,
        terms: &mut Terms,
        budget: &mut Budget,
        term: TermId,
    ) -> Result<Rc<Form>, Halt> {
        Ok(self.expand(terms, budget, term)?.0)
    }

    /// What an integer literal says is at least 0; for an equation, what it says is 0.
    pub fn gap(
        &mut self,
        terms: &mut Terms,
        budget: &mut Budget,
        literal: Literal,
    ) -> Result<Form, Halt> {
        let Term::Binary(relation, [left, right]) = terms[literal.term()] else {
            unreachable!("only a comparison has a gap");
        };
        let (left, right) = (self.form(terms, budget, left)?, self.form(terms, budget, right)?);
        let gap = if literal.is_positive() { right.minus(&left) } else { left.minus(&right) };
        let is_strict = relation == if literal.is_positive() { Less } else { AtMost };
        Ok(gap.shifted(-i8::from(is_strict)))
    }

    /// A term that has this form.
    pub fn to_term(&self, terms: &mut Terms, form: &Form) -> TermId {
        let constant = (!form.constant.is_zero()).then_some((None, &form.constant));
        let parts = form.parts.iter().map(|(unknown, it)| (Some(self.term(*unknown)), it));
        let mut sum = None;
        for (monomial, coefficient) in parts.chain(constant) {
            let is_subtracted = sum.is_some() && *coefficient < IBig::ZERO;
            let size = if is_subtracted { -coefficient } else { coefficient.clone() };
            let summand = match monomial {
                Some(monomial) if size.is_one() => monomial,
                Some(monomial) => {
                    let size = terms.int(size);
                    terms.multiply(size, monomial)
                }
                None => terms.int(size),
            };
            let operator = if is_subtracted { Subtract } else { Add };
            sum = Some(sum.map_or(summand, |sum| terms.binary(operator, sum, summand)));
        }
        sum.unwrap_or(Terms::ZERO)
    }

    fn expand(
        &mut self,
        terms: &mut Terms,
        budget: &mut Budget,
        term: TermId,
    ) -> Result<(Rc<Form>, u32), Halt> {
        if let Some(known) = self.forms.get(&term) {
            return Ok(known.clone());
        }
        budget.spend(2)?;
        let (form, nesting) = match terms[term] {
            Term::Number(number) => (Form::number(terms[number].clone()), 0),
            Term::Binary(operator @ (Add | Subtract | Multiply), [left, right]) => {
                let (left, left_nesting) = self.expand(terms, budget, left)?;
                let (right, right_nesting) = self.expand(terms, budget, right)?;
                let form = match operator {
                    Add => left.plus(&right, 1),
                    Subtract => left.minus(&right),
                    _ => self.multiply(terms, budget, &left, &right)?,
                };
                (form, left_nesting.max(right_nesting) + u32::from(operator == Multiply))
            }
            _ => {
                let unknown = Unknown(self.monomials.len() as u32);
                self.monomials.push((term, smallvec![unknown]));
                (Form::part(unknown), 0)
            }
        };
        budget.spend(form.parts.len() / 2)?;
        let is_long = |number: &IBig| number.bit_len() > MOST_COEFFICIENT_BITS;
        if nesting > DEEPEST_PRODUCT
            || is_long(&form.constant)
            || form.parts.iter().any(|it| is_long(&it.1))
        {
            return Err(Halt::GaveUp);
        }
        Ok(self.forms.entry(term).or_insert((Rc::new(form), nesting)).clone())
    }

    fn multiply(
        &mut self,
        terms: &mut Terms,
        budget: &mut Budget,
        left: &Form,
        right: &Form,
    ) -> Result<Form, Halt> {
        let size = left.parts.len() * right.parts.len();
        if size > MOST_MONOMIALS {
            return Err(Halt::GaveUp);
        }
        budget.spend(6 * size)?;
        let mut parts = left.times(right.constant.clone()).parts;
        parts.extend(right.times(left.constant.clone()).parts);
        for (a, m) in &left.parts {
            for (b, n) in &right.parts {
                parts.push((self.product(terms, *a, *b)?, m * n));
            }
        }
        Ok(Form::collect(parts, &left.constant * &right.constant))
    }

    fn product(&mut self, terms: &mut Terms, a: Unknown, b: Unknown) -> Result<Unknown, Halt> {
        let mut factors: Factors = self.factors(a).iter().chain(self.factors(b)).copied().collect();
        if factors.len() > HIGHEST_DEGREE {
            return Err(Halt::GaveUp);
        }
        factors.sort_unstable();
        if let Some(&known) = self.products.get(&factors) {
            return Ok(known);
        }
        let unknown = Unknown(self.monomials.len() as u32);
        self.monomials
            .push((product(terms, factors.iter().map(|&it| self.term(it))), factors.clone()));
        self.products.insert(factors, unknown);
        Ok(unknown)
    }
}

/// The product of at least one factor, grouped to the left.
pub fn product(terms: &mut Terms, factors: impl IntoIterator<Item = TermId>) -> TermId {
    factors.into_iter().reduce(|left, right| terms.multiply(left, right)).expect("not empty")
}
