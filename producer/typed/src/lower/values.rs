//! Datatypes. Each becomes one of the core language, and `l is Cons` the function `is_Cons(l)`.

use super::Lowering;
use super::auxiliary::Label;
use crate::program::Basic;
use crate::types::as_one_word;
use crate::{Shape, ValueId};
use hoarstone_format::{Constructor, FunctionId, Sort, TermId};
use hoarstone_program::{Source, Span};
use hoarstone_terms::{Collection, Datatype, Meaning};
use rustc_hash::FxHashMap;

/// The functions that were made on demand.
#[derive(Default)]
pub(super) struct Values {
    pub by_meaning: FxHashMap<Meaning, FunctionId>,
    pub interval: Option<FunctionId>,
    /// For a datatype, and those of its parts that it must avoid.
    pub defaults: FxHashMap<(Sort, Vec<Sort>), Option<TermId>>,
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
    pub(super) fn can_hold(&self, whole: Sort, part: Sort) -> bool {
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
}
