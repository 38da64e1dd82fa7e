//! The simplex method over exact rationals, with bounds that can be taken back.
//!
//! Each row gives one *basic* unknown as a sum of others, such as `s = x + y`. Values always satisfy
//! the rows. If `s` is below its lower bound, a pivot makes `x` basic in its place and moves `s` up. If
//! `x` and `y` are both at their upper bounds, the three bounds are a conflict.

mod minimum;
mod patching;
mod settled;

use super::Rational;
use crate::{sat::Lit, tuning};
use dashu_int::IBig;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{cmp::Reverse, collections::BinaryHeap, mem::take};

index!(Unknown);
index!(RowId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// Whether the value lies beyond a bound on this side.
    pub fn excludes(self, bound: &Rational, value: &Rational) -> bool {
        if self == Side::Lower { value < bound } else { value > bound }
    }

    fn if_positive(self, coefficient: &Rational) -> Side {
        if *coefficient > Rational::ZERO { self } else { self.opposite() }
    }
}

#[derive(Clone)]
pub struct Bound {
    pub value: Rational,
    /// None for an unknown that stands for a sum of fixed ones.
    pub cause: Option<Lit>,
}

/// A positive multiple of the bound that a true literal gives; such multiples sum to a conflict.
#[derive(Clone)]
pub struct Summand {
    pub lit: Lit,
    pub side: Side,
    pub multiplier: Rational,
}

impl Summand {
    pub fn once(lit: Lit, side: Side) -> Summand {
        Summand { lit, side, multiplier: Rational::ONE }
    }
}

type Entries = Vec<(Unknown, Rational)>;

#[derive(Default)]
struct Column {
    value: Rational,
    bounds: [Option<Bound>; 2],
    /// The row that defines it, while it is basic.
    row: Option<RowId>,
    /// At least the rows in which it occurs.
    occurrences: Vec<RowId>,
    /// What a slack unknown is the sum of.
    definition: Vec<(Unknown, IBig)>,
    /// A slack unknown gets its row only when it is first bounded.
    dormant: bool,
    /// Fixed before any decision, and so for good.
    settled: bool,
    /// The settled unknowns that this one replaces in a row.
    folded: Entries,
    queued: bool,
}

struct Row {
    basic: Unknown,
    entries: Entries,
}

#[derive(Default)]
pub struct Simplex {
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// Basic unknowns that may be out of bounds.
    suspects: BinaryHeap<Reverse<Unknown>>,
    undo: Vec<(Unknown, Side, Option<Bound>)>,
    levels: Vec<usize>,
    steps: u64,
}

impl Simplex {
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn add_unknown(&mut self, value: Rational) -> Unknown {
        self.columns.push(Column { value, ..Column::default() });
        Unknown(self.columns.len() as u32 - 1)
    }

    pub fn add_slack(&mut self, definition: Vec<(Unknown, IBig)>) -> Unknown {
        self.columns.push(Column { definition, dormant: true, ..Column::default() });
        Unknown(self.columns.len() as u32 - 1)
    }

    pub fn definition(&self, unknown: Unknown) -> &[(Unknown, IBig)] {
        &self.columns[unknown].definition
    }

    pub fn value(&self, unknown: Unknown) -> Rational {
        let column = &self.columns[unknown];
        if column.dormant { self.evaluate(&column.definition) } else { column.value.clone() }
    }

    pub fn evaluate(&self, sum: &[(Unknown, IBig)]) -> Rational {
        sum.iter().map(|(x, coefficient)| &self.columns[*x].value * &coefficient.into()).sum()
    }

    pub fn bound(&self, unknown: Unknown, side: Side) -> Option<&Bound> {
        self.columns[unknown].bounds[side as usize].as_ref()
    }

    pub fn is_fixed(&self, unknown: Unknown) -> bool {
        matches!(&self.columns[unknown].bounds, [Some(lower), Some(upper)] if lower.value == upper.value)
    }

    /// The unknowns that literals bound, each once.
    pub fn bounded(&self) -> Vec<Unknown> {
        let mut unknowns: Vec<_> = self.undo.iter().map(|&(unknown, ..)| unknown).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        unknowns
    }

    /// Those that have been bounded since the first decision, with repeats.
    pub fn bounded_by_decisions(&self) -> impl Iterator<Item = Unknown> {
        let first = self.levels.first().copied().unwrap_or(self.undo.len());
        self.undo[first..].iter().map(|&(unknown, ..)| unknown)
    }

    pub fn is_bounded(&self, unknown: Unknown) -> bool {
        self.columns[unknown].bounds.iter().any(Option::is_some)
    }

