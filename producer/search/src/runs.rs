//! Sample runs of the claim: the states that they reach at loop heads, and the goals they violate.
//!
//! A formula that is false in one of these states is no invariant, and finding that out costs far less
//! than asking the prover. A drawn start that breaks the precondition, such as `n = -3` under
//! `requires n >= 0`, is repaired by drawing the variables of that condition again, or with the
//! prover's help.

use crate::formulas::is_quantified;
use crate::{Problem, Set, oracle::Oracle};
use hoarstone_format::{Correctness, Sort, TermId, VariableId};
use hoarstone_program::{Loop, LoopId, Span};
use hoarstone_prover::Model;
use hoarstone_run::*;
use hoarstone_terms::{IBig, Terms};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use tracing::debug;

const RUNS: u64 = 40;
/// Every so many runs, one has large inputs and may go on for long.
const LARGE_EVERY: u64 = 5;
const SHORT_RUN: u64 = 500;
const LONG_RUN: u64 = 6_000;
/// For the evaluation of one formula in one state.
pub const FUEL: u64 = 3_000;
/// How often a start that violates the precondition is changed before it is given up.
const REPAIRS: u32 = 12;
/// The same for changes of a single place.
const MENDS: u32 = 40;

pub struct Runs<'a> {
    problem: &'a Problem<'a>,
    /// Each variable that matters at the start, with the term for its value there.
    inputs: Vec<(VariableId, TermId)>,
    sampler: Sampler<'a>,
    /// For a program with collections or datatypes: its terms, with which starts are mended.
    table: Option<Arc<Terms>>,
    heads: FxHashMap<LoopId, Vec<State>>,
    /// The conditions that some run violates.
    pub violated: Vec<Span>,
    pub failing_start: Option<State>,
}

/// Keeps the first states at each loop's head, ever fewer later ones, and some in which it ends.
struct Recorder<'a> {
    terms: &'a Terms,
    loops: FxHashMap<LoopId, Tally<'a>>,
    heads: &'a mut FxHashMap<LoopId, Vec<State>>,
    /// Up to this many visits of a head, every state is kept.
    dense: u32,
}

struct Tally<'a> {
    guard: TermId,
    flags: &'a [VariableId],
    /// How often the head has been reached, and at which count the next state is kept.
    seen: u32,
    next: u32,
    /// How many states have been kept in which the loop ends.
    exits: u32,
}

