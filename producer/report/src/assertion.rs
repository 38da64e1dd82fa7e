//! What an assertion says that an earlier one did not.
//!
//! The assertions of a proof repeat almost everything from line to line. After
//! `{ n >= 0 and i = 0 and s = 0 }`, an outline therefore shows `{ n >= 0 and i = 1 and s = 0 }` as
//! `{ ... and i = 1 }`, unless the whole assertion is short. A long one has a line for each of
//! the user's clauses, then one for what is unchanged, then one for the facts of the object model.

use crate::analysis::Analysis;
use crate::notation::{CONJUNCT, MODEL, NEW_LINE, Writer};
use hoarstone_format::*;
use rustc_hash::FxHashSet;
use std::{collections::BTreeMap, ops::Range};

/// An assertion of at most this many nodes is easier to read whole.
const SHORT: u32 = 16;
/// Clauses of at most this many nodes in all share a line.
const ONE_LINE: u32 = 20;
/// How many conjunctions one comparison may take apart.
const EFFORT: usize = 2000;
/// How deep quantifiers within conjuncts are opened.
const NESTING: usize = 3;

/// The leading existential quantifiers of an assertion, and the new conjuncts under them.
#[derive(Default)]
pub struct Difference {
    /// The quantified variables that the proof has names for. Those with no name follow them.
    named: Vec<TermId>,
    nameless: Vec<Sort>,
    /// Whether some conjuncts are left out because the earlier assertion has them.
    omits_known: bool,
    conjuncts: Vec<Conjunct>,
    /// The number of nodes in `conjuncts`.
    size: u32,
    /// The new facts of the object model, which are not among `conjuncts`.
    model: Vec<Conjunct>,
    is_cut_short: bool,
}

enum Conjunct {
    Whole(TermId),
    /// `x = old_x`.
    Unchanged(TermId),
    Opened(Difference),
}

impl Difference {
    pub fn of(analysis: &Analysis, assertion: TermId, earlier: Option<TermId>) -> Difference {
        let earlier = earlier.filter(|_| analysis.info(assertion).size > SHORT);
        let kept = earlier.map(|earlier| common(analysis, assertion, earlier)).unwrap_or_default();
        Difference::without(analysis, assertion, &kept, NESTING, &mut (0..EFFORT))
    }

    fn without(
        analysis: &Analysis,
        assertion: TermId,
        kept: &FxHashSet<TermId>,
        nesting: usize,
        effort: &mut Range<usize>,
    ) -> Difference {
        let mut difference = Difference::default();
        let body = if kept.contains(&assertion) {
            assertion
        } else {
            difference.open(analysis, assertion)
        };
        let (mut pending, mut seen) = (vec![body], FxHashSet::default());
        while effort.next().is_some()
            && let Some(term) = pending.pop()
        {
            if !seen.insert(term) || *analysis.node(term) == Term::Boolean(true) {
            } else if kept.contains(&term) {
                difference.omits_known = true;
            } else if let Some([left, right]) = analysis.conjuncts(term) {
                pending.extend([right, left]);
            } else if nesting == NESTING && analysis.is_of_the_model(term) {
                difference.model.push(Conjunct::Whole(term));
            } else {
                difference.size = difference.size.saturating_add(analysis.info(term).size);
                let is_named = analysis.named_quantifiers.contains_key(&term);
                difference.conjuncts.push(if nesting > 0 && is_named {
                    Conjunct::Opened(Difference::without(analysis, term, kept, nesting - 1, effort))
                } else if analysis.is_unchanged(term) {
                    Conjunct::Unchanged(term)
                } else {
                    Conjunct::Whole(term)
                });
            }
        }
        Difference { is_cut_short: !pending.is_empty(), ..difference }
    }

    fn open(&mut self, analysis: &Analysis, mut assertion: TermId) -> TermId {
        while self.named.len() + self.nameless.len() < EFFORT {
            match (analysis.named_quantifiers.get(&assertion), analysis.node(assertion)) {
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
        self.count() == 0 && self.omits_known && !self.is_cut_short
    }

    fn count(&self) -> usize {
        self.conjuncts.len() + self.model.len()
    }

    /// The conjuncts that are not of the model, line by line.
    fn lines(&self) -> Vec<Vec<&Conjunct>> {
        let mut lines = vec![Vec::from_iter(&self.conjuncts)];
        if self.size > ONE_LINE {
            let (unchanged, clauses): (Vec<_>, Vec<_>) =
                self.conjuncts.iter().partition(|it| matches!(it, Conjunct::Unchanged(_)));
            lines = clauses.into_iter().map(|clause| vec![clause]).chain([unchanged]).collect();
        }
        lines.retain(|line| !line.is_empty());
        lines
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
        let (lines, next_line) = (self.lines(), format!(" and{NEW_LINE}"));
        out.put(match (self.omits_known, self.count() == 0) {
            (true, true) => "...",
            (true, false) => "... and\n",
            (false, true) if !self.is_cut_short => "true",
            (false, _) => "",
        });
        let is_alone = !self.omits_known && self.count() == 1;
        let (needed, depth) = (if is_alone { 0 } else { CONJUNCT }, self.nameless.len() as u32);
        let write = |out: &mut Writer, conjunct: &Conjunct| match conjunct {
            Conjunct::Whole(term) | Conjunct::Unchanged(term) => {
                out.in_full(*term, needed, depth);
            }
            Conjunct::Opened(difference) => {
                difference.write(out.put("("));
                out.put(")");
            }
        };
        out.list(&lines, &next_line, |out, line| {
            out.list(line, " and\n", |out, conjunct| write(out, conjunct));
        });
        if !self.model.is_empty() {
            out.put(if lines.is_empty() { "" } else { &next_line }).put(&MODEL.to_string());
            out.list(&self.model, " and\n", |out, fact| write(out, fact));
        }
        out.put(if self.is_cut_short { " ..." } else { "" });
    }
}

/// The largest closed parts that two assertions share, under conjunctions and `∃`.
///
/// Larger nodes are opened first, so a shared part is met from both sides before it is opened, and
/// the time depends only on the difference.
fn common(analysis: &Analysis, one: TermId, other: TermId) -> FxHashSet<TermId> {
    const BOTH: u8 = 3;
    let key = |term| (analysis.info(term).size, term);
    let mut sides = BTreeMap::from([(key(one), 1)]);
    *sides.entry(key(other)).or_default() |= 2;
    let (mut common, mut effort) = (FxHashSet::default(), 0..EFFORT);
    while let Some(((_, term), side)) = sides.pop_last() {
        let parts = match (analysis.named_quantifiers.get(&term), analysis.node(term)) {
            _ if side == BOTH && analysis.info(term).loose == 0 => {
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
