//! Comparisons with `ssh-keygen`, which defines what keys and allowed-signers files mean.

use crate::audits::HOSTILE;
use crate::signers::{LINES, certified_key};
use crate::*;
use fastrand::Rng;
use std::path::Path;
use std::process::{Command, Output};

/// Splits the audit and verifies it, as the commands in `docs/archive.md` do.
fn ssh_keygen_verify(fixture: &Fixture, audit: &Path, signers: &str, name: &str) -> Output {
    let record = fs::read_to_string(audit).unwrap();
    let (message, signature) = record.split_at(record.find("\n-----BEGIN").unwrap() + 1);
    Command::new("ssh-keygen")
        .args(["-Y", "verify", "-n", "hoarstone-audit", "-I", name, "-f"])
        .arg(fixture.file("signers", signers))
        .arg("-s")
        .arg(fixture.file("signature", signature))
        .stdin(fs::File::open(fixture.file("message", message)).unwrap())
        .output()
        .unwrap()
}

fn ssh_keygen_accepts(fixture: &Fixture, audit: &Path, signers: &str, name: &str) -> bool {
    ssh_keygen_verify(fixture, audit, signers, name).status.success()
}

/// Has `ssh-keygen` make a key, and signs an audit with it. Gives the audit and the public key.
fn audit_by_new_key(fixture: &Fixture, options: &str) -> (PathBuf, String) {
    let path = fixture.directory.path().join(options.replace(['.', ' '], ""));
    let mut command = Command::new("ssh-keygen");
    command.args(["-q", "-a", "1", "-N", "secret", "-C", ""]).args(options.split(' '));
    assert!(command.arg("-f").arg(&path).status().unwrap().success());
    let wrong = Key::read(&path, || Ok("guess".into())).err().unwrap();
    assert!(wrong.to_string().contains("the passphrase is wrong"), "{options}: {wrong}");
    let key = Key::read(&path, || Ok("secret".into())).unwrap();
    let audit = fixture.archive.add_audit(&fixture.entry(0), &key, date(), "read").unwrap();
    (audit, fs::read_to_string(path.with_extension("pub")).unwrap().trim().into())
}

#[test]
#[ignore = "needs OpenSSH"]
fn ssh_keygen_reads_the_listed_lines_alike() {
    let fixture = Fixture::new();
    let audit = fixture.audit(0, 1, HOSTILE);
    for &(line, allowed) in LINES {
        let signers = format!("{line} {} a comment\n", public_key(1));
        assert_eq!(ssh_keygen_accepts(&fixture, &audit, &signers, "auditor"), allowed, "{line}");
    }
}

#[test]
#[ignore = "needs OpenSSH"]
fn ssh_keygen_accepts_audits_by_its_own_keys_under_every_cipher() {
    let fixture = Fixture::new();
    let ciphers = Command::new("ssh").args(["-Q", "cipher"]).output().unwrap().stdout;
    let ciphers = String::from_utf8(ciphers).unwrap();
    assert!(ciphers.contains("aes256-ctr"));
    let kinds = ["ecdsa -b 256", "ecdsa -b 384", "ecdsa -b 521", "rsa -b 2048"].map(String::from);
    for kind in ciphers.lines().map(|cipher| format!("ed25519 -Z {cipher}")).chain(kinds) {
        let (audit, key) = audit_by_new_key(&fixture, &format!("-t {kind}"));
        let signers = format!("auditor {key}");
        assert!(ssh_keygen_accepts(&fixture, &audit, &signers, "auditor"), "{kind}");
        assert!(fixture.is_audited(&signers, 1), "{kind}");
    }
}

/// Whenever some name is in one or two lists of `PATTERNS`, one of these is. So asking
/// `ssh-keygen` about each of them tells whom a line admits, and which lines overlap.
const NAMES: [&str; 9] = ["a@x", "a@y", "a@z", "b@x", "b@y", "b@z", "cc@x", "c@x", "c"];
const PATTERNS: [&str; 16] = [
    "a@x", "a@y", "a@z", "b@x", "b@y", "b@z", "c", "c", "", "*@x", "?@x", "!a@x", "!b@y", "!*@x",
    "!c", "!*",
];

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn random_principals(random: &mut Rng) -> String {
    let list = Vec::from_iter((0..random.usize(1..4)).map(|_| pick(random, &PATTERNS))).join(",");
    match random.u8(..8) {
        _ if list.is_empty() => "\"\"".into(),
        0 | 1 => format!("\"{list}\""),
        2 => format!("{}\"{}\"", &list[..1], &list[1..]),
        _ => list,
    }
}

fn random_option(random: &mut Rng) -> String {
    let time = |random: &mut Rng, usual, rare| {
        let year = if random.u8(..5) > 0 { pick(random, usual) } else { pick(random, rare) };
        let day = pick(random, &["0102", "1231", "0231", "0630", "1231", "0102", "1231", "1301"]);
        let clock = pick(random, &["", "", "", "", "1200", "2359", "235959", "235960", "2400"]);
        format!("\"{year}{day}{clock}{}\"", pick(random, &["", "", "Z", "z", "UTC", "utc"]))
    };
    let (past, future) = (&["1970", "2001", "2020"][..], &["2999", "9999"][..]);
    let namespaces = [
        r#""hoarstone-audit""#,
        r#""git,hoarstone-*""#,
        r#""*,!git""#,
        r#""a \" b,hoar?tone-audit""#,
        r#""*""#,
        r#""git""#,
        r#""*,!*audit""#,
        r#""HOARSTONE-AUDIT""#,
        r#""""#,
        "hoarstone-audit",
    ];
    let (name, value) = match random.u8(..20) {
        0..6 => ("valid-after=", time(random, past, future)),
        6..12 => ("valid-before=", time(random, future, past)),
        12..18 => ("namespaces=", pick(random, &namespaces).into()),
        _ => (pick(random, &["cert-authority", "cert-authority", "restrict", ""]), String::new()),
    };
    let in_any_case = |it: char| if random.bool() { it.to_ascii_uppercase() } else { it };
    name.chars().map(in_any_case).collect::<String>() + &value
}

