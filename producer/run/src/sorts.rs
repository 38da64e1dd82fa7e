//! The values of each sort: what they are made of, the plainest one, and the first few.
//!
//! A type parameter stands for any type, so a run takes it to be `int`.

use crate::{Array, Form, Value};
use hoarstone_format::{Constructor, Sort};
use hoarstone_terms::{Collection, Terms};

/// How many values [`first_values`] lists at most, and how deep it nests them.
const MOST_LISTED: usize = 32;
const DEEPEST_LISTED: u32 = 3;

#[derive(Clone, Copy)]
pub(crate) enum Shape<'a> {
    Int,
    Bool,
    Object,
    /// With the sort of its elements.
    Array(Sort),
    Collection(Collection),
    Datatype(&'a [Constructor]),
}

pub(crate) fn shape(terms: &Terms, sort: Sort) -> Shape<'_> {
    match (sort.as_array(), terms.datatype(sort)) {
        (Some((_, element)), _) => Shape::Array(element),
        (_, Some(datatype)) => match datatype.collection {
            Some(collection) => Shape::Collection(collection),
            None if datatype.constructors.is_empty() => Shape::Int,
            None => Shape::Datatype(&datatype.constructors),
        },
        _ if sort == Sort::INT => Shape::Int,
        _ if sort == Sort::BOOL => Shape::Bool,
        _ => Shape::Object,
    }
}

/// The sorts of a constructor's arguments.
pub(crate) fn argument_sorts(terms: &Terms, constructor: &Constructor) -> Vec<Sort> {
    constructor.selectors.iter().map(|&selector| terms[selector].result).collect()
}

/// The sorts of the parts that make one member: an element, or a key and its value.
pub(crate) fn member_sorts(collection: Collection) -> Vec<Sort> {
    match collection {
        Collection::Seq(it) | Collection::Set(it) | Collection::Multiset(it) => vec![it],
        Collection::Map(key, value) => vec![key, value],
    }
}

/// The sort of each part of a value that has this sort and form. For a collection it has no end.
pub(crate) fn part_sorts(terms: &Terms, sort: Sort, form: Form) -> impl Iterator<Item = Sort> {
    let sorts = match (shape(terms, sort), form) {
        (Shape::Collection(collection), _) => member_sorts(collection),
        (Shape::Datatype(all), Form::Built(position)) => argument_sorts(terms, &all[position]),
        _ => Vec::new(),
    };
    sorts.into_iter().cycle()
}

impl Value {
    /// `0`, `false`, `null`, an empty collection, the first of a datatype's lowest values, or an
    /// array that holds one of these everywhere.
    pub fn zero(terms: &Terms, sort: Sort) -> Value {
        match shape(terms, sort) {
            Shape::Int => Value::int(0),
            Shape::Bool => Value::Bool(false),
            Shape::Object => Value::Null,
            Shape::Array(element) => {
                Value::Array(Array::constant(sort, Value::zero(terms, element)))
            }
            Shape::Collection(collection) => Form::from(collection).of(Vec::new()),
            Shape::Datatype(all) => match all.iter().position(|it| it.selectors.is_empty()) {
                Some(position) => Form::Built(position).of(Vec::new()),
                None => lowest(terms, sort),
            },
        }
    }
}

/// Each round builds values from those of the rounds before, until this datatype has one.
fn lowest(terms: &Terms, wanted: Sort) -> Value {
    let sorts = || (0..terms.datatypes().len()).map(Sort::datatype);
    let mut found: Vec<Option<Value>> = vec![None; sorts().len()];
    for _ in sorts() {
        let known = |sort: Sort| match shape(terms, sort) {
            Shape::Datatype(all) if all.iter().all(|it| !it.selectors.is_empty()) => {
                found[sort.as_datatype()?].clone()
            }
            _ => Some(Value::zero(terms, sort)),
        };
        let built = |sort| {
            let Shape::Datatype(all) = shape(terms, sort) else { return None };
            all.iter().enumerate().find_map(|(position, constructor)| {
                let parts = argument_sorts(terms, constructor).into_iter().map(known);
                Some(Form::Built(position).of(parts.collect::<Option<_>>()?))
            })
        };
        if let Some(value) = built(wanted) {
            return value;
        }
        found = sorts().map(|sort| known(sort).or_else(|| built(sort))).collect();
    }
    unreachable!("every datatype has a finite value")
}

