//! What is known at the present point of a body, and why; and asking the prover for a new lemma.
//!
//! The *path* is the list of facts that hold at that point. A lemma is proved as early on the path
//! as its hypotheses allow, so one that was found inside a branch often outlives the branch.
//!
//! A case split *assumes* a formula `g` for a while. What rests on it is proved as `g → lemma`,
//! which is true whether or not `g` is, and is taken for `lemma` only as long as `g` is assumed.

use super::{Follower, tuning};
use crate::facts::{FactId, Facts};
use hoarstone_format::{FunctionId, LogicId, Operator, Premise, Term, TermId};
use hoarstone_prover::{Model, Problem};
use hoarstone_terms::{Proof, Terms, negative, positive};
use rustc_hash::{FxHashMap, FxHashSet};
use tracing::trace;

/// A set of facts, lemmas and assumptions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reason(u32);

impl Reason {
    pub const NONE: Reason = Reason(0);
}

struct Node {
    content: Content,
    /// The last fact of the path that it rests on.
    place: FactId,
    /// The assumptions that it rests on, oldest first.
    assumptions: Vec<Reason>,
}

#[derive(Clone, Copy)]
enum Content {
    Nothing,
    Proved(Proved),
    Assumed(TermId),
    Both(Reason, Reason),
}

/// A formula that holds from some fact on.
#[derive(Clone, Copy)]
struct Proved {
    formula: TermId,
    place: FactId,
    /// That the conjunction at `place` implies the formula. None if it is the fact at `place`.
    step: Option<LogicId>,
}

pub struct Knowledge {
    nodes: Vec<Node>,
    /// The fact at each depth.
    path: Vec<FactId>,
    /// The facts of the path with which a branch begins.
    guards: Vec<(FactId, Reason)>,
    assumptions: Vec<Reason>,
    /// Each formula that has ever been assumed. What rests on it counts again when it is assumed again.
    assumed: FxHashMap<TermId, Reason>,
    stated: FxHashMap<TermId, Reason>,
}

/// How much the prover may do for a lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Equality and arithmetic should do.
    Ground,
    /// It may need instances and rewrite lemmas, but is not to unfold recursive functions.
    Frame,
    Wide,
}

impl Knowledge {
    pub fn new() -> Knowledge {
        let none = Node { content: Content::Nothing, place: FactId::ROOT, assumptions: Vec::new() };
        let (guards, assumptions, assumed, stated) = Default::default();
        Knowledge {
            nodes: vec![none],
            path: vec![FactId::ROOT],
            guards,
            assumptions,
            assumed,
            stated,
        }
    }

    fn node(&self, reason: Reason) -> &Node {
        &self.nodes[reason.0 as usize]
    }

    fn add(&mut self, content: Content, place: FactId, assumptions: Vec<Reason>) -> Reason {
        self.nodes.push(Node { content, place, assumptions });
        Reason(self.nodes.len() as u32 - 1)
    }

    fn is_on_path(&self, facts: &Facts, fact: FactId) -> bool {
        self.path.get(facts[fact].depth as usize) == Some(&fact)
    }

    /// Leaves the facts that are not above `context`, and gives those that are still to be entered.
    pub fn leave_for(&mut self, facts: &Facts, context: FactId) -> Vec<FactId> {
        let mut new =
            Vec::from_iter(facts.ancestors(context).take_while(|&it| !self.is_on_path(facts, it)));
        self.path.truncate(facts[context].depth as usize + 1 - new.len());
        let last = self.path[self.path.len() - 1];
        self.guards.retain(|&(guard, _)| guard <= last);
        new.reverse();
        new
    }

    pub fn enter(&mut self, facts: &Facts, fact: FactId, is_guard: bool) -> Reason {
        self.path.push(fact);
        let proved = Proved { formula: facts[fact].term, place: fact, step: None };
        let reason = self.add(Content::Proved(proved), fact, Vec::new());
        self.guards.extend(is_guard.then_some((fact, reason)));
        reason
    }

