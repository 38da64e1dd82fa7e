//! Private keys in OpenSSH's format.

use crate::{Error, audit::NAMESPACE, text};
use ssh_key::{Algorithm, HashAlg, LineEnding, PrivateKey, PublicKey};
use std::{io, path::Path};

const BEGIN: &str = "-----BEGIN OPENSSH PRIVATE KEY-----";
const END: &str = "-----END OPENSSH PRIVATE KEY-----";
/// The length of the lines that `ssh-keygen` writes between those two.
const LINE_LENGTH: usize = 70;

/// A private key, ready to sign.
pub struct Key(PrivateKey);

impl Key {
    /// Reads an OpenSSH private key, and asks for the passphrase only if it is encrypted.
    pub fn read(
        path: &Path,
        passphrase: impl FnOnce() -> io::Result<String>,
    ) -> Result<Key, Error> {
        let key = parse(&text::read_lines(path)?.join("\n")).map_err(|it| Error::at(path, it))?;
        let kind = key.algorithm();
        if !matches!(kind, Algorithm::Ed25519 | Algorithm::Ecdsa { .. } | Algorithm::Rsa { .. }) {
            let cause = format!("a key of type {kind} cannot sign here; use Ed25519, ECDSA or RSA");
            return Err(Error::at(path, cause));
        }
        if !key.is_encrypted() {
            return Ok(Key(key));
        }
        let passphrase = passphrase()
            .map_err(|error| Error::at(path, format!("the passphrase cannot be read: {error}")))?;
        key.decrypt(passphrase).map(Key).map_err(|error| match error {
            ssh_key::Error::Crypto => Error::at(path, "the passphrase is wrong"),
            _ => Error::at(path, format!("the key cannot be decrypted: {error}")),
        })
    }

    /// The signature, as text of the kind that `ssh-keygen -Y sign` writes.
    pub(crate) fn sign(&self, message: &str) -> Result<String, Error> {
        let signature = self.0.sign(NAMESPACE, HashAlg::Sha512, message.as_bytes());
        let armour = signature.and_then(|signature| signature.to_pem(LineEnding::LF));
        armour.map_err(|error| Error::Input(format!("the key cannot sign: {error}")))
    }
}

fn parse(text: &str) -> Result<PrivateKey, String> {
    let (_, rest) = text.split_once(BEGIN).ok_or_else(|| what_else(text))?;
    let (body, _) = rest.split_once(END).ok_or("the key is cut short: its last line is missing")?;
    // The library reads only the layout that `ssh-keygen` writes, which copying often disturbs.
    let body = Vec::from_iter(body.chars().filter(|it| !it.is_whitespace()));
    let lines = Vec::from_iter(body.chunks(LINE_LENGTH).map(String::from_iter)).join("\n");
    PrivateKey::from_openssh(format!("{BEGIN}\n{lines}\n{END}\n"))
        .map_err(|error| format!("the key is damaged, or of an unknown kind: {error}"))
}

/// What to say of a file that holds no private key in OpenSSH's format.
fn what_else(text: &str) -> &'static str {
    if text.contains("PRIVATE KEY-----") {
        "this private key is not in OpenSSH's format; `ssh-keygen -p -f COPY` converts a copy of it"
    } else if text.contains("PUBLIC KEY") || PublicKey::from_openssh(text.trim()).is_ok() {
        "this is a public key; name the private one, usually the same without .pub"
    } else {
        "this is not a private key in OpenSSH's format; `ssh-keygen` makes one"
    }
}
