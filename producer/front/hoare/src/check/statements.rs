//! Statements, and the scopes of locals.

use super::{Checker, Setting, error};
use crate::tree;
use crate::tree::Name;
use hoarstone_source::{Span, counted};
use hoarstone_typed::*;
use rustc_hash::FxHashSet;

/// A right-hand side, with the type and the place of each value unless it has an error.
type Checked = (Right, Option<Vec<(Type, Span)>>);

/// Unlike [`Iterator::unzip`], leaves no unused room in these lists, most of which hold one item.
fn unzip<A, B>(pairs: impl ExactSizeIterator<Item = (A, B)>) -> (Vec<A>, Vec<B>) {
    let mut lists = (Vec::with_capacity(pairs.len()), Vec::with_capacity(pairs.len()));
    lists.extend(pairs);
    lists
}

impl<'s> Checker<'s> {
    pub(super) fn statements(&mut self, written: &[tree::Statement<'s>]) -> Vec<Statement> {
        let statements = written.iter().map(|statement| self.statement(statement)).collect();
        for statement in written {
            let tree::Action::Local(names, _) = &statement.action else { continue };
            for (name, _) in names {
                let locals = self.scope.visible.entry(name.text.into()).or_default();
                locals.pop();
                if locals.is_empty() {
                    self.scope.visible.remove(name.text);
                }
            }
        }
        statements
    }

    fn statement(&mut self, statement: &tree::Statement<'s>) -> Statement {
        use tree::Action as Written;
        let span = statement.span;
        let action = match &statement.action {
            Written::Assign(..) | Written::Failure(..) | Written::While(_)
                if self.scope.setting == Setting::Logic =>
            {
                self.not_in_lemma(span);
                Action::Skip
            }
            Written::Skip => Action::Skip,
            Written::Assign(targets, right) => self.assignment(targets, right, span),
            Written::Local(names, right) => self.local(names, right, span),
            Written::If(arms, otherwise) => self.arms(arms, otherwise, span),
            Written::Failure(guard, body) => {
                Action::Failure(self.formula(guard), self.statements(body))
            }
            Written::While(repeated) => Action::While(self.repetition(repeated, span)),
            Written::Begin(body) => Action::Begin(self.statements(body)),
            Written::Assert(formula) => {
                Action::Assert(self.in_setting(Setting::Assertion, |c| c.formula(formula)))
            }
            Written::Use(name, arguments) => {
                self.in_setting(Setting::Assertion, |c| c.use_lemma(*name, arguments))
            }
        };
        Statement { span, action }
    }

    fn not_in_lemma(&mut self, span: Span) {
        let error =
            error("misplaced", "a lemma's body holds only `if`, `local`, `assert` and `use`", span);
        self.report(error.help(
            "write `use name(...)` to apply a lemma; a lemma that uses itself is an induction",
        ));
    }

    fn arms(
        &mut self,
        arms: &[tree::Arm<'s>],
        otherwise: &[tree::Statement<'s>],
        span: Span,
    ) -> Action {
        let (guard, then) = (self.formula(&arms[0].guard), self.statements(&arms[0].body));
        let otherwise = match &arms[1..] {
            [] => self.statements(otherwise),
            rest => {
                let span = rest[0].keyword.to(span);
                vec![Statement { span, action: self.arms(rest, otherwise, span) }]
            }
        };
        Action::If(guard, then, otherwise)
    }

    fn repetition(&mut self, repeated: &tree::While<'s>, span: Span) -> Box<While> {
        let guard = self.formula(&repeated.guard);
        let (invariants, decreases) = self.in_setting(Setting::Assertion, |checker| {
            (checker.formulas(&repeated.invariants), checker.measure(&repeated.decreases))
        });
        let mut scope = Vec::new();
        if self.size.afford(self.scope.visible.len(), span) {
            scope.extend(self.scope.visible.values().filter_map(|locals| locals.last()));
            scope.sort();
        }
        Box::new(While {
            guard: Guard::Test(guard),
            invariants,
            decreases,
            scope,
            body: self.statements(&repeated.body),
        })
    }

    /// The right-hand side of a statement with this many targets.
    fn right(&mut self, right: &tree::Right<'s>, targets: usize, span: Span) -> Checked {
        let (values, with) = match right {
            tree::Right::New(at, class) => return self.creation(*class, *at, targets),
            tree::Right::Values(values, with) => (values, with),
        };
        if let [tree::Expr { form: tree::Form::Call(call), span, .. }] = &values[..]
            && self.scope.setting == Setting::Code
            && (targets == 0 || self.calls_routine(call))
        {
            return self.results(call, with, targets, *span);
        }
        let (exprs, types) = unzip(values.iter().map(|value| {
            let (expr, ty) = self.infer(value);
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

    fn creation(&mut self, class: Option<Name<'s>>, span: Span, targets: usize) -> Checked {
        match self.scope.setting {
            Setting::Logic => self.not_in_lemma(span),
            _ => self.need_objects("`new`", span),
        }
        if targets != 1 {
            self.report(error("arity", format!("`new` makes one object, not {targets}"), span));
        }
        let Some(class) = self.class(class) else {
            return (Right::New(ClassId::OBJECT, None), None);
        };
        self.program.classes[class.0 as usize].instantiated = true;
        (Right::New(class, None), (targets == 1).then(|| vec![(Basic::Class(class).into(), span)]))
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

    fn assignment(
        &mut self,
        targets: &[tree::Expr<'s>],
        right: &tree::Right<'s>,
        span: Span,
    ) -> Action {
        let (exprs, types) = unzip(targets.iter().map(|target| self.target(target)));
        if exprs.len() > 1 {
            self.check_parallel(targets, &exprs);
        }
        let (right, values) = self.right(right, targets.len(), span);
        for ((found, span), expected) in values.iter().flatten().zip(&types) {
            self.check_fit(found, expected, *span);
        }
        Action::Assign(exprs, right)
    }

    fn target(&mut self, written: &tree::Expr<'s>) -> (Expr, Type) {
        let (target, ty) = self.infer(written);
        let stem = match &target.form {
            Form::Index(array, _) => array,
            _ => &target,
        };
        let (message, help) = match stem.form {
            _ if ty.value == Basic::Unknown => return (target, ty),
            _ if ty.is_array() => {
                ("a whole array cannot be assigned", "assign its elements, as in `a[i] := 0`")
            }
            Form::This => {
                ("`this` cannot be assigned", "copy it to a local, as in `local o := this`")
            }
            Form::Local(_) if !matches!(written.form, tree::Form::As(..)) => return (target, ty),
            Form::Global(variable) | Form::Field(_, variable)
                if !matches!(written.form, tree::Form::As(..)) =>
            {
                self.program.variables[variable.0 as usize].assigned = true;
                return (target, ty);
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
                (_, Form::Field(..) | Form::Index(..)) => {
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

    fn local(
        &mut self,
        names: &[(Name<'s>, Option<tree::Basic<'s>>)],
        right: &tree::Right<'s>,
        span: Span,
    ) -> Action {
        self.check_distinct(names.iter().map(|&(name, _)| name));
        let (right, values) = self.right(right, names.len(), span);
        let mut values = values.into_iter().flatten();
        let mut ids = Vec::new();
        for &(name, declared) in names {
            let (found, span) = values.next().unwrap_or((Basic::Unknown.into(), span));
            let ty = Type::from(match (declared, found.value) {
                (Some(declared), _) => self.basic(declared),
                (None, Basic::Null) => Basic::OBJECT,
                (None, _) if found.is_array() => {
                    self.report(error("type", "a local cannot hold a whole array", span));
                    Basic::Unknown
                }
                (None, value) => value,
            });
            self.check_fit(&found, &ty, span);
            let id = LocalId(self.scope.locals.len() as u32);
            let visible = self.scope.visible.entry(name.text.into()).or_default();
            self.scope.locals.push(Local {
                ghost: false,
                name: name.into(),
                ty,
                kind: LocalKind::Block,
                shadows: visible.len() as u32,
            });
            visible.push(id);
            ids.push(id);
        }
        Action::Local(ids, right)
    }
}
