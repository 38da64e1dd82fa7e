//! The order in which rewriting and the search are tried on one problem.
//!
//! Rewriting goes first, and what it leaves goes to the search simplified. Either may make things
//! worse: the search is sensitive to the shape of its problem, and a true lemma can use up any budget.
//! So a problem is not given up before the search has had it as it was stated, and both have had it
//! without any lemma, each with the whole budget.

use crate::refutation::{Method, Refutation};
use crate::rewrite::{self, Laws, Limits, Open, Outcome, Saturated};
use crate::{Effort, Problem, Rewrite, Stop, Unproved, solver::Solver, tuning};
use hoarstone_format::{Term, TermId};
use hoarstone_terms::Terms;
use rustc_hash::FxHashSet;
use std::ops::ControlFlow::{self, Break, Continue};
use tracing::debug;

pub struct Stages<'a> {
    pub terms: &'a mut Terms,
    /// Those of all attempts so far.
    pub steps: u64,
}

/// A refutation with the steps that it took, which `?` passes on; or else why there is none yet.
pub type Attempt<'a, Why> = ControlFlow<(Refutation<'a>, u64), (Stages<'a>, Why)>;

impl<'a> Stages<'a> {
    pub fn all(self, problem: &Problem<'_, 'a>) -> Attempt<'a, Unproved> {
        let (mut stages, (unproved, busiest)) = self.with_lemmas(problem)?;
        let is_final = matches!(unproved.stop, Stop::Refuted | Stop::Cancelled);
        if is_final || !may_use_lemmas(stages.terms, problem) {
            return Continue((stages, unproved));
        }
        let others = without(problem.rewrites, busiest);
        let mut facts = problem.rewrites.to_vec();
        facts.retain(|lemma| !lemma.is_rule(stages.terms));
        if busiest.is_some() && others.iter().any(|lemma| lemma.is_rule(stages.terms)) {
            (stages, _) = stages.with_lemmas(&Problem { rewrites: &others, ..*problem })?;
        }
        let (stages, (plain, _)) = stages.with_lemmas(&Problem { rewrites: &facts, ..*problem })?;
        let is_final = matches!(plain.stop, Stop::Refuted | Stop::Cancelled);
        Continue((stages, if is_final { plain } else { unproved }))
    }

    /// Tries the problem with just its lemmas. If steps ran out, also gives the lemma that took most.
    fn with_lemmas(self, problem: &Problem<'_, 'a>) -> Attempt<'a, (Unproved, Option<TermId>)> {
        let laws = Laws::among(self.terms, problem.rewrites);
        let (first, thorough) = (Limits::first(problem), Limits::thorough(problem));
        let (mut stages, (open, steps)) = self.rewrite(problem, &laws, first)?;
        let busiest = open.busiest_lemma.map(|at| problem.rewrites[at].formula);
        // Lemmas that regroup operands, or that have just run wild, would only bury the search.
        let mut tame = without(problem.rewrites, busiest);
        tame.retain(|&lemma| !open.uses_lemmas || !laws.cover(stages.terms, lemma));
        let is_hard = tame.len() < problem.rewrites.len();
        let share = match open.uses_lemmas {
            true => tuning::SHARE_OF_SIMPLIFIED_WITH_LEMMAS,
            false => tuning::SHARE_OF_SIMPLIFIED,
        };
        let short = Problem { rewrites: &tame, budget: problem.budget / share, ..*problem };
        if is_hard && busiest.is_none() {
            // The search is poor at such lemmas, and a few more splits are often all that is missing.
            let steps = problem.budget / tuning::SHARE_OF_SIMPLIFIED;
            let brief = Limits { steps, steps_with_lemmas: steps, ..thorough };
            (stages, _) = stages.rewrite(problem, &laws, brief)?;
        }
        // What the laws of datatypes and collections simplify, the search soon finds again.
        let is_easier = open.uses_lemmas || stages.terms.datatypes().is_empty();
        if let Some(simplified) =
            open.simplified.filter(|_| is_easier && short.budget >= first.steps)
        {
            let equalities = simplified.equalities.iter().map(|it| it.0);
            let hypotheses = &Vec::from_iter(problem.hypotheses.iter().copied().chain(equalities));
            // Rewriting has compared the operands of associative functions, so their bodies can wait.
            let opaque_functions =
                &Vec::from_iter(problem.opaque_functions.iter().copied().chain(laws.functions()));
            let easier = Problem { hypotheses, goal: simplified.goal.0, opaque_functions, ..short };
            (stages, _) = stages.search(&easier).map_break(|(refutation, spent)| {
                (refutation.of_original(problem, steps, laws.clone(), simplified), spent)
            })?;
        }
        if is_hard && !stages.terms.datatypes().is_empty() {
            // A step of an induction regroups a few operands, and rewriting has no end of cases to try.
            (stages, _) = stages.search(&Problem { budget: short.budget, ..*problem })?;
        }
        if is_hard {
            (stages, _) = stages.search(&short)?;
            (stages, _) = stages.rewrite(problem, &laws, thorough)?;
        }
        let (mut stages, unproved) = stages.search(problem)?;
        if !is_hard
            && matches!(unproved.stop, Stop::Saturated | Stop::OutOfBudget)
            && thorough.steps > first.steps
        {
            (stages, _) = stages.rewrite(problem, &laws, thorough)?;
        }
        let busiest = busiest.or(match unproved.effort {
            Effort::Instances(formula, _)
                if problem.rewrites.iter().any(|it| it.formula == formula && !it.is_law) =>
            {
                Some(formula)
            }
            _ => None,
        });
        Continue((stages, (unproved, busiest)))
    }

    /// The first attempt at rewriting, alone.
    pub fn rewrite_briefly(self, problem: &Problem<'_, 'a>) -> Attempt<'a, ()> {
        let laws = Laws::among(self.terms, problem.rewrites);
        self.rewrite(problem, &laws, Limits { simplifies: false, ..Limits::first(problem) })
            .map_continue(|(stages, _)| (stages, ()))
    }

    fn rewrite(
        mut self,
        problem: &Problem,
        laws: &Laws,
        limits: Limits,
    ) -> Attempt<'a, (Open, rewrite::Steps)> {
        let Saturated { outcome, steps, spent } =
            rewrite::saturate(self.terms, problem, laws, limits);
        self.steps += spent;
        match outcome {
            Outcome::Closed(chain) => {
                let (terms, goal, laws) = (self.terms, problem.goal, laws.clone());
                Break((
                    Refutation(Method::Rewriting { terms, goal, steps, laws, chain }),
                    self.steps,
                ))
            }
            Outcome::Open(open) => Continue((self, (open, steps))),
        }
    }

    pub fn search(self, problem: &Problem<'_, 'a>) -> Attempt<'a, Unproved> {
        let mut solver = Solver::new(self.terms, problem);
        let outcome = solver.solve();
        let engine = solver.into_engine();
        let steps = engine.steps();
        match outcome {
            Ok(()) => {
                debug!(steps, "proved");
                Break((Refutation(Method::Search(Box::new(engine), None)), self.steps + steps))
            }
            Err(unproved) => {
                debug!(steps, stop = ?unproved.stop, effort = ?unproved.effort, "not proved");
                Continue((Stages { terms: engine.terms, steps: self.steps + steps }, unproved))
            }
        }
    }
}

fn without(lemmas: &[Rewrite], formula: Option<TermId>) -> Vec<Rewrite> {
    lemmas.iter().copied().filter(|lemma| Some(lemma.formula) != formula).collect()
}

/// Whether the left side of some lemma applies only functions that the problem or its definitions
/// do. Otherwise the lemmas have made no difference.
fn may_use_lemmas(terms: &Terms, problem: &Problem) -> bool {
    let mut rules = problem.rewrites.iter().filter(|lemma| lemma.is_rule(terms)).peekable();
    if rules.peek().is_none() {
        return false;
    }
    let (mut roots, mut applied) =
        ([problem.hypotheses, &[problem.goal]].concat(), FxHashSet::default());
    while !roots.is_empty() {
        terms.walk(std::mem::take(&mut roots), |term| {
            if let Term::Apply(function, _) = terms[term] {
                roots.extend(applied.insert(function).then_some(terms[function].body));
            }
            true
        });
    }
    rules.any(|lemma| {
        let mut may_match = true;
        terms.walk(lemma.left_side(terms), |term| {
            may_match &=
                !matches!(terms[term], Term::Apply(function, _) if !applied.contains(&function));
            may_match
        });
        may_match
    })
}
