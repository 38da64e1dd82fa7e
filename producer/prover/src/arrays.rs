//! Read over write and extensionality, added as the reads of a model need them.

use crate::congruence::Node;
use crate::rounds::Lemma;
use crate::sat::{Atom, Lit};
use crate::solver::{Item, Solver};
use hoarstone_format::{Operator, Quantifier, Schema, Term};
use hoarstone_terms::{negative, positive};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Arrays {
    pub stores: Vec<Node>,
    pub lemmas: Vec<ReadOverWrite>,
}

/// What is known of reading `store` at `index`.
#[derive(Clone, Copy)]
pub struct ReadOverWrite {
    store: Node,
    index: Node,
    /// Whether the index is the one written.
    hit: Lit,
    /// The equations for a hit and for a miss.
    outcomes: [Atom; 2],
}

/// Follows reads through the stores that a model makes them meet.
pub struct ReadSearch {
    /// The stores in each class of arrays and, in a thorough search, those built on it.
    stores: FxHashMap<Node, Vec<Node>>,
    /// The lemma for each store and class of indices.
    lemmas: FxHashMap<(Node, Node), ReadOverWrite>,
    visited: FxHashSet<(Node, Node)>,
    pub missing: Vec<Lemma>,
}

fn operands(solver: &Solver, store: Node) -> [Node; 3] {
    let operands = solver.congruence.application(store).map(|(_, operands)| operands.try_into());
    operands.and_then(Result::ok).expect("a store has three operands")
}

impl ReadSearch {
    pub fn new(solver: &Solver) -> ReadSearch {
        let (congruence, mut stores) =
            (&solver.congruence, FxHashMap::<Node, Vec<Node>>::default());
        for &store in &solver.arrays.stores {
            stores.entry(congruence.root(store)).or_default().push(store);
            if solver.rounds.thorough {
                stores.entry(congruence.root(operands(solver, store)[0])).or_default().push(store);
            }
        }
        let lemmas = solver.arrays.lemmas.iter();
        let lemmas =
            lemmas.map(|&lemma| ((lemma.store, congruence.root(lemma.index)), lemma)).collect();
        ReadSearch { stores, lemmas, visited: FxHashSet::default(), missing: Vec::new() }
    }

    /// Notes the lemmas that `read`, of `array` at `index`, lacks, and makes the others relevant.
    pub fn follow(
        &mut self,
        solver: &Solver,
        [read, array, index]: [Node; 3],
        relevant: &mut Vec<Item>,
    ) {
        let root = |node| solver.congruence.root(node);
        let mut arrays = vec![array];
        // Many reads over many writes would need too many lemmas; those near the goal come first.
        while self.missing.len() < 100 + solver.nodes.len() / 2
            && let Some(array) = arrays.pop()
        {
            let Some(stores) = self.stores.get(&root(array)) else { continue };
            for &store in stores.iter().filter(|&&store| self.visited.insert((store, root(index))))
            {
                if let Some(lemma) = self.lemmas.get(&(store, root(index))) {
                    let outcome = lemma.outcomes[usize::from(!solver.sat.is_true(lemma.hit))];
                    relevant.extend([lemma.hit.atom(), outcome].map(Item::Atom));
                } else {
                    let generation = solver.nodes[read].generation;
                    self.missing.push(Lemma::ReadOverWrite { store, index, generation });
                    let [older, written, _] = operands(solver, store);
                    arrays.extend((root(written) != root(index)).then_some(older));
                }
            }
        }
    }
}

impl Solver<'_> {
    pub fn add_read_over_write(&mut self, store: Node, index: Node, generation: u32) {
        // Were the new reads as old as their operands, a matching loop through them would never age.
        self.generation = generation.max(self.nodes[store].generation);
        let [array, written, value] = operands(self, store).map(|node| self.nodes[node].term);
        let [updated, read] = [store, index].map(|node| self.nodes[node].term);
        let terms = &mut *self.terms;
        let [there, new, old] =
            [(updated, written), (updated, read), (array, read)].map(|(a, i)| terms.read(a, i));
        let (same_index, stored) = (terms.equal(written, read), terms.equal(there, value));
        let hit = self.lit(same_index);
        let on_hit = self.add_schema(&[positive(stored)], Schema::ReadSame);
        let mut on_miss = on_hit;
        if written != read {
            let kept = self.terms.equal(new, old);
            on_miss = self.add_schema(&[positive(same_index), positive(kept)], Schema::ReadOther);
        }
        self.arrays.lemmas.push(ReadOverWrite { store, index, hit, outcomes: [on_hit, on_miss] });
    }

    /// Arrays that differ do so at some index.
    pub fn add_extensionality(&mut self, equation: Atom) {
        let term = self.atoms[equation].term;
        let sides = self.terms.as_binary(Operator::Equal, term).expect("an equation");
        let (sort, _) = self.terms.sort(sides[0]).as_array().expect("between arrays");
        let index = self.terms.intern(Term::Bound(0, sort));
        let [left, right] = sides.map(|side| self.terms.read(side, index));
        let agree = self.terms.equal(left, right);
        let everywhere = self.terms.intern(Term::Quantified(Quantifier::Forall, sort, agree));
        self.generation = self.atoms[equation].generation;
        self.atoms[equation].expanded = true;
        let everywhere =
            self.add_schema(&[positive(term), negative(everywhere)], Schema::Extensionality);
        self.atoms[equation].consequences.push(Item::Atom(everywhere));
        self.quantifiers.extensional.insert(everywhere);
        self.add_witness(everywhere);
    }
}
