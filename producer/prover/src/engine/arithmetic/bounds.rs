//! The bounds that literals put on unknowns, and conflicts between bounds as logic steps.
//!
//! If `x ≤ 1`, `y ≤ 2` and `4 ≤ x + y` are all true, the simplex finds that their sum is `4 ≤ 3`.
//! The multipliers of such a sum, here all 1, are the proof of the clause that denies one of them.

use super::{Arithmetic, Rational, Side, Summand, Unknown};
use crate::engine::{Cause, Justification, Sat};
use crate::sat::{Atom, Lit, Lits};
use dashu_int::{IBig, UBig, ops::Abs, ops::Gcd};
use dashu_ratio::RBig;
use std::sync::atomic::AtomicBool;

/// An atom `left ⋈ right`, where `right - left` is `slope * unknown` plus a constant.
#[derive(Clone)]
pub struct Comparison {
    pub unknown: Unknown,
    pub slope: IBig,
    /// The side on which the true atom bounds the unknown; an equation bounds both.
    pub side: Option<Side>,
    /// The bounds that the false and the true atom give, unless it is tied to a tighter atom.
    pub bounds: Option<[Rational; 2]>,
}

impl Comparison {
    /// The bounds that a literal of this atom gives.
    fn bounds(&self, positive: bool) -> impl Iterator<Item = (Side, &Rational)> {
        let sides: &[Side] = match (self.side, positive) {
            (None, true) => &[Side::Lower, Side::Upper],
            (None, false) => &[],
            (Some(Side::Lower), true) | (Some(Side::Upper), false) => &[Side::Lower],
            (Some(_), _) => &[Side::Upper],
        };
        sides
            .iter()
            .filter_map(move |&side| Some((side, &self.bounds.as_ref()?[usize::from(positive)])))
    }
}

impl Arithmetic {
    /// Makes room for the next atom, which is no comparison until it is defined as one.
    pub fn new_atom(&mut self) {
        self.comparisons.push(None);
    }

    pub fn define(&mut self, atom: Atom, comparison: Comparison) {
        self.atoms[comparison.unknown].extend(comparison.bounds.is_some().then_some(atom));
        self.comparisons[atom] = Some(comparison);
    }

    /// The unknown that an atom compares with a number.
    pub fn compared(&self, atom: Atom) -> Option<Unknown> {
        self.comparisons[atom].as_ref().map(|comparison| comparison.unknown)
    }

    /// The equations about an unknown, each with the value that it gives it.
    pub fn equations(&self, unknown: Unknown) -> impl Iterator<Item = (Atom, IBig)> {
        self.atoms[unknown].iter().filter_map(|&atom| match self.comparisons[atom].as_ref()? {
            Comparison { side: None, bounds: Some([_, value]), .. } => Some((atom, value.floor())),
            _ => None,
        })
    }

    pub fn push_level(&mut self) {
        self.simplex.push_level();
    }

    pub fn backtrack(&mut self, level: u32) {
        self.simplex.backtrack(level);
    }

    /// The value of an inequality in the current solution, which is the cheapest to decide on.
    pub fn phase(&self, atom: Atom) -> Option<bool> {
        let comparison = self.comparisons[atom].as_ref()?;
        let value = self.simplex.value(comparison.unknown);
        let (side, [when_false, when_true]) = (comparison.side?, comparison.bounds.as_ref()?);
        let fails = side.excludes(when_true, &value);
        if fails && side.opposite().excludes(when_false, &value) {
            // A fraction lies between the two. Going towards zero keeps the search from drifting.
            return Some((side == Side::Upper) == (value > Rational::ZERO));
        }
        Some(!fails)
    }

    /// Takes on the bounds of a true literal, and gives a value to the other atoms about the same
    /// unknown that they decide.
    pub fn assume(&mut self, lit: Lit, sat: &mut Sat) -> Result<(), Vec<Summand>> {
        let Some(comparison) = &self.comparisons[lit.atom()] else { return Ok(()) };
        for (side, value) in comparison.bounds(lit.is_positive()) {
            if !self.simplex.assume(comparison.unknown, side, value, lit)? {
                continue;
            }
            let neighbours = &self.atoms[comparison.unknown];
            self.other_steps += 1 + neighbours.len() as u64 / 4;
            for &atom in neighbours {
                let (None, Some(other)) = (sat.true_lit(atom), &self.comparisons[atom]) else {
                    continue;
                };
                let is_excluded = |&positive: &bool| {
                    other
                        .bounds(positive)
                        .any(|(its, bound)| its != side && side.excludes(value, bound))
                };
                if let Some(positive) = [true, false].into_iter().find(is_excluded) {
                    sat.imply(Lit::new(atom, !positive), Cause::Bound(lit, side));
                }
            }
        }
        Ok(())
    }

    /// Looks for a solution within all bounds, for at most about `allowance` steps.
    pub fn check(&mut self, allowance: u64, cancelled: &AtomicBool) -> Result<(), Vec<Summand>> {
        self.simplex.check(self.simplex.steps() + allowance, cancelled)
    }

    /// The whole multipliers of the summands' literals, as the checker wants them.
    pub fn multipliers(&self, summands: &[Summand]) -> Vec<IBig> {
        let multiplier = |Summand { lit, side, multiplier }: &Summand| {
            let comparison = self.comparisons[lit.atom()].as_ref().expect("a comparison");
            let multiplier = multiplier.to_big();
            match (comparison.side, side) {
                (Some(_), _) => multiplier / (&comparison.slope).abs(),
                (None, Side::Lower) => multiplier / &comparison.slope,
                (None, Side::Upper) => -multiplier / &comparison.slope,
            }
        };
        let multipliers: Vec<RBig> = summands.iter().map(multiplier).collect();
        let denominators = multipliers.iter().map(RBig::denominator);
        let common = denominators.fold(UBig::ONE, |lcm, next| next / (&lcm).gcd(next) * lcm);
        multipliers.into_iter().map(|number| (number * &common).floor()).collect()
    }
}

/// The clause that denies bounds whose multiples add up to a contradiction.
pub fn farkas_clause(summands: Vec<Summand>) -> (Lits, Justification) {
    (summands.iter().map(|summand| !summand.lit).collect(), Justification::Farkas(summands))
}