impl Observer for Recorder<'_> {
    fn loop_head(&mut self, id: LoopId, state: &State) {
        let Some(tally) = self.loops.get_mut(&id) else { return };
        // No invariant need hold after a `break` or `return`.
        let is_set = |&flag| matches!(state.get(self.terms, flag), Some(Value::Bool(true)));
        if tally.flags.iter().any(is_set) {
            return;
        }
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
            sampler: Sampler::new(problem.program, constants, 1),
            table: (!oracle.terms.datatypes().is_empty()).then(|| Arc::new(oracle.terms.clone())),
            heads: FxHashMap::default(),
            violated: Vec::new(),
            failing_start: None,
        };
        for number in 0..if runs.inputs.is_empty() { 1 } else { RUNS } {
            runs.sample(oracle, number);
        }
        let states: usize = runs.heads.values().map(Vec::len).sum();
        debug!(inputs = runs.inputs.len(), states, violated = runs.violated.len(), "sample runs");
        runs
    }

    pub fn heads(&self, id: LoopId) -> &[State] {
        self.heads.get(&id).map_or(&[], |states| states)
    }

    /// Runs from the start that a model of some of the unit's facts describes.
    pub fn follow(&mut self, terms: &Terms, model: &Model) {
        let mut state = self.draw_state(Magnitude::Small);
        self.impose(terms, &mut state, model);
        self.run(state, LONG_RUN, 4);
    }

    fn sample(&mut self, oracle: &mut Oracle, number: u64) {
        let is_large = number % LARGE_EVERY == LARGE_EVERY - 1;
        let magnitude = |is_large| if is_large { Magnitude::Large } else { Magnitude::Small };
        let (steps, dense) = match number {
            0 => (4 * LONG_RUN, 40),
            _ if is_large => (LONG_RUN / 3, 3),
            _ => (SHORT_RUN, 6),
        };
        let mut state = self.draw_state(magnitude(is_large));
        if self.run_mended(state.clone(), steps, dense) {
            return;
        }
        for repair in 0..REPAIRS {
            let Some((broken, _)) = self.run(state.clone(), steps, dense) else { return };
            let terms = &self.problem.program.terms;
            if repair % 4 == 3 && !is_quantified(terms, broken) {
                self.solve(oracle, &mut state);
                continue;
            }
            let culprits = terms.free_variables([broken]);
            for variable in culprits.into_iter().filter_map(|it| input(self.problem, it)) {
                if repair % 2 == 0 || self.sampler.toss() {
                    state.set(
                        variable,
                        self.sampler.draw(variable, magnitude(is_large || repair > 7)),
                    );
                }
            }
        }
    }

    /// Chance seldom gives a sequence of the right length, or an object that is valid. So this changes
    /// the places that break the precondition, and tells whether the run has started in the end.
    fn run_mended(&mut self, mut state: State, steps: u64, dense: u32) -> bool {
        let (problem, Some(table)) = (self.problem, self.table.clone()) else { return false };
        for _ in 0..MENDS {
            let Some((broken, start)) = self.run(state.clone(), steps, dense) else { return true };
            let scratch = Terms::extending(Arc::clone(&table));
            let Some(setting) = self.sampler.mend(scratch, start, broken, &|it| input(problem, it))
            else {
                break;
            };
            Sample(vec![setting]).apply(&table, &mut state);
        }
        false
    }

    /// Gives the precondition that kept the run from starting, if one did, and the state that breaks it.
    fn run(&mut self, state: State, steps: u64, dense: u32) -> Option<(TermId, State)> {
        let Problem { program, claim, visits, goals, .. } = self.problem;
        let tally =
            |it: &'a Loop| Tally { guard: it.guard, flags: &it.exits, seen: 0, next: 0, exits: 0 };
        let loops = visits.iter().map(|it| (it.repeated.id, tally(it.repeated))).collect();
        let mut recorder = Recorder { terms: &program.terms, loops, heads: &mut self.heads, dense };
        let steps = steps * (visits.len() as u64).div_ceil(3);
        let options = Options { steps, fuel: FUEL, checks: Checks::Contracts, only: None };
        let run = run_claim(program, (*claim)?, state, options, &mut recorder);
        let span = match (run.precondition, run.ending) {
            (Precondition::Violated(condition), _) => return Some((condition.term, run.initial)),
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

    /// Lets the prover change the state so that it meets the conditions of the precondition that
    /// have no quantifier. Of the drawn integers, as many as possible keep their values.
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
            let mut conflict = match oracle.core(&hypotheses, Terms::FALSE) {
                Ok(core) => core,
                Err(model) => {
                    return model.iter().for_each(|model| self.impose(oracle.terms, state, model));
                }
            };
            conflict.retain(|&position| position >= facts);
            if conflict.is_empty() {
                return;
            }
            hypotheses.remove(*self.sampler.pick(&conflict).expect("the conflict is not empty"));
        }
    }

    /// Gives the inputs the values that a model has for them, and keeps what it leaves open.
    fn impose(&self, terms: &Terms, state: &mut State, model: &Model) {
        let inputs = self.inputs.iter().filter_map(|&(_, symbol)| terms.as_variable(symbol));
        let flags = inputs.filter(|&symbol| terms[symbol].sort == Sort::BOOL);
        let symbols = Vec::from_iter(flags.chain(model.variables.iter().map(|it| it.0)));
        let sample = Sample::of_model(terms, model, &symbols, Filling::Nothing);
        sample.renamed(|symbol| input(self.problem, symbol)).apply(terms, state);
    }

    fn draw_state(&mut self, magnitude: Magnitude) -> State {
        let mut state = State::new();
        for &(variable, _) in &self.inputs {
            state.set(variable, self.sampler.draw(variable, magnitude));
        }
        state
    }
}

/// The program variable whose value at the start a symbolic variable is.
fn input(problem: &Problem, symbol: VariableId) -> Option<VariableId> {
    problem.program.role(symbol).and(Some(problem.program.present(symbol)))
}
