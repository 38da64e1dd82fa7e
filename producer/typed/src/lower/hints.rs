//! The types of the arrays and fields that only hints mention.
//!
//! Hints must not change a claim, so its precondition says nothing of such a field. Still
//! `assert x.next = null or x.next is Cell` is true in every run. It becomes
//! `typing(next) ==> x.next = null or x.next is Cell`, where the typing is that on entry. Nothing
//! that runs depends on the field, so the weaker assertion serves the claim as well.

use super::Lowering;
use super::statements::each_action;
use hoarstone_format::{TermId, VariableId};
use hoarstone_program::{Action, Condition, Role, Source, Statement};
use hoarstone_terms::Terms;

impl Lowering<'_> {
    /// Lets the hints of a body assume the typing of what is not in its footprint.
    pub(super) fn type_hints(&mut self, statements: &mut [Statement], footprint: &[VariableId]) {
        if self.encoding.is_empty() {
            return;
        }
        each_action(statements, |action| match action {
            Action::Loop(repeated) => self.type_conditions(&mut repeated.invariants, footprint),
            Action::Assert(conditions) => self.type_conditions(conditions, footprint),
            Action::Use { arguments, assuming, .. } => {
                *assuming = self.missing_typing(arguments, footprint)
            }
            _ => {}
        });
    }

    fn type_conditions(&mut self, conditions: &mut [Condition], footprint: &[VariableId]) {
        for condition in conditions
            .iter_mut()
            .filter(|it| matches!(it.source, Source::Written | Source::Applicable(_)))
        {
            let typing = self.missing_typing(&[condition.term], footprint);
            if typing != Terms::TRUE {
                condition.term = self.terms.implies(typing, condition.term);
            }
        }
    }

    /// The typing on entry of those variables of the terms whose typing the precondition lacks.
    fn missing_typing(&mut self, terms: &[TermId], footprint: &[VariableId]) -> TermId {
        let mut variables = self.terms.free_variables(terms.iter().copied());
        // What is not in the footprint does not change, so its old value is its value.
        for variable in &mut variables {
            if let Role::Entry(of) = self.variables.origins[variable.index()].role {
                *variable = of;
            }
        }
        variables.retain(|&it| self.declaration(it).is_some());
        variables.retain(|it| !footprint.contains(it) && !self.typed_globals.contains(it));
        let typing = self.declared_typing(&variables);
        let typing = self.terms.all(typing);
        let mut model = self.terms.free_variables([typing]);
        model.retain(|it| !variables.contains(it));
        let entries = Vec::from_iter(model.iter().map(|&it| self.entry(it)));
        let entries = self.terms.vars(&entries);
        self.terms.substitute_all(typing, &model, &entries)
    }
}
