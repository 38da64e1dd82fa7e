//! What an execution records for the search: its loops, each with a hole for an invariant, and
//! its recursive calls that lack a measure.

use super::{Execution, State, exits::Fork};
use crate::facts::FactId;
use hoarstone_format::{Kind, Sort, TermId, VariableId};
use hoarstone_program::{Loop, RoutineId};
use hoarstone_search::{Case, Point, Values, Visit};

#[derive(Default)]
pub struct Probe<'a> {
    pub visits: Vec<Visit<'a>>,
    pub calls: Vec<(RoutineId, Point)>,
}

impl<'a> Execution<'a> {
    /// The formulas of a fact and of those before it.
    pub fn known(&self, last: FactId) -> Vec<TermId> {
        let facts = self.facts.between(FactId::ROOT, last);
        facts.into_iter().map(|fact| self.facts[fact].term).collect()
    }

    fn values(&self, state: &State) -> Values {
        self.fixed_values.clone().into_iter().chain(state.store.entries()).collect()
    }

    /// When probing, assumes a new Boolean variable.
    pub(super) fn leave_hole(&mut self, head: &mut State) -> Option<TermId> {
        self.probe.as_ref()?;
        let hole = self.terms.declare("hole", Sort::BOOL, Kind::Global);
        let hole = self.terms.var(hole);
        self.assume(head, hole);
        Some(hole)
    }

    pub(super) fn record_visit(
        &mut self,
        repeated: &'a Loop,
        hole: Option<TermId>,
        changed: &[VariableId],
        [entry, head, end]: [&State; 3],
        fork: Option<&Fork>,
    ) {
        let Some(hole) = hole else { return };
        let [entry, mut end] =
            [entry, end].map(|it| Point { facts: self.known(it.facts), values: self.values(it) });
        let (head, changed) = (self.values(head), changed.to_vec());
        let guard = self.sides_of_guard(repeated).map_or(repeated.guard, |[_, rest]| rest);
        if let Some(fork) = fork {
            let mut case = Case::new(&self.terms, &fork.if_going_on);
            for variable in &changed {
                end.values
                    .insert(*variable, case.simplified(&mut self.terms, end.values[variable]));
            }
        }
        let exit = fork.map(|fork| fork.if_left.clone());
        let visit = Visit { repeated, guard, hole, changed, entry, head, end, exit };
        self.probe.get_or_insert_default().visits.push(visit);
    }

    /// `values` are those of the contract's entry variables and givens.
    pub(super) fn record_call(
        &mut self,
        state: &State,
        callee: RoutineId,
        values: &[(VariableId, TermId)],
    ) {
        if self.probe.is_some() {
            let now = |variable| self.plan.program.present(variable);
            let values = values.iter().map(|&(variable, value)| (now(variable), value)).collect();
            let call = Point { facts: self.known(state.facts), values };
            self.probe.get_or_insert_default().calls.push((callee, call));
        }
    }
}
