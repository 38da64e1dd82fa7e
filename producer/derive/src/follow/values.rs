//! The value of a term: an equal one that speaks of the oldest state possible, and is often a number.
//!
//! Operators are evaluated where their operands allow it. An observation is rewritten by the first
//! of these that applies, and its value is that of the result.
//!
//! | observation | becomes |
//! | --- | --- |
//! | one that a fact equates with another term | that term, if the fact's guards hold |
//! | `a[i := v][j]` | `v` or `a[j]`, if `i = j` can be decided |
//! | one of `if g then a else b fi` | that of `a` or `b`, if `g` can be decided or both have one value |
//! | an operation of a collection or datatype | what a law makes of it (`laws`, `structures`) |
//! | a function that no contract speaks of | its body |
//! | any other function | the same in the state before, if that is proved equal (`frames`) |

use super::index::Mention;
use super::observation::{Observation, gap, observations, sum};
use super::{Follower, Reason, goals::Effort, tuning};
use hoarstone_format::{Operator, Operator::*, Sort, Term, TermId};
use hoarstone_terms::{IBig, LinearTerm, Terms, calculate, compare};
use rustc_hash::{FxHashMap, FxHashSet};

/// A term, and why it equals the one that was asked about.
pub type Value = (TermId, Reason);

/// [`Follower::value`], or [`Follower::known_value`].
pub type ValueOf<F> = fn(&mut F, TermId) -> Value;

#[derive(Default)]
pub struct Values {
    known: FxHashMap<TermId, Value>,
    /// The observations whose values are being looked for. Equations may lead back to them.
    pending: FxHashSet<TermId>,
    /// For an observation that a conditional decides: each guard, with its value in that case.
    pub cases: FxHashMap<TermId, ([[TermId; 2]; 2], Reason)>,
    /// The order of the unknowns in a sum, which is that in which they were first seen.
    order: FxHashMap<TermId, usize>,
    rewrites_in_place: u32,
}

pub fn truth(value: bool) -> TermId {
    if value { Terms::TRUE } else { Terms::FALSE }
}

