//! Sequences, sets, multisets and maps: instances of their laws, as the terms of a model need them.
//!
//! A *probe* is a term that asks a collection about one place: `c[i]` or `x in c`. The laws take each
//! probe down through the operations that have built the collection, as read over write does for
//! arrays. If that leaves a model, probes also go up to what is built on the collection (`upward`).
//! Collections that the model takes to differ get a place at which they do (`comparing`).

mod comparing;
mod instances;
mod survey;
mod upward;

use super::{Proposal, Proposals, Round, Stage, Theory, meaning};
use crate::engine::{AtomKind, Engine, Item, Lemma, Node, Relevance};
use crate::lawbook::Lawbook;
use crate::sat::{Atom, Lit};
use crate::{Problem, Rewrite, tuning};
use hoarstone_format::{FunctionId, LogicRule, Term, TermId};
use hoarstone_terms::{Meaning, Operation, negative, positive};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use survey::Survey;

#[derive(Default)]
pub struct Collections {
    lemmas: Vec<Rewrite>,
    /// Filed once some operation is relevant.
    book: Option<Lawbook>,
    /// Of this round's model.
    survey: Survey,
    is_wide: bool,
    /// The laws that the engine has been told of.
    in_use: FxHashSet<usize>,
    instances: Vec<Instance>,
    known: FxHashSet<(usize, Values)>,
    /// The instances and probes that each node has called for.
    called_for: FxHashMap<Node, Vec<(Item, Links)>>,
    /// The repair that has made a node.
    origins: FxHashMap<Node, usize>,
    lineages: Vec<Lineage>,
    /// The functions that the quantified formulas apply, and how many atoms have been looked at.
    quantified: (FxHashSet<FunctionId>, usize),
}

/// For the variables of a law, outermost first.
type Values = SmallVec<[Node; 4]>;

struct Instance {
    law: usize,
    values: Values,
    atom: Atom,
}

/// One step of a probe. It is in a loop if it passes the same operation in the same way again.
#[derive(Clone, Debug)]
pub struct Lineage {
    /// The law, or none for a step upward.
    law: Option<usize>,
    through: Node,
    /// The node that has called for the step.
    anchor: Node,
    /// The step matters while its anchor does and these pairs are equal, as they are in the model.
    links: Links,
}

type Links = SmallVec<[[Node; 2]; 2]>;

#[derive(Debug)]
pub enum Repair {
    Instance {
        law: usize,
        values: Values,
        lineage: Lineage,
        generation: u32,
    },
    /// Make this term relevant.
    Probe {
        term: TermId,
        lineage: Lineage,
        generation: u32,
    },
    /// For an equation between collections that is false.
    Extensionality(Atom),
    /// Decide whether these collections are equal.
    Compare(Node, Node),
}

impl Theory for Collections {
    type Repair = Repair;

    fn new(problem: &Problem) -> Collections {
        let lemmas = problem.rewrites.iter().copied().filter(|it| it.is_law).collect();
        Collections { lemmas, ..Collections::default() }
    }

    fn start_round(&mut self, _: &Engine, widely: bool) {
        self.is_wide = widely;
    }

    fn follow(&mut self, engine: &Engine, node: Node, relevant: &mut Vec<Item>) {
        let are_equal =
            |&[a, b]: &[Node; 2]| engine.congruence().root(a) == engine.congruence().root(b);
        let items = self.called_for.get(&node).into_iter().flatten();
        relevant.extend(items.filter(|(_, links)| links.iter().all(are_equal)).map(|it| it.0));
    }

    fn check(&mut self, stage: Stage, round: &Round, engine: &mut Engine) -> Proposals<Repair> {
        if engine.terms.datatypes().is_empty() {
            return Vec::new();
        } else if stage == Stage::Expand {
            self.survey = Survey::new(engine, &round.relevant);
        }
        if !self.survey.has_collections {
            return Vec::new();
        }
        self.book.get_or_insert_with(|| Lawbook::new(engine.terms, &self.lemmas));
        match stage {
            Stage::Expand => {
                let mut proposals = self.instances(stage, round, engine);
                proposals.extend(self.false_equations(round, engine));
                proposals
            }
            Stage::Derive if self.is_wide => {
                self.note_quantified_functions(engine);
                let mut proposals = self.instances(stage, round, engine);
                proposals.extend(self.upward(round, engine));
                proposals
            }
            Stage::Derive => self.instances(stage, round, engine),
            Stage::Compare => Proposal::free(self.comparisons(round, engine)),
            Stage::Guess => self.instances(stage, round, engine),
            _ => Vec::new(),
        }
    }

    fn lemmas(&mut self, repair: Repair, engine: &mut Engine) -> Vec<Lemma> {
        // They are added at once, so that the nodes that they make are known to be theirs.
        self.repair(engine, repair);
        Vec::new()
    }

    fn can_widen(&self) -> bool {
        self.survey.has_collections
    }

    /// The laws do not say everything.
    fn is_exact(&self, _: &Round) -> bool {
        !self.survey.has_collections
    }
}

impl Collections {
    fn book(&self) -> &Lawbook {
        self.book.as_ref().expect("the laws are filed before a model is checked")
    }

