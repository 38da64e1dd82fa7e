//! Executing a loop: what it changes is frozen anew, and everything else stays known.

use super::{Cause, Execution, NodeKind, Repetition, State};
use crate::{Failure, Freeze, Purpose, footprint};
use hoarstone_format::{Correctness, Kind, Sort, VariableId};
use hoarstone_program::{Loop, nested};
use hoarstone_terms::Terms;

impl<'a> Execution<'a> {
    pub(super) fn repeat(
        &mut self,
        state: &mut State,
        repeated: &'a Loop,
        before: &mut State,
        first_frozen: &mut VariableId,
    ) -> NodeKind<'a> {
        let (id, site, hints) = (repeated.id, repeated.head, self.hints);
        let invariants =
            || repeated.invariants.iter().chain(hints.invariants.get(&id).into_iter().flatten());
        for &(variable, snapshot) in &repeated.snapshots {
            let variable = self.terms.var(variable);
            let value = self.evaluate(state, variable);
            self.fixed_values.insert(snapshot, value);
        }
        self.lower_flags(state, repeated, before);
        let on_entry = self.evaluate_conditions(state, invariants());
        self.require(before, &on_entry, Purpose::InvariantOnEntry(id), site);

        let is_total = self.plan.correctness() == Correctness::Total;
        let measure = repeated.decreases.as_ref().or(hints.measures.get(&id)).filter(|_| is_total);
        if is_total && measure.is_none() {
            self.failures.push(Failure::NoMeasure(Freeze::Loop(id), site));
        }
        let sides = self.sides_of_guard(repeated);
        let leading = sides.filter(|_| measure.is_some()).map(|[running, _]| {
            let one = self.terms.int(1);
            self.terms.conditional(running, one, Terms::ZERO)
        });
        let written = measure.map_or(&[][..], |measure| &measure.terms);
        let components = [leading.as_slice(), written].concat();
        let name = |index: usize| format!("bound_{}_{}", id.0 + 1, index + 1);
        let frozen: Vec<_> = (0..components.len())
            .map(|i| self.terms.declare(name(i), Sort::INT, Kind::Local))
            .collect();
        *first_frozen = self.next_variable();

        let base = state.facts;
        let mut changed = footprint::changed(self.plan.program, nested(&repeated.body));
        changed.retain(|&variable| state.store.get(variable).is_some());
        let kept = self.take_kept(state, repeated, &mut changed);
        changed.iter().for_each(|&variable| self.freeze(state, variable, Freeze::Loop(id), site));
        let at_head = self.evaluate_conditions(state, invariants());
        self.assume_conditions(state, &at_head, true);
        self.note_change(Cause::Loop, before.store.clone(), state);
        let hole = self.leave_hole(state);
        let condition = sides.map_or(repeated.guard, |[_, condition]| condition);
        let (head, guard) = (state.clone(), self.evaluate(state, condition));

        let mut end = head.clone();
        self.assume(&mut end, guard);
        let old = self.evaluate_all(&end, components.iter().copied());
        frozen
            .iter()
            .zip(&old)
            .for_each(|(&variable, &value)| end.store.set(&mut self.terms, variable, value));
        let body = self.sequence(&mut end, &repeated.body);
        let fork = sides
            .map(|[running, _]| self.fork(&mut end, repeated, running, (&changed, kept), &frozen));
        let after_round = self.evaluate_conditions(&end, invariants());
        self.require(&mut end, &after_round, Purpose::InvariantKept(id), site);
        self.record_visit(repeated, hole, &changed, [before, &head, &end], fork.as_ref());
        let bound = measure.map(|measure| {
            let new = self.evaluate_all(&end, written.iter().copied());
            self.require_decrease(
                &mut end,
                [&new, &old[usize::from(leading.is_some())..]],
                measure.span,
                Purpose::LoopDecreases(id),
                site,
            );
            let fixed_values = &self.fixed_values;
            let bound = components
                .iter()
                .map(|&term| self.terms.substitute(term, |x| fixed_values.get(&x).copied()))
                .collect();
            [self.terms.vars(&frozen), bound]
        });

        let done = self.terms.not(guard);
        self.assume(state, done);
        let exits = fork.map(|fork| self.leave(state, fork, &head, guard, body.start.facts));
        NodeKind::Loop(Box::new(Repetition {
            guard: repeated.guard,
            base,
            head,
            changed,
            bound,
            body,
            end,
            exits,
        }))
    }
}
