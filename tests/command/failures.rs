//! What `prove` says of programs that it does not prove.

use crate::{Workspace, arguments, errors, programs};
use serde_json::json;

#[test]
fn messages_for_wrong_programs() {
    for folder in ["core", "logic", "extensions"] {
        let (workspace, mut messages) = (Workspace::new(), Vec::new());
        for program in programs(&[&format!("tests/programs/wrong/{folder}")]) {
            workspace.write(&program.name, &program.text);
            messages.push(workspace.run(1, &["prove", "--no-search", &program.name]));
        }
        insta::assert_snapshot!(folder, messages.join("\n"));
    }
}

#[test]
fn messages_for_each_kind_of_failure() {
    let workspace = Workspace::new();
    for program in programs(&["tests/programs/explained"]) {
        let name = program.name.trim_start_matches("explained-");
        let flags =
            ["--no-search", "--budget", if name == "budget.hoare" { "2000" } else { "1000000" }];
        let report = workspace.report(&program.text, &flags);
        let mut lines: Vec<_> = errors(&report).map(|it| it["line"].as_u64().unwrap()).collect();
        lines.dedup();
        assert_eq!(lines, program.marked_lines(), "{report}");
        workspace.write(name, &program.text);
        // How far the prover got changes whenever it is tuned.
        let output = workspace.run(1, &[&["prove", name], &flags[..]].concat());
        let steady =
            |line: &str| match line.rsplit_once(" (").filter(|_| line.contains("the prover")) {
                Some((start, _)) => format!("{start} (...)\n"),
                None if line.contains("unconfirmed:") => {
                    line.replace(|it: char| it.is_ascii_digit(), "") + "...\n"
                }
                None => format!("{line}\n"),
            };
        insta::assert_snapshot!(
            name.trim_end_matches(".hoare"),
            output.lines().map(steady).collect::<String>()
        );
    }
}

#[test]
fn wrong_programs_get_real_runs_that_replay() {
    let (workspace, wrong) = (Workspace::new(), programs(&["tests/programs/wrong"]));
    let (mut unrefuted, mut replayed) = (Vec::new(), 0);
    for report in workspace.reports(&wrong, &[]) {
        let file = report["file"].as_str().unwrap().to_owned();
        for error in errors(&report) {
            if error["evidence"]["verdict"] != "false" {
                unrefuted.push(file.clone());
            }
            let mut help = error["help"].as_array().unwrap().iter().filter_map(|it| it.as_str());
            if let Some(command) = help.find_map(|it| it.strip_prefix("replay it with: ")) {
                let output = workspace.run(1, &arguments(command));
                assert!(
                    output.contains(&format!("{file}:{}:", error["line"])),
                    "{error}\n{output}"
                );
                replayed += 1;
            }
        }
    }
    // These need an infinite relation, a hundred million rounds, and an endless run.
    let beyond_runs =
        ["logic-swapped_quantifiers", "loops-distant_overshoot", "measures-half_measured"];
    assert_eq!(unrefuted, beyond_runs.map(|name| format!("{name}.hoare")));
    assert!(replayed > 40, "{replayed}");
}

#[test]
fn json_carries_what_the_text_says() {
    let text = "procedure down(n: int) requires n >= 0\nbegin if n > 0 then down(n - 2) fi end";
    let place = |line, column, end_column| json!({"file": "p.hoare", "line": line, "column": column, "end_line": line, "end_column": end_column});
    let with = |mut place: serde_json::Value, more: serde_json::Value| {
        place.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        place
    };
    let diagnostic = json!({
        "severity": "error",
        "code": "precondition",
        "message": "this call breaks the precondition of `down`",
        "label": "",
        "related": [with(place(1, 33, 39), json!({"message": "this is the precondition"}))],
        "notes": ["a real run of `down` shows it, from n = 1", "for the callee, n = -1"],
        "help": ["replay it with: hoarstone run p.hoare down --set n=1"],
        "evidence": {"verdict": "false", "state": ["n = 1"]},
    });
    let report = Workspace::new().report(text, &[]);
    assert_eq!(report["verdict"], "not proved");
    assert_eq!(report["diagnostics"], json!([with(place(2, 21, 32), diagnostic)]));
}

#[test]
fn a_vacuous_claim_is_proved_with_a_warning() {
    let workspace = Workspace::new();
    workspace.write("p.hoare", "var x: int; theorem t: { x > 0 and x < 0 } skip { x = 7 }");
    let output = workspace.run(0, &["prove", "p.hoare"]);
    assert!(output.contains("proved 1 claim") && output.contains("warning[vacuous]"), "{output}");
}

#[test]
fn a_callee_that_breaks_a_shared_contract_is_not_blamed_on_its_caller() {
    let text = "
        var other: B;
        class A method get() returns (r: int) ensures r = 1 begin if other != null then r := other.get() fi; r := 2 - 1 end end
        class B extends A method get() returns (r: int) begin r := 2 end end";
    let report = Workspace::new().report(text, &[]);
    let messages: Vec<_> = errors(&report).map(|it| &it["message"]).collect();
    assert_eq!(messages, ["this postcondition of `B.get` is false"]);
}

#[test]
fn the_checks_of_a_guard_are_known_in_the_loop() {
    let text = "
        var p: object; field x: int;
        theorem t: { p != null } while p.x > 0 invariant true do p.x := p.x - 1; if p != null -> p := p fi od { p != null }";
    assert_eq!(Workspace::new().report(text, &["--no-search"])["verdict"], "proved");
}

#[test]
fn a_given_may_be_an_object_that_is_yet_to_be_made() {
    let verdict = |given: &str, value: &str, requires: &str| {
        let text = format!(
            "class A end var x: A;
             method m() given g: {given} requires {requires} ensures x != {value} begin x := new A end"
        );
        Workspace::new().report(&text, &[])["verdict"].clone()
    };
    for (given, value) in [("A", "g"), ("int -> A", "g[0]")] {
        assert_eq!(verdict(given, value, "true"), "not proved");
        assert_eq!(verdict(given, value, &format!("allocated({value})")), "proved");
    }
}
