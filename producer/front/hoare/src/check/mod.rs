//! A syntax tree to a typed program: looks up names, checks types, and reports every error once.
//!
//! Classes come first, then all signatures, and then the bodies, so declarations may stand in any
//! order. An expression with an error gets the type [`Basic::Unknown`], which fits everywhere: in
//! `y + 1 > z`, an undeclared `y` causes no further error about `+` or `>`.

mod bodies;
mod calls;
mod classes;
mod declarations;
mod expressions;
mod names;
mod statements;
mod types;

use crate::tree;
use crate::tree::Name;
use hoarstone_format::{Correctness, FunctionId, Language};
use hoarstone_program::{LemmaId, RoutineId, Span};
use hoarstone_source::{Diagnostic, Errors};
use hoarstone_typed::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Checks a file.
///
/// # Errors
///
/// All that are found, in the order of the text.
pub fn check(file: &tree::File) -> Result<Program, Vec<Diagnostic>> {
    let mut checker = Checker {
        program: Program {
            types: Types::default(),
            language: Language::ObjectOriented,
            correctness: file.correctness.unwrap_or(Correctness::Strong),
            classes: Vec::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            lemmas: Vec::new(),
            routines: Vec::new(),
            theorems: Vec::new(),
        },
        errors: Errors::default(),
        size: SizeLimit::default(),
        classes: FxHashMap::default(),
        globals: FxHashMap::default(),
        fields: FxHashMap::default(),
        callables: FxHashMap::default(),
        first_procedure: None,
        scope: Scope::default(),
    };
    // Without a hierarchy every inherited member would be reported as unknown.
    if checker.declare_classes(file) {
        let written = checker.declare_all(file);
        checker.check_bodies(&written);
    }
    checker.errors.extend(checker.size.exceeded_at().map(crate::refusals::too_large));
    checker.errors.or(checker.program)
}

struct Checker<'s> {
    program: Program,
    errors: Errors,
    size: SizeLimit,
    classes: FxHashMap<&'s str, ClassId>,
    globals: FxHashMap<&'s str, DeclaredId>,
    fields: FxHashMap<Arc<str>, Members<DeclaredId>>,
    callables: FxHashMap<Arc<str>, Callable>,
    /// What makes the file a recursive program.
    first_procedure: Option<Span>,
    scope: Scope<'s>,
}

enum Callable {
    Function(FunctionId),
    Lemma(LemmaId),
    Procedure(RoutineId),
    Methods(Members<RoutineId>),
}

/// The declarations whose bodies remain to be checked, indexed as in the program.
#[derive(Default)]
struct Written<'a, 's> {
    functions: Vec<&'a tree::Function<'s>>,
    lemmas: Vec<&'a tree::Lemma<'s>>,
    routines: Vec<&'a tree::Routine<'s>>,
    theorems: Vec<&'a tree::Theorem<'s>>,
}

/// Where an expression stands, which decides what it may mention.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Setting {
    #[default]
    Code,
    /// A precondition, or a routine's `modifies` or `decreases`.
    Entry,
    /// A postcondition or a hint.
    Assertion,
    /// A function or a lemma.
    Logic,
}

/// What can be named within the declaration being checked.
#[derive(Default)]
struct Scope<'s> {
    routine: Option<RoutineId>,
    setting: Setting,
    locals: Vec<Local>,
    /// The locals in scope under each name, the innermost last.
    visible: FxHashMap<Arc<str>, Vec<LocalId>>,
    bound: Vec<BoundVariable<'s>>,
}

struct BoundVariable<'s> {
    name: &'s str,
    ty: Type,
    /// Whether the trigger being checked mentions it.
    mentioned: bool,
}

impl Checker<'_> {
    fn report(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    /// Reports an error, and returns what stands in for the expression that has it.
    fn reject(&mut self, error: Diagnostic) -> (Form, Type) {
        self.report(error);
        unknown()
    }

    fn in_setting<T>(&mut self, setting: Setting, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.setting;
        if outer != Setting::Logic {
            self.scope.setting = setting;
        }
        let result = inner(self);
        self.scope.setting = outer;
        result
    }
}

fn unknown() -> (Form, Type) {
    (Form::Null, Basic::Unknown.into())
}

fn error(code: &'static str, message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::error(code, message).at(span)
}

/// Blames whichever of two declarations comes later in the text.
fn declared_twice(name: Name, other: Span) -> Diagnostic {
    error("duplicate", format!("`{}` is declared twice", name.text), name.span.max(other))
        .related(name.span.min(other), "it is first declared here")
}
