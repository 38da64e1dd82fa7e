//! Arrays: read over write and extensionality, added as the reads of a model need them.
//!
//! If the model has `b = a[i := v]` and reads `b[j]`, that read meets the store, and gets the lemmas
//! `a[i := v][i] = v` and `i = j ∨ a[i := v][j] = a[j]`. A narrow search follows reads only down to
//! older arrays. A wide one also follows a read of `a` up to the stores that are built on `a`.

use super::{Proposal, Proposals, Round, Stage, Theory};
use crate::Inlined;
use crate::engine::{AtomKind, Engine, Item, Lemma, Node, Relevance, Symbol};
use crate::sat::{Atom, Lit};
use crate::valuation::Elements;
use crate::{Effort, Problem, tuning};
use hoarstone_format::{Operator, Quantifier, Schema, Term, TermId};
use hoarstone_terms::{negative, positive};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Arrays {
    stores: Vec<Node>,
    /// How many of the engine's nodes have been looked through for stores.
    nodes_seen: usize,
    reads: Vec<ReadOverWrite<Atom>>,
    /// The lemmas of the last round, whose equations had no atoms yet when they were returned.
    new_reads: Vec<ReadOverWrite<TermId>>,
    walk: Walk,
}

/// What is known of reading `store` at `index`.
#[derive(Clone, Copy)]
struct ReadOverWrite<Equation> {
    store: Node,
    index: Node,
    /// Whether the index is the one written.
    hit: Lit,
    /// The equations for a hit and for a miss.
    outcomes: [Equation; 2],
}

/// One round's walk from the reads through the stores that the model makes them meet.
#[derive(Default)]
struct Walk {
    is_wide: bool,
    /// The stores in each class of arrays and, in a wide search, those built on it.
    stores: FxHashMap<Node, Vec<Node>>,
    /// The lemma for each store and class of indices.
    known: FxHashMap<(Node, Node), ReadOverWrite<Atom>>,
    visited: FxHashSet<(Node, Node)>,
    missing: Vec<Repair>,
}

#[derive(Debug)]
pub enum Repair {
    /// For a read of this generation.
    ReadOverWrite { store: Node, index: Node, generation: u32 },
    /// For an equation between arrays that is false.
    Extensionality(Atom),
    /// Decide whether these arrays are equal.
    Compare(Node, Node),
}

impl Theory for Arrays {
    type Repair = Repair;

    fn new(_: &Problem) -> Arrays {
        Arrays::default()
    }

    fn start_round(&mut self, engine: &Engine, widely: bool) {
        let congruence = engine.congruence();
        let new_nodes = (self.nodes_seen..engine.node_count()).map(|index| Node(index as u32));
        let is_store = |&it: &Node| matches!(congruence.application(it), Some((Symbol::Store, _)));
        self.stores.extend(new_nodes.filter(is_store));
        self.nodes_seen = engine.node_count();
        for ReadOverWrite { store, index, hit, outcomes } in self.new_reads.drain(..) {
            let outcomes = outcomes.map(|it| engine.find_atom(it).expect("a lemma is encoded"));
            self.reads.push(ReadOverWrite { store, index, hit, outcomes });
        }

        let mut stores = FxHashMap::<Node, Vec<Node>>::default();
        for &store in &self.stores {
            stores.entry(congruence.root(store)).or_default().push(store);
            if widely {
                stores.entry(congruence.root(operands(engine, store)[0])).or_default().push(store);
            }
        }
        let known = self.reads.iter().map(|&it| ((it.store, congruence.root(it.index)), it));
        self.walk = Walk { is_wide: widely, stores, known: known.collect(), ..Walk::default() };
    }

    fn follow(&mut self, engine: &Engine, node: Node, relevant: &mut Vec<Item>) {
        match engine.congruence().application(node) {
            Some((Symbol::Read, &[array, index])) => {
                self.walk.read(engine, [node, array, index], relevant)
            }
            Some((Symbol::Store, &[_, index, _])) if self.walk.is_wide => {
                self.walk.read(engine, [node, node, index], relevant)
            }
            _ => {}
        }
    }

    fn check(&mut self, stage: Stage, round: &Round, engine: &mut Engine) -> Proposals<Repair> {
        match stage {
            Stage::Expand => {
                let mut proposals = Proposal::free(std::mem::take(&mut self.walk.missing));
                for (atom, distance) in round.relevant.atoms_with_distances() {
                    if let AtomKind::Equation([side, _]) = engine[atom].kind
                        && !engine[atom].expanded
                        && !engine.sat().is_true(Lit::new(atom, true))
                        && !engine.sort(side).is_basic()
                    {
                        proposals.push(Proposal::new(Repair::Extensionality(atom), distance));
                    }
                }
                proposals
            }
            Stage::Compare => Proposal::free(comparisons(engine, &round.relevant.nodes)),
            _ => Vec::new(),
        }
    }

    fn lemmas(&mut self, repair: Repair, engine: &mut Engine) -> Vec<Lemma> {
        match repair {
            Repair::ReadOverWrite { store, index, generation } => {
                // Were the new reads as old as their operands, a matching loop through them would
                // never reach the highest generation.
                engine.set_generation(generation.max(engine[store].generation));
                self.read_over_write(engine, store, index)
            }
            Repair::Extensionality(equation) => extensionality(engine, equation),
            Repair::Compare(a, b) => compare(engine, a, b),
        }
    }

    fn can_widen(&self) -> bool {
        !self.stores.is_empty()
    }

