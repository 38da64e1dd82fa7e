//! The `hoarstone` command, as a user meets it. Tests that are just a program are in `tests/programs`.

mod archive;
mod certificates;
mod chains;
mod clients;
mod compatibility;
mod diff;
mod failures;
mod files;
mod limits;
mod names;
mod obligations;
#[path = "../support/program.rs"]
mod program;
mod report;
mod rewriting;
mod run;
mod search;
#[path = "../support/smtlib.rs"]
mod smtlib;
mod streams;
mod translate;
mod tutorial;
mod values;
#[path = "../support/workspace.rs"]
mod workspace;

use program::Program;
use serde_json::Value;
use std::fs;
use workspace::{Workspace, arguments, errors, repository};

/// The programs in and below these folders. Each is named after its whole path, so that all can
/// share a workspace.
fn programs(folders: &[&str]) -> Vec<Program> {
    let paths = folders.iter().flat_map(|folder| program::paths(folder));
    let read = |path: String| Program { name: path.replace('/', "-"), ..Program::read(&path) };
    let found: Vec<_> = paths.map(read).collect();
    assert!(!found.is_empty(), "{folders:?}");
    found
}

impl Workspace {
    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn files(&self) -> Vec<String> {
        let entries = self.path("").read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// What `prove --json` says of one text.
    fn report(&self, text: &str, flags: &[&str]) -> Value {
        self.reports(&[Program { name: "p.hoare".into(), text: text.into() }], flags).remove(0)
    }

    /// Copies an example such as `core/add` to `add.hoare`, and proves it.
    fn prove(&self, example: &str) {
        let source = format!("{}.hoare", example.rsplit('/').next().unwrap());
        fs::copy(repository(&format!("examples/{example}.hoare")), self.path(&source)).unwrap();
        self.run(0, &["prove", &source]);
    }
}
