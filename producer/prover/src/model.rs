//! A model as the caller sees it: values for the variables of the problem, such as `n = 2` and
//! `a = [0 ↦ 5, 1 ↦ 3]`. It is the starting point for explaining a failure.

use crate::engine::{Engine, Node, Symbol};
use crate::{relevance::Relevant, sat::Atom, valuation::Element};
use dashu_int::IBig;
use hoarstone_format::{Sort, Term, TermId, VariableId};
use hoarstone_terms::Terms;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Integer(IBig),
    Boolean(bool),
    /// 0 is `null`.
    Object(u32),
    /// The subscripts that matter, each with what stands there.
    Array(Vec<(Value, Value)>),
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
        let mut reader =
            Reader { engine, reads: FxHashMap::default(), objects: FxHashMap::default() };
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
        }
        let variables =
            relevant.nodes.iter().filter_map(|&node| match engine.terms[engine[node].term] {
                Term::Variable(variable) => Some((variable, reader.value(node))),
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
}

impl Reader<'_> {
    fn value(&mut self, node: Node) -> Value {
        match (self.engine.element(node), self.engine.sort(node)) {
            (Element::Integer(value), _) => Value::Integer(value),
            (Element::Class(class), Sort::BOOL) => Value::Boolean(class == Node::TRUE),
            (Element::Class(class), Sort::OBJECT) => {
                let next = self.objects.len() as u32;
                Value::Object(*self.objects.entry(class).or_insert(next))
            }
            (Element::Class(class), _) => {
                let mut reads = self.reads.get(&class).cloned().unwrap_or_default();
                let mut seen = rustc_hash::FxHashSet::default();
                reads.retain(|&[index, _]| seen.insert(self.engine.element(index)));
                Value::Array(
                    reads
                        .into_iter()
                        .map(|[index, read]| (self.value(index), self.value(read)))
                        .collect(),
                )
            }
        }
    }
}
