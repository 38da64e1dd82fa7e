//! Arithmetic: the clause is assumed false, and multiples of what that says sum to `0 ≤ -c`.

use crate::rejection::{Check, require};
use crate::{limits::Limit, walk::Walker};
use hoarstone_format::{Operator::*, *};
use num_bigint::{BigInt, Sign};
use std::collections::BTreeMap;

/// Terms with their multipliers. Later terms are taken out first, so each is expanded once.
type Sum = BTreeMap<TermId, BigInt>;

/// A product, in ascending order, of terms that are no sum, difference, product or number.
type Monomial = Vec<TermId>;

type Polynomial = BTreeMap<Monomial, BigInt>;

pub fn refute(walker: &Walker, clause: &[Literal], multipliers: &[NumberId]) -> Check {
    let terms = walker.terms;
    require(clause.len() == multipliers.len(), "each literal must have one multiplier")?;
    let (mut sum, mut gap) = (Sum::new(), BigInt::ZERO);
    for (literal, &multiplier) in clause.iter().zip(multipliers) {
        let multiplier = terms.number(multiplier)?;
        // The negation of the literal is `low ≤ high`, `low < high` or `low = high`.
        let (low, relation, high) = match (&terms[literal.term()], literal.is_positive()) {
            (&Term::Binary(relation @ (Less | AtMost), [a, b]), false) => (a, relation, b),
            (&Term::Binary(Less, [a, b]), true) => (b, AtMost, a),
            (&Term::Binary(AtMost, [a, b]), true) => (b, Less, a),
            (&Term::Binary(Equal, [a, b]), false) if terms.sort(a) == Sort::INT => (a, Equal, b),
            _ => return Err("a literal must be an inequality or a negated integer equation".into()),
        };
        let keeps_order = relation == Equal || multiplier.sign() != Sign::Minus;
        require(keeps_order, "the multiplier of an inequality must not be negative")?;
        if relation == Less {
            gap += multiplier;
        }
        add(walker, &mut sum, high, multiplier.clone())?;
        add(walker, &mut sum, low, -multiplier)?;
    }
    // The hypotheses give `gap ≤ sum`, since integers that differ do so by at least 1.
    let mut sum = expand(walker, sum, 0)?;
    let constant = sum.remove(&Monomial::new()).unwrap_or_default();
    require(sum.is_empty(), "the variables must cancel")?;
    require(constant < gap, "the sum must be a contradiction")
}

fn expand(walker: &Walker, mut sum: Sum, nesting: usize) -> Check<Polynomial> {
    Limit::ProductNesting.admit(nesting)?;
    let (terms, mut polynomial) = (walker.terms, Polynomial::new());
    while let Some((term, scale)) = sum.pop_last() {
        let scaled = |number| times(walker, &scale, terms.number(number)?);
        match terms[term] {
            Term::Number(n) => add(walker, &mut polynomial, vec![], scaled(n)?)?,
            Term::Binary(operator @ (Add | Subtract), [a, b]) => {
                add(walker, &mut sum, a, scale.clone())?;
                add(walker, &mut sum, b, if operator == Add { scale } else { -scale })?;
            }
            Term::Binary(Multiply, [a, b]) => match (&terms[a], &terms[b]) {
                (&Term::Number(n), _) => add(walker, &mut sum, b, scaled(n)?)?,
                (_, &Term::Number(n)) => add(walker, &mut sum, a, scaled(n)?)?,
                _ => {
                    let deeper = nesting.strict_add(1);
                    let left = expand(walker, Sum::from([(a, scale)]), deeper)?;
                    let right = expand(walker, Sum::from([(b, 1.into())]), deeper)?;
                    multiply(walker, &left, &right, &mut polynomial)?;
                }
            },
            _ => add(walker, &mut polynomial, vec![term], scale)?,
        }
    }
    Ok(polynomial)
}

/// Adds the product of two polynomials to a third.
fn multiply(walker: &Walker, left: &Polynomial, right: &Polynomial, to: &mut Polynomial) -> Check {
    for (m, c) in left {
        for (n, d) in right {
            let degree = m.len().strict_add(n.len());
            Limit::Degree.admit(degree)?;
            walker.work.spend(degree.strict_add(8))?;
            let mut monomial = [&m[..], n].concat();
            monomial.sort_unstable();
            add(walker, to, monomial, times(walker, c, d)?)?;
        }
    }
    Ok(())
}

/// Adds to the coefficient of `key`, and drops it if that makes it zero.
fn add<K: Ord>(walker: &Walker, to: &mut BTreeMap<K, BigInt>, key: K, more: BigInt) -> Check {
    let coefficient = to.remove(&key).unwrap_or_default() + more;
    walker.work.spend(words(&coefficient).strict_mul(4))?;
    if coefficient != BigInt::ZERO {
        to.insert(key, coefficient);
    }
    Limit::Monomials.admit(to.len())
}

fn times(walker: &Walker, left: &BigInt, right: &BigInt) -> Check<BigInt> {
    Limit::CoefficientBits.admit(bits(left).saturating_add(bits(right)))?;
    walker.work.spend(words(left).strict_mul(words(right)))?;
    Ok(left * right)
}

fn bits(number: &BigInt) -> usize {
    number.bits().try_into().unwrap_or(usize::MAX)
}

fn words(number: &BigInt) -> usize {
    (bits(number) / 64).strict_add(1)
}
