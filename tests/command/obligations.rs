//! `hoarstone obligations`, and what Z3 makes of its scripts.

use crate::{Program, Workspace, programs};

const SAMPLE: &str = "\
correctness total;
var select: int * int -> int;
var größe, y: int;
function half(n: int): int decreases n := if n <= 0 then 0 else half(n - 2) + 1 fi;
rewrite lemma none(n: int) requires n <= 0 ensures half(n) = 0;
theorem t: { y != 0 and forall i: int { select[i, 0] } :: select[i, 0] >= -1 }
  if größe > 0 then größe := größe div y else select[1, 1] := y mod 2 fi
  { select[2, 0] >= -1 and half(0) = 0 }
";

fn script(text: &str, flags: &[&str]) -> String {
    let workspace = Workspace::new();
    workspace.write("p.hoare", text);
    workspace.run(0, &[&["obligations", "p.hoare"], flags].concat())
}

#[test]
fn the_list_and_the_script() {
    insta::assert_snapshot!(script(SAMPLE, &[]) + "\n" + &script(SAMPLE, &["--smtlib"]));
}

#[test]
fn scripts_are_balanced_and_ask_for_what_is_listed() {
    // Without the search, some of its examples lack a measure.
    let examples = programs(&["examples"]).into_iter();
    for Program { name, text } in examples.filter(|it| !it.name.starts_with("examples-search-")) {
        let (list, script) = (script(&text, &[]), script(&text, &["--smtlib"]));
        assert!(
            script.lines().filter_map(|line| line.strip_prefix("; ")).eq(list.lines()),
            "{name}"
        );
        let count = |command| script.lines().filter(|&line| line == command).count();
        assert_eq!(
            (count("(check-sat)"), count("(push 1)")),
            (list.lines().count(), count("(pop 1)")),
            "{name}"
        );
    }
}

/// Terms that are exponential as trees, in a body, a function and a quantifier, and a long context.
fn exploding(length: usize) -> String {
    let nested = |variable: &str| format!("{}{variable}{}", "abs(".repeat(60), ")".repeat(60));
    format!(
        "var x, y: int; function f(n: int): int := {};
         theorem doubles: {{ x = 0 }} {} {{ x = 0 }}
         theorem asserts: {{ y > 0 }} {} {{ true }}
         theorem nests: {{ true }} skip {{ f(x) >= 0 and forall i: int :: {} >= 0 }}",
        nested("n"),
        "x := x + x; ".repeat(length),
        "y := y + 1; assert y > 0; ".repeat(length / 10),
        nested("i"),
    )
}

#[test]
fn scripts_grow_linearly() {
    let [short, long] =
        [10_000, 100_000].map(|length| script(&exploding(length), &["--smtlib"]).len());
    assert!(long < 12 * short && long < 100 * 100_000, "{short} {long}");
}

/// The line of each obligation, with Z3's answer.
fn answers(text: &str) -> Vec<(u64, String)> {
    let (workspace, script) = (Workspace::new(), script(text, &["--smtlib", "--timeout", "3"]));
    workspace.write("p.smt2", &script);
    let output =
        std::process::Command::new("z3").arg(workspace.path("p.smt2")).output().expect("z3");
    let output = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(
        output.lines().all(|line| ["sat", "unsat", "unknown"].contains(&line)),
        "{output}\n{text}"
    );
    let lines = script
        .lines()
        .filter_map(|line| line.strip_prefix("; p.hoare:")?.split(':').next()?.parse().ok());
    assert_eq!(lines.clone().count(), output.lines().count());
    lines.zip(output.lines().map(String::from)).collect()
}

fn all_unsat(text: &str) -> bool {
    answers(text).iter().all(|(_, answer)| answer == "unsat")
}

#[test]
#[ignore = "needs Z3"]
fn z3_proves_true_conditions() {
    let division = "var x, y: int; theorem t: { y = 0 } skip { x div y = 0 and x mod y = x and x div 0 = 0 and -7 div 2 = -4 and -7 mod -2 = 1 }";
    assert!([SAMPLE, division, &exploding(200)].into_iter().all(all_unsat));
}
