//! What an obligation asks for, in the user's words.

use super::Case;
use hoarstone_derive::{Obligation, Purpose, Unit};
use hoarstone_format::Kind;
use hoarstone_program::{Action, Claim, LoopId, Program, RoutineId, Source, Span, nested};
use hoarstone_source::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// How many of the calls that led into a body are shown.
const MOST_CALLS: usize = 4;

/// Where things are in a program.
pub struct Layout<'a> {
    routine_names: BTreeSet<Span>,
    claims: FxHashMap<RoutineId, &'a Claim>,
    with_invariant: FxHashSet<LoopId>,
}

impl<'a> Layout<'a> {
    pub fn new(program: &'a Program) -> Layout<'a> {
        let bodies = program
            .routines
            .iter()
            .map(|it| &it.body)
            .chain(program.claims.iter().map(|it| &it.body));
        let with_invariant =
            bodies.flat_map(|body| nested(body)).filter_map(|it| match &it.action {
                Action::Loop(it) if it.invariants.iter().any(|it| it.source == Source::Written) => {
                    Some(it.id)
                }
                _ => None,
            });
        Layout {
            routine_names: program.routines.iter().map(|routine| routine.span).collect(),
            claims: program.claims.iter().filter_map(|it| Some((it.routine?, it))).collect(),
            with_invariant: with_invariant.collect(),
        }
    }

    pub fn has_invariant(&self, id: LoopId) -> bool {
        self.with_invariant.contains(&id)
    }

    /// Whether a clause stands under the name of another routine than this.
    fn is_inherited(&self, name: Span, clause: Span) -> bool {
        self.routine_names.range(..=clause).next_back() != Some(&name)
    }
}

impl<'a> Case<'a> {
    /// None in a lemma or a function.
    pub fn claim(&self) -> Option<&'a Claim> {
        match self.findings.unit {
            Unit::Body(routine) => self.layout.claims.get(&routine).copied(),
            Unit::Claim(claim) => Some(&self.program.claims[claim]),
            Unit::Functions(_) | Unit::Lemmas(_) => None,
        }
    }

    pub fn title(&self) -> &'a str {
        title(self.program, self.findings.unit)
    }
}

/// The name by which the user knows a unit, or the first of its group.
pub fn title(program: &Program, unit: Unit) -> &str {
    match unit {
        Unit::Functions(group) => {
            &program.functions[program.function_groups[group][0].index()].title
        }
        Unit::Lemmas(group) => &program.lemma(program.lemma_groups[group][0]).name,
        Unit::Body(routine) => &program.routine(routine).title,
        Unit::Claim(claim) => &program.claims[claim].title,
    }
}

/// Obligations with one subject are reported once. Subjects sort in the order of the text.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Subject {
    pub span: Span,
    /// The clause, where that is not at the main span.
    clause: Option<(Span, &'static str)>,
    code: &'static str,
    /// Follows "could not prove".
    pub goal: String,
    /// Says that it is false.
    denial: String,
}

