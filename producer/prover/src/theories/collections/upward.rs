//! Probes of the collections that are built on a probed one.
//!
//! What is known of all of `s[1..]` says something of `s[3]`, but only the term `s[1..][2]` would
//! trigger it. Making that term takes no proof, and the laws then tie it to `s[3]`.

use super::{Collections, Lineage, Links, Repair, operation};
use crate::engine::{Engine, Node, Symbol, arithmetic::Linear};
use crate::theories::{Proposal, Proposals, Round};
use crate::tuning::MOST_CANDIDATES;
use crate::valuation::{Element, Elements};
use dashu_int::IBig;
use hoarstone_format::FunctionId;
use hoarstone_terms::{Collection, Meaning, Operation, Operation::*};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// A probe of `whole`, which the model may lack.
#[derive(Clone)]
struct Probe {
    whole: Node,
    operation: Operation,
    place: Place,
    /// The probe of the model that it comes from, or else the collection that names the place.
    anchor: Node,
    /// The collections that it has come through.
    passed: Vec<Node>,
    links: Links,
}

#[derive(Clone)]
enum Place {
    Same(Node),
    Shifted(Linear),
}

/// One kind of probe of an operand gives one of the collection that is built on it.
struct Ascent {
    whole: Node,
    from: Operation,
    to: Operation,
    /// How far a subscript moves.
    shift: Option<Linear>,
}

impl Collections {
    pub(super) fn upward(&self, round: &Round, engine: &mut Engine) -> Proposals<Repair> {
        let (mut ascents, mut pending) =
            (FxHashMap::<Node, Vec<(Node, Ascent)>>::default(), VecDeque::new());
        for &(node, function) in &self.survey.applications {
            for (operand, ascent) in self.ascents(engine, node, function) {
                ascents
                    .entry(engine.congruence().root(operand))
                    .or_default()
                    .push((operand, ascent));
            }
            pending.extend(named_place(engine, node).or_else(|| self.first_element(engine, node)));
        }
        let ascend = |engine: &Engine, probe: &Probe, pending: &mut VecDeque<Probe>| {
            let above = ascents.get(&engine.congruence().root(probe.whole)).into_iter().flatten();
            for (operand, ascent) in above
                .filter(|(_, it)| it.from == probe.operation && !probe.passed.contains(&it.whole))
            {
                let place = match (&ascent.shift, &probe.place) {
                    (None, same) => same.clone(),
                    (Some(shift), &Place::Same(node)) => {
                        Place::Shifted(sum(engine, node).plus(shift, 1))
                    }
                    (Some(shift), Place::Shifted(sum)) => Place::Shifted(sum.plus(shift, 1)),
                };
                let mut links = probe.links.clone();
                links.extend((probe.whole != *operand).then_some([probe.whole, *operand]));
                let passed = [&probe.passed[..], &[ascent.whole]].concat();
                pending.push_back(Probe {
                    whole: ascent.whole,
                    operation: ascent.to,
                    place,
                    passed,
                    links,
                    ..*probe
                });
            }
        };
        for &(anchor, _) in &self.survey.applications {
            if let Some((operation @ (At | Contains), &[whole, place])) = operation(engine, anchor)
            {
                let probe = Probe {
                    whole,
                    operation,
                    place: Place::Same(place),
                    anchor,
                    passed: Vec::new(),
                    links: Links::new(),
                };
                ascend(engine, &probe, &mut pending);
            }
        }
        let (mut functions, mut seen) = (FxHashMap::default(), FxHashSet::default());
        let mut proposals = Vec::new();
        while let Some(probe) = pending.pop_front().filter(|_| proposals.len() < MOST_CANDIDATES) {
            engine.spend(2);
            let Probe { whole, operation, anchor, .. } = probe;
            let meaning = Meaning::Operation(operation, engine.sort(whole));
            let function =
                functions.entry(meaning).or_insert_with(|| engine.terms.function_meaning(meaning));
            let Some(function) = *function else { continue };
            let value = match &probe.place {
                Place::Same(node) => engine.element(*node),
                Place::Shifted(sum) => Element::Integer(engine.arithmetic().value(sum).floor()),
            };
            if operation == At && self.is_outside(engine, whole, &value) {
                continue;
            }
            let row =
                (Symbol::Function(function), Elements::from_iter([engine.element(whole), value]));
            if round.tables.get(&row).is_some() || !seen.insert(row) {
                continue;
            }
            ascend(engine, &probe, &mut pending);
            let place = match probe.place {
                Place::Same(node) => engine[node].term,
                Place::Shifted(sum) => match engine.arithmetic().find_argument(&sum) {
                    Some(node) => engine[node].term,
                    None => engine.term_of(&sum),
                },
            };
            let term = engine.terms.apply(function, &[engine[whole].term, place]);
            let lineage = Lineage { law: None, through: whole, anchor, links: probe.links };
            let generation =
                engine[anchor].generation.max(engine[whole].generation) + self.repeats(&lineage);
            if engine
                .find_node(term)
                .is_none_or(|it| round.relevant.nodes.binary_search(&it).is_err())
            {
                proposals
                    .push(Proposal::new(Repair::Probe { term, lineage, generation }, generation));
            }
        }
        proposals
    }

