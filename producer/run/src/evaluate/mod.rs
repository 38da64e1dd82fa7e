//! The value of a term in a state, where a bounded effort can tell.
//!
//! A quantifier's body is evaluated for a whole interval of its variable at once. A comparison or
//! subscript that is not uniform on the interval says where to cut it, and the parts are tried in
//! turn. So every definite answer is exact, for infinite intervals too.
//!
//! For `forall i: int :: 0 <= i < 3 ==> a[i] > 0`, the comparisons cut the integers at 0 and at 3.
//! Below and above, the body is true at once, and only three values are left to try.
//!
//! Other sorts have no order to cut. There the body is evaluated for all values but those set apart,
//! and `x in s` sets apart the members of `s`, one at a time.

mod binders;
mod collections;
mod estimate;
mod operators;
mod quantifiers;
mod range;

use crate::{Limit, State, Value};
use dashu_int::IBig;
use estimate::Estimate;
use hoarstone_format::{FunctionId, Operator, Quantifier, Term, TermId, VariableId};
use hoarstone_terms::{Meaning, Terms};
use range::Interval;
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};

/// Decides assertions over some thousands of elements, in milliseconds.
pub const DEFAULT_FUEL: u64 = 200_000;

/// How deep terms and applications of functions may nest.
const DEPTH_LIMIT: u32 = 100_000;

/// Lower terms are cheaper to evaluate again than to remember.
const REMEMBERED_HEIGHT: u32 = 5;

/// The value of a closed term, or none if visiting `fuel` nodes does not settle it.
pub fn evaluate(terms: &Terms, state: &State, term: TermId, mut fuel: u64) -> Option<Value> {
    evaluate_spending(terms, state, term, &mut fuel).ok()
}

/// The truth of a closed formula, or none if visiting `fuel` nodes does not settle it.
pub fn holds(terms: &Terms, state: &State, formula: TermId, fuel: u64) -> Option<bool> {
    evaluate(terms, state, formula, fuel)?.as_bool()
}

/// A value of its variable that makes a closed `forall` false, or a closed `exists` true, if one is
/// found within `fuel`. Of integers it prefers those that are not negative, which read better.
pub fn witness(terms: &Terms, state: &State, formula: TermId, fuel: u64) -> Option<Value> {
    witnesses(terms, state, formula, 1, fuel)?.pop()
}

/// A [`witness`] for each of the first `count` quantifiers, outermost first.
pub(crate) fn witnesses(
    terms: &Terms,
    state: &State,
    mut formula: TermId,
    count: usize,
    fuel: u64,
) -> Option<Vec<Value>> {
    let mut evaluator = Evaluator::new(terms, state, fuel);
    let next = |_| {
        let Term::Quantified(quantifier, sort, body) = terms[formula] else { return None };
        evaluator.fuel = 2 * fuel;
        let value = evaluator.deciding_value(quantifier, sort, body)?;
        evaluator.bound.push(Binding::of(Estimate::Exactly(value.clone())));
        formula = body;
        Some(value)
    };
    (0..count).map(next).collect()
}

/// The value, or why it cannot be told.
pub(crate) fn evaluate_spending(
    terms: &Terms,
    state: &State,
    term: TermId,
    fuel: &mut u64,
) -> Result<Value, Limit> {
    let mut evaluator = Evaluator::new(terms, state, *fuel);
    let value = evaluator.estimate(term).exact();
    *fuel = evaluator.fuel;
    value.ok_or(if evaluator.has_met_gap { Limit::Undetermined } else { Limit::Size })
}

struct Evaluator<'a> {
    terms: &'a Terms,
    state: &'a State,
    fuel: u64,
    depth: u32,
    /// The variables of the enclosing quantifiers, outermost first.
    bound: Vec<Binding>,
    /// The parameters and arguments of the function whose body is being evaluated.
    frame: Option<(&'a [VariableId], Vec<Estimate>)>,
    closed: FxHashMap<TermId, Option<Value>>,
    applications: FxHashMap<(FunctionId, Vec<Argument>), Value>,
    /// Whether some operation was applied where nothing is known of it.
    has_met_gap: bool,
}

struct Binding {
    estimate: Estimate,
    /// The first place where cutting the variable's interval was found to help.
    cut: Option<IBig>,
    /// The values that are set apart from [`Estimate::Other`], and the next that should be.
    apart: Vec<Value>,
    next_apart: Option<Value>,
}

impl Binding {
    fn of(estimate: Estimate) -> Binding {
        Binding { estimate, cut: None, apart: Vec::new(), next_apart: None }
    }
}

