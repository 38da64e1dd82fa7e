//! Choosing between following an obligation and searching it with all its facts.
//!
//! In a unit with few calls the search goes first, and in one with many following does. Whichever
//! comes second is tried if the first fails, so following never loses a proof.
//!
//! A client whose contracts use recursive functions needs frame lemmas, and those are only looked
//! for once a unit has failed. Without them it would fail at great cost, call after call. So it is
//! *postponed* at its first such failure, and proved in the round that has the lemmas.

use super::{Cause, Change, Follower, Memory, Tables, tuning};
use crate::discharge::Discharger;
use crate::facts::{FactId, Facts, Justification};
use crate::tally::Tally;
use hoarstone_format::LogicId;
use hoarstone_prover::{Effort, Stop, Unproved};

pub struct Choice {
    /// For each fact, the most calls that one run makes up to it.
    calls: Vec<u32>,
    /// Whether some run makes many calls.
    is_long: bool,
    follows_first: bool,
    /// How often the frames of a statement were not enough to get a recursive function across it.
    pub missed_frames: u32,
    /// Whether the prover rewrites before it searches. That pays once the search has missed a frame
    /// which rewriting finds.
    pub rewrites_first: bool,
    /// Whether the unit will be tried again if it is postponed.
    has_second_round: bool,
    is_postponed: bool,
}

/// Whether a unit with these changes makes enough calls for anything to be followed.
pub fn may_follow(changes: &[Change]) -> bool {
    changes.iter().filter(|it| it.cause == Cause::Call).count() >= tuning::FEWEST_CALLS as usize
}

impl Choice {
    pub fn new(facts: &Facts, changes: &[Change], has_second_round: bool) -> Choice {
        let mut calls = vec![0; facts.next_id().0 as usize];
        for call in changes.iter().filter(|change| change.cause == Cause::Call) {
            calls[call.next_fact.0 as usize - 1] += 1;
        }
        for fact in facts.ids() {
            let in_branch = match facts[fact].justification {
                Justification::Branch { end, .. } => calls[end.0 as usize],
                _ => 0,
            };
            calls[fact.0 as usize] += calls[facts[fact].parent.0 as usize].max(in_branch);
        }
        let is_long = calls.iter().any(|&it| it >= tuning::MANY_CALLS);
        Choice {
            calls,
            is_long,
            follows_first: is_long,
            missed_frames: 0,
            rewrites_first: false,
            has_second_round,
            is_postponed: false,
        }
    }

    pub fn calls_before(&self, fact: FactId) -> u32 {
        self.calls[fact.0 as usize]
    }

    /// Whether it is better not to go on at all without frame lemmas.
    pub fn awaits_frame_lemma(&self) -> bool {
        self.has_second_round && self.missed_frames > tuning::MOST_UNFOLDED_FRAMES
    }
}

impl Memory {
    pub fn is_postponed(&self) -> bool {
        self.choice.is_postponed
    }
}

impl Discharger<'_> {
    /// Proves an obligation of a unit that makes calls, without the siblings that are `ignored`.
    pub fn prove_after_calls(
        &mut self,
        (terms, facts, proof): Tables,
        memory: &mut Memory,
        (fact, ignored): (FactId, &[FactId]),
        tally: &mut Tally,
        search: impl FnOnce(&mut Self, Tables, &mut Tally) -> Result<LogicId, Unproved>,
    ) -> Result<LogicId, Unproved> {
        let usable = facts[*ignored.first().unwrap_or(&fact)].parent;
        let follow = |this: &mut Self, tables: Tables, memory: &mut Memory, tally: &mut Tally| {
            let (step, steps) =
                Follower::new(tables, memory, this.rewrites, this.resources).prove(fact, usable);
            this.steps += steps;
            // Its lemmas are the search's work.
            step.inspect(|_| tally.count(None))
        };
        let may_follow = memory.choice.calls_before(fact) >= tuning::FEWEST_CALLS;
        let outcome = if may_follow && memory.choice.follows_first {
            let start = self.steps;
            match follow(self, (terms, facts, proof), memory, tally) {
                Some(step) => Ok(step),
                None => {
                    let turn = self.steps;
                    let outcome = self.search_or_postpone(&mut memory.choice, |this| {
                        search(this, (terms, facts, proof), tally)
                    });
                    // With the laws of the collections, following fails at a high price.
                    let was_cheaper = outcome.is_ok() && self.steps - turn < turn - start;
                    if was_cheaper && !memory.choice.is_long && !terms.datatypes().is_empty() {
                        memory.choice.follows_first = false;
                    }
                    outcome
                }
            }
        } else {
            let start = self.steps;
            let outcome = search(self, (terms, facts, proof), tally);
            memory.choice.follows_first |= self.steps - start > tuning::COSTLY_SEARCH;
            outcome.or_else(|unproved| {
                let is_open = may_follow && unproved.stop != Stop::Refuted;
                is_open
                    .then(|| follow(self, (terms, facts, proof), memory, tally))
                    .flatten()
                    .ok_or(unproved)
            })
        };
        memory.doubtful.extend(outcome.is_err().then_some(fact));
        outcome
    }

    fn search_or_postpone(
        &mut self,
        choice: &mut Choice,
        search: impl FnOnce(&mut Self) -> Result<LogicId, Unproved>,
    ) -> Result<LogicId, Unproved> {
        if !choice.has_second_round || choice.missed_frames == 0 {
            return search(self);
        }
        let outcome = if choice.awaits_frame_lemma() {
            // Nobody sees this failure: the second round's takes its place.
            Err(Unproved { stop: Stop::OutOfBudget, model: None, effort: Effort::CaseSplits(0) })
        } else {
            let full = self.resources;
            self.resources = full.with_budget(full.budget.min(tuning::BUDGET_BEFORE_FRAMES));
            let outcome = search(self);
            self.resources = full;
            outcome
        };
        choice.is_postponed = outcome.as_ref().is_err_and(|it| it.stop != Stop::Refuted);
        outcome
    }
}
