//! The program's functions in SMT-LIB.
//!
//! A function is normally a `define-fun`, which a solver expands at once. A recursive function is
//! only declared, and its definition becomes an axiom that is instantiated at each application,
//! because Z3 proves more with that than with `define-fun-rec`:
//!
//! ```text
//! (declare-fun fact.f0 (Int) Int)
//! (define-fun fact.f0.definition () Bool
//!   (forall ((n.1 Int)) (! (= (fact.f0 n.1) ...) :pattern ((fact.f0 n.1)))))
//! ```
//!
//! A function that a trigger names is treated in the same way, since a pattern cannot match what
//! has been expanded.
//!
//! An operation of a collection, a `lambda` and a choice are only declared, since lemmas say all that
//! is known of them. The library's own definitions are left out.

use crate::laws::{self, Law};
use crate::{datatypes, symbols, terms::Writer};
use hoarstone_format::{FunctionId, Sort, Term, TermId};
use hoarstone_program::Program;
use hoarstone_terms::{Meaning, Terms};
use std::{collections::BTreeSet, fmt::Write};

pub struct Functions {
    /// Those that are not expanded.
    pub declared: BTreeSet<FunctionId>,
    pub laws: Vec<Law>,
    /// Those that expand to a term with a quantifier in it.
    quantified: BTreeSet<FunctionId>,
}

impl Functions {
    /// Declares or defines all the sorts, functions and laws of a table.
    pub fn introduce(program: &Program, terms: &Terms, text: &mut String) -> Functions {
        let all = (0..terms.definitions().len() as u32).map(FunctionId);
        let triggers = (0..terms.term_count()).filter_map(|id| terms.triggers(TermId(id)));
        let mut declared = applied(terms, triggers.flatten().flatten().copied());
        declared.extend(all.clone().filter(|&function| terms[function].recursive));
        declared.extend(all.clone().filter(|&function| !terms[function].can_unfold()));
        let built_in = BTreeSet::from_iter(datatypes::declare(terms, text));
        for &function in declared.difference(&built_in) {
            if terms[function].meaning == Meaning::Internal {
                continue;
            }
            let parameters = terms[function].parameters.iter();
            let sorts: Vec<_> =
                parameters.map(|&it| symbols::sort(terms, terms[it].sort)).collect();
            let name = symbols::function(terms, function);
            let result = symbols::sort(terms, terms[function].result);
            _ = writeln!(text, "(declare-fun {name} ({}) {result})", sorts.join(" "));
        }
        let laws = laws::laws(program, terms);
        for sort in laws.iter().filter_map(|law| law.equates) {
            let (name, equal) = (symbols::sort(terms, sort), symbols::equal(terms, sort));
            _ = writeln!(text, "(declare-fun {equal} ({name} {name}) Bool)");
        }
        for size in all.clone().filter(|&function| terms[function].meaning == Meaning::Size) {
            let (name, formula) = (symbols::axiom(terms, size), datatypes::size_axiom(terms, size));
            _ = writeln!(text, "(define-fun {name} () Bool {formula})");
        }
        let mut functions = Functions { declared, laws, quantified: BTreeSet::new() };
        // The table has the source's functions, and then one for each component of a measure.
        let measures = all.skip(program.functions.len());
        for function in program.function_groups.iter().flatten().copied().chain(measures) {
            if terms[function].can_unfold() {
                functions.define(terms, function, text);
            }
        }
        functions.laws.iter().for_each(|law| law.define(terms, &functions, text));
        functions
    }

    fn define(&mut self, terms: &Terms, function: FunctionId, text: &mut String) {
        let definition = &terms[function];
        let names: Vec<_> =
            definition.parameters.iter().map(|&it| symbols::variable(terms, it)).collect();
        let sorts = definition.parameters.iter().map(|&it| symbols::sort(terms, terms[it].sort));
        let parameters: Vec<_> =
            names.iter().zip(sorts).map(|(name, sort)| format!("({name} {sort})")).collect();
        let (name, parameters) = (symbols::function(terms, function), parameters.join(" "));
        let body = match definition.meaning {
            Meaning::Test(constructor) => datatypes::test(terms, constructor, &names[0]),
            _ => Writer::new(terms, self).term(definition.body),
        };
        if self.declared.contains(&function) {
            let call = format!("({name} {})", names.join(" "));
            let formula = match names.is_empty() {
                true => format!("(= {name} {body})"),
                false => format!("(forall ({parameters}) (! (= {call} {body}) :pattern ({call})))"),
            };
            _ = writeln!(
                text,
                "(define-fun {} () Bool {formula})",
                symbols::axiom(terms, function)
            );
        } else {
            let result = symbols::sort(terms, definition.result);
            _ = writeln!(text, "(define-fun {name} ({parameters}) {result} {body})");
            let mut has_quantifier = false;
            terms.walk([definition.body], |term| {
                has_quantifier |= self.brings_quantifier(&terms[term]);
                !has_quantifier
            });
            self.quantified.extend(has_quantifier.then_some(function));
        }
    }

    /// Whether an equation of this sort is written as a function, so that extensionality is tried.
    pub fn has_extensionality(&self, sort: Sort) -> bool {
        self.laws.iter().any(|law| law.equates == Some(sort))
    }

    /// Whether this node is a quantifier, or an application that expands to a term with one.
    pub fn brings_quantifier(&self, node: &Term) -> bool {
        match node {
            Term::Apply(function, _) => self.quantified.contains(function),
            _ => matches!(node, Term::Quantified(..)),
        }
    }

    /// The functions whose axioms these terms need, directly or through other definitions. The
    /// definitions of the `withheld` functions are neither given nor looked into.
    pub fn axioms_for(
        &self,
        terms: &Terms,
        roots: &[TermId],
        withheld: &[FunctionId],
    ) -> BTreeSet<FunctionId> {
        let (mut reached, mut bodies) = (BTreeSet::new(), roots.to_vec());
        while !bodies.is_empty() {
            let new = applied(terms, bodies)
                .into_iter()
                .filter(|it| !withheld.contains(it) && reached.insert(*it));
            bodies = new.filter(|&it| terms[it].can_unfold()).map(|it| terms[it].body).collect();
        }
        reached.retain(|&it| terms[it].can_unfold() || terms[it].meaning == Meaning::Size);
        &reached & &self.declared
    }
}

/// The functions that these terms apply directly.
pub fn applied(terms: &Terms, roots: impl IntoIterator<Item = TermId>) -> BTreeSet<FunctionId> {
    let mut functions = BTreeSet::new();
    terms.walk(roots, |term| {
        if let Term::Apply(function, _) = terms[term] {
            functions.insert(function);
        }
        true
    });
    functions
}
