//! From the proved library to its table of laws.

use crate::marks::{Mark, Triggers};
use hoarstone_collections::{Law, Needs, Stored, Table};
use hoarstone_format::*;
use hoarstone_program::{Lemma, Program, Role, renamed_sort};
use hoarstone_terms::{Terms, with_operands};
use std::collections::BTreeSet;

pub fn stored(
    source: String,
    program: &Program,
    proofs: Certificate,
    marks: &[Mark],
) -> Result<Stored, String> {
    let mut builder = Builder { program, terms: program.terms.clone(), proofs };
    let laws = marks.iter().map(|mark| builder.law(mark)).collect::<Result<_, _>>()?;
    let mut proofs = builder.proofs;
    let termination = |function: &Function| {
        let Some(Termination { measure, proof }) = &function.termination else {
            return Needs::default();
        };
        let mut needs = needs(&proofs, *proof);
        needs.functions.extend(measure);
        needs
    };
    let terminations = proofs.functions.iter().map(termination).collect();
    rename(&mut proofs, program);
    Ok(Stored { table: Table { source, terminations, laws }, proofs })
}

struct Builder<'a> {
    program: &'a Program,
    terms: Terms,
    proofs: Certificate,
}

impl<'a> Builder<'a> {
    fn lemma(&self, name: &str) -> &'a Lemma {
        self.program.lemmas.iter().find(|it| it.name == name).expect("a marked lemma exists")
    }

    fn law(&mut self, mark: &Mark) -> Result<Law, String> {
        let lemma = self.lemma(mark.lemma);
        let [requires, ensures] = [&lemma.requires, &lemma.ensures]
            .map(|side| self.terms.all(side.iter().map(|condition| condition.term)));
        let content =
            if lemma.requires.is_empty() { ensures } else { self.terms.implies(requires, ensures) };
        let formula = self.terms.quantify(Quantifier::Forall, &lemma.parameters, content);
        let formula = self.copied(formula);
        let sources = match &mark.triggers {
            Triggers::LeftSide => vec![lemma],
            Triggers::Written(all) => {
                (0..all.len()).map(|position| self.lemma(&mark.trigger_lemma(position))).collect()
            }
            Triggers::Extensionality => Vec::new(),
        };
        let triggers = sources.into_iter().map(|it| self.left_sides(it)).collect::<Option<_>>();
        let triggers = triggers.ok_or(format!("`{}` needs a trigger", mark.lemma))?;
        let concludes = |step: &LogicStep| step.clause == [Literal::new(formula, true)];
        let proof = self.proofs.logic.iter().position(concludes).expect("each lemma is proved");
        let (name, proof) = (lemma.name.clone(), LogicId::at(proof));
        Ok(Law { name, formula, triggers, proof, needs: needs(&self.proofs, proof) })
    }

    /// Those of the equations that a lemma ensures, as they stand under its quantifiers.
    fn left_sides(&mut self, lemma: &Lemma) -> Option<Vec<TermId>> {
        let left_side = |condition: &hoarstone_program::Condition| {
            let [left, _] = self.terms.as_binary(Operator::Equal, condition.term)?;
            let pattern = self.terms.abstracted(&lemma.parameters, left);
            Some(self.copied(pattern))
        };
        lemma.ensures.iter().map(left_side).collect()
    }

    /// The certificate's term for one that has no free variable. It is added if it is missing.
    fn copied(&mut self, term: TermId) -> TermId {
        let mut node = with_operands(&self.terms[term].clone(), |operand| self.copied(operand));
        let (terms, proofs) = (&self.terms, &mut self.proofs);
        match &mut node {
            Term::Number(number) => {
                *number = NumberId::at(place(&mut proofs.numbers, terms[*number].to_string()))
            }
            Term::Apply(function, _) => {
                let found = proofs.functions.iter().position(|it| it.name == terms[*function].name);
                *function = FunctionId::at(found.expect("each function is in the certificate"));
            }
            Term::Bound(_, sort) | Term::Quantified(_, sort, _) => {
                *sort = renamed_sort(*sort, &mut |index| {
                    let is_same = |it: &Datatype| it.name == terms.datatypes()[index].name;
                    Sort::datatype(proofs.datatypes().iter().position(is_same).expect("and sort"))
                })
            }
            _ => {}
        }
        TermId::at(place(&mut proofs.terms, node))
    }
}

fn place<T: PartialEq>(table: &mut Vec<T>, entry: T) -> usize {
    table.iter().position(|it| *it == entry).unwrap_or_else(|| {
        table.push(entry);
        table.len() - 1
    })
}

/// What a step and all that it rests on mention.
fn needs(proofs: &Certificate, root: LogicId) -> Needs {
    let (mut steps, mut terms) = (BTreeSet::from([root]), BTreeSet::new());
    while let Some(step) = steps.pop_last() {
        let LogicStep { clause, rule } = &proofs.logic[step.index()];
        terms.extend(clause.iter().map(|literal| literal.term()));
        match rule {
            LogicRule::Resolution(premises) => {
                for premise in premises {
                    match *premise {
                        Premise::Step(step) => steps.insert(step),
                        Premise::Connective(term) => terms.insert(term),
                    };
                }
            }
            LogicRule::Generalisation(premise, variables) => {
                steps.insert(*premise);
                terms.extend(variables);
            }
            LogicRule::Equality(pairs) => terms.extend(pairs.as_flattened()),
            LogicRule::Instantiation(values) => terms.extend(values),
            LogicRule::Witness(witness) => terms.extend([witness]),
            LogicRule::Choice(values) => terms.extend(values),
            LogicRule::Arithmetic(_) | LogicRule::Schema(_) | LogicRule::Induction(_) => {}
            LogicRule::Unfolding | LogicRule::Datatype(_) | LogicRule::Beta => {}
        }
    }
    let (mut functions, mut sorts, mut datatypes) = (BTreeSet::new(), Vec::new(), BTreeSet::new());
    while let Some(term) = terms.pop_last() {
        terms.extend(proofs.terms[term.index()].operands());
        match proofs.terms[term.index()] {
            Term::Apply(function, _) => functions.extend([function]),
            Term::Variable(variable) => sorts.push(proofs.variables[variable.index()].sort),
            Term::Bound(_, sort) | Term::Quantified(_, sort, _) => sorts.push(sort),
            _ => {}
        }
    }
    for sort in sorts {
        renamed_sort(sort, &mut |index| {
            datatypes.insert(index);
            Sort::datatype(index)
        });
    }
    Needs { functions: functions.into_iter().collect(), datatypes: datatypes.into_iter().collect() }
}

/// Gives the variables their names from the source, and the selectors and sizes names that begin
/// with that of their datatype.
fn rename(proofs: &mut Certificate, program: &Program) {
    let written = (0..).map(VariableId).zip(&program.origins).filter(|it| it.1.role == Role::Local);
    for variable in &mut proofs.variables {
        if let Some((_, origin)) =
            written.clone().find(|it| program.terms[it.0].name == variable.name)
        {
            variable.name = origin.name.clone();
        }
    }
    for datatype in proofs.datatypes().to_vec() {
        let prefix = datatype.name.to_lowercase();
        proofs.functions[datatype.size.index()].name = format!("{prefix}_size");
        for selector in datatype.constructors.iter().flat_map(|it| &it.selectors) {
            let name = &mut proofs.functions[selector.index()].name;
            *name = format!("{prefix}_{name}");
        }
    }
}
