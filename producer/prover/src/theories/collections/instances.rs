//! Which instances of the laws a model lacks.
//!
//! An instance is not needed if a relevant one has the same values in the model. Those that say what
//! a term means are added before anything else, and the others only if the model may break them.

use super::{Collections, Lineage, Repair, Survey, Values};
use crate::engine::{Engine, Node, Symbol};
use crate::lawbook::{Classes, Match, Need, Trigger, operation};
use crate::theories::{Proposal, Proposals, Round, Stage};
use crate::valuation::{self, Element, Elements};
use hoarstone_format::{FunctionId, Quantifier, Term, TermId};
use hoarstone_terms::Operation;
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
            let triggers = self.book().triggers(function).iter();
            for trigger in triggers.filter(|it| self.is_due(engine, stage, it.need)) {
                for (values, lineage) in self.matches(engine, trigger, anchor) {
                    let key = (trigger.law, elements(&values));
                    let is_stated = || {
                        [anchor, lineage.through].iter().all(|it| !self.origins.contains_key(it))
                    };
                    if seen.contains(&key)
                        || stage == Stage::Guess && !is_stated()
                        || stage != Stage::Expand
                            && self.holds(
                                round,
                                engine,
                                self.book().laws[trigger.law].body,
                                &values,
                            )
                    {
                        continue;
                    }
                    let surcharge = self.repeats(&lineage)
                        + u32::from(matches!(trigger.need, Need::Witness | Need::LastResort));
                    if stage != Stage::Expand || surcharge == 0 {
                        seen.insert(key);
                        proposals.push(proposal(engine, trigger, values, lineage, surcharge));
                    }
                }
            }
        }
        // Their guards are about lengths, which mean little before the other instances are there.
        if stage == Stage::Derive || stage == Stage::Expand && proposals.is_empty() {
            for &(anchor, function) in &self.survey.applications {
                if let Some((trigger, values, lineage)) =
                    self.simplification(round, engine, function, anchor, &seen)
                    && let surcharge = self.repeats(&lineage)
                    && (stage == Stage::Derive || surcharge == 0)
                {
                    seen.insert((trigger.law, elements(&values)));
                    proposals.push(proposal(engine, trigger, values, lineage, surcharge));
                }
            }
        }
        proposals
    }

    fn is_due(&self, engine: &Engine, stage: Stage, need: Need) -> bool {
        match need {
            Need::Always => stage != Stage::Guess,
            Need::Simplification => false,
            Need::IfBroken | Need::Witness => stage == Stage::Derive,
            Need::Membership(contains) => {
                stage == Stage::Derive && self.is_wide && self.matters(engine, contains)
            }
            Need::LastResort => stage == Stage::Guess,
        }
    }

    /// The first law that gives a term a simpler form in this model, unless some such law is in force.
    fn simplification(
        &self,
        round: &Round,
        engine: &Engine,
        function: FunctionId,
        anchor: Node,
        in_force: &FxHashSet<(usize, Elements)>,
    ) -> Option<(&Trigger, Values, Lineage)> {
        self.survey.is_passed(engine, anchor).then_some(())?;
        let mut first = None;
        for trigger in
            self.book().triggers(function).iter().filter(|it| it.need == Need::Simplification)
        {
            let guard = engine.terms[self.book().laws[trigger.law].body].operands()[0];
            for (values, lineage) in self.matches(engine, trigger, anchor) {
                if self.holds(round, engine, guard, &values) {
                    let elements = values.iter().map(|&it| engine.element(it)).collect();
                    (!in_force.contains(&(trigger.law, elements))).then_some(())?;
                    first = first.or(Some((trigger, values, lineage)));
                }
            }
        }
        first
    }

    fn matches(
        &self,
        engine: &Engine,
        trigger: &Trigger,
        anchor: Node,
    ) -> SmallVec<[(Values, Lineage); 1]> {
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
        engine.spend(matches.len() as u64);
        let step = |it: Match<Node>| {
            let (law, through) = (Some(trigger.law), it.innermost);
            Some((it.values()?, Lineage { law, through, anchor, links: it.links }))
        };
        matches.into_iter().filter_map(step).collect()
    }

    /// Whether the model has all that it takes to see that a part of a law is true at these nodes.
    fn holds(&self, round: &Round, engine: &Engine, formula: TermId, nodes: &[Node]) -> bool {
        let probes = nodes.iter().flat_map(|&node| self.survey.probes(engine, node));
        let places = probes.map(|&probe| (&self.survey, engine).arguments(probe)[1]);
        let model = Evaluation {
            engine,
            round,
            survey: &self.survey,
            places: &|| places.clone().collect(),
        };
        let values: Vec<_> = nodes.iter().map(|&node| engine.element(node)).collect();
        model.value(formula, &values).is_some_and(|it| it.is_true())
    }
}

fn proposal(
    engine: &Engine,
    trigger: &Trigger,
    values: Values,
    lineage: Lineage,
    surcharge: u32,
) -> Proposal<Repair> {
    let generation =
        engine[lineage.anchor].generation.max(engine[lineage.through].generation) + surcharge;
    Proposal::new(Repair::Instance { law: trigger.law, values, lineage, generation }, generation)
}

struct Evaluation<'a> {
    engine: &'a Engine<'a>,
    round: &'a Round,
    survey: &'a Survey,
    /// Where the instance's collections are probed. One of these may be what a law says to exist.
    places: &'a dyn Fn() -> Vec<Node>,
}

impl Evaluation<'_> {
    fn value(&self, term: TermId, values: &[Element]) -> Option<Element> {
        let (engine, terms) = (self.engine, &*self.engine.terms);
        engine.spend(1);
        match terms[term] {
            Term::Bound(index, _) => Some(values[values.len() - 1 - index as usize].clone()),
            Term::Quantified(quantifier, sort, body) => {
                let places = (self.places)().into_iter().filter(|&it| engine.sort(it) == sort);
                let at = |place| self.value(body, &[values, &[engine.element(place)]].concat());
                places.filter_map(at).find(|it| it.is_true() == (quantifier == Quantifier::Exists))
            }
            // Sizes are known before the tables are.
            Term::Apply(_, ref whole)
                if matches!(operation(terms, term), Some((Operation::Count, _))) =>
            {
                let Element::Class(class) = self.value(whole[0], values)? else { return None };
                self.survey.count(engine, class).map(Element::Integer)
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
