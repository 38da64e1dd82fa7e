//! The types and bytes of Hoarstone certificates; `docs/format.md` specifies them.
//!
//! Nothing here judges a certificate: an index may dangle and a step may be wrong.
//! Variants are encoded by position, so they are only ever appended.
#![forbid(unsafe_code)]
// Whoever builds this crate chooses the profile, so nothing may rely on `overflow-checks`. The
// `strict_` operations stop the program on an overflow under every profile.
#![deny(clippy::arithmetic_side_effects, clippy::cast_possible_truncation)]
#![deny(clippy::cast_possible_wrap, clippy::cast_sign_loss)]

mod bytes;
mod derivation;
mod digest;
mod logic;
mod term;

pub use bytes::{DecodeError, MAGIC, MAX_BYTES, VERSION};
pub use digest::Digest;
// The tables gain variants, so their Rust types are not promised; their bytes and JSON are.
#[doc(hidden)]
pub use {derivation::*, logic::*, term::*};

use serde::{Deserialize, Serialize};

macro_rules! indices {
    ($($name:ident: $table:literal,)*) => {$(
        #[doc = concat!("A position in the table of ", $table, ".")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            /// Panics past 32 bits, which no table of a file within [`MAX_BYTES`] reaches.
            #[doc(hidden)]
            #[inline]
            pub fn at(index: usize) -> Self {
                Self(index.try_into().expect("an index has 32 bits"))
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices! {
    VariableId: "variables",
    NumberId: "numbers",
    FunctionId: "functions",
    TermId: "terms",
    LogicId: "logic steps",
    StatementId: "statements",
    DeclarationId: "declarations",
    AssumptionId: "assumptions",
    StepId: "derivation steps",
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    pub system: System,
    pub variables: Vec<Variable>,
    /// Integers in decimal.
    pub numbers: Vec<String>,
    pub functions: Vec<Function>,
    pub terms: Vec<Term>,
    pub logic: Vec<LogicStep>,
    pub derivation: Derivation,
    /// Present exactly when the system is object-oriented.
    pub image: Option<Image>,
    /// Present exactly in format 2.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub additions: Option<Additions>,
}

/// The tables that format 1 lacks.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Additions {
    pub datatypes: Vec<Datatype>,
    /// The variables on which nothing else in a program may depend, in ascending order.
    pub ghosts: Vec<VariableId>,
    /// For readers: the variables `count`, `store` and `birth` of creation, the field
    /// that holds an object's class, and the classes by number, of which the first is `object`.
    pub creation: Option<[VariableId; 3]>,
    pub class_field: Option<VariableId>,
    pub classes: Vec<Class>,
}

#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Class {
    pub name: String,
    pub is_abstract: bool,
    /// All classes that it extends or implements, but for `object`.
    pub above: Vec<usize>,
    /// The fields of its own that `new` sets.
    pub fields: Vec<VariableId>,
}

impl Certificate {
    /// The version of the format in which it is written.
    pub fn version(&self) -> u32 {
        if self.additions.is_some() { 2 } else { 1 }
    }

    #[doc(hidden)]
    pub fn datatypes(&self) -> &[Datatype] {
        self.additions.as_ref().map_or(&[], |additions| &additions.datatypes)
    }

    #[doc(hidden)]
    pub fn is_ghost(&self, variable: VariableId) -> bool {
        self.additions.as_ref().is_some_and(|it| it.ghosts.binary_search(&variable).is_ok())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct System {
    pub language: Language,
    pub correctness: Correctness,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    ObjectOriented,
    Recursive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Correctness {
    Partial,
    Strong,
    Total,
}

impl System {
    pub fn is_object_oriented(self) -> bool {
        self.language == Language::ObjectOriented
    }

    pub fn name(self) -> &'static str {
        match (self.language, self.correctness) {
            (Language::ObjectOriented, Correctness::Partial) => "PO+",
            (Language::ObjectOriented, Correctness::Strong) => "SPO+",
            (Language::ObjectOriented, Correctness::Total) => "TO+",
            (Language::Recursive, Correctness::Partial) => "PR+",
            (Language::Recursive, Correctness::Strong) => "SPR+",
            (Language::Recursive, Correctness::Total) => "TR+",
        }
    }

    /// The one recursion rule that the system has.
    pub fn recursion_rule(self) -> RecursionRule {
        match (self.language, self.correctness) {
            (Language::ObjectOriented, Correctness::Partial) => RecursionRule::RecursionI,
            (Language::ObjectOriented, Correctness::Strong) => RecursionRule::RecursionII,
            (Language::ObjectOriented, Correctness::Total) => RecursionRule::RecursionIV,
            (Language::Recursive, Correctness::Total) => RecursionRule::RecursionV,
            (Language::Recursive, _) => RecursionRule::RecursionIII,
        }
    }
}
