//! Linear forms: sums of integer multiples of unknowns, and a constant.
//!
//! `2 * x - y + 3` has the parts `(x, 2)` and `(y, -1)`, and the constant 3. What an unknown is
//! depends on the user: a column of the simplex, a class of an e-graph, or a term.
//!
//! ```
//! use hoarstone_terms::Linear;
//!
//! let [x, y] = ['x', 'y'].map(Linear::<char>::part);
//! assert_eq!(y.plus(&x, 2).minus(&y).shifted(3), x.times(2).shifted(3));
//! ```

use dashu_int::IBig;

/// A linear form over unknowns of type `U`.
///
/// If `SORTED`, the parts are in ascending order of their unknowns, so equal forms compare equal.
/// Otherwise they are in the order in which they first appeared.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear<U, const SORTED: bool = true> {
    /// Each unknown at most once, with a coefficient that is not zero.
    pub parts: Vec<(U, IBig)>,
    pub constant: IBig,
}

impl<U, const SORTED: bool> Default for Linear<U, SORTED> {
    fn default() -> Self {
        Linear { parts: Vec::new(), constant: IBig::ZERO }
    }
}

impl<U: Copy + Ord, const SORTED: bool> Linear<U, SORTED> {
    pub fn number(constant: impl Into<IBig>) -> Self {
        Linear { parts: Vec::new(), constant: constant.into() }
    }

    /// The unknown itself.
    pub fn part(unknown: U) -> Self {
        Linear { parts: vec![(unknown, IBig::ONE)], constant: IBig::ZERO }
    }

    /// From parts in any order, with repeats and zeros.
    pub fn collect(mut parts: Vec<(U, IBig)>, constant: IBig) -> Self {
        if SORTED {
            parts.sort_by_key(|&(unknown, _)| unknown);
            parts.dedup_by(|later, earlier| {
                let same = later.0 == earlier.0;
                if same {
                    earlier.1 += &later.1;
                }
                same
            });
        } else {
            for later in (1..parts.len()).rev() {
                if let Some(first) = parts[..later].iter().position(|it| it.0 == parts[later].0) {
                    let coefficient = std::mem::take(&mut parts[later].1);
                    parts[first].1 += coefficient;
                }
            }
        }
        parts.retain(|(_, coefficient)| !coefficient.is_zero());
        Linear { parts, constant }
    }

    /// `self + other * factor`.
    pub fn plus(&self, other: &Self, factor: impl Into<IBig>) -> Self {
        let factor = factor.into();
        let scaled = other.parts.iter().map(|(unknown, it)| (*unknown, it * &factor));
        let parts = self.parts.iter().cloned().chain(scaled).collect();
        Self::collect(parts, &self.constant + &other.constant * factor)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(other, IBig::NEG_ONE)
    }

    pub fn times(&self, factor: impl Into<IBig>) -> Self {
        Self::default().plus(self, factor)
    }

    pub fn negated(&self) -> Self {
        self.times(IBig::NEG_ONE)
    }

    /// `self + offset`.
    pub fn shifted(mut self, offset: impl Into<IBig>) -> Self {
        self.constant += offset.into();
        self
    }

    /// The quotient, if the divisor divides every coefficient and the constant.
    pub fn divided(&self, divisor: &IBig) -> Option<Self> {
        let exact = |number: &IBig| (number % divisor).is_zero().then(|| number / divisor);
        let parts = self.parts.iter().map(|(unknown, it)| Some((*unknown, exact(it)?)));
        Some(Linear { parts: parts.collect::<Option<_>>()?, constant: exact(&self.constant)? })
    }

    pub fn as_number(&self) -> Option<&IBig> {
        self.parts.is_empty().then_some(&self.constant)
    }

    /// The `x` of `x + c`.
    pub fn sole_part(&self) -> Option<U> {
        match &self.parts[..] {
            [(unknown, coefficient)] if coefficient.is_one() => Some(*unknown),
            _ => None,
        }
    }

    pub fn coefficient(&self, unknown: U) -> Option<&IBig> {
        let position = match SORTED {
            true => self.parts.binary_search_by_key(&unknown, |&(other, _)| other).ok()?,
            false => self.unknowns().position(|other| other == unknown)?,
        };
        Some(&self.parts[position].1)
    }

    pub fn unknowns(&self) -> impl Iterator<Item = U> {
        self.parts.iter().map(|&(unknown, _)| unknown)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_merged_and_stand_sorted_or_as_they_came() {
        let parts =
            |parts: &[(char, i32)]| Vec::from_iter(parts.iter().map(|&(x, c)| (x, c.into())));
        let given = parts(&[('z', 1), ('y', 2), ('x', 4), ('z', 2), ('y', -2), ('z', 2)]);
        let sorted = Linear::<_, true>::collect(given.clone(), IBig::ZERO);
        let as_they_came = Linear::<_, false>::collect(given, IBig::ZERO);
        assert_eq!(sorted.parts, parts(&[('x', 4), ('z', 5)]));
        assert_eq!(as_they_came.parts, parts(&[('z', 5), ('x', 4)]));
        assert_eq!(as_they_came.coefficient('x'), Some(&4.into()));
        assert_eq!(sorted.coefficient('y'), None);
    }
}
