//! Statements of the paper's language, with hints between them.

use crate::{ClassId, LemmaId, RoutineId, Span};
use hoarstone_format::{FunctionId, TermId, VariableId};

/// One conjunct of an assertion, or of the guard of a failure statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    pub term: TermId,
    pub span: Span,
    pub source: Source,
}

/// Why a condition is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Written,
    /// The receiver of a call, or the owner of a field, is not `null`.
    NonNull,
    NonZeroDivisor,
    Cast,
    /// A subscript or a slice lies within its sequence or array.
    InRange,
    /// A map has the key that is looked up.
    HasKey,
    /// A value was built by this constructor, whose selector is applied to it.
    BuiltBy(FunctionId),
    /// The length of a new array is not negative.
    NewLength,
    /// Code applies this function only where its `requires` hold.
    Applicable(FunctionId),
    /// There is a value for `:|` to pick.
    Choosable,
    /// A clause of a class's invariant, or the `valid(this)` that nobody writes.
    ClassInvariant,
    /// The promise of a `modifies` clause about this variable.
    Frame(VariableId),
    /// A given, or a parameter of a lemma, holds only `null` or instances of its class. A cast in a
    /// hint is not checked, so this is where a wrong one shows.
    Class(VariableId, ClassId),
    /// What holds in every run: types, allocation, and `x = old(x)` on entry.
    Model,
    /// Found by the search for invariants.
    Found,
}

/// A `decreases` clause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measure {
    pub terms: Vec<TermId>,
    pub span: Span,
}

/// A list of statements is their sequence; one that holds only hints stands for `skip`.
#[derive(Clone, Debug)]
pub struct Statement {
    pub span: Span,
    pub action: Action,
}

#[derive(Clone, Debug)]
pub enum Action {
    Skip,
    /// To distinct variables that are not fields.
    Assign(Vec<(VariableId, TermId)>),
    /// To a subscripted variable or a field.
    Update {
        element: TermId,
        value: TermId,
    },
    Conditional {
        guard: TermId,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    /// The guard is the conjunction of the checks, grouped to the left.
    Failure {
        checks: Vec<Condition>,
        body: Vec<Statement>,
    },
    Loop(Box<Loop>),
    /// The locals differ from the formals and from the locals of every enclosing block.
    Block {
        locals: Vec<(VariableId, TermId)>,
        body: Vec<Statement>,
    },
    Call(Call),
    Assert(Vec<Condition>),
    AssertBy(Box<AssertBy>),
    /// With one argument for each parameter of the lemma, the unwritten ones too.
    Use {
        lemma: LemmaId,
        arguments: Vec<TermId>,
        /// The typing of the variables that only hints mention, or `true`. Those of the lemma's
        /// requirements that are about such variables are proved under it.
        assuming: TermId,
    },
}

/// Proves `forall variables :: assuming ==> goals`, and then knows only that.
#[derive(Clone, Debug)]
pub struct AssertBy {
    /// What is known afterwards. Its first quantifiers, one for each variable, are `forall`s. At
    /// the variables, their body is `a₁ ==> (a₂ ==> … g)`, where `g` is made of the goals by `and`.
    pub formula: TermId,
    /// Locals that only the rest of this hint mentions.
    pub variables: Vec<VariableId>,
    /// The `aᵢ`.
    pub assuming: Vec<TermId>,
    pub goals: Vec<Condition>,
    /// As in a lemma: conditionals, blocks and hints. None of it is part of the program.
    pub body: Vec<Statement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LoopId(pub u32);

#[derive(Clone, Debug)]
pub struct Loop {
    pub id: LoopId,
    /// From `while` to the end of the guard.
    pub head: Span,
    pub guard: TermId,
    /// Boolean locals, false before the loop, that a `break` or `return` in its body sets. With any,
    /// the guard is `not e₁ and … and not eₙ and B`, grouped to the left. A round that sets one need
    /// not keep the invariants or lower the measure, and all that is known at its end is known after
    /// the loop.
    pub exits: Vec<VariableId>,
    /// Those that the translation adds, then the written ones.
    pub invariants: Vec<Condition>,
    pub decreases: Option<Measure>,
    /// The formals, results, locals and givens that the source can name at the loop's head.
    pub scope: Vec<VariableId>,
    /// Variables that the loop changes, each with one that holds its value just before the loop.
    /// Only this loop's added invariants mention the second.
    pub snapshots: Vec<(VariableId, VariableId)>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub routine: RoutineId,
    /// One for each formal, so a method's first is the receiver.
    pub arguments: Vec<TermId>,
    /// One for each given of the callee's contract.
    pub givens: Vec<TermId>,
}

impl Statement {
    pub fn is_hint(&self) -> bool {
        matches!(self.action, Action::Assert(_) | Action::AssertBy(_) | Action::Use { .. })
    }

    /// The statement lists directly within this statement, but not within a hint.
    pub fn bodies(&self) -> [&[Statement]; 2] {
        match &self.action {
            Action::Conditional { then, otherwise, .. } => [then, otherwise],
            Action::Failure { body, .. } | Action::Block { body, .. } => [body, &[]],
            Action::Loop(repeated) => [&repeated.body, &[]],
            _ => [&[], &[]],
        }
    }
}

/// Every statement of a list and within it, in the order of the text.
pub fn nested(statements: &[Statement]) -> impl Iterator<Item = &Statement> {
    let mut pending: Vec<_> = statements.iter().rev().collect();
    std::iter::from_fn(move || {
        let statement = pending.pop()?;
        pending.extend(statement.bodies().into_iter().flatten().rev());
        Some(statement)
    })
}

/// As [`nested`], with the statements within hints too.
pub fn nested_with_hints(statements: &[Statement]) -> impl Iterator<Item = &Statement> {
    let mut pending: Vec<_> = statements.iter().rev().collect();
    std::iter::from_fn(move || {
        let statement = pending.pop()?;
        pending.extend(statement.bodies().into_iter().flatten().rev());
        if let Action::AssertBy(hint) = &statement.action {
            pending.extend(hint.body.iter().rev());
        }
        Some(statement)
    })
}
