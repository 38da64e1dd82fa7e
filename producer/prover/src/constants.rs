//! The values of terms without variables.

use hoarstone_format::{Operator, Operator::*, Term, TermId};
use hoarstone_terms::{IBig, Terms, calculate, compare};

/// Only shallow terms are folded, since a deep one may be a graph that is exponential as a tree.
const HIGHEST_CONSTANT: u32 = 12;

pub fn constant(terms: &Terms, term: TermId) -> Option<IBig> {
    match terms[term] {
        _ if terms.height(term) > HIGHEST_CONSTANT => None,
        Term::Number(number) => Some(terms[number].clone()),
        Term::Conditional([guard, a, b]) => {
            constant(terms, if truth(terms, guard)? { a } else { b })
        }
        Term::Binary(operator, [a, b]) => {
            calculate(operator, &constant(terms, a)?, &constant(terms, b)?)
        }
        _ => None,
    }
}

pub fn truth(terms: &Terms, formula: TermId) -> Option<bool> {
    match terms[formula] {
        _ if terms.height(formula) > HIGHEST_CONSTANT => None,
        Term::Boolean(value) => Some(value),
        Term::Not(inner) => Some(!truth(terms, inner)?),
        Term::Binary(operator @ (And | Or | Implies), [a, b]) => {
            connect(operator, truth(terms, a), || truth(terms, b))
        }
        Term::Binary(operator, [a, b]) => {
            compare(operator, &constant(terms, a)?, &constant(terms, b)?)
        }
        _ => None,
    }
}

/// A connective in three-valued logic.
pub fn connect(
    operator: Operator,
    left: Option<bool>,
    right: impl FnOnce() -> Option<bool>,
) -> Option<bool> {
    let (left, decisive) = (left.map(|value| value != (operator == Implies)), operator != And);
    if left == Some(decisive) {
        return left;
    }
    right().filter(|&value| value == decisive || left.is_some())
}
