//! The syntax tree: a file as it is written, with names not yet looked up.

use hoarstone_format::{Correctness, Operator, Quantifier};
use hoarstone_source::Span;
use hoarstone_terms::IBig;
pub use hoarstone_typed::Relation;

#[derive(Clone, Debug)]
pub struct File<'s> {
    pub correctness: Option<Correctness>,
    pub declarations: Vec<Declaration<'s>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

impl From<Name<'_>> for hoarstone_typed::Name {
    fn from(name: Name) -> Self {
        Self { text: name.text.into(), span: name.span }
    }
}

impl<'a> From<&'a hoarstone_typed::Name> for Name<'a> {
    fn from(name: &'a hoarstone_typed::Name) -> Self {
        Name { text: &name.text, span: name.span }
    }
}

#[derive(Clone, Debug)]
pub struct Declaration<'s> {
    /// From its first token to its last.
    pub span: Span,
    /// Of the word `private`.
    pub private: Option<Span>,
    pub item: Item<'s>,
}

#[derive(Clone, Debug)]
pub enum Item<'s> {
    Variables(Vec<Binding<'s>>),
    Fields(Vec<Binding<'s>>),
    Function(Box<Function<'s>>),
    Lemma(Box<Lemma<'s>>),
    Routine(Box<Routine<'s>>),
    Class(Class<'s>),
    Theorem(Box<Theorem<'s>>),
    /// Of a class.
    Invariant(Expr<'s>),
    Datatype(Datatype<'s>),
    /// `type T;`, which only the library of collections may declare.
    Opaque(Name<'s>),
    /// The path without its quotes, and the span with them.
    Import(Name<'s>),
}

#[derive(Clone, Debug)]
pub struct Datatype<'s> {
    pub name: Name<'s>,
    pub type_parameters: Vec<Name<'s>>,
    pub constructors: Vec<(Name<'s>, Vec<Binding<'s>>)>,
    /// The function after `by`, which only the library of collections may name.
    pub view: Option<Name<'s>>,
}

#[derive(Clone, Debug)]
pub struct Binding<'s> {
    pub name: Name<'s>,
    pub ty: Type<'s>,
    pub ghost: bool,
}

#[derive(Clone, Debug)]
pub struct Type<'s> {
    pub span: Span,
    pub subscripts: Vec<Basic<'s>>,
    pub value: Basic<'s>,
}

#[derive(Clone, Debug)]
pub enum Basic<'s> {
    Int,
    Bool,
    Object,
    /// With its type arguments.
    Named(Name<'s>, Vec<Basic<'s>>),
}

#[derive(Clone, Debug)]
pub struct Function<'s> {
    pub name: Name<'s>,
    pub type_parameters: Vec<Name<'s>>,
    pub parameters: Vec<Binding<'s>>,
    pub result: Type<'s>,
    pub clauses: Clauses<'s>,
    pub body: Expr<'s>,
}

#[derive(Clone, Debug)]
pub struct Lemma<'s> {
    pub name: Name<'s>,
    pub rewrite: bool,
    pub type_parameters: Vec<Name<'s>>,
    pub parameters: Vec<Binding<'s>>,
    pub clauses: Clauses<'s>,
    pub body: Vec<Statement<'s>>,
}

#[derive(Clone, Debug)]
pub struct Routine<'s> {
    pub name: Name<'s>,
    pub kind: RoutineKind,
    pub parameters: Vec<Binding<'s>>,
    pub results: Vec<Binding<'s>>,
    pub clauses: Clauses<'s>,
    pub body: Vec<Statement<'s>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Procedure,
    Method,
    Helper,
    Constructor,
    /// A method with no body.
    Abstract,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Concrete,
    Abstract,
    Interface,
}

#[derive(Clone, Debug)]
pub struct Class<'s> {
    pub name: Name<'s>,
    pub kind: ClassKind,
    /// None for `object`.
    pub parent: Option<Name<'s>>,
    /// Those that a class implements, or that an interface extends.
    pub interfaces: Vec<Name<'s>>,
    /// Fields, invariants, methods and the constructor.
    pub members: Vec<Declaration<'s>>,
}

#[derive(Clone, Debug)]
pub struct Theorem<'s> {
    pub name: Name<'s>,
    pub requires: Expr<'s>,
    pub body: Vec<Statement<'s>>,
    pub ensures: Expr<'s>,
}

#[derive(Clone, Debug, Default)]
pub struct Clauses<'s> {
    pub givens: Vec<Binding<'s>>,
    pub requires: Vec<Expr<'s>>,
    pub ensures: Vec<Expr<'s>>,
    pub decreases: Option<Measure<'s>>,
    /// The span of the first `modifies` clause, and the places of all.
    pub modifies: Option<(Span, Vec<Place<'s>>)>,
}

impl Clauses<'_> {
    /// Whether there is a clause other than `decreases`.
    pub fn is_contract(&self) -> bool {
        let conditions = self.givens.len() + self.requires.len() + self.ensures.len();
        conditions > 0 || self.modifies.is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Measure<'s> {
    /// Of the whole clause.
    pub span: Span,
    pub components: Vec<Expr<'s>>,
}

#[derive(Clone, Debug)]
pub enum Place<'s> {
    One(Expr<'s>),
    /// `*.f`.
    Every(Name<'s>),
    /// The word `nothing` as a whole clause, which may yet be the name of a variable.
    Nothing(Name<'s>),
}

#[derive(Clone, Debug)]
pub struct Statement<'s> {
    pub span: Span,
    pub action: Action<'s>,
}

#[derive(Clone, Debug)]
pub enum Action<'s> {
    Skip,
    /// A call that drops its results has no targets.
    Assign(Vec<Expr<'s>>, Right<'s>),
    Local(Local<'s>),
    /// The arms of `if` and each `elif`, and that of `else`.
    If(Vec<Arm<'s>>, Vec<Statement<'s>>),
    Failure(Expr<'s>, Vec<Statement<'s>>),
    While(Box<While<'s>>),
    Begin(Vec<Statement<'s>>),
    Match(Expr<'s>, Vec<(Pattern<'s>, Vec<Statement<'s>>)>),
    Return(Option<Right<'s>>),
    Break,
    Continue,
    Assert(Expr<'s>),
    AssertBy(Expr<'s>, Vec<Statement<'s>>),
    Use(Name<'s>, Vec<Expr<'s>>),
}

#[derive(Clone, Debug)]
pub struct Local<'s> {
    pub ghost: bool,
    pub names: Vec<(Name<'s>, Option<Type<'s>>)>,
    pub right: Right<'s>,
}

#[derive(Clone, Debug)]
pub enum Pattern<'s> {
    /// `_`, a variable, or a constructor with no parts.
    Name(Name<'s>),
    Built(Name<'s>, Vec<Pattern<'s>>),
    Number(Span, IBig),
    Boolean(Span, bool),
}

#[derive(Clone, Debug)]
pub enum Guard<'s> {
    Test(Expr<'s>),
    /// `for i in lo..hi`.
    Range(Name<'s>, [Expr<'s>; 2]),
}

#[derive(Clone, Debug)]
pub struct Arm<'s> {
    /// Of the `if` or `elif`.
    pub keyword: Span,
    pub guard: Expr<'s>,
    pub body: Vec<Statement<'s>>,
}

#[derive(Clone, Debug)]
pub struct While<'s> {
    pub guard: Guard<'s>,
    pub invariants: Vec<Expr<'s>>,
    pub decreases: Option<Measure<'s>>,
    pub body: Vec<Statement<'s>>,
}

#[derive(Clone, Debug)]
pub enum Right<'s> {
    /// Expressions or one call, which only the name's declaration tells apart, and its `with`.
    Values(Vec<Expr<'s>>, Vec<(Name<'s>, Expr<'s>)>),
    New(Box<New<'s>>),
    /// `new T[n]`.
    NewArray(Span, Basic<'s>, Box<Expr<'s>>),
    /// `:| p`.
    Choice(Box<Expr<'s>>),
}

#[derive(Clone, Debug)]
pub struct New<'s> {
    pub span: Span,
    /// None for `object`.
    pub class: Option<Name<'s>>,
    pub arguments: Vec<Expr<'s>>,
    pub with: Vec<(Name<'s>, Expr<'s>)>,
}

#[derive(Clone, Debug)]
pub struct Expr<'s> {
    /// With the brackets around it.
    pub span: Span,
    /// A bound on the levels of the tree below.
    pub height: u32,
    pub form: Form<'s>,
}

#[derive(Clone, Debug)]
pub enum Form<'s> {
    Number(IBig),
    Boolean(bool),
    Null,
    This,
    Name(Name<'s>),
    Field(Box<Expr<'s>>, Name<'s>),
    /// `*.f`.
    WholeField(Name<'s>),
    /// `e.*`.
    EveryField(Box<Expr<'s>>),
    Index(Box<Expr<'s>>, Vec<Expr<'s>>),
    /// `a[ī := v]`.
    Update(Box<Expr<'s>>, Vec<Expr<'s>>, Box<Expr<'s>>),
    /// `s[i..j]`, where either bound may be left out.
    Slice(Box<Expr<'s>>, Box<[Option<Expr<'s>>; 2]>),
    /// `[x, y]`, `{x, y}` or `multiset{x, y}`. `{}` may yet be a map.
    Listing(Listing, Vec<Expr<'s>>),
    /// `{k := v}`, by its keys and its values.
    Map(Vec<Expr<'s>>, Vec<Expr<'s>>),
    Filter(Box<Filter<'s>>),
    /// `|c|`.
    Count(Box<Expr<'s>>),
    /// `x in c`.
    Member(Box<[Expr<'s>; 2]>),
    Match(Box<Expr<'s>>, Vec<(Pattern<'s>, Expr<'s>)>),
    /// Of a routine, a function, or one of `old`, `min` and the like.
    Call(Box<Call<'s>>),
    Not(Box<Expr<'s>>),
    Negate(Box<Expr<'s>>),
    /// A connective or arithmetic; `<==>` is [`Operator::Equal`].
    Binary(Operator, Box<[Expr<'s>; 2]>),
    Compare(Box<Expr<'s>>, Vec<(Relation, Expr<'s>)>),
    Is(Box<Expr<'s>>, Option<Name<'s>>),
    As(Box<Expr<'s>>, Option<Name<'s>>),
    Conditional(Box<[Expr<'s>; 3]>),
    Quantified(Box<Quantified<'s>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Seq,
    Set,
    Multiset,
}

/// `{x in s | p}` or `{i in lo..hi | p}`.
#[derive(Clone, Debug)]
pub struct Filter<'s> {
    pub variable: Name<'s>,
    /// The set, or the lower bound.
    pub from: Expr<'s>,
    pub up_to: Option<Expr<'s>>,
    pub test: Expr<'s>,
}

#[derive(Clone, Debug)]
pub struct Call<'s> {
    pub receiver: Option<Expr<'s>>,
    pub name: Name<'s>,
    pub arguments: Vec<Expr<'s>>,
}

#[derive(Clone, Debug)]
pub struct Quantified<'s> {
    pub quantifier: Quantifier,
    pub variables: Vec<Binding<'s>>,
    pub triggers: Vec<Vec<Expr<'s>>>,
    pub body: Expr<'s>,
}
