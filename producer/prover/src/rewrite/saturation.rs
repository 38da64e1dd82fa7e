//! The state of one saturation, and its loop.
//!
//! The cheap rules run until nothing changes. Only then come those that bring new terms: the rewrite
//! lemmas, and after them unfoldings and quantified facts, first at the terms nearest to the goal.

use super::arithmetic::Arithmetic;
use super::facts::Fact;
use super::graph::Graph;
use super::laws::Laws;
use super::limits::Limits;
use super::normal_form::Rewritten;
use super::polynomials::Polynomials;
use super::rules::Rules;
use super::steps::{Source, StepId, Steps};
use super::{Budget, Halt};
use crate::tuning::{LEMMA_REACH, ROUNDS_OF_LEMMAS_ALONE};
use crate::{Problem, lawbook::Lawbook};
use egg::Id;
use hoarstone_format::{Literal, TermId};
use hoarstone_terms::{Terms, negative, positive};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::{rc::Rc, sync::atomic::Ordering};

/// How far a term or fact is from the goal. Each instance of a quantified fact adds one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Distance(pub u8);

impl Distance {
    pub const GOAL: Distance = Distance(0);
    pub const HYPOTHESIS: Distance = Distance(2);
    /// The furthest at which rewrite lemmas apply.
    pub const OF_LEMMAS: Distance = Distance(LEMMA_REACH);
    /// Of terms that only serve to state a step, and trigger nothing.
    pub const FAR: Distance = Distance(u8::MAX);

    pub fn next(self) -> Distance {
        Distance(self.0.saturating_add(1))
    }
}

/// A place where a cheap rule may apply once more is known. It is tried again in every round.
#[derive(Clone, Copy)]
pub enum Task {
    /// One of the two literals holds, by this step.
    Either([Literal; 2], StepId, Distance),
    /// This equation is false.
    Unequal(TermId, Distance),
    /// A compound formula that is an operand of a node, and so must join its truth value.
    Operand(TermId),
    Conditional(TermId),
    Read(TermId),
    Division(TermId),
    /// An application of a constructor, a selector, a test or a size.
    Datatype(TermId),
}

/// All that holds in one case only. A split works on a copy, since egg cannot undo a union.
#[derive(Clone)]
pub struct State {
    pub graph: Graph,
    /// By `Id`.
    pub distances: Vec<Distance>,
    /// The terms that a trigger may match.
    pub applications: Vec<TermId>,
    /// The formulas whose truth is known, without leading negations.
    pub facts: FxHashMap<TermId, Fact>,
    /// The formulas that arithmetic could not decide, each with the version that failed.
    pub undecided: FxHashMap<TermId, usize>,
    /// The equations that are given as false, with their sides.
    pub disequalities: Vec<(TermId, [Id; 2])>,
    pub arithmetic: Arithmetic,
    pub tasks: Vec<Task>,
    /// The stores and subscripts that read over write has been applied to.
    pub reads: FxHashSet<[TermId; 2]>,
    /// The applications that have been unfolded, also with their simplest arguments.
    pub unfolded: FxHashSet<TermId>,
    /// Whether associative functions are unfolded too. That is a last resort, as it buries their lists.
    pub unfolds_operations: bool,
    /// The progress at which the cheap rules and the lemmas last had nothing to add.
    saturated_at: Option<usize>,
    /// The guards that kept a rule from applying in the last round.
    pub open_guards: Vec<(Distance, Literal)>,
    pub rules: Rules,
    pub rewritten: Rewritten,
    /// The operations that a law has given a simpler form.
    pub simplified: FxHashSet<TermId>,
    /// The laws of collections that have been dealt with, and the simplest terms for their variables.
    pub law_instances: FxHashSet<(usize, SmallVec<[TermId; 4]>)>,
}

pub struct Saturation<'a> {
    pub terms: &'a mut Terms,
    pub problem: &'a Problem<'a, 'a>,
    pub limits: Limits,
    pub budget: Budget,
    pub laws: &'a Laws,
    /// Filed once a collection occurs.
    pub lawbook: Option<Rc<Lawbook>>,
    pub steps: Steps,
    pub polynomials: Polynomials,
    pub state: State,
    /// How many instances each of the problem's rewrite lemmas has had.
    pub lemma_instances: Vec<usize>,
    /// Whether a rewrite lemma has matched, or an associative function occurs.
    pub uses_lemmas: bool,
    /// How many cases have been tried.
    pub cases: usize,
    /// Whether conditionals wait for their guards before their branches are added.
    pub delays_branches: bool,
}

