//! A growing table of logic steps.
//!
//! Each step concludes a clause, which is a disjunction of literals: `p → q` is
//! `[negative(p), positive(q)]`. Nothing is checked here; that is the checker's work.

use crate::Terms;
use hoarstone_format::*;

pub fn positive(formula: TermId) -> Literal {
    Literal::new(formula, true)
}

pub fn negative(formula: TermId) -> Literal {
    Literal::new(formula, false)
}

/// Logic steps, numbered from `first`. Lower numbers stand for steps that are proved elsewhere.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    pub first: u32,
    pub steps: Vec<LogicStep>,
}

impl Proof {
    pub fn push(&mut self, clause: impl Into<Vec<Literal>>, rule: LogicRule) -> LogicId {
        self.steps.push(LogicStep { clause: clause.into(), rule });
        LogicId(self.first + self.steps.len() as u32 - 1)
    }

    pub fn resolve(
        &mut self,
        clause: impl Into<Vec<Literal>>,
        premises: impl Into<Vec<Premise>>,
    ) -> LogicId {
        self.push(clause, LogicRule::Resolution(premises.into()))
    }

    pub fn schema(&mut self, clause: impl Into<Vec<Literal>>, schema: Schema) -> LogicId {
        self.push(clause, LogicRule::Schema(schema))
    }

    /// The instance of a quantified formula, with `forall → instance` or `instance → exists`.
    pub fn instantiate(
        &mut self,
        terms: &mut Terms,
        formula: TermId,
        values: &[TermId],
    ) -> (TermId, LogicId) {
        let instance = terms.instantiate(formula, values);
        let exists = matches!(terms[formula], Term::Quantified(Quantifier::Exists, ..));
        let clause = [Literal::new(formula, exists), Literal::new(instance, !exists)];
        (instance, self.push(clause, LogicRule::Instantiation(values.to_vec())))
    }

    /// From `premise`, whose first literal is an instance of `bound` at these variables, the same
    /// clause with `bound` in its place.
    pub fn generalise(
        &mut self,
        premise: LogicId,
        bound: Literal,
        variables: &[TermId],
    ) -> LogicId {
        if variables.is_empty() {
            return premise;
        }
        let mut clause = self.steps[(premise.0 - self.first) as usize].clause.clone();
        clause[0] = bound;
        self.push(clause, LogicRule::Generalisation(premise, variables.into()))
    }
}
