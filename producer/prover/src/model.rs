//! A model, as values for the variables of the problem.

use crate::combination::Key;
use crate::congruence::{Node, Symbol};
use crate::{relevance::Relevant, sat::Atom, solver::Solver};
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

impl Solver<'_> {
    pub fn model(&self, relevant: &Relevant) -> Model {
        let mut reader =
            Reader { solver: self, reads: FxHashMap::default(), objects: FxHashMap::default() };
        let null =
            self.node_of.get(&Terms::NULL).map_or(Node::TRUE, |&null| self.congruence.root(null));
        reader.objects.insert(null, 0);
        for &node in &relevant.nodes {
            if let Some((Symbol::Read, &[array, index])) = self.congruence.application(node) {
                reader.reads.entry(self.congruence.root(array)).or_default().push([index, node]);
            }
        }
        let variables =
            relevant.nodes.iter().filter_map(|&node| match self.terms[self.nodes[node].term] {
                Term::Variable(variable) => Some((variable, reader.value(node))),
                _ => None,
            });
        let truth =
            |&atom: &Atom| Some((self.atoms[atom].term, self.sat.true_lit(atom)?.is_positive()));
        Model {
            variables: variables.collect(),
            formulas: relevant.atoms.iter().filter_map(truth).collect(),
        }
    }
}

struct Reader<'a> {
    solver: &'a Solver<'a>,
    /// The index and the result of each read of each class of arrays.
    reads: FxHashMap<Node, Vec<[Node; 2]>>,
    objects: FxHashMap<Node, u32>,
}

impl Reader<'_> {
    fn value(&mut self, node: Node) -> Value {
        match (self.solver.key(node), self.solver.terms.sort(self.solver.nodes[node].term)) {
            (Key::Integer(value), _) => Value::Integer(value),
            (Key::Class(class), Sort::BOOL) => Value::Boolean(class == Node::TRUE),
            (Key::Class(class), Sort::OBJECT) => {
                let next = self.objects.len() as u32;
                Value::Object(*self.objects.entry(class).or_insert(next))
            }
            (Key::Class(class), _) => {
                let mut reads = self.reads.get(&class).cloned().unwrap_or_default();
                let mut seen = rustc_hash::FxHashSet::default();
                reads.retain(|&[index, _]| seen.insert(self.solver.key(index)));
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
