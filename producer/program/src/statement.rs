//! Statements of the paper's language, with hints between them.

use crate::{ClassId, LemmaId, RoutineId, Span};
use hoarstone_format::{TermId, VariableId};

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
    /// To distinct simple variables.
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
    /// With one argument for each parameter of the lemma, the unwritten ones too.
    Use {
        lemma: LemmaId,
        arguments: Vec<TermId>,
        /// The typing of the variables that only hints mention, or `true`. Those of the lemma's
        /// requirements that are about such variables are proved under it.
        assuming: TermId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LoopId(pub u32);

#[derive(Clone, Debug)]
pub struct Loop {
    pub id: LoopId,
    /// From `while` to the end of the guard.
    pub head: Span,
    pub guard: TermId,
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
        matches!(self.action, Action::Assert(_) | Action::Use { .. })
    }

    /// The statement lists directly within this statement.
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
