//! Probes of the collections that are built on a probed one.
//!
//! What is known of all of `s[1..]` says something of `s[3]`, but only the term `s[1..][2]` would
//! trigger it. Making that term takes no proof, and the laws then tie it to `s[3]`.

use super::{Collections, Lineage, Repair, operation};
use crate::engine::{Engine, Node, Symbol, arithmetic::Linear};
use crate::theories::{Proposal, Proposals, Round};
use crate::valuation::{Element, Elements};
use dashu_int::IBig;
use hoarstone_format::FunctionId;
use hoarstone_terms::{Collection, Meaning, Operation, Operation::*};
use rustc_hash::{FxHashMap, FxHashSet};

/// A probe that the model may lack.
struct Wanted {
    whole: Node,
    operation: Operation,
    place: Place,
    /// The probe below, or else the collection itself.
    anchor: Node,
}

enum Place {
    Same(Node),
    Shifted(Linear),
}

impl Collections {
    pub(super) fn upward(&self, round: &Round, engine: &mut Engine) -> Proposals<Repair> {
        let mut wanted = Vec::new();
        for &(node, function) in &self.survey.applications {
            self.want(engine, node, function, &mut wanted);
        }
        engine.spend(2 * wanted.len() as u64);
        let (mut functions, mut seen) = (FxHashMap::default(), FxHashSet::default());
        let mut proposals = Vec::new();
        for Wanted { whole, operation, place, anchor } in wanted {
            let meaning = Meaning::Operation(operation, engine.sort(whole));
            let function =
                functions.entry(meaning).or_insert_with(|| engine.terms.function_meaning(meaning));
            let Some(function) = *function else { continue };
            let value = match &place {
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
            let place = match place {
                Place::Same(node) => engine[node].term,
                Place::Shifted(sum) => match engine.arithmetic().find_argument(&sum) {
                    Some(node) => engine[node].term,
                    None => engine.term_of(&sum),
                },
            };
            let term = engine.terms.apply(function, &[engine[whole].term, place]);
            let lineage = Lineage { law: None, through: whole, anchor };
            let generation =
                engine[anchor].generation.max(engine[whole].generation) + self.repeats(lineage);
            if !self.probes.contains(&(term, anchor)) {
                proposals
                    .push(Proposal::new(Repair::Probe { term, lineage, generation }, generation));
            }
        }
        proposals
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

    /// Adds the probes of `whole` for those of its operands, and for the element that it names.
    fn want(&self, engine: &Engine, whole: Node, function: FunctionId, wanted: &mut Vec<Wanted>) {
        let Some((built_by, operands)) = operation(engine, whole) else { return };
        let Some(kind) = engine.terms.collection(engine.sort(whole)) else { return };
        let asking = if let Collection::Set(_) = kind { Contains } else { At };
        let mut want =
            |operation, place, anchor| wanted.push(Wanted { whole, operation, place, anchor });
        let probes = |operand: Node, due: Operation| {
            self.survey.probes(engine, operand).iter().filter_map(move |&probe| {
                let (own, arguments) = operation(engine, probe)?;
                (own == due).then_some((probe, arguments[1]))
            })
        };
        let sum = |node: Node| engine[node].polynomial().cloned().unwrap_or_default();
        // Each operand that lends its places, with how far they move.
        let lenders = match (built_by, operands) {
            (Prepend, &[_, rest]) => vec![(rest, Some(Linear::number(1)))],
            (Drop, &[from, count]) => vec![(from, Some(sum(count).negated()))],
            (Plus, &[left, right]) if matches!(kind, Collection::Seq(_)) => {
                let count = self.survey.count_node(engine, left);
                [(left, None)].into_iter().chain(count.map(|it| (right, Some(sum(it))))).collect()
            }
            (Plus | Minus | Intersection, &[left, right])
                if engine.sort(left) == engine.sort(right) =>
            {
                vec![(left, None), (right, None)]
            }
            (Take | Update | Insert | Filter | Minus, &[from, ..]) => vec![(from, None)],
            _ => Vec::new(),
        };
        for (operand, shift) in lenders {
            for (probe, place) in probes(operand, asking) {
                let moved = shift.as_ref().map(|shift| Place::Shifted(sum(place).plus(shift, 1)));
                want(asking, moved.unwrap_or(Place::Same(place)), probe);
            }
            if matches!((kind, built_by), (Collection::Seq(_), Plus | Prepend)) {
                probes(operand, Contains)
                    .for_each(|(it, place)| want(Contains, Place::Same(place), it));
            }
        }
        match (built_by, operands) {
            (Prepend, _) => want(At, Place::Shifted(Linear::number(0)), whole),
            (Update | Insert, &[_, place, ..]) => want(asking, Place::Same(place), whole),
            (Keys, &[map]) => {
                probes(map, At).for_each(|(it, key)| want(asking, Place::Same(key), it))
            }
            (OfSeq | OfSet, &[from]) => {
                probes(from, Contains).for_each(|(it, place)| want(asking, Place::Same(place), it));
                // How often a value occurs in one sequence bears on the sequences that are made of it.
                let others = self.survey.of_function(function).iter().filter(|_| asking == At);
                for (probe, place) in others.flat_map(|&other| probes(other, At)) {
                    want(At, Place::Same(place), probe);
                }
            }
            _ => {}
        }
    }
}
