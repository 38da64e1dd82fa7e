//! Executing a call: through the callee's contract, or else through its body.

use super::{Body, Callee, Cause, Execution, Invocation, NodeKind, State};
use crate::{Failure, Freeze, Purpose, plan::Interface};
use hoarstone_format::{Correctness, Kind, TermId, VariableId};
use hoarstone_program::*;
use hoarstone_terms::Terms;

/// A chain of calls can make the copy rule exponential.
const MOST_COPIED_STATEMENTS: usize = 100_000;
const DEEPEST_COPY: usize = 1000;

impl<'a> Execution<'a> {
    pub(super) fn call(&mut self, state: &mut State, call: &'a Call, site: Span) -> NodeKind<'a> {
        let arguments = self.evaluate_all(state, call.arguments.iter().copied());
        let receiver = self.plan.program.system.is_object_oriented().then(|| {
            let term = self.terms.not_equal(arguments[0], Terms::NULL);
            if self.plan.correctness() == Correctness::Partial {
                self.assume(state, term);
            } else {
                self.require(
                    state,
                    &[Condition { term, span: site, source: Source::NonNull }],
                    Purpose::Receiver,
                    site,
                );
            }
            state.facts
        });
        let bounded = self.plan.frozen_bound.first().is_some_and(|&z| state.store.get(z).is_some());
        let (ready, callee) = match self.plan.interface(call.routine) {
            Some(interface) => {
                let values = self.contract_values(state, call, interface, arguments);
                self.require_contract(state, call.routine, &values, bounded, site);
                let ready = state.facts;
                self.assume_contract(state, call.routine, interface, &values, site);
                (ready, Callee::Contract(values))
            }
            None => {
                self.require_bound(state, call.routine, &[], bounded, site);
                (
                    state.facts,
                    Callee::Body(Box::new(self.copy(state, call.routine, arguments, site))),
                )
            }
        };
        NodeKind::Call(Box::new(Invocation { call, receiver, ready, bounded, callee }))
    }

    fn contract_values(
        &mut self,
        state: &State,
        call: &Call,
        interface: &Interface,
        mut values: Vec<TermId>,
    ) -> Vec<(VariableId, TermId)> {
        let globals = self.terms.vars(&interface.tracked[values.len()..]);
        values.extend(
            self.evaluate_all(state, globals.into_iter().chain(call.givens.iter().copied())),
        );
        let givens = self
            .plan
            .program
            .routine(call.routine)
            .contract
            .iter()
            .flat_map(|it| it.givens.iter().copied());
        interface
            .tracked
            .iter()
            .map(|&variable| self.plan.entry(variable))
            .chain(givens)
            .zip(values)
            .collect()
    }

    fn at_call(&mut self, term: TermId, values: &[(VariableId, TermId)]) -> TermId {
        let (variables, values): (Vec<_>, Vec<_>) = values.iter().copied().unzip();
        self.terms.substitute_all(term, &variables, &values)
    }

    fn require_contract(
        &mut self,
        state: &mut State,
        id: RoutineId,
        values: &[(VariableId, TermId)],
        bounded: bool,
        site: Span,
    ) {
        let (plan, mut requires) = (self.plan, Vec::new());
        if let Some((contract, interface)) =
            plan.program.routine(id).contract.as_ref().zip(plan.interface(id))
        {
            for &condition in &contract.requires {
                let on_entry = interface.store.evaluate(&mut self.terms, condition.term);
                requires.push(Condition { term: self.at_call(on_entry, values), ..condition });
            }
        }
        self.require(state, &requires, Purpose::Precondition(id), site);
        self.require_bound(state, id, values, bounded, site);
    }

    fn require_bound(
        &mut self,
        state: &mut State,
        id: RoutineId,
        values: &[(VariableId, TermId)],
        bounded: bool,
        site: Span,
    ) {
        if bounded {
            let (plan, routine) = (self.plan, self.plan.program.routine(id));
            let new: Vec<_> =
                plan.bound(id).iter().map(|&term| self.at_call(term, values)).collect();
            let old: Vec<_> =
                plan.frozen_bound.iter().filter_map(|&z| state.store.get(z)).collect();
            // A missing measure is reported once, at the routine.
            let is_unmeasured = |it: &Failure| matches!(it, Failure::NoMeasure(Freeze::Call(_), _));
            let are_measured =
                routine.decreases.is_some() && !self.failures.iter().any(is_unmeasured);
            if are_measured || new[0] != old[0] {
                let span = routine.decreases.as_ref().map_or(routine.span, |measure| measure.span);
                self.require_decrease(state, [&new, &old], span, Purpose::CallDecreases(id), site);
            } else {
                self.lacks_decrease = true;
                self.record_call(state, id, values);
            }
        }
    }

    fn assume_contract(
        &mut self,
        state: &mut State,
        id: RoutineId,
        interface: &Interface,
        values: &[(VariableId, TermId)],
        site: Span,
    ) {
        let (mut values, before) = (values.to_vec(), state.store.clone());
        for &variable in &self.plan.program.routine(id).changes {
            self.freeze(state, variable, Freeze::Call(id), site);
            values.extend(state.store.get(variable).map(|value| (variable, value)));
        }
        let post = self.at_call(interface.post, &values);
        self.assume(state, post);
        self.note_change(Cause::Call, before, state);
    }

    fn copy(
        &mut self,
        state: &mut State,
        id: RoutineId,
        arguments: Vec<TermId>,
        site: Span,
    ) -> Body<'a> {
        let routine = self.plan.program.routine(id);
        let locals = self.drop_locals(state);
        routine
            .formals
            .iter()
            .zip(arguments)
            .for_each(|(&formal, value)| state.store.set(&mut self.terms, formal, value));
        let entries = state
            .store
            .entries()
            .into_iter()
            .map(|(variable, value)| (self.plan.entry(variable), value));
        let callers_values = std::mem::replace(&mut self.fixed_values, entries.collect());
        self.through.push(site);
        let mut statements = &routine.body[..];
        if self.copied_statements > MOST_COPIED_STATEMENTS || self.through.len() > DEEPEST_COPY {
            if !self.is_cut_short() {
                self.failures.push(Failure::TooManyCopies(self.through[0]));
            }
            statements = &[];
        }
        let mut body = self.body(state, id, statements);
        self.through.pop();
        self.fixed_values = callers_values;
        self.drop_locals(state);
        body.end = state.clone();
        locals
            .into_iter()
            .for_each(|(local, value)| state.store.set(&mut self.terms, local, value));
        body
    }

    /// Takes the locals out of the store, and gives them with their values.
    fn drop_locals(&mut self, state: &mut State) -> Vec<(VariableId, TermId)> {
        let mut locals = state.store.entries();
        locals.retain(|&(variable, _)| self.terms[variable].kind == Kind::Local);
        locals.iter().for_each(|&(local, _)| state.store.remove(&mut self.terms, local));
        locals
    }

    pub(super) fn body(
        &mut self,
        state: &mut State,
        id: RoutineId,
        statements: &'a [Statement],
    ) -> Body<'a> {
        let entry = state.clone();
        for (&variable, &value) in self.plan.frozen_bound.iter().zip(self.plan.bound(id)) {
            state.store.set(&mut self.terms, variable, value);
        }
        Body { entry, outline: self.sequence(state, statements), end: state.clone() }
    }
}