impl Follower<'_> {
    pub(super) fn value(&mut self, term: TermId) -> Value {
        if let Some(known) = self.remembered(term) {
            return known;
        }
        if self.must_stop() || !self.memory.values.pending.insert(term) {
            return (term, Reason::NONE);
        }
        self.steps += tuning::STEPS_PER_LOOK;
        let value = match (Observation::of(self.terms, term), self.terms[term].clone()) {
            (Some(observation), _) => self.value_of_observation(observation),
            (None, node) => self.value_of_node(term, node, Self::value),
        };
        self.memory.values.pending.remove(&term);
        if !self.must_stop() {
            self.memory.values.known.insert(term, value);
        }
        value
    }

    /// The value of a term as far as that takes no proof.
    pub(super) fn known_value(&mut self, term: TermId) -> Value {
        if let Some(known) = self.remembered(term) {
            return known;
        }
        self.steps += 1;
        match (Observation::of(self.terms, term), self.terms[term].clone()) {
            (Some(observation), _) => {
                let (normal, reason) = self.with_values(&observation, Self::known_value);
                let (value, why) =
                    self.remembered(normal.term).unwrap_or((normal.term, Reason::NONE));
                (value, self.both(reason, why))
            }
            _ if self.terms.height(term) > tuning::TALLEST_EVALUATED => (term, Reason::NONE),
            (None, node) => self.value_of_node(term, node, Self::known_value),
        }
    }

    fn remembered(&mut self, term: TermId) -> Option<Value> {
        let known = self.memory.values.known.get(&term).copied();
        self.stated_truth(term).or(known.filter(|it| self.is_in_force(it.1)))
    }

    /// The observation with the values of its arguments.
    fn with_values(
        &mut self,
        observation: &Observation,
        value_of: ValueOf<Self>,
    ) -> (Observation, Reason) {
        let (arguments, reasons): (Vec<_>, Vec<_>) =
            observation.arguments.iter().map(|&it| value_of(self, it)).unzip();
        (observation.at(self.terms, arguments), self.all(reasons))
    }

    fn value_of_node(&mut self, term: TermId, node: Term, value_of: ValueOf<Self>) -> Value {
        match node {
            Term::Not(inner) => {
                let (inner, reason) = value_of(self, inner);
                (self.negated(inner), reason)
            }
            Term::Binary(operator, operands) => {
                self.value_of_operation(operator, operands, value_of)
            }
            _ => (term, Reason::NONE),
        }
    }

    fn stated_truth(&mut self, term: TermId) -> Option<Value> {
        if self.terms.sort(term) != Sort::BOOL {
            return None;
        }
        let denial = || self.stated(self.terms.find(&Term::Not(term))?);
        self.stated(term).map(|it| (Terms::TRUE, it)).or_else(|| Some((Terms::FALSE, denial()?)))
    }

    fn value_of_operation(
        &mut self,
        operator: Operator,
        [left, right]: [TermId; 2],
        value_of: ValueOf<Self>,
    ) -> Value {
        let (left, first) = value_of(self, left);
        let is_connective = matches!(operator, And | Or | Implies);
        if is_connective && left == truth(operator == Or) {
            return (truth(operator != And), first);
        }
        let (right, second) = value_of(self, right);
        if is_connective && right == truth(operator != And) {
            return (right, second);
        }
        let is_truth = |term| term == Terms::TRUE || term == Terms::FALSE;
        let value = match operator {
            And | Or | Implies if is_truth(left) => right,
            And | Or if is_truth(right) => left,
            Implies if is_truth(right) => self.negated(left),
            Equal if left == right => Terms::TRUE,
            Equal if is_truth(left) || is_truth(right) => {
                let (constant, other) = if is_truth(left) { (left, right) } else { (right, left) };
                if constant == Terms::TRUE { other } else { self.negated(other) }
            }
            Equal if let Some((value, why)) = self.compared([left, right], value_of) => {
                return (value, self.all([first, second, why]));
            }
            _ => self.calculated(operator, left, right),
        };
        (value, self.both(first, second))
    }

    fn calculated(&mut self, operator: Operator, left: TermId, right: TermId) -> TermId {
        let numbers = self.terms.as_number(left).zip(self.terms.as_number(right));
        if let Some(number) = numbers.and_then(|(left, right)| calculate(operator, left, right)) {
            return self.terms.int(number);
        }
        let term = self.terms.binary(operator, left, right);
        if matches!(operator, Add | Subtract | Multiply) {
            return self.normal_sum(sum(self.terms, term));
        }
        let constant_gap = gap(self.terms, term).and_then(|it| it.as_number().cloned());
        constant_gap.and_then(|gap| compare(operator, &IBig::ZERO, &gap)).map_or(term, truth)
    }

    fn normal_sum(&mut self, mut sum: LinearTerm) -> TermId {
        let order = &mut self.memory.values.order;
        for unknown in sum.unknowns() {
            let next = order.len();
            order.entry(unknown).or_insert(next);
        }
        sum.parts.sort_by_key(|part| order[&part.0]);
        sum.term(self.terms)
    }

    fn value_of_observation(&mut self, observation: Observation) -> Value {
        let (normal, reason) = self.with_values(&observation, Self::value);
        if normal.term != observation.term {
            return self.value_through(normal.term, reason);
        }
        let term = observation.term;
        let rewritten = self
            .by_equation(&observation)
            .or_else(|| self.by_selector(&observation))
            .or_else(|| self.by_law(&observation))
            .or_else(|| self.by_store(&observation))
            .or_else(|| self.by_conditional(&observation))
            .or_else(|| self.by_function(&observation));
        // One lemma stands for the whole way back, so that the next step needs only that.
        let proved = rewritten.and_then(|(value, reason)| {
            let equation = self.equation(term, value);
            Some((value, self.lemma(equation, reason)?))
        });
        proved.unwrap_or((term, Reason::NONE))
    }

    pub(super) fn equation(&mut self, term: TermId, value: TermId) -> TermId {
        match value {
            Terms::TRUE => term,
            Terms::FALSE => self.negated(term),
            _ => self.terms.equal(term, value),
        }
    }

    /// The value of a term that the reason makes equal to the one at hand.
    pub(super) fn value_through(&mut self, term: TermId, reason: Reason) -> Value {
        let (value, why) = self.value(term);
        (value, self.both(reason, why))
    }

    fn by_equation(&mut self, observation: &Observation) -> Option<Value> {
        for mention in self.mentions(observation) {
            let Some(equal) = mention.equals else { continue };
            let is_in_place = !mention.leads_back && mention.piece.variables > 0;
            if is_in_place
                && self.memory.values.rewrites_in_place >= tuning::DEEPEST_REWRITE_IN_PLACE
            {
                continue;
            }
            let Some(found) = self.matched(&mention, observation) else { continue };
            let Some(guards) = self.guards_hold(&mention, &found.values) else { continue };
            let equal = self.terms.opened(equal, &found.values);
            let equal = self
                .terms
                .read_all(equal, &observation.arguments[mention.pattern.arguments.len()..]);
            self.memory.values.rewrites_in_place += u32::from(is_in_place);
            let (value, reason) = self.value(equal);
            self.memory.values.rewrites_in_place -= u32::from(is_in_place);
            let is_circular = !mention.leads_back
                && observations(self.terms, &[value], true)
                    .iter()
                    .any(|it| it.term == observation.term);
            if !is_circular && value != observation.term {
                let instance = self.instance(&mention, &found.values);
                return Some((value, self.all([instance, found.reason, guards, reason])));
            }
        }
        None
    }

    fn by_store(&mut self, observation: &Observation) -> Option<Value> {
        let (None, [index, rest @ ..]) = (observation.head.function, &observation.arguments[..])
        else {
            return None;
        };
        let Term::Store([array, written, value]) = self.terms[*observation.head.state.first()?]
        else {
            return None;
        };
        let same = self.terms.equal(written, *index);
        let (is_hit, reason) = self.decide(same)?;
        let read = match is_hit {
            true => self.terms.read_all(value, rest),
            false => self.terms.read_all(array, &observation.arguments),
        };
        Some(self.value_through(read, reason))
    }

    fn by_conditional(&mut self, observation: &Observation) -> Option<Value> {
        let (term, guard) = (observation.term, self.newest_guard(&observation.head.state)?);
        if let Some((side, reason)) = self.decide(guard) {
            let chosen = self.in_branch(term, guard, side);
            return Some(self.value_through(chosen, reason));
        }
        // Both branches mostly lead to the value before them. Found now, that rests on no assumption.
        if let Some(step) =
            self.memory.timeline.step_back(self.terms, term, &observation.head.state)
        {
            self.value(step.earlier);
        }
        let mut case = |side: bool| {
            let (assumed, chosen) = (self.literal(guard, side), self.in_branch(term, guard, side));
            self.assuming(assumed, |this| {
                let (value, reason) = this.value(chosen);
                let equation = this.equation(chosen, value);
                Some((
                    [assumed, value],
                    if value == chosen { reason } else { this.lemma(equation, reason)? },
                ))
            })
        };
        let ((otherwise, second), (then, first)) = (case(false)?, case(true)?);
        let reason = self.both(first, second);
        if then[1] == otherwise[1] {
            return Some((then[1], reason));
        }
        self.memory.values.cases.insert(term, ([then, otherwise], reason));
        None
    }

    /// The guard of the newest of these terms, if that is a conditional.
    pub(super) fn newest_guard(&mut self, state: &[TermId]) -> Option<TermId> {
        let newest = state.iter().copied().max_by_key(|&it| self.time(it))?;
        let Term::Conditional([guard, ..]) = self.terms[newest] else { return None };
        Some(guard)
    }

    /// The term with one branch in place of the outermost conditionals on this guard.
    pub(super) fn in_branch(&mut self, term: TermId, guard: TermId, side: bool) -> TermId {
        self.terms.replace(term, |terms, term, _| match terms[term] {
            Term::Conditional([own, a, b]) if own == guard => Some(if side { a } else { b }),
            Term::Conditional(_) | Term::Store(_) | Term::Witness(_) => Some(term),
            _ => None,
        })
    }

    fn by_function(&mut self, observation: &Observation) -> Option<Value> {
        let function = observation.head.function?;
        let (is_recursive, is_of_values) =
            (self.terms[function].recursive, observation.is_of_values(self.terms));
        if is_recursive && is_of_values {
            return self.by_recursion(observation);
        }
        if is_recursive || !is_of_values && self.memory.index.is_specified(function) {
            // If a contract says what becomes of it in some cases, it is unlikely to be kept in the others.
            let is_changed = |this: &mut Self, mention: &Mention| {
                mention.leads_back
                    && mention.piece.variables > 0
                    && mention.piece.guards.iter().all(|&it| this.stated(it).is_some())
                    && this.matched(mention, observation).is_some()
            };
            let is_changed = self.mentions(observation).iter().any(|it| is_changed(self, it));
            return if is_changed { None } else { self.by_frame(observation) };
        }
        let body = self.terms.unfold(observation.term);
        Some(self.value(body))
    }

    /// Whether a formula is true, and why, if that takes little work.
    pub(super) fn decide(&mut self, formula: TermId) -> Option<(bool, Reason)> {
        [false, true].into_iter().find_map(|side| {
            let literal = self.literal(formula, side);
            Some((side, self.establish(literal, Effort::Guard)?))
        })
    }

    pub(super) fn literal(&mut self, formula: TermId, side: bool) -> TermId {
        if side { formula } else { self.negated(formula) }
    }
}
