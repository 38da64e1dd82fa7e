//! Finds loop invariants and termination measures. `docs/search.md` describes the methods.
//!
//! A [`Problem`] is a unit's symbolic execution with a *hole* at each loop's head: a Boolean variable
//! that stands for the missing invariant. What fills the holes is only a hint, since the unit is
//! then proved afresh with it. Take
//!
//! ```text
//! { n >= 0 } i := 0; while i < n do i := i + 1 od { i = n }
//! ```
//!
//! Sample `runs` reach the loop's head with `i = 0, n = 3`, then `i = 1, n = 3`, and so on. From
//! those states and from the text, `candidates` proposes `0 <= i`, `i <= n` and `i <= 24`.
//! `induction` asks the prover which of them each round keeps, and drops the last. The goal
//! follows, and `prune` finds that it needs only `i <= n`. For total correctness, `ranking` then
//! finds the measure `n - i`. `stages` repeats all this with richer candidates until it succeeds.
//!
//! Nothing here depends on names, on the indices of terms, or on a clock.
//!
//! The search reports through `tracing`: each search and its outcome at level `info`, each stage at
//! `debug`, and each formula that is proposed, dropped or kept at `trace`.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod candidates;
mod case;
mod clauses;
mod collections;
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

pub use case::Case;
pub use collections::{is_sequence, operate, read};
pub use formulas::import;
pub use problem::*;
pub use recursion::measures;
pub use stages::search;

/// A set that keeps the order of insertion, so that no choice depends on a hash.
type Set<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
