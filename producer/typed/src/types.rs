//! The types of values: collections, datatypes and type parameters, each instance once.
//!
//! The core language has one sort for all objects, so `seq<Node>` and `seq<object>` are two types
//! of one sort.

use crate::{Basic, DeclaredId, Name, Program};
use hoarstone_format::Sort;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Leaves room for the datatypes of which the library makes collections.
pub const MOST_VALUE_SORTS: usize = 200;

/// A position in the table of types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueId {
    index: u32,
    pub sort: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Seq(Basic),
    Set(Basic),
    Multiset(Basic),
    Map(Basic, Basic),
    /// By its name and type arguments.
    Datatype(Arc<str>, Vec<Basic>),
    /// A type of which nothing is known. Generic declarations are proved for such types.
    Parameter(Arc<str>),
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    /// The selectors, with their types.
    pub parts: Vec<(Name, Basic)>,
}

#[derive(Clone, Debug, Default)]
pub struct Types {
    shapes: Vec<Shape>,
    known: FxHashMap<Shape, ValueId>,
    constructors: FxHashMap<ValueId, Vec<Constructor>>,
    /// For each sort, the types that have it.
    pub(crate) sorts: Vec<Vec<ValueId>>,
    sort_of: FxHashMap<(Arc<str>, u8, Vec<Sort>), Sort>,
    /// The fields that hold the elements of arrays.
    pub(crate) arrays: Vec<DeclaredId>,
    /// For the library of collections alone: the datatypes whose values are the same where a
    /// function of the one constructor's one argument is.
    pub quotients: Vec<(ValueId, hoarstone_format::FunctionId)>,
}

impl Shape {
    pub fn arguments(&self) -> Vec<Basic> {
        match *self {
            Shape::Seq(element) | Shape::Set(element) | Shape::Multiset(element) => vec![element],
            Shape::Map(key, value) => vec![key, value],
            Shape::Datatype(_, ref arguments) => arguments.clone(),
            Shape::Parameter(_) => Vec::new(),
        }
    }

    /// The same shape with other arguments.
    pub fn with(&self, arguments: &[Basic]) -> Shape {
        match self {
            Shape::Seq(_) => Shape::Seq(arguments[0]),
            Shape::Set(_) => Shape::Set(arguments[0]),
            Shape::Multiset(_) => Shape::Multiset(arguments[0]),
            Shape::Map(..) => Shape::Map(arguments[0], arguments[1]),
            Shape::Datatype(name, _) => Shape::Datatype(name.clone(), arguments.to_vec()),
            Shape::Parameter(_) => self.clone(),
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Shape::Seq(_) => "seq",
            Shape::Set(_) => "set",
            Shape::Multiset(_) => "multiset",
            Shape::Map(..) => "map",
            Shape::Datatype(name, _) | Shape::Parameter(name) => name,
        }
    }
}

impl Types {
    /// The type of this shape, or none if that would make more than [`MOST_VALUE_SORTS`] sorts.
    /// A map brings the set of its keys.
    pub fn intern(&mut self, shape: Shape) -> Option<ValueId> {
        if let Some(&known) = self.known.get(&shape) {
            return Some(known);
        }
        if let Shape::Map(key, _) = shape {
            self.intern(Shape::Set(key))?;
        }
        let kind = match shape {
            Shape::Datatype(..) => 1,
            Shape::Parameter(_) => 2,
            _ => 0,
        };
        let arguments = shape.arguments().into_iter().map(Basic::sort).collect();
        let erased = (Arc::from(shape.name()), kind, arguments);
        if !self.sort_of.contains_key(&erased) {
            (self.sorts.len() < MOST_VALUE_SORTS).then_some(())?;
            self.sort_of.insert(erased.clone(), Sort::datatype(self.sorts.len()));
            self.sorts.push(Vec::new());
        }
        let id = ValueId { index: self.shapes.len() as u32, sort: self.sort_of[&erased] };
        self.sorts[id.sort.as_datatype()?].push(id);
        self.shapes.push(shape.clone());
        self.known.insert(shape, id);
        Some(id)
    }

    pub fn find(&self, shape: &Shape) -> Option<ValueId> {
        self.known.get(shape).copied()
    }

    pub fn shape(&self, id: ValueId) -> &Shape {
        &self.shapes[id.index as usize]
    }

    /// Gives an instance of a datatype its constructors. Every instance must get them, and must have
    /// a finite value. None may hold itself within a set, multiset or map.
    pub fn define(&mut self, id: ValueId, constructors: Vec<Constructor>) {
        self.constructors.insert(id, constructors);
    }

    /// Empty unless the type is a datatype.
    pub fn constructors(&self, id: ValueId) -> &[Constructor] {
        self.constructors.get(&id).map_or(&[], Vec::as_slice)
    }

    /// Whether a field holds the elements of arrays.
    pub fn holds_elements(&self, field: DeclaredId) -> bool {
        self.arrays.contains(&field)
    }
}

impl Program {
    pub fn seq_of(&mut self, element: Basic) -> Option<Basic> {
        self.types.intern(Shape::Seq(element)).map(Basic::Value)
    }

    /// The `T` of an `array<T>`, by the field of its elements.
    pub fn element_of_array(&self, field: DeclaredId) -> Basic {
        let Basic::Value(contents) = self.variable(field).ty.value else { return Basic::Unknown };
        self.types.shape(contents).arguments()[0]
    }

    /// A type as languages commonly write it, such as `map<int, seq<Node>>`.
    pub fn type_title(&self, ty: Basic) -> String {
        self.title_with(ty, false)
    }

    /// With `erased`, every class is written as `object`.
    pub(crate) fn title_with(&self, ty: Basic, erased: bool) -> String {
        match ty {
            Basic::Int => "int".into(),
            Basic::Bool => "bool".into(),
            Basic::Class(class) if !erased => self.class(class).name.to_string(),
            Basic::Array(field) if !erased => {
                format!("array<{}>", self.type_title(self.element_of_array(field)))
            }
            Basic::Class(_) | Basic::Array(_) | Basic::Null | Basic::Unknown => "object".into(),
            Basic::Value(id) => {
                let shape = self.types.shape(id);
                let arguments = shape.arguments().into_iter().map(|it| self.title_with(it, erased));
                match &Vec::from_iter(arguments)[..] {
                    [] => shape.name().into(),
                    arguments => format!("{}<{}>", shape.name(), arguments.join(", ")),
                }
            }
        }
    }

    /// The name of an instance of a generic function or lemma, such as `reversed_int`.
    pub(crate) fn instance_name(&self, name: &Name, arguments: &[Basic]) -> String {
        let arguments = arguments.iter().map(|&it| format!("_{}", self.plain_title(it)));
        name.text.to_string() + &String::from_iter(arguments)
    }

    /// The title as one word, such as `map_int_seq_Node`.
    pub(crate) fn plain_title(&self, ty: Basic) -> String {
        as_one_word(&self.type_title(ty))
    }
}

pub(crate) fn as_one_word(title: &str) -> String {
    title.replace('<', "_").replace(", ", "_").replace('>', "")
}
