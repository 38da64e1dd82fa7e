//! The laws of the collections, applied where a goal leads.
//!
//! A law such as `0 <= k <= |s| ==> ([x] + s)[k] = …` rewrites the observations that its left side
//! matches, once its guards are shown. Any other law, such as `0 <= |s|`, describes them.

use super::observation::Observation;
use super::values::Value;
use super::{Follower, Reason, goals::Effort, tuning};
use hoarstone_format::{FunctionId, Operator, Premise, Quantifier, Term, TermId};
use hoarstone_prover::Rewrite;
use hoarstone_terms::Terms;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Its terms stand under the law's quantifiers.
struct Law {
    rewrite: Rewrite,
    variables: usize,
    pattern: TermId,
    guards: Vec<TermId>,
    /// What the law says that the pattern equals.
    equals: Option<TermId>,
}

/// The laws without inner quantifiers, by the operation of their patterns.
pub struct Laws(FxHashMap<FunctionId, Vec<Rc<Law>>>);

impl Laws {
    pub fn new(terms: &Terms, rewrites: &[Rewrite]) -> Laws {
        let mut laws = FxHashMap::<_, Vec<_>>::default();
        for law in rewrites.iter().filter(|it| it.is_law).flat_map(|&it| read(terms, it)) {
            if let Term::Apply(operation, _) = terms[law.pattern] {
                laws.entry(operation).or_default().push(Rc::new(law));
            }
        }
        Laws(laws)
    }
}

/// The law once for each of its triggers that is a single pattern.
fn read(terms: &Terms, rewrite: Rewrite) -> Vec<Law> {
    let (mut body, mut variables, mut triggers) = (rewrite.formula, 0, &[][..]);
    while let Term::Quantified(Quantifier::Forall, _, inner) = terms[body] {
        triggers = terms.triggers(body).map_or(triggers, |it| it);
        (body, variables) = (inner, variables + 1);
    }
    let mut is_plain = true;
    terms.walk([body], |term| {
        is_plain &= !matches!(terms[term], Term::Quantified(..));
        is_plain
    });
    let mut guards = Vec::new();
    while let Some([guard, rest]) = terms.as_binary(Operator::Implies, body) {
        guards.extend(terms.conjuncts(guard));
        body = rest;
    }
    let [left, right] = match terms[body] {
        Term::Binary(Operator::Equal, sides) => sides,
        Term::Not(denied) => [denied, Terms::FALSE],
        _ => [body, Terms::TRUE],
    };
    let single = triggers.iter().filter(|it| it.len() == 1).map(|it| it[0]);
    let law = |pattern| {
        let equals = (pattern == left).then_some(right);
        Law { rewrite, variables, pattern, guards: guards.clone(), equals }
    };
    single.chain((variables == 0).then_some(left)).filter(|_| is_plain).map(law).collect()
}

/// Whether the term is the pattern at some values, which are found innermost first.
fn matches(terms: &Terms, pattern: TermId, term: TermId, values: &mut [Option<TermId>]) -> bool {
    match (&terms[pattern], &terms[term]) {
        (&Term::Bound(index, _), _) => *values[index as usize].get_or_insert(term) == term,
        (Term::Apply(own, patterns), Term::Apply(other, arguments)) if own == other => {
            patterns.iter().zip(arguments).all(|(&it, &term)| matches(terms, it, term, values))
        }
        _ => pattern == term,
    }
}

impl Follower<'_> {
    /// The laws whose patterns match, each with the values of its variables.
    fn laws_on(&mut self, observation: &Observation) -> Vec<(Rc<Law>, Vec<TermId>)> {
        let laws = observation.head.operation.and_then(|it| self.memory.laws.0.get(&it));
        self.steps += laws.map_or(0, Vec::len) as u64;
        let matched = |law: &Rc<Law>| {
            let mut values = vec![None; law.variables];
            matches(self.terms, law.pattern, observation.term, &mut values).then_some(())?;
            Some((Rc::clone(law), values.into_iter().rev().collect::<Option<_>>()?))
        };
        laws.into_iter().flatten().filter_map(matched).collect()
    }

    fn instance_of_law(&mut self, law: &Law, values: &[TermId]) -> (TermId, Reason) {
        self.steps += tuning::STEPS_PER_INSTANCE;
        let Rewrite { mut formula, proof, .. } = law.rewrite;
        let mut premises = vec![Premise::Step(proof)];
        if !values.is_empty() {
            let (instance, step) = self.proof.instantiate(self.terms, formula, values);
            premises.push(Premise::Step(step));
            formula = instance;
        }
        (formula, self.resolved(formula, Reason::NONE, &premises))
    }

    pub(super) fn by_law(&mut self, observation: &Observation) -> Option<Value> {
        self.laws_on(observation).into_iter().find_map(|(law, values)| {
            let (equal, mut reason) = (law.equals?, Reason::NONE);
            for &guard in &law.guards {
                let guard = self.terms.opened(guard, &values);
                let why = self.establish(guard, Effort::Guard)?;
                reason = self.both(reason, why);
            }
            let (equal, (_, instance)) =
                (self.terms.opened(equal, &values), self.instance_of_law(&law, &values));
            let reason = self.both(reason, instance);
            Some(self.value_through(equal, reason)).filter(|it| it.0 != observation.term)
        })
    }

    /// The instances of the laws that do not rewrite the observation.
    pub(super) fn described_by_laws(&mut self, observation: &Observation) -> Vec<(TermId, Reason)> {
        let laws = self.laws_on(observation).into_iter().filter(|it| it.0.equals.is_none());
        laws.map(|(law, values)| self.instance_of_law(&law, &values)).collect()
    }
}
