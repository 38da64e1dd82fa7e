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
    let source = Source { name: HOSTILE.into(), text: format!("\n\n{HOSTILE}\r\n") };
    fixture.archive.add_source(&fixture.ids[1], &source).unwrap();
    fixture.audit(1, 1, HOSTILE);
    let entry = fixture.entry(1);
    assert_eq!((&entry.audits[0].note[..], entry.sources), (HOSTILE, vec![source]));
}
