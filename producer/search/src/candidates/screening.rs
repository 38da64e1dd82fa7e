//! Trying the hard guesses on the states of the runs, so that the prover sees only a few.

use crate::collections::as_operation;
use crate::formulas::{contains, literal};
use crate::{Set, fit::Template, runs::FUEL};
use hoarstone_format::TermId;
use hoarstone_run::{State, holds};
use hoarstone_terms::{Operation, Terms};

/// Of the hard formulas for one loop: how many are tried on states, and how many by the prover.
const MOST_GUESSES: usize = 1500;
const MOST_HARD: usize = 48;
/// How many states a hard formula is tried on.
const MOST_STATES: usize = 120;
/// In how many states a guess may have no truth value because it reads outside a sequence.
const MOST_UNDECIDED: usize = 4;

/// A guess, and what the states have said of it so far.
struct Trial<'a> {
    guess: TermId,
    states: &'a [&'a State],
    is_broken: Vec<Option<bool>>,
    has_subscripts: bool,
    decided: usize,
    undecided: usize,
}

impl<'a> Trial<'a> {
    fn new(terms: &Terms, guess: TermId, states: &'a [&'a State]) -> Trial<'a> {
        let has_subscripts =
            contains(terms, guess, |it| as_operation(terms, Operation::At, it).is_some());
        let is_broken = vec![None; states.len()];
        Trial { guess, states, is_broken, has_subscripts, decided: 0, undecided: 0 }
    }

    /// Nothing could be proved of what lies outside a sequence, and looking there takes all the fuel.
    fn is_hopeless(&self) -> bool {
        self.has_subscripts && self.undecided > MOST_UNDECIDED.max(self.decided)
    }

    fn fails_in(&mut self, terms: &Terms, state: usize) -> bool {
        if self.is_broken[state].is_none() && !self.is_hopeless() {
            let truth = holds(terms, self.states[state], self.guess, FUEL);
            *(if truth.is_some() { &mut self.decided } else { &mut self.undecided }) += 1;
            self.is_broken[state] = Some(truth == Some(false));
        }
        self.is_broken[state].unwrap_or(true)
    }
}

/// The first guesses that no state breaks, and then some that hold within a phase.
pub(super) fn surviving(
    terms: &mut Terms,
    guesses: Set<TermId>,
    states: &[State],
    template: &Template,
) -> Set<TermId> {
    let states = Vec::from_iter(states.iter().step_by(states.len().div_ceil(MOST_STATES).max(1)));
    let (mut kept, mut broken) = (Set::default(), Vec::new());
    for guess in guesses.into_iter().take(MOST_GUESSES) {
        let mut trial = Trial::new(terms, guess, &states);
        if (0..states.len()).any(|state| trial.fails_in(terms, state)) {
            broken.push(trial);
        } else {
            kept.insert(guess);
        }
        if kept.len() >= MOST_HARD && template.phases.is_empty() {
            break;
        }
    }
    kept.truncate(MOST_HARD);

    // A broken formula may still hold in a phase, the larger the better.
    let mut phases = Vec::new();
    for &(atom, truth) in template.phases.iter().flatten() {
        let guard = literal(terms, template.atoms[atom].term, truth);
        let is_within = |&state: &usize| holds(terms, states[state], guard, FUEL) != Some(false);
        let within = Vec::from_iter((0..states.len()).filter(is_within));
        phases.extend((within.len() * 5 > states.len()).then_some((guard, within)));
    }
    phases.sort_by_key(|phase| std::cmp::Reverse(phase.1.len()));
    let mut guarded = Vec::new();
    for mut trial in broken.into_iter().take(MOST_GUESSES / 5) {
        let fitting =
            phases.iter().find(|(_, within)| !within.iter().any(|&it| trial.fails_in(terms, it)));
        guarded.extend(fitting.map(|(guard, within)| (within.len(), *guard, trial.guess)));
    }
    guarded.sort_by_key(|it| std::cmp::Reverse(it.0));
    guarded.truncate(MOST_HARD / 2);
    kept.extend(guarded.into_iter().map(|(_, guard, guess)| terms.implies(guard, guess)));
    kept
}
