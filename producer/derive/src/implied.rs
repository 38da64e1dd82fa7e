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
    Implied { literals, premises }
}
