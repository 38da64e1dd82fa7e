//! The known facts, cut into pieces and filed under the observations that they speak of.
//!
//! `g → p ∧ ∀i: h → a_2[i] = a_1[i + 1]` has the *pieces* `g → p` and `g → ∀i: …`. The second has a
//! *mention* of `a_2[i]`, which says that it equals `a_1[i + 1]` if `g` and `h` hold.
//!
//! A piece is filed only under its newest observations, so that facts lead backwards in time: what
//! a later call says about `a_2` is never looked at for the sake of a goal about `a_2`.

use super::knowledge::Search;
use super::observation::{Head, Observation, gap, observations, solved};
use super::{Follower, Reason, timeline::Time, tuning};
use crate::facts::{FactId, Justification};
use hoarstone_format::{FunctionId, LogicRule, Operator, Premise, Quantifier, Sort, Term, TermId};
use hoarstone_terms::{Terms, positive};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::rc::Rc;

/// `guards → formula`, where the formula is no conjunction.
pub struct Piece {
    pub guards: Vec<TermId>,
    pub formula: TermId,
    pub reason: Reason,
    /// How many leading `forall`s the formula has.
    pub variables: usize,
}

/// An observation in a piece. Its terms stand under the piece's quantifiers.
pub struct Mention {
    pub piece: Rc<Piece>,
    pub pattern: Observation,
    /// The pattern as the piece has it, which may be an application that abbreviates it.
    pub written: TermId,
    /// The guards within the quantifiers, and what holds under them.
    pub guards: Vec<TermId>,
    pub conclusion: TermId,
    /// What the conclusion says that the pattern equals.
    pub equals: Option<TermId>,
    /// Whether that is a constant, or older than the pattern.
    pub leads_back: bool,
}

#[derive(Default)]
pub struct Index {
    /// Each piece as one formula. Calls restate many, and those are filed once.
    filed: FxHashMap<TermId, Reason>,
    /// The last piece that states each formula under some guards.
    guarded: FxHashMap<TermId, Rc<Piece>>,
    mentions: FxHashMap<(Head, Time), Vec<Rc<Mention>>>,
    /// The pieces of each time, without those that come from definitions.
    by_time: FxHashMap<Time, Vec<Rc<Piece>>>,
    /// The pieces that apply no function and speak of all of a new array: its frames and types.
    /// Under `null`, those that give one of its fields.
    by_subject: FxHashMap<TermId, Vec<Rc<Piece>>>,
    /// The predicates that have been stated of objects, each as it was last stated.
    invariants: IndexMap<(FunctionId, Vec<TermId>), TermId, FxBuildHasher>,
    /// The functions whose values some contract or invariant gives.
    specified: FxHashSet<FunctionId>,
}

/// Where a piece comes from.
#[derive(Clone, Copy)]
struct Origin {
    /// Whether it is given, and does not merely follow from other facts.
    is_given: bool,
    /// How many definitions have been opened on the way to it.
    depth: u32,
}

impl Index {
    pub fn is_specified(&self, function: FunctionId) -> bool {
        self.specified.contains(&function)
    }
}

/// The parts of a conjunction, each with the guard that it stands under.
fn parts(terms: &mut Terms, formula: TermId) -> Vec<(Option<TermId>, TermId)> {
    match terms[formula] {
        Term::Binary(Operator::And, [a, b]) => vec![(None, a), (None, b)],
        Term::Binary(Operator::Implies, [guard, body]) => vec![(Some(guard), body)],
        Term::Conditional([guard, a, b]) => vec![(Some(guard), a), (Some(terms.not(guard)), b)],
        _ => Vec::new(),
    }
}

/// `guards → formula`, and the premises that take it apart.
pub fn guarded(terms: &mut Terms, guards: &[TermId], formula: TermId) -> (TermId, Vec<Premise>) {
    let (mut whole, mut premises) = (formula, Vec::new());
    for &guard in guards.iter().rev() {
        whole = terms.implies(guard, whole);
        premises.push(Premise::Connective(whole));
    }
    premises.reverse();
    (whole, premises)
}