    /// The innermost guards and assumptions, with their formulas.
    pub fn guards(&self) -> Vec<(TermId, Reason)> {
        let all = self.guards.iter().map(|guard| &guard.1).chain(&self.assumptions);
        all.rev().take(tuning::MOST_GUARDS).map(|&it| (self.formula(it), it)).collect()
    }

    fn formula(&self, single: Reason) -> TermId {
        match self.node(single).content {
            Content::Proved(Proved { formula, .. }) | Content::Assumed(formula) => formula,
            Content::Nothing | Content::Both(..) => unreachable!("not a single formula"),
        }
    }

    /// The facts and lemmas of a reason, in the order of their places.
    fn hypotheses(&self, reason: Reason) -> Vec<(Proved, Reason)> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![reason], FxHashSet::default());
        while let Some(reason) = pending.pop() {
            match self.node(reason).content {
                _ if !seen.insert(reason) => {}
                Content::Proved(proved) => found.push((proved, reason)),
                Content::Both(first, second) => pending.extend([second, first]),
                Content::Nothing | Content::Assumed(_) => {}
            }
        }
        found.sort_by_key(|(proved, _)| proved.place);
        let mut formulas = FxHashSet::default();
        found.retain(|(proved, _)| formulas.insert(proved.formula));
        found
    }
}