impl<'a> Evaluator<'a> {
    fn new(terms: &'a Terms, state: &'a State, fuel: u64) -> Evaluator<'a> {
        let (bound, frame, closed, applications) = Default::default();
        Evaluator {
            terms,
            state,
            fuel,
            depth: 0,
            bound,
            frame,
            closed,
            applications,
            has_met_gap: false,
        }
    }

    fn estimate(&mut self, term: TermId) -> Estimate {
        if self.fuel == 0 || self.depth == DEPTH_LIMIT {
            return Estimate::Unknown;
        }
        let remembered = self.depth > 0
            && self.frame.is_none()
            && self.terms.loose(term) == 0
            && self.terms.height(term) >= REMEMBERED_HEIGHT;
        self.depth += 1;
        let estimate = if remembered { self.remember(term).into() } else { self.node(term) };
        self.depth -= 1;
        self.spend(1 + if let Estimate::Exactly(value) = &estimate { value.bulk() } else { 0 });
        estimate
    }

    fn remember(&mut self, closed: TermId) -> Option<Value> {
        if let Some(value) = self.closed.get(&closed) {
            return value.clone();
        }
        // The enclosing quantifiers must not cut short a search whose result is kept.
        let enclosing = std::mem::take(&mut self.bound);
        let value = self.node(closed).exact();
        self.bound = enclosing;
        self.closed.insert(closed, value.clone());
        value
    }

    fn spend(&mut self, fuel: u64) {
        self.fuel = self.fuel.saturating_sub(fuel);
    }

    fn truth(&mut self, formula: TermId) -> Option<bool> {
        self.estimate(formula).truth()
    }

    fn node(&mut self, term: TermId) -> Estimate {
        let terms = self.terms;
        match terms[term] {
            Term::Variable(variable) => self.variable(variable),
            Term::Bound(index, _) => {
                let binding = self.bound.iter().rev().nth(index as usize);
                binding.map_or(Estimate::Unknown, |binding| binding.estimate.clone())
            }
            Term::Number(number) => Estimate::Exactly(Value::Int(terms[number].clone())),
            Term::Boolean(truth) => Some(truth).into(),
            Term::Null => Estimate::Exactly(Value::Null),
            Term::Not(formula) => self.truth(formula).map(|truth| !truth).into(),
            Term::Binary(Operator::And, operands) => self.connective(operands, false, false),
            Term::Binary(Operator::Or, operands) => self.connective(operands, true, true),
            Term::Binary(Operator::Implies, operands) => self.connective(operands, false, true),
            Term::Binary(operator, [left, right]) => {
                let (left, right) = (self.estimate(left), self.estimate(right));
                self.operate(operator, left, right)
            }
            Term::Conditional([guard, then, otherwise]) => match self.truth(guard) {
                Some(truth) => self.estimate(if truth { then } else { otherwise }),
                None => self.either(then, otherwise).into(),
            },
            Term::Store(operands) => self.store(operands).into(),
            Term::Apply(function, ref arguments) => self.apply(function, arguments),
            Term::Quantified(Quantifier::Lambda | Quantifier::Choice, ..) => Estimate::Unknown,
            Term::Quantified(quantifier, sort, body) => {
                let case = self.deciding_case(quantifier, sort, body, Interval::default());
                case.map(|case| case.is_some() == (quantifier == Quantifier::Exists)).into()
            }
            Term::Witness(_) => Estimate::Unknown,
        }
    }

    fn variable(&self, variable: VariableId) -> Estimate {
        if let Some((parameters, arguments)) = &self.frame
            && let Some(position) = parameters.iter().position(|&other| other == variable)
        {
            return arguments[position].clone();
        }
        self.state.get(self.terms, variable).into()
    }

    /// A connective that is `result` when its left operand is `decisive` or its right is `result`.
    fn connective(&mut self, [left, right]: [TermId; 2], decisive: bool, result: bool) -> Estimate {
        match self.truth(left) {
            Some(truth) if truth == decisive => Some(result),
            Some(_) => self.truth(right),
            None => self.truth(right).filter(|&truth| truth == result),
        }
        .into()
    }

    fn either(&mut self, then: TermId, otherwise: TermId) -> Option<Value> {
        let value = self.estimate(then).exact()?;
        self.estimate(otherwise).exact().filter(|other| other.is_copy_of(&value))
    }

    fn store(&mut self, [array, subscript, element]: [TermId; 3]) -> Option<Value> {
        let mut array = self.estimate(array).exact()?;
        let subscript = self.estimate(subscript).exact()?;
        array.set_element(&[subscript], self.estimate(element).exact()?);
        Some(array)
    }

    #[inline(never)]
    fn apply(&mut self, function: FunctionId, arguments: &[TermId]) -> Estimate {
        let definition = &self.terms[function];
        let arguments: Vec<_> = arguments.iter().map(|&argument| self.estimate(argument)).collect();
        match definition.meaning {
            Meaning::Defined => {}
            Meaning::Binder => return self.binder(function, arguments).into(),
            _ => return self.primitive(function, arguments),
        }
        let exact = arguments.iter().map(|argument| argument.clone().exact().map(Argument));
        let key = exact.collect::<Option<Vec<_>>>().map(|arguments| (function, arguments));
        match key.as_ref().map(|key| self.applications.get(key)) {
            Some(Some(value)) => return Estimate::Exactly(value.clone()),
            // On an interval, a recursion would never reach its base.
            None if definition.recursive => return Estimate::Unknown,
            _ => {}
        }
        // Paid before the descent, so that an endless one runs dry.
        self.spend(1 + arguments.len() as u64);
        let caller = self.frame.replace((&definition.parameters, arguments));
        let result = self.estimate(definition.body);
        self.frame = caller;
        if let (Some(key), Estimate::Exactly(value)) = (key, &result) {
            self.applications.insert(key, value.clone());
        }
        result
    }
}

/// A value as a key, with an array or a compound standing for its own copies alone.
struct Argument(Value);

impl PartialEq for Argument {
    fn eq(&self, other: &Argument) -> bool {
        self.0.is_copy_of(&other.0)
    }
}

impl Eq for Argument {}

impl Hash for Argument {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match &self.0 {
            Value::Int(number) | Value::Object(number) => number.hash(hasher),
            Value::Bool(truth) => truth.hash(hasher),
            Value::Null => {}
            Value::Array(array) => array.address().hash(hasher),
            Value::Compound(compound) => compound.address().hash(hasher),
        }
    }
}
