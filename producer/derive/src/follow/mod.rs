//! Proving the obligations of a long sequence of calls by following them back, call by call.
//!
//! After `s.push(1); t.push(2); t.push(3)` the goal `0 < s.size` speaks of `size_3`, the field as the
//! third call left it. That call's frame says `size_3[s] = size_2[s]`, the second one's says
//! `size_2[s] = size_1[s]`, and the first one ensures `size_1[s] = size_0[s] + 1`. Each of these is a
//! *lemma* that the prover gets with a handful of hypotheses, and that is kept for later goals. So
//! no search ever sees the whole sequence, and a contract is instantiated only where a goal leads.
//!
//! The modules here only choose lemmas and their hypotheses. The prover proves every one of them,
//! so a bad choice loses time or a proof, and no more.
//!
//! | module | job |
//! | --- | --- |
//! | `choice` | whether to follow an obligation, or to search it with all its facts |
//! | `timeline` | which statement gave a variable each of its values, and what it held before |
//! | `observation` | the terms that are followed: reads, applications and variables |
//! | `knowledge` | what is known at the present point and why, and asking the prover for more |
//! | `index`, `matching` | finding the facts that speak of an observation, and their instances |
//! | `values` | rewriting a term to its value, in terms of the oldest state possible |
//! | `laws`, `structures` | the values of operations on collections and datatypes |
//! | `frames` | guessing that a statement keeps the value of a function, or the truth of a formula |
//! | `goals` | proving a formula: by its value, by cases, at a witness, or by the prover |
//! | `support`, `bounds` | the hypotheses that the prover gets |

mod bounds;
mod choice;
mod frames;
mod goals;
mod index;
mod knowledge;
mod laws;
mod matching;
mod observation;
mod structures;
mod support;
mod timeline;
mod tuning;
mod values;

pub use choice::may_follow;
pub use timeline::{Cause, Change};

use crate::Resources;
use crate::facts::{FactId, Facts};
use choice::Choice;
use goals::Effort;
use hoarstone_format::{LogicId, TermId};
use hoarstone_prover::Rewrite;
use hoarstone_terms::{Proof, Terms};
use knowledge::{Knowledge, Reason};
use rustc_hash::{FxHashMap, FxHashSet};
use timeline::Timeline;
use tracing::debug;

/// What is kept from one obligation of a unit to the next.
pub struct Memory {
    choice: Choice,
    timeline: Timeline,
    knowledge: Knowledge,
    index: index::Index,
    laws: laws::Laws,
    values: values::Values,
    bounds: bounds::Bounds,
    /// The formulas that guessed frames have stated, each with its proof if one was found.
    frames: FxHashMap<TermId, Option<Reason>>,
    /// The facts that may contradict those before them: guards, and obligations that failed.
    doubtful: FxHashSet<FactId>,
    /// Why the present point cannot be reached, if that is known.
    contradiction: Option<Reason>,
}

impl Memory {
    /// None if the unit makes too few calls for any of its obligations to be followed.
    pub fn new(
        terms: &Terms,
        facts: &Facts,
        changes: &[Change],
        rewrites: &[Rewrite],
        has_second_round: bool,
    ) -> Option<Memory> {
        may_follow(changes).then_some(())?;
        Some(Memory {
            choice: Choice::new(facts, changes, has_second_round),
            timeline: Timeline::new(terms, changes),
            knowledge: Knowledge::new(),
            index: Default::default(),
            laws: laws::Laws::new(terms, rewrites),
            values: Default::default(),
            bounds: Default::default(),
            frames: Default::default(),
            doubtful: facts.ids().filter_map(|fact| facts.guard_of(fact)).collect(),
            contradiction: None,
        })
    }
}

/// What proofs are made of, and written to.
pub type Tables<'a> = (&'a mut Terms, &'a mut Facts, &'a mut Proof);

/// The work on one obligation.
struct Follower<'a> {
    terms: &'a mut Terms,
    facts: &'a mut Facts,
    proof: &'a mut Proof,
    memory: &'a mut Memory,
    rewrites: &'a [Rewrite],
    resources: Resources<'a>,
    /// The formulas that could not be proved, each with the greatest effort that was spent on it.
    unproved: FxHashMap<TermId, Effort>,
    /// The formulas that it has tried to carry back through the statements. Once is enough.
    carried: FxHashSet<TermId>,
    /// The steps taken so far, the prover's included, and how many may be taken.
    steps: u64,
    most_steps: u64,
}

impl<'a> Follower<'a> {
    fn new(
        (terms, facts, proof): Tables<'a>,
        memory: &'a mut Memory,
        rewrites: &'a [Rewrite],
        resources: Resources<'a>,
    ) -> Follower<'a> {
        let (unproved, carried, most_steps) = Default::default();
        Follower {
            terms,
            facts,
            proof,
            memory,
            rewrites,
            resources,
            unproved,
            carried,
            steps: 0,
            most_steps,
        }
    }

    /// Proves an obligation from the facts up to `usable`, and says how many steps that took.
    fn prove(mut self, obligation: FactId, usable: FactId) -> (Option<LogicId>, u64) {
        let (context, goal) = (self.facts[obligation].parent, self.facts[obligation].term);
        let calls = self.memory.choice.calls_before(obligation).into();
        self.most_steps = tuning::most_steps(self.resources.budget, calls);
        self.move_to(usable);
        let contradiction = self.memory.contradiction.filter(|&it| self.is_in_force(it));
        let reason = contradiction.or_else(|| self.establish(goal, Effort::Goal));
        let step = reason.and_then(|reason| self.conclude(context, goal, reason));
        debug!(goal = %self.terms.show(goal), steps = self.steps, proved = step.is_some(), "followed");
        (step, self.steps)
    }

    /// Makes the facts up to this one the known ones.
    fn move_to(&mut self, context: FactId) {
        for fact in self.memory.knowledge.leave_for(self.facts, context) {
            let is_doubtful = self.memory.doubtful.contains(&fact);
            let is_reachable = !self.memory.contradiction.is_some_and(|it| self.is_in_force(it));
            let denial = (is_doubtful && is_reachable).then(|| {
                let denied = self.negated(self.facts[fact].term);
                self.establish(denied, Effort::Guard)
            });
            let reason = self.memory.knowledge.enter(self.facts, fact, is_doubtful);
            if let Some(denial) = denial.flatten() {
                self.memory.contradiction = Some(self.both(denial, reason));
            }
            self.index_fact(fact, reason);
            self.unproved.clear();
        }
    }

    fn must_stop(&self) -> bool {
        self.steps > self.most_steps
            || self.memory.choice.awaits_frame_lemma()
            || self.resources.is_cancelled()
    }
}
