//! The objects of a state: which of them exist, and their classes.
//!
//! Objects are numbered, as `#1`, `#2` and so on. If `#3` is the highest that a state names, then
//! the first three exist, and `new` makes `#4`.

use crate::{Array, State, Value, array::Rest};
use dashu_int::IBig;
use hoarstone_program::{ClassId, Program};
use hoarstone_typed::{Allocation, Objects};
use std::slice::from_ref;

impl State {
    /// None if the state gives the object no class of the program.
    pub fn class_of(&self, program: &Program, object: &Value) -> Option<ClassId> {
        let objects = Objects::of(program);
        let Some(field) = objects.class_field() else { return Some(ClassId::OBJECT) };
        let value = self.get(&program.terms, field)?.element(from_ref(object))?;
        objects.class_with_value(value.as_int()?)
    }

    pub fn set_class(&mut self, program: &Program, object: &Value, class: ClassId) {
        let objects = Objects::of(program);
        if let Some(field) = objects.class_field() {
            let value = Value::Int(objects.class_value(class));
            self.set_element(&program.terms, field, from_ref(object), value);
        }
    }

    /// Makes the objects that the state names exist, unless a run has done that already.
    pub(crate) fn allocate_objects(&mut self, program: &Program) {
        let (terms, allocation) = (&program.terms, Objects::of(program).allocation());
        let is_numbering = |variable| {
            let value = self.get(terms, variable);
            value.is_some_and(|it| it.as_array().is_some_and(|it| *it.rest() == Rest::Numbering))
        };
        if allocation.iter().any(|&(variable, _)| is_numbering(variable)) {
            return;
        }
        // The arrays come first, so that no object counts which only they have named.
        for (variable, content) in allocation {
            let value = match content {
                Allocation::Numbering => {
                    Value::Array(Array::new(terms[variable].sort, Rest::Numbering))
                }
                Allocation::HighestObject => {
                    let highest = self.iter().map(|(_, value)| highest_object(value)).max();
                    Value::Int(highest.unwrap_or_default())
                }
            };
            self.set(variable, value);
        }
    }
}

/// The classes of which an object can be that passes `is` with this one, in ascending order.
pub(crate) fn concrete_instances(program: &Program, class: ClassId) -> Vec<ClassId> {
    let ranges = program.class(class).instances.iter();
    let all = ranges.flat_map(|range| (range.start().0..=range.end().0).map(ClassId));
    all.filter(|&it| !program.class(it).is_abstract).collect()
}

pub(crate) fn highest_object(value: &Value) -> IBig {
    match value {
        Value::Object(number) => number.clone(),
        Value::Array(array) => {
            let rest = match array.rest() {
                Rest::Constant(default) => highest_object(default),
                Rest::Seeded(_, spread) => spread.objects.into(),
                Rest::Numbering => IBig::ZERO,
                Rest::Lambda(_, arguments) => {
                    arguments.iter().map(highest_object).max().unwrap_or_default()
                }
            };
            array.entries().fold(rest, |highest, (subscript, element)| {
                highest.max(highest_object(subscript)).max(highest_object(element))
            })
        }
        Value::Compound(compound) => {
            compound.parts().iter().map(highest_object).max().unwrap_or_default()
        }
        _ => IBig::ZERO,
    }
}
