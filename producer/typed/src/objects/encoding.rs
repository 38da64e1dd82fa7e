//! The variables that encode objects, and the formulas over them.
//!
//! The field `class_of` holds the position of an object's class. Since the classes are in preorder,
//! `e is C` is `e != null` and a range of `e.class_of`. An interface may have several.
//!
//! The array `store` lists all objects in the order of their creation, `count` says how many have
//! been made, and the field `birth` inverts `store`. So `x := new` is `count := count + 1;
//! x := store[count]`, and an object other than `null` exists when its `birth` is at most `count`.

use hoarstone_format::{Operator::*, Quantifier, Sort, Term, TermId, VariableId};
use hoarstone_program::ClassId;
use hoarstone_terms::Terms;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Default)]
pub(crate) struct Encoding {
    /// `class_of`, in a program with classes.
    pub class_field: Option<VariableId>,
    /// In a program with `new`.
    pub creation: Option<Creation>,
}

#[derive(Clone, Copy)]
pub(crate) struct Creation {
    pub count: VariableId,
    pub store: VariableId,
    pub birth: VariableId,
}

/// Where a formula is built: it has a table of terms, and knows which state is meant.
pub(crate) trait Builder {
    fn terms(&mut self) -> &mut Terms;

    /// The value of a global or a whole field in that state.
    fn state(&mut self, variable: VariableId) -> TermId;

    fn field(&mut self, object: TermId, field: VariableId) -> TermId {
        let field = self.state(field);
        self.terms().read(field, object)
    }
}

/// A bare table speaks of the present state.
impl Builder for Terms {
    fn terms(&mut self) -> &mut Terms {
        self
    }

    fn state(&mut self, variable: VariableId) -> TermId {
        self.var(variable)
    }
}

impl Encoding {
    /// The list that a core program keeps.
    pub fn variables(self) -> Vec<VariableId> {
        let creation = self.creation.into_iter().flat_map(|it| [it.count, it.store, it.birth]);
        self.class_field.into_iter().chain(creation).collect()
    }

    pub fn from_variables(variables: &[VariableId]) -> Encoding {
        let (class_field, creation) = match *variables {
            [ref first @ .., count, store, birth] => {
                (first, Some(Creation { count, store, birth }))
            }
            ref first => (first, None),
        };
        Encoding { class_field: class_field.first().copied(), creation }
    }

    /// Whether the program has neither classes nor `new`.
    pub fn is_empty(self) -> bool {
        self.class_field.is_none() && self.creation.is_none()
    }

    /// The object's class is among these, which are the instances of `class`. None if that says nothing.
    pub fn has_class_in(
        self,
        builder: &mut impl Builder,
        object: TermId,
        (class, instances): (ClassId, &[RangeInclusive<ClassId>]),
    ) -> Option<TermId> {
        let field = self.class_field.filter(|_| class != ClassId::OBJECT)?;
        let (class, terms) = (builder.field(object, field), builder.terms());
        let is_within = |classes: &RangeInclusive<ClassId>| {
            let (first, last) = (terms.int(classes.start().0), terms.int(classes.end().0));
            if first == last {
                return terms.equal(class, first);
            }
            let (from, to) = (terms.at_most(first, class), terms.at_most(class, last));
            terms.and(from, to)
        };
        let cases = Vec::from_iter(instances.iter().map(is_within));
        Some(terms.any(cases))
    }

    pub fn is_instance(
        self,
        builder: &mut impl Builder,
        object: TermId,
        class: (ClassId, &[RangeInclusive<ClassId>]),
    ) -> TermId {
        let exists = builder.terms().not_equal(object, Terms::NULL);
        let has_class = self.has_class_in(builder, object, class);
        has_class.map_or(exists, |has_class| builder.terms().and(exists, has_class))
    }

    /// None in a program without `new`, where that says nothing.
    pub fn is_null_or_allocated(
        self,
        builder: &mut impl Builder,
        object: TermId,
    ) -> Option<TermId> {
        let Creation { count, birth, .. } = self.creation?;
        let (birth, count) = (builder.field(object, birth), builder.state(count));
        Some(builder.terms().at_most(birth, count))
    }

    pub fn is_allocated(self, builder: &mut impl Builder, object: TermId) -> TermId {
        let exists = builder.terms().not_equal(object, Terms::NULL);
        let is_born = self.is_null_or_allocated(builder, object);
        is_born.map_or(exists, |is_born| builder.terms().and(exists, is_born))
    }

    /// The object was made after an earlier moment. `then` gives the variable that holds what
    /// another held at that moment.
    pub fn is_made_since(
        self,
        builder: &mut impl Builder,
        object: TermId,
        then: impl FnOnce(VariableId) -> VariableId,
    ) -> TermId {
        let Some(Creation { count, birth, .. }) = self.creation else { return Terms::FALSE };
        let (birth, now) = (builder.field(object, birth), builder.state(count));
        let terms = builder.terms();
        let earlier = terms.var(then(count));
        let (is_later, is_born) = (terms.less(earlier, birth), terms.at_most(birth, now));
        terms.and(is_later, is_born)
    }

    /// `birth` inverts `store` on the positive integers, and `null` is not among those objects.
    pub fn creation_facts(self, terms: &mut Terms) -> Vec<TermId> {
        let Some(Creation { count, store, birth }) = self.creation else { return Vec::new() };
        let [count, store, birth] = [count, store, birth].map(|variable| terms.var(variable));
        let birth_of_null = terms.read(birth, Terms::NULL);
        let mut facts =
            vec![terms.at_most(Terms::ZERO, count), terms.equal(birth_of_null, Terms::ZERO)];
        for (sort, there, back) in [(Sort::INT, store, birth), (Sort::OBJECT, birth, store)] {
            let start = terms.intern(Term::Bound(0, sort));
            let image = terms.read(there, start);
            let positive = terms.less(Terms::ZERO, if sort == Sort::INT { start } else { image });
            let round_trip = terms.read(back, image);
            let returns = terms.equal(round_trip, start);
            let body = terms.implies(positive, returns);
            let fact = terms.intern(Term::Quantified(Quantifier::Forall, sort, body));
            terms.set_triggers(fact, vec![vec![image]]);
            facts.push(fact);
        }
        facts
    }

    /// Whether this is one of the two quantified [`Encoding::creation_facts`]. No other formula
    /// reads `store` under a quantifier, since the source cannot name it.
    pub fn is_inversion(self, terms: &Terms, formula: TermId) -> bool {
        let arrays = || {
            let Term::Quantified(Quantifier::Forall, _, body) = terms[formula] else { return None };
            let [round_trip, _] = terms.as_binary(Equal, terms.as_binary(Implies, body)?[1])?;
            let [back, image] = terms.as_binary(Read, round_trip)?;
            Some([terms.as_variable(back)?, terms.as_variable(terms.as_binary(Read, image)?[0])?])
        };
        self.creation.zip(arrays()).is_some_and(|(Creation { store, birth, .. }, arrays)| {
            arrays == [store, birth] || arrays == [birth, store]
        })
    }
}
