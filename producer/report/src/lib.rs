//! Renders a checked certificate for people to read, as HTML, text or LaTeX.
//!
//! A certificate first becomes a `Document`. That has the claims in the notation of their source
//! (`readable`), and a section for each claim and each routine's body (`sections`), which holds a
//! proof outline (`outline`) and the steps behind its lines (`steps`). Terms are written as plain
//! text (`notation`). A template then lays the document out, and `style` turns the text into the
//! format's symbols.
//!
//! The size of a report is bounded whatever the certificate; it says so where it leaves things out.
//!
//! Internal to the `hoarstone` command: this interface may change in any release.

mod analysis;
mod assertion;
mod document;
mod model;
mod notation;
mod outline;
mod readable;
mod sections;
mod steps;
mod style;

pub use document::{printable, rule_names};

use askama::Template;
use document::Document;
use hoarstone_check::Checked;
use outline::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Html,
    Text,
    Latex,
}

impl Format {
    pub fn of_extension(extension: &str) -> Option<Format> {
        match extension.to_ascii_lowercase().as_str() {
            "html" | "htm" => Some(Format::Html),
            "txt" => Some(Format::Text),
            "tex" => Some(Format::Latex),
            _ => None,
        }
    }
}

#[derive(Template)]
#[template(path = "report.html")]
struct Html<'a> {
    report: &'a Document,
}

#[derive(Template)]
#[template(path = "report.txt")]
struct Text<'a> {
    report: &'a Document,
}

#[derive(Template)]
#[template(path = "report.tex", escape = "none")]
struct Latex<'a> {
    report: &'a Document,
}

/// The title may be any text.
pub fn render(checked: &Checked, title: &str, format: Format) -> String {
    let report = &Document::new(checked, title);
    let rendered = match format {
        Format::Html => Html { report }.render(),
        Format::Text => Text { report }.render(),
        Format::Latex => Latex { report }.render(),
    };
    rendered.expect("writing to a string cannot fail") + "\n"
}
