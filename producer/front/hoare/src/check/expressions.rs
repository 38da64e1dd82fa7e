//! The types of expressions.

use super::{BoundVariable, Checker, Setting, error, unknown};
use crate::tree;
use crate::tree::Name;
use hoarstone_format::Operator;
use hoarstone_source::{Span, counted};
use hoarstone_typed::*;

impl<'s> Checker<'s> {
    pub(super) fn expect(&mut self, expr: &tree::Expr<'s>, expected: &Type) -> Expr {
        let (typed, found) = self.infer(expr);
        self.check_fit(&found, expected, expr.span);
        typed
    }

    pub(super) fn formula(&mut self, expr: &tree::Expr<'s>) -> Expr {
        self.expect(expr, &Basic::Bool.into())
    }

    pub(super) fn formulas(&mut self, exprs: &[tree::Expr<'s>]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.formula(expr)).collect()
    }

    pub(super) fn integer(&mut self, expr: &tree::Expr<'s>) -> Expr {
        self.expect(expr, &Basic::Int.into())
    }

    /// Finds the errors within the operands of something that has an error of its own.
    pub(super) fn look_into(&mut self, exprs: &[tree::Expr<'s>]) {
        for expr in exprs {
            self.in_setting(Setting::Assertion, |checker| checker.infer(expr));
        }
    }

    pub(super) fn infer(&mut self, expr: &tree::Expr<'s>) -> (Expr, Type) {
        use tree::Form as Written;
        let span = expr.span;
        let (form, ty) = match &expr.form {
            Written::Number(number) => (Form::Number(number.clone()), Basic::Int.into()),
            Written::Boolean(value) => (Form::Boolean(*value), Basic::Bool.into()),
            Written::Null => (Form::Null, Basic::Null.into()),
            Written::This => {
                self.need_objects("`this`", span);
                (Form::This, Basic::Class(self.class_of_this()).into())
            }
            Written::Name(name) => self.variable(*name),
            Written::Field(owner, name) => self.field(owner, *name, Form::Field),
            Written::WholeField(name) => self.whole_field(*name, span),
            Written::Index(array, indices) => self.element(array, indices, span),
            Written::Call(call) => self.application(call, span),
            Written::Not(operand) => (Form::Not(self.formula(operand).into()), Basic::Bool.into()),
            Written::Negate(operand) => {
                (Form::Negate(self.integer(operand).into()), Basic::Int.into())
            }
            Written::Binary(operator, operands) => self.binary(*operator, operands),
            Written::Compare(first, rest) => (self.comparison(first, rest), Basic::Bool.into()),
            Written::Is(operand, class) => {
                let (object, class) = (self.object(operand).0, self.class(*class));
                (Form::Is(object.into(), class.unwrap_or(ClassId::OBJECT)), Basic::Bool.into())
            }
            Written::As(operand, class) => self.cast(operand, *class),
            Written::Conditional(operands) => self.conditional(operands),
            Written::Quantified(quantified) => {
                self.need_assertion("a quantifier", span);
                let form = self.in_assertion(|checker| checker.quantified(quantified));
                (form, Basic::Bool.into())
            }
        };
        (Expr { span, form }, ty)
    }

    /// Checks the inside of something that only assertions have, without reporting that again.
    pub(super) fn in_assertion<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        match self.scope.setting {
            Setting::Code => self.in_setting(Setting::Assertion, inner),
            _ => inner(self),
        }
    }

    fn binary(&mut self, operator: Operator, operands: &[tree::Expr<'s>; 2]) -> (Form, Type) {
        use Operator::*;
        let ty = Type::from(if matches!(operator, And | Or | Implies | Equal) {
            Basic::Bool
        } else {
            Basic::Int
        });
        let [(left, left_type), (right, right_type)] = operands.each_ref().map(|o| self.infer(o));
        self.check_fit(&left_type, &ty, left.span);
        self.check_fit(&right_type, &ty, right.span);
        // After a wrong operand, as in `o := o + 1`, the type of the whole is anyone's guess.
        let ty = if left_type == ty && right_type == ty { ty } else { Basic::Unknown.into() };
        (Form::Binary(operator, Box::new([left, right])), ty)
    }

    fn element(
        &mut self,
        array: &tree::Expr<'s>,
        indices: &[tree::Expr<'s>],
        span: Span,
    ) -> (Form, Type) {
        let (typed, ty) = self.infer(array);
        if ty.subscripts.len() == indices.len() {
            let indices = indices.iter().zip(&ty.subscripts);
            let indices =
                indices.map(|(index, &basic)| self.expect(index, &basic.into())).collect();
            return (Form::Index(typed.into(), indices), ty.value.into());
        }
        self.look_into(indices);
        let label = format!("its type is `{}`", self.show(&ty));
        let error = match ty.subscripts.len() {
            _ if ty.value == Basic::Unknown => return unknown(),
            0 => error("type", "this is not an array", array.span).label(label),
            count => {
                let message = format!(
                    "this array takes {}, not {}",
                    counted(count, "subscript"),
                    indices.len()
                );
                let error = error("arity", message, span).label(label);
                if count > 1 {
                    error.help("write all subscripts in one bracket, as in `a[i, j]`")
                } else {
                    error
                }
            }
        };
        self.reject(error)
    }

    fn comparison(&mut self, first: &tree::Expr<'s>, rest: &[(Relation, tree::Expr<'s>)]) -> Form {
        let (first, mut left_type) = self.infer(first);
        let mut left = first.span;
        let mut links = Vec::with_capacity(rest.len());
        for (relation, operand) in rest {
            let (right, right_type) = self.infer(operand);
            if matches!(relation, Relation::Equal | Relation::NotEqual) {
                self.common_type("cannot compare", [&left_type, &right_type], left.to(right.span));
            } else {
                self.check_fit(&left_type, &Basic::Int.into(), left);
                self.check_fit(&right_type, &Basic::Int.into(), right.span);
            }
            (left, left_type) = (right.span, right_type);
            links.push((*relation, right));
        }
        Form::Compare(first.into(), links)
    }

    fn common_type(&mut self, problem: &str, [left, right]: [&Type; 2], span: Span) -> Type {
        let Some(ty) = self.program.join(left, right) else {
            let message = format!("{problem} `{}` and `{}`", self.show(left), self.show(right));
            return self.reject(error("type", message, span)).1;
        };
        if ty.is_array() {
            self.need_assertion("a whole array", span);
        }
        ty
    }

    fn conditional(&mut self, [guard, then, otherwise]: &[tree::Expr<'s>; 3]) -> (Form, Type) {
        let guard = self.formula(guard);
        let ((then, first), (otherwise, second)) = (self.infer(then), self.infer(otherwise));
        let span = then.span.to(otherwise.span);
        let ty = self.common_type("the branches have the different types", [&first, &second], span);
        (Form::Conditional(Box::new([guard, then, otherwise])), ty)
    }

    fn cast(&mut self, operand: &tree::Expr<'s>, class: Option<Name<'s>>) -> (Form, Type) {
        let ((object, from), to) = (self.object(operand), self.class(class));
        let (Some(from), Some(to)) = (from, to) else { return unknown() };
        let is_safe = self.program.is_subclass(from, to);
        (if is_safe { object.form } else { Form::As(object.into(), to) }, Basic::Class(to).into())
    }

    fn quantified(&mut self, quantified: &tree::Quantified<'s>) -> Form {
        self.check_distinct(quantified.variables.iter().map(|variable| variable.name));
        let outer = self.scope.bound.len();
        for variable in &quantified.variables {
            let ty = self.ty(&variable.ty, 0);
            self.scope.bound.push(BoundVariable { name: variable.name.text, ty, mentioned: false });
        }
        let triggers =
            quantified.triggers.iter().map(|patterns| self.trigger(patterns, outer)).collect();
        let body = self.formula(&quantified.body);
        let variables = self.scope.bound.drain(outer..).map(|variable| variable.ty).collect();
        Form::Quantified(Box::new(Quantified {
            quantifier: quantified.quantifier,
            variables,
            triggers,
            body,
        }))
    }

    fn trigger(&mut self, patterns: &[tree::Expr<'s>], outer: usize) -> Vec<Expr> {
        for variable in &mut self.scope.bound[outer..] {
            variable.mentioned = false;
        }
        let typed: Vec<_> = patterns.iter().map(|pattern| self.infer(pattern).0).collect();
        for pattern in
            typed.iter().filter(|p| matches!(p.form, Form::Bound(_) | Form::Quantified(_)))
        {
            let error = error("trigger", "this cannot be a trigger", pattern.span);
            self.report(error.help("name an element, a field or an application, as in `{ a[i] }`"));
        }
        if let Some(variable) =
            self.scope.bound[outer..].iter().find(|variable| !variable.mentioned)
        {
            let span = patterns[0].span.to(patterns[patterns.len() - 1].span);
            let error = error(
                "trigger",
                format!("this trigger does not mention `{}`", variable.name),
                span,
            );
            self.report(error.help("a trigger covers all bound variables, as in `{ a[i], b[j] }`"));
        }
        typed
    }
}
