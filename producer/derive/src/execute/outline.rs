//! The record of an execution: a proof outline, from which the derivation is built.

use crate::{facts::FactId, store::Store};
use hoarstone_format::{TermId, VariableId};
use hoarstone_program::Call;

/// The assertion `facts ∧ store`.
#[derive(Clone)]
pub struct State {
    pub facts: FactId,
    pub store: Store,
}

/// A sequence of statements. Between two of them the facts may grow, by what has been proved.
pub struct Outline<'a> {
    pub start: State,
    pub nodes: Vec<Node<'a>>,
}

/// `{before} statement {∃R̄: after}`, where `R̄` are the variables from `first_frozen` on.
pub struct Node<'a> {
    pub before: State,
    pub kind: NodeKind<'a>,
    pub first_frozen: VariableId,
    pub after: State,
}

pub enum NodeKind<'a> {
    Skip,
    Assign(&'a [(VariableId, TermId)]),
    /// `updated` is the whole `array` with `value` at the element.
    Update {
        element: TermId,
        value: TermId,
        array: VariableId,
        updated: TermId,
    },
    /// `value` is that of the guard. Each branch comes with the facts at its end.
    Conditional {
        guard: TermId,
        value: TermId,
        branches: Box<[(Outline<'a>, FactId); 2]>,
    },
    Failure {
        guard: TermId,
        body: Outline<'a>,
    },
    Block {
        locals: &'a [(VariableId, TermId)],
        body: Outline<'a>,
    },
    Loop(Box<Repetition<'a>>),
    Call(Box<Invocation<'a>>),
}

pub struct Repetition<'a> {
    pub guard: TermId,
    /// The facts that the loop keeps.
    pub base: FactId,
    /// The invariant, before it is closed over the values of `changed`.
    pub head: State,
    pub changed: Vec<VariableId>,
    /// Under total correctness: the variables that freeze the bound, and the bound. With exits,
    /// its first component falls when a flag is set.
    pub bound: Option<[Vec<TermId>; 2]>,
    pub body: Outline<'a>,
    /// After a round that goes on, with the invariant and the decrease among its facts.
    pub end: State,
    pub exits: Option<Exits>,
}

/// What a loop has besides, if a `break` or `return` can leave it.
pub struct Exits {
    /// What the body can change, other than the flags.
    pub assigned: Vec<VariableId>,
    /// The flags, and what else only the last round changes, with their values at the head.
    pub kept: Vec<(VariableId, TermId)>,
    /// That no flag is set, which is the left side of the guard.
    pub running: TermId,
    /// The value of the rest of the guard at the head.
    pub value: TermId,
    /// After the body, before it is known whether a flag is set.
    pub fork: State,
    /// After a round that has set one, without the variables that freeze the bound.
    pub left: State,
    /// The facts where the rest of the guard has ended the loop.
    pub done: FactId,
}

pub struct Invocation<'a> {
    pub call: &'a Call,
    /// The fact that the receiver is not `null`.
    pub receiver: Option<FactId>,
    /// The facts once the receiver, the precondition and the decrease are among them.
    pub ready: FactId,
    /// Whether the call is in a body under total correctness, and so must be below its bound.
    pub bounded: bool,
    pub callee: Callee<'a>,
}

pub enum Callee<'a> {
    /// The values of the contract's entry variables and givens.
    Contract(Vec<(VariableId, TermId)>),
    /// The copy rule: an assumption for this one call.
    Body(Box<Body<'a>>),
}

/// A routine's body, from a state that does not yet freeze the bound.
pub struct Body<'a> {
    pub entry: State,
    pub outline: Outline<'a>,
    /// Its last facts; for the copy rule, with the globals alone in the store.
    pub end: State,
}
