//! A plain directory of checked certificates, their sources and signed audits.
//!
//! `docs/archive.md` specifies the layout. This interface is internal to the `hoarstone` command
//! and may change in any release; the layout does not.

mod audit;
mod contents;
mod entry;
mod git;
mod key;
mod record;
mod signers;
mod store;
mod text;
mod verify;

pub use audit::Audit;
pub use contents::Contents;
pub use entry::{Entry, Fault};
pub use key::Key;
pub use record::{Id, Source};
pub use signers::AllowedSigners;
pub use store::Archive;
pub use verify::{Policy, Verification};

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
