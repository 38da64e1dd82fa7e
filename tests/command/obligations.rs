//! `hoarstone obligations`, and what solvers make of its scripts. `tests/harness` gives them
//! the script of every example.

use crate::smtlib::Solver;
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

/// Claims about names that solvers have built in, or that the script has itself.
const BUILT_IN_NAMES: &str = "
    var div0, mod0, ite, store, Int, Object, hoarstone, _, pi, rem: int; var distinct: object;
    function exp(let: int): int decreases let := if let <= 0 then 1 else 2 * exp(let - 1) fi;
    function to_int(par: int): int := par + 1;
    theorem t: { div0 = mod0 + ite + store + Int + Object + hoarstone + _ + pi + rem and distinct = null }
      skip { to_int(div0) > mod0 + ite + store + Int + Object + hoarstone + _ + pi + rem and exp(0) = 1 }";

#[test]
fn no_symbol_of_a_script_is_a_plain_word() {
    let script = script(BUILT_IN_NAMES, &["--smtlib"]);
    let introductions = script.lines().filter(|line| line.starts_with("(de"));
    let symbols: Vec<_> = introductions.map(|line| line.split(' ').nth(1).unwrap()).collect();
    assert!(symbols.len() > 15, "{script}");
    assert!(symbols.iter().all(|it| it.contains('.') || it.starts_with('$')), "{symbols:?}");
}

#[test]
fn only_a_timeout_that_is_asked_for_leaves_the_standard() {
    let limits = |flags: &[&str]| {
        let script = script(SAMPLE, &[&["--smtlib"], flags].concat());
        let options = script.lines().filter(|line| line.starts_with("(set-option"));
        options.filter(|line| !line.contains(":print-success")).collect::<String>()
    };
    assert_eq!(limits(&[]), "(set-option :reproducible-resource-limit 5000000)");
    assert_eq!(limits(&["--timeout", "3"]), "(set-option :timeout 3000)");
    assert_eq!(limits(&["--timeout", "0"]), "");
}

#[test]
#[ignore = "needs Z3 and cvc5"]
fn solvers_prove_true_conditions() {
    let division = "var x, y: int; theorem t: { y = 0 } skip { x div y = 0 and x mod y = x and x div 0 = 0 and -7 div 2 = -4 and -7 mod -2 = 1 }";
    let proves = |solver: Solver, text: &str| {
        let answers = solver.answers_soon(&script(text, &["--smtlib"]));
        let is_proved = !answers.is_empty() && answers.iter().all(|it| it.word == "unsat");
        assert!(is_proved, "{solver:?}: {answers:?}\n{text}");
    };
    for text in [SAMPLE, division, BUILT_IN_NAMES] {
        proves(Solver::Z3, text);
        proves(Solver::Cvc5, text);
    }
    proves(Solver::Z3, &exploding(200));
}

#[test]
#[ignore = "needs Z3"]
fn z3_gives_up_on_one_condition_and_goes_on_to_the_next() {
    let text = "var x, y, z: int;
        theorem fermat: { x > 0 and y > 0 and z > 0 } skip { x * x * x + y * y * y != z * z * z }
        theorem later: { x > 0 } skip { x >= 1 }";
    for flags in [&["--smtlib"][..], &["--smtlib", "--timeout", "1"]] {
        let answers = Solver::Z3.answers(&script(text, flags));
        let answers: Vec<_> = answers.iter().map(|it| (it.line, &it.word[..])).collect();
        assert_eq!(answers, [(2, "unknown"), (3, "unsat")], "{flags:?}");
    }
}
