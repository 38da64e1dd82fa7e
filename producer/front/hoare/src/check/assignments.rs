//! Assignments, locals, and their right-hand sides.

use super::ghosts::stem;
use super::{Checker, Setting, error};
use crate::tree;
use crate::tree::Name;
use hoarstone_format::Operator;
use hoarstone_source::{Span, counted};
use hoarstone_typed::*;
use rustc_hash::FxHashSet;

/// A right-hand side, with the type and the place of each value unless it has an error.
pub(super) type Checked = (Right, Option<Vec<(Type, Span)>>);

/// Unlike [`Iterator::unzip`], leaves no unused room in these lists, most of which hold one item.
fn unzip<A, B>(pairs: impl ExactSizeIterator<Item = (A, B)>) -> (Vec<A>, Vec<B>) {
    let mut lists = (Vec::with_capacity(pairs.len()), Vec::with_capacity(pairs.len()));
    lists.extend(pairs);
    lists
}

impl<'s> Checker<'s> {
    /// The right-hand side of a statement, with the type of each target that has one.
    fn right(&mut self, right: &tree::Right<'s>, wanted: &[Option<&Type>], span: Span) -> Checked {
        let targets = wanted.len();
        let (values, with) = match right {
            tree::Right::New(new) => return self.creation(new, targets),
            tree::Right::NewArray(at, element, length) => {
                return self.array_creation(element, length, *at, targets);
            }
            tree::Right::Values(values, with) => (values, with),
            tree::Right::Choice(_) => unreachable!("only a local is chosen"),
        };
        if let [tree::Expr { form: tree::Form::Call(call), span, .. }] = &values[..]
            && self.scope.setting == Setting::Code
            && (targets == 0 || self.calls_routine(call))
        {
            return self.results(call, with, targets, *span);
        }
        let (exprs, types) = unzip(values.iter().enumerate().map(|(index, value)| {
            let (expr, ty) = self.infer_as(value, wanted.get(index).copied().flatten());
            (expr, (ty, value.span))
        }));
        let is_known = types.iter().all(|(ty, _)| ty.value != Basic::Unknown);
        if let Some((name, _)) = with.first().filter(|_| is_known) {
            self.report(error("with", "`with` belongs after the call of a routine", name.span));
        }
        if is_known && values.len() != targets {
            let message = format!(
                "this assigns {} to {}",
                counted(values.len(), "value"),
                counted(targets, "variable")
            );
            self.report(error("arity", message, span));
        }
        (Right::Values(exprs), (values.len() == targets).then_some(types))
    }

    fn results(
        &mut self,
        call: &tree::Call<'s>,
        with: &[(Name<'s>, tree::Expr<'s>)],
        targets: usize,
        span: Span,
    ) -> Checked {
        let Some((typed, declared)) = self.call(call, with) else {
            return (Right::Values(Vec::new()), None);
        };
        let declared = self.program.routine(declared);
        let types: Vec<_> = of_kind(&declared.locals, LocalKind::Result)
            .map(|(_, r)| (r.ty.clone(), span))
            .collect();
        if targets != 0 && targets != types.len() {
            let message = format!(
                "`{}` returns {}, not {targets}",
                call.name.text,
                counted(types.len(), "result")
            );
            let declared_as = format!("it is declared as `{}`", self.signature(declared));
            self.report(error("arity", message, span).related(declared.name.span, declared_as));
        }
        (Right::Call(Box::new(typed)), (targets == types.len()).then_some(types))
    }