    /// For `|s|` of a sequence that nothing probes, `s[0]`, if some quantifier asks for a member.
    fn first_element(&self, engine: &Engine, count: Node) -> Option<Probe> {
        let (Count, &[whole]) = operation(engine, count)? else { return None };
        let Collection::Seq(_) = engine.terms.collection(engine.sort(whole))? else { return None };
        let contains = Meaning::Operation(Contains, engine.sort(whole));
        let is_due = engine[count].generation == 0
            && self.survey.probes(engine, whole).is_empty()
            && self.quantified.0.iter().any(|&it| engine.terms[it].meaning == contains);
        let (place, links) = (Place::Shifted(Linear::number(0)), Links::new());
        is_due.then(|| Probe {
            whole,
            operation: At,
            place,
            anchor: count,
            passed: vec![whole],
            links,
        })
    }

    /// Whether a subscript lies outside a sequence, in the model.
    fn is_outside(&self, engine: &Engine, whole: Node, place: &Element) -> bool {
        let (Some(Collection::Seq(_)), Element::Integer(index)) =
            (engine.terms.collection(engine.sort(whole)), place)
        else {
            return false;
        };
        *index < IBig::ZERO || self.survey.count(engine, whole).is_some_and(|count| *index >= count)
    }

    /// The ways in which a collection takes probes from others.
    fn ascents(&self, engine: &Engine, whole: Node, function: FunctionId) -> Vec<(Node, Ascent)> {
        let (Some((built_by, operands)), Some(kind)) =
            (operation(engine, whole), engine.terms.collection(engine.sort(whole)))
        else {
            return Vec::new();
        };
        let (to, is_sequence) = (asking(kind), matches!(kind, Collection::Seq(_)));
        let like = |operand, shift| (operand, Ascent { whole, from: to, to, shift });
        let turning = |operand, from, to| (operand, Ascent { whole, from, to, shift: None });
        match (built_by, operands) {
            (Prepend, &[_, rest]) => {
                vec![like(rest, Some(Linear::number(1))), turning(rest, Contains, Contains)]
            }
            (Drop, &[from, count]) => vec![like(from, Some(sum(engine, count).negated()))],
            (Plus, &[left, right]) if is_sequence => {
                let moved = self
                    .survey
                    .count_node(engine, left)
                    .map(|it| like(right, Some(sum(engine, it))));
                let members = [left, right].map(|it| turning(it, Contains, Contains));
                [like(left, None)].into_iter().chain(moved).chain(members).collect()
            }
            (Plus | Minus | Intersection, &[left, right])
                if engine.sort(left) == engine.sort(right) =>
            {
                vec![like(left, None), like(right, None)]
            }
            (Take | Update | Insert | Filter | Minus, &[from, ..]) => vec![like(from, None)],
            (Keys, &[map]) => vec![turning(map, At, Contains)],
            // How often a value occurs in one sequence bears on the sequences that are made of it.
            (OfSeq | OfSet, &[from]) => {
                let others = self.survey.of_function(function).iter().filter(|_| to == At);
                others.map(|&it| like(it, None)).chain([turning(from, Contains, to)]).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// The probe at the place where an operation puts an element.
fn named_place(engine: &Engine, whole: Node) -> Option<Probe> {
    let place = match operation(engine, whole)? {
        (Prepend, _) => Place::Shifted(Linear::number(0)),
        (Update | Insert, &[_, place, ..]) => Place::Same(place),
        _ => return None,
    };
    let operation = asking(engine.terms.collection(engine.sort(whole))?);
    Some(Probe { whole, operation, place, anchor: whole, passed: vec![whole], links: Links::new() })
}

/// The operation that says what such a collection holds.
fn asking(kind: Collection) -> Operation {
    if let Collection::Set(_) = kind { Contains } else { At }
}

fn sum(engine: &Engine, integer: Node) -> Linear {
    engine[integer].polynomial().cloned().unwrap_or_default()
}
