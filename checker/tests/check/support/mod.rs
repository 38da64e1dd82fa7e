//! A way to write certificates, and a meaning for them that owes nothing to the checker.

mod builder;
pub mod grammar;
mod image;
mod parser;
mod semantics;
mod tautology;
mod values;

pub use builder::*;
pub use hoarstone_check::{Limit, Place, Rejection, Side, Side::Own};
pub use hoarstone_format::*;
pub use image::premises;
pub use semantics::{Model, Stop};

/// In a table of cases, stands for the condition of a case that breaks none.
pub const ACCEPTED: &str = "";

#[track_caller]
pub fn accepts(builder: &Builder) {
    if let Err(rejection) = builder.check() {
        panic!("rejected: {rejection}");
    }
}

/// Asserts the place of the rejection, and a part of the condition that it names.
#[track_caller]
pub fn rejects(builder: &Builder, at: Place, because: &str) {
    match builder.check() {
        Err(Rejection::Invalid { place, condition, .. })
            if place == at && condition.contains(because) => {}
        Err(other) => panic!("expected `{at}: {because}`, found `{other}`"),
        Ok(_) => panic!("expected `{at}: {because}`, but it was accepted"),
    }
}

/// Asserts that a row of a table was accepted, or broke the expected condition.
#[track_caller]
pub fn assert_row(row: &str, outcome: Result<(), &str>, expected: &str) {
    let as_expected = match outcome {
        Ok(()) => expected == ACCEPTED,
        Err(condition) => expected != ACCEPTED && condition.contains(expected),
    };
    assert!(as_expected, "{row}\nexpected {expected:?}, found {outcome:?}");
}

/// The certificates in `tests/certificates`, which the producer wrote, in the order of their names.
pub fn proved_examples() -> Vec<Builder> {
    let directory = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/certificates"));
    let mut paths = Vec::from_iter(directory.unwrap().map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "hcert"));
    paths.sort();
    let decode = |path| Builder(Certificate::decode(&std::fs::read(path).unwrap()).unwrap());
    paths.into_iter().map(decode).collect()
}

/// The text of `new ≺ old`.
pub fn below(new: &[&str], old: &[&str]) -> String {
    let (n, o) = (new[0], old[0]);
    match new.len() {
        1 => format!("({n} < {o} and 0 <= {o})"),
        _ => format!("({n} < {o} and 0 <= {o} or {n} = {o} and {})", below(&new[1..], &old[1..])),
    }
}

/// What is expected of a clause.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expected {
    Accepted,
    /// It is rejected, and the semantics has a state in which it is false.
    False,
    /// It is rejected, whether or not it is true.
    Misshapen,
}

/// Asserts what becomes of the last logic step. A rejection must name one of the `conditions`.
#[track_caller]
pub fn assert_clause(b: &Builder, row: &str, expected: Expected, conditions: &[&str]) {
    match b.last_lemma() {
        Ok(()) => assert!(expected == Expected::Accepted, "{row}: it was accepted"),
        Err(found) => assert!(
            expected != Expected::Accepted && conditions.iter().any(|it| found.contains(it)),
            "{row}: {found}"
        ),
    }
    if expected != Expected::Misshapen {
        let (model, mut rng) = (Model::standard(b), fastrand::Rng::with_seed(0));
        let clause = &b.logic.last().unwrap().clause;
        let is_false = (0..50).any(|_| model.refutes_clause(clause, &model.random_state(&mut rng)));
        assert_eq!(is_false, expected == Expected::False, "{row}: the semantics disagrees");
    }
}
