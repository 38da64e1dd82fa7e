//! What `--stats` says about the two stages of the prover.

use crate::{Workspace, programs};
use serde_json::{Value, json};

fn count(report: &Value, section: &str, name: &str) -> u64 {
    report["stats"][section][name].as_u64().unwrap_or(0)
}

#[test]
fn saturation_closes_most_of_what_is_not_already_stated() {
    let examples = programs(&["examples/arrays", "examples/objects", "examples/sorting"]);
    let (mut saturated, mut searched) = (0, 0);
    for report in Workspace::new().reports(&examples, &["--stats"]) {
        let [rewriting, search] = ["rewriting", "search"].map(|it| count(&report, "closed_by", it));
        assert_eq!(rewriting + search, count(&report, "sizes", "obligations"));
        saturated += rewriting - count(&report, "rewrites", "goal already stated");
        searched += search;
    }
    assert!(saturated > 4 * searched && searched > 0, "{saturated} against {searched}");
}

#[test]
fn the_rules_are_those_of_the_proofs_that_rewriting_found() {
    let stats = |postcondition: &str| {
        let text = format!(
            "var a: int -> int; var i, j: int;\n\
             function twice(x: int): int := x + x;\n\
             rewrite lemma unused(x: int) ensures twice(x) = 2 * x;\n\
             theorem t: {{ j = i + 1 }} a[i] := 5 {{ {postcondition} }}"
        );
        Workspace::new().report(&text, &["--stats"])["stats"].take()
    };
    let rewritten = stats("a[j - 1] = 5");
    assert_eq!(rewritten["closed_by"], json!({ "rewriting": 2, "search": 0 }));
    assert_eq!(rewritten["rewrites"]["read over write"], 1);
    assert!(rewritten["rewrites"].get("lemma unused").is_none());

    // The search reads over the write too, but that is no rewriting.
    let searched = stats("a[j - 1] * i * i >= 0");
    assert_eq!(searched["closed_by"], json!({ "rewriting": 1, "search": 1 }));
    assert!(searched["logic_steps"]["schema"].as_u64() > Some(0));
    assert!(searched["rewrites"].get("read over write").is_none());

    assert_eq!(stats("twice(i) = 2 * i")["rewrites"]["lemma unused"], 1);
}
