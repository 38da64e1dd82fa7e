//! Applying the user's rewrite lemmas and the quantified facts.
//!
//! Both are rules: where a trigger matches, the instance is learnt. A guarded instance is an
//! implication, so its equation joins two classes once the guard is found to hold, and not before.

use super::Halt;
use super::graph::Head;
use super::laws::{Laws, Operation};
use super::matching::{Binding, Matcher};
use super::normal_form::NormalForms;
use super::saturation::{Distance, Saturation};
use super::steps::{RuleUsed, Source};
use super::triggers::Rule;
use crate::Rewrite;
use crate::tuning::MOST_NEW_INSTANCES;
use hoarstone_format::{Literal, LogicRule, Operator, Sort, TermId};
use hoarstone_terms::{Terms, positive};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;

#[derive(Clone)]
pub struct Rules {
    lemmas: Rc<[Rule]>,
    quantified_facts: Vec<Rc<Rule>>,
    /// Quantified facts whose triggers are yet to be chosen. Most goals are closed before that.
    waiting: Vec<Literal>,
    /// A quantified fact, one of its patterns, and a term that has matched it and is not tried again.
    matched: FxHashSet<[TermId; 3]>,
    /// By the formula and the simplest terms for its variables.
    instances: FxHashMap<(TermId, SmallVec<[TermId; 4]>), Literal>,
}

impl Rules {
    pub fn of_lemmas(terms: &Terms, lemmas: &[Rewrite], laws: &Laws) -> Rules {
        let lemmas =
            lemmas.iter().enumerate().filter(|(_, it)| !it.is_law && !laws.cover(terms, **it));
        let lemmas =
            lemmas.map(|(at, it)| Rule::new(terms, positive(it.formula), Some(at))).collect();
        Rules {
            lemmas,
            quantified_facts: Vec::new(),
            waiting: Vec::new(),
            matched: FxHashSet::default(),
            instances: FxHashMap::default(),
        }
    }

    pub fn add_quantified_fact(&mut self, fact: Literal) {
        self.waiting.push(fact);
    }
}

/// An application in the graph, with what it takes to rule it out quickly.
#[derive(Clone, Copy)]
struct Candidate {
    term: TermId,
    head: Option<Head>,
    sort: Sort,
    /// The class of its first operand.
    first: Option<egg::Id>,
    distance: Distance,
}

/// Matches of one rule, each with the distance of its instance.
type Matches = Vec<(Binding, Distance)>;