    /// Goes back to one row for each bounded slack unknown, which is its definition.
    pub fn clear_tableau(&mut self) {
        self.rows.clear();
        self.suspects.clear();
        self.steps += self.columns.len() as u64;
        for column in &mut self.columns {
            (column.row, column.queued, column.dormant) =
                (None, false, !column.definition.is_empty());
            column.occurrences.clear();
            for (side, bound) in [Side::Lower, Side::Upper].into_iter().zip(&column.bounds) {
                if let Some(bound) =
                    bound.as_ref().filter(|it| side.excludes(&it.value, &column.value))
                {
                    column.value = bound.value.clone();
                }
            }
        }
        for unknown in self.bounded() {
            if take(&mut self.columns[unknown].dormant) {
                self.add_row(unknown);
                self.suspect(unknown);
            }
        }
    }

    pub fn push_level(&mut self) {
        self.levels.push(self.undo.len());
    }

    pub fn backtrack(&mut self, level: u32) {
        let Some(&length) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        for (unknown, side, bound) in self.undo.drain(length..).rev() {
            self.columns[unknown].bounds[side as usize] = bound;
        }
    }

    /// Says whether the bound is tighter than the one there was.
    pub fn assume(
        &mut self,
        unknown: Unknown,
        side: Side,
        value: &Rational,
        lit: Lit,
    ) -> Result<bool, Vec<Summand>> {
        if self.bound(unknown, side).is_some_and(|old| !side.excludes(value, &old.value)) {
            return Ok(false);
        }
        if self
            .bound(unknown, side.opposite())
            .is_some_and(|other| side.excludes(value, &other.value))
        {
            let mut conflict = self.summands(vec![(unknown, side.opposite(), Rational::ONE)]);
            conflict.push(Summand::once(lit, side));
            return Err(conflict);
        }
        if take(&mut self.columns[unknown].dormant) {
            self.add_row(unknown);
        }
        let bound = Bound { value: value.clone(), cause: Some(lit) };
        self.undo.push((unknown, side, self.columns[unknown].bounds[side as usize].replace(bound)));
        self.columns[unknown].settled |= self.levels.is_empty() && self.is_fixed(unknown);
        if side.excludes(value, &self.columns[unknown].value) {
            match self.columns[unknown].row {
                Some(_) => self.suspect(unknown),
                None => self.shift(unknown, &(value - &self.columns[unknown].value)),
            }
        }
        Ok(true)
    }

    fn add_row(&mut self, slack: Unknown) {
        let (id, definition) =
            (RowId(self.rows.len() as u32), self.columns[slack].definition.clone());
        self.columns[slack].value = self.evaluate(&definition);
        self.columns[slack].row = Some(id);
        let (basic, free): (Entries, Entries) = (definition.into_iter())
            .map(|(unknown, coefficient)| (unknown, Rational::from(&coefficient)))
            .partition(|&(unknown, _)| self.columns[unknown].row.is_some());
        free.iter().for_each(|&(unknown, _)| self.columns[unknown].occurrences.push(id));
        self.rows.push(Row { basic: slack, entries: free });
        for (unknown, coefficient) in basic {
            let source = self.columns[unknown].row.expect("basic");
            self.add_multiple(id, &coefficient, source);
        }
    }

    fn suspect(&mut self, unknown: Unknown) {
        if !std::mem::replace(&mut self.columns[unknown].queued, true) {
            self.suspects.push(Reverse(unknown));
        }
    }

    /// Moves a non-basic unknown, and the basic ones with it.
    fn shift(&mut self, unknown: Unknown, by: &Rational) {
        self.columns[unknown].value += by.clone();
        let mut occurrences = take(&mut self.columns[unknown].occurrences);
        occurrences.sort_unstable();
        occurrences.dedup();
        self.steps += 2 * occurrences.len() as u64;
        occurrences.retain(|&id| {
            let Row { basic, entries } = &self.rows[id];
            let Ok(position) = entries.binary_search_by_key(&unknown, |entry| entry.0) else {
                return false;
            };
            self.columns[*basic].value += &entries[position].1 * by;
            self.suspect(*basic);
            true
        });
        self.columns[unknown].occurrences = occurrences;
    }

    /// The non-basic unknowns that a basic one is a combination of.
    pub fn row(&self, basic: Unknown) -> &[(Unknown, Rational)] {
        self.columns[basic].row.map_or(&[], |row| &self.rows[row].entries)
    }