impl Follower<'_> {
    /// Whether all that the reason rests on holds at the present point.
    pub(super) fn is_in_force(&self, reason: Reason) -> bool {
        let knowledge = &self.memory.knowledge;
        let Node { place, assumptions, .. } = knowledge.node(reason);
        knowledge.is_on_path(self.facts, *place)
            && assumptions.iter().all(|it| knowledge.assumptions.iter().rev().any(|own| own == it))
    }

    /// Whether the reason rests on a branch that has been left, and so will never count again.
    pub(super) fn has_expired(&self, reason: Reason) -> bool {
        let knowledge = &self.memory.knowledge;
        !knowledge.is_on_path(self.facts, knowledge.node(reason).place)
    }

    pub(super) fn rests_on_assumptions(&self, reason: Reason) -> bool {
        !self.memory.knowledge.node(reason).assumptions.is_empty()
    }

    /// How many hypotheses and assumptions the prover would get.
    pub(super) fn size(&self, reason: Reason) -> usize {
        let knowledge = &self.memory.knowledge;
        knowledge.hypotheses(reason).len() + knowledge.node(reason).assumptions.len()
    }

    pub(super) fn both(&mut self, first: Reason, second: Reason) -> Reason {
        if first == Reason::NONE || first == second {
            return second;
        }
        if second == Reason::NONE {
            return first;
        }
        let knowledge = &mut self.memory.knowledge;
        let [a, b] = [first, second].map(|it| knowledge.node(it));
        let mut assumptions = [&a.assumptions[..], &b.assumptions].concat();
        assumptions.sort_by_key(|it| it.0);
        assumptions.dedup();
        knowledge.add(Content::Both(first, second), a.place.max(b.place), assumptions)
    }

    pub(super) fn all(&mut self, reasons: impl IntoIterator<Item = Reason>) -> Reason {
        reasons.into_iter().fold(Reason::NONE, |all, reason| self.both(all, reason))
    }

    /// Why this very formula holds, if it has been stated or proved.
    pub(super) fn stated(&self, formula: TermId) -> Option<Reason> {
        self.memory.knowledge.stated.get(&formula).copied().filter(|&it| self.is_in_force(it))
    }

    /// Notes that the formula holds. An earlier reason stays, since it is likely to last longer.
    pub(super) fn state(&mut self, formula: TermId, reason: Reason) {
        if self.stated(formula).is_none() {
            self.memory.knowledge.stated.insert(formula, reason);
        }
    }

    pub(super) fn negated(&mut self, formula: TermId) -> TermId {
        match self.terms[formula] {
            Term::Not(inner) => inner,
            Term::Boolean(value) => self.terms.intern(Term::Boolean(!value)),
            _ => self.terms.not(formula),
        }
    }

    /// Does some work while a formula is assumed. What its reason says then holds if the formula does.
    pub(super) fn assuming<T>(
        &mut self,
        formula: TermId,
        work: impl FnOnce(&mut Self) -> Option<(T, Reason)>,
    ) -> Option<(T, Reason)> {
        let knowledge = &mut self.memory.knowledge;
        let next = Reason(knowledge.nodes.len() as u32);
        let own = *knowledge.assumed.entry(formula).or_insert(next);
        if own == next {
            knowledge.add(Content::Assumed(formula), FactId::ROOT, vec![own]);
        }
        knowledge.assumptions.push(own);
        self.index_assumption(formula, own, own == next);
        let outcome = work(self);
        let knowledge = &mut self.memory.knowledge;
        knowledge.assumptions.pop();
        let (result, reason) = outcome?;
        let Node { place, assumptions, .. } = knowledge.node(reason);
        let others = assumptions.iter().copied().filter(|&it| it != own).collect();
        Some((result, knowledge.add(Content::Both(reason, Reason::NONE), *place, others)))
    }

    /// A formula that follows from one fact or lemma, or from nothing, by resolution alone.
    pub(super) fn resolved(
        &mut self,
        formula: TermId,
        from: Reason,
        premises: &[Premise],
    ) -> Reason {
        let Node { content, place, .. } = *self.memory.knowledge.node(from);
        let mut all = match content {
            Content::Proved(proved) => recall(self.facts, self.proof, place, &[proved]),
            _ => Vec::new(),
        };
        all.extend(premises);
        let clause = [negative(self.facts[place].conjunction), positive(formula)];
        let step = Some(self.proof.resolve(clause, all));
        self.memory.knowledge.add(
            Content::Proved(Proved { formula, place, step }),
            place,
            Vec::new(),
        )
    }

    /// A lemma that should follow from the reason by equality and arithmetic.
    pub(super) fn lemma(&mut self, formula: TermId, reason: Reason) -> Option<Reason> {
        self.stated(formula).or_else(|| self.ask(formula, reason, Search::Ground).ok())
    }

    /// Has the prover derive a formula from a reason. The error is the model at which it stopped.
    pub(super) fn ask(
        &mut self,
        formula: TermId,
        reason: Reason,
        search: Search,
    ) -> Result<Reason, Option<Model>> {
        let knowledge = &self.memory.knowledge;
        let (offered, assumptions) =
            (knowledge.hypotheses(reason), knowledge.node(reason).assumptions.clone());
        let assumed = assumptions.iter().rev().map(|&it| knowledge.formula(it));
        let goal = assumed.fold(formula, |goal, assumed| self.terms.implies(assumed, goal));
        let mut hypotheses: Vec<_> = offered.iter().map(|it| it.0).collect();
        let (mut proved, used) = self.run_prover(goal, &hypotheses, search)?;
        // A lemma that does not need the facts of the present branch is proved again without them.
        let needed = used.iter().map(|&at| hypotheses[at].place).max().unwrap_or(FactId::ROOT);
        let is_idle = |&(guard, _): &(FactId, Reason)| needed < guard && guard <= proved.place;
        if self.memory.knowledge.guards.iter().any(is_idle) {
            hypotheses.retain(|it| it.place <= needed);
            proved = self.run_prover(goal, &hypotheses, search).map_or(proved, |it| it.0);
        }
        let lemma = self.memory.knowledge.add(Content::Proved(proved), proved.place, assumptions);
        self.state(formula, lemma);
        Ok(lemma)
    }

    /// Also gives the positions of the hypotheses that the proof uses.
    fn run_prover(
        &mut self,
        goal: TermId,
        hypotheses: &[Proved],
        search: Search,
    ) -> Result<(Proved, Vec<usize>), Option<Model>> {
        if self.must_stop() {
            return Err(None);
        }
        let budget = match search {
            Search::Ground => tuning::GROUND_BUDGET,
            Search::Frame => tuning::FRAME_BUDGET,
            Search::Wide => tuning::WIDE_BUDGET,
        };
        let formulas: Vec<_> = hypotheses.iter().map(|it| it.formula).collect();
        let opaque = match search {
            Search::Wide => Vec::new(),
            _ => recursive_functions(self.terms),
        };
        let problem = Problem {
            rewrites: if search == Search::Ground { &[] } else { self.rewrites },
            opaque_functions: &opaque,
            cancelled: self.resources.cancel,
            abstraction_height: if search == Search::Ground {
                below_its_choices(self.terms, goal)
            } else {
                0
            },
            ..Problem::new(&formulas, goal, self.resources.budget.min(budget))
        };
        let method = match search != Search::Ground && self.memory.choice.rewrites_first {
            true => hoarstone_prover::prove,
            false => hoarstone_prover::search,
        };
        let (answer, steps) = method(self.terms, &problem);
        self.steps += steps;
        let (place, mut used) = (hypotheses.last().map_or(FactId::ROOT, |it| it.place), Vec::new());
        let (facts, conjunction) = (&mut *self.facts, |facts: &Facts| facts[place].conjunction);
        let step = answer.map_err(|unproved| unproved.model).map(|refutation| {
            refutation.write(
                self.proof,
                conjunction(facts),
                |proof: &mut Proof, wanted: &[usize]| {
                    used.extend(wanted);
                    recall(
                        facts,
                        proof,
                        place,
                        &Vec::from_iter(wanted.iter().map(|&at| hypotheses[at])),
                    )
                },
            )
        });
        let (hypotheses, proved) = (hypotheses.len(), step.is_ok());
        trace!(?search, steps, hypotheses, proved, lemma = %self.terms.show(goal));
        Ok((Proved { formula: goal, place, step: Some(step?) }, used))
    }

    /// The step from an obligation's context to its goal, once nothing is assumed any more.
    pub(super) fn conclude(
        &mut self,
        context: FactId,
        goal: TermId,
        reason: Reason,
    ) -> Option<LogicId> {
        let mut lemma = self.lemma(goal, reason)?;
        if !matches!(self.memory.knowledge.node(lemma).content, Content::Proved(it) if it.formula == goal)
        {
            lemma = self.ask(goal, lemma, Search::Ground).ok()?;
        }
        let Content::Proved(proved) = self.memory.knowledge.node(lemma).content else {
            return None;
        };
        self.index_lemma(goal, lemma);
        let premises = recall(self.facts, self.proof, context, &[proved]);
        Some(
            self.proof
                .resolve([negative(self.facts[context].conjunction), positive(goal)], premises),
        )
    }
}

