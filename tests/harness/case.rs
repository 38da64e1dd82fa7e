//! A program, with what its comments say about its test.
//!
//! ```text
//! theorem t: { true } x := 1 { x = 2 } //! an error is expected on this line
//! // test: flags --budget 2000
//! // test: says this postcondition of `t` is false
//! ```

use crate::program::Program;
use crate::workspace::Workspace;
use serde_json::Value;

pub struct Case {
    /// The path from the root of the repository.
    pub path: String,
    pub program: Program,
    /// The numbers of the lines with the mark `//!`.
    pub marks: Vec<u64>,
    /// More flags for `prove`.
    pub flags: Vec<String>,
    /// Texts that `prove` must print.
    pub quotes: Vec<String>,
    /// Whether a wrong program must be shown to be false, and not only left unproved.
    pub has_counterexample: bool,
}

impl Case {
    pub fn read(path: &str) -> Case {
        let program = Program::read(path);
        let (mut marks, mut flags, mut quotes) = (Vec::new(), Vec::new(), Vec::new());
        let mut has_counterexample = true;
        for (number, line) in (1..).zip(program.text.lines()) {
            marks.extend(line.contains("//!").then_some(number));
            let Some(directive) = line.strip_prefix("// test: ") else { continue };
            match directive.split_once(' ') {
                Some(("flags", words)) => flags.extend(words.split_whitespace().map(String::from)),
                Some(("says", text)) => quotes.push(text.to_owned()),
                Some(("no", "counterexample")) => has_counterexample = false,
                _ => panic!("{path}:{number}: tests/README.md has no directive `{directive}`"),
            }
        }
        Case { path: path.to_owned(), program, marks, flags, quotes, has_counterexample }
    }

    /// The program's own flags, and then these.
    pub fn flags_and<'a>(&'a self, more: &[&'a str]) -> Vec<&'a str> {
        self.flags.iter().map(String::as_str).chain(more.iter().copied()).collect()
    }

    /// A new workspace that holds the program.
    pub fn workspace(&self) -> Workspace {
        let workspace = Workspace::new();
        workspace.write(&self.program.name, &self.program.text);
        workspace
    }

    /// What `prove` prints. It must end with this status.
    pub fn printed(&self, workspace: &Workspace, status: i32, flags: &[&str]) -> String {
        let arguments = [&["prove", &self.program.name], &self.flags_and(flags)[..]].concat();
        workspace.run(status, &arguments)
    }

    /// What `prove --json` says.
    pub fn report(&self, workspace: &Workspace, flags: &[&str]) -> Value {
        workspace.reports(std::slice::from_ref(&self.program), &self.flags_and(flags)).remove(0)
    }

    /// What `prove --json` says of a changed text of the program.
    pub fn report_on(&self, text: String, flags: &[&str]) -> Value {
        let program = Program { name: self.program.name.clone(), text };
        Workspace::new().reports(&[program], &self.flags_and(flags)).remove(0)
    }
}
