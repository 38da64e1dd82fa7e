//! The archive, through its library. The tests at the root of the workspace drive the command.

mod audits;
mod git;
mod keys;
mod openssh;
mod records;
mod revocations;
mod signers;
mod withdrawals;

use hoarstone_archive::*;
use hoarstone_check::Checked;
use hoarstone_format::*;
use ssh_key::{LineEnding, PrivateKey, private::Ed25519Keypair};
use std::{fs, path::PathBuf};

/// Claims `{true} skip {post}`.
fn certificate(name: &str, post: bool) -> Certificate {
    let formula = Formula { pre: TermId(1), statement: StatementId(0), post: TermId(post.into()) };
    Certificate {
        system: System { language: Language::Recursive, correctness: Correctness::Strong },
        variables: vec![Variable { name: "this".into(), sort: Sort::OBJECT, kind: Kind::Local }],
        numbers: vec![],
        functions: vec![],
        terms: vec![Term::Boolean(false), Term::Boolean(true)],
        logic: vec![],
        derivation: Derivation {
            statements: vec![Statement::Skip],
            claims: vec![Claim { name: name.into(), formula, proof: StepId(0) }],
            steps: vec![Step { conclusion: formula, rule: Rule::Skip }],
            ..Derivation::default()
        },
        image: None,
        additions: None,
    }
}

fn checked(name: &str) -> Checked {
    hoarstone_check::check(&certificate(name, true).encode()).unwrap()
}

/// The date of the audits in these tests.
fn date() -> Date {
    "2025-06-15".parse().unwrap()
}

fn private_key(seed: u8) -> PrivateKey {
    Ed25519Keypair::from_seed(&[seed; 32]).into()
}

fn public_key(seed: u8) -> String {
    private_key(seed).public_key().to_openssh().unwrap()
}

/// The text in each of the ways in which editors and shells save it.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let (windows, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{text}"));
    let mut forms = Vec::new();
    for text in [text, &marked, &format!("\u{feff}{windows}")] {
        forms.push(text.into());
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            forms.push(text.encode_utf16().flat_map(unit).collect());
        }
    }
    let spaced = [format!("\n{text}\n\n"), text.replace('\n', " \n  "), text.trim_end().into()];
    forms.extend([windows, text.replace('\n', "\r")].into_iter().chain(spaced).map(Vec::from));
    forms
}

/// An archive of two certificates, the first with a source.
struct Fixture {
    directory: tempfile::TempDir,
    archive: Archive,
    ids: [Id; 2],
}

impl Fixture {
    fn new() -> Fixture {
        let directory = tempfile::tempdir().unwrap();
        let archive = Archive::create(&directory.path().join("archive")).unwrap();
        let ids = ["a", "b"].map(|name| archive.add(&checked(name)).unwrap());
        archive
            .add_source(
                &ids[0],
                &Source { name: "a.hoare".into(), text: "a\n".into(), ..Source::default() },
            )
            .unwrap();
        Fixture { directory, archive, ids }
    }

    fn root(&self) -> PathBuf {
        self.directory.path().join("archive")
    }

    /// Writes a file beside the archive.
    fn file(&self, name: &str, text: &(impl AsRef<[u8]> + ?Sized)) -> PathBuf {
        let path = self.directory.path().join(name);
        fs::write(&path, text).unwrap();
        path
    }

    fn entry(&self, index: usize) -> Entry {
        self.archive.contents().unwrap().find(self.ids[index].as_str()).unwrap()
    }

    fn key(&self, seed: u8) -> Key {
        let path = self.file("key", &private_key(seed).to_openssh(LineEnding::LF).unwrap());
        Key::read(&path, || panic!("the key is not encrypted")).unwrap()
    }

    fn audit(&self, index: usize, seed: u8, note: &str) -> PathBuf {
        self.archive.add_audit(&self.entry(index), &self.key(seed), date(), note).unwrap()
    }

    /// Stores a record under its true hash, as a forger would.
    fn forge(&self, kind: &str, index: usize, text: &str) -> String {
        let name = format!("{kind}s/{}.{}.{kind}", self.ids[index], Digest::of(text.as_bytes()));
        fs::write(self.root().join(&name), text).unwrap();
        name
    }

    fn verify_with(&self, policy: &Policy) -> Verification {
        self.archive.contents().unwrap().verify(policy, || ())
    }

    fn verify(&self) -> Verification {
        self.verify_with(&Policy::default())
    }

    /// Whether the first entry has enough auditors, by this allowed-signers file.
    fn is_audited(&self, signers: &(impl AsRef<[u8]> + ?Sized), required_audits: usize) -> bool {
        let signers = Some(AllowedSigners::read(&self.file("signers", signers)).unwrap());
        let faults =
            self.verify_with(&Policy { signers, required_audits, ..Policy::default() }).faults;
        faults.iter().all(|fault| !fault.file.contains(self.ids[0].as_str()))
    }

    #[track_caller]
    fn assert_only_fault(&self, file: &str, reason: &str) {
        let faults = self.verify().faults;
        let found = matches!(&faults[..], [f] if f.file == file && f.reason.contains(reason));
        assert!(found, "{faults:?}");
    }
}
