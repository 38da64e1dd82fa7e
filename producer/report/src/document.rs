//! All that a report says, in no particular format. The templates only lay a `Document` out.

use crate::analysis::Analysis;
use crate::readable::ReadableView;
use crate::sections::{Section, proof_of, sections};
use hoarstone_check::Checked;
use hoarstone_format::*;
use std::collections::BTreeMap;

pub const CLAIMS: usize = 200;
const BYTES_OF_THE_GHOSTS: usize = 2000;
const LINES_OF_A_CLAIM: usize = 20;
const BYTES_OF_A_LINE: usize = 4000;
const BYTES_OF_THE_STATEMENT: usize = 200_000;

pub struct Document {
    /// Holds no control character.
    pub title: String,
    pub system: &'static str,
    pub image_system: Option<&'static str>,
    pub correctness: &'static str,
    /// What each claim says, in this system.
    pub meaning: &'static str,
    pub digest: Digest,
    /// A sentence that names the ghost variables, if the statement has any.
    pub ghosts: Option<String>,
    /// Or why there is none.
    pub readable: Result<ReadableView, String>,
    /// Shown only if there is no readable view.
    pub claims: Vec<ClaimView>,
    pub omitted_claims: usize,
    pub statement: String,
    pub is_statement_whole: bool,
    pub sections: Vec<Section>,
    pub omitted_sections: usize,
    pub charts: Vec<Chart>,
    /// The section and the line under which each step is first shown.
    first_places: BTreeMap<u32, (usize, usize)>,
}

/// The checker's own text of a claim.
pub struct ClaimView {
    pub name: String,
    /// Each with its indentation.
    pub lines: Vec<(usize, String)>,
    pub is_whole: bool,
    pub section: Option<usize>,
}

/// How often each rule is applied, the most frequent first.
pub struct Chart {
    pub title: String,
    pub total: usize,
    pub bars: Vec<(&'static str, usize)>,
}

impl Document {
    pub fn new(checked: &Checked, title: &str) -> Document {
        let (certificate, statement) = (checked.certificate(), checked.statement());
        let (sections, omitted_sections) = sections(&Analysis::new(certificate));
        let claims = statement.claims().take(CLAIMS);
        let claims: Vec<_> =
            claims.map(|(name, text)| ClaimView::new(name, text, &sections)).collect();
        let system = certificate.system;
        let image_system = System { language: Language::Recursive, ..system }.name();
        let mut charts = vec![Chart::of_derivation(system.name(), &certificate.derivation)];
        charts.extend(
            certificate.image.iter().map(|i| Chart::of_derivation(image_system, &i.derivation)),
        );
        charts.push(Chart::new(
            "Logic".into(),
            certificate.logic.iter().map(|step| step.rule.name()),
        ));
        let mut first_places = BTreeMap::new();
        for (position, section) in sections.iter().enumerate() {
            for (row, line) in section.lines.iter().enumerate() {
                for step in section.steps_of(line) {
                    first_places.entry(step.number).or_insert((position, row));
                }
            }
        }
        let (correctness, meaning) = describe(system.correctness);
        let text = statement.text();
        Document {
            title: title.chars().map(printable).collect(),
            system: system.name(),
            image_system: system.is_object_oriented().then_some(image_system),
            correctness,
            meaning,
            digest: statement.digest(),
            ghosts: ghosts(text),
            readable: ReadableView::new(certificate, &sections),
            omitted_claims: certificate.derivation.claims.len() - claims.len(),
            claims,
            statement: shortened(text, BYTES_OF_THE_STATEMENT),
            is_statement_whole: text.len() <= BYTES_OF_THE_STATEMENT,
            first_places,
            sections,
            omitted_sections,
            charts,
        }
    }

    /// Says how far the claims, as they are shown, can be trusted.
    pub fn caveat(&self) -> String {
        match &self.readable {
            Ok(_) => "This view is made outside the checker; what was proved is the core statement, which follows.".into(),
            Err(reason) => format!(
                "The claims cannot be shown in the notation of their source ({reason}), so these are from the core statement."
            ),
        }
    }

