//! Resolution: the clause is assumed false, and the premises, in order, force a conflict.

use super::clause_of;
use crate::rejection::Check;
use crate::{limits::Work, marks::Marks, terms::Terms};
use hoarstone_format::{Operator::*, *};

/// The literals that are true so far.
pub struct Assignment<'a> {
    terms: &'a Terms<'a>,
    work: &'a Work<'a>,
    values: Marks<Option<bool>>,
}

impl<'a> Assignment<'a> {
    pub fn new(terms: &'a Terms<'a>, work: &'a Work<'a>) -> Assignment<'a> {
        Assignment { terms, work, values: Marks::new(terms.len()) }
    }

    pub fn refute(
        &mut self,
        clause: &[Literal],
        premises: &[Premise],
        earlier: &[LogicStep],
    ) -> Check {
        self.values.clear();
        for &literal in clause {
            if self.conflicts(&[!literal])? {
                return Ok(());
            }
        }
        for &premise in premises {
            let conflict = match premise {
                Premise::Step(step) => {
                    let premise = clause_of(earlier, step)?;
                    self.work.spend(premise.len())?;
                    self.conflicts(premise)?
                }
                Premise::Connective(term) => self.connective_conflicts(term)?,
            };
            if conflict {
                return Ok(());
            }
        }
        Err("the premises must propagate to a conflict".into())
    }

    /// Whether every literal is false. If all but one are, that one becomes true.
    #[inline]
    fn conflicts(&mut self, clause: &[Literal]) -> Check<bool> {
        let mut open = None;
        for &literal in clause {
            let literal = self.terms.peeled(literal)?;
            if self.values.get(literal.term()) != Some(!literal.is_positive())
                && open.replace(literal).is_some_and(|other| other != literal)
            {
                return Ok(false);
            }
        }
        if let Some(literal) = open {
            self.values.set(literal.term(), Some(literal.is_positive()));
        }
        Ok(open.is_none())
    }

    fn any_conflicts(&mut self, clauses: &[&[Literal]]) -> Check<bool> {
        for clause in clauses {
            if self.conflicts(clause)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn connective_conflicts(&mut self, term: TermId) -> Check<bool> {
        let terms = self.terms;
        let node = terms.certificate.terms.get(term.index()).ok_or("no such term")?;
        let literal = |term| Literal::new(term, true);
        let t = literal(term);
        match *node {
            Term::Boolean(value) => self.conflicts(&[Literal::new(term, value)]),
            Term::Binary(operator, operands) => match (operator, operands.map(literal)) {
                (And, [a, b]) => self.any_conflicts(&[&[!t, a], &[!t, b], &[t, !a, !b]]),
                (Or, [a, b]) => self.any_conflicts(&[&[t, !a], &[t, !b], &[!t, a, b]]),
                (Implies, [a, b]) => self.any_conflicts(&[&[t, a], &[t, !b], &[!t, !a, b]]),
                (Equal, [a, b]) if terms.sort(a.term()) == Sort::BOOL => {
                    self.any_conflicts(&[&[!t, !a, b], &[!t, a, !b], &[t, a, b], &[t, !a, !b]])
                }
                _ => Err(NO_CONNECTIVE.into()),
            },
            Term::Conditional(operands) if terms.sort(term) == Sort::BOOL => {
                let [c, a, b] = operands.map(literal);
                self.any_conflicts(&[&[!t, !c, a], &[!t, c, b], &[t, !c, !a], &[t, c, !b]])
            }
            _ => Err(NO_CONNECTIVE.into()),
        }
    }
}

const NO_CONNECTIVE: &str = "only a Boolean connective has defining clauses";
