//! Values that may be known only in part.

use super::range::{Interval, Range};
use crate::Value;

/// What a term can be, over all the values that its bound variables range over.
#[derive(Clone, Debug)]
pub enum Estimate {
    Exactly(Value),
    Integer(Box<Range>),
    /// An object other than `null`, by its number.
    Object(Box<Range>),
    Unknown,
}

impl Estimate {
    pub fn integer(range: Range) -> Estimate {
        match range.values.as_point() {
            Some(value) => Estimate::Exactly(Value::Int(value.clone())),
            None => Estimate::Integer(Box::new(range)),
        }
    }

    pub fn object(numbers: Range) -> Estimate {
        match numbers.values.as_point() {
            Some(number) => Estimate::Exactly(Value::Object(number.clone())),
            None => Estimate::Object(Box::new(numbers)),
        }
    }

    pub fn exact(self) -> Option<Value> {
        match self {
            Estimate::Exactly(value) => Some(value),
            _ => None,
        }
    }

    pub fn truth(self) -> Option<bool> {
        self.exact()?.as_bool()
    }

    /// The range of an integer, or of the number of an object that is not `null`.
    pub fn range(self) -> Range {
        match self {
            Estimate::Exactly(Value::Int(number) | Value::Object(number)) => {
                Interval::point(number).into()
            }
            Estimate::Integer(range) | Estimate::Object(range) => *range,
            _ => Range::default(),
        }
    }
}

impl From<Option<Value>> for Estimate {
    fn from(value: Option<Value>) -> Estimate {
        value.map_or(Estimate::Unknown, Estimate::Exactly)
    }
}

impl From<Option<bool>> for Estimate {
    fn from(truth: Option<bool>) -> Estimate {
        truth.map(Value::Bool).into()
    }
}
