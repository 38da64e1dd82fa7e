//! The typed program: names are looked up, and contracts are inherited, but nothing is translated.

use crate::{Types, ValueId};
use hoarstone_format::{Correctness, FunctionId, Language, Operator, Quantifier, Sort};
pub use hoarstone_program::ClassId;
use hoarstone_program::{LemmaId, RoutineId, Span};
pub use hoarstone_terms::Operation;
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
    /// The instances of the generic types. Generic functions and lemmas are there once for each
    /// list of type arguments too, so nothing in a typed program is generic.
    pub types: Types,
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
    /// An abstract class, or an interface. An interface is a child of `object` with no subclasses.
    pub is_abstract: bool,
    /// The interfaces that it names itself.
    pub implements: Vec<ClassId>,
    /// A predicate with no parameters, whose body is the conjunction of its own invariants.
    pub invariant: Option<FunctionId>,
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
    pub ghost: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Basic {
    Int,
    Bool,
    Class(ClassId),
    /// A collection, a datatype or a type parameter.
    Value(ValueId),
    /// An `array<T>`, by the field that holds its elements: see [`Program::array_of`].
    Array(DeclaredId),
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
            Basic::Value(value) => value.sort,
            Basic::Class(_) | Basic::Array(_) | Basic::Null | Basic::Unknown => Sort::OBJECT,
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
    pub ghost: bool,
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
    /// Those of this instance, if the function is generic.
    pub type_arguments: Vec<Basic>,
    /// Its parameters.
    pub locals: Vec<Local>,
    pub result: Type,
    /// With no `modifies`. Its `ensures` name the value by applying the function to its parameters.
    pub contract: Contract,
    /// If it is recursive and has none, a parameter that gets smaller is looked for.
    pub decreases: Option<Measure>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Lemma {
    pub name: Name,
    /// Those of this instance, if the lemma is generic.
    pub type_arguments: Vec<Basic>,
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
    pub kind: RoutineKind,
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

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum RoutineKind {
    /// A procedure, or a method, which requires and ensures `valid(this)` without saying so.
    #[default]
    Ordinary,
    /// A method that neither requires nor ensures it.
    Helper,
    /// Starts on an object whose fields are as `new` leaves them, may write those, and ensures the
    /// invariants of its class and the ancestors. It has a contract, perhaps an empty one.
    Constructor,
    /// A method with a contract and no body. These are all the implementations that a call of it
    /// can run, each before those that it overrides. Its callers name it as their only callee.
    Abstract(Vec<RoutineId>),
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
    pub places: Vec<(DeclaredId, Owners)>,
}

/// The objects at which a field may change.
#[derive(Clone, Debug)]
pub enum Owners {
    /// All of the variable may change.
    All,
    One(Expr),
    /// Those in a set or a sequence of this type.
    Among(Expr, ValueId),
}

#[derive(Clone, Debug)]
pub struct Measure {
    pub span: Span,
    /// Each is an integer, or a collection or datatype, which counts by its size.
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
    /// To one variable, field or element, or to several variables, or, of a call, to none. An element
    /// may be the [`Operation::At`] of a sequence or map that is such a target itself.
    Assign(Vec<Expr>, Right),
    /// In scope to the end of the list of statements.
    Local(Vec<LocalId>, Right),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// A conditional whose guard is an assertion. It holds only hints, assignments of values to ghost
    /// state, ghost locals, and others of its kind.
    GhostIf(Expr, Vec<Statement>, Vec<Statement>),
    Failure(Expr, Vec<Statement>),
    While(Box<While>),
    Begin(Vec<Statement>),
    /// Leaves the routine, with the results as they are.
    Return,
    Break,
    Continue,
    Assert(Expr),
    /// The formula, a local for each variable of the `forall` that it is, and hints as in a lemma.
    AssertBy(Expr, Vec<LocalId>, Vec<Statement>),
    Use(LemmaId, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub struct While {
    pub guard: Guard,
    pub invariants: Vec<Expr>,
    pub decreases: Option<Measure>,
    /// The locals that can be named here, with the counter if there is one.
    pub scope: Vec<LocalId>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub enum Guard {
    Test(Expr),
    /// A counter that nothing assigns, and its bounds. They are evaluated once, and the upper one
    /// is left out.
    Range(LocalId, Box<[Expr; 2]>),
}

#[derive(Clone, Debug)]
pub enum Right {
    Values(Vec<Expr>),
    Call(Box<Call>),
    /// With the call of the constructor, if there is one. That has no receiver.
    New(ClassId, Option<Box<Call>>),
    /// By the field of the elements, and the length.
    NewArray(DeclaredId, Expr),
    /// For ghost locals: values that make this formula about them true.
    Choice(Expr),
}

#[derive(Clone, Debug)]
pub struct Call {
    /// None for a procedure.
    pub receiver: Option<Expr>,
    pub arguments: Vec<Expr>,
    /// The implementations that can run, each before those that it overrides. The last is the one
    /// of the receiver's static type.
    pub callees: Vec<Callee>,
    /// The receiver is `this`, and the one callee is of an ancestor, whatever overrides it.
    pub is_super: bool,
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
    /// `a[ī := v]`, of an array or field that is total.
    Store(Box<Expr>, Vec<Expr>, Box<Expr>),
    /// An operation of this collection. In code, it fails outside its range or keys. The elements
    /// of an `array<T>` are a [`Form::Field`] of it.
    Operation(Operation, ValueId, Vec<Expr>),
    /// The set of the integers from the first up to, and without, the second.
    Interval(ValueId, Box<[Expr; 2]>),
    /// A datatype, the position of a constructor, and its arguments.
    Construct(ValueId, usize, Vec<Expr>),
    /// Whether a value was built by that constructor.
    BuiltBy(Box<Expr>, ValueId, usize),
    /// That constructor's part at a position. In code, it fails on a value of another constructor.
    Select(Box<Expr>, ValueId, usize, usize),
    /// `valid(e)`, with the static type of `e`.
    Valid(Box<Expr>, ClassId),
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
    /// `forall`, `exists` or `lambda`.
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
    /// What a value counts for in a measure. Only the library of collections writes it.
    Size,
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

    /// The type `array<element>`. Its elements are a field that no class lists and no source names.
    pub fn array_of(&mut self, element: Basic, span: Span) -> Option<Basic> {
        let ty = Type::from(self.seq_of(element)?);
        let known = self.types.arrays.iter().find(|&&field| self.variable(field).ty == ty);
        if let Some(&field) = known {
            return Some(Basic::Array(field));
        }
        let field = DeclaredId(self.variables.len() as u32);
        let name = Name { text: format!("elements_{}", self.plain_title(element)).into(), span };
        let owner = Some(ClassId::OBJECT);
        self.variables.push(Variable { name, ty, owner, assigned: false, ghost: false });
        self.types.arrays.push(field);
        Some(Basic::Array(field))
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
