//! Checking contracts and hints during a run.
//!
//! A run stops at the first condition that is false, such as an invariant after some round. A condition
//! that the evaluator cannot decide is noted, and the run goes on.

use crate::{
    Check, Checkpoint, Checks, Ending, Precondition, Value,
    evaluate::{evaluate_spending, holds},
    machine::{Flow, Machine},
};
use dashu_int::IBig;
use hoarstone_format::{Correctness, TermId, VariableId};
use hoarstone_program::{Claim, Condition, LemmaId, Measure, Source, Span};
use hoarstone_terms::Terms;

/// A call in progress.
pub(crate) struct Activation {
    pub rank: u32,
    pub measured: Option<Measured>,
}

/// A measure's value at one moment.
pub(crate) struct Measured {
    span: Span,
    components: Vec<IBig>,
}

impl Machine<'_> {
    pub fn precondition(&self, claim: &Claim) -> Precondition {
        let mut undecided = Vec::new();
        for &condition in &claim.requires {
            match holds(&self.program.terms, &self.state, condition.term, self.options.fuel) {
                Some(true) => {}
                Some(false) => return Precondition::Violated(condition),
                None => undecided.push(condition),
            }
        }
        if undecided.is_empty() { Precondition::Holds } else { Precondition::Unknown(undecided) }
    }

    fn is_wanted(&self, level: Checks, condition: Condition, kind: Check, at: Span) -> bool {
        let here = Checkpoint { span: condition.span, source: condition.source, kind, at };
        level <= self.options.checks && self.options.only.is_none_or(|only| only == here)
    }

    /// Hints share one budget, so that checking them in every round does not multiply the limits.
    pub fn hint_value(&mut self, term: TermId) -> Option<Value> {
        let granted = self.options.fuel.min(self.hint_fuel);
        let mut left = granted;
        let value = evaluate_spending(&self.program.terms, &self.state, term, &mut left).ok();
        self.hint_fuel -= granted - left;
        value
    }

    pub fn hint_truth(&mut self, formula: TermId) -> Option<bool> {
        self.hint_value(formula)?.as_bool()
    }

    #[inline(never)]
    pub fn check(&mut self, conditions: &[Condition], kind: Check, at: Span) -> Flow {
        for &condition in conditions {
            let level = match (condition.source, kind) {
                (Source::Model, _) => Checks::Model,
                (_, Check::ClaimEnsures) => Checks::Claim,
                _ => Checks::Contracts,
            };
            if !self.is_wanted(level, condition, kind, at) {
                continue;
            }
            let truth = if kind == Check::ClaimEnsures {
                holds(&self.program.terms, &self.state, condition.term, self.options.fuel)
            } else {
                self.hint_truth(condition.term)
            };
            match truth {
                Some(false) => return Err(Ending::Violated { condition, kind, at }),
                None if !self.undecided.contains(&condition) => self.undecided.push(condition),
                _ => {}
            }
        }
        Ok(())
    }

    /// Binds givens, or a lemma's parameters, all at once.
    pub fn bind_logical(&mut self, variables: &[VariableId], instances: &[TermId]) {
        let values: Vec<_> = instances.iter().map(|&instance| self.hint_value(instance)).collect();
        for (&variable, value) in variables.iter().zip(values) {
            self.bind(variable, value.into());
        }
    }

    pub fn check_use(&mut self, lemma: LemmaId, arguments: &[TermId], at: Span) -> Flow {
        let lemma = self.program.lemma(lemma);
        if !lemma
            .requires
            .iter()
            .any(|&it| self.is_wanted(Checks::Contracts, it, Check::LemmaRequires, at))
        {
            return Ok(());
        }
        self.scoped(|machine| {
            machine.bind_logical(&lemma.parameters, arguments);
            machine.check(&lemma.requires, Check::LemmaRequires, at)
        })
    }

    /// The present value of a measure, if measures are checked and it can be evaluated.
    pub fn measure(&mut self, measure: &Option<Measure>) -> Option<Measured> {
        let Measure { terms, span } = measure.as_ref()?;
        let total = self.program.system.correctness == Correctness::Total;
        if !total || self.options.checks < Checks::Contracts {
            return None;
        }
        let components = terms.iter().map(|&term| self.hint_value(term)?.as_int().cloned());
        Some(Measured { span: *span, components: components.collect::<Option<_>>()? })
    }

    pub fn check_descent(
        &mut self,
        before: &Option<Measured>,
        after: &Option<Measured>,
        kind: Check,
        at: Span,
    ) -> Flow {
        let (Some(before), Some(after)) = (before, after) else { return Ok(()) };
        let difference = before.components.iter().zip(&after.components).find(|(a, b)| a != b);
        let falls = difference.is_some_and(|(old, new)| new < old && *old >= IBig::ZERO);
        let condition = Condition { term: Terms::FALSE, span: after.span, source: Source::Written };
        if falls || !self.is_wanted(Checks::Contracts, condition, kind, at) {
            return Ok(());
        }
        self.measures = Some([before, after].map(|it| it.components.clone()));
        Err(Ending::Violated { condition, kind, at })
    }
}
