//! Source files, places in them, and what is said about those places.
//!
//! A program is read from a set of [`Sources`]. A [`Span`] names a stretch of one of them, and a
//! [`Diagnostic`] is an error or a warning as plain data. Only when it is shown does it meet the
//! text again. Nothing here knows the syntax of any language.
//!
//! ```
//! use hoarstone_source::{Diagnostic, Source, Sources};
//!
//! let mut sources = Sources::from(Source::new("main.hoare", "var x: int;"));
//! let other = sources.add(Source::new("other.hoare", "\nvar x: bool;"));
//! let error = Diagnostic::error("duplicate", "`x` is declared twice")
//!     .at(sources[other].span(5..6))
//!     .related(sources.main().span(4..5), "it is first declared here");
//! let shown = error.render(&sources, false);
//! assert!(shown.contains("other.hoare:2:5") && shown.contains("main.hoare:1:5"));
//! ```
//!
//! Internal to the `hoarstone` command: this interface may change in any release.
#![expect(clippy::result_large_err, reason = "a file is decoded once, and fails at most once")]

mod diagnostic;
mod encoding;
mod errors;
mod file;
mod render;
mod span;
mod wording;

pub use diagnostic::{Diagnostic, Evidence, Located, Location, Related, Severity};
pub use errors::{Errors, MOST_ERRORS};
pub use file::{FILE_BYTES, Source, Sources};
pub use span::{FileId, Span};
pub use wording::{closest, counted};
