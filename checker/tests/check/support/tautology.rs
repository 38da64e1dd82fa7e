//! Propositional proofs, by splitting on every atom.

use super::*;
use Operator::*;
use std::collections::BTreeMap;

type Values = BTreeMap<TermId, bool>;

impl Builder {
    #[track_caller]
    pub fn tautology(&mut self, clause: &str) -> LogicId {
        let clause = self.clause(clause);
        self.split(clause, &Values::new(), &self.theory_lemmas())
    }

    #[track_caller]
    pub fn implication(&mut self, p: TermId, q: TermId) -> LogicId {
        let clause = vec![Literal::new(p, false), Literal::new(q, true)];
        self.split(clause, &Values::new(), &self.theory_lemmas())
    }

    fn theory_lemmas(&self) -> Vec<LogicId> {
        let is_theory = |&at: &usize| !matches!(self.logic[at].rule, LogicRule::Resolution(_));
        (0..self.logic.len()).filter(is_theory).map(|at| LogicId(at as u32)).collect()
    }

    #[track_caller]
    fn split(&mut self, clause: Vec<Literal>, values: &Values, lemmas: &[LogicId]) -> LogicId {
        let (mut connectives, mut open) = (Vec::new(), Vec::new());
        let mut has = |literal: &Literal, value: bool| {
            self.value(literal.term(), values, &mut connectives, &mut open)
                == Some(literal.is_positive() == value)
        };
        let holds = clause.iter().any(|literal| has(literal, true));
        let mut is_false = |lemma: &&LogicId| {
            self.logic[lemma.index()].clause.iter().all(|literal| has(literal, false))
        };
        let refuted = if holds { None } else { lemmas.iter().find(&mut is_false).copied() };
        let premises = if holds || refuted.is_some() {
            connectives.into_iter().chain(refuted.map(Premise::Step)).collect()
        } else {
            let atom = *open.first().expect("the clause does not follow from the lemmas");
            let case = |value| {
                let mut values = values.clone();
                values.insert(atom, value);
                let clause = [&clause[..], &[Literal::new(atom, !value)]].concat();
                Premise::Step(self.split(clause, &values, lemmas))
            };
            [true, false].map(case).into()
        };
        self.add_logic(LogicRule::Resolution(premises), clause)
    }

    /// Evaluates a formula as far as the values decide it, noting its connectives and open atoms.
    fn value(
        &self,
        term: TermId,
        values: &Values,
        connectives: &mut Vec<Premise>,
        open: &mut Vec<TermId>,
    ) -> Option<bool> {
        let mut value = |term| self.value(term, values, connectives, open);
        let or = |a: Option<bool>, b| {
            if a == Some(true) || b == Some(true) { Some(true) } else { a.and(b) }
        };
        let not = |a: Option<bool>| a.map(|a| !a);
        let result = match self.terms[term.index()] {
            Term::Not(a) => return not(value(a)),
            Term::Boolean(constant) => Some(constant),
            Term::Binary(Or, [a, b]) => or(value(a), value(b)),
            Term::Binary(Implies, [a, b]) => or(not(value(a)), value(b)),
            Term::Binary(And, [a, b]) => not(or(not(value(a)), not(value(b)))),
            _ => {
                open.extend(Some(term).filter(|atom| !values.contains_key(atom)));
                return values.get(&term).copied();
            }
        };
        connectives.push(Premise::Connective(term));
        result
    }
}
