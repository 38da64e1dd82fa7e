//! Entries and verdicts, as text and as JSON.

use crate::terminal::{json_line, plain};
use hoarstone_archive::{Entry, Verification};
use hoarstone_check::Checked;
use hoarstone_source::counted;
use serde_json::{Value, json};

/// One line.
pub fn summary(entry: &Entry, checked: &Checked, as_json: bool) -> String {
    if as_json {
        return json_line(&fields(entry, checked));
    }
    let sources: String = entry.sources.iter().map(|source| plain(&source.name) + ": ").collect();
    let claims = Vec::from_iter(checked.statement().claims().map(|(name, _)| name)).join(", ");
    let (system, audits) =
        (checked.certificate().system.name(), counted(entry.audits.len(), "audit"));
    format!("{}  {system:4}  {audits:8}  {sources}{claims}\n", entry.id)
}

pub fn details(entry: &Entry, checked: &Checked, as_json: bool) -> String {
    let statement = checked.statement();
    if as_json {
        let mut fields = fields(entry, checked);
        fields["statement"] = statement.text().into();
        return json_line(&fields);
    }
    let (id, system) = (&entry.id, checked.certificate().system.name());
    let mut text = format!("{id}: valid in {system}\n\n{}\n", statement.text());
    text += &format!("statement digest: {}\n{}", statement.digest(), statement.note());
    for source in &entry.sources {
        text += &format!("source: {}\n", plain(&source.name));
    }
    for audit in &entry.audits {
        text += &format!("audit: signed by key {}\n  file: {}\n", audit.fingerprint(), audit.file);
        if !audit.note.is_empty() {
            text += &format!("  note: {}\n", plain(&audit.note));
        }
    }
    text + if entry.audits.is_empty() { "no audits\n" } else { "" }
}

fn fields(entry: &Entry, checked: &Checked) -> Value {
    let claims =
        checked.statement().claims().map(|(name, text)| json!({"name": name, "text": text}));
    let audits = entry
        .audits
        .iter()
        .map(|it| json!({"key": it.fingerprint(), "note": it.note, "file": it.file}));
    let mut fields = json!({
        "id": entry.id.as_str(),
        "system": checked.certificate().system.name(),
        "digest": checked.statement().digest().to_string(),
        "claims": Value::from_iter(claims),
        "sources": Value::from_iter(entry.sources.iter().map(|source| json!({"name": source.name}))),
        "audits": Value::from_iter(audits),
    });
    if checked.statement().whole_fields().next().is_some() {
        fields["whole_fields"] = checked.statement().whole_fields().collect();
    }
    fields
}

pub fn verdict(verification: &Verification, has_signers: bool, as_json: bool) -> String {
    let &Verification { certificates, sources, audits, allowed_audits, head, ref faults } =
        verification;
    let word = match faults.iter().any(|fault| fault.is_unreadable) {
        true => "unreadable",
        false if faults.is_empty() => "valid",
        false => "rejected",
    };
    if as_json {
        return json_line(&json!({
            "verdict": word,
            "head": head.to_string(),
            "certificates": certificates,
            "sources": sources,
            "audits": audits,
            "allowed_audits": allowed_audits,
            "faults": Value::from_iter(faults.iter().map(|it| json!({"file": it.file, "reason": it.reason}))),
        }));
    }
    let verdict = match faults.len() {
        0 => "valid:".into(),
        faults => format!("{word}: {}; checked", counted(faults, "fault")),
    };
    let signers = match has_signers {
        true => format!(" ({allowed_audits} by allowed signers)"),
        false if audits > 0 => " (by anyone; --allowed-signers says whose count)".into(),
        false => String::new(),
    };
    let counts = [(certificates, "certificate"), (sources, "source"), (audits, "audit")];
    let counts = counts.map(|(count, noun)| counted(count, noun)).join(", ");
    format!("{verdict} {counts}{signers}\nhead: {head}\n")
}
