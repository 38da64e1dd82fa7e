//! Reads `is`, `allocated` and `fresh` back from the formulas that encode them.

use super::{Moment, ObjectTest, Objects};
use hoarstone_format::{Operator::*, Term, TermId, VariableId};
use hoarstone_program::ClassId;
use hoarstone_terms::Terms;
use std::ops::RangeInclusive;

impl Objects<'_> {
    /// The test that a formula encodes, if it speaks of this moment.
    pub fn recognise(self, terms: &Terms, formula: TermId, moment: Moment) -> Option<ObjectTest> {
        let [first, second] = terms.as_binary(And, formula)?;
        let reader = Reader { objects: self, terms, moment };
        let test = match reader.born(second) {
            Some(object) if reader.is_born_since_entry(first, object) => {
                return Some(ObjectTest::Fresh(object));
            }
            Some(object) => ObjectTest::Allocated(object),
            None => reader.class_test(second)?,
        };
        let Term::Not(equation) = terms[first] else { return None };
        (terms.as_binary(Equal, equation)? == [test.object(), Terms::NULL]).then_some(test)
    }

    /// Whether a term reads the present classes or the allocation of objects other than through the
    /// tests that `accept` lets pass. Handing all classes to a function does not count, since the
    /// source leaves that argument unwritten.
    pub fn is_exposed_in(
        self,
        terms: &Terms,
        term: TermId,
        accept: impl Fn(ObjectTest) -> bool,
    ) -> bool {
        let reader = Reader { objects: self, terms, moment: Moment::Now };
        let is_allocation = |variable| {
            self.is_encoding(variable) && !self.is_class_field(self.program.present(variable))
        };
        let (mut is_exposed, mut roots) = (false, vec![term]);
        while !roots.is_empty() && !is_exposed && !self.encoding.is_empty() {
            terms.walk(std::mem::take(&mut roots), |term| {
                let test = self.recognise(terms, term, Moment::Now).filter(|&test| accept(test));
                roots.extend(test.map(ObjectTest::object));
                is_exposed |= terms.as_variable(term).is_some_and(is_allocation)
                    || self.class_field().and_then(|field| reader.owner(term, field)).is_some();
                test.is_none()
            });
        }
        is_exposed
    }

    /// Whether a formula depends on the present classes of objects, and not on those on entry.
    pub fn is_about_classes(self, terms: &Terms, formula: TermId) -> bool {
        let Some(field) = self.class_field() else { return false };
        let variables = terms.free_variables([formula]);
        variables.contains(&field)
            && self.program.entry(field).is_none_or(|entry| !variables.contains(&entry))
    }
}

struct Reader<'a> {
    objects: Objects<'a>,
    terms: &'a Terms,
    moment: Moment,
}

impl Reader<'_> {
    fn is(&self, term: TermId, variable: VariableId, moment: Moment) -> bool {
        self.terms.as_variable(term) == Some(self.objects.at(variable, moment))
    }

    /// The `e` of `e.field`.
    fn owner(&self, term: TermId, field: VariableId) -> Option<TermId> {
        let [array, owner] = self.terms.as_binary(Read, term)?;
        self.is(array, field, self.moment).then_some(owner)
    }

    /// The `e` of `e.birth <= count`.
    fn born(&self, formula: TermId) -> Option<TermId> {
        let creation = self.objects.encoding.creation?;
        let [birth, count] = self.terms.as_binary(AtMost, formula)?;
        self.owner(birth, creation.birth).filter(|_| self.is(count, creation.count, self.moment))
    }

    /// Whether the formula is `old(count) < object.birth`.
    fn is_born_since_entry(&self, formula: TermId, object: TermId) -> bool {
        let sides = self.objects.encoding.creation.zip(self.terms.as_binary(Less, formula));
        sides.is_some_and(|(creation, [count, birth])| {
            self.is(count, creation.count, Moment::Entry)
                && self.owner(birth, creation.birth) == Some(object)
        })
    }

    /// A test for the instances of a class: one range of `e.class_of`, or several with `or` between.
    fn class_test(&self, mut formula: TermId) -> Option<ObjectTest> {
        let mut cases = Vec::new();
        while let Some([earlier, last]) = self.terms.as_binary(Or, formula) {
            cases.push(self.class_range(last)?);
            formula = earlier;
        }
        cases.push(self.class_range(formula)?);
        let (object, classes) = (cases[0].0, &self.objects.program.classes);
        let ranges = Vec::from_iter(cases.iter().rev().map(|it| it.1.clone()));
        let fits = |&class: &usize| class > 0 && classes[class].instances == ranges;
        // A class that is not abstract comes first among its own instances.
        let class =
            [ranges[0].start().0 as usize].into_iter().chain(1..classes.len()).find(fits)?;
        cases
            .iter()
            .all(|it| it.0 == object)
            .then_some(ObjectTest::Is(object, ClassId(class as u32)))
    }

    /// `e.class_of = c`, or `c <= e.class_of and e.class_of <= d`.
    fn class_range(&self, formula: TermId) -> Option<(TermId, RangeInclusive<ClassId>)> {
        let Reader { objects, terms, .. } = *self;
        let ([read, first], [same, last]) = match terms[formula] {
            Term::Binary(Equal, sides) => (sides, sides),
            Term::Binary(And, [from, to]) => {
                let [first, read] = terms.as_binary(AtMost, from)?;
                ([read, first], terms.as_binary(AtMost, to)?)
            }
            _ => return None,
        };
        let object = self.owner(read, objects.class_field()?).filter(|_| read == same)?;
        let class_at = |term| objects.class_with_value(terms.as_number(term)?);
        Some((object, class_at(first)?..=class_at(last)?))
    }
}
