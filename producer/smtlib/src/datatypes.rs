//! Datatypes, collections and type parameters as sorts of SMT-LIB.
//!
//! A datatype of the source is one of SMT-LIB. A collection or a type parameter is a sort of which
//! the solver knows nothing, until the [laws](crate::laws) say something of its operations.

use crate::symbols;
use hoarstone_format::{Constructor, FunctionId, Sort};
use hoarstone_terms::Terms;
use std::fmt::Write;

/// Those that a solver is told of. A sort with none is only declared.
pub fn constructors(terms: &Terms, sort: Sort) -> &[Constructor] {
    let datatype = terms.datatype(sort).filter(|it| it.collection.is_none() && it.view.is_none());
    datatype.map_or(&[], |it| &it.constructors)
}

/// Declares all the sorts of a table, and returns the constructors and selectors that come with them.
pub fn declare(terms: &Terms, text: &mut String) -> Vec<FunctionId> {
    let (mut heads, mut bodies, mut functions) = (Vec::new(), Vec::new(), Vec::new());
    for sort in (0..terms.datatypes().len()).map(Sort::datatype) {
        let (name, mut body) = (symbols::sort(terms, sort), Vec::new());
        for Constructor { function, selectors } in constructors(terms, sort) {
            let selector = |&it: &FunctionId| {
                format!(
                    " ({} {})",
                    symbols::function(terms, it),
                    symbols::sort(terms, terms[it].result)
                )
            };
            let parts: String = selectors.iter().map(selector).collect();
            body.push(format!("({}{parts})", symbols::function(terms, *function)));
            functions.extend(selectors.iter().chain([function]));
        }
        if body.is_empty() {
            _ = writeln!(text, "(declare-sort {name} 0)");
        } else {
            heads.push(format!("({name} 0)"));
            bodies.push(format!("({})", body.join(" ")));
        }
    }
    if !heads.is_empty() {
        _ = writeln!(text, "(declare-datatypes ({}) ({}))", heads.join(" "), bodies.join(" "));
    }
    functions
}

/// That this constructor has built the value.
pub fn test(terms: &Terms, constructor: FunctionId, value: &str) -> String {
    format!("((_ is {}) {value})", symbols::function(terms, constructor))
}

/// That a size is not negative, and is greater than those of the value's parts.
pub fn size_axiom(terms: &Terms, size: FunctionId) -> String {
    let sort = terms[terms[size].parameters[0]].sort;
    let own = format!("({} ?0)", symbols::function(terms, size));
    let for_all = |formula: &str, pattern: &str| {
        format!("(forall ((?0 {})) (! {formula} :pattern ({pattern})))", symbols::sort(terms, sort))
    };
    let mut axioms = vec![for_all(&format!("(<= 0 {own})"), &own)];
    for Constructor { function, selectors } in constructors(terms, sort) {
        for &selector in selectors {
            let Some(size) = terms.datatype(terms[selector].result).and_then(|it| it.size) else {
                continue;
            };
            let part = format!("({} ?0)", symbols::function(terms, selector));
            let smaller = format!("(< ({} {part}) {own})", symbols::function(terms, size));
            let formula = format!("(=> {} {smaller})", test(terms, *function, "?0"));
            axioms.push(for_all(&formula, &format!("{own} {part}")));
        }
    }
    if axioms.len() == 1 { axioms.remove(0) } else { format!("(and {})", axioms.join(" ")) }
}
