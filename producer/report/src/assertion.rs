//! What an assertion says that an earlier one did not.

use crate::notation::{CONJUNCT, Writer};
use crate::shape::Shape;
use hoarstone_format::*;
use rustc_hash::FxHashSet;
use std::{collections::BTreeMap, ops::Range};

/// An assertion of at most this many nodes is easier to read whole.
const SHORT: u32 = 16;
/// The conjunctions that one comparison may open.
const EFFORT: usize = 2000;
/// How deep quantifiers within conjuncts are opened.
const NESTING: usize = 3;

/// An assertion, with its leading existential quantifiers taken off.
#[derive(Default)]
pub struct News {
    /// The quantifiers that the proof has names for, then the others.
    named: Vec<TermId>,
    nameless: Vec<Sort>,
    keeps_some: bool,
    conjuncts: Vec<Conjunct>,
    is_cut_short: bool,
}

enum Conjunct {
    Whole(TermId),
    Opened(News),
}

impl News {
    pub fn of(shape: &Shape, assertion: TermId, earlier: Option<TermId>) -> News {
        let earlier = earlier.filter(|_| shape.measure(assertion).size > SHORT);
        let kept = earlier.map(|earlier| common(shape, assertion, earlier)).unwrap_or_default();
        News::without(shape, assertion, &kept, NESTING, &mut (0..EFFORT))
    }

    fn without(
        shape: &Shape,
        assertion: TermId,
        kept: &FxHashSet<TermId>,
        nesting: usize,
        effort: &mut Range<usize>,
    ) -> News {
        let mut news = News::default();
        let body = if kept.contains(&assertion) { assertion } else { news.open(shape, assertion) };
        let (mut pending, mut seen) = (vec![body], FxHashSet::default());
        while effort.next().is_some()
            && let Some(term) = pending.pop()
        {
            if !seen.insert(term) || *shape.node(term) == Term::Boolean(true) {
            } else if kept.contains(&term) {
                news.keeps_some = true;
            } else if let Some([left, right]) = shape.conjuncts(term) {
                pending.extend([right, left]);
            } else if nesting > 0 && shape.openings.contains_key(&term) {
                let opened = News::without(shape, term, kept, nesting - 1, effort);
                news.conjuncts.push(Conjunct::Opened(opened));
            } else {
                news.conjuncts.push(Conjunct::Whole(term));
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
        out.list(&self.conjuncts, " and\n", |out, conjunct| match conjunct {
            Conjunct::Whole(term) => _ = out.spelled(*term, needed, depth),
            Conjunct::Opened(news) => {
                news.write(out.put("("));
                out.put(")");
            }
        });
        out.put(if self.is_cut_short { " ..." } else { "" });
    }
}

/// The largest closed parts that two assertions share, under conjunctions and `∃`.
///
/// Larger nodes are opened first, so a shared part is met from both sides before it is opened, and
/// the time depends only on the difference.
fn common(shape: &Shape, one: TermId, other: TermId) -> FxHashSet<TermId> {
    const BOTH: u8 = 3;
    let key = |term| (shape.measure(term).size, term);
    let mut sides = BTreeMap::from([(key(one), 1)]);
    *sides.entry(key(other)).or_default() |= 2;
    let (mut common, mut effort) = (FxHashSet::default(), 0..EFFORT);
    while let Some(((_, term), side)) = sides.pop_last() {
        let parts = match (shape.openings.get(&term), shape.node(term)) {
            _ if side == BOTH && shape.measure(term).loose == 0 => {
                common.insert(term);
                continue;
            }
            (Some((_, instance)), _) => std::slice::from_ref(instance),
            (
                _,
                node @ (Term::Binary(Operator::And, _) | Term::Quantified(Quantifier::Exists, ..)),
            ) => node.operands(),
            _ => continue,
        };
        if effort.next().is_some() {
            parts.iter().for_each(|&part| *sides.entry(key(part)).or_default() |= side);
        }
    }
    common
}
