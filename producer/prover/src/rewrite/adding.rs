//! Adding terms to the e-graph, each with its distance from the goal and the rule that waits for it.
//!
//! Little is added before it is needed. The branches of a conditional wait for its guard, a sum adds
//! only its factors, and a formula gets a node only if it is an atom or an operand of another node.

use super::Halt;
use super::graph::{Class, Head, Node};
use super::polynomials::is_arithmetic;
use super::saturation::{Distance, Saturation, Task};
use crate::tuning::TALLEST_NEVER_ABSTRACTED;
use egg::Id;
use hoarstone_format::{Operator, Sort, Term, TermId};
use smallvec::SmallVec;

impl Saturation<'_> {
    pub fn distance(&self, term: TermId) -> Distance {
        self.state.graph.id(term).map_or(Distance::FAR, |id| self.state.distances[usize::from(id)])
    }

    /// Whether the problem asks for the term to be taken as an unknown value.
    pub fn is_hidden(&self, term: TermId) -> bool {
        matches!(self.terms[term], Term::Conditional(_) | Term::Store(_))
            && (TALLEST_NEVER_ABSTRACTED + 1..=self.problem.abstraction_height)
                .contains(&self.terms.height(term))
    }

    /// Adds a term with its subterms, or else brings them nearer to the goal.
    pub fn add(&mut self, term: TermId, distance: Distance) -> Result<Id, Halt> {
        let id = self.add_part(term, distance)?;
        if self.laws.at(self.terms, term).is_some() {
            self.state.graph.mark_outermost(id);
        }
        Ok(id)
    }

    /// Adds the terms that an integer is a sum of products of. The sum itself needs no node.
    pub fn add_factors(&mut self, integer: TermId, distance: Distance) -> Result<(), Halt> {
        for unknown in self.form(integer)?.unknowns() {
            for factor in self.polynomials.factors(unknown).clone() {
                self.add(self.polynomials.term(factor), distance)?;
            }
        }
        Ok(())
    }

    fn add_part(&mut self, term: TermId, distance: Distance) -> Result<Id, Halt> {
        let known = self.state.graph.id(term);
        if let Some(id) = known {
            let old = &mut self.state.distances[usize::from(id)];
            if *old <= distance {
                return Ok(id);
            }
            *old = distance;
        }
        self.budget.spend(if known.is_some() { 1 } else { 6 })?;
        let (shape, is_hidden) = (self.terms[term].clone(), self.is_hidden(term));
        let is_delayed = self.delays_branches && matches!(shape, Term::Conditional(_));
        let head = Head::of(&shape).filter(|_| !is_arithmetic(&shape) && !is_hidden && !is_delayed);
        let (operation, mut children) = (self.laws.at(self.terms, term), SmallVec::new());
        if operation.is_some() {
            self.allow_for_lemmas();
        } else if is_arithmetic(&shape) {
            self.add_factors(term, distance)?;
        }
        for &operand in shape.operands().iter().filter(|_| head.is_some()) {
            children.push(
                match operation.as_ref().and_then(|operation| operation.split(self.terms, operand))
                {
                    Some(_) => self.add_part(operand, distance)?,
                    None => self.add(operand, distance)?,
                },
            );
            if known.is_none() && self.is_integer(operand) {
                self.state.arithmetic.arguments.push(operand);
            }
        }
        if let Some(id) = known {
            return Ok(id);
        }
        let form = if self.is_integer(term) { Some(self.form(term)?) } else { None };
        let node = Node { head: head.unwrap_or(Head::Leaf(term)), children };
        let is_new = self.state.graph.add(node, Class::of(self.terms, term, form));
        self.state.distances.push(distance);
        if !is_hidden {
            self.state.tasks.extend(self.task_for(term));
            if is_application(&shape) && (is_new || operation.is_none()) {
                self.state.applications.push(term);
            }
        }
        Ok(Id::from(self.state.graph.size() - 1))
    }

    fn task_for(&self, term: TermId) -> Option<Task> {
        match self.terms[term] {
            Term::Binary(Operator::Read, _) => Some(Task::Read(term)),
            Term::Binary(Operator::Div | Operator::Mod, _) => Some(Task::Division(term)),
            Term::Apply(..) => self.datatype_task(term),
            _ if self.terms.sort(term) == Sort::BOOL => {
                (!is_atom(&self.terms[term])).then_some(Task::Operand(term))
            }
            Term::Conditional(_) => Some(Task::Conditional(term)),
            _ => None,
        }
    }
}

/// Whether a pattern can start with such a term.
pub fn is_application(term: &Term) -> bool {
    use Operator::{Div, Mod, Read};
    matches!(term, Term::Apply(..) | Term::Store(_) | Term::Binary(Read | Div | Mod, _))
}

/// Whether a formula gets its truth from its class alone, and not from its operands.
pub fn is_atom(formula: &Term) -> bool {
    is_application(formula)
        || matches!(formula, Term::Variable(_) | Term::Witness(_) | Term::Boolean(_))
}
