//! The operations of the collections, and their checks in code.
//!
//! An operation is only declared here; the library defines it once the program is complete.

use super::Lowering;
use super::auxiliary::Label;
use crate::program::{Expr, Form};
use hoarstone_format::{FunctionId, Quantifier, Sort, Term, TermId};
use hoarstone_program::{Condition, Measure, Source, Span};
use hoarstone_terms::{Collection, Datatype, Meaning, Operation, Terms};

impl Lowering<'_> {
    /// An operation of the collection of this sort, with no check.
    pub(super) fn operate(
        &mut self,
        operation: Operation,
        sort: Sort,
        arguments: &[TermId],
    ) -> TermId {
        let meaning = Meaning::Operation(operation, sort);
        let function = self.values.by_meaning.get(&meaning).copied().unwrap_or_else(|| {
            let label = Label::new(format!("{operation:?}").to_lowercase(), Span::default());
            let function =
                self.declare_function(label, Vec::new(), self.result_of(operation, sort), meaning);
            self.values.by_meaning.insert(meaning, function);
            function
        });
        self.terms.apply(function, arguments)
    }

    fn result_of(&self, operation: Operation, sort: Sort) -> Sort {
        match (operation, self.terms.collection(sort)) {
            (Operation::Contains | Operation::Within, _) => Sort::BOOL,
            (Operation::At, Some(Collection::Seq(element) | Collection::Map(_, element))) => {
                element
            }
            (Operation::Count | Operation::At, _) => Sort::INT,
            (Operation::Keys, Some(Collection::Map(key, _))) => {
                let is_keys = |it: &Datatype| it.collection == Some(Collection::Set(key));
                let keys = self.terms.datatypes().iter().position(is_keys);
                Sort::datatype(keys.expect("a map brings the set of its keys"))
            }
            _ => sort,
        }
    }

    /// An operation as a source writes it: in code, it fails outside the range or the keys.
    pub(super) fn operation(
        &mut self,
        operation: Operation,
        sort: Sort,
        written: &[Expr],
    ) -> TermId {
        if operation == Operation::Filter && self.body.guards.is_some() {
            return self.checked_filter(sort, written);
        }
        let arguments = self.terms_of(written);
        if let Some(source) = self.hazard(operation, sort) {
            let [collection, index] = [arguments[0], arguments[1]];
            self.require(source, written[1].span, |it| {
                it.is_in_domain(operation, collection, index)
            });
        }
        self.operate(operation, sort, &arguments)
    }

    /// A filter in code fails if its condition fails for some member. Code has no quantifier, so the
    /// check is that the members for which it would fail make up the empty set.
    fn checked_filter(&mut self, sort: Sort, written: &[Expr]) -> TermId {
        let (set, Form::Quantified(test)) = (self.term(&written[0]), &written[1].form) else {
            unreachable!("the condition of a filter is a lambda");
        };
        let member = test.variables[0].sort();
        self.body.bound.push(member);
        let (body, checks) = self.checks_of(|lowering| lowering.term(&test.body));
        self.body.bound.pop();
        let filtered = |lowering: &mut Self, body| {
            let test = lowering.terms.intern(Term::Quantified(Quantifier::Lambda, member, body));
            let test = lowering.lifted(test, written[1].span);
            lowering.operate(Operation::Filter, sort, &[set, test])
        };
        for Condition { term, span, source } in checks {
            self.require(source, span, |lowering| {
                let fails = lowering.terms.not(term);
                let (failing, none) = (filtered(lowering, fails), lowering.default_value(sort));
                lowering.terms.equal(failing, none)
            });
        }
        filtered(self, body)
    }

    /// How an operation can fail, if it can.
    pub(super) fn hazard(&self, operation: Operation, sort: Sort) -> Option<Source> {
        use Operation::*;
        match (operation, self.terms.collection(sort)?) {
            (At | Update | Take | Drop, Collection::Seq(_)) => Some(Source::InRange),
            (At, Collection::Map(..)) => Some(Source::HasKey),
            _ => None,
        }
    }

    /// Whether an operation with a [hazard](Self::hazard) succeeds.
    pub(super) fn is_in_domain(
        &mut self,
        operation: Operation,
        collection: TermId,
        index: TermId,
    ) -> TermId {
        if let Some(Collection::Map(..)) = self.terms.collection(self.terms.sort(collection)) {
            return self.contains(collection, index);
        }
        let (from, count) = (self.terms.at_most(Terms::ZERO, index), self.count(collection));
        let to = match operation {
            Operation::Take | Operation::Drop => self.terms.at_most(index, count),
            _ => self.terms.less(index, count),
        };
        self.terms.and(from, to)
    }

    /// `element in collection`.
    pub(super) fn contains(&mut self, collection: TermId, element: TermId) -> TermId {
        let sort = self.terms.sort(collection);
        match self.terms.collection(sort) {
            Some(Collection::Map(..)) => {
                let keys = self.operate(Operation::Keys, sort, &[collection]);
                self.contains(keys, element)
            }
            Some(Collection::Multiset(_)) => {
                let occurrences = self.operate(Operation::At, sort, &[collection, element]);
                self.terms.less(Terms::ZERO, occurrences)
            }
            _ => self.operate(Operation::Contains, sort, &[collection, element]),
        }
    }

    /// `|collection|`.
    pub(super) fn count(&mut self, collection: TermId) -> TermId {
        let sort = self.terms.sort(collection);
        if let Some(Collection::Map(..)) = self.terms.collection(sort) {
            let keys = self.operate(Operation::Keys, sort, &[collection]);
            return self.count(keys);
        }
        self.operate(Operation::Count, sort, &[collection])
    }

    /// The set of the integers from `low` up to, and without, `high`.
    pub(super) fn interval(&mut self, sort: Sort, bounds: &[TermId], span: Span) -> TermId {
        let function = self.values.interval.unwrap_or_else(|| self.define_interval(sort, span));
        self.values.interval = Some(function);
        self.terms.apply(function, bounds)
    }

    fn define_interval(&mut self, sort: Sort, span: Span) -> FunctionId {
        let parameters = ["low", "high"].map(|name| self.argument(name, 0, Sort::INT));
        let function = self.declare_function(
            Label::new("interval", span),
            parameters.into(),
            sort,
            Meaning::Defined,
        );
        let [low, high] = parameters.map(|it| self.terms.var(it));
        let (last, width) = (self.terms.offset(high, -1), self.terms.subtract(high, low));
        let (is_inhabited, shorter) =
            (self.terms.less(low, high), self.terms.apply(function, &[low, last]));
        let longer = self.operate(Operation::Insert, sort, &[shorter, last]);
        let empty = self.operate(Operation::Empty, sort, &[]);
        self.terms.definition_mut(function).body =
            self.terms.conditional(is_inhabited, longer, empty);
        self.functions[function.index()].decreases = Some(Measure { terms: vec![width], span });

        let (own, member) =
            (self.own_application(function), self.terms.intern(Term::Bound(0, Sort::INT)));
        let (from, to) = (self.terms.at_most(low, member), self.terms.less(member, high));
        let (is_member, is_between) = (self.contains(own, member), self.terms.and(from, to));
        let members = self.terms.equal(is_member, is_between);
        let members =
            self.quantify(Quantifier::Forall, &[Sort::INT], vec![vec![is_member]], members);
        let (count, due) =
            (self.count(own), self.terms.conditional(is_inhabited, width, Terms::ZERO));
        let ensures = [members, self.terms.equal(count, due)].map(|term| Condition {
            term,
            span,
            source: Source::Model,
        });
        self.add_function_contract(function, Vec::new(), ensures.into());
        function
    }
}
