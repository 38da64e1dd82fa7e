//! The formulas that are known: what follows from learning one, and why each holds.
//!
//! An equation that holds joins its sides, a comparison becomes a bound, a conjunction is taken
//! apart, a universal formula becomes a rule, and an existential one gets its witness.

use super::Halt;
use super::adding::is_atom;
use super::connectives::is_connective;
use super::saturation::{Distance, Saturation, Task};
use super::steps::{RuleUsed, Source, StepId};
use hoarstone_format::{Literal, LogicRule, Operator, Quantifier, Schema, Sort, Term, TermId};
use hoarstone_terms::{Terms, negative, positive};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub struct Fact {
    holds: bool,
    step: StepId,
    /// How many facts were known before it.
    order: usize,
}

/// Steps that lead to another one, each after those that it rests on.
#[derive(Default)]
pub struct Chain {
    pub steps: Vec<StepId>,
    /// The negations of the facts that it takes as given.
    pub given: Vec<Literal>,
}

/// The literal with its leading negations moved into its sign.
pub fn peeled(terms: &Terms, mut literal: Literal) -> Literal {
    while let Term::Not(inner) = terms[literal.term()] {
        literal = Literal::new(inner, !literal.is_positive());
    }
    literal
}

impl Saturation<'_> {
    pub fn sides(&self, term: TermId) -> [TermId; 2] {
        [0, 1].map(|side| self.terms[term].operands()[side])
    }

    pub fn logic(&mut self, clause: &[Literal], rule: LogicRule, used: RuleUsed) -> StepId {
        self.steps.push(clause, Source::Logic(rule, used))
    }

    pub fn schema(&mut self, clause: &[Literal], schema: Schema) -> StepId {
        let used = match schema {
            Schema::Then | Schema::Else => RuleUsed::Conditional,
            Schema::ReadSame | Schema::ReadOther => RuleUsed::ReadOverWrite,
            Schema::Extensionality => RuleUsed::Extensionality,
            Schema::Trichotomy | Schema::Product => RuleUsed::Arithmetic,
            _ => RuleUsed::Division,
        };
        self.logic(clause, LogicRule::Schema(schema), used)
    }

    /// The truth of a literal, if it has been recorded.
    pub fn known(&self, literal: Literal) -> Option<bool> {
        let literal = peeled(self.terms, literal);
        Some(self.state.facts.get(&literal.term())?.holds == literal.is_positive())
    }

    /// Records the last literal of a clause whose other literals are false.
    pub fn record(&mut self, clause: &[Literal], source: Source) -> Result<(), Halt> {
        let step = self.steps.push(clause, source);
        self.record_step(clause[clause.len() - 1], step).map(drop)
    }

    /// Records the equation of two terms of one class, and gives it.
    pub fn same_class(&mut self, left: TermId, right: TermId) -> Result<TermId, Halt> {
        let equation = self.terms.equal(left, right);
        self.record(&[positive(equation)], Source::SameClass([left, right]))?;
        Ok(equation)
    }

    /// Records a fact without drawing consequences, and gives whether it is new.
    pub fn record_step(&mut self, literal: Literal, step: StepId) -> Result<bool, Halt> {
        let literal = peeled(self.terms, literal);
        let fact = Fact { holds: literal.is_positive(), step, order: self.state.facts.len() };
        match *self.state.facts.entry(literal.term()).or_insert(fact) {
            known if known.holds != fact.holds => Err(Halt::Contradiction(step)),
            known => Ok(known.order == fact.order),
        }
    }

    /// Records a fact, and draws its consequences.
    pub fn learn(&mut self, fact: Literal, step: StepId, distance: Distance) -> Result<(), Halt> {
        let fact = peeled(self.terms, fact);
        if !self.record_step(fact, step)? {
            return Ok(());
        }
        self.budget.spend(2)?;
        let formula = fact.term();
        match self.terms[formula] {
            Term::Binary(Operator::Less | Operator::AtMost, sides) => {
                sides.into_iter().try_for_each(|side| self.add_factors(side, distance))?;
                self.add_bound(fact, 1)?;
            }
            // An equivalence of compound formulas is only a connective.
            Term::Binary(Operator::Equal, sides @ [left, right])
                if self.terms.sort(left) != Sort::BOOL
                    || sides.iter().all(|&side| is_atom(&self.terms[side])) =>
            {
                let ids = [self.add(left, distance)?, self.add(right, distance)?];
                if fact.is_positive() {
                    self.budget.spend(4)?;
                    self.state.graph.join_sides(left, right);
                    return Ok(());
                }
                self.state.disequalities.push((formula, ids));
                self.state.tasks.push(Task::Unequal(formula, distance));
            }
            Term::Quantified(quantifier, ..) => {
                match (quantifier == Quantifier::Forall) == fact.is_positive() {
                    true => self.state.rules.add_quantified_fact(fact),
                    false => self.take_witness(fact, distance)?,
                }
            }
            ref atom if is_atom(atom) => {
                self.add(formula, distance)?;
                self.state.graph.join_truth(formula, fact.is_positive());
            }
            _ => {}
        }
        match is_connective(self.terms, formula) {
            true => self.take_apart(fact, distance),
            false => Ok(()),
        }
    }

    fn take_witness(&mut self, fact: Literal, distance: Distance) -> Result<(), Halt> {
        let witness = self.terms.intern(Term::Witness(fact.term()));
        let instance = self.instance(fact, &[witness])?;
        let step = self.logic(&[!fact, instance], LogicRule::Witness(witness), RuleUsed::Witness);
        self.learn(instance, step, distance)
    }

    /// The quantified fact at these values, paid for by the terms that it makes.
    pub fn instance(&mut self, fact: Literal, values: &[TermId]) -> Result<Literal, Halt> {
        let instance = self.terms.instantiate(fact.term(), values);
        self.budget.spend(10)?;
        Ok(Literal::new(instance, fact.is_positive()))
    }

    /// All the steps that lead to the truth value of a known formula.
    pub fn chain_of_fact(&mut self, formula: TermId) -> Chain {
        let fact = self.state.facts[&peeled(self.terms, positive(formula)).term()];
        self.chain(fact.step, 0)
    }

    /// The steps that lead to `last` from the assumptions and the `older` facts that were known first.
    pub fn chain(&mut self, last: StepId, older: usize) -> Chain {
        let (mut chain, mut seen) = (Chain::default(), FxHashSet::from_iter([last]));
        self.explain(last);
        let mut pending = vec![(last, 0)];
        while let Some((step, done)) = pending.pop() {
            let Some(&literal) = self.steps[step].clause.get(done) else {
                chain.steps.push(step);
                continue;
            };
            pending.push((step, done + 1));
            let formula = peeled(self.terms, literal).term();
            let fact = self.state.facts[&formula];
            if !seen.insert(fact.step) {
                continue;
            } else if fact.order < older
                || matches!(self.steps[fact.step].source, Source::Assumption)
            {
                chain.given.push(Literal::new(formula, !fact.holds));
            } else {
                self.explain(fact.step);
                pending.push((fact.step, 0));
            }
        }
        self.budget.spent += 2 * chain.steps.len() as u64;
        chain
    }

    /// Completes a step that was left for when a proof needs it.
    fn explain(&mut self, step: StepId) {
        match self.steps[step].source {
            Source::SameClass(sides) => self.explain_same_class(step, sides),
            Source::Sum(ref mut summands) => {
                let summands = std::mem::take(summands);
                self.steps[step] = self.complete_sum(summands);
            }
            _ => {}
        }
    }

    /// Turns egg's explanation of why two terms are in one class into a step of equality.
    fn explain_same_class(&mut self, step: StepId, sides: [TermId; 2]) {
        let explanation = self.state.graph.explain(self.terms, sides);
        let (step, mut seen) = (&mut self.steps[step], FxHashSet::default());
        let facts = explanation.facts.into_iter().filter(|&fact| seen.insert(fact));
        step.clause.extend(facts.map(|fact| !fact));
        // The checker ties the terms `true` and `false` to the truth values only through literals.
        if explanation.has_truth_values {
            step.clause.extend([negative(Terms::TRUE), positive(Terms::FALSE)]);
        }
        self.budget.spent += 4 * (step.clause.len() + explanation.pairs.len()) as u64;
        step.source = Source::Logic(LogicRule::Equality(explanation.pairs), RuleUsed::Congruence);
    }
}
