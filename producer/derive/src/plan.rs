//! What all units share: how each routine is called, and what each lemma says.

use crate::{footprint, lemmas, store::Store, termination};
use hoarstone_format::{Correctness, FunctionId, Kind, Sort, TermId, VariableId};
use hoarstone_program::{Contract, Program, Routine, RoutineId};
use hoarstone_terms::Terms;
use std::sync::Arc;

/// `{facts ∧ store} body {post}`, where the store gives each variable its entry variable.
///
/// `post` names no local, so BLOCK turns this into an assumption for each call.
pub struct Interface {
    /// The formals, then the globals of the store.
    pub tracked: Vec<VariableId>,
    pub store: Store,
    pub facts: TermId,
    pub post: TermId,
}

pub struct Plan<'a> {
    pub program: &'a Program,
    pub terms: Arc<Terms>,
    /// For each routine that has a contract.
    pub interfaces: Vec<Option<Interface>>,
    /// Under total correctness, the `z̄` of the recursion rule.
    pub frozen_bound: Vec<VariableId>,
    /// For each routine, its rank and then its measure on entry, as long as `frozen_bound`.
    pub bounds: Vec<Vec<TermId>>,
    /// For each function, the functions that are the components of its measure.
    pub measures: Vec<Vec<FunctionId>>,
    /// For each lemma, its closed formula.
    pub theorems: Vec<TermId>,
    /// Whether a unit that stops early for want of frame lemmas will be tried again.
    pub has_second_round: bool,
}

impl<'a> Plan<'a> {
    pub fn new(program: &'a Program) -> Plan<'a> {
        let mut terms = program.terms.clone();
        let lengths = program
            .routines
            .iter()
            .filter_map(|routine| Some(routine.decreases.as_ref()?.terms.len()));
        let is_needed =
            program.system.correctness == Correctness::Total && !program.routines.is_empty();
        let width = if is_needed { 1 + lengths.max().unwrap_or(0) } else { 0 };
        let frozen_bound = (1..=width)
            .map(|i| terms.declare(format!("bound_{i}"), Sort::INT, Kind::Local))
            .collect();
        let interfaces = (program.routines.iter())
            .map(|routine| {
                Some(interface(program, &mut terms, routine, routine.contract.as_ref()?))
            })
            .collect();
        let bounds = program
            .routines
            .iter()
            .map(|routine| bound(program, &mut terms, routine, width))
            .collect();
        let measures = termination::measures(program, &mut terms);
        let theorems =
            program.lemmas.iter().map(|lemma| lemmas::theorem(&mut terms, lemma)).collect();
        Plan {
            program,
            terms: Arc::new(terms),
            interfaces,
            frozen_bound,
            bounds,
            measures,
            theorems,
            has_second_round: false,
        }
    }

    pub fn correctness(&self) -> Correctness {
        self.program.system.correctness
    }

    pub fn interface(&self, routine: RoutineId) -> Option<&Interface> {
        self.interfaces[routine.0 as usize].as_ref()
    }

    pub fn bound(&self, routine: RoutineId) -> &[TermId] {
        &self.bounds[routine.0 as usize]
    }

    pub fn entry(&self, variable: VariableId) -> VariableId {
        self.program.entry(variable).expect("a variable that can change has an entry variable")
    }
}

/// The store in which each of the variables has the value of its entry variable.
pub fn entry_store(program: &Program, terms: &mut Terms, variables: &[VariableId]) -> Store {
    let mut store = Store::default();
    for &variable in variables {
        let entry =
            terms.var(program.entry(variable).expect("a tracked variable has an entry variable"));
        store.set(terms, variable, entry);
    }
    store
}

fn interface(
    program: &Program,
    terms: &mut Terms,
    routine: &Routine,
    contract: &Contract,
) -> Interface {
    let tracked = footprint::tracked_by_routine(program, routine);
    let store = entry_store(program, terms, &tracked);
    let mut facts = Terms::TRUE;
    for condition in &contract.requires {
        let evaluated = store.evaluate(terms, condition.term);
        facts = terms
            .conjuncts(evaluated)
            .into_iter()
            .fold(facts, |facts, fact| terms.and(facts, fact));
    }
    let mut unchanged = store.clone();
    routine.changes.iter().for_each(|&variable| unchanged.remove(terms, variable));
    let post = terms.all(contract.ensures.iter().map(|condition| condition.term));
    Interface { post: unchanged.evaluate(terms, post), tracked, store, facts }
}

fn bound(program: &Program, terms: &mut Terms, routine: &Routine, width: usize) -> Vec<TermId> {
    let measure =
        routine.decreases.iter().filter(|_| routine.recursive).flat_map(|measure| &measure.terms);
    let on_entry =
        |terms: &mut Terms, term, _| Some(terms.var(program.entry(terms.as_variable(term)?)?));
    let mut bound = vec![terms.int(routine.rank)];
    bound.extend(measure.map(|&term| terms.replace(term, on_entry)));
    bound.resize(width, Terms::ZERO);
    bound
}