impl Saturation<'_> {
    pub fn apply_quantified_facts(&mut self, reach: Distance) -> Result<(), Halt> {
        let rules = &mut self.state.rules;
        self.budget.spend(5 * rules.waiting.len())?;
        rules
            .quantified_facts
            .extend(rules.waiting.drain(..).map(|it| Rc::new(Rule::new(self.terms, it, None))));
        let rules = rules.quantified_facts.clone();
        let matches =
            self.match_all(rules.iter().map(Rc::as_ref), &mut NormalForms::default(), reach)?;
        self.instantiate_all(matches)
    }

    pub fn apply_lemmas(&mut self) -> Result<(), Halt> {
        if self.state.rules.lemmas.is_empty() && self.laws.functions().next().is_none() {
            return Ok(());
        }
        let (lemmas, mut forms) = (Rc::clone(&self.state.rules.lemmas), NormalForms::default());
        let outermost = self.outermost_lists(&mut forms)?;
        if self.join_equal_lists(&outermost)? {
            return Ok(());
        }
        let (of_lists, others): (Vec<_>, Vec<_>) =
            lemmas.iter().partition(|rule| self.operation_on_the_left(rule).is_some());
        let matches = self.match_all(others, &mut forms, Distance::OF_LEMMAS)?;
        self.rewrite_lists(&outermost, &of_lists, &mut forms)?;
        self.instantiate_all(matches)
    }

    /// The associative operation that a lemma's left side applies.
    pub fn operation_on_the_left(&self, rule: &Rule) -> Option<Operation> {
        rule.replacement.and_then(|_| self.laws.at(self.terms, rule.triggers[0][0]))
    }

    fn match_all<'r>(
        &mut self,
        rules: impl IntoIterator<Item = &'r Rule>,
        forms: &mut NormalForms,
        reach: Distance,
    ) -> Result<Vec<(&'r Rule, Matches)>, Halt> {
        let candidate = |&term: &TermId| {
            let first =
                self.terms[term].operands().first().and_then(|&it| self.state.graph.find(it));
            let (head, sort) = (Head::of(&self.terms[term]), self.terms.sort(term));
            Candidate { term, head, sort, first, distance: self.distance(term) }
        };
        let candidates: Vec<_> = self.state.applications.iter().map(candidate).collect();
        self.budget.spend(candidates.len() / 4)?;
        let mut all = Vec::new();
        for rule in rules {
            let mut matches = Matches::new();
            for trigger in &rule.triggers {
                matches.extend(self.match_trigger(rule, trigger, &candidates, forms, reach)?);
            }
            all.push((rule, matches));
        }
        Ok(all)
    }

    fn match_trigger(
        &mut self,
        rule: &Rule,
        trigger: &[TermId],
        candidates: &[Candidate],
        forms: &mut NormalForms,
        mut reach: Distance,
    ) -> Result<Matches, Halt> {
        let is_once = rule.lemma.is_none() && trigger.len() == 1;
        let mut matches = vec![(Binding::empty(rule), Distance::FAR)];
        for &pattern in trigger {
            self.budget.spend(1 + candidates.len() / 32)?;
            let earlier = std::mem::take(&mut matches);
            for Candidate { term, distance, .. } in self.narrowed(candidates, pattern, reach) {
                let key = [rule.fact.term(), pattern, term];
                if is_once && self.state.rules.matched.contains(&key) {
                    continue;
                }
                for (binding, nearest) in &earlier {
                    let found = Matcher { saturation: self, forms, rule }
                        .at_term(pattern, term, binding)?;
                    if is_once && !found.is_empty() {
                        self.state.rules.matched.insert(key);
                    }
                    matches.extend(found.into_iter().map(|it| (it, distance.min(*nearest))));
                }
            }
            reach = Distance::OF_LEMMAS;
        }
        Ok(matches)
    }

    /// The candidates that may match. Most patterns read one given array, which rules out nearly all.
    fn narrowed(
        &self,
        candidates: &[Candidate],
        pattern: TermId,
        reach: Distance,
    ) -> Vec<Candidate> {
        let (terms, graph) = (&*self.terms, &self.state.graph);
        let array = terms.as_binary(Operator::Read, pattern).map(|[array, _]| array);
        if array.is_some() {
            let (variable, _) = terms.as_element(pattern);
            if terms.as_variable(variable).is_some() && graph.id(variable).is_none() {
                return Vec::new();
            }
        }
        let (head, sort) = (Head::of(&terms[pattern]), terms.sort(pattern));
        let class = array.and_then(|array| graph.find(array));
        let fits = |it: &&Candidate| {
            it.head == head
                && it.sort == sort
                && it.distance <= reach
                && (class.is_none() || class == it.first)
        };
        candidates.iter().filter(fits).copied().collect()
    }

    fn instantiate_all(&mut self, all: Vec<(&Rule, Matches)>) -> Result<(), Halt> {
        for (rule, matches) in all {
            // A rule that feeds itself must leave steps for the others.
            let most = self.state.rules.instances.len() + MOST_NEW_INSTANCES;
            for (binding, distance) in matches {
                if self.state.rules.instances.len() < most {
                    self.instantiate(rule, &binding, distance)?;
                }
            }
        }
        Ok(())
    }

    /// Learns an instance, unless one at equal values is known, and gives it.
    pub fn instantiate(
        &mut self,
        rule: &Rule,
        binding: &Binding,
        distance: Distance,
    ) -> Result<Literal, Halt> {
        let values = binding.arguments();
        let key =
            (rule.fact.term(), values.iter().map(|&it| self.state.graph.simplest(it)).collect());
        if let Some(&instance) = self.state.rules.instances.get(&key) {
            return Ok(instance);
        }
        let instance = self.instance(rule.fact, &values)?;
        self.state.rules.instances.insert(key, instance);
        let (mut used, mut is_rule) = (RuleUsed::QuantifiedFact, false);
        if let Some(lemma) = rule.lemma {
            is_rule = self.problem.rewrites[lemma].is_rule(self.terms);
            if is_rule {
                self.allow_for_lemmas();
                self.lemma_instances[lemma] += 1;
            }
            let proof = self.problem.rewrites[lemma].proof;
            used = RuleUsed::Lemma(rule.fact.term());
            if values.is_empty() {
                return self.assume(instance, Source::Lemma(proof), distance).map(|()| instance);
            }
            self.record(&[rule.fact], Source::Lemma(proof))?;
        }
        let step =
            self.logic(&[!rule.fact, instance], LogicRule::Instantiation(values.to_vec()), used);
        // A lemma's result replaces its left side, unless nothing would stop it from matching again.
        let is_replacement = is_rule && (rule.is_guarded || !binding.is_solved);
        self.learn(instance, step, if is_replacement { distance } else { distance.next() })?;
        Ok(instance)
    }
}
