//! A proof-producing first-order prover for Hoarstone side conditions. It knows nothing of programs.
//!
//! A goal first meets `rewrite`, which saturates an e-graph and closes most goals. The others go to
//! the search, which looks for a model of the hypotheses and the negated goal. The `engine`, on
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

mod constructors;
mod engine;
mod instantiate;
mod lawbook;
mod model;
mod refutation;
mod relevance;
mod rewrite;
mod sat;
mod solver;
mod stages;
mod theories;
mod tuning;
mod valuation;

pub use model::{Model, Value};
pub use refutation::Refutation;
pub use rewrite::RuleUsed;

use hoarstone_format::{FunctionId, LogicId, Operator, Term, TermId};
use hoarstone_terms::{Definition, Meaning, Terms};
use stages::{Attempt, Stages};
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use tracing::{debug, debug_span, trace};

/// The flag lives for `'c`, which must cover the refutation too.
#[derive(Clone, Copy)]
pub struct Problem<'a, 'c> {
    pub hypotheses: &'a [TermId],
    pub goal: TermId,
    pub rewrites: &'a [Rewrite],
    /// Functions that must not be unfolded, such as those that are not yet known to terminate.
    pub opaque_functions: &'a [FunctionId],
    /// How many steps a search may take, beyond twenty times those that reading the problem takes.
    /// The other attempts get shares of it.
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

/// A proved `forall x̄ :: requires ==> ensures`, which is used wherever its written trigger matches.
#[derive(Clone, Copy, Debug)]
pub struct Rewrite {
    pub formula: TermId,
    pub proof: LogicId,
    /// Whether it is a law of the collections. One without a trigger is an extensionality.
    pub is_law: bool,
}

impl Rewrite {
    /// The left side of the equation that the lemma ends in.
    fn left_side(&self, terms: &Terms) -> Option<TermId> {
        let mut formula = self.formula;
        while let Term::Quantified(_, _, inner) | Term::Binary(Operator::Implies, [_, inner]) =
            terms[formula]
        {
            formula = inner;
        }
        terms.as_binary(Operator::Equal, formula).map(|[left, _]| left)
    }

    /// The written triggers, each of which is a list of patterns.
    fn triggers<'a>(&self, terms: &'a Terms) -> &'a [Vec<TermId>] {
        let mut formula = self.formula;
        while let Term::Quantified(_, _, inner) = terms[formula] {
            if let Some(triggers) = terms.triggers(formula) {
                return triggers;
            }
            formula = inner;
        }
        &[]
    }

    /// The pattern without which it does not apply.
    fn first_pattern(&self, terms: &Terms) -> Option<TermId> {
        match self.is_rule(terms) {
            true => self.left_side(terms),
            false => self.triggers(terms).first()?.first().copied(),
        }
    }

    /// Whether it is a user's equation that is triggered by its left side. Any other lemma, such as
    /// the contract of a function, only says something of a term, and is no reason to try harder.
    fn is_rule(&self, terms: &Terms) -> bool {
        let patterns = self.triggers(terms).first().map_or(&[][..], |it| it);
        let is_trigger = |left| patterns.len() != 1 || patterns[0] == left;
        let is_binder = |left| {
            matches!(terms.as_application(terms.as_element(left).0), Some((Meaning::Binder, _)))
        };
        !self.is_law
            && self.left_side(terms).is_some_and(|left| is_trigger(left) && !is_binder(left))
    }
}

trait Inlined {
    /// Whether the search puts the function's body beside each application, without being asked.
    fn is_inlined(&self) -> bool;
}

impl Inlined for Definition {
    fn is_inlined(&self) -> bool {
        self.can_unfold() && !self.recursive
    }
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

/// Tries rewriting and then the search, and also says how many steps that took.
pub fn prove<'a>(
    terms: &'a mut Terms,
    problem: &Problem<'_, 'a>,
) -> (Result<Refutation<'a>, Unproved>, u64) {
    attempt(terms, problem, Stages::all)
}

/// As [`prove`], by the search alone.
pub fn search<'a>(
    terms: &'a mut Terms,
    problem: &Problem<'_, 'a>,
) -> (Result<Refutation<'a>, Unproved>, u64) {
    attempt(terms, problem, Stages::search)
}

/// As [`prove`], by a brief rewriting alone.
pub fn rewrite<'a>(
    terms: &'a mut Terms,
    problem: &Problem<'_, 'a>,
) -> (Option<Refutation<'a>>, u64) {
    let (answer, steps) = attempt(terms, problem, Stages::rewrite_briefly);
    (answer.ok(), steps)
}

fn attempt<'a, Why>(
    terms: &'a mut Terms,
    problem: &Problem<'_, 'a>,
    method: fn(Stages<'a>, &Problem<'_, 'a>) -> Attempt<'a, Why>,
) -> (Result<Refutation<'a>, Why>, u64) {
    let _span = debug_span!("prove").entered();
    debug!(goal = %terms.show(problem.goal), hypotheses = problem.hypotheses.len(), problem.budget);
    problem.hypotheses.iter().for_each(|&it| trace!(hypothesis = %terms.show(it)));
    // egg times each rebuild for its log, and a real clock first spins for up to 0.2 s to calibrate.
    match quanta::with_clock(&quanta::Clock::mock().0, || {
        method(Stages { terms, steps: 0 }, problem)
    }) {
        ControlFlow::Break((refutation, steps)) => (Ok(refutation), steps),
        ControlFlow::Continue((stages, why)) => (Err(why), stages.steps),
    }
}
