//! The search for invariants and measures, as a user meets it.

mod figures;

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The programs in these folders of the repository, in order.
fn programs(folders: &[&str]) -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let entries = folders.iter().flat_map(|folder| root.join(folder).read_dir().expect("a folder"));
    let mut files: Vec<_> = entries.map(|entry| entry.expect("an entry").path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "hoare"));
    files.sort();
    files
}

/// What `hoarstone prove` prints on stdout.
fn output(files: &[PathBuf], flags: &[&str]) -> String {
    let certificates = tempfile::tempdir().expect("a folder");
    let mut command = Command::new(env!("CARGO_BIN_EXE_hoarstone"));
    command.arg("prove").args(files).args(flags).arg("-o").arg(certificates.path());
    String::from_utf8(command.output().expect("the command starts").stdout).expect("UTF-8")
}

/// The JSON report on each file.
fn prove(files: &[PathBuf], flags: &[&str]) -> Vec<Value> {
    let text = output(files, &[flags, &["--json"]].concat());
    let reports = Vec::from_iter(text.lines().map(|it| serde_json::from_str(it).expect("JSON")));
    assert_eq!(reports.len(), files.len());
    reports
}

fn list(value: &Value) -> &[Value] {
    value.as_array().expect("a list")
}

/// The text with the found lines after each loop's guard, and before each routine's body.
fn pasted(mut text: String, found: &[Value]) -> String {
    for clauses in found.iter().rev() {
        let offset = |line: &str, column: &str| {
            let [line, column] = [line, column].map(|it| clauses[it].as_u64().expect("a number"));
            let before = text.split_inclusive('\n').take(line as usize - 1).map(str::len);
            before.sum::<usize>() + column as usize - 1
        };
        let mut end = offset("end_line", "end_column");
        if !text[offset("line", "column")..].starts_with("while") {
            end += text[end..].find("begin").expect("a body");
        }
        for line in list(&clauses["lines"]).iter().rev() {
            text.insert_str(end, &format!("\n{}\n", line.as_str().expect("a line")));
        }
    }
    text
}

#[test]
fn true_programs_are_proved_and_so_are_they_with_the_found_lines_and_no_search() {
    let files = programs(&["examples/search", "examples/loops", "tests/search/true"]);
    let (reports, folder) = (prove(&files, &[]), tempfile::tempdir().expect("a folder"));
    let mut copies = Vec::new();
    for (file, report) in files.iter().zip(&reports) {
        assert_eq!(report["verdict"], "proved", "{report}");
        let text = std::fs::read_to_string(file).expect("a program");
        let copy = folder.path().join(format!("{}.hoare", copies.len()));
        std::fs::write(&copy, pasted(text, list(&report["found"]))).expect("a copy");
        copies.push(copy);
    }
    for (report, again) in reports.iter().zip(prove(&copies, &["--no-search"])) {
        assert_eq!(again["digest"], report["digest"], "{report}\n{again}");
    }
}

#[test]
fn false_programs_get_just_their_own_fault() {
    for report in prove(&programs(&["tests/programs/wrong/loops"]), &[]) {
        assert_eq!(report["verdict"], "not proved", "{report}");
    }
    // Each of these has one fault, and other conditions that need found hints.
    for report in prove(&programs(&["tests/search/false"]), &[]) {
        assert_eq!(report["verdict"], "not proved", "{report}");
        assert_eq!(list(&report["diagnostics"]).len(), 1, "{report}");
    }
}

#[test]
fn no_search_finds_nothing() {
    for report in prove(&programs(&["examples/search"]), &["--no-search"]) {
        assert_eq!(report["verdict"], "not proved", "{report}");
        assert!(list(&report["found"]).is_empty(), "{report}");
    }
}

#[test]
fn found_lines_follow_the_place_of_their_loop() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/search/factorial_loop.hoare");
    let place = format!("{}:6:44: found\n    invariant ", file.display());
    let printed = output(&[file], &[]);
    assert!(printed.starts_with(&place), "{printed}");
    assert!(printed.contains("    invariant r = fact(i)\n    decreases n - i\n"), "{printed}");
}
