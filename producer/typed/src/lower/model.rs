//! The formulas that model classes and creation.

use super::Lowering;
use crate::program::{self as typed, Basic, ClassId, Type};
use hoarstone_format::{Quantifier, Sort, Term, TermId, VariableId};
use hoarstone_program::{Condition, Creation, Source, Span};
use hoarstone_terms::{Terms, subscripts};

/// The class of a type's values, unless that is `object`.
pub(super) fn proper_class(ty: &Type) -> Option<ClassId> {
    match ty.value {
        Basic::Class(class) if class != ClassId::OBJECT => Some(class),
        _ => None,
    }
}

pub(super) fn model(
    facts: impl IntoIterator<Item = TermId>,
    span: Span,
) -> impl Iterator<Item = Condition> {
    facts.into_iter().map(move |term| Condition { term, span, source: Source::Model })
}

impl Lowering<'_> {
    /// The object's tag is that of the class or of a subclass. `object` takes in every tag.
    fn has_tag_of(&mut self, object: TermId, class: ClassId) -> Option<TermId> {
        let tag = self.tag.filter(|_| class != ClassId::OBJECT)?;
        let tag = self.field(object, tag);
        let (first, last) =
            (self.terms.int(class.0), self.terms.int(self.typed.class(class).last.0));
        if first == last {
            return Some(self.terms.equal(tag, first));
        }
        let (from, to) = (self.terms.at_most(first, tag), self.terms.at_most(tag, last));
        Some(self.terms.and(from, to))
    }

    pub(super) fn is_instance(&mut self, object: TermId, class: ClassId) -> TermId {
        let exists = self.terms.not_equal(object, Terms::NULL);
        self.has_tag_of(object, class).map_or(exists, |tag| self.terms.and(exists, tag))
    }

    pub(super) fn is_null_or_instance(&mut self, object: TermId, class: ClassId) -> TermId {
        let is_null = self.terms.equal(object, Terms::NULL);
        self.has_tag_of(object, class).map_or(Terms::TRUE, |tag| self.terms.or(is_null, tag))
    }

    /// What says that a call on `this` runs this implementation.
    pub(super) fn is_bound_to(&mut self, routine: &typed::Routine) -> Vec<TermId> {
        let mut facts =
            Vec::from_iter(routine.class.and_then(|class| self.has_tag_of(Terms::THIS, class)));
        for &class in &routine.overridden_in {
            facts.extend(self.has_tag_of(Terms::THIS, class).map(|tag| self.terms.not(tag)));
        }
        facts
    }

    pub(super) fn is_null_or_allocated(&mut self, object: TermId) -> Option<TermId> {
        let Creation { count, birth, .. } = self.creation?;
        let (birth, count) = (self.field(object, birth), self.state(count));
        Some(self.terms.at_most(birth, count))
    }

    pub(super) fn is_allocated(&mut self, object: TermId) -> TermId {
        let exists = self.terms.not_equal(object, Terms::NULL);
        self.is_null_or_allocated(object).map_or(exists, |born| self.terms.and(exists, born))
    }

    pub(super) fn is_fresh(&mut self, object: TermId) -> TermId {
        let Some(creation) = self.creation else { return Terms::FALSE };
        self.is_made_since(object, self.entry(creation.count))
    }

    /// The object was made after the counter had the value that `earlier` holds.
    pub(super) fn is_made_since(&mut self, object: TermId, earlier: VariableId) -> TermId {
        let Some(Creation { count, birth, .. }) = self.creation else { return Terms::FALSE };
        let (birth, count, earlier) =
            (self.field(object, birth), self.state(count), self.terms.var(earlier));
        let (later, born) = (self.terms.less(earlier, birth), self.terms.at_most(birth, count));
        self.terms.and(later, born)
    }

    /// `birth` inverts `store` on the positive integers, and `null` is not among those objects.
    pub(super) fn creation_facts(&mut self) -> Vec<TermId> {
        let Some(Creation { count, store, birth }) = self.creation else { return Vec::new() };
        let [count, store, birth] = [count, store, birth].map(|variable| self.terms.var(variable));
        let birth_of_null = self.terms.read(birth, Terms::NULL);
        let mut facts = vec![
            self.terms.at_most(Terms::ZERO, count),
            self.terms.equal(birth_of_null, Terms::ZERO),
        ];
        for (sort, there, back) in [(Sort::INT, store, birth), (Sort::OBJECT, birth, store)] {
            let start = self.terms.intern(Term::Bound(0, sort));
            let image = self.terms.read(there, start);
            let positive =
                self.terms.less(Terms::ZERO, if sort == Sort::INT { start } else { image });
            let round_trip = self.terms.read(back, image);
            let returns = self.terms.equal(round_trip, start);
            let body = self.terms.implies(positive, returns);
            facts.push(self.quantify(Quantifier::Forall, &[sort], vec![vec![image]], body));
        }
        facts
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
        proper_class(ty).is_some() || (self.creation.is_some() && ty.value == Basic::OBJECT)
    }

    /// A variable holds only `null` and allocated objects of its type.
    pub(super) fn typing(&mut self, variable: VariableId, ty: &Type) -> Option<TermId> {
        let variable = self.has_typing(ty).then(|| self.terms.var(variable))?;
        Some(self.for_all_elements(variable, |lowering, element| {
            let allocated = lowering.is_null_or_allocated(element);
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
}
