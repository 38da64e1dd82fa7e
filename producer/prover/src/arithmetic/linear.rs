//! Linear combinations of unknowns, with integer coefficients.

use super::Unknown;
use dashu_int::{IBig, UBig, ops::Gcd, ops::UnsignedAbs};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// In ascending order, with no zero coefficient.
    pub sum: Vec<(Unknown, IBig)>,
    pub constant: IBig,
}

impl Linear {
    pub fn of(unknown: Unknown) -> Linear {
        Linear { sum: vec![(unknown, IBig::ONE)], constant: IBig::ZERO }
    }

    pub fn number(constant: IBig) -> Linear {
        Linear { sum: Vec::new(), constant }
    }

    /// From summands in any order, with repeats.
    pub fn collect(mut sum: Vec<(Unknown, IBig)>, constant: IBig) -> Linear {
        sum.sort_by_key(|&(unknown, _)| unknown);
        sum.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += &later.1;
            }
            same
        });
        sum.retain(|(_, coefficient)| !coefficient.is_zero());
        Linear { sum, constant }
    }

    /// `self + scale * other`.
    pub fn plus(&self, scale: &IBig, other: &Linear) -> Linear {
        let scaled = other.sum.iter().map(|(unknown, coefficient)| (*unknown, coefficient * scale));
        let sum = self.sum.iter().cloned().chain(scaled).collect();
        Linear::collect(sum, &self.constant + scale * &other.constant)
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.plus(&IBig::NEG_ONE, other)
    }

    pub fn scaled(&self, scale: &IBig) -> Linear {
        Linear::default().plus(scale, self)
    }

    pub fn negated(&self) -> Linear {
        self.scaled(&IBig::NEG_ONE)
    }

    pub fn shifted(&self, by: impl Into<IBig>) -> Linear {
        Linear { sum: self.sum.clone(), constant: &self.constant + by.into() }
    }

    pub fn as_number(&self) -> Option<&IBig> {
        self.sum.is_empty().then_some(&self.constant)
    }

    pub fn coefficient(&self, unknown: Unknown) -> Option<&IBig> {
        let position = self.sum.binary_search_by_key(&unknown, |&(other, _)| other).ok()?;
        Some(&self.sum[position].1)
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.sum.iter().map(|&(unknown, _)| unknown)
    }

    /// The quotient, if the divisor divides every coefficient and the constant.
    pub fn divided(&self, divisor: &IBig) -> Option<Linear> {
        let exact = |number: &IBig| (number % divisor).is_zero().then(|| number / divisor);
        let sum =
            self.sum.iter().map(|(unknown, coefficient)| Some((*unknown, exact(coefficient)?)));
        Some(Linear { sum: sum.collect::<Option<_>>()?, constant: exact(&self.constant)? })
    }
}

/// The greatest common divisor of numbers, of which there is one and none is zero.
pub fn gcd<'a>(numbers: impl Iterator<Item = &'a IBig>) -> IBig {
    numbers.fold(UBig::ZERO, |gcd, number| gcd.gcd(number.unsigned_abs())).into()
}