impl Subject {
    pub fn of(program: &Program, unit: Unit, obligation: &Obligation) -> Subject {
        let (who, &Obligation { purpose, source, span, site, .. }) =
            (title(program, unit), obligation);
        let here = |code, goal: &str, denial: &str| Subject {
            span,
            clause: None,
            code,
            goal: goal.into(),
            denial: denial.into(),
        };
        let condition = |code, what: &str| here(code, what, &format!("{what} is false"));
        let at_site =
            |subject, clause| Subject { span: site, clause: Some((span, clause)), ..subject };
        let decrease = |at: &str| {
            here(
                "decreases",
                &format!("that the measure decreases {at}"),
                &format!("the measure does not decrease {at}"),
            )
        };
        let precondition = |code, name: &str, step: &str| {
            let goal = format!("the precondition of `{name}` at this {step}");
            at_site(
                here(code, &goal, &format!("this {step} breaks the precondition of `{name}`")),
                "this is the precondition",
            )
        };
        let measure = "this is the measure";
        match (source, purpose) {
            (Source::Model, _) => Subject { span: site, ..condition("typing", typing(purpose)) },
            (Source::Frame(variable), _) => {
                let name = &program.origins[variable.index()].name;
                let (goal, denial) = match program.terms[variable].kind {
                    Kind::Field => (
                        format!(
                            "that `{who}` changes the field `{name}` only where `modifies` allows"
                        ),
                        format!(
                            "`{who}` changes the field `{name}` where `modifies` does not allow it"
                        ),
                    ),
                    _ => (
                        format!("that `{who}` leaves `{name}` alone, as `modifies` promises"),
                        format!("`{who}` changes `{name}`, which `modifies` does not list"),
                    ),
                };
                here("frame", &goal, &denial)
            }
            (Source::NonNull, Purpose::Check) => {
                here("null", "that this object is not null", "this object can be null")
            }
            (Source::NonNull, _) | (_, Purpose::Receiver) => Subject {
                span: site,
                ..here(
                    "null",
                    "that the receiver of this call is not null",
                    "the receiver of this call can be null",
                )
            },
            (Source::NonZeroDivisor, _) => {
                here("division-by-zero", "that the divisor is not zero", "the divisor can be zero")
            }
            (Source::Cast, _) => here(
                "cast",
                "that this cast succeeds",
                "this cast can meet an object of another class",
            ),
            (_, Purpose::Check) => {
                here("guard", "this guard", "this guard can be false, and then the statement fails")
            }
            (_, Purpose::Postcondition) => {
                condition("postcondition", &format!("this postcondition of `{who}`"))
            }
            (_, Purpose::Assertion) => condition("assertion", "this assertion"),
            (_, Purpose::InvariantOnEntry(_)) => here(
                "invariant-entry",
                "this invariant on entry to the loop",
                "this invariant is false on entry to the loop",
            ),
            (_, Purpose::InvariantKept(_)) => here(
                "invariant-kept",
                "that the loop's body keeps this invariant",
                "this invariant is false after a round of the loop",
            ),
            (_, Purpose::Precondition(id)) => {
                precondition("precondition", &program.routine(id).title, "call")
            }
            (_, Purpose::LemmaPrecondition(id)) => {
                precondition("lemma-precondition", &program.lemma(id).name, "use")
            }
            (_, Purpose::LemmaConclusion(id)) => condition(
                "lemma",
                &format!("this conclusion of the lemma `{}`", program.lemma(id).name),
            ),
            (_, Purpose::LoopDecreases(_)) => here(
                "decreases",
                "that this measure decreases in each round of the loop",
                "this measure does not decrease in a round of the loop",
            ),
            (_, Purpose::CallDecreases(id)) => at_site(
                decrease(&format!("at this call of `{}`", program.routine(id).title)),
                measure,
            ),
            (_, Purpose::LemmaDecreases(id)) => {
                at_site(decrease(&format!("at this use of `{}`", program.lemma(id).name)), measure)
            }
            (_, Purpose::FunctionDecreases(id)) => at_site(
                decrease(&format!(
                    "at this recursion in `{}`",
                    program.functions[id.index()].title
                )),
                measure,
            ),
        }
    }

    pub(super) fn unproved(&self, case: &Case) -> Diagnostic {
        self.diagnostic(case, format!("could not prove {}", self.goal))
    }

    pub(super) fn refuted(&self, case: &Case) -> Diagnostic {
        self.diagnostic(case, self.denial.clone())
    }

    fn diagnostic(&self, case: &Case, message: String) -> Diagnostic {
        let Obligation { purpose, source, span, site, ref through, .. } = *case.obligation;
        let mut diagnostic = Diagnostic::error(self.code, message).at(self.span);
        diagnostic.related.extend(self.clause.map(|(span, what)| (span, what.into())));
        let is_frame = matches!(source, Source::Frame(_));
        if is_frame && matches!(purpose, Purpose::InvariantOnEntry(_) | Purpose::InvariantKept(_)) {
            diagnostic =
                diagnostic.related(site, "`modifies` must also hold at the head of this loop");
        }
        if let Unit::Body(routine) = case.findings.unit
            && source != Source::Model
            && (is_frame || purpose == Purpose::Postcondition)
            && let name = case.program.routine(routine).span
            && case.layout.is_inherited(name, span)
        {
            diagnostic = diagnostic
                .related(name, format!("the override `{}` inherits that contract", case.title()));
        }
        // The innermost calls, and the outermost.
        let skipped = through.len().saturating_sub(MOST_CALLS);
        for (depth, &call) in through.iter().enumerate().rev() {
            let message = match depth {
                0 if skipped > 0 => format!("reached, by way of {skipped} more, through this call"),
                _ if depth == 0 || depth > skipped => "reached through this call".into(),
                _ => continue,
            };
            diagnostic = diagnostic.related(call, message);
        }
        diagnostic
    }
}

/// What the translation asks for of its own accord.
fn typing(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::Precondition(_) => {
            "that the arguments, variables and fields hold only null or allocated objects of their types at this call"
        }
        Purpose::LemmaPrecondition(_) => {
            "that the arguments, and what the lemma reads, hold only null or objects of their types"
        }
        Purpose::InvariantOnEntry(_) | Purpose::InvariantKept(_) => {
            "that allocated objects stay so in this loop, and that variables and fields hold only null or allocated objects of their types"
        }
        _ => {
            "that allocated objects stay so, and that results, variables and fields end up holding only null or allocated objects of their types"
        }
    }
}
