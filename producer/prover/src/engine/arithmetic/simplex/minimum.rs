//! The least value of a sum within the bounds, by the primal simplex method.
//!
//! The sum is written in terms of the non-basic unknowns. One of them that would lower it is moved
//! until it, or a basic unknown that depends on it, meets a bound. If none would, that is the least.

use super::{Rational, Row, Side, Simplex, Unknown};
use crate::tuning::MOST_PIVOTS_FOR_A_MINIMUM;
use dashu_int::IBig;
use std::collections::BTreeMap;

impl Simplex {
    /// The present solution must be within all bounds. `None` if there is no least value, or if it
    /// is not found soon.
    pub fn minimum(&mut self, sum: &[(Unknown, IBig)]) -> Option<Rational> {
        for _ in 0..MOST_PIVOTS_FOR_A_MINIMUM {
            let mut slopes = BTreeMap::<Unknown, Rational>::new();
            for (unknown, coefficient) in sum {
                let own = [(*unknown, Rational::ONE)];
                let entries =
                    self.columns[*unknown].row.map_or(&own[..], |it| &self.rows[it].entries);
                for (entry, factor) in entries {
                    *slopes.entry(*entry).or_default() += factor * &coefficient.into();
                }
            }
            self.steps += 2 * slopes.len() as u64;
            let downhill = slopes.iter().filter(|(_, slope)| !slope.is_zero());
            let downhill =
                downhill.map(|(&unknown, slope)| (unknown, Side::Lower.if_positive(slope)));
            let mut movable =
                downhill.filter(|&(x, side)| self.room(x, side) != Some(Rational::ZERO));
            let Some((unknown, side)) = movable.next() else { return Some(self.evaluate(sum)) };
            self.move_to_a_bound(unknown, side)?;
        }
        None
    }

    /// How far an unknown is from its bound on one side.
    fn room(&self, unknown: Unknown, side: Side) -> Option<Rational> {
        Some((&self.bound(unknown, side)?.value - &self.columns[unknown].value).abs())
    }

    /// Moves a non-basic unknown towards one side, as far as all bounds allow.
    fn move_to_a_bound(&mut self, unknown: Unknown, side: Side) -> Option<()> {
        let occurrences = &self.columns[unknown].occurrences;
        self.steps += occurrences.len() as u64;
        let stops = occurrences.iter().filter_map(|&id| {
            let Row { basic, entries } = &self.rows[id];
            let slope = &entries[self.position(id, unknown)?].1;
            let its_side = side.if_positive(slope);
            Some((&self.room(*basic, its_side)? * &slope.abs().inverse(), Some((id, its_side))))
        });
        let own = self.room(unknown, side).map(|room| (room, None));
        match own.into_iter().chain(stops).min_by(|a, b| a.0.cmp(&b.0))? {
            (_, Some((row, its_side))) => self.pivot(row, its_side, unknown),
            (room, None) => self.shift(unknown, &if side == Side::Lower { -&room } else { room }),
        }
        Some(())
    }
}
