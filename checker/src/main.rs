#![forbid(unsafe_code)]

use clap::Parser;

fn main() -> std::process::ExitCode {
    hoarstone_check::command::Arguments::parse().run().into()
}
