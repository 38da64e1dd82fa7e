//! The search for a value that decides a quantifier, or for a proof by cases that none does.

use super::{
    Binding, Evaluator,
    estimate::Estimate,
    range::{Interval, Range},
};
use crate::Value;
use crate::sorts::{Shape, first_values, shape};
use dashu_int::IBig;
use hoarstone_format::{Quantifier, Sort, TermId};
use std::collections::VecDeque;

/// How many values are tried one by one at the near end of an infinite interval.
const PROBES: u32 = 32;

/// A finite interval with fewer values is tried one by one; a longer one is halved.
const SHORT: u32 = 16;

/// The cases of one quantifier that remain, in the order in which they are tried.
type Cases = VecDeque<Estimate>;

impl Evaluator<'_> {
    /// One value of a [deciding case](Evaluator::deciding_case), if possible not a negative one.
    pub(super) fn deciding_value(
        &mut self,
        quantifier: Quantifier,
        sort: Sort,
        body: TermId,
    ) -> Option<Value> {
        // The second search keeps half of the fuel, whatever the first one spends.
        let reserve = self.fuel / 2;
        self.fuel -= reserve;
        let naturals = Interval { low: Some(IBig::ZERO), high: None };
        let first = self.deciding_case(quantifier, sort, body, naturals).flatten();
        self.fuel += reserve;
        first
            .or_else(|| self.deciding_case(quantifier, sort, body, Interval::default())?)?
            .nearest_zero()
    }

    /// Values for which the body of a `forall` is false, or that of an `exists` true. The inner
    /// option is none if there are no such values, and the outer one if that cannot be told.
    /// A variable of sort `int` ranges over `integers`.
    #[inline(never)]
    pub(super) fn deciding_case(
        &mut self,
        quantifier: Quantifier,
        sort: Sort,
        body: TermId,
        integers: Interval,
    ) -> Option<Option<Estimate>> {
        let decisive = quantifier == Quantifier::Exists;
        let level = self.bound.len();
        let shape = shape(self.terms, sort);
        let case = |interval| match shape {
            Shape::Int => Estimate::integer(Range::variable(level, interval)),
            _ => Estimate::object(Range::variable(level, interval)),
        };
        let mut cases: Cases = match shape {
            Shape::Int => [case(integers)].into(),
            Shape::Object => {
                let numbers = Interval { low: Some(IBig::ONE), high: None };
                [Estimate::Exactly(Value::Null), case(numbers)].into()
            }
            Shape::Bool => [Some(false).into(), Some(true).into()].into(),
            Shape::Array(_) => self.likely_arrays(sort),
            Shape::Collection(_) | Shape::Datatype(_) => {
                return self.deciding_compound(decisive, sort, body);
            }
        };
        let mut exhaustive = sort.is_basic();
        while let Some(estimate) = cases.pop_front() {
            self.bound.push(Binding::of(estimate));
            let truth = self.truth(body);
            let Binding { estimate, cut, .. } = self.bound.pop().expect("pushed above");
            match truth {
                Some(truth) if truth == decisive => return Some(Some(estimate)),
                Some(_) => continue,
                None => {}
            }
            if !exhaustive {
                // Cutting an outer interval at each probe would never end.
                self.bound
                    .iter_mut()
                    .for_each(|outer| (outer.cut, outer.next_apart) = (None, None));
            }
            // An outer variable that is about to be cut will bring us here again.
            if self.fuel == 0 || self.bound.iter().any(Binding::is_about_to_split) {
                return None;
            }
            let (Estimate::Integer(range) | Estimate::Object(range)) = estimate else {
                exhaustive = false;
                continue;
            };
            let interval = range.values;
            match cut.and_then(|last| interval.split(&last)) {
                Some(parts) => cases.extend(parts.map(case)),
                None => {
                    exhaustive &= interval.low.is_some() == interval.high.is_some();
                    // Under an undecided outer interval a probe seldom decides, so try few.
                    let nested = self.bound.iter().any(Binding::is_interval);
                    let probes = if nested { 2 } else { PROBES };
                    cases.extend(parts(interval, probes).into_iter().map(case));
                }
            }
        }
        exhaustive.then_some(None)
    }

    /// As [`Evaluator::deciding_case`], for a collection or a datatype.
    fn deciding_compound(
        &mut self,
        decisive: bool,
        sort: Sort,
        body: TermId,
    ) -> Option<Option<Estimate>> {
        let (mut apart, mut exhaustive) = (Vec::new(), true);
        let truth_of_others = loop {
            let others = Binding { apart, ..Binding::of(Estimate::Other(self.bound.len())) };
            self.bound.push(others);
            let truth = self.truth(body);
            let binding = self.bound.pop().expect("pushed above");
            apart = binding.apart;
            self.spend(apart.len() as u64);
            let (None, Some(value)) = (truth, binding.next_apart) else { break truth };
            match self.truth_at(&value, body)? {
                Some(truth) if truth == decisive => return Some(Some(Estimate::Exactly(value))),
                truth => exhaustive &= truth.is_some(),
            }
            apart.push(value);
        };
        if truth_of_others == Some(!decisive) {
            return exhaustive.then_some(None);
        }
        if self.fuel == 0 || self.bound.iter().any(Binding::is_about_to_split) {
            return None;
        }
        // Even if the others decide, one must be shown: the sort may have no more values.
        let listed = first_values(self.terms, sort);
        self.spend(listed.values.iter().map(Value::nodes).sum());
        for value in listed.values.into_iter().filter(|value| !apart.contains(value)) {
            match self.truth_at(&value, body)? {
                Some(truth) if truth == decisive => return Some(Some(Estimate::Exactly(value))),
                truth => exhaustive &= truth.is_some(),
            }
        }
        (exhaustive && listed.is_complete).then_some(None)
    }

    /// The truth of a quantifier's body at one value. None if the search should stop here.
    fn truth_at(&mut self, value: &Value, body: TermId) -> Option<Option<bool>> {
        self.bound.push(Binding::of(Estimate::Exactly(value.clone())));
        let truth = self.truth(body);
        self.bound.pop();
        let is_futile = self.fuel == 0 || self.bound.iter().any(Binding::is_about_to_split);
        (truth.is_some() || !is_futile).then_some(truth)
    }

    fn likely_arrays(&self, sort: Sort) -> Cases {
        let held = self.state.iter().map(|(_, value)| value);
        let held = held.filter(|value| value.as_array().is_some_and(|array| array.sort() == sort));
        held.cloned().chain([Value::zero(self.terms, sort)]).map(Estimate::Exactly).collect()
    }
}

