//! Integers: ruling out a fractional solution, by a case split on a whole combination of unknowns.
//!
//! If the simplex has `x = 5/2`, the search must decide between `x ≤ 2` and `3 ≤ x`. That alone would
//! never end on `2x = 2y + 1`, but one split on `x - y`, a *cut*, does. A split needs no proof, so
//! cuts cost the checker nothing.

use super::{Proposal, Proposals, Round, Stage, Theory, connected::connected};
use crate::engine::arithmetic::{Linear, Side, Unknown};
use crate::engine::{Engine, Lemma};
use crate::tuning::{MOST_CUT_BITS, MOST_CUT_EQUATIONS, UNKNOWNS_PER_BRANCH};
use crate::{Effort, Problem, relevance::Relevant};
use dashu_int::{IBig, ops::Abs, ops::BitTest};
use rustc_hash::FxHashMap;

pub struct Integers {
    /// How many rounds have branched.
    branches: u64,
}

/// Decide whether `sum ≤ floor`.
#[derive(Debug)]
pub struct Branch {
    sum: Linear,
    floor: IBig,
}

impl Theory for Integers {
    type Repair = Branch;

    fn new(_: &Problem) -> Integers {
        Integers { branches: 0 }
    }

    fn check(&mut self, stage: Stage, round: &Round, engine: &mut Engine) -> Proposals<Branch> {
        if stage != Stage::Branch {
            return Vec::new();
        }
        let splits = splits(engine, &round.relevant, self.branches as usize);
        self.branches += u64::from(!splits.is_empty());
        let branch = |sum| Branch { floor: engine.arithmetic().value(&sum).floor(), sum };
        Proposal::free(splits.into_iter().map(branch))
    }

    fn lemmas(&mut self, Branch { sum, floor }: Branch, engine: &mut Engine) -> Vec<Lemma> {
        vec![Lemma::Split(engine.at_most(&sum, floor))]
    }

    fn effort(&self, _: &Engine) -> Option<(u64, Effort)> {
        Some((self.branches, Effort::IntegerBranches(self.branches)))
    }
}

/// Combinations of unknowns whose values are fractional, if any relevant monomial's is.
fn splits(engine: &mut Engine, relevant: &Relevant, turn: usize) -> Vec<Linear> {
    let (arithmetic, mut fractional) = (engine.arithmetic_mut(), relevant.monomials.clone());
    fractional.retain(|&x| !arithmetic.simplex().value(x).is_int() && !arithmetic.patch(x));
    fractional.retain(|&x| !arithmetic.simplex().value(x).is_int());
    if fractional.is_empty() {
        return Vec::new();
    }
    // A fractional product of whole factors is for the lemmas about products to mend.
    let is_factor = |&x: &Unknown| engine.arithmetic().factors(x).len() == 1;
    let mut factors: Vec<_> = fractional.iter().copied().filter(is_factor).collect();
    // Taking turns keeps one unbounded unknown from drawing all the branches.
    let first = (turn / 4).checked_rem(factors.len()).unwrap_or(0);
    factors.rotate_left(first);
    factors.truncate(1 + relevant.monomials.len() / UNKNOWNS_PER_BRANCH);
    // Plain branches find models and small proofs; cuts end what branching alone never would.
    match (cut(engine, &fractional, false), turn % 4) {
        (Some(cut), _) => vec![cut],
        (None, 3)
            if !factors.is_empty()
                && let Some(cut) = cut(engine, &factors, true) =>
        {
            vec![cut]
        }
        (None, 1) => factors.into_iter().map(Linear::part).collect(),
        (None, _) => factors.into_iter().map(|x| gomory_split(engine, x)).collect(),
    }
}

/// A basic unknown less the whole parts of its row, so that no move along those can escape.
fn gomory_split(engine: &Engine, basic: Unknown) -> Linear {
    let simplex = engine.arithmetic().simplex();
    let entries = simplex.row(basic).iter().filter(|&&(x, _)| !simplex.is_settled(x));
    let split = entries.fold(Linear::part(basic), |split, (x, coefficient)| {
        split.plus(&engine.arithmetic().definition(*x), -coefficient.to_big().trunc())
    });
    if is_small(&split) && !engine.arithmetic().value(&split).is_int() {
        split
    } else {
        Linear::part(basic)
    }
}

fn cut(engine: &Engine, near: &[Unknown], with_inequalities: bool) -> Option<Linear> {
    let equations = tight_constraints(engine, near, with_inequalities);
    engine.spend((8 * equations.len() + equations.len().pow(2)) as u64);
    fractional_combination(equations).filter(is_small)
}

/// The equations near some unknowns that the solution meets: the assumed ones first.
fn tight_constraints(engine: &Engine, near: &[Unknown], with_inequalities: bool) -> Vec<Linear> {
    let simplex = engine.arithmetic().simplex();
    let is_tight = |x: Unknown| {
        let sides = [Side::Lower, Side::Upper].into_iter();
        with_inequalities
            && sides.filter_map(|side| simplex.bound(x, side)).any(|b| b.value == simplex.value(x))
    };
    let mut tight = simplex.bounded();
    tight.retain(|&x| simplex.is_fixed(x) || is_tight(x));
    tight.sort_by_key(|&x| !simplex.is_fixed(x));
    let equation = |x| engine.arithmetic().definition(x).shifted(-simplex.value(x).floor());
    connected(tight.into_iter().map(equation).collect(), near, MOST_CUT_EQUATIONS, |it| {
        it.unknowns().collect()
    })
}

fn is_small(split: &Linear) -> bool {
    split.parts.iter().all(|(_, coefficient)| coefficient.bit_len() <= MOST_CUT_BITS)
}

/// An integer combination of unknowns to which the equations give a fractional value, if they have
/// no integer solution. Euclid's algorithm on the columns leaves one unknown in each equation.
fn fractional_combination(mut equations: Vec<Linear>) -> Option<Linear> {
    let mut meanings = FxHashMap::<Unknown, Linear>::default();
    let meaning = |meanings: &FxHashMap<_, Linear>, x| {
        meanings.get(&x).cloned().unwrap_or_else(|| Linear::part(x))
    };
    equations.reverse();
    while let Some(equation) = equations.last().cloned() {
        let Some((pivot, leading)) = equation.parts.iter().min_by_key(|(_, c)| c.abs()).cloned()
        else {
            equations.pop();
            continue;
        };
        // What is subtracted from the pivot: its value, or multiples of the other unknowns.
        let change = if equation.parts.len() == 1 {
            let Some(solved) = equation.divided(&leading) else {
                return Some(meaning(&meanings, pivot));
            };
            solved
        } else {
            let others = equation.parts.iter().filter(|(x, _)| *x != pivot);
            let change =
                Linear::collect(others.map(|(x, c)| (*x, c / &leading)).collect(), IBig::ZERO);
            let add = |sum: Linear, (x, c): &(Unknown, IBig)| {
                sum.plus(&meaning(&meanings, *x), c.clone())
            };
            meanings.insert(pivot, change.parts.iter().fold(meaning(&meanings, pivot), add));
            change
        };
        for equation in &mut equations {
            if let Some(coefficient) = equation.coefficient(pivot) {
                *equation = equation.plus(&change, -coefficient);
            }
        }
    }
    None
}
