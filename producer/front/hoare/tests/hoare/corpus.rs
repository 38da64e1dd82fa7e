//! The example programs, and what holds of every core program.

use crate::{compile, program, rendered_errors, sources, well_formed_sources};
use hoarstone_format::{Correctness, Kind, VariableId};
use hoarstone_front_hoare::token::tokens;
use hoarstone_program::{Program, Role};
use hoarstone_source::Source;
use std::collections::HashSet;

fn assert_well_formed(program: &Program) {
    let terms = &program.terms;
    let mut names = HashSet::new();
    for variable in (0..terms.variable_count()).map(|index| &terms[VariableId(index)]) {
        assert!(variable.name.is_ascii() && !variable.name.is_empty());
        assert!(names.insert(&variable.name), "two variables are named {}", variable.name);
    }
    for definition in terms.definitions() {
        let free = terms.free_variables([definition.body]);
        assert!(free.iter().all(|variable| definition.parameters.contains(variable)));
    }
    for claim in &program.claims {
        let conditions = claim.requires.iter().chain(&claim.ensures);
        for variable in terms.free_variables(conditions.map(|condition| condition.term)) {
            assert!(variable == VariableId::THIS || terms[variable].kind != Kind::Local);
            assert_ne!(program.origins[variable.index()].role, Role::Entry(VariableId::THIS));
        }
    }
    for contract in program.routines.iter().filter_map(|routine| routine.contract.as_ref()) {
        let free = terms.free_variables(contract.ensures.iter().map(|condition| condition.term));
        assert!(free.iter().all(|&variable| terms[variable].kind != Kind::Local));
    }
}

#[test]
fn every_example_is_translated() {
    for source in well_formed_sources() {
        assert_well_formed(&program(source.text()));
    }
}

#[test]
fn invalid_programs_are_refused_at_the_marked_lines_only() {
    for source in sources("tests/programs/invalid") {
        let marked = (1..).zip(source.text().lines()).filter(|(_, line)| line.contains("//!"));
        let mut marked: Vec<_> = marked.map(|(number, _)| Some(number)).collect();
        marked.extend(marked.is_empty().then_some(Some(1)));
        let errors = compile(&source, None).expect_err(source.name());
        let lines: Vec<_> = errors
            .iter()
            .map(|error| error.located(&source.clone().into()).location.line)
            .collect();
        assert_eq!(lines, marked, "{}", source.name());
    }
}

#[test]
fn the_option_overrides_the_correctness_of_the_file() {
    let source = Source::new("t", "correctness total; theorem t: { true } skip { true }");
    let correctness = |option| compile(&source, option).unwrap().system.correctness;
    assert_eq!(correctness(None), Correctness::Total);
    assert_eq!(correctness(Some(Correctness::Partial)), Correctness::Partial);
}

/// Replaces or drops one token at a time, which reaches type errors as well as syntax errors.
#[test]
fn damaged_programs_are_refused_with_a_place_or_are_well_formed() {
    let mut seed = 1_u64;
    let mut random = |below: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % below
    };
    let (mut accepted, mut refused) = (0, 0);
    for source in well_formed_sources() {
        let tokens = tokens(&source);
        for round in 0..60 {
            let (token, span) = tokens[random(tokens.len())];
            let alike: Vec<_> =
                tokens.iter().filter(|other| round % 3 == 0 || other.0 == token).collect();
            let mut text = source.text().to_owned();
            let other = source.slice(alike[random(alike.len())].1);
            text.replace_range(span.start as usize..span.end as usize, other);
            let damaged = Source::new("damaged.hoare", text);
            match rendered_errors(&damaged) {
                Some(errors) => {
                    assert!(errors.contains("damaged.hoare:"), "{errors}");
                    refused += 1;
                }
                None => {
                    assert_well_formed(&program(damaged.text()));
                    accepted += 1;
                }
            }
        }
    }
    assert!(accepted > 1000 && refused > 1000, "{accepted} accepted, {refused} refused");
}

#[test]
fn the_manual_shows_well_formed_programs_and_every_keyword() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../docs/language.md");
    let manual = std::fs::read_to_string(path).unwrap();
    let blocks = |kind| manual.split("```").filter_map(move |block| block.strip_prefix(kind));
    assert_eq!(blocks("hoare").map(program).inspect(assert_well_formed).count(), 11);
    let reserved: HashSet<_> = blocks("text").next().unwrap().split_whitespace().collect();
    assert_eq!(reserved, hoarstone_front_hoare::token::Token::keywords().collect());
}
