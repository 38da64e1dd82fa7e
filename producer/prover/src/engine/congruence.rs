//! Congruence closure that can backtrack and explain, for the inner loop of the search.
//!
//! Assuming `x = y` merges the classes of `x` and `y`, and then those of `f(x)` and `f(y)`. Each merge
//! leaves an edge with its reason, and the path between two nodes explains why they are equal.

use crate::sat::Lit;
use hoarstone_format::{FunctionId, Operator, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

index!(
    /// A term whose equalities are tracked.
    Node
);

impl Node {
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);

    pub fn truth(value: bool) -> Node {
        if value { Node::TRUE } else { Node::FALSE }
    }
}

/// An operator that gives equal results for equal arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Read,
    Store,
    Div,
    Mod,
    Function(FunctionId),
}

impl Symbol {
    /// The symbol that a term applies, if it is one of these.
    pub fn of(term: &Term) -> Option<Symbol> {
        match *term {
            Term::Binary(Operator::Read, _) => Some(Symbol::Read),
            Term::Binary(Operator::Div, _) => Some(Symbol::Div),
            Term::Binary(Operator::Mod, _) => Some(Symbol::Mod),
            Term::Store(_) => Some(Symbol::Store),
            Term::Apply(function, _) => Some(Symbol::Function(function)),
            _ => None,
        }
    }
}

pub type Arguments = SmallVec<[Node; 3]>;

/// Why two nodes were merged: a true literal, or else congruence.
type Why = Option<Lit>;

struct Entry {
    application: Option<(Symbol, Arguments)>,
    root: Node,
    /// The members of a class form a ring.
    next: Node,
    size: u32,
    parents: SmallVec<[Node; 4]>,
    /// Literals that become true when this node joins another.
    watches: SmallVec<[(Lit, Node); 2]>,
    /// The edge towards the root of the tree of explanations.
    edge: Option<(Node, Why)>,
    /// The last search for a common ancestor that came by.
    stamp: u32,
}

enum Undo {
    Merge { absorbed: Node, ends: [Node; 2] },
    Signature((Symbol, Arguments)),
}

/// What makes two nodes equal.
#[derive(Default)]
pub struct Explanation {
    /// True literals, each with the nodes that it merged.
    pub literals: Vec<(Lit, [Node; 2])>,
    /// Congruent applications, each after those that it rests on.
    pub pairs: Vec<[Node; 2]>,
    explained: FxHashSet<Node>,
}

#[derive(Default)]
pub struct Congruence {
    entries: Vec<Entry>,
    signatures: FxHashMap<(Symbol, Arguments), Node>,
    pending: Vec<(Node, Node, Why)>,
    undo: Vec<Undo>,
    levels: Vec<usize>,
    stamp: u32,
    /// Literals that merges have made true, each with the nodes that have become equal.
    implied: Vec<(Lit, Node, Node)>,
    /// Applications that congruence has merged.
    congruent: Vec<[Node; 2]>,
    steps: u64,
}

impl Congruence {
    pub fn new() -> Congruence {
        let mut congruence = Congruence::default();
        for _ in [Node::TRUE, Node::FALSE] {
            // The truth values always absorb, so they stay roots and need no watches.
            let node = congruence.add(None);
            congruence.entries[node].size = 1 << 30;
        }
        congruence
    }

    /// Adds a node, while there is no decision.
    pub fn add(&mut self, application: Option<(Symbol, Arguments)>) -> Node {
        let node = Node(self.entries.len() as u32);
        for &argument in application.iter().flat_map(|(_, arguments)| arguments) {
            self.entries[argument].parents.push(node);
        }
        let (parents, watches) = (SmallVec::new(), SmallVec::new());
        let entry = Entry {
            application,
            root: node,
            next: node,
            size: 1,
            parents,
            watches,
            edge: None,
            stamp: 0,
        };
        self.entries.push(entry);
        self.look_up(node);
        node
    }

    /// Makes the literal follow once the nodes are equal.
    pub fn watch(&mut self, lit: Lit, node: Node, other: Node) {
        self.entries[node].watches.push((lit, other));
        if other > Node::FALSE {
            self.entries[other].watches.push((lit, node));
        }
        if self.root(node) == self.root(other) {
            self.implied.push((lit, node, other));
        }
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.entries[node].root
    }

    pub fn application(&self, node: Node) -> Option<(Symbol, &[Node])> {
        self.entries[node].application.as_ref().map(|(symbol, arguments)| (*symbol, &arguments[..]))
    }

    pub fn is_argument(&self, node: Node) -> bool {
        !self.entries[node].parents.is_empty()
    }

