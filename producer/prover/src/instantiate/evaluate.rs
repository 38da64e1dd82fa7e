//! The value of an instance in the model, before its terms exist.
//!
//! To know whether `0 ≤ a[k]` holds at `k = 3`, it is enough to look up `a` and 3 in the model's
//! table of reads. If no relevant read has these arguments, the model does not say.

use super::Universal;
use crate::Inlined;
use crate::engine::{Engine, Symbol};
use crate::valuation::{self, Element, Elements};
use crate::{theories::Round, tuning::EVALUATION_FUEL};
use hoarstone_format::{Operator::*, Term, TermId, VariableId};
use std::cell::Cell;

impl Universal {
    /// The value of a term over the formula's variables, if the model has one.
    pub fn evaluate(
        &self,
        engine: &Engine,
        round: &Round,
        term: TermId,
        values: &[Option<Element>],
    ) -> Option<Element> {
        let instance = Instance { engine, round, fuel: Cell::new(EVALUATION_FUEL) };
        let scope = Scope { variables: &self.variables, values, is_outermost: true };
        let value = instance.value(term, &scope);
        engine.spend(u64::from(EVALUATION_FUEL - instance.fuel.get()));
        value
    }
}

struct Instance<'a> {
    engine: &'a Engine<'a>,
    round: &'a Round,
    fuel: Cell<u32>,
}

/// The values of some variables; an inner function's body sees only its parameters.
struct Scope<'a> {
    variables: &'a [VariableId],
    values: &'a [Option<Element>],
    /// Whether a term that the engine knows means here what it means there.
    is_outermost: bool,
}

impl Instance<'_> {
    fn value(&self, term: TermId, scope: &Scope) -> Option<Element> {
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        let (terms, node) = (&*self.engine.terms, &self.engine.terms[term]);
        if let Term::Variable(variable) = node
            && let Some(position) = scope.variables.iter().position(|own| own == variable)
        {
            return scope.values[position].clone();
        }
        let is_ground = || scope.variables.first().is_none_or(|&it| terms.is_older_than(term, it));
        if (scope.is_outermost && is_ground() || *node == Term::Null)
            && let Some(known) = self.engine.find_node(term)
        {
            return Some(self.engine.element(known));
        }
        match *node {
            // While products are wrong, what is true of them in the model may not be so to the simplex.
            Term::Binary(Multiply, factors)
                if self.round.has_wrong_product
                    && factors.iter().all(|&it| terms.as_number(it).is_none()) =>
            {
                None
            }
            Term::Binary(Read, _) | Term::Store(_) | Term::Apply(..) => {
                let arguments = node.operands().iter().map(|&operand| self.value(operand, scope));
                self.application(Symbol::of(node)?, arguments.collect::<Option<_>>()?)
            }
            _ => valuation::evaluate(terms, term, |operand| self.value(operand, scope)),
        }
    }

    /// Whether the symbol is defined by a product, so that wrong products make its table wrong too.
    fn multiplies(&self, symbol: Symbol) -> bool {
        let (terms, mut found) = (&*self.engine.terms, false);
        if let Symbol::Function(function) = symbol
            && terms[function].is_inlined()
        {
            terms.walk([terms[function].body], |term| {
                let factors = terms.as_binary(Multiply, term);
                found |=
                    factors.is_some_and(|it| it.iter().all(|&it| terms.as_number(it).is_none()));
                !found
            });
        }
        found
    }

    fn application(&self, symbol: Symbol, arguments: Elements) -> Option<Element> {
        let application = (symbol, arguments);
        if let Some(known) = self.round.tables.get(&application)
            && !(self.round.has_wrong_product && self.multiplies(symbol))
        {
            return Some(self.engine.element(known));
        }
        let Symbol::Function(function) = symbol else { return None };
        let definition = Some(&self.engine.terms[function]).filter(|it| it.is_inlined())?;
        let values: Vec<_> = application.1.into_iter().map(Some).collect();
        let variables = &definition.parameters;
        self.value(definition.body, &Scope { variables, values: &values, is_outermost: false })
    }
}
