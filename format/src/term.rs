//! Sorts, variables, terms and function definitions.

use crate::{FunctionId, LogicId, NumberId, TermId, VariableId};
use serde::{Deserialize, Serialize};

/// A type, as digits in base 4: 1 is `int`, 2 is `bool`, 3 is `object`. A datatype takes six
/// digits: a 0, and above it its position in the table of datatypes, counted from 1.
///
/// Arrays are curried. The first subscript is lowest and the value is highest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Sort(pub u32);

impl Sort {
    pub const INT: Sort = Sort(1);
    pub const BOOL: Sort = Sort(2);
    pub const OBJECT: Sort = Sort(3);
    pub const MOST_DATATYPES: usize = 1023;

    /// The sort of the datatype at this position, which must be below [`Sort::MOST_DATATYPES`].
    pub fn datatype(index: usize) -> Sort {
        assert!(index < Sort::MOST_DATATYPES);
        Sort(TermId::at(index).0.strict_add(1).strict_mul(4))
    }

    pub fn as_datatype(self) -> Option<usize> {
        (self.0 as usize / 4).checked_sub(1).filter(|_| self.is_basic())
    }

    /// How many bits its lowest part takes.
    fn width(self) -> u32 {
        if self.0.is_multiple_of(4) { 12 } else { 2 }
    }

    /// Whether it is a sort, and no array.
    pub fn is_basic(self) -> bool {
        self.0 > 0 && self.0 >> self.width() == 0
    }

    /// The sorts of an array's first subscript and of what stands at it.
    pub fn as_array(self) -> Option<(Sort, Sort)> {
        let value = self.0 >> self.width();
        (value > 0).then_some((Sort(self.0 ^ value << self.width()), Sort(value)))
    }

    /// The sort of arrays from a basic sort to any other, if there is room for it.
    pub fn array(subscript: Sort, value: Sort) -> Option<Sort> {
        let shifted = value.0.checked_mul(1 << subscript.width())?;
        subscript.is_basic().then_some(Sort(shifted | subscript.0))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    pub sort: Sort,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Kind {
    Global,
    /// What blocks and declarations bind.
    Local,
    /// An instance variable: an array whose first subscript is the object that owns it.
    Field,
}

impl VariableId {
    pub const THIS: VariableId = VariableId(0);
}

/// A node of the term graph. Operands are earlier nodes.
///
/// `e.f` and its Θ-image `f[e]` are one node, a [`Operator::Read`] of the field `f`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Term {
    Variable(VariableId),
    /// The variable of the enclosing quantifier that this many others lie within.
    Bound(u32, Sort),
    Number(NumberId),
    Boolean(bool),
    Null,
    Not(TermId),
    Binary(Operator, [TermId; 2]),
    /// `if c then a else b fi`.
    Conditional([TermId; 3]),
    /// `a[i := v]`: the array `a` with `v` at `i`.
    Store([TermId; 3]),
    Apply(FunctionId, Box<[TermId]>),
    Quantified(Quantifier, Sort, TermId),
    /// A value that makes this `exists` true, or this `forall` false, if any value does.
    Witness(TermId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operator {
    And,
    Or,
    Implies,
    Equal,
    Less,
    AtMost,
    Add,
    Subtract,
    Multiply,
    Div,
    Mod,
    Read,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Quantifier {
    Forall,
    Exists,
    /// The array that holds the body's value at each subscript.
    Lambda,
    /// A value that makes the body true, if any does. It depends only on which values do.
    Choice,
}

impl Term {
    pub fn operands(&self) -> &[TermId] {
        match self {
            Term::Not(only) | Term::Quantified(_, _, only) | Term::Witness(only) => {
                std::slice::from_ref(only)
            }
            Term::Binary(_, operands) => operands,
            Term::Conditional(operands) | Term::Store(operands) => operands,
            Term::Apply(_, arguments) => arguments,
            Term::Variable(_) | Term::Bound(..) => &[],
            Term::Number(_) | Term::Boolean(_) | Term::Null => &[],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    /// Neighbours in the table with the same number may apply each other.
    pub group: u32,
    pub parameters: Vec<VariableId>,
    pub result: Sort,
    pub body: TermId,
    pub termination: Option<Termination>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Termination {
    /// The components of the lexicographic measure: earlier functions of the same arguments.
    pub measure: Vec<FunctionId>,
    /// Concludes that the measure falls at every application of the group in the body.
    pub proof: LogicId,
}

/// A sort of its own, whose values are the finite trees that its constructors build. With no
/// constructor, it is a sort of which nothing is known.
///
/// The functions that it names have no definition: the body of each is its own application.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Datatype {
    pub name: String,
    pub constructors: Vec<Constructor>,
    /// Not negative, and greater for a tree than for its parts.
    pub size: FunctionId,
    /// Makes it a quotient: its one constructor gives the same value for two arguments exactly if
    /// this defined function does. The selector then picks one of those arguments.
    pub view: Option<FunctionId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Constructor {
    pub function: FunctionId,
    /// One for each of its parameters.
    pub selectors: Vec<FunctionId>,
}