impl Binding {
    fn is_about_to_split(&self) -> bool {
        self.cut.is_some() || self.next_apart.is_some()
    }

    fn is_interval(&self) -> bool {
        matches!(self.estimate, Estimate::Integer(_) | Estimate::Object(_) | Estimate::Other(_))
    }
}

/// Smaller intervals that cover this one; of one that is infinite at one end, some likely points.
fn parts(interval: Interval, probes: u32) -> Vec<Interval> {
    let points = |first: IBig, count: u32, step: i32| {
        (0..count).map(|index| Interval::point(&first + IBig::from(index) * step)).collect()
    };
    match (interval.low, interval.high) {
        (Some(low), Some(high)) => match u32::try_from(&high - &low) {
            Ok(distance) if distance < SHORT => points(low, distance + 1, 1),
            _ => {
                let middle: IBig = (&low + &high) >> 1;
                vec![
                    Interval::point(low.clone()),
                    Interval::point(high.clone()),
                    Interval::between(low + 1, middle.clone()),
                    Interval::between(middle + 1, high - 1),
                ]
            }
        },
        (Some(low), None) => points(low, probes, 1),
        (None, Some(high)) => points(high, probes, -1),
        (None, None) => Interval::default().split(&IBig::NEG_ONE).into_iter().flatten().collect(),
    }
}
