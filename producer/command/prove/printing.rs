//! What `prove` says of one file, as text or as JSON.

use crate::outcome::Failure;
use crate::stats::Stats;
use crate::{output, terminal, terminal::plain};
use hoarstone_library::{Hints, Report, Verdict};
use hoarstone_source::{Located, Location, counted};
use serde::Serialize;
use std::path::Path;

#[derive(Serialize)]
struct Summary<'a> {
    file: &'a str,
    verdict: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    only: Option<&'a str>,
    #[serde(flatten)]
    proved: Option<Proved<'a>>,
    /// An older certificate that is still at the output path.
    #[serde(skip_serializing_if = "Option::is_none")]
    stale: Option<&'a str>,
    found: &'a [Hints],
    diagnostics: Vec<Located>,
}

#[derive(Serialize)]
struct Proved<'a> {
    certificate: &'a str,
    system: &'static str,
    digest: String,
    claims: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Stats>,
}

/// What is said of a file, in this order. It is kept in place of the report, which is far larger.
#[derive(Default)]
pub struct Lines {
    before: String,
    warnings: String,
    after: String,
    /// Whether the certificate goes to stdout, so that all else must go to stderr.
    is_stdout_taken: bool,
}

impl Lines {
    pub fn print(&self) -> Result<(), Failure> {
        terminal::tell(&self.before, self.is_stdout_taken)?;
        terminal::tell(&self.warnings, true)?;
        terminal::tell(&self.after, self.is_stdout_taken)
    }
}

impl super::Arguments {
    pub(super) fn lines(&self, file: &Path, output: &Path, report: &Report) -> Lines {
        let (sources, written) = (&report.sources, output.to_string_lossy());
        let proved = report.certificate.as_ref().map(|certificate| Proved {
            certificate: &written,
            system: certificate.checked.certificate().system.name(),
            digest: certificate.checked.statement().digest().to_string(),
            claims: certificate.checked.statement().claims().map(|(name, _)| name).collect(),
            stats: self.stats.then(|| Stats::new(certificate, &report.work)),
        });
        let is_stale = proved.is_none()
            && self.only.is_none()
            && output::keep_apart(file, output).is_ok()
            && output::is_existing_file(output);
        let summary = Summary {
            file: sources.main().name(),
            verdict: match report.verdict {
                Verdict::Proved => "proved",
                Verdict::NotProved => "not proved",
                Verdict::Invalid => "invalid",
            },
            only: self.only.as_deref(),
            proved,
            stale: is_stale.then_some(&written),
            found: &report.hints,
            diagnostics: report.diagnostics.iter().map(|it| it.located(sources)).collect(),
        };
        let is_stdout_taken = self.only.is_none() && output::is_stdout(output);
        let mut lines = Lines { is_stdout_taken, ..Lines::default() };
        if self.json {
            return Lines { after: terminal::json_line(&summary), ..lines };
        }
        lines.before = report.hints.iter().map(hint_lines).collect();
        if !report.diagnostics.is_empty() {
            lines.warnings = terminal::render(sources, &report.diagnostics) + "\n\n";
        }
        match report.verdict {
            Verdict::Proved => lines.after = summary.text(),
            _ => lines.warnings += &summary.text(),
        }
        lines
    }
}

impl Summary<'_> {
    fn text(&self) -> String {
        let (file, verdict) = (plain(self.file), self.verdict);
        match (&self.proved, self.only) {
            (Some(Proved { certificate, system, digest, claims, stats }), _) => format!(
                "{file}: proved {} in {system}\n{}: valid, statement digest {digest}\n{}",
                counted(claims.len(), "claim"),
                plain(certificate),
                stats.as_ref().map(Stats::to_string).unwrap_or_default(),
            ),
            (None, Some(name)) if verdict == "proved" => format!(
                "{file}: proved `{}`, taking all other contracts and lemmas as true; no certificate was written or checked\n",
                plain(name)
            ),
            (None, _) => {
                let kept =
                    self.stale.map(|it| format!("; the older {} is kept, and is stale", plain(it)));
                format!(
                    "{file}: {verdict}; no certificate was written{}\n",
                    kept.unwrap_or_default()
                )
            }
        }
    }
}

fn hint_lines(Hints { location, lines, .. }: &Hints) -> String {
    let Location { file, line, column, .. } = location;
    let head = format!("{}:{}:{}: found\n", plain(file), line.unwrap_or(1), column.unwrap_or(1));
    lines.iter().fold(head, |text, line| text + &format!("    {}\n", plain(line)))
}
