//! Collections that may be equal, where that would change the model.
//!
//! `f(([x] + s)[1..])` and `f(s)` differ in a model until someone asks whether the arguments do. No
//! equation between them is stated, so the search is made to decide one.

use super::{Collections, Repair, is_collection, operation};
use crate::engine::{Engine, Node, Symbol};
use crate::theories::Round;
use crate::valuation::Elements;
use crate::{Inlined, tuning};
use hoarstone_terms::{Collection, Meaning, Operation};
use rustc_hash::{FxHashMap, FxHashSet};

impl Collections {
    pub(super) fn comparisons(&self, round: &Round, engine: &mut Engine) -> Vec<Repair> {
        let (mut alike, mut pairs) = (FxHashMap::<_, Vec<Node>>::default(), Vec::new());
        let (congruence, mut rows) = (engine.congruence(), FxHashSet::default());
        for &node in &round.relevant.nodes {
            let Some((symbol, arguments)) = congruence.application(node) else { continue };
            let is_open = |&(position, &argument): &(usize, &Node)| {
                is_collection(engine, argument) && !is_seen_through(engine, symbol, position)
            };
            let others = arguments.iter().enumerate().filter(|it| !is_open(it));
            let others: Elements = others.map(|(_, &argument)| engine.element(argument)).collect();
            let classes = Vec::from_iter(arguments.iter().map(|&it| engine.element(it)));
            if others.len() == arguments.len() || !rows.insert((symbol, classes)) {
                continue;
            }
            let earlier = alike.entry((symbol, others)).or_default();
            engine.spend(earlier.len() as u64);
            let differing = |&other: &Node| {
                let pairs = congruence.differing_arguments(other, node);
                let pairs: Vec<_> = pairs.filter(|it| is_collection(engine, it.0)).collect();
                let may_agree = pairs.iter().all(|&(a, b)| !self.are_apart(round, engine, a, b));
                (may_agree && engine.element(other) != engine.element(node)).then_some(pairs)
            };
            pairs.extend(
                earlier.iter().filter_map(differing).take(tuning::MOST_ARRAY_COMPARISONS).flatten(),
            );
            earlier.push(node);
        }
        pairs.retain(|&(a, b)| {
            let equation = engine.equation(a, b);
            engine.find_atom(equation).is_none_or(|atom| !round.relevant.has_atom(atom))
        });
        pairs.into_iter().map(|(a, b)| Repair::Compare(a, b)).collect()
    }

    /// Whether the model has a size or a place at which two collections differ.
    fn are_apart(&self, round: &Round, engine: &Engine, a: Node, b: Node) -> bool {
        let counts = [a, b].map(|it| self.survey.count(engine, it));
        let kind = engine.terms.collection(engine.sort(a));
        let differs = |&probe: &Node| {
            let Some((symbol, &[_, place])) = engine.congruence().application(probe) else {
                return false;
            };
            let value = engine.element(place);
            let is_telling = match kind {
                Some(Collection::Map(..)) => false,
                Some(Collection::Seq(_))
                    if matches!(operation(engine, probe), Some((Operation::At, _))) =>
                {
                    let index = value.clone().into_integer();
                    index
                        .zip(counts[0].clone())
                        .is_some_and(|(it, count)| it >= 0.into() && it < count)
                }
                _ => true,
            };
            // Collections within collections may be equal in their turn.
            let twin = round.tables.get(&(symbol, Elements::from_iter([engine.element(b), value])));
            is_telling
                && !is_collection(engine, probe)
                && twin.is_some_and(|twin| engine.element(twin) != engine.element(probe))
        };
        // The sizes of two sets may differ only because nobody has asked whether the sets do.
        matches!((kind, &counts), (Some(Collection::Seq(_)), [Some(left), Some(right)]) if left != right)
            || self.survey.probes(engine, a).iter().any(differs)
    }
}

/// Whether a definition or the laws tell all about the result from what this argument holds.
pub fn is_seen_through(engine: &Engine, symbol: Symbol, position: usize) -> bool {
    use Operation::*;
    let Symbol::Function(function) = symbol else { return symbol == Symbol::Store };
    match engine.terms[function].meaning {
        Meaning::Operation(operation, sort) => match (operation, engine.terms.collection(sort)) {
            (Count, kind) => matches!(kind, Some(Collection::Seq(_))),
            (OfSeq, kind) => matches!(kind, Some(Collection::Set(_))),
            (At | Contains, _) => position == 0,
            _ => true,
        },
        _ => engine.terms[function].is_inlined(),
    }
}
