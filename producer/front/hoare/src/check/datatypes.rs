//! The declarations of datatypes, and their instances.

use super::{Callable, Checker, declared_twice, error};
use crate::tree;
use crate::tree::Name;
use hoarstone_typed::*;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Datatypes<'s> {
    pub written: FxHashMap<&'s str, &'s tree::Datatype<'s>>,
    /// The instance of each at its own type parameters.
    pub general: FxHashMap<&'s str, ValueId>,
    /// Under each name, the datatypes with such a constructor, and its position.
    pub constructors: FxHashMap<&'s str, Vec<(&'s str, usize)>>,
    /// The instances whose parts are being read, each with the size of its type.
    open: Vec<(&'s str, usize)>,
    /// Those that have been found to have no end of instances.
    endless: FxHashSet<&'s str>,
}

/// The ways in which a value can lie within another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Within {
    /// As a part, or in a sequence.
    InOrder,
    /// In a set, a multiset or a map.
    Unordered,
}

impl<'s> Checker<'s> {
    pub(super) fn declare_datatypes(&mut self, declarations: &[&'s tree::Declaration<'s>]) {
        let mut names = FxHashMap::default();
        let mut datatypes = Vec::new();
        for declaration in declarations {
            let name = match &declaration.item {
                tree::Item::Class(class) => class.name,
                tree::Item::Datatype(datatype) => datatype.name,
                tree::Item::Opaque(name) => *name,
                _ => continue,
            };
            match (names.insert(name.text, name.span), &declaration.item) {
                (Some(first), _) => self.report(declared_twice(name, first)),
                (None, tree::Item::Datatype(datatype)) => datatypes.push(datatype),
                (None, tree::Item::Opaque(_)) => self.declare_opaque(name),
                _ => {}
            }
        }
        self.datatypes.written.extend(datatypes.iter().map(|&it| (it.name.text, it)));
        for datatype in &datatypes {
            self.declare_datatype(datatype);
        }
        for datatype in datatypes {
            self.check_values_exist(datatype.name);
        }
    }

    fn declare_opaque(&mut self, name: Name<'s>) {
        if !self.is_library {
            let error = error("misplaced", "a type needs a definition", name.span);
            self.report(
                error.help("declare a `datatype`, or a type parameter as in `function f<T>`"),
            );
        }
        let ty = self.value_type(Shape::Parameter(name.text.into()), name.span);
        self.opaque_types.insert(name.text, ty);
    }

    fn declare_datatype(&mut self, datatype: &'s tree::Datatype<'s>) {
        let name = datatype.name;
        self.check_distinct(datatype.constructors.iter().map(|constructor| constructor.0));
        for (position, (constructor, parts)) in datatype.constructors.iter().enumerate() {
            self.check_distinct(parts.iter().map(|part| part.name));
            let known = self.datatypes.constructors.entry(constructor.text).or_default();
            if known.last().is_none_or(|last| last.0 != name.text) {
                known.push((name.text, position));
            }
        }
        let parameters = self.type_parameters(&datatype.type_parameters);
        let Basic::Value(general) =
            self.value_type(Shape::Datatype(name.text.into(), parameters), name.span)
        else {
            return;
        };
        self.datatypes.general.insert(name.text, general);
        let mut selectors = FxHashMap::default();
        for (part, ty) in self.constructors_of(general).into_iter().flat_map(|it| it.parts) {
            let (first, other) = *selectors.entry(part.text.clone()).or_insert((part.span, ty));
            if other != ty && ![other, ty].contains(&Basic::Unknown) {
                let note = "constructors may share a selector only if it has one type";
                self.report(declared_twice((&part).into(), first).note(note));
            }
        }
    }

    pub(super) fn constructors_of(&self, ty: ValueId) -> Vec<Constructor> {
        self.program.types.constructors(ty).to_vec()
    }

    /// Whether an instance of this size continues a chain of ever larger ones, which is reported.
    pub(super) fn is_endless_datatype(&mut self, name: &str, size: usize) -> bool {
        let name = self.datatypes.written[name].name;
        let open = self.datatypes.open.iter().filter(|open| open.0 == name.text);
        if super::generics::keeps_growing(open.map(|open| open.1), size)
            && self.datatypes.endless.insert(name.text)
        {
            self.report(super::generics::endless(name));
        }
        self.datatypes.endless.contains(name.text)
    }

    /// Gives a new instance its constructors.
    pub(super) fn define_datatype(&mut self, id: ValueId, name: &str, arguments: &[Basic]) {
        let written = self.datatypes.written[name];
        self.datatypes.open.push((written.name.text, self.size_of(Basic::Value(id))));
        let constructors = self.with_type_arguments(&written.type_parameters, arguments, |it| {
            let constructors = written.constructors.iter().map(|(name, parts)| Constructor {
                name: (*name).into(),
                parts: parts
                    .iter()
                    .map(|part| (part.name.into(), it.part_type(&part.ty)))
                    .collect(),
            });
            constructors.collect()
        });
        self.datatypes.open.pop();
        self.program.types.define(id, constructors);
    }

    fn part_type(&mut self, ty: &tree::Type<'s>) -> Basic {
        if ty.subscripts.is_empty() {
            return self.basic(&ty.value);
        }
        let error = error("type", "a datatype cannot hold a total array", ty.span);
        self.reject(error.help("write a `seq` or a `map`")).1.value
    }

