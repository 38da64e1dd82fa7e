//! What the analysis of linear forms and bounds adds to the e-graph, and what it decides for it.
//!
//! Unions of integers become equations. In return, arguments whose forms reduce to the same are
//! joined, so that `a[j - 1]` meets `a[i]` under `j = i + 1`; and comparisons are decided from the
//! bounds, which is how a rule learns that its guard holds.

use super::bounds::{Bound, Bounds, Contradiction};
use super::equations::{Combination, Equations};
use super::polynomials::{Form, Unknown, product};
use super::saturation::{Distance, Saturation};
use super::steps::{RuleUsed, Source, Step, StepId};
use super::{Budget, Halt};
use hoarstone_format::{Literal, LogicRule, Operator, Schema, Sort, Term, TermId};
use hoarstone_terms::{IBig, negative, positive};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Arithmetic {
    equations: Equations,
    bounds: Bounds,
    /// Grows with each new equation or bound.
    pub version: usize,
    /// How many solutions have been put into the bounds.
    in_bounds: usize,
    /// The integers that are operands of nodes.
    pub arguments: Vec<TermId>,
    /// How many solutions and arguments there were when the arguments were last compared.
    compared: (usize, usize),
    /// The products that solutions have been put into.
    substituted: FxHashSet<Unknown>,
}

