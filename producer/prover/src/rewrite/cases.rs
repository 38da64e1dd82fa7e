//! Saturating under an assumption, when a rule waits for a guard that nothing decides.
//!
//! After `x.f := 1; y.f := 2`, the value of `x.f` depends on whether `x = y`. A copy of the e-graph is
//! saturated with `x = y`. If that is contradictory, `x != y` is a new fact of the original. The first
//! case that stays open ends the whole attempt, so a hopeless goal costs one path and not a tree.

use super::Halt;
use super::facts::peeled;
use super::saturation::{Distance, Saturation, Task};
use super::steps::Source;
use crate::tuning::{DEEPEST_SPLIT, MOST_CONDITIONALS_COMPARED, MOST_QUICK_CASES};
use hoarstone_format::{Literal, TermId};
use hoarstone_terms::{negative, positive};
use std::convert::Infallible;

impl Saturation<'_> {
    /// Saturates and splits until there is a contradiction, or no more to try. `depth` cases are assumed.
    pub fn refute_by_cases(&mut self, depth: usize) -> Result<Infallible, Halt> {
        let mut has_compared_conditionals = depth > 0;
        loop {
            // A quick attempt splits on the goal's own guards before it turns to the hypotheses.
            self.saturate(if self.is_patient() { self.limits.reach } else { Distance::GOAL })?;
            if !self.is_patient() && self.nearest_guard(Distance::GOAL).is_none() {
                self.saturate(self.limits.reach)?;
            }
            if self.compare_arrays()? {
                continue;
            } else if self.is_patient() && !std::mem::replace(&mut has_compared_conditionals, true)
            {
                self.compare_conditionals()?;
                continue;
            }
            match self.nearest_guard(self.limits.reach_of_splits) {
                Some((distance, guard))
                    if depth < DEEPEST_SPLIT
                        && (self.is_patient() || self.cases < MOST_QUICK_CASES) =>
                {
                    self.refute_case(guard, distance, |it| it.refute_by_cases(depth + 1))?
                }
                None if self.uses_lemmas && !self.state.unfolds_operations => {
                    self.state.unfolds_operations = true
                }
                _ => return Err(Halt::Saturated),
            }
        }
    }

    fn is_patient(&self) -> bool {
        self.limits.is_thorough || self.uses_lemmas
    }

    fn nearest_guard(&self, reach: Distance) -> Option<(Distance, Literal)> {
        self.state.open_guards.iter().copied().filter(|it| it.0 <= reach).min_by_key(|it| it.0)
    }

    /// Assumes a literal in a copy of the state. If `refute` finds that contradictory, the original
    /// learns the negation.
    fn refute_case(
        &mut self,
        case: Literal,
        distance: Distance,
        refute: impl FnOnce(&mut Self) -> Result<Infallible, Halt>,
    ) -> Result<(), Halt> {
        self.cases += 1;
        self.budget.spend(self.state.graph.size())?;
        let (original, case) = (self.state.clone(), peeled(self.terms, case));
        let Err(halt) = self.assume(case, Source::Assumption, distance).and_then(|()| refute(self));
        let Halt::Contradiction(last) = halt else {
            self.state = original;
            return Err(halt);
        };
        let chain = self.chain(last, original.facts.len());
        self.state = original;
        let step = self.steps.push(&chain.given, Source::Case(chain.steps));
        match chain.given.contains(&!case) {
            true => self.learn(!case, step, distance),
            false => Err(Halt::Contradiction(step)),
        }
    }

    /// Gives arrays that the goal says to differ a subscript at which they do; true if that is new.
    fn compare_arrays(&mut self) -> Result<bool, Halt> {
        let before = self.progress();
        for at in 0..self.state.tasks.len() {
            if let Task::Unequal(equation, distance) = self.state.tasks[at]
                && distance <= self.limits.reach_of_splits
            {
                self.apply_extensionality(equation, distance)?;
            }
        }
        Ok(self.progress() > before)
    }

    /// Joins conditionals of one guard that agree in both its cases, from the innermost outwards. So
    /// two programs that branch alike `n` times take `n` splits, and not one for each of their paths.
    fn compare_conditionals(&mut self) -> Result<(), Halt> {
        let open = |task: &Task| if let Task::Conditional(it) = *task { Some(it) } else { None };
        let mut conditionals: Vec<_> = self.state.tasks.iter().filter_map(open).collect();
        conditionals.sort_by_key(|&it| self.terms.height(it));
        for (at, &later) in conditionals.iter().enumerate() {
            self.budget.spend(at / 8)?;
            let guard = |it: TermId| self.terms[it].operands()[0];
            let is_alike = |&it: &TermId| {
                self.terms.sort(it) == self.terms.sort(later)
                    && self.state.graph.are_equal(guard(it), guard(later))
            };
            let alike = conditionals[..at].iter().rev().copied().filter(is_alike);
            for earlier in Vec::from_iter(alike.take(MOST_CONDITIONALS_COMPARED)) {
                match self.join_by_cases([earlier, later]) {
                    Ok(()) | Err(Halt::Saturated) => {}
                    Err(halt) => return Err(halt),
                }
            }
        }
        Ok(())
    }

    fn join_by_cases(&mut self, [earlier, later]: [TermId; 2]) -> Result<(), Halt> {
        let (guard, distance) = (positive(self.terms[later].operands()[0]), self.distance(later));
        let differ = negative(self.terms.equal(earlier, later));
        let saturate = |it: &mut Self| it.saturate(it.limits.reach).and(Err(Halt::Saturated));
        let split =
            |it: &mut Self| it.refute_case(guard, distance, saturate).and_then(|()| saturate(it));
        match self.truth(differ, None)? {
            _ if self.known(guard).is_some() => return Ok(()),
            Some(false) => return Ok(()),
            Some(true) => return split(self).map(drop),
            None => self.refute_case(differ, distance, split)?,
        }
        self.saturate(self.limits.reach)
    }
}
