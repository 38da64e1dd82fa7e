//! True programs are proved, however they are named and ordered; others are refused at their marks.

use crate::{Program, Workspace, errors, programs};
use hoarstone_front_hoare::parse;
use hoarstone_front_hoare::token::{Token, tokens};
use hoarstone_source::Source;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

/// Each example, with its certificate if it is proved.
static EXAMPLES: LazyLock<Vec<(Program, Option<Vec<u8>>)>> = LazyLock::new(|| {
    let (workspace, examples) = (Workspace::new(), programs(&["examples"]));
    workspace.reports(&examples, &[]);
    examples.iter().map(|example| (example.clone(), workspace.certificate(example))).collect()
});

#[test]
fn every_example_is_proved_and_accepted() {
    let is_accepted = |certificate: &Vec<u8>| hoarstone_check::check(certificate).is_ok();
    let failing =
        EXAMPLES.iter().filter(|(_, certificate)| !certificate.as_ref().is_some_and(is_accepted));
    assert_eq!(failing.map(|(example, _)| &example.name[..]).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_hard_cases_of_the_prover_are_proved() {
    let (workspace, cases) = (Workspace::new(), programs(&["tests/programs/prover"]));
    workspace.reports(&cases, &["--no-search"]);
    let failing = cases.iter().filter(|case| workspace.certificate(case).is_none());
    assert_eq!(failing.map(|case| &case.name[..]).collect::<Vec<_>>(), [""; 0]);
}

/// With new names, whose alphabetical order is the reverse of the old ones'.
fn renamed(text: &str) -> String {
    const UNRESERVED_WORDS: &str =
        "correctness partial strong total rewrite nothing min max abs old allocated fresh";
    let source = Source::new("", text);
    let mut names = tokens(&source);
    names.retain(|&(token, span)| {
        token == Token::Name && UNRESERVED_WORDS.split(' ').all(|word| word != source.slice(span))
    });
    let distinct: BTreeSet<_> = names.iter().map(|&(_, span)| source.slice(span)).collect();
    let numbers: BTreeMap<_, _> = distinct.into_iter().rev().zip(1000..).collect();
    let mut text = text.to_owned();
    for (_, span) in names.into_iter().rev() {
        text.replace_range(
            span.start as usize..span.end as usize,
            &format!("q{}", numbers[source.slice(span)]),
        );
    }
    text
}

/// With the declarations, and the members of classes, in reverse order.
fn reversed(text: &str) -> String {
    let source = Source::new("", text);
    let declarations = parse(&source).0.declarations;
    text[..declarations[0].span.start as usize].to_owned()
        + &crate::order::reversed(&source, &declarations)
}

#[test]
fn verdicts_do_not_depend_on_names_or_order() {
    let wrong = programs(&["tests/programs/wrong"]).into_iter().map(|program| (program, false));
    let examples =
        EXAMPLES.iter().map(|(example, certificate)| (example.clone(), certificate.is_some()));
    let (mut all, verdicts): (Vec<_>, Vec<_>) = examples.chain(wrong).unzip();
    for (index, Program { name, text }) in all.iter_mut().enumerate() {
        (*name, *text) = (format!("{index}-{name}"), reversed(&renamed(text)));
    }
    let reports = Workspace::new().reports(&all, &[]);
    let changed = reports.iter().zip(verdicts).filter(|(report, was_proved)| {
        report["verdict"] != if *was_proved { "proved" } else { "not proved" }
    });
    assert_eq!(
        changed.map(|(report, _)| report["file"].as_str().unwrap()).collect::<Vec<_>>(),
        [""; 0]
    );
}

fn are_refused_at_their_marks(folder: &str, status: i32) {
    let workspace = Workspace::new();
    for program in programs(&[folder]) {
        workspace.write(&program.name, &program.text);
        let (name, output) = (&program.name, workspace.run(status, &["prove", &program.name]));
        let lines: Vec<_> = output.lines().collect();
        let places = lines.windows(2).filter(|pair| pair[0].starts_with("error["));
        let line_of = |pair: &[&str]| {
            pair[1].split_once(&format!("--> {name}:"))?.1.split(':').next()?.parse().ok()
        };
        let mut reported: Vec<u64> = places.map(|pair| line_of(pair).expect(&output)).collect();
        reported.dedup();
        // What is wrong with a whole file has no mark, and is reported at its start.
        let marks = Some(program.marked_lines()).filter(|marks| !marks.is_empty());
        assert_eq!(reported, marks.unwrap_or(vec![1]), "{output}");
        assert_eq!(workspace.certificate(&program), None, "{name}");
    }
}

#[test]
fn wrong_programs_are_refused_at_their_marks() {
    are_refused_at_their_marks("tests/programs/wrong", 1);
}

#[test]
fn invalid_programs_are_refused_at_their_marks() {
    are_refused_at_their_marks("tests/programs/invalid", 2);
}

#[test]
fn nothing_true_is_called_false() {
    let reports =
        Workspace::new().reports(&programs(&["examples"]), &["--no-search", "--budget", "1"]);
    let failures: Vec<_> = reports.iter().flat_map(errors).collect();
    assert!(failures.len() > 50, "only {} conditions went unproved", failures.len());
    for failure in failures {
        assert_ne!(failure["evidence"]["verdict"], "false", "{failure}");
    }
}
