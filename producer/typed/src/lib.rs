//! The typed program, which every front end produces, and its translation into a core program.
//!
//! In a typed [`Program`] every name is looked up and every expression is well typed, but it still
//! has classes, `new`, results, `old` and `modifies`. It owns its data, and knows of the text only
//! its spans. [`lower`] translates all that into the few statements of the paper. For example,
//! `x := o.f` becomes a statement that fails if `o` is `null`, and otherwise reads the array `f`
//! at `o`.
//!
//! Nothing here knows a concrete syntax. What the lowering refuses comes back as a [`Refusal`],
//! which the [`FrontEnd`] puts into words. And nothing outside this crate knows how classes and
//! `new` are encoded: the other crates ask [`Objects`].
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod front_end;
mod hierarchy;
mod lower;
mod objects;
mod program;
mod refinement;
mod refusal;
mod size;
mod types;

pub use front_end::{FrontEnd, Hint, Replay};
pub use hierarchy::Members;
pub use lower::lower;
pub use objects::{Allocation, Moment, ObjectTest, Objects};
pub use program::*;
pub use refinement::Refinement;
pub use refusal::{Recursive, Refusal};
pub use size::{GENERATED, SizeLimit};
pub use types::{Constructor, MOST_VALUE_SORTS, Shape, Types, ValueId};
