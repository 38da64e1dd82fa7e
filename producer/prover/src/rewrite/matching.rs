//! Matching patterns against classes, up to arithmetic and to the laws of associative functions.
//!
//! `f(n + 1)` matches `f(k)` with `n := k - 1`, and `join(x, neg(x))` matches two of the operands of
//! `join(neg(a), join(b, a))`. egg's own matcher knows neither. A match needs no proof: it only
//! proposes an instance, whose left side then joins the matched class by the other rules.

use super::Halt;
use super::adding::is_application;
use super::graph::Head;
use super::laws::Operation;
use super::normal_form::NormalForms;
use super::polynomials::is_arithmetic;
use super::saturation::Saturation;
use super::triggers::{Rule, Variables, variables_in};
use hoarstone_format::{Term, TermId};
use hoarstone_terms::Terms;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

#[derive(Clone)]
pub struct Binding {
    /// By the variables' indices, so the innermost first.
    pub values: SmallVec<[Option<TermId>; 4]>,
    /// Whether a value came from solving an equation. Such a pattern matches every integer.
    pub is_solved: bool,
}

pub type Bindings = SmallVec<[Binding; 1]>;

impl Binding {
    pub fn empty(rule: &Rule) -> Binding {
        Binding { values: smallvec![None; rule.variables], is_solved: false }
    }

    pub fn with(&self, index: u32, value: TermId) -> Binding {
        let mut binding = self.clone();
        binding.values[index as usize] = Some(value);
        binding
    }

    /// The values, outermost first, with 0 for those that are missing.
    pub fn arguments(&self) -> SmallVec<[TermId; 4]> {
        self.values.iter().rev().map(|value| value.unwrap_or(Terms::ZERO)).collect()
    }

    fn unbound(&self) -> Variables {
        self.values.iter().rev().fold(0, |set, value| set << 1 | Variables::from(value.is_none()))
    }
}

/// Matching adds nothing to the graph, so that the normal forms stay right meanwhile.
pub struct Matcher<'s, 'a> {
    pub saturation: &'s mut Saturation<'a>,
    pub forms: &'s mut NormalForms,
    pub rule: &'s Rule,
}

impl Matcher<'_, '_> {
    /// The ways in which a pattern matches this very term, and not others of its class.
    pub fn at_term(
        &mut self,
        pattern: TermId,
        term: TermId,
        binding: &Binding,
    ) -> Result<Bindings, Halt> {
        let terms = &*self.saturation.terms;
        if let Some(operation) = self.saturation.laws.at(terms, pattern) {
            return self.at_chain(&operation, pattern, term, binding);
        }
        let [patterns, operands] =
            [pattern, term].map(|it| SmallVec::<[_; 4]>::from_slice(terms[it].operands()));
        self.at_each(&patterns, &operands, binding)
    }

    /// The ways in which a pattern matches any term that equals this one.
    pub fn at_class(
        &mut self,
        pattern: TermId,
        term: TermId,
        binding: &Binding,
    ) -> Result<Bindings, Halt> {
        self.saturation.budget.spend(1)?;
        let terms = &*self.saturation.terms;
        let (shape, is_ground) = (&terms[pattern], terms.loose(pattern) == 0);
        match *shape {
            _ if terms.sort(pattern) != terms.sort(term) => return Ok(Bindings::new()),
            Term::Bound(index, _) => {
                return match binding.values[index as usize] {
                    Some(value) => self.if_equal(value, term, binding),
                    None => Ok(smallvec![binding.with(index, term)]),
                };
            }
            _ if is_ground
                && (!is_application(shape)
                    || self.saturation.state.graph.id(pattern).is_some()) =>
            {
                return self.if_equal(pattern, term, binding);
            }
            _ if is_arithmetic(shape) => {
                if let Some(bindings) = self.solve(pattern, term, binding)? {
                    return Ok(bindings);
                }
            }
            _ if self.saturation.laws.at(terms, pattern).is_some() => {
                return self.at_term(pattern, term, binding);
            }
            _ => {}
        }
        let mut bindings = Bindings::new();
        for member in self.members(pattern, term) {
            bindings.extend(self.at_term(pattern, member, binding)?);
        }
        Ok(bindings)
    }

    /// Matches a pattern of an associative function against all the operands of a class.
    fn at_chain(
        &mut self,
        own: &Operation,
        pattern: TermId,
        term: TermId,
        binding: &Binding,
    ) -> Result<Bindings, Halt> {
        let Saturation { terms, laws, state, .. } = &*self.saturation;
        let operations = self
            .members(pattern, term)
            .into_iter()
            .filter_map(|it| Some(laws.at(terms, it)?.simplified(&state.graph)));
        let (patterns, mut bindings) = (own.operands(terms, pattern), Bindings::new());
        for operation in operations.collect::<IndexSet<_, FxBuildHasher>>() {
            let operands = self.operands_of(&operation, term)?;
            for binding in self.at_parameters(own, &operation, binding)? {
                let placements = self.place_all(&operation, &patterns, &operands, &binding)?;
                bindings.extend(placements.into_iter().map(|placement| placement.binding));
            }
        }
        Ok(bindings)
    }

