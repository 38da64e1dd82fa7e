//! Makes a test of each program under `examples` and `tests/programs`.
//!
//! The test is named after the file, as in `examples/sorting/quicksort`. What it expects follows
//! from the file's folder, by the table `FOLDERS`, and from the file's comments. `tests/README.md`
//! describes both.

mod case;
mod checks;
mod disguise;
#[path = "../../producer/front/hoare/tests/hoare/order.rs"]
mod order;
mod paste;
#[path = "../support/program.rs"]
mod program;
#[path = "../support/smtlib.rs"]
mod smtlib;
mod solvers;
#[path = "../support/workspace.rs"]
mod workspace;

use case::Case;
use checks::*;
use libtest_mimic::{Arguments, Trial};
use std::{fs, process::ExitCode};
use workspace::repository;

/// Panics unless the program behaves as expected in one respect.
type Check = fn(&Case);

/// What is checked of the programs in and below each folder. The first row that fits counts.
const FOLDERS: &[(&str, &[Check])] = &[
    ("examples/search/", &[is_proved_by_search, needs_the_search, is_proved_in_disguise]),
    ("examples/", &[is_proved, is_proved_in_disguise]),
    ("tests/programs/proved/", &[is_proved_without_search]),
    (
        "tests/programs/wrong/",
        &[is_refused, is_refuted, is_refused_in_disguise, prints_its_snapshot],
    ),
    ("tests/programs/invalid/", &[is_invalid]),
    ("tests/programs/explained/", &[is_explained]),
    ("tests/programs/search/proved/", &[is_proved_by_search]),
    (
        "tests/programs/search/wrong/",
        &[is_refused, is_refuted, is_refused_in_disguise, gets_one_message_for_each_mark],
    ),
];

/// What other provers make of the programs' SMT-LIB scripts. These tests are ignored by default.
const SOLVERS: &[(&str, Check)] = &[
    ("examples/search/", solvers::refute_nothing_with_the_found_hints),
    ("examples/", solvers::confirm),
    ("tests/programs/wrong/", solvers::prove_nothing_wrong),
    ("tests/programs/search/wrong/", solvers::prove_nothing_wrong),
];

fn main() -> ExitCode {
    let mut trials = vec![trial("the_index_lists_every_example", the_index_lists_every_example)];
    for path in ["examples", "tests/programs"].into_iter().flat_map(program::paths) {
        let name = path.trim_end_matches(".hoare").to_owned();
        if let Some(&(_, check)) = SOLVERS.iter().find(|row| path.starts_with(row.0)) {
            let path = path.clone();
            let test = trial(&format!("smtlib/{name}"), move || check(&Case::read(&path)));
            trials.push(test.with_ignored_flag(true));
        }
        trials.push(trial(&name, move || {
            let row = FOLDERS.iter().find(|row| path.starts_with(row.0));
            let (_, checks) = row.expect("this folder expects nothing; see tests/README.md");
            let case = Case::read(&path);
            checks.iter().for_each(|check| check(&case));
            says_what_its_comments_quote(&case);
        }));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// A test that fails by panicking.
fn trial(name: &str, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(name, move || {
        test();
        Ok(())
    })
}

fn the_index_lists_every_example() {
    let index = fs::read_to_string(repository("examples/README.md")).unwrap();
    let links = index.split("](").skip(1).filter_map(|rest| rest.split(')').next());
    let listed: Vec<_> =
        links.filter(|link| link.ends_with(".hoare")).map(|it| format!("examples/{it}")).collect();
    let examples = program::paths("examples");
    for path in &examples {
        assert!(listed.contains(path), "examples/README.md does not list {path}");
    }
    for path in &listed {
        assert!(examples.contains(path), "examples/README.md lists {path}, which does not exist");
    }
}
