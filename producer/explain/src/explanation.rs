//! Why a program was not proved, or should be looked at again, as data.
//!
//! No sentence is made here; [`crate::wording`] does that. Formulas and the facts of a state, such as
//! `a[0] = 1`, are text in the notation of the source.

use hoarstone_program::Span;
use hoarstone_terms::IBig;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    Unproved(Box<Explanation>),
    /// A loop, or else the named routine, needs a measure, and none was found.
    NoMeasure {
        span: Span,
        routine: Option<String>,
    },
    /// This call leads through too many bodies of routines that have no contract.
    TooManyCopies(Span),
    /// The rest of this unit's conditions were not tried.
    TooManyFailures(Span),
    /// A precondition or an invariant is contradictory.
    Vacuous {
        span: Span,
        is_invariant: bool,
    },
    /// No claim calls this routine, and it has no contract of its own.
    Unreached {
        span: Span,
        routine: String,
    },
    /// A written measure that no proof looks at.
    UncheckedMeasure {
        span: Span,
        reason: Unchecked,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unchecked {
    /// Only total correctness is about termination.
    NotTotal,
    NotRecursive(String),
}

impl Problem {
    pub fn span(&self) -> Span {
        match *self {
            Problem::Unproved(ref explanation) => explanation.subject.span,
            Problem::NoMeasure { span, .. }
            | Problem::TooManyCopies(span)
            | Problem::TooManyFailures(span)
            | Problem::Vacuous { span, .. }
            | Problem::Unreached { span, .. }
            | Problem::UncheckedMeasure { span, .. } => span,
        }
    }
}

/// A condition that was not proved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    pub subject: Subject,
    pub origin: Origin,
    pub verdict: Verdict,
}

/// What an obligation asks for. Those with one subject are reported once, in the order of the text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subject {
    pub span: Span,
    /// The precondition or measure, where the main span is that of a call.
    pub clause: Option<Span>,
    pub demand: Demand,
}

/// Each name is that of the routine, lemma, function or claim in question.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    Assertion,
    Cast,
    LoopDecreases,
    CallDecreases(String),
    LemmaDecreases(String),
    FunctionDecreases(String),
    NonZeroDivisor,
    /// A variable changes only where `modifies` allows.
    Frame {
        routine: String,
        variable: String,
        is_field: bool,
    },
    /// The named routine changes the elements of arrays only where `modifies` allows.
    ElementsFrame(String),
    Guard,
    InRange,
    HasKey,
    /// A selector is applied to a value of its own constructor, which is named.
    BuiltBy(String),
    NewLength,
    /// The `requires` of a function hold where code applies it.
    Applicable(String),
    /// The `ensures` of a function.
    FunctionEnsures(String),
    Choosable,
    /// A method or a constructor ends with its object meeting the invariants of its class.
    ClassInvariantAtEnd(String),
    /// The receiver of a call meets the invariants of its class.
    ClassInvariantAtCall(String),
    InvariantOnEntry,
    InvariantKept,
    LemmaConclusion(String),
    LemmaPrecondition(String),
    NonNullReceiver,
    NonNullOwner,
    Postcondition(String),
    Precondition(String),
    /// An implementation requires no more than the abstract method, which is named second.
    Implements(String, String),
    /// The value that a hint supplies for a given, or for a lemma's parameter, is of its class.
    Class {
        variable: String,
        class: String,
    },
    /// Variables hold only `null` or allocated objects of their types.
    Typing(Moment),
}

/// When a condition is looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Moment {
    AtCall,
    AtUse,
    InLoop,
    AtEnd,
    Elsewhere,
}

/// How the proof came to ask for a condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The claim, lemma or function that was being proved.
    pub unit: String,
    /// False for a lemma or a function, which is evaluated and not run.
    pub can_run: bool,
    /// The loop at whose head a `modifies` clause must hold.
    pub loop_head: Option<Span>,
    /// The name of the override that inherits the clause.
    pub inheritor: Option<Span>,
    /// For the contract of an abstract method: the implementation that may not meet it.
    pub implementation: Option<(Span, String)>,
    /// For a check within a function that code applies: its name.
    pub executed: Option<String>,
    /// The calls, outermost first, through whose bodies the proof got there.
    pub calls: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// A run, or an evaluation, has shown the condition to be false.
    False(Counterexample),
    /// It does not follow from the invariants and contracts on the way, though no run breaks it.
    TooWeak(Admitted),
    OutOfBudget {
        budget: u64,
        spent: Option<Spent>,
    },
    /// The prover stopped at a state that may be no counterexample.
    Unconfirmed {
        admitted: Admitted,
        spent: Option<Spent>,
        suggests_induction: bool,
    },
    /// The prover stopped, with no state worth showing.
    Unknown,
    /// So much fails before it that it was not looked into.
    NotExamined,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    /// The facts of the initial state. All else is `0`, `false`, `null` or empty.
    pub state: Vec<String>,
    /// Whether the condition depends on any variable, and on array elements that are not listed.
    pub has_inputs: bool,
    pub has_unlisted_elements: bool,
    /// Whether some variable that it depends on can hold a collection.
    pub has_collections: bool,
    pub breach: Option<Breach>,
    /// A command that repeats the run.
    pub replay: Option<String>,
}

/// What held when the condition was found false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Breach {
    Measure(Descent),
    /// The changes that `modifies` does not allow.
    Changes(Vec<String>),
    /// The innermost formula that accounts for it, with its truth, and the values in that.
    Values {
        moment: Moment,
        part: Option<(String, bool)>,
        values: Vec<String>,
    },
}

/// How a measure fails to decrease.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Descent {
    Negative(IBig),
    Step { old: Vec<IBig>, new: Vec<IBig> },
}

/// A state that the prover could not rule out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Admitted {
    /// The facts of the initial state.
    pub state: Vec<String>,
    /// For a goal that applies a predicate: its name, and the conjunct of it that is false.
    pub predicate_part: Option<(String, String)>,
    pub descent: Option<Descent>,
    /// The loops and calls on the way, after which only an invariant or a contract is known.
    pub sites: Vec<Site>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    pub span: Span,
    pub kind: SiteKind,
    /// The facts of the state there, and the names of the variables that change.
    pub state: Vec<String>,
    pub changed: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SiteKind {
    Call(String),
    /// Of the abstract method whose contract is in question.
    Implementation(String),
    /// `is_own` if the condition is about a round of this very loop.
    Loop {
        has_invariant: bool,
        is_own: bool,
    },
}

/// What most of the prover's work went to, and how many of them there were.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spent {
    pub on: Work,
    pub count: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Work {
    CaseSplits,
    IntegerBranches,
    ArrayReads,
    Products,
    InductionHypothesis,
    Quantifier(String),
    /// The quantifiers that the translation adds: allocation, types and frames.
    ObjectModel,
    /// The laws of sequences, sets, multisets and maps.
    Collections,
    /// The `ensures` of the named function.
    Contract(String),
    /// What is known of a `lambda` or of a chosen value.
    Binder,
    Definition(String),
    Measure,
}
