//! The types of variables, as facts.
//!
//! The core language has one sort for all objects. That `var s: Shape` holds `null` or a shape that
//! exists is a fact like any other, which preconditions give and contracts and loops preserve.

use super::typing::Fact;
use super::{Event, Lowering};
use crate::objects::Builder;
use crate::program::{self as typed, ClassId, RoutineKind, Type};
use hoarstone_format::{Quantifier, Term, TermId, VariableId};
use hoarstone_program::{Condition, RoutineId, Source, Span};
use hoarstone_terms::{Terms, subscripts};

/// Conditions that the translation adds because they hold in every run.
pub(super) fn model(
    facts: impl IntoIterator<Item = TermId>,
    span: Span,
) -> impl Iterator<Item = Condition> {
    facts.into_iter().map(move |term| Condition { term, span, source: Source::Model })
}

impl Builder for Lowering<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    /// Under `old` this is the variable for the value on entry.
    fn state(&mut self, variable: VariableId) -> TermId {
        self.log(Event::Read(variable));
        let on_entry = self.body.under_old && variable != VariableId::THIS;
        self.terms.var(if on_entry { self.entry(variable) } else { variable })
    }
}

impl Lowering<'_> {
    fn has_class(&mut self, object: TermId, class: ClassId) -> Option<TermId> {
        let instances = self.instances[class.0 as usize].clone();
        self.encoding.has_class_in(self, object, (class, &instances))
    }

    pub(super) fn is_instance(&mut self, object: TermId, class: ClassId) -> TermId {
        let instances = self.instances[class.0 as usize].clone();
        self.encoding.is_instance(self, object, (class, &instances))
    }

    pub(super) fn is_null_or_instance(&mut self, object: TermId, class: ClassId) -> TermId {
        let is_null = self.terms.equal(object, Terms::NULL);
        self.has_class(object, class).map_or(Terms::TRUE, |has| self.terms.or(is_null, has))
    }

    /// The facts that make a call on `this` run this implementation, and no override.
    pub(super) fn is_bound_to(&mut self, id: RoutineId) -> Vec<TermId> {
        let routine: &typed::Routine = self.typed.routine(id);
        let runs_for_all = self.called_from_below.contains(&id)
            || matches!(routine.kind, RoutineKind::Abstract(_));
        let mut facts =
            Vec::from_iter(routine.class.and_then(|class| self.has_class(Terms::THIS, class)));
        for &class in routine.overridden_in.iter().filter(|_| !runs_for_all) {
            facts.extend(self.has_class(Terms::THIS, class).map(|has| self.terms.not(has)));
        }
        facts
    }

    pub(super) fn is_fresh(&mut self, object: TermId) -> TermId {
        let Some(creation) = self.encoding.creation else { return Terms::FALSE };
        let on_entry = self.entry(creation.count);
        self.encoding.is_made_since(self, object, |_| on_entry)
    }

    /// States something of each element of an array, or of a simple value itself.
    pub(super) fn for_all_elements(
        &mut self,
        array: TermId,
        fact: impl FnOnce(&mut Self, TermId) -> TermId,
    ) -> TermId {
        let (sorts, _) = subscripts(self.terms.sort(array));
        let bound = (0..sorts.len() as u32).rev().zip(&sorts);
        let indices: Vec<_> =
            bound.map(|(index, &sort)| self.terms.intern(Term::Bound(index, sort))).collect();
        let element = self.terms.read_all(array, &indices);
        let body = fact(self, element);
        self.quantify(Quantifier::Forall, &sorts, vec![vec![element]], body)
    }

    pub(super) fn has_typing(&self, ty: &Type) -> bool {
        self.says_something(Fact::Typing, ty.value)
    }

    /// The fact about all objects within a value, which may be an array.
    pub(super) fn of_all(&mut self, fact: Fact, value: TermId, ty: &Type) -> TermId {
        self.for_all_elements(value, |it, element| {
            it.of_objects(fact, element, ty.value).unwrap_or(Terms::TRUE)
        })
    }

    fn of_variable(&mut self, fact: Fact, variable: VariableId, ty: &Type) -> Option<TermId> {
        let variable = self.says_something(fact, ty.value).then(|| self.terms.var(variable))?;
        Some(self.of_all(fact, variable, ty)).filter(|&it| it != Terms::TRUE)
    }

    /// A variable holds only `null` and allocated objects of its type.
    pub(super) fn typing(&mut self, variable: VariableId, ty: &Type) -> Option<TermId> {
        self.of_variable(Fact::Typing, variable, ty)
    }

    /// What `:|` demands of its value. In a hint, as for a lemma's parameter, that is only the class.
    pub(super) fn chosen_typing(&mut self, variable: VariableId, ty: &Type) -> Option<TermId> {
        self.of_variable(if self.body.in_hint { Fact::Class } else { Fact::Typing }, variable, ty)
    }

    pub(super) fn lacks_this(&mut self, variable: VariableId, ty: &Type) -> Option<TermId> {
        self.of_variable(Fact::IsNotThis, variable, ty).filter(|_| !ty.is_array())
    }

    /// The typing of those among the variables that the source declares.
    pub(super) fn declared_typing(&mut self, variables: &[VariableId]) -> Vec<TermId> {
        variables
            .iter()
            .filter_map(|&variable| self.typing(variable, &self.declaration(variable)?.ty))
            .collect()
    }

    /// The typing that a precondition gives. Hints must not change a claim, so the simple globals,
    /// which they may mention and which cost no quantifier, are there whether mentioned or not.
    pub(super) fn entry_typing(&mut self, footprint: &[VariableId]) -> Vec<TermId> {
        let others = self.typed_globals.iter().filter(|global| !footprint.contains(global));
        self.declared_typing(&footprint.iter().chain(others).copied().collect::<Vec<_>>())
    }

    /// The simple globals that have a typing, by name; none if they would swamp every claim.
    pub(super) fn find_typed_globals(&mut self) {
        const MOST_GLOBALS: usize = 32;
        let is_simple = |it: &crate::Variable| {
            it.owner.is_none() && it.ty.sort() == hoarstone_format::Sort::OBJECT
        };
        let declared = (1..).map(VariableId).zip(&self.typed.variables);
        let mut globals: Vec<_> =
            declared.filter(|(_, it)| is_simple(it) && self.has_typing(&it.ty)).collect();
        globals.sort_by_key(|(_, global)| &*global.name.text);
        if globals.len() <= MOST_GLOBALS {
            self.typed_globals = globals.into_iter().map(|(variable, _)| variable).collect();
        }
    }

    /// The part of the typing that is about classes alone.
    pub(super) fn class_typing(&mut self, variable: VariableId, ty: &Type) -> Option<TermId> {
        self.of_variable(Fact::Class, variable, ty)
    }

    /// [`Self::class_typing`] of a variable whose value a hint supplies.
    pub(super) fn class_condition(
        &mut self,
        variable: VariableId,
        local: &crate::Local,
    ) -> Option<Condition> {
        let term = self.class_typing(variable, &local.ty)?;
        let class = self.object_types(local.ty.value).into_iter().max()?;
        Some(Condition { term, span: local.name.span, source: Source::Class(variable, class) })
    }
}
