//! Recursive functions: unfolding their definitions by need, and evaluating them on numerals.
//!
//! A relevant `sum(n)` gets the lemma `sum(n) = if n ≤ 0 then 0 else sum(n - 1) + n fi`. The new term
//! `sum(n - 1)` is of a later generation, so it is unfolded only when nothing cheaper is left.
//! `sum(10)` is unfolded to the end at once, since constants decide all its guards.

use super::shapes::{self, Shape};
use super::{Proposal, Proposals, Round, Stage, Theory};
use crate::engine::{Engine, Item, Lemma, Node, Relevance, Symbol};
use crate::tuning::{MOST_MEMBERS_FOR_A_NUMERAL, unfolded_generation};
use crate::valuation::{Element, constant};
use crate::{Effort, Problem, relevance::Relevant};
use dashu_int::IBig;
use hoarstone_format::{FunctionId, Operator::*, Sort, Term, TermId, VariableId};
use hoarstone_terms::Terms;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub struct Definitions {
    /// The functions that must not be unfolded.
    opaque: Vec<FunctionId>,
}

#[derive(Debug)]
pub enum Repair {
    /// With new terms of this generation.
    Unfold(Node, u32),
    /// Evaluate this term, which is the node with numerals for some arguments.
    Evaluate(Node, TermId),
}

impl Theory for Definitions {
    type Repair = Repair;

    fn new(problem: &Problem) -> Definitions {
        Definitions { opaque: problem.opaque_functions.to_vec() }
    }

    fn check(&mut self, stage: Stage, round: &Round, engine: &mut Engine) -> Proposals<Repair> {
        match stage {
            Stage::Derive => unfoldings(engine, &round.relevant, &self.opaque),
            _ => Vec::new(),
        }
    }

    fn lemmas(&mut self, repair: Repair, engine: &mut Engine) -> Vec<Lemma> {
        match repair {
            Repair::Unfold(node, generation) => {
                engine.set_generation(generation);
                Vec::from_iter(engine.unfolding(node))
            }
            Repair::Evaluate(node, literal) => {
                evaluate(engine, node, literal);
                Vec::new()
            }
        }
    }

    fn effort(&self, engine: &Engine) -> Option<(u64, Effort)> {
        let mut counts = IndexMap::<FunctionId, u64, FxBuildHasher>::default();
        for &node in engine.unfolded() {
            if let Term::Apply(function, _) = engine.terms[engine[node].term] {
                *counts.entry(function).or_default() += 1;
            }
        }
        let (function, count) = counts.into_iter().max_by_key(|&(_, count)| count)?;
        Some((count, Effort::Unfoldings(function, count)))
    }
}

/// One proposal for each relevant application that no congruent one has been unfolded for.
fn unfoldings(
    engine: &mut Engine,
    relevant: &Relevant,
    opaque: &[FunctionId],
) -> Proposals<Repair> {
    let (mut covered, mut proposals) = (FxHashSet::default(), Vec::new());
    let (unfolded, folded): (Vec<Node>, _) =
        relevant.nodes.iter().partition(|&&node| engine[node].unfolded);
    for node in unfolded.into_iter().chain(folded) {
        let Some((Symbol::Function(function), arguments)) = engine.congruence().application(node)
        else {
            continue;
        };
        let classes: Vec<_> =
            arguments.iter().map(|&argument| engine.congruence().root(argument)).collect();
        if !covered.insert((function, classes))
            || engine[node].unfolded
            || opaque.contains(&function)
            || !engine.terms[function].can_unfold()
        {
            continue;
        }
        let (own, later) = (engine[node].generation, unfolded_generation(engine[node].generation));
        let unfolding = match shapes::of_argument(engine, function, node) {
            Some(Shape::Written(generation)) if generation < later => {
                Proposal::new(Repair::Unfold(node, own.max(generation)), own.max(generation))
            }
            Some(Shape::Case) => Proposal::new(Repair::Unfold(node, later), own),
            _ => Proposal::new(Repair::Unfold(node, later), later),
        };
        proposals.push(evaluation(engine, node, constant_in_class).unwrap_or(unfolding));
    }
    evaluate_nested(engine, &mut proposals);
    proposals
}

/// The application with numerals where `value` has one, if constants then decide its guards.
fn evaluation(
    engine: &mut Engine,
    node: Node,
    value: fn(&Engine, Node) -> Option<IBig>,
) -> Option<Proposal<Repair>> {
    let (Symbol::Function(function), arguments) = engine.congruence().application(node)? else {
        return None;
    };
    let values: Vec<_> = arguments.iter().map(|&it| (engine[it].term, value(engine, it))).collect();
    let numeral =
        |(term, value): (TermId, Option<IBig>)| value.map_or(term, |it| engine.terms.int(it));
    let arguments: Vec<_> = values.into_iter().map(numeral).collect();
    let literal = engine.terms.apply(function, &arguments);
    let known = engine.find_node(literal).filter(|&known| engine[known].unfolded);
    let is_new =
        known.is_none_or(|known| engine.congruence().root(known) != engine.congruence().root(node));
    live_applications(engine.terms, literal).filter(|_| is_new)?;
    Some(Proposal::new(Repair::Evaluate(node, literal), engine[node].generation))
}

