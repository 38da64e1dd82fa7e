//! A syntax tree to a typed program: looks up names, checks types, and reports every error once.
//!
//! Classes come first, then all signatures, and then the bodies, so declarations may stand in any
//! order. An expression with an error gets the type [`Basic::Unknown`], which fits everywhere: in
//! `y + 1 > z`, an undeclared `y` causes no further error about `+` or `>`.

mod assignments;
mod bodies;
mod builtins;
mod calls;
mod classes;
mod collections;
mod constructors;
mod coverage;
mod creation;
mod datatypes;
mod declarations;
mod expressions;
mod generics;
mod ghosts;
mod inference;
mod interfaces;
mod jumps;
mod matches;
mod names;
mod places;
mod statements;
mod subscripts;
mod subtypes;
mod types;
mod walk;

use crate::tree;
use crate::tree::Name;
use hoarstone_format::{Correctness, FunctionId, Language};
use hoarstone_program::{LemmaId, RoutineId, Span};
use hoarstone_source::{Diagnostic, Errors};
use hoarstone_typed::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Checks the files of a program, of which the first is the main one, and gives the warnings too.
/// `is_library` allows what only the library of collections may write.
///
/// # Errors
///
/// All that are found, in the order of the text.
pub fn check<'s>(
    files: &'s [tree::File<'s>],
    is_library: bool,
) -> Result<(Program, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut checker = Checker {
        program: Program {
            types: Types::default(),
            language: Language::ObjectOriented,
            correctness: files[0].correctness.unwrap_or(Correctness::Strong),
            classes: Vec::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            lemmas: Vec::new(),
            routines: Vec::new(),
            theorems: Vec::new(),
        },
        is_library,
        errors: Errors::default(),
        warnings: Errors::default(),
        is_past_limit: false,
        size: SizeLimit::default(),
        classes: FxHashMap::default(),
        written_classes: BTreeMap::new(),
        datatypes: Default::default(),
        opaque_types: FxHashMap::default(),
        value_types: Vec::new(),
        type_sizes: FxHashMap::default(),
        type_arguments: Vec::new(),
        instances: Default::default(),
        globals: FxHashMap::default(),
        fields: FxHashMap::default(),
        callables: FxHashMap::default(),
        constructors: FxHashMap::default(),
        private: FxHashSet::default(),
        called_through_super: BTreeSet::new(),
        whole_arrays: FxHashSet::default(),
        first_procedure: None,
        scope: Scope::default(),
    };
    let declarations: Vec<_> = files.iter().flat_map(|file| &file.declarations).collect();
    // Without a hierarchy every inherited member would be reported as unknown.
    if checker.declare_classes(&declarations) {
        let written = checker.declare_all(&declarations);
        checker.check_bodies(&written);
        checker.complete_instances(&written);
        checker.separate_ghosts();
        checker.warn_of_vacuous_contracts();
    }
    checker.errors.extend(checker.size.exceeded_at().map(crate::refusals::too_large));
    checker.errors.or((checker.program, checker.warnings.into_list()))
}

struct Checker<'s> {
    program: Program,
    is_library: bool,
    errors: Errors,
    warnings: Errors,
    /// Whether a limit on types or instances has been reported.
    is_past_limit: bool,
    size: SizeLimit,
    classes: FxHashMap<&'s str, ClassId>,
    written_classes: BTreeMap<ClassId, &'s tree::Class<'s>>,
    datatypes: datatypes::Datatypes<'s>,
    opaque_types: FxHashMap<&'s str, Basic>,
    /// All that the program has, in the order in which they were met.
    value_types: Vec<ValueId>,
    /// How many names it takes to write each of them.
    type_sizes: FxHashMap<ValueId, usize>,
    /// What the type parameters stand for in the declaration being checked.
    type_arguments: Vec<(&'s str, Basic)>,
    instances: generics::Instances,
    globals: FxHashMap<&'s str, DeclaredId>,
    fields: FxHashMap<Arc<str>, Members<DeclaredId>>,
    callables: FxHashMap<Arc<str>, Callable>,
    constructors: FxHashMap<ClassId, RoutineId>,
    /// The private members, by the spans of their names.
    private: FxHashSet<Span>,
    called_through_super: BTreeSet<RoutineId>,
    /// The operands of comparisons and conditionals that are total arrays.
    whole_arrays: FxHashSet<Span>,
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
struct Written<'s> {
    functions: Vec<&'s tree::Function<'s>>,
    lemmas: Vec<&'s tree::Lemma<'s>>,
    routines: Vec<&'s tree::Routine<'s>>,
    theorems: Vec<&'s tree::Theorem<'s>>,
}

/// Where an expression stands, which decides what it may mention.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Setting {
    /// A statement, real or ghost. Which it is, and what that allows, `ghosts` sees to.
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
    /// That of `this`, if it is not `object`.
    class: Option<ClassId>,
    setting: Setting,
    /// Whether the statements are those of a lemma, or follow a `by`.
    is_proof: bool,
    is_postcondition: bool,
    is_under_old: bool,
    /// How many loops lie around the statement, and the counters of those that have one.
    loops: usize,
    counters: Vec<LocalId>,
    locals: Vec<Local>,
    /// The locals in scope under each name, the innermost last.
    visible: FxHashMap<Arc<str>, Vec<LocalId>>,
    /// The names of those that statements have declared, in order.
    declared: Vec<&'s str>,
    bound: Vec<BoundVariable<'s>>,
    /// What the patterns around the expression name.
    parts: Vec<matches::Part<'s>>,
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

    /// Past such a limit, every further type would be an error too.
    fn report_limit(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.is_past_limit, true) {
            self.report(error);
        }
    }

    /// For what needs an expression twice. Such copies can double with each level of nesting.
    fn copy(&mut self, expr: &Expr) -> Expr {
        // Each part of a copy takes many times the room of what else the limit counts.
        const WEIGHT: usize = 10;
        let is_affordable = self.size.afford(0, expr.span)
            && self.size.afford(WEIGHT * walk::parts(expr).count(), expr.span);
        if is_affordable { expr.clone() } else { Expr { span: expr.span, form: Form::Null } }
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

/// Blames whichever of two declarations comes later in one file, or else the one in the main file.
fn declared_twice(name: Name, other: Span) -> Diagnostic {
    let (first, second) = (name.span.min(other), name.span.max(other));
    let is_imported = first.file != second.file && first.file == Span::default().file;
    let (first, second) = if is_imported { (second, first) } else { (first, second) };
    error("duplicate", format!("`{}` is declared twice", name.text), second)
        .related(first, "it is first declared here")
}
