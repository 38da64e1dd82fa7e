//! What the search is asked, and what it answers.
//!
//! The caller has executed the unit symbolically. It hands over each loop as a [`Visit`], and each
//! obligation that the written invariants did not settle as a [`Goal`].

use hoarstone_format::{TermId, VariableId};
use hoarstone_program::{Claim, Loop, LoopId, Program, RoutineId, Span};
use hoarstone_prover::Rewrite;
use hoarstone_run::State;
use rustc_hash::FxHashMap;
use std::sync::atomic::AtomicBool;

/// The symbolic value of each variable that does not stand for itself.
pub type Values = FxHashMap<VariableId, TermId>;

/// A place in a symbolic execution.
pub struct Point {
    /// What is known there, oldest first.
    pub facts: Vec<TermId>,
    pub values: Values,
}

/// One symbolic execution of a loop. The copy rule may visit a loop more than once.
pub struct Visit<'a> {
    pub repeated: &'a Loop,
    /// Its guard without the flags of its exits.
    pub guard: TermId,
    /// A Boolean variable that stands among the facts for the missing invariant.
    pub hole: TermId,
    pub changed: Vec<VariableId>,
    pub entry: Point,
    pub head: Values,
    /// After a round that takes no exit.
    pub end: Point,
    /// If it has exits: formulas that hold after a round which takes one.
    pub exit: Option<Vec<TermId>>,
}

/// An obligation that was not proved from the written invariants.
pub struct Goal {
    pub facts: Vec<TermId>,
    pub term: TermId,
    pub span: Span,
}

pub struct Problem<'a> {
    pub program: &'a Program,
    /// The claim whose runs go through the unit, if there is one.
    pub claim: Option<&'a Claim>,
    /// The facts at the unit's start.
    pub precondition: Vec<TermId>,
    /// The variables that the unit keeps track of.
    pub tracked: Vec<VariableId>,
    /// The variable whose value each symbolic variable is, after a call or at a loop's head.
    pub frozen: FxHashMap<VariableId, VariableId>,
    /// In the order in which they end, so an inner loop comes before the one around it.
    pub visits: Vec<Visit<'a>>,
    pub goals: Vec<Goal>,
    pub rewrites: &'a [Rewrite],
    /// The prover's steps for one obligation, by which all of the search's limits are scaled.
    pub budget: u64,
    /// Once this is set, the prover answers nothing more, so the search soon ends.
    pub cancelled: &'a AtomicBool,
}

/// The hints for one loop.
pub struct LoopHints {
    pub id: LoopId,
    pub head: Span,
    pub invariants: Vec<TermId>,
    pub measure: Option<Vec<TermId>>,
}

pub struct Solution {
    /// Inductive, and just what the goals that could be proved and the measures need.
    pub loops: Vec<LoopHints>,
    /// A state from which a run of the claim violates one of the goals.
    pub failing_start: Option<State>,
    pub steps: u64,
}

/// A call between routines that are recursive together.
pub struct Descent {
    pub caller: RoutineId,
    pub callee: RoutineId,
    /// With the values of the callee's formals, givens and globals.
    pub call: Point,
}
