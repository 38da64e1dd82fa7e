//! Polynomial identities modulo known equations: which multiples of them the simplex needs.
//!
//! Reducing by an equation `p = 0` with the monomial `m` asks for the lemma `p = 0 → p * m = 0`.
//! Everything else about the reduction is linear, so the simplex finds it again. Given
//! `x = y + 1`, reducing `x * z` asks for `(x - y - 1) * z = 0`, and so ties `x * z` to `y * z` and `z`.

use crate::engine::Node;
use crate::engine::arithmetic::{Factors, divided, gcd, joined};
use crate::tuning::{
    LARGEST_POLYNOMIAL, LONGEST_REDUCTION, MOST_BASIS_BITS, MOST_BASIS_MULTIPLES, MOST_BASIS_RULES,
};
use dashu_int::{IBig, ops::Abs, ops::BitTest};
use std::collections::{BTreeMap, VecDeque};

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

    pub fn monomial(factors: &[Node]) -> Polynomial {
        let mut polynomial = Polynomial::default();
        polynomial.add(factors.into(), IBig::ONE);
        polynomial
    }

    /// `self + scale * other`.
    pub fn plus(&self, scale: impl Into<IBig>, other: &Polynomial) -> Polynomial {
        let mut sum = self.clone();
        sum.add_multiple(&scale.into(), &Factors::new(), other);
        sum
    }

    pub fn shifted(&self, by: impl Into<IBig>) -> Polynomial {
        self.plus(by, &Polynomial::monomial(&[]))
    }

    pub fn degree(&self) -> usize {
        self.0.last_key_value().map_or(0, |((degree, _), _)| *degree)
    }

    pub fn coefficient(&self, factors: &Factors) -> IBig {
        self.0.get(&(factors.len(), factors.clone())).cloned().unwrap_or_default()
    }

    /// A quotient and a rest, in which the divisor's leading summand divides no summand.
    pub fn divided_by(&self, divisor: &Polynomial) -> (Polynomial, Polynomial) {
        let (mut quotient, mut rest) = (Polynomial::default(), self.clone());
        let Some((lead, scale)) = divisor.summands().next_back() else { return (quotient, rest) };
        for _ in 0..LONGEST_REDUCTION {
            let mut multiples = rest.summands().rev().filter(|(_, it)| (*it % scale).is_zero());
            let next = multiples.find_map(|(it, own)| Some((divided(it, lead)?, own / scale)));
            drop(multiples);
            let Some((monomial, coefficient)) = next else { break };
            rest.add_multiple(&-&coefficient, &monomial, divisor);
            quotient.add(monomial, coefficient);
        }
        (quotient, rest)
    }

    pub fn nodes(&self) -> Vec<Node> {
        self.summands().flat_map(|(factors, _)| factors.iter().copied()).collect()
    }

    /// What a factor is multiplied by, up to a positive constant.
    pub fn cofactor(&self, factor: Node) -> Polynomial {
        let mut cofactor = Polynomial::default();
        for (factors, coefficient) in self.summands() {
            divided(factors, &[factor])
                .into_iter()
                .for_each(|rest| cofactor.add(rest, coefficient.clone()));
        }
        cofactor.primitive()
    }

    /// Divided by the common divisor of its coefficients.
    pub fn primitive(mut self) -> Polynomial {
        let content = gcd(self.0.values());
        self.0.values_mut().for_each(|coefficient| *coefficient /= &content);
        self
    }

    /// The nodes that the equation `self = 0` gives as polynomials of the others.
    fn defined(&self) -> impl Iterator<Item = Node> {
        let nodes = self.nodes();
        let units = self.summands().filter(|(factors, c)| factors.len() == 1 && c.abs().is_one());
        units
            .map(|(factors, _)| factors[0])
            .filter(move |node| nodes.iter().filter(|it| *it == node).count() == 1)
    }

    pub fn is_large(&self) -> bool {
        self.0.len() > LARGEST_POLYNOMIAL || self.0.values().any(|c| c.bit_len() > MOST_BASIS_BITS)
    }
}

/// An equation, and the monomial that it replaces.
#[derive(Clone)]
pub struct Rule {
    pub equation: Polynomial,
    lead: Factors,
}

