//! The normal form of an associative function: the list of its operands, sorted if it commutes.
//!
//! The list goes through classes, so under `s = join(b, a)` both `join(s, c)` and
//! `join(a, join(c, b))` have the operands `a, b, c`, and their classes are joined. No other grouping
//! ever enters the graph. A class that has several lists, as after a lemma has rewritten it, stands
//! for one of them: the shortest that has not been rewritten.

use super::Halt;
use super::laws::Operation;
use super::saturation::{Distance, Saturation};
use super::steps::Source;
use crate::tuning::MOST_OPERANDS;
use egg::Id;
use hoarstone_format::TermId;
use hoarstone_terms::positive;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The operands of an associative function, and one way to group them.
#[derive(Clone)]
pub struct List {
    /// Each is the simplest term of its class.
    pub operands: Vec<TermId>,
    pub grouped: TermId,
    pub fate: Fate,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Current,
    /// A rule has turned it into another list of the same function.
    Shortened,
    /// A rule has turned it into some other term, as distributing turns a product into a sum.
    Replaced,
}

/// The lists that rules have been applied to.
#[derive(Clone, Default)]
pub struct Rewritten(pub Vec<(Operation, Rc<[TermId]>, Fate)>);

/// The lists of one class under one function.
pub struct Lists {
    /// What the class stands for within longer lists. It may be the class itself, as one operand.
    pub normal: List,
    pub all: Vec<List>,
}

/// The lists of the classes, computed on demand. They are right until the next union.
#[derive(Default)]
pub struct NormalForms {
    /// None while they are being computed.
    lists: FxHashMap<(Operation, Option<Id>), Option<Rc<Lists>>>,
    fates: Option<FxHashMap<(Operation, Vec<TermId>), Fate>>,
}

impl NormalForms {
    /// The lists of the class of a term that is in the graph.
    pub fn of(
        &mut self,
        saturation: &mut Saturation,
        operation: &Operation,
        term: TermId,
    ) -> Result<Rc<Lists>, Halt> {
        let graph = &saturation.state.graph;
        let (key, class) =
            ((operation.clone(), graph.find(term)), graph.class(term).expect("in the graph"));
        let (simplest, is_constant) = (class.simplest, class.is_constant());
        let alone = || List { operands: vec![simplest], grouped: simplest, fate: Fate::Current };
        match self.lists.get(&key) {
            Some(Some(known)) => return Ok(Rc::clone(known)),
            // The class is one of its own operands, as in `x = join(x, y)`.
            Some(None) => return Ok(Rc::new(Lists { normal: alone(), all: Vec::new() })),
            None => self.lists.insert(key.clone(), None),
        };
        let mut seen = FxHashSet::default();
        let members = class
            .members
            .iter()
            .filter_map(|&member| operation.split_member(saturation.terms, graph, member));
        let members: Vec<_> =
            members.filter(|halves| seen.insert(halves.map(|it| graph.find(it)))).collect();
        let mut all = Vec::<List>::new();
        for halves in members {
            let (left, right) = (
                self.of(saturation, operation, halves[0])?,
                self.of(saturation, operation, halves[1])?,
            );
            let mut operands = [&left.normal.operands[..], &right.normal.operands].concat();
            saturation.budget.spend(4 + operands.len() / 4)?;
            if operands.len() > MOST_OPERANDS {
                // Rules may shorten the halves, if they are matched on their own.
                halves
                    .into_iter()
                    .try_for_each(|half| saturation.add(half, Distance::FAR).map(drop))?;
                continue;
            }
            sort(saturation, operation, &mut operands);
            if all.iter().all(|list| list.operands != operands) {
                let grouped =
                    operation.apply(saturation.terms, [left.normal.grouped, right.normal.grouped]);
                all.push(List {
                    fate: self.fate(saturation, operation, &operands)?,
                    operands,
                    grouped,
                });
            }
        }
        let can_stand_for_it = |list: &&List| {
            !is_constant && list.fate != Fate::Replaced && !list.operands.contains(&simplest)
        };
        let graph = &saturation.state.graph;
        let normal = all.iter().filter(can_stand_for_it).min_by(|a, b| {
            let [left, right] = [a, b].map(|list| list.operands.iter().map(|&it| graph.id(it)));
            (a.fate, a.operands.len()).cmp(&(b.fate, b.operands.len())).then(left.cmp(right))
        });
        let lists = Rc::new(Lists { normal: normal.map_or_else(alone, List::clone), all });
        self.lists.insert(key, Some(Rc::clone(&lists)));
        Ok(lists)
    }

