//! The conclusion of each kind of unit.

use super::sequence::Target;
use super::{Builder, UnitProof};
use crate::execute::Body;
use crate::{facts::FactId, store::Store};
use hoarstone_format::Premise;
use hoarstone_program::{Action, Claim, RoutineId};
use hoarstone_terms::{Terms, positive};
use rustc_hash::FxHashSet;

impl Builder<'_> {
    pub fn routine(mut self, routine: RoutineId, body: &Body) -> UnitProof {
        let post = self.plan.interface(routine).expect("a contract").post;
        let step = self.body(routine, body, &Target::new(post, body.end.facts));
        self.finish(Some(step), Vec::new())
    }

    /// The entry variables that the claim does not name are bound, with the present values as witnesses.
    pub fn claim(mut self, claim: &Claim, body: &Body) -> UnitProof {
        let [pre, post] = [&claim.requires, &claim.ensures]
            .map(|side| self.terms.all(side.iter().map(|it| it.term)));
        let step = self.sequence(&body.outline, &Target::new(post, body.end.facts));
        let arguments = claim.body.iter().flat_map(|statement| match &statement.action {
            Action::Call(call) => &call.arguments[..],
            _ => &[],
        });
        let named: FxHashSet<_> = self
            .terms
            .free_variables([pre, post].into_iter().chain(arguments.copied()))
            .into_iter()
            .collect();
        let (mut stated, mut hidden, mut witnesses) = (Store::default(), Vec::new(), Vec::new());
        for (variable, value) in body.entry.store.entries() {
            if named.contains(&self.plan.entry(variable)) {
                stated.set(&mut self.terms, variable, value);
            } else {
                hidden.push(self.plan.entry(variable));
                witnesses.push(self.terms.var(variable));
            }
        }
        let closed = self.close_over(&body.entry, &hidden);
        let step = self.exists_introduction(&closed, step);
        let mut glue = self.glue_facts(FactId::ROOT);
        glue.split_all(pre);
        glue.store = stated;
        claim.requires.iter().for_each(|condition| glue.transfer(condition.term));
        glue.witnesses = Some((closed.formula, witnesses));
        let proof = glue.implication(pre, closed.formula);
        let step = self.strengthen(pre, proof, step);
        self.finish(Some(step), Vec::new())
    }

    pub fn terminations(mut self, conditions: &[FactId]) -> UnitProof {
        let conclude = |&fact: &FactId| {
            let premises = [Premise::Connective(Terms::TRUE), Premise::Step(self.fact_proof(fact))];
            self.proof.resolve([positive(self.facts[fact].term)], premises)
        };
        let theorems = conditions.iter().map(conclude).collect();
        self.finish(None, theorems)
    }
}
