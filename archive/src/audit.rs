//! Audits and their withdrawals: a message, then OpenSSH's signature of it.

use crate::record::{Id, Record, field, quote, quoted_field};
use crate::{Date, Error, Key};
use hoarstone_format::Digest;
use ssh_key::{HashAlg, PublicKey, SshSig, public::KeyData};

/// Keeps a signature that was made for another purpose from passing as an audit.
pub const NAMESPACE: &str = "hoarstone-audit";
const SIGNATURE_BEGINS: &str = "\n-----BEGIN SSH SIGNATURE-----\n";
const WITHDRAWAL_BEGINS: &str = "hoarstone withdrawal 1\n";

/// An audit whose signature is good. The verifier's allowed signers decide whether it counts.
#[derive(Clone, Debug)]
pub struct Audit {
    /// Relative to the archive.
    pub file: String,
    /// The first release wrote none.
    pub date: Option<Date>,
    pub note: String,
    pub(crate) key: KeyData,
    /// The hash of the signed message. That of the file would not do to name an audit, since anyone
    /// can write the same signature in other bytes.
    message: Digest,
}

/// A record whose signature is good, and which takes back an audit by the same key.
#[derive(Clone, Debug)]
pub struct Withdrawal {
    /// Relative to the archive.
    pub file: String,
    pub date: Date,
    pub note: String,
    key: KeyData,
    audit: Digest,
}

pub(crate) enum Signed {
    Audit(Audit),
    Withdrawal(Withdrawal),
}

fn audit_message(entry: &Id, statement: Digest, date: Option<Date>, note: &str) -> String {
    let (version, date) = date.map_or((1, String::new()), |date| (2, format!("date: {date}\n")));
    format!(
        "hoarstone audit {version}\n\
         The owner of the signing key has read the claims of this certificate.\n\
         certificate: {entry}\nstatement: {statement}\n{date}note: {}\n",
        quote(note)
    )
}

fn withdrawal_message(entry: &Id, audit: Digest, date: Date, note: &str) -> String {
    format!(
        "{WITHDRAWAL_BEGINS}The owner of the signing key withdraws this audit.\n\
         certificate: {entry}\naudit: {audit}\ndate: {date}\nnote: {}\n",
        quote(note)
    )
}

/// The key that made the signature, if it is one of this message.
pub(crate) fn signer(message: &str, armour: &str) -> Result<KeyData, String> {
    let signature = SshSig::from_pem(armour)
        .map_err(|error| format!("the signature cannot be read: {error}"))?;
    let key = signature.public_key().clone();
    PublicKey::from(key.clone())
        .verify(NAMESPACE, message.as_bytes(), &signature)
        .map_err(|_| "the signature is not one of this audit")?;
    Ok(key)
}

/// As `ssh-keygen -l` prints it.
pub(crate) fn fingerprint(key: &KeyData) -> String {
    key.fingerprint(HashAlg::Sha256).to_string()
}

impl Signed {
    pub fn verify(text: &str, record: &Record, statement: Digest) -> Result<Signed, String> {
        let malformed = "this is not an audit record";
        let (signed, armour) = text.split_at(text.find(SIGNATURE_BEGINS).ok_or(malformed)? + 1);
        let note = quoted_field(signed, "note").ok_or(malformed)?;
        let date = field(signed, "date").map(str::parse).transpose().map_err(|_| malformed)?;
        let (key, file) = (signer(signed, armour)?, record.path());
        if signed.starts_with(WITHDRAWAL_BEGINS) {
            let audit = field(signed, "audit").and_then(|it| it.parse().ok());
            let (audit, date) = audit.zip(date).ok_or(malformed)?;
            if signed != withdrawal_message(&record.entry, audit, date, &note) {
                return Err("the withdrawal is not of an audit of this certificate".into());
            }
            return Ok(Signed::Withdrawal(Withdrawal { file, date, note, key, audit }));
        }
        if signed != audit_message(&record.entry, statement, date, &note) {
            return Err("the audit is not of this certificate and its statement".into());
        }
        Ok(Signed::Audit(Audit { file, date, note, key, message: Digest::of(signed.as_bytes()) }))
    }
}

impl Audit {
    /// The text of a new audit record.
    pub(crate) fn sign(
        key: &Key,
        entry: &Id,
        statement: Digest,
        date: Date,
        note: &str,
    ) -> Result<String, Error> {
        key.signed(audit_message(entry, statement, Some(date), note))
    }

    /// The text of a record that takes this audit back.
    pub(crate) fn withdraw(
        &self,
        key: &Key,
        entry: &Id,
        date: Date,
        note: &str,
    ) -> Result<String, Error> {
        key.signed(withdrawal_message(entry, self.message, date, note))
    }

    pub fn is_by(&self, key: &Key) -> bool {
        self.key == *key.public()
    }

    /// As `ssh-keygen -l` prints it.
    pub fn fingerprint(&self) -> String {
        fingerprint(&self.key)
    }
}

impl Withdrawal {
    pub(crate) fn takes_back(&self, audit: &Audit) -> bool {
        self.audit == audit.message && self.key == audit.key
    }
}
