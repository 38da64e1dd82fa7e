//! A temporary directory in which tests run the command.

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

    /// Copies an example such as `core/add` to `add.hoare`, and proves it.
    pub fn prove(&self, example: &str) {
        let source = format!("{}.hoare", example.rsplit('/').next().unwrap());
        fs::copy(repository(&format!("examples/{example}.hoare")), self.path(&source)).unwrap();
        self.run(0, &["prove", &source]);
    }
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
