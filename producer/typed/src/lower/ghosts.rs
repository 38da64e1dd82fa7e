//! Ghost code, which cannot fail and may speak of the past.
//!
//! No statement may mention the logical variable `old_x`. So a body in which ghost code says `old(x)`
//! starts with `ghost local initial_x := x`.

use super::Lowering;
use super::variables::Purpose;
use hoarstone_format::TermId;
use hoarstone_program::{Action, Role, Span, Statement};

impl Lowering<'_> {
    /// Translates an expression that only ghost state receives.
    pub(super) fn ghostly(&mut self, inner: impl FnOnce(&mut Self) -> TermId) -> TermId {
        let guards = self.body.guards.take();
        let term = inner(self);
        self.body.guards = guards;
        if self.body.in_hint {
            return term;
        }
        let (mut entries, mut copies) = (Vec::new(), Vec::new());
        for entry in self.terms.free_variables([term]) {
            let Role::Entry(variable) = self.variables.origins[entry.index()].role else {
                continue;
            };
            let known = self.body.initial.iter().find(|it| it.1 == variable).map(|it| it.0);
            let copy = known.unwrap_or_else(|| {
                let (key, position) = (self.key(variable), self.body.initial.len() as u32);
                let copy =
                    self.variable_or_ghost(Purpose::Initial, key.name, position, key.sort, true);
                self.body.initial.push((copy, variable));
                copy
            });
            entries.push(entry);
            copies.push(self.terms.var(copy));
        }
        self.terms.substitute_all(term, &entries, &copies)
    }

    /// Translates a value for a ghost or for real state.
    pub(super) fn value_for(&mut self, is_ghost: bool, value: &crate::Expr) -> TermId {
        if is_ghost { self.ghostly(|lowering| lowering.term(value)) } else { self.term(value) }
    }

    /// Whether a target is ghost state, or a part of it.
    pub(super) fn is_ghost_target(&self, target: &crate::Expr) -> bool {
        use crate::Form::*;
        match &target.form {
            Global(variable) | Field(_, variable) => self.typed.variable(*variable).ghost,
            Local(local) => self.body.locals[local.0 as usize].ghost,
            Index(whole, _) => self.is_ghost_target(whole),
            Operation(_, _, operands) => self.is_ghost_target(&operands[0]),
            _ => false,
        }
    }

    /// A body, after the copies that its ghost code needs.
    pub(super) fn with_initial_values(
        &mut self,
        body: Vec<Statement>,
        span: Span,
    ) -> Vec<Statement> {
        if self.body.initial.is_empty() {
            return body;
        }
        let initial = std::mem::take(&mut self.body.initial).into_iter();
        let locals = initial.map(|(copy, variable)| (copy, self.terms.var(variable))).collect();
        vec![Statement { span, action: Action::Block { locals, body } }]
    }
}
