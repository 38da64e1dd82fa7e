use crate::*;
use ssh_key::{Cipher, HashAlg, Kdf};
use std::process::Command;

const HOSTILE: &str = "\u{1b}[2J\"\n-----BEGIN SSH SIGNATURE-----\nnote: \"other\"\n";

impl Fixture {
    /// Whether the first entry has enough auditors, by this allowed-signers file.
    fn is_audited(&self, signers: &str, required_audits: usize) -> bool {
        let signers = Some(AllowedSigners::read(&self.file("signers", signers)).unwrap());
        let faults = self.verify_with(&Policy { signers, required_audits, head: None }).faults;
        faults.iter().all(|fault| !fault.file.contains(self.ids[0].as_str()))
    }
}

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
fn one_auditor_counts_once() {
    let fixture = Fixture::new();
    let signers = |a, b| format!("{a} {0}\nalias {0}\n{b} {1}", public_key(1), public_key(2));
    fixture.audit(0, 1, "once");
    fixture.audit(0, 1, "twice");
    assert!(!fixture.is_audited(&signers("first", "second"), 2));
    fixture.audit(0, 2, "");
    assert!(fixture.is_audited(&signers("first", "second"), 2));
    assert!(fixture.is_audited(&signers("*@example.org", "*@example.org"), 2));
    assert!(!fixture.is_audited(&signers("first", "first"), 2));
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

#[test]
fn an_encrypted_key_needs_its_passphrase() {
    let fixture = Fixture::new();
    let kdf = Kdf::Bcrypt { salt: vec![7; 16], rounds: 1 };
    let key = private_key(1).encrypt_with(Cipher::Aes256Ctr, kdf, 0, "secret").unwrap();
    let path = fixture.file("key", &key.to_openssh(LineEnding::LF).unwrap());
    let refusal = |path| Key::read(path, || Ok("guess".into())).err().unwrap().to_string();
    assert!(refusal(&path).contains("the passphrase is wrong"));
    assert!(refusal(&fixture.file("key.pub", &public_key(1))).contains("a public key"));
    let key = Key::read(&path, || Ok("secret".into())).unwrap();
    fixture.archive.add_audit(&fixture.entry(0), &key, "").unwrap();
    assert!(fixture.is_audited(&format!("first {}", public_key(1)), 1));
}

/// The start of an allowed-signers line, and whether it lets the key sign an audit.
const LINES: [(&str, bool); 13] = [
    ("# a comment\n\n  auditor", true),
    ("\"auditor,an other\"\t", true),
    ("# auditor", false),
    (r#"auditor namespaces="git,hoarstone-audit""#, true),
    (r#"auditor NameSpaces="hoar?tone-*""#, true),
    (r#"auditor namespaces="git,a b""#, false),
    (r#"auditor namespaces="hoarstone""#, false),
    (r#"auditor namespaces="*,!*audit""#, false),
    (r#"auditor valid-after="20000101",valid-before="299901011200Z""#, true),
    (r#"auditor valid-after="29990101""#, false),
    (r#"auditor valid-before="20000101120000Z""#, false),
    (r#"auditor namespaces="*",valid-before="20000101""#, false),
    (r#"auditor valid-after="20000101Z",namespaces="git""#, false),
];

#[test]
fn the_options_of_a_signer_are_obeyed() {
    let fixture = Fixture::new();
    fixture.audit(0, 1, "");
    for (line, allowed) in LINES {
        let signers = format!("{line} {} a comment\n", public_key(1));
        assert_eq!(fixture.is_audited(&signers, 1), allowed, "{line}");
    }
}

#[test]
fn a_line_that_is_not_understood_is_refused() {
    let fixture = Fixture::new();
    for (line, cause) in [
        ("auditor cert-authority", "cert-authority"),
        ("auditor no-touch-required", "no option"),
        ("auditor namespaces=git", "double quotes"),
        (r#"auditor valid-after="2000""#, "not a time"),
        (r#"auditor valid-after="20001301""#, "not a time"),
        ("", "expected"),
    ] {
        let path = fixture.file("signers", &format!("\n{line} {}", public_key(1)));
        let refusal = AllowedSigners::read(&path).unwrap_err().to_string();
        assert!(refusal.contains("signers:2: ") && refusal.contains(cause), "{refusal}");
    }
}

/// Runs the commands that `docs/archive.md` gives.
fn ssh_keygen_accepts(fixture: &Fixture, audit: &PathBuf, signers: &str) -> bool {
    let script = "sed -n '/^-----BEGIN/,$p' \"$1\" > signature; sed '/^-----BEGIN/,$d' \"$1\" | \
        ssh-keygen -Y verify -f signers -I auditor -n hoarstone-audit -s signature";
    fixture.file("signers", signers);
    let mut shell = Command::new("sh");
    shell.args(["-c", script, "sh"]).arg(audit).current_dir(fixture.directory.path());
    shell.output().unwrap().status.success()
}

#[test]
#[ignore = "needs OpenSSH"]
fn ssh_keygen_reads_the_options_alike() {
    let fixture = Fixture::new();
    let audit = fixture.audit(0, 1, HOSTILE);
    for (line, allowed) in LINES {
        let signers = format!("{line} {} a comment\n", public_key(1));
        assert_eq!(ssh_keygen_accepts(&fixture, &audit, &signers), allowed, "{line}");
    }
}

#[test]
#[ignore = "needs OpenSSH"]
fn ssh_keygen_accepts_audits_by_its_own_keys() {
    let fixture = Fixture::new();
    for (kind, bits) in [("ed25519", "256"), ("ecdsa", "256"), ("ecdsa", "521"), ("rsa", "2048")] {
        let path = fixture.directory.path().join(format!("{kind}{bits}"));
        let options = ["-q", "-t", kind, "-b", bits, "-a", "1", "-N", "secret", "-f"];
        assert!(Command::new("ssh-keygen").args(options).arg(&path).status().unwrap().success());
        let key = Key::read(&path, || Ok("secret".into())).unwrap();
        let audit = fixture.archive.add_audit(&fixture.entry(0), &key, "read").unwrap();
        let signers =
            format!("auditor {}", fs::read_to_string(path.with_extension("pub")).unwrap());
        assert!(ssh_keygen_accepts(&fixture, &audit, &signers), "{kind}");
        assert!(fixture.is_audited(&signers, 1), "{kind}");
    }
}
