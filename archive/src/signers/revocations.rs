//! OpenSSH's revocation files: a list of public keys, or a binary key revocation list (KRL), which
//! the file `PROTOCOL.krl` of OpenSSH specifies.

use super::line::{plain, public_key};
use crate::{Error, text};
use sha1::{Digest, Sha1};
use ssh_key::{HashAlg, PublicKey, public::KeyData};
use std::{collections::HashSet, path::Path};

const MAGIC: &[u8] = b"SSHKRL\n\0";
const CERTIFICATES: u8 = 1;
const KEYS: u8 = 2;
const SHA1_HASHES: u8 = 3;
const SIGNATURE: u8 = 4;
const SHA256_HASHES: u8 = 5;
const EXTENSION: u8 = 255;

#[derive(Debug, Default)]
pub struct Revocations {
    /// Each with the kind of section that lists it: a key's bytes, or a hash of them.
    listed: HashSet<(u8, Vec<u8>)>,
}

impl Revocations {
    pub fn read(path: &Path) -> Result<Revocations, Error> {
        let bytes = text::read_bytes(path)?;
        if let Some(list) = bytes.strip_prefix(MAGIC) {
            return Revocations::of_krl(Reader(list)).map_err(|cause| Error::at(path, cause));
        }
        let mut revocations = Revocations::default();
        for (line, number) in text::lines(path, bytes)?.iter().zip(1..) {
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let key = public_key(line).ok_or_else(|| {
                Error::Input(format!("{}:{number}: expected `KEY-TYPE KEY`", path.display()))
            })?;
            revocations.listed.insert((KEYS, encoded(plain(&key))));
        }
        Ok(revocations)
    }

    fn of_krl(mut list: Reader) -> Result<Revocations, &'static str> {
        let unknown = "this revocation list uses a feature that is not known here";
        if list.number()? != 1 {
            return Err(unknown);
        }
        // The list's own version, its date, its flags, a reserved string and a comment.
        let _header = (list.take(24)?, list.string()?, list.string()?);
        let mut listed = HashSet::new();
        while !list.0.is_empty() {
            let (kind, mut section) = (list.take(1)?[0], Reader(list.string()?));
            match kind {
                KEYS | SHA1_HASHES | SHA256_HASHES => {
                    while !section.0.is_empty() {
                        listed.insert((kind, section.string()?.to_vec()));
                    }
                }
                // An audit is signed by a plain key, which these leave alone.
                CERTIFICATES => {}
                // As in OpenSSH, it is not verified.
                SIGNATURE => _ = list.string()?,
                EXTENSION => {
                    let (_name, is_critical) = (section.string()?, section.take(1)? != [0]);
                    if is_critical {
                        return Err(unknown);
                    }
                }
                _ => return Err(unknown),
            }
        }
        Ok(Revocations { listed })
    }

    pub(crate) fn contains(&self, key: &KeyData) -> bool {
        let (bytes, sha256) = (encoded(key), key.fingerprint(HashAlg::Sha256).as_bytes().to_vec());
        let forms =
            [(SHA1_HASHES, Sha1::digest(&bytes).to_vec()), (SHA256_HASHES, sha256), (KEYS, bytes)];
        forms.iter().any(|form| self.listed.contains(form))
    }
}

fn encoded(key: &KeyData) -> Vec<u8> {
    PublicKey::from(key.clone()).to_bytes().expect("a key that was decoded can be encoded")
}

/// The bytes that are still to be read.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], &'static str> {
        self.0.split_off(..count).ok_or("the revocation list is cut short, or damaged")
    }

    fn number(&mut self) -> Result<usize, &'static str> {
        Ok(self.take(4)?.iter().fold(0, |high, &byte| high << 8 | usize::from(byte)))
    }

    fn string(&mut self) -> Result<&'a [u8], &'static str> {
        self.number().and_then(|length| self.take(length))
    }
}
