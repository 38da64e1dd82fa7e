//! Sample runs of the claim: the states that they reach at loop heads, and the goals they violate.

use crate::formulas::is_quantified;
use crate::{Problem, Set, oracle::Oracle};
use fastrand::Rng;
use hoarstone_format::{Correctness, Sort, TermId, VariableId};
use hoarstone_program::{LoopId, Span};
use hoarstone_prover::{Model, Value as Modelled};
use hoarstone_run::*;
use hoarstone_terms::{IBig, Terms};
use rustc_hash::FxHashMap;

const RUNS: u64 = 40;
/// Every so many runs, one has large inputs and may go on for long.
const WIDE_EVERY: u64 = 5;
const SHORT_RUN: u64 = 500;
const LONG_RUN: u64 = 6_000;
/// For the evaluation of one formula in one state.
pub const FUEL: u64 = 3_000;
/// How often a start that violates the precondition is changed before it is given up.
const REPAIRS: u32 = 12;

pub struct Runs<'a> {
    problem: &'a Problem<'a>,
    /// Each variable that matters at the start, with the term for its value there.
    inputs: Vec<(VariableId, TermId)>,
    constants: &'a [IBig],
    rng: Rng,
    heads: FxHashMap<LoopId, Vec<State>>,
    /// The conditions that some run violates.
    pub violated: Vec<Span>,
    pub failing_start: Option<State>,
}

/// Keeps the first states at each loop's head, ever fewer later ones, and some in which it ends.
struct Recorder<'a> {
    terms: &'a Terms,
    loops: FxHashMap<LoopId, Tally>,
    heads: &'a mut FxHashMap<LoopId, Vec<State>>,
    dense: u32,
}

struct Tally {
    guard: TermId,
    seen: u32,
    next: u32,
    exits: u32,
}

impl Observer for Recorder<'_> {
    fn loop_head(&mut self, id: LoopId, state: &State) {
        let Some(tally) = self.loops.get_mut(&id) else { return };
        let is_exit = tally.exits < 3 && holds(self.terms, state, tally.guard, FUEL) == Some(false);
        let is_due = tally.seen == tally.next;
        if is_due || is_exit {
            self.heads.entry(id).or_default().push(state.clone());
        }
        if is_due {
            tally.next += if tally.seen < self.dense { 1 } else { tally.seen / 2 };
        }
        tally.exits += u32::from(is_exit);
        tally.seen += 1;
    }
}

