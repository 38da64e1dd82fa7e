//! Exact rationals, with a fast path for the small integers that nearly all of them are.

use dashu_int::IBig;
use dashu_ratio::RBig;
use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// Each number has one form: it is `Small` whenever it can be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rational {
    Small(i64),
    Other(Box<RBig>),
}

use Rational::*;

impl Rational {
    pub const ZERO: Rational = Small(0);
    pub const ONE: Rational = Small(1);

    pub fn to_big(&self) -> RBig {
        match self {
            Small(small) => (*small).into(),
            Other(big) => (**big).clone(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    pub fn is_int(&self) -> bool {
        match self {
            Small(_) => true,
            Other(big) => big.is_int(),
        }
    }

    pub fn floor(&self) -> IBig {
        match self {
            Small(small) => (*small).into(),
            Other(big) => big.floor(),
        }
    }

    pub fn abs(&self) -> Rational {
        if *self < Rational::ZERO { -self } else { self.clone() }
    }

    pub fn inverse(&self) -> Rational {
        match self {
            Small(1 | -1) => self.clone(),
            _ => (RBig::ONE / self.to_big()).into(),
        }
    }

    /// How many machine words the numerator takes.
    pub fn words(&self) -> usize {
        match self {
            Small(_) => 1,
            Other(big) => big.numerator().as_sign_words().1.len(),
        }
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl From<RBig> for Rational {
    fn from(big: RBig) -> Rational {
        match i64::try_from(big.numerator()) {
            Ok(small) if big.is_int() => Small(small),
            _ => Other(Box::new(big)),
        }
    }
}

impl From<&IBig> for Rational {
    fn from(integer: &IBig) -> Rational {
        i64::try_from(integer).map_or_else(|_| Other(Box::new(integer.clone().into())), Small)
    }
}

macro_rules! operators {
    ($($operator:ident: $method:ident, $checked:ident;)*) => {$(
        impl $operator for &Rational {
            type Output = Rational;

            #[inline]
            fn $method(self, other: &Rational) -> Rational {
                #[cold]
                fn in_general(left: &Rational, right: &Rational) -> Rational {
                    left.to_big().$method(right.to_big()).into()
                }
                match (self, other) {
                    (Small(a), Small(b)) if let Some(result) = a.$checked(*b) => Small(result),
                    _ => in_general(self, other),
                }
            }
        }
    )*};
}

operators! {
    Add: add, checked_add;
    Sub: sub, checked_sub;
    Mul: mul, checked_mul;
}

impl AddAssign for Rational {
    #[inline]
    fn add_assign(&mut self, other: Rational) {
        *self = &*self + &other;
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        &Rational::ZERO - self
    }
}

impl std::iter::Sum for Rational {
    fn sum<I: Iterator<Item = Rational>>(summands: I) -> Rational {
        summands.fold(Rational::ZERO, |sum, next| &sum + &next)
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_path_agrees_with_big_rationals_at_its_edges() {
        let edges = [0, 1, -1, 3, i64::MAX.into(), i64::MIN.into(), 1i128 << 63, 1 << 32];
        let numbers: Vec<RBig> = (edges.iter())
            .flat_map(|&edge| [1u8, 2].map(|by| RBig::from_parts(edge.into(), by.into())))
            .collect();
        for a in &numbers {
            let x = Rational::from(a.clone());
            assert_eq!((-&x, x.floor(), x.is_int()), ((-a).into(), a.floor(), a.is_int()));
            assert!(x.is_zero() || &x * &x.inverse() == Rational::ONE);
            for b in &numbers {
                let y = Rational::from(b.clone());
                assert_eq!([&x + &y, &x - &y, &x * &y], [a + b, a - b, a * b].map(Rational::from));
                assert_eq!(x.cmp(&y), a.cmp(b));
            }
        }
    }
}
