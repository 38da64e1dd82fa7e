//! The implications between neighbouring assertions. They need no search, only bookkeeping.
//!
//! Before `x := x + 1`, the assertion `facts ∧ x = v` must imply `facts ∧ x + 1 = v + 1`. Each such
//! implication is one resolution step, whose premises take the left side apart and put the right
//! side together.

use super::Builder;
use crate::execute::State;
use crate::facts::{FactId, Justification};
use crate::implied::implied;
use crate::store::Store;
use hoarstone_format::{Operator::*, *};
use hoarstone_terms::{Terms, negative, positive};
use rustc_hash::FxHashSet;

/// One resolution step in the making: what it assumes, and what its premises have made true.
pub struct Glue<'b, 'a> {
    builder: &'b mut Builder<'a>,
    /// The values through which a formula over program variables follows from its evaluation.
    pub store: Store,
    facts: FactId,
    known: FxHashSet<TermId>,
    premises: Vec<Premise>,
    /// At the end of a branch: the value of the guard, and whether it held.
    pub branch: Option<(TermId, bool)>,
    /// An existential formula, and the values that make it true.
    pub witnesses: Option<(TermId, Vec<TermId>)>,
}

impl<'a> Builder<'a> {
    /// Starts from the facts alone.
    pub fn glue_facts(&mut self, facts: FactId) -> Glue<'_, 'a> {
        let known = FxHashSet::from_iter([self.facts[facts].conjunction]);
        let mut glue = Glue {
            builder: self,
            store: Store::default(),
            facts,
            known,
            premises: vec![],
            branch: None,
            witnesses: None,
        };
        if facts == FactId::ROOT {
            glue.premises.push(Premise::Connective(Terms::TRUE));
        }
        glue
    }

    /// Starts from the state's assertion, or from its conjunction with these formulas.
    pub fn glue(&mut self, state: &State, conjuncts: &[TermId]) -> Glue<'_, 'a> {
        let assertion = self.assertion(state);
        let wholes: Vec<_> = (0..=conjuncts.len())
            .map(|count| {
                self.terms.all([assertion].into_iter().chain(conjuncts[..count].iter().copied()))
            })
            .collect();
        let mut glue = self.glue_facts(state.facts);
        glue.store = state.store.clone();
        // Each is split even if its sides count as known: the facts do, but nothing gives them yet.
        for whole in wholes.into_iter().rev() {
            glue.known.extend([whole].iter().chain(glue.builder.terms[whole].operands()));
            glue.premises.push(Premise::Connective(whole));
        }
        glue
    }
}

impl Glue<'_, '_> {
    pub fn terms(&mut self) -> &mut Terms {
        &mut self.builder.terms
    }

    pub fn is_known(&self, formula: TermId) -> bool {
        self.known.contains(&formula)
    }

    /// Adds a premise that makes the formula true.
    pub fn add(&mut self, premise: Premise, formula: TermId) {
        self.premises.push(premise);
        self.known.insert(formula);
    }

    pub fn add_step(&mut self, clause: Vec<Literal>, rule: LogicRule, formula: TermId) {
        let step = self.builder.proof.push(clause, rule);
        self.add(Premise::Step(step), formula);
    }

    /// Takes a true formula, and if it is a conjunction its two sides.
    pub fn split(&mut self, formula: TermId) {
        self.known.insert(formula);
        if let Some([left, right]) = self.builder.terms.as_binary(And, formula)
            && self.known.insert(left) | self.known.insert(right)
        {
            self.premises.push(Premise::Connective(formula));
        }
    }

    /// Takes a true formula with all its conjuncts.
    pub fn split_all(&mut self, formula: TermId) {
        let (terms, mut conjunctions) = (&self.builder.terms, Vec::new());
        terms.walk([formula], |term| {
            conjunctions.push(term);
            terms.as_binary(And, term).is_some()
        });
        conjunctions.into_iter().for_each(|term| self.split(term));
    }

