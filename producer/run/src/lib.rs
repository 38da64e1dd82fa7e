//! An interpreter for Hoarstone core programs.
//!
//! [`run_claim`] follows the paper's operational semantics, and [`evaluate`] gives a term's value
//! in a [`State`] where it can tell. Both recurse deeply, and need a stack of
//! [`hoarstone_program::STACK_BYTES`].
//!
//! A state comes from the user's settings ([`initial_state`]), from a model of the prover
//! ([`Sample::of_model`]), or by chance ([`Sampler`]). For `x := x + 1` and the setting `x = 3`, a
//! run ends in a state that [`describe`] words as `x = 4`.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod array;
mod compound;
mod contracts;
mod describe;
mod evaluate;
mod hints;
mod literal;
mod machine;
mod objects;
mod outcome;
mod sample;
mod settings;
mod sorts;
mod state;
mod value;

pub use array::{Array, Spread};
pub use compound::{Compound, Form};
pub use describe::{describe, describe_place, differences};
pub use evaluate::{DEFAULT_FUEL, evaluate, holds, witness};
pub use literal::show_value;
pub use machine::{run_claim, run_statements};
pub use outcome::*;
pub use sample::{Filling, Magnitude, Sample, Sampler, Setting};
pub use settings::{BadSetting, initial_state};
pub use state::State;
pub use value::Value;