/// A generated line, with what `ssh-keygen` makes of it.
struct Judged {
    text: String,
    key: usize,
    /// The names that its principals match. There are none if it is an authority's.
    names: Vec<&'static str>,
    is_allowed: bool,
}

/// The persons among the allowed keys, where lines with a key or a name in common are one.
fn count_persons(lines: &[&Judged]) -> usize {
    let mut person = Vec::from_iter(0..lines.len());
    for (one, a) in lines.iter().enumerate() {
        for (other, b) in lines.iter().enumerate() {
            if a.key == b.key || a.names.iter().any(|name| b.names.contains(name)) {
                let (old, new) = (person[one], person[other]);
                person.iter_mut().filter(|it| **it == old).for_each(|it| *it = new);
            }
        }
    }
    let allowed = lines.iter().zip(person).filter(|(line, _)| line.is_allowed);
    std::collections::BTreeSet::from_iter(allowed.map(|(_, person)| person)).len()
}

#[test]
#[ignore = "needs OpenSSH"]
fn generated_files_mean_what_they_mean_to_ssh_keygen() {
    let (fixture, random) = (Fixture::new(), &mut Rng::with_seed(1));
    let mut keys =
        Vec::from_iter((1..=3).map(|seed| (fixture.audit(0, seed, ""), public_key(seed))));
    keys.extend(["-t ecdsa", "-t rsa -b 2048"].map(|options| audit_by_new_key(&fixture, options)));
    let (mut lines, mut refused) = (Vec::new(), 0);
    for _ in 0..200 {
        let (key, principals) = (random.usize(..keys.len()), random_principals(random));
        let (audit, mut spelling) = keys[key].clone();
        spelling =
            spelling.replace("ssh-rsa", pick(random, &["ssh-rsa", "rsa-sha2-256", "rsa-sha2-512"]));
        let is_certified = key < 3 && random.u8(..8) == 0;
        if is_certified {
            spelling = certified_key(key as u8 + 1);
        }
        let options =
            Vec::from_iter((0..random.usize(..3)).map(|_| random_option(random))).join(",");
        let (start, gap) =
            (pick(random, &["", "", " \t", "# x\n\n"]), pick(random, &[" ", "\t", "  "]));
        let end = pick(random, &["\n", "\r\n", " \n", " a \"comment # é\n", "\tcomment\r\n"]);
        let text = format!("{start}{principals}{gap}{options}{gap}{spelling}{end}");

        if let Err(refusal) =
            AllowedSigners::read(&fixture.file("signers", &format!("z {}\n{text}", public_key(8))))
        {
            // Only a line of which `ssh-keygen` complains too may make us refuse the file.
            let output =
                ssh_keygen_verify(&fixture, &audit, &format!("* {options} {spelling}\n"), "a");
            let complaint = String::from_utf8_lossy(&output.stderr);
            assert!(
                complaint.contains("bad options") || complaint.contains("invalid"),
                "{text}{refusal}"
            );
            refused += 1;
            continue;
        }
        let bare = format!("{principals} {}\n", keys[0].1);
        let mut names = NAMES.to_vec();
        names.retain(|name| ssh_keygen_accepts(&fixture, &keys[0].0, &bare, name));
        let is_allowed = ssh_keygen_accepts(&fixture, &audit, &text, names.first().unwrap_or(&"c"));
        // Only a name that is spelt out says whose the key is.
        names.retain(|name| principals.replace('"', "").split(',').any(|it| it == *name));
        if options.to_lowercase().contains("cert-authority") {
            names.clear();
        }
        lines.push(Judged { text, key, names, is_allowed });
    }

    let assert_count = |file: &[&Judged]| {
        // The first line is of a key that signed nothing, and keeps the file from being empty.
        let text =
            format!("z {}\n", public_key(8)) + &String::from_iter(file.iter().map(|it| &*it.text));
        let persons = count_persons(file);
        assert!(fixture.is_audited(&text, persons), "fewer than {persons}:\n{text}");
        assert!(!fixture.is_audited(&text, persons + 1), "more than {persons}:\n{text}");
        persons
    };
    let allowed: usize = lines.iter().map(|line| assert_count(&[line])).sum();
    let mut files_with = [0; 6];
    for _ in 0..300 {
        let file =
            Vec::from_iter((0..random.usize(2..7)).map(|_| &lines[random.usize(..lines.len())]));
        files_with[assert_count(&file)] += 1;
    }
    println!("{refused} lines refused, {allowed} allowed of {}; {files_with:?}", lines.len());
    assert!(refused > 10 && allowed > 50 && lines.len() - allowed > 30);
    assert!(files_with[..3].iter().all(|&files| files > 10));
}
