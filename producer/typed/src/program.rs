//! The typed program: names are looked up, and contracts are inherited, but nothing is translated.

use hoarstone_format::{Correctness, FunctionId, Language, Operator, Quantifier, Sort};
pub use hoarstone_program::ClassId;
use hoarstone_program::{LemmaId, RoutineId, Span};
use hoarstone_terms::{IBig, array_sort};
use std::sync::Arc;

/// A name as its declaration writes it.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub language: Language,
    pub correctness: Correctness,
    /// In preorder, siblings by name. The first is `object`.
    pub classes: Vec<Class>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub lemmas: Vec<Lemma>,
    pub routines: Vec<Routine>,
    pub theorems: Vec<Theorem>,
}

/// A position in [`Program::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DeclaredId(pub u32);

/// A position in the `locals` of the enclosing declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(pub u32);

#[derive(Clone, Debug)]
pub struct Class {
    pub name: Arc<str>,
    pub parent: Option<ClassId>,
    /// The class and its subclasses reach up to this one.
    pub last: ClassId,
    /// Those that it declares itself, by name.
    pub fields: Vec<DeclaredId>,
    /// Whether some `new` names it.
    pub instantiated: bool,
}

/// A global variable or a field.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub ty: Type,
    /// The class that declares a field.
    pub owner: Option<ClassId>,
    /// Whether it is the target of some assignment.
    pub assigned: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basic {
    Int,
    Bool,
    Class(ClassId),
    /// Of `null` alone.
    Null,
    /// Of an expression with an error. It fits everywhere, so that the error is reported once.
    Unknown,
}

/// A basic type has no subscripts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub subscripts: Vec<Basic>,
    pub value: Basic,
}

impl Basic {
    pub const OBJECT: Basic = Basic::Class(ClassId::OBJECT);

    pub fn sort(self) -> Sort {
        match self {
            Basic::Int => Sort::INT,
            Basic::Bool => Sort::BOOL,
            Basic::Class(_) | Basic::Null | Basic::Unknown => Sort::OBJECT,
        }
    }
}

impl From<Basic> for Type {
    fn from(value: Basic) -> Type {
        Type { subscripts: Vec::new(), value }
    }
}

impl Type {
    pub fn is_array(&self) -> bool {
        !self.subscripts.is_empty()
    }

