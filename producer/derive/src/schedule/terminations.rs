//! Which contracts and binders may serve a proof of termination.
//!
//! A sort that recurs on `smaller(s, x)` needs to know that `|smaller(s, x)| <= |s|`. It may use any
//! such lemma whose proof unfolds no function that rests on the sort itself.

use crate::renaming::{premises, unfolded};
use crate::{Unit, attempt::Attempt, plan::Plan};
use hoarstone_format::{FunctionId, Term, TermId};
use hoarstone_program::{Basis, Lemma, LemmaId, Program};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Function(FunctionId),
    Lemma(LemmaId),
}

/// What must come before each function or lemma in a certificate.
type Graph = FxHashMap<Node, FxHashSet<Node>>;

fn subject(lemma: &Lemma) -> Option<FunctionId> {
    match lemma.basis {
        Basis::Contract(function) | Basis::Binder(function) => Some(function),
        Basis::Written | Basis::Law { .. } => None,
    }
}

pub fn may_use_lemmas(program: &Program) -> bool {
    program.lemmas.iter().any(|lemma| subject(lemma).is_some())
}

/// For each recursive group, given the attempts at all lemmas.
pub fn usable_lemmas(plan: &Plan, lemmas: &[Attempt]) -> FxHashMap<Unit, Vec<LemmaId>> {
    let (program, mut usable) = (plan.program, FxHashMap::default());
    if lemmas.is_empty() || !may_use_lemmas(program) {
        return usable;
    }
    let (mut graph, mut about) = (graph(plan, lemmas), FxHashMap::<_, Vec<_>>::default());
    for lemma in program.lemma_ids() {
        about.entry(subject(program.lemma(lemma))).or_default().push(lemma);
    }
    for unit in Unit::all(program) {
        let Unit::Functions(group) = unit else { break };
        let members = &program.function_groups[group];
        let mut lemmas = relevant(plan, members, &about);
        lemmas.retain(|&lemma| !rests_on(&graph, lemma, members));
        for &member in members {
            let needs = graph.entry(Node::Function(member)).or_default();
            needs.extend(lemmas.iter().copied().map(Node::Lemma));
        }
        usable.insert(unit, lemmas);
    }
    usable
}

fn graph(plan: &Plan, attempts: &[Attempt]) -> Graph {
    let (program, mut graph) = (plan.program, Graph::default());
    for function in (0..program.functions.len()).map(FunctionId::at) {
        let needs = applied(plan, definition(plan, function)).into_iter().map(Node::Function);
        graph.insert(Node::Function(function), needs.collect());
    }
    for attempt in attempts {
        let Unit::Lemmas(group) = attempt.unit else { continue };
        let mut needs = FxHashSet::default();
        if let Some(unit) = &attempt.unit_proof {
            for step in &unit.proof.steps {
                needs.extend(unfolded(step, |term| &unit.terms[term]).map(Node::Function));
                let lemmas = premises(step).filter(|premise| premise.0 < unit.proof.first);
                needs.extend(lemmas.map(|it| Node::Lemma(LemmaId(it.0))));
            }
        }
        for &lemma in &program.lemma_groups[group] {
            let subject = subject(program.lemma(lemma)).map(Node::Function);
            graph.insert(Node::Lemma(lemma), needs.iter().copied().chain(subject).collect());
        }
    }
    graph
}

/// The lemmas about what the group applies, also through functions that are not recursive, and
/// through those lemmas.
fn relevant(
    plan: &Plan,
    group: &[FunctionId],
    about: &FxHashMap<Option<FunctionId>, Vec<LemmaId>>,
) -> Vec<LemmaId> {
    let mut pending = applied(plan, group.iter().flat_map(|&it| definition(plan, it)));
    let (mut seen, mut lemmas) = (FxHashSet::from_iter(group.iter().copied()), Vec::new());
    while let Some(function) = pending.pop() {
        if seen.insert(function) {
            let (own, definition) = (about.get(&Some(function)), &plan.terms[function]);
            let statements = own.into_iter().flatten().map(|it| plan.theorems[it.0 as usize]);
            let body =
                (definition.can_unfold() && !definition.recursive).then_some(definition.body);
            pending.extend(applied(plan, statements.chain(body)));
            lemmas.extend(own.into_iter().flatten());
        }
    }
    lemmas
}

/// The body and the measure.
fn definition(plan: &Plan, function: FunctionId) -> impl Iterator<Item = TermId> {
    let measure = plan.measures[function.index()].iter().copied();
    measure.chain([function]).map(|it| plan.terms[it].body)
}

fn applied(plan: &Plan, terms: impl Iterator<Item = TermId>) -> Vec<FunctionId> {
    let mut found = Vec::new();
    plan.terms.walk(terms, |term| {
        if let Term::Apply(function, _) = plan.terms[term] {
            found.push(function);
        }
        true
    });
    found
}

fn rests_on(graph: &Graph, lemma: LemmaId, group: &[FunctionId]) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![Node::Lemma(lemma)]);
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            pending.extend(graph.get(&node).into_iter().flatten());
        }
    }
    group.iter().any(|&member| seen.contains(&Node::Function(member)))
}
