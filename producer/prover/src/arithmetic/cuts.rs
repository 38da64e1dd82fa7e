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
        let simplex = &self.arithmetic.simplex;
        let fractional = relevant.monomials.iter().copied().filter(|&x| !simplex.value(x).is_int());
        let mut fractional: Vec<_> = fractional.collect();
        if fractional.is_empty() {
            return Vec::new();
        }
        fractional.sort_by_key(|&x| self.arithmetic.factors(x).len());
        self.rounds.branches += 1;
        // Plain branches find models and small proofs; cuts end what branching alone never would.
        let with_inequalities = self.rounds.branches.is_multiple_of(3);
        let cut =
            [false, true].into_iter().take(1 + usize::from(with_inequalities)).find_map(|all| {
                let equations = self.tight_constraints(&fractional, all);
                self.other_steps += (equations.len() * equations.len()) as u64;
                fractional_combination(equations)
            });
        let plain = fractional.into_iter().take(if cut.is_some() {
            0
        } else {
            1 + relevant.monomials.len() / 50
        });
        let split = |linear: Linear| Lemma::Branch(self.arithmetic.value(&linear).floor(), linear);
        cut.into_iter().chain(plain.map(Linear::of)).map(split).collect()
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
        connected(
            tight.into_iter().map(equation).collect(),
            near,
            MOST_EQUATIONS,
            Linear::unknowns_vec,
        )
    }
}

impl Linear {
    fn unknowns_vec(&self) -> Vec<Unknown> {
        self.unknowns().collect()
    }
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
        meanings.get(&x).cloned().unwrap_or_else(|| Linear::of(x))
    };
    equations.reverse();
    while let Some(equation) = equations.last().cloned() {
        let Some((pivot, leading)) = equation.sum.iter().min_by_key(|(_, c)| c.abs()).cloned()
        else {
            equations.pop();
            continue;
        };
        // What is subtracted from the pivot: its value, or multiples of the other unknowns.
        let change = if equation.sum.len() == 1 {
            let Some(solved) = equation.divided(&leading) else {
                let cut = meaning(&meanings, pivot);
                return cut
                    .sum
                    .iter()
                    .all(|(_, c)| c.bit_len() <= LONGEST_COEFFICIENT)
                    .then_some(cut);
            };
            solved
        } else {
            let others = equation.sum.iter().filter(|(x, _)| *x != pivot);
            let change =
                Linear::collect(others.map(|(x, c)| (*x, c / &leading)).collect(), IBig::ZERO);
            let add = |sum: Linear, (x, c): &(Unknown, IBig)| sum.plus(c, &meaning(&meanings, *x));
            meanings.insert(pivot, change.sum.iter().fold(meaning(&meanings, pivot), add));
            change
        };
        for equation in &mut equations {
            if let Some(coefficient) = equation.coefficient(pivot) {
                *equation = equation.plus(&-coefficient, &change);
            }
        }
    }
    None
}