    fn repair(&mut self, engine: &mut Engine, repair: Repair) {
        let first = engine.node_count();
        let (item, lineage) = match repair {
            Repair::Instance { law, values, lineage, generation } => {
                engine.set_generation(generation);
                (Item::Atom(self.instantiate(engine, law, values)), lineage)
            }
            Repair::Probe { term, lineage, generation } => {
                engine.set_generation(generation);
                (Item::Node(engine.node(term)), lineage)
            }
            Repair::Extensionality(equation) => {
                self.apply_extensionality(engine, equation);
                return;
            }
            Repair::Compare(a, b) => {
                let equation = engine.try_equal(a, b);
                for side in [a, b] {
                    engine.make_relevant(Item::Atom(equation), Relevance::With(Item::Node(side)));
                }
                self.apply_extensionality(engine, equation);
                return;
            }
        };
        let made = (first..engine.node_count()).map(|index| Node(index as u32));
        self.origins.extend(made.map(|node| (node, self.lineages.len())));
        self.called_for.entry(lineage.anchor).or_default().push((item, lineage.links.clone()));
        self.lineages.push(lineage);
    }

    fn instantiate(&mut self, engine: &mut Engine, law: usize, nodes: Values) -> Atom {
        let lemma = self.book().laws[law].lemma;
        if self.in_use.insert(law) {
            engine.add(Lemma::Law(lemma));
        }
        engine.spend(tuning::STEPS_PER_INSTANCE);
        let values: Vec<_> = nodes.iter().map(|&node| engine[node].term).collect();
        let instance = engine.terms.instantiate(lemma.formula, &values);
        let atom = engine.lit(instance).atom();
        if self.known.insert((law, nodes.clone())) {
            if !values.is_empty() {
                let clause = [negative(lemma.formula), positive(instance)];
                let rule = LogicRule::Instantiation(values);
                engine.add(Lemma::step(&clause, rule, Relevance::Incidental));
            }
            self.instances.push(Instance { law, values: nodes, atom });
        }
        atom
    }

    /// How often the step has been taken on the way to its anchor. A very long way counts too.
    fn repeats(&self, step: &Lineage) -> u32 {
        let origin = |step: &&Lineage| Some(&self.lineages[*self.origins.get(&step.anchor)?]);
        let (mut length, mut repeats) = (0, 0);
        for earlier in std::iter::successors(origin(&step), origin) {
            length += 1;
            repeats += u32::from((earlier.law, earlier.through) == (step.law, step.through));
        }
        repeats + length / tuning::LONGEST_FREE_LINEAGE
    }

    /// Whether anything asks what is in a sequence, other than the law that puts each element there.
    fn matters(&self, engine: &Engine, contains: FunctionId) -> bool {
        let is_asking = |&function: &FunctionId| {
            function == contains
                || matches!(engine.terms[function].meaning, Meaning::Operation(Operation::OfSeq, _))
        };
        self.quantified.0.iter().any(is_asking) || self.survey.functions().any(|it| is_asking(&it))
    }

    fn note_quantified_functions(&mut self, engine: &Engine) {
        let (functions, seen) = &mut self.quantified;
        let new_atoms = (*seen..engine.atom_count()).map(|index| &engine[Atom(index as u32)]);
        let is_stated = |term| self.lemmas.iter().all(|law| law.formula != term);
        let mut roots: Vec<_> = new_atoms
            .filter(|it| matches!(it.kind, AtomKind::Quantified { .. }) && is_stated(it.term))
            .map(|it| it.term)
            .collect();
        *seen = engine.atom_count();
        while !roots.is_empty() {
            engine.terms.walk(std::mem::take(&mut roots), |term| {
                if let Term::Apply(function, _) = engine.terms[term]
                    && functions.insert(function)
                    && engine.terms[function].can_unfold()
                {
                    roots.push(engine.terms[function].body);
                }
                true
            });
        }
    }

    fn false_equations(&self, round: &Round, engine: &Engine) -> Proposals<Repair> {
        let is_due = |&(atom, _): &(Atom, u32)| {
            matches!(engine[atom].kind, AtomKind::Equation([side, _]) if is_collection(engine, side))
                && !engine[atom].expanded
                && engine.sat().is_true(Lit::new(atom, false))
        };
        let due = round.relevant.atoms_with_distances().filter(is_due);
        due.map(|(atom, distance)| Proposal::new(Repair::Extensionality(atom), distance)).collect()
    }

    fn apply_extensionality(&mut self, engine: &mut Engine, equation: Atom) {
        let AtomKind::Equation(sides) = engine[equation].kind else { return };
        let law = self.book().extensionality(engine.sort(sides[0]));
        if let Some(law) = law.filter(|_| !engine[equation].expanded) {
            engine.set_generation(engine[equation].generation);
            let relevance = Relevance::While(Lit::new(equation, false));
            let instance = self.instantiate(engine, law, SmallVec::from_slice(&sides));
            engine.make_relevant(Item::Atom(instance), relevance);
        }
        engine.mark_expanded(equation);
    }
}

fn is_collection(engine: &Engine, node: Node) -> bool {
    engine.terms.collection(engine.sort(node)).is_some()
}

/// The operation that a node applies, and its arguments.
pub fn operation<'a>(engine: &'a Engine, node: Node) -> Option<(Operation, &'a [Node])> {
    match meaning(engine, node)? {
        (Meaning::Operation(operation, _), arguments) => Some((operation, arguments)),
        _ => None,
    }
}
