//! Linear arithmetic over the rationals, for the inner loop of the search.
//!
//! Every monomial is an unknown of the simplex. So in `x * y + f(z) ≤ 3` the unknowns are `x * y` and
//! `f(z)`, and a third, *slack* unknown stands for their sum, which the atom bounds. That values
//! are whole, and that `x * y` is the product of `x` and `y`, is left to two of the theories.

mod bounds;
mod excerpt;
mod rational;
mod simplex;

pub use bounds::{Comparison, farkas_clause};
pub use rational::Rational;
pub use simplex::{Side, Simplex, Summand, Unknown};

use super::Node;
use crate::sat::Atom;
use dashu_int::IBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A polynomial, as a linear form over monomials.
pub type Linear = hoarstone_terms::Linear<Unknown>;

/// Integer nodes in ascending order, with repeats.
pub type Factors = SmallVec<[Node; 3]>;

#[derive(Default)]
pub struct Arithmetic {
    simplex: Simplex,
    /// The first argument with each polynomial.
    arguments: FxHashMap<Linear, Node>,
    /// The factors of each unknown that is a monomial.
    factors: Vec<Factors>,
    monomials: FxHashMap<Factors, Unknown>,
    slacks: FxHashMap<Vec<(Unknown, IBig)>, Unknown>,
    /// The slack unknowns that hold each monomial.
    sums: Vec<Vec<Unknown>>,
    /// The atoms that bound each unknown.
    atoms: Vec<Vec<Atom>>,
    /// What each atom says, if it compares integers.
    comparisons: Vec<Option<Comparison>>,
    /// Those of propagating bounds, and of excerpts.
    other_steps: u64,
}

impl Arithmetic {
    pub fn simplex(&self) -> &Simplex {
        &self.simplex
    }

    pub fn steps(&self) -> u64 {
        self.simplex.steps() + self.other_steps
    }

    pub fn clear_tableau(&mut self) {
        self.simplex.clear_tableau();
    }

    /// Tries to make an unknown whole by a small move that keeps all bounds.
    pub fn patch(&mut self, unknown: Unknown) -> bool {
        self.simplex.patch(unknown)
    }

    /// Notes that a node is an argument, and gives the first such node with its polynomial.
    pub fn note_argument(&mut self, polynomial: &Linear, node: Node) -> Node {
        *self.arguments.entry(polynomial.clone()).or_insert(node)
    }

    pub fn find_argument(&self, polynomial: &Linear) -> Option<Node> {
        self.arguments.get(polynomial).copied()
    }

    pub fn find_monomial(&self, factors: &[Node]) -> Option<Unknown> {
        self.monomials.get(factors).copied()
    }

    /// The unknown for a product of nodes, which is made if need be.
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
    pub fn slack(&mut self, sum: Vec<(Unknown, IBig)>) -> Unknown {
        if let [(only, _)] = sum[..] {
            return only;
        }
        self.slacks.get(&sum).copied().unwrap_or_else(|| {
            let unknown = self.simplex.add_slack(sum.clone());
            self.make_room(unknown);
            sum.iter().for_each(|&(monomial, _)| self.sums[monomial].push(unknown));
            self.slacks.insert(sum, unknown);
            unknown
        })
    }

    fn make_room(&mut self, unknown: Unknown) {
        self.factors.resize(unknown.0 as usize + 1, Factors::new());
        self.sums.resize(unknown.0 as usize + 1, Vec::new());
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
    pub fn product_of_factors(&self, factors: &[Node]) -> Rational {
        let value =
            |&factor: &Node| self.monomials.get(&[factor][..]).map(|&x| self.simplex.value(x));
        factors
            .iter()
            .map(value)
            .try_fold(Rational::ONE, |product, x| Some(&product * &x?))
            .unwrap_or_default()
    }

    /// Whether a monomial's value is not the product of its factors' values.
    pub fn is_wrong_product(&self, monomial: Unknown) -> bool {
        let factors = self.factors(monomial);
        factors.len() > 1 && self.simplex.value(monomial) != self.product_of_factors(factors)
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

/// The factors of the product of two monomials.
pub fn joined(left: &[Node], right: &[Node]) -> Factors {
    let mut factors: Factors = left.iter().chain(right).copied().collect();
    factors.sort_unstable();
    factors
}

/// The factors that remain when `divisor` is taken out, if it divides them.
pub fn divided(factors: &[Node], divisor: &[Node]) -> Option<Factors> {
    let mut rest = Factors::from_slice(factors);
    for factor in divisor {
        rest.remove(rest.iter().position(|other| other == factor)?);
    }
    Some(rest)
}

pub fn gcd<'a>(numbers: impl Iterator<Item = &'a IBig>) -> IBig {
    numbers.fold(IBig::ZERO, |all, next| hoarstone_terms::gcd(&all, next))
}
