//! What a routine or a loop leaves alone, and what stays true of the rest.
//!
//! `modifies p.f` becomes the postcondition `f = old_f[p := p.f]`, and `x = old_x` for each other
//! variable that the routine assigns. Each loop of the routine gets these as invariants, along with the
//! types of what it changes.

use super::graph::{Step, distinct, reach};
use super::model::model;
use super::statements::each_action;
use super::{Event, Lowering};
use crate::Type;
use crate::objects::Builder;
use hoarstone_format::{Kind, Quantifier, Sort, Term, TermId, VariableId};
use hoarstone_program::{Action, Condition, Loop, Role, Source, Span, Statement};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

pub(super) struct LoopLog<'a> {
    /// The part of its declaration's log that the loop's body wrote.
    pub events: Range<usize>,
    pub locals: Vec<(VariableId, &'a Type)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Change {
    variable: VariableId,
    by_new: bool,
}

/// A `modifies` clause.
pub(super) struct Frame {
    pub span: Span,
    /// For each variable listed, the objects, and the sets and sequences of them, at which it may
    /// change; none if it may anywhere.
    pub places: FxHashMap<VariableId, Option<Vec<TermId>>>,
}

/// What the loops of a routine or theorem need to know about it.
pub(super) struct Surroundings<'b> {
    pub log: &'b [Event],
    /// The changes of every routine.
    pub changes: &'b [Vec<Change>],
    /// What its `modifies` promises about each variable.
    pub promises: FxHashMap<VariableId, Condition>,
}

pub(super) fn changed(changes: &[Change]) -> Vec<VariableId> {
    distinct(changes.iter().map(|change| change.variable))
}

/// The fields that nothing but `new` writes.
fn only_initialised(changes: &[Change]) -> impl Iterator<Item = VariableId> {
    let assigned: FxHashSet<_> = changes.iter().filter(|c| !c.by_new).map(|c| c.variable).collect();
    changes.iter().map(|change| change.variable).filter(move |field| !assigned.contains(field))
}

