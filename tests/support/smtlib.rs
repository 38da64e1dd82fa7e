//! Runs an SMT solver, which must be on the `PATH`, on a script of `hoarstone obligations`.

use crate::workspace::Workspace;
use std::process::Command;

#[derive(Clone, Copy, Debug)]
pub enum Solver {
    Z3,
    Cvc5,
}

#[derive(Debug)]
pub struct Answer {
    /// The line of the source that the condition comes from.
    pub line: u64,
    /// `sat`, `unsat` or `unknown`.
    pub word: String,
}

impl Solver {
    /// Requires one answer for each condition, and no other output on either stream.
    pub fn answers(self, script: &str) -> Vec<Answer> {
        let workspace = Workspace::new();
        workspace.write("p.smt2", script);
        // The time limits only turn a solver that hangs into a test that fails.
        let (program, flags): (_, &[_]) = match self {
            Solver::Z3 => ("z3", &["-T:300"]),
            Solver::Cvc5 => ("cvc5", &["--strict-parsing", "--incremental", "--tlimit=300000"]),
        };
        let run = Command::new(program).args(flags).arg(workspace.path("p.smt2")).output();
        let run = run.expect(program);
        let output = String::from_utf8([run.stdout, run.stderr].concat()).unwrap();
        let is_answer = |line| ["sat", "unsat", "unknown"].contains(&line);
        assert!(run.status.success() && output.lines().all(is_answer), "{program}: {output}");
        let titles = script.lines().filter_map(|line| line.strip_prefix("; "));
        assert_eq!(titles.clone().count(), output.lines().count(), "{program}: {output}");
        let answer = |(title, word): (&str, &str)| Answer {
            line: title.split(':').nth(1).unwrap().parse().unwrap(),
            word: word.to_owned(),
        };
        titles.zip(output.lines()).map(answer).collect()
    }

    /// The same, with the script's limit on work lowered to about a second for each condition.
    pub fn answers_soon(self, script: &str) -> Vec<Answer> {
        let option = "(set-option :reproducible-resource-limit ";
        let (before, after) = script.split_once(option).expect("a limit");
        let limit = match self {
            Solver::Z3 => 1_000_000,
            Solver::Cvc5 => 20_000,
        };
        let after = after.trim_start_matches(|it: char| it.is_ascii_digit());
        self.answers(&format!("{before}{option}{limit}{after}"))
    }
}
