//! The known inequalities, and a short search for those that contradict another one.
//!
//! Each is a reduced form that is at least 0, and so a lower or an upper bound of each of its
//! unknowns. `i <= m` follows from `i < n` and `n <= m`: its negation `i - m - 1` loses `i` when
//! `n - i - 1` is added, then `n` and `m` by `m - n`, and is left as the negative number -2.

use super::polynomials::Form;
use super::{Budget, Halt};
use crate::tuning::{LONGEST_CHAIN_OF_BOUNDS, MOST_SUMS_OF_BOUNDS};
use dashu_int::ops::Abs;
use hoarstone_format::Literal;
use hoarstone_terms::IBig;
use std::rc::Rc;

#[derive(Clone)]
pub struct Bound {
    /// The known comparison that it comes from.
    pub fact: Literal,
    /// -1 for an equation that is read from right to left; else 1.
    pub direction: i8,
    pub form: Rc<Form>,
    /// Whether it has been compared with the others since its form last changed.
    pub is_checked: bool,
}

#[derive(Clone, Default)]
pub struct Bounds {
    pub all: Vec<Bound>,
}

/// Multiples of a form and of known comparisons, whose sum is a negative number.
pub struct Contradiction {
    pub own: IBig,
    pub others: Vec<(Literal, IBig)>,
}

impl Bounds {
    /// Looks for bounds by which a reduced form cannot be at least 0.
    pub fn refute(&self, budget: &mut Budget, form: &Form) -> Result<Option<Contradiction>, Halt> {
        let mut search = Search { bounds: &self.all, used: Vec::new(), sums: 0, comparisons: 0 };
        let found = search.refute(form);
        budget.spend(1 + 2 * search.sums + search.comparisons / 16)?;
        Ok(found)
    }
}

struct Search<'a> {
    bounds: &'a [Bound],
    used: Vec<usize>,
    sums: usize,
    comparisons: usize,
}

impl Search<'_> {
    fn refute(&mut self, form: &Form) -> Option<Contradiction> {
        if let Some(number) = form.as_number() {
            return (*number < IBig::ZERO)
                .then(|| Contradiction { own: IBig::ONE, others: Vec::new() });
        }
        if self.used.len() >= LONGEST_CHAIN_OF_BOUNDS {
            return None;
        }
        // Every unknown must cancel, so the one that the fewest bounds can cancel goes first.
        let (bounds, mut fewest) = (self.bounds, None);
        for part @ (unknown, coefficient) in &form.parts {
            let cancels = |&at: &usize| {
                bounds[at]
                    .form
                    .coefficient(*unknown)
                    .is_some_and(|it| it.sign() != coefficient.sign())
                    && !self.used.contains(&at)
            };
            let candidates: smallvec::SmallVec<[_; 8]> =
                (0..bounds.len()).filter(cancels).collect();
            self.comparisons += bounds.len();
            if candidates.is_empty() {
                return None;
            } else if fewest.as_ref().is_none_or(|(count, _, _)| candidates.len() < *count) {
                fewest = Some((candidates.len(), part, candidates));
            }
        }
        let (_, (unknown, coefficient), mut candidates) = fewest?;
        // A bound that cancels more than one unknown is likelier to be the right one.
        let left_over = |&at: &usize| {
            let change = |it| if form.coefficient(it).is_some() { -1 } else { 1 };
            bounds[at].form.unknowns().map(change).sum::<i32>()
        };
        candidates.sort_by_key(left_over);
        for at in candidates {
            if self.sums >= MOST_SUMS_OF_BOUNDS {
                return None;
            }
            self.sums += 1;
            let bound = &bounds[at];
            let (own, other) = (bound.form.coefficient(*unknown)?.abs(), coefficient.abs());
            let sum = match own.is_one() {
                true => form.plus(&bound.form, other.clone()),
                false => form.times(own.clone()).plus(&bound.form, other.clone()),
            };
            self.used.push(at);
            let found = self.refute(&sum);
            self.used.pop();
            if let Some(mut found) = found {
                found.others.push((bound.fact, &found.own * other * bound.direction));
                found.own *= own;
                return Some(found);
            }
        }
        None
    }
}
