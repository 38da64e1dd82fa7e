//! Instances where no trigger matches: from the formula's own comparisons, and from the model.

use super::Universal;
use super::matching::{Binding, Instances};
use crate::arithmetic::Linear;
use crate::combination::{Graphs, Key};
use crate::congruence::Node;
use crate::{relevance::Relevant, rounds::Candidate, sat::Atom, solver::Solver};
use dashu_int::IBig;
use hoarstone_format::{Operator, Sort, Term, TermId};
use hoarstone_terms::{Terms, calculate};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// The value `dividend div divisor` of a variable, at which a comparison changes its truth.
pub struct Border {
    dividend: Linear,
    divisor: Linear,
}

const MOST_TUPLES: usize = 1500;
/// How many guesses about which the model says nothing one formula may offer in a round.
const MOST_BLIND_GUESSES: usize = 6;
/// Ranges up to this length are instantiated in full, which makes counterexamples real.
const SHORT_RANGE: i8 = 6;

impl Solver<'_> {
    pub(super) fn borders(&mut self, universal: &Universal, parts: &[TermId]) -> Vec<Vec<Border>> {
        let mut borders: Vec<Vec<Border>> =
            universal.variables.iter().map(|_| Vec::new()).collect();
        for &part in parts {
            if let Term::Binary(Operator::Equal | Operator::Less | Operator::AtMost, [a, b]) =
                self.terms[part]
                && self.terms.sort(a) == Sort::INT
                && let Some(gap) = self.open_polynomial(universal, a, b)
                && let Some((position, border)) = self.border(universal, &gap)
            {
                borders[position].push(border);
            }
        }
        borders
    }

    /// Solves `gap = 0`, if one variable occurs in it, and only to the first power.
    fn border(&mut self, universal: &Universal, gap: &Linear) -> Option<(usize, Border)> {
        let (mut dividend, mut divisor, mut found) = (gap.negated(), Linear::default(), None);
        for (monomial, coefficient) in &gap.parts {
            let variable =
                |factor: Node| universal.position(self.terms.as_variable(self.nodes[factor].term)?);
            let factors = self.arithmetic.factors(*monomial).iter().copied();
            let (open, ground): (Vec<_>, Vec<_>) =
                factors.partition(|&factor| variable(factor).is_some());
            match open[..] {
                [] => continue,
                [factor] if *found.get_or_insert(variable(factor)?) == variable(factor)? => {}
                _ => return None,
            }
            dividend = dividend.plus(&Linear::part(*monomial), coefficient.clone());
            let cofactor = if ground.is_empty() {
                Linear::number(IBig::ONE)
            } else {
                Linear::part(self.arithmetic.monomial(&ground))
            };
            divisor = divisor.plus(&cofactor, coefficient.clone());
        }
        if divisor.parts.first().map_or(&divisor.constant, |(_, c)| c) < &IBig::ZERO {
            (dividend, divisor) = (dividend.negated(), divisor.negated());
        }
        Some((found?, Border { dividend, divisor }))
    }

    pub fn guesses(
        &mut self,
        relevant: &Relevant,
        graphs: &Graphs,
        formulas: &[Atom],
    ) -> Vec<Candidate> {
        let mut known = relevant.nodes.clone();
        known
            .sort_by_key(|&node| (self.nodes[node].generation, !self.congruence.is_argument(node)));
        let mut candidates = Vec::new();
        for formula in formulas {
            let universal = Rc::clone(&self.quantifiers.active[formula]);
            if self.quantifiers.rules.iter().any(|(_, rule)| rule == formula) {
                continue;
            }
            let width = (MOST_TUPLES as f64).powf(1.0 / universal.variables.len() as f64) as usize;
            let domains: Vec<_> = (0..universal.variables.len())
                .map(|position| self.domain(&universal, position, &known, width.clamp(2, 60)))
                .collect();
            let mut instances = Instances::new(self, graphs, &universal);
            let is_recursive = universal.patterns.iter().any(|it| matches!(self.terms[it.term], Term::Apply(function, _) if self.terms[function].recursive));
            let mut blind = 0;
            for tuple in tuples(&domains).take(MOST_TUPLES) {
                let at_borders = tuple.iter().filter(|(_, is_border)| *is_border).count();
                // A function's value at an argument or a border is often one unfolding away from a known one.
                let is_argument = |it: &Binding| {
                    it.generation == 0
                        && self
                            .node_of
                            .get(&it.term)
                            .is_some_and(|&it| self.congruence.is_argument(it))
                };
                let is_near = is_recursive
                    && tuple.iter().all(|(it, is_border)| *is_border || is_argument(it));
                let is_apt = universal.triggers.is_empty() || at_borders == tuple.len() || is_near;
                let bindings: Vec<_> =
                    tuple.into_iter().map(|(binding, _)| binding.clone()).collect();
                match instances.candidate(self, &bindings, 2) {
                    Some(candidate) if candidate.conflicting => candidates.push(candidate),
                    Some(candidate) if is_apt && blind < MOST_BLIND_GUESSES => {
                        blind += 1;
                        let surcharge = u32::from(!universal.triggers.is_empty());
                        candidates
                            .push(Candidate { cost: candidate.cost + surcharge, ..candidate });
                    }
                    _ => {}
                }
            }
        }
        candidates
    }

    /// Values to try for a variable, distinct in the model, each with whether a border gave it.
    fn domain(
        &mut self,
        universal: &Universal,
        position: usize,
        known: &[Node],
        width: usize,
    ) -> Vec<(Binding, bool)> {
        let sort = self.terms[universal.variables[position]].sort;
        let borders = &universal.borders[position];
        let mut domain = Vec::new();
        for offset in [0, -1, 1] {
            domain.extend(
                borders.iter().filter_map(|border| Some((self.near_border(border, offset)?, true))),
            );
        }
        let of_sort = known.iter().filter(|&&node| self.terms.sort(self.nodes[node].term) == sort);
        domain
            .extend(of_sort.take(4 * width).map(|&node| (self.binding(node), sort == Sort::BOOL)));
        for offset in 2..SHORT_RANGE {
            domain.extend(
                borders.first().and_then(|border| {
                    Some((self.near_border(border, offset)?, borders.len() > 1))
                }),
            );
        }
        let constant = |term, key| (Binding { term, key, generation: 0 }, borders.is_empty());
        match sort {
            Sort::INT => domain.push(constant(Terms::ZERO, Key::Integer(IBig::ZERO))),
            Sort::BOOL => domain.extend([
                constant(Terms::TRUE, Key::truth(true)),
                constant(Terms::FALSE, Key::truth(false)),
            ]),
            _ if !domain.is_empty() => {}
            _ => {
                let anything = if sort == Sort::OBJECT {
                    Terms::NULL
                } else {
                    self.terms.var(universal.variables[position])
                };
                domain.push(constant(anything, Key::Class(Node(u32::MAX))));
            }
        }
        let mut seen = FxHashSet::default();
        domain.retain(|(binding, _)| seen.insert(binding.key.clone()));
        domain.truncate(width);
        // A lone variable between two numbers can be tried at every value.
        let ends = borders.iter().filter(|it| it.divisor.as_number().is_some_and(IBig::is_one));
        let ends: Vec<_> =
            ends.filter_map(|it| i64::try_from(it.dividend.as_number()?).ok()).collect();
        if let (Some(&low), Some(&high), 1) =
            (ends.iter().min(), ends.iter().max(), universal.variables.len())
        {
            let numeral = |value: i64| {
                (
                    Binding {
                        term: self.terms.int(value),
                        key: Key::Integer(value.into()),
                        generation: 0,
                    },
                    false,
                )
            };
            domain.extend((low..high).take(MOST_TUPLES).map(numeral));
        }
        domain
    }

    fn near_border(
        &mut self,
        Border { dividend, divisor }: &Border,
        offset: i8,
    ) -> Option<Binding> {
        let factors = dividend.unknowns().flat_map(|monomial| self.arithmetic.factors(monomial));
        let generation = factors.map(|&node| self.nodes[node].generation).max().unwrap_or(0);
        let dividend = dividend.plus(divisor, offset);
        if let Some(exact) = divisor.as_number().and_then(|divisor| dividend.divided(divisor)) {
            return Some(self.polynomial_binding(&exact, generation));
        }
        let [a, b] = [&dividend, divisor].map(|linear| self.arithmetic.value(linear).floor());
        let key = Key::Integer(calculate(Operator::Div, &a, &b)?);
        let [a, b] = [&dividend, divisor].map(|linear| self.term_of(linear));
        Some(Binding { term: self.terms.binary(Operator::Div, a, b), key, generation })
    }
}

/// All tuples with one element from each list.
fn tuples<T>(lists: &[Vec<T>]) -> impl Iterator<Item = Vec<&T>> {
    let count = lists.iter().fold(1, |count: usize, list| count.saturating_mul(list.len()));
    (0..count).map(move |mut code| {
        let digit = |list: &'_ Vec<T>| {
            let position = code % list.len();
            code /= list.len();
            position
        };
        lists.iter().map(digit).zip(lists).map(|(position, list)| &list[position]).collect()
    })
}
