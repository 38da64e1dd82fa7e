//! Audits: a message that names a certificate and its statement, then OpenSSH's signature of it.

use crate::record::{Id, Record, quote, quoted_field};
use crate::{Error, Key};
use hoarstone_format::Digest;
use ssh_key::{HashAlg, PublicKey, SshSig, public::KeyData};

/// Keeps a signature that was made for another purpose from passing as an audit.
pub const NAMESPACE: &str = "hoarstone-audit";
const SIGNATURE_BEGINS: &str = "\n-----BEGIN SSH SIGNATURE-----\n";

/// An audit whose signature is good. The verifier's allowed signers decide whether it counts.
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
    /// The text of a new audit record.
    pub(crate) fn sign(
        key: &Key,
        entry: &Id,
        statement: Digest,
        note: &str,
    ) -> Result<String, Error> {
        let message = message(entry, statement, note);
        key.sign(&message).map(|signature| message + &signature)
    }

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
