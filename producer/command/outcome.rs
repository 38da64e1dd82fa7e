//! How a command ends.

use crate::terminal;
use std::process::ExitCode;

/// In the order of the exit statuses 0, 1 and 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    /// Something was not proved, or was rejected.
    Refused,
    BadInput,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status as u8)
    }
}

/// An end that has something to say on stderr.
#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    text: String,
}

impl Failure {
    pub fn usage(message: impl AsRef<str>) -> Failure {
        Failure::rendered(Status::BadInput, format!("error: {}", message.as_ref()))
    }

    pub fn refused(message: impl AsRef<str>) -> Failure {
        Failure::rendered(Status::Refused, format!("error: {}", message.as_ref()))
    }

    /// With text that is ready for the terminal, and may be empty.
    pub fn rendered(status: Status, text: String) -> Failure {
        Failure { status, text }
    }

    pub fn report(self) -> Status {
        if !self.text.is_empty() {
            terminal::warn(&self.text);
        }
        self.status
    }
}
