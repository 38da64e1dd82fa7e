//! Proving a unit's obligations, each from as little of its context as will do.

use crate::execute::Execution;
use crate::facts::{FactId, Facts, Ground};
use crate::{Failure, Vacuity};
use hoarstone_format::{FunctionId, LogicId, LogicRule, Operator, TermId};
use hoarstone_prover::{Problem, Rewrite, Stop, Unproved};
use hoarstone_terms::{Proof, Terms, negative, positive};
use rustc_hash::{FxHashMap, FxHashSet};

/// Steps for each obligation.
pub const DEFAULT_BUDGET: u64 = 10_000_000;
const VACUITY_BUDGET: u64 = 2_000;
const MOST_FAILURES: usize = 20;
/// A context no larger than this, in facts and in the height of its terms, is taken whole at once.
const SMALL_CONTEXT: u32 = 40;
/// One no larger than this is taken whole after one look at its ends.
const MEDIUM_CONTEXT: u32 = 200;

pub struct Discharger<'a> {
    pub rewrites: &'a [Rewrite],
    pub sealed: &'a [FunctionId],
    pub budget: u64,
    /// How many the prover has taken.
    pub steps: u64,
}

impl Discharger<'_> {
    /// Gives each obligation its proof, or else notes its failure.
    pub fn discharge(&mut self, execution: &mut Execution, proof: &mut Proof) {
        let Execution { terms, facts, failures, spare, .. } = execution;
        if failures.iter().any(|failure| matches!(failure, Failure::TooManyCopies(..))) {
            return;
        }
        let (mut stated, mut failed) = (FxHashMap::<TermId, Vec<FactId>>::default(), Vec::new());
        for fact in facts.ids() {
            let earlier = stated.entry(facts[fact].term).or_default();
            if let Ground::Obligation { first_sibling, .. } = facts[fact].ground {
                // A conjunct that failed must not make its siblings vacuous.
                let ignored = &failed[failed.partition_point(|&other| other < first_sibling)..];
                let known = known_proof(terms, facts, proof, fact, earlier, ignored);
                let mut prove = |ignored: &[FactId]| self.prove(terms, facts, proof, fact, ignored);
                let outcome = match known {
                    Some(step) => Ok(step),
                    None if spare.is_empty() => prove(ignored),
                    None => prove(&[ignored, spare].concat()).or_else(|unproved| {
                        prove(ignored).map_err(|last| {
                            if unproved.stop == Stop::Refuted { last } else { unproved }
                        })
                    }),
                };
                match outcome {
                    Ok(step) => facts[fact].proof = Some(step),
                    Err(unproved) => {
                        failed.push(fact);
                        if let Ground::Obligation { obligation, .. } = &facts[fact].ground {
                            failures
                                .push(Failure::Unproved(Box::new((*obligation.clone(), unproved))));
                        }
                    }
                }
            }
            earlier.push(fact);
            if failed.len() >= MOST_FAILURES {
                return failures.push(Failure::TooManyFailures);
            }
        }
    }

    /// Proves a fact from those before it.
    fn prove(
        &mut self,
        terms: &mut Terms,
        facts: &mut Facts,
        proof: &mut Proof,
        fact: FactId,
        ignored: &[FactId],
    ) -> Result<LogicId, Unproved> {
        let (context, goal) = (facts[fact].parent, facts[fact].term);
        let (depth, height) = (facts[context].depth, terms.height(goal));
        let size = depth.max(height);
        // A long body's obligations mostly rest on its precondition and on what just happened.
        let mut window = if size <= SMALL_CONTEXT { size } else { 3 };
        loop {
            let is_whole =
                window >= size || window > 3 && (size <= MEDIUM_CONTEXT || window >= size / 4);
            let reach = if is_whole { depth } else { window.min(depth) };
            let mut chosen: Vec<_> = facts.ancestors(context).take(reach as usize).collect();
            chosen.extend(
                facts.ancestors(facts.ancestor_at(context, (2 * reach).min(depth - reach))),
            );
            let mut seen = FxHashSet::default();
            chosen.retain(|fact| !ignored.contains(fact) && seen.insert(facts[*fact].term));
            chosen.reverse();
            let hypotheses: Vec<_> = chosen.iter().map(|&fact| facts[fact].term).collect();
            let (budget, abstraction_height) = match is_whole {
                true => (self.budget, 0),
                false => {
                    (self.budget.min(500 * u64::from(window)), height.saturating_sub(3 * window))
                }
            };
            let problem = Problem {
                rewrites: self.rewrites,
                opaque_functions: self.sealed,
                abstraction_height,
                ..Problem::new(&hypotheses, goal, budget)
            };
            let (answer, steps) = hoarstone_prover::prove(terms, &problem);
            self.steps += steps;
            match answer {
                Ok(refutation) => {
                    let conjunction = facts[context].conjunction;
                    let recall = |proof: &mut Proof, used: &[usize]| {
                        facts.recall(proof, context, used.iter().map(|&at| chosen[at]).collect())
                    };
                    return Ok(refutation.write(proof, conjunction, recall));
                }
                Err(unproved) if is_whole => return Err(unproved),
                Err(_) => window *= 6,
            }
        }
    }

    /// The preconditions and invariants that a short search finds contradictory.
    pub fn vacuities(&mut self, execution: &mut Execution) -> Vec<Vacuity> {
        let mut found = Vec::new();
        for (vacuity, hypotheses) in &execution.vacuity_tests {
            let (goal, budget) = (Terms::FALSE, VACUITY_BUDGET);
            let problem = Problem {
                opaque_functions: self.sealed,
                abstraction_height: u32::MAX,
                ..Problem::new(hypotheses, goal, budget)
            };
            let (answer, steps) = hoarstone_prover::prove(&mut execution.terms, &problem);
            self.steps += steps;
            if answer.is_ok() && !found.contains(vacuity) {
                found.push(*vacuity);
            }
        }
        found
    }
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