    /// The members of the node's class.
    pub fn class(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), move |&member| {
            Some(self.entries[member].next).filter(|&next| next != node)
        })
    }

    /// The pairs of arguments in which two applications of one symbol are not known to agree.
    pub fn differing_arguments(&self, a: Node, b: Node) -> impl Iterator<Item = (Node, Node)> {
        let [left, right] = [a, b].map(|node| self.application(node).map_or(&[][..], |it| it.1));
        let pairs = left.iter().copied().zip(right.iter().copied());
        pairs.filter(|&(a, b)| self.root(a) != self.root(b))
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn next_implied(&mut self) -> Option<(Lit, Node, Node)> {
        self.implied.pop()
    }

    pub fn next_congruent(&mut self) -> Option<[Node; 2]> {
        self.congruent.pop()
    }

    pub fn assume(&mut self, lit: Lit, a: Node, b: Node) {
        self.pending.push((a, b, Some(lit)));
    }

    /// Makes the merges that have been assumed, and those that follow by congruence.
    pub fn close(&mut self) {
        while let Some((a, b, why)) = self.pending.pop() {
            let (root_a, root_b) = (self.root(a), self.root(b));
            if root_a != root_b {
                self.congruent.extend(why.is_none().then_some([a, b]));
                let a_is_smaller = self.entries[root_a].size <= self.entries[root_b].size;
                if a_is_smaller { self.merge(a, b, why) } else { self.merge(b, a, why) }
            }
        }
    }

    /// Puts the class of `small` into that of `large`.
    fn merge(&mut self, small: Node, large: Node, why: Why) {
        let (mut node, mut edge) = (small, Some((large, why)));
        while let Some((next, why)) = std::mem::replace(&mut self.entries[node].edge, edge) {
            (node, edge) = (next, Some((node, why)));
        }
        let (absorbed, root) = (self.root(small), self.root(large));
        let members: SmallVec<[Node; 8]> = self.class(absorbed).collect();
        for &member in &members {
            let watches = &self.entries[member].watches;
            let joined = watches.iter().filter(|&&(_, other)| self.entries[other].root == root);
            self.implied.extend(joined.map(|&(lit, other)| (lit, member, other)));
            self.steps += 1 + watches.len() as u64 / 4;
        }
        members.iter().for_each(|&member| self.entries[member].root = root);
        self.swap_rings(absorbed, root);
        self.entries[root].size += self.entries[absorbed].size;
        self.undo.push(Undo::Merge { absorbed, ends: [small, large] });
        for member in members {
            for position in 0..self.entries[member].parents.len() {
                self.look_up(self.entries[member].parents[position]);
            }
        }
    }

    fn swap_rings(&mut self, a: Node, b: Node) {
        let next = self.entries[a].next;
        self.entries[a].next = std::mem::replace(&mut self.entries[b].next, next);
    }

    /// Merges an application with a congruent one, or else files it under its signature.
    fn look_up(&mut self, node: Node) {
        let Some((symbol, arguments)) = self.application(node) else { return };
        let signature = (symbol, arguments.iter().map(|&argument| self.root(argument)).collect());
        self.steps += 1;
        if let Some(&twin) = self.signatures.get(&signature) {
            self.pending.push((node, twin, None));
        } else {
            if !self.levels.is_empty() {
                self.undo.push(Undo::Signature(signature.clone()));
            }
            self.signatures.insert(signature, node);
        }
    }

    pub fn push_level(&mut self) {
        self.levels.push(self.undo.len());
    }

    pub fn backtrack(&mut self, level: u32) {
        let Some(&length) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        self.pending.clear();
        self.implied.clear();
        self.congruent.clear();
        for undo in self.undo.split_off(length).into_iter().rev() {
            match undo {
                Undo::Signature(signature) => drop(self.signatures.remove(&signature)),
                Undo::Merge { absorbed, ends: [a, b] } => {
                    let root = self.root(absorbed);
                    self.entries[root].size -= self.entries[absorbed].size;
                    self.swap_rings(absorbed, root);
                    let members: SmallVec<[Node; 8]> = self.class(absorbed).collect();
                    members.into_iter().for_each(|member| self.entries[member].root = absorbed);
                    // Later merges may have turned the edge round.
                    let forward = self.entries[a].edge.is_some_and(|(end, _)| end == b);
                    self.entries[if forward { a } else { b }].edge = None;
                }
            }
        }
    }

    pub fn explain(&mut self, a: Node, b: Node, explanation: &mut Explanation) {
        let meeting = self.common_ancestor(a, b);
        for mut node in [a, b] {
            while node != meeting {
                let (next, why) = self.entries[node].edge.expect("an ancestor lies ahead");
                self.steps += 1;
                if explanation.explained.insert(node) {
                    self.explain_edge([node, next], why, explanation);
                }
                node = next;
            }
        }
    }

    fn explain_edge(&mut self, ends: [Node; 2], why: Why, explanation: &mut Explanation) {
        if let Some(lit) = why {
            return explanation.literals.push((lit, ends));
        }
        let arguments = |node| Arguments::from_slice(self.application(node).expect("congruent").1);
        let [left, right] = ends.map(arguments);
        for (a, b) in left.into_iter().zip(right) {
            self.explain(a, b, explanation);
        }
        explanation.pairs.push(ends);
    }

    /// Climbs from both nodes in turn, so that the cost is that of the path between them.
    fn common_ancestor(&mut self, a: Node, b: Node) -> Node {
        self.stamp += 1;
        let mut climbers = [Some(a), Some(b)];
        loop {
            for climber in &mut climbers {
                if let Some(node) = *climber {
                    if std::mem::replace(&mut self.entries[node].stamp, self.stamp) == self.stamp {
                        return node;
                    }
                    *climber = self.entries[node].edge.map(|(next, _)| next);
                }
            }
            assert!(climbers != [None, None], "only equal nodes are explained");
        }
    }
}
