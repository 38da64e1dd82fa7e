//! The claims in the notation of their source, with which a report begins.

use crate::document::{CLAIMS, printable, shortened};
use crate::sections::{Section, proof_of};
use hoarstone_format::Certificate;
use hoarstone_readable::{Part, readable};
use std::collections::BTreeSet;

const DEFINITIONS: usize = 200;
const BYTES_OF_A_PART: usize = 8000;
const DEEPEST_INDENTATION: usize = 32;

pub struct ReadableView {
    /// Theorems, and routines with their contracts.
    pub claims: Vec<PartView>,
    /// All else that the claims use.
    pub definitions: Vec<PartView>,
    pub omitted_definitions: usize,
}

pub struct PartView {
    pub lines: Vec<SourceLine>,
    pub is_whole: bool,
    /// The section that has its proof.
    pub section: Option<usize>,
}

pub struct SourceLine {
    /// In columns.
    pub indentation: usize,
    /// Holds no control character.
    pub text: String,
    /// Whether it belongs to a contract, a precondition or a postcondition.
    pub is_specification: bool,
}

impl ReadableView {
    /// The error says why the statement has no such view.
    pub fn new(certificate: &Certificate, sections: &[Section]) -> Result<ReadableView, String> {
        let statement = readable(&certificate.encode())
            .map_err(|reason| reason.to_string().chars().map(printable).collect::<String>())?;
        let parts = statement.parts();
        // A claim that is not shown as a theorem is the contract of the routine of its name.
        let mut contracts =
            BTreeSet::from_iter(certificate.derivation.claims.iter().map(|claim| &claim.name));
        for theorem in parts.iter().filter(|part| part.kind == "claim") {
            contracts.remove(&theorem.name);
        }
        let (claims, definitions): (Vec<_>, Vec<_>) =
            parts.iter().filter(|part| part.kind != "system").partition(|part| {
                part.kind == "claim" || (part.kind == "routine" && contracts.contains(&part.name))
            });
        let views = |parts: &[&Part], most| {
            parts.iter().take(most).map(|part| PartView::new(part, sections)).collect()
        };
        Ok(ReadableView {
            claims: views(&claims, CLAIMS),
            definitions: views(&definitions, DEFINITIONS),
            omitted_definitions: definitions.len().saturating_sub(DEFINITIONS),
        })
    }
}

impl SourceLine {
    pub fn indented(&self) -> String {
        " ".repeat(self.indentation) + &self.text
    }
}

impl PartView {
    fn new(part: &Part, sections: &[Section]) -> PartView {
        let (mut lines, mut clause_indentation) = (Vec::new(), None);
        for line in shortened(&part.text, BYTES_OF_A_PART).lines() {
            let text = line.trim_start();
            let indentation = line.len() - text.len();
            // A clause goes on for as long as the lines stand further in.
            if clause_indentation.is_none_or(|start| indentation <= start) {
                let openings = ["preserves ", "requires ", "modifies ", "ensures ", "{ "];
                let opens = openings.iter().any(|opening| text.starts_with(opening));
                clause_indentation = opens.then_some(indentation);
            }
            lines.push(SourceLine {
                indentation: indentation.min(DEEPEST_INDENTATION),
                text: text.chars().map(printable).collect(),
                is_specification: clause_indentation.is_some(),
            });
        }
        let section = match part.kind {
            "claim" => proof_of(sections, &part.name),
            "routine" => sections.iter().position(|s| s.keyword != "claim" && s.name == part.name),
            _ => None,
        };
        PartView { lines, is_whole: part.text.len() <= BYTES_OF_A_PART, section }
    }
}
