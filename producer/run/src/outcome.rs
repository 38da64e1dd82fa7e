//! What a run is asked to do, and what it reports.

use crate::{DEFAULT_FUEL, State, Value};
use hoarstone_format::VariableId;
use hoarstone_program::{Condition, LoopId, Source, Span, Statement};
use std::fmt;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// A statement or a round of a loop is one step, and large values and long evaluations cost more.
    pub steps: u64,
    /// For the evaluation of one condition.
    pub fuel: u64,
    pub checks: Checks,
    /// Checks only this condition or measure. Failures still end the run.
    pub only: Option<Checkpoint>,
}

/// One condition, in one part, at one statement, call, loop head or claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    pub span: Span,
    pub source: hoarstone_program::Source,
    pub kind: Check,
    pub at: Span,
}

impl Default for Options {
    fn default() -> Options {
        Options { steps: 100_000, fuel: DEFAULT_FUEL, checks: Checks::Contracts, only: None }
    }
}

/// What is evaluated beside the claim's precondition. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Checks {
    /// The claim's postcondition.
    Claim,
    /// Asserts, invariants, the contracts of callees, the preconditions of lemmas and, under total
    /// correctness, measures.
    Contracts,
    /// The conditions that the translation adds because they hold in every run.
    Model,
}

/// Watches a run.
pub trait Observer {
    /// Before a statement, simple or compound, is executed.
    fn statement(&mut self, _statement: &Statement) {}

    /// Before each evaluation of a loop's guard, and before its invariants are checked, but not
    /// after a round that was left by a jump.
    fn loop_head(&mut self, _id: LoopId, _state: &State) {}

    /// When an assignment, a block or a call gives a variable or an element a value.
    fn assigned(&mut self, _variable: VariableId, _subscripts: &[Value], _value: &Value) {}
}

impl Observer for () {}

#[derive(Clone, Debug)]
pub struct Run {
    pub precondition: Precondition,
    pub ending: Ending,
    /// The initial state, with the entry variables filled in and its objects allocated.
    pub initial: State,
    /// Where the run ended or stopped, with the locals that were then in scope.
    pub state: State,
    pub steps: u64,
    /// The conditions after the precondition that some check could not decide, each once.
    pub undecided: Vec<Condition>,
    /// The old and the new value of a measure that did not fall.
    pub measures: Option<[Vec<dashu_int::IBig>; 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Precondition {
    Holds,
    /// Nothing was run.
    Violated(Condition),
    /// None is false, but these are undecided.
    Unknown(Vec<Condition>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Ended,
    Failed {
        span: Span,
        cause: Cause,
    },
    /// A false condition, and the statement, call, loop head or claim where it was checked.
    ///
    /// A measure that does not fall is the condition `false` with the measure's span.
    Violated {
        condition: Condition,
        kind: Check,
        at: Span,
    },
    CutShort(Limit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// This check of a failure statement is false.
    Check(Condition),
    CallOnNull,
}

/// The part that a checked condition plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    ClaimRequires,
    ClaimEnsures,
    Assert,
    InvariantOnEntry,
    InvariantAfterBody,
    CalleeRequires,
    CalleeEnsures,
    LemmaRequires,
    LoopMeasure,
    CallMeasure,
}

/// What cut a run short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps,
    /// Calls nest too deeply.
    Depth,
    /// A value is too large, or takes too long to compute.
    Size,
    /// The program needs a value of which nothing is known, such as `s[-1]` within a function.
    Undetermined,
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Cause::CallOnNull => "a method is called on null",
            Cause::Check(check) => match check.source {
                Source::NonNull => "this object is null",
                Source::NonZeroDivisor => "the divisor is zero",
                Source::Cast => "the object is of another class",
                Source::InRange => "the subscript is out of range",
                Source::HasKey => "the map lacks this key",
                Source::BuiltBy(_) => "the value was built by another constructor",
                Source::NewLength => "the length is negative",
                Source::Applicable(_) => "the precondition of a function is false",
                Source::Choosable => "there is no value to choose",
                _ => "the guard is false",
            },
        })
    }
}

/// What it means for a condition in this part to be violated.
impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Check::ClaimRequires => "the initial state does not meet the precondition",
            Check::ClaimEnsures | Check::CalleeEnsures => "the postcondition is false",
            Check::Assert => "the assertion is false",
            Check::InvariantOnEntry => "the invariant is false on entry to the loop",
            Check::InvariantAfterBody => "the invariant is false after a round of the loop",
            Check::CalleeRequires => "the precondition of a call is false",
            Check::LemmaRequires => "the precondition of a lemma is false",
            Check::LoopMeasure => "the measure does not decrease in a round of the loop",
            Check::CallMeasure => "the measure does not decrease at a call",
        })
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Limit::Steps => "it reached the step limit",
            Limit::Depth => "its calls nest too deeply",
            Limit::Size => "a value grew too large to compute",
            Limit::Undetermined => {
                "a function gave an unknown value, such as an element out of range"
            }
        })
    }
}