    pub fn sort(&self) -> Sort {
        let subscripts: Vec<_> = self.subscripts.iter().map(|basic| basic.sort()).collect();
        array_sort(&subscripts, self.value.sort())
    }
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: Name,
    pub ty: Type,
    pub kind: LocalKind,
    /// How many locals of its name are in scope where it is declared.
    pub shadows: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    Parameter,
    Result,
    Given,
    Block,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    /// Its parameters.
    pub locals: Vec<Local>,
    pub result: Basic,
    pub decreases: Option<Measure>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Lemma {
    pub name: Name,
    pub rewrite: bool,
    /// Its parameters, then the locals of its body.
    pub locals: Vec<Local>,
    pub contract: Contract,
    pub decreases: Option<Measure>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Routine {
    pub name: Name,
    /// None for a procedure.
    pub class: Option<ClassId>,
    /// The topmost method that this one overrides, or else itself.
    pub root: RoutineId,
    /// The topmost subclasses that override it.
    pub overridden_in: Vec<ClassId>,
    /// Its parameters, results and givens, then the locals of its body.
    pub locals: Vec<Local>,
    /// Written or inherited.
    pub contract: Option<Contract>,
    pub decreases: Option<Measure>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Theorem {
    pub name: Name,
    pub locals: Vec<Local>,
    pub requires: Expr,
    pub body: Vec<Statement>,
    pub ensures: Expr,
}

#[derive(Clone, Debug, Default)]
pub struct Contract {
    pub requires: Vec<Expr>,
    pub ensures: Vec<Expr>,
    pub modifies: Option<Modifies>,
}

#[derive(Clone, Debug)]
pub struct Modifies {
    pub span: Span,
    /// Each with the object whose field it is, or none if all of the variable may change.
    pub places: Vec<(DeclaredId, Option<Expr>)>,
}

#[derive(Clone, Debug)]
pub struct Measure {
    pub span: Span,
    pub components: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub span: Span,
    pub action: Action,
}

#[derive(Clone, Debug)]
pub enum Action {
    Skip,
    /// To one variable, field or element, or to several simple variables, or, of a call, to none.
    Assign(Vec<Expr>, Right),
    /// In scope to the end of the list of statements.
    Local(Vec<LocalId>, Right),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Failure(Expr, Vec<Statement>),
    While(Box<While>),
    Begin(Vec<Statement>),
    Assert(Expr),
    Use(LemmaId, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub struct While {
    pub guard: Expr,
    pub invariants: Vec<Expr>,
    pub decreases: Option<Measure>,
    /// The locals that can be named here.
    pub scope: Vec<LocalId>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub enum Right {
    Values(Vec<Expr>),
    Call(Box<Call>),
    New(ClassId),
}

#[derive(Clone, Debug)]
pub struct Call {
    /// None for a procedure.
    pub receiver: Option<Expr>,
    pub arguments: Vec<Expr>,
    /// The implementations that can run, each before those that it overrides. The last is the one
    /// of the receiver's static type.
    pub callees: Vec<Callee>,
}

#[derive(Clone, Debug)]
pub struct Callee {
    pub routine: RoutineId,
    /// One for each of its givens.
    pub givens: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub span: Span,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub enum Form {
    Number(IBig),
    Boolean(bool),
    Null,
    This,
    /// Also a field of all objects.
    Global(DeclaredId),
    Local(LocalId),
    /// The variable of a quantifier, by how many are bound outside it.
    Bound(u32),
    Field(Box<Expr>, DeclaredId),
    /// `e.old(f)`.
    EntryField(Box<Expr>, DeclaredId),
    Index(Box<Expr>, Vec<Expr>),
    Apply(FunctionId, Vec<Expr>),
    Builtin(Builtin, Vec<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// A connective or arithmetic; `<==>` is [`Operator::Equal`].
    Binary(Operator, Box<[Expr; 2]>),
    Compare(Box<Expr>, Vec<(Relation, Expr)>),
    Is(Box<Expr>, ClassId),
    /// A cast that can fail. One to a superclass is just its operand.
    As(Box<Expr>, ClassId),
    Conditional(Box<[Expr; 3]>),
    Quantified(Box<Quantified>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Min,
    Max,
    Abs,
    Old,
    Allocated,
    Fresh,
}

#[derive(Clone, Debug)]
pub struct Quantified {
    pub quantifier: Quantifier,
    pub variables: Vec<Type>,
    pub triggers: Vec<Vec<Expr>>,
    pub body: Expr,
}

impl Program {
    pub fn class(&self, class: ClassId) -> &Class {
        &self.classes[class.0 as usize]
    }

    pub fn variable(&self, variable: DeclaredId) -> &Variable {
        &self.variables[variable.0 as usize]
    }

    pub fn routine(&self, routine: RoutineId) -> &Routine {
        &self.routines[routine.0 as usize]
    }

    /// A routine's name as the user knows it, such as `Square.area`.
    pub fn title(&self, routine: &Routine) -> String {
        match routine.class {
            None | Some(ClassId::OBJECT) => routine.name.text.to_string(),
            Some(class) => format!("{}.{}", self.class(class).name, routine.name.text),
        }
    }
}

/// The locals of one kind, in order.
pub fn of_kind(locals: &[Local], kind: LocalKind) -> impl Iterator<Item = (LocalId, &Local)> {
    let header = locals.iter().take_while(|local| local.kind != LocalKind::Block);
    (0..).map(LocalId).zip(header).filter(move |(_, local)| local.kind == kind)
}
