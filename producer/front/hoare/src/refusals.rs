//! Puts into words why a well-typed program has no translation.

use hoarstone_source::{Diagnostic, Span, counted};
use hoarstone_typed::{self as typed, GENERATED, Recursive, Refusal};

pub(crate) fn worded(refusal: Refusal, typed: &typed::Program) -> Diagnostic {
    let error = |message: String, span| Diagnostic::error("measure", message).at(span);
    match refusal {
        Refusal::NothingToProve => nothing_to_prove(typed),
        Refusal::RecursionUnderBinder(span) => {
            error("a `lambda` or a filter cannot hold a recursive application".into(), span)
                .help("let the function take the subscript as a parameter, and apply it in a `lambda` elsewhere")
        }
        Refusal::TooLarge(span) => too_large(span),
        Refusal::TooManyJumps(span, most) => {
            let message = format!("more than {most} statements that can jump follow each other here");
            Diagnostic::error("limit", message).at(span).help("split this into smaller routines")
        }
        Refusal::NoMeasure(_, name) if let Some(class) = class_of_invariant(&name, typed) => {
            error(format!("the invariant of `{class}` depends on itself, through `valid`"), name.span).help(
                "say what holds of the other objects without `valid`, for example of each in a ghost sequence",
            )
        }
        Refusal::NoMeasure(kind, name) => {
            let kind = match kind {
                Recursive::Function => "function",
                Recursive::Lemma => "lemma",
            };
            error(format!("the recursive {kind} `{}` needs a `decreases`", name.text), name.span)
                .help(
                    "name what gets smaller at each step, as in `decreases n`; along a field, \
                     count the steps in a parameter",
                )
        }
        Refusal::UnequalMeasures { first, other } => {
            error("mutually recursive measures must have one length".into(), other.0)
                .label(format!("this has {}", counted(other.1, "component")))
                .related(first.0, format!("this has {}", counted(first.1, "component")))
                .help("pad the shorter one with constants, as in `decreases n, 0`")
        }
        Refusal::CircularMeasure { measure, function, applied } => {
            let (name, applied) = (function.text, applied.text);
            error(format!("the measure of `{name}` cannot apply `{applied}`"), measure).note(
                format!(
                    "that has no meaning until this measure has shown that `{name}` terminates"
                ),
            )
        }
        Refusal::MeasureReadsMore { measure, function, variable } => {
            let (name, what) = (function.text, variable.map(|name| format!("`{name}`")));
            let what = what.as_deref().unwrap_or("the classes or allocation of objects");
            error(format!("the measure of `{name}` reads {what}, which its body does not"), measure)
                .help("write the measure in terms of what the body depends on")
        }
    }
}

/// The class whose invariants make up the predicate of this name.
fn class_of_invariant<'a>(name: &typed::Name, typed: &'a typed::Program) -> Option<&'a str> {
    let is_named =
        |it: hoarstone_format::FunctionId| typed.functions[it.index()].name.span == name.span;
    Some(&typed.classes.iter().find(|class| class.invariant.is_some_and(is_named))?.name)
}

pub(crate) fn too_large(span: Span) -> Diagnostic {
    let note = "each call lists its overrides, each `new` its fields, each loop its locals, each \
                name of a pattern the subject of its `match`, and \
                each routine the variables that it and its callees use";
    Diagnostic::error("limit", format!("the translation grows past {GENERATED} parts here"))
        .at(span)
        .note(note)
}

fn nothing_to_prove(typed: &typed::Program) -> Diagnostic {
    let error = Diagnostic::error("no-claims", "this file has nothing to prove")
        .help("add a claim, such as `theorem name: { true } skip { true }`");
    match typed.routines.first() {
        Some(routine) => {
            error.at(routine.name.span).label("with an `ensures`, this would be a claim")
        }
        None => error
            .at(Span::default())
            .note("the claims are the theorems and the contracts, or else the lemmas"),
    }
}
