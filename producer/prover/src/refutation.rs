//! A proof that has been found, by rewriting, by the search or by both, and is yet to be written.

use crate::Problem;
use crate::engine::Engine;
use crate::rewrite::{Laws, Recall, RuleUsed, Simplified, StepId, Steps, Writer};
use hoarstone_format::{LogicId, Premise, TermId};
use hoarstone_terms::{Proof, Terms, negative, positive};

/// Shows the hypotheses and the negated goal to be contradictory.
pub struct Refutation<'a>(pub(crate) Method<'a>);

pub(crate) enum Method<'a> {
    Rewriting { terms: &'a mut Terms, goal: TermId, steps: Steps, laws: Laws, chain: Vec<StepId> },
    Search(Box<Engine<'a>>, Option<Simplification>),
}

/// How rewriting got from the stated problem to the one that the search has solved.
pub(crate) struct Simplification {
    goal: TermId,
    /// How many were stated. The search had the equalities after them.
    hypotheses: usize,
    steps: Steps,
    laws: Laws,
    simplified: Simplified,
}

impl<'a> Refutation<'a> {
    /// Turns the search's refutation of a simplified problem into one of the stated problem.
    pub(crate) fn of_original(
        mut self,
        problem: &Problem,
        steps: Steps,
        laws: Laws,
        simplified: Simplified,
    ) -> Refutation<'a> {
        if let Method::Search(_, simplification) = &mut self.0 {
            let (goal, hypotheses) = (problem.goal, problem.hypotheses.len());
            *simplification = Some(Simplification { goal, hypotheses, steps, laws, simplified });
        }
        self
    }

    /// If rewriting alone found the proof, the rule of each of its steps.
    pub fn rules_used(&self) -> Option<Vec<RuleUsed>> {
        match &self.0 {
            Method::Rewriting { steps, chain, .. } => Some(steps.rules_used(chain.clone())),
            Method::Search(..) => None,
        }
    }

    /// Writes steps that end in `context → goal`.
    ///
    /// `recall` gives premises that propagate from `context` to the hypotheses at these indices.
    pub fn write(
        self,
        proof: &mut Proof,
        context: TermId,
        mut recall: impl FnMut(&mut Proof, &[usize]) -> Vec<Premise>,
    ) -> LogicId {
        match self.0 {
            Method::Rewriting { terms, goal, steps, laws, chain } => {
                let clause = [negative(context), positive(goal)];
                Writer::new(&steps, &laws).conclude(terms, proof, &clause, &chain, &mut recall)
            }
            Method::Search(mut engine, None) => engine.write(proof, context, &mut recall),
            Method::Search(mut engine, Some(it)) => {
                it.write(&mut engine, proof, context, &mut recall)
            }
        }
    }
}

impl Simplification {
    fn write(
        &self,
        engine: &mut Engine,
        proof: &mut Proof,
        context: TermId,
        recall: Recall,
    ) -> LogicId {
        let frame = [negative(context), positive(self.goal)];
        let mut writer = Writer::new(&self.steps, &self.laws);
        let mut conclude = |literal, chain: &[StepId]| {
            let clause = [frame[0], frame[1], literal];
            Premise::Step(writer.conclude(engine.terms, proof, &clause, chain, recall))
        };
        let Simplified { goal, equalities } = &self.simplified;
        let is_false = conclude(negative(goal.0), &goal.1);
        let equalities: Vec<_> =
            equalities.iter().map(|it| conclude(positive(it.0), &it.1)).collect();
        // The equalities may rest on the negated goal, so the search's context holds that too.
        let denied = engine.terms.not(self.goal);
        let wider = engine.terms.and(context, denied);
        let found = engine.write(proof, wider, &mut |proof, used| {
            let (stated, added): (Vec<_>, Vec<_>) =
                used.iter().partition(|&&at| at < self.hypotheses);
            let mut premises = vec![Premise::Connective(wider)];
            premises.extend(recall(proof, &stated));
            premises.extend(added.into_iter().map(|at| equalities[at - self.hypotheses]));
            premises
        });
        proof.resolve(frame, [Premise::Connective(wider), is_false, Premise::Step(found)])
    }
}
