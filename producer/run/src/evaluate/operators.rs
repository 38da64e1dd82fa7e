//! Arithmetic, comparisons and subscripts, on values and on ranges of them.

use super::{
    Evaluator,
    collections::NODES_PER_FUEL,
    estimate::Estimate::{self, Exactly, Unknown},
    range::{Cut, Interval, Range},
};
use crate::{Array, Value, array::Rest};
use dashu_int::ops::BitTest;
use hoarstone_format::{Operator, Sort};
use hoarstone_terms::{IBig, calculate_within, compare};

/// No product is computed that has more bits.
const BIT_LIMIT: usize = 1 << 20;

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        left: Estimate,
        right: Estimate,
    ) -> Estimate {
        match (operator, left, right) {
            (_, Exactly(Value::Int(left)), Exactly(Value::Int(right))) => {
                on_integers(operator, left, right).into()
            }
            (Operator::Equal, left, right) => self.equal(left, right).into(),
            (Operator::Read, Exactly(Value::Array(array)), subscript) => {
                self.read(&array, subscript)
            }
            (Operator::Read, ..) => Unknown,
            (_, left, right) => self.on_ranges(operator, &left.range(), &right.range()),
        }
    }

    fn on_ranges(&mut self, operator: Operator, left: &Range, right: &Range) -> Estimate {
        let bounds = [left, right].map(|range| [&range.values.low, &range.values.high]);
        let bits: usize = bounds.into_iter().flatten().flatten().map(IBig::bit_len).sum();
        self.spend(2 + bits as u64 / 64);
        match operator {
            Operator::Less => self.exceeds_by_at_most(left, right, IBig::NEG_ONE).into(),
            Operator::AtMost => self.exceeds_by_at_most(left, right, IBig::ZERO).into(),
            Operator::Add => Estimate::integer(left.plus(right)),
            Operator::Subtract => Estimate::integer(left.minus(right)),
            Operator::Multiply if bits <= BIT_LIMIT => Estimate::integer(left.times(right)),
            Operator::Div => Estimate::integer(left.quotient(right)),
            Operator::Mod => Estimate::integer(left.remainder(right)),
            _ => Unknown,
        }
    }

    /// Whether `left - right <= margin`.
    fn exceeds_by_at_most(&mut self, left: &Range, right: &Range, margin: IBig) -> Option<bool> {
        let excess = left.minus(right);
        if excess.values.all_at_most(&margin) {
            return Some(true);
        }
        if excess.values.all_at_least(&(&margin + 1)) {
            return Some(false);
        }
        self.advise(excess.cut_above(&margin));
        // In `i < j < n`, the bound of one variable is a bound of the other.
        if let (None, Some(high)) = (&left.values.high, &right.values.high) {
            self.advise(left.cut_above(&(high + &margin)));
        }
        if let (Some(low), None) = (&left.values.low, &right.values.low) {
            self.advise(right.cut_above(&(low - margin - 1)));
        }
        None
    }

    fn equal(&mut self, left: Estimate, right: Estimate) -> Option<bool> {
        match (left, right) {
            (Exactly(left), Exactly(right)) => {
                if let (Value::Array(left), Value::Array(right)) = (&left, &right) {
                    self.spend((left.entry_count() + right.entry_count()) as u64);
                }
                self.spend(left.nodes().min(right.nodes()) / NODES_PER_FUEL);
                left.equals(&right)
            }
            (other @ Estimate::Other(_), Exactly(value))
            | (Exactly(value), other @ Estimate::Other(_)) => {
                self.is_none_of(&other, [&value].into_iter()).then_some(false)
            }
            (Unknown | Estimate::Other(_), _) | (_, Unknown | Estimate::Other(_)) => None,
            (Exactly(Value::Null), _) | (_, Exactly(Value::Null)) => Some(false),
            (left, right) => {
                let difference = left.range().minus(&right.range());
                if !difference.values.contains(&IBig::ZERO) {
                    return Some(false);
                }
                self.advise(difference.cut_around(&IBig::ZERO));
                difference.values.as_point().map(|_| true)
            }
        }
    }

    /// Whether no value of the estimate is among these. If one may be, it says where to cut.
    pub(super) fn is_none_of<'v>(
        &mut self,
        estimate: &Estimate,
        mut values: impl Iterator<Item = &'v Value>,
    ) -> bool {
        match estimate {
            Exactly(only) => values.all(|value| value != only),
            Estimate::Integer(range) | Estimate::Object(range) => {
                let within = values.filter_map(|value| match value {
                    Value::Int(number) | Value::Object(number) => Some(number),
                    _ => None,
                });
                let lowest = within.filter(|number| range.values.contains(number)).min();
                self.advise(lowest.and_then(|number| range.cut_around(number)));
                lowest.is_none()
            }
            &Estimate::Other(level) => {
                let binding = &mut self.bound[level];
                let next = values.find(|value| !binding.apart.contains(value));
                binding.next_apart = binding.next_apart.take().or(next.cloned());
                next.is_none()
            }
            Unknown => values.next().is_none(),
        }
    }

    pub(super) fn read(&mut self, array: &Array, subscript: Estimate) -> Estimate {
        let by_rule = |evaluator: &mut Self, subscript| match array.rest() {
            Rest::Constant(default) => Exactly(default.clone()),
            Rest::Lambda(function, arguments) => {
                evaluator.element_of_lambda(*function, arguments, subscript)
            }
            _ => Unknown,
        };
        let subscripts = match &subscript {
            Exactly(at) => return array.get(at).map_or_else(|| by_rule(self, subscript), Exactly),
            Unknown | Estimate::Other(_) => {
                let is_elsewhere = self.is_none_of(&subscript, array.entries().map(|it| it.0));
                return if is_elsewhere { by_rule(self, subscript) } else { Unknown };
            }
            _ => subscript.clone().range(),
        };
        if let Some(entry) = array.first_entry_from(subscripts.values.low.as_ref())
            && subscripts.values.contains(entry)
        {
            self.advise(subscripts.cut_around(entry));
            return Unknown;
        }
        match (array.rest(), array.element_sort()) {
            (Rest::Constant(_) | Rest::Lambda(..), _) => by_rule(self, subscript),
            (Rest::Seeded(_, spread), Sort::INT) => {
                Estimate::integer(Interval::between(spread.low, spread.high).into())
            }
            (Rest::Seeded(..), _) => Unknown,
            (Rest::Numbering, Sort::INT) => Estimate::integer(subscripts),
            (Rest::Numbering, _) => match self.exceeds_by_at_most(
                &subscripts,
                &Interval::point(IBig::ZERO).into(),
                IBig::ZERO,
            ) {
                Some(true) => Exactly(Value::Null),
                Some(false) => Estimate::object(subscripts),
                None => Unknown,
            },
        }
    }

    pub(super) fn advise(&mut self, cut: Option<Cut>) {
        if let Some(Cut { level, last }) = cut {
            self.bound[level].cut.get_or_insert(last);
        }
    }
}

fn on_integers(operator: Operator, left: IBig, right: IBig) -> Option<Value> {
    let number = || calculate_within(BIT_LIMIT, operator, &left, &right).map(Value::Int);
    compare(operator, &left, &right).map(Value::Bool).or_else(number)
}
