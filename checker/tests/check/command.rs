//! The `hoarstone-check` command.

use crate::support::{Builder, Rule};
use serde_json::{Value, json};
use std::process::{Command, Stdio};
use std::{fs, io};
use tempfile::TempDir;

const CLAIM: &str = "  { true }\n  null.m()\n  { false }\n";
const STATEMENT: &str = "system PO+;\n\n\nmethod m()\nbegin\n  skip\nend\n\nclaim t0:\n";
const REASON: &str = "step 6 (WEAKENING): the rule is not in this proof system";

fn statement() -> String {
    format!("{STATEMENT}{CLAIM}")
}

fn digest() -> String {
    blake3::hash(statement().as_bytes()).to_string()
}

/// A directory with the certificates `good` and `bad`.
struct Files(TempDir);

impl Files {
    fn new() -> Files {
        let files = Files(TempDir::new().unwrap());
        for (name, system) in [("good", "PO+"), ("bad", "SPO+")] {
            files.write(name, &crate::paper::null_call_by_weakening(system).finished().encode());
        }
        files
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hoarstone-check"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    fn run(&self, arguments: &[&str]) -> (i32, String, String) {
        outcome(&mut self.command(arguments))
    }
}

/// The exit status, stdout and stderr.
fn outcome(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn a_valid_certificate_shows_its_system_claims_and_digest() {
    let report = |body| format!("good: valid in PO+\n{body}statement digest: {}\n", digest());
    let files = Files::new();
    assert_eq!(files.run(&["good"]), (0, report(format!("claim t0:\n{CLAIM}")), "".into()));
    assert_eq!(files.run(&["--statement", "good"]), (0, report(statement()), "".into()));
}

#[test]
fn a_rejection_names_the_step_the_rule_and_the_condition() {
    assert_eq!(Files::new().run(&["bad"]), (1, "".into(), format!("bad: rejected: {REASON}\n")));
}

#[test]
fn expect_rejects_any_other_statement() {
    let (files, other) = (Files::new(), "0".repeat(64));
    assert_eq!(files.run(&["--expect", &digest(), "good"]).0, 0);
    let message = format!("good: rejected: it proves statement {}, not {other}\n", digest());
    assert_eq!(files.run(&["--expect", &other, "good"]), (1, "".into(), message));
}

#[test]
fn json_has_one_line_for_each_file() {
    let files = Files::new();
    let (status, out, errors) = files.run(&["--json", "good", "bad", "missing"]);
    let lines: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let mut valid = json!({"file": "good", "verdict": "valid", "system": "PO+", "digest": digest(),
                           "claims": [{"name": "t0", "text": CLAIM}]});
    assert_eq!((status, lines.len(), &*errors), (2, 3, ""));
    assert!(out.contains(r#""  { true }\n  null.m()"#), "only what must be is escaped");
    assert_eq!(lines[0], valid);
    assert_eq!(lines[1], json!({"file": "bad", "verdict": "rejected", "reason": REASON}));
    assert_eq!(lines[2]["verdict"], "unreadable");
    valid["statement"] = statement().into();
    let out = files.run(&["--json", "--statement", "good"]).1;
    assert_eq!(serde_json::from_str::<Value>(&out).unwrap(), valid);
}

#[test]
fn many_files_are_reported_in_order_on_any_number_of_threads() {
    let (files, names) = (Files::new(), ["good", "bad", "good"].repeat(50));
    let run = |jobs| files.run(&[&["--json", "--jobs", jobs], &names[..]].concat());
    let (status, out, _) = run("1");
    let file = |line| serde_json::from_str::<Value>(line).unwrap()["file"].clone();
    assert_eq!(Vec::from_iter(out.lines().map(file)), names);
    assert_eq!(status, 1);
    assert_eq!(run("5"), (status, out, "".into()));
}

#[test]
fn bad_usage_has_status_2() {
    let files = Files::new();
    for (arguments, message) in [
        (&[][..], "required"),
        (&["--jobs", "0", "good"], "--jobs"),
        (&["--expect", "abc", "good"], "64 hexadecimal digits"),
    ] {
        let (status, out, errors) = files.run(arguments);
        assert!(status == 2 && out.is_empty() && errors.contains(message), "{errors}");
    }
}

#[test]
fn what_is_no_certificate_gets_advice() {
    let files = Files::new();
    let good = fs::read(files.0.path().join("good")).unwrap();
    files.write("empty", b"");
    files.write("source", b"theorem t: { true } skip { true }");
    files.write("newer", &[&good[..8], &[3], &good[9..]].concat());
    files.write("cut", &good[..good.len() - 1]);
    files.write("frameless", &crate::bytes::with_checksum(good[..12].to_vec()));
    fs::File::create(files.0.path().join("huge")).unwrap().set_len((1 << 30) + 1).unwrap();
    for (name, expected, message) in [
        (".", 2, ".: unreadable: this is a directory"),
        ("missing", 2, "missing: unreadable: "),
        ("empty", 1, "the file is empty"),
        ("source", 1, "run `hoarstone prove` on it"),
        ("newer", 1, "format version 3, and this release reads versions 1 to 2"),
        ("cut", 1, "damaged or cut short"),
        ("frameless", 1, "not the encoding of any certificate"),
        ("huge", 1, "past the size limit of 1073741824 bytes"),
    ] {
        let (status, out, errors) = files.run(&[name]);
        assert!(status == expected && out.is_empty() && errors.contains(message), "{errors}");
    }
}

#[test]
fn a_closed_pipe_is_an_error_and_no_panic() {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    // A child of another test may briefly inherit the reader, so write more than a pipe holds.
    let (status, _, errors) = outcome(Files::new().command(&["good"; 1000]).stdout(writer));
    assert!(status == 2 && errors.starts_with("hoarstone-check: "), "{errors}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_and_no_panic() {
    let full = || Stdio::from(fs::File::options().write(true).open("/dev/full").unwrap());
    let files = Files::new();
    let (status, _, errors) = outcome(files.command(&["good"]).stdout(full()));
    assert!(status == 2 && errors.contains("No space left"), "{errors}");
    assert_eq!(outcome(files.command(&["bad"]).stderr(full())).0, 2);
}

#[test]
#[cfg(unix)]
fn a_file_name_stays_text() {
    use std::os::unix::ffi::OsStrExt;
    let files = Files::new();
    let name = "it's é\\\"\u{1b}[2K\r\n\u{9b}\u{202e}";
    let errors = files.run(&[name]).2;
    assert!(errors.starts_with(r#"it's é\\"\u{1b}[2K\r\n\u{9b}\u{202e}: unreadable"#), "{errors}");
    let out = files.run(&["--json", name]).1;
    assert!(!out.trim_end().contains(char::is_control));
    assert_eq!(serde_json::from_str::<Value>(&out).unwrap()["file"], name);
    let errors = outcome(files.command(&[]).arg(std::ffi::OsStr::from_bytes(b"\xff"))).2;
    assert!(errors.starts_with("\u{fffd}: unreadable"), "{errors}");
}

#[test]
#[cfg(unix)]
fn a_certificate_can_come_from_a_pipe() {
    let (files, bytes) = (Files::new(), crate::paper::add("PO+").finished().encode());
    let (reader, mut writer) = io::pipe().unwrap();
    std::thread::spawn(move || io::Write::write_all(&mut writer, &bytes));
    assert_eq!(outcome(files.command(&["/dev/stdin"]).stdin(reader)).0, 0);
}

#[test]
fn a_dash_is_standard_input() {
    let files = Files::new();
    let good = || fs::File::open(files.0.path().join("good")).unwrap();
    let (status, out, _) = outcome(files.command(&["-", "good"]).stdin(good()));
    assert!(status == 0 && out.starts_with("-: valid in PO+\n"), "{out}");
    let (status, _, errors) = outcome(files.command(&["-", "-"]).stdin(good()));
    assert!(status == 2 && errors.contains("only once"), "{errors}");
}

#[test]
fn a_note_after_the_digest_names_the_whole_fields() {
    let (files, mut b) = (Files::new(), Builder::new("PO+", ""));
    let step = b.step(Rule::Skip, "{next = next and f = f} skip {next = next and f = f}");
    b.claim(step);
    files.write("whole", &b.finished().encode());
    let end = format!(
        "statement digest: {}\nnote: whole fields: f, next. \
         Standing alone, `f` means that field of all objects, not `this.f`.\n",
        blake3::hash(b.printed().as_bytes())
    );
    assert!(files.run(&["whole"]).1.ends_with(&end));
    assert!(files.run(&["--statement", "whole"]).1.ends_with(&end));
    let line: Value = serde_json::from_str(&files.run(&["--json", "whole"]).1).unwrap();
    assert_eq!(line["whole_fields"], json!(["f", "next"]));
}
