//! Proving a unit's obligations, each from as little of its context as will do.
//!
//! In a body of 10,000 assignments, the last `assert` seldom needs them all. The prover first sees
//! a window of the first and last few facts, which grows until the obligation is proved.
//! After many calls no window would do, and the goal is followed back through them (`follow`).

use crate::execute::Execution;
use crate::facts::{FactId, Facts, Justification};
use crate::follow::{Memory, Tables};
use crate::{Resources, tally::Tally};
use hoarstone_format::{FunctionId, LogicId, LogicRule, Operator, TermId};
use hoarstone_prover::{Problem, Rewrite, Stop, Unproved};
use hoarstone_terms::{Proof, Terms, negative, positive};
use rustc_hash::{FxHashMap, FxHashSet};

const VACUITY_BUDGET: u64 = 2_000;
const MOST_FAILURES: usize = 20;
/// A context no larger than this, in facts and in the height of its terms, is taken whole at once.
const SMALL_CONTEXT: u32 = 40;
/// One no larger than this is taken whole after one look at its ends.
const MEDIUM_CONTEXT: u32 = 200;

pub struct Discharger<'a> {
    pub rewrites: &'a [Rewrite],
    /// The functions whose termination is being proved, and which must not be unfolded for that.
    pub opaque: &'a [FunctionId],
    pub resources: Resources<'a>,
    /// How many steps the prover has taken.
    pub steps: u64,
}

/// What the prover found, beside the proofs that it left with the facts.
#[derive(Clone, Default)]
pub struct Discharged {
    pub unproved: Vec<(FactId, Unproved)>,
    /// Whether so many obligations failed that the rest were not tried.
    pub gave_up: bool,
    /// Whether the rest were left for the round with frame lemmas.
    pub is_postponed: bool,
    /// The positions of the execution's vacuity tests that are contradictory.
    pub vacuous: Vec<usize>,
    pub tally: Tally,
}

