//! The producer as a library: a source goes in, and a [`Report`] comes out.
//!
//! [`verify`] is the one entry for proving. It prints nothing and writes no file, so the command
//! and an editor can both stand on it.
//!
//! ```
//! use hoarstone_library::{Input, Options, Verdict, thread_pool, verify};
//!
//! let bytes = b"var x: int; theorem grows: { x > 0 } x := x + 1 { x > 1 }";
//! let input = Input::Memory { name: "grows.hoare", bytes };
//! let report = thread_pool(0).unwrap().install(|| verify(input, &Options::default())).unwrap();
//! assert_eq!(report.verdict, Verdict::Proved);
//! assert!(hoarstone_check::check(&report.certificate.unwrap().bytes).is_ok());
//! ```
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod compile;
mod hints;
mod imports;
mod listing;
mod options;
mod refinement;
mod report;
mod selection;
mod verify;

pub use compile::{Compiled, Input, Invalid, compile, compile_library};
pub use hints::Hints;
pub use hoarstone_derive::{Cache, ClosedBy, DEFAULT_BUDGET, Resources};
pub use hoarstone_explain as explain;
pub use options::{Options, Progress};
pub use report::{Certificate, Declaration, Report, Verdict, Work};
pub use verify::{Cancelled, verify};

/// Threads on which the deepest programs fit; 0 asks for one for each core. Call the rest of this
/// library from within [`rayon::ThreadPool::install`].
pub fn thread_pool(threads: usize) -> Result<rayon::ThreadPool, rayon::ThreadPoolBuildError> {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
    builder.stack_size(hoarstone_program::STACK_BYTES).build()
}
