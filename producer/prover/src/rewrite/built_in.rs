//! The guarded rules that hold in every program. Each instance is one of the checker's schemas.
//!
//! | term | guard | becomes |
//! | --- | --- | --- |
//! | `if c then a else b fi` | `c`, or `not c` | `a`, or `b` |
//! | `a[i := v][j]` | `i = j`, or `i != j` | `v`, or `a[j]` |
//! | `a` beside `a div b` or `a mod b` | `0 < b` | `b * (a div b) + a mod b`, with the remainder's bounds |
//! | `f(x)` | | the body of `f` at `x` |

use super::Halt;
use super::saturation::{Distance, Saturation};
use super::steps::RuleUsed;
use hoarstone_format::{Literal, LogicRule, Operator, Quantifier, Schema, Term, TermId};
use hoarstone_terms::{IBig, Terms, calculate, negative, positive};
use smallvec::SmallVec;

impl Saturation<'_> {
    /// Decides a guard, or else notes it as a place to split.
    fn guard(&mut self, guard: TermId, distance: Distance) -> Result<Option<bool>, Halt> {
        let holds = self.truth(positive(guard), Some(distance))?;
        if holds.is_none() {
            self.state.open_guards.push((distance, positive(guard)));
        }
        Ok(holds)
    }

    /// Learns the last literal of an instance of a schema, whose other literals are false.
    fn apply(&mut self, schema: Schema, clause: &[Literal], at: Distance) -> Result<(), Halt> {
        let step = self.schema(clause, schema);
        self.learn(clause[clause.len() - 1], step, at)
    }

    /// Gives whether the guard is known.
    pub fn take_branch(&mut self, conditional: TermId) -> Result<bool, Halt> {
        let Term::Conditional([guard, then, otherwise]) = self.terms[conditional] else {
            unreachable!("only a conditional has branches");
        };
        let distance = self.distance(conditional);
        let Some(holds) = self.guard(guard, distance)? else { return Ok(false) };
        let (schema, branch) = if holds { (Schema::Then, then) } else { (Schema::Else, otherwise) };
        let equation = positive(self.terms.equal(conditional, branch));
        self.apply(schema, &[Literal::new(guard, !holds), equation], distance)?;
        Ok(true)
    }

    /// Reads through each store that the array is equal to.
    pub fn read_over_writes(&mut self, read: TermId) -> Result<(), Halt> {
        let [array, index] = self.sides(read);
        let members = self.state.graph.class(array).into_iter().flat_map(|class| &class.members);
        let is_due = |&store: &TermId| {
            matches!(self.terms[store], Term::Store(_))
                && !self.state.reads.contains(&[store, index])
                && !self.is_hidden(store)
        };
        for store in members.copied().filter(is_due).collect::<SmallVec<[_; 4]>>() {
            let [before, written, value] = [0, 1, 2].map(|at| self.terms[store].operands()[at]);
            let (distance, is_hit) = (self.distance(read), self.terms.equal(written, index));
            let hits = if written == index { Some(true) } else { self.guard(is_hit, distance)? };
            let Some(hits) = hits else { continue };
            self.state.reads.insert([store, index]);
            if hits {
                // Congruence takes the read to the one at the written subscript.
                self.state.reads.insert([store, written]);
                let read = self.terms.read(store, written);
                let equation = positive(self.terms.equal(read, value));
                self.apply(Schema::ReadSame, &[equation], distance)?;
            } else {
                let [read, passed] = [store, before].map(|array| self.terms.read(array, index));
                let equation = positive(self.terms.equal(read, passed));
                self.apply(Schema::ReadOther, &[positive(is_hit), equation], distance)?;
            }
        }
        Ok(())
    }

    /// From `left != right` of arrays, learns that they differ at some subscript.
    pub fn apply_extensionality(
        &mut self,
        equation: TermId,
        distance: Distance,
    ) -> Result<(), Halt> {
        let arrays = self.sides(equation);
        let Some((sort, _)) = self.terms.sort(arrays[0]).as_array() else {
            return self.tell_collections_apart(arrays, distance);
        };
        let index = self.terms.intern(Term::Bound(0, sort));
        let [left, right] = arrays.map(|array| self.terms.read(array, index));
        let agree = self.terms.equal(left, right);
        let everywhere = self.terms.intern(Term::Quantified(Quantifier::Forall, sort, agree));
        self.apply(Schema::Extensionality, &[positive(equation), negative(everywhere)], distance)
    }

    /// Defines a quotient and its remainder once the divisor is known to be positive, and computes
    /// them if it divides all of the dividend but a number. Gives whether nothing is left to do.
    pub fn divide(&mut self, division: TermId) -> Result<bool, Halt> {
        let ([dividend, divisor], distance) = (self.sides(division), self.distance(division));
        let is_positive = self.terms.less(Terms::ZERO, divisor);
        if self.truth(positive(is_positive), Some(distance))? != Some(true) {
            return Ok(false);
        }
        let [quotient, remainder] =
            [Operator::Div, Operator::Mod].map(|it| self.terms.binary(it, dividend, divisor));
        let multiple = self.terms.multiply(divisor, quotient);
        let whole = self.terms.add(multiple, remainder);
        let definition = positive(self.terms.equal(dividend, whole));
        if self.known(definition).is_none() {
            self.apply(Schema::Division, &[definition], distance)?;
            let is_below = positive(self.terms.less(remainder, divisor));
            self.apply(Schema::RemainderOfPositive, &[negative(is_positive), is_below], distance)?;
            let is_zero = positive(self.terms.equal(divisor, Terms::ZERO));
            if self.truth(is_zero, Some(distance))? == Some(false) {
                let is_natural = positive(self.terms.at_most(Terms::ZERO, remainder));
                self.apply(Schema::RemainderSign, &[is_zero, is_natural], distance)?;
            }
        }
        let (form, by) = (self.reduced_form(dividend)?, self.reduced_form(divisor)?);
        let rest = by.as_number().filter(|by| **by > IBig::ZERO).and_then(|by| {
            let rest = calculate(Operator::Mod, &form.constant, by)?;
            (*form).clone().shifted(-rest).divided(by)
        });
        let Some(value) = rest else { return Ok(false) };
        let value = self.polynomials.to_term(self.terms, &value);
        let equation = self.terms.equal(quotient, value);
        Ok(self.truth(positive(equation), Some(distance))?.is_some())
    }

    /// Unfolds the applications up to this distance. The branches of a body wait for their guards,
    /// so a recursion goes on only as far as its guards are known.
    pub fn unfold(&mut self, reach: Distance) -> Result<(), Halt> {
        for at in 0..self.state.applications.len() {
            let application = self.state.applications[at];
            let Term::Apply(function, _) = self.terms[application] else { continue };
            let mut distance = self.distance(application);
            if distance > reach
                || !self.terms[function].can_unfold()
                || !self.state.unfolds_operations && self.laws.at(self.terms, application).is_some()
                || self.problem.opaque_functions.contains(&function)
                || !self.is_first_of_its_kind(application)
            {
                continue;
            }
            self.budget.spend(20)?;
            let body = self.terms.unfold(application);
            if self.terms[function].recursive
                && (!matches!(self.terms[body], Term::Conditional(_))
                    || self.takes_unknown_part(application))
            {
                distance = distance.next();
            }
            let equation = positive(self.terms.equal(application, body));
            let step = self.logic(&[equation], LogicRule::Unfolding, RuleUsed::Unfolding(function));
            self.learn(equation, step, distance)?;
        }
        Ok(())
    }

    /// Notes the application as unfolded, and gives whether none with equal arguments was before.
    fn is_first_of_its_kind(&mut self, application: TermId) -> bool {
        let state = &mut self.state;
        let (shape, graph) = (&self.terms[application], &state.graph);
        if !state.unfolded.insert(application) {
            return false;
        }
        let simplest = hoarstone_terms::with_operands(shape, |argument| graph.simplest(argument));
        let simplest = self.terms.intern(simplest);
        simplest == application || state.unfolded.insert(simplest)
    }
}
