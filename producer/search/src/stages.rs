//! The search for one unit: ever richer candidates, until the goals are proved.
//!
//! Most loops need only linear equations and bounds, which the first stage tries. Each later stage adds
//! one or two kinds of candidate, such as congruences or quantifiers, and keeps the invariants that
//! earlier stages have proved.

use crate::candidates::{self, Stage};
use crate::clauses::{Clauses, Context, Invariants};
use crate::formulas::{atoms, is_hard};
use crate::naming::can_be_written;
use crate::ranking::{self, Transition};
use crate::{Goal, LoopHints, Problem, Solution, induction, oracle::Oracle, prune, runs::Runs};
use hoarstone_format::{Correctness, TermId};
use hoarstone_terms::Terms;
use tracing::{debug, info, info_span, trace};

const PLAIN: Stage =
    Stage { hard: false, wide: false, congruences: false, phases: 0, directed: false };
const HARD: Stage = Stage { hard: true, ..PLAIN };
const WIDE: Stage = Stage { wide: true, ..PLAIN };
const MODULAR: Stage = Stage { congruences: true, ..WIDE };
const PHASES: Stage = Stage { phases: 1, ..PLAIN };
const PAIRS: Stage = Stage { phases: 2, ..PLAIN };
const HARD_PHASES: Stage = Stage { hard: true, ..PHASES };
const WIDE_PHASES: Stage = Stage { wide: true, ..PHASES };
const MODULAR_PHASES: Stage = Stage { congruences: true, ..PHASES };
const DIRECTED: Stage = Stage { directed: true, ..HARD_PHASES };

/// The stages for goals in linear arithmetic, and for others.
const STAGES: [[Stage; 10]; 2] = [
    [PLAIN, WIDE, MODULAR, PHASES, HARD, WIDE_PHASES, PAIRS, HARD_PHASES, MODULAR_PHASES, DIRECTED],
    [PLAIN, HARD, PHASES, WIDE, MODULAR, HARD_PHASES, DIRECTED, WIDE_PHASES, PAIRS, MODULAR_PHASES],
];
/// Once a run has failed, these first stages only keep other goals out of the report.
const STAGES_AFTER_FAILURE: usize = 5;
/// A stage may take a quarter of an obligation's budget for each loop up to this many, and one more.
const MOST_FUNDED_LOOPS: usize = 16;
/// How many stages' allowances there are for all stages together.
const ALLOWANCES: u64 = 3;

struct Search<'a> {
    oracle: Oracle<'a>,
    clauses: &'a Clauses<'a>,
    runs: Runs<'a>,
    invariants: Invariants,
    open: Vec<(&'a Goal, Context)>,
    proved: Vec<(Context, TermId)>,
    /// The sites that need a measure and have none yet.
    unranked: Vec<usize>,
    measures: Vec<Option<Vec<TermId>>>,
}

/// `terms` holds the problem's terms, and gets those of the solution.
pub fn search(terms: &mut Terms, problem: &Problem) -> Solution {
    let _span = info_span!("search", claim = problem.claim.map(|claim| &claim.title)).entered();
    let clauses = &Clauses::new(terms, problem);
    info!(loops = clauses.sites.len(), goals = problem.goals.len(), "looking for loop hints");
    let constants = candidates::constants(terms, clauses);
    let mut oracle = Oracle::new(terms, problem.rewrites, problem.budget, problem.cancelled);
    let runs = Runs::new(&mut oracle, problem, &clauses.mentioned, &constants);
    let open = problem.goals.iter().map(|goal| (goal, clauses.context(oracle.terms, &goal.facts)));
    let is_total = problem.program.system.correctness == Correctness::Total;
    let lacks =
        |&site: &usize| is_total && clauses.sites[site].visit().repeated.decreases.is_none();
    let mut search = Search {
        open: open.filter(|(_, context)| !context.holes.is_empty()).collect(),
        oracle,
        clauses,
        runs,
        invariants: clauses.no_invariants(),
        proved: Vec::new(),
        unranked: (0..clauses.sites.len()).filter(lacks).collect(),
        measures: vec![None; clauses.sites.len()],
    };
    let allowance =
        (problem.budget / 4).saturating_mul(1 + clauses.sites.len().min(MOST_FUNDED_LOOPS) as u64);
    search.oracle.allow(allowance);
    search.settle();
    let has_hard_goal = search.open.iter().any(|it| is_hard(search.oracle.terms, it.0.term));
    for (number, stage) in STAGES[usize::from(has_hard_goal)].into_iter().enumerate() {
        let is_false = search.runs.failing_start.is_some() && number >= STAGES_AFTER_FAILURE;
        let is_spent = search.oracle.steps >= allowance.saturating_mul(ALLOWANCES);
        if search.open.is_empty() && search.unranked.is_empty() || is_false || is_spent {
            break;
        }
        let Search { oracle, runs, invariants, open, .. } = &mut search;
        debug!(number, ?stage, open = open.len(), steps = oracle.steps, "stage");
        oracle.allow(allowance);
        let candidates = candidates::propose(oracle.terms, clauses, runs, open, &constants, stage);
        let stronger = induction::inductive(oracle, clauses, invariants, candidates);
        let count =
            stronger.as_ref().map(|it| it.iter().map(|of_loop| of_loop.len()).sum::<usize>());
        debug!(invariants = count, out_of_budget = stronger.is_none(), "weakened until inductive");
        if let Some(stronger) = stronger.filter(|stronger| stronger != invariants) {
            *invariants = stronger;
            oracle.allow(allowance);
            search.settle();
        }
    }
    search.oracle.allow(allowance.saturating_mul(2));
    search.solution()
}

