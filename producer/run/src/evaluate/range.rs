//! Interval arithmetic that remembers when a number is linear in one bound variable.

use dashu_int::{
    IBig,
    ops::{Abs, DivEuclid},
};

/// The integers between two bounds, both included; a missing bound is infinite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interval {
    pub low: Option<IBig>,
    pub high: Option<IBig>,
}

/// What is known of a number while bound variables range over intervals.
#[derive(Clone, Debug, Default)]
pub struct Range {
    pub values: Interval,
    line: Option<Line>,
}

/// `slope * x + offset`, for the bound variable `x` at `level`. The slope is not zero.
#[derive(Clone, Debug)]
struct Line {
    level: usize,
    domain: Interval,
    slope: IBig,
    offset: IBig,
}

/// Advice to split the interval of the bound variable at `level` just above `last`.
pub struct Cut {
    pub level: usize,
    pub last: IBig,
}

impl Interval {
    pub fn between(low: impl Into<IBig>, high: impl Into<IBig>) -> Interval {
        Interval { low: Some(low.into()), high: Some(high.into()) }
    }

    pub fn point(value: IBig) -> Interval {
        Interval::between(value.clone(), value)
    }

    pub fn as_point(&self) -> Option<&IBig> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub fn all_at_most(&self, bound: &IBig) -> bool {
        self.high.as_ref().is_some_and(|high| high <= bound)
    }

    pub fn all_at_least(&self, bound: &IBig) -> bool {
        self.low.as_ref().is_some_and(|low| low >= bound)
    }

    pub fn contains(&self, value: &IBig) -> bool {
        !self.all_at_most(&(value - 1)) && !self.all_at_least(&(value + 1))
    }

    /// The parts up to `last` and after it, if neither is empty.
    pub fn split(&self, last: &IBig) -> Option<[Interval; 2]> {
        let next = last + 1;
        (self.contains(last) && self.contains(&next)).then(|| {
            let below = Interval { low: self.low.clone(), high: Some(last.clone()) };
            [below, Interval { low: Some(next), high: self.high.clone() }]
        })
    }

    fn map(&self, monotone: impl Fn(&IBig) -> IBig) -> Interval {
        Interval { low: self.low.as_ref().map(&monotone), high: self.high.as_ref().map(&monotone) }
    }

    fn zip(&self, other: &Interval, monotone: impl Fn(&IBig, &IBig) -> IBig) -> Interval {
        let both = |a: &Option<IBig>, b: &Option<IBig>| Some(monotone(a.as_ref()?, b.as_ref()?));
        Interval { low: both(&self.low, &other.low), high: both(&self.high, &other.high) }
    }

    fn scaled(&self, factor: &IBig) -> Interval {
        if factor.is_zero() {
            return Interval::point(IBig::ZERO);
        }
        let Interval { low, high } = self.map(|bound| bound * factor);
        if *factor < IBig::ZERO {
            Interval { low: high, high: low }
        } else {
            Interval { low, high }
        }
    }
}

impl From<Interval> for Range {
    fn from(values: Interval) -> Range {
        Range { values, line: None }
    }
}

impl From<Line> for Range {
    fn from(line: Line) -> Range {
        let values = line.domain.scaled(&line.slope).map(|bound| bound + &line.offset);
        Range { values, line: (!line.slope.is_zero()).then_some(line) }
    }
}

impl Range {
    pub fn variable(level: usize, domain: Interval) -> Range {
        Line { level, domain, slope: IBig::ONE, offset: IBig::ZERO }.into()
    }

    pub fn plus(&self, other: &Range) -> Range {
        for (left, right) in [(self, other), (other, self)] {
            let Some(mut line) = left.line.clone() else { continue };
            match (&right.line, right.values.as_point()) {
                (_, Some(constant)) => line.offset += constant,
                (Some(same), _) if same.level == line.level => {
                    line.slope += &same.slope;
                    line.offset += &same.offset;
                }
                _ => continue,
            }
            return line.into();
        }
        self.values.zip(&other.values, |a, b| a + b).into()
    }

    pub fn minus(&self, other: &Range) -> Range {
        self.plus(&other.scaled(&IBig::NEG_ONE))
    }

    fn scaled(&self, factor: &IBig) -> Range {
        match self.line.clone() {
            Some(line) => {
                Line { slope: line.slope * factor, offset: line.offset * factor, ..line }.into()
            }
            None => self.values.scaled(factor).into(),
        }
    }

    pub fn times(&self, other: &Range) -> Range {
        let natural = |range: &Range| range.values.all_at_least(&IBig::ZERO);
        match (self.values.as_point(), other.values.as_point()) {
            (Some(factor), _) => other.scaled(factor),
            (_, Some(factor)) => self.scaled(factor),
            _ if natural(self) && natural(other) => {
                self.values.zip(&other.values, |a, b| a * b).into()
            }
            _ => Range::default(),
        }
    }

    pub fn quotient(&self, divisor: &Range) -> Range {
        match divisor.values.as_point() {
            Some(divisor) if *divisor > IBig::ZERO => {
                self.values.map(|bound| bound.div_euclid(divisor)).into()
            }
            _ => Range::default(),
        }
    }

    pub fn remainder(&self, divisor: &Range) -> Range {
        match divisor.values.as_point() {
            Some(divisor) if !divisor.is_zero() => Interval::between(0, divisor.abs() - 1).into(),
            _ => Range::default(),
        }
    }

    /// Where this number's variable separates the values up to `last` from those above.
    pub fn cut_above(&self, last: &IBig) -> Option<Cut> {
        let Line { level, slope, offset, .. } = self.line.as_ref()?;
        let distance = if *slope > IBig::ZERO { last - offset } else { offset - last - 1 };
        Some(Cut { level: *level, last: distance.div_euclid(slope.abs()) })
    }

    /// The next of the two cuts that set this value apart.
    pub fn cut_around(&self, value: &IBig) -> Option<Cut> {
        self.cut_above(&if self.values.all_at_least(value) { value.clone() } else { value - 1 })
    }
}
