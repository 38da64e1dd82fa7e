//! What a variable holds.

use crate::Array;
use dashu_int::{IBig, ops::BitTest};
use hoarstone_format::Sort;
use std::fmt;

/// A value of any sort. Arrays are equal when all their elements are known to be.
#[derive(Clone, Debug)]
pub enum Value {
    Int(IBig),
    Bool(bool),
    Null,
    /// `#1`, `#2`, …: the number is positive.
    Object(IBig),
    Array(Array),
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

    /// `0`, `false`, `null`, or an array that holds one of these everywhere.
    pub fn zero(sort: Sort) -> Value {
        match sort.as_array() {
            Some((_, element)) => Value::Array(Array::constant(sort, Value::zero(element))),
            None if sort == Sort::INT => Value::int(0),
            None if sort == Sort::BOOL => Value::Bool(false),
            None => Value::Null,
        }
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

    /// The element at these subscripts; with none, the value itself.
    pub fn element(&self, subscripts: &[Value]) -> Value {
        subscripts.iter().fold(self.clone(), |row, subscript| {
            row.as_array().expect("only arrays take subscripts").get(subscript)
        })
    }

    /// Replaces the element at these subscripts; with none, the value itself.
    pub fn set_element(&mut self, subscripts: &[Value], value: Value) {
        match (self, subscripts) {
            (whole, []) => *whole = value,
            (Value::Array(array), [first, rest @ ..]) => {
                let mut row = array.get(first);
                row.set_element(rest, value);
                array.set(first, row);
            }
            _ => unreachable!("only arrays take subscripts"),
        }
    }

    /// None for arrays that no comparison of finitely many elements tells apart.
    pub(crate) fn equals(&self, other: &Value) -> Option<bool> {
        match (self, other) {
            (Value::Array(left), Value::Array(right)) => left.equals(right),
            _ => Some(self.is_copy_of(other)),
        }
    }

    /// A quick test that implies equality, and is equality on basic values.
    pub(crate) fn is_copy_of(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Int(left), Value::Int(right)) => left == right,
            (Value::Object(left), Value::Object(right)) => left == right,
            (Value::Bool(left), Value::Bool(right)) => left == right,
            (Value::Null, Value::Null) => true,
            (Value::Array(left), Value::Array(right)) => left.address() == right.address(),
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

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(value) => write!(out, "{value}"),
            Value::Bool(value) => write!(out, "{value}"),
            Value::Null => write!(out, "null"),
            Value::Object(number) => write!(out, "#{number}"),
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
