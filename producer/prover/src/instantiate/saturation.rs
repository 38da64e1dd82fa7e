//! Rewrite lemmas as rules of an e-graph.
//!
//! Matching applies them one step at a time, and every step burdens the search. Saturation goes
//! many steps ahead, hoping that the `requires` hold. When it joins two classes that the model keeps
//! apart, egg's explanation names the few instances that did it, and only those are added.

use super::egraph::{EGraph, ENode, Head};
use super::{History, Repair, Universal};
use crate::engine::{Engine, Lemma, Node, Symbol};
use crate::{Rewrite, relevance::Relevant, sat::Atom, theories::Round};
use egg::{ENodeOrVar, Id, PatternAst, Searcher, TreeExplanation, TreeTerm, Var};
use hoarstone_format::{Operator, Term, TermId};
use hoarstone_terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const MOST_ITERATIONS: usize = 24;
const MOST_INSTANCES: usize = 3000;
const MOST_MATCHES: usize = 400;
const MOST_EXPLANATIONS: usize = 4;
/// Labels the unions that the model has made already.
const MODEL: &str = "model";

fn head(term: &Term) -> Option<Head> {
    match *term {
        Term::Binary(operator, _) => {
            Head::arithmetic(operator).or(Symbol::of(term).map(Head::Symbol))
        }
        _ => Symbol::of(term).map(Head::Symbol),
    }
}

/// The two sides of the equation that ends a rewrite lemma.
fn sides(terms: &Terms, mut formula: TermId) -> Option<[TermId; 2]> {
    while let Term::Quantified(_, _, inner) | Term::Binary(Operator::Implies, [_, inner]) =
        terms[formula]
    {
        formula = inner;
    }
    terms.as_binary(Operator::Equal, formula)
}

pub struct Rewrites {
    /// The rewrite lemmas that may be used.
    all: Vec<Rewrite>,
    /// Those that some term has called for, by position.
    rules: Vec<(usize, Atom)>,
}

impl Rewrites {
    pub fn new(all: &[Rewrite]) -> Rewrites {
        Rewrites { all: all.to_vec(), rules: Vec::new() }
    }

    pub fn is_rule(&self, formula: Atom) -> bool {
        self.rules.iter().any(|&(_, rule)| rule == formula)
    }

    /// The rewrite lemmas not yet in use whose left side applies only functions that occur.
    pub fn applicable(&self, engine: &Engine, relevant: &Relevant) -> Vec<Repair> {
        let terms = &*engine.terms;
        if self.rules.len() == self.all.len() {
            return Vec::new();
        }
        let symbols =
            relevant.nodes.iter().filter_map(|&node| engine.congruence().application(node));
        let symbols: FxHashSet<_> = symbols.map(|(symbol, _)| symbol).collect();
        let is_applicable = |&index: &usize| {
            let mut present = self.rules.iter().all(|&(used, _)| used != index);
            terms.walk(sides(terms, self.all[index].formula).map(|[left, _]| left), |term| {
                present &= Symbol::of(&terms[term])
                    .is_none_or(|it| it == Symbol::Store || symbols.contains(&it));
                present
            });
            present
        };
        (0..self.all.len()).filter(is_applicable).map(Repair::Rewrite).collect()
    }

    pub fn start_using(&mut self, engine: &mut Engine, index: usize) -> Lemma {
        engine.set_generation(0);
        self.rules.push((index, engine.lit(self.all[index].formula).atom()));
        Lemma::Theorem(self.all[index])
    }

    pub fn saturate(
        &self,
        engine: &mut Engine,
        round: &Round,
        history: &History,
        universals: &FxHashMap<Atom, Universal>,
    ) -> Vec<Repair> {
        let rules: Vec<_> =
            self.rules.iter().filter_map(|(_, atom)| universals.get(atom)).collect();
        if rules.is_empty() {
            return Vec::new();
        }
        let egraph =
            EGraph::default().with_explanations_enabled().without_explanation_length_optimization();
        let mut saturation = Saturation {
            engine,
            egraph,
            ids: Default::default(),
            terms: Vec::new(),
            instances: Vec::new(),
        };
        let classes = saturation.load(&round.relevant);
        let rules: Vec<_> =
            rules.into_iter().filter_map(|universal| saturation.rule(universal)).collect();
        let mut lemmas = Vec::new();
        for _ in 0..MOST_ITERATIONS {
            if !saturation.apply(&rules) {
                break;
            }
            lemmas = saturation.explain_merges(&classes, history, round.level);
            if !lemmas.is_empty() {
                break;
            }
        }
        lemmas
    }
}

struct Rule<'a> {
    universal: &'a Universal,
    sides: [TermId; 2],
    left: egg::Pattern<ENode>,
}

struct Saturation<'a, 'b> {
    engine: &'a mut Engine<'b>,
    egraph: EGraph,
    ids: FxHashMap<TermId, Id>,
    /// In the order in which they were added.
    terms: Vec<TermId>,
    /// The label of a union is its position here.
    instances: Vec<(Atom, Vec<TermId>)>,
}

impl Saturation<'_, '_> {
    fn add(&mut self, term: TermId) -> Id {
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        let node = self.engine.terms[term].clone();
        let enode = match head(&node) {
            Some(head) => ENode {
                head,
                children: node.operands().iter().map(|&operand| self.add(operand)).collect(),
            },
            None => ENode::leaf(Head::Term(term)),
        };
        // With `add`, explanations would carry the labels of congruent terms.
        let id = self.egraph.add_uncanonical(enode);
        self.engine.spend(30);
        self.ids.insert(term, id);
        self.terms.push(term);
        id
    }

