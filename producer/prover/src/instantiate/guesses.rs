//! Instances where no trigger matches: from the formula's own comparisons, and from the model.
//!
//! `forall k :: lo ≤ k < hi ⟹ p(k)` changes at the *borders* `lo` and `hi`, so it is tried at and
//! around them, and then at the known terms. A guess that is false in the model is always proposed.
//! Of those about which the model says nothing, only a few are.

use super::candidates::{Binding, Candidates, History};
use super::goal::{at_terms, goal_terms};
use super::solving::{self, Combination, Gap};
use super::{Repair, Universal};
use crate::engine::{Engine, Node, arithmetic::Linear};
use crate::theories::{Proposal, Proposals, Round};
use crate::tuning::{GUESS_WEIGHT, MOST_BLIND_GUESSES, MOST_TUPLES, SHORT_RANGE, WIDEST_DOMAIN};
use crate::valuation::Element;
use dashu_int::IBig;
use hoarstone_format::{Operator, Sort, Term, TermId};
use hoarstone_terms::{Terms, calculate};
use rustc_hash::FxHashSet;

/// The value `dividend div divisor` of a variable, at which a comparison changes its truth.
pub struct Border {
    pub dividend: Linear,
    pub divisor: Linear,
}

impl Universal {
    /// Fills in the gaps, the borders and the combinations, from the comparisons among the open subterms.
    pub fn find_borders(&mut self, engine: &mut Engine, parts: &[TermId]) {
        self.borders.resize_with(self.variables.len(), Vec::new);
        for &part in parts {
            if let Term::Binary(
                relation @ (Operator::Equal | Operator::Less | Operator::AtMost),
                [a, b],
            ) = engine.terms[part]
                && engine.terms.sort(a) == Sort::INT
                && let Some(form) = self.polynomial(engine, a, b)
            {
                let gap = Gap { form, is_equation: relation == Operator::Equal };
                if let Some((position, border)) = self.border(engine, &gap) {
                    self.borders[position].push(border);
                }
                let is_symbolic =
                    |it: &Combination| it.factors.iter().all(|it| it.as_number().is_none());
                let combination = gap.is_equation.then(|| self.combination(engine, &gap)).flatten();
                self.combinations.extend(combination.filter(is_symbolic));
                self.gaps.push(gap);
            }
        }
    }

    /// Solves `gap = 0`, if one variable occurs in it, and only to the first power.
    pub fn border(&self, engine: &mut Engine, gap: &Gap) -> Option<(usize, Border)> {
        let Combination { sum: mut dividend, factors } = self.combination(engine, gap)?;
        let mut occurring =
            factors.into_iter().enumerate().filter(|(_, it)| *it != Linear::default());
        let (position, mut divisor) = occurring.next().filter(|_| occurring.next().is_none())?;
        if divisor.parts.first().map_or(&divisor.constant, |(_, c)| c) < &IBig::ZERO {
            (dividend, divisor) = (dividend.negated(), divisor.negated());
        }
        Some((position, Border { dividend, divisor }))
    }
}

pub fn guesses<'a>(
    engine: &mut Engine,
    round: &Round,
    history: &History,
    universals: impl Iterator<Item = &'a Universal>,
) -> Proposals<Repair> {
    let mut known = round.relevant.nodes.clone();
    known.sort_by_key(|&node| (engine[node].generation, !engine.congruence().is_argument(node)));
    let mut proposals = Vec::new();
    let own = goal_terms(engine, &round.relevant);
    for universal in universals {
        proposals.extend(solving::solve(engine, round, history, universal));
        if !universal.triggers.is_empty() {
            let blind =
                at_terms(engine, round, history, universal, &own).filter(|it| !it.is_urgent);
            proposals.extend(
                blind.take(MOST_BLIND_GUESSES).map(|it| Proposal { cost: it.cost + 1, ..it }),
            );
        }
        let width = (MOST_TUPLES as f64).powf(1.0 / universal.variables.len() as f64) as usize;
        let domains: Vec<_> = (0..universal.variables.len())
            .map(|position| {
                domain(engine, universal, position, &known, width.clamp(2, WIDEST_DOMAIN))
            })
            .collect();
        let mut candidates = Candidates::new(engine, round, history, universal);
        let is_recursive = universal.patterns.iter().any(
            |it| matches!(engine.terms[it.term], Term::Apply(f, _) if engine.terms[f].recursive),
        );
        let mut blind = 0;
        for tuple in tuples(&domains).take(MOST_TUPLES) {
            let at_borders = tuple.iter().filter(|(_, is_border)| *is_border).count();
            // A function's value at an argument or a border is often one unfolding away from a known one.
            let is_argument = |it: &Binding| {
                it.generation == 0
                    && engine
                        .find_node(it.term)
                        .is_some_and(|it| engine.congruence().is_argument(it))
            };
            let is_near =
                is_recursive && tuple.iter().all(|(it, is_border)| *is_border || is_argument(it));
            let is_apt = universal.triggers.is_empty() || at_borders == tuple.len() || is_near;
            let bindings: Vec<_> = tuple.into_iter().map(|(binding, _)| binding.clone()).collect();
            match candidates.propose(engine, &bindings, GUESS_WEIGHT) {
                Some(proposal) if proposal.is_urgent => proposals.push(proposal),
                Some(proposal) if is_apt && blind < MOST_BLIND_GUESSES => {
                    blind += 1;
                    let surcharge = u32::from(!universal.triggers.is_empty());
                    proposals.push(Proposal { cost: proposal.cost + surcharge, ..proposal });
                }
                _ => {}
            }
        }
    }
    proposals
}

