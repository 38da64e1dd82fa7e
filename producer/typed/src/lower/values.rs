//! Datatypes and collections.
//!
//! A datatype becomes one of the core language, and `l is Cons` the function `is_Cons(l)`. An operation
//! of a collection is only declared here; the library defines it once the program is complete.

use super::Lowering;
use super::auxiliary::Label;
use crate::program::{Basic, Expr, Form};
use crate::types::as_one_word;
use crate::{Shape, ValueId};
use hoarstone_format::{Constructor, FunctionId, Quantifier, Sort, Term, TermId};
use hoarstone_program::{Condition, Measure, Source, Span};
use hoarstone_terms::{Collection, Datatype, Meaning, Operation, Terms};
use rustc_hash::FxHashMap;

/// The functions that were made on demand.
#[derive(Default)]
pub(super) struct Values {
    by_meaning: FxHashMap<Meaning, FunctionId>,
    interval: Option<FunctionId>,
    /// For a datatype, and those of its parts that it must avoid.
    defaults: FxHashMap<(Sort, Vec<Sort>), Option<TermId>>,
}

impl Lowering<'_> {
    pub(super) fn declare_datatypes(&mut self) {
        let (typed, types) = (self.typed, &self.typed.types);
        for &id in types.sorts.iter().map(|instances| &instances[0]) {
            let collection = match *types.shape(id) {
                Shape::Seq(element) => Some(Collection::Seq(element.sort())),
                Shape::Set(element) => Some(Collection::Set(element.sort())),
                Shape::Multiset(element) => Some(Collection::Multiset(element.sort())),
                Shape::Map(key, value) => Some(Collection::Map(key.sort(), value.sort())),
                Shape::Datatype(..) | Shape::Parameter(_) => None,
            };
            let title = typed.title_with(Basic::Value(id), true);
            let view = types.quotients.iter().find(|it| it.0.sort == id.sort).map(|it| it.1);
            let (name, constructors, size) = (as_one_word(&title), Vec::new(), None);
            self.terms.add_datatype(Datatype { name, title, constructors, size, view, collection });
            if collection.is_none() {
                self.declare_constructors(id);
            }
        }
    }

    fn declare_constructors(&mut self, id: ValueId) {
        let (typed, sort) = (self.typed, id.sort);
        let arguments = typed.types.shape(id).arguments().into_iter();
        let suffix: String =
            arguments.map(|it| as_one_word(&format!("_{}", typed.title_with(it, true)))).collect();
        let label = |name: &crate::Name| Label {
            name: format!("{}{suffix}", name.text),
            ..Label::new(&*name.text, name.span)
        };
        let value = self.argument("value", 0, sort);
        for (index, own) in typed.types.constructors(id).iter().enumerate() {
            let parts = own.parts.iter().enumerate();
            let parameters =
                parts.clone().map(|(at, part)| self.argument("part", at, part.1.sort())).collect();
            let function =
                self.primitive(label(&own.name), parameters, sort, Meaning::Constructor(index));
            let selectors = parts.map(|(at, (name, ty))| {
                self.primitive(label(name), vec![value], ty.sort(), Meaning::Selector(function, at))
            });
            let selectors = selectors.collect();
            self.terms.datatype_mut(sort).constructors.push(Constructor { function, selectors });
        }
        let label = self.size_label(sort);
        self.terms.datatype_mut(sort).size =
            Some(self.primitive(label, vec![value], Sort::INT, Meaning::Size));
    }

    fn size_label(&self, sort: Sort) -> Label {
        Label {
            name: format!("size_{}", self.datatype(sort).name),
            ..Label::new("size", Span::default())
        }
    }

    /// A function of a datatype, whose body is its own application.
    fn primitive(
        &mut self,
        label: Label,
        parameters: Vec<hoarstone_format::VariableId>,
        result: Sort,
        meaning: Meaning,
    ) -> FunctionId {
        let function = self.declare_function(label, parameters, result, meaning);
        self.terms.definition_mut(function).body = self.own_application(function);
        function
    }

    pub(super) fn datatype(&self, sort: Sort) -> &Datatype {
        self.terms.datatype(sort).expect("the sort is that of a value")
    }

    pub(super) fn construct(&mut self, sort: Sort, index: usize, parts: &[TermId]) -> TermId {
        self.terms.apply(self.datatype(sort).constructors[index].function, parts)
    }

    /// The part at a position of a value that the constructor at `index` has built.
    pub(super) fn select(&mut self, value: TermId, index: usize, position: usize) -> TermId {
        let selector =
            self.datatype(self.terms.sort(value)).constructors[index].selectors[position];
        self.terms.apply(selector, &[value])
    }

    pub(super) fn checked_select(
        &mut self,
        value: TermId,
        index: usize,
        position: usize,
        span: Span,
    ) -> TermId {
        let constructors = &self.datatype(self.terms.sort(value)).constructors;
        if constructors.len() > 1 {
            let source = Source::BuiltBy(constructors[index].function);
            self.require(source, span, |lowering| lowering.is_built_by(value, index));
        }
        self.select(value, index, position)
    }

    pub(super) fn is_built_by(&mut self, value: TermId, index: usize) -> TermId {
        let sort = self.terms.sort(value);
        let Constructor { function, selectors } = self.datatype(sort).constructors[index].clone();
        let meaning = Meaning::Test(function);
        let test = self.values.by_meaning.get(&meaning).copied().unwrap_or_else(|| {
            let own = &self.functions[function.index()];
            let name = format!("is_{}", self.terms[function].name);
            let label = Label { name, title: format!("is {}", own.title), span: own.span };
            let parameter = self.argument("value", 0, sort);
            let test = self.declare_function(label, vec![parameter], Sort::BOOL, meaning);
            let parameter = self.terms.var(parameter);
            let parts =
                Vec::from_iter(selectors.iter().map(|&it| self.terms.apply(it, &[parameter])));
            let rebuilt = self.terms.apply(function, &parts);
            self.terms.definition_mut(test).body = self.terms.equal(parameter, rebuilt);
            self.values.by_meaning.insert(meaning, test);
            test
        });
        self.terms.apply(test, &[value])
    }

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

    /// What a value counts for in a measure. A sequence that is a part of its own elements counts
    /// as the tree that it is, so that it can be compared with them.
    pub(super) fn magnitude(&mut self, value: TermId) -> TermId {
        let sort = self.terms.sort(value);
        let Some(own) = self.terms.datatype(sort) else { return value };
        let size = match (own.collection, own.size) {
            (_, Some(size)) => size,
            (Some(Collection::Seq(element)), None) if self.can_hold(element, sort) => {
                let size = self.declare_function(
                    self.size_label(sort),
                    Vec::new(),
                    Sort::INT,
                    Meaning::Size,
                );
                *self.terms.datatype_mut(sort).size.insert(size)
            }
            _ => return self.count(value),
        };
        self.terms.apply(size, &[value])
    }

    /// Whether a value of one sort can have a part of another, at any depth.
    fn can_hold(&self, whole: Sort, part: Sort) -> bool {
        let (mut pending, mut seen) = (vec![whole], Vec::new());
        while let Some(sort) = pending.pop() {
            let Some(own) = self.terms.datatype(sort).filter(|_| !seen.contains(&sort)) else {
                continue;
            };
            seen.push(sort);
            let selectors = own.constructors.iter().flat_map(|it| &it.selectors);
            pending.extend(selectors.map(|&selector| self.terms[selector].result));
            if let Some(Collection::Seq(element)) = own.collection {
                pending.push(element);
            }
        }
        seen.contains(&part)
    }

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
