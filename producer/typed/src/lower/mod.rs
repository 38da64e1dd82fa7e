//! A typed program to a core program.
//!
//! Bodies and written clauses are translated first, and log what they read, assign and call. The
//! frames and the facts of the object model follow from the logs, and names are chosen last.

mod assignments;
mod auxiliary;
mod binders;
mod claims;
mod classes;
mod collections;
mod contracts;
mod creation;
mod defaults;
mod expressions;
mod frames;
mod functions;
mod ghosts;
mod graph;
mod guards;
mod hints;
mod jumps;
mod lemmas;
mod loops;
mod measures;
mod model;
mod naming;
mod routines;
mod stated;
mod statements;
mod typing;
mod values;
mod variables;

pub(crate) use naming::plain;

use crate::objects::Encoding;
use crate::{Refusal, SizeLimit, ValueId, program as typed};
use hoarstone_format::{Correctness, FunctionId, System, VariableId};
use hoarstone_program::*;
use hoarstone_terms::Terms;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::ops::RangeInclusive;

/// Translates a program in which the front end has found no error.
///
/// # Errors
///
/// Every reason for which it has no translation.
pub fn lower(typed: &typed::Program, correctness: Correctness) -> Result<Program, Vec<Refusal>> {
    let mut lowering = Lowering::new(typed, correctness);
    let mut function_groups = lowering.define_functions();
    let mut lemma_groups = lowering.define_lemmas();
    let (routines, mut claims) = lowering.routines_and_claims();
    if claims.is_empty() {
        claims = lowering.lemma_claims();
    }
    if claims.is_empty() {
        lowering.refusals.push(Refusal::NothingToProve);
    }
    lemma_groups.extend(lowering.executable_functions().into_iter().map(|lemma| vec![lemma]));
    if lowering.functions.len() > typed.functions.len() {
        function_groups = lowering.groups_with_auxiliaries();
    }
    if lowering.lemmas.len() > typed.lemmas.len() || !lowering.typing_predicates.is_empty() {
        let mut binders = Vec::from_iter(lowering.binders.values().map(|&(_, lemma)| vec![lemma]));
        binders.sort();
        lemma_groups = [binders, lowering.contract_groups(&function_groups), lemma_groups].concat();
    }
    let Lowering {
        terms,
        variables,
        encoding,
        functions,
        lemmas,
        instances,
        size,
        mut refusals,
        ..
    } = lowering;
    refusals.extend(size.exceeded_at().map(Refusal::TooLarge));
    if !refusals.is_empty() {
        return Err(refusals);
    }
    let classes = typed.classes.iter().zip(instances).map(|(c, instances)| Class {
        is_abstract: c.is_abstract,
        instances,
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
    hoarstone_collections::link(&mut program);
    naming::name_everything(&mut program, &variables.keys);
    Ok(program)
}

struct Lowering<'a> {
    typed: &'a typed::Program,
    correctness: Correctness,
    terms: Terms,
    variables: variables::Variables<'a>,
    encoding: Encoding,
    /// For each class, those whose objects pass `is` with it.
    instances: Vec<Vec<RangeInclusive<ClassId>>>,
    /// The classes that have invariants, each with its predicate.
    invariants: Vec<(ClassId, FunctionId)>,
    /// The methods that are called through `super`, and so run for more than their own classes.
    called_from_below: FxHashSet<RoutineId>,
    /// One for each function of `terms`.
    functions: Vec<Function>,
    function_requires: FxHashMap<FunctionId, Vec<Condition>>,
    function_contracts: FxHashMap<FunctionId, LemmaId>,
    /// The functions that real code applies, itself or through others.
    executed: IndexSet<FunctionId, FxBuildHasher>,
    lemmas: Vec<Lemma>,
    /// For each declared lemma, its precondition as a claim, which no hint changes.
    claimed_requires: Vec<Vec<Condition>>,
    values: values::Values,
    binders: binders::Binders,
    typing_predicates: FxHashMap<(typing::Fact, ValueId), FunctionId>,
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
    jumps: jumps::Jumps,
    /// How many operands of `new` have been copied to locals.
    copies: u32,
    /// The ghost locals that hold values on entry, each with its variable.
    initial: Vec<(VariableId, VariableId)>,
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
    fn new(typed: &'a typed::Program, correctness: Correctness) -> Lowering<'a> {
        let classes = (0..).map(ClassId).zip(&typed.classes);
        let mut lowering = Lowering {
            typed,
            correctness,
            instances: typed.instances(),
            invariants: classes.filter_map(|(id, class)| Some((id, class.invariant?))).collect(),
            called_from_below: FxHashSet::default(),
            functions: Vec::new(),
            function_requires: FxHashMap::default(),
            function_contracts: FxHashMap::default(),
            executed: IndexSet::default(),
            lemmas: Vec::new(),
            claimed_requires: Vec::new(),
            values: values::Values::default(),
            binders: binders::Binders::default(),
            typing_predicates: FxHashMap::default(),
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
        lowering.declare_functions();
        lowering.declare_datatypes();
        lowering.declare_lemmas();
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
