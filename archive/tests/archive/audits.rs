use crate::*;
use ssh_key::HashAlg;

pub const HOSTILE: &str = "\u{1b}[2J\"\n-----BEGIN SSH SIGNATURE-----\nnote: \"other\"\n";

#[test]
fn only_allowed_signers_count() {
    let fixture = Fixture::new();
    fixture.audit(0, 1, "");
    assert!(fixture.is_audited(&format!("first {}", public_key(1)), 1));
    assert!(!fixture.is_audited(&format!("second {}", public_key(2)), 1));
    let unjudged = fixture.verify();
    assert_eq!((unjudged.audits, unjudged.allowed_audits, unjudged.faults.len()), (1, 0, 0));
}

#[test]
fn several_audits_by_one_key_count_once() {
    let fixture = Fixture::new();
    let signers = format!("first {0}\nalias {0}\nsecond {1}", public_key(1), public_key(2));
    fixture.audit(0, 1, "once");
    fixture.audit(0, 1, "twice");
    assert!(!fixture.is_audited(&signers, 2));
    fixture.audit(0, 2, "");
    assert!(fixture.is_audited(&signers, 2));
}

#[test]
fn a_date_can_speak_against_an_audit_and_never_for_it() {
    let fixture = Fixture::new();
    fixture.audit(0, 1, "");
    let is_audited = |options| fixture.is_audited(&format!("a {options} {}", public_key(1)), 1);
    assert!(is_audited(r#"valid-after="20250615Z""#));
    assert!(!is_audited(r#"valid-after="20250615000001Z""#));
    // The holder of a key that has expired could write this date today.
    assert!(!is_audited(r#"valid-before="20250701Z""#));
}

#[test]
fn a_moved_or_edited_audit_is_named() {
    let fixture = Fixture::new();
    let audit = fs::read_to_string(fixture.audit(0, 1, "doubtful")).unwrap();
    let (message, _) = audit.split_once("-----BEGIN").unwrap();
    let for_git = private_key(1).sign("git", HashAlg::Sha512, message.as_bytes()).unwrap();
    let for_git = for_git.to_pem(LineEnding::LF).unwrap();
    let renamed = audit.replace(fixture.ids[0].as_str(), fixture.ids[1].as_str());
    for (entry, text, reason) in [
        (1, audit.clone(), "not of this certificate"),
        (1, renamed, "signature is not one of this audit"),
        (0, audit.replace("doubtful", "fine"), "signature is not one of this audit"),
        (0, audit.replace("date: 2025", "date: 2024"), "signature is not one of this audit"),
        (0, format!("{message}{for_git}"), "signature is not one of this audit"),
        (0, audit.clone() + "note: \"fine\"\n", "signature cannot be read"),
        (0, message.into(), "not an audit"),
    ] {
        let forged = fixture.forge("audit", entry, &text);
        fixture.assert_only_fault(&forged, reason);
        fs::remove_file(fixture.root().join(forged)).unwrap();
    }
}

#[test]
fn hostile_text_comes_back_as_it_was() {
    let fixture = Fixture::new();
    let (name, text) = (String::from(HOSTILE), format!("\n\n{HOSTILE}import: 1 \"é\"\r\n"));
    let imports = vec![Import { path: name.clone(), text: text.clone() }; 2];
    let source = Source { folder: name.clone(), name, text, imports };
    fixture.archive.add_source(&fixture.ids[1], &source).unwrap();
    fixture.audit(1, 1, HOSTILE);
    let entry = fixture.entry(1);
    assert_eq!((&entry.audits[0].note[..], entry.sources), (HOSTILE, vec![source]));
}
