//! The laws of the collections as rules, at the operations near the goal.
//!
//! `([x] + s)[1..]` joins `s[0..]` and then `s`, and `|s + t|` joins `|s| + |t|`. The laws that bring
//! a witness or relate two terms are left to the search, which has a model to choose them by.

use super::Halt;
use super::graph::Graph;
use super::saturation::{Distance, Saturation};
use super::steps::{RuleUsed, Source};
use crate::lawbook::{Classes, Lawbook, Match, Need, Trigger};
use hoarstone_format::{FunctionId, LogicRule, Term, TermId};
use hoarstone_terms::{Meaning, Terms, positive};
use smallvec::SmallVec;
use std::rc::Rc;

impl Saturation<'_> {
    fn lawbook(&mut self) -> Rc<Lawbook> {
        let (terms, lemmas) = (&*self.terms, self.problem.rewrites);
        Rc::clone(self.lawbook.get_or_insert_with(|| Rc::new(Lawbook::new(terms, lemmas))))
    }

    /// Applies the laws at the operations up to this distance.
    pub fn apply_collection_laws(&mut self, reach: Distance) -> Result<(), Halt> {
        if self.terms.datatypes().is_empty() {
            return Ok(());
        }
        for at in 0..self.state.applications.len() {
            let term = self.state.applications[at];
            let (Term::Apply(function, _), distance) = (&self.terms[term], self.distance(term))
            else {
                continue;
            };
            let function = *function;
            if distance > reach || !matches!(self.terms[function].meaning, Meaning::Operation(..)) {
                continue;
            }
            self.budget.spend(1)?;
            let book = self.lawbook();
            self.budget.allowed = self.budget.allowed.max(self.limits.steps_with_laws);
            for Trigger { law, patterns, need } in book.triggers(function) {
                let (&[pattern], Need::Always | Need::IfBroken | Need::Simplification) =
                    (&patterns[..], need)
                else {
                    continue;
                };
                let classes = (&*self.terms, &self.state.graph);
                let matches =
                    Match::new(&book.laws[*law], term).at(self.terms, &classes, pattern, term);
                for values in matches.iter().filter_map(Match::values) {
                    let simplifies = *need == Need::Simplification;
                    if simplifies && self.state.simplified.contains(&term) {
                        break;
                    }
                    let is_new =
                        self.apply_collection_law(*law, &values, distance, *need != Need::Always)?;
                    if is_new && simplifies {
                        self.state.simplified.insert(term);
                    }
                }
            }
        }
        Ok(())
    }

    /// From `left != right` of collections, learns that their sizes or some of their places differ.
    pub fn tell_collections_apart(&mut self, sides: [TermId; 2], at: Distance) -> Result<(), Halt> {
        let sort = self.terms.sort(sides[0]);
        match self.terms.collection(sort).and_then(|_| self.lawbook().extensionality(sort)) {
            Some(law) => self.apply_collection_law(law, &sides, at, false).map(drop),
            None => Ok(()),
        }
    }

    /// The law for a special case waits until its guard is known, since it is not worth a split.
    /// Gives whether the instance is new.
    fn apply_collection_law(
        &mut self,
        law: usize,
        values: &[TermId],
        distance: Distance,
        is_special: bool,
    ) -> Result<bool, Halt> {
        let key = (law, values.iter().map(|&it| self.state.graph.simplest(it)).collect());
        if self.state.law_instances.contains(&key) {
            return Ok(false);
        }
        let lemma = self.lawbook().laws[law].lemma;
        let fact = positive(lemma.formula);
        let instance = self.instance(fact, values)?;
        if is_special && let Term::Binary(_, [guard, _]) = self.terms[instance.term()] {
            match self.truth(positive(guard), Some(distance))? {
                None => return Ok(false),
                Some(true) => {}
                Some(false) => {
                    self.state.law_instances.insert(key);
                    return Ok(false);
                }
            }
        }
        self.state.law_instances.insert(key);
        if values.is_empty() {
            return self.assume(fact, Source::Lemma(lemma.proof), distance).map(|()| true);
        }
        self.record(&[fact], Source::Lemma(lemma.proof))?;
        let rule = LogicRule::Instantiation(values.to_vec());
        let step = self.logic(&[!fact, instance], rule, RuleUsed::Lemma(lemma.formula));
        self.learn(instance, step, distance).map(|()| true)
    }
}

impl Classes for (&Terms, &Graph) {
    type Member = TermId;

    fn arguments(&self, application: TermId) -> &[TermId] {
        self.0[application].operands()
    }

    fn applications(&self, member: TermId, function: FunctionId) -> SmallVec<[TermId; 2]> {
        let members = self.1.class(member).into_iter().flat_map(|class| &class.members).copied();
        members.filter(|&it| matches!(self.0[it], Term::Apply(f, _) if f == function)).collect()
    }

    fn are_equal(&self, left: TermId, right: TermId) -> bool {
        self.1.are_equal(left, right)
    }
}
