//! Integer arithmetic. Every monomial is an unknown of the simplex, and every atom bounds one.

mod atoms;
mod cuts;
mod groebner;
mod polynomials;
mod product_methods;
mod product_search;
mod products;
mod rational;
mod simplex;

pub use atoms::Comparison;
pub use simplex::{Side, Summand, Unknown};

use crate::{congruence::Node, sat::Atom};
use dashu_int::IBig;
use hoarstone_format::TermId;
use rational::Rational;
use rustc_hash::{FxHashMap, FxHashSet};
use simplex::Simplex;
use smallvec::SmallVec;

/// A polynomial, as a linear form over monomials.
pub type Linear = hoarstone_terms::Linear<Unknown>;

/// Integer nodes in ascending order, with repeats.
pub type Factors = SmallVec<[Node; 3]>;

#[derive(Default)]
pub struct Arithmetic {
    pub simplex: Simplex,
    /// The first argument with each polynomial.
    pub arguments: FxHashMap<Linear, Node>,
    /// The factors of each unknown that is a monomial.
    factors: Vec<Factors>,
    monomials: FxHashMap<Factors, Unknown>,
    slacks: FxHashMap<Vec<(Unknown, IBig)>, Unknown>,
    /// The atoms that bound each unknown.
    atoms: Vec<Vec<Atom>>,
    /// Each product's polynomial and nesting; none if it is too large to multiply out.
    products: FxHashMap<TermId, Option<(Linear, u32)>>,
    /// The factors of the products of sums, as the problem has them.
    written: Vec<[Linear; 2]>,
    /// The pairs of factors about which a lemma has been added, and whether it is an equation.
    multiplied: FxHashSet<(Linear, Linear, bool)>,
    /// The factors whose remainder by a number has been asked for.
    residues: FxHashSet<(Node, u8)>,
}

impl Arithmetic {
    pub fn monomial(&mut self, factors: &[Node]) -> Unknown {
        self.monomials.get(factors).copied().unwrap_or_else(|| {
            let value = Rational::from(&self.product_of_factors(factors).floor());
            let unknown = self.simplex.add_unknown(value);
            self.make_room(unknown);
            self.factors[unknown] = factors.into();
            self.monomials.insert(factors.into(), unknown);
            unknown
        })
    }

    /// The unknown that equals a sum of monomials.
    fn slack(&mut self, sum: Vec<(Unknown, IBig)>) -> Unknown {
        if let [(only, _)] = sum[..] {
            return only;
        }
        self.slacks.get(&sum).copied().unwrap_or_else(|| {
            let unknown = self.simplex.add_slack(sum.clone());
            self.make_room(unknown);
            self.slacks.insert(sum, unknown);
            unknown
        })
    }

    fn make_room(&mut self, unknown: Unknown) {
        self.factors.resize(unknown.0 as usize + 1, Factors::new());
        self.atoms.resize(unknown.0 as usize + 1, Vec::new());
    }

    pub fn factors(&self, monomial: Unknown) -> &[Node] {
        &self.factors[monomial]
    }

    /// An unknown as a sum of monomials.
    pub fn definition(&self, unknown: Unknown) -> Linear {
        match self.simplex.definition(unknown) {
            [] => Linear::part(unknown),
            sum => Linear { parts: sum.to_vec(), constant: IBig::ZERO },
        }
    }

    pub fn value(&self, linear: &Linear) -> Rational {
        &self.simplex.evaluate(&linear.parts) + &Rational::from(&linear.constant)
    }

    /// What a monomial would be worth if it were really the product of its factors.
    fn product_of_factors(&self, factors: &[Node]) -> Rational {
        let value =
            |&factor: &Node| self.monomials.get(&[factor][..]).map(|&x| self.simplex.value(x));
        factors
            .iter()
            .map(value)
            .try_fold(Rational::ONE, |product, x| Some(&product * &x?))
            .unwrap_or_default()
    }

    /// Keeps the factors of a product of sums, unless a lemma has made it.
    fn note_product(&mut self, left: &Linear, right: &Linear) {
        let is_lemma = |kind| self.multiplied.contains(&(left.clone(), right.clone(), kind));
        let has_sum = left.parts.len() + right.parts.len() > 2;
        if has_sum && !is_lemma(false) && !is_lemma(true) {
            self.written.push([left.clone(), right.clone()]);
        }
    }

    pub fn times(&mut self, left: &Linear, right: &Linear) -> Linear {
        let mut sum = Vec::new();
        for (m, c) in &left.parts {
            for (n, d) in &right.parts {
                let factors = joined(&self.factors[*m], &self.factors[*n]);
                sum.push((self.monomial(&factors), c * d));
            }
        }
        let mut product = Linear::collect(sum, -&left.constant * &right.constant);
        product = product.plus(left, right.constant.clone());
        product.plus(right, left.constant.clone())
    }
}

fn joined(left: &[Node], right: &[Node]) -> Factors {
    let mut factors: Factors = left.iter().chain(right).copied().collect();
    factors.sort_unstable();
    factors
}

/// The factors that remain when `divisor` is taken out, if it divides them.
fn divided(factors: &[Node], divisor: &[Node]) -> Option<Factors> {
    let mut rest = Factors::from_slice(factors);
    for factor in divisor {
        rest.remove(rest.iter().position(|other| other == factor)?);
    }
    Some(rest)
}

fn gcd<'a>(numbers: impl Iterator<Item = &'a IBig>) -> IBig {
    numbers.fold(IBig::ZERO, |all, next| hoarstone_terms::gcd(&all, next))
}