impl Saturation<'_> {
    pub fn form(&mut self, term: TermId) -> Result<Rc<Form>, Halt> {
        self.polynomials.form(self.terms, &mut self.budget, term)
    }

    fn gap(&mut self, literal: Literal) -> Result<Form, Halt> {
        self.polynomials.gap(self.terms, &mut self.budget, literal)
    }

    fn reduce(&mut self, form: Form) -> Result<Form, Halt> {
        self.state.arithmetic.equations.reduce(&mut self.budget, form)
    }

    /// The form of an integer under the equations that have been solved so far.
    pub fn reduced_form(&mut self, term: TermId) -> Result<Rc<Form>, Halt> {
        let form = self.form(term)?;
        match self.state.arithmetic.equations.can_reduce(&form) {
            true => Ok(Rc::new(self.reduce(Form::clone(&form))?)),
            false => Ok(form),
        }
    }

    /// Takes in a comparison that is known, or an equation in one direction.
    pub fn add_bound(&mut self, fact: Literal, direction: i8) -> Result<(), Halt> {
        let gap = self.gap(fact)?;
        let form = Rc::new(self.reduce(if direction < 0 { gap.negated() } else { gap })?);
        let arithmetic = &mut self.state.arithmetic;
        arithmetic.bounds.all.push(Bound { fact, direction, form, is_checked: false });
        arithmetic.version += 1;
        Ok(())
    }

    /// Solves the equations that unions have brought, and puts the solutions into the bounds.
    pub fn solve_equations(&mut self) -> Result<(), Halt> {
        for sides @ [left, right] in self.state.graph.take_equations() {
            let equation = self.terms.equal(left, right);
            let gap = self.gap(positive(equation))?;
            let equations = &mut self.state.arithmetic.equations;
            let (form, sum) = equations.reduce_with_reasons(&mut self.budget, gap)?;
            if form == Form::default() {
                continue;
            }
            self.record(&[positive(equation)], Source::SameClass(sides))?;
            let (arithmetic, sum) =
                (&mut self.state.arithmetic, sum.plus(&Combination::part(equation), 1));
            arithmetic.version += 1;
            if !arithmetic.equations.solve(&self.polynomials, &form, &sum) {
                self.add_bound(positive(equation), 1)?;
                self.add_bound(positive(equation), -1)?;
            }
        }
        let Arithmetic { equations, bounds, in_bounds, .. } = &mut self.state.arithmetic;
        if std::mem::replace(in_bounds, equations.count()) < equations.count() {
            self.budget.spend(bounds.all.len() / 4)?;
            for bound in bounds.all.iter_mut().filter(|it| equations.can_reduce(&it.form)) {
                bound.form = Rc::new(equations.reduce(&mut self.budget, Form::clone(&bound.form))?);
                bound.is_checked = false;
            }
        }
        Ok(())
    }

    /// Finds new bounds that contradict the others, or that the others leave no room: `i <= n` and
    /// `n <= i` make an equation.
    pub fn check_bounds(&mut self) -> Result<(), Halt> {
        self.solve_equations()?;
        while let bounds = &mut self.state.arithmetic.bounds
            && let Some(at) = bounds.all.iter().position(|bound| !bound.is_checked)
        {
            bounds.all[at].is_checked = true;
            let Bound { fact, direction, form, .. } = bounds.all[at].clone();
            if form.as_number().is_some_and(|number| *number >= IBig::ZERO) {
                bounds.all.remove(at);
            } else if bounds.refute(&mut self.budget, &Form::clone(&form).shifted(-1))?.is_some() {
                if let Some(found) = bounds.refute(&mut self.budget, &form)? {
                    return Err(Halt::Contradiction(self.farkas_step(fact, direction, found)));
                }
                self.equate_tight(fact)?;
            }
        }
        Ok(())
    }

    /// Learns that a comparison which has no room holds with equality.
    fn equate_tight(&mut self, fact: Literal) -> Result<(), Halt> {
        let Term::Binary(relation @ (Operator::Less | Operator::AtMost), [left, right]) =
            self.terms[fact.term()]
        else {
            return Ok(());
        };
        let [mut low, high] = if fact.is_positive() { [left, right] } else { [right, left] };
        if fact.is_positive() == (relation == Operator::Less) {
            let one = self.terms.int(1);
            low = self.terms.add(low, one);
        }
        let equation = self.terms.equal(low, high);
        self.decide_equation(equation).map(drop)
    }

    /// The step by which `assumed` is false, given the bounds that contradict it.
    fn farkas_step(&mut self, assumed: Literal, direction: i8, found: Contradiction) -> StepId {
        let mut summands = found.others;
        summands.push((assumed, found.own * direction));
        self.steps.push(&[], Source::Sum(summands))
    }

    /// Adds the equations by which a sum of comparisons reduces to a number, and gives its step.
    pub fn complete_sum(&mut self, mut summands: Vec<(Literal, IBig)>) -> Step {
        // All these forms have been computed before, so nothing can be too large.
        let (mut budget, mut sum) = (Budget { spent: 0, allowed: u64::MAX }, Form::default());
        for (fact, multiplier) in &summands {
            let gap = self.polynomials.gap(self.terms, &mut budget, *fact).expect("known forms");
            sum = sum.plus(&gap, multiplier.clone());
        }
        let reduced = self.state.arithmetic.equations.reduce_with_reasons(&mut budget, sum);
        let equations = reduced.expect("no limit").1.parts;
        summands.extend(equations.into_iter().map(|(it, n)| (positive(it), n)));
        self.budget.spent += budget.spent + 2 * summands.len() as u64;
        let (clause, multipliers) =
            summands.into_iter().map(|(fact, n)| (!fact, self.terms.number(n))).unzip();
        Step {
            clause,
            source: Source::Logic(LogicRule::Arithmetic(multipliers), RuleUsed::Arithmetic),
        }
    }

    /// Whether `assumed`, which says that the reduced form is at least 0, is false; then records so.
    fn refute(&mut self, assumed: Literal, direction: i8, form: &Form) -> Result<bool, Halt> {
        let found = self.state.arithmetic.bounds.refute(&mut self.budget, form)?;
        let Some(found) = found else { return Ok(false) };
        let step = self.farkas_step(assumed, direction, found);
        self.record_step(!assumed, step)?;
        Ok(true)
    }

    pub fn decide_inequality(&mut self, inequality: TermId) -> Result<Option<bool>, Halt> {
        let gap = self.gap(positive(inequality))?;
        let gap = self.reduce(gap)?;
        Ok(if self.refute(positive(inequality), 1, &gap)? {
            Some(false)
        } else {
            self.refute(negative(inequality), 1, &gap.negated().shifted(-1))?.then_some(true)
        })
    }

    /// Decides an equation of integers. If it holds, its sides are joined.
    pub fn decide_equation(&mut self, equation: TermId) -> Result<Option<bool>, Halt> {
        let gap = self.gap(positive(equation))?;
        let gap = self.reduce(gap)?;
        let (negated, mut has_room) = (gap.negated(), false);
        for (direction, gap) in [(1, &gap), (-1, &negated)] {
            let bounds = &self.state.arithmetic.bounds;
            if bounds.refute(&mut self.budget, &gap.clone().shifted(-1))?.is_none() {
                has_room = true;
            } else if self.refute(positive(equation), direction, gap)? {
                return Ok(Some(false));
            }
        }
        if has_room {
            return Ok(None);
        }
        let [left, right] = self.sides(equation);
        let [below, above] = [self.terms.less(left, right), self.terms.less(right, left)];
        self.refute(positive(below), 1, &gap.shifted(-1))?;
        self.refute(positive(above), 1, &negated.shifted(-1))?;
        let step = self.schema(&[equation, below, above].map(positive), Schema::Trichotomy);
        self.learn(positive(equation), step, Distance::FAR)?;
        Ok(Some(true))
    }

    /// Whether the bounds show two integers to differ. This records nothing.
    pub fn seem_apart(&mut self, left: TermId, right: TermId) -> Result<bool, Halt> {
        let gap = self.reduced_form(left)?.minus(&*self.reduced_form(right)?);
        let bounds = &self.state.arithmetic.bounds;
        Ok(bounds.refute(&mut self.budget, &gap)?.is_some()
            || bounds.refute(&mut self.budget, &gap.negated())?.is_some())
    }

    /// From a known `left != right` and `left <= right` learns `left < right`; gives whether it did.
    pub fn order_unequal(&mut self, equation: TermId, distance: Distance) -> Result<bool, Halt> {
        let gap = self.gap(positive(equation))?;
        let gap = self.reduce(gap)?;
        let [left, right] = self.sides(equation);
        for (gap, impossible) in [(gap.negated(), 2), (gap, 1)] {
            let gap = gap.shifted(-1);
            if self.state.arithmetic.bounds.refute(&mut self.budget, &gap)?.is_some() {
                let cases = [equation, self.terms.less(left, right), self.terms.less(right, left)];
                self.refute(positive(cases[impossible]), 1, &gap)?;
                let step = self.schema(&cases.map(positive), Schema::Trichotomy);
                self.learn(positive(cases[3 - impossible]), step, distance)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Joins the arguments whose forms reduce to the same.
    pub fn join_equal_arguments(&mut self) -> Result<(), Halt> {
        self.solve_equations()?;
        let Arithmetic { equations, arguments, compared, .. } = &mut self.state.arithmetic;
        if *compared == (equations.count(), arguments.len()) {
            return Ok(());
        }
        let (graph, mut seen) = (&self.state.graph, FxHashSet::default());
        arguments.retain(|&argument| seen.insert(graph.find(argument)));
        *compared = (equations.count(), arguments.len());
        self.budget.spend(arguments.len())?;
        let (mut first, mut equal) = (FxHashMap::default(), Vec::new());
        for class in arguments.iter().filter_map(|&argument| graph.class(argument)) {
            let Some(mut form) = class.form.clone() else { continue };
            if equations.can_reduce(&form) {
                form = Rc::new(equations.reduce(&mut self.budget, Form::clone(&form))?);
            }
            let first = *first.entry(form).or_insert(class.simplest);
            equal.extend((first != class.simplest).then_some([first, class.simplest]));
        }
        for [left, right] in equal {
            let equation = self.terms.equal(left, right);
            self.decide_equation(equation)?;
        }
        Ok(())
    }

    /// Puts solutions into products: under `y = x + 1`, learns `y * z = (x + 1) * z`.
    pub fn substitute_in_products(&mut self) -> Result<(), Halt> {
        let Arithmetic { equations, substituted, .. } = &mut self.state.arithmetic;
        let has_solved =
            |&it: &Unknown| self.polynomials.factors(it).iter().any(|&it| equations.is_solved(it));
        let products = self.polynomials.products().filter(has_solved);
        let products: Vec<_> = products.filter(|&it| substituted.insert(it)).collect();
        for unknown in products {
            let (mut clause, mut values) = (Vec::new(), Vec::new());
            for factor in self.polynomials.factors(unknown).clone() {
                let factor = self.polynomials.term(factor);
                let form = self.reduced_form(factor)?;
                let value = self.polynomials.to_term(self.terms, &form);
                if value != factor {
                    let equation = self.terms.equal(factor, value);
                    self.decide_equation(equation)?;
                    clause.push(negative(equation));
                }
                values.push(value);
            }
            let pair = [self.polynomials.term(unknown), product(self.terms, values)];
            let equation = positive(self.terms.equal(pair[0], pair[1]));
            clause.push(equation);
            let step = self.logic(&clause, LogicRule::Equality(vec![pair]), RuleUsed::Congruence);
            self.learn(equation, step, Distance::FAR)?;
        }
        Ok(())
    }

    pub fn is_integer(&self, term: TermId) -> bool {
        self.terms.sort(term) == Sort::INT
    }
}