impl<'a> Runs<'a> {
    pub fn new(
        oracle: &mut Oracle,
        problem: &'a Problem<'a>,
        mentioned: &Set<VariableId>,
        constants: &'a [IBig],
    ) -> Runs<'a> {
        let inputs = mentioned
            .iter()
            .filter_map(|&symbol| Some((input(problem, symbol)?, oracle.terms.var(symbol))));
        let mut runs = Runs {
            problem,
            inputs: inputs.collect(),
            constants,
            rng: Rng::with_seed(1),
            heads: FxHashMap::default(),
            violated: Vec::new(),
            failing_start: None,
        };
        for number in 0..if runs.inputs.is_empty() { 1 } else { RUNS } {
            runs.sample(oracle, number);
        }
        runs
    }

    pub fn heads(&self, id: LoopId) -> &[State] {
        self.heads.get(&id).map_or(&[], |states| states)
    }

    /// Runs from the start that a model of some of the unit's facts describes.
    pub fn follow(&mut self, model: &Model) {
        let mut state = self.draw_state(false);
        self.impose(&mut state, model);
        self.run(state, LONG_RUN, 4);
    }

    fn sample(&mut self, oracle: &mut Oracle, number: u64) {
        let is_wide = number % WIDE_EVERY == WIDE_EVERY - 1;
        let (steps, dense) = match number {
            0 => (4 * LONG_RUN, 40),
            _ if is_wide => (LONG_RUN / 3, 3),
            _ => (SHORT_RUN, 6),
        };
        let mut state = self.draw_state(is_wide);
        for repair in 0..REPAIRS {
            let Some(broken) = self.run(state.clone(), steps, dense) else { return };
            let terms = &self.problem.program.terms;
            if repair % 4 == 3 && !is_quantified(terms, broken) {
                self.solve(oracle, &mut state);
                continue;
            }
            let culprits = terms.free_variables([broken]);
            for variable in culprits.into_iter().filter_map(|it| input(self.problem, it)) {
                if repair % 2 == 0 || self.rng.bool() {
                    state.set(variable, self.draw(variable, is_wide || repair > 7));
                }
            }
        }
    }

    /// Gives the precondition that kept the run from starting, if one did.
    fn run(&mut self, state: State, steps: u64, dense: u32) -> Option<TermId> {
        let Problem { program, claim, visits, goals, .. } = self.problem;
        let tally = |guard| Tally { guard, seen: 0, next: 0, exits: 0 };
        let loops = visits.iter().map(|it| (it.repeated.id, tally(it.repeated.guard))).collect();
        let mut recorder = Recorder { terms: &program.terms, loops, heads: &mut self.heads, dense };
        let steps = steps * (visits.len() as u64).div_ceil(3);
        let options = Options { steps, fuel: FUEL, checks: Checks::Contracts, only: None };
        let run = run_claim(program, (*claim)?, state, options, &mut recorder);
        let span = match (run.precondition, run.ending) {
            (Precondition::Violated(condition), _) => return Some(condition.term),
            (Precondition::Holds, Ending::Violated { condition, .. }) => condition.span,
            (Precondition::Holds, Ending::Failed { span, .. })
                if program.system.correctness != Correctness::Partial =>
            {
                span
            }
            _ => return None,
        };
        if goals.iter().any(|goal| goal.span == span) {
            self.violated.push(span);
            self.failing_start.get_or_insert(run.initial);
        }
        None
    }

    /// Meets the precondition, but for its quantifiers, and keeps as many integers as that allows.
    fn solve(&mut self, oracle: &mut Oracle, state: &mut State) {
        let mut hypotheses = self.problem.precondition.clone();
        hypotheses.retain(|&fact| !is_quantified(oracle.terms, fact));
        let facts = hypotheses.len();
        let constrained = Set::from_iter(oracle.terms.free_variables(hypotheses.clone()));
        for &(variable, symbol) in &self.inputs {
            if let Some(Value::Int(value)) = state.get(oracle.terms, variable)
                && oracle.terms.as_variable(symbol).is_some_and(|it| constrained.contains(&it))
            {
                let value = oracle.terms.int(value);
                hypotheses.push(oracle.terms.equal(symbol, value));
            }
        }
        loop {
            let mut wishes = match oracle.core(&hypotheses, Terms::FALSE) {
                Ok(core) => core,
                Err(model) => return model.iter().for_each(|model| self.impose(state, model)),
            };
            wishes.retain(|&position| position >= facts);
            if wishes.is_empty() {
                return;
            }
            hypotheses.remove(wishes[self.rng.u32(..wishes.len() as u32) as usize]);
        }
    }

    fn impose(&self, state: &mut State, model: &Model) {
        let terms = &self.problem.program.terms;
        for &(variable, symbol) in &self.inputs {
            if let Some(&truth) = model.formulas.get(&symbol) {
                state.set(variable, Value::Bool(truth));
            }
        }
        for (symbol, value) in &model.variables {
            if let Some(variable) = input(self.problem, *symbol)
                && let Some(before) = state.get(terms, variable)
            {
                state.set(variable, overlaid(before, value));
            }
        }
    }

    fn draw_state(&mut self, is_wide: bool) -> State {
        let mut state = State::new();
        for (variable, _) in self.inputs.clone() {
            state.set(variable, self.draw(variable, is_wide));
        }
        state
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.u32(..choices.len() as u32) as usize].clone()
    }

    fn draw(&mut self, variable: VariableId, is_wide: bool) -> Value {
        let program = self.problem.program;
        let sort = program.terms[variable].sort;
        let mut spread = Spread {
            low: self.pick(&[-9, -2, 0, 0, 1]),
            high: self.pick(&[1, 4, 9, 9, 30]),
            objects: 3,
            percent_true: self.pick(&[20, 50, 50, 80, 90, 97]),
        };
        if let Some(classes) = program.classes_tagged_by(variable) {
            (spread.low, spread.high) = (0, classes.classes.len() as i64 - 1);
        }
        match (sort, self.rng.u8(..8)) {
            (Sort::INT, 0..2) if is_wide => {
                Value::Int(self.pick(self.constants) + self.rng.i32(-2..=2))
            }
            (Sort::INT, 2..6) if is_wide => {
                let far = self.pick(self.constants) * 2 + self.rng.i32(20..300);
                Value::Int(far * self.pick(&[1, 1, -1]))
            }
            (Sort::INT, 0) => Value::int(self.rng.i32(-6..=1)),
            (Sort::INT, 1) => Value::int(self.rng.i32(0..=24)),
            (Sort::INT, _) => Value::int(self.rng.i32(0..=9)),
            (Sort::BOOL, _) => Value::Bool(self.rng.bool()),
            (Sort::OBJECT, 1..) => Value::object(self.rng.u32(1..=3)),
            (_, 0) => Value::zero(sort),
            (_, 1 | 2) if sort.as_array() == Some((Sort::INT, Sort::INT)) => self.ascending(sort),
            _ => spread.draw(sort, self.rng.u64(..)),
        }
    }

    fn ascending(&mut self, sort: Sort) -> Value {
        let (mut array, mut level) = (Value::zero(sort), 0);
        let least = self.rng.i32(0..2);
        for index in 0..26 {
            level += self.rng.i32(least..3);
            array.set_element(&[Value::int(index)], Value::int(level));
        }
        array
    }
}

/// The program variable whose value at the start a symbolic variable is.
fn input(problem: &Problem, symbol: VariableId) -> Option<VariableId> {
    problem.program.role(symbol).and(Some(problem.program.present(symbol)))
}

/// The model's value, with what it leaves open taken from `before`.
fn overlaid(mut before: Value, value: &Modelled) -> Value {
    match value {
        Modelled::Integer(number) => Value::Int(number.clone()),
        Modelled::Boolean(truth) => Value::Bool(*truth),
        Modelled::Object(0) => Value::Null,
        Modelled::Object(number) => Value::object(*number),
        Modelled::Array(entries) => {
            for (subscript, element) in entries {
                let subscript = [overlaid(Value::Null, subscript)];
                let element = overlaid(before.element(&subscript), element);
                before.set_element(&subscript, element);
            }
            before
        }
    }
}
