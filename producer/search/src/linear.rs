//! Integer terms as sums of multiples.

use crate::formulas::as_comparison;
use dashu_int::ops::{Abs, Gcd};
use hoarstone_format::{Operator, Term, TermId};
use hoarstone_terms::{IBig, Terms};

/// A shared term that is higher may unfold to a huge sum.
const HIGHEST: u32 = 12;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// No coefficient is zero.
    pub parts: Vec<(TermId, IBig)>,
    pub constant: IBig,
}

impl Linear {
    pub fn number(constant: impl Into<IBig>) -> Linear {
        Linear { parts: Vec::new(), constant: constant.into() }
    }

    pub fn part(term: TermId) -> Linear {
        Linear { parts: vec![(term, IBig::ONE)], constant: IBig::ZERO }
    }

    pub fn of(terms: &Terms, term: TermId) -> Linear {
        let of = |term| Linear::of(terms, term);
        match terms[term] {
            Term::Number(number) => Linear::number(terms[number].clone()),
            _ if terms.height(term) > HIGHEST => Linear::part(term),
            Term::Binary(Operator::Add, [left, right]) => of(left).plus(&of(right), 1),
            Term::Binary(Operator::Subtract, [left, right]) => of(left).plus(&of(right), -1),
            Term::Binary(Operator::Multiply, [left, right]) => match [of(left), of(right)] {
                [factor, other] | [other, factor] if factor.parts.is_empty() => {
                    other.times(factor.constant)
                }
                _ => Linear::part(term),
            },
            _ => Linear::part(term),
        }
    }

    /// The right side of a comparison less its left.
    pub fn gap(terms: &Terms, comparison: TermId) -> Option<Linear> {
        let (_, [left, right]) = as_comparison(terms, comparison)?;
        Some(Linear::of(terms, right).plus(&Linear::of(terms, left), -1))
    }

    /// The `t` of `t + c`.
    pub fn sole_part(&self) -> Option<TermId> {
        match &self.parts[..] {
            [(part, factor)] if factor.is_one() => Some(*part),
            _ => None,
        }
    }

    /// `self + factor * other`.
    pub fn plus(mut self, other: &Linear, factor: impl Into<IBig>) -> Linear {
        let factor = factor.into();
        for (term, coefficient) in &other.parts {
            match self.parts.iter_mut().find(|part| part.0 == *term) {
                Some(part) => part.1 += coefficient * &factor,
                None => self.parts.push((*term, coefficient * &factor)),
            }
        }
        self.parts.retain(|part| !part.1.is_zero());
        self.constant += &other.constant * factor;
        self
    }

    pub fn times(&self, factor: impl Into<IBig>) -> Linear {
        Linear::default().plus(self, factor)
    }

    pub fn shifted(mut self, offset: impl Into<IBig>) -> Linear {
        self.constant += offset.into();
        self
    }

    /// As a term, with what is added before what is subtracted.
    pub fn term(&self, terms: &mut Terms) -> TermId {
        let (mut added, mut subtracted) = (Vec::new(), Vec::new());
        let parts = self.parts.iter().map(|(part, factor)| (Some(*part), factor));
        for (part, factor) in parts.chain([(None, &self.constant)]).filter(|it| !it.1.is_zero()) {
            let magnitude = terms.int(factor.abs());
            let multiple = match part {
                Some(part) if factor.abs().is_one() => part,
                Some(part) => terms.multiply(magnitude, part),
                None => magnitude,
            };
            if *factor > IBig::ZERO { &mut added } else { &mut subtracted }.push(multiple);
        }
        if self.parts.is_empty() {
            return terms.int(self.constant.clone());
        }
        let sum = added.into_iter().reduce(|sum, next| terms.add(sum, next));
        let sum = sum.unwrap_or(Terms::ZERO);
        subtracted.into_iter().fold(sum, |sum, next| terms.subtract(sum, next))
    }

    /// The terms with positive coefficients, and what they are compared to when this is to zero.
    fn sides(&self) -> [Linear; 2] {
        let positive = self.parts.iter().filter(|part| part.1 > IBig::ZERO).cloned().collect();
        let left = Linear { parts: positive, constant: IBig::ZERO };
        let right = left.clone().plus(self, -1);
        if left.parts.is_empty() {
            [left.shifted(self.constant.clone()), right.shifted(self.constant.clone())]
        } else {
            [left, right]
        }
    }

    /// `self <= 0`.
    pub fn at_most_zero(&self, terms: &mut Terms) -> TermId {
        let [left, right] = self.sides();
        let is_strict = !right.parts.is_empty() && right.constant == IBig::NEG_ONE;
        let (left, right) = (left.term(terms), right.shifted(u8::from(is_strict)).term(terms));
        if is_strict { terms.less(left, right) } else { terms.at_most(left, right) }
    }

    /// `self = 0`, with the first part on the left.
    pub fn equals_zero(&self, terms: &mut Terms) -> TermId {
        let is_negative = self.parts.first().is_some_and(|part| part.1 < IBig::ZERO);
        let [left, right] =
            self.times(if is_negative { -1 } else { 1 }).sides().map(|side| side.term(terms));
        terms.equal(left, right)
    }
}

/// The greatest common divisor, which is zero of zeros alone.
pub fn gcd(left: &IBig, right: &IBig) -> IBig {
    if left.is_zero() && right.is_zero() { IBig::ZERO } else { left.gcd(right).into() }
}

/// `term + offset`, simplified.
pub fn offset(terms: &mut Terms, term: TermId, offset: i32) -> TermId {
    Linear::of(terms, term).shifted(offset).term(terms)
}
