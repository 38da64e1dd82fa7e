//! Source programs over one fixed set of classes, variables and signatures.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Object,
    A,
    B,
    C,
    D,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Bool,
    Of(Class),
}

use {Class::*, Type::*};

pub const CLASSES: [Class; 5] = [Object, A, B, C, D];

/// A global or a field; an array has one integer subscript.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    pub owner: Option<Class>,
    pub name: &'static str,
    pub is_array: bool,
    pub ty: Type,
}

const fn declare(owner: Option<Class>, name: &'static str, is_array: bool, ty: Type) -> Declared {
    Declared { owner, name, is_array, ty }
}

#[rustfmt::skip]
pub const DECLARED: [Declared; 19] = [
    declare(None, "i", false, Int), declare(None, "j", false, Int), declare(None, "p", false, Bool),
    declare(None, "numbers", true, Int), declare(None, "refs", true, Of(A)),
    declare(None, "o", false, Of(Object)), declare(None, "u", false, Of(A)),
    declare(None, "v", false, Of(B)), declare(None, "w", false, Of(D)),
    declare(Some(Object), "n", false, Int), declare(Some(Object), "link", false, Of(Object)),
    declare(Some(Object), "row", true, Int),
    declare(Some(A), "x", false, Int), declare(Some(A), "a", false, Of(A)),
    declare(Some(A), "flag", false, Bool),
    declare(Some(B), "y", false, Int), declare(Some(B), "b", false, Of(B)),
    declare(Some(D), "x", false, Int), declare(Some(D), "peer", false, Of(A)),
];

pub type Locals = &'static [(&'static str, Type)];

pub struct Signature {
    /// The topmost class that has the method. Those of `object` also serve as procedures.
    pub root: Class,
    pub parameters: Locals,
    pub results: Locals,
}

/// Some parameters and results shadow globals and fields.
pub const SIGNATURES: [Signature; 5] = [
    Signature { root: Object, parameters: &[("k", Int)], results: &[("r", Int)] },
    Signature { root: A, parameters: &[("u", Of(A))], results: &[("r", Of(A))] },
    Signature {
        root: Object,
        parameters: &[("i", Int), ("k", Int)],
        results: &[("r", Int), ("p", Bool)],
    },
    Signature { root: B, parameters: &[("x", Int)], results: &[] },
    Signature { root: Object, parameters: &[], results: &[("j", Int)] },
];

pub struct Program {
    pub text: String,
    pub has_objects: bool,
    /// Each with its position in [`SIGNATURES`] and its class.
    pub routines: Vec<(usize, Class, Vec<Statement>)>,
    pub main: Vec<Statement>,
}

pub struct Statement {
    pub line: usize,
    pub action: Action,
}

pub enum Action {
    Assign(Vec<Expr>, Right),
    Local(Vec<&'static str>, Right),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Failure(Expr, Vec<Statement>),
    While(Expr, Vec<Statement>),
    Begin(Vec<Statement>),
}

pub enum Right {
    Values(Vec<Expr>),
    New(Class),
    Call(Option<Expr>, usize, Vec<Expr>),
}

pub enum Expr {
    /// A literal, `this` or a local.
    Word(String),
    /// A position in [`DECLARED`], the owner if it is written, and the subscript.
    Declared(usize, Option<Box<Expr>>, Option<Box<Expr>>),
    Prefix(&'static str, Box<Expr>),
    Infix(Box<Expr>, &'static str, Box<Expr>),
    Extremum(&'static str, Box<[Expr; 2]>),
    /// `a <= b < c`.
    Chain(Box<[Expr; 3]>),
    Conditional(Box<[Expr; 3]>),
    Is(Box<Expr>, Class),
    As(Box<Expr>, Class),
}

impl Class {
    pub fn parent(self) -> Option<Class> {
        [None, Some(Object), Some(A), Some(B), Some(Object)][self as usize]
    }

    /// The class itself first.
    pub fn ancestry(self) -> impl Iterator<Item = Class> {
        std::iter::successors(Some(self), |class| class.parent())
    }

    pub fn is_below(self, ancestor: Class) -> bool {
        self.ancestry().any(|class| class == ancestor)
    }
}

impl Type {
    pub fn fits(self, wanted: Type) -> bool {
        match (self, wanted) {
            (Of(class), Of(wanted)) => class.is_below(wanted),
            _ => self == wanted,
        }
    }
}

pub fn list(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(["object", "A", "B", "C", "D"][*self as usize])
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Int => write!(out, "int"),
            Bool => write!(out, "bool"),
            Of(class) => write!(out, "{class}"),
        }
    }
}

impl fmt::Display for Right {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Right::Values(values) => write!(out, "{}", list(values)),
            Right::New(Object) => write!(out, "new"),
            Right::New(class) => write!(out, "new {class}"),
            Right::Call(None, method, arguments) => write!(out, "m{method}({})", list(arguments)),
            Right::Call(Some(on), method, arguments) => {
                write!(out, "{on}.m{method}({})", list(arguments))
            }
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expr::Word(word) => write!(out, "{word}"),
            Expr::Declared(index, owner, subscript) => {
                owner.iter().try_for_each(|owner| write!(out, "{owner}."))?;
                write!(out, "{}", DECLARED[*index].name)?;
                subscript.iter().try_for_each(|subscript| write!(out, "[{subscript}]"))
            }
            Expr::Prefix(operator, operand) => write!(out, "({operator} ({operand}))"),
            Expr::Infix(left, operator, right) => write!(out, "({left} {operator} {right})"),
            Expr::Extremum(name, operands) => write!(out, "{name}({})", list(&**operands)),
            Expr::Chain(it) => write!(out, "({} <= {} < {})", it[0], it[1], it[2]),
            Expr::Conditional(it) => write!(out, "(if {} then {} else {} fi)", it[0], it[1], it[2]),
            Expr::Is(object, class) => write!(out, "({object} is {class})"),
            Expr::As(object, class) => write!(out, "({object} as {class})"),
        }
    }
}
