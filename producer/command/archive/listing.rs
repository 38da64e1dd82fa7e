//! Entries and verdicts, as text and as JSON.

use crate::terminal::{json_line, plain};
use hoarstone_archive::{Audit, Date, Entry, Source, Verification};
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
    let (id, digest) = (&entry.id, checked.statement().digest());
    format!("{id}  {system:4}  {audits:8}  {sources}{claims}  statement {digest}\n")
}

pub fn details(
    entry: &Entry,
    checked: &Checked,
    readable: Option<String>,
    as_json: bool,
) -> String {
    let statement = checked.statement();
    if as_json {
        let mut fields = fields(entry, checked);
        fields["statement"] = statement.text().into();
        if let Some(readable) = readable {
            fields["readable"] = readable.into();
        }
        return json_line(&fields);
    }
    let (id, system) = (&entry.id, checked.certificate().system.name());
    let (stated, note) = match &readable {
        Some(readable) => (&**readable, String::new()),
        None => (statement.text(), statement.note()),
    };
    let mut text = format!("{id}: valid in {system}\n\n{stated}\n");
    text += &format!("statement digest: {}\n{note}", statement.digest());
    for source in &entry.sources {
        text += &format!("source: {}\n", plain(&source.name));
        text.extend(source.imports.iter().map(|it| format!("  import: {}\n", plain(&it.path))));
    }
    for audit in &entry.audits {
        text += &format!("audit: signed by key {}\n", audit.fingerprint());
        text += &particulars(&audit.file, audit.date, &audit.note);
    }
    for (audit, withdrawal) in &entry.withdrawn {
        text += &format!("withdrawn audit: signed by key {}\n", audit.fingerprint());
        text += &particulars(&audit.file, audit.date, &audit.note);
        text += "withdrawal:\n";
        text += &particulars(&withdrawal.file, Some(withdrawal.date), &withdrawal.note);
    }
    text + if entry.audits.is_empty() { "no audits\n" } else { "" }
}

fn particulars(file: &str, date: Option<Date>, note: &str) -> String {
    let mut text = format!("  file: {file}\n");
    text.extend(date.map(|date| format!("  date: {date}\n")));
    text.extend((!note.is_empty()).then(|| format!("  note: {}\n", plain(note))));
    text
}

pub fn audit_fields(audit: &Audit) -> Value {
    let date = audit.date.map(|date| date.to_string());
    json!({"key": audit.fingerprint(), "date": date, "note": audit.note, "file": audit.file})
}

fn source_fields(source: &Source) -> Value {
    let imports = Value::from_iter(source.imports.iter().map(|it| &*it.path));
    json!({"name": source.name, "imports": imports})
}

fn fields(entry: &Entry, checked: &Checked) -> Value {
    let claims =
        checked.statement().claims().map(|(name, text)| json!({"name": name, "text": text}));
    let withdrawn = entry.withdrawn.iter().map(|(audit, it)| {
        let mut fields = audit_fields(audit);
        fields["withdrawal"] =
            json!({"date": it.date.to_string(), "note": it.note, "file": it.file});
        fields
    });
    let mut fields = json!({
        "id": entry.id.as_str(),
        "system": checked.certificate().system.name(),
        "digest": checked.statement().digest().to_string(),
        "claims": Value::from_iter(claims),
        "sources": Value::from_iter(entry.sources.iter().map(source_fields)),
        "audits": Value::from_iter(entry.audits.iter().map(audit_fields)),
        "withdrawn_audits": Value::from_iter(withdrawn),
    });
    if checked.statement().whole_fields().next().is_some() {
        fields["whole_fields"] = checked.statement().whole_fields().collect();
    }
    fields
}

pub fn verdict(verification: &Verification, has_signers: bool, as_json: bool) -> String {
    let &Verification { certificates, sources, audits, allowed_audits, head, ref faults, .. } =
        verification;
    let (revoked, withdrawn) = (verification.revoked_audits, verification.withdrawn_audits);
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
            "revoked_audits": revoked,
            "withdrawn_audits": withdrawn,
            "faults": Value::from_iter(faults.iter().map(|it| json!({"file": it.file, "reason": it.reason}))),
        }));
    }
    let verdict = match faults.len() {
        0 => "valid:".into(),
        faults => format!("{word}: {}; checked", counted(faults, "fault")),
    };
    let mut signers = match has_signers {
        true if revoked > 0 => {
            format!(" ({allowed_audits} by allowed signers, {revoked} by revoked keys)")
        }
        true => format!(" ({allowed_audits} by allowed signers)"),
        false if audits > 0 => " (by anyone; --allowed-signers says whose count)".into(),
        false => String::new(),
    };
    signers.extend((withdrawn > 0).then(|| format!(", {}", counted(withdrawn, "withdrawn audit"))));
    let counts = [(certificates, "certificate"), (sources, "source"), (audits, "audit")];
    let counts = counts.map(|(count, noun)| counted(count, noun)).join(", ");
    format!("{verdict} {counts}{signers}\nhead: {head}\n")
}
