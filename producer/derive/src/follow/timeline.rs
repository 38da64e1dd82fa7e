//! The statements that changed the state, in the order of their execution.
//!
//! A value that a statement gave a variable is a *version*: `size_3` after a call, `a[i := 0]` after
//! an assignment, `if g then size_3 else size_2 fi` after a conditional. The *time* of a term is the
//! position of the last statement whose versions it holds, and 0 if it speaks of the entry alone.

use super::observation::is_call;
use crate::{facts::FactId, store::Store};
use hoarstone_format::{Kind, Operator, Sort, Term, TermId, VariableId};
use hoarstone_terms::{Terms, with_operands};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Assignment,
    /// A call by contract.
    Call,
    Loop,
    Conditional,
}

/// A statement's change of the state, as the execution notes it.
pub struct Change {
    pub cause: Cause,
    pub before: Store,
    pub after: Store,
    /// The first fact that was made after the statement's own.
    pub next_fact: FactId,
}

impl Change {
    /// Each variable that got a version, with its values before and after.
    pub fn versions(&self, terms: &Terms) -> Vec<(VariableId, [TermId; 2])> {
        let is_version = |variable: VariableId, value: TermId| match (self.cause, &terms[value]) {
            (
                Cause::Assignment,
                Term::Store(_) | Term::Binary(Operator::Add | Operator::Subtract, _),
            ) => terms[variable].kind != Kind::Local,
            (Cause::Call | Cause::Loop, Term::Variable(_)) => true,
            (Cause::Conditional, Term::Conditional(_)) => true,
            _ => false,
        };
        let version = |(variable, after): (VariableId, TermId)| {
            let before = self.before.get(variable)?;
            (before != after && is_version(variable, after)).then_some((variable, [before, after]))
        };
        let entries = self.after.entries_beyond(&self.before);
        let mut versions: Vec<_> = entries.into_iter().filter_map(version).collect();
        // The store's own order depends on declarations that the unit does not use.
        versions.sort_by_key(|&(variable, _)| &terms[variable].name);
        versions
    }
}

pub type Time = u32;

#[derive(Clone, Copy)]
pub struct Version {
    pub time: Time,
    pub before: TermId,
}

pub struct Timeline {
    /// The state before the statement of each time. Assignments in a row count as one statement.
    states: Vec<Store>,
    versions: FxHashMap<TermId, Version>,
    times: FxHashMap<TermId, Time>,
}

impl Timeline {
    pub fn new(terms: &Terms, changes: &[Change]) -> Timeline {
        let (mut states, mut versions) = (vec![Store::default()], FxHashMap::default());
        let mut last_cause = None;
        for change in changes {
            let cause = Some(change.cause);
            if std::mem::replace(&mut last_cause, cause) != cause
                || change.cause != Cause::Assignment
            {
                states.push(change.before.clone());
            }
            let time = states.len() as Time - 1;
            for (_, [before, after]) in change.versions(terms) {
                let of_same_time = versions.get(&before).filter(|it: &&Version| it.time == time);
                let before = of_same_time.map_or(before, |it| it.before);
                // A value that comes back, as in `x := x - 1; x := old(x) + 1`, is no new version.
                if terms.as_variable(after).is_some() || terms.height(after) > terms.height(before)
                {
                    versions.entry(after).or_insert(Version { time, before });
                }
            }
        }
        Timeline { states, versions, times: FxHashMap::default() }
    }

    pub fn version(&self, term: TermId) -> Option<Version> {
        self.versions.get(&term).copied()
    }

    /// The state in which the statement of this time began, or none after the last one.
    pub fn state_before(&self, time: Time) -> Option<&Store> {
        self.states.get(time as usize)
    }

    /// Sums do not count, since their normal forms must have the same time as they.
    pub fn time(&mut self, terms: &Terms, term: TermId) -> Time {
        if let Some(&time) = self.times.get(&term) {
            return time;
        }
        let own = self.version(term).filter(|_| !matches!(terms[term], Term::Binary(..)));
        let mut time = own.map_or(0, |version| version.time);
        if !matches!(terms[term], Term::Witness(_)) {
            for &operand in terms[term].operands() {
                time = time.max(self.time(terms, operand));
            }
        }
        self.times.insert(term, time);
        time
    }

    /// The outermost versions that are part of the state which the term speaks of.
    ///
    /// An integer in a subscript is not: `store[count_3 + 1]` names one object for ever.
    pub fn state_of(&self, terms: &Terms, term: TermId) -> Vec<TermId> {
        let (mut state, mut subscripts) = (Vec::new(), Vec::new());
        terms.walk([term], |term| match terms[term] {
            _ if self.versions.contains_key(&term) => {
                state.push(term);
                false
            }
            Term::Binary(Operator::Read, [_, index]) => {
                subscripts.extend((terms.sort(index) == Sort::INT).then_some(index));
                true
            }
            Term::Witness(_) => false,
            _ => true,
        });
        let mut named = Vec::new();
        terms.walk(subscripts, |term| {
            let is_version = self.versions.contains_key(&term);
            named.extend((is_version && terms.sort(term).is_basic()).then_some(term));
            !is_version
        });
        state.retain(|version| !named.contains(version));
        state
    }

    /// The term as it would have been written before the last statement that changed these versions.
    pub fn step_back(&self, terms: &mut Terms, term: TermId, state: &[TermId]) -> Option<Step> {
        let time = state.iter().filter_map(|&it| self.version(it)).map(|it| it.time).max()?;
        let of_time =
            |&it: &TermId| Some([self.version(it).filter(|it| it.time == time)?.before, it]);
        let changed: Vec<_> = state.iter().filter_map(of_time).collect();
        let before = |it: TermId| changed.iter().find(|pair| pair[1] == it).map(|pair| pair[0]);
        let earlier = match terms[term].clone() {
            // The other arguments of an application are values, which stay as they are.
            node if is_call(terms, term)
                && node.operands().iter().any(|&it| before(it).is_some()) =>
            {
                terms.intern(with_operands(&node, |it| before(it).unwrap_or(it)))
            }
            _ => terms.replace(term, |terms, it, _| {
                let is_leaf =
                    self.versions.contains_key(&it) || matches!(terms[it], Term::Witness(_));
                before(it).or(is_leaf.then_some(it))
            }),
        };
        (earlier != term).then_some(Step { time, earlier, changed })
    }
}

/// One step back in time.
pub struct Step {
    /// That of the statement which is undone.
    pub time: Time,
    pub earlier: TermId,
    /// The values before and after that statement.
    pub changed: Vec<[TermId; 2]>,
}
