//! What Z3 and cvc5 make of the scripts that `hoarstone obligations --smtlib` writes.

use crate::case::Case;
use crate::paste::pasted;
use crate::smtlib::{Answer, Solver};
use crate::workspace::Workspace;

/// The examples with a condition that Z3 does not settle within its limit.
const TOO_HARD_FOR_Z3: &[&str] = &[
    "disjoint_sets",
    "doubly_linked",
    "doubly_linked_ring",
    "equivalent_programs",
    "extended_euclid",
    "fast_power",
    "guarded_chain",
    "hash_map",
    "horner",
    "idempotence",
    "iterators",
    "maximum_subarray",
    "products_of_sums",
    "regrouping",
    "word_count",
];

/// Each solver's answers for this text of the program.
fn answers(case: &Case, text: &str) -> [Vec<Answer>; 2] {
    let (workspace, name) = (Workspace::new(), &case.program.name);
    workspace.write(name, text);
    let output = workspace.command(&["obligations", "--smtlib", name]).output().unwrap();
    // The status is 1 if a measure is missing. The other conditions are still written.
    assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
    let script = String::from_utf8(output.stdout).unwrap();
    [Solver::Z3, Solver::Cvc5].map(|solver| solver.answers_soon(&script))
}

fn none_is_sat(answers: &[Vec<Answer>; 2]) {
    let refuted: Vec<_> = answers.iter().flatten().filter(|it| it.word == "sat").collect();
    assert!(refuted.is_empty(), "{refuted:#?}");
}

/// No solver refutes a condition, and Z3 proves them all.
pub fn confirm(case: &Case) {
    let answers = answers(case, &case.program.text);
    none_is_sat(&answers);
    let open: Vec<_> = answers[0].iter().filter(|it| it.word != "unsat").collect();
    let is_too_hard = TOO_HARD_FOR_Z3.contains(&case.program.name.trim_end_matches(".hoare"));
    assert!(!answers[0].is_empty() && (open.is_empty() || is_too_hard), "{open:#?}");
}

/// A script has only the written hints, so the conditions are true once the found ones are too.
pub fn refute_nothing_with_the_found_hints(case: &Case) {
    answers(case, &case.program.text);
    let report = case.report(&Workspace::new(), &[]);
    let text = pasted(case.program.text.clone(), report["found"].as_array().unwrap());
    none_is_sat(&answers(case, &text));
}

/// On each marked line there is a condition that is not proved.
pub fn prove_nothing_wrong(case: &Case) {
    // A missing measure is an error of its own, and no condition.
    let report = case.report(&Workspace::new(), &["--no-search"]);
    let lacks_measure = |line| {
        crate::workspace::errors(&report).any(|it| it["line"] == line && it["code"] == "no-measure")
    };
    for answers in answers(case, &case.program.text) {
        for &mark in case.marks.iter().filter(|&&mark| !lacks_measure(mark)) {
            let is_open = |answer: &Answer| answer.line == mark && answer.word != "unsat";
            assert!(answers.iter().any(is_open), "line {mark}: {answers:#?}");
        }
    }
}
