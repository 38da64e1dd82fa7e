//! Executing hints. They add facts, and leave the variables as they are.

use super::{Execution, State};
use crate::{Purpose, facts::Justification};
use hoarstone_format::TermId;
use hoarstone_program::{AssertBy, Condition, LemmaId, Role, Span};
use hoarstone_terms::Terms;

impl<'a> Execution<'a> {
    /// The proof is a side branch of the facts, so only the formula stays known.
    pub(super) fn assert_by(&mut self, state: &mut State, hint: &'a AssertBy, site: Span) {
        let (mut inner, changes) = (state.clone(), self.changes.len());
        for &assumed in &hint.assuming {
            let assumed = self.evaluate(&inner, assumed);
            self.assume(&mut inner, assumed);
        }
        self.sequence(&mut inner, &hint.body);
        let goals = self.evaluate_conditions(&inner, &hint.goals);
        self.require(&mut inner, &goals, Purpose::Assertion, site);
        self.changes.truncate(changes);
        let justification = Justification::Scope {
            variables: self.terms.vars(&hint.variables),
            assumptions: hint.assuming.len(),
            end: inner.facts,
        };
        let formula = self.evaluate(state, hint.formula);
        state.facts = self.facts.push(&mut self.terms, state.facts, formula, justification);
    }

    /// Puts the evaluated conditions that are about a typing's variables under that typing.
    fn assume_typing(&mut self, state: &State, typing: TermId, conditions: &mut [Condition]) {
        if typing == Terms::TRUE {
            return;
        }
        let (typing, program) = (self.evaluate(state, typing), self.plan.program);
        let mut typed = self.terms.free_variables([typing]);
        typed.retain(|&it| program.role(program.present(it)) == Some(Role::Declared));
        for condition in conditions {
            if self.terms.free_variables([condition.term]).iter().any(|it| typed.contains(it)) {
                condition.term = self.terms.implies(typing, condition.term);
            }
        }
    }

    pub(super) fn use_lemma(
        &mut self,
        state: &mut State,
        id: LemmaId,
        arguments: &[TermId],
        assuming: TermId,
        site: Span,
    ) {
        let (lemma, arguments) =
            (self.plan.program.lemma(id), self.evaluate_all(state, arguments.iter().copied()));
        let at_arguments =
            |terms: &mut Terms, term| terms.substitute_all(term, &lemma.parameters, &arguments);
        let requires = lemma
            .requires
            .iter()
            .map(|&it| Condition { term: at_arguments(&mut self.terms, it.term), ..it });
        let mut requires: Vec<_> = requires.collect();
        self.assume_typing(state, assuming, &mut requires);
        self.require(state, &requires, Purpose::LemmaPrecondition(id), site);
        let hypothesis = self.hypotheses.get(&id).copied();
        if let Some(measure) = lemma.decreases.as_ref().filter(|_| hypothesis.is_some()) {
            let new: Vec<_> =
                measure.terms.iter().map(|&term| at_arguments(&mut self.terms, term)).collect();
            self.require_decrease(
                state,
                [&new, &self.measure.clone()],
                measure.span,
                Purpose::LemmaDecreases(id),
                site,
            );
        }
        let formula =
            hypothesis.map_or(self.plan.theorems[id.0 as usize], |fact| self.facts[fact].term);
        let instance = self.terms.instantiate(formula, &arguments);
        let justification = Justification::Instance { lemma: id, arguments, hypothesis };
        state.facts = self.facts.push(&mut self.terms, state.facts, instance, justification);
    }
}
