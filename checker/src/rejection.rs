//! Why a certificate is refused, and where.

use crate::Limit;
use hoarstone_format::DecodeError;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    Decode(DecodeError),
    Limit(Limit),
    /// `condition` does not hold at `place`, which is an application of `rule` if there is one.
    #[non_exhaustive]
    Invalid {
        place: Place,
        rule: Option<&'static str>,
        condition: &'static str,
    },
}

/// An entry of one of the certificate's tables, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    Certificate,
    Variable(usize),
    Number(usize),
    Function(usize),
    Term(usize),
    LogicStep(usize),
    Statement(Side, usize),
    Declaration(Side, usize),
    Claim(Side, usize),
    Step(Side, usize),
    Recursion(Side),
    Assumption(Side, usize),
    Datatype(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Own,
    /// The Θ-image of an object-oriented derivation.
    Image,
}

/// A rejection that has not yet been given its place.
#[derive(Clone, Copy)]
pub enum Fault {
    Condition(&'static str),
    Limit(Limit),
}

pub type Check<T = ()> = Result<T, Fault>;

pub fn require(holds: bool, condition: &'static str) -> Check {
    if holds { Ok(()) } else { Err(Fault::Condition(condition)) }
}

pub trait Locate<T>: Sized {
    fn locate(self, place: Place, rule: Option<&'static str>) -> Result<T, Rejection>;

    fn at(self, place: Place) -> Result<T, Rejection> {
        self.locate(place, None)
    }
}

impl<T> Locate<T> for Check<T> {
    fn locate(self, place: Place, rule: Option<&'static str>) -> Result<T, Rejection> {
        self.map_err(|fault| match fault {
            Fault::Condition(condition) => Rejection::Invalid { place, rule, condition },
            Fault::Limit(limit) => Rejection::Limit(limit),
        })
    }
}

impl From<&'static str> for Fault {
    fn from(condition: &'static str) -> Fault {
        Fault::Condition(condition)
    }
}

impl From<DecodeError> for Rejection {
    fn from(error: DecodeError) -> Rejection {
        Rejection::Decode(error)
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Rejection::Decode(error) => error.fmt(f),
            Rejection::Limit(limit) => limit.fmt(f),
            Rejection::Invalid { place, rule, condition } => match rule {
                Some(rule) => write!(f, "{place} ({rule}): {condition}"),
                None => write!(f, "{place}: {condition}"),
            },
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let of = |side| if side == Side::Image { " of the image" } else { "" };
        match *self {
            Place::Certificate => write!(f, "the certificate"),
            Place::Variable(index) => write!(f, "variable {index}"),
            Place::Number(index) => write!(f, "number {index}"),
            Place::Function(index) => write!(f, "function {index}"),
            Place::Datatype(index) => write!(f, "datatype {index}"),
            Place::Term(index) => write!(f, "term {index}"),
            Place::LogicStep(index) => write!(f, "logic step {index}"),
            Place::Statement(side, index) => write!(f, "statement {index}{}", of(side)),
            Place::Declaration(side, index) => write!(f, "declaration {index}{}", of(side)),
            Place::Claim(side, index) => write!(f, "claim {index}{}", of(side)),
            Place::Step(side, index) => write!(f, "step {index}{}", of(side)),
            Place::Recursion(side) => write!(f, "the recursion rule{}", of(side)),
            Place::Assumption(side, index) => write!(f, "assumption {index}{}", of(side)),
        }
    }
}

impl std::error::Error for Rejection {}