impl Search<'_> {
    /// Tries the open goals and the missing measures with the present invariants.
    fn settle(&mut self) {
        for (goal, context) in std::mem::take(&mut self.open) {
            if self.runs.violated.contains(&goal.span) {
                continue;
            }
            let (facts, _) = self.clauses.hypotheses(self.oracle.terms, &context, &self.invariants);
            match self.oracle.ask(&facts, goal.term) {
                Ok(()) => self.proved.push((context, goal.term)),
                Err(model) => {
                    model.iter().for_each(|model| self.runs.follow(self.oracle.terms, model));
                    self.open.push((goal, context));
                }
            }
        }
        self.open.retain(|(goal, _)| !self.runs.violated.contains(&goal.span));
        for site in std::mem::take(&mut self.unranked) {
            self.measures[site] = self.rank(site);
            debug!(site, components = self.measures[site].as_ref().map(Vec::len), "measure");
            self.unranked.extend(self.measures[site].is_none().then_some(site));
        }
    }

    fn rank(&mut self, position: usize) -> Option<Vec<TermId>> {
        let (clauses, terms) = (self.clauses, &mut *self.oracle.terms);
        let site = &clauses.sites[position];
        let rounds = clauses.problem.visits.iter().zip(clauses.list.iter().skip(1).step_by(2));
        let rounds: Vec<_> = rounds.filter(|(_, round)| round.site == position).collect();
        let transitions = rounds.iter().map(|(visit, round)| Transition {
            hypotheses: clauses.hypotheses(terms, &round.context, &self.invariants).0,
            from: (0, &visit.head),
            to: (0, &visit.end.values),
        });
        let transitions: Vec<_> = transitions.collect();
        let known = site.views[0].head.parts(terms, &site.visit().end.facts);
        let counts = site.moving_counts(terms, &known);
        let mut bounds = atoms(terms, known);
        bounds.extend(atoms(terms, self.invariants[position].iter().copied()));
        let quantities = [site.changed_integers(terms), counts].concat();
        let sources = [&site.text[..], &quantities, &bounds];
        let moves = |terms: &Terms, it| site.moves(terms, it);
        let mut candidates = ranking::candidates(terms, sources, moves);
        candidates.extend(ranking::of_references(terms, &site.names, &bounds, moves));
        candidates.retain(|&candidate| can_be_written(clauses.problem.program, terms, candidate));
        let candidates = ranking::of_values(terms, &site.changed).into_iter().chain(candidates);
        let mut candidates: Vec<_> = candidates.map(|it| vec![it]).collect();
        // For a body that is never reached.
        candidates.push(vec![Terms::ZERO]);
        let measure = ranking::rank(&mut self.oracle, &transitions, &candidates)?;
        for ((_, round), transition) in rounds.iter().zip(&transitions) {
            self.proved
                .push((round.context.clone(), transition.falls(self.oracle.terms, &measure)));
        }
        Some(measure.into_iter().map(|component| component[0]).collect())
    }

    fn solution(mut self) -> Solution {
        let goals: Vec<_> = self.proved.iter().map(|(context, goal)| (context, *goal)).collect();
        let needed = prune::needed(&mut self.oracle, self.clauses, &self.invariants, &goals);
        let mut loops = Vec::new();
        for ((site, needed), measure) in self.clauses.sites.iter().zip(needed).zip(self.measures) {
            if !needed.is_empty() || measure.is_some() {
                let (repeated, invariants) = (site.visit().repeated, Vec::from_iter(needed));
                loops.push(LoopHints { id: repeated.id, head: repeated.head, invariants, measure });
            }
        }
        for &formula in loops.iter().flat_map(|hints| &hints.invariants) {
            trace!(formula = %self.oracle.terms.show(formula), "kept");
        }
        info!(
            proved = self.proved.len(),
            open = self.open.len(),
            violated = self.runs.violated.len(),
            without_measure = self.unranked.len(),
            steps = self.oracle.steps,
            "search ended"
        );
        Solution { loops, failing_start: self.runs.failing_start, steps: self.oracle.steps }
    }
}
