//! Executing a routine's body, or a claim, from its precondition to its postcondition.

use super::{Body, Execution, State};
use crate::{Failure, Freeze, Purpose, facts::FactId, footprint, plan::entry_store};
use hoarstone_format::Correctness;
use hoarstone_program::{Claim, RoutineId};

impl<'a> Execution<'a> {
    pub fn routine(&mut self, id: RoutineId) -> Body<'a> {
        let routine = self.plan.program.routine(id);
        let (contract, interface) =
            routine.contract.as_ref().zip(self.plan.interface(id)).expect("a contract");
        if self.plan.correctness() == Correctness::Total
            && routine.recursive
            && routine.decreases.is_none()
        {
            self.failures.push(Failure::NoMeasure(Freeze::Call(id), routine.span));
        }
        let mut state = State { facts: FactId::ROOT, store: interface.store.clone() };
        let requires = self.evaluate_conditions(&state, &contract.requires);
        self.assume_conditions(&mut state, &requires, false);
        let body = self.body(&mut state, id, &routine.body);
        let ensures = self.evaluate_conditions(&state, &contract.ensures);
        self.require(&mut state, &ensures, Purpose::Postcondition, routine.span);
        Body { end: state, ..body }
    }

    pub fn claim(&mut self, claim: &'a Claim) -> Body<'a> {
        let tracked = footprint::tracked_by_claim(self.plan.program, claim);
        let store = entry_store(self.plan.program, &mut self.terms, &tracked);
        let mut state = State { facts: FactId::ROOT, store };
        let requires = self.evaluate_conditions(&state, &claim.requires);
        self.assume_conditions(&mut state, &requires, false);
        if claim.routine.is_some() {
            // The routine's own unit looks at the same precondition.
            self.vacuity_tests.clear();
        }
        let (entry, outline) = (state.clone(), self.sequence(&mut state, &claim.body));
        let ensures = self.evaluate_conditions(&state, &claim.ensures);
        self.require(&mut state, &ensures, Purpose::Postcondition, claim.span);
        Body { entry, outline, end: state }
    }
}
