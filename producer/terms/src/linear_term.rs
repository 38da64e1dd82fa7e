//! Integer terms as linear forms, and back: `2 * (i + 1) - i` is read as, and written, `i + 2`.

use crate::{Linear, Terms};
use dashu_int::{IBig, ops::Abs};
use hoarstone_format::{Operator, Sort, Term, TermId};

/// A taller term is one unknown, since with sharing it may unfold to a huge sum.
const TALLEST_SUM: u32 = 12;

/// A linear form whose unknowns are terms.
///
/// Its parts stay in the order in which they were written. Sorted by their indices, they would
/// depend on what else the table holds.
pub type LinearTerm = Linear<TermId, false>;

impl LinearTerm {
    /// Reads an integer term. Whatever is not linear in it becomes an unknown.
    pub fn of(terms: &Terms, term: TermId) -> Self {
        let of = |term| Self::of(terms, term);
        match terms[term] {
            Term::Number(number) => Self::number(terms[number].clone()),
            _ if terms.height(term) > TALLEST_SUM => Self::part(term),
            Term::Binary(Operator::Add, [left, right]) => of(left).plus(&of(right), 1),
            Term::Binary(Operator::Subtract, [left, right]) => of(left).plus(&of(right), -1),
            Term::Binary(Operator::Multiply, [left, right]) => match [of(left), of(right)] {
                [factor, other] | [other, factor] if factor.parts.is_empty() => {
                    other.times(factor.constant)
                }
                _ => Self::part(term),
            },
            _ => Self::part(term),
        }
    }

    /// The right side of a comparison of integers, less its left.
    pub fn gap(terms: &Terms, comparison: TermId) -> Option<Self> {
        match terms[comparison] {
            Term::Binary(Operator::Less | Operator::AtMost | Operator::Equal, [left, right])
                if terms.sort(left) == Sort::INT =>
            {
                Some(Self::of(terms, right).minus(&Self::of(terms, left)))
            }
            _ => None,
        }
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
    fn sides(&self) -> [Self; 2] {
        let positive = self.parts.iter().filter(|part| part.1 > IBig::ZERO).cloned().collect();
        let left = Linear { parts: positive, constant: IBig::ZERO };
        let right = left.minus(self);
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

impl Terms {
    /// `term + offset`, simplified.
    pub fn offset(&mut self, term: TermId, offset: i32) -> TermId {
        LinearTerm::of(self, term).shifted(offset).term(self)
    }
}
