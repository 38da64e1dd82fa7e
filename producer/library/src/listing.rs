//! The obligations of a program, for a person or another solver to look at.
//!
//! Each gets a line such as "down.hoare:3:17: prove the precondition of `down` at this call: n >= 0".

use crate::Compiled;
use hoarstone_derive::{Failure, Obligation, Obligations, Purpose, Unit};
use hoarstone_explain::{Subject, obstacle};
use hoarstone_format::Operator;
use hoarstone_program::Source;
use hoarstone_source::Diagnostic;

/// How many characters of a condition's text are shown.
const LONGEST_EXCERPT: usize = 80;

impl Compiled {
    /// Shows the obligations of each unit to `visit`, without proving them. Gives the reasons for
    /// which some cannot be stated.
    pub fn obligations(&self, mut visit: impl FnMut(&Obligations)) -> Vec<Diagnostic> {
        let (program, mut obstacles) = (&self.program, Vec::new());
        hoarstone_derive::obligations(program, |mut found| {
            // A callee's `this != null` is what the call has just asked of its receiver.
            for fact in &mut found.facts {
                fact.obligation.take_if(|it| {
                    matches!((it.purpose, it.source), (Purpose::Precondition(_), Source::NonNull))
                });
            }
            obstacles
                .extend(found.failures.iter().filter_map(|it| obstacle(program, found.unit, it)));
            // A routine's claim only repeats the contract that its body is shown to meet.
            let is_repeat =
                matches!(found.unit, Unit::Claim(at) if program.claims[at].routine.is_some());
            let is_cut_short =
                found.failures.iter().any(|it| matches!(it, Failure::TooManyCopies(..)));
            if !is_repeat && !is_cut_short {
                visit(&found);
            }
        });
        obstacles.sort_by_key(|problem| problem.span());
        obstacles.dedup();
        obstacles.iter().map(|problem| problem.diagnostic()).collect()
    }

    /// The place of an obligation, what it asks for, and the start of its text.
    pub fn title(&self, found: &Obligations, obligation: &Obligation) -> String {
        let Compiled { sources, program, .. } = self;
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
        let (line, column) = sources.position(subject.span);
        let text = sources.slice(obligation.span);
        let start = text.char_indices().nth(LONGEST_EXCERPT).map_or(text, |(cut, _)| &text[..cut]);
        let excerpt = match obligation.source {
            Source::Model => String::new(),
            _ => {
                let words: Vec<_> = start.split_whitespace().collect();
                format!(
                    ": {}{}",
                    words.join(" "),
                    if start.len() < text.len() { "..." } else { "" }
                )
            }
        };
        format!("{}:{line}:{column}: prove {goal}{excerpt}", sources[subject.span.file].name())
    }
}
