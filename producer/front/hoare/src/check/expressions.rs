//! The types of expressions.

use super::matches::conjunction;
use super::{BoundVariable, Checker, Setting, error, unknown};
use crate::tree;
use crate::tree::Name;
use hoarstone_format::{Operator, Quantifier};
use hoarstone_source::Span;
use hoarstone_typed::*;

impl<'s> Checker<'s> {
    pub(super) fn expect(&mut self, expr: &tree::Expr<'s>, expected: &Type) -> Expr {
        let (typed, found) = self.infer_as(expr, Some(expected));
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
            let anything = Type::from(Basic::Unknown);
            self.in_setting(Setting::Assertion, |checker| checker.infer_as(expr, Some(&anything)));
        }
    }

    pub(super) fn infer(&mut self, expr: &tree::Expr<'s>) -> (Expr, Type) {
        self.infer_as(expr, None)
    }

    /// The hint is the type that is wanted. It settles what the expression leaves open, as `[]` does.
    pub(super) fn infer_as(&mut self, expr: &tree::Expr<'s>, hint: Option<&Type>) -> (Expr, Type) {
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
            Written::Name(name) => self.variable(*name, hint),
            Written::Field(owner, name) => self.dotted(owner, *name, hint),
            Written::WholeField(name) => self.whole_field(*name, span),
            Written::Index(array, indices) => self.element(array, indices, span),
            Written::EveryField(_) => {
                self.reject(error("misplaced", "`.*` stands only in `modifies`", span))
            }
            Written::Update(whole, indices, value) => {
                let whole = self.infer_as(whole, hint);
                self.update(whole, indices, value, span)
            }
            Written::Slice(whole, bounds) => {
                let whole = self.infer_as(whole, hint);
                self.slice(whole, bounds, span)
            }
            Written::Listing(kind, items) => self.listing(*kind, items, hint, span),
            Written::Map(keys, values) => self.map([keys, values], hint, span),
            Written::Filter(filter) => self.filter(filter, span),
            Written::Count(collection) => {
                let collection = self.infer(collection);
                self.count(collection)
            }
            Written::Member(operands) => (self.membership(operands, span), Basic::Bool.into()),
            Written::Match(subject, cases) => self.match_expression(subject, cases, hint, span),
            Written::Call(call) => self.application(call, hint, span),
            Written::Not(operand) => (Form::Not(self.formula(operand).into()), Basic::Bool.into()),
            Written::Negate(operand) => {
                (Form::Negate(self.integer(operand).into()), Basic::Int.into())
            }
            Written::Binary(operator, operands) => self.binary(*operator, operands, hint),
            Written::Compare(first, rest) => (self.comparison(first, rest), Basic::Bool.into()),
            Written::Is(operand, name) => (self.test(operand, *name), Basic::Bool.into()),
            Written::As(operand, class) => self.cast(operand, *class),
            Written::Conditional(operands) => self.conditional(operands, hint),
            Written::Quantified(quantified) => self.quantified(quantified, hint, span),
        };
        (Expr { span, form }, ty)
    }

    fn binary(
        &mut self,
        operator: Operator,
        operands: &[tree::Expr<'s>; 2],
        hint: Option<&Type>,
    ) -> (Form, Type) {
        use Operator::*;
        let [left, right] = operands;
        let may_combine = matches!(operator, Add | Subtract | Multiply);
        let (left, right) = if may_combine && self.needs_context(left) && !self.needs_context(right)
        {
            let right = self.infer_as(right, hint);
            let is_map =
                hint.is_some_and(|hint| matches!(self.shape_of(hint), Some((_, Shape::Map(..)))));
            (self.infer_as(left, if is_map { hint } else { Some(&right.1) }), right)
        } else {
            let left = self.infer_as(left, hint);
            let second = self.second_operand(operator, &left.1, right.span);
            (left, self.infer_as(right, Some(&second)))
        };
        if may_combine && self.is_collection(&left.1) {
            return self.combination(operator, [left, right], hint);
        }
        if may_combine && left.1.value == Basic::Unknown {
            return unknown();
        }
        let ty = Type::from(if matches!(operator, And | Or | Implies | Equal) {
            Basic::Bool
        } else {
            Basic::Int
        });
        self.check_fit(&left.1, &ty, left.0.span);
        self.check_fit(&right.1, &ty, right.0.span);
        // After a wrong operand, as in `o := o + 1`, the type of the whole is anyone's guess.
        let ty = if left.1 == ty && right.1 == ty { ty } else { Basic::Unknown.into() };
        (Form::Binary(operator, Box::new([left.0, right.0])), ty)
    }

    /// The operands of a chain of comparisons. One such as `[]` takes its type from a neighbour.
    fn compared(&mut self, written: &[&tree::Expr<'s>]) -> Vec<(Expr, Type)> {
        let start = written.iter().position(|it| !self.needs_context(it)).unwrap_or(0);
        let mut operands = vec![self.infer(written[start])];
        let mut add = |operands: &mut Vec<(Expr, Type)>, operand| {
            let neighbour = operands[operands.len() - 1].1.clone();
            operands.push(self.infer_as(operand, Some(&neighbour)));
        };
        written[..start].iter().rev().for_each(|it| add(&mut operands, it));
        operands.reverse();
        written[start + 1..].iter().for_each(|it| add(&mut operands, it));
        operands
    }

    fn comparison(&mut self, first: &tree::Expr<'s>, rest: &[(Relation, tree::Expr<'s>)]) -> Form {
        let written: Vec<_> = [first].into_iter().chain(rest.iter().map(|link| &link.1)).collect();
        let mut operands = self.compared(&written);
        let relations = rest.iter().map(|link| link.0);
        let is_order = |relation| !matches!(relation, Relation::Equal | Relation::NotEqual);
        let mut are_inclusions = Vec::with_capacity(rest.len());
        for (relation, pair) in relations.clone().zip(operands.windows(2)) {
            let is_inclusion =
                is_order(relation) && pair.iter().any(|it| self.is_collection(&it.1));
            if !is_order(relation) {
                let ty = self.common_type(
                    "cannot compare",
                    [&pair[0].1, &pair[1].1],
                    pair[0].0.span.to(pair[1].0.span),
                );
                self.note_whole_array(&pair[1].0, &ty);
            } else if !is_inclusion {
                pair.iter().for_each(|it| self.check_fit(&it.1, &Basic::Int.into(), it.0.span));
            }
            are_inclusions.push(is_inclusion);
        }
        let mut left = operands.remove(0);
        if !are_inclusions.contains(&true) {
            return Form::Compare(
                left.0.into(),
                relations.zip(operands.into_iter().map(|it| it.0)).collect(),
            );
        }
        let mut links = Vec::new();
        for ((relation, right), is_inclusion) in relations.zip(operands).zip(are_inclusions) {
            let (span, next) =
                (left.0.span.to(right.0.span), (self.copy(&right.0), right.1.clone()));
            let form = match is_inclusion {
                true => self.inclusion(relation, [left, right]),
                false => Form::Compare(left.0.into(), vec![(relation, right.0)]),
            };
            links.push(Expr { span, form });
            left = next;
        }
        conjunction(links).map_or(Form::Null, |all| all.form)
    }

    /// Real code cannot compare whole arrays, or choose between them.
    pub(super) fn note_whole_array(&mut self, operand: &Expr, ty: &Type) {
        self.whole_arrays.extend(ty.is_array().then_some(operand.span));
    }

    fn conditional(
        &mut self,
        [guard, then, otherwise]: &[tree::Expr<'s>; 3],
        hint: Option<&Type>,
    ) -> (Form, Type) {
        let guard = self.formula(guard);
        let (branches, ty) =
            self.alike("the branches have the different types", &[then, otherwise], hint);
        let [then, otherwise] = branches.try_into().expect("two branches");
        self.note_whole_array(&then, &ty);
        (Form::Conditional(Box::new([guard, then, otherwise])), ty)
    }

    /// `e is C`, for a class or a constructor.
    fn test(&mut self, operand: &tree::Expr<'s>, name: Option<Name<'s>>) -> Form {
        let (operand, ty) = self.infer(operand);
        match (self.shape_of(&ty), name) {
            (Some((id, Shape::Datatype(..))), Some(name)) => {
                Form::BuiltBy(operand.into(), id, self.constructor_in(id, name).unwrap_or(0))
            }
            (_, Some(name))
                if self.class_of(&ty, operand.span).is_none()
                    && self.datatypes.constructors.contains_key(name.text) =>
            {
                Form::Null
            }
            _ => {
                self.class_of(&ty, operand.span);
                Form::Is(operand.into(), self.class(name).unwrap_or(ClassId::OBJECT))
            }
        }
    }

    fn cast(&mut self, operand: &tree::Expr<'s>, class: Option<Name<'s>>) -> (Form, Type) {
        let ((object, from), to) = (self.object(operand), self.class(class));
        let (Some(from), Some(to)) = (from, to) else { return unknown() };
        let is_safe = self.program.is_subtype(from, to);
        (if is_safe { object.form } else { Form::As(object.into(), to) }, Basic::Class(to).into())
    }

    fn quantified(
        &mut self,
        quantified: &tree::Quantified<'s>,
        hint: Option<&Type>,
        span: Span,
    ) -> (Form, Type) {
        self.check_distinct(quantified.variables.iter().map(|variable| variable.name));
        let outer = self.scope.bound.len();
        for variable in &quantified.variables {
            let ty = self.ty(&variable.ty, 0);
            self.scope.bound.push(BoundVariable { name: variable.name.text, ty, mentioned: false });
        }
        let triggers =
            quantified.triggers.iter().map(|patterns| self.trigger(patterns, outer)).collect();
        let (quantifier, element) =
            (quantified.quantifier, hint.map(|hint| Type::from(hint.value)));
        let (body, value) = match quantifier {
            Quantifier::Lambda => self.infer_as(&quantified.body, element.as_ref()),
            _ => (self.formula(&quantified.body), Basic::Bool.into()),
        };
        let variables: Vec<_> =
            self.scope.bound.drain(outer..).map(|variable| variable.ty).collect();
        let ty = match quantifier {
            Quantifier::Lambda if variables.iter().any(Type::is_array) => {
                return self.reject(error("type", "a subscript cannot be an array", span));
            }
            Quantifier::Lambda => {
                let subscripts = variables.iter().map(|it| it.value).chain(value.subscripts);
                self.array_type(subscripts.collect(), value.value, 0, span)
            }
            _ => value,
        };
        (Form::Quantified(Box::new(Quantified { quantifier, variables, triggers, body })), ty)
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
