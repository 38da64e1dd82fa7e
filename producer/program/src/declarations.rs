//! Routines, claims, functions and lemmas.

use crate::{Condition, Measure, Span, Statement};
use hoarstone_format::{FunctionId, LogicId, TermId, VariableId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoutineId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LemmaId(pub u32);

/// A procedure, or one implementation of a method.
#[derive(Clone, Debug)]
pub struct Routine {
    /// A plain identifier that no other routine has.
    pub name: String,
    /// As the user knows it, such as `Square.area`.
    pub title: String,
    /// Of the name.
    pub span: Span,
    /// A method's first formal is `this`.
    pub formals: Vec<VariableId>,
    pub body: Vec<Statement>,
    /// None for a routine that is reasoned about through its body.
    pub contract: Option<Contract>,
    /// The globals and fields that a call can change, in the order in which the body and its
    /// callees first assign them, which does not depend on names or on other declarations.
    pub changes: Vec<VariableId>,
    /// Equal among mutually recursive routines, and lower in every other routine that is called.
    pub rank: u32,
    pub recursive: bool,
    /// Over the formals, givens and globals on entry, named as themselves.
    pub decreases: Option<Measure>,
}

#[derive(Clone, Debug)]
pub struct Contract {
    pub givens: Vec<VariableId>,
    /// Over the formals, givens and globals. A method's first is `this != null`.
    pub requires: Vec<Condition>,
    /// Over the givens, entry variables and globals. A formal, `this` too, appears only through
    /// its entry variable, and a result through its global.
    pub ensures: Vec<Condition>,
}

/// `{requires} body {ensures}`, each side the conjunction of its conditions, grouped to the left.
///
/// For each entry variable that a claim mentions, `requires` has the conjunct `x = entry(x)`,
/// unless `x` is a formal: its entry variable is then the argument of the claim's one call.
/// Hints may mention further entry variables.
#[derive(Clone, Debug)]
pub struct Claim {
    /// A plain identifier that no other claim has.
    pub name: String,
    /// As the user knows it.
    pub title: String,
    /// Of the name.
    pub span: Span,
    /// The routine whose contract this states; none for a theorem, or for a lemma of a file that has
    /// only lemmas, which is stated as `{requires} skip {ensures}`.
    pub routine: Option<RoutineId>,
    pub requires: Vec<Condition>,
    pub body: Vec<Statement>,
    pub ensures: Vec<Condition>,
}

/// What the source says of a function beyond its definition.
#[derive(Clone, Debug)]
pub struct Function {
    /// As the user knows it.
    pub title: String,
    /// Of the name.
    pub span: Span,
    /// How many of its last parameters are the globals and fields that it reads, as themselves.
    pub state_parameters: usize,
    /// Present for every recursive function, with one length throughout its group.
    pub decreases: Option<Measure>,
    /// The `decreases` of a function that is not recursive, which nothing checks.
    pub unused_measure: Option<Span>,
    /// Each application of a function in the body, as a subterm of the body.
    pub applications: Vec<(TermId, Span)>,
}

#[derive(Clone, Debug)]
pub struct Lemma {
    pub name: String,
    /// Of the name.
    pub span: Span,
    /// The written ones, then the globals and fields that `requires`, `ensures` and `decreases`
    /// read, as themselves.
    pub parameters: Vec<VariableId>,
    pub requires: Vec<Condition>,
    /// A rewrite lemma has one, an equation.
    pub ensures: Vec<Condition>,
    /// Present for every recursive lemma, with one length throughout its group.
    pub decreases: Option<Measure>,
    /// Only conditionals, blocks, `assert` and `use`.
    pub body: Vec<Statement>,
    /// The terms at which the prover applies it with no `use`: for a rewrite lemma, its left side.
    pub trigger: Option<Vec<TermId>>,
    pub basis: Basis,
}

/// Where a lemma comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Written,
    /// The `ensures` of a function, with the function's application for its trigger.
    Contract(FunctionId),
    /// What is known of a function `f` whose body is a binder. It has no body, and follows by a rule.
    /// For a `lambda`, it is `f(x̄)[i] = e`, with `i` as its last parameter. For a `choose`, it
    /// requires `exists y :: p` and ensures `p` at `f(x̄)`.
    Binder(FunctionId),
    /// A law of the collections, which this step of an instance of the library proves. It has no
    /// parameter, and ensures one closed formula, which carries its triggers.
    Law {
        instance: usize,
        proof: LogicId,
    },
}
