//! The outer loop: each model that the engine finds is met with lemmas that it breaks.
//!
//! A *round* finds what is relevant in the model, and asks the theories for repairs, one [`Stage`]
//! after another. It ends at the first stage that has enough to offer. So a wrong read of an array
//! is mended before any quantifier is instantiated, and nothing is guessed while a trigger matches.
//!
//! Instances and unfoldings could go on for ever. Each has a cost, the generation of its new terms,
//! and the *level* up to which they are taken rises only when nothing cheaper is left.

use crate::engine::{Engine, Outcome};
use crate::theories::{Proposals, Repair, Round, Stage, Theories, Theory};
use crate::{Effort, Model, Problem, Stop, Unproved};
use crate::{relevance::Relevant, tuning, valuation::Tables};
use hoarstone_terms::Terms;
use tracing::{debug, trace};

pub struct Solver<'a> {
    engine: Engine<'a>,
    theories: Theories,
    /// The cost up to which proposals are taken.
    level: u32,
    highest_level: u32,
    /// With datatypes, the level rises no further after so many steps.
    steps_for_levels: u64,
    /// How many rounds in a row have ended with branches on integers.
    branching_rounds: u32,
    /// Whether the theories search widely for lemmas.
    is_wide: bool,
    /// Whether the caller has asked for tall terms to be abstracted.
    may_abstract: bool,
    /// The last model that was good enough to show.
    model: Option<Model>,
}

impl<'a> Solver<'a> {
    pub fn new(terms: &'a mut Terms, problem: &Problem<'_, 'a>) -> Solver<'a> {
        Solver {
            engine: Engine::new(terms, problem),
            theories: Theories::new(problem),
            level: 1,
            highest_level: tuning::highest_generation(problem.budget),
            steps_for_levels: problem.budget / tuning::SHARE_FOR_LEVELS,
            branching_rounds: 0,
            is_wide: false,
            may_abstract: problem.abstraction_height > 0,
            model: None,
        }
    }

    /// The engine holds the refutation, if there is one.
    pub fn into_engine(self) -> Engine<'a> {
        self.engine
    }

    pub fn solve(&mut self) -> Result<(), Unproved> {
        let mut pause = tuning::first_pause(self.engine.steps());
        let stop = loop {
            let proposals = match self.engine.search(pause) {
                Outcome::Refuted => return Ok(()),
                Outcome::Stopped => Err(Stop::OutOfBudget),
                Outcome::Paused => {
                    self.take_shortcuts();
                    pause = self.engine.steps().saturating_mul(tuning::PAUSE_GROWTH);
                    continue;
                }
                Outcome::Model => self.round(),
            };
            match proposals {
                Ok(proposals) => self.repair(proposals),
                Err(_) if self.engine.is_cancelled() => break Stop::Cancelled,
                Err(stop) => break stop,
            }
        };
        Err(Unproved { stop, model: self.model.take(), effort: self.effort() })
    }

    fn take_shortcuts(&mut self) {
        let shortcuts = self.theories.shortcuts(&mut self.engine);
        debug!(steps = self.engine.steps(), shortcuts = shortcuts.len(), "slow search");
        if !shortcuts.is_empty() {
            self.repair(shortcuts);
            // Proving the shortcuts has left rows that nothing needs.
            self.engine.clear_tableau();
            debug!(steps = self.engine.steps(), "shortcuts taken");
        }
    }

    fn repair(&mut self, proposals: Proposals<Repair>) {
        self.engine.undo_decisions();
        for proposal in proposals {
            if self.engine.sat().is_refuted() || self.engine.must_stop() {
                break;
            }
            trace!(repair = ?proposal.repair, cost = proposal.cost);
            for lemma in self.theories.lemmas(proposal.repair, &mut self.engine) {
                self.engine.add(lemma);
            }
        }
    }

