//! Writing to stdout and stderr, which may be closed, full, or no terminal.

use crate::outcome::{Failure, Status};
use hoarstone_source::{Diagnostic, Sources};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

/// Writes the text to stdout as it is. A reader that has gone away ends the command quietly.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::rendered(Status::BadInput, String::new()),
        _ => Failure::usage(format!("cannot write the output: {error}")),
    })
}

/// Writes a line to stderr, if that is possible.
pub fn warn(text: &str) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// As [`print`], or else to stderr: status lines must not follow a certificate down a pipe.
pub fn tell(lines: &str, on_stderr: bool) -> Result<(), Failure> {
    if !on_stderr {
        return print(lines);
    }
    let _ = io::stderr().write_all(lines.as_bytes());
    Ok(())
}

/// Text with its control characters spelt out.
pub fn plain(text: &str) -> String {
    text.chars().map(hoarstone_report::printable).collect()
}

pub fn shown(path: &Path) -> String {
    plain(&path.to_string_lossy())
}

/// Diagnostics as stderr shows them.
pub fn render(source: &Sources, diagnostics: &[Diagnostic]) -> String {
    let is_set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let colour = io::stderr().is_terminal()
        && is_set("NO_COLOR").is_none()
        && is_set("TERM").is_none_or(|it| it != "dumb");
    diagnostics
        .iter()
        .map(|diagnostic| diagnostic.render(source, colour))
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// A bar on stderr if that is a terminal. It disappears when it is dropped.
pub fn progress(length: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{msg} [{wide_bar}] {pos}/{len}").expect("a valid template");
    ProgressBar::new(length as u64)
        .with_style(style.progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear)
}

/// One line of JSON that is safe for a terminal.
pub fn json_line(value: &impl serde::Serialize) -> String {
    let json = serde_json::to_string(value).expect("the value has only tables and named fields");
    // JSON leaves these control characters as they are, and names come from a stranger.
    let escape =
        |it: char| if it.is_control() { format!("\\u{:04x}", it as u32) } else { it.into() };
    let json =
        if json.contains(char::is_control) { json.chars().map(escape).collect() } else { json };
    json + "\n"
}
