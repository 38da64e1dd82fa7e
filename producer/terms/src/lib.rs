//! Shared terms and logic steps for the Hoarstone producer.
//!
//! [`Terms`] is a table in which each term is stored once, so terms are compared by their indices.
//! [`Proof`] collects logic steps about them, and [`Linear`] is the linear form of an integer term.
//!
//! ```
//! use hoarstone_format::{Kind, Sort};
//! use hoarstone_terms::{LinearTerm, Terms};
//!
//! let mut terms = Terms::new();
//! let i = terms.declare("i", Sort::INT, Kind::Global);
//! let i = terms.var(i);
//! let twice = terms.add(i, i);
//! assert_eq!(terms.add(i, i), twice);
//! let simplified = LinearTerm::of(&terms, twice).shifted(-1).term(&mut terms);
//! assert_eq!(terms.show(simplified).to_string(), "((2 * i) - 1)");
//! ```
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod build;
mod integers;
mod linear;
mod linear_term;
mod proof;
mod show;
mod substitute;
mod table;
mod values;

pub use build::{array_sort, subscripts};
pub use dashu_int::IBig;
pub use integers::{calculate, calculate_within, compare, gcd};
pub use linear::Linear;
pub use linear_term::LinearTerm;
pub use proof::{Proof, negative, positive};
pub use substitute::with_operands;
pub use table::{Definition, Terms};
pub use values::{Collection, Datatype, Meaning, Operation};
