//! Polynomial identities modulo known equations: which multiples of them the simplex needs.
//!
//! Reducing by an equation `p = 0` with the monomial `m` asks for the lemma `p = 0 → p * m = 0`.
//! Everything else about the reduction is linear, so the simplex finds it again.

use super::{Factors, divided, joined, linear::gcd};
use dashu_int::{IBig, ops::BitTest};
use std::collections::{BTreeMap, VecDeque};

const MOST_RULES: usize = 40;
const MOST_MULTIPLES: usize = 300;
const LARGEST_POLYNOMIAL: usize = 60;

/// Keyed by degree first, so that the last entry leads.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Polynomial(pub BTreeMap<(usize, Factors), IBig>);

impl Polynomial {
    pub fn add(&mut self, factors: Factors, coefficient: IBig) {
        let key = (factors.len(), factors);
        let sum = self.0.remove(&key).unwrap_or_default() + coefficient;
        if !sum.is_zero() {
            self.0.insert(key, sum);
        }
    }

    pub fn summands(&self) -> impl DoubleEndedIterator<Item = (&Factors, &IBig)> {
        self.0.iter().map(|((_, factors), coefficient)| (factors, coefficient))
    }

    pub fn add_multiple(&mut self, scale: &IBig, monomial: &Factors, other: &Polynomial) {
        other.summands().for_each(|(factors, c)| self.add(joined(factors, monomial), c * scale));
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let mut product = Polynomial::default();
        self.summands().for_each(|(factors, c)| product.add_multiple(c, factors, other));
        product
    }

    fn leading(&self) -> Option<(&Factors, &IBig)> {
        self.summands().next_back()
    }

    fn is_large(&self) -> bool {
        self.0.len() > LARGEST_POLYNOMIAL || self.0.values().any(|c| c.bit_len() > 512)
    }
}

#[derive(Default)]
pub struct Basis {
    /// Equations, none of whose leading monomials divides another's.
    pub rules: Vec<Polynomial>,
    /// The equations and monomials whose products the reductions used.
    pub multiples: Vec<(Polynomial, Factors)>,
    pub steps: u64,
}

impl Basis {
    /// Overlaps of leading monomials are followed up to the given degree.
    pub fn new(equations: Vec<Polynomial>, overlaps_up_to: usize) -> Basis {
        let (mut basis, mut pending) = (Basis::default(), VecDeque::from(equations));
        for _ in 0..4 * MOST_RULES {
            let Some(equation) = pending.pop_front() else { break };
            let mut rule = basis.reduce(equation);
            let Some((lead, coefficient)) = rule.leading().filter(|(lead, _)| !lead.is_empty())
            else {
                continue;
            };
            let (lead, content) = (lead.clone(), coefficient.signum() * gcd(rule.0.values()));
            rule.0.values_mut().for_each(|coefficient| *coefficient /= &content);
            if rule.is_large() || basis.rules.len() >= MOST_RULES {
                continue;
            }
            let outdated = |old: &mut Polynomial| {
                old.leading().is_some_and(|(its, _)| divided(its, &lead).is_some())
            };
            basis.rules.extract_if(.., outdated).for_each(|old| pending.push_front(old));
            for old in basis.rules.clone() {
                pending.extend(basis.overlap(&rule, &old, overlaps_up_to));
            }
            basis.rules.push(rule);
        }
        basis
    }

    /// The combination of two rules in which their leading monomials cancel.
    fn overlap(&mut self, a: &Polynomial, b: &Polynomial, degree: usize) -> Option<Polynomial> {
        let ((lead_a, c), (lead_b, d)) = (a.leading()?, b.leading()?);
        let mut for_a = lead_b.clone();
        for &factor in lead_a {
            for_a = divided(&for_a, &[factor]).unwrap_or(for_a);
        }
        if for_a.len() == lead_b.len() || lead_a.len() + for_a.len() > degree {
            return None;
        }
        let for_b = divided(&joined(lead_a, &for_a), lead_b)?;
        let mut overlap = Polynomial::default();
        overlap.add_multiple(d, &for_a, a);
        overlap.add_multiple(&-c, &for_b, b);
        self.multiples.extend([(a.clone(), for_a), (b.clone(), for_b)]);
        Some(overlap)
    }

    pub fn reduce(&mut self, mut polynomial: Polynomial) -> Polynomial {
        while !polynomial.is_large() && self.multiples.len() < MOST_MULTIPLES {
            self.steps += (polynomial.0.len() * (4 + self.rules.len() / 4)) as u64;
            let reducible = polynomial.summands().rev().find_map(|(factors, coefficient)| {
                self.rules.iter().find_map(|rule| {
                    let (lead, scale) = rule.leading()?;
                    Some((rule, divided(factors, lead)?, scale, -coefficient))
                })
            });
            let Some((rule, monomial, scale, coefficient)) = reducible else { break };
            polynomial.0.values_mut().for_each(|own| *own *= scale);
            polynomial.add_multiple(&coefficient, &monomial, rule);
            if !monomial.is_empty() {
                self.multiples.push((rule.clone(), monomial));
            }
        }
        polynomial
    }
}
