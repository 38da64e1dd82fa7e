//! Small moves that make a solution whole, and so save a case split.
//!
//! If `q = x / 2` and `x` is 3, moving `x` to 2 makes `q` whole, provided that no bound forbids it.

use super::{Rational, Row, Side, Simplex, Unknown};
use crate::tuning::PATCHES;

impl Simplex {
    /// Makes a basic unknown whole by a small move of another, if one spoils nothing else.
    pub fn patch(&mut self, basic: Unknown) -> bool {
        let Some(row) = self.columns[basic].row else { return false };
        let moves = self.rows[row].entries.iter().filter(|(_, coefficient)| !coefficient.is_int());
        let moves = moves.flat_map(|entry| PATCHES.map(|by| (entry, Rational::Small(by))));
        let found = moves
            .filter(|((_, coefficient), by)| {
                (&(coefficient * by) + &self.columns[basic].value).is_int()
            })
            .find(|((unknown, _), by)| self.can_shift(*unknown, by))
            .map(|((unknown, _), by)| (*unknown, by));
        self.steps += 8 * self.rows[row].entries.len() as u64;
        found.map(|(unknown, by)| self.shift(unknown, &by)).is_some()
    }

    fn can_shift(&self, unknown: Unknown, by: &Rational) -> bool {
        let allows = |unknown: Unknown, by: Rational| {
            let (old, new) = (&self.columns[unknown].value, &by + &self.columns[unknown].value);
            let within = |side: Side| {
                self.bound(unknown, side).is_none_or(|it| !side.excludes(&it.value, &new))
            };
            within(Side::Lower) && within(Side::Upper) && (new.is_int() || !old.is_int())
        };
        allows(unknown, by.clone())
            && self.columns[unknown].occurrences.iter().all(|&id| {
                let Row { basic, entries } = &self.rows[id];
                self.position(id, unknown).is_none_or(|at| allows(*basic, &entries[at].1 * by))
            })
    }
}
