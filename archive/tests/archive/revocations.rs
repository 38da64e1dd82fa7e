use crate::signers::certified_key;
use crate::*;
use std::process::Command;

/// Which of the keys 1, 2 and 3 the file revokes.
fn revoked(fixture: &Fixture, file: &[u8]) -> Result<Vec<u8>, Error> {
    let lines = String::from_iter((1..=3).map(|seed| format!("n{seed} {}\n", public_key(seed))));
    let mut signers = AllowedSigners::read(&fixture.file("signers", &lines)).unwrap();
    signers.revoked = Revocations::read(&fixture.file("revoked", file))?;
    let policy = Policy { signers: Some(signers), ..Policy::default() };
    let mut audits = fixture.entry(0).audits;
    audits.retain(|audit| policy.auditor(audit).err() == Some(Refusal::Revoked));
    Ok((1..=3).filter(|seed| audits.iter().any(|it| it.note == seed.to_string())).collect())
}

fn audited_by_three() -> Fixture {
    let fixture = Fixture::new();
    (1..=3).for_each(|seed| _ = fixture.audit(0, seed, &seed.to_string()));
    fixture
}

#[test]
fn a_list_of_keys_revokes_them() {
    let fixture = audited_by_three();
    let list = format!("# lost\n{} laptop\n\n{}\n", public_key(1), certified_key(3));
    for form in saved_forms(&list) {
        assert_eq!(revoked(&fixture, &form), Ok(vec![1, 3]));
    }
    assert_eq!(revoked(&fixture, b""), Ok(vec![]));
    let refusal = revoked(&fixture, b"\nSHA256:abc").unwrap_err().to_string();
    assert!(refusal.contains("revoked:2: expected"), "{refusal}");
}

#[test]
fn a_list_that_is_not_understood_is_refused() {
    let fixture = Fixture::new();
    let header = [&b"SSHKRL\n\0\0\0\0\x01"[..], &[0; 32]].concat();
    let with = |section: &[u8]| revoked(&fixture, &[&header, section].concat());
    assert!(with(b"").is_ok() && with(b"\xff\0\0\0\x09\0\0\0\0\0\0\0\0\0").is_ok());
    assert!(with(b"\xff\0\0\0\x09\0\0\0\0\x01\0\0\0\0").is_err());
    assert!(with(b"\x09\0\0\0\0").is_err() && with(b"\x02\0\0\0\x09\0").is_err());
}

#[test]
#[ignore = "needs OpenSSH"]
fn the_lists_of_ssh_keygen_revoke_what_they_name() {
    let fixture = audited_by_three();
    let (list, authority) = (fixture.file("list", ""), fixture.file("authority", &public_key(9)));
    let fingerprint = private_key(2).fingerprint(ssh_key::HashAlg::Sha256).to_string();
    let by_key = ["", "key: ", "sha1: ", "sha256: "].map(|form| format!("{form}{}", public_key(2)));
    for line in by_key.into_iter().chain([format!("hash: {fingerprint}")]) {
        let wanted = fixture.file("wanted", &format!("serial: 1-9\n{line}\n{}\n", public_key(7)));
        let mut command = Command::new("ssh-keygen");
        command.args(["-q", "-k", "-f"]).arg(&list).arg("-s").arg(&authority).arg(wanted);
        assert!(command.status().unwrap().success());
        let bytes = fs::read(&list).unwrap();
        assert_eq!(revoked(&fixture, &bytes), Ok(vec![2]), "{line}");
        assert!(revoked(&fixture, &bytes[..bytes.len() - 1]).is_err());
    }
}
