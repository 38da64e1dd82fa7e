//! Files as people save them, and the wrong files and outputs that they name.

use crate::{Workspace, errors};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const CLEAN: &str = "\
// Größe
var x, y: int;
theorem t: { x >= 0 and y != 1 }
  x := x + 1
  { forall k: int :: k <= 0 ==> k < x }
";

fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let spellings =
        [(">=", "≥"), ("<=", "≤"), ("!=", "≠"), (" and ", " ∧ "), ("forall", "∀"), ("==>", "⇒")];
    vec![
        ("clean", text.into()),
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16 LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", text.chars().map(|it| it as u8).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("no last newline", text.trim_end().into()),
        (
            "mathematical",
            spellings
                .iter()
                .fold(text.to_owned(), |text, (from, to)| text.replace(from, to))
                .into(),
        ),
    ]
}

#[test]
fn saved_forms_give_the_same_digest_and_lines() {
    let workspace = Workspace::new();
    let digest = workspace.report(CLEAN, &[])["digest"].as_str().unwrap().to_owned();
    for (form, bytes) in saved_forms(CLEAN) {
        workspace.write("p.hoare", bytes);
        assert!(workspace.run(0, &["prove", "p.hoare"]).contains(&digest), "{form}");
    }
    for (form, bytes) in saved_forms(&CLEAN.replace("x + 1", "x - 1")) {
        workspace.write("p.hoare", bytes);
        assert!(workspace.run(1, &["prove", "p.hoare"]).contains("--> p.hoare:5:5\n"), "{form}");
    }
}

#[test]
fn the_wrong_kind_of_file_is_named() {
    let workspace = Workspace::new();
    workspace.prove("core/add");
    workspace.write("empty.hoare", "");
    std::fs::create_dir(workspace.path("folder")).unwrap();
    let before = (workspace.files(), workspace.read("add.hcert"), workspace.read("add.hoare"));
    for (status, line, expected) in [
        (2, "prove folder", "this is a directory"),
        (2, "prove empty.hoare", "no-claims"),
        (2, "prove add.hcert", "is a certificate"),
        (2, "prove missing.hoare", "cannot read the file"),
        (2, "prove add.hoare -o add.hoare", "would replace add.hoare"),
        (2, "prove add.hoare -o missing/add.hcert", "cannot write missing/add.hcert"),
        (2, "prove add.hoare empty.hoare -o one.hcert", "must name a directory"),
        (2, "obligations folder", "this is a directory"),
        (2, "obligations add.hcert", "is a certificate"),
        (1, "check add.hoare", "rejected"),
        (1, "check empty.hoare", "empty"),
        (2, "check folder", "this is a directory"),
        (1, "dump add.hoare", "add.hoare"),
    ] {
        let output = workspace.run(status, &line.split(' ').collect::<Vec<_>>());
        assert!(output.contains(expected), "{line}: {output}");
    }
    assert!(
        before == (workspace.files(), workspace.read("add.hcert"), workspace.read("add.hoare"))
    );
}

const PRINTING: [&[&str]; 4] = [
    &["prove", "add.hoare"],
    &["check", "add.hcert"],
    &["dump", "add.hcert"],
    &["obligations", "--smtlib", "add.hoare"],
];

/// Runs each command with this as its stdout, and gives what they all say on stderr.
fn complaints(stdout: impl Fn() -> Stdio) -> [String; 4] {
    let workspace = Workspace::new();
    workspace.prove("core/add");
    let complaints = PRINTING.map(|arguments| {
        let output = workspace.command(arguments).stdout(stdout()).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{arguments:?}");
        String::from_utf8(output.stderr).unwrap()
    });
    assert_eq!(workspace.files(), ["add.hcert", "add.hoare"]);
    complaints
}

#[test]
fn a_closed_pipe_causes_no_panic() {
    let complaints = complaints(|| std::io::pipe().unwrap().1.into());
    assert!(complaints.iter().all(|text| !text.contains("panicked")), "{complaints:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    let full = || std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap().into();
    assert!(complaints(full).iter().all(|text| text.contains("os error 28")));
    let workspace = Workspace::new();
    workspace.write("p.hoare", CLEAN);
    let output = workspace.run(2, &["prove", "p.hoare", "-o", "/dev/full"]);
    assert!(output.starts_with("error: cannot write /dev/full"), "{output}");
}

#[test]
fn watch_proves_again_after_each_save() {
    let workspace = Workspace::new();
    workspace.write("p.hoare", CLEAN.replace("x + 1", "x - 10"));
    let mut command = workspace.command(&["prove", "--watch", "--json", "p.hoare"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
    let first = lines.next();
    workspace.write("saved", CLEAN);
    std::fs::rename(workspace.path("saved"), workspace.path("p.hoare")).unwrap();
    let second = lines.next();
    child.kill().and(child.wait()).unwrap();
    let [first, second] = [first, second]
        .map(|line| serde_json::from_str::<serde_json::Value>(&line.unwrap()).unwrap());
    assert_eq!((errors(&first).count(), &second["verdict"]), (1, &"proved".into()));
    assert!(hoarstone_check::check(&workspace.read("p.hcert")).is_ok());
}

#[test]
#[cfg(unix)]
fn a_strange_file_name_stays_text() {
    let (workspace, name) = (Workspace::new(), "it's\n(exit)\u{1b}[2J.hoare");
    workspace.write(name, CLEAN.replace("x + 1", "x - 1"));
    assert!(!workspace.run(1, &["prove", name]).contains("\n(exit)"));
    assert!(!workspace.run(0, &["obligations", "--smtlib", name]).contains("\n(exit)"));
    workspace.write("\u{9b}.hoare", CLEAN);
    assert!(workspace.run(0, &["prove", "--json", "\u{9b}.hoare"]).contains("\\u009b.hoare"));
}