    pub fn shows(&self, step: &u32) -> bool {
        self.first_places.contains_key(step)
    }

    pub fn is_first_place(&self, step: &u32, section: &usize, line: &usize) -> bool {
        self.first_places.get(step) == Some(&(*section, *line))
    }
}

/// Read from the statement, which leaves out the variables that only the proof has.
fn ghosts(statement: &str) -> Option<String> {
    let declarations = statement.lines().filter_map(|line| line.strip_prefix("ghost "));
    let names: Vec<_> = declarations.filter_map(|line| line.split([' ', ':']).nth(1)).collect();
    let list = shortened(&names.join(", "), BYTES_OF_THE_GHOSTS);
    (!names.is_empty()).then(|| format!("Ghost state, on which no run depends: {list}."))
}

fn describe(correctness: Correctness) -> (&'static str, &'static str) {
    match correctness {
        Correctness::Partial => (
            "partial correctness",
            "From a state in the precondition, a run that ends does so in the postcondition. It may fail or go on for ever.",
        ),
        Correctness::Strong => (
            "strong partial correctness",
            "From a state in the precondition, no run fails, and one that ends does so in the postcondition.",
        ),
        Correctness::Total => (
            "total correctness",
            "From a state in the precondition, every run ends, without failure, in the postcondition.",
        ),
    }
}

/// Shows control characters, and those that change the direction of text, as escapes.
pub fn printable(character: char) -> String {
    match character {
        '\\' | '\'' | '"' => character.into(),
        _ => character.escape_debug().collect(),
    }
}

pub fn shortened(text: &str, bytes: usize) -> String {
    match text.char_indices().find(|&(position, _)| position >= bytes) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text.into(),
    }
}

/// Lets a line break after each `and` that stands in no brackets.
fn with_breaks(line: &str) -> String {
    let mut depth = 0;
    let word = |word: &str| {
        depth +=
            word.matches(['(', '[']).count() as isize - word.matches([')', ']']).count() as isize;
        if depth == 0 && word == "and " { "and\n".into() } else { word.to_owned() }
    };
    line.split_inclusive(' ').map(word).collect()
}

impl ClaimView {
    fn new(name: &str, text: &str, sections: &[Section]) -> ClaimView {
        let mut lines: Vec<_> = text.lines().collect();
        let is_short = lines.len() <= LINES_OF_A_CLAIM;
        if !is_short {
            lines.splice(LINES_OF_A_CLAIM - 2..lines.len() - 1, ["  ..."]);
        }
        let is_whole =
            is_short && lines.iter().all(|line| line.trim_start().len() <= BYTES_OF_A_LINE);
        let indented = |line: &str| {
            let code = line.trim_start();
            (
                ((line.len() - code.len()) / 2).saturating_sub(1),
                with_breaks(&shortened(code, BYTES_OF_A_LINE)),
            )
        };
        let section = proof_of(sections, name);
        ClaimView {
            name: name.into(),
            lines: lines.into_iter().map(indented).collect(),
            is_whole,
            section,
        }
    }
}

/// The name of the rule at each of its applications.
pub fn rule_names(derivation: &Derivation) -> impl Iterator<Item = &'static str> {
    let recursion = derivation.recursion.iter().map(|recursion| recursion.rule.name());
    derivation.steps.iter().map(|step| step.rule.name()).chain(recursion)
}

impl Chart {
    fn of_derivation(system: &str, derivation: &Derivation) -> Chart {
        Chart::new(system.into(), rule_names(derivation))
    }

    fn new(title: String, rules: impl Iterator<Item = &'static str>) -> Chart {
        let mut counts = BTreeMap::new();
        rules.for_each(|rule| *counts.entry(rule).or_insert(0) += 1);
        let mut bars = Vec::from_iter(counts);
        bars.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        Chart { title, total: bars.iter().map(|bar| bar.1).sum(), bars }
    }

    /// As a percentage of the longest bar.
    pub fn length(&self, count: &usize) -> usize {
        (count * 100).div_ceil(self.bars[0].1)
    }
}
