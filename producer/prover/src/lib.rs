//! A proof-producing first-order prover for Hoarstone side conditions. It knows nothing of programs.
//!
//! To prove a goal, it looks for a model of the hypotheses and the negated goal. The `engine`, on
//! top of the `sat` core, finds models that respect equality and linear arithmetic. The `solver`
//! shows each of them to the `theories` and to `instantiate`, which answer with lemmas that it
//! breaks. When no model is left, the engine writes its refutation as logic steps.
//! `docs/prover.md` follows an example through these parts.
//!
//! ```
//! use hoarstone_format::{Kind, Sort};
//! use hoarstone_prover::{Problem, prove};
//! use hoarstone_terms::Terms;
//!
//! let mut terms = Terms::new();
//! let x = terms.declare("x", Sort::INT, Kind::Global);
//! let x = terms.var(x);
//! let square = terms.multiply(x, x);
//! let goal = terms.at_most(x, square);
//! assert!(prove(&mut terms, &Problem::new(&[], goal, 10_000)).0.is_ok());
//! ```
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

mod engine;
mod instantiate;
mod model;
mod relevance;
mod sat;
mod solver;
mod theories;
mod tuning;
mod valuation;

pub use model::{Model, Value};

use engine::Engine;
use hoarstone_format::{FunctionId, LogicId, Premise, TermId};
use hoarstone_terms::{Proof, Terms};
use solver::Solver;
use std::sync::atomic::AtomicBool;
use tracing::{debug, debug_span, trace};

/// The flag lives for `'c`, which must cover the refutation too.
#[derive(Clone, Copy)]
pub struct Problem<'a, 'c> {
    pub hypotheses: &'a [TermId],
    pub goal: TermId,
    pub rewrites: &'a [Rewrite],
    /// Recursive functions that must not be unfolded, since they are not yet known to terminate.
    pub opaque_functions: &'a [FunctionId],
    /// How many steps the search may take, beyond twenty times those that reading the problem takes.
    pub budget: u64,
    /// Conditionals and stores up to this height are taken for unknown values, unless they are
    /// small. That hides the early history of a long body from a goal about its end.
    pub abstraction_height: u32,
    /// Once another thread sets this, the search soon ends with [`Stop::Cancelled`]. It must then
    /// stay set until the search has ended.
    pub cancelled: &'c AtomicBool,
}

impl<'a> Problem<'a, '_> {
    /// A problem with no rewrite lemmas, nothing hidden, and a flag that is never set.
    pub fn new(hypotheses: &'a [TermId], goal: TermId, budget: u64) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Problem {
            hypotheses,
            goal,
            rewrites: &[],
            opaque_functions: &[],
            budget,
            abstraction_height: 0,
            cancelled: &NEVER,
        }
    }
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
    /// The problem's flag was set. This says nothing about the goal.
    Cancelled,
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
pub struct Refutation<'a>(Box<Engine<'a>>);

/// Searches, and also says how many steps that took.
pub fn prove<'a>(
    terms: &'a mut Terms,
    problem: &Problem<'_, 'a>,
) -> (Result<Refutation<'a>, Unproved>, u64) {
    let _span = debug_span!("prove").entered();
    debug!(goal = %terms.show(problem.goal), hypotheses = problem.hypotheses.len(), problem.budget);
    problem.hypotheses.iter().for_each(|&it| trace!(hypothesis = %terms.show(it)));
    let mut solver = Solver::new(terms, problem);
    let outcome = solver.solve();
    let engine = solver.into_engine();
    let steps = engine.steps();
    match &outcome {
        Ok(()) => debug!(steps, "proved"),
        Err(Unproved { stop, effort, .. }) => debug!(steps, ?stop, ?effort, "not proved"),
    }
    (outcome.map(|()| Refutation(Box::new(engine))), steps)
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
        self.0.write(proof, context, &mut recall)
    }
}