    /// The ways in which the operation of a pattern matches another of the same function.
    pub fn at_parameters(
        &mut self,
        own: &Operation,
        other: &Operation,
        binding: &Binding,
    ) -> Result<Bindings, Halt> {
        self.at_each(&own.parameters, &other.parameters, binding)
    }

    fn at_each(
        &mut self,
        patterns: &[TermId],
        operands: &[TermId],
        binding: &Binding,
    ) -> Result<Bindings, Halt> {
        let mut pairs: SmallVec<[_; 4]> = patterns.iter().zip(operands).collect();
        // A sum is easier to match once the other operands have bound its variables.
        pairs.sort_by_key(|&(&pattern, _)| is_arithmetic(&self.saturation.terms[pattern]));
        let mut bindings: Bindings = smallvec![binding.clone()];
        for (&pattern, &operand) in pairs {
            for binding in std::mem::take(&mut bindings) {
                bindings.extend(self.at_class(pattern, operand, &binding)?);
            }
        }
        Ok(bindings)
    }

    /// The terms of a class that apply what the pattern does.
    fn members(&self, pattern: TermId, term: TermId) -> SmallVec<[TermId; 4]> {
        let Saturation { terms, state, .. } = &*self.saturation;
        let (head, alone) = (Head::of(&terms[pattern]), [term]);
        let members = state.graph.class(term).map_or(&alone[..], |class| &class.members);
        members
            .iter()
            .copied()
            .filter(|&member| head.is_some() && Head::of(&terms[member]) == head)
            .collect()
    }

    /// Whether the terms are in one class, or are integers of one form.
    pub fn are_equal(&mut self, left: TermId, right: TermId) -> Result<bool, Halt> {
        let saturation = &mut *self.saturation;
        Ok(saturation.state.graph.are_equal(left, right)
            || saturation.is_integer(left)
                && saturation.reduced_form(left)? == saturation.reduced_form(right)?)
    }

    fn if_equal(
        &mut self,
        left: TermId,
        right: TermId,
        binding: &Binding,
    ) -> Result<Bindings, Halt> {
        Ok(self.are_equal(left, right)?.then(|| binding.clone()).into_iter().collect())
    }

    /// Matches a sum by its value, if it has at most one variable left and is linear in that.
    fn solve(
        &mut self,
        pattern: TermId,
        term: TermId,
        binding: &Binding,
    ) -> Result<Option<Bindings>, Halt> {
        let saturation = &mut *self.saturation;
        let unbound = variables_in(saturation.terms, pattern) & binding.unbound();
        if unbound == 0 {
            let instance = saturation.terms.opened(pattern, &binding.arguments());
            return self.if_equal(instance, term, binding).map(Some);
        } else if !unbound.is_power_of_two() || !is_summand(saturation.terms, pattern, unbound) {
            return Ok(None);
        }
        let index = unbound.trailing_zeros();
        let target = saturation.reduced_form(term)?;
        let mut form_at = |value: i32| {
            let value = saturation.terms.int(value);
            let instance =
                saturation.terms.opened(pattern, &binding.with(index, value).arguments());
            saturation.budget.spend(5)?;
            saturation.reduced_form(instance)
        };
        let start = form_at(0)?;
        let slope = form_at(1)?.minus(&start);
        let Some(slope) = slope.as_number().filter(|slope| !slope.is_zero()) else {
            return Ok(None);
        };
        let solution = target.minus(&start).divided(slope).map(|value| {
            let value = saturation.polynomials.to_term(saturation.terms, &value);
            Binding { is_solved: true, ..binding.with(index, value) }
        });
        Ok(Some(solution.into_iter().collect()))
    }
}

/// Whether a variable stands in a pattern only under sums, and products with terms free of it.
fn is_summand(terms: &Terms, pattern: TermId, variable: Variables) -> bool {
    let has_it = |&operand: &TermId| variables_in(terms, operand) & variable != 0;
    let mut is_linear = true;
    terms.walk([pattern], |term| {
        let operands = terms[term].operands();
        let count = operands.iter().filter(|it| has_it(it)).count();
        let is_product = terms.as_binary(hoarstone_format::Operator::Multiply, term).is_some();
        is_linear &= count == 0 || is_arithmetic(&terms[term]) && !(is_product && count == 2);
        count > 0
    });
    is_linear
}
