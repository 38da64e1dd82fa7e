//! Ruling out a fractional solution, by a case split on an integer combination of unknowns.
//!
//! A split needs no proof, so cuts cost the checker nothing.

use super::{Linear, Side, Unknown};
use crate::{relevance::Relevant, rounds::Lemma, solver::Solver};
use dashu_int::{IBig, ops::Abs, ops::BitTest};
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_EQUATIONS: usize = 60;
const LONGEST_COEFFICIENT: usize = 24;

impl Solver<'_> {
    pub fn integer_splits(&mut self, relevant: &Relevant) -> Vec<Lemma> {
        let (simplex, mut fractional) = (&mut self.arithmetic.simplex, relevant.monomials.clone());
        fractional.retain(|&x| !simplex.value(x).is_int() && !simplex.patch(x));
        fractional.retain(|&x| !simplex.value(x).is_int());
        if fractional.is_empty() {
            return Vec::new();
        }
        // A fractional product of whole factors is for the lemmas about products to mend.
        let is_factor = |&x: &Unknown| self.arithmetic.factors(x).len() == 1;
        let mut factors: Vec<_> = fractional.iter().copied().filter(is_factor).collect();
        let turn = self.rounds.branches as usize;
        // Taking turns keeps one unbounded unknown from drawing all the branches.
        let first = (turn / 4).checked_rem(factors.len()).unwrap_or(0);
        factors.rotate_left(first);
        factors.truncate(1 + relevant.monomials.len() / 50);
        // Plain branches find models and small proofs; cuts end what branching alone never would.
        let splits = match (self.cut(&fractional, false), turn % 4) {
            (Some(cut), _) => vec![cut],
            (None, 3)
                if !factors.is_empty()
                    && let Some(cut) = self.cut(&factors, true) =>
            {
                vec![cut]
            }
            (None, 1) => factors.into_iter().map(Linear::part).collect(),
            (None, _) => factors.into_iter().map(|x| self.gomory_split(x)).collect(),
        };
        self.rounds.branches += u64::from(!splits.is_empty());
        splits.into_iter().map(|it| Lemma::Branch(self.arithmetic.value(&it).floor(), it)).collect()
    }

    /// A basic unknown less the whole parts of its row, so that no move along those can escape.
    fn gomory_split(&self, basic: Unknown) -> Linear {
        let simplex = &self.arithmetic.simplex;
        let entries = simplex.row(basic).iter().filter(|&&(x, _)| !simplex.is_settled(x));
        let split = entries.fold(Linear::part(basic), |split, (x, coefficient)| {
            split.plus(&self.arithmetic.definition(*x), -coefficient.to_big().trunc())
        });
        if is_small(&split) && !self.arithmetic.value(&split).is_int() {
            split
        } else {
            Linear::part(basic)
        }
    }

    fn cut(&mut self, near: &[Unknown], with_inequalities: bool) -> Option<Linear> {
        let equations = self.tight_constraints(near, with_inequalities);
        self.other_steps += (8 * equations.len() + equations.len().pow(2)) as u64;
        fractional_combination(equations).filter(is_small)
    }

    /// The equations near some unknowns that the solution meets: the assumed ones first.
    fn tight_constraints(&self, near: &[Unknown], with_inequalities: bool) -> Vec<Linear> {
        let simplex = &self.arithmetic.simplex;
        let is_tight = |x: Unknown| {
            let sides = [Side::Lower, Side::Upper].into_iter();
            with_inequalities
                && sides
                    .filter_map(|side| simplex.bound(x, side))
                    .any(|b| b.value == simplex.value(x))
        };
        let mut tight = simplex.bounded();
        tight.retain(|&x| simplex.is_fixed(x) || is_tight(x));
        tight.sort_by_key(|&x| !simplex.is_fixed(x));
        let equation = |x| self.arithmetic.definition(x).shifted(-simplex.value(x).floor());
        connected(tight.into_iter().map(equation).collect(), near, MOST_EQUATIONS, |it| {
            it.unknowns().collect()
        })
    }
}

fn is_small(split: &Linear) -> bool {
    split.parts.iter().all(|(_, coefficient)| coefficient.bit_len() <= LONGEST_COEFFICIENT)
}

/// At most `most` of the items that are linked to the seeds through shared keys, in their order.
pub fn connected<T, K: Copy + Eq + std::hash::Hash>(
    items: Vec<T>,
    seeds: &[K],
    most: usize,
    keys: impl Fn(&T) -> Vec<K>,
) -> Vec<T> {
    let mut holders = FxHashMap::<K, Vec<usize>>::default();
    for (index, item) in items.iter().enumerate() {
        keys(item).into_iter().for_each(|key| holders.entry(key).or_default().push(index));
    }
    let (mut pending, mut chosen) =
        (std::collections::VecDeque::from(seeds.to_vec()), FxHashSet::default());
    while let Some(key) = pending.pop_front() {
        for index in holders.remove(&key).unwrap_or_default() {
            if chosen.len() < most && chosen.insert(index) {
                pending.extend(keys(&items[index]));
            }
        }
    }
    items
        .into_iter()
        .enumerate()
        .filter(|(index, _)| chosen.contains(index))
        .map(|(_, item)| item)
        .collect()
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
