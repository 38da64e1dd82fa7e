//! `hoarstone run`: one run of a claim's program, from a state given on the command line.

mod trace;

use crate::correctness::CorrectnessName;
use crate::files;
use crate::outcome::{Failure, Status};
use crate::terminal::{self, plain};
use hoarstone_library::{Compiled, explain};
use hoarstone_program::{Claim, Program};
use hoarstone_run::*;
use std::path::PathBuf;
use trace::Trace;

const EXAMPLES: &str = "\
Settings:
  x=3   done=true   y=#2   y=null    a variable, parameter or given; objects are #1, #2, ...
  a[0]=1   a[*]=7   a=[3,1,2]        an element, all other elements, the elements from 0 on
  #2.next=#3   y.size=4   size=4     a field of an object, of a variable's object, of `this`
  #2 is Square                       an object's class
  s=[1,2]   e={1,2}   m={1:=2}       a sequence, a set, a map
  b=multiset([1,1])   l=Cons(1,Nil)  a multiset, a value of a datatype
  a=[3,4]   #2[..]=[3,4]             a new array<T> in a variable, the elements of an object
All else starts as 0, false, null or empty, and `this` as #1.

Examples:
  hoarstone run gcd.hoare euclid --set a=12 --set b=18 --trace
  hoarstone run sort.hoare sort --set n=3 --set 'a=[3,1,2]'
  hoarstone run stack.hoare push --set '*.size=1'
  hoarstone run shapes.hoare any_shape --set 's=#2' --set '#2 is Square' --set s.size=3

Exit status: 0 the run ended and broke no condition, 1 it failed, broke one or was cut short,
2 bad input or usage, or the state does not meet the precondition.";

/// Run a claim's program from a given state, and check its contracts on the way
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The source file
    file: PathBuf,
    /// A theorem, or a routine with a contract, such as `Square.area`
    claim: String,
    /// A fact about the initial state, as listed below
    #[arg(long = "set", value_name = "SETTING")]
    settings: Vec<String>,
    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    steps: u64,
    /// Print each assignment and call
    #[arg(long)]
    trace: bool,
    /// Check the claim alone, and no assertion, invariant, measure or callee's contract
    #[arg(long)]
    no_hints: bool,
    /// Take this in place of the correctness that the file asks for; total checks measures
    #[arg(long)]
    correctness: Option<CorrectnessName>,
}

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        let Compiled { sources: source, program, .. } =
            files::compile(&self.file, self.correctness.map(Into::into))?;
        let claim = find_claim(&program, &self.claim)?;
        let state = initial_state(&program, claim, &self.settings).map_err(|bad| {
            Failure::usage(format!("--set '{}': {}", plain(&bad.setting), plain(&bad.reason)))
        })?;
        let checks = if self.no_hints { Checks::Claim } else { Checks::Contracts };
        let options = Options { steps: self.steps, fuel: 25 * DEFAULT_FUEL, checks, only: None };
        let mut trace = Trace::new(&source, &program);
        let observer: &mut dyn Observer = if self.trace { &mut trace } else { &mut () };
        let run = run_claim(&program, claim, state, options, observer);
        trace.finish()?;

        let diagnostics = explain::run_diagnostics(&program, &run);
        if !diagnostics.is_empty() {
            terminal::warn(&terminal::render(&source, &diagnostics));
        }
        if let Precondition::Violated(_) = run.precondition {
            return Ok(Status::BadInput);
        }
        terminal::print(&explain::run_summary(&program, claim, &run))?;
        Ok(if run.ending == Ending::Ended { Status::Success } else { Status::Refused })
    }
}

fn find_claim<'a>(program: &'a Program, name: &str) -> Result<&'a Claim, Failure> {
    program.claim_named(name).ok_or_else(|| {
        let titles: Vec<_> = program.claims.iter().map(|claim| &*claim.title).collect();
        let problem = match program.routines.iter().any(|routine| routine.title == name) {
            true => format!("`{name}` has no contract, so it runs only when a claim calls it"),
            false => format!("there is no claim `{}`", plain(name)),
        };
        Failure::usage(format!("{problem}; the claims are: {}", titles.join(", ")))
    })
}