impl Rule {
    /// The node that it replaces, if it is not a product and has the coefficient 1 or -1.
    pub fn solved_for(&self) -> Option<Node> {
        (self.lead.len() == 1 && self.coefficient().abs().is_one()).then(|| self.lead[0])
    }

    fn coefficient(&self) -> &IBig {
        &self.equation.0[&(self.lead.len(), self.lead.clone())]
    }
}

/// Which monomial an equation replaces.
#[derive(Clone, Copy)]
pub enum Orientation<'a> {
    /// A node that it defines, the one of the highest priority; else as below, without overlaps.
    Substitution(&'a dyn Fn(Node) -> u8),
    /// The one of the highest degree. Overlaps between rules are followed up to this degree.
    Degree(usize),
}

#[derive(Default)]
pub struct Basis {
    pub rules: Vec<Rule>,
    /// The equations and monomials whose products the reductions used.
    pub multiples: Vec<(Polynomial, Factors)>,
    pub steps: u64,
}

impl Basis {
    pub fn new(equations: Vec<Polynomial>, orientation: Orientation) -> Basis {
        let (mut basis, mut pending) = (Basis::default(), VecDeque::from(equations));
        for _ in 0..4 * MOST_BASIS_RULES {
            let Some(equation) = pending.pop_front() else { break };
            let equation = basis.reduce(equation).primitive();
            let (defined, overlaps_up_to) = match orientation {
                Orientation::Substitution(priority) => {
                    (equation.defined().max_by_key(|&it| priority(it)), 0)
                }
                Orientation::Degree(degree) => (None, degree),
            };
            let highest = equation.summands().next_back().map(|(factors, _)| factors.clone());
            let lead =
                defined.map(|node| Factors::from_slice(&[node])).or(highest).unwrap_or_default();
            if lead.is_empty() || equation.is_large() || basis.rules.len() >= MOST_BASIS_RULES {
                continue;
            }
            let outdated = basis.rules.extract_if(.., |old| divided(&old.lead, &lead).is_some());
            outdated.for_each(|old| pending.push_front(old.equation));
            let rule = Rule { equation, lead };
            for position in 0..basis.rules.len() {
                pending.extend(basis.overlap(&rule, position, overlaps_up_to));
            }
            basis.rules.push(rule);
        }
        basis
    }

    /// The combination of a new rule and an old one in which their leading monomials cancel.
    fn overlap(&mut self, new: &Rule, position: usize, degree: usize) -> Option<Polynomial> {
        let old = &self.rules[position];
        let for_new = new
            .lead
            .iter()
            .fold(old.lead.clone(), |rest, &it| divided(&rest, &[it]).unwrap_or(rest));
        if for_new.len() == old.lead.len() || new.lead.len() + for_new.len() > degree {
            return None;
        }
        let for_old = divided(&joined(&new.lead, &for_new), &old.lead)?;
        let mut overlap = Polynomial::default();
        overlap.add_multiple(old.coefficient(), &for_new, &new.equation);
        overlap.add_multiple(&-new.coefficient(), &for_old, &old.equation);
        self.multiples.extend([(new.equation.clone(), for_new), (old.equation.clone(), for_old)]);
        Some(overlap)
    }

    /// A positive multiple of the polynomial, modulo the equations.
    pub fn reduce(&mut self, mut polynomial: Polynomial) -> Polynomial {
        for _ in 0..LONGEST_REDUCTION {
            self.steps += (polynomial.0.len() * (4 + self.rules.len() / 2)) as u64;
            let reducible = polynomial.summands().rev().find_map(|(factors, coefficient)| {
                self.rules
                    .iter()
                    .find_map(|rule| Some((rule, divided(factors, &rule.lead)?, -coefficient)))
            });
            let has_room = !polynomial.is_large() && self.multiples.len() < MOST_BASIS_MULTIPLES;
            let Some((rule, monomial, coefficient)) = reducible.filter(|_| has_room) else { break };
            polynomial.0.values_mut().for_each(|own| *own *= rule.coefficient().abs());
            polynomial.add_multiple(
                &(coefficient * rule.coefficient().signum()),
                &monomial,
                &rule.equation,
            );
            let multiple = (rule.equation.clone(), monomial);
            if !multiple.1.is_empty() && !self.multiples.contains(&multiple) {
                self.multiples.push(multiple);
            }
        }
        polynomial
    }
}
