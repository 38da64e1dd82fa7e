//! Moving a logic step from one table to another: into the certificate, or into and out of the cache.

use hoarstone_format::*;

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

/// The steps from which a step follows.
pub fn premises(step: &LogicStep) -> impl Iterator<Item = LogicId> {
    let (several, only) = match &step.rule {
        LogicRule::Resolution(premises) => (&premises[..], None),
        LogicRule::Generalisation(premise, _) => (&[][..], Some(*premise)),
        _ => (&[][..], None),
    };
    let steps = several.iter().filter_map(|premise| match *premise {
        Premise::Step(step) => Some(step),
        Premise::Connective(_) => None,
    });
    steps.chain(only)
}

/// The function that a step unfolds, if any. `node` looks a term up.
pub fn unfolded<'a>(step: &LogicStep, node: impl Fn(TermId) -> &'a Term) -> Option<FunctionId> {
    let equation = step.clause.first().filter(|_| step.rule == LogicRule::Unfolding)?;
    match node(*node(equation.term()).operands().first()?) {
        Term::Apply(function, _) => Some(*function),
        _ => None,
    }
}
