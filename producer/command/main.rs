//! The `hoarstone` command: the untrusted producer, and the tools around certificates.

mod archive;
mod check;
mod correctness;
mod diff;
mod files;
mod interrupts;
mod json;
mod obligations;
mod outcome;
mod output;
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
    Diff(diff::Arguments),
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
            Command::Diff(command) => command.run(),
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

/// With `HOARSTONE_LOG=debug`, or `HOARSTONE_LOG=hoarstone_search=trace`, the work is shown on stderr.
fn start_logging() -> Result<(), Failure> {
    use tracing_subscriber::{filter::Targets, fmt, prelude::*};
    let Some(setting) = std::env::var_os("HOARSTONE_LOG").filter(|it| !it.is_empty()) else {
        return Ok(());
    };
    let filter: Targets = setting.to_string_lossy().parse().map_err(|error| {
        Failure::usage(format!("HOARSTONE_LOG: {error}; try `info`, `debug` or `trace`"))
    })?;
    let layer = fmt::layer().with_writer(std::io::stderr).with_timer(fmt::time::uptime());
    tracing_subscriber::registry().with(layer).with(filter).init();
    Ok(())
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let pool = hoarstone_library::thread_pool(arguments.jobs.map_or(0, |jobs| jobs.get().into()))
        .map_err(|error| {
            Failure::usage(format!("cannot start threads: {error}; try a lower --jobs"))
        });
    let outcome = start_logging().and(pool).and_then(|pool| pool.install(|| arguments.run()));
    outcome.unwrap_or_else(Failure::report).into()
}
