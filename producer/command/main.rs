//! The `hoarstone` command: the untrusted producer, and the tools around certificates.

mod archive;
mod check;
mod correctness;
mod explain;
mod files;
mod found;
mod json;
mod obligations;
mod outcome;
mod prove;
mod report;
mod run;
mod stats;
mod terminal;
mod translate;

use clap::{CommandFactory, Parser, Subcommand};
use outcome::{Failure, Status};
use std::{num::NonZeroU16, process::ExitCode};

/// The producer makes millions of small allocations, on several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Proves object-oriented programs correct, and writes certificates that a small checker validates.
#[derive(Parser)]
#[command(name = "hoarstone", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// How many threads to use [default: one for each core]
    #[arg(short, long, global = true, value_name = "N")]
    jobs: Option<NonZeroU16>,
}

const AFTER_HELP: &str = "\
Examples:
  hoarstone prove add.hoare
  hoarstone check add.hcert --source add.hoare

Exit status: 0 success, 1 something not proved or rejected, 2 bad input or usage.";

#[derive(Subcommand)]
enum Command {
    Prove(prove::Arguments),
    Check(check::Arguments),
    Run(run::Arguments),
    Report(report::Arguments),
    Translate(translate::Arguments),
    Archive(archive::Arguments),
    Obligations(obligations::Arguments),
    Dump(json::Dump),
    Assemble(json::Assemble),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  hoarstone completions bash > ~/.local/share/bash-completion/completions/hoarstone"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Arguments {
    fn run(&self) -> Result<Status, Failure> {
        match &self.command {
            Command::Prove(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Run(command) => command.run(),
            Command::Report(command) => command.run(),
            Command::Translate(command) => command.run(),
            Command::Archive(command) => command.run(),
            Command::Obligations(command) => command.run(),
            Command::Dump(command) => command.run(),
            Command::Assemble(command) => command.run(),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(
                    *shell,
                    &mut Arguments::command(),
                    "hoarstone",
                    &mut script,
                );
                terminal::print(&String::from_utf8_lossy(&script)).and(Ok(Status::Success))
            }
        }
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let stack = hoarstone_program::STACK_BYTES;
    let threads = arguments.jobs.map_or(0, |jobs| jobs.get().into());
    let outcome =
        match rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(stack).build() {
            Ok(pool) => pool.install(|| arguments.run()),
            Err(error) => {
                Err(Failure::usage(format!("cannot start threads: {error}; try a lower --jobs")))
            }
        };
    outcome.unwrap_or_else(Failure::report).into()
}