    /// The types of the values that can lie within one of this type.
    fn contents(&self, ty: ValueId) -> Vec<(ValueId, Within)> {
        let types = &self.program.types;
        let (mut pending, mut found) = (vec![(ty, Within::InOrder)], Vec::new());
        let mut seen = FxHashSet::default();
        while let Some((outer, within)) = pending.pop() {
            let (inner, within) = match types.shape(outer) {
                Shape::Datatype(..) => (self.part_types(outer).collect(), within),
                Shape::Seq(element) => (vec![*element], within),
                shape => (shape.arguments(), Within::Unordered),
            };
            for inner in inner {
                if let Basic::Value(inner) = inner
                    && seen.insert((inner, within))
                {
                    pending.push((inner, within));
                    found.push((inner, within));
                }
            }
        }
        found
    }

    fn part_types(&self, ty: ValueId) -> impl Iterator<Item = Basic> {
        self.program.types.constructors(ty).iter().flat_map(|it| &it.parts).map(|part| part.1)
    }

    /// Whether two instances of one datatype hold arrays of different types.
    pub(super) fn varies_in_arrays(&self, one: ValueId, other: ValueId) -> bool {
        let (mut pending, mut seen) = (vec![(one, other)], FxHashSet::default());
        while let Some((one, other)) = pending.pop() {
            let written = match self.program.types.shape(one) {
                Shape::Datatype(name, _) => self.datatypes.written[&**name],
                _ => continue,
            };
            let parts = written.constructors.iter().flat_map(|constructor| &constructor.1);
            for (part, types) in parts.zip(self.part_types(one).zip(self.part_types(other))) {
                if self.differ_in_arrays(&part.ty.value, types, &mut |pair| {
                    pending.extend(seen.insert(pair).then_some(pair));
                }) {
                    return true;
                }
            }
        }
        false
    }

    /// Compares two instances of a written type, and hands on the pairs of values in them.
    fn differ_in_arrays(
        &self,
        written: &tree::Basic,
        types: (Basic, Basic),
        compare: &mut impl FnMut((ValueId, ValueId)),
    ) -> bool {
        match (written, types) {
            (tree::Basic::Named(_, arguments), (one, other))
                if one != other && !arguments.is_empty() =>
            {
                let (Basic::Value(one), Basic::Value(other)) = (one, other) else { return true };
                compare((one, other));
                let pairs =
                    self.type_arguments_of(one).into_iter().zip(self.type_arguments_of(other));
                arguments
                    .iter()
                    .zip(pairs)
                    .any(|(it, pair)| self.differ_in_arrays(it, pair, compare))
            }
            _ => false,
        }
    }

    fn check_values_exist(&mut self, name: Name<'s>) {
        let Some(&ty) = self.datatypes.general.get(name.text) else { return };
        let (types, contents) = (&self.program.types, self.contents(ty));
        let is_itself =
            |ty| matches!(types.shape(ty), Shape::Datatype(other, _) if &**other == name.text);
        let itself: Vec<_> = contents.iter().filter(|it| is_itself(it.0)).map(|it| it.1).collect();
        let (problem, help) = if itself.contains(&Within::Unordered) {
            ("holds itself within a set, multiset or map", "keep those parts in a `seq`")
        } else if !itself.is_empty() && !self.has_finite_value(ty, &contents) {
            ("has no finite value", "add a constructor that does not hold the type itself")
        } else {
            return;
        };
        self.report(error("datatype", format!("`{}` {problem}", name.text), name.span).help(help));
    }

    fn has_finite_value(&self, ty: ValueId, contents: &[(ValueId, Within)]) -> bool {
        let types = &self.program.types;
        let all = contents.iter().map(|inner| inner.0).chain([ty]);
        let mut empty: FxHashSet<_> =
            all.filter(|&it| !types.constructors(it).is_empty()).collect();
        loop {
            let exists =
                |part: &(_, Basic)| !matches!(part.1, Basic::Value(it) if empty.contains(&it));
            let can_be_built =
                |it: &ValueId| types.constructors(*it).iter().any(|it| it.parts.iter().all(exists));
            match empty.iter().copied().find(can_be_built) {
                Some(built) => empty.remove(&built),
                None => return !empty.contains(&ty),
            };
        }
    }

    /// Reports the constructors that have the name of a function, lemma or routine, and finds the
    /// functions after `by`.
    pub(super) fn link_datatypes(&mut self, declarations: &[&'s tree::Declaration<'s>]) {
        for declaration in declarations {
            let tree::Item::Datatype(datatype) = &declaration.item else { continue };
            for &(name, _) in &datatype.constructors {
                if let Some(other) = self.callables.get(name.text) {
                    let note =
                        "constructors share a name space with functions, lemmas and routines";
                    self.report(declared_twice(name, self.declared_at(other)).note(note));
                }
            }
            let Some(view) = datatype.view else { continue };
            let general = self.datatypes.general.get(datatype.name.text);
            match (self.callables.get(view.text), general) {
                _ if !self.is_library => {
                    let error = error("misplaced", "a datatype takes no `by`", view.span);
                    self.report(error.note("two values are equal if they are built alike"));
                }
                (Some(&Callable::Function(function)), Some(&ty)) => {
                    self.program.types.quotients.push((ty, function));
                }
                _ => self.misused(view, "function", &[]),
            }
        }
    }
}
