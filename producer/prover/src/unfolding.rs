//! Unfolding defined functions, and evaluating them on literals.

use crate::combination::Key;
use crate::congruence::{Node, Symbol};
use crate::constants::{constant, truth};
use crate::solver::{Item, Meaning, Solver};
use crate::{relevance::Relevant, rounds::Candidate, rounds::Lemma};
use dashu_int::IBig;
use hoarstone_format::{LogicRule, Operator::*, Sort, Term, TermId, VariableId};
use hoarstone_terms::{Terms, positive};
use rustc_hash::FxHashSet;

/// One unfolding is nearly always needed; an induction hypothesis comes before a second.
pub fn unfolded_generation(generation: u32) -> u32 {
    generation + generation.min(1) + 1
}

impl Solver<'_> {
    /// One candidate for each relevant application that no congruent one has been unfolded for.
    pub fn unfoldings(&mut self, relevant: &Relevant) -> Vec<Candidate> {
        let (mut covered, mut candidates) = (FxHashSet::default(), Vec::new());
        let (unfolded, folded): (Vec<Node>, _) =
            relevant.nodes.iter().partition(|&&node| self.nodes[node].unfolded);
        for node in unfolded.into_iter().chain(folded) {
            let Some((Symbol::Function(function), arguments)) = self.congruence.application(node)
            else {
                continue;
            };
            let classes: Vec<_> =
                arguments.iter().map(|&argument| self.congruence.root(argument)).collect();
            if !covered.insert((function, classes))
                || self.nodes[node].unfolded
                || self.sealed.contains(&function)
            {
                continue;
            }
            let generation = unfolded_generation(self.nodes[node].generation);
            let unfolding = Candidate::new(generation, Lemma::Unfold(node));
            candidates.push(self.evaluation(node, Self::constant_in_class).unwrap_or(unfolding));
        }
        self.evaluate_nested(&mut candidates);
        candidates
    }

    /// The application with numerals where `value` has one, if constants then decide its guards.
    fn evaluation(
        &mut self,
        node: Node,
        value: fn(&Self, Node) -> Option<IBig>,
    ) -> Option<Candidate> {
        let (Symbol::Function(function), arguments) = self.congruence.application(node)? else {
            return None;
        };
        let values: Vec<_> =
            arguments.iter().map(|&it| (self.nodes[it].term, value(self, it))).collect();
        let numeral =
            |(term, value): (TermId, Option<IBig>)| value.map_or(term, |it| self.terms.int(it));
        let arguments: Vec<_> = values.into_iter().map(numeral).collect();
        let literal = self.terms.apply(function, &arguments);
        let known = self.node_of.get(&literal).filter(|&&known| self.nodes[known].unfolded);
        let is_new =
            known.is_none_or(|&known| self.congruence.root(known) != self.congruence.root(node));
        live_applications(self.terms, literal).filter(|_| is_new)?;
        Some(Candidate::new(self.nodes[node].generation, Lemma::Evaluate(node, literal)))
    }

    fn constant_in_class(&self, node: Node) -> Option<IBig> {
        self.congruence.class(node).take(64).find_map(|member| match &self.nodes[member].meaning {
            Meaning::Integer(linear) => linear.as_number().cloned(),
            _ => None,
        })
    }

    /// Once the inner applications of `f(g(1))` are evaluated, the model knows the argument.
    fn evaluate_nested(&mut self, candidates: &mut [Candidate]) {
        let folded = |candidate: &Candidate| match candidate.lemma {
            Lemma::Unfold(node) => Some(node),
            _ => None,
        };
        let Some(pending) = candidates.iter().map(folded).collect::<Option<Vec<_>>>() else {
            return;
        };
        let terms: FxHashSet<_> = pending.iter().map(|&node| self.nodes[node].term).collect();
        let is_ready = |&node: &Node| {
            let application = self.nodes[node].term;
            let mut ready = self.terms.is_older_than(application, VariableId::THIS);
            self.terms.walk(self.terms[application].operands().iter().copied(), |term| {
                ready &= !terms.contains(&term);
                ready
            });
            ready
        };
        let in_model = |solver: &Self, node| match solver.key(node) {
            Key::Integer(value) => Some(value),
            Key::Class(_) => None,
        };
        if let Some(position) = pending.iter().rposition(is_ready)
            && let Some(evaluation) = self.evaluation(pending[position], in_model)
        {
            candidates[position] = evaluation;
        }
    }

    pub fn unfold(&mut self, node: Node) {
        if std::mem::replace(&mut self.nodes[node].unfolded, true) {
            return;
        }
        let application = self.nodes[node].term;
        if let Term::Apply(function, _) = self.terms[application] {
            *self.rounds.unfoldings.entry(function).or_default() += 1;
        }
        let body = self.terms.unfold(application);
        let definition = self.terms.equal(application, body);
        let definition = self.add_step(&[positive(definition)], LogicRule::Unfolding);
        self.nodes[node].consequences.push(Item::Atom(definition));
    }

    /// Unfolds `literal`, which is `node` with numerals for arguments, and what it leads to for as
    /// long as constants decide the guards.
    pub fn evaluate(&mut self, node: Node, literal: TermId) {
        self.generation = self.nodes[node].generation;
        let mut pending = vec![(node, literal)];
        while !self.is_exhausted()
            && let Some((node, literal)) = pending.pop()
        {
            let evaluated = self.node(literal);
            self.nodes[node].consequences.push(Item::Node(evaluated));
            self.equate_arguments(node, evaluated);
            if self.nodes[evaluated].unfolded {
                continue;
            }
            let Some(applications) = live_applications(self.terms, literal) else { continue };
            self.unfold(evaluated);
            for application in applications {
                let fold = |terms: &mut Terms, term| {
                    constant(terms, term).map_or(term, |value| terms.int(value))
                };
                let call = self.terms[application].clone();
                let call =
                    hoarstone_terms::with_operands(&call, |argument| fold(self.terms, argument));
                pending.push((self.node(application), self.terms.intern(call)));
            }
        }
    }

    fn equate_arguments(&mut self, a: Node, b: Node) {
        let [left, right] =
            [a, b].map(|node| self.congruence.application(node).map_or(vec![], |it| it.1.to_vec()));
        left.into_iter().zip(right).filter(|(a, b)| a != b).for_each(|(a, b)| self.add_split(a, b));
    }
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
            Term::Apply(function, ref arguments) if terms[function].recursive => {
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
