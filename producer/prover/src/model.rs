//! A model as the caller sees it: values for the variables of the problem, such as `n = 2` and
//! `a = [0 ↦ 5, 1 ↦ 3]`. It is the starting point for explaining a failure.

use crate::engine::{Engine, Node, Symbol};
use crate::{relevance::Relevant, sat::Atom, valuation::Element};
use crate::{theories::meaning, tuning::MOST_VALUES_SHOWN};
use dashu_int::IBig;
use hoarstone_format::{Sort, Term, TermId, VariableId};
use hoarstone_terms::{Collection, Meaning, Operation, Terms};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Integer(IBig),
    Boolean(bool),
    /// 0 is `null`.
    Object(u32),
    /// The subscripts that matter, each with what stands there.
    Array(Vec<(Value, Value)>),
    /// Of a datatype or a type parameter. Two values are equal if they have one identity.
    Data {
        identity: u32,
        /// The position of its constructor, and its parts, if they matter.
        construction: Option<(usize, Vec<Value>)>,
    },
    /// What is known of a collection, which need not be all that it holds.
    Collection {
        identity: u32,
        count: Option<IBig>,
        /// What stands at subscripts of a sequence, multiset or map, or whether values are in a set.
        entries: Vec<(Value, Value)>,
        /// The set of a map's keys.
        keys: Option<Box<Value>>,
    },
}

/// The values that matter; any other variable may hold anything.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub variables: Vec<(VariableId, Value)>,
    /// The truth of each formula that the model rests on.
    pub formulas: FxHashMap<TermId, bool>,
}

impl Model {
    pub(crate) fn read(engine: &Engine, relevant: &Relevant) -> Model {
        let (reads, objects, identities, known) = Default::default();
        let mut reader = Reader { engine, reads, objects, identities, known, fuel: 0 };
        let null =
            engine.find_node(Terms::NULL).map_or(Node::TRUE, |null| engine.congruence().root(null));
        reader.objects.insert(null, 0);
        for &node in &relevant.nodes {
            if let Some((Symbol::Read, &[array, index])) = engine.congruence().application(node) {
                reader
                    .reads
                    .entry(engine.congruence().root(array))
                    .or_default()
                    .push([index, node]);
            }
            reader.note(node);
        }
        let variables =
            relevant.nodes.iter().filter_map(|&node| match engine.terms[engine[node].term] {
                Term::Variable(variable) => {
                    reader.fuel = MOST_VALUES_SHOWN;
                    Some((variable, reader.value(node)))
                }
                _ => None,
            });
        let truth =
            |&atom: &Atom| Some((engine[atom].term, engine.sat().true_lit(atom)?.is_positive()));
        Model {
            variables: variables.collect(),
            formulas: relevant.atoms.iter().filter_map(truth).collect(),
        }
    }
}

struct Reader<'a> {
    engine: &'a Engine<'a>,
    /// The index and the result of each read of each class of arrays.
    reads: FxHashMap<Node, Vec<[Node; 2]>>,
    objects: FxHashMap<Node, u32>,
    identities: FxHashMap<Node, u32>,
    known: FxHashMap<Node, Known>,
    /// How many more values of datatypes may be taken apart.
    fuel: u32,
}

/// The nodes that tell something of a class of a datatype or collection.
#[derive(Clone, Default)]
struct Known {
    construction: Option<(usize, Vec<Node>)>,
    count: Option<Node>,
    keys: Option<Node>,
}

impl Reader<'_> {
    fn note(&mut self, node: Node) {
        let engine = self.engine;
        let root = |node| engine.congruence().root(node);
        let is_set = |sort| matches!(engine.terms.collection(sort), Some(Collection::Set(_)));
        match meaning(engine, node) {
            Some((Meaning::Constructor(position), parts)) => {
                self.known.entry(root(node)).or_default().construction =
                    Some((position, parts.to_vec()))
            }
            Some((Meaning::Operation(Operation::Count, _), &[whole])) => {
                self.known.entry(root(whole)).or_default().count = Some(node)
            }
            Some((Meaning::Operation(Operation::Keys, _), &[whole])) => {
                self.known.entry(root(whole)).or_default().keys = Some(node)
            }
            Some((Meaning::Operation(operation, sort), &[whole, index]))
                if operation == Operation::At
                    || operation == Operation::Contains && is_set(sort) =>
            {
                self.reads.entry(root(whole)).or_default().push([index, node])
            }
            _ => {}
        }
    }

    fn entries(&mut self, class: Node) -> Vec<(Value, Value)> {
        let mut reads = self.reads.get(&class).cloned().unwrap_or_default();
        let mut seen = rustc_hash::FxHashSet::default();
        reads.retain(|&[index, _]| seen.insert(self.engine.element(index)));
        reads.into_iter().map(|[index, read]| (self.value(index), self.value(read))).collect()
    }

    fn data(&mut self, class: Node, is_collection: bool) -> Value {
        let next = self.identities.len() as u32;
        let identity = *self.identities.entry(class).or_insert(next);
        self.fuel = self.fuel.saturating_sub(1);
        // While it is taken apart, nothing is known of it: through a collection, it may hold itself.
        let known = if self.fuel > 0 { self.known.remove(&class) } else { None };
        let Known { construction, count, keys } = known.clone().unwrap_or_default();
        let value = match is_collection {
            true => Value::Collection {
                identity,
                count: count.and_then(|node| self.engine.element(node).into_integer()),
                entries: if self.fuel > 0 { self.entries(class) } else { Vec::new() },
                keys: keys.map(|node| Box::new(self.value(node))),
            },
            false => Value::Data {
                identity,
                construction: construction
                    .map(|(at, parts)| (at, parts.into_iter().map(|it| self.value(it)).collect())),
            },
        };
        self.known.extend(known.map(|known| (class, known)));
        value
    }

    fn value(&mut self, node: Node) -> Value {
        match (self.engine.element(node), self.engine.sort(node)) {
            (Element::Integer(value), _) => Value::Integer(value),
            (Element::Class(class), Sort::BOOL) => Value::Boolean(class == Node::TRUE),
            (Element::Class(class), Sort::OBJECT) => {
                let next = self.objects.len() as u32;
                Value::Object(*self.objects.entry(class).or_insert(next))
            }
            (Element::Class(class), sort) if sort.is_basic() => {
                self.data(class, self.engine.terms.collection(sort).is_some())
            }
            (Element::Class(class), _) => Value::Array(self.entries(class)),
        }
    }
}
