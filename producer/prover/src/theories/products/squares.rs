//! Inequalities that hold because a polynomial is a sum of squares, found by completing squares.
//!
//! To refute `(a·c + b·d)² > (a² + b²)·(c² + d²)`, look at the right side less the left, which is
//! `a²d² - 2·abcd + b²c²`. Completing the square of `a·d` gives `(a·d - b·c)²` and leaves nothing.

use super::{Repair, groebner::Polynomial, search::Search};
use crate::engine::arithmetic::{Factors, Rational, divided, joined};
use crate::tuning::MOST_SQUARES;
use dashu_int::IBig;

impl Search<'_, '_> {
    /// For each constraint `0 ≤ p`, the squares that make up all products of `-p`, if some do.
    pub fn complete_squares(&mut self, constraints: &[Polynomial]) {
        for constraint in constraints {
            self.engine.spend(constraint.0.len() as u64);
            let Some(roots) = roots_of_squares(Polynomial::default().plus(-1, constraint)) else {
                continue;
            };
            self.engine.spend(roots.iter().map(|root| 8 * root.0.len().pow(2) as u64).sum());
            // The square of one monomial and a number is left to the signs and the tangents.
            if roots.iter().any(|root| root.summands().filter(|it| !it.0.is_empty()).count() > 1)
                && roots.iter().any(|root| self.value(&root.times(root)) < Rational::ZERO)
            {
                for root in &roots {
                    let root = self.linear(root);
                    self.propose_once(Repair::Square(root));
                }
            }
        }
    }
}

/// Polynomials whose squares, with positive weights, differ from `rest` only by a linear form.
fn roots_of_squares(mut rest: Polynomial) -> Option<Vec<Polynomial>> {
    let mut roots = Vec::new();
    while rest.summands().any(|(factors, _)| factors.len() > 1) {
        let is_positive = |&(_, coefficient): &(&Factors, &IBig)| *coefficient > IBig::ZERO;
        let as_square =
            |(factors, weight): (&Factors, &IBig)| Some((square_root(factors)?, weight.clone()));
        let (pivot, weight) = rest.summands().rev().filter(is_positive).find_map(as_square)?;
        // `4w·(w·v² + v·u) = (2w·v + u)² - u²`, where `u` has only monomials whose squares occur.
        let mut root = Polynomial::default();
        root.add(pivot.clone(), weight.clone());
        for (factors, coefficient) in rest.summands() {
            if let Some(other) = divided(factors, &pivot)
                && (other.is_empty() || rest.coefficient(&joined(&other, &other)) > IBig::ZERO)
            {
                root.add(other, coefficient.clone());
            }
        }
        rest =
            Polynomial::default().plus(4 * weight, &rest).plus(-1, &root.times(&root)).primitive();
        roots.push(root.primitive());
        (roots.len() <= MOST_SQUARES && !rest.is_large()).then_some(())?;
    }
    Some(roots)
}

fn square_root(factors: &Factors) -> Option<Factors> {
    let pairs =
        factors.chunks(2).map(|pair| (pair.len() == 2 && pair[0] == pair[1]).then_some(pair[0]));
    pairs.collect::<Option<Factors>>().filter(|root| !root.is_empty())
}
