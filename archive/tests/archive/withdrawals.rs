use crate::*;

/// Withdraws the first entry's first audit with this key, and gives the record's path.
fn withdraw(fixture: &Fixture, seed: u8) -> PathBuf {
    let (entry, key) = (fixture.entry(0), fixture.key(seed));
    fixture.archive.withdraw(&entry.id, &entry.audits[0], &key, date(), "wrong").unwrap()
}

#[test]
fn only_the_signer_can_withdraw_an_audit() {
    let (fixture, signers) = (Fixture::new(), format!("a {}\nb {}", public_key(1), public_key(2)));
    fixture.audit(0, 1, "");
    withdraw(&fixture, 2);
    assert!(fixture.is_audited(&signers, 1));
    withdraw(&fixture, 1);
    assert!(!fixture.is_audited(&signers, 1));
    let found = fixture.verify();
    assert_eq!((found.audits, found.withdrawn_audits, found.faults.len()), (0, 1, 0));
    let again = fixture.archive.add_audit(&fixture.entry(0), &fixture.key(1), date(), "");
    assert!(again.unwrap_err().to_string().contains("this very audit was withdrawn"));
    fixture.audit(0, 1, "after all");
    assert!(fixture.is_audited(&signers, 1));
}

#[test]
fn a_copy_in_other_bytes_is_withdrawn_too() {
    let fixture = Fixture::new();
    let audit = fs::read_to_string(fixture.audit(0, 1, "")).unwrap();
    withdraw(&fixture, 1);
    fixture.forge("audit", 0, audit.trim_end());
    let found = fixture.verify();
    assert_eq!((found.audits, found.withdrawn_audits), (0, 2));
}

#[test]
fn a_moved_or_edited_withdrawal_is_named() {
    let fixture = Fixture::new();
    fixture.audit(0, 1, "");
    let withdrawal = fs::read_to_string(withdraw(&fixture, 1)).unwrap();
    for (entry, text, reason) in [
        (1, withdrawal.clone(), "not of an audit of this certificate"),
        (0, withdrawal.replace("wrong", "fine"), "signature is not one of"),
    ] {
        let forged = fixture.forge("audit", entry, &text);
        fixture.assert_only_fault(&forged, reason);
        fs::remove_file(fixture.root().join(forged)).unwrap();
    }
}
