//! Logic steps. Each concludes a clause that is true in every state, so steps need no scopes.

mod arithmetic;
mod datatypes;
mod equality;
mod quantifiers;
mod resolution;
mod schemas;

use crate::limits::{Budget, Work};
use crate::parallel::{earliest_rejection, first_rejection};
use crate::rejection::{Check, Locate, Place, Rejection, require};
use crate::terms::{Level, Terms};
use crate::walk::Walker;
use hoarstone_format::*;

pub fn check(terms: &Terms, budget: &Budget, unfoldable_from: &[usize]) -> Result<(), Rejection> {
    let steps = &terms.certificate.logic;
    earliest_rejection(steps.len(), |share| {
        let work = Work::new(budget);
        let mut checker = LogicChecker {
            walker: Walker::new(terms, &work),
            assignment: resolution::Assignment::new(terms, &work),
            classes: equality::Classes::new(terms),
            unfoldable_from,
        };
        first_rejection(share, |index| {
            let (step, place) = (&steps[index], Place::LogicStep(index));
            checker.step(step, &steps[..index]).locate(place, Some(step.rule.name()))
        })
    })
}

/// Checks that a logic step proves `p → q`: its clause holds nothing but `¬p` and `q`.
pub fn check_implication(walker: &Walker, proof: Option<LogicId>, p: TermId, q: TermId) -> Check {
    let Some(proof) = proof else {
        return require(p == q, "an implication between different assertions needs a logic step");
    };
    let terms = walker.terms;
    let step = terms.certificate.logic.get(proof.index()).ok_or("no such logic step")?;
    walker.work.spend(step.clause.len())?;
    let allowed = [terms.peeled(Literal::new(p, false))?, terms.peeled(Literal::new(q, true))?];
    for &literal in &step.clause {
        let is_part = allowed.contains(&terms.peeled(literal)?);
        require(is_part, "the logic step must prove the implication")?;
    }
    Ok(())
}

struct LogicChecker<'a> {
    walker: Walker<'a>,
    assignment: resolution::Assignment<'a>,
    classes: equality::Classes,
    unfoldable_from: &'a [usize],
}

impl LogicChecker<'_> {
    fn step(&mut self, step: &LogicStep, earlier: &[LogicStep]) -> Check {
        let (walker, clause) = (&mut self.walker, &step.clause[..]);
        // Once the budget is gone, no step gets as far as copying a large term.
        walker.work.spend(1)?;
        for literal in clause {
            walker.terms.formula(literal.term(), Level::Proof)?;
        }
        match &step.rule {
            LogicRule::Resolution(premises) => self.assignment.refute(clause, premises, earlier),
            LogicRule::Equality(pairs) => self.classes.refute(walker, clause, pairs),
            LogicRule::Arithmetic(multipliers) => arithmetic::refute(walker, clause, multipliers),
            LogicRule::Schema(schema) => schemas::check(walker.terms, clause, *schema),
            LogicRule::Instantiation(values) => quantifiers::instantiation(walker, clause, values),
            LogicRule::Witness(witness) => quantifiers::witness(walker, clause, *witness),
            LogicRule::Generalisation(premise, bound) => {
                quantifiers::generalisation(walker, clause, clause_of(earlier, *premise)?, bound)
            }
            LogicRule::Unfolding => self.unfolding(clause, earlier.len()),
            LogicRule::Induction(length) => quantifiers::induction(walker.terms, clause, *length),
            LogicRule::Datatype(law) => datatypes::check(walker.terms, walker.work, clause, *law),
            LogicRule::Beta => quantifiers::beta(walker, clause),
            LogicRule::Choice(values) => quantifiers::choice(walker, clause, *values),
        }
    }

    /// `f(t̄) = body[x̄ := t̄]`, once `f` is known to terminate.
    fn unfolding(&mut self, clause: &[Literal], position: usize) -> Check {
        let terms = self.walker.terms;
        if let [literal] = clause
            && literal.is_positive()
            && let Some([application, value]) = terms.binary(Operator::Equal, literal.term())
            && let Term::Apply(function, arguments) = &terms[application]
        {
            let terminates = position >= self.unfoldable_from[function.index()];
            require(terminates, "a function may be unfolded only after its termination is proved")?;
            let function = &terms.certificate.functions[function.index()];
            let pairs: Vec<_> =
                function.parameters.iter().copied().zip(arguments.to_vec()).collect();
            let is_body = self.walker.is_substitution(function.body, &pairs, value)?;
            return require(is_body, "the value must be the body at the arguments");
        }
        Err("the clause must be one equation, with an application on its left".into())
    }
}

fn clause_of(earlier: &[LogicStep], premise: LogicId) -> Check<&[Literal]> {
    Ok(&earlier.get(premise.index()).ok_or("a premise must be an earlier step")?.clause)
}
