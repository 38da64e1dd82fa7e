//! Total maps, as finitely many entries over a rule for all other subscripts.
//!
//! The rule may be a constant, as in "`a[2]` is 5, and all else is 0", or a hash of the subscript, which
//! makes a random array that is as long as any run needs. It may also be a `lambda`.

use crate::Value;
use dashu_int::IBig;
use hoarstone_format::{FunctionId, Sort};
use rpds::RedBlackTreeMapSync;
use std::{cmp::Ordering, ops::Bound, sync::Arc};

/// A curried array. Copies share their entries.
#[derive(Clone, Debug)]
pub struct Array(Arc<Table>);

#[derive(Clone, Debug)]
struct Table {
    sort: Sort,
    entries: RedBlackTreeMapSync<Key, Value>,
    rest: Rest,
}

/// A subscript, which is no array.
#[derive(Clone, Debug, PartialEq)]
struct Key(Value);

impl Eq for Key {}

impl Ord for Key {
    fn cmp(&self, other: &Key) -> Ordering {
        self.0.order(&other.0)
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Key) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// What an array holds where it has no entry.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rest {
    Constant(Value),
    Seeded(u64, Spread),
    /// Object `#i` at `i`, or `i` at `#i`; elsewhere `null` or 0.
    Numbering,
    /// A function whose body is a `lambda`, with its arguments.
    Lambda(FunctionId, Vec<Value>),
}

/// The values that a pseudo-random array draws from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spread {
    /// Integers lie between `low` and `high`, both included.
    pub low: i64,
    pub high: i64,
    /// Objects are `null` and `#1` up to this one.
    pub objects: u32,
    pub percent_true: u8,
}

impl Array {
    /// The array of this sort that holds `default` everywhere.
    pub fn constant(sort: Sort, default: Value) -> Array {
        Array::new(sort, Rest::Constant(default))
    }

    /// An array of this sort whose elements are a fixed hash of the seed and their subscripts.
    /// The sort must mention no datatype.
    pub fn seeded(sort: Sort, seed: u64, spread: Spread) -> Array {
        assert!(spread.low <= spread.high, "a spread holds some integer");
        Array::new(sort, Rest::Seeded(seed, spread))
    }

    pub(crate) fn new(sort: Sort, rest: Rest) -> Array {
        Array(Arc::new(Table { sort, entries: RedBlackTreeMapSync::new_sync(), rest }))
    }

    /// None for an element of a `lambda`, which only an evaluation can tell.
    pub fn get(&self, subscript: &Value) -> Option<Value> {
        if let Some(element) = self.0.entries.get(&Key(subscript.clone())) {
            return Some(element.clone());
        }
        Some(match self.0.rest {
            Rest::Constant(ref default) => default.clone(),
            Rest::Seeded(seed, spread) => spread.draw(self.element_sort(), mix(seed, subscript)),
            Rest::Numbering => match subscript {
                Value::Int(number) if *number > IBig::ZERO => Value::Object(number.clone()),
                Value::Int(_) => Value::Null,
                Value::Object(number) => Value::Int(number.clone()),
                _ => Value::int(0),
            },
            Rest::Lambda(..) => return None,
        })
    }

    pub fn set(&mut self, subscript: &Value, element: Value) {
        Arc::make_mut(&mut self.0).entries.insert_mut(Key(subscript.clone()), element);
    }

    /// The subscripts that were set, in order, with their elements.
    pub fn entries(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.0.entries.iter().map(|(key, element)| (&key.0, element))
    }

    /// What stands at all other subscripts, if that is one value.
    pub fn default(&self) -> Option<&Value> {
        match &self.0.rest {
            Rest::Constant(default) => Some(default),
            _ => None,
        }
    }

    pub(crate) fn rest(&self) -> &Rest {
        &self.0.rest
    }

    pub(crate) fn sort(&self) -> Sort {
        self.0.sort
    }

    pub(crate) fn subscript_sort(&self) -> Sort {
        self.0.sort.as_array().expect("an array's sort").0
    }

    pub(crate) fn element_sort(&self) -> Sort {
        self.0.sort.as_array().expect("an array's sort").1
    }

    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    pub(crate) fn entry_count(&self) -> usize {
        self.0.entries.size()
    }

    /// The lowest number from `low` on at which there is an entry.
    pub(crate) fn first_entry_from(&self, low: Option<&IBig>) -> Option<&IBig> {
        let start = low.map_or(Key(Value::Null), |low| Key(self.subscript_numbered(low.clone())));
        let mut later = self.0.entries.range((Bound::Included(start), Bound::Unbounded));
        later.find_map(|(key, _)| number(&key.0))
    }

    fn subscript_numbered(&self, number: IBig) -> Value {
        if self.subscript_sort() == Sort::OBJECT {
            Value::Object(number)
        } else {
            Value::Int(number)
        }
    }

    pub(crate) fn equals(&self, other: &Array) -> Option<bool> {
        if self.address() == other.address() {
            return Some(true);
        }
        let sort = self.subscript_sort();
        let mut subscripts: Vec<_> =
            self.entries().chain(other.entries()).map(|(subscript, _)| subscript.clone()).collect();
        let mut decided = true;
        if sort == Sort::BOOL {
            subscripts = [false, true].map(Value::Bool).into();
        } else if self.0.rest != other.0.rest {
            if sort.as_datatype().is_none() {
                // Different rules all but surely differ somewhere just past the entries.
                let last = subscripts.iter().filter_map(number).max().cloned().unwrap_or_default();
                subscripts.extend((1..=4).map(|offset| self.subscript_numbered(&last + offset)));
            }
            decided = false;
        }
        for subscript in subscripts {
            let elements = self.get(&subscript).zip(other.get(&subscript));
            match elements.and_then(|(left, right)| left.equals(&right)) {
                Some(true) => {}
                Some(false) => return Some(false),
                None => decided = false,
            }
        }
        decided.then_some(true)
    }
}

impl Spread {
    /// A value of any sort that mentions no datatype. It depends on the seed alone.
    pub fn draw(self, sort: Sort, seed: u64) -> Value {
        let bits = scramble(seed);
        match sort {
            Sort::INT => {
                let width = u128::from(self.high.abs_diff(self.low)) + 1;
                Value::Int(IBig::from(self.low) + u128::from(bits) % width)
            }
            Sort::BOOL => Value::Bool(bits % 100 < u64::from(self.percent_true)),
            Sort::OBJECT => match bits % (u64::from(self.objects) + 1) {
                0 => Value::Null,
                number => Value::object(number),
            },
            _ => Value::Array(Array::seeded(sort, bits, self)),
        }
    }
}

fn number(subscript: &Value) -> Option<&IBig> {
    match subscript {
        Value::Int(number) | Value::Object(number) => Some(number),
        _ => None,
    }
}

fn mix(seed: u64, subscript: &Value) -> u64 {
    let low_bits = number(subscript).map(|number| number & u64::MAX);
    scramble(seed) ^ low_bits.or(subscript.as_bool().map(u64::from)).unwrap_or(1 << 63)
}

/// SplitMix64, so that a seed means the same array on every machine.
fn scramble(seed: u64) -> u64 {
    let bits = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
