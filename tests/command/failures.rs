//! What `prove` says of programs that it does not prove.

use crate::{Workspace, errors, programs};
use serde_json::json;

#[test]
fn nothing_true_is_called_false() {
    let reports =
        Workspace::new().reports(&programs(&["examples"]), &["--no-search", "--budget", "1"]);
    let failures: Vec<_> = reports.iter().flat_map(errors).collect();
    assert!(failures.len() > 50, "only {} conditions went unproved", failures.len());
    for failure in failures {
        assert_ne!(failure["evidence"]["verdict"], "false", "{failure}");
    }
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
