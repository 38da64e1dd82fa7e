//! Routines and their contracts.
//!
//! Core routines have no results, so a result `r` is a local that is copied to the global `result_r` at
//! the end. A contract gains what nobody writes: that `this` is not `null`, the types of the
//! parameters and results, and the promises of `modifies`.

use super::frames::{Change, Frame, Surroundings, changed};
use super::graph::{CallGraph, Step};
use super::model::model;
use super::variables::declared;
use super::{Event, Lowering};
use crate::program::{self as typed, LocalKind, Owners, RoutineKind, of_kind};
use hoarstone_format::{Correctness, VariableId};
use hoarstone_program::*;
use hoarstone_terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

/// A routine as written, before the call graph is known.
struct Draft {
    requires: Vec<Condition>,
    /// With `this` as itself.
    ensures: Vec<Condition>,
    has_contract: bool,
    frame: Option<Frame>,
    decreases: Option<Measure>,
    body: Vec<Statement>,
    log: Vec<Event>,
}

/// What each routine does, through its callees too.
pub(super) struct Effects {
    graph: CallGraph,
    pub changes: Vec<Vec<Change>>,
    /// The variables with a typing fact that it mentions.
    pub footprints: Vec<Vec<VariableId>>,
}

impl<'a> Lowering<'a> {
    /// The routines, and the claims in the order of the text.
    pub(super) fn routines_and_claims(&mut self) -> (Vec<Routine>, Vec<Claim>) {
        let typed = self.typed;
        let ids = (0..typed.routines.len() as u32).map(RoutineId);
        let mut drafts: Vec<_> = ids.clone().map(|id| self.draft(id)).collect();
        let effects = self.effects(&drafts);
        self.complete_measures(&mut drafts, &effects.graph);
        let mut claims = Vec::new();
        let routines = ids
            .zip(drafts)
            .map(|(id, draft)| self.routine(id, draft, &effects, &mut claims))
            .collect();
        claims.extend(typed.theorems.iter().map(|theorem| self.theorem(theorem, &effects)));
        claims.sort_by_key(|claim| claim.span);
        (routines, claims)
    }

    fn draft(&mut self, id: RoutineId) -> Draft {
        let routine = self.typed.routine(id);
        self.enter(&routine.locals);
        let (mut requires, mut ensures, mut frame) = (Vec::new(), Vec::new(), None);
        if let Some(contract) = &routine.contract {
            requires = self.conditions(&contract.requires);
            self.body.on_exit = Some(id);
            ensures = self.conditions(&contract.ensures);
            self.body.on_exit = None;
            frame = contract.modifies.as_ref().map(|modifies| self.frame(modifies));
        }
        let (span, duties) = (routine.name.span, self.duties_of(routine));
        let validity = self.validity(&duties, span);
        ensures.splice(0..0, validity.iter().copied());
        if routine.kind == RoutineKind::Constructor {
            requires.splice(0..0, model(self.untouched_receiver(routine), span));
        } else {
            requires.splice(0..0, validity);
        }
        let (decreases, mut body) = (self.measure(&routine.decreases), self.routine_body(id));
        body.extend(self.clause_by_clause(&duties, span));
        let has_contract = routine.contract.is_some() || !duties.is_empty();
        let log = std::mem::take(&mut self.body.log);
        Draft { requires, ensures, has_contract, frame, decreases, body, log }
    }