/// The first and the last few of a list.
fn ends<T: Clone>(list: &[T], count: usize) -> Vec<T> {
    let first = count.min(list.len());
    [&list[..first], &list[list.len().saturating_sub(count).max(first)..]].concat()
}

impl Follower<'_> {
    pub(super) fn index_fact(&mut self, fact: FactId, reason: Reason) {
        let is_given = !matches!(self.facts[fact].justification, Justification::Obligation { .. });
        let (formula, origin) = (self.facts[fact].term, Origin { is_given, depth: 0 });
        self.cut(formula, (reason, origin), &mut Vec::new(), &mut Vec::new());
        if let Some((meaning, lemma)) = self.meaning_of_answer(formula, reason) {
            self.index_lemma(meaning, lemma);
        }
    }

    /// After `e := s.is_empty(); if e then`, what the contract says that the answer means. No goal
    /// about `s` would lead to that, since it is filed under the newer `e`.
    fn meaning_of_answer(&mut self, fact: TermId, reason: Reason) -> Option<(TermId, Reason)> {
        let (answer, side) = match self.terms[fact] {
            Term::Not(answer) => (answer, false),
            _ => (fact, true),
        };
        self.terms.as_variable(answer)?;
        let mentions = self.mentions(&Observation::of(self.terms, answer)?);
        let is_meaning = |it: &&Rc<Mention>| {
            it.piece.variables == 0
                && it.equals.is_some_and(|it| !self.terms[it].operands().is_empty())
        };
        let mention = mentions.iter().find(is_meaning)?;
        let (meaning, guards) =
            (self.literal(mention.equals?, side), self.outer_guards(&mention.piece)?);
        let reason = self.all([reason, mention.piece.reason, guards]);
        Some((meaning, self.ask(meaning, reason, Search::Ground).ok()?))
    }

    /// Files a goal under its own proof, which may hold beyond the branch that the goal stands in.
    pub(super) fn index_lemma(&mut self, formula: TermId, reason: Reason) {
        let origin = Origin { is_given: false, depth: 0 };
        self.cut(formula, (reason, origin), &mut Vec::new(), &mut Vec::new());
    }

    /// Why a formula holds that a branch has stated, if that branch is known to have been taken.
    pub(super) fn stated_in_branch(&mut self, formula: TermId) -> Option<Reason> {
        let piece = self
            .memory
            .index
            .guarded
            .get(&formula)
            .filter(|it| self.is_in_force(it.reason))?
            .clone();
        let guards = self.outer_guards(&piece)?;
        Some(self.both(piece.reason, guards))
    }

    /// The prover sees an assumption whole, so its conjuncts need no proofs of their own.
    pub(super) fn index_assumption(&mut self, assumed: TermId, reason: Reason, is_new: bool) {
        for formula in self.terms.conjuncts(assumed) {
            self.state(formula, reason);
            if is_new && !matches!(self.terms[formula], Term::Quantified(..)) {
                let piece = Rc::new(Piece { guards: Vec::new(), formula, reason, variables: 0 });
                self.file_mentions(&piece, &mut Vec::new(), formula, None);
            }
        }
    }

    /// Files the pieces of a part of a fact. The `way` are premises that lead from the fact to it.
    fn cut(
        &mut self,
        formula: TermId,
        (fact, origin): (Reason, Origin),
        guards: &mut Vec<TermId>,
        way: &mut Vec<Premise>,
    ) {
        self.steps += tuning::STEPS_PER_LOOK;
        let (parts, length) = (parts(self.terms, formula), way.len());
        for &(guard, part) in &parts {
            guards.extend(guard);
            way.push(Premise::Connective(formula));
            self.cut(part, (fact, origin), guards, way);
            way.truncate(length);
            guards.truncate(guards.len() - usize::from(guard.is_some()));
        }
        let (whole, premises) = guarded(self.terms, guards, formula);
        let is_filed = self.memory.index.filed.get(&whole).is_some_and(|&it| self.is_in_force(it));
        if !parts.is_empty() || is_filed {
            return;
        }
        let reason = match way.is_empty() {
            true => fact,
            false => self.resolved(whole, fact, &[premises, way.clone()].concat()),
        };
        self.state(whole, reason);
        self.memory.index.filed.insert(whole, reason);
        self.file(guards, formula, reason, origin);
        if let Some(solution) = origin.is_given.then(|| self.solution(formula)).flatten() {
            let (solution, _) = guarded(self.terms, guards, solution);
            if let Ok(lemma) = self.ask(solution, reason, Search::Frame) {
                self.cut(solution, (lemma, origin), &mut Vec::new(), &mut Vec::new());
            }
        }
        if let Term::Apply(function, _) = self.terms[formula]
            && self.terms[function].can_unfold()
            && !self.terms[function].recursive
            && origin.depth < tuning::DEEPEST_DEFINITION
        {
            let body = self.terms.unfold(formula);
            let definition = self.terms.equal(formula, body);
            let unfolding = self.proof.push([positive(definition)], LogicRule::Unfolding);
            way.extend([Premise::Step(unfolding), Premise::Connective(definition)]);
            self.cut(body, (fact, Origin { depth: origin.depth + 1, ..origin }), guards, way);
            way.truncate(length);
        }
    }

    fn file(&mut self, guards: &[TermId], formula: TermId, reason: Reason, origin: Origin) {
        let (mut body, mut variables) = (formula, 0);
        while let Term::Quantified(Quantifier::Forall, _, inner) = self.terms[body] {
            (body, variables) = (inner, variables + 1);
        }
        let piece = Rc::new(Piece { guards: guards.to_vec(), formula, reason, variables });
        self.file_mentions(&piece, &mut Vec::new(), body, Some(origin));
        if !guards.is_empty() {
            self.memory.index.guarded.insert(formula, Rc::clone(&piece));
        }
        if origin.depth > 0 {
            return;
        }
        let time = self.time(formula);
        self.memory.index.by_time.entry(time).or_default().push(Rc::clone(&piece));
        let mentioned = observations(self.terms, &[formula], true);
        if let Some(Observation { head: Head { function: Some(function), .. }, arguments, .. }) =
            Observation::of(self.terms, formula)
            && arguments.iter().all(|&it| self.terms.sort(it) == Sort::OBJECT)
        {
            self.memory.index.invariants.insert((function, arguments), formula);
        }
        let arrays = match self.terms.as_binary(Operator::Equal, formula) {
            Some(sides) if !self.terms.sort(sides[0]).is_basic() => sides.to_vec(),
            _ if variables == 0 || mentioned.iter().any(|it| it.head.function.is_some()) => {
                Vec::new()
            }
            _ => mentioned
                .iter()
                .filter(|it| self.terms.loose(it.term) > 0)
                .filter_map(|it| it.head.state.first().copied())
                .collect(),
        };
        if variables == 0 && mentioned.iter().any(|it| it.arguments == [Terms::NULL]) {
            self.memory.index.by_subject.entry(Terms::NULL).or_default().push(Rc::clone(&piece));
        }
        let mut seen = FxHashSet::default();
        for &array in &arrays {
            // The frame of a later call mentions the array too, but says nothing new about it.
            let is_successor = |&other: &TermId| {
                self.memory.timeline.version(other).is_some_and(|it| it.before == array)
            };
            if !arrays.iter().any(is_successor) && seen.insert(array) {
                self.memory.index.by_subject.entry(array).or_default().push(Rc::clone(&piece));
            }
        }
    }

    /// An assumption, which has no origin, is filed under all its observations.
    fn file_mentions(
        &mut self,
        piece: &Rc<Piece>,
        guards: &mut Vec<TermId>,
        conclusion: TermId,
        origin: Option<Origin>,
    ) {
        let parts = parts(self.terms, conclusion);
        for &(guard, part) in &parts {
            guards.extend(guard);
            self.file_mentions(piece, guards, part, origin);
            guards.truncate(guards.len() - usize::from(guard.is_some()));
        }
        if !parts.is_empty() {
            return;
        }
        let mut patterns = observations(self.terms, &[conclusion], false);
        if let Some(sides) = self.terms.as_binary(Operator::Equal, conclusion) {
            let is_array = |&&it: &&TermId| {
                self.terms.as_variable(it).is_some() && !self.terms.sort(it).is_basic()
            };
            patterns.extend(
                sides.iter().filter(is_array).filter_map(|&it| Observation::of(self.terms, it)),
            );
        }
        let newest = self.time(conclusion);
        for pattern in patterns {
            self.steps += tuning::STEPS_PER_LOOK;
            let time = self.time(pattern.term);
            let can_bind = piece.variables == 0 || self.terms.loose(pattern.term) > 0;
            if !can_bind || time < newest && origin.is_some() {
                continue;
            }
            let equals = (time == newest).then(|| self.equal_term(&pattern, conclusion)).flatten();
            let leads_back = equals.is_some_and(|it| self.leads_back(pattern.term, it));
            if equals.is_some() && origin.is_some_and(|it| it.is_given) {
                self.memory.index.specified.extend(pattern.head.function);
            }
            // A goal may read `s.nodes[i].value` where the contract says `item(s, i)`.
            let (written, body) = (pattern.term, equals.and_then(|_| self.body_of(&pattern)));
            for pattern in std::iter::once(pattern).chain(body) {
                let times = [time].into_iter().chain(self.any_time(&pattern));
                let keys = Vec::from_iter(times.map(|time| (pattern.head.clone(), time)));
                let (piece, guards) = (Rc::clone(piece), guards.clone());
                let mention = Rc::new(Mention {
                    piece,
                    pattern,
                    written,
                    guards,
                    conclusion,
                    equals,
                    leads_back,
                });
                for key in keys {
                    self.memory.index.mentions.entry(key).or_default().push(Rc::clone(&mention));
                }
            }
        }
    }

    /// A second time under which a function of a collection or datatype is filed. What is said of
    /// `sorted(items_3[s])` is asked of the argument's value, which may be of any earlier time.
    fn any_time(&self, observation: &Observation) -> Option<Time> {
        let is_of_values =
            observation.head.function.is_some() && observation.is_of_values(self.terms);
        is_of_values.then_some(Time::MAX)
    }

    /// The observation that an application abbreviates, if it is no more than that. A recursive
    /// function may be so at a base case: `nth(p, 0)` is `p.value`.
    fn body_of(&mut self, application: &Observation) -> Option<Observation> {
        let mut body = application.term;
        for _ in 0..tuning::DEEPEST_DEFINITION {
            let Term::Apply(function, _) = self.terms[body] else { break };
            let definition = &self.terms[function];
            let (mut has_quantifier, is_recursive) = (false, definition.recursive);
            self.terms.walk([definition.body], |term| {
                has_quantifier |= matches!(self.terms[term], Term::Quantified(..));
                !has_quantifier
            });
            if !definition.can_unfold()
                || has_quantifier
                || is_recursive && self.terms.loose(application.term) > 0
            {
                break;
            }
            let mut unfolded = self.terms.unfold(body);
            if let Term::Conditional([guard, then, otherwise]) = self.terms[unfolded] {
                unfolded = match (self.terms.loose(guard) == 0).then(|| self.known_value(guard)) {
                    Some((Terms::TRUE, Reason::NONE)) => then,
                    Some((Terms::FALSE, Reason::NONE)) => otherwise,
                    _ => break,
                };
            }
            body = unfolded;
        }
        Observation::of(self.terms, body).filter(|_| body != application.term)
    }

    /// What a formula says that the pattern equals. Within one state it is read from left to right.
    fn equal_term(&mut self, pattern: &Observation, formula: TermId) -> Option<TermId> {
        let own = pattern.term;
        match self.terms[formula] {
            _ if formula == own => Some(Terms::TRUE),
            Term::Not(inner) if inner == own => Some(Terms::FALSE),
            Term::Binary(Operator::Equal, [left, right]) if left == own => {
                Some(right).filter(|&it| it != own)
            }
            Term::Binary(Operator::Equal, [left, right]) => {
                let other = match right == own {
                    true => left,
                    false => solved(&gap(self.terms, formula)?, own)?.term(self.terms),
                };
                let is_result =
                    self.terms.as_variable(own).is_some() && self.terms.as_variable(left).is_none();
                (self.leads_back(own, other) || is_result && self.time(own) > 0).then_some(other)
            }
            _ => None,
        }
    }

    fn leads_back(&mut self, from: TermId, to: TermId) -> bool {
        self.time(to) < self.time(from)
            || observations(self.terms, &[to], true).is_empty() && self.terms.sort(to).is_basic()
    }

    /// The mentions that may match an observation; first those that lead back in time.
    pub(super) fn mentions(&mut self, observation: &Observation) -> Vec<Rc<Mention>> {
        let mut times =
            vec![self.time(observation.term), self.time_of_all(&observation.head.state)];
        times.dedup();
        times.extend(self.any_time(observation));
        let mut mentions = Vec::new();
        for time in times {
            if let Some(mut filed) =
                self.memory.index.mentions.remove(&(observation.head.clone(), time))
            {
                filed.retain(|it| !self.has_expired(it.piece.reason));
                let in_force =
                    Vec::from_iter(filed.iter().filter(|it| self.is_in_force(it.piece.reason)));
                mentions.extend(ends(&in_force, tuning::MOST_FACTS_OF_A_TIME).into_iter().cloned());
                self.memory.index.mentions.insert((observation.head.clone(), time), filed);
            }
        }
        self.steps += mentions.len() as u64;
        mentions.sort_by_key(|mention| !mention.leads_back);
        mentions
    }

    /// The predicates that have been stated of some of these objects, which are values.
    pub(super) fn invariants_of(&mut self, objects: &[TermId]) -> Vec<TermId> {
        let mut invariants = self.memory.index.invariants.clone();
        self.steps += invariants.len() as u64;
        invariants.retain(|(_, arguments), _| {
            arguments.iter().any(|&it| objects.contains(&self.value(it).0))
        });
        invariants.into_values().take(tuning::MOST_FACTS_ON_A_SUBJECT).collect()
    }

    pub(super) fn pieces_of_time(&self, time: Time) -> Vec<Rc<Piece>> {
        self.in_force(self.memory.index.by_time.get(&time), tuning::MOST_FACTS_OF_A_TIME)
    }

    pub(super) fn pieces_on(&self, subject: TermId) -> Vec<Rc<Piece>> {
        self.in_force(
            self.memory.index.by_subject.get(&subject),
            tuning::MOST_FACTS_ON_A_SUBJECT / 2,
        )
    }

    fn in_force(&self, pieces: Option<&Vec<Rc<Piece>>>, count: usize) -> Vec<Rc<Piece>> {
        let pieces = pieces.into_iter().flatten().filter(|it| self.is_in_force(it.reason));
        ends(&Vec::from_iter(pieces), count).into_iter().cloned().collect()
    }

    pub(super) fn time(&mut self, term: TermId) -> Time {
        self.memory.timeline.time(self.terms, term)
    }

    pub(super) fn time_of_all(&mut self, terms: &[TermId]) -> Time {
        terms.iter().map(|&term| self.time(term)).max().unwrap_or(0)
    }
}
