//! A small simplex of its own, for the bounds near a few unknowns.
//!
//! A pivot in the whole tableau can touch every row. A question about one link of a long chain
//! needs only the bounds on `x`, those on the sums that hold `x`, and so on for a few steps.

use super::{Arithmetic, Linear, Rational, Side, Simplex, Summand, Unknown};
use crate::tuning::{MOST_SUMS_OF_AN_UNKNOWN, STEPS_FOR_AN_EXCERPT};
use dashu_int::IBig;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::sync::atomic::AtomicBool;

#[derive(Default)]
struct Excerpt {
    simplex: Simplex,
    /// The excerpt's name for each monomial.
    names: FxHashMap<Unknown, Unknown>,
}

impl Arithmetic {
    /// For each form, a whole number that it is not below. The error is a conflict among the bounds.
    ///
    /// This uses about `size` of the bounds that decisions have given, and as many others.
    pub fn local_minima(
        &mut self,
        forms: &[Linear],
        size: usize,
    ) -> Result<Vec<Option<IBig>>, Vec<Summand>> {
        let mut excerpt = Excerpt::default();
        let sums = Vec::from_iter(forms.iter().map(|form| excerpt.sum(&self.simplex, &form.parts)));
        for unknown in self.bounded_near(forms, size) {
            match self.simplex.definition(unknown) {
                [] => _ = excerpt.monomial(&self.simplex, unknown),
                sum => {
                    let sum = excerpt.sum(&self.simplex, sum);
                    let slack = excerpt.simplex.add_slack(sum);
                    excerpt.copy_bounds(&self.simplex, unknown, slack);
                }
            }
        }
        let outcome = excerpt.simplex.check(STEPS_FOR_AN_EXCERPT, &AtomicBool::new(false));
        let is_solved = excerpt.simplex.steps() <= STEPS_FOR_AN_EXCERPT;
        let minimum = |(form, sum): (&Linear, Vec<_>)| {
            let least = is_solved.then(|| excerpt.simplex.minimum(&sum))??;
            Some(&form.constant - (-&least).floor())
        };
        let minima = outcome.map(|()| forms.iter().zip(sums).map(minimum).collect());
        self.other_steps += excerpt.simplex.steps() + 4 * excerpt.names.len() as u64;
        minima
    }

    fn bounded_near(&self, forms: &[Linear], size: usize) -> IndexSet<Unknown, FxBuildHasher> {
        let mut near = IndexSet::from_iter(forms.iter().flat_map(Linear::unknowns));
        near.extend(self.simplex.bounded_by_decisions().take(size));
        let (mut visited, most) = (0, near.len() + 2 * size);
        while let Some(&unknown) = near.get_index(visited).filter(|_| near.len() < most) {
            near.extend(self.simplex.definition(unknown).iter().map(|&(monomial, _)| monomial));
            if self.sums[unknown].len() <= MOST_SUMS_OF_AN_UNKNOWN {
                let is_short = |sum| self.simplex.definition(sum).len() <= size;
                let sums = self.sums[unknown].iter();
                near.extend(sums.filter(|&&it| self.simplex.is_bounded(it) && is_short(it)));
            }
            visited += 1;
        }
        near
    }
}

impl Excerpt {
    fn sum(&mut self, whole: &Simplex, sum: &[(Unknown, IBig)]) -> Vec<(Unknown, IBig)> {
        let parts =
            sum.iter().map(|(it, coefficient)| (self.monomial(whole, *it), coefficient.clone()));
        Linear::collect(parts.collect(), IBig::ZERO).parts
    }

    fn monomial(&mut self, whole: &Simplex, monomial: Unknown) -> Unknown {
        self.names.get(&monomial).copied().unwrap_or_else(|| {
            let own = self.simplex.add_unknown(Rational::ZERO);
            self.names.insert(monomial, own);
            self.copy_bounds(whole, monomial, own);
            own
        })
    }

    fn copy_bounds(&mut self, whole: &Simplex, original: Unknown, own: Unknown) {
        for side in [Side::Lower, Side::Upper] {
            if let Some(bound) = whole.bound(original, side)
                && let Some(lit) = bound.cause
            {
                // The two bounds of one unknown agree, or the whole simplex would have said so.
                _ = self.simplex.assume(own, side, &bound.value, lit);
            }
        }
    }
}
