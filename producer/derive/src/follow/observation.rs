//! Observations: the terms whose values the facts speak of.
//!
//! An observation looks at some state through its *head*, at the place that its *arguments* name.
//!
//! | observation | head | arguments |
//! | --- | --- | --- |
//! | `nodes_3[s][i]` | `nodes_3` | `s`, `i` |
//! | `item(s, i, top_3, next_2)` | `item` with `top_3` and `next_2` | `s`, `i` |
//! | `items_3[s][0]`, of a sequence | the operation `At` | `items_3[s]`, `0` |
//! | `result_3` | `result_3` | none |

use super::tuning::LONGEST_SUM;
use hoarstone_format::{FunctionId, Kind, Operator, Sort, Term, TermId, VariableId};
use hoarstone_terms::{LinearTerm, Terms};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Head {
    /// One that has a body.
    pub function: Option<FunctionId>,
    /// One that only laws describe, such as a constructor. It reads no state.
    pub operation: Option<FunctionId>,
    pub state: Vec<TermId>,
}

#[derive(Clone)]
pub struct Observation {
    pub term: TermId,
    pub head: Head,
    pub arguments: Vec<TermId>,
}

/// Whether a function's parameter stands for state that it reads.
fn is_state(terms: &Terms, parameter: VariableId) -> bool {
    terms[parameter].kind != Kind::Local || !terms[parameter].sort.is_basic()
}

impl Observation {
    pub fn of(terms: &Terms, term: TermId) -> Option<Observation> {
        let (function, state, arguments) = match terms[term] {
            Term::Apply(operation, ref all) if !terms[operation].can_unfold() => {
                let head = Head { function: None, operation: Some(operation), state: Vec::new() };
                return Some(Observation { term, head, arguments: all.to_vec() });
            }
            Term::Apply(function, ref all) => {
                let pairs = terms[function].parameters.iter().zip(all.iter().copied());
                let (state, others): (Vec<_>, Vec<_>) =
                    pairs.partition(|it| is_state(terms, *it.0));
                let [state, others] = [state, others].map(|it| it.iter().map(|it| it.1).collect());
                (Some(function), state, others)
            }
            Term::Binary(Operator::Read, _) => {
                let (array, subscripts) = terms.as_element(term);
                (None, vec![array], subscripts)
            }
            Term::Variable(_) | Term::Witness(_) | Term::Conditional(_) => {
                (None, vec![term], vec![])
            }
            _ => return None,
        };
        let is_closed = state.iter().all(|&it| terms.loose(it) == 0);
        let head = Head { function, operation: None, state };
        is_closed.then_some(Observation { term, head, arguments })
    }

    /// Whether it reads no state, and has an argument of a datatype or collection.
    pub fn is_of_values(&self, terms: &Terms) -> bool {
        let is_value = |&it: &TermId| terms.datatype(terms.sort(it)).is_some();
        self.head.state.is_empty() && self.arguments.iter().any(is_value)
    }

    /// The same head at other arguments.
    pub fn at(&self, terms: &mut Terms, arguments: Vec<TermId>) -> Observation {
        let term = match self.head.function {
            None if let Some(operation) = self.head.operation => terms.apply(operation, &arguments),
            None => terms.read_all(self.head.state[0], &arguments),
            Some(function) => {
                let (mut state, mut others) = (self.head.state.iter(), arguments.iter());
                let argument = |&parameter: &VariableId| match is_state(terms, parameter) {
                    true => state.next(),
                    false => others.next(),
                };
                let all: Vec<_> =
                    terms[function].parameters.iter().filter_map(argument).copied().collect();
                terms.apply(function, &all)
            }
        };
        Observation { term, head: self.head.clone(), arguments }
    }
}

/// Whether the term applies a function that has a body.
pub fn is_call(terms: &Terms, term: TermId) -> bool {
    matches!(terms[term], Term::Apply(function, _) if terms[function].can_unfold())
}

/// The observations in some terms, and those in their arguments. Whole arrays are left out.
pub fn observations(terms: &Terms, roots: &[TermId], under_quantifiers: bool) -> Vec<Observation> {
    let (mut found, mut pending) = (Vec::new(), roots.to_vec());
    let mut seen = rustc_hash::FxHashSet::default();
    pending.reverse();
    while let Some(term) = pending.pop() {
        if !seen.insert(term) {
            continue;
        }
        match (Observation::of(terms, term), &terms[term]) {
            (Some(observation), _) => {
                pending.extend(observation.arguments.iter().rev());
                if observation.head.function.is_some() {
                    // A global integer that the function reads, such as the number of objects.
                    let is_simple = |it: &&TermId| terms.sort(**it).is_basic();
                    pending.extend(observation.head.state.iter().filter(is_simple));
                }
                let is_whole_array =
                    observation.arguments.is_empty() && !terms.sort(term).is_basic();
                found.extend((!is_whole_array).then_some(observation));
            }
            (None, Term::Quantified(..)) if !under_quantifiers => {}
            (None, &Term::Store([_, index, value])) => pending.extend([value, index]),
            (None, node) => pending.extend(node.operands().iter().rev()),
        }
    }
    found
}

/// An integer term as a sum of observations, however tall those are.
pub fn sum(terms: &Terms, term: TermId) -> LinearTerm {
    fn read(terms: &Terms, term: TermId, fuel: &mut u32) -> Option<LinearTerm> {
        use Operator::{Add, Multiply, Subtract};
        let (operator, [left, right]) = match terms[term] {
            Term::Number(number) => return Some(LinearTerm::number(terms[number].clone())),
            Term::Binary(operator @ (Add | Subtract | Multiply), operands) => (operator, operands),
            _ => return Some(LinearTerm::part(term)),
        };
        *fuel = fuel.checked_sub(1)?;
        let (left, right) = (read(terms, left, fuel)?, read(terms, right, fuel)?);
        Some(match (operator, left.as_number(), right.as_number()) {
            (Add, ..) => left.plus(&right, 1),
            (Subtract, ..) => left.minus(&right),
            (_, Some(factor), None) => right.times(factor.clone()),
            (_, None, Some(factor)) => left.times(factor.clone()),
            _ => LinearTerm::part(term),
        })
    }
    read(terms, term, &mut { LONGEST_SUM }).unwrap_or_else(|| LinearTerm::part(term))
}

/// The right side of a comparison of integers, less its left.
pub fn gap(terms: &Terms, comparison: TermId) -> Option<LinearTerm> {
    use Operator::{AtMost, Equal, Less};
    match terms[comparison] {
        Term::Binary(Less | AtMost | Equal, [left, right]) if terms.sort(left) == Sort::INT => {
            Some(sum(terms, right).minus(&sum(terms, left)))
        }
        _ => None,
    }
}

/// What `unknown` must be for the sum to be zero, if its coefficient is 1 or -1.
pub fn solved(zero: &LinearTerm, unknown: TermId) -> Option<LinearTerm> {
    let coefficient = zero.coefficient(unknown)?;
    let is_unit = (coefficient * coefficient).is_one();
    is_unit.then(|| LinearTerm::part(unknown).minus(&zero.times(coefficient.clone())))
}