    pub(super) fn assignment(
        &mut self,
        targets: &[tree::Expr<'s>],
        right: &tree::Right<'s>,
        span: Span,
    ) -> Action {
        let (exprs, types) = unzip(targets.iter().map(|target| self.target(target)));
        if exprs.len() > 1 {
            self.check_parallel(targets, &exprs);
        }
        self.assign(exprs, &types, right, span)
    }

    pub(super) fn assign(
        &mut self,
        targets: Vec<Expr>,
        types: &[Type],
        right: &tree::Right<'s>,
        span: Span,
    ) -> Action {
        let (right, values) = self.right(right, &Vec::from_iter(types.iter().map(Some)), span);
        for ((found, span), expected) in values.iter().flatten().zip(types) {
            self.check_fit(found, expected, *span);
        }
        Action::Assign(targets, right)
    }

    fn target(&mut self, written: &tree::Expr<'s>) -> (Expr, Type) {
        let (target, ty) = self.infer(written);
        let mut written_stem = written;
        while let tree::Form::Index(whole, _) = &written_stem.form {
            written_stem = whole;
        }
        let is_named = match &written_stem.form {
            tree::Form::Name(_) | tree::Form::Field(..) => true,
            tree::Form::Slice(..)
            | tree::Form::As(..)
            | tree::Form::Match(..)
            | tree::Form::WholeField(_) => false,
            // Any expression may give the array whose element is assigned.
            _ => !std::ptr::eq(written_stem, written),
        };
        let is_count = matches!(target.form, Form::Operation(Operation::At, id, _)
            if matches!(self.program.types.shape(id), Shape::Multiset(_)));
        let (message, help) = match stem(&target).form {
            _ if ty.value == Basic::Unknown => return (Expr { form: Form::Null, ..target }, ty),
            Form::This => {
                ("`this` cannot be assigned", "copy it to a local, as in `local o := this`")
            }
            _ if is_count => {
                ("a count in a multiset cannot be assigned", "write `m := m + multiset{x}`")
            }
            Form::Local(id) if self.scope.counters.contains(&id) => (
                "the counter of a `for` cannot be assigned",
                "write a `while` loop, or leave with `break`",
            ),
            Form::Local(_) if is_named => return (target, ty),
            Form::Global(variable) | Form::Field(_, variable) if is_named => {
                self.program.variables[variable.0 as usize].assigned = true;
                return (target, ty);
            }
            Form::Select(..) => {
                ("a part of a value cannot be assigned", "build a new value with its constructor")
            }
            _ => (
                "this cannot be assigned",
                "a target is a variable, a field or an element of an array",
            ),
        };
        let (form, ty) = self.reject(error("target", message, written.span).help(help));
        (Expr { span: written.span, form }, ty)
    }

    fn check_parallel(&mut self, written: &[tree::Expr<'s>], targets: &[Expr]) {
        let mut seen = FxHashSet::default();
        for (written, target) in written.iter().zip(targets) {
            match (&written.form, &target.form) {
                (_, Form::Field(..) | Form::Index(..) | Form::Operation(..)) => {
                    let message = "fields and elements cannot be assigned in parallel";
                    let help = "assign them one by one; to swap two, keep one in a `local`";
                    return self.report(error("target", message, target.span).help(help));
                }
                (tree::Form::Name(name), _) if !seen.insert(name.text) => {
                    let message = format!("`{}` is assigned twice at once", name.text);
                    self.report(error("target", message, target.span));
                }
                _ => {}
            }
        }
    }

    pub(super) fn local(&mut self, local: &tree::Local<'s>, span: Span) -> Action {
        self.check_distinct(local.names.iter().map(|&(name, _)| name));
        let declared: Vec<_> =
            local.names.iter().map(|it| Some(self.ty(it.1.as_ref()?, 0))).collect();
        if let tree::Right::Choice(formula) = &local.right {
            return self.choice(local, declared, formula);
        }
        let (right, values) =
            self.right(&local.right, &Vec::from_iter(declared.iter().map(Option::as_ref)), span);
        let mut values = values.into_iter().flatten();
        let mut ids = Vec::with_capacity(declared.len());
        for (&(name, _), declared) in local.names.iter().zip(declared) {
            let (found, span) = values.next().unwrap_or((Basic::Unknown.into(), span));
            let ty = declared.unwrap_or_else(|| Type {
                value: self.widened(found.value, span),
                ..found.clone()
            });
            self.check_fit(&found, &ty, span);
            ids.push(self.declare_local(name, ty, local.ghost));
        }
        Action::Local(ids, right)
    }

    fn choice(
        &mut self,
        local: &tree::Local<'s>,
        declared: Vec<Option<Type>>,
        formula: &tree::Expr<'s>,
    ) -> Action {
        let mut ids = Vec::new();
        for (&(name, _), declared) in local.names.iter().zip(declared) {
            let ty = declared
                .or_else(|| self.type_of_member(name, formula))
                .unwrap_or(Basic::Int.into());
            ids.push(self.declare_local(name, ty, local.ghost || self.scope.is_proof));
        }
        Action::Local(ids, Right::Choice(self.formula(formula)))
    }

    /// The type that `x` has by a conjunct `x in s` at the start of a formula.
    fn type_of_member(&mut self, name: Name, mut formula: &tree::Expr<'s>) -> Option<Type> {
        while let tree::Form::Binary(Operator::And, operands) = &formula.form {
            formula = &operands[0];
        }
        let tree::Form::Member(operands) = &formula.form else { return None };
        matches!(operands[0].form, tree::Form::Name(it) if it.text == name.text).then_some(())?;
        let ty = self.infer(&operands[1]).1;
        let member = *self.shape_of(&ty)?.1.arguments().first()?;
        Some(self.widened(member, name.span).into())
    }

    /// Brings a local into scope, until [`Checker::end_scope`].
    pub(super) fn declare_local(&mut self, name: Name<'s>, ty: Type, ghost: bool) -> LocalId {
        let id = LocalId(self.scope.locals.len() as u32);
        let visible = self.scope.visible.entry(name.text.into()).or_default();
        let (shadows, ghost) = (
            visible.len() as u32,
            ghost || self.scope.is_proof && self.scope.setting != Setting::Logic,
        );
        self.scope.locals.push(Local {
            name: name.into(),
            ty,
            kind: LocalKind::Block,
            shadows,
            ghost,
        });
        visible.push(id);
        self.scope.declared.push(name.text);
        id
    }

    /// Leaves in scope only so many of the declared locals.
    pub(super) fn end_scope(&mut self, outer: usize) {
        for name in self.scope.declared.drain(outer..) {
            let locals = self.scope.visible.entry(name.into()).or_default();
            locals.pop();
            if locals.is_empty() {
                self.scope.visible.remove(name);
            }
        }
    }
}
