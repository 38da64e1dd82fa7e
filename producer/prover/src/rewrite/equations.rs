//! The known integer equations, each solved for one unknown.
//!
//! Putting the solutions into a form reduces it: under `j = i + 1`, both `j - 1` and `i` reduce to
//! the same form. Each solution remembers the equations that it is a combination of, which are the
//! multipliers of the checker's rule for arithmetic.

use super::polynomials::{Form, Polynomials, Unknown};
use super::{Budget, Halt};
use hoarstone_format::TermId;
use hoarstone_terms::{IBig, Linear};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Multiples of known equations `left = right`, each of which stands for `right - left`.
pub type Combination = Linear<TermId>;

struct Solution {
    /// How many solutions came before. It mentions none of their unknowns.
    age: usize,
    /// Is zero, and has the coefficient 1 at its own unknown.
    form: Form,
    /// Sums to `form`.
    combination: Combination,
}

#[derive(Clone, Default)]
pub struct Equations {
    solutions: FxHashMap<Unknown, Rc<Solution>>,
}

impl Equations {
    pub fn count(&self) -> usize {
        self.solutions.len()
    }

    pub fn is_solved(&self, unknown: Unknown) -> bool {
        self.solutions.contains_key(&unknown)
    }

    pub fn can_reduce(&self, form: &Form) -> bool {
        form.unknowns().any(|unknown| self.is_solved(unknown))
    }

    pub fn reduce(&self, budget: &mut Budget, form: Form) -> Result<Form, Halt> {
        self.substitute(budget, form, |_, _| {})
    }

    /// The reduced form, and the combination that was added to get it.
    pub fn reduce_with_reasons(
        &self,
        budget: &mut Budget,
        form: Form,
    ) -> Result<(Form, Combination), Halt> {
        let mut parts = Vec::new();
        let form = self.substitute(budget, form, |solution, factor| {
            parts.extend(solution.combination.parts.iter().map(|(it, n)| (*it, n * factor)));
        })?;
        budget.spend(parts.len() / 2)?;
        Ok((form, Combination::collect(parts, IBig::ZERO)))
    }

    fn substitute(
        &self,
        budget: &mut Budget,
        mut form: Form,
        mut note: impl FnMut(&Solution, &IBig),
    ) -> Result<Form, Halt> {
        loop {
            // With the oldest first, no unknown comes back once it is gone.
            let solved = form.parts.iter().filter_map(|(it, n)| Some((self.solutions.get(it)?, n)));
            let Some((solution, coefficient)) = solved.min_by_key(|it| it.0.age) else {
                return Ok(form);
            };
            let factor = -coefficient;
            note(solution, &factor);
            form = form.plus(&solution.form, factor);
            budget.spend(1 + form.parts.len() / 4)?;
        }
    }

    /// Solves `form = 0`, for a reduced form that the combination sums to. This takes an unknown
    /// with the coefficient 1 or -1, and gives false if there is none.
    pub fn solve(&mut self, polynomials: &Polynomials, form: &Form, sum: &Combination) -> bool {
        let is_factor = |unknown| {
            form.unknowns().any(|it| it != unknown && polynomials.factors(it).contains(&unknown))
        };
        let candidates = form.parts.iter().filter(|(unknown, coefficient)| {
            (coefficient.is_one() || *coefficient == IBig::NEG_ONE) && !is_factor(*unknown)
        });
        // A solved factor can be put into products. The newest unknown is furthest from the goal.
        let best = candidates.max_by_key(|it| (polynomials.factors(it.0).len() == 1, it.0));
        let Some((unknown, sign)) = best else { return false };
        let (form, combination) = (form.times(sign.clone()), sum.times(sign.clone()));
        self.solutions.insert(*unknown, Rc::new(Solution { age: self.count(), form, combination }));
        true
    }
}
