//! Private keys, as users keep them.

use crate::*;
use ssh_key::{Cipher, Kdf};

fn refusal(fixture: &Fixture, text: &str) -> String {
    Key::read(&fixture.file("key", text), || Ok("guess".into())).err().unwrap().to_string()
}

/// Signs an audit, and gives its path. The path holds its hash, so it tells which key signed.
fn signed(fixture: &Fixture, text: &[u8]) -> PathBuf {
    let key = Key::read(&fixture.file("key", text), || Ok("secret".into())).unwrap();
    fixture.archive.add_audit(&fixture.entry(0), &key, date(), "").unwrap()
}

#[test]
fn an_encrypted_key_needs_its_passphrase() {
    let fixture = Fixture::new();
    for cipher in [Cipher::Aes256Ctr, Cipher::ChaCha20Poly1305, Cipher::TdesCbc] {
        let kdf = Kdf::Bcrypt { salt: vec![7; 16], rounds: 1 };
        let key = private_key(1).encrypt_with(cipher, kdf, 0, "secret").unwrap();
        let text = key.to_openssh(LineEnding::LF).unwrap();
        assert!(refusal(&fixture, &text).contains("the passphrase is wrong"));
        assert_eq!(signed(&fixture, text.as_bytes()), fixture.audit(0, 1, ""));
    }
}

#[test]
fn a_key_is_the_same_however_it_was_saved() {
    let (fixture, text) = (Fixture::new(), private_key(1).to_openssh(LineEnding::LF).unwrap());
    let others = [text.replace('\n', " "), format!("my key\n{}a remark\n", *text)];
    for form in saved_forms(&text).into_iter().chain(others.map(Vec::from)) {
        assert_eq!(signed(&fixture, &form), fixture.audit(0, 1, ""));
    }
}

#[test]
fn what_is_no_usable_key_gets_advice() {
    let (fixture, text) = (Fixture::new(), private_key(1).to_openssh(LineEnding::LF).unwrap());
    for (text, advice) in [
        (crate::signers::certified_key(1), "name the key that it certifies"),
        (text.replace("OPENSSH", "RSA"), "ssh-keygen -p"),
        (text[..100].into(), "cut short"),
        (text.replace("AAAA", ""), "damaged"),
        (String::new(), "not a private key"),
    ] {
        assert!(refusal(&fixture, &text).contains(advice), "{advice}");
    }
}
