//! What can be expected of a program. The table in `main.rs` picks from these for each folder.

use crate::case::Case;
use crate::disguise::disguised;
use crate::paste::pasted;
use crate::workspace::{Workspace, arguments, errors, repository};
use serde_json::Value;

fn list(value: &Value) -> &[Value] {
    value.as_array().expect("a list")
}

/// Requires a proof, and a certificate that the checker accepts. Returns the report.
fn proved(case: &Case, flags: &[&str]) -> Value {
    assert_eq!(case.marks, [0; 0], "a program that is to be proved has lines marked `//!`");
    let workspace = Workspace::new();
    let report = case.report(&workspace, flags);
    assert_eq!(report["verdict"], "proved", "{report}");
    let certificate = workspace.certificate(&case.program).expect("a certificate");
    assert!(hoarstone_check::check(&certificate).is_ok());
    report
}

pub fn is_proved(case: &Case) {
    proved(case, &[]);
}

pub fn is_proved_without_search(case: &Case) {
    proved(case, &["--no-search"]);
}

/// With the found hints pasted in, the same statement is proved with no search.
pub fn is_proved_by_search(case: &Case) {
    let report = proved(case, &[]);
    let text = pasted(case.program.text.clone(), list(&report["found"]));
    let again = case.report_on(text, &["--no-search"]);
    assert_eq!(again["digest"], report["digest"], "{report}\n{again}");
}

pub fn needs_the_search(case: &Case) {
    let report = case.report(&Workspace::new(), &["--no-search"]);
    assert_eq!(report["verdict"], "not proved", "{report}");
    assert!(list(&report["found"]).is_empty(), "{report}");
}

pub fn is_proved_in_disguise(case: &Case) {
    let report = case.report_on(disguised(&case.program.text), &[]);
    assert_eq!(report["verdict"], "proved", "with other names and in reverse order: {report}");
}

pub fn is_refused_in_disguise(case: &Case) {
    let report = case.report_on(disguised(&case.program.text), &[]);
    assert_eq!(report["verdict"], "not proved", "with other names and in reverse order: {report}");
}

/// Requires the status, errors on just the marked lines, and that no certificate is written.
fn fails_at_its_marks(case: &Case, status: i32) {
    let workspace = case.workspace();
    let (name, output) = (&case.program.name, case.printed(&workspace, status, &[]));
    let lines: Vec<_> = output.lines().collect();
    let places = lines.windows(2).filter(|pair| pair[0].starts_with("error["));
    let line_of = |pair: &[&str]| {
        pair[1].split_once(&format!("--> {name}:"))?.1.split(':').next()?.parse().ok()
    };
    let mut reported: Vec<u64> = places.map(|pair| line_of(pair).expect(&output)).collect();
    reported.dedup();
    // What is wrong with a whole file has no mark, and is reported at its start.
    let marks = if case.marks.is_empty() { &[1] } else { &case.marks[..] };
    assert_eq!(reported, marks, "{output}");
    assert_eq!(workspace.certificate(&case.program), None);
}

pub fn is_refused(case: &Case) {
    fails_at_its_marks(case, 1);
}

pub fn is_invalid(case: &Case) {
    fails_at_its_marks(case, 2);
}

/// Each error has a counterexample. Where that is a run, the printed command replays it.
pub fn is_refuted(case: &Case) {
    let workspace = Workspace::new();
    let report = case.report(&workspace, &[]);
    let unrefuted = errors(&report).filter(|error| error["evidence"]["verdict"] != "false");
    assert_eq!(unrefuted.count(), usize::from(!case.has_counterexample), "{report}");
    for error in errors(&report) {
        let texts = |key| list(&error[key]).iter().filter_map(Value::as_str);
        let replay = texts("help").find_map(|it| it.strip_prefix("replay it with: "));
        assert_eq!(replay.is_some(), texts("notes").any(|it| it.contains("a real run")), "{error}");
        if let Some(command) = replay {
            let output = workspace.run(1, &arguments(command));
            let place = format!("{}:{}:", case.program.name, error["line"]);
            assert!(output.contains(&place), "{error}\n{output}");
        }
    }
}

/// The conditions that only need found hints are not reported beside the real fault.
pub fn gets_one_message_for_each_mark(case: &Case) {
    let report = case.report(&Workspace::new(), &[]);
    assert_eq!(list(&report["diagnostics"]).len(), case.marks.len(), "{report}");
}

pub fn prints_its_snapshot(case: &Case) {
    compare_with_snapshot(case, &case.printed(&case.workspace(), 1, &["--no-search"]));
}

/// The errors are on the marked lines, and all messages are those of the snapshot.
pub fn is_explained(case: &Case) {
    let has_budget = case.flags.iter().any(|flag| flag == "--budget");
    let flags: &[&str] =
        if has_budget { &["--no-search"] } else { &["--no-search", "--budget", "1000000"] };
    let report = case.report(&Workspace::new(), flags);
    let mut lines: Vec<_> = errors(&report).map(|it| it["line"].as_u64().unwrap()).collect();
    lines.dedup();
    assert_eq!(lines, case.marks, "{report}");
    let output = case.printed(&case.workspace(), i32::from(!case.marks.is_empty()), flags);
    compare_with_snapshot(case, &output.lines().map(without_effort).collect::<String>());
}

/// Drops the figures that say how far the prover got, which change whenever it is tuned.
fn without_effort(line: &str) -> String {
    match line.rsplit_once(" (").filter(|_| line.contains("the prover")) {
        Some((start, _)) => format!("{start} (...)\n"),
        None if line.contains("unconfirmed:") => {
            line.replace(|it: char| it.is_ascii_digit(), "") + "...\n"
        }
        None => format!("{line}\n"),
    }
}

/// The snapshot of `name.hoare` is `name.snap`, in the same folder.
fn compare_with_snapshot(case: &Case, output: &str) {
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(repository(&case.path).parent().unwrap());
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(case.program.name.trim_end_matches(".hoare"), output));
}

pub fn says_what_its_comments_quote(case: &Case) {
    if case.quotes.is_empty() {
        return;
    }
    let workspace = case.workspace();
    let mut command = workspace.command(&["prove", &case.program.name]);
    let output = command.args(&case.flags).output().unwrap();
    let output = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    // An excerpt of the source may show the comment itself, which proves nothing.
    let lines: Vec<_> = output.lines().filter(|line| !line.contains("// test: says")).collect();
    for quote in &case.quotes {
        assert!(lines.iter().any(|line| line.contains(quote)), "no `{quote}` in\n{output}");
    }
}