    /// Structural recursion needs no measure. An abstract method passes its own measure on, so it gets
    /// one more component, in which it lies above its implementations.
    fn complete_measures(&mut self, drafts: &mut [Draft], graph: &CallGraph) {
        let routines = &self.typed.routines;
        for (index, draft) in drafts.iter_mut().enumerate().filter(|it| graph.recursive[it.0]) {
            let is_alone = graph.groups[graph.group_of[index]].len() == 1;
            if draft.decreases.is_none() && is_alone && self.correctness == Correctness::Total {
                self.enter(&routines[index].locals);
                let calls = nested(&draft.body).filter_map(|statement| match &statement.action {
                    Action::Call(call) if call.routine.0 as usize == index => Some(
                        call.arguments[usize::from(routines[index].class.is_some())..].to_vec(),
                    ),
                    _ => None,
                });
                let parameters = self.locals_of_kind(LocalKind::Parameter);
                draft.decreases = self.structural_measure(
                    &parameters,
                    &Vec::from_iter(calls),
                    false,
                    routines[index].name.span,
                );
            }
        }
        self.check_measures(graph, None, |at| (&routines[at].name, drafts[at].decreases.as_ref()));
        let is_abstract = |index: usize| matches!(routines[index].kind, RoutineKind::Abstract(_));
        for group in graph
            .groups
            .iter()
            .filter(|it| graph.recursive[it[0]] && it.iter().any(|&it| is_abstract(it)))
        {
            for &member in group {
                let level = self.terms.int(u8::from(is_abstract(member)));
                drafts[member].decreases.iter_mut().for_each(|measure| measure.terms.push(level));
            }
        }
    }

    fn frame(&mut self, modifies: &typed::Modifies) -> Frame {
        let mut places = FxHashMap::default();
        for (variable, owner) in &modifies.places {
            let owner = match owner {
                Owners::One(owner) | Owners::Among(owner, _) => {
                    Some(self.on_entry(|it| it.term(owner)))
                }
                Owners::All => None,
            };
            match (places.entry(declared(*variable)).or_insert(Some(Vec::new())), owner) {
                (Some(owners), Some(owner)) => owners.push(owner),
                (everywhere, _) => *everywhere = None,
            }
        }
        Frame { span: modifies.span, places }
    }

    /// Results are locals around the body, copied to their globals at its end.
    fn routine_body(&mut self, id: RoutineId) -> Vec<Statement> {
        let routine = self.typed.routine(id);
        let (results, span) = (self.locals_of_kind(LocalKind::Result), routine.name.span);
        if let RoutineKind::Abstract(implementations) = &routine.kind {
            return self.delegation(id, implementations);
        }
        let mut body = self.whole_body(&routine.body, !results.is_empty(), span);
        if results.is_empty() {
            return body;
        }
        let globals = self.result_globals(id);
        let (globals, values) = (self.terms.vars(&globals), self.terms.vars(&results));
        body.push(self.assign(&globals, &values, span));
        let locals =
            results.into_iter().map(|result| (result, self.default_value(self.terms[result].sort)));
        vec![Statement { span, action: Action::Block { locals: locals.collect(), body } }]
    }

    fn effects(&mut self, drafts: &[Draft]) -> Effects {
        let routines = &self.typed.routines;
        let callee =
            |event: &Event| if let Event::Call(id) = event { Some(id.0 as usize) } else { None };
        let callees: Vec<_> =
            drafts.iter().map(|d| d.log.iter().filter_map(callee).collect()).collect();
        let graph =
            CallGraph::new(&callees, |index| (routines[index].class, &*routines[index].name.text));
        let span = |index: usize| routines[index].name.span;
        let steps: Vec<_> = drafts.iter().map(|draft| self.change_steps(&draft.log)).collect();
        let changes = graph.gather(&steps, &mut self.size, span);
        let steps: Vec<_> = drafts.iter().map(|draft| self.footprint_steps(&draft.log)).collect();
        let footprints = graph.gather(&steps, &mut self.size, span);
        Effects { graph, changes, footprints }
    }

    pub(super) fn footprint_steps(&self, log: &[Event]) -> Vec<Step<VariableId>> {
        if self.encoding.is_empty() {
            return Vec::new();
        }
        let step = |event: &Event| match *event {
            Event::Read(variable) | Event::Write(variable) | Event::Initialise(variable) => {
                self.has_typing(&self.declaration(variable)?.ty).then_some(Step::Own(variable))
            }
            Event::Call(routine) => Some(Step::Via(routine.0 as usize)),
            Event::Apply(_) => None,
        };
        log.iter().filter_map(step).collect()
    }

