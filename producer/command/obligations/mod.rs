//! `hoarstone obligations`: the side conditions of a program, as a list or for another solver.

use crate::outcome::{Failure, Status};
use crate::{correctness::CorrectnessName, files, terminal};
use hoarstone_derive::{Obligation, Obligations, Purpose, Unit};
use hoarstone_format::Operator;
use hoarstone_library::Compiled;
use hoarstone_library::explain::{self, Subject};
use hoarstone_program::Program;
use hoarstone_smtlib::Script;
use hoarstone_source::Sources;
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

/// How many characters of a condition's text are shown.
const LONGEST_EXCERPT: usize = 80;

impl Arguments {
    pub fn run(&self) -> Result<Status, Failure> {
        let Compiled { sources: source, program, .. } =
            files::compile(&self.file, self.correctness.map(Into::into))?;
        let mut script = self.smtlib.then(|| Script::new(&program, self.timeout));
        let (mut list, mut obstacles) = (String::new(), Vec::new());
        hoarstone_derive::obligations(&program, |mut found| {
            // A callee's `this != null` is what the call has just asked of its receiver.
            for fact in &mut found.facts {
                fact.obligation.take_if(|it| {
                    matches!(
                        (it.purpose, it.source),
                        (Purpose::Precondition(_), hoarstone_program::Source::NonNull)
                    )
                });
            }
            let unit = found.unit;
            obstacles.extend(
                found
                    .failures
                    .iter()
                    .filter_map(|it| explain::obstacle(&program, unit, it))
                    .map(|it| it.diagnostic()),
            );
            // A routine's claim only repeats the contract that its body is shown to meet.
            let is_repeat =
                matches!(unit, Unit::Claim(claim) if program.claims[claim].routine.is_some());
            let is_cut = found
                .failures
                .iter()
                .any(|it| matches!(it, hoarstone_derive::Failure::TooManyCopies(..)));
            let title = |obligation: &Obligation| title(&source, &program, &found, obligation);
            match &mut script {
                _ if is_repeat || is_cut => {}
                Some(script) => script.unit(&found, title),
                None => list
                    .extend(found.facts.iter().filter_map(|it| Some(title(it.obligation?) + "\n"))),
            }
        });
        terminal::print(&script.map_or(list, Script::text))?;
        if obstacles.is_empty() {
            return Ok(Status::Success);
        }
        obstacles.sort_by_key(|diagnostic| diagnostic.span);
        obstacles.dedup();
        Err(Failure::rendered(Status::Refused, terminal::render(&source, &obstacles)))
    }
}

/// One line, with no control character.
fn title(
    source: &Sources,
    program: &Program,
    found: &Obligations,
    obligation: &Obligation,
) -> String {
    let subject = Subject::of(program, found.unit, obligation);
    // The decrease of one number is two conditions.
    let is_floor =
        matches!(obligation.purpose, Purpose::LoopDecreases(_) | Purpose::LemmaDecreases(_))
            && found.terms.as_binary(Operator::AtMost, obligation.goal).is_some();
    let goal = if is_floor {
        "that the measure is not negative before it decreases".into()
    } else {
        subject.demand.goal()
    };
    let (line, column) = source.position(subject.span);
    let text = source.slice(obligation.span);
    let start = text.char_indices().nth(LONGEST_EXCERPT).map_or(text, |(cut, _)| &text[..cut]);
    let excerpt = match obligation.source {
        hoarstone_program::Source::Model => String::new(),
        _ => {
            let words: Vec<_> = start.split_whitespace().collect();
            format!(": {}{}", words.join(" "), if start.len() < text.len() { "..." } else { "" })
        }
    };
    terminal::plain(&format!(
        "{}:{line}:{column}: prove {goal}{excerpt}",
        source[subject.span.file].name()
    ))
}
