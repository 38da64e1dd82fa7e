//! Why a well-typed program has no translation. The front end words these in its own notation.

use crate::Name;
use hoarstone_source::Span;

#[derive(Clone, Debug)]
pub enum Refusal {
    /// The program has no theorem and no contract.
    NothingToProve,
    /// The translation grows past [`GENERATED`](crate::GENERATED) parts at this place.
    TooLarge(Span),
    /// This statement can jump, and so can that many before it, each of which goes around the rest.
    TooManyJumps(Span, usize),
    /// Something recursive has no measure, though it must terminate.
    NoMeasure(Recursive, Name),
    /// Two measures of one recursive group, each with the number of its components, which differ.
    UnequalMeasures { first: (Span, usize), other: (Span, usize) },
    /// A function's measure applies a function that is defined only if that measure is right.
    CircularMeasure { measure: Span, function: Name, applied: Name },
    /// A function's measure reads state that the function does not take: the variable of this name
    /// or, if there is none, the classes or the allocation of objects.
    MeasureReadsMore { measure: Span, function: Name, variable: Option<String> },
    /// A `lambda` or a filter applies a function that is recursive with the one that it stands in.
    RecursionUnderBinder(Span),
}

/// What needs a measure whenever it is recursive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursive {
    Function,
    Lemma,
}
