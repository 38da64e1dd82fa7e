//! Builds the translated derivation. Its steps go into a new table, while the terms and logic steps
//! that they need are appended to the certificate's own tables.
//!
//! Throughout this crate, the *guard* of a call `s.m(t̄)` is the formula `s ≠ null`.

use hoarstone_format::*;
pub use hoarstone_terms::{negative, positive};
use rustc_hash::FxHashMap;

pub struct Builder<'a> {
    terms: &'a mut Vec<Term>,
    logic: &'a mut Vec<LogicStep>,
    /// Only the terms that were added, or offered to `reuse`: the checker allows duplicates, and indexing the
    /// whole table would cost more than the translation.
    known: FxHashMap<Term, TermId>,
    /// The one `s ≠ null` that is used for each receiver `s`.
    guards: FxHashMap<TermId, TermId>,
    pub steps: Vec<Step>,
}

impl<'a> Builder<'a> {
    pub fn new(terms: &'a mut Vec<Term>, logic: &'a mut Vec<LogicStep>) -> Builder<'a> {
        let (known, guards) = Default::default();
        Builder { terms, logic, known, guards, steps: Vec::new() }
    }

    pub fn node(&self, term: TermId) -> &Term {
        &self.terms[term.index()]
    }

    pub fn term(&mut self, term: Term) -> TermId {
        *self.known.entry(term).or_insert_with_key(|term| {
            self.terms.push(term.clone());
            TermId(self.terms.len() as u32 - 1)
        })
    }

    /// Makes `term` return this existing term, where it would otherwise add a copy.
    pub fn reuse(&mut self, term: TermId) {
        self.known.entry(self.node(term).clone()).or_insert(term);
    }

    pub fn and(&mut self, left: TermId, right: TermId) -> TermId {
        self.term(Term::Binary(Operator::And, [left, right]))
    }

    /// The `B` of `p ∧ B`.
    pub fn last_conjunct(&self, conjunction: TermId) -> TermId {
        self.node(conjunction).operands().last().copied().unwrap_or(conjunction)
    }

    /// `receiver ≠ null`.
    pub fn guard(&mut self, receiver: TermId) -> TermId {
        if let Some(&guard) = self.guards.get(&receiver) {
            return guard;
        }
        let null = self.term(Term::Null);
        let is_null = self.term(Term::Binary(Operator::Equal, [receiver, null]));
        let guard = self.term(Term::Not(is_null));
        self.guards.insert(receiver, guard);
        guard
    }

    /// Lets an existing `s ≠ null` serve as the guard of `s`.
    pub fn reuse_guard(&mut self, guard: TermId) {
        if let Some(receiver) = self.non_null(guard) {
            self.guards.entry(receiver).or_insert(guard);
        }
    }

    /// The `s` of `s ≠ null`.
    pub fn non_null(&self, guard: TermId) -> Option<TermId> {
        let &Term::Not(equation) = self.node(guard) else { return None };
        let &Term::Binary(Operator::Equal, [object, null]) = self.node(equation) else {
            return None;
        };
        (*self.node(null) == Term::Null).then_some(object)
    }

    pub fn logic(&mut self, clause: impl Into<Vec<Literal>>, rule: LogicRule) -> LogicId {
        self.logic.push(LogicStep { clause: clause.into(), rule });
        LogicId(self.logic.len() as u32 - 1)
    }

    /// `from → to`, by unit propagation over the premises.
    pub fn implication(
        &mut self,
        from: TermId,
        to: TermId,
        premises: impl IntoIterator<Item = Premise>,
    ) -> LogicId {
        let premises = premises.into_iter().collect();
        self.logic([negative(from), positive(to)], LogicRule::Resolution(premises))
    }

    /// `from → to` for two copies of one formula; nothing is needed if they have one index.
    pub fn same_formula(&mut self, from: TermId, to: TermId) -> Option<Premise> {
        (from != to).then(|| {
            let rule = LogicRule::Equality(vec![[from, to]]);
            Premise::Step(self.logic([negative(from), positive(to)], rule))
        })
    }

    pub fn conclusion(&self, step: StepId) -> Formula {
        self.steps[step.index()].conclusion
    }

    pub fn step(&mut self, conclusion: Formula, rule: Rule) -> StepId {
        self.steps.push(Step { conclusion, rule });
        StepId(self.steps.len() as u32 - 1)
    }

    /// The step's formula with the precondition `pre`, which implies its own by these premises.
    pub fn strengthen(
        &mut self,
        step: StepId,
        pre: TermId,
        premises: impl IntoIterator<Item = Premise>,
    ) -> StepId {
        let formula = self.conclusion(step);
        if formula.pre == pre {
            return step;
        }
        let proof = self.implication(pre, formula.pre, premises);
        self.step(Formula { pre, ..formula }, Rule::Consequence(Some(proof), step, None))
    }
}
