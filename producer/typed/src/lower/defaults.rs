//! The first value of each type.

use super::Lowering;
use hoarstone_format::{Constructor, Quantifier, Sort, Term, TermId};
use hoarstone_program::Span;
use hoarstone_terms::{Operation, Terms};

impl Lowering<'_> {
    /// What a result, a new field or a new element starts as: `0`, `false`, `null`, an empty collection,
    /// or the first constructor that can be given such parts. Of a type parameter, it is some value.
    pub(super) fn default_value(&mut self, sort: Sort) -> TermId {
        self.default_avoiding(sort, &mut Vec::new()).expect("every datatype has a finite value")
    }

    fn default_avoiding(&mut self, sort: Sort, open: &mut Vec<Sort>) -> Option<TermId> {
        if let Some((subscript, value)) = sort.as_array() {
            let value = self.default_value(value);
            let constant =
                self.terms.intern(Term::Quantified(Quantifier::Lambda, subscript, value));
            return Some(self.lifted(constant, Span::default()));
        }
        let own = match (sort, self.terms.datatype(sort)) {
            (Sort::INT, _) => return Some(Terms::ZERO),
            (Sort::BOOL, _) => return Some(Terms::FALSE),
            (_, None) => return Some(Terms::NULL),
            (_, Some(own)) if own.collection.is_some() => {
                return Some(self.operate(Operation::Empty, sort, &[]));
            }
            _ if open.contains(&sort) => return None,
            (_, Some(own)) => own.constructors.clone(),
        };
        if own.is_empty() {
            let any = self.terms.intern(Term::Quantified(Quantifier::Choice, sort, Terms::TRUE));
            return Some(self.lifted(any, Span::default()));
        }
        let key =
            (sort, Vec::from_iter(open.iter().copied().filter(|&it| self.can_hold(sort, it))));
        if let Some(&known) = self.values.defaults.get(&key) {
            return known;
        }
        open.push(sort);
        let value = own.iter().find_map(|Constructor { function, selectors }| {
            let parts =
                selectors.iter().map(|&it| self.default_avoiding(self.terms[it].result, open));
            let parts: Vec<_> = parts.collect::<Option<_>>()?;
            Some(self.terms.apply(*function, &parts))
        });
        open.pop();
        self.values.defaults.insert(key, value);
        value
    }
}
