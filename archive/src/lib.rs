//! A plain directory of checked certificates, their sources and signed audits.
//!
//! `docs/archive.md` specifies the layout. This interface is internal to the `hoarstone` command
//! and may change in any release; the layout does not.

mod audit;
mod contents;
mod date;
mod entry;
mod git;
mod key;
mod record;
mod signers;
mod source;
mod store;
mod text;
mod verify;

pub use audit::{Audit, Withdrawal};
pub use contents::Contents;
pub use date::Date;
pub use entry::{Entry, Fault};
pub use key::Key;
pub use record::Id;
pub use signers::{AllowedSigners, Auditor, Refusal, Revocations};
pub use source::{Import, Source};
pub use store::Archive;
pub use verify::{Policy, Summary, Survey, Verification};

use std::{fmt, path::Path};

#[derive(Debug, PartialEq, Eq)]
pub enum Error {
    /// A file could not be read or written, or an argument names nothing.
    Input(String),
    /// Something in the archive is not what it must be.
    Damaged(String),
}

impl Error {
    fn at(path: &Path, cause: impl fmt::Display) -> Error {
        Error::Input(format!("{}: {cause}", path.display()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Error::Input(message) | Error::Damaged(message)) = self;
        f.write_str(message)
    }
}

impl std::error::Error for Error {}
