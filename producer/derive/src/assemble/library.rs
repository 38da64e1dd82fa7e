//! Copying stored proofs from the library of collections, with the program's sorts put in.

use super::tables::Tables;
use crate::plan::Plan;
use crate::renaming::{StepRenaming, renamed_step};
use hoarstone_format::*;
use hoarstone_program::{Instance, renamed_sort};
use hoarstone_terms::with_operands;
use rustc_hash::FxHashMap;

const LINKED: &str = "all that a proof needs is linked with it";

pub struct Library<'a>(Vec<Copied<'a>>);

/// Where the entries of one instance have gone.
struct Copied<'a> {
    instance: &'a Instance,
    variables: FxHashMap<VariableId, VariableId>,
    terms: FxHashMap<TermId, TermId>,
    logic: FxHashMap<LogicId, LogicId>,
}

impl<'a> Library<'a> {
    pub fn new(plan: &Plan<'a>) -> Library<'a> {
        let nothing_copied = |instance| {
            let (variables, terms, logic) = Default::default();
            Copied { instance, variables, terms, logic }
        };
        Library(plan.program.library.iter().map(nothing_copied).collect())
    }

    pub fn step(&mut self, tables: &mut Tables, instance: usize, step: LogicId) -> LogicId {
        Copier { tables, copied: &mut self.0[instance] }.logic(step)
    }

    /// Adds all the definitions that are still missing, and the proofs that the library's terminate.
    pub fn add_terminations(&mut self, tables: &mut Tables) {
        let mut stored = FxHashMap::default();
        for (position, Copied { instance, .. }) in self.0.iter().enumerate() {
            for (function, linked) in instance.proofs.functions.iter().zip(&instance.functions) {
                if let (Some(termination), Some(linked)) = (&function.termination, linked) {
                    stored.entry(linked.index()).or_insert((position, termination));
                }
            }
        }
        for next in 0.. {
            tables.add_definitions();
            let Some(&function) = tables.functions.mentioned.get(next) else { return };
            let Some(&(position, termination)) = stored.get(&function) else { continue };
            let linked = |it: &FunctionId| self.0[position].instance.functions[it.index()];
            let measure: Option<Vec<_>> = termination.measure.iter().map(linked).collect();
            let proof = self.step(tables, position, termination.proof);
            tables.set_termination(FunctionId::at(function), &measure.expect(LINKED), proof);
        }
    }
}

struct Copier<'c, 'a, 't> {
    tables: &'c mut Tables<'t>,
    copied: &'c mut Copied<'a>,
}

impl Copier<'_, '_, '_> {
    /// The sort in the plan.
    fn sort(&self, sort: Sort) -> Sort {
        renamed_sort(sort, &mut |index| self.copied.instance.datatypes[index].expect(LINKED))
    }

    fn variable(&mut self, variable: VariableId) -> VariableId {
        let instance = self.copied.instance;
        if let Some(linked) = instance.variables[variable.index()] {
            return self.tables.shared_variable(linked);
        }
        let stored = &instance.proofs.variables[variable.index()];
        let sort = self.sort(stored.sort);
        let declare = || self.tables.declare(Variable { sort, ..stored.clone() });
        *self.copied.variables.entry(variable).or_insert_with(declare)
    }
}

impl StepRenaming for Copier<'_, '_, '_> {
    fn term(&mut self, term: TermId) -> TermId {
        if let Some(&new) = self.copied.terms.get(&term) {
            return new;
        }
        let instance = self.copied.instance;
        let mut node = with_operands(&instance.proofs.terms[term.index()], |it| self.term(it));
        match &mut node {
            Term::Variable(variable) => *variable = self.variable(*variable),
            Term::Number(number) => *number = self.number(*number),
            Term::Apply(function, _) => {
                *function = instance.functions[function.index()].expect(LINKED)
            }
            Term::Bound(_, sort) | Term::Quantified(_, sort, _) => *sort = self.sort(*sort),
            _ => {}
        }
        let new = self.tables.intern(node);
        self.copied.terms.insert(term, new);
        new
    }

    fn number(&mut self, number: NumberId) -> NumberId {
        let digits = &self.copied.instance.proofs.numbers[number.index()];
        self.tables.number(&digits.parse().expect("the checker has accepted the library"))
    }

    fn logic(&mut self, id: LogicId) -> LogicId {
        if let Some(&new) = self.copied.logic.get(&id) {
            return new;
        }
        let proofs = self.copied.instance.proofs;
        let step = renamed_step(&proofs.logic[id.index()], self);
        let new = self.tables.logic_step(step);
        self.copied.logic.insert(id, new);
        new
    }
}