    fn routine(
        &mut self,
        id: RoutineId,
        draft: Draft,
        effects: &Effects,
        claims: &mut Vec<Claim>,
    ) -> Routine {
        let Draft { requires, mut ensures, has_contract, frame, decreases, mut body, log } = draft;
        let (typed, index) = (self.typed.routine(id), id.0 as usize);
        self.enter(&typed.locals);
        let changes = changed(&effects.changes[index]);
        let promises = frame.map_or(Vec::new(), |frame| self.promises(&frame, &changes));
        ensures.extend(promises.iter().map(|(_, promise)| promise));
        let around = Surroundings {
            log: &log,
            changes: &effects.changes,
            promises: promises.into_iter().collect(),
        };
        self.add_invariants(&mut body, &around);

        let this = typed.class.map(|_| VariableId::THIS);
        let mut routine = Routine {
            name: self.typed.title(typed).replace('.', "_"),
            title: self.typed.title(typed),
            span: typed.name.span,
            formals: this.into_iter().chain(self.locals_of_kind(LocalKind::Parameter)).collect(),
            body,
            contract: None,
            changes,
            rank: effects.graph.rank[index],
            recursive: effects.graph.recursive[index],
            decreases,
        };
        if has_contract || routine.recursive {
            self.type_hints(&mut routine.body, &effects.footprints[index]);
            let requires =
                [self.unwritten_requires(id, &effects.footprints[index]), requires].concat();
            let mut contract =
                Contract { givens: self.locals_of_kind(LocalKind::Given), requires, ensures };
            claims.push(self.contract_claim(id, &routine, &contract));
            self.complete_ensures(id, &mut contract.ensures, &effects.changes[index]);
            routine.contract = Some(contract);
        }
        routine
    }

    fn unwritten_requires(&mut self, id: RoutineId, footprint: &[VariableId]) -> Vec<Condition> {
        let routine = self.typed.routine(id);
        if routine.class.is_none() {
            return Vec::new();
        }
        let span = routine.name.span;
        let term = self.terms.not_equal(Terms::THIS, Terms::NULL);
        let mut facts = self.encoding.creation_facts(&mut self.terms);
        facts.extend(self.encoding.is_null_or_allocated(self, Terms::THIS));
        facts.extend(self.is_bound_to(id));
        for (id, local) in of_kind(&routine.locals, LocalKind::Parameter) {
            facts.extend(self.typing(self.body.variables[id.0 as usize], &local.ty));
        }
        // A contract holds for all values of a given, also for objects that are yet to be made.
        // `new` may change the class of those, so no caller could keep a whole array typed.
        let is_lasting = self.encoding.creation.is_none();
        let givens = of_kind(&routine.locals, LocalKind::Given);
        let non_null = Condition { term, span, source: Source::NonNull };
        let mut conditions = Vec::from_iter([non_null].into_iter().chain(model(facts, span)));
        for (id, local) in
            givens.filter(|(_, it)| is_lasting || it.ty.sort() == hoarstone_format::Sort::OBJECT)
        {
            conditions.extend(self.class_condition(self.body.variables[id.0 as usize], local));
        }
        conditions.extend(model(self.entry_typing(footprint), span));
        conditions
    }

    /// Turns the postcondition of a routine's claim into that of its contract.
    fn complete_ensures(
        &mut self,
        id: RoutineId,
        ensures: &mut Vec<Condition>,
        changes: &[Change],
    ) {
        let routine = self.typed.routine(id);
        let mut facts = self.growth(changes, |lowering, variable| lowering.entry(variable));
        facts.extend(self.declared_typing(&changed(changes)));
        for (result, local) in of_kind(&routine.locals, LocalKind::Result) {
            let global = self.result_global(id, result);
            facts.extend(self.typing(global, &local.ty));
        }
        let stated: FxHashSet<_> = ensures.iter().map(|condition| condition.term).collect();
        let receiver = self.terms.var(self.entry(VariableId::THIS));
        for condition in ensures.iter_mut() {
            condition.term =
                self.terms.substitute_all(condition.term, &[VariableId::THIS], &[receiver]);
        }
        ensures.extend(model(facts, routine.name.span).filter(|fact| !stated.contains(&fact.term)));
    }
}
