//! Collects the errors of one pass over a program.

use crate::Diagnostic;

/// How many errors are reported for one program.
pub const MOST_ERRORS: usize = 100;

/// Keeps each error once, and no more than a user would read.
#[derive(Default)]
pub struct Errors {
    list: Vec<Diagnostic>,
}

impl Errors {
    pub fn push(&mut self, error: Diagnostic) {
        if !self.is_full() && !self.list.contains(&error) {
            self.list.push(error);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Whether further errors are dropped, so that nobody need work out their wording.
    pub fn is_full(&self) -> bool {
        self.list.len() > MOST_ERRORS
    }

    /// The errors in the order of the text.
    pub fn into_list(mut self) -> Vec<Diagnostic> {
        self.list.sort_by_key(|error| error.span);
        if self.is_full() {
            let message = format!("there are more errors than these {MOST_ERRORS}");
            self.list[MOST_ERRORS] = Diagnostic::error("limit", message);
        }
        self.list
    }

    /// The value, if there was no error.
    ///
    /// # Errors
    ///
    /// Those that were collected, in the order of the text.
    pub fn or<T>(self, value: T) -> Result<T, Vec<Diagnostic>> {
        if self.list.is_empty() { Ok(value) } else { Err(self.into_list()) }
    }
}

impl Extend<Diagnostic> for Errors {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, errors: I) {
        errors.into_iter().for_each(|error| self.push(error));
    }
}
