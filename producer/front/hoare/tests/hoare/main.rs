//! Tests of the front end.

mod classes;
mod corpus;
mod errors;
mod files;
mod ghosts;
mod limits;
mod listing;
mod names;
mod notation;
mod objects;
mod order;
mod recovery;
mod statement;
mod translation;
mod values;
mod words;

use hoarstone_format::Correctness;
use hoarstone_program::Program;
use hoarstone_source::{Diagnostic, Source};
use std::path::Path;

fn compile(source: &Source, correctness: Option<Correctness>) -> Result<Program, Vec<Diagnostic>> {
    hoarstone_front_hoare::compile(&source.clone().into(), correctness)
}

fn rendered_errors(source: &Source) -> Option<String> {
    let errors = compile(source, None).err()?;
    Some(errors.iter().map(|error| error.render(&source.clone().into(), false) + "\n").collect())
}

fn program(text: &str) -> Program {
    let source = Source::new("test.hoare", text);
    compile(&source, None).unwrap_or_else(|_| panic!("{}", rendered_errors(&source).unwrap()))
}

/// Each line holds declarations to follow the prelude. After a `//!` comes a part of the one error
/// that they must get; with none, they must get no error.
#[track_caller]
fn assert_lines(prelude: &str, lines: &str) {
    let mut wrong = Vec::new();
    for line in lines.trim().lines().map(str::trim) {
        let text = format!("{prelude} theorem claim: {{ true }} skip {{ true }}\n{line}");
        let errors = compile(&Source::new("test.hoare", text), None).err().unwrap_or_default();
        let messages = Vec::from_iter(errors.iter().map(|error| &error.message));
        match (line.split_once("//! "), &messages[..]) {
            (None, []) => {}
            (Some((_, part)), [only]) if only.contains(part) => {}
            _ => wrong.push(format!("{line}\n    {messages:?}")),
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// The programs in a folder of the repository and in those below it.
fn sources(folder: &str) -> Vec<Source> {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..").join(folder)];
    let mut sources = Vec::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "hoare") {
            let name = path.file_name().unwrap().to_str().unwrap();
            sources.push(Source::decode(name, &std::fs::read(&path).unwrap()).unwrap());
        }
    }
    assert!(!sources.is_empty(), "no programs in {folder}");
    sources.sort_by(|one, other| one.text().cmp(other.text()));
    sources
}

/// Those that stand alone. Imports are read by the library, and tested there.
fn well_formed_sources() -> Vec<Source> {
    let mut all = [
        "examples",
        "tests/programs/proved/language",
        "tests/programs/wrong",
        "tests/programs/search/wrong",
    ]
    .map(sources)
    .concat();
    all.retain(|source| !source.text().contains("\nimport \""));
    all
}
