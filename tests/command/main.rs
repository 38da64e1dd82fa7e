//! The `hoarstone` command, as a user meets it.

mod certificates;
mod corpus;
mod failures;
mod files;
mod limits;
mod names;
mod obligations;
#[path = "../../producer/front/hoare/tests/hoare/order.rs"]
mod order;
mod tutorial;
#[path = "../tools/workspace.rs"]
mod workspace;

use serde_json::Value;
use std::{fs, path::Path};
use workspace::{Workspace, repository};

/// A source file of the repository.
#[derive(Clone)]
struct Program {
    /// The folder's name and the file's, such as `core-add.hoare`.
    name: String,
    text: String,
}

/// The programs in and below these folders, in order.
fn programs(folders: &[&str]) -> Vec<Program> {
    fn collect(path: &Path, found: &mut Vec<Program>) {
        if path.is_dir() {
            path.read_dir().unwrap().for_each(|entry| collect(&entry.unwrap().path(), found));
        } else if path.extension().is_some_and(|extension| extension == "hoare") {
            let [folder, file] =
                [path.parent().unwrap(), path].map(|it| it.file_name().unwrap().display());
            found.push(Program {
                name: format!("{folder}-{file}"),
                text: fs::read_to_string(path).unwrap(),
            });
        }
    }
    let mut found = Vec::new();
    folders.iter().for_each(|folder| collect(&repository(folder), &mut found));
    found.sort_by_key(|program| program.name.clone());
    assert!(!found.is_empty(), "{folders:?}");
    found
}

impl Program {
    /// The lines with the mark `//!`.
    fn marked_lines(&self) -> Vec<u64> {
        (1..)
            .zip(self.text.lines())
            .filter(|(_, line)| line.contains("//!"))
            .map(|it| it.0)
            .collect()
    }
}

impl Workspace {
    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn certificate(&self, program: &Program) -> Option<Vec<u8>> {
        fs::read(self.path(&program.name).with_extension("hcert")).ok()
    }

    fn files(&self) -> Vec<String> {
        let entries = self.path("").read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// What `prove --json` says of each program.
    fn reports(&self, programs: &[Program], flags: &[&str]) -> Vec<Value> {
        programs.iter().for_each(|program| self.write(&program.name, &program.text));
        let mut command = self.command(&["prove", "--json"]);
        let output = command.args(flags).args(programs.iter().map(|it| &it.name)).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        let lines = String::from_utf8(output.stdout).unwrap();
        let reports: Vec<_> =
            lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!(reports.len(), programs.len());
        reports
    }

    /// The same, of one text.
    fn report(&self, text: &str, flags: &[&str]) -> Value {
        self.reports(&[Program { name: "p.hoare".into(), text: text.into() }], flags).remove(0)
    }
}

fn errors(report: &Value) -> impl Iterator<Item = &Value> {
    report["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] == "error")
}

/// The arguments of a command line, in which single quotes are the only special characters.
fn arguments(line: &str) -> Vec<&str> {
    let parts = line.strip_prefix("hoarstone ").expect("a command of ours").split('\'');
    let words = |(index, part)| {
        if index % 2 == 0 { str::split_whitespace(part).collect() } else { vec![part] }
    };
    parts.enumerate().flat_map(words).collect()
}
