//! What ties a program to the stored proofs of the library of collections.

use hoarstone_format::{Certificate, FunctionId, Sort, VariableId};

/// The library with sorts of the program in place of its type parameters.
///
/// Each list says what stands in the program for the library's entry of that index. It has all that
/// the linked functions and laws need, with their proofs.
#[derive(Clone, Debug)]
pub struct Instance {
    pub proofs: &'static Certificate,
    pub datatypes: Vec<Option<Sort>>,
    pub functions: Vec<Option<FunctionId>>,
    /// Only the parameters of the functions.
    pub variables: Vec<Option<VariableId>>,
}

/// The sort with the image of each datatype, which is given by its position, in that one's place.
pub fn renamed_sort(sort: Sort, image: &mut impl FnMut(usize) -> Sort) -> Sort {
    match sort.as_array() {
        Some((subscript, value)) => {
            let subscript = renamed_sort(subscript, image);
            hoarstone_terms::array_sort(&[subscript], renamed_sort(value, image))
        }
        None => sort.as_datatype().map_or(sort, image),
    }
}
