//! `hoarstone obligations`: the side conditions of a program, as a list or for another solver.

use crate::outcome::{Failure, Status};
use crate::{correctness::CorrectnessName, files, terminal};
use hoarstone_smtlib::Script;
use std::path::PathBuf;

/// List the side conditions of a source file, without proving them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hoarstone obligations gcd.hoare
  hoarstone obligations gcd.hoare --smtlib | z3 -in

Exit status: 0 all are listed, 1 some cannot be stated, 2 bad input or usage.")]
pub struct Arguments {
    /// The source file
    file: PathBuf,
    /// Print one SMT-LIB script, on which a solver answers `unsat` for each that it proves
    #[arg(long)]
    smtlib: bool,
    /// Limit Z3's time for each, where the script would limit any solver's work; 0 for no limit
    #[arg(long, value_name = "SECONDS", requires = "smtlib")]
    timeout: Option<u16>,
    /// List those of this correctness, in place of the one that the file asks for
    #[arg(long)]
    correctness: Option<CorrectnessName>,
}

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        let compiled = files::compile(&self.file, self.correctness.map(Into::into))?;
        let mut script = self.smtlib.then(|| Script::new(&compiled.program, self.timeout));
        let mut list = String::new();
        let obstacles = compiled.obligations(|found| {
            let title = |obligation: &_| terminal::plain(&compiled.title(found, obligation));
            match &mut script {
                Some(script) => script.unit(found, title),
                None => list
                    .extend(found.facts.iter().filter_map(|it| Some(title(it.obligation?) + "\n"))),
            }
        });
        terminal::print(&script.map_or(list, Script::text))?;
        if obstacles.is_empty() {
            return Ok(Status::Success);
        }
        Err(Failure::rendered(Status::Refused, terminal::render(&compiled.sources, &obstacles)))
    }
}