    /// Whether the unknown was fixed before any decision, and so for good.
    pub fn is_settled(&self, unknown: Unknown) -> bool {
        self.columns[unknown].settled
    }

    /// Pivots until all bounds hold or `limit` steps have been taken in all, unless it is cancelled.
    pub fn check(&mut self, limit: u64, cancelled: &AtomicBool) -> Result<(), Vec<Summand>> {
        let mut pivots = 0;
        while self.steps <= limit
            && !cancelled.load(Ordering::Relaxed)
            && let Some(Reverse(basic)) = self.suspects.pop()
        {
            let column = &mut self.columns[basic];
            column.queued = false;
            let violated = [Side::Lower, Side::Upper].into_iter().find(|&side| {
                column.bounds[side as usize]
                    .as_ref()
                    .is_some_and(|b| side.excludes(&b.value, &column.value))
            });
            let (Some(side), Some(row)) = (violated, column.row) else { continue };
            // The bound of each entry that keeps the basic unknown from moving back.
            let limiting =
                |(unknown, c): &(Unknown, Rational)| (*unknown, side.opposite().if_positive(c));
            let movable = self.rows[row].entries.iter().map(limiting).filter(|&(unknown, side)| {
                self.bound(unknown, side)
                    .is_none_or(|bound| bound.value != self.columns[unknown].value)
            });
            // A short column keeps the rows sparse; Bland's rule, in the end, rules out cycles.
            let careful = pivots > tuning::pivots_before_blands_rule(self.rows.len());
            let cost = |unknown: Unknown| {
                if careful { 0 } else { self.columns[unknown].occurrences.len() }
            };
            let Some((entering, _)) = movable.min_by_key(|&(unknown, _)| cost(unknown)) else {
                let entries = self.rows[row].entries.iter();
                let bounds = entries.map(|entry| (entry.0, limiting(entry).1, entry.1.abs()));
                let conflict =
                    self.summands(bounds.chain([(basic, side, Rational::ONE)]).collect());
                self.suspect(basic);
                return Err(conflict);
            };
            pivots += 1;
            self.pivot(row, side, entering);
        }
        Ok(())
    }

    /// Brings the row's basic unknown to its bound, and makes `entering` basic in its place.
    fn pivot(&mut self, id: RowId, side: Side, entering: Unknown) {
        let leaving = self.rows[id].basic;
        let position = self.position(id, entering).expect("an entry of the row");
        let inverse = self.rows[id].entries[position].1.inverse();
        let gap =
            &self.bound(leaving, side).expect("violated").value - &self.columns[leaving].value;
        self.shift(entering, &(&gap * &inverse));
        let row = &mut self.rows[id];
        row.basic = entering;
        row.entries[position] = (leaving, -&Rational::ONE);
        row.entries.sort_by_key(|entry| entry.0);
        let scale = -&inverse;
        row.entries.iter_mut().for_each(|entry| entry.1 = &entry.1 * &scale);
        self.steps += 4 + 2 * row.entries.len() as u64;
        (self.columns[leaving].row, self.columns[entering].row) = (None, Some(id));
        self.columns[leaving].occurrences = vec![id];
        self.fold_settled(id);
        for other in take(&mut self.columns[entering].occurrences) {
            if let Some(position) = self.position(other, entering) {
                let (_, coefficient) = self.rows[other].entries.remove(position);
                self.add_multiple(other, &coefficient, id);
            }
        }
        self.suspect(entering);
    }

    fn position(&self, row: RowId, unknown: Unknown) -> Option<usize> {
        self.rows[row].entries.binary_search_by_key(&unknown, |entry| entry.0).ok()
    }

    fn add_multiple(&mut self, target: RowId, scale: &Rational, source: RowId) {
        let old = take(&mut self.rows[target].entries);
        let added = &self.rows[source].entries;
        let weight = 2 + (scale.words() as u64).pow(2);
        self.steps += old.len() as u64 / 4 + weight * added.len() as u64;
        let mut merged = Vec::with_capacity(old.len() + added.len());
        let mut old = old.into_iter().peekable();
        for (unknown, coefficient) in added {
            merged.extend(std::iter::from_fn(|| old.next_if(|entry| entry.0 < *unknown)));
            let mut sum = coefficient * scale;
            match old.next_if(|entry| entry.0 == *unknown) {
                Some((_, present)) => sum += present,
                None => self.columns[*unknown].occurrences.push(target),
            }
            if !sum.is_zero() {
                merged.push((*unknown, sum));
            }
        }
        merged.extend(old);
        self.rows[target].entries = merged;
        self.fold_settled(target);
    }
}
