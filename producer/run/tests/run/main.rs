//! The interpreter, and through it the examples and the translation into core programs.

mod evaluation;
mod examples;
mod random;
mod runs;
mod samples;
mod states;
mod values;

use hoarstone_program::Program;
use hoarstone_run::{Options, Run, initial_state, run_claim};
use hoarstone_source::{Source, Sources};

fn compile(text: &str) -> Program {
    let source = Sources::from(Source::new("test.hoare", text));
    hoarstone_front_hoare::compile(&source, None)
        .unwrap_or_else(|errors| panic!("{}\n{text}", errors[0].render(&source, false)))
}

/// Runs the claim `t` from settings that are separated by semicolons.
fn run(program: &Program, settings: &str, options: Options) -> Run {
    let claim = program.claims.iter().find(|claim| claim.name == "t").expect("a claim `t`");
    let settings: Vec<_> = settings.split_terminator(';').map(String::from).collect();
    let state = initial_state(program, claim, &settings).expect("good settings");
    with_stack(|| run_claim(program, claim, state, options, &mut ()))
}

fn with_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(hoarstone_program::STACK_BYTES)
            .spawn_scoped(scope, work);
        thread.expect("a thread").join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
