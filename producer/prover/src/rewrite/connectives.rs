//! The rules for `and`, `or`, `==>`, `<==>` and conditional formulas, read off the clauses by which
//! the checker defines them; and the truth of a formula, from that of its parts.

use super::Halt;
use super::adding::is_atom;
use super::facts::peeled;
use super::graph::truth_value;
use super::polynomials::is_arithmetic;
use super::saturation::{Distance, Saturation, Task};
use super::steps::{Source, StepId};
use hoarstone_format::{Literal, Operator::*, Sort, Term, TermId};
use hoarstone_terms::{Terms, positive};
use smallvec::SmallVec;

pub fn is_connective(terms: &Terms, formula: TermId) -> bool {
    match terms[formula] {
        Term::Binary(Equal, [side, _]) => terms.sort(side) == Sort::BOOL,
        Term::Binary(And | Or | Implies, _) | Term::Conditional(_) => true,
        _ => false,
    }
}

/// What the literal says of its connective's operands: clauses of two literals, which may be the same.
fn consequences(terms: &Terms, literal: Literal) -> SmallVec<[[Literal; 2]; 2]> {
    let operand = |at: usize| positive(terms[literal.term()].operands()[at]);
    let (a, b) = (operand(0), operand(1));
    let clauses: &[_] = match (&terms[literal.term()], literal.is_positive()) {
        (Term::Binary(And, _), true) => &[[a, a], [b, b]],
        (Term::Binary(And, _), false) => &[[!a, !b]],
        (Term::Binary(Or, _), true) => &[[a, b]],
        (Term::Binary(Or, _), false) => &[[!a, !a], [!b, !b]],
        (Term::Binary(Implies, _), true) => &[[!a, b]],
        (Term::Binary(Implies, _), false) => &[[a, a], [!b, !b]],
        (Term::Binary(..), true) => &[[!a, b], [a, !b]],
        (Term::Binary(..), false) => &[[a, b], [!a, !b]],
        (_, true) => &[[!a, b], [a, operand(2)]],
        (_, false) => &[[!a, !b], [a, !operand(2)]],
    };
    SmallVec::from_slice(clauses)
}

impl Saturation<'_> {
    /// Learns what a connective's known truth says of its operands.
    pub fn take_apart(&mut self, fact: Literal, distance: Distance) -> Result<(), Halt> {
        for [first, second] in consequences(self.terms, fact) {
            let step = self.steps.push(&[!fact, first, second], Source::Connective(fact.term()));
            match first == second {
                true => self.learn(first, step, distance)?,
                false => self.state.tasks.push(Task::Either([first, second], step, distance)),
            }
        }
        Ok(())
    }

    /// Learns one of two literals once the other is false; gives whether either is settled.
    pub fn choose(
        &mut self,
        [first, second]: [Literal; 2],
        step: StepId,
        distance: Distance,
    ) -> Result<bool, Halt> {
        if let Some(holds) = self.truth(first, Some(distance))? {
            return if holds {
                Ok(true)
            } else {
                self.learn(second, step, distance).map(|()| true)
            };
        }
        // What stands under a guard adds no terms, which could trigger rules, until the guard holds.
        let connective = &self.terms[self.steps[step].clause[0].term()];
        let is_guarded = matches!(connective, Term::Binary(Implies, _) | Term::Conditional(_));
        match self.truth(second, (!is_guarded).then_some(distance))? {
            Some(true) => {}
            Some(false) => self.learn(first, step, distance)?,
            None => {
                self.state.open_guards.push((distance, first));
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Decides a literal from what is known, and records the answer. Its terms are added at this
    /// distance; without one, the literal stays open if it needs new terms.
    pub fn truth(&mut self, literal: Literal, at: Option<Distance>) -> Result<Option<bool>, Halt> {
        if let Some(holds) = self.known(literal) {
            return Ok(Some(holds));
        }
        self.budget.spend(1)?;
        let formula = peeled(self.terms, literal).term();
        match self.terms[formula] {
            _ if is_connective(self.terms, formula) => self.evaluate_connective(formula, at)?,
            Term::Binary(relation @ (Equal | Less | AtMost), [left, right]) => {
                let has_sides = self.has(left, at)? && self.has(right, at)?;
                if has_sides {
                    self.compare(formula, relation)?;
                }
            }
            _ if is_atom(&self.terms[formula]) => {
                if self.has(formula, at)?
                    && let Some(holds) = self.state.graph.truth(formula)
                {
                    let source = Source::SameClass([formula, truth_value(holds)]);
                    self.record(&[Literal::new(formula, holds)], source)?;
                }
            }
            _ => {}
        }
        Ok(self.known(literal))
    }

    /// Whether the graph has what it takes to compare the term, after adding it if that is allowed.
    fn has(&mut self, term: TermId, at: Option<Distance>) -> Result<bool, Halt> {
        let shape = &self.terms[term];
        Ok(match at {
            // Forms are compared whether or not their terms are in the graph.
            None => {
                is_arithmetic(shape)
                    || shape.operands().is_empty()
                    || self.state.graph.id(term).is_some()
            }
            Some(distance) if is_arithmetic(shape) => {
                self.add_factors(term, distance).map(|()| true)?
            }
            Some(distance) => self.add(term, distance).map(|_| true)?,
        })
    }

    fn evaluate_connective(&mut self, formula: TermId, at: Option<Distance>) -> Result<(), Halt> {
        let [first, second] = self.sides(formula);
        let value = self.truth(positive(first), at)?;
        let next = match (&self.terms[formula], value) {
            (Term::Binary(And | Implies, _), Some(false)) | (Term::Binary(Or, _), Some(true)) => {
                None
            }
            (Term::Conditional(_), None) => None,
            (&Term::Conditional([_, _, otherwise]), Some(false)) => Some(otherwise),
            _ => Some(second),
        };
        if let Some(next) = next {
            self.truth(positive(next), at)?;
        }
        for assumed in [true, false].map(|holds| Literal::new(formula, holds)) {
            for clause @ [first, second] in consequences(self.terms, assumed) {
                if clause.iter().all(|&literal| self.known(literal) == Some(false)) {
                    return self.record(&[first, second, !assumed], Source::Connective(formula));
                }
            }
        }
        if matches!(self.terms[formula], Term::Binary(Equal, _))
            && self.state.graph.are_equal(first, second)
        {
            self.record(&[positive(formula)], Source::SameClass([first, second]))?;
        }
        Ok(())
    }

    /// Passes the truth of a compound operand to its class, or back; gives whether it is known.
    pub fn join_with_truth(&mut self, formula: TermId) -> Result<bool, Halt> {
        let distance = self.distance(formula);
        if let Some(holds) = self.state.graph.truth(formula) {
            let source = Source::SameClass([formula, truth_value(holds)]);
            self.assume(Literal::new(formula, holds), source, distance)?;
        } else if let Some(holds) = self.truth(positive(formula), Some(distance))? {
            self.state.graph.join_truth(formula, holds);
        } else {
            self.state.open_guards.push((distance.next(), positive(formula)));
            return Ok(false);
        }
        Ok(true)
    }
}
