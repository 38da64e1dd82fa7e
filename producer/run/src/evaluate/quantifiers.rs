//! The search for a value that decides a quantifier, or for a proof by cases that none does.

use super::{
    Binding, Evaluator,
    estimate::Estimate,
    range::{Interval, Range},
};
use crate::Value;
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
        let case = |interval| match sort {
            Sort::INT => Estimate::integer(Range::variable(level, interval)),
            _ => Estimate::object(Range::variable(level, interval)),
        };
        let mut cases: Cases = match sort {
            Sort::INT => [case(integers)].into(),
            Sort::OBJECT => {
                let numbers = Interval { low: Some(IBig::ONE), high: None };
                [Estimate::Exactly(Value::Null), case(numbers)].into()
            }
            Sort::BOOL => [Some(false).into(), Some(true).into()].into(),
            _ => self.likely_arrays(sort),
        };
        let mut exhaustive = sort.is_basic();
        while let Some(estimate) = cases.pop_front() {
            self.bound.push(Binding { estimate, cut: None });
            let truth = self.truth(body);
            let Binding { estimate, cut } = self.bound.pop().expect("pushed above");
            match truth {
                Some(truth) if truth == decisive => return Some(Some(estimate)),
                Some(_) => continue,
                None => {}
            }
            if !exhaustive {
                // Cutting an outer interval at each probe would never end.
                self.bound.iter_mut().for_each(|outer| outer.cut = None);
            }
            // An outer variable that is about to be cut will bring us here again.
            if self.fuel == 0 || self.bound.iter().any(|outer| outer.cut.is_some()) {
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

    fn likely_arrays(&self, sort: Sort) -> Cases {
        let held = self.state.iter().map(|(_, value)| value);
        let held = held.filter(|value| value.as_array().is_some_and(|array| array.sort() == sort));
        held.cloned().chain([Value::zero(sort)]).map(Estimate::Exactly).collect()
    }
}

impl Binding {
    fn is_interval(&self) -> bool {
        matches!(self.estimate, Estimate::Integer(_) | Estimate::Object(_))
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
