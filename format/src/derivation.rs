//! Programs, correctness formulas and their derivations.

use crate::{AssumptionId, DeclarationId, LogicId, StatementId, StepId, TermId, VariableId};
use serde::{Deserialize, Serialize};

/// A program, the claims about it, and their derivation in one proof system.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Derivation {
    pub statements: Vec<Statement>,
    pub declarations: Vec<Declaration>,
    pub claims: Vec<Claim>,
    pub steps: Vec<Step>,
    /// The one application of a recursion rule, which ends the derivation of every claim.
    pub recursion: Option<Recursion>,
}

/// The recursive side of Translation II.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Image {
    pub derivation: Derivation,
    /// Θ of each object-oriented statement.
    pub statements: Vec<StatementId>,
    /// For each object-oriented step, the step that concludes its Θ-image.
    pub steps: Vec<StepId>,
}

/// Substatements are earlier entries of the same table.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Statement {
    Skip,
    /// `x̄ := t̄`, to one or more simple variables.
    Assign(Vec<(VariableId, TermId)>),
    /// `u := t`, to a subscripted variable or a field.
    Update(TermId, TermId),
    Sequence(StatementId, StatementId),
    Conditional(TermId, StatementId, StatementId),
    /// `if B -> S fi`.
    Failure(TermId, StatementId),
    While(TermId, StatementId),
    /// `begin local x̄ := t̄; S end`: the assignment, then `S`.
    Block(StatementId, StatementId),
    /// `s.m(t̄)`, whose arguments are `s, t̄`.
    MethodCall(DeclarationId, Vec<TermId>),
    ProcedureCall(DeclarationId, Vec<TermId>),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Declaration {
    pub name: String,
    /// A method's first formal is `this`.
    pub formals: Vec<VariableId>,
    pub body: StatementId,
    /// In ascending order, at least the variables that a call can change.
    pub changes: Vec<VariableId>,
}

/// `{pre} statement {post}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Formula {
    pub pre: TermId,
    pub statement: StatementId,
    pub post: TermId,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    pub name: String,
    pub formula: Formula,
    pub proof: StepId,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub conclusion: Formula,
    pub rule: Rule,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rule {
    Skip,
    Assignment,
    ParallelAssignment,
    InstanceAssignment,
    Composition(StepId, StepId),
    Conditional(StepId, StepId),
    Loop(StepId),
    /// LOOP for total correctness.
    LoopII(StepId),
    /// An implication needs no logic step when its two sides are one term.
    Consequence(Option<LogicId>, StepId, Option<LogicId>),
    Failure(StepId),
    FailureII(LogicId, StepId),
    Block(StepId),
    Disjunction(StepId, StepId),
    Conjunction(StepId, StepId),
    /// The variables, as terms, outermost first.
    ExistsIntroduction(StepId, Box<[TermId]>),
    Invariance(StepId),
    Substitution(StepId, Box<[(VariableId, TermId)]>),
    Weakening(StepId),
    Assumption(AssumptionId),
    /// Under total correctness: the assumption, for calls below the frozen bound.
    BoundedAssumption(AssumptionId),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recursion {
    pub rule: RecursionRule,
    /// Under total correctness: the variables `z̄` that freeze the bound.
    pub frozen: Vec<VariableId>,
    pub assumptions: Vec<Assumption>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RecursionRule {
    RecursionI,
    RecursionII,
    RecursionIII,
    /// Total correctness of methods.
    RecursionIV,
    /// Total correctness of procedures.
    RecursionV,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assumption {
    pub formula: Formula,
    /// Proves the formula of the block that the call runs.
    pub body: StepId,
    /// For RECURSION II and IV: the assertion `s ≠ null`, and the proof that `p` implies it.
    pub non_null: Option<(TermId, LogicId)>,
    /// For RECURSION IV and V: the assertion `t̄ ≺ z̄`, where `t̄` is this call's bound.
    pub decrease: Option<TermId>,
}

impl Rule {
    pub fn name(&self) -> &'static str {
        match self {
            Rule::Skip => "SKIP",
            Rule::Assignment => "ASSIGNMENT",
            Rule::ParallelAssignment => "PARALLEL ASSIGNMENT",
            Rule::InstanceAssignment => "ASSIGNMENT TO INSTANCE VARIABLES",
            Rule::Composition(..) => "COMPOSITION",
            Rule::Conditional(..) => "CONDITIONAL",
            Rule::Loop(_) => "LOOP",
            Rule::LoopII(_) => "LOOP II",
            Rule::Consequence(..) => "CONSEQUENCE",
            Rule::Failure(_) => "FAILURE",
            Rule::FailureII(..) => "FAILURE II",
            Rule::Block(_) => "BLOCK",
            Rule::Disjunction(..) => "DISJUNCTION",
            Rule::Conjunction(..) => "CONJUNCTION",
            Rule::ExistsIntroduction(..) => "EXISTS-INTRODUCTION",
            Rule::Invariance(_) => "INVARIANCE",
            Rule::Substitution(..) => "SUBSTITUTION",
            Rule::Weakening(_) => "WEAKENING",
            Rule::Assumption(_) => "ASSUMPTION",
            Rule::BoundedAssumption(_) => "BOUNDED ASSUMPTION",
        }
    }
}

impl RecursionRule {
    pub fn name(self) -> &'static str {
        match self {
            RecursionRule::RecursionI => "RECURSION I",
            RecursionRule::RecursionII => "RECURSION II",
            RecursionRule::RecursionIII => "RECURSION III",
            RecursionRule::RecursionIV => "RECURSION IV",
            RecursionRule::RecursionV => "RECURSION V",
        }
    }
}
