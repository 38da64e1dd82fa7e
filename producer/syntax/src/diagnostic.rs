//! Errors and warnings about a source file.

use crate::{Source, limits};
use hoarstone_program::Span;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The kind of problem, for tools: it stays when the wording changes.
    pub code: &'static str,
    pub message: String,
    pub span: Option<Span>,
    /// Shown under the span.
    pub label: String,
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
    pub evidence: Option<Box<Evidence>>,
}

/// For tools: what the notes say of a condition that was not proved.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Evidence {
    pub verdict: &'static str,
    /// The initial state or the arguments, a fact each, such as `a[0] = 1`.
    pub state: Vec<String>,
}

/// A diagnostic with lines and columns in place of spans, as `--json` prints it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Located {
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
    #[serde(flatten)]
    pub location: Location,
    pub label: String,
    pub related: Vec<Related>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Box<Evidence>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Related {
    pub message: String,
    #[serde(flatten)]
    pub location: Location,
}

/// The end is the place just after the last character. A whole file has no lines and columns.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Location {
    pub file: String,
    pub line: Option<usize>,
    pub column: Option<usize>,
    pub end_line: Option<usize>,
    pub end_column: Option<usize>,
}

impl Location {
    pub fn new(source: &Source, span: Option<Span>) -> Location {
        let (line, column) = span.map(|span| source.position(span.start)).unzip();
        let (end_line, end_column) = span.map(|span| source.position(span.end)).unzip();
        Location { file: source.name().into(), line, column, end_line, end_column }
    }
}

impl Diagnostic {
    pub fn error(code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            code,
            message: message.into(),
            span: None,
            label: String::new(),
            related: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
            evidence: None,
        }
    }

    pub fn warning(code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, message) }
    }

    pub fn at(mut self, span: Span) -> Diagnostic {
        self.span = Some(span);
        self
    }

    pub fn label(mut self, label: impl Into<String>) -> Diagnostic {
        self.label = label.into();
        self
    }

    pub fn related(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.related.push((span, message.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help.push(help.into());
        self
    }

    pub fn located(&self, source: &Source) -> Located {
        let related = self.related.iter().map(|(span, message)| Related {
            message: message.clone(),
            location: Location::new(source, Some(*span)),
        });
        Located {
            severity: self.severity,
            code: self.code,
            message: self.message.clone(),
            location: Location::new(source, self.span),
            label: self.label.clone(),
            related: related.collect(),
            notes: self.notes.clone(),
            help: self.help.clone(),
            evidence: self.evidence.clone(),
        }
    }

    /// Adds "did you mean" if one of the candidates is close to what was written.
    pub(crate) fn suggest<'a>(
        self,
        written: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        match closest(written, candidates) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}

/// The candidate that differs least from what was written, if a slip of the hand explains it.
pub(crate) fn closest<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let lower = written.to_lowercase();
    let slips = (written.chars().count() / 3).min(3);
    let alike = |name: &&str| {
        *name != written && name.len() <= LONGEST && name.len().abs_diff(written.len()) <= slips
    };
    let distance = |name: &'a str| (strsim::osa_distance(&lower, &name.to_lowercase()), name);
    let (distance, name) = candidates.into_iter().filter(alike).map(distance).min()?;
    (distance <= slips).then_some(name)
}

/// "1 argument", "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The errors of one pass over a file.
#[derive(Default)]
pub(crate) struct Errors {
    list: Vec<Diagnostic>,
    generated: usize,
}

impl Errors {
    pub fn push(&mut self, error: Diagnostic) {
        if !self.is_full() && !self.list.contains(&error) {
            self.list.push(error);
        }
    }

    pub fn is_full(&self) -> bool {
        self.list.len() > limits::ERRORS
    }

    /// Counts towards [`limits::GENERATED`], and tells whether the count is still within it.
    pub fn afford(&mut self, amount: usize, span: Span) -> bool {
        let was_within = self.generated <= limits::GENERATED;
        self.generated += amount;
        if was_within && self.generated > limits::GENERATED {
            let message = format!("the translation grows past {} parts here", limits::GENERATED);
            let note = "each call lists its overrides, each `new` its fields, each loop its \
                        locals, and each routine the variables that it and its callees use";
            self.push(Diagnostic::error("limit", message).at(span).note(note));
        }
        self.generated <= limits::GENERATED
    }

    /// The value if there was no error, and otherwise the errors in the order of the text.
    pub fn or<T>(mut self, value: T) -> Result<T, Vec<Diagnostic>> {
        if self.list.is_empty() {
            return Ok(value);
        }
        self.list.sort_by_key(|error| error.span);
        if self.is_full() {
            let message = format!("there are more errors than these {}", limits::ERRORS);
            self.list[limits::ERRORS] = Diagnostic::error("limit", message);
        }
        Err(self.list)
    }
}
