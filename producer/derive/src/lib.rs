//! Builds Hoare derivations and certificates for Hoarstone core programs.
//!
//! A program falls into *units*: bodies, claims, lemma groups and function groups. Each is
//! executed symbolically, its obligations go to the prover, and its derivation is built from the
//! same execution. Units are independent, so they run in parallel, and are then assembled.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod assemble;
mod attempt;
mod build;
mod cache;
mod discharge;
mod execute;
mod facts;
mod follow;
mod footprint;
mod frames;
mod implied;
mod lemmas;
mod listing;
mod measures;
mod obligation;
mod plan;
mod renaming;
mod resources;
mod schedule;
mod search;
mod store;
mod tally;
mod termination;
mod unit;
mod untyped;

pub use cache::Cache;
pub use listing::obligations;
pub use obligation::*;
pub use resources::{DEFAULT_BUDGET, Resources};
pub use schedule::{Options, Outcome, Progress, UnitOutcome, prove};
pub use tally::ClosedBy;
pub use unit::Unit;

use hoarstone_format::Certificate;
use hoarstone_program::Program;

/// What the program claims, as a certificate with no proofs and no image.
pub fn statement(program: &Program) -> Certificate {
    assemble::statement(&plan::Plan::new(program))
}
