//! A bounded, seeded search for a small state from which a condition is false.

use crate::trial::{Outcome, Trial, Violation};
use hoarstone_format::{TermId, VariableId};
use hoarstone_run::{Filling, Magnitude, Sample, Sampler, State, Value};
use hoarstone_terms::{IBig, subscripts};
use hoarstone_typed::Objects;

/// The steps of one run from the prover's state, from most drawn states, and from the others.
pub const LONG_RUN: u64 = 50_000;
const SHORT_RUN: u64 = 1_000;
const MEDIUM_RUN: u64 = 10_000;
/// The steps of all drawn states together, and of all the shrinking.
const BUDGET: u64 = 150_000;
/// How often a variable of a false precondition is drawn again.
const REPAIRS: usize = 12;
/// How many places are changed, one after the other, to make a state meet the preconditions.
const MENDS: usize = 40;
const MOST_VARIED: usize = 100;

pub struct FailingStart {
    pub sample: Sample,
    pub violation: Box<Violation>,
    /// False if another object in `this` does as well.
    pub needs_receiver: bool,
}

pub fn failing_start(trial: &Trial) -> Option<FailingStart> {
    let numbers = numbers(trial);
    let sampler = Sampler::new(trial.case.program, &numbers, 0);
    let mut search = Search { trial, sampler, left: BUDGET, steps: 0, misses: 0 };
    let mut suggested = Filling::ALL.map(|filling| trial.suggested(filling)).to_vec();
    suggested.dedup();
    suggested.extend(trial.case.findings.failing_start.as_ref().map(|start| copy(trial, start)));
    let confirmed = suggested.iter().find_map(|sample| match trial.attempt(sample, LONG_RUN).0 {
        Outcome::Broken(violation) => Some((sample.clone(), violation)),
        _ => None,
    });
    let found =
        confirmed.or_else(|| search.draw(&suggested)).or_else(|| search.mend(&suggested))?;
    let needed = trial.attempt(&found.0, LONG_RUN).1;
    (search.left, search.steps) = (BUDGET, (2 * needed).max(MEDIUM_RUN));
    let found = search.shrink(found);
    Some(search.tidy(found))
}

/// The inputs of a state, and of an array that follows some rule, the first elements.
fn copy(trial: &Trial, state: &State) -> Sample {
    let (terms, mut sample) = (&trial.case.program.terms, Sample::default());
    for &variable in trial.inputs.iter().take(MOST_VARIED) {
        let Some(value) = state.get(terms, variable) else { continue };
        sample.set_start_of(terms, variable, &value, MOST_VARIED as i32 / 2);
    }
    sample
}

/// Numbers that may matter: those of the prover's model, and the first that the program has.
fn numbers(trial: &Trial) -> Vec<IBig> {
    let terms = &trial.case.program.terms;
    let written = (0..terms.term_count()).filter_map(|id| terms.as_number(TermId(id)).cloned());
    let found = trial.case.unproved.model.iter().flat_map(|it| &it.variables).filter_map(|it| {
        match &it.1 {
            hoarstone_prover::Value::Integer(number) => Some(number.clone()),
            _ => None,
        }
    });
    found.take(20).chain(written.take(40)).collect()
}

struct Search<'a> {
    trial: &'a Trial<'a>,
    sampler: Sampler<'a>,
    left: u64,
    /// For each run while shrinking.
    steps: u64,
    /// How many more states did not meet the preconditions than did.
    misses: i64,
}

