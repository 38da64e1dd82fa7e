//! What the operators mean on integers.
//!
//! Division is Euclidean and total: `-7 div 2` is -4, `-7 mod 2` is 1, `x div 0` is 0 and `x mod 0` is `x`.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid, Gcd, RemEuclid};
use hoarstone_format::Operator::{self, *};

/// An arithmetic operator on numbers; none for any other operator, or for a huge product.
pub fn calculate(operator: Operator, left: &IBig, right: &IBig) -> Option<IBig> {
    calculate_within(1 << 16, operator, left, right)
}

/// As [`calculate`], where the factors of a product may have so many bits together.
pub fn calculate_within(
    bits: usize,
    operator: Operator,
    left: &IBig,
    right: &IBig,
) -> Option<IBig> {
    match operator {
        Add => Some(left + right),
        Subtract => Some(left - right),
        Multiply => (left.bit_len() + right.bit_len() <= bits).then(|| left * right),
        Div if right.is_zero() => Some(IBig::ZERO),
        Mod if right.is_zero() => Some(left.clone()),
        Div => Some(left.div_euclid(right)),
        Mod => Some(left.rem_euclid(right).into()),
        _ => None,
    }
}

/// A comparison of numbers; none for any other operator.
pub fn compare(operator: Operator, left: &IBig, right: &IBig) -> Option<bool> {
    match operator {
        Equal => Some(left == right),
        Less => Some(left < right),
        AtMost => Some(left <= right),
        _ => None,
    }
}

/// The greatest common divisor, which is zero of zeros alone.
pub fn gcd(left: &IBig, right: &IBig) -> IBig {
    if left.is_zero() && right.is_zero() { IBig::ZERO } else { left.gcd(right).into() }
}
