//! Executing a conditional: the values of the two branches merge, and their facts stay guarded.

use super::{Cause, Execution, NodeKind, State};
use crate::Purpose;
use crate::facts::{FactId, Justification};
use hoarstone_format::TermId;
use hoarstone_program::Statement;
use hoarstone_terms::Terms;

impl<'a> Execution<'a> {
    pub(super) fn conditional(
        &mut self,
        state: &mut State,
        guard: TermId,
        bodies: [&'a [Statement]; 2],
    ) -> NodeKind<'a> {
        let (base, value) = (state.clone(), self.evaluate(state, guard));
        let conditions = [value, self.terms.not(value)];
        let [(then, then_end), (otherwise, else_end)] = [0, 1].map(|side| {
            let mut end = base.clone();
            self.assume(&mut end, conditions[side]);
            (self.sequence(&mut end, bodies[side]), end)
        });
        *state = self.join(
            base,
            value,
            [(then.start.facts, &then_end), (otherwise.start.facts, &else_end)],
        );
        NodeKind::Conditional {
            guard,
            value,
            branches: Box::new([(then, then_end.facts), (otherwise, else_end.facts)]),
        }
    }

    /// The state after a choice by `value`. Each branch comes with the last fact of its guard.
    pub(super) fn join(
        &mut self,
        base: State,
        value: TermId,
        branches: [(FactId, &State); 2],
    ) -> State {
        let (mut state, [(_, then_end), (_, else_end)]) = (base.clone(), branches);
        for (condition, (start, end)) in [value, self.terms.not(value)].into_iter().zip(branches) {
            let lasting =
                self.facts.between(start, end.facts).into_iter().map(|fact| &self.facts[fact]);
            let lasting = lasting.filter(|fact| match &fact.justification {
                Justification::Obligation { obligation, .. } => {
                    matches!(
                        obligation.purpose,
                        Purpose::Assertion
                            | Purpose::LemmaPrecondition(_)
                            | Purpose::LemmaDecreases(_)
                    )
                }
                _ => true,
            });
            let found = self.terms.all(lasting.map(|fact| fact.term));
            if found != Terms::TRUE {
                let (term, justification) = (
                    self.terms.implies(condition, found),
                    Justification::Branch { base: base.facts, end: end.facts },
                );
                state.facts = self.facts.push(&mut self.terms, state.facts, term, justification);
            }
        }
        for (variable, _) in
            [then_end, else_end].map(|end| end.store.entries_beyond(&base.store)).concat()
        {
            if let Some((a, b)) = then_end.store.get(variable).zip(else_end.store.get(variable)) {
                let merged = if a == b { a } else { self.terms.conditional(value, a, b) };
                state.store.set(&mut self.terms, variable, merged);
            }
        }
        self.note_change(Cause::Conditional, base.store, &state);
        state
    }
}
