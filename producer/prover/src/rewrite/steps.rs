//! The reasons for facts, and how those that a proof needs become logic steps.
//!
//! Every fact has a step: a clause that holds the fact, and whose other literals were known to be
//! false before. A step whose literals are all false is a contradiction. Following its literals back
//! gives a chain of steps, which is one resolution for the checker.

use super::laws::Laws;
use super::regrouping;
use hoarstone_format::{FunctionId, Literal, LogicId, LogicRule, Premise, Term, TermId};
use hoarstone_terms::{IBig, Proof, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A kind of rewriting that a proof used, for statistics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum RuleUsed {
    Congruence,
    Connective,
    Conditional,
    ReadOverWrite,
    Extensionality,
    Arithmetic,
    Division,
    Datatype,
    Witness,
    QuantifiedFact,
    CaseSplit,
    Unfolding(FunctionId),
    /// The normal form of an associative function.
    Regrouping(FunctionId),
    /// A rewrite lemma, by its formula.
    Lemma(TermId),
}

pub type Clause = SmallVec<[Literal; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StepId(u32);

pub struct Step {
    pub clause: Clause,
    pub source: Source,
}

pub enum Source {
    /// The negated goal, or one case of a split.
    Assumption,
    Hypothesis(usize),
    /// A rewrite lemma, which is proved elsewhere.
    Lemma(LogicId),
    /// One of the clauses that define this term's connective.
    Connective(TermId),
    Logic(LogicRule, RuleUsed),
    /// The two terms are in one class. The clause is completed only if a proof needs the step.
    SameClass([TermId; 2]),
    /// These multiples of comparisons are contradictory. This clause too is completed only on demand.
    Sum(Vec<(Literal, IBig)>),
    /// The sides of the equation differ only in the order and grouping of this function's operands.
    Regrouping(FunctionId),
    /// The chain of steps that refutes a case.
    Case(Vec<StepId>),
}

#[derive(Default)]
pub struct Steps(Vec<Step>);

/// Gives premises that propagate from the context to the hypotheses at these indices.
pub type Recall<'a> = &'a mut dyn FnMut(&mut Proof, &[usize]) -> Vec<Premise>;

impl Steps {
    pub fn push(&mut self, clause: &[Literal], source: Source) -> StepId {
        self.0.push(Step { clause: Clause::from_slice(clause), source });
        StepId(self.0.len() as u32 - 1)
    }

    /// The rule of each of these steps, and of those within their cases.
    pub fn rules_used(&self, mut pending: Vec<StepId>) -> Vec<RuleUsed> {
        let (mut rules, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(step) = pending.pop() {
            match self[step].source {
                _ if !seen.insert(step) => {}
                Source::Connective(Terms::TRUE | Terms::FALSE) => {}
                Source::Connective(_) => rules.push(RuleUsed::Connective),
                Source::Logic(_, rule) => rules.push(rule),
                Source::Regrouping(function) => rules.push(RuleUsed::Regrouping(function)),
                Source::Case(ref chain) => {
                    rules.push(RuleUsed::CaseSplit);
                    pending.extend(chain);
                }
                _ => {}
            }
        }
        rules
    }
}

impl std::ops::Index<StepId> for Steps {
    type Output = Step;

    fn index(&self, step: StepId) -> &Step {
        &self.0[step.0 as usize]
    }
}

impl std::ops::IndexMut<StepId> for Steps {
    fn index_mut(&mut self, step: StepId) -> &mut Step {
        &mut self.0[step.0 as usize]
    }
}

/// Writes chains as resolution steps, and each step that they share only once.
pub struct Writer<'a> {
    steps: &'a Steps,
    laws: &'a Laws,
    written: FxHashMap<StepId, LogicId>,
}

impl<'a> Writer<'a> {
    pub fn new(steps: &'a Steps, laws: &'a Laws) -> Writer<'a> {
        Writer { steps, laws, written: FxHashMap::default() }
    }

    /// Concludes a clause that holds the negated context, the goal, and whatever the chain ends in.
    pub fn conclude(
        &mut self,
        terms: &mut Terms,
        proof: &mut Proof,
        clause: &[Literal],
        chain: &[StepId],
        recall: Recall,
    ) -> LogicId {
        let hypothesis = |&step: &StepId| match self.steps[step].source {
            Source::Hypothesis(index) => Some(index),
            _ => None,
        };
        let mut premises = recall(proof, &Vec::from_iter(chain.iter().filter_map(hypothesis)));
        premises.extend(self.premises(terms, proof, chain));
        proof.resolve(clause, premises)
    }

    fn premises(&mut self, terms: &mut Terms, proof: &mut Proof, chain: &[StepId]) -> Vec<Premise> {
        let mut premises: Vec<_> =
            chain.iter().filter_map(|&step| self.premise(terms, proof, step)).collect();
        // One pass over a connective gives all that follows, but a conditional's guard may take its own.
        let is_conditional = |it: &Premise| matches!(*it, Premise::Connective(it) if matches!(terms[it], Term::Conditional(_)));
        premises.dedup_by(|later, earlier| later == earlier && !is_conditional(later));
        premises
    }

    fn premise(&mut self, terms: &mut Terms, proof: &mut Proof, id: StepId) -> Option<Premise> {
        if let Some(&written) = self.written.get(&id) {
            return Some(Premise::Step(written));
        }
        let Step { clause, source } = &self.steps[id];
        let written = match *source {
            Source::Assumption | Source::Hypothesis(_) => return None,
            Source::Connective(term) => return Some(Premise::Connective(term)),
            Source::Lemma(step) => step,
            Source::Logic(ref rule, _) => proof.push(&clause[..], rule.clone()),
            Source::Regrouping(_) => regrouping::prove(terms, proof, self.laws, clause[0].term()),
            Source::Case(ref chain) => {
                let premises = self.premises(terms, proof, chain);
                proof.resolve(&clause[..], premises)
            }
            Source::SameClass(_) | Source::Sum(_) => {
                unreachable!("a chain holds only explained steps")
            }
        };
        self.written.insert(id, written);
        Some(Premise::Step(written))
    }
}
