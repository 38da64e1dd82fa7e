//! Draws values at random, with a leaning to those that preconditions tend to ask for.
//!
//! Integers are mostly small and not negative, objects come from a set of three so that they often
//! alias, and arrays are often zero or sorted. A seed gives the same values on every machine.

use super::{OBJECTS, Sample, Setting, first_subscripts};
use crate::objects::concrete_instances;
use crate::{Spread, Value};
use fastrand::Rng;
use hoarstone_format::{Sort, VariableId};
use hoarstone_program::{ClassId, Program};
use hoarstone_terms::{IBig, subscripts};
use hoarstone_typed::Objects;

/// The last subscript that a sample lists of a drawn array. Most drawn integers are below it.
const LAST_LISTED: i32 = 10;

/// How large a drawn integer is likely to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Magnitude {
    /// Mostly from 0 to 9, so that loops are short.
    Small,
    /// Mostly near one of the numbers that matter to the program, or well beyond it.
    Large,
}

pub struct Sampler<'a> {
    pub(super) program: &'a Program,
    /// The numbers that matter to the program.
    numbers: &'a [IBig],
    pub(super) rng: Rng,
}

impl<'a> Sampler<'a> {
    pub fn new(program: &'a Program, numbers: &'a [IBig], seed: u64) -> Sampler<'a> {
        Sampler { program, numbers, rng: Rng::with_seed(seed) }
    }

    /// None if there is no choice. Draws no `usize`, whose width would change what a seed means.
    pub fn pick<'b, T>(&mut self, choices: &'b [T]) -> Option<&'b T> {
        choices.get(self.rng.u32(..choices.len().max(1) as u32) as usize)
    }

    /// True half of the time.
    pub fn toss(&mut self) -> bool {
        self.rng.bool()
    }

    /// True once in so many times.
    pub fn one_in(&mut self, times: u8) -> bool {
        self.rng.u8(..times) == 0
    }

    pub(super) fn one_of<T: Clone + Default>(&mut self, choices: &[T]) -> T {
        self.pick(choices).cloned().unwrap_or_default()
    }

    /// A value for one of the program's variables.
    pub fn draw(&mut self, variable: VariableId, magnitude: Magnitude) -> Value {
        let (sort, objects) = (self.program.terms[variable].sort, Objects::of(self.program));
        let (sorts, element) = subscripts(sort);
        if sorts.iter().chain([&element]).any(|it| it.as_datatype().is_some()) {
            return self.small(sort);
        }
        if objects.is_class_field(variable) && self.program.classes.iter().any(|it| it.is_abstract)
        {
            let classes = concrete_instances(self.program, ClassId::OBJECT);
            let values: Vec<_> = classes.into_iter().map(|it| objects.class_value(it)).collect();
            return self.listed(sort, |sampler| Value::Int(sampler.one_of(&values)));
        }
        let mut spread = Spread {
            low: self.one_of(&[-9, -2, 0, 0, 1]),
            high: self.one_of(&[1, 4, 9, 9, 30]),
            objects: OBJECTS,
            percent_true: self.one_of(&[20, 50, 50, 80, 90, 97]),
        };
        if objects.is_class_field(variable) {
            (spread.low, spread.high) = objects.class_values().into_inner();
        }
        let is_large = magnitude == Magnitude::Large;
        match (sort, self.rng.u8(..8)) {
            (Sort::INT, 0..2) if is_large => self.near_number(),
            (Sort::INT, 2..6) if is_large => {
                let far = self.one_of(self.numbers) * 2 + self.rng.i32(20..300);
                Value::Int(far * self.one_of(&[1, 1, -1]))
            }
            (Sort::INT, 0) => Value::int(self.rng.i32(-6..=1)),
            (Sort::INT, 1) => Value::int(self.rng.i32(0..=24)),
            (Sort::INT, _) => Value::int(self.rng.i32(0..=9)),
            (Sort::BOOL, _) => Value::Bool(self.rng.bool()),
            (Sort::OBJECT, 1..) => Value::object(self.rng.u32(1..=OBJECTS)),
            (_, 0) => Value::zero(&self.program.terms, sort),
            (_, 1 | 2) if sort.as_array() == Some((Sort::INT, Sort::INT)) => self.ascending(sort),
            _ => spread.draw(sort, self.rng.u64(..)),
        }
    }

    /// A drawn value, or an array that has one at each of its first subscripts.
    pub(super) fn listed(&mut self, sort: Sort, mut draw: impl FnMut(&mut Self) -> Value) -> Value {
        let mut whole = Value::zero(&self.program.terms, sort);
        for path in first_subscripts(&self.program.terms, sort, LAST_LISTED) {
            whole.set_element(&path, draw(self));
        }
        whole
    }

    pub(super) fn near_number(&mut self) -> Value {
        Value::Int(self.one_of(self.numbers) + self.rng.i32(-2..=2))
    }

    fn ascending(&mut self, sort: Sort) -> Value {
        let (mut array, mut level) = (Value::zero(&self.program.terms, sort), 0);
        let least = self.rng.i32(0..2);
        for index in 0..26 {
            level += self.rng.i32(least..3);
            array.set_element(&[Value::int(index)], Value::int(level));
        }
        array
    }

    /// Replaces a variable's settings by those of a value that is [drawn](Sampler::draw) anew.
    ///
    /// A sample lists only the start of an array and leaves the rest zero, which a precondition
    /// about all elements seldom allows. So one value sometimes stands everywhere, and
    /// objects sometimes form a chain that ends in `null`.
    pub fn redraw(&mut self, sample: &mut Sample, variable: VariableId, magnitude: Magnitude) {
        let (terms, value) = (&self.program.terms, self.draw(variable, magnitude));
        let (sorts, element) = subscripts(terms[variable].sort);
        let paths = first_subscripts(terms, terms[variable].sort, LAST_LISTED);
        sample.0.retain(|setting| setting.variable != variable);
        match self.rng.u8(..5) {
            0 if !sorts.is_empty() && !Objects::of(self.program).is_class_field(variable) => {
                let is_large = magnitude == Magnitude::Large && element == Sort::INT;
                let value =
                    if is_large { Some(self.near_number()) } else { value.element(&paths[0]) };
                sample.0.extend(value.map(|value| Setting { variable, subscripts: None, value }));
            }
            1 if !sorts.is_empty() && element == Sort::OBJECT => {
                // A field leads from each object to the next, and an array lists them.
                let first = if sorts[0] == Sort::OBJECT { 2 } else { 1 };
                for (number, path) in (first..=OBJECTS).zip(paths) {
                    sample.set(variable, path, Value::object(number));
                }
            }
            _ => sample.set_start_of(terms, variable, &value, LAST_LISTED),
        }
    }
}