impl<'a> Saturation<'a> {
    pub fn new(
        terms: &'a mut Terms,
        problem: &'a Problem<'a, 'a>,
        laws: &'a Laws,
        limits: Limits,
    ) -> Saturation<'a> {
        let graph = Graph::new(terms);
        let has_rules = problem.rewrites.iter().any(|lemma| lemma.is_rule(terms));
        let state = State {
            distances: vec![Distance::FAR; graph.size()],
            graph,
            applications: Vec::new(),
            facts: FxHashMap::with_capacity_and_hasher(100, Default::default()),
            undecided: FxHashMap::default(),
            disequalities: Vec::new(),
            arithmetic: Arithmetic::default(),
            tasks: Vec::new(),
            reads: FxHashSet::default(),
            unfolded: FxHashSet::default(),
            unfolds_operations: false,
            saturated_at: None,
            open_guards: Vec::new(),
            rules: Rules::of_lemmas(terms, problem.rewrites, laws),
            rewritten: Rewritten::default(),
            simplified: FxHashSet::default(),
            law_instances: FxHashSet::default(),
        };
        Saturation {
            terms,
            problem,
            limits,
            budget: Budget { spent: 0, allowed: limits.steps },
            laws,
            lawbook: None,
            steps: Steps::default(),
            polynomials: Polynomials::default(),
            state,
            lemma_instances: vec![0; problem.rewrites.len()],
            uses_lemmas: false,
            cases: 0,
            // With its branches a conditional can be congruent to another, but they cost steps.
            delays_branches: !limits.is_thorough && !has_rules,
        }
    }

    /// Takes the goal to be false and the hypotheses to be true.
    pub fn load(&mut self) -> Result<(), Halt> {
        self.record(&[positive(Terms::TRUE)], Source::Connective(Terms::TRUE))?;
        self.record(&[negative(Terms::FALSE)], Source::Connective(Terms::FALSE))?;
        self.assume(negative(self.problem.goal), Source::Assumption, Distance::GOAL)?;
        // Later hypotheses are closer to the goal.
        for (index, &hypothesis) in self.problem.hypotheses.iter().enumerate().rev() {
            self.assume(positive(hypothesis), Source::Hypothesis(index), Distance::HYPOTHESIS)?;
        }
        // The branches of an unfolded recursion must wait, or it would never end.
        self.delays_branches = true;
        Ok(())
    }

    pub fn assume(&mut self, fact: Literal, source: Source, at: Distance) -> Result<(), Halt> {
        let step = self.steps.push(&[fact], source);
        self.learn(fact, step, at)
    }

    /// Applies rules, at terms up to this far from the goal, until none has anything to add.
    pub fn saturate(&mut self, furthest: Distance) -> Result<(), Halt> {
        let (mut reach, mut rounds_of_lemmas) = (Distance::GOAL, 0);
        let mut has_changed = self.state.saturated_at != Some(self.progress());
        loop {
            if has_changed {
                self.apply_cheap_rules()?;
            }
            let before = self.progress();
            if has_changed {
                self.apply_lemmas()?;
            }
            self.apply_collection_laws(reach)?;
            rounds_of_lemmas += 1;
            if self.progress() == before || rounds_of_lemmas >= ROUNDS_OF_LEMMAS_ALONE {
                rounds_of_lemmas = 0;
                self.unfold(reach)?;
                self.apply_quantified_facts(reach)?;
            }
            has_changed = self.progress() != before;
            if !has_changed && reach >= furthest {
                self.state.saturated_at = Some(self.progress());
                return Ok(());
            } else if !has_changed {
                reach = reach.next();
            }
        }
    }

    /// Where the user's lemmas apply, the search is unlikely to do better, so more effort pays.
    pub fn allow_for_lemmas(&mut self) {
        self.uses_lemmas = true;
        self.budget.allowed = self.limits.steps_with_lemmas;
    }

    /// Grows with every new fact, term and union.
    pub fn progress(&self) -> usize {
        self.state.facts.len() + self.state.graph.size() + self.state.graph.unions()
    }

    fn apply_cheap_rules(&mut self) -> Result<(), Halt> {
        loop {
            if self.problem.cancelled.load(Ordering::Relaxed) {
                return Err(Halt::GaveUp);
            }
            self.close_classes()?;
            let before = self.progress();
            self.state.open_guards.clear();
            // Tasks that are added meanwhile get their turn too, so a chain of stores takes one round.
            let (mut done, mut kept) = (0, 0);
            while let Some(&task) = self.state.tasks.get(done) {
                self.budget.spend(1)?;
                done += 1;
                if !self.perform(task)? {
                    self.state.tasks[kept] = task;
                    kept += 1;
                }
            }
            self.state.tasks.truncate(kept);
            if self.progress() == before {
                return Ok(());
            }
        }
    }

    /// Gives whether the task is finished.
    fn perform(&mut self, task: Task) -> Result<bool, Halt> {
        match task {
            Task::Either(literals, step, distance) => self.choose(literals, step, distance),
            Task::Unequal(equation, distance) => self.keep_apart(equation, distance),
            Task::Operand(formula) => self.join_with_truth(formula),
            Task::Conditional(conditional) => self.take_branch(conditional),
            Task::Read(read) => self.read_over_writes(read).map(|()| false),
            Task::Division(division) => self.divide(division),
            Task::Datatype(term) => self.apply_datatype_laws(term),
        }
    }

    /// Lets congruence and arithmetic pass equalities to each other until they agree.
    fn close_classes(&mut self) -> Result<(), Halt> {
        loop {
            if self.state.graph.rebuild() {
                self.budget.spend(2 + self.state.graph.size() / 3)?;
            }
            if self.state.graph.are_equal(Terms::TRUE, Terms::FALSE) {
                let sides = [Terms::FALSE, Terms::TRUE];
                self.record(&[positive(Terms::FALSE)], Source::SameClass(sides))?;
            }
            let before = self.state.graph.unions();
            self.check_bounds()?;
            self.join_equal_arguments()?;
            self.substitute_in_products()?;
            if self.state.graph.unions() == before {
                return Ok(());
            }
        }
    }
}
