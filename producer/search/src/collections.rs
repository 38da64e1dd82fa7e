//! Reading a sequence as an array: `s[i]` is an element like any other, and `|s|` a quantity.
//!
//! A program has only the operations that it uses, so whatever builds one may find none.

use hoarstone_format::{Operator, Sort, TermId};
use hoarstone_terms::{Collection, Meaning, Operation, Terms};

pub fn is_sequence(terms: &Terms, sort: Sort) -> bool {
    matches!(terms.collection(sort), Some(Collection::Seq(_)))
}

/// The operation of the first argument's collection.
pub fn operate(terms: &mut Terms, operation: Operation, arguments: &[TermId]) -> Option<TermId> {
    let sort = terms.sort(arguments[0]);
    terms.collection(sort)?;
    let function = terms.function_meaning(Meaning::Operation(operation, sort))?;
    Some(terms.apply(function, arguments))
}

/// The arguments, if the term is this operation.
pub fn as_operation(terms: &Terms, operation: Operation, term: TermId) -> Option<&[TermId]> {
    match terms.as_application(term)? {
        (Meaning::Operation(own, _), arguments) if own == operation => Some(arguments),
        _ => None,
    }
}

/// `within[at]`, of an array or a sequence.
pub fn read(terms: &mut Terms, within: TermId, at: TermId) -> Option<TermId> {
    match terms.sort(within).is_basic() {
        true => operate(terms, Operation::At, &[within, at]),
        false => Some(terms.read(within, at)),
    }
}

/// Splits `within[at]`, of an array, a sequence or a map.
pub fn as_read(terms: &Terms, term: TermId) -> Option<[TermId; 2]> {
    let of_collection = || as_operation(terms, Operation::At, term)?.try_into().ok();
    terms.as_binary(Operator::Read, term).or_else(of_collection)
}

/// As [`Terms::as_element`], through collections too.
pub fn as_element(terms: &Terms, mut term: TermId) -> (TermId, Vec<TermId>) {
    let mut subscripts = Vec::new();
    while let Some([within, at]) = as_read(terms, term) {
        subscripts.insert(0, at);
        term = within;
    }
    (term, subscripts)
}

pub fn is_count(terms: &Terms, term: TermId) -> bool {
    as_operation(terms, Operation::Count, term).is_some()
}

/// How many things a collection holds.
pub fn count(terms: &mut Terms, collection: TermId) -> Option<TermId> {
    let counted = operate(terms, Operation::Keys, &[collection]).unwrap_or(collection);
    operate(terms, Operation::Count, &[counted])
}

/// That the subscript lies within the sequence. Any subscript does in an array.
pub fn is_within(terms: &mut Terms, within: TermId, at: TermId) -> Option<TermId> {
    let count = operate(terms, Operation::Count, &[within])?;
    let limits = [terms.at_most(Terms::ZERO, at), terms.less(at, count)];
    Some(terms.all(limits))
}

/// The element that the assignment `target := value` changes, and its new value: `s[i]` and `x` for
/// `s := s[i := x]`. For `s := s + [x]` it is `s[|s|]`.
pub fn changed_element(terms: &mut Terms, target: TermId, value: TermId) -> Option<[TermId; 2]> {
    let [at, new] = match as_operation(terms, Operation::Update, value) {
        Some(&[old, at, new]) if old == target => [at, new],
        _ => {
            let &[old, added] = as_operation(terms, Operation::Plus, value)? else { return None };
            let new = as_operation(terms, Operation::Prepend, added).filter(|_| old == target)?[0];
            [count(terms, target)?, new]
        }
    };
    Some([read(terms, target, at)?, new])
}

/// The parts of a sequence before a position and from it on.
pub fn slices(terms: &mut Terms, sequence: TermId, at: TermId) -> Vec<TermId> {
    let parts = [Operation::Take, Operation::Drop].map(|it| operate(terms, it, &[sequence, at]));
    parts.into_iter().flatten().collect()
}
