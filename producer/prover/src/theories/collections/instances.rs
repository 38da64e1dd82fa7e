//! Which instances of the laws a model lacks.
//!
//! An instance is not needed if a relevant one has the same values in the model. Those that say what
//! a term means are added before anything else, and the others only if the model may break them.

use super::{Collections, Lineage, Repair};
use crate::engine::{Engine, Node, Symbol};
use crate::lawbook::{Classes, Match, Need, Trigger};
use crate::theories::{Proposal, Proposals, Round, Stage};
use crate::valuation::{self, Element, Elements};
use hoarstone_format::{Quantifier, Term, TermId};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

impl Collections {
    pub(super) fn instances(
        &self,
        stage: Stage,
        round: &Round,
        engine: &Engine,
    ) -> Proposals<Repair> {
        let elements =
            |nodes: &[Node]| Elements::from_iter(nodes.iter().map(|&it| engine.element(it)));
        let in_force = self.instances.iter().filter(|it| round.relevant.has_atom(it.atom));
        let mut seen: FxHashSet<_> = in_force.map(|it| (it.law, elements(&it.values))).collect();
        engine.spend(seen.len() as u64);
        let mut proposals = Vec::new();
        for &(anchor, function) in &self.survey.applications {
            for trigger in self.book().triggers(function) {
                let is_due = match trigger.need {
                    Need::Always => true,
                    Need::IfBroken | Need::Witness => stage == Stage::Derive,
                    Need::Membership(contains) => {
                        stage == Stage::Derive && self.is_wide && self.matters(engine, contains)
                    }
                };
                if !is_due {
                    continue;
                }
                for found in self.matches(engine, trigger, anchor) {
                    let (Some(values), law) = (found.values(), trigger.law) else { continue };
                    let key = (law, elements(&values));
                    engine.spend(1);
                    if seen.contains(&key)
                        || stage == Stage::Derive && self.holds(round, engine, law, &values)
                    {
                        continue;
                    }
                    let lineage = Lineage { law: Some(law), through: found.innermost, anchor };
                    let surcharge =
                        self.repeats(lineage) + u32::from(trigger.need == Need::Witness);
                    if stage == Stage::Derive || surcharge == 0 {
                        seen.insert(key);
                        let generation =
                            engine[anchor].generation.max(engine[found.innermost].generation)
                                + surcharge;
                        let repair = Repair::Instance { law, values, lineage, generation };
                        proposals.push(Proposal::new(repair, generation));
                    }
                }
            }
        }
        proposals
    }

    fn matches(
        &self,
        engine: &Engine,
        trigger: &Trigger,
        anchor: Node,
    ) -> SmallVec<[Match<Node>; 1]> {
        let (terms, classes) = (&*engine.terms, (&self.survey, engine));
        let start = Match::new(&self.book().laws[trigger.law], anchor);
        let mut matches = start.at(terms, &classes, trigger.patterns[0], anchor);
        for &pattern in &trigger.patterns[1..] {
            let Term::Apply(function, _) = terms[pattern] else { return SmallVec::new() };
            let others = self.survey.of_function(function);
            engine.spend((matches.len() * others.len() / 2) as u64);
            for known in std::mem::take(&mut matches) {
                matches.extend(
                    others.iter().flat_map(|&it| known.clone().at(terms, &classes, pattern, it)),
                );
            }
        }
        matches
    }

    /// Whether the model has all that it takes to see that the instance is true.
    fn holds(&self, round: &Round, engine: &Engine, law: usize, nodes: &[Node]) -> bool {
        let probes = nodes.iter().flat_map(|&node| self.survey.probes(engine, node));
        let places = probes.map(|&probe| (&self.survey, engine).arguments(probe)[1]);
        let model = Evaluation { engine, round, places: &|| places.clone().collect() };
        let values: Vec<_> = nodes.iter().map(|&node| engine.element(node)).collect();
        model.value(self.book().laws[law].body, &values).is_some_and(|it| it.is_true())
    }
}

struct Evaluation<'a> {
    engine: &'a Engine<'a>,
    round: &'a Round,
    /// Where the instance's collections are probed. One of these may be what a law says to exist.
    places: &'a dyn Fn() -> Vec<Node>,
}

impl Evaluation<'_> {
    fn value(&self, term: TermId, values: &[Element]) -> Option<Element> {
        let (engine, terms) = (self.engine, &*self.engine.terms);
        engine.spend(1);
        match terms[term] {
            Term::Bound(index, _) => Some(values[values.len() - 1 - index as usize].clone()),
            Term::Quantified(Quantifier::Exists, sort, body) => {
                let places = (self.places)().into_iter().filter(|&it| engine.sort(it) == sort);
                let at = |place| self.value(body, &[values, &[engine.element(place)]].concat());
                places.filter_map(at).find(Element::is_true)
            }
            ref application if let Some(symbol) = Symbol::of(application) => {
                let arguments = application.operands().iter().map(|&it| self.value(it, values));
                let known = self.round.tables.get(&(symbol, arguments.collect::<Option<_>>()?))?;
                Some(engine.element(known))
            }
            _ => valuation::evaluate(terms, term, |operand| self.value(operand, values)),
        }
    }
}