/// Some small values, and whether there is no other.
pub(crate) struct Listed<T> {
    pub values: Vec<T>,
    pub is_complete: bool,
}

pub(crate) fn first_values(terms: &Terms, sort: Sort) -> Listed<Value> {
    values_within(terms, sort, DEEPEST_LISTED)
}

/// Lists with one of the [`first_values`] for each sort.
pub(crate) fn first_tuples(terms: &Terms, sorts: &[Sort]) -> Listed<Vec<Value>> {
    tuples_within(terms, sorts, DEEPEST_LISTED)
}

fn values_within(terms: &Terms, sort: Sort, depth: u32) -> Listed<Value> {
    let (mut values, is_complete) = match shape(terms, sort) {
        Shape::Int => ([0, 1, 2, -1, 3].map(Value::int).into(), false),
        Shape::Bool => ([false, true].map(Value::Bool).into(), true),
        Shape::Object => {
            ([Value::Null].into_iter().chain((1..4).map(Value::object)).collect(), false)
        }
        Shape::Collection(collection) if depth > 0 => {
            let member = member_sorts(collection);
            let tuples = (0..3).flat_map(|length| {
                let tuples = tuples_within(terms, &member.repeat(length), depth - 1).values;
                tuples.into_iter().take(MOST_LISTED / 2)
            });
            (tuples.map(|parts| Form::from(collection).of(parts)).collect(), false)
        }
        Shape::Datatype(all) if depth > 0 => {
            let (mut values, mut is_complete) = (Vec::new(), true);
            for (position, constructor) in all.iter().enumerate() {
                if values.len() > MOST_LISTED * all.len().min(8) {
                    is_complete = false;
                    break;
                }
                let tuples = tuples_within(terms, &argument_sorts(terms, constructor), depth - 1);
                is_complete &= tuples.is_complete;
                let built = tuples.values.into_iter().map(|it| Form::Built(position).of(it));
                values.extend(built.enumerate());
            }
            // The constructors take turns, so that each has its share of a list that is cut short.
            values.sort_by_key(|&(turn, _)| turn);
            (values.into_iter().map(|(_, value)| value).collect(), is_complete)
        }
        _ => (vec![Value::zero(terms, sort)], false),
    };
    let is_complete = is_complete && values.len() <= MOST_LISTED;
    values.truncate(MOST_LISTED);
    Listed { values, is_complete }
}

fn tuples_within(terms: &Terms, sorts: &[Sort], depth: u32) -> Listed<Vec<Value>> {
    // Each tuple has the sum of the positions of its values, and the lowest sums are kept.
    let (mut tuples, mut is_complete) = (vec![(0, Vec::new())], true);
    for &sort in sorts {
        let next = values_within(terms, sort, depth);
        let longer = tuples.iter().flat_map(|(sum, tuple)| {
            next.values
                .iter()
                .enumerate()
                .map(move |(position, value)| (sum + position, tuple, value))
        });
        let mut longer: Vec<_> = longer.collect();
        longer.sort_by_key(|&(sum, ..)| sum);
        is_complete &= next.is_complete && longer.len() <= MOST_LISTED;
        let kept = longer.into_iter().take(MOST_LISTED);
        tuples = kept
            .map(|(sum, tuple, it)| (sum, [tuple, std::slice::from_ref(it)].concat()))
            .collect();
    }
    Listed { values: tuples.into_iter().map(|(_, tuple)| tuple).collect(), is_complete }
}
