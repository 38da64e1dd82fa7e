//! What a variable holds.

use crate::{Array, Compound, Form, literal};
use dashu_int::{IBig, ops::BitTest};
use std::{cmp::Ordering, fmt};

/// A value of any sort. Arrays are equal when all their elements are known to be.
#[derive(Clone, Debug)]
pub enum Value {
    Int(IBig),
    Bool(bool),
    Null,
    /// `#1`, `#2`, …: the number is positive.
    Object(IBig),
    Array(Array),
    /// A collection, or a value of a datatype.
    Compound(Compound),
}

impl Value {
    pub fn int(value: impl Into<IBig>) -> Value {
        Value::Int(value.into())
    }

    pub fn object(number: impl Into<IBig>) -> Value {
        let number = number.into();
        assert!(number > IBig::ZERO, "objects are numbered from 1");
        Value::Object(number)
    }

    pub fn as_int(&self) -> Option<&IBig> {
        match self {
            Value::Int(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match *self {
            Value::Bool(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_array(&self) -> Option<&Array> {
        match self {
            Value::Array(array) => Some(array),
            _ => None,
        }
    }

    pub fn as_compound(&self) -> Option<&Compound> {
        match self {
            Value::Compound(compound) => Some(compound),
            _ => None,
        }
    }

    /// The element at these subscripts; with none, the value itself. None for an element of a
    /// `lambda`, which only an evaluation can tell.
    pub fn element(&self, subscripts: &[Value]) -> Option<Value> {
        subscripts.iter().try_fold(self.clone(), |row, subscript| {
            row.as_array().expect("only arrays take subscripts").get(subscript)
        })
    }

    /// Replaces the element at these subscripts; with none, the value itself. Returns false, and
    /// changes nothing, if the element is in a row that a `lambda` gives.
    pub fn set_element(&mut self, subscripts: &[Value], value: Value) -> bool {
        match (self, subscripts) {
            (whole, []) => *whole = value,
            (Value::Array(array), [only]) => array.set(only, value),
            (Value::Array(array), [first, rest @ ..]) => {
                let Some(mut row) = array.get(first) else { return false };
                if !row.set_element(rest, value) {
                    return false;
                }
                array.set(first, row);
            }
            _ => unreachable!("only arrays take subscripts"),
        }
        true
    }

    /// The objects within a value that is no array, in order, with repeats.
    pub fn objects(&self) -> Vec<&Value> {
        match self {
            Value::Object(_) => vec![self],
            Value::Compound(compound) => compound.parts().iter().flat_map(Value::objects).collect(),
            _ => Vec::new(),
        }
    }

    /// With each of the [`Value::objects`] replaced by its image.
    pub(crate) fn with_objects(&self, image: &impl Fn(&Value) -> Value) -> Value {
        match self {
            Value::Object(_) => image(self),
            Value::Compound(compound) => {
                let parts = compound.parts().iter().map(|part| part.with_objects(image));
                compound.form().of(parts.collect())
            }
            _ => self.clone(),
        }
    }

    /// How many nodes it has as a tree. This serves as the size by which a measure counts it.
    pub fn nodes(&self) -> u64 {
        self.as_compound().map_or(1, Compound::nodes)
    }

    /// A total order on the values of each sort that is no array.
    pub(crate) fn order(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Int(left), Value::Int(right)) => left.cmp(right),
            (Value::Object(left), Value::Object(right)) => left.cmp(right),
            (Value::Bool(left), Value::Bool(right)) => left.cmp(right),
            (Value::Compound(left), Value::Compound(right)) => left.order(right),
            _ => matches!(other, Value::Null).cmp(&matches!(self, Value::Null)),
        }
    }

    /// None for arrays that no comparison of finitely many elements tells apart.
    pub(crate) fn equals(&self, other: &Value) -> Option<bool> {
        match (self, other) {
            (Value::Array(left), Value::Array(right)) => left.equals(right),
            (Value::Compound(left), Value::Compound(right)) => {
                Some(left.nodes() == right.nodes() && left.order(right).is_eq())
            }
            _ => Some(self.is_copy_of(other)),
        }
    }

    /// A quick test that implies equality, and is equality on integers, truths and objects.
    pub(crate) fn is_copy_of(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Int(left), Value::Int(right)) => left == right,
            (Value::Object(left), Value::Object(right)) => left == right,
            (Value::Bool(left), Value::Bool(right)) => left == right,
            (Value::Null, Value::Null) => true,
            (Value::Array(left), Value::Array(right)) => left.address() == right.address(),
            (Value::Compound(left), Value::Compound(right)) => left.address() == right.address(),
            _ => false,
        }
    }

    /// How many words beyond the first a copy takes. Budgets pay for these, which bounds memory.
    pub(crate) fn bulk(&self) -> u64 {
        self.as_int().map_or(0, |value| value.bit_len() as u64 / 64)
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.equals(other) == Some(true)
    }
}

/// It knows no constructor by name; [`crate::show_value`] does.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(value) => write!(out, "{value}"),
            Value::Bool(value) => write!(out, "{value}"),
            Value::Null => write!(out, "null"),
            Value::Object(number) => write!(out, "#{number}"),
            Value::Compound(compound) => {
                let [open, close] = literal::brackets(compound.form());
                if let Form::Built(position) = compound.form() {
                    write!(out, "constructor_{position}")?;
                }
                write!(out, "{open}")?;
                for (position, part) in compound.parts().iter().enumerate() {
                    write!(out, "{}{part}", literal::separator(compound.form(), position))?;
                }
                write!(out, "{close}")
            }
            Value::Array(array) => {
                write!(out, "[")?;
                for (subscript, element) in array.entries() {
                    write!(out, "{subscript}: {element}, ")?;
                }
                match array.default() {
                    Some(default) => write!(out, "*: {default}]"),
                    None => write!(out, "...]"),
                }
            }
        }
    }
}
