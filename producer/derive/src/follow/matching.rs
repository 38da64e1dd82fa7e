//! The instance of a piece that speaks of a given observation.
//!
//! The pattern `item(s, i + 1)` matches `item(s, 3)` with `i := 2`. An argument without variables, such
//! as `size_4[s] - 1`, matches if it has the same value as the observation's.

use super::index::{Mention, guarded};
use super::knowledge::Search;
use super::observation::{Observation, solved, sum};
use super::{Follower, Reason, goals::Effort, tuning};
use hoarstone_format::{Premise, Sort, Term, TermId};

pub struct Match {
    /// For the piece's variables, outermost first.
    pub values: Vec<TermId>,
    /// Why the pattern at these values has the observation's arguments.
    pub reason: Reason,
}

impl Follower<'_> {
    /// The pattern may have fewer arguments: one for a row of an array matches the row's elements.
    pub(super) fn matched(
        &mut self,
        mention: &Mention,
        observation: &Observation,
    ) -> Option<Match> {
        self.steps += tuning::STEPS_PER_LOOK;
        let patterns = &mention.pattern.arguments;
        let arguments = observation.arguments.get(..patterns.len())?;
        let mut values = vec![None; mention.piece.variables];
        for (&pattern, &argument) in patterns.iter().zip(arguments) {
            self.bind(pattern, argument, &mut values);
        }
        let values: Vec<_> = values.into_iter().rev().collect::<Option<_>>()?;
        let mut reason = Reason::NONE;
        for (&pattern, &argument) in patterns.iter().zip(arguments) {
            let instance = self.terms.opened(pattern, &values);
            if instance != argument {
                let (value, why) = self.value(instance);
                (value == argument).then_some(())?;
                reason = self.both(reason, why);
            }
        }
        Some(Match { values, reason })
    }

    /// Guesses values for the variables of the pattern, innermost first. The caller checks them.
    fn bind(&mut self, pattern: TermId, term: TermId, values: &mut [Option<TermId>]) {
        if self.terms.loose(pattern) == 0 || self.terms.sort(pattern) != self.terms.sort(term) {
            return;
        }
        if let Term::Bound(index, _) = self.terms[pattern] {
            values[index as usize].get_or_insert(term);
        } else if let Some(pattern) = Observation::of(self.terms, pattern) {
            let same_head = Observation::of(self.terms, term).filter(|it| it.head == pattern.head);
            for (&pattern, &term) in
                pattern.arguments.iter().zip(same_head.iter().flat_map(|it| &it.arguments))
            {
                self.bind(pattern, term, values);
            }
        } else if self.terms.sort(pattern) == Sort::INT {
            let zero = sum(self.terms, pattern).minus(&sum(self.terms, term));
            let open: Vec<_> = zero.unknowns().filter(|&it| self.terms.loose(it) > 0).collect();
            if let [unknown] = open[..]
                && unknown != pattern
                && let Some(solution) = solved(&zero, unknown)
            {
                let solution = solution.term(self.terms);
                let (value, _) = self.value(solution);
                self.bind(unknown, value, values);
            }
        }
    }

    /// Why the guards of a mention hold at these values, if they can be shown to.
    pub(super) fn guards_hold(&mut self, mention: &Mention, values: &[TermId]) -> Option<Reason> {
        let mut reason = Reason::NONE;
        for &guard in mention.piece.guards.iter().chain(&mention.guards) {
            let guard = self.terms.opened(guard, values);
            let why = self.establish(guard, Effort::Guard)?;
            reason = self.both(reason, why);
        }
        Some(reason)
    }

    /// The mention's piece at these values.
    pub(super) fn instance(&mut self, mention: &Mention, values: &[TermId]) -> Reason {
        let piece = &mention.piece;
        let instance = self.instance_of(piece.reason, &piece.guards, piece.formula, values);
        if mention.written == mention.pattern.term || !values.is_empty() {
            return instance;
        }
        // Other lemmas do not unfold recursive functions.
        let same = self.terms.equal(mention.written, mention.pattern.term);
        let same = self.stated(same).or_else(|| self.ask(same, Reason::NONE, Search::Wide).ok());
        self.both(instance, same.unwrap_or(Reason::NONE))
    }

    /// `guards → instance`, from the single formula `guards → quantified`.
    pub(super) fn instance_of(
        &mut self,
        reason: Reason,
        guards: &[TermId],
        quantified: TermId,
        values: &[TermId],
    ) -> Reason {
        if values.is_empty() {
            return reason;
        }
        self.steps += tuning::STEPS_PER_INSTANCE;
        let (instance, step) = self.proof.instantiate(self.terms, quantified, values);
        if self.rests_on_assumptions(reason) {
            let implication = self.terms.implies(quantified, instance);
            let premises = [Premise::Connective(implication), Premise::Step(step)];
            let implication = self.resolved(implication, Reason::NONE, &premises);
            return self.both(reason, implication);
        }
        let (whole, premises) = guarded(self.terms, guards, instance);
        let (_, from_piece) = guarded(self.terms, guards, quantified);
        self.resolved(whole, reason, &[premises, from_piece, vec![Premise::Step(step)]].concat())
    }
}