    fn effort(&self, _: &Engine) -> Option<(u64, Effort)> {
        let reads = (self.reads.len() + self.new_reads.len()) as u64;
        Some((reads / tuning::ARRAY_READS_PER_INSTANCE, Effort::ArrayReads(reads)))
    }
}

impl Arrays {
    fn read_over_write(&mut self, engine: &mut Engine, store: Node, index: Node) -> Vec<Lemma> {
        let [array, written, value] = operands(engine, store).map(|node| engine[node].term);
        let [updated, read] = [store, index].map(|node| engine[node].term);
        let terms = &mut *engine.terms;
        let [there, new, old] =
            [(updated, written), (updated, read), (array, read)].map(|(a, i)| terms.read(a, i));
        let (same_index, stored) = (terms.equal(written, read), terms.equal(there, value));
        let schema = |clause: &[_], schema| Lemma::schema(clause, schema, Relevance::Incidental);
        let (mut lemmas, mut kept) = (vec![schema(&[positive(stored)], Schema::ReadSame)], stored);
        if written != read {
            kept = terms.equal(new, old);
            lemmas.push(schema(&[positive(same_index), positive(kept)], Schema::ReadOther));
        }
        let hit = engine.lit(same_index);
        self.new_reads.push(ReadOverWrite { store, index, hit, outcomes: [stored, kept] });
        lemmas
    }
}

impl Walk {
    /// Notes the lemmas that `read`, of `array` at `index`, lacks, and makes the others relevant.
    fn read(&mut self, engine: &Engine, [read, array, index]: [Node; 3], relevant: &mut Vec<Item>) {
        let root = |node| engine.congruence().root(node);
        let mut arrays = vec![array];
        while self.missing.len() < tuning::most_reads_over_writes(engine.node_count())
            && let Some(array) = arrays.pop()
        {
            let Some(stores) = self.stores.get(&root(array)) else { continue };
            for &store in stores.iter().filter(|&&store| self.visited.insert((store, root(index))))
            {
                if let Some(lemma) = self.known.get(&(store, root(index))) {
                    let outcome = lemma.outcomes[usize::from(!engine.sat().is_true(lemma.hit))];
                    relevant.extend([lemma.hit.atom(), outcome].map(Item::Atom));
                } else {
                    let generation = engine[read].generation;
                    self.missing.push(Repair::ReadOverWrite { store, index, generation });
                    let [older, written, _] = operands(engine, store);
                    arrays.extend((root(written) != root(index)).then_some(older));
                }
            }
        }
    }
}

fn operands(engine: &Engine, store: Node) -> [Node; 3] {
    let operands = engine.congruence().application(store).map(|(_, operands)| operands.try_into());
    operands.and_then(Result::ok).expect("a store has three operands")
}

/// The pairs of arrays on which a recursive function gives different results. Were they equal,
/// the model would be wrong, and the function's definition alone may never show it.
fn comparisons(engine: &mut Engine, nodes: &[Node]) -> Vec<Repair> {
    let (mut alike, mut pairs) = (FxHashMap::<_, Vec<Node>>::default(), Vec::new());
    let congruence = engine.congruence();
    for &node in nodes {
        let Some((Symbol::Function(function), arguments)) = congruence.application(node) else {
            continue;
        };
        let basic = arguments.iter().filter(|&&argument| engine.sort(argument).is_basic());
        let basic: Elements = basic.map(|&argument| engine.element(argument)).collect();
        if !engine.terms[function].is_inlined() && basic.len() < arguments.len() {
            let earlier = alike.entry((function, basic)).or_default();
            let differing =
                earlier.iter().filter(|&&it| engine.element(it) != engine.element(node));
            for &other in differing.take(tuning::MOST_ARRAY_COMPARISONS) {
                pairs.extend(congruence.differing_arguments(other, node));
            }
            earlier.push(node);
        }
    }
    pairs.retain(|&(a, b)| {
        let equation = engine.equation(a, b);
        let is_decided = engine.find_atom(equation).is_some_and(|atom| engine[atom].expanded);
        !engine.sort(a).is_basic() && !is_decided
    });
    pairs.into_iter().map(|(a, b)| Repair::Compare(a, b)).collect()
}

/// Makes the search decide whether two arrays are equal, and find where they differ if not.
pub fn compare(engine: &mut Engine, a: Node, b: Node) -> Vec<Lemma> {
    let equation = engine.try_equal(a, b);
    if engine[equation].expanded {
        return Vec::new();
    }
    engine.make_relevant(Item::Atom(equation), Relevance::With(Item::Node(b)));
    extensionality(engine, equation)
}

/// Arrays that differ do so at some index.
fn extensionality(engine: &mut Engine, equation: Atom) -> Vec<Lemma> {
    let (term, terms) = (engine[equation].term, &mut *engine.terms);
    let sides = terms.as_binary(Operator::Equal, term).expect("an equation");
    let (sort, _) = terms.sort(sides[0]).as_array().expect("between arrays");
    let index = terms.intern(Term::Bound(0, sort));
    let [left, right] = sides.map(|side| terms.read(side, index));
    let agree = terms.equal(left, right);
    let everywhere = terms.intern(Term::Quantified(Quantifier::Forall, sort, agree));
    engine.set_generation(engine[equation].generation);
    engine.mark_expanded(equation);
    let agreement = engine.lit(everywhere).atom();
    // Where arrays are equal, congruence says all that instances of their agreeing would.
    engine.exempt_from_instances(agreement);
    let (clause, relevance) = ([positive(term), negative(everywhere)], Item::Atom(equation));
    let lemma = Lemma::schema(&clause, Schema::Extensionality, Relevance::With(relevance));
    vec![lemma, Lemma::Witness(agreement)]
}