    /// Adds the relevant terms with their equalities, and gives one member of each class.
    fn load(&mut self, relevant: &Relevant) -> Vec<Id> {
        let (mut first_of_class, mut classes) = (FxHashMap::<Node, Id>::default(), Vec::new());
        for &node in &relevant.nodes {
            let id = self.add(self.engine[node].term);
            let first = *first_of_class.entry(self.engine.congruence().root(node)).or_insert(id);
            if first == id {
                classes.push(id);
            } else if self.egraph.find(first) != self.egraph.find(id) {
                self.egraph.union_trusted(first, id, MODEL);
            }
        }
        self.egraph.rebuild();
        let mut seen = FxHashSet::default();
        classes.retain(|&id| seen.insert(self.egraph.find(id)));
        classes
    }

    fn rule<'a>(&self, universal: &'a Universal) -> Option<Rule<'a>> {
        let (sides, mut ast) = (sides(self.engine.terms, universal.body)?, PatternAst::default());
        self.pattern(universal, sides[0], &mut ast);
        let left = egg::Pattern::new(ast);
        (left.vars().len() == universal.variables.len()).then_some(Rule { universal, sides, left })
    }

    fn pattern(&self, universal: &Universal, term: TermId, ast: &mut PatternAst<ENode>) -> Id {
        let terms = &*self.engine.terms;
        let node = match (universal.position(terms, term), head(&terms[term])) {
            (Some(position), _) => ENodeOrVar::Var(Var::from_u32(position as u32)),
            (_, None) => ENodeOrVar::ENode(ENode::leaf(Head::Term(term))),
            (_, Some(head)) => {
                let children = terms[term]
                    .operands()
                    .iter()
                    .map(|&part| self.pattern(universal, part, ast))
                    .collect();
                ENodeOrVar::ENode(ENode { head, children })
            }
        };
        ast.add(node)
    }

    /// Applies every rule wherever it matches; false if that joined nothing.
    fn apply(&mut self, rules: &[Rule]) -> bool {
        let oldest: FxHashMap<_, _> =
            self.terms.iter().rev().map(|term| (self.egraph.find(self.ids[term]), *term)).collect();
        let mut matches = Vec::new();
        for rule in rules {
            let variables = &rule.universal.variables;
            for substitution in rule
                .left
                .search_with_limit(&self.egraph, MOST_MATCHES * 20)
                .iter()
                .flat_map(|it| &it.substs)
            {
                let value =
                    |position| oldest[&self.egraph.find(substitution[Var::from_u32(position)])];
                let values: Vec<_> = (0..variables.len() as u32).map(value).collect();
                let terms = &self.engine.terms;
                if values
                    .iter()
                    .zip(variables)
                    .all(|(&value, &x)| terms.sort(value) == terms[x].sort)
                {
                    matches.push((rule, values));
                }
            }
        }
        self.engine.spend(10 * (matches.len() + self.terms.len()) as u64);
        let before = self.instances.len();
        for (rule, values) in matches {
            if self.instances.len() >= MOST_INSTANCES.min(before + MOST_MATCHES)
                || self.engine.must_stop()
            {
                break;
            }
            let [left, right] = rule.sides.map(|side| {
                let side =
                    self.engine.terms.substitute_all(side, &rule.universal.variables, &values);
                self.add(side)
            });
            // A union of equal terms would replace the reason that they have.
            if self.egraph.find(left) != self.egraph.find(right) {
                self.egraph.union_trusted(left, right, self.instances.len().to_string());
                self.instances.push((rule.universal.atom, values));
            }
        }
        self.egraph.rebuild();
        self.instances.len() > before
    }

    /// The new instances that explain why some of the model's classes have been joined.
    fn explain_merges(
        &mut self,
        classes: &[Id],
        history: &History,
        generation: u32,
    ) -> Vec<Repair> {
        let mut first = FxHashMap::default();
        let merged =
            classes.iter().map(|&id| (*first.entry(self.egraph.find(id)).or_insert(id), id));
        let merged: Vec<_> =
            merged.filter(|(first, id)| first != id).take(MOST_EXPLANATIONS).collect();
        let mut labels = Vec::new();
        for (a, b) in merged {
            let explanation = self.egraph.explain_id_equivalence(a, b);
            collect_labels(&explanation.explanation_trees, &mut FxHashSet::default(), &mut labels);
        }
        labels.sort_unstable();
        labels.dedup();
        let used = labels.into_iter().map(|label| self.instances[label].clone());
        let new = used.filter(|instance| !history.contains(instance));
        new.map(|(formula, values)| Repair::Instance { formula, values, generation }).collect()
    }
}

/// Walks an explanation as the graph that it is; flattened, it can be exponential.
fn collect_labels(
    steps: &TreeExplanation<ENode>,
    seen: &mut FxHashSet<*const TreeTerm<ENode>>,
    labels: &mut Vec<usize>,
) {
    for step in steps {
        if seen.insert(Rc::as_ptr(step)) {
            labels.extend(
                step.forward_rule
                    .or(step.backward_rule)
                    .and_then(|label| label.as_str().parse::<usize>().ok()),
            );
            step.child_proofs.iter().for_each(|child| collect_labels(child, seen, labels));
        }
    }
}
