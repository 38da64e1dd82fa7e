//! Quantified formulas: a witness for those that speak of some value, instances for the others.
//!
//! A true `forall k :: 0 ≤ a[k]` gets the *trigger* `a[k]` (`triggers`). When the model has a
//! relevant term `a[i + 1]`, the trigger matches it (`matching`), and `0 ≤ a[i + 1]` is proposed unless
//! it is true already (`candidates`). When no trigger matches any more, values are guessed (`guesses`).
//!
//! To the solver this is one more [`Theory`].

mod candidates;
mod egraph;
mod evaluate;
mod goal;
mod guesses;
mod matching;
mod rewrites;
mod solving;
mod triggers;
mod universal;

use crate::engine::{AtomKind, Engine, Lemma, Relevance};
use crate::sat::{Atom, Lit};
use crate::theories::{Proposal, Proposals, Round, Stage, Theory};
use crate::{Effort, Problem, tuning};
use candidates::History;
use hoarstone_format::{Literal, LogicRule, TermId};
use rewrites::Rewrites;
use rustc_hash::FxHashMap;
use universal::Universal;

pub struct Quantifiers {
    /// The formulas that have been given triggers.
    universals: FxHashMap<Atom, Universal>,
    /// Those that are relevant in this round, and say something of all values in its model.
    in_force: Vec<Atom>,
    history: History,
    rewrites: Rewrites,
}

#[derive(Debug)]
pub enum Repair {
    Witness(Atom),
    /// Choose the triggers of a formula.
    Activate(Atom),
    Instance {
        formula: Atom,
        values: Vec<TermId>,
        generation: u32,
    },
    /// Start to use the problem's rewrite lemma at this position.
    Rewrite(usize),
}

impl Theory for Quantifiers {
    type Repair = Repair;

    fn new(problem: &Problem) -> Quantifiers {
        let (universals, in_force, history) = Default::default();
        Quantifiers { universals, in_force, history, rewrites: Rewrites::new(problem.rewrites) }
    }

    fn check(&mut self, stage: Stage, round: &Round, engine: &mut Engine) -> Proposals<Repair> {
        let in_force = self.in_force.iter().map(|formula| &self.universals[formula]);
        match stage {
            Stage::Expand => self.expand(round, engine),
            Stage::Derive => {
                let universals = Vec::from_iter(in_force);
                let mut proposals = matching::matches(engine, round, &self.history, &universals);
                proposals.extend(goal::before_products(engine, round, &self.history, &universals));
                proposals.extend(solving::residues(engine, &self.history, &universals));
                proposals.extend(solving::combinations(engine, round, &self.history, &universals));
                proposals
            }
            Stage::Guess => {
                let formulas = in_force.filter(|it| !self.rewrites.is_rule(it.atom));
                guesses::guesses(engine, round, &self.history, formulas)
            }
            _ => Vec::new(),
        }
    }

    fn lemmas(&mut self, repair: Repair, engine: &mut Engine) -> Vec<Lemma> {
        match repair {
            Repair::Witness(formula) => vec![Lemma::Witness(formula)],
            Repair::Activate(formula) => {
                self.universals.entry(formula).or_insert_with(|| Universal::new(engine, formula));
                Vec::new()
            }
            Repair::Instance { formula, values, generation } => {
                self.instance(engine, formula, values, generation)
            }
            Repair::Rewrite(position) => vec![self.rewrites.start_using(engine, position)],
        }
    }

    fn is_exact(&self, _: &Round) -> bool {
        self.in_force.is_empty()
    }

    fn effort(&self, engine: &Engine) -> Option<(u64, Effort)> {
        let (formula, count) = self.history.counts().max_by_key(|&(_, count)| count)?;
        Some((count, Effort::Instances(engine[formula].term, count)))
    }
}

impl Quantifiers {
    /// Finds the formulas in force, and proposes the triggers and witnesses that are missing.
    fn expand(&mut self, round: &Round, engine: &Engine) -> Proposals<Repair> {
        let mut proposals = Vec::new();
        self.in_force.clear();
        for (atom, distance) in round.relevant.atoms_with_distances() {
            if !matches!(engine[atom].kind, AtomKind::Quantified { takes_instances: true }) {
                continue;
            }
            let repair = if engine.sat().is_true(Lit::new(atom, engine.is_forall(atom))) {
                self.in_force.push(atom);
                (!self.universals.contains_key(&atom)).then_some(Repair::Activate(atom))
            } else {
                (!engine[atom].expanded).then_some(Repair::Witness(atom))
            };
            proposals.extend(repair.map(|repair| Proposal::new(repair, distance)));
        }
        let rewrites = self.rewrites.applicable(engine, &round.relevant);
        proposals.extend(rewrites.into_iter().map(|repair| Proposal::new(repair, u32::MAX)));
        proposals
    }

    /// `forall → instance`, or `instance → exists`.
    fn instance(
        &mut self,
        engine: &mut Engine,
        formula: Atom,
        values: Vec<TermId>,
        generation: u32,
    ) -> Vec<Lemma> {
        let key = (formula, values);
        if self.history.contains(&key) {
            return Vec::new();
        }
        let values = key.1;
        engine.set_generation(generation);
        engine.spend(tuning::STEPS_PER_INSTANCE);
        self.history.record(engine, formula, &values);
        let (quantified, is_forall) = (engine[formula].term, engine.is_forall(formula));
        let instance = engine.terms.instantiate(quantified, &values);
        let clause = [Literal::new(quantified, !is_forall), Literal::new(instance, is_forall)];
        // The instance says nothing while the formula has the other truth value.
        let relevance = Relevance::While(Lit::new(formula, is_forall));
        vec![
            Lemma::Split(instance),
            Lemma::step(&clause, LogicRule::Instantiation(values), relevance),
        ]
    }
}
