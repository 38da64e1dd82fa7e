//! How a command ends.

use crate::terminal;
use std::{path::Path, process::ExitCode};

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
    /// In one line, for JSON.
    reason: String,
}

impl Failure {
    pub fn usage(message: impl AsRef<str>) -> Failure {
        Failure::rendered(Status::BadInput, format!("error: {}", message.as_ref()))
            .because(message.as_ref())
    }

    pub fn refused(message: impl AsRef<str>) -> Failure {
        Failure::rendered(Status::Refused, format!("error: {}", message.as_ref()))
            .because(message.as_ref())
    }

    /// With text that is ready for the terminal, and may be empty.
    pub fn rendered(status: Status, text: String) -> Failure {
        Failure { status, text, reason: String::new() }
    }

    pub fn because(self, reason: impl Into<String>) -> Failure {
        Failure { reason: reason.into(), ..self }
    }

    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Prints the line of JSON that stands for a verdict on this file, which could not be reached.
    pub fn print_json(&self, file: &Path) {
        let verdict = if self.status == Status::Refused { "rejected" } else { "unreadable" };
        let (file, reason) = (file.to_string_lossy(), &self.reason);
        let line = serde_json::json!({ "file": file, "verdict": verdict, "reason": reason });
        _ = terminal::print(&terminal::json_line(&line));
    }

    pub fn report(self) -> Status {
        if !self.text.is_empty() {
            terminal::warn(&self.text);
        }
        self.status
    }
}
