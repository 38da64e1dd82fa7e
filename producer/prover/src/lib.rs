//! A proof-producing first-order prover for Hoarstone side conditions. It knows nothing of programs.
//!
//! A CDCL search, with congruence closure and simplex in its inner loop, looks for a model of the
//! hypotheses and the negated goal. Each model that it finds starts a round, which adds lemmas
//! that the model breaks: about arrays, integers, products, definitions and quantifiers.
//!
//! Nothing here depends on names or on the indices of terms, only on their structure.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

/// Defines a `u32` index, and indexing of vectors by it.
macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;

            #[inline]
            fn index(&self, index: $name) -> &T {
                &self[index.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, index: $name) -> &mut T {
                &mut self[index.0 as usize]
            }
        }
    };
}

mod arithmetic;
mod arrays;
mod combination;
mod congruence;
mod constants;
mod emit;
mod encode;
mod model;
mod quantifiers;
mod relevance;
mod rounds;
mod sat;
mod solver;
mod unfolding;

pub use model::{Model, Value};

use hoarstone_format::{FunctionId, LogicId, Premise, TermId};
use hoarstone_terms::{Proof, Terms};
use solver::Solver;

pub struct Problem<'a> {
    pub hypotheses: &'a [TermId],
    pub goal: TermId,
    pub rewrites: &'a [Rewrite],
    /// Functions that must not be unfolded.
    pub sealed: &'a [FunctionId],
    /// How many steps the search may take, beyond twenty times those that reading the problem takes.
    pub budget: u64,
    /// Conditionals and stores no higher than this, unless shallow, are treated as unknown values.
    pub horizon: u32,
}

/// A proved `forall x̄ :: requires ==> left = right`, whose written trigger begins with `left`.
#[derive(Clone, Copy, Debug)]
pub struct Rewrite {
    pub formula: TermId,
    pub proof: LogicId,
}

/// Why a goal was not proved.
#[derive(Clone, Debug)]
pub struct Unproved {
    pub stop: Stop,
    /// The last state that the search could not rule out.
    pub model: Option<Model>,
    /// What the search spent most on.
    pub effort: Effort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The model makes the hypotheses true and the goal false.
    Refuted,
    /// Nothing is left to try, but quantifiers, recursion or products may still rule the model out.
    Saturated,
    OutOfBudget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    CaseSplits(u64),
    IntegerBranches(u64),
    Products(u64),
    ArrayReads(u64),
    Instances(TermId, u64),
    Unfoldings(FunctionId, u64),
}

/// A finished search that found the hypotheses and the negated goal contradictory.
pub struct Refutation<'a>(Box<Solver<'a>>);

/// Searches, and also says how many steps that took.
pub fn prove<'a>(
    terms: &'a mut Terms,
    problem: &Problem,
) -> (Result<Refutation<'a>, Unproved>, u64) {
    let mut solver = Box::new(Solver::new(terms, problem));
    let outcome = solver.solve();
    let steps = solver.steps();
    (outcome.map(|()| Refutation(solver)), steps)
}

impl Refutation<'_> {
    /// Writes steps that end in `context → goal`.
    ///
    /// `recall` gives premises that propagate from `context` to the hypotheses at these indices.
    pub fn write(
        mut self,
        proof: &mut Proof,
        context: TermId,
        mut recall: impl FnMut(&mut Proof, &[usize]) -> Vec<Premise>,
    ) -> LogicId {
        emit::write(&mut self.0, proof, context, &mut recall)
    }
}
