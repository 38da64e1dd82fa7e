//! What an assertion says that an earlier one did not.

use crate::notation::{CONJUNCT, Writer};
use crate::shape::Shape;
use hoarstone_format::*;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// An assertion of at most this many nodes is easier to read whole.
const SHORT: u32 = 16;
/// The conjunctions that one comparison may open.
const EFFORT: usize = 2000;

/// An assertion, with its leading existential quantifiers taken off.
#[derive(Default)]
pub struct News {
    /// The quantifiers that a step of the derivation has names for, then the others.
    named: Vec<TermId>,
    nameless: Vec<Sort>,
    keeps_some: bool,
    conjuncts: Vec<TermId>,
    is_cut_short: bool,
}

impl News {
    pub fn of(shape: &Shape, assertion: TermId, earlier: Option<TermId>) -> News {
        let mut news = News::default();
        let body = news.open(shape, assertion);
        let earlier = earlier.filter(|_| shape.measure(body).size > SHORT);
        let earlier = earlier.map(|earlier| News::default().open(shape, earlier));
        let kept = earlier.map(|earlier| common(shape, body, earlier)).unwrap_or_default();
        let (mut pending, mut seen) = (vec![body], FxHashSet::default());
        while seen.len() < EFFORT
            && let Some(term) = pending.pop()
        {
            if !seen.insert(term) || *shape.node(term) == Term::Boolean(true) {
            } else if kept.contains(&term) {
                news.keeps_some = true;
            } else if let Some([left, right]) = shape.conjuncts(term) {
                pending.extend([right, left]);
            } else {
                news.conjuncts.push(term);
            }
        }
        News { is_cut_short: !pending.is_empty(), ..news }
    }

    fn open(&mut self, shape: &Shape, mut assertion: TermId) -> TermId {
        while self.named.len() + self.nameless.len() < EFFORT {
            match (shape.openings.get(&assertion), shape.node(assertion)) {
                (Some(&(variables, instance)), _) if self.nameless.is_empty() => {
                    self.named.extend(variables.iter().take(EFFORT));
                    assertion = instance;
                }
                (_, &Term::Quantified(Quantifier::Exists, sort, body)) => {
                    self.nameless.push(sort);
                    assertion = body;
                }
                _ => break,
            }
        }
        assertion
    }

    pub fn is_empty(&self) -> bool {
        self.conjuncts.is_empty() && self.keeps_some && !self.is_cut_short
    }

    pub fn write(&self, out: &mut Writer) {
        if !self.named.is_empty() {
            out.put("exists ").terms(&self.named, 0).put(" ::\n");
        }
        if !self.nameless.is_empty() {
            let binders: Vec<_> = (0..).zip(&self.nameless).collect();
            out.put("exists ").list(&binders, ", ", |out, &(level, &sort)| out.binder(level, sort));
            out.put(" ::\n");
        }
        out.put(match (self.keeps_some, self.conjuncts.is_empty()) {
            (true, true) => "...",
            (true, false) => "... and\n",
            (false, true) if !self.is_cut_short => "true",
            (false, _) => "",
        });
        let is_alone = !self.keeps_some && self.conjuncts.len() == 1;
        let (needed, depth) = (if is_alone { 0 } else { CONJUNCT }, self.nameless.len() as u32);
        out.list(&self.conjuncts, " and\n", |out, &term| _ = out.spelled(term, needed, depth));
        out.put(if self.is_cut_short { " ..." } else { "" });
    }
}

/// The largest closed parts that two conjunctions share.
///
/// Later nodes are opened first, so a shared part is met from both sides before it is opened, and
/// the time depends only on the difference.
fn common(shape: &Shape, one: TermId, other: TermId) -> FxHashSet<TermId> {
    const BOTH: u8 = 3;
    let mut sides = BTreeMap::from([(one, 1)]);
    *sides.entry(other).or_default() |= 2;
    let (mut common, mut effort) = (FxHashSet::default(), 0..EFFORT);
    while let Some((term, side)) = sides.pop_last() {
        if side == BOTH && shape.measure(term).loose == 0 {
            common.insert(term);
        } else if let Some(conjuncts) = shape.conjuncts(term)
            && effort.next().is_some()
        {
            conjuncts.into_iter().for_each(|conjunct| *sides.entry(conjunct).or_default() |= side);
        }
    }
    common
}
