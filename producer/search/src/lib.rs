//! Finds loop invariants and termination measures. `docs/search.md` describes the methods.
//!
//! A [`Problem`] is a unit's symbolic execution with a hole at each loop's head. What fills the
//! holes is only a hint: the unit is proved afresh with it.
//!
//! Nothing here depends on names, on the indices of terms, or on a clock.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod candidates;
mod clauses;
mod fit;
mod formulas;
mod induction;
mod naming;
mod oracle;
mod problem;
mod prune;
mod ranking;
mod recursion;
mod relevance;
mod runs;
mod site;
mod stages;

pub use formulas::import;
pub use problem::*;
pub use recursion::measures;
pub use stages::search;

/// A set that keeps the order of insertion, so that no choice depends on a hash.
type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
