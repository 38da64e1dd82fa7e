//! Logic steps. Each concludes a clause that is true whatever its free variables hold.

use crate::{LogicId, NumberId, TermId};
use serde::{Deserialize, Serialize};

/// A formula or its negation: twice the term's index, plus one if negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Literal(pub u32);

impl Literal {
    #[inline]
    pub fn new(term: TermId, positive: bool) -> Literal {
        Literal(term.0.strict_mul(2) | u32::from(!positive))
    }

    pub fn term(self) -> TermId {
        TermId(self.0 / 2)
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LogicStep {
    pub clause: Vec<Literal>,
    pub rule: LogicRule,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LogicRule {
    Resolution(Vec<Premise>),
    /// The pairs of terms that congruence makes equal, in order.
    Equality(Vec<[TermId; 2]>),
    /// One multiplier for each literal.
    Arithmetic(Vec<NumberId>),
    Schema(Schema),
    /// The values of the leading quantifiers, outermost first.
    Instantiation(Vec<TermId>),
    Witness(TermId),
    /// The premise, and the variables that the leading quantifiers bind.
    Generalisation(LogicId, Box<[TermId]>),
    Unfolding,
    /// The length of the lexicographic tuple.
    Induction(u32),
    Datatype(Law),
    /// An element of a `lambda` is the body at the subscript.
    Beta,
    /// The chosen value, and a value that shows that there is one.
    Choice([TermId; 2]),
}

/// A clause of a fixed shape that holds of datatypes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Law {
    Selection,
    Distinctness,
    Exhaustion,
    SizeSign,
    SizeOfPart,
    Quotient,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Premise {
    Step(LogicId),
    /// The clauses that define this term's outermost connective.
    Connective(TermId),
}

/// A clause of a fixed shape that defines an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Schema {
    Then,
    Else,
    ReadSame,
    ReadOther,
    Extensionality,
    Trichotomy,
    Product,
    Division,
    DivisionByZero,
    RemainderSign,
    RemainderOfPositive,
    RemainderOfNegative,
}

impl LogicRule {
    pub fn name(&self) -> &'static str {
        match self {
            LogicRule::Resolution(_) => "resolution",
            LogicRule::Equality(_) => "equality",
            LogicRule::Arithmetic(_) => "arithmetic",
            LogicRule::Schema(_) => "schema",
            LogicRule::Instantiation(_) => "instantiation",
            LogicRule::Witness(_) => "witness",
            LogicRule::Generalisation(..) => "generalisation",
            LogicRule::Unfolding => "unfolding",
            LogicRule::Induction(_) => "induction",
            LogicRule::Datatype(_) => "datatype",
            LogicRule::Beta => "beta",
            LogicRule::Choice(_) => "choice",
        }
    }
}
