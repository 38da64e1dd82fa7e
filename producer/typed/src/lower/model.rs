//! The types of variables, as facts.
//!
//! The core language has one sort for all objects. That `var s: Shape` holds `null` or a shape that
//! exists is a fact like any other, which preconditions give and contracts and loops preserve.

use super::{Event, Lowering};
use crate::objects::Builder;
use crate::program::{self as typed, Basic, ClassId, Type};
use hoarstone_format::{Quantifier, Term, TermId, VariableId};
use hoarstone_program::{Condition, Source, Span};
use hoarstone_terms::{Terms, subscripts};

/// The class of a type's values, unless that is `object`.
pub(super) fn proper_class(ty: &Type) -> Option<ClassId> {
    match ty.value {
        Basic::Class(class) if class != ClassId::OBJECT => Some(class),
        _ => None,
    }
}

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
        self.encoding.has_class_in(self, object, class..=self.typed.class(class).last)
    }

    pub(super) fn is_instance(&mut self, object: TermId, class: ClassId) -> TermId {
        self.encoding.is_instance(self, object, class..=self.typed.class(class).last)
    }

    pub(super) fn is_null_or_instance(&mut self, object: TermId, class: ClassId) -> TermId {
        let is_null = self.terms.equal(object, Terms::NULL);
        self.has_class(object, class).map_or(Terms::TRUE, |has| self.terms.or(is_null, has))
    }

    /// The facts that make a call on `this` run this implementation, and no override.
    pub(super) fn is_bound_to(&mut self, routine: &typed::Routine) -> Vec<TermId> {
        let mut facts =
            Vec::from_iter(routine.class.and_then(|class| self.has_class(Terms::THIS, class)));
        for &class in &routine.overridden_in {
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
        proper_class(ty).is_some()
            || (self.encoding.creation.is_some() && ty.value == Basic::OBJECT)
    }

    /// A variable holds only `null` and allocated objects of its type.
    pub(super) fn typing(&mut self, variable: VariableId, ty: &Type) -> Option<TermId> {
        let variable = self.has_typing(ty).then(|| self.terms.var(variable))?;
        Some(self.for_all_elements(variable, |lowering, element| {
            let allocated = lowering.encoding.is_null_or_allocated(lowering, element);
            let class = proper_class(ty).map(|class| lowering.is_null_or_instance(element, class));
            lowering.terms.all(allocated.into_iter().chain(class))
        }))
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
        let is_simple = |it: &crate::Variable| it.owner.is_none() && it.ty.sort().is_basic();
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
        let (class, variable) = (proper_class(ty)?, self.terms.var(variable));
        Some(self.for_all_elements(variable, |l, element| l.is_null_or_instance(element, class)))
    }

    /// [`Self::class_typing`] of a variable whose value a hint supplies.
    pub(super) fn class_condition(
        &mut self,
        variable: VariableId,
        local: &crate::Local,
    ) -> Option<Condition> {
        let (term, class) = (self.class_typing(variable, &local.ty)?, proper_class(&local.ty)?);
        Some(Condition { term, span: local.name.span, source: Source::Class(variable, class) })
    }
}
