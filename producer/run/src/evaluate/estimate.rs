//! Values that may be known only in part.

use super::range::{Interval, Range};
use crate::Value;
use dashu_int::IBig;

/// What a term can be, over all the values that its bound variables range over.
#[derive(Clone, Debug)]
pub enum Estimate {
    Exactly(Value),
    Integer(Box<Range>),
    /// An object other than `null`, by its number.
    Object(Box<Range>),
    /// Any collection or value of a datatype that the quantifier at this level has not set apart.
    Other(usize),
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

    /// One of the values: of a range of numbers, the one that is nearest to zero.
    pub fn nearest_zero(self) -> Option<Value> {
        let nearest = |Interval { low, high }| {
            let raised = low.unwrap_or_default().max(IBig::ZERO);
            high.map_or(raised.clone(), |high| high.min(raised))
        };
        match self {
            Estimate::Integer(range) => Some(Value::Int(nearest(range.values))),
            Estimate::Object(range) => Some(Value::Object(nearest(range.values))),
            other => other.exact(),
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
