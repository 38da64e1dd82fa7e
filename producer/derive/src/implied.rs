//! What follows from a formula with no case split.
//!
//! After `if c then broke := true fi`, the flag has the value `if c then true else false fi`. That
//! this is false tells the prover, the search and a reader less than `not c` does.

use hoarstone_format::{Operator, Premise, Term, TermId};
use hoarstone_terms::Terms;
use rustc_hash::FxHashSet;

pub struct Implied {
    pub literals: Vec<TermId>,
    /// These make the literals true once the formula is.
    pub premises: Vec<Premise>,
    /// Each part of the formula that is settled, with its truth.
    settled: FxHashSet<(TermId, bool)>,
}

impl Implied {
    /// If the value is a conditional whose guard is settled: the guard, its truth, and that branch.
    pub fn branch(&self, terms: &Terms, value: TermId) -> Option<(TermId, bool, TermId)> {
        let Term::Conditional([guard, then, otherwise]) = terms[value] else { return None };
        let (mut atom, mut is_denied) = (guard, false);
        while let Term::Not(inner) = terms[atom] {
            (atom, is_denied) = (inner, !is_denied);
        }
        let holds = [true, false]
            .into_iter()
            .find(|&it| self.settled.contains(&(atom, it != is_denied)))?;
        Some((guard, holds, if holds { then } else { otherwise }))
    }

    /// The value without its outer conditionals, as far as their guards are settled.
    pub fn chosen(&self, terms: &Terms, mut value: TermId) -> TermId {
        while let Some((_, _, branch)) = self.branch(terms, value) {
            value = branch;
        }
        value
    }
}

pub fn implied(terms: &mut Terms, formula: TermId) -> Implied {
    let mut premises = [Terms::TRUE, Terms::FALSE].map(Premise::Connective).to_vec();
    let (mut literals, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending = vec![(formula, true)];
    while let Some((term, truth)) = pending.pop() {
        let excluded = if truth { Terms::FALSE } else { Terms::TRUE };
        let forced = match terms[term] {
            _ if !seen.insert((term, truth)) => continue,
            Term::Boolean(_) => continue,
            Term::Not(inner) => {
                pending.push((inner, !truth));
                continue;
            }
            Term::Binary(Operator::And, [a, b]) if truth => [(a, true), (b, true)],
            Term::Binary(Operator::Or, [a, b]) if !truth => [(a, false), (b, false)],
            Term::Conditional([guard, a, b]) if a == excluded => [(guard, false), (b, truth)],
            Term::Conditional([guard, a, b]) if b == excluded => [(guard, true), (a, truth)],
            _ => {
                literals.push(if truth { term } else { terms.not(term) });
                continue;
            }
        };
        // The first pass may settle only the guard.
        premises.extend([Premise::Connective(term); 2]);
        pending.extend(forced.into_iter().rev());
    }
    Implied { literals, premises, settled: seen }
}