    /// Takes a true formula over program variables, and with it the conjuncts of its evaluation.
    pub fn transfer(&mut self, formula: TermId) {
        let value = self.store.evaluate(&mut self.builder.terms, formula);
        if value != formula {
            self.substitute_equals(
                formula,
                vec![negative(formula), positive(value)],
                vec![[formula, value]],
                value,
            );
        }
        self.split_all(value);
    }

    /// Takes a true formula with what follows from it with no case split. The variables go on with
    /// their values in the branches that it implies were taken.
    pub fn propagate(&mut self, formula: TermId, variables: &[VariableId]) {
        let implied = implied(&mut self.builder.terms, formula);
        self.split_all(formula);
        self.premises.extend(&implied.premises);
        self.known.extend(&implied.literals);
        for &variable in variables {
            let Some(mut value) = self.store.get(variable) else { continue };
            let mut equations = Vec::new();
            while let Some((guard, holds, branch)) = implied.branch(&self.builder.terms, value) {
                equations.push(self.choose(guard, holds, [value, branch]));
                value = branch;
            }
            self.replace_value(variable, value, equations);
        }
    }

    /// Makes a conditional equal to the branch that its guard is known to choose, and gives that equation.
    fn choose(&mut self, guard: TermId, holds: bool, [whole, branch]: [TermId; 2]) -> TermId {
        let chosen = self.builder.terms.equal(whole, branch);
        let schema = LogicRule::Schema(if holds { Schema::Then } else { Schema::Else });
        self.add_step(vec![Literal::new(guard, !holds), positive(chosen)], schema, chosen);
        chosen
    }

    /// Goes on with another value for the variable. It is known to equal the present one, or else it
    /// is `false` and the present one is known to be false.
    pub fn restore(&mut self, variable: VariableId, value: TermId) {
        let Some(present) = self.store.get(variable).filter(|&it| it != value) else { return };
        let same = self.builder.terms.equal(present, value);
        if !self.is_known(same) {
            self.premises.extend([Terms::FALSE, same].map(Premise::Connective));
        }
        self.replace_value(variable, value, vec![same]);
    }

    /// Goes on with a value to which these true equations lead from the present one.
    fn replace_value(&mut self, variable: VariableId, value: TermId, equations: Vec<TermId>) {
        if equations.is_empty() {
            return;
        }
        let (terms, mut store) = (&mut self.builder.terms, self.store.clone());
        store.set(terms, variable, value);
        let variable = terms.var(variable);
        let equation = terms.equal(variable, value);
        let clause = equations.into_iter().map(negative).chain([positive(equation)]).collect();
        self.substitute_equals(variable, clause, Vec::new(), equation);
        self.establish(store.formula());
        self.store = store;
    }

    /// Makes a fact true that comes before the present ones, and the conjunction up to it.
    pub fn recall(&mut self, fact: FactId) {
        let Builder { facts, proof, .. } = &mut *self.builder;
        if self.known.insert(facts[fact].conjunction) {
            facts.descend(proof, self.facts, fact, &mut self.premises);
        }
        let conjunction = facts[fact].conjunction;
        self.split(conjunction);
    }

    /// Makes every fact after `base` true, and the conjunction up to `base`.
    pub fn recall_since(&mut self, base: FactId) {
        for fact in self.builder.facts.between(base, self.facts).into_iter().rev() {
            self.split(self.builder.facts[fact].conjunction);
        }
    }

    /// Goes on to later facts, each of which has a proof or follows from what is known.
    pub fn extend(&mut self, end: FactId) {
        for fact in self.builder.facts.between(self.facts, end) {
            let (term, conjunction) =
                (self.builder.facts[fact].term, self.builder.facts[fact].conjunction);
            match self.builder.facts[fact].justification {
                Justification::Assumed => self.establish(term),
                _ => {
                    let proof = self.builder.fact_proof(fact);
                    self.add(Premise::Step(proof), term);
                }
            }
            self.add(Premise::Connective(conjunction), conjunction);
        }
        self.facts = end;
    }

    /// Goes back to earlier facts.
    pub fn retreat(&mut self, base: FactId) {
        self.recall(base);
        self.facts = base;
    }

