//! A typed program to a core program.
//!
//! Bodies and written clauses are translated first, and log what they read, assign and call. The
//! frames and the facts of the object model follow from the logs, and names are chosen last.

mod claims;
mod expressions;
mod frames;
mod graph;
mod guards;
mod hints;
mod logic;
mod model;
mod naming;
mod routines;
mod statements;
mod variables;

use crate::objects::Encoding;
use crate::{Refusal, SizeLimit, program as typed};
use hoarstone_format::{Correctness, FunctionId, System, VariableId};
use hoarstone_program::*;
use hoarstone_terms::Terms;

/// Translates a program in which the front end has found no error.
///
/// # Errors
///
/// Every reason for which it has no translation.
pub fn lower(typed: &typed::Program, correctness: Correctness) -> Result<Program, Vec<Refusal>> {
    let mut lowering = Lowering::new(typed);
    let (functions, function_groups) = lowering.functions();
    let (lemmas, lemma_groups) = lowering.lemmas();
    let (routines, claims) = lowering.routines_and_claims();
    if claims.is_empty() {
        lowering.refusals.push(Refusal::NothingToProve);
    }
    let Lowering { terms, variables, encoding, size, mut refusals, .. } = lowering;
    refusals.extend(size.exceeded_at().map(Refusal::TooLarge));
    if !refusals.is_empty() {
        return Err(refusals);
    }
    let classes = (0..).zip(&typed.classes).map(|(id, c)| Class {
        is_abstract: false,
        instances: vec![ClassId(id)..=c.last],
        name: c.name.to_string(),
        last: c.last,
        fields: c.fields.iter().copied().map(variables::declared).collect(),
    });
    let mut program = Program {
        system: System { language: typed.language, correctness },
        terms,
        origins: variables.origins,
        functions,
        function_groups,
        library: Vec::new(),
        lemmas,
        lemma_groups,
        routines,
        claims,
        classes: classes.collect(),
        object_variables: encoding.variables(),
    };
    naming::name_everything(&mut program, &variables.keys);
    Ok(program)
}

struct Lowering<'a> {
    typed: &'a typed::Program,
    terms: Terms,
    variables: variables::Variables<'a>,
    encoding: Encoding,
    /// The unwritten parameters of each function, once they are known.
    function_state: Option<Vec<Vec<VariableId>>>,
    /// The unwritten parameters of each lemma.
    lemma_state: Vec<Vec<VariableId>>,
    /// The globals whose typing every precondition gives.
    typed_globals: Vec<VariableId>,
    loops: Vec<frames::LoopLog<'a>>,
    body: Body<'a>,
    size: SizeLimit,
    refusals: Vec<Refusal>,
}

/// The state of the declaration being translated.
#[derive(Default)]
struct Body<'a> {
    locals: &'a [typed::Local],
    /// The variable of each local.
    variables: Vec<VariableId>,
    /// While a postcondition is translated, the routine that it belongs to.
    on_exit: Option<RoutineId>,
    under_old: bool,
    bound: Vec<hoarstone_format::Sort>,
    /// Present while an expression of the program is translated.
    guards: Option<guards::Guards>,
    in_hint: bool,
    log: Vec<Event>,
    applications: Vec<(hoarstone_format::TermId, Span)>,
}

/// Something that a declaration does outside its hints.
#[derive(Clone, Copy)]
enum Event {
    Read(VariableId),
    Write(VariableId),
    /// `new` sets this field of the object that it makes.
    Initialise(VariableId),
    Call(RoutineId),
    Apply(FunctionId),
}

impl<'a> Lowering<'a> {
    fn new(typed: &'a typed::Program) -> Lowering<'a> {
        let mut lowering = Lowering {
            typed,
            terms: Terms::new(),
            variables: variables::Variables::default(),
            encoding: Encoding::default(),
            function_state: None,
            lemma_state: Vec::new(),
            typed_globals: Vec::new(),
            loops: Vec::new(),
            body: Body::default(),
            size: SizeLimit::default(),
            refusals: Vec::new(),
        };
        lowering.declare_state();
        lowering.find_typed_globals();
        lowering
    }

    fn enter(&mut self, locals: &'a [typed::Local]) {
        let variables = locals.iter().map(|local| self.local_variable(local)).collect();
        self.body = Body { locals, variables, ..Body::default() };
    }

    fn log(&mut self, event: Event) {
        if !self.body.in_hint {
            self.body.log.push(event);
        }
    }

    /// Translates something that must leave no trace in the program or the claims.
    fn hint<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.body.in_hint, true);
        let result = inner(self);
        self.body.in_hint = outer;
        result
    }
}
