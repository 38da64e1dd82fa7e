//! The code of each kind of condition, and how to say that it is wanted or that it is false.

use crate::{Demand, Moment};

impl Demand {
    /// It stays when the wording changes.
    pub fn code(&self) -> &'static str {
        use Demand::*;
        match self {
            Assertion => "assertion",
            Cast => "cast",
            LoopDecreases | CallDecreases(_) | LemmaDecreases(_) | FunctionDecreases(_) => {
                "decreases"
            }
            NonZeroDivisor => "division-by-zero",
            Frame { .. } | ElementsFrame(_) => "frame",
            InRange => "range",
            HasKey => "key",
            BuiltBy(_) => "selector",
            NewLength => "array-length",
            Applicable(_) => "function-precondition",
            FunctionEnsures(_) => "function-postcondition",
            Choosable => "choice",
            ClassInvariantAtEnd(_) | ClassInvariantAtCall(_) => "class-invariant",
            Guard => "guard",
            InvariantOnEntry => "invariant-entry",
            InvariantKept => "invariant-kept",
            LemmaConclusion(_) => "lemma",
            LemmaPrecondition(_) => "lemma-precondition",
            NonNullReceiver | NonNullOwner => "null",
            Postcondition(_) => "postcondition",
            Precondition(_) | Implements(..) => "precondition",
            Class { .. } | Typing(_) => "typing",
        }
    }

    /// The words that follow "prove".
    pub fn goal(&self) -> String {
        self.phrases().0
    }

    /// A sentence which says that the condition is false.
    pub fn denial(&self) -> String {
        self.phrases().1
    }

    /// What to call the clause, where the message stands at a call.
    pub(super) fn clause(&self) -> &'static str {
        match self {
            Demand::Precondition(_) | Demand::LemmaPrecondition(_) | Demand::Applicable(_) => {
                "this is the precondition"
            }
            Demand::Class { .. } => {
                "it is declared here; a cast in a hint changes the type, but checks nothing"
            }
            _ => "this is the measure",
        }
    }

    fn phrases(&self) -> (String, String) {
        use Demand::*;
        let fixed = |goal: &str, denial: &str| (goal.into(), denial.into());
        let condition = |what: &str| (what.into(), format!("{what} is false"));
        let decrease = |at: String| {
            (
                format!("that the measure decreases {at}"),
                format!("the measure does not decrease {at}"),
            )
        };
        let precondition = |name: &str, step: &str| {
            (
                format!("the precondition of `{name}` at this {step}"),
                format!("this {step} breaks the precondition of `{name}`"),
            )
        };
        match self {
            Assertion => condition("this assertion"),
            Cast => {
                fixed("that this cast succeeds", "this cast can meet an object of another class")
            }
            LoopDecreases => fixed(
                "that this measure decreases in each round of the loop",
                "this measure does not decrease in a round of the loop",
            ),
            CallDecreases(name) => decrease(format!("at this call of `{name}`")),
            LemmaDecreases(name) => decrease(format!("at this use of `{name}`")),
            FunctionDecreases(name) => decrease(format!("at this recursion in `{name}`")),
            NonZeroDivisor => fixed("that the divisor is not zero", "the divisor can be zero"),
            Frame { routine, variable, is_field: true } => (
                format!(
                    "that `{routine}` changes the field `{variable}` only where `modifies` allows"
                ),
                format!(
                    "`{routine}` changes the field `{variable}` where `modifies` does not allow it"
                ),
            ),
            Frame { routine, variable, is_field: false } => (
                format!("that `{routine}` leaves `{variable}` alone, as `modifies` promises"),
                format!("`{routine}` changes `{variable}`, which `modifies` does not list"),
            ),
            ElementsFrame(name) => (
                format!("that `{name}` changes only the arrays that `modifies` lists"),
                format!("`{name}` changes an array that `modifies` does not list"),
            ),
            InRange => {
                fixed("that this subscript is in range", "this subscript can be out of range")
            }
            HasKey => fixed("that the map has this key", "the map can lack this key"),
            BuiltBy(name) => (
                format!("that this value is a `{name}`, as the selector needs"),
                format!("this selector can meet a value that is no `{name}`"),
            ),
            NewLength => fixed(
                "that the length of this new array is not negative",
                "the length of this new array can be negative",
            ),
            Applicable(name) => precondition(name, "application"),
            FunctionEnsures(name) => {
                condition(&format!("this postcondition of the function `{name}`"))
            }
            Choosable => fixed(
                "that there is a value to choose here",
                "there can be no value to choose here",
            ),
            ClassInvariantAtEnd(name) => (
                format!("this class invariant at the end of `{name}`"),
                format!("this class invariant is false at the end of `{name}`"),
            ),
            ClassInvariantAtCall(name) => (
                format!("that the receiver meets its class invariant at this call of `{name}`"),
                format!("the receiver breaks its class invariant at this call of `{name}`"),
            ),
            Guard => fixed("this guard", "this guard can be false, and then the statement fails"),
            InvariantOnEntry => fixed(
                "this invariant on entry to the loop",
                "this invariant is false on entry to the loop",
            ),
            InvariantKept => fixed(
                "that the loop's body keeps this invariant",
                "this invariant is false after a round of the loop",
            ),
            LemmaConclusion(name) => condition(&format!("this conclusion of the lemma `{name}`")),
            LemmaPrecondition(name) => precondition(name, "use"),
            NonNullReceiver => fixed(
                "that the receiver of this call is not null",
                "the receiver of this call can be null",
            ),
            NonNullOwner => fixed("that this object is not null", "this object can be null"),
            Postcondition(name) => condition(&format!("this postcondition of `{name}`")),
            Implements(name, method) => (
                format!(
                    "this precondition of `{name}` from that of `{method}`, which it implements"
                ),
                format!("`{name}` requires this, and `{method}`, which it implements, does not"),
            ),
            Precondition(name) => precondition(name, "call"),
            Class { variable, class } => (
                format!("that the argument for `{variable}` is a `{class}` or null"),
                format!("the argument for `{variable}` is not a `{class}`"),
            ),
            Typing(moment) => condition(typing(*moment)),
        }
    }
}

/// What the translation asks for of its own accord.
fn typing(moment: Moment) -> &'static str {
    match moment {
        Moment::AtCall => {
            "that the arguments, variables and fields hold only null or allocated objects of their types at this call"
        }
        Moment::AtUse => {
            "that the arguments, and what the lemma reads, hold only null or objects of their types"
        }
        Moment::InLoop => {
            "that allocated objects stay so in this loop, and that variables and fields hold only null or allocated objects of their types"
        }
        Moment::AtEnd | Moment::Elsewhere => {
            "that allocated objects stay so, and that results, variables and fields end up holding only null or allocated objects of their types"
        }
    }
}