fn constant_in_class(engine: &Engine, node: Node) -> Option<IBig> {
    let mut members = engine.congruence().class(node).take(MOST_MEMBERS_FOR_A_NUMERAL);
    members.find_map(|member| engine[member].polynomial()?.as_number().cloned())
}

/// Once the inner applications of `f(g(1))` are evaluated, the model knows the argument.
fn evaluate_nested(engine: &mut Engine, proposals: &mut [Proposal<Repair>]) {
    let folded = |proposal: &Proposal<Repair>| match proposal.repair {
        Repair::Unfold(node, _) => Some(node),
        _ => None,
    };
    let Some(pending) = proposals.iter().map(folded).collect::<Option<Vec<_>>>() else {
        return;
    };
    let terms: FxHashSet<_> = pending.iter().map(|&node| engine[node].term).collect();
    let is_ready = |&node: &Node| {
        let application = engine[node].term;
        let mut ready = engine.terms.is_older_than(application, VariableId::THIS);
        engine.terms.walk(engine.terms[application].operands().iter().copied(), |term| {
            ready &= !terms.contains(&term);
            ready
        });
        ready
    };
    let in_model = |engine: &Engine, node| engine.element(node).into_integer();
    if let Some(position) = pending.iter().rposition(is_ready)
        && let Some(evaluation) = evaluation(engine, pending[position], in_model)
    {
        proposals[position] = evaluation;
    }
}

/// Unfolds `literal`, which is `node` with numerals for arguments, and what it leads to for as
/// long as constants decide the guards.
///
/// Each step depends on the terms that the last has encoded, so the lemmas are added as it goes.
fn evaluate(engine: &mut Engine, node: Node, literal: TermId) {
    engine.set_generation(engine[node].generation);
    let mut pending = vec![(node, literal)];
    while !engine.must_stop()
        && let Some((node, literal)) = pending.pop()
    {
        let evaluated = engine.node(literal);
        engine.make_relevant(Item::Node(evaluated), Relevance::With(Item::Node(node)));
        equate_arguments(engine, node, evaluated);
        if engine[evaluated].unfolded {
            continue;
        }
        let Some(applications) = live_applications(engine.terms, literal) else { continue };
        if let Some(definition) = engine.unfolding(evaluated) {
            engine.add(definition);
        }
        for application in applications {
            let fold = |terms: &mut Terms, term| {
                constant(terms, term)
                    .and_then(Element::into_integer)
                    .map_or(term, |value| terms.int(value))
            };
            let call = engine.terms[application].clone();
            let call =
                hoarstone_terms::with_operands(&call, |argument| fold(engine.terms, argument));
            pending.push((engine.node(application), engine.terms.intern(call)));
        }
    }
}

fn equate_arguments(engine: &mut Engine, a: Node, b: Node) {
    let [left, right] =
        [a, b].map(|node| engine.congruence().application(node).map_or(vec![], |it| it.1.to_vec()));
    left.into_iter()
        .zip(right)
        .filter(|(a, b)| a != b)
        .for_each(|(a, b)| _ = engine.try_equal(a, b));
}

/// The applications that an application leads to, if constants decide the guards on the way.
fn live_applications(terms: &mut Terms, application: TermId) -> Option<Vec<TermId>> {
    let body = terms.unfold(application);
    let (mut applications, mut decided) = (Vec::new(), false);
    // Each subterm comes with whether an undecided guard stands over it.
    let (mut pending, mut seen) = (vec![(body, false)], FxHashSet::default());
    while let Some((term, guarded)) = pending.pop() {
        match terms[term] {
            _ if terms[application].operands().contains(&term) || !seen.insert((term, guarded)) => {
            }
            Term::Conditional([guard, a, b]) if let Some(value) = truth(terms, guard) => {
                decided = true;
                pending.push((if value { a } else { b }, guarded));
            }
            Term::Binary(operator @ (And | Or | Implies), [a, b])
                if let Some(value) = truth(terms, a) =>
            {
                decided = true;
                pending.extend((value != (operator == Or)).then_some((b, guarded)));
            }
            Term::Quantified(..) => {}
            Term::Apply(function, ref arguments)
                if terms[function].recursive && terms[function].can_unfold() =>
            {
                // Under an open guard, only constants that change show that the recursion ends.
                let mut pairs = arguments.iter().zip(terms[application].operands());
                let moves =
                    |(&new, &old): (&TermId, &TermId)| new != old && terms.sort(new) == Sort::INT;
                if guarded && pairs.any(|pair| moves(pair) && constant(terms, *pair.0).is_none()) {
                    return None;
                }
                applications.push(term);
                pending.extend(arguments.iter().map(|&argument| (argument, guarded)));
            }
            ref node => {
                let is_choice =
                    matches!(node, Term::Conditional(_) | Term::Binary(And | Or | Implies, _));
                if is_choice && !decided {
                    return None;
                }
                pending.extend(
                    node.operands()
                        .iter()
                        .zip(0..)
                        .map(|(&it, at)| (it, guarded || is_choice && at > 0)),
                );
            }
        }
    }
    decided.then_some(applications)
}

fn truth(terms: &Terms, formula: TermId) -> Option<bool> {
    Some(constant(terms, formula)?.is_true())
}
