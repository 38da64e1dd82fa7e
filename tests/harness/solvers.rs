//! What other provers make of the scripts that `hoarstone obligations --smtlib` writes.

use crate::case::Case;
use std::process::Command;

/// The line of each obligation, with Z3's answer.
fn answers(case: &Case) -> Vec<(u64, String)> {
    let (workspace, name) = (case.workspace(), &case.program.name);
    let script = workspace.run(0, &["obligations", name, "--smtlib", "--timeout", "3"]);
    workspace.write("p.smt2", &script);
    let output = Command::new("z3").arg(workspace.path("p.smt2")).output().expect("z3");
    let output = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.lines().all(|line| ["sat", "unsat", "unknown"].contains(&line)), "{output}");
    let prefix = format!("; {name}:");
    let lines = script
        .lines()
        .filter_map(|line| line.strip_prefix(&prefix)?.split(':').next()?.parse().ok());
    assert_eq!(lines.clone().count(), output.lines().count());
    lines.zip(output.lines().map(String::from)).collect()
}

pub fn prove_nothing_wrong(case: &Case) {
    let answers = answers(case);
    // A missing measure is an error of its own, not an obligation.
    for &mark in case.marks.iter().filter(|_| case.has_counterexample) {
        let is_open = |(line, answer): &(u64, String)| *line == mark && answer != "unsat";
        assert!(answers.iter().any(is_open), "line {mark}: {answers:?}");
    }
}
