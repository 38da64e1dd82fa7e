//! Errors and warnings about a source file.

use crate::{FileId, Source, Sources, Span, closest};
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
    /// None if the diagnostic is about a file as a whole.
    pub span: Option<Span>,
    /// The file that it is about, if it has no span.
    pub file: FileId,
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
    pub fn new(sources: &Sources, span: Span) -> Location {
        Location::within(&sources[span.file], Some(span))
    }

    fn within(source: &Source, span: Option<Span>) -> Location {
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
            file: FileId::default(),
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

    /// Makes a diagnostic without a span one about this file, and not about the main file.
    pub fn in_file(mut self, file: FileId) -> Diagnostic {
        self.file = file;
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

    pub fn located(&self, sources: &Sources) -> Located {
        let related = self.related.iter().map(|(span, message)| Related {
            message: message.clone(),
            location: Location::new(sources, *span),
        });
        Located {
            severity: self.severity,
            code: self.code,
            message: self.message.clone(),
            location: match self.span {
                Some(span) => Location::new(sources, span),
                None => Location::within(&sources[self.file], None),
            },
            label: self.label.clone(),
            related: related.collect(),
            notes: self.notes.clone(),
            help: self.help.clone(),
            evidence: self.evidence.clone(),
        }
    }

    /// Adds "did you mean" if one of the candidates is close to what was written.
    pub fn suggest<'a>(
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
