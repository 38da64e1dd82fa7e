//! What must be proved, and what is reported when it is not.

use crate::Unit;
use hoarstone_format::{FunctionId, TermId, VariableId};
use hoarstone_program::{LemmaId, LoopId, RoutineId, Source, Span};
use hoarstone_prover::Unproved;
use hoarstone_terms::Terms;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Postcondition,
    InvariantOnEntry(LoopId),
    InvariantKept(LoopId),
    Precondition(RoutineId),
    /// The receiver of a call is not `null`.
    Receiver,
    /// The guard of a failure statement.
    Check,
    Assertion,
    LemmaPrecondition(LemmaId),
    LemmaConclusion(LemmaId),
    LoopDecreases(LoopId),
    CallDecreases(RoutineId),
    LemmaDecreases(LemmaId),
    FunctionDecreases(FunctionId),
}

/// A side condition, as the user would think of it.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub purpose: Purpose,
    pub source: Source,
    /// Of the conjunct or the measure.
    pub span: Span,
    /// Of the call, loop, `use` or declaration that asks for it.
    pub site: Span,
    /// The calls, outermost first, through whose bodies the copy rule got here.
    pub through: Vec<Span>,
    /// What the frozen variables must satisfy.
    pub goal: TermId,
    /// The conjunction of what is known there, without the conjuncts that are asked for with it.
    pub context: TermId,
}

/// A variable that stands for a program variable's value after a call or at the head of a loop.
#[derive(Clone, Copy, Debug)]
pub struct Frozen {
    pub variable: VariableId,
    pub of: VariableId,
    pub site: Span,
    pub cause: Freeze,
    /// The conjunction of what is known just before the loop or call.
    pub context: TermId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freeze {
    Loop(LoopId),
    Call(RoutineId),
}

/// Something that keeps a unit from being proved.
#[derive(Clone, Debug)]
pub enum Failure {
    Unproved(Box<(Obligation, Unproved)>),
    /// A loop, with its head, or a recursive routine needs a `decreases` and none was found.
    NoMeasure(Freeze, Span),
    /// At this call the copy rule went through too many statements, or too deep.
    TooManyCopies(Span),
    /// So many obligations failed that the rest were not tried.
    TooManyFailures,
}

/// Conditions that contradict each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vacuity {
    pub span: Span,
    pub is_invariant: bool,
}

/// What there is to say about a unit. Its terms extend the program's.
///
/// In a body or claim, `x` on entry is `entry(x)`; a variable without one stands for itself.
#[derive(Clone, Debug)]
pub struct Findings {
    pub unit: Unit,
    pub terms: Arc<Terms>,
    pub frozen: Vec<Frozen>,
    pub failures: Vec<Failure>,
    pub vacuities: Vec<Vacuity>,
    /// A state from which the search saw a run of the unit's claim violate a failed condition.
    pub failing_start: Option<hoarstone_run::State>,
    /// Whether the unit stopped at a failure that frame lemmas may mend, and must be tried again.
    pub(crate) is_postponed: bool,
}

/// A unit's obligations, among the facts that they may assume.
pub struct Obligations<'a> {
    pub unit: Unit,
    pub terms: &'a Terms,
    /// The rewrite lemmas that the unit may use.
    pub rewrites: Vec<TermId>,
    /// A tree, each fact before those under it. An obligation may assume the facts above it.
    pub facts: Vec<Stated<'a>>,
    /// What kept some obligations from being stated.
    pub failures: &'a [Failure],
}

pub struct Stated<'a> {
    pub formula: TermId,
    /// The position of the fact above it.
    pub parent: Option<usize>,
    /// None for a fact that is assumed.
    pub obligation: Option<&'a Obligation>,
}

/// Hints that the search found for one loop or routine.
#[derive(Clone, Debug)]
pub struct Found {
    /// The loop's head, or the routine's name.
    pub span: Span,
    /// What the source can name at the loop's head, beside the globals that these do not hide.
    pub scope: Vec<VariableId>,
    /// Extends the program's.
    pub terms: Arc<Terms>,
    pub invariants: Vec<TermId>,
    /// Empty if none was needed.
    pub measure: Vec<TermId>,
}
