//! Tests of the front end.

mod corpus;
mod errors;
mod files;
mod limits;
mod listing;
mod names;
mod notation;
mod objects;
mod order;
mod recovery;
mod statement;
mod translation;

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

fn well_formed_sources() -> Vec<Source> {
    ["examples", "tests/programs/wrong", "tests/programs/search/wrong"].map(sources).concat()
}
