//! Simplifying terms within one case.
//!
//! After a loop with a `return`, the result may be `if i < n then i else -1 fi`. Where the guard
//! has ended the loop, that is `-1`, and guesses made from it are those of a loop with no exit.

use hoarstone_format::{Operator::*, Term, TermId};
use hoarstone_terms::{Terms, with_operands};
use rustc_hash::FxHashMap;

/// Some formulas that are taken as true.
pub struct Case {
    simplified: FxHashMap<TermId, TermId>,
}

impl Case {
    pub fn new(terms: &Terms, literals: &[TermId]) -> Case {
        let truth = |&literal: &TermId| match terms[literal] {
            Term::Not(atom) => (atom, Terms::FALSE),
            _ => (literal, Terms::TRUE),
        };
        Case { simplified: literals.iter().map(truth).collect() }
    }

    /// A term that has the same value in this case.
    pub fn simplified(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        if let Some(&known) = self.simplified.get(&term) {
            return known;
        }
        let node = with_operands(&terms[term].clone(), |it| self.simplified(terms, it));
        let simpler = match node {
            Term::Conditional([Terms::TRUE, only, _] | [Terms::FALSE, _, only]) => only,
            Term::Conditional([_, then, otherwise]) if then == otherwise => then,
            Term::Conditional([guard, Terms::TRUE, Terms::FALSE]) => guard,
            Term::Conditional([guard, Terms::FALSE, Terms::TRUE]) => terms.not(guard),
            Term::Not(Terms::TRUE) => Terms::FALSE,
            Term::Not(Terms::FALSE) => Terms::TRUE,
            Term::Binary(And, [Terms::FALSE, _] | [_, Terms::FALSE]) => Terms::FALSE,
            Term::Binary(Or, [Terms::TRUE, _] | [_, Terms::TRUE])
            | Term::Binary(Implies, [Terms::FALSE, _] | [_, Terms::TRUE]) => Terms::TRUE,
            Term::Binary(And | Equal, [Terms::TRUE, other] | [other, Terms::TRUE])
            | Term::Binary(Or, [Terms::FALSE, other] | [other, Terms::FALSE])
            | Term::Binary(Implies, [Terms::TRUE, other]) => other,
            Term::Binary(Equal, [Terms::FALSE, other] | [other, Terms::FALSE])
            | Term::Binary(Implies, [other, Terms::FALSE]) => terms.not(other),
            Term::Binary(Equal, [left, right]) if left == right => Terms::TRUE,
            node => terms.intern(node),
        };
        let simpler = self.simplified.get(&simpler).copied().unwrap_or(simpler);
        self.simplified.insert(term, simpler);
        simpler
    }
}
