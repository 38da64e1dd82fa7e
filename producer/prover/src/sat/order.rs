//! The order of decisions: atoms of recent conflicts first, and otherwise the oldest.
//!
//! An atom's activity rises whenever it takes part in a conflict, and a heap keeps the most active
//! one on top.

use super::Atom;
use crate::tuning::ACTIVITY_GROWTH;

const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub struct Order {
    heap: Vec<Atom>,
    positions: Vec<u32>,
    allowed: Vec<bool>,
    activities: Vec<f64>,
    /// What a conflict adds to an activity, less one.
    increment: f64,
}

impl Order {
    pub fn grow(&mut self) {
        self.positions.push(ABSENT);
        self.allowed.push(false);
        // A new atom comes from a lemma that the last model broke, so it is worth an early look.
        self.activities.push(self.increment);
    }

    pub fn allow(&mut self, atom: Atom) {
        self.allowed[atom] = true;
        self.restore(atom);
    }

    pub fn is_allowed(&self, atom: Atom) -> bool {
        self.allowed[atom]
    }

    pub fn restore(&mut self, atom: Atom) {
        if self.allowed[atom] && self.positions[atom] == ABSENT {
            self.heap.push(atom);
            self.rise(self.heap.len() - 1);
        }
    }

    pub fn bump(&mut self, atom: Atom) {
        self.activities[atom] += self.increment + 1.0;
        if self.positions[atom] != ABSENT {
            self.rise(self.positions[atom] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment = (self.increment + 1.0) * ACTIVITY_GROWTH - 1.0;
        if self.increment > 1e100 {
            self.activities.iter_mut().for_each(|activity| *activity *= 1e-100);
            self.increment *= 1e-100;
        }
    }

    pub fn pop(&mut self) -> Option<Atom> {
        let best = *self.heap.first()?;
        let last = self.heap.pop()?;
        self.positions[best] = ABSENT;
        if last != best {
            self.sink(last);
        }
        Some(best)
    }

    fn is_before(&self, a: Atom, b: Atom) -> bool {
        (self.activities[a], b) > (self.activities[b], a)
    }

    fn place(&mut self, atom: Atom, position: usize) {
        self.heap[position] = atom;
        self.positions[atom] = position as u32;
    }

    fn rise(&mut self, mut position: usize) {
        let atom = self.heap[position];
        while position > 0 && self.is_before(atom, self.heap[(position - 1) / 2]) {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(atom, position);
    }

    /// Finds the atom a place, from the top down.
    fn sink(&mut self, atom: Atom) {
        let mut position = 0;
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let right =
                self.heap.get(2 * position + 2).is_some_and(|&right| self.is_before(right, left));
            let child = 2 * position + 1 + usize::from(right);
            if !self.is_before(self.heap[child], atom) {
                break;
            }
            self.place(self.heap[child], position);
            position = child;
        }
        self.place(atom, position);
    }
}
