//! Every symbol that a script introduces.
//!
//! Solvers have built-in names beyond those of the standard, and gain more with each release: Z3
//! has `div0`, for example. So no symbol here is a plain word. Each has one of these forms, which
//! also keep the symbols apart from each other:
//!
//! | form | what it names |
//! | --- | --- |
//! | `hoarstone.null` | what every script has |
//! | `x.7` | the variable `x`, with its number |
//! | `gcd.f2`, `gcd.f2.definition` | the function `gcd`, and the formula that defines it |
//! | `Tree.s1`, `seq_int.s0.equal` | a datatype or a collection, and the equality of a collection |
//! | `length_zero.law4` | a law of the collections |
//! | `?0` | a quantified variable |
//! | `$88`, `%88` | a term that is named by `define-fun`, or by `let` |

use hoarstone_format::{FunctionId, Sort, VariableId};
use hoarstone_terms::Terms;

pub const OBJECT: &str = "hoarstone.Object";
pub const NULL: &str = "hoarstone.null";
/// True only while an obligation is checked.
pub const CHECKING: &str = "hoarstone.checking";
/// Division and remainder that are defined for the divisor 0 too, as they are in programs.
pub const DIV: &str = "hoarstone.div";
pub const MOD: &str = "hoarstone.mod";

pub fn sort(terms: &Terms, of: Sort) -> String {
    match (of, of.as_array()) {
        (_, Some((subscript, element))) => {
            format!("(Array {} {})", sort(terms, subscript), sort(terms, element))
        }
        (Sort::INT, _) => "Int".into(),
        (Sort::BOOL, _) => "Bool".into(),
        _ => match of.as_datatype() {
            Some(position) => format!("{}.s{position}", ascii(&terms.datatypes()[position].name)),
            None => OBJECT.into(),
        },
    }
}

pub fn equal(terms: &Terms, collection: Sort) -> String {
    sort(terms, collection) + ".equal"
}

pub fn law(name: &str, number: usize) -> String {
    format!("{}.law{number}", ascii(name))
}

pub fn variable(terms: &Terms, variable: VariableId) -> String {
    format!("{}.{}", ascii(&terms[variable].name), variable.0)
}

pub fn function(terms: &Terms, function: FunctionId) -> String {
    format!("{}.f{}", ascii(&terms[function].name), function.0)
}

pub fn axiom(terms: &Terms, of: FunctionId) -> String {
    function(terms, of) + ".definition"
}

fn ascii(name: &str) -> String {
    name.replace(|it: char| !it.is_ascii_alphanumeric(), "_")
}
