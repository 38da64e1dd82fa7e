//! What the library's names mean, and the names that their instances get.
//!
//! `seq_count` is the operation `count` of the datatype `Seq`. For integers it becomes `seq_int_count`.

use hoarstone_format::Sort;
use hoarstone_terms::{Collection, Operation, Terms};

/// A datatype of the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The parameter `T`, for elements and keys.
    Element,
    /// The parameter `V`.
    Value,
    Seq,
    Set,
    Multiset,
    /// The lists of which maps are made.
    Entries,
    Map,
}

impl Family {
    pub fn named(name: &str) -> Option<Family> {
        Some(match &*name.to_lowercase() {
            "t" => Family::Element,
            "v" => Family::Value,
            "seq" => Family::Seq,
            "set" => Family::Set,
            "multiset" => Family::Multiset,
            "entries" => Family::Entries,
            "map" => Family::Map,
            _ => return None,
        })
    }

    /// With the sorts of `T` and `V`.
    pub fn of(collection: Collection) -> (Family, Sort, Option<Sort>) {
        match collection {
            Collection::Seq(element) => (Family::Seq, element, None),
            Collection::Set(element) => (Family::Set, element, None),
            Collection::Multiset(element) => (Family::Multiset, element, None),
            Collection::Map(key, value) => (Family::Map, key, Some(value)),
        }
    }

    pub fn collection(self, element: Sort, value: Option<Sort>) -> Option<Collection> {
        match self {
            Family::Seq => Some(Collection::Seq(element)),
            Family::Set => Some(Collection::Set(element)),
            Family::Multiset => Some(Collection::Multiset(element)),
            Family::Map => Some(Collection::Map(element, value?)),
            Family::Element | Family::Value | Family::Entries => None,
        }
    }

    pub fn has_values(self) -> bool {
        matches!(self, Family::Value | Family::Entries | Family::Map)
    }

    /// The operations that the prover and the search may bring up by themselves.
    pub fn basic_operations(self) -> &'static [Operation] {
        use Operation::*;
        match self {
            Family::Seq => &[Empty, Count, At, Take, Drop],
            Family::Multiset => &[Empty, Count, At],
            Family::Set => &[Empty, Count, Contains],
            Family::Map => &[Empty, Keys, At],
            Family::Element | Family::Value | Family::Entries => &[],
        }
    }

    /// The name and the title of an instance, such as `seq_int` and `seq<int>`.
    pub fn names(self, terms: &Terms, element: Sort, value: Option<Sort>) -> (String, String) {
        let word = format!("{self:?}").to_lowercase();
        let arguments = [element].into_iter().chain(value).map(|sort| names_of(terms, sort));
        let (names, titles): (Vec<_>, Vec<_>) = arguments.unzip();
        (format!("{word}_{}", names.join("_")), format!("{word}<{}>", titles.join(", ")))
    }
}

fn names_of(terms: &Terms, sort: Sort) -> (String, String) {
    let word = match (terms.datatype(sort), terms.collection(sort).map(Family::of)) {
        (_, Some((family, element, value))) => return family.names(terms, element, value),
        (Some(datatype), _) => return (datatype.name.clone(), datatype.title.clone()),
        _ if sort == Sort::INT => "int",
        _ if sort == Sort::BOOL => "bool",
        _ => "object",
    };
    (word.into(), word.into())
}

/// The datatype to which a function of the library belongs, and the rest of its name.
pub fn split(function: &str) -> (Family, &str) {
    let parts =
        function.split_once('_').and_then(|(word, rest)| Some((Family::named(word)?, rest)));
    parts.expect("the name of a function of the library begins with that of a datatype")
}

/// The operation that the rest of a function's name stands for.
pub fn operation(word: &str) -> Option<Operation> {
    use Operation::*;
    Some(match word {
        "empty" => Empty,
        "count" => Count,
        "contains" => Contains,
        "plus" => Plus,
        "minus" => Minus,
        "intersection" => Intersection,
        "within" => Within,
        "at" => At,
        "update" => Update,
        "insert" => Insert,
        "prepend" => Prepend,
        "take" => Take,
        "drop" => Drop,
        "repeat" => Repeat,
        "of_seq" => OfSeq,
        "of_set" => OfSet,
        "filter" => Filter,
        "keys" => Keys,
        _ => return None,
    })
}
