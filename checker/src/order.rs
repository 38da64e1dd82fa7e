//! Formulas about tuples: equality, and the well-founded order `≺`.

use crate::terms::Terms;
use hoarstone_format::{Operator::*, TermId};

pub const LONGEST_BOUND: usize = 64;

/// The two sides of `new ≺ old`: integer tuples of one positive length.
#[derive(Default)]
pub struct Decrease {
    pub new: Vec<TermId>,
    pub old: Vec<TermId>,
}

impl Terms<'_> {
    /// Whether `formula` is `l₁ = r₁ ∧ … ∧ lₙ = rₙ`, grouped to the left.
    pub fn is_all_equal(&self, mut formula: TermId, left: &[TermId], right: &[TermId]) -> bool {
        for (position, (&l, &r)) in left.iter().zip(right).enumerate().rev() {
            let equation;
            [formula, equation] = match self.binary(And, formula) {
                Some(conjuncts) if position > 0 => conjuncts,
                _ => return position == 0 && self.binary(Equal, formula) == Some([l, r]),
            };
            if self.binary(Equal, equation) != Some([l, r]) {
                return false;
            }
        }
        false
    }

    /// Reads `n ≺ o` as `n < o ∧ 0 ≤ o`, and `n, n̄ ≺ o, ō` as `n ≺ o ∨ (n = o ∧ n̄ ≺ ō)`.
    pub fn decrease(&self, mut formula: TermId) -> Option<Decrease> {
        let mut decrease = Decrease::default();
        for _ in 0..LONGEST_BOUND {
            let alternatives = self.binary(Or, formula);
            let [smaller, floor] = self.binary(And, alternatives.map_or(formula, |[f, _]| f))?;
            let [new, old] = self.binary(Less, smaller)?;
            self.binary(AtMost, floor).filter(|&[low, high]| self.is_zero(low) && high == old)?;
            decrease.new.push(new);
            decrease.old.push(old);
            let Some([_, later]) = alternatives else { return Some(decrease) };
            let [same, rest] = self.binary(And, later)?;
            self.binary(Equal, same).filter(|&sides| sides == [new, old])?;
            formula = rest;
        }
        None
    }
}
