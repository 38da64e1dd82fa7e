//! An interpreter for Hoarstone core programs.
//!
//! [`run_claim`] follows the paper's operational semantics, and [`evaluate`] gives a term's value
//! in a [`State`] where it can tell. Both recurse deeply, and need a stack of
//! [`hoarstone_program::STACK_BYTES`].
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod array;
mod contracts;
mod creation;
mod describe;
mod evaluate;
mod machine;
mod outcome;
mod settings;
mod state;
mod value;

pub use array::{Array, Spread};
pub use describe::{describe, describe_place, differences};
pub use evaluate::{DEFAULT_FUEL, evaluate, holds};
pub use machine::{run_claim, run_statements};
pub use outcome::*;
pub use settings::{BadSetting, initial_state};
pub use state::State;
pub use value::Value;
