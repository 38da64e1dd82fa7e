//! The prover, under one budget for all questions.
//!
//! The search asks thousands of small questions, and most have the answer no. So each gets only a share
//! of an obligation's budget, and once the stage's allowance is spent every answer is no.

use hoarstone_format::TermId;
use hoarstone_prover::{Model, Problem, Refutation, Rewrite};
use hoarstone_terms::{Proof, Terms};
use std::sync::atomic::{AtomicBool, Ordering};

/// The share of an obligation's budget that one question gets.
const SHARE: u64 = 100;
/// How many such shares a goal gets that is probably true.
const PATIENCE: u64 = 10;
/// What setting up a solver is worth in steps, for each hypothesis.
const STEPS_TO_READ: u64 = 20;

pub struct Oracle<'a> {
    pub terms: &'a mut Terms,
    rewrites: &'a [Rewrite],
    cancelled: &'a AtomicBool,
    each: u64,
    pub steps: u64,
    limit: u64,
    /// The goals that have needed more steps than the others get.
    costly: Vec<TermId>,
}

impl<'a> Oracle<'a> {
    pub fn new(
        terms: &'a mut Terms,
        rewrites: &'a [Rewrite],
        budget: u64,
        cancelled: &'a AtomicBool,
    ) -> Oracle<'a> {
        Oracle {
            terms,
            rewrites,
            cancelled,
            each: budget.div_ceil(SHARE),
            steps: 0,
            limit: budget,
            costly: Vec::new(),
        }
    }

    /// Allows this many steps from now on. Past them, nothing is proved.
    pub fn allow(&mut self, steps: u64) {
        self.limit = self.steps.saturating_add(steps);
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps >= self.limit || self.cancelled.load(Ordering::Relaxed)
    }

    fn refute(
        &mut self,
        hypotheses: &[TermId],
        goal: TermId,
        budget: u64,
    ) -> Result<Refutation<'_>, Option<Model>> {
        if self.is_exhausted() {
            return Err(None);
        }
        let budget = budget.saturating_mul(if self.costly.contains(&goal) { PATIENCE } else { 1 });
        let Oracle { rewrites, cancelled, .. } = *self;
        let problem = Problem { rewrites, cancelled, ..Problem::new(hypotheses, goal, budget) };
        // Most questions are false, and rewriting gives no model, so it pays only for the lemmas' sake.
        let method = if self.rewrites.is_empty() {
            hoarstone_prover::search
        } else {
            hoarstone_prover::prove
        };
        let (answer, steps) = method(self.terms, &problem);
        self.steps += steps + STEPS_TO_READ * (hypotheses.len() as u64 + 10);
        answer.map_err(|unproved| unproved.model)
    }

    /// Proves the goal, or else may give a state that seems to break it.
    pub fn ask(&mut self, hypotheses: &[TermId], goal: TermId) -> Result<(), Option<Model>> {
        self.refute(hypotheses, goal, self.each).map(drop)
    }

    /// As [`Oracle::ask`] with less patience, for a goal that can be split if need be.
    pub fn ask_briefly(
        &mut self,
        hypotheses: &[TermId],
        goal: TermId,
    ) -> Result<(), Option<Model>> {
        self.refute(hypotheses, goal, self.each.div_ceil(10)).map(drop)
    }

    pub fn proves(&mut self, hypotheses: &[TermId], goal: TermId) -> bool {
        self.ask(hypotheses, goal).is_ok()
    }

    /// As [`Oracle::proves`], for a goal that is probably true. If the usual steps run out, it gets more.
    pub fn proves_patiently(&mut self, hypotheses: &[TermId], goal: TermId) -> bool {
        let start = self.steps;
        let is_proved = self.proves(hypotheses, goal);
        if is_proved || self.steps - start < self.each || self.costly.contains(&goal) {
            return is_proved;
        }
        self.costly.push(goal);
        self.proves(hypotheses, goal)
    }

    /// As [`Oracle::ask`], with the positions of the hypotheses that the proof uses.
    pub fn core(
        &mut self,
        hypotheses: &[TermId],
        goal: TermId,
    ) -> Result<Vec<usize>, Option<Model>> {
        let (mut core, mut scratch) = (Vec::new(), Proof { first: 1 << 30, steps: Vec::new() });
        self.refute(hypotheses, goal, self.each)?.write(&mut scratch, Terms::TRUE, |_, used| {
            core.extend(used);
            Vec::new()
        });
        core.sort_unstable();
        core.dedup();
        Ok(core)
    }
}