    fn fate(
        &mut self,
        saturation: &mut Saturation,
        operation: &Operation,
        operands: &[TermId],
    ) -> Result<Fate, Halt> {
        if self.fates.is_none() {
            let mut fates = FxHashMap::default();
            for (own, operands, fate) in &saturation.state.rewritten.0 {
                saturation.budget.spend(1 + operands.len() / 4)?;
                let mut operands =
                    Vec::from_iter(operands.iter().map(|&it| saturation.state.graph.simplest(it)));
                sort(saturation, own, &mut operands);
                let known = fates
                    .entry((own.clone().simplified(&saturation.state.graph), operands))
                    .or_insert(*fate);
                *known = (*known).max(*fate);
            }
            self.fates = Some(fates);
        }
        let fates = self.fates.as_ref().filter(|fates| !fates.is_empty());
        Ok(fates
            .and_then(|it| it.get(&(operation.clone(), operands.to_vec())).copied())
            .unwrap_or(Fate::Current))
    }
}

fn sort(saturation: &Saturation, operation: &Operation, operands: &mut [TermId]) {
    if operation.commutes {
        operands.sort_by_key(|&operand| saturation.state.graph.id(operand));
    }
}

/// The lists of an outermost class, with its function and its distance from the goal.
pub type Outermost = (Operation, Rc<Lists>, Distance);

impl Saturation<'_> {
    pub fn outermost_lists(&mut self, forms: &mut NormalForms) -> Result<Vec<Outermost>, Halt> {
        let (mut outermost, mut seen) = (Vec::<Outermost>::new(), FxHashMap::default());
        for at in 0..self.state.applications.len() {
            let (term, graph) = (self.state.applications[at], &self.state.graph);
            if let Some(operation) = self.laws.at(self.terms, term).map(|it| it.simplified(graph))
                && graph.class(term).is_some_and(|class| class.is_outermost)
            {
                let position =
                    *seen.entry((operation.clone(), graph.find(term))).or_insert(outermost.len());
                if position == outermost.len() {
                    let lists = forms.of(self, &operation, term)?;
                    outermost.push((operation, lists, Distance::FAR));
                }
                outermost[position].2 = outermost[position].2.min(self.distance(term));
            }
        }
        Ok(outermost)
    }

    /// Joins the classes that have a list in common, and gives whether there were any.
    pub fn join_equal_lists(&mut self, outermost: &[Outermost]) -> Result<bool, Halt> {
        let (before, mut first) = (self.progress(), FxHashMap::default());
        for (operation, lists, distance) in outermost {
            for list in &lists.all {
                let other = *first.entry((operation, &list.operands)).or_insert(list.grouped);
                self.regroup(operation, [other, list.grouped], *distance)?;
            }
        }
        Ok(self.progress() > before)
    }

    /// Learns that two groupings of the same operands are equal.
    pub fn regroup(
        &mut self,
        operation: &Operation,
        sides: [TermId; 2],
        distance: Distance,
    ) -> Result<(), Halt> {
        if self.state.graph.are_equal(sides[0], sides[1])
            || !operation.is_short(self.terms, sides[0])
        {
            return Ok(());
        }
        let equation = positive(self.terms.equal(sides[0], sides[1]));
        self.assume(equation, Source::Regrouping(operation.function), distance)
    }
}
