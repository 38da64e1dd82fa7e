//! The truth of an instance in the model, before its terms exist.

use super::Universal;
use crate::combination::{Graphs, Key, Keys};
use crate::congruence::{Node, Symbol};
use crate::constants::connect;
use crate::{encode::symbol_of, solver::Solver};
use hoarstone_format::{Operator::*, Term, TermId, VariableId};
use hoarstone_terms::{calculate, compare};
use std::cell::Cell;

/// How many subterms one evaluation may visit.
const FUEL: u32 = 500;

pub struct Evaluator<'a> {
    solver: &'a Solver<'a>,
    graphs: &'a Graphs,
    fuel: Cell<u32>,
}

/// The values of some variables; an inner function's body sees only its parameters.
struct Scope<'a> {
    variables: &'a [VariableId],
    values: &'a [Option<Key>],
    /// Whether a term that the solver knows means here what it means there.
    outermost: bool,
}

impl Solver<'_> {
    /// The value of a term over the formula's variables, if the model has one.
    pub(super) fn evaluate_open(
        &mut self,
        graphs: &Graphs,
        universal: &Universal,
        term: TermId,
        values: &[Option<Key>],
    ) -> Option<Key> {
        let evaluator = Evaluator { solver: self, graphs, fuel: Cell::new(FUEL) };
        let value = evaluator
            .value(term, &Scope { variables: &universal.variables, values, outermost: true });
        self.other_steps += u64::from(FUEL - evaluator.fuel.get());
        value
    }
}

impl Evaluator<'_> {
    fn truth(&self, formula: TermId, scope: &Scope) -> Option<bool> {
        Some(self.value(formula, scope)? == Key::Class(Node::TRUE))
    }

    fn value(&self, term: TermId, scope: &Scope) -> Option<Key> {
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        let (solver, node) = (self.solver, &self.solver.terms[term]);
        if let Term::Variable(variable) = node
            && let Some(position) = scope.variables.iter().position(|own| own == variable)
        {
            return scope.values[position].clone();
        }
        let is_ground =
            || scope.variables.first().is_none_or(|&first| solver.terms.is_older_than(term, first));
        if (scope.outermost && is_ground() || *node == Term::Null)
            && let Some(&known) = solver.node_of.get(&term)
        {
            return Some(solver.key(known));
        }
        match *node {
            Term::Number(number) => Some(Key::Integer(solver.terms[number].clone())),
            Term::Boolean(value) => Some(Key::truth(value)),
            Term::Not(formula) => Some(Key::truth(!self.truth(formula, scope)?)),
            Term::Conditional([c, a, b]) => {
                self.value(if self.truth(c, scope)? { a } else { b }, scope)
            }
            Term::Binary(operator @ (And | Or | Implies), [a, b]) => {
                connect(operator, self.truth(a, scope), || self.truth(b, scope)).map(Key::truth)
            }
            // While products are wrong, what is true of them in the model may not be so to the simplex.
            Term::Binary(Multiply, factors)
                if solver.rounds.is_nonlinear
                    && factors.iter().all(|&it| solver.terms.as_number(it).is_none()) =>
            {
                None
            }
            Term::Binary(operator, [a, b]) if operator != Read => {
                match (self.value(a, scope)?, self.value(b, scope)?) {
                    (Key::Integer(a), Key::Integer(b)) => calculate(operator, &a, &b)
                        .map(Key::Integer)
                        .or(compare(operator, &a, &b).map(Key::truth)),
                    (a, b) => Some(Key::truth(a == b)),
                }
            }
            _ => {
                let symbol = symbol_of(node)?;
                let arguments = node.operands().iter().map(|&operand| self.value(operand, scope));
                self.application(symbol, arguments.collect::<Option<_>>()?)
            }
        }
    }

    fn application(&self, symbol: Symbol, arguments: Keys) -> Option<Key> {
        let entry = (symbol, arguments);
        if let Some(&known) = self.graphs.get(&entry) {
            return Some(self.solver.key(known));
        }
        let Symbol::Function(function) = symbol else { return None };
        let definition =
            Some(&self.solver.terms[function]).filter(|definition| !definition.recursive)?;
        let values: Vec<_> = entry.1.into_iter().map(Some).collect();
        self.value(
            definition.body,
            &Scope { variables: &definition.parameters, values: &values, outermost: false },
        )
    }
}
