//! Sorts, variables, terms and function definitions.

use crate::{FunctionId, LogicId, NumberId, TermId, VariableId};
use serde::{Deserialize, Serialize};

/// A type, as digits in base 4: 1 is `int`, 2 is `bool`, 3 is `object`.
///
/// Arrays are curried. The lowest digit is the first subscript and the highest is the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Sort(pub u32);

impl Sort {
    pub const INT: Sort = Sort(1);
    pub const BOOL: Sort = Sort(2);
    pub const OBJECT: Sort = Sort(3);

    pub fn is_basic(self) -> bool {
        (1..=3).contains(&self.0)
    }

    /// The sorts of an array's first subscript and of what stands at it.
    pub fn as_array(self) -> Option<(Sort, Sort)> {
        (self.0 > 3).then_some((Sort(self.0 % 4), Sort(self.0 / 4)))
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