impl Lowering<'_> {
    /// The changes to globals and fields that a log records.
    pub(super) fn change_steps(&self, log: &[Event]) -> Vec<Step<Change>> {
        let step = |event: &Event| match *event {
            Event::Write(variable) if self.terms[variable].kind != Kind::Local => {
                Some(Step::Own(Change { variable, by_new: false }))
            }
            Event::Initialise(variable) => Some(Step::Own(Change { variable, by_new: true })),
            Event::Call(routine) => Some(Step::Via(routine.0 as usize)),
            _ => None,
        };
        log.iter().filter_map(step).collect()
    }

    /// The creation counter, if it is among these.
    fn counter(&self, changed: &[VariableId]) -> Option<VariableId> {
        self.encoding
            .creation
            .map(|creation| creation.count)
            .filter(|count| changed.contains(count))
    }

    /// What a `modifies` clause promises about each of the source's variables that can change.
    pub(super) fn promises(
        &mut self,
        frame: &Frame,
        changed: &[VariableId],
    ) -> Vec<(VariableId, Condition)> {
        let count = self.counter(changed);
        let mut promises = Vec::new();
        for &variable in changed {
            let places = match frame.places.get(&variable) {
                _ if self.declaration(variable).is_none() => continue,
                Some(None) => continue,
                Some(Some(places)) => &places[..],
                None => &[],
            };
            let entry = self.entry(variable);
            let has_collection = places.iter().any(|&place| self.terms.sort(place) != Sort::OBJECT);
            let term = match count.map(|count| self.entry(count)) {
                count
                    if has_collection
                        || (count.is_some() && self.terms[variable].kind == Kind::Field) =>
                {
                    self.same_on_older_objects([variable, entry], count, places, |_, value| value)
                }
                _ => {
                    let (now, before) = (self.terms.var(variable), self.terms.var(entry));
                    let patched = places.iter().fold(before, |patched, &place| {
                        let value = self.terms.read(now, place);
                        self.terms.store(patched, place, value)
                    });
                    self.terms.equal(now, patched)
                }
            };
            promises.push((
                variable,
                Condition { term, span: frame.span, source: Source::Frame(variable) },
            ));
        }
        promises
    }

    /// Some `aspect` of a field differs from what it was `before` only at the places, and at objects made
    /// since `count`.
    fn same_on_older_objects(
        &mut self,
        [field, before]: [VariableId; 2],
        count: Option<VariableId>,
        places: &[TermId],
        mut aspect: impl FnMut(&mut Self, TermId) -> TermId,
    ) -> TermId {
        let object = self.terms.intern(Term::Bound(0, Sort::OBJECT));
        let mut untouched = Vec::new();
        for &place in places {
            let is_listed = match self.terms.sort(place) {
                Sort::OBJECT => self.terms.equal(object, place),
                _ => self.contains(place, object),
            };
            untouched.push(self.terms.not(is_listed));
        }
        if let Some(count) = count {
            let is_new = self.encoding.is_made_since(self, object, |_| count);
            untouched.push(self.terms.not(is_new));
        }
        let premise = (!untouched.is_empty()).then(|| self.terms.all(untouched));
        let (now, before) = (self.field(object, field), self.field(object, before));
        let sides = [now, before].map(|value| aspect(self, value));
        let same = self.terms.equal(sides[0], sides[1]);
        let body = premise.map_or(same, |premise| self.terms.implies(premise, same));
        // With `birth` for a trigger too, each object would bring its fields, and those more objects.
        self.quantify(Quantifier::Forall, &[Sort::OBJECT], vec![vec![now], vec![before]], body)
    }

    /// Allocation only grows, a field that only `new` writes differs on new objects alone, and an array
    /// keeps its length. `earlier` gives the variable that holds another's value at the start.
    pub(super) fn growth(
        &mut self,
        changes: &[Change],
        mut earlier: impl FnMut(&mut Self, VariableId) -> VariableId,
    ) -> Vec<TermId> {
        let (mut facts, mut earlier_count) = (Vec::new(), None);
        if let Some(count) = self.counter(&changed(changes)) {
            let before = *earlier_count.insert(earlier(self, count));
            let (before, now) = (self.terms.var(before), self.terms.var(count));
            facts.push(self.terms.at_most(before, now));
        }
        for field in only_initialised(changes) {
            let before = earlier(self, field);
            facts.push(self.same_on_older_objects(
                [field, before],
                earlier_count,
                &[],
                |_, value| value,
            ));
        }
        for &Change { variable, by_new } in changes {
            if !by_new && self.variables.origins[variable.index()].role == Role::Elements {
                let before = earlier(self, variable);
                facts.push(self.same_on_older_objects(
                    [variable, before],
                    earlier_count,
                    &[],
                    Self::count,
                ));
            }
        }
        facts
    }

    /// Gives every loop within the statements the invariants that nobody writes.
    pub(super) fn add_invariants(&mut self, statements: &mut [Statement], around: &Surroundings) {
        if self.encoding.is_empty()
            && around.promises.is_empty()
            && self.typed.types.arrays.is_empty()
        {
            return;
        }
        each_action(statements, |action| {
            if let Action::Loop(repeated) = action {
                self.add_loop_invariants(repeated, around);
            }
        });
    }

    fn add_loop_invariants(&mut self, repeated: &mut Loop, around: &Surroundings) {
        if !self.size.afford(0, repeated.head) {
            return;
        }
        let LoopLog { events, locals } = &self.loops[repeated.id.0 as usize];
        let log = &around.log[events.clone()];
        let assigned =
            log.iter().filter_map(|e| if let Event::Write(v) = e { Some(*v) } else { None });
        let assigned: FxHashSet<_> = assigned.collect();
        let locals: Vec<_> =
            locals.iter().filter(|local| assigned.contains(&local.0)).copied().collect();
        let changes = reach(&self.change_steps(log), around.changes);
        let changed = changed(&changes);
        self.size.afford(changes.len(), repeated.head);

        let mut facts = self.growth(&changes, |lowering, variable| {
            let snapshot = lowering.snapshot(variable);
            repeated.snapshots.push((variable, snapshot));
            snapshot
        });
        facts.extend(self.declared_typing(&changed));
        facts.extend(locals.into_iter().filter_map(|(local, ty)| self.typing(local, ty)));
        let promises = changed.iter().filter_map(|variable| around.promises.get(variable).copied());
        repeated.invariants.splice(0..0, model(facts, repeated.head).chain(promises));
    }
}
