//! Choosing the laws that a program's proofs can use.
//!
//! A law is of use if each function of one of its triggers can occur in a goal. It may then bring
//! further operations into goals, and so make further laws of use.

use crate::definitions::{InstanceId, Linker};
use crate::names::Family;
use crate::stored::{Law, Stored};
use hoarstone_format::*;
use hoarstone_program::{Basis, Condition, Lemma, Source};
use hoarstone_terms::Meaning;
use rustc_hash::FxHashSet;

struct Chooser<'a> {
    linker: Linker<'a>,
    /// The functions of the program that can occur in a goal.
    occurring: FxHashSet<FunctionId>,
}

/// Defines the program's collections and operations, and adds their laws.
pub fn add_laws(linker: Linker) {
    let (Stored { table, proofs }, terms) = (linker.stored, &linker.program.terms);
    let collections: Vec<_> = terms.datatypes().iter().filter_map(|it| it.collection).collect();
    let operations = terms.definitions().iter().filter_map(|definition| match definition.meaning {
        Meaning::Operation(operation, sort) => Some((terms.collection(sort)?, operation)),
        _ => None,
    });
    let operations: Vec<_> = operations.collect();
    let occurring = (0..terms.definitions().len()).map(FunctionId::at).collect();
    let mut chooser = Chooser { linker, occurring };
    for (family, element, value) in collections.into_iter().map(Family::of) {
        let instance = chooser.linker.instance(element, value);
        chooser.admit_family(instance, family);
    }
    for (collection, operation) in operations {
        let (family, element, value) = Family::of(collection);
        let instance = chooser.linker.instance(element, value);
        chooser.linker.function(instance, chooser.linker.operation(family, operation));
    }
    let mut waiting = Vec::new();
    for law in &table.laws {
        let stated = applied(proofs, &[law.formula]);
        let is_of_maps = stated.iter().any(|&it| chooser.linker.owner(it).has_values());
        let instances = 0..chooser.linker.program.library.len();
        let fitting = instances.filter(|&it| chooser.linker.has_values(it) == is_of_maps);
        waiting.extend(fitting.map(|instance| (instance, law)));
    }
    loop {
        let due: Vec<_> = waiting.extract_if(.., |it| chooser.is_of_use(it.0, it.1)).collect();
        if due.is_empty() {
            return chooser.linker.finish_functions();
        }
        due.into_iter().for_each(|(instance, law)| chooser.add(instance, law));
    }
}

impl Chooser<'_> {
    fn admit_family(&mut self, instance: InstanceId, family: Family) {
        for &operation in family.basic_operations() {
            self.admit(instance, self.linker.operation(family, operation));
        }
    }

    /// Notes that a function of the library can occur in a goal, and so can values of its sort.
    fn admit(&mut self, instance: InstanceId, function: FunctionId) {
        let is_new = self.occurring.insert(self.linker.function(instance, function));
        let result = self.linker.stored.proofs.functions[function.index()].result;
        if let Some(family) = self.linker.family_of(result).filter(|_| is_new) {
            self.admit_family(instance, family);
        }
    }

    fn is_of_use(&mut self, instance: InstanceId, law: &Law) -> bool {
        let proofs = &self.linker.stored.proofs;
        let mut can_occur = |terms: &[TermId]| {
            let mut linked =
                applied(proofs, terms).into_iter().map(|it| self.linker.linked(instance, it));
            linked.all(|it| it.is_some_and(|it| self.occurring.contains(&it)))
        };
        match &law.triggers[..] {
            [] => can_occur(&[law.formula]),
            triggers => triggers.iter().any(|trigger| can_occur(trigger)),
        }
    }

    fn add(&mut self, instance: InstanceId, law: &Law) {
        for function in applied(&self.linker.stored.proofs, &[law.formula]) {
            self.admit(instance, function);
        }
        let linker = &mut self.linker;
        linker.provide(instance, &law.needs);
        let formula = linker.term(instance, law.formula);
        let mut linked =
            |trigger: &Vec<_>| trigger.iter().map(|&it| linker.term(instance, it)).collect();
        let triggers: Vec<Vec<_>> = law.triggers.iter().map(&mut linked).collect();
        let terms = &mut linker.program.terms;
        let within = |&formula: &TermId| match terms[formula] {
            Term::Quantified(Quantifier::Forall, _, body) => Some(body),
            _ => None,
        };
        let quantifiers =
            std::iter::successors(Some(formula), within).filter(|it| within(it).is_some());
        if let Some(innermost) = quantifiers.last().filter(|_| !triggers.is_empty()) {
            terms.set_triggers(innermost, triggers);
        }
        linker.program.lemmas.push(Lemma {
            name: law.name.clone(),
            span: linker.span,
            parameters: Vec::new(),
            requires: Vec::new(),
            ensures: vec![Condition { term: formula, span: linker.span, source: Source::Model }],
            decreases: None,
            body: Vec::new(),
            trigger: Some(Vec::new()),
            basis: Basis::Law { instance, proof: law.proof },
        });
    }
}

/// The functions that these terms of the library apply.
fn applied(proofs: &Certificate, terms: &[TermId]) -> Vec<FunctionId> {
    let (mut functions, mut pending) = (Vec::new(), terms.to_vec());
    while let Some(term) = pending.pop() {
        let node = &proofs.terms[term.index()];
        pending.extend(node.operands());
        if let Term::Apply(function, _) = *node {
            functions.push(function);
        }
    }
    functions
}
