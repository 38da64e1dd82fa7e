//! Moving a logic step from one table to another: into the certificate, or into and out of the cache.

use hoarstone_format::{Literal, LogicId, LogicRule, LogicStep, NumberId, Premise, TermId};

/// Gives the index in the new table of each thing that a step refers to.
pub trait StepRenaming {
    fn term(&mut self, term: TermId) -> TermId;
    fn number(&mut self, number: NumberId) -> NumberId;
    fn logic(&mut self, step: LogicId) -> LogicId;
}

pub fn renamed_step(step: &LogicStep, renaming: &mut (impl StepRenaming + ?Sized)) -> LogicStep {
    use LogicRule::*;
    let rule = match &step.rule {
        LogicRule::Datatype(law) => LogicRule::Datatype(*law),
        LogicRule::Beta => LogicRule::Beta,
        LogicRule::Choice(values) => LogicRule::Choice(values.map(|it| renaming.term(it))),
        Resolution(premises) => {
            let premise = |&premise| match premise {
                Premise::Step(step) => Premise::Step(renaming.logic(step)),
                Premise::Connective(term) => Premise::Connective(renaming.term(term)),
            };
            Resolution(premises.iter().map(premise).collect())
        }
        Equality(pairs) => {
            Equality(pairs.iter().map(|pair| pair.map(|term| renaming.term(term))).collect())
        }
        Arithmetic(numbers) => Arithmetic(numbers.iter().map(|&it| renaming.number(it)).collect()),
        Instantiation(values) => {
            Instantiation(values.iter().map(|&it| renaming.term(it)).collect())
        }
        Witness(witness) => Witness(renaming.term(*witness)),
        Generalisation(premise, variables) => Generalisation(
            renaming.logic(*premise),
            variables.iter().map(|&it| renaming.term(it)).collect(),
        ),
        rule @ (Schema(_) | Unfolding | Induction(_)) => rule.clone(),
    };
    let literal = |it: &Literal| Literal::new(renaming.term(it.term()), it.is_positive());
    LogicStep { clause: step.clause.iter().map(literal).collect(), rule }
}
