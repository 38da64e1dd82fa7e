//! A whole value that agrees with what a model of the prover knows of it.
//!
//! A model may know only that `|s| = 3` and `s[1] = 7`. The rest is made up, here as `[0, 7, 7]`.

use super::Filling;
use crate::sorts::{Shape, argument_sorts, first_values, shape};
use crate::{Form, Value};
use hoarstone_format::Sort;
use hoarstone_prover::Value as Known;
use hoarstone_terms::{Collection, IBig, Terms};

/// A longer collection is cut to this size.
const LONGEST: usize = 300;
/// Members that are made up for a set start here, apart from the small ones that models have.
const FIRST_MADE_UP: usize = 10;

#[derive(Clone, Copy)]
pub(super) struct Completion<'a> {
    pub terms: &'a Terms,
    pub filling: Filling,
}

impl Completion<'_> {
    /// The sort is no array.
    pub fn value(self, sort: Sort, known: &Known) -> Value {
        match (known, shape(self.terms, sort)) {
            (Known::Integer(number), _) => Value::Int(number.clone()),
            (Known::Boolean(truth), _) => Value::Bool(*truth),
            (Known::Object(0), _) => Value::Null,
            (Known::Object(number), _) => Value::object(*number),
            (Known::Data { construction: Some((position, parts)), .. }, Shape::Datatype(all)) => {
                let sorts = argument_sorts(self.terms, &all[*position]).into_iter();
                let parts = sorts.zip(parts).map(|(sort, part)| self.value(sort, part));
                Form::Built(*position).of(parts.collect())
            }
            (Known::Data { identity, .. }, Shape::Int) => Value::int(*identity),
            // Values of which nothing is known may have to differ, or may best be plain.
            (Known::Data { identity, .. }, _) if self.filling != Filling::Nothing => {
                self.numbered(sort, *identity as usize)
            }
            (Known::Collection { count, entries, keys, .. }, Shape::Collection(collection)) => {
                self.collection(collection, count.as_ref().map(length), entries, keys.as_deref())
            }
            _ => Value::zero(self.terms, sort),
        }
    }

    fn collection(
        self,
        collection: Collection,
        count: Option<usize>,
        entries: &[(Known, Known)],
        keys: Option<&Known>,
    ) -> Value {
        let members = |sort| {
            let times = |known: &Known| match known {
                Known::Integer(number) => length(number),
                other => usize::from(*other == Known::Boolean(true)),
            };
            let repeated =
                entries.iter().flat_map(|(it, at)| vec![self.value(sort, it); times(at)]);
            let mut members: Vec<_> = repeated.take(LONGEST).collect();
            let size = members.len()..count.unwrap_or(0);
            members.extend(size.map(|number| self.numbered(sort, FIRST_MADE_UP + number)));
            members
        };
        Form::from(collection).of(match collection {
            Collection::Seq(element) => self.elements(element, count, entries),
            Collection::Set(member) | Collection::Multiset(member) => members(member),
            Collection::Map(key, value) => {
                let Some(Known::Collection { count, entries: held, .. }) = keys else {
                    return Form::Map.of(Vec::new());
                };
                let keys =
                    self.collection(Collection::Set(key), count.as_ref().map(length), held, None);
                let entry = |at: &Value| {
                    let known = entries.iter().find(|(it, _)| self.value(key, it) == *at);
                    let zero = || Value::zero(self.terms, value);
                    [at.clone(), known.map_or_else(zero, |(_, it)| self.value(value, it))]
                };
                keys.as_compound().into_iter().flat_map(|it| it.parts()).flat_map(entry).collect()
            }
        })
    }

    fn elements(self, sort: Sort, count: Option<usize>, entries: &[(Known, Known)]) -> Vec<Value> {
        let known = entries.iter().filter_map(|(at, element)| match at {
            Known::Integer(at) => Some((usize::try_from(at).ok()?, element)),
            _ => None,
        });
        let mut known: Vec<_> = known.filter(|it| it.0 < count.unwrap_or(LONGEST)).collect();
        known.sort_by_key(|it| it.0);
        let element = |at: usize| {
            let before = known.iter().rev().find(|it| it.0 <= at);
            let like = match self.filling {
                _ if before.is_some_and(|it| it.0 == at) => before,
                Filling::Nothing => None,
                Filling::Previous => before.or(known.first()),
                Filling::First => known.first(),
            };
            like.map_or_else(|| Value::zero(self.terms, sort), |it| self.value(sort, it.1))
        };
        (0..count.unwrap_or(known.last().map_or(0, |it| it.0 + 1))).map(element).collect()
    }

    /// Different numbers mostly give different values.
    fn numbered(self, sort: Sort, number: usize) -> Value {
        match shape(self.terms, sort) {
            Shape::Int => Value::int(number),
            Shape::Object => Value::object(number + 1),
            _ => {
                let values = first_values(self.terms, sort).values;
                values[number % values.len()].clone()
            }
        }
    }
}

fn length(count: &IBig) -> usize {
    usize::try_from(count.max(&IBig::ZERO)).map_or(LONGEST, |count| count.min(LONGEST))
}
