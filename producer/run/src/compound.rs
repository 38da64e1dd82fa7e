//! The values of collections and datatypes, each as a list of parts in one normal form.

use crate::Value;
use hoarstone_terms::Collection;
use std::{cmp::Ordering, sync::Arc};

/// No value is computed that has more nodes when it is written out.
pub(crate) const MOST_NODES: u64 = 1 << 20;

/// A finite value that is made of others. Copies share their parts.
#[derive(Clone, Debug)]
pub struct Compound(Arc<Node>);

#[derive(Debug)]
struct Node {
    form: Form,
    parts: Vec<Value>,
    nodes: u64,
}

/// What the parts of a [`Compound`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    Seq,
    /// The members, in ascending order.
    Set,
    /// The members in ascending order, each as often as it occurs.
    Multiset,
    /// Each key followed by its value, with the keys in ascending order.
    Map,
    /// The arguments of the constructor at this position.
    Built(usize),
}

impl From<Collection> for Form {
    fn from(collection: Collection) -> Form {
        match collection {
            Collection::Seq(_) => Form::Seq,
            Collection::Set(_) => Form::Set,
            Collection::Multiset(_) => Form::Multiset,
            Collection::Map(..) => Form::Map,
        }
    }
}

impl Form {
    /// The value with these parts, in any order. Of a map's values for one key, the last counts.
    pub fn of(self, mut parts: Vec<Value>) -> Value {
        if let Form::Set | Form::Multiset = self {
            parts.sort_by(Value::order);
        }
        if self == Form::Set {
            parts.dedup();
        }
        if self == Form::Map {
            let mut entries: Vec<_> = parts.chunks(2).rev().collect();
            entries.sort_by(|left, right| left[0].order(&right[0]));
            entries.dedup_by(|later, first| later[0] == first[0]);
            parts = entries.concat();
        }
        let nodes = parts.iter().map(Value::nodes).fold(1, u64::saturating_add);
        Value::Compound(Compound(Arc::new(Node { form: self, parts, nodes })))
    }

    /// How many parts make one member.
    pub(crate) fn width(self) -> usize {
        if self == Form::Map { 2 } else { 1 }
    }
}

impl Compound {
    pub fn form(&self) -> Form {
        self.0.form
    }

    pub fn parts(&self) -> &[Value] {
        &self.0.parts
    }

    pub(crate) fn nodes(&self) -> u64 {
        self.0.nodes
    }

    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// The elements of a collection, or the keys of a map.
    pub(crate) fn members(&self) -> impl ExactSizeIterator<Item = &Value> + Clone {
        self.parts().iter().step_by(self.form().width())
    }

    /// How often a value is among the [members](Compound::members).
    pub(crate) fn occurrences(&self, member: &Value) -> usize {
        match self.form() {
            Form::Set | Form::Multiset => {
                let up_to = |bound| self.parts().partition_point(|it| it.order(member) < bound);
                up_to(Ordering::Greater) - up_to(Ordering::Equal)
            }
            Form::Map => usize::from(self.value_at(member).is_some()),
            _ => self.members().filter(|&it| it == member).count(),
        }
    }

    /// What a map holds at a key.
    pub(crate) fn value_at(&self, key: &Value) -> Option<&Value> {
        let (entries, _) = self.parts().as_chunks::<2>();
        Some(&entries[entries.binary_search_by(|[it, _]| it.order(key)).ok()?][1])
    }

    /// With only the members that pass the test, in order.
    pub(crate) fn retaining(&self, mut keep: impl FnMut(&Value) -> bool) -> Value {
        let kept = self.parts().chunks(self.form().width()).filter(|member| keep(&member[0]));
        self.form().of(kept.flatten().cloned().collect())
    }

    pub(crate) fn followed_by(&self, more: &[Value]) -> Value {
        self.form().of([self.parts(), more].concat())
    }

    /// With another value for the part at a position.
    pub(crate) fn with_part(&self, position: usize, part: Value) -> Value {
        let mut parts = self.parts().to_vec();
        parts[position] = part;
        self.form().of(parts)
    }

    pub(crate) fn order(&self, other: &Compound) -> Ordering {
        if self.address() == other.address() {
            return Ordering::Equal;
        }
        self.form().cmp(&other.form()).then_with(|| {
            let mut pairs = self.parts().iter().zip(other.parts());
            let first = pairs.find_map(|(a, b)| Some(a.order(b)).filter(|it| it.is_ne()));
            first.unwrap_or(self.parts().len().cmp(&other.parts().len()))
        })
    }
}
