//! Diagnostics as text for a terminal.

use crate::{Diagnostic, Severity, Source, Sources, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::ops::Range;

/// How many characters are shown on either side of a span, and of each line within it.
const WIDTH: usize = 100;
/// How many lines of a span are shown.
const LINES: usize = 4;
/// How many characters of a message, label or note are shown.
const MESSAGE: usize = 10_000;
/// Marks the end of a place while it is rendered. [`printable`] keeps it out of all other text.
const END_OF_PLACE: char = '\u{2029}';

impl Diagnostic {
    /// The message over the lines that it is about, each place headed `FILE:LINE:COLUMN`.
    ///
    /// The text has no final newline, and no control character but newlines and those of colours.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let title = Group::with_title(level.primary_title(message(&self.message)).id(self.code));
        let notes = self.notes.iter().map(|note| Level::NOTE.message(message(note)));
        let help = self.help.iter().map(|help| Level::HELP.message(message(help)));
        let main = match self.span {
            Some(span) => with_excerpt(title, &sources[span.file], span, &self.label),
            None => title.element(Origin::path(path(&sources[self.file]))),
        };
        let mut groups = vec![main.elements(notes).elements(help)];
        for (span, text) in &self.related {
            let title = Group::with_title(Level::NOTE.secondary_title(message(text)));
            groups.push(with_excerpt(title, &sources[span.file], *span, ""));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        without_added_positions(&renderer.term_width(4 * WIDTH).render(&groups))
    }
}

fn with_excerpt<'a>(group: Group<'a>, source: &Source, span: Span, label: &str) -> Group<'a> {
    let (line, column) = source.position(span.start);
    let (text, marked) = excerpt(source, span);
    let label = (!label.is_empty()).then(|| message(label));
    let mark = AnnotationKind::Primary.span(marked).label(label);
    let place = format!("{}:{line}:{column}{END_OF_PLACE}", path(source));
    group.element(Snippet::source(text).path(place).line_start(line).fold(false).annotation(mark))
}

/// The renderer adds to each path a line and a column, which it works out from the excerpt, and so
/// gets wrong if that is cut. The paths carry the true ones, and this removes what it has added.
fn without_added_positions(rendered: &str) -> String {
    let mut parts = rendered.split(END_OF_PLACE);
    let first = parts.next().unwrap_or("");
    let is_position = |character: char| character == ':' || character.is_ascii_digit();
    [first].into_iter().chain(parts.map(|part| part.trim_start_matches(is_position))).collect()
}

/// The lines of a span, cut where they are long, and where the span lies in them.
fn excerpt(source: &Source, span: Span) -> (String, Range<usize>) {
    let (before, rest) = source.text().split_at(source.boundary(span.start));
    let length = source.boundary(span.end).saturating_sub(before.len());
    let mut lines = rest[..length].split('\n');
    let fits = lines.by_ref().take(LINES).all(|line| start_of(line, WIDTH) == line);
    let length = if fits && lines.next().is_none() { length } else { first_line(rest, length) };
    let (within, after) = rest.split_at(length);

    let before = before.rsplit('\n').next().unwrap_or("");
    let cut = before.char_indices().nth_back(WIDTH).map(|(at, _)| at);
    let mut text = cut.map_or(printable(before), |at| format!("...{}", printable(&before[at..])));
    let start = text.len();
    text += &within.split('\n').map(printable).collect::<Vec<_>>().join("\n");
    let marked = start..text.len();
    text += &shortened(after.split('\n').next().unwrap_or(""), WIDTH);
    (text, marked)
}

fn first_line(text: &str, at_most: usize) -> usize {
    start_of(text[..at_most].split('\n').next().unwrap_or(""), WIDTH).len()
}

fn start_of(text: &str, characters: usize) -> &str {
    text.char_indices().nth(characters).map_or(text, |(at, _)| &text[..at])
}

fn shortened(line: &str, characters: usize) -> String {
    let start = start_of(line, characters);
    printable(start) + if start.len() < line.len() { "..." } else { "" }
}

fn path(source: &Source) -> String {
    printable(source.name()).replace('\t', " ")
}

fn message(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(|line| shortened(line, MESSAGE)).collect();
    lines.join("\n").replace('\t', " ")
}

/// Replaces what would move the cursor, or reorder the text around it. Snippets expand their tabs.
fn printable(line: &str) -> String {
    let is_unsafe = |character: char| match character {
        '\t' => false,
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => true,
        _ => character.is_control(),
    };
    line.replace(is_unsafe, "�")
}
