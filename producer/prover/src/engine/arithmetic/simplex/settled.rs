//! Folding the unknowns that are fixed for good into one, and unfolding them in a conflict.
//!
//! An unknown is *settled* if it was fixed before any decision. After `x₁ = x₀ + 1`, `x₂ = x₁ + 1` and
//! so on, the row of `xₙ` would hold one settled unknown for each equation.

use super::*;
use crate::tuning::MOST_SETTLED_IN_A_ROW;
use std::collections::BTreeMap;

impl Simplex {
    pub(super) fn fold_settled(&mut self, id: RowId) {
        let is_settled = |(unknown, _): &(Unknown, Rational)| self.columns[*unknown].settled;
        if self.rows[id].entries.iter().filter(|entry| is_settled(entry)).count()
            <= MOST_SETTLED_IN_A_ROW
        {
            return;
        }
        let (folded, mut entries): (Entries, _) =
            take(&mut self.rows[id].entries).into_iter().partition(is_settled);
        let value: Rational = folded.iter().map(|(x, c)| c * &self.columns[*x].value).sum();
        let bound = Some(Bound { value: value.clone(), cause: None });
        entries.push((Unknown(self.columns.len() as u32), Rational::ONE));
        self.rows[id].entries = entries;
        self.columns.push(Column {
            value,
            bounds: [bound.clone(), bound],
            settled: true,
            folded,
            ..Column::default()
        });
    }

    /// The literals behind multiples of bounds.
    pub(super) fn summands(&self, bounds: Vec<(Unknown, Side, Rational)>) -> Vec<Summand> {
        let (mut summands, mut pending) = (Vec::new(), BTreeMap::<Unknown, Rational>::new());
        for (unknown, side, multiplier) in bounds {
            match self.bound(unknown, side).and_then(|bound| bound.cause) {
                Some(lit) => summands.push(Summand { lit, side, multiplier }),
                None => {
                    drop(pending.insert(
                        unknown,
                        if side == Side::Lower { multiplier } else { -&multiplier },
                    ))
                }
            }
        }
        // These are all fixed, so a signed multiple stands for either bound.
        while let Some((unknown, scale)) = pending.pop_last() {
            let side = Side::Lower.if_positive(&scale);
            match self.bound(unknown, side).and_then(|bound| bound.cause) {
                _ if scale.is_zero() => {}
                Some(lit) => summands.push(Summand { lit, side, multiplier: scale.abs() }),
                None => {
                    for (part, coefficient) in &self.columns[unknown].folded {
                        *pending.entry(*part).or_default() += coefficient * &scale;
                    }
                }
            }
        }
        summands
    }
}
