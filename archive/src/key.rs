//! Keys that sign: private keys in OpenSSH's format, and all others through `ssh-keygen`.

use crate::audit::{NAMESPACE, fingerprint, signer};
use crate::{Error, text};
use ssh_key::{Algorithm, HashAlg, LineEnding, PrivateKey, PublicKey, public::KeyData};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const BEGIN: &str = "-----BEGIN OPENSSH PRIVATE KEY-----";
const END: &str = "-----END OPENSSH PRIVATE KEY-----";
/// The length of the lines that `ssh-keygen` writes between those two.
const LINE_LENGTH: usize = 70;

/// A key, ready to sign.
pub struct Key(Holder);

enum Holder {
    Own(Box<PrivateKey>),
    /// `ssh-keygen` finds the secret: in an agent, on a device, or in a file that only it reads.
    OpenSsh(PathBuf, Box<KeyData>),
}

impl Key {
    /// Reads a private or a public key. It asks for the passphrase only of an encrypted key that
    /// signs without `ssh-keygen`.
    pub fn read(
        path: &Path,
        passphrase: impl FnOnce() -> io::Result<String>,
    ) -> Result<Key, Error> {
        let text = text::read_lines(path)?.join("\n");
        let by_openssh = |public: KeyData| Key(Holder::OpenSsh(path.into(), public.into()));
        let Some((_, rest)) = text.split_once(BEGIN) else {
            return public_half(path, &text).map(by_openssh).map_err(|it| Error::at(path, it));
        };
        let key = parse_private(rest).map_err(|it| Error::at(path, it))?;
        let kind = key.algorithm();
        if !matches!(kind, Algorithm::Ed25519 | Algorithm::Ecdsa { .. } | Algorithm::Rsa { .. }) {
            return Ok(by_openssh(key.public_key().key_data().clone()));
        }
        if !key.is_encrypted() {
            return Ok(Key(Holder::Own(key.into())));
        }
        let passphrase = passphrase()
            .map_err(|error| Error::at(path, format!("the passphrase cannot be read: {error}")))?;
        key.decrypt(passphrase).map(|it| Key(Holder::Own(it.into()))).map_err(|error| match error {
            ssh_key::Error::Crypto => Error::at(path, "the passphrase is wrong"),
            _ => Error::at(path, format!("the key cannot be decrypted: {error}")),
        })
    }

    pub(crate) fn public(&self) -> &KeyData {
        match &self.0 {
            Holder::Own(key) => key.public_key().key_data(),
            Holder::OpenSsh(_, public) => public,
        }
    }

    /// As `ssh-keygen -l` prints it.
    pub fn fingerprint(&self) -> String {
        fingerprint(self.public())
    }

    /// The message, and then its signature as `ssh-keygen -Y sign` writes it.
    pub(crate) fn signed(&self, message: String) -> Result<String, Error> {
        let armour = match &self.0 {
            Holder::Own(key) => key
                .sign(NAMESPACE, HashAlg::Sha512, message.as_bytes())
                .and_then(|signature| signature.to_pem(LineEnding::LF))
                .map_err(|error| Error::Input(format!("the key cannot sign: {error}")))?,
            Holder::OpenSsh(path, public) => {
                let armour = sign_by_openssh(path, &message).map_err(|it| Error::at(path, it))?;
                // A record that fails its checks would damage the archive.
                if signer(&message, &armour).as_ref() != Ok(&**public) {
                    let cause = "`ssh-keygen` made a signature that cannot be verified here; \
                        use an Ed25519, ECDSA or RSA key, or a hardware key";
                    return Err(Error::at(path, cause));
                }
                armour
            }
        };
        Ok(message + &armour)
    }
}

/// As in git, the message is in a file, which leaves the terminal free for a passphrase or a PIN.
fn sign_by_openssh(key: &Path, message: &str) -> io::Result<String> {
    let directory = tempfile::tempdir()?;
    let file = directory.path().join("audit");
    std::fs::write(&file, message)?;
    let mut command = Command::new("ssh-keygen");
    command.args(["-q", "-Y", "sign", "-n", NAMESPACE, "-f"]).arg(key).arg(&file);
    // The request to touch a hardware key must be seen at once.
    let prompts = if io::stderr().is_terminal() { Stdio::inherit() } else { Stdio::piped() };
    let output = command.stdin(Stdio::inherit()).stderr(prompts).output().map_err(|error| {
        io::Error::other(format!(
            "this key needs OpenSSH's `ssh-keygen`, which cannot be run: {error}"
        ))
    })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let said = String::from_iter(said.lines().map(|line| format!(": {}", line.trim())));
        return Err(io::Error::other(format!(
            "`ssh-keygen -Y sign` failed{said}; a public key signs only if `ssh-add -l` lists it, \
             and a hardware key only if it is plugged in"
        )));
    }
    Ok(std::fs::read_to_string(file.with_extension("sig"))?.replace("\r\n", "\n"))
}

/// Reads what follows the first line of a private key.
fn parse_private(text: &str) -> Result<PrivateKey, String> {
    let (body, _) = text.split_once(END).ok_or("the key is cut short: its last line is missing")?;
    // The library reads only the layout that `ssh-keygen` writes, which copying often disturbs.
    let body = Vec::from_iter(body.chars().filter(|it| !it.is_whitespace()));
    let lines = Vec::from_iter(body.chunks(LINE_LENGTH).map(String::from_iter)).join("\n");
    PrivateKey::from_openssh(format!("{BEGIN}\n{lines}\n{END}\n"))
        .map_err(|error| format!("the key is damaged, or of an unknown kind: {error}"))
}

/// The public key of a file that holds no private key in OpenSSH's format.
fn public_half(path: &Path, text: &str) -> Result<KeyData, &'static str> {
    let parse = |text: &str| PublicKey::from_openssh(text.trim()).ok().map(KeyData::from);
    if text.contains("PRIVATE KEY-----") {
        // `ssh-keygen` needs this file too.
        let beside = text::read_lines(&path.with_added_extension("pub")).ok();
        beside.and_then(|lines| parse(&lines.join("\n"))).ok_or(
            "this private key is not in OpenSSH's format, and has no .pub file beside it; \
             `ssh-keygen -y -f KEY` prints one, and `ssh-keygen -p -f COPY` converts a copy",
        )
    } else if text.split_whitespace().next().is_some_and(|kind| kind.contains("-cert-")) {
        Err("this is an OpenSSH certificate; name the key that it certifies")
    } else if text.contains("PUBLIC KEY") {
        Err("this public key is not in OpenSSH's format; `ssh-keygen -i` converts it")
    } else {
        parse(text).ok_or("this is not a private key or a public key; `ssh-keygen` makes one")
    }
}
