//! Shared terms and logic steps for the Hoarstone producer.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod build;
mod integers;
mod linear;
mod linear_term;
mod proof;
mod substitute;
mod table;

pub use build::{array_sort, subscripts};
pub use dashu_int::IBig;
pub use integers::{calculate, calculate_within, compare, gcd};
pub use linear::Linear;
pub use linear_term::LinearTerm;
pub use proof::{Proof, negative, positive};
pub use substitute::with_operands;
pub use table::{Definition, Terms};
