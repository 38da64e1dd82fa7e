//! Audits: a message that names a certificate and its statement, then OpenSSH's signature of it.

use crate::Error;
use crate::record::{Id, Record, quote, quoted_field};
use hoarstone_format::Digest;
use ssh_key::{HashAlg, LineEnding, PrivateKey, PublicKey, SshSig, public::KeyData};
use std::{fs, io, path::Path};

/// Keeps a signature that was made for another purpose from passing as an audit.
pub const NAMESPACE: &str = "hoarstone-audit";
const SIGNATURE_BEGINS: &str = "\n-----BEGIN SSH SIGNATURE-----\n";

/// An audit whose signature is good. Whether its key is anyone's is for the verifier to say.
#[derive(Clone, Debug)]
pub struct Audit {
    /// Relative to the archive.
    pub file: String,
    pub note: String,
    pub(crate) key: KeyData,
}

fn message(entry: &Id, statement: Digest, note: &str) -> String {
    format!(
        "hoarstone audit 1\n\
         The owner of the signing key has read the claims of this certificate.\n\
         certificate: {entry}\nstatement: {statement}\nnote: {}\n",
        quote(note)
    )
}

impl Audit {
    pub(crate) fn verify(text: &str, record: &Record, statement: Digest) -> Result<Audit, String> {
        let malformed = "this is not an audit record";
        let (signed, armour) = text.split_at(text.find(SIGNATURE_BEGINS).ok_or(malformed)? + 1);
        let note = quoted_field(signed, "note").ok_or(malformed)?;
        let signature = SshSig::from_pem(armour)
            .map_err(|error| format!("the signature cannot be read: {error}"))?;
        let key = signature.public_key().clone();
        PublicKey::from(key.clone())
            .verify(NAMESPACE, signed.as_bytes(), &signature)
            .map_err(|_| "the signature is not one of this audit")?;
        if signed != message(&record.entry, statement, &note) {
            return Err("the audit is not of this certificate and its statement".into());
        }
        Ok(Audit { file: record.path(), note, key })
    }

    /// As `ssh-keygen -l` prints it.
    pub fn fingerprint(&self) -> String {
        self.key.fingerprint(HashAlg::Sha256).to_string()
    }
}

/// A private key, ready to sign.
pub struct Key(PrivateKey);

impl Key {
    /// Reads an OpenSSH private key, and asks for the passphrase only if it is encrypted.
    pub fn read(
        path: &Path,
        passphrase: impl FnOnce() -> io::Result<String>,
    ) -> Result<Key, Error> {
        let text = fs::read(path).map_err(|error| Error::at(path, error))?;
        let key = PrivateKey::from_openssh(&text).map_err(|_| {
            let is_public = PublicKey::from_openssh(&String::from_utf8_lossy(&text)).is_ok();
            let cause = match is_public {
                true => "this is a public key; name the private one, usually the same without .pub",
                false => "this is not a private key in OpenSSH's format; `ssh-keygen` makes one",
            };
            Error::at(path, cause)
        })?;
        if !key.is_encrypted() {
            return Ok(Key(key));
        }
        let passphrase = passphrase()
            .map_err(|error| Error::at(path, format!("the passphrase cannot be read: {error}")))?;
        key.decrypt(passphrase).map(Key).map_err(|_| Error::at(path, "the passphrase is wrong"))
    }

    pub(crate) fn sign(&self, entry: &Id, statement: Digest, note: &str) -> Result<String, Error> {
        let message = message(entry, statement, note);
        let signature = self.0.sign(NAMESPACE, HashAlg::Sha512, message.as_bytes());
        let armour = signature.and_then(|signature| signature.to_pem(LineEnding::LF));
        let armour =
            armour.map_err(|error| Error::Input(format!("the key cannot sign: {error}")))?;
        Ok(message + &armour)
    }
}
