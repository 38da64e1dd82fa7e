//! What saturation hands to the search when it has not closed the goal.
//!
//! The goal's conclusion gets the simplest term of each class, so `a[i := 5][i] * x <= y` becomes
//! `5 * x <= y`. The equalities behind that become hypotheses, and so do those that rewrite lemmas
//! have brought, since the search may be unable to find them itself.

use super::Halt;
use super::graph::Head;
use super::saturation::Saturation;
use super::steps::{RuleUsed, Source, StepId};
use crate::tuning::MOST_EQUALITIES;
use hoarstone_format::{LogicRule, Operator::*, Quantifier, Sort, Term, TermId};
use hoarstone_terms::{negative, positive, with_operands};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Consequences of the hypotheses and the negated goal, each with the steps that lead to it.
pub struct Simplified {
    /// A formula that is false, and so takes the place of the goal.
    pub goal: (TermId, Vec<StepId>),
    pub equalities: Vec<(TermId, Vec<StepId>)>,
}

/// The step of equality by which the new goal is as false as the old one.
#[derive(Default)]
struct Replacements {
    images: FxHashMap<TermId, TermId>,
    /// That each replaced term equals the simplest of its class.
    equations: Vec<TermId>,
    pairs: Vec<[TermId; 2]>,
    /// Whether more than variables were replaced, which the search sees through at no cost.
    is_gain: bool,
}

impl Saturation<'_> {
    /// None if saturation has found nothing that is worth handing on.
    pub fn simplified(&mut self) -> Result<Option<Simplified>, Halt> {
        let mut goal = self.problem.goal;
        while let Term::Quantified(Quantifier::Forall, ..) = self.terms[goal] {
            let witness = self.terms.intern(Term::Witness(goal));
            goal = self.terms.instantiate(goal, &[witness]);
        }
        if self.known(positive(goal)) != Some(false) {
            return Ok(None);
        }
        let mut replacements = Replacements::default();
        let simple = self.simplify_conclusion(goal, &mut replacements)?;
        let Replacements { equations, mut pairs, is_gain, .. } = replacements;
        let mut equalities = self.equalities_from_lemmas(simple)?;
        let is_new = |it: &TermId| !self.problem.hypotheses.contains(it);
        if !is_gain && !equalities.iter().any(is_new) {
            return Ok(None);
        }
        // The replaced terms stay in the problem, where they may match the triggers of hypotheses.
        equalities.extend(&equations);
        let equalities: IndexSet<_, FxBuildHasher> =
            equalities.into_iter().filter(is_new).collect();
        let clause = Vec::from_iter(
            equations.into_iter().map(negative).chain([positive(goal), negative(simple)]),
        );
        pairs.push([goal, simple]);
        self.record(&clause, Source::Logic(LogicRule::Equality(pairs), RuleUsed::Congruence))?;
        let mut with_steps = |formula| (formula, self.chain_of_fact(formula).steps);
        Ok(Some(Simplified {
            goal: with_steps(simple),
            equalities: equalities.into_iter().map(with_steps).collect(),
        }))
    }

    /// What the goal assumes is left as it is: simplified by itself, it would say nothing.
    fn simplify_conclusion(
        &mut self,
        formula: TermId,
        done: &mut Replacements,
    ) -> Result<TermId, Halt> {
        if let Some(&image) = done.images.get(&formula) {
            return Ok(image);
        }
        let image = match self.terms[formula] {
            Term::Binary(operator @ (And | Implies), [mut left, right]) => {
                if operator == And {
                    left = self.simplify_conclusion(left, done)?;
                }
                let right = self.simplify_conclusion(right, done)?;
                self.terms.binary(operator, left, right)
            }
            Term::Binary(Equal | Less | AtMost | Read, _) | Term::Apply(..) => {
                self.simplify_operands(formula, done)?
            }
            _ => formula,
        };
        done.images.insert(formula, image);
        Ok(image)
    }

    fn simplify(&mut self, term: TermId, done: &mut Replacements) -> Result<TermId, Halt> {
        if self.terms.sort(term) == Sort::BOOL || self.is_hidden(term) {
            return Ok(term);
        } else if let Some(&image) = done.images.get(&term) {
            return Ok(image);
        }
        let simplest = self.state.graph.simplest(term);
        if simplest != term {
            done.equations.push(self.same_class(term, simplest)?);
            done.is_gain |= self.terms.height(simplest) < self.terms.height(term);
        }
        // Through the classes of its operands, the simplest term may lead back to this one.
        done.images.insert(term, term);
        let image = self.simplify_operands(simplest, done)?;
        done.pairs.extend((image != simplest).then_some([simplest, image]));
        done.images.insert(term, image);
        Ok(image)
    }

    fn simplify_operands(&mut self, term: TermId, done: &mut Replacements) -> Result<TermId, Halt> {
        let shape = self.terms[term].clone();
        if Head::of(&shape).is_none() {
            return Ok(term);
        }
        let images = shape.operands().iter().map(|&operand| self.simplify(operand, done));
        let mut images = images.collect::<Result<Vec<_>, _>>()?.into_iter();
        Ok(self.terms.intern(with_operands(&shape, |operand| images.next().unwrap_or(operand))))
    }

    /// That applications in the new goal and the hypotheses equal the simplest terms of their classes.
    fn equalities_from_lemmas(&mut self, goal: TermId) -> Result<Vec<TermId>, Halt> {
        let mut applications = Vec::new();
        let roots = self.problem.hypotheses.iter().copied().chain([goal]).rev();
        self.terms.walk(roots.filter(|_| self.uses_lemmas), |term| {
            let is_application = matches!(self.terms[term], Term::Apply(..));
            applications.extend(
                (is_application && self.state.graph.simplest(term) != term).then_some(term),
            );
            !self.is_hidden(term)
        });
        let mut equalities = Vec::new();
        for term in applications.into_iter().take(MOST_EQUALITIES) {
            equalities.push(self.same_class(term, self.state.graph.simplest(term))?);
        }
        Ok(equalities)
    }
}
