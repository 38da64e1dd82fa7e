//! Draws small collections and small values of datatypes.

use super::{OBJECTS, Sampler};
use crate::sorts::{Shape, argument_sorts, member_sorts, shape};
use crate::{Form, Value};
use hoarstone_format::Sort;
use hoarstone_terms::{Collection, subscripts};

/// How deep drawn values nest, and about how many parts one has at most.
const DEEPEST: u32 = 4;
const MOST_PARTS: u32 = 40;

impl Sampler<'_> {
    /// A small value of any sort. Its integers come from a short range, so that they often meet.
    pub fn small(&mut self, sort: Sort) -> Value {
        if !sort.is_basic() {
            return self.listed(sort, |sampler| sampler.small(subscripts(sort).1));
        }
        let depth = self.rng.u32(1..=DEEPEST);
        self.nested(sort, depth, &mut { MOST_PARTS })
    }

    fn nested(&mut self, sort: Sort, depth: u32, room: &mut u32) -> Value {
        let terms = &self.program.terms;
        *room = room.saturating_sub(1);
        match shape(terms, sort) {
            Shape::Int if self.one_in(12) => self.near_number(),
            Shape::Int if self.one_in(8) => Value::int(self.rng.i32(-3..=9)),
            Shape::Int => Value::int(self.rng.i32(0..=3)),
            Shape::Bool => Value::Bool(self.toss()),
            Shape::Object if self.one_in(8) => Value::Null,
            Shape::Object => Value::object(self.rng.u32(1..=OBJECTS)),
            Shape::Collection(collection) if depth > 0 && *room > 0 => {
                let length = self.one_of(&[0, 1, 1, 2, 2, 2, 3, 3, 4, 6]);
                let sorts = member_sorts(collection).repeat(length).into_iter();
                let mut parts: Vec<_> = sorts.map(|it| self.nested(it, depth - 1, room)).collect();
                if collection == Collection::Seq(Sort::INT) && self.one_in(3) {
                    parts.sort_by(Value::order);
                }
                Form::from(collection).of(parts)
            }
            Shape::Datatype(all) if *room > 0 => {
                // Of two draws the one with more parts wins, or trees would mostly be leaves.
                let draws = [(); 2].map(|()| self.rng.u32(..all.len() as u32) as usize);
                let is_larger = all[draws[1]].selectors.len() > all[draws[0]].selectors.len();
                let position = draws[usize::from(is_larger && depth > 0)];
                let sorts = argument_sorts(terms, &all[position]).into_iter();
                if depth == 0 && sorts.len() > 0 {
                    return Value::zero(terms, sort);
                }
                let parts = sorts.map(|it| self.nested(it, depth - 1, room));
                Form::Built(position).of(parts.collect())
            }
            _ => Value::zero(terms, sort),
        }
    }
}