impl Discharger<'_> {
    /// Gives each obligation its proof, or else notes its failure.
    pub fn discharge(&mut self, execution: &mut Execution, proof: &mut Proof) -> Discharged {
        let mut discharged = Discharged::default();
        if !execution.is_cut_short() {
            self.prove_all(execution, proof, &mut discharged);
        }
        Discharged { vacuous: self.vacuous(execution), ..discharged }
    }

    fn prove_all(&mut self, execution: &mut Execution, proof: &mut Proof, result: &mut Discharged) {
        let Execution { terms, facts, optional_facts, changes, plan, .. } = execution;
        let mut memory = Memory::new(terms, facts, changes, self.rewrites, plan.has_second_round);
        let (mut stated, mut failed) = (FxHashMap::<TermId, Vec<FactId>>::default(), Vec::new());
        for fact in facts.ids() {
            let earlier = stated.entry(facts[fact].term).or_default();
            if let Justification::Obligation { first_sibling, .. } = facts[fact].justification {
                // A conjunct that failed must not make its siblings vacuous.
                let ignored = &failed[failed.partition_point(|&other| other < first_sibling)..];
                let known = known_proof(terms, facts, proof, fact, earlier, ignored);
                result.tally.restated += u64::from(known.is_some());
                let outcome = match known {
                    Some(step) => Ok(step),
                    None => {
                        let search = |this: &mut Self, tables: Tables, tally: &mut Tally| {
                            this.prove_sparingly(tables, fact, [ignored, optional_facts], tally)
                        };
                        let tally = &mut result.tally;
                        let tables = (&mut *terms, &mut *facts, &mut *proof);
                        match &mut memory {
                            Some(memory) => self.prove_after_calls(
                                tables,
                                memory,
                                (fact, ignored),
                                tally,
                                search,
                            ),
                            None => search(self, tables, tally),
                        }
                    }
                };
                match outcome {
                    Ok(step) => facts[fact].proof = Some(step),
                    Err(unproved) => {
                        failed.push(fact);
                        result.is_postponed = memory.as_ref().is_some_and(Memory::is_postponed);
                        result.unproved.push((fact, unproved));
                    }
                }
            }
            earlier.push(fact);
            result.gave_up = failed.len() >= MOST_FAILURES;
            if result.gave_up || result.is_postponed || self.resources.is_cancelled() {
                return;
            }
        }
    }

    /// As [`Self::prove`], at first without the optional facts.
    fn prove_sparingly(
        &mut self,
        (terms, facts, proof): Tables,
        fact: FactId,
        [ignored, optional]: [&[FactId]; 2],
        tally: &mut Tally,
    ) -> Result<LogicId, Unproved> {
        let mut prove = |ignored: &[FactId]| self.prove(terms, facts, proof, fact, ignored, tally);
        if optional.is_empty() {
            return prove(ignored);
        }
        prove(&[ignored, optional].concat()).or_else(|unproved| {
            prove(ignored)
                .map_err(|last| if unproved.stop == Stop::Refuted { last } else { unproved })
        })
    }

    /// Proves a fact from those before it.
    fn prove(
        &mut self,
        terms: &mut Terms,
        facts: &mut Facts,
        proof: &mut Proof,
        fact: FactId,
        ignored: &[FactId],
        tally: &mut Tally,
    ) -> Result<LogicId, Unproved> {
        let (context, goal) = (facts[fact].parent, facts[fact].term);
        let (depth, height) = (facts[context].depth, terms.height(goal));
        let size = depth.max(height);
        // A long body's obligations mostly rest on its precondition and on what just happened.
        let mut last = None;
        for (window, stages) in attempts(size) {
            let is_whole = window == size;
            let reach = if is_whole { depth } else { window.min(depth) };
            let mut chosen: Vec<_> = facts.ancestors(context).take(reach as usize).collect();
            chosen.extend(
                facts.ancestors(facts.ancestor_at(context, (2 * reach).min(depth - reach))),
            );
            let mut seen = FxHashSet::default();
            chosen.retain(|fact| !ignored.contains(fact) && seen.insert(facts[*fact].term));
            chosen.reverse();
            let hypotheses: Vec<_> = chosen.iter().map(|&fact| facts[fact].term).collect();
            // A small goal may stand among facts about values that have a long history.
            let tallest = hypotheses.iter().map(|&it| terms.height(it)).max().unwrap_or(0);
            let height = if tallest > height + MEDIUM_CONTEXT { tallest } else { height };
            let (budget, abstraction_height) = match is_whole {
                true => (self.resources.budget, 0),
                false => (
                    self.resources.budget.min(500 * u64::from(window)),
                    height.saturating_sub(3 * window),
                ),
            };
            let problem = Problem {
                rewrites: self.rewrites,
                opaque_functions: self.opaque,
                cancelled: self.resources.cancel,
                abstraction_height,
                ..Problem::new(&hypotheses, goal, budget)
            };
            let (answer, steps) = match stages {
                Stages::Rewriting => {
                    let (answer, steps) = hoarstone_prover::rewrite(terms, &problem);
                    (answer.ok_or(None), steps)
                }
                Stages::All => {
                    let (answer, steps) = hoarstone_prover::prove(terms, &problem);
                    (answer.map_err(Some), steps)
                }
            };
            self.steps += steps;
            match answer {
                Ok(refutation) => {
                    tally.count(refutation.rules_used());
                    let conjunction = facts[context].conjunction;
                    let recall = |proof: &mut Proof, used: &[usize]| {
                        facts.recall(proof, context, used.iter().map(|&at| chosen[at]).collect())
                    };
                    return Ok(refutation.write(proof, conjunction, recall));
                }
                Err(unproved) => last = unproved,
            }
        }
        Err(last.expect("the last attempt searches"))
    }

    /// The preconditions and invariants that a short search finds contradictory.
    fn vacuous(&mut self, execution: &mut Execution) -> Vec<usize> {
        let mut found = Vec::new();
        for (position, (_, hypotheses)) in execution.vacuity_tests.iter().enumerate() {
            let (goal, budget) = (Terms::FALSE, VACUITY_BUDGET);
            let problem = Problem {
                opaque_functions: self.opaque,
                cancelled: self.resources.cancel,
                abstraction_height: u32::MAX,
                ..Problem::new(hypotheses, goal, budget)
            };
            let (answer, steps) = hoarstone_prover::search(&mut execution.terms, &problem);
            self.steps += steps;
            found.extend(answer.is_ok().then_some(position));
        }
        found
    }
}

#[derive(Clone, Copy)]
enum Stages {
    Rewriting,
    All,
}

/// The windows to try on a context of this size. The last is the whole context.
fn attempts(size: u32) -> Vec<(u32, Stages)> {
    let mut attempts = Vec::new();
    if size > MEDIUM_CONTEXT {
        let windows = std::iter::successors(Some(3u32), |window| window.checked_mul(6));
        attempts.extend(windows.take_while(|&it| it < size / 4).map(|it| (it, Stages::All)));
    } else if size > SMALL_CONTEXT {
        // Rewriting the whole of such a context is cheaper than searching a part of it in vain.
        attempts.extend([(3, Stages::Rewriting), (size, Stages::Rewriting), (3, Stages::All)]);
    }
    attempts.push((size, Stages::All));
    attempts
}

/// The proof of a fact that is an identity, or that one of `earlier` has stated already.
fn known_proof(
    terms: &Terms,
    facts: &mut Facts,
    proof: &mut Proof,
    fact: FactId,
    earlier: &[FactId],
    ignored: &[FactId],
) -> Option<LogicId> {
    let (context, goal) = (facts[fact].parent, facts[fact].term);
    if terms.as_binary(Operator::Equal, goal).is_some_and(|[left, right]| left == right) {
        return Some(proof.push([positive(goal)], LogicRule::Equality(Vec::new())));
    }
    let holds = |other: &&FactId| {
        !ignored.contains(other) && facts.ancestor_at(context, facts[**other].depth) == **other
    };
    let &same = earlier.iter().rev().take(4).chain(earlier.first()).find(holds)?;
    let premises = facts.recall(proof, context, vec![same]);
    Some(proof.resolve([negative(facts[context].conjunction), positive(goal)], premises))
}
