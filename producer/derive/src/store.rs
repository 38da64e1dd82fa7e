//! The `x̄ = v̄` of an assertion: the value of each variable, as a term over frozen variables.
//!
//! It is a trie on the variables' bits. So its formula depends on its contents alone, and an
//! assignment changes only one short path in it.

use hoarstone_format::{TermId, VariableId};
use hoarstone_terms::Terms;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Store(Option<Arc<Node>>);

struct Node {
    formula: TermId,
    content: Content,
}

enum Content {
    Leaf(VariableId, TermId),
    Branch([Store; 2]),
}

fn bit(variable: VariableId, depth: u32) -> usize {
    (variable.0 >> depth) as usize & 1
}

impl Store {
    pub fn formula(&self) -> TermId {
        self.0.as_ref().map_or(Terms::TRUE, |node| node.formula)
    }

    /// The nodes from the root to where the variable would be.
    fn path(&self, variable: VariableId) -> impl Iterator<Item = &Node> {
        let first = self.0.as_deref().map(|node| (node, 0));
        let nodes = std::iter::successors(first, move |&(node, depth)| match &node.content {
            Content::Branch(sides) => Some((sides[bit(variable, depth)].0.as_deref()?, depth + 1)),
            Content::Leaf(..) => None,
        });
        nodes.map(|(node, _)| node)
    }

    /// The formulas from the whole store's down to the variable's equation.
    pub fn formulas_to(&self, variable: VariableId) -> impl Iterator<Item = TermId> {
        self.path(variable).map(|node| node.formula)
    }

    pub fn get(&self, variable: VariableId) -> Option<TermId> {
        match self.path(variable).last()?.content {
            Content::Leaf(found, value) if found == variable => Some(value),
            _ => None,
        }
    }

    pub fn set(&mut self, terms: &mut Terms, variable: VariableId, value: TermId) {
        let left = terms.var(variable);
        self.set_equation(terms, variable, left, value);
    }

    /// Puts `left = value` where the variable's equation stands, as `[variable := left]` would.
    pub fn set_equation(
        &mut self,
        terms: &mut Terms,
        variable: VariableId,
        left: TermId,
        value: TermId,
    ) {
        let leaf =
            Node { formula: terms.equal(left, value), content: Content::Leaf(variable, value) };
        *self = self.with(terms, variable, Store(Some(Arc::new(leaf))), 0);
    }

    pub fn remove(&mut self, terms: &mut Terms, variable: VariableId) {
        *self = self.with(terms, variable, Store(None), 0);
    }

    fn with(&self, terms: &mut Terms, variable: VariableId, leaf: Store, depth: u32) -> Store {
        let mut sides = match self.0.as_ref().map(|node| &node.content) {
            Some(Content::Branch(sides)) => sides.clone(),
            Some(&Content::Leaf(other, _)) if other != variable => {
                let mut sides = [Store(None), Store(None)];
                sides[bit(other, depth)] = self.clone();
                sides
            }
            _ => return leaf,
        };
        let side = &mut sides[bit(variable, depth)];
        *side = side.with(terms, variable, leaf, depth + 1);
        let formula = match [&sides[0].0, &sides[1].0] {
            [Some(left), Some(right)] => terms.and(left.formula, right.formula),
            [None, None] => return Store(None),
            [Some(only), None] | [None, Some(only)] => match only.content {
                Content::Leaf(..) => return Store(Some(Arc::clone(only))),
                Content::Branch(_) => only.formula,
            },
        };
        Store(Some(Arc::new(Node { formula, content: Content::Branch(sides) })))
    }

    pub fn entries(&self) -> Vec<(VariableId, TermId)> {
        let (mut entries, mut pending) = (Vec::new(), vec![self]);
        while let Some(store) = pending.pop() {
            match store.0.as_ref().map(|node| &node.content) {
                Some(&Content::Leaf(variable, value)) => entries.push((variable, value)),
                Some(Content::Branch(sides)) => pending.extend(sides),
                None => {}
            }
        }
        entries
    }

    /// At least the entries that another store does not have. It passes over what the two share.
    pub fn entries_beyond(&self, other: &Store) -> Vec<(VariableId, TermId)> {
        match [self, other].map(|store| store.0.as_ref().map(|node| &node.content)) {
            _ if self.formula() == other.formula() => Vec::new(),
            [Some(Content::Branch(own)), Some(Content::Branch(others))] => {
                own.iter().zip(others).flat_map(|(own, other)| own.entries_beyond(other)).collect()
            }
            _ => self.entries(),
        }
    }

    /// The term with each variable of the store replaced by its value.
    pub fn evaluate(&self, terms: &mut Terms, term: TermId) -> TermId {
        terms.substitute(term, |variable| self.get(variable))
    }
}
