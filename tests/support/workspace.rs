//! A temporary directory in which tests run the command.

use crate::program::Program;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::{fs, process::Command};

pub struct Workspace(tempfile::TempDir);

impl Workspace {
    pub fn new() -> Workspace {
        Workspace(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hoarstone"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    /// Requires the exit status, and gives stdout and then stderr.
    #[track_caller]
    pub fn run(&self, status: i32, arguments: &[&str]) -> String {
        let output = self.command(arguments).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments:?}: {text}");
        assert!(!text.contains(|it: char| it.is_control() && it != '\n'), "{text:?}");
        text
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// What `prove --json` says of each program. The programs are written here first.
    pub fn reports(&self, programs: &[Program], flags: &[&str]) -> Vec<Value> {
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

    /// The certificate that `prove` has left for the program, if any.
    pub fn certificate(&self, program: &Program) -> Option<Vec<u8>> {
        fs::read(self.path(&program.name).with_extension("hcert")).ok()
    }
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The errors in a report of `prove --json`.
pub fn errors(report: &Value) -> impl Iterator<Item = &Value> {
    report["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] == "error")
}

/// The arguments of a command line, in which single quotes are the only special characters.
pub fn arguments(line: &str) -> Vec<&str> {
    let parts = line.strip_prefix("hoarstone ").expect("a command of ours").split('\'');
    let words = |(index, part)| {
        if index % 2 == 0 { str::split_whitespace(part).collect() } else { vec![part] }
    };
    parts.enumerate().flat_map(words).collect()
}
