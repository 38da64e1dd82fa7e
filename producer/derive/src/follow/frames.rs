//! Guessing that a statement keeps what was true before it.
//!
//! The contract of `t.push(x)` says nothing of `item(s, i)` or `valid(s)`. That they survive the call
//! follows from its frame, so the prover is asked just that: once for all `i` where it can be, and
//! with the facts of this one call.

use super::knowledge::Search;
use super::observation::Observation;
use super::timeline::Step;
use super::values::Value;
use super::{Follower, Reason, tuning};
use hoarstone_format::{Quantifier, Sort, Term, TermId};
use hoarstone_terms::Terms;

impl Follower<'_> {
    /// The value of an application, if the last statement that changed its state keeps it.
    pub(super) fn by_frame(&mut self, observation: &Observation) -> Option<Value> {
        let term = observation.term;
        let step = self.memory.timeline.step_back(self.terms, term, &observation.head.state)?;
        // There is no frame for an object that did not exist yet.
        if step.time <= self.time_of_all(&observation.arguments) {
            return None;
        }
        if let Some(kept) = self.kept_at_all_integers(observation, &step) {
            return Some(self.value_through(step.earlier, kept));
        }
        if self.terms.sort(term) != Sort::BOOL {
            let same = self.terms.equal(term, step.earlier);
            let kept = self.across(same, &step, Reason::NONE, true)?;
            return Some(self.value_through(step.earlier, kept));
        }
        // An invariant may become true, so only the direction that is needed is asked for.
        let (value, before) = self.value(step.earlier);
        matches!(value, Terms::TRUE | Terms::FALSE).then_some(())?;
        let same = self.equation(term, value);
        Some((value, self.across(same, &step, before, true)?))
    }

    /// The instance for this application of a frame that holds whatever its integer arguments are.
    fn kept_at_all_integers(&mut self, observation: &Observation, step: &Step) -> Option<Reason> {
        let is_integer = |it: &TermId| self.terms.sort(*it) == Sort::INT;
        let values: Vec<_> = observation.arguments.iter().copied().filter(is_integer).collect();
        let mut next = values.len().checked_sub(1)? as u32 + 1;
        let mut arguments = observation.arguments.clone();
        for argument in &mut arguments {
            if self.terms.sort(*argument) == Sort::INT {
                next -= 1;
                *argument = self.terms.intern(Term::Bound(next, Sort::INT));
            }
        }
        let earlier = Observation::of(self.terms, step.earlier)?;
        let [new, old] =
            [observation, &earlier].map(|it| it.at(self.terms, arguments.clone()).term);
        let same = self.terms.equal(new, old);
        let for_all =
            |body, _| self.terms.intern(Term::Quantified(Quantifier::Forall, Sort::INT, body));
        let frame = values.iter().fold(same, for_all);
        let known = self.memory.frames.get(&frame).copied();
        let reason =
            known.filter(|it| it.is_none_or(|it| self.is_in_force(it))).unwrap_or_else(|| {
                let reason = self.across(frame, step, Reason::NONE, false);
                if !self.must_stop() {
                    self.memory.frames.insert(frame, reason);
                }
                reason
            })?;
        Some(self.instance_of(reason, &[], frame, &values))
    }

    /// Proves a formula about one statement from its frames; failing that, and if `widely`, from
    /// all its facts.
    fn across(
        &mut self,
        formula: TermId,
        step: &Step,
        given: Reason,
        widely: bool,
    ) -> Option<Reason> {
        let frames = self.frames_for(formula, step);
        let reason = self.both(given, frames);
        let mut lemma = self.ask(formula, reason, Search::Frame).ok();
        let may_help = !self.memory.choice.rewrites_first && !self.rewrites.is_empty();
        if lemma.is_none() && widely && may_help {
            self.memory.choice.rewrites_first = true;
            lemma = self.ask(formula, reason, Search::Frame).ok();
            self.memory.choice.rewrites_first = lemma.is_some();
        }
        if lemma.is_none() && widely {
            self.memory.choice.missed_frames += u32::from(self.rests_on_recursion(formula));
            let facts = self.facts_around(&[formula, step.earlier], Some(step.time));
            let reason = self.both(reason, facts);
            lemma = self.ask(formula, reason, Search::Wide).ok();
        }
        lemma
    }

    fn rests_on_recursion(&self, formula: TermId) -> bool {
        let (mut roots, mut applied) = (vec![formula], Vec::new());
        while !roots.is_empty() {
            self.terms.walk(std::mem::take(&mut roots), |term| {
                if let Term::Apply(function, _) = self.terms[term]
                    && self.terms[function].can_unfold()
                    && !applied.contains(&function)
                {
                    applied.push(function);
                    roots.push(self.terms[function].body);
                }
                self.memory.timeline.version(term).is_none()
            });
        }
        applied.iter().any(|&function| self.terms[function].recursive)
    }

    pub(super) fn formula_step(&mut self, formula: TermId) -> Option<Step> {
        self.steps += tuning::STEPS_PER_INSTANCE;
        let state = match Observation::of(self.terms, formula) {
            Some(it) if it.head.function.is_some() && !it.is_of_values(self.terms) => it.head.state,
            _ => self.memory.timeline.state_of(self.terms, formula),
        };
        self.memory.timeline.step_back(self.terms, formula, &state)
    }

    /// Proves a formula that was known a few statements ago, one statement at a time.
    pub(super) fn carry_recent(&mut self, formula: TermId) -> Option<Reason> {
        let (mut way, mut oldest) = (Vec::new(), formula);
        let mut reason = loop {
            let step = self.formula_step(oldest).filter(|_| way.len() < tuning::MOST_STEPS_BACK)?;
            way.push((std::mem::replace(&mut oldest, step.earlier), step));
            if let Some(reason) = self.stated(oldest) {
                break reason;
            }
        };
        for (later, step) in way.into_iter().rev() {
            reason = self.across(later, &step, reason, true)?;
        }
        Some(reason)
    }

    /// Proves a formula by showing that statement after statement keeps it, back to a state in
    /// which it can be proved outright.
    pub(super) fn carry(&mut self, formula: TermId) -> Option<Reason> {
        self.carried.insert(formula).then_some(())?;
        let (mut way, mut oldest) = (Vec::new(), formula);
        let mut reason = loop {
            let state = self.memory.timeline.state_of(self.terms, oldest);
            if self.newest_guard(&state).is_some() {
                break self.by_cases(oldest)?;
            }
            let kept = self.formula_step(oldest).and_then(|step| {
                let (value, _) = self.value(step.earlier);
                (value != Terms::FALSE).then_some(())?;
                let kept = self.terms.implies(step.earlier, oldest);
                Some((step.earlier, self.across(kept, &step, Reason::NONE, true)?))
            });
            let Some((earlier, kept)) = kept else {
                break (oldest != formula).then(|| self.by_facts_around(oldest))??;
            };
            way.push((std::mem::replace(&mut oldest, earlier), kept));
            if let (Terms::TRUE, reason) = self.value(oldest) {
                break reason;
            }
        };
        for (later, kept) in way.into_iter().rev() {
            let both = self.both(reason, kept);
            reason = self.lemma(later, both)?;
        }
        Some(reason)
    }
}