/// The height just below the goal's outermost conditionals and stores. A lemma takes one of those
/// apart, and has no use for the whole history within it.
fn below_its_choices(terms: &Terms, goal: TermId) -> u32 {
    let mut heights = Vec::new();
    let mut conclusion = goal;
    while let Some([_, rest]) = terms.as_binary(Operator::Implies, conclusion) {
        conclusion = rest;
    }
    terms.walk([conclusion], |term| {
        let is_choice = matches!(terms[term], Term::Conditional(_) | Term::Store(_));
        heights.extend(is_choice.then(|| terms.height(term) - 1));
        !is_choice
    });
    heights.into_iter().min().unwrap_or(0)
}

fn recursive_functions(terms: &Terms) -> Vec<FunctionId> {
    let functions = terms.definitions().iter().zip(0..);
    functions.filter(|(function, _)| function.recursive).map(|(_, id)| FunctionId(id)).collect()
}

/// Premises that propagate from the conjunction at `from` to these formulas.
fn recall(
    facts: &mut Facts,
    proof: &mut Proof,
    mut from: FactId,
    wanted: &[Proved],
) -> Vec<Premise> {
    let (mut wanted, mut premises) = (wanted.to_vec(), Vec::new());
    wanted.sort_by_key(|it| std::cmp::Reverse(it.place));
    for Proved { place, step, .. } in wanted {
        facts.descend(proof, from, place, &mut premises);
        premises.push(step.map_or(Premise::Connective(facts[place].conjunction), Premise::Step));
        from = place;
    }
    premises
}
