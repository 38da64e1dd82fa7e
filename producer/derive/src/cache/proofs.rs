//! Reusing the proofs of a unit's obligations, and what the prover said of those that failed.
//!
//! The question is the unit's execution itself: its tree of facts, the lemmas that it may use, and, if
//! its goals are followed through calls, the values that each statement changed.
//! The prover sees nothing else, so an edit that leaves these alone cannot change the answer.

use super::Question;
use super::content::{Content, Portable, Renaming};
use crate::discharge::{Discharged, Discharger};
use crate::execute::Execution;
use crate::facts::Justification;
use crate::follow;
use crate::renaming::{StepRenaming, renamed_step};
use hoarstone_format::{LogicId, LogicStep, NumberId, TermId};
use hoarstone_prover::{Effort, Model, RuleUsed, Unproved};
use hoarstone_terms::Proof;

/// What [`Discharger::discharge`] gives, and what it leaves behind. The steps are numbered by
/// position: first the rewrite lemmas, then its own.
struct Answer {
    discharged: Discharged,
    steps: Vec<LogicStep>,
    of_facts: Vec<[Option<LogicId>; 2]>,
}

/// As [`Discharger::discharge`], which it calls only if the cache has no answer.
pub fn discharge(
    discharger: &mut Discharger,
    execution: &mut Execution,
    proof: &mut Proof,
) -> Discharged {
    let describe = |content: &mut Content| describe(content, discharger, execution);
    let Some(question) = Question::new(discharger.resources, &execution.terms, describe) else {
        return discharger.discharge(execution, proof);
    };
    let lemmas: Vec<_> = discharger.rewrites.iter().map(|it| it.proof).collect();
    let (earlier, first) = (proof.steps.len(), proof.first + proof.steps.len() as u32);
    if let Some(answer) = question.recall::<Answer>(&mut execution.terms) {
        let in_proof = |step: LogicId| match step.index().checked_sub(lemmas.len()) {
            Some(own) => LogicId(first + own as u32),
            None => lemmas[step.index()],
        };
        proof.steps.extend(answer.steps.iter().map(|it| renamed_step(it, &mut Steps(in_proof))));
        execution.facts.set_proofs(answer.of_facts.iter().map(|it| it.map(|it| it.map(in_proof))));
        return answer.discharged;
    }
    let discharged = discharger.discharge(execution, proof);
    let position = |step: LogicId| match step.0.checked_sub(first) {
        Some(own) => LogicId(lemmas.len() as u32 + own),
        None => LogicId(lemmas.iter().take_while(|&&it| it != step).count() as u32),
    };
    let steps = proof.steps[earlier..].iter().map(|it| renamed_step(it, &mut Steps(position)));
    let of_facts = execution.facts.proofs().map(|it| it.map(|it| it.map(position))).collect();
    let answer = Answer { discharged, steps: steps.collect(), of_facts };
    question.remember(&execution.terms, &answer);
    answer.discharged
}

fn describe(content: &mut Content, discharger: &Discharger, execution: &Execution) {
    let Execution { terms, facts, optional_facts, vacuity_tests, changes, plan, .. } = execution;
    content.add(("proofs", optional_facts, execution.is_cut_short()));
    content.add_functions(discharger.opaque);
    content.add_terms(terms, discharger.rewrites.iter().map(|it| it.formula));
    content.add_terms(terms, facts.ids().map(|fact| facts[fact].conjunction));
    for fact in facts.ids() {
        let asked_with = match facts[fact].justification {
            Justification::Obligation { first_sibling, .. } => Some(first_sibling),
            _ => None,
        };
        let branch = match facts[fact].justification {
            Justification::Branch { base, end } => Some([base, end]),
            _ => None,
        };
        content.add((facts[fact].parent, asked_with, branch, facts.guard_of(fact)));
    }
    if follow::may_follow(changes) {
        content.add(plan.has_second_round);
        for change in changes {
            let (variables, values): (Vec<_>, Vec<_>) = change.versions(terms).into_iter().unzip();
            content.add((change.cause, change.next_fact));
            content.add_variables(terms, variables);
            content.add_terms(terms, values.concat());
        }
    }
    vacuity_tests.iter().for_each(|(_, formulas)| content.add_terms(terms, formulas.clone()));
}

/// Renumbers the premises of a step, and leaves its terms alone.
struct Steps<F>(F);

impl<F: Fn(LogicId) -> LogicId> StepRenaming for Steps<F> {
    fn term(&mut self, term: TermId) -> TermId {
        term
    }

    fn number(&mut self, number: NumberId) -> NumberId {
        number
    }

    fn logic(&mut self, step: LogicId) -> LogicId {
        self.0(step)
    }
}

impl Portable for Answer {
    fn renamed(&self, renaming: &mut dyn Renaming) -> Answer {
        let mut discharged = self.discharged.clone();
        discharged.unproved.iter_mut().for_each(|(_, it)| *it = it.renamed(renaming));
        let rules =
            discharged.tally.rules.iter().map(|(rule, &count)| (rule.renamed(renaming), count));
        discharged.tally.rules = rules.collect();
        let steps = self.steps.iter().map(|step| renamed_step(step, renaming)).collect();
        Answer { discharged, steps, of_facts: self.of_facts.clone() }
    }
}

impl Portable for RuleUsed {
    fn renamed(&self, renaming: &mut dyn Renaming) -> RuleUsed {
        match *self {
            RuleUsed::Unfolding(function) => RuleUsed::Unfolding(renaming.function(function)),
            RuleUsed::Regrouping(function) => RuleUsed::Regrouping(renaming.function(function)),
            RuleUsed::Lemma(formula) => RuleUsed::Lemma(renaming.term(formula)),
            built_in => built_in,
        }
    }
}

impl Portable for Unproved {
    fn renamed(&self, renaming: &mut dyn Renaming) -> Unproved {
        let model = self.model.as_ref().map(|Model { variables, formulas }| Model {
            variables: variables.iter().map(|it| (renaming.variable(it.0), it.1.clone())).collect(),
            formulas: formulas.iter().map(|(&it, &truth)| (renaming.term(it), truth)).collect(),
        });
        let effort = match self.effort {
            Effort::Instances(formula, count) => Effort::Instances(renaming.term(formula), count),
            Effort::Unfoldings(function, count) => {
                Effort::Unfoldings(renaming.function(function), count)
            }
            counted @ (Effort::CaseSplits(_)
            | Effort::IntegerBranches(_)
            | Effort::Products(_)
            | Effort::ArrayReads(_)) => counted,
        };
        Unproved { stop: self.stop, model, effort }
    }
}
