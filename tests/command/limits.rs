//! Deep, long and exploding programs end cleanly.

use crate::{Workspace, errors};

fn codes(text: &str) -> Vec<String> {
    let report = Workspace::new().report(text, &[]);
    assert!(report.to_string().len() < 100_000);
    errors(&report).map(|error| error["code"].as_str().unwrap().to_owned()).collect()
}

fn theorem(body: &str, postcondition: &str) -> String {
    format!("var x: int; theorem t: {{ x >= 0 }} {body} {{ {postcondition} }}")
}

#[test]
fn deep_nesting() {
    let brackets = |depth| format!("x := {}x{}", "(1 + ".repeat(depth), ")".repeat(depth));
    let branches =
        |depth| format!("{}x := x + 1{}", "if x >= 0 then ".repeat(depth), " fi".repeat(depth));
    for body in [brackets, branches] as [fn(usize) -> String; 2] {
        assert_eq!(codes(&theorem(&body(300), "x > 0")), [""; 0]);
        assert_eq!(codes(&theorem(&body(300), "x < 0")), ["postcondition"]);
        assert_eq!(codes(&theorem(&body(100_000), "x > 0")), ["limit"]);
    }
}

#[test]
fn huge_numbers() {
    let assignment = |digits| format!("x := x + {}", "9".repeat(digits));
    assert_eq!(codes(&theorem(&assignment(2_000), "x > 0")), [""; 0]);
    assert_eq!(codes(&theorem(&assignment(2_000), "x < 0")), ["postcondition"]);
    assert_eq!(codes(&theorem(&assignment(1_000_000), "x > 0")), ["limit"]);
    let squarings = format!("x := 3; {}", "x := x * x; ".repeat(60));
    assert_eq!(codes(&theorem(&squarings, "x = 5")), ["postcondition"]);
}

#[test]
fn calls_that_the_copy_rule_would_blow_up() {
    let chain = |length| {
        let link = |n| format!("procedure p{}() begin p{n}(); p{n}() end ", n + 1);
        let links: String = (0..length).map(link).collect();
        format!(
            "procedure p0() begin x := x + 1 end {links} {}",
            theorem(&format!("p{length}()"), "x > 0")
        )
    };
    assert_eq!(codes(&chain(5)), [""; 0]);
    assert_eq!(codes(&chain(60)), ["copy-limit"]);
    let workspace = Workspace::new();
    workspace.write("p.hoare", chain(60));
    assert!(workspace.run(1, &["obligations", "p.hoare"]).starts_with("error[copy-limit]"));
}

#[test]
fn a_long_body_gets_its_counterexample() {
    let report =
        Workspace::new().report(&theorem(&"x := x + 1; ".repeat(20_000), "x != 20007"), &[]);
    assert_eq!(
        report["diagnostics"][0]["evidence"],
        serde_json::json!({"verdict": "false", "state": ["x = 7"]})
    );
}

#[test]
fn many_failures_are_all_reported() {
    let routine = |n| format!("procedure p{n}(k: int) ensures k != {n} begin skip end\n");
    let report = Workspace::new().report(&(0..500).map(routine).collect::<String>(), &[]);
    assert!(errors(&report).map(|error| error["line"].as_u64().unwrap()).eq(1..=500));
}
