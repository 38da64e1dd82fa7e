//! The language of the e-graph in which triggers are matched.

use crate::engine::{Node, Symbol};
use egg::Id;
use smallvec::SmallVec;

/// Operators are integers, since egg's own symbols are ordered by a global interner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    Node(Node),
    Symbol(Symbol),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ENode {
    pub head: Head,
    pub children: SmallVec<[Id; 3]>,
}

impl ENode {
    pub fn leaf(head: Head) -> ENode {
        ENode { head, children: SmallVec::new() }
    }
}

impl egg::Language for ENode {
    type Discriminant = Head;

    fn discriminant(&self) -> Head {
        self.head
    }

    fn matches(&self, other: &ENode) -> bool {
        self.head == other.head
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

pub type EGraph = egg::EGraph<ENode, ()>;
