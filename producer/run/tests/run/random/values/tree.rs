//! Source programs with collections, jumps, ghosts and constructors, over one set of declarations.

use crate::random::tree::list;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Bool,
    Seq,
    Rows,
    Set,
    Bag,
    Map,
    Tree,
    Array,
    /// The class `A`, the interface `I`, and sequences of `A`.
    A,
    I,
    As,
}

use Type::*;

pub const TYPES: [Type; 12] = [Int, Bool, Seq, Rows, Set, Bag, Map, Tree, Array, A, I, As];

pub const PRELUDE: &str = "correctness total;
datatype Tree = Leaf | Fork(left: Tree, key: int, right: Tree);
function weight(t: Tree): int := match t case Leaf -> 0 case Fork(l, k, r) -> weight(l) + k + weight(r) end;
function half(n: int): int requires n >= 0 := n div 2;
function last<T>(s: seq<T>): T requires |s| > 0 := s[|s| - 1];
interface I method m0(k: int) returns (r: int) ensures true; end";

/// Each class with its parent. Those with none implement `I`.
pub const CLASSES: [(&str, Option<&str>); 4] =
    [("A", None), ("B", Some("A")), ("C", Some("B")), ("D", None)];

/// A name, and its type.
pub type Typed = (&'static str, Type);

#[rustfmt::skip]
pub const GLOBALS: [Typed; 17] = [
    ("i", Int), ("j", Int), ("p", Bool), ("s", Seq), ("t", Seq), ("rows", Rows), ("e", Set),
    ("bag", Bag), ("m", Map), ("d", Tree), ("a", Array), ("b", Array), ("u", A), ("w", I),
    ("all", As), ("ghost_n", Int), ("ghost_s", Seq),
];

/// Those of `A`. No other class declares any.
pub const FIELDS: [Typed; 5] =
    [("x", Int), ("items", Seq), ("cells", Array), ("next", A), ("ghost_log", Seq)];

pub fn is_ghost(name: &str) -> bool {
    name.starts_with("ghost_")
}

pub struct Signature {
    pub name: &'static str,
    pub parameters: &'static [Typed],
    pub results: &'static [Typed],
}

/// Every class has a constructor, `D` has only the first method, and `A` has all.
pub const SIGNATURES: [Signature; 4] = [
    Signature { name: "m0", parameters: &[("k", Int)], results: &[("r", Int)] },
    Signature { name: "constructor", parameters: &[("k", Int)], results: &[] },
    Signature {
        name: "m1",
        parameters: &[("q", Seq), ("ghost_k", Int)],
        results: &[("r", Int), ("z", Seq)],
    },
    Signature { name: "m2", parameters: &[("c", Array)], results: &[] },
];
pub const CONSTRUCTOR: usize = 1;

/// The type of a result, how it is written, and the type of the operand at each `$`.
#[rustfmt::skip]
pub const OPERATORS: &[(Type, &str, &[Type])] = &[
    (Int, "($ + $)", &[Int, Int]), (Int, "($ - $)", &[Int, Int]), (Int, "half($)", &[Int]),
    (Int, "(|$|)", &[Seq]), (Int, "(|$|)", &[Set]), (Int, "(|$|)", &[Bag]), (Int, "(|$|)", &[Map]),
    (Int, "$[$]", &[Seq, Int]), (Int, "$[$]", &[Bag, Int]), (Int, "$[$]", &[Map, Int]),
    (Int, "$[$]", &[Array, Int]), (Int, "$.length", &[Array]), (Int, "last($)", &[Seq]),
    (Int, "$.key", &[Tree]), (Int, "weight($)", &[Tree]),
    (Int, "(match $ case Leaf -> $ case Fork(_, held, _) -> held + $ end)", &[Tree, Int, Int]),
    (Bool, "($ and $)", &[Bool, Bool]), (Bool, "($ or $)", &[Bool, Bool]), (Bool, "(not $)", &[Bool]),
    (Bool, "($ <= $)", &[Int, Int]), (Bool, "($ <= $)", &[Int, Int]), (Bool, "($ <= $)", &[Seq, Seq]),
    (Bool, "($ <= $)", &[Set, Set]), (Bool, "($ <= $)", &[Bag, Bag]), (Bool, "($ = $)", &[Int, Int]),
    (Bool, "($ = $)", &[Seq, Seq]), (Bool, "($ = $)", &[Set, Set]), (Bool, "($ = $)", &[Map, Map]),
    (Bool, "($ = $)", &[Tree, Tree]), (Bool, "($ = $)", &[Array, Array]),
    (Bool, "($ in $)", &[Int, Seq]), (Bool, "($ in $)", &[Int, Set]), (Bool, "($ in $)", &[Int, Bag]),
    (Bool, "($ in $)", &[Int, Map]), (Bool, "($ in $)", &[A, As]), (Bool, "($ is Fork)", &[Tree]),
    (Bool, "($ is B)", &[A]), (Bool, "($ is I)", &[A]),
    (Seq, "[$]", &[Int]), (Seq, "[$, $]", &[Int, Int]), (Seq, "($ + $)", &[Seq, Seq]),
    (Seq, "$[$..$]", &[Seq, Int, Int]), (Seq, "$[$..]", &[Seq, Int]), (Seq, "$[..$]", &[Seq, Int]),
    (Seq, "$[$..$]", &[Array, Int, Int]), (Seq, "$[$..]", &[Array, Int]), (Seq, "$[..$]", &[Array, Int]),
    (Seq, "$[..]", &[Array]), (Seq, "$[$ := $]", &[Seq, Int, Int]), (Seq, "$[$]", &[Rows, Int]),
    (Seq, "last($)", &[Rows]),
    (Rows, "[$, $]", &[Seq, Seq]), (Rows, "($ + $)", &[Rows, Rows]), (Rows, "$[$ := $]", &[Rows, Int, Seq]),
    (Set, "{$, $}", &[Int, Int]), (Set, "set($)", &[Seq]), (Set, "$.keys", &[Map]),
    (Set, "($ + $)", &[Set, Set]), (Set, "($ - $)", &[Set, Set]), (Set, "($ * $)", &[Set, Set]),
    (Set, "{each in $ | s[each] <= 1}", &[Set]), (Set, "{each in $..$ | each != 1}", &[Int, Int]),
    (Bag, "multiset($)", &[Seq]), (Bag, "multiset($)", &[Set]),
    (Bag, "($ + $)", &[Bag, Bag]), (Bag, "($ - $)", &[Bag, Bag]), (Bag, "($ * $)", &[Bag, Bag]),
    (Map, "{$ := $, $ := $}", &[Int, Int, Int, Int]), (Map, "$[$ := $]", &[Map, Int, Int]),
    (Map, "($ - $)", &[Map, Set]),
    (Tree, "Leaf", &[]), (Tree, "Fork($, $, $)", &[Tree, Int, Tree]), (Tree, "Fork($, $, $)", &[Tree, Int, Tree]),
    (Tree, "$.left", &[Tree]), (Tree, "$.right", &[Tree]),
    (A, "$[$]", &[As, Int]), (A, "last($)", &[As]),
    (As, "($ + [$])", &[As, A]), (As, "$[$..]", &[As, Int]),
];

pub struct Program {
    /// What only the ghosts need stands between `«` and `»`.
    pub marked: String,
    /// Each with its class and its position in [`SIGNATURES`].
    pub routines: Vec<(&'static str, usize, Vec<Statement>)>,
    pub main: Vec<Statement>,
}

pub struct Statement {
    pub line: usize,
    pub action: Action,
}

pub enum Action {
    /// To names, fields or elements.
    Assign(Vec<Expr>, Right),
    Local(Vec<&'static str>, Right),
    If(Expr, Vec<Statement>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    For(&'static str, [Expr; 2], Vec<Statement>),
    Return(Vec<Expr>),
    Break,
    Continue,
    /// It changes only ghosts.
    Ghost(Box<Action>),
}

pub enum Right {
    Value(Expr),
    New(&'static str, Expr),
    NewArray(Expr),
    /// With no receiver, it is a call of the parent's.
    Call(Option<Expr>, usize, Vec<Expr>),
}

pub enum Expr {
    Number(i64),
    /// A local, a global, or `this`.
    Name(&'static str),
    Field(Box<Expr>, &'static str),
    Operator(&'static str, Vec<Expr>),
}

pub fn parent(class: &str) -> Option<&'static str> {
    CLASSES.iter().find(|it| it.0 == class)?.1
}

/// The class itself first.
pub fn ancestry(class: &'static str) -> impl Iterator<Item = &'static str> {
    std::iter::successors(Some(class), |class| parent(class))
}

impl Program {
    pub fn text(&self) -> String {
        self.marked.replace(['«', '»'], "")
    }

    /// With the same lines, and no ghost.
    pub fn erased(&self) -> String {
        let mut depth = 0;
        let is_kept = |&character: &char| {
            depth += i32::from(character == '«') - i32::from(character == '»');
            character == '\n' || (depth == 0 && character != '»')
        };
        self.marked.chars().filter(is_kept).collect()
    }
}

/// A list of parameters or arguments, of which only the last may be a ghost.
pub fn with_ghosts(
    parameters: &[Typed],
    items: impl IntoIterator<Item = impl fmt::Display>,
) -> String {
    let (ghosts, real): (Vec<_>, Vec<_>) =
        parameters.iter().zip(items).partition(|it| is_ghost(it.0.0));
    let ghosts: String = ghosts.iter().map(|(_, item)| format!("«, {item}»")).collect();
    list(real.iter().map(|it| &it.1)) + &ghosts
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let names = [
            "int",
            "bool",
            "seq<int>",
            "seq<seq<int>>",
            "set<int>",
            "multiset<int>",
            "map<int, int>",
            "Tree",
            "array<int>",
            "A",
            "I",
            "seq<A>",
        ];
        out.write_str(names[*self as usize])
    }
}

impl fmt::Display for Right {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Right::Value(value) => write!(out, "{value}"),
            Right::New(class, argument) => write!(out, "new {class}({argument})"),
            Right::NewArray(length) => write!(out, "new int[{length}]"),
            Right::Call(receiver, routine, arguments) => {
                let Signature { name, parameters, .. } = SIGNATURES[*routine];
                let arguments = with_ghosts(parameters, arguments);
                match receiver {
                    Some(receiver) => write!(out, "{receiver}.{name}({arguments})"),
                    None if *routine == CONSTRUCTOR => write!(out, "super({arguments})"),
                    None => write!(out, "super.{name}({arguments})"),
                }
            }
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expr::Number(number) => write!(out, "{number}"),
            Expr::Name(name) => write!(out, "{name}"),
            Expr::Field(owner, name) => write!(out, "{owner}.{name}"),
            Expr::Operator(form, operands) => {
                let mut operands = operands.iter();
                form.split('$').try_for_each(|piece| {
                    write!(out, "{piece}")?;
                    operands.next().iter().try_for_each(|operand| write!(out, "{operand}"))
                })
            }
        }
    }
}