    /// Makes the variable's equation true, and gives it.
    pub fn equation(&mut self, variable: VariableId) -> TermId {
        let path: Vec<_> = self.store.formulas_to(variable).collect();
        let equation = path[path.len() - 1];
        if !self.is_known(equation) {
            path.into_iter().for_each(|formula| self.split(formula));
        }
        equation
    }

    /// Adds an equality step that also assumes the equations of the variables in `term`.
    fn substitute_equals(
        &mut self,
        term: TermId,
        mut clause: Vec<Literal>,
        pairs: Vec<[TermId; 2]>,
        result: TermId,
    ) {
        for variable in self.builder.terms.free_variables([term]) {
            if self.store.get(variable).is_some() {
                clause.push(negative(self.equation(variable)));
            }
        }
        self.add_step(clause, LogicRule::Equality(pairs), result);
    }

    /// Makes a formula true that is put together from what is known.
    pub fn establish(&mut self, formula: TermId) {
        if self.is_known(formula) {
            return;
        }
        if let Some((_, values)) =
            self.witnesses.take_if(|(closed, values)| *closed == formula && !values.is_empty())
        {
            let (instance, step) =
                self.builder.proof.instantiate(&mut self.builder.terms, formula, &values);
            self.establish(instance);
            return self.add(Premise::Step(step), formula);
        }
        match self.builder.terms[formula].clone() {
            Term::Boolean(true) => {}
            Term::Not(Terms::FALSE) => return self.add(Premise::Connective(Terms::FALSE), formula),
            Term::Binary(And, [left, right]) => {
                self.establish(left);
                self.establish(right);
            }
            Term::Binary(Implies, [condition, found])
                if let Some(taken) = self.is_taken(condition) =>
            {
                if taken {
                    self.establish(found);
                }
            }
            Term::Binary(Equal, [left, right]) if self.establish_equation(formula, left, right) => {
                return;
            }
            _ => {
                let value = self.store.evaluate(&mut self.builder.terms, formula);
                assert!(value != formula, "an assertion does not follow from the one before it");
                self.establish(value);
                return self.substitute_equals(
                    formula,
                    vec![negative(value), positive(formula)],
                    vec![[formula, value]],
                    formula,
                );
            }
        }
        if !self.is_known(formula) {
            self.add(Premise::Connective(formula), formula);
        }
    }

    /// Whether the branch with this condition is the present one, if it is either of the two.
    fn is_taken(&self, condition: TermId) -> Option<bool> {
        let (guard, held) = self.branch?;
        let is_else = self.builder.terms[condition] == Term::Not(guard);
        (condition == guard || is_else).then_some(held != is_else)
    }

    /// Handles `left = right` where `right` is the value of `left`, or its merge with another.
    fn establish_equation(&mut self, formula: TermId, left: TermId, right: TermId) -> bool {
        if left == right {
            self.add_step(vec![positive(formula)], LogicRule::Equality(Vec::new()), formula);
            return true;
        }
        let value = self.store.evaluate(&mut self.builder.terms, left);
        let variable = self.builder.terms.as_variable(left).filter(|_| value != left);
        match (variable, self.builder.terms[right].clone(), self.branch) {
            (Some(variable), ..) if value == right && self.equation(variable) == formula => {}
            _ if value == right => {
                self.substitute_equals(left, vec![positive(formula)], vec![[left, right]], formula)
            }
            (Some(_), Term::Conditional([guard, a, b]), Some((taken, held)))
                if (guard, if held { a } else { b }) == (taken, value) =>
            {
                let chosen = self.choose(guard, held, [right, value]);
                self.substitute_equals(
                    left,
                    vec![negative(chosen), positive(formula)],
                    Vec::new(),
                    formula,
                );
            }
            _ => return false,
        }
        true
    }

    /// Concludes the clause, whose negated literals are what this started from.
    pub fn conclude(self, clause: Vec<Literal>) -> LogicId {
        self.builder.proof.resolve(clause, self.premises)
    }

    /// Concludes `from → goal`.
    pub fn implication(mut self, from: TermId, goal: TermId) -> Option<LogicId> {
        (from != goal).then(|| {
            self.establish(goal);
            self.conclude(vec![negative(from), positive(goal)])
        })
    }
}
