//! Reasoning within a few chosen cases, apart from the main search.
//!
//! Let `t` be `if 0 ≤ x then x else 1 fi`. Assuming the guard, the simplex finds that `t` is at least
//! 0, and denying it, at least 1. A search that denies `0 ≤ t` and then decides only the guard ends in
//! two conflicts, and learns `0 ≤ t` with its proof.
//!
//! Both look at only so many bounds, their `reach`, so their cost does not grow with the problem.

use super::{Engine, arithmetic::Linear};
use crate::sat::Lit;
use dashu_int::IBig;

/// The least value of a form in some case, as far as the simplex can tell.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Minimum {
    Unbounded,
    AtLeast(IBig),
    /// The case cannot arise.
    Impossible,
}

impl Engine<'_> {
    /// The minimum of each form where the literals are true. No decision may be in force.
    pub fn minima(&mut self, case: &[Lit], forms: &[Linear], reach: usize) -> Vec<Minimum> {
        let mut minima = vec![Minimum::Impossible; forms.len()];
        match self.assume(case).then(|| self.arithmetic.local_minima(forms, reach)) {
            Some(Ok(found)) => {
                minima = Vec::from_iter(
                    found.into_iter().map(|it| it.map_or(Minimum::Unbounded, Minimum::AtLeast)),
                );
            }
            Some(Err(summands)) => {
                let conflict = self.farkas_clause(summands);
                self.learn(conflict);
            }
            None => {}
        }
        self.undo_decisions();
        minima
    }

    /// Decides the literals; false if that leads to a conflict.
    fn assume(&mut self, case: &[Lit]) -> bool {
        while !self.sat.is_refuted() {
            if let Err(conflict) = self.propagate_without_pivots() {
                self.learn(conflict);
            } else if case.iter().any(|&lit| self.sat.is_true(!lit)) {
                return false;
            } else if let Some(&lit) = case.iter().find(|&&lit| !self.sat.is_true(lit)) {
                self.decide(lit);
            } else {
                return true;
            }
        }
        false
    }

    /// Learns `claim`, if denying it leads to a conflict in each case, and outside all of them.
    pub(super) fn prove_by_cases(&mut self, claim: Lit, cases: &[Vec<Lit>], reach: usize) {
        while self.assume(&[!claim]) && !self.must_stop() {
            let is_open = |case: &&Vec<Lit>| case.iter().all(|&lit| !self.sat.is_true(!lit));
            let mut next = cases.iter().find(is_open).into_iter().flatten();
            if let Some(&guard) = next.find(|&&lit| !self.sat.is_true(lit)) {
                self.decide(guard);
            } else if let Err(summands) = self.arithmetic.local_minima(&[], reach) {
                let conflict = self.farkas_clause(summands);
                self.learn(conflict);
            } else {
                break;
            }
        }
        self.undo_decisions();
    }

    /// Undoes all pivots, which may have filled the rows. No decision may be in force.
    pub fn clear_tableau(&mut self) {
        self.arithmetic.clear_tableau();
    }
}
