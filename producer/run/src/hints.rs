//! Checking the hints within an `assert … by`.
//!
//! They speak of all values of the formula's variables. A run tries the values that make the formula
//! false, if it finds any, and then a few small ones.

use crate::machine::{Flow, Machine};
use crate::{Check, Checks, evaluate::witnesses, sorts::first_tuples, state::Slot};
use hoarstone_program::{Action, AssertBy, Span, Statement};

impl Machine<'_> {
    #[inline(never)]
    pub fn check_proof(&mut self, proof: &AssertBy, at: Span) -> Flow {
        if self.options.checks < Checks::Contracts {
            return Ok(());
        }
        let terms = &self.program.terms;
        let truth = self.hint_truth(proof.formula);
        let sorts: Vec<_> = proof.variables.iter().map(|&variable| terms[variable].sort).collect();
        let refuting = (truth == Some(false))
            .then(|| witnesses(terms, &self.state, proof.formula, sorts.len(), self.options.fuel));
        let noted = self.undecided.len();
        for values in refuting.flatten().into_iter().chain(first_tuples(terms, &sorts).values) {
            self.scoped(|machine| {
                for (&variable, value) in proof.variables.iter().zip(values) {
                    machine.bind(variable, Slot::Set(value));
                }
                if !proof.assuming.iter().all(|&it| machine.hint_truth(it) == Some(true)) {
                    return Ok(());
                }
                machine.check_hints(&proof.body)?;
                machine.check(&proof.goals, Check::Assert, at)
            })?;
        }
        // A few instances say nothing of the others, so only the whole formula counts as decided.
        self.undecided.truncate(noted);
        for goal in proof.goals.iter().filter(|_| truth != Some(true)) {
            if self.options.only.is_none() && !self.undecided.contains(goal) {
                self.undecided.push(*goal);
            }
        }
        Ok(())
    }

    fn check_hints(&mut self, statements: &[Statement]) -> Flow {
        // Proofs within proofs multiply the instances, so each statement is paid for.
        self.hint_fuel = self.hint_fuel.saturating_sub(statements.len() as u64);
        if self.hint_fuel == 0 {
            return Ok(());
        }
        for Statement { span, action } in statements {
            match action {
                Action::Conditional { guard, then, otherwise } => {
                    if let Some(truth) = self.hint_truth(*guard) {
                        self.check_hints(if truth { then } else { otherwise })?;
                    }
                }
                Action::Block { locals, body } => self.scoped(|machine| {
                    let (variables, values): (Vec<_>, Vec<_>) = locals.iter().copied().unzip();
                    machine.bind_logical(&variables, &values);
                    machine.check_hints(body)
                })?,
                Action::Assert(conditions) => self.check(conditions, Check::Assert, *span)?,
                Action::AssertBy(proof) => self.check_proof(proof, *span)?,
                Action::Use { lemma, arguments, .. } => self.check_use(*lemma, arguments, *span)?,
                _ => {}
            }
        }
        Ok(())
    }
}
