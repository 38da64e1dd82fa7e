//! Proving a formula: by its value if that is `true`, and else by the cheapest means that works.
//!
//! Connectives are taken apart, and a `forall` is proved at its witness. For what is left, the
//! prover gets ever more: the facts on the formula's own observations, then those on the
//! observations in these facts, and at last all the facts of the statements that it speaks of.

use super::knowledge::Search;
use super::observation::{Observation, observations};
use super::{Follower, Reason, tuning};
use hoarstone_format::{LogicRule, Operator::*, Premise, Quantifier, Term, TermId};
use hoarstone_terms::{Terms, negative, positive};

/// How hard to try.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// The formula decides whether some fact applies, and is as likely false as true.
    Guard,
    /// The formula is needed.
    Goal,
}

impl Follower<'_> {
    /// A reason from which the formula follows by equality and arithmetic.
    pub(super) fn establish(&mut self, formula: TermId, effort: Effort) -> Option<Reason> {
        if let Some(reason) = self.stated(formula) {
            return Some(reason);
        }
        if let Some((true, [first, second])) = self.as_junction(formula) {
            let (first, second) = (self.establish(first, effort)?, self.establish(second, effort)?);
            return Some(self.both(first, second));
        }
        // While it is being tried it counts as unproved, so that no guard leads back to it.
        if self.must_stop() || self.unproved.get(&formula) >= Some(&effort) {
            return None;
        }
        self.unproved.insert(formula, effort);
        // The second part of a disjunction is followed only once the first is denied.
        if let (Effort::Goal, Some((_, [first, second]))) = (effort, self.as_junction(formula)) {
            let denied = self.negated(first);
            let reason = match self.value(first) {
                (Terms::TRUE, reason) => Some(reason),
                (Terms::FALSE, _) => self.establish(second, effort),
                _ => self.under(denied, second),
            };
            if reason.is_some() {
                self.unproved.remove(&formula);
                return reason;
            }
        }
        let (value, why) = self.value(formula);
        let reason = match value {
            Terms::TRUE => Some(Reason::NONE),
            Terms::FALSE => None,
            _ if value != formula => self.establish(value, effort),
            _ => self.prove_normal(formula, effort),
        };
        let reason = match reason {
            Some(reason) => self.both(why, reason),
            None if effort == Effort::Goal && value != Terms::FALSE => self.carry(formula)?,
            None => return None,
        };
        self.unproved.remove(&formula);
        Some(reason)
    }

    /// The two parts of a conjunction (true) or a disjunction (false), with negations moved inwards.
    fn as_junction(&mut self, formula: TermId) -> Option<(bool, [TermId; 2])> {
        let (side, inner) = match self.terms[formula] {
            Term::Not(inner) => (false, inner),
            _ => (true, formula),
        };
        let Term::Binary(operator @ (And | Or | Implies), [a, b]) = self.terms[inner] else {
            return None;
        };
        let parts = [self.literal(a, side != (operator == Implies)), self.literal(b, side)];
        Some(((operator == And) == side, parts))
    }

    /// Proves a formula that is its own value.
    fn prove_normal(&mut self, formula: TermId, effort: Effort) -> Option<Reason> {
        if let Some(reason) = self.stated_in_branch(formula) {
            return Some(reason);
        }
        let is_universal = matches!(self.terms[formula], Term::Quantified(Quantifier::Forall, ..));
        let near = (!is_universal).then(|| self.by_descriptions(formula)).flatten();
        if near.is_some() || effort == Effort::Guard {
            return near;
        }
        // A frame or a type holds after every statement, and so is best shown one statement at a time.
        let is_about_fields =
            observations(self.terms, &[formula], true).iter().all(|it| it.head.function.is_none());
        self.by_cases(formula)
            .or_else(|| self.by_all_laws(formula))
            .or_else(|| self.carry_recent(formula))
            .or_else(|| (is_universal && is_about_fields).then(|| self.carry(formula)).flatten())
            .or_else(|| is_universal.then(|| self.at_witness(formula)).flatten())
            .or_else(|| self.by_facts_around(formula))
    }

    /// Proves that one formula implies another.
    fn under(&mut self, assumed: TermId, goal: TermId) -> Option<Reason> {
        // What failed without the assumption may succeed with it.
        let unproved = std::mem::take(&mut self.unproved);
        let outcome = self.assuming(assumed, |this| {
            let reason = this.establish(goal, Effort::Goal)?;
            Some(((), this.lemma(goal, reason)?))
        });
        self.unproved = unproved;
        outcome.map(|((), reason)| reason)
    }

    fn at_witness(&mut self, formula: TermId) -> Option<Reason> {
        let witness = self.terms.intern(Term::Witness(formula));
        let instance = self.terms.instantiate(formula, &[witness]);
        let reason = self.establish(instance, Effort::Goal)?;
        let step =
            self.proof.push([positive(formula), negative(instance)], LogicRule::Witness(witness));
        let enough = self.terms.implies(instance, formula);
        let enough = self.resolved(
            enough,
            Reason::NONE,
            &[Premise::Connective(enough), Premise::Step(step)],
        );
        let reason = self.both(reason, enough);
        self.lemma(formula, reason)
    }

    /// Splits on the last statement that the formula speaks of, if that is a conditional.
    pub(super) fn by_cases(&mut self, formula: TermId) -> Option<Reason> {
        let state = self.memory.timeline.state_of(self.terms, formula);
        let guard = self.newest_guard(&state)?;
        if let Some((side, decided)) = self.decide(guard) {
            let goal = self.in_branch(formula, guard, side);
            let reason = (goal != formula).then(|| self.establish(goal, Effort::Goal))??;
            let reason = self.both(decided, reason);
            return self.lemma(formula, reason);
        }
        let mut case = |side: bool| {
            let (assumed, goal) = (self.literal(guard, side), self.in_branch(formula, guard, side));
            (goal != formula).then(|| self.under(assumed, goal))?
        };
        let (first, second) = (case(false)?, case(true)?);
        let reason = self.both(first, second);
        self.lemma(formula, reason)
    }

    fn by_descriptions(&mut self, formula: TermId) -> Option<Reason> {
        let mut tried = 0;
        for depth in [1, 2] {
            let reason = self.descriptions_for(formula, depth);
            let size = self.size(reason);
            if (size > tried || depth == 1)
                && let Some(lemma) = self.lemma(formula, reason)
            {
                return Some(lemma);
            }
            tried = size;
        }
        None
    }

    /// Lets the prover apply the laws of the collections itself. Only it can compare two of them.
    fn by_all_laws(&mut self, formula: TermId) -> Option<Reason> {
        let is_collection = |it: &Observation| self.terms.collection(self.terms.sort(it.term));
        observations(self.terms, &[formula], false).iter().find_map(is_collection)?;
        let reason = self.descriptions_for(formula, 2);
        self.ask(formula, reason, Search::Frame).ok()
    }

    /// Gives the prover all the facts of the statements that the formula speaks of. Where it finds
    /// a model, the observations of that are followed, and it is asked again.
    pub(super) fn by_facts_around(&mut self, formula: TermId) -> Option<Reason> {
        let mut reason = self.facts_around(&[formula], None);
        for _ in 0..=tuning::MOST_REFINEMENTS {
            let model = match self.ask(formula, reason, Search::Wide) {
                Ok(lemma) => return Some(lemma),
                Err(model) => model?,
            };
            let mut atoms: Vec<_> = model.formulas.into_keys().collect();
            atoms.retain(|&atom| {
                self.as_junction(atom).is_none()
                    && !observations(self.terms, &[atom], false).is_empty()
            });
            // The model lists them by their indices, which depend on unrelated declarations.
            atoms.sort_by_cached_key(|&atom| self.terms.show(atom).to_string());
            let (size, values) = (self.size(reason), self.values_for(&atoms));
            reason = self.both(reason, values);
            (self.size(reason) > size).then_some(())?;
        }
        None
    }
}