impl Search<'_> {
    fn attempt(&mut self, sample: &Sample, steps: u64) -> Outcome {
        if self.left == 0 {
            return Outcome::Nothing;
        }
        let (outcome, spent) = self.trial.attempt(sample, steps);
        self.left = self.left.saturating_sub(spent);
        self.misses += if matches!(outcome, Outcome::Unsuitable(..)) { 1 } else { -1 };
        outcome
    }

    /// Tries new states, and the suggested ones with a few variables changed.
    fn draw(&mut self, suggested: &[Sample]) -> Option<(Sample, Box<Violation>)> {
        let inputs = &self.trial.inputs[..self.trial.inputs.len().min(MOST_VARIED)];
        for round in (0..).take_while(|_| !inputs.is_empty()) {
            let is_large = round % 8 == 7;
            let mut sample = suggested[round % suggested.len()].clone();
            for &input in inputs {
                if round % 4 != 0 || self.sampler.one_in(3) {
                    self.redraw(&mut sample, input, is_large);
                }
            }
            for _ in 0..REPAIRS {
                match self.attempt(&sample, if is_large { MEDIUM_RUN } else { SHORT_RUN }) {
                    Outcome::Broken(violation) => return Some((sample, violation)),
                    Outcome::Nothing => break,
                    Outcome::Unsuitable(formula, _) => {
                        let variables = self.trial.case.findings.terms.free_variables([formula]);
                        let variables: Vec<_> =
                            variables.into_iter().filter_map(|it| self.trial.input(it)).collect();
                        let Some(&input) = self.sampler.pick(&variables) else { break };
                        let is_large = is_large || self.sampler.one_in(4);
                        self.redraw(&mut sample, input, is_large);
                    }
                }
            }
            if self.left == 0 {
                break;
            }
        }
        None
    }

    /// For preconditions that chance seldom meets: changes the places that make them false.
    fn mend(&mut self, suggested: &[Sample]) -> Option<(Sample, Box<Violation>)> {
        let trial = self.trial;
        self.left = if self.misses > 0 && !trial.inputs.is_empty() { BUDGET } else { 0 };
        for round in 0.. {
            let mut sample = suggested[round % suggested.len()].clone();
            for &input in trial.inputs.iter().take(MOST_VARIED) {
                if round >= suggested.len() && self.sampler.one_in(3) {
                    self.redraw(&mut sample, input, false);
                }
            }
            if let found @ Some(_) = self.mended(sample, MENDS, SHORT_RUN) {
                return found;
            }
            if self.left == 0 {
                break;
            }
        }
        None
    }

    /// The sample after at most so many changes that make it meet the preconditions, if it then fails.
    fn mended(
        &mut self,
        mut sample: Sample,
        changes: usize,
        steps: u64,
    ) -> Option<(Sample, Box<Violation>)> {
        let (trial, case) = (self.trial, self.trial.case);
        for _ in 0..=changes {
            let (formula, state) = match self.attempt(&sample, steps) {
                Outcome::Broken(violation) => return Some((sample, violation)),
                Outcome::Nothing => return None,
                Outcome::Unsuitable(formula, state) => (formula, state),
            };
            sample
                .replace(self.sampler.mend(case.scratch(), state, formula, &|it| trial.input(it))?);
            sample = sample.with_known_classes(case.program);
        }
        None
    }

    fn redraw(&mut self, sample: &mut Sample, variable: VariableId, is_large: bool) {
        if variable == VariableId::THIS {
            *sample = sample.with_receiver(Value::object(1));
        } else {
            let magnitude = if is_large { Magnitude::Large } else { Magnitude::Small };
            self.sampler.redraw(sample, variable, magnitude);
        }
    }

    /// Drops settings and makes values simpler while the condition stays false.
    fn shrink(&mut self, mut found: (Sample, Box<Violation>)) -> (Sample, Box<Violation>) {
        for &input in self.trial.inputs.iter().rev().take(MOST_VARIED) {
            if found.0.sets(input) {
                self.prefer(found.0.without(input), &mut found);
            }
        }
        loop {
            let before = found.0.clone();
            // Simple variables come first, since they bound the parts of arrays that matter.
            for wants_simple in [true, false] {
                for index in (0..found.0.0.len()).rev() {
                    let is_simple = found.0.0[index].subscripts.as_ref().is_some_and(Vec::is_empty);
                    if is_simple == wants_simple && self.left > 0 {
                        self.shrink_setting(index, &mut found);
                    }
                }
            }
            self.merge_objects(&mut found);
            while self.shorten(&mut found).is_some() {}
            if found.0 == before {
                return found;
            }
        }
    }

    /// Takes a part out of some collection, and mends what an invariant ties to it.
    fn shorten(&mut self, found: &mut (Sample, Box<Violation>)) -> Option<()> {
        let terms = &self.trial.case.program.terms;
        let parts = |sample: &Sample| sample.0.iter().map(|it| it.value.nodes() - 1).sum::<u64>();
        let shorter = found.0.0.iter().enumerate().flat_map(|(index, setting)| {
            let simpler = setting.value.simpler(terms, subscripts(terms[setting.variable].sort).1);
            let shorter = simpler.into_iter().filter(|it| it.nodes() < setting.value.nodes());
            shorter.take(2).map(move |value| (index, value))
        });
        // Mending goes by chance, and may put back what was taken.
        let tries = shorter.flat_map(|change| std::iter::repeat_n(change, 3));
        *found = Vec::from_iter(tries).into_iter().find_map(|(index, value)| {
            let mut sample = found.0.clone();
            sample.0[index].value = value;
            self.mended(sample, MENDS / 4, self.steps).filter(|it| parts(&it.0) < parts(&found.0))
        })?;
        Some(())
    }

    /// Objects that variables hold stay apart, lest their aliasing be taken for the cause.
    fn merge_objects(&mut self, found: &mut (Sample, Box<Violation>)) {
        let is_held = |object: &Value| {
            found.0.0.iter().any(|it| it.value == *object && it.subscripts == Some(Vec::new()))
        };
        let others: Vec<_> =
            found.0.objects().into_iter().take(MOST_VARIED).filter(|it| !is_held(it)).collect();
        for pair in others.windows(2).rev() {
            self.prefer(
                found.0.with_objects(|it| if *it == pair[1] { &pair[0] } else { it }.clone()),
                found,
            );
        }
    }

    /// Numbers the objects from 1, not counting a `this` that does not matter.
    fn tidy(&mut self, mut found: (Sample, Box<Violation>)) -> FailingStart {
        found.0.0.sort_by_key(|setting| setting.variable);
        self.left = BUDGET;
        self.prefer(found.0.renumbered(), &mut found);
        let others = found.0.without(VariableId::THIS).renumbered();
        let apart = others.with_receiver(Value::object(others.objects().len() + 1));
        let is_idle = found.0.sets(VariableId::THIS)
            && !self.trial.asks_about_this()
            && self.prefer(apart, &mut found);
        let needs_receiver =
            !is_idle || !self.prefer(others.with_receiver(Value::object(1)), &mut found);
        FailingStart { sample: found.0, violation: found.1, needs_receiver }
    }

    fn shrink_setting(&mut self, index: usize, found: &mut (Sample, Box<Violation>)) {
        let mut shorter = found.0.clone();
        let setting = shorter.0.remove(index);
        let is_class = Objects::of(self.trial.case.program).is_class_field(setting.variable);
        if self.prefer(shorter, found) || is_class {
            return;
        }
        let terms = &self.trial.case.program.terms;
        for value in setting.value.simpler(terms, subscripts(terms[setting.variable].sort).1) {
            let mut smaller = found.0.clone();
            smaller.0[index].value = value;
            if self.prefer(smaller, found) {
                return;
            }
        }
    }

    fn prefer(&mut self, sample: Sample, found: &mut (Sample, Box<Violation>)) -> bool {
        let Outcome::Broken(violation) = self.attempt(&sample, self.steps) else { return false };
        *found = (sample, violation);
        true
    }
}
