//! Functions in SMT-LIB.
//!
//! A recursive function is declared, and its definition is an axiom with the application as its
//! pattern: Z3 proves more with that than with `define-fun-rec`. So is a function that a trigger
//! names. Any other is a `define-fun`.

use super::terms::{self, Writer};
use hoarstone_format::{FunctionId, Term, TermId};
use hoarstone_program::Program;
use hoarstone_terms::Terms;
use std::{collections::BTreeSet, fmt::Write};

pub type Functions = BTreeSet<FunctionId>;

/// Declares or defines all the functions of a table, and gives those that have axioms.
pub fn introduce(program: &Program, terms: &Terms, text: &mut String) -> Functions {
    let all = (0..terms.definitions().len() as u32).map(FunctionId);
    let triggers = (0..terms.term_count()).filter_map(|id| terms.triggers(TermId(id)));
    let mut declared = applied(terms, triggers.flatten().flatten().copied());
    declared.extend(all.clone().filter(|&function| terms[function].recursive));
    for &function in &declared {
        let sorts: Vec<_> =
            terms[function].parameters.iter().map(|&it| terms::sort(terms[it].sort)).collect();
        let (name, result) =
            (terms::function(terms, function), terms::sort(terms[function].result));
        _ = writeln!(text, "(declare-fun {name} ({}) {result})", sorts.join(" "));
    }
    // The components of measures come after the functions of the source.
    let measures = all.skip(program.functions.len());
    for function in program.function_groups.iter().flatten().copied().chain(measures) {
        let definition = &terms[function];
        let names: Vec<_> =
            definition.parameters.iter().map(|&it| terms::variable(terms, it)).collect();
        let sorts = definition.parameters.iter().map(|&it| terms::sort(terms[it].sort));
        let parameters: Vec<_> =
            names.iter().zip(sorts).map(|(name, sort)| format!("({name} {sort})")).collect();
        let (name, parameters) = (terms::function(terms, function), parameters.join(" "));
        let (body, call) = (
            Writer::new(terms, &declared).term(definition.body),
            format!("({name} {})", names.join(" ")),
        );
        let axiom = axiom(terms, function);
        _ = match (declared.contains(&function), names.is_empty()) {
            (false, _) => writeln!(
                text,
                "(define-fun {name} ({parameters}) {} {body})",
                terms::sort(definition.result)
            ),
            (true, true) => writeln!(text, "(define-fun {axiom} () Bool (= {name} {body}))"),
            (true, false) => writeln!(
                text,
                "(define-fun {axiom} () Bool (forall ({parameters}) (! (= {call} {body}) :pattern ({call}))))"
            ),
        };
    }
    declared
}

/// The name of the formula that defines a declared function.
pub fn axiom(terms: &Terms, function: FunctionId) -> String {
    terms::function(terms, function) + ".definition"
}

/// The functions that these terms apply, directly or through definitions other than the sealed.
pub fn reached(terms: &Terms, roots: &[TermId], sealed: &[FunctionId]) -> Functions {
    let (mut reached, mut bodies) = (Functions::new(), roots.to_vec());
    while !bodies.is_empty() {
        let new = applied(terms, bodies)
            .into_iter()
            .filter(|it| !sealed.contains(it) && reached.insert(*it));
        bodies = new.map(|function| terms[function].body).collect();
    }
    reached
}

fn applied(terms: &Terms, roots: impl IntoIterator<Item = TermId>) -> Functions {
    let mut functions = Functions::new();
    terms.walk(roots, |term| {
        if let Term::Apply(function, _) = terms[term] {
            functions.insert(function);
        }
        true
    });
    functions
}
