//! What the producer knows of datatypes and collections, beyond their definitions.
//!
//! Constructors, selectors and the operations of the collections are all functions, so `|s|` is an
//! application like any other. A function's [`Meaning`] tells them apart.

use crate::{Definition, Terms};
use hoarstone_format::{Constructor, FunctionId, Sort, Term, TermId};

/// A sort of values. Its position in the table is [`Sort::as_datatype`].
#[derive(Clone, Debug)]
pub struct Datatype {
    /// A plain identifier that no other datatype has, such as `seq_int`.
    pub name: String,
    /// As a user writes it, such as `seq<int>`.
    pub title: String,
    /// Empty for a type parameter, and for a collection until the library is linked.
    pub constructors: Vec<Constructor>,
    /// Its [`Meaning::Size`]. None for a collection until the library is linked.
    pub size: Option<FunctionId>,
    pub view: Option<FunctionId>,
    pub collection: Option<Collection>,
}

/// A finite collection, with the sorts of what it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Collection {
    Seq(Sort),
    Set(Sort),
    Multiset(Sort),
    Map(Sort, Sort),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// Its body says it all.
    #[default]
    Defined,
    /// By its position among the constructors of its result.
    Constructor(usize),
    /// Of a constructor's parameter at this position.
    Selector(FunctionId, usize),
    /// `t is C`, whose body is `t = C(s₁(t), …)`.
    Test(FunctionId),
    Size,
    /// Its body is a `lambda` or a `choose`, and no other body or term holds one. A lemma says all
    /// that is known of it.
    Binder,
    /// An operation of this collection. The library's laws say all that is known of it.
    Operation(Operation, Sort),
    /// Only the library's definitions and proofs mention it.
    Internal,
}

/// The operations of the collections. The comments give the order of the arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operation {
    /// `[]` or `{}`, of any collection.
    Empty,
    /// `|c|`, of a sequence, set or multiset. That of a map is that of its keys.
    Count,
    /// `(c, x)`: `x in c`, for a sequence or set.
    Contains,
    /// `c + d`, for sequences, sets or multisets.
    Plus,
    /// `c - d`, for sets or multisets, or for a map and a set of keys.
    Minus,
    /// `c * d`, for sets or multisets.
    Intersection,
    /// `c <= d`: a prefix, a subset or a submultiset.
    Within,
    /// `(c, i)`: `c[i]`, for a sequence, a multiset or a map.
    At,
    /// `(c, i, x)`: `c[i := x]`, for a sequence or a map.
    Update,
    /// `(c, x)`: a set or a multiset with one more `x`.
    Insert,
    /// `(x, s)`: `[x] + s`.
    Prepend,
    /// `(s, j)`: `s[..j]`.
    Take,
    /// `(s, i)`: `s[i..]`.
    Drop,
    /// `(n, x)`: the sequence of `n` times `x`, which is empty if `n` is negative.
    Repeat,
    /// `set(s)` or `multiset(s)`, of a sequence.
    OfSeq,
    /// `multiset(s)`, of a set.
    OfSet,
    /// `(s, p)`: the members `x` of a set for which the array `p` holds `true`.
    Filter,
    /// `m.keys`.
    Keys,
}

impl Definition {
    /// Whether a proof may put its body in its place.
    pub fn can_unfold(&self) -> bool {
        matches!(self.meaning, Meaning::Defined | Meaning::Test(_))
    }
}

impl Terms {
    pub fn datatype(&self, sort: Sort) -> Option<&Datatype> {
        self.datatypes().get(sort.as_datatype()?)
    }

    pub fn collection(&self, sort: Sort) -> Option<Collection> {
        self.datatype(sort)?.collection
    }

    /// The meaning and the arguments of an application.
    pub fn as_application(&self, term: TermId) -> Option<(Meaning, &[TermId])> {
        let Term::Apply(function, arguments) = &self[term] else { return None };
        Some((self[*function].meaning, arguments))
    }

    /// The function with this meaning, if the table has one. This looks through all functions.
    pub fn function_meaning(&self, meaning: Meaning) -> Option<FunctionId> {
        self.definitions().iter().position(|it| it.meaning == meaning).map(FunctionId::at)
    }
}