    /// Chooses the repairs of the present model, or says why there are none.
    fn round(&mut self) -> Result<Proposals<Repair>, Stop> {
        self.theories.start_round(&self.engine, self.is_wide);
        let relevant = Relevant::find(&self.engine, &mut self.theories);
        let (steps, atoms, level) = (self.engine.steps(), relevant.atoms.len(), self.level);
        debug!(steps, conflicts = self.engine.sat().conflicts(), atoms, level, "model");
        let mut round = Round { relevant, tables: Tables::default(), has_wrong_product: false };

        let mut chosen = self.ask(Stage::Expand, &round);
        if !chosen.is_empty() {
            chosen.sort_by_key(|proposal| proposal.cost);
            return Ok(chosen);
        }

        chosen = self.ask(Stage::Branch, &round);
        round.tables = Tables::new(&self.engine, &round.relevant.nodes);
        self.branching_rounds += u32::from(!chosen.is_empty());
        let others_are_due = self.branching_rounds > tuning::MOST_ARITHMETIC_ROUNDS;
        if chosen.is_empty() || others_are_due {
            chosen.extend(self.ask(Stage::Combine, &round));
        }
        if !chosen.is_empty() && !others_are_due {
            return Ok(chosen);
        }
        self.branching_rounds = 0;

        let is_wrong = |&monomial: &_| self.engine.arithmetic().is_wrong_product(monomial);
        round.has_wrong_product = round.relevant.monomials.iter().any(is_wrong);
        let mut waiting = self.ask(Stage::Derive, &round);
        if chosen.is_empty() && (!round.has_wrong_product || self.model.is_none()) {
            self.model = Some(Model::read(&self.engine, &round.relevant));
        }
        // Lemmas about products are many, and wasted while a definition or an instance is missing.
        let cheap = take_cheapest(&mut waiting, self.level + u32::from(round.has_wrong_product));
        if !cheap.is_empty() {
            chosen.extend(cheap);
            return Ok(chosen);
        }

        chosen.extend(self.ask(Stage::Refine, &round));
        if chosen.iter().any(|proposal| proposal.is_urgent) {
            return Ok(chosen);
        }
        self.last_resorts(&round, chosen, waiting)
    }

    /// Nothing cheap is left: widens the search, and after that raises the level.
    fn last_resorts(
        &mut self,
        round: &Round,
        mut chosen: Proposals<Repair>,
        mut waiting: Proposals<Repair>,
    ) -> Result<Proposals<Repair>, Stop> {
        let (can_widen, has_abstracted) = (self.theories.can_widen(), self.engine.has_abstracted());
        // The caller will try again with less abstraction, which is likelier to help.
        if can_widen && self.may_abstract && has_abstracted && chosen.is_empty() {
            return Err(Stop::Saturated);
        }
        if !std::mem::replace(&mut self.is_wide, true) && can_widen {
            debug!("widening");
            return Ok(chosen);
        }

        let comparisons = self.ask(Stage::Compare, round);
        if !comparisons.is_empty() {
            chosen.extend(comparisons);
            return Ok(chosen);
        }

        waiting.extend(self.ask(Stage::Guess, round));
        let cheapest = waiting.iter().map(|proposal| proposal.cost).min();
        if !self.engine.terms.datatypes().is_empty() && self.engine.steps() > self.steps_for_levels
        {
            self.highest_level = self.level.max(tuning::LOWEST_LAST_LEVEL);
        }
        if let Some(cost) = cheapest.filter(|&cost| cost <= self.highest_level) {
            self.level = self.level.max(cost);
            chosen.extend(take_cheapest(&mut waiting, self.level));
        }
        let is_exact = cheapest.is_none() && self.theories.is_exact(round) && !has_abstracted;
        match (chosen.is_empty(), is_exact) {
            (false, _) => Ok(chosen),
            (true, true) => Err(Stop::Refuted),
            (true, false) => Err(Stop::Saturated),
        }
    }

    fn ask(&mut self, stage: Stage, round: &Round) -> Proposals<Repair> {
        let proposals = self.theories.check(stage, round, &mut self.engine);
        if !proposals.is_empty() {
            debug!(?stage, count = proposals.len(), "proposals");
        }
        proposals
    }

    /// What there was most of.
    fn effort(&self) -> Effort {
        let conflicts = self.engine.sat().conflicts();
        match self.theories.effort(&self.engine) {
            Some((weight, effort)) if weight > conflicts / tuning::CONFLICTS_PER_INSTANCE => effort,
            _ => Effort::CaseSplits(conflicts),
        }
    }
}

/// Takes proposals up to a cost. If some of those are urgent, the others wait.
fn take_cheapest(waiting: &mut Proposals<Repair>, level: u32) -> Proposals<Repair> {
    let any_urgent = waiting.iter().any(|it| it.is_urgent && it.cost <= level);
    let due = waiting.extract_if(.., |it| it.cost <= level && (it.is_urgent || !any_urgent));
    let mut due: Vec<_> = due.collect();
    due.sort_by_key(|proposal| proposal.cost);
    due.truncate(tuning::MOST_CANDIDATES);
    due
}
