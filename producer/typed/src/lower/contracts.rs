//! The contracts of functions.
//!
//! Code must establish a function's `requires`, by a hint before the statement that applies it. Its
//! `ensures` become a lemma, whose body follows the function's own recursion and whose trigger is the
//! function's application. Another lemma says that a function which code applies cannot fail.

use super::Lowering;
use super::graph::CallGraph;
use super::guards::is_demand;
use super::lemmas::blank;
use hoarstone_format::{Correctness, FunctionId, Operator, Term, TermId};
use hoarstone_program::*;
use hoarstone_terms::Terms;
use rustc_hash::FxHashSet;

impl Lowering<'_> {
    /// In code, asks for the `requires` of a function at these written arguments.
    pub(super) fn require_applicable(
        &mut self,
        function: FunctionId,
        arguments: &[TermId],
        span: Span,
    ) {
        if self.body.guards.is_some() {
            self.executed.insert(function);
        }
        let Some(requires) =
            self.function_requires.get(&function).filter(|_| self.body.guards.is_some())
        else {
            return;
        };
        let parameters = self.terms[function].parameters[..arguments.len()].to_vec();
        for condition in requires.clone() {
            self.require(Source::Applicable(function), span, |lowering| {
                lowering.terms.substitute_all(condition.term, &parameters, arguments)
            });
        }
    }

    /// The lemmas that the functions which real code applies do not fail within their `requires`.
    pub(super) fn executable_functions(&mut self) -> Vec<LemmaId> {
        let (mut lemmas, mut next) = (Vec::new(), 0);
        while let Some(&id) = self.executed.get_index(next) {
            let function = &self.typed.functions[id.index()];
            self.enter(&function.locals);
            let (_, mut ensures) = self.checks_of(|lowering| lowering.term(&function.body));
            ensures.retain(|it| self.correctness != Correctness::Partial || is_demand(it.source));
            if !ensures.is_empty() {
                let requires = self.function_requires.get(&id).cloned().unwrap_or_default();
                let parameters =
                    self.terms.free_variables(requires.iter().chain(&ensures).map(|it| it.term));
                let blank = blank(&function.name, Basis::Contract(id));
                lemmas.push(self.add_lemma(Lemma { parameters, requires, ensures, ..blank }));
            }
            next += 1;
        }
        lemmas
    }

    /// Adds the lemma that a function keeps its contract. Its body and measure come later.
    pub(super) fn add_function_contract(
        &mut self,
        function: FunctionId,
        requires: Vec<Condition>,
        ensures: Vec<Condition>,
    ) {
        let (own, mut parameters) =
            (self.own_application(function), self.terms[function].parameters.clone());
        let formulas = Vec::from_iter(requires.iter().chain(&ensures).map(|it| it.term));
        // State that only the contract reads must be found by a pattern of its own.
        let mut trigger = vec![own];
        for state in self.terms.free_variables(formulas.iter().copied()) {
            if parameters.contains(&state) {
                continue;
            }
            parameters.push(state);
            let (state, mut pattern) = (self.terms.var(state), None);
            self.terms.walk(formulas.iter().copied(), |term| {
                let node = &self.terms[term];
                let is_pattern = matches!(node, Term::Apply(..) | Term::Binary(Operator::Read, _));
                if is_pattern && node.operands().contains(&state) && self.terms.loose(term) == 0 {
                    pattern.get_or_insert(term);
                }
                true
            });
            trigger.extend(pattern.filter(|it| !trigger.contains(it)));
        }
        let Function { title, span, .. } = &self.functions[function.index()];
        let (name, span, trigger, basis) =
            (title.clone(), *span, Some(trigger), Basis::Contract(function));
        let lemma = Lemma {
            name,
            span,
            parameters,
            requires,
            ensures,
            decreases: None,
            body: Vec::new(),
            trigger,
            basis,
        };
        let lemma = self.add_lemma(lemma);
        self.function_contracts.insert(function, lemma);
    }

    /// Completes the lemmas about functions, and gives their groups. Each comes after those about the
    /// functions that it mentions.
    pub(super) fn contract_groups(&mut self, groups: &[Vec<FunctionId>]) -> Vec<Vec<LemmaId>> {
        let mentioned = self.terms.definitions().iter().enumerate().map(|(index, definition)| {
            let contract = self.function_contracts.get(&FunctionId::at(index));
            let ensures = contract.iter().flat_map(|it| &self.lemmas[it.0 as usize].ensures);
            self.applied_in(ensures.map(|it| it.term).chain([definition.body]))
        });
        let graph = CallGraph::new(&Vec::from_iter(mentioned), |index| index);
        let mut groups = Vec::from_iter(groups);
        groups.sort_by_key(|group| graph.group_of[group[0].index()]);
        let mut result = Vec::new();
        for group in groups {
            let typing = self.typing_lemmas(group).into_iter();
            let mut lemmas = Vec::from_iter(typing.map(|lemma| self.add_lemma(lemma)));
            for function in group {
                let Some(&id) = self.function_contracts.get(function) else { continue };
                let (body, span) =
                    (self.terms[*function].body, self.functions[function.index()].span);
                let body = self.recursion_of(body, group, span, &mut FxHashSet::default());
                let lemma = &mut self.lemmas[id.0 as usize];
                (lemma.body, lemma.decreases) =
                    (body, self.functions[function.index()].decreases.clone());
                lemmas.push(id);
            }
            result.extend((!lemmas.is_empty()).then_some(lemmas));
        }
        result
    }

    /// A `use` of the contract at each application of the group in a term, under the guards that lead there.
    fn recursion_of(
        &mut self,
        term: TermId,
        group: &[FunctionId],
        span: Span,
        seen: &mut FxHashSet<TermId>,
    ) -> Vec<Statement> {
        let node = self.terms[term].clone();
        if matches!(node, Term::Quantified(..)) || !seen.insert(term) {
            return Vec::new();
        }
        let (guard, branches) = match node {
            Term::Conditional([guard, then, otherwise]) => (guard, [Some(then), Some(otherwise)]),
            Term::Binary(Operator::And | Operator::Implies, [guard, then]) => {
                (guard, [Some(then), None])
            }
            Term::Binary(Operator::Or, [guard, otherwise]) => (guard, [None, Some(otherwise)]),
            _ => {
                let mut statements = Vec::from_iter(
                    node.operands().iter().flat_map(|&it| self.recursion_of(it, group, span, seen)),
                );
                if let Term::Apply(function, arguments) = node
                    && let Some(&lemma) =
                        self.function_contracts.get(&function).filter(|_| group.contains(&function))
                {
                    let state = self
                        .terms
                        .vars(&self.lemmas[lemma.0 as usize].parameters[arguments.len()..]);
                    let arguments = [&arguments[..], &state].concat();
                    statements.push(Statement {
                        span,
                        action: Action::Use { lemma, arguments, assuming: Terms::TRUE },
                    });
                }
                return statements;
            }
        };
        let mut statements = self.recursion_of(guard, group, span, seen);
        let [then, otherwise] = branches.map(|it| {
            it.map_or(Vec::new(), |it| self.recursion_of(it, group, span, &mut seen.clone()))
        });
        if !then.is_empty() || !otherwise.is_empty() {
            statements
                .push(Statement { span, action: Action::Conditional { guard, then, otherwise } });
        }
        statements
    }
}
