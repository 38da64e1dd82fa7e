//! The archive, through its library. `tests/archive.rs` at the root drives the command.

mod audits;
mod records;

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
    }
}

fn checked(name: &str) -> Checked {
    hoarstone_check::check(&certificate(name, true).encode()).unwrap()
}

fn private_key(seed: u8) -> PrivateKey {
    Ed25519Keypair::from_seed(&[seed; 32]).into()
}

fn public_key(seed: u8) -> String {
    private_key(seed).public_key().to_openssh().unwrap()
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
            .add_source(&ids[0], &Source { name: "a.hoare".into(), text: "a\n".into() })
            .unwrap();
        Fixture { directory, archive, ids }
    }

    fn root(&self) -> PathBuf {
        self.directory.path().join("archive")
    }

    /// Writes a file beside the archive.
    fn file(&self, name: &str, text: &str) -> PathBuf {
        let path = self.directory.path().join(name);
        fs::write(&path, text).unwrap();
        path
    }

    fn entry(&self, index: usize) -> Entry {
        self.archive.contents().unwrap().find(self.ids[index].as_str()).unwrap()
    }

    fn audit(&self, index: usize, seed: u8, note: &str) -> PathBuf {
        let path = self.file("key", &private_key(seed).to_openssh(LineEnding::LF).unwrap());
        let key = Key::read(&path, || panic!("the key is not encrypted")).unwrap();
        self.archive.add_audit(&self.entry(index), &key, note).unwrap()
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

    #[track_caller]
    fn assert_only_fault(&self, file: &str, reason: &str) {
        let faults = self.verify().faults;
        let found = matches!(&faults[..], [f] if f.file == file && f.reason.contains(reason));
        assert!(found, "{faults:?}");
    }
}
