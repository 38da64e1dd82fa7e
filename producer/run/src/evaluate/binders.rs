//! The functions whose body is a `lambda` or a `choose`.
//!
//! A `lambda` gives an array that keeps the function and its arguments, and works out each element
//! when it is read. A `choose` gives the first value that a bounded search finds.

use super::{Binding, Evaluator, estimate::Estimate};
use crate::{Array, Value, array::Rest};
use hoarstone_format::{FunctionId, Quantifier, Term};

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn binder(
        &mut self,
        function: FunctionId,
        arguments: Vec<Estimate>,
    ) -> Option<Value> {
        let definition = &self.terms[function];
        let values: Vec<_> =
            arguments.iter().cloned().map(Estimate::exact).collect::<Option<_>>()?;
        match self.terms[definition.body] {
            Term::Quantified(Quantifier::Lambda, ..) => {
                Some(Value::Array(Array::new(definition.result, Rest::Lambda(function, values))))
            }
            Term::Quantified(Quantifier::Choice, sort, body) => {
                let caller = self.frame.replace((&definition.parameters, arguments));
                let enclosing = std::mem::take(&mut self.bound);
                let value = self.deciding_value(Quantifier::Exists, sort, body);
                (self.frame, self.bound) = (caller, enclosing);
                self.has_met_gap |= value.is_none();
                value
            }
            _ => None,
        }
    }

    /// The body of a `lambda` at a subscript.
    pub(super) fn element_of_lambda(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
        subscript: Estimate,
    ) -> Estimate {
        let definition = &self.terms[function];
        let Term::Quantified(_, _, body) = self.terms[definition.body] else {
            return Estimate::Unknown;
        };
        self.spend(1 + arguments.len() as u64);
        let arguments = arguments.iter().cloned().map(Estimate::Exactly).collect();
        let caller = self.frame.replace((&definition.parameters, arguments));
        self.bound.push(Binding::of(subscript));
        let element = self.estimate(body);
        self.bound.pop();
        self.frame = caller;
        element
    }
}