/// Values to try for a variable, distinct in the model, each with whether a border gave it.
fn domain(
    engine: &mut Engine,
    universal: &Universal,
    position: usize,
    known: &[Node],
    width: usize,
) -> Vec<(Binding, bool)> {
    let sort = engine.terms[universal.variables[position]].sort;
    let borders = &universal.borders[position];
    let mut domain = Vec::new();
    for offset in [0, -1, 1] {
        domain.extend(
            borders.iter().filter_map(|border| Some((near_border(engine, border, offset)?, true))),
        );
    }
    let of_sort = known.iter().filter(|&&node| engine.sort(node) == sort);
    domain.extend(
        of_sort.take(4 * width).map(|&node| (Binding::of_node(engine, node), sort == Sort::BOOL)),
    );
    for offset in 2..SHORT_RANGE {
        domain.extend(
            borders
                .first()
                .and_then(|border| Some((near_border(engine, border, offset)?, borders.len() > 1))),
        );
    }
    let constant = |term, value| (Binding { term, value, generation: 0 }, borders.is_empty());
    match sort {
        Sort::INT => domain.push(constant(Terms::ZERO, Element::Integer(IBig::ZERO))),
        Sort::BOOL => domain.extend([
            constant(Terms::TRUE, Element::truth(true)),
            constant(Terms::FALSE, Element::truth(false)),
        ]),
        _ if !domain.is_empty() => {}
        _ => {
            let anything = if sort == Sort::OBJECT {
                Terms::NULL
            } else {
                engine.terms.var(universal.variables[position])
            };
            domain.push(constant(anything, Element::Class(Node(u32::MAX))));
        }
    }
    let mut seen = FxHashSet::default();
    domain.retain(|(binding, _)| seen.insert(binding.value.clone()));
    domain.truncate(width);
    // A lone variable between two numbers can be tried at every value.
    let ends = borders.iter().filter(|it| it.divisor.as_number().is_some_and(IBig::is_one));
    let ends: Vec<_> = ends.filter_map(|it| i64::try_from(it.dividend.as_number()?).ok()).collect();
    if let (Some(&low), Some(&high), 1) =
        (ends.iter().min(), ends.iter().max(), universal.variables.len())
    {
        let numeral = |value: i64| {
            (
                Binding {
                    term: engine.terms.int(value),
                    value: Element::Integer(value.into()),
                    generation: 0,
                },
                false,
            )
        };
        domain.extend((low..high).take(MOST_TUPLES).map(numeral));
    }
    domain
}

/// The value of a border, moved by an offset.
pub fn near_border(
    engine: &mut Engine,
    Border { dividend, divisor }: &Border,
    offset: i8,
) -> Option<Binding> {
    let factors = dividend.unknowns().flat_map(|monomial| engine.arithmetic().factors(monomial));
    let generation = factors.map(|&node| engine[node].generation).max().unwrap_or(0);
    let dividend = dividend.plus(divisor, offset);
    if let Some(exact) = divisor.as_number().and_then(|divisor| dividend.divided(divisor)) {
        return Some(Binding::of_polynomial(engine, &exact, generation));
    }
    let [a, b] = [&dividend, divisor].map(|linear| engine.arithmetic().value(linear).floor());
    let value = Element::Integer(calculate(Operator::Div, &a, &b)?);
    let [a, b] = [&dividend, divisor].map(|linear| engine.term_of(linear));
    Some(Binding { term: engine.terms.binary(Operator::Div, a, b), value, generation })
}

/// All tuples with one element from each list.
pub fn tuples<T>(lists: &[Vec<T>]) -> impl Iterator<Item = Vec<&T>> {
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
