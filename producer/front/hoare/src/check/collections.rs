//! Sequences, sets, multisets, maps and arrays: their literals and operators.

use super::subtypes::is_unknown;
use super::{BoundVariable, Checker, error, unknown};
use crate::tree;
use crate::tree::Listing;
use hoarstone_format::{Operator, Quantifier};
use hoarstone_source::Span;
use hoarstone_typed::*;

pub(super) type Typed = (Expr, Type);

pub(super) fn operation(
    operation: Operation,
    ty: ValueId,
    operands: Vec<Expr>,
    span: Span,
) -> Expr {
    Expr { span, form: Form::Operation(operation, ty, operands) }
}

impl<'s> Checker<'s> {
    pub(super) fn shape_of(&self, ty: &Type) -> Option<(ValueId, Shape)> {
        match ty.value {
            Basic::Value(id) if !ty.is_array() => Some((id, self.program.types.shape(id).clone())),
            _ => None,
        }
    }

    pub(super) fn is_collection(&self, ty: &Type) -> bool {
        !matches!(self.shape_of(ty), None | Some((_, Shape::Datatype(..) | Shape::Parameter(_))))
    }

    /// An operation whose value is of this shape.
    pub(super) fn build(
        &mut self,
        shape: Shape,
        span: Span,
        form: impl FnOnce(ValueId) -> Form,
    ) -> (Form, Type) {
        match self.value_type(shape, span) {
            ty @ Basic::Value(id) => (form(id), ty.into()),
            _ => unknown(),
        }
    }

    /// Reports an operand of a type that does not have the operation.
    pub(super) fn lacks(&mut self, message: &str, (operand, ty): &Typed) -> (Form, Type) {
        if is_unknown(ty) {
            return unknown();
        }
        let error =
            error("type", message, operand.span).label(format!("its type is `{}`", self.show(ty)));
        self.reject(match ty.value {
            _ if ty.is_array() => error.note("a total array has an element at every subscript"),
            Basic::Array(_) => {
                error.help("its elements are the sequence `a[..]`, and it has `a.length`")
            }
            Basic::Int if message.starts_with("`|") => {
                error.help("write `abs(x)` for an absolute value")
            }
            _ => error,
        })
    }

    /// The elements of an `array<T>`, as a sequence. Anything else stays as it is.
    pub(super) fn elements(&self, (expr, ty): Typed) -> Typed {
        match ty.value {
            Basic::Array(field) if !ty.is_array() => {
                let (span, ty) = (expr.span, self.program.variable(field).ty.clone());
                (Expr { span, form: Form::Field(expr.into(), field) }, ty)
            }
            _ => (expr, ty),
        }
    }

    /// The expressions that a collection is to hold, and their type.
    fn members(&mut self, items: &[tree::Expr<'s>], hint: Option<Basic>) -> (Vec<Expr>, Basic) {
        let (problem, hint) = ("the elements have the different types", hint.map(Type::from));
        let (exprs, ty) = self.alike(problem, &Vec::from_iter(items), hint.as_ref());
        if ty.is_array() {
            self.report(error("type", "a collection cannot hold a total array", items[0].span));
            return (exprs, Basic::Unknown);
        }
        (exprs, ty.value)
    }

    pub(super) fn listing(
        &mut self,
        kind: Listing,
        items: &[tree::Expr<'s>],
        hint: Option<&Type>,
        span: Span,
    ) -> (Form, Type) {
        let wanted =
            hint.filter(|hint| self.is_collection(hint)).and_then(|hint| self.shape_of(hint));
        if let (Listing::Set, [], Some((id, Shape::Map(..) | Shape::Multiset(_)))) =
            (kind, items, &wanted)
        {
            return (Form::Operation(Operation::Empty, *id, Vec::new()), Basic::Value(*id).into());
        }
        if items.is_empty() && hint.is_some_and(is_unknown) {
            return unknown();
        }
        let (items, element) = self.members(items, wanted.map(|it| it.1.arguments()[0]));
        let shape = match kind {
            Listing::Seq => Shape::Seq(element),
            Listing::Set => Shape::Set(element),
            Listing::Multiset => Shape::Multiset(element),
        };
        self.build(shape, span, |id| {
            let (empty, items) =
                (operation(Operation::Empty, id, Vec::new(), span), items.into_iter());
            match kind {
                Listing::Seq => {
                    items
                        .rfold(empty, |rest, it| {
                            operation(Operation::Prepend, id, vec![it, rest], span)
                        })
                        .form
                }
                _ => {
                    items
                        .fold(empty, |rest, it| {
                            operation(Operation::Insert, id, vec![rest, it], span)
                        })
                        .form
                }
            }
        })
    }

    pub(super) fn map(
        &mut self,
        written: [&[tree::Expr<'s>]; 2],
        hint: Option<&Type>,
        span: Span,
    ) -> (Form, Type) {
        let wanted = match hint.and_then(|hint| self.shape_of(hint)) {
            Some((_, Shape::Map(key, value))) => [Some(key), Some(value)],
            _ => [None, None],
        };
        let [(keys, key), (values, value)] = [0, 1].map(|it| self.members(written[it], wanted[it]));
        self.build(Shape::Map(key, value), span, |id| {
            let update =
                |map, (key, value)| operation(Operation::Update, id, vec![map, key, value], span);
            keys.into_iter()
                .zip(values)
                .fold(operation(Operation::Empty, id, Vec::new(), span), update)
                .form
        })
    }

    pub(super) fn filter(&mut self, filter: &tree::Filter<'s>, span: Span) -> (Form, Type) {
        let (form, ty) = match &filter.up_to {
            Some(up_to) => {
                let bounds = Box::new([self.integer(&filter.from), self.integer(up_to)]);
                self.build(Shape::Set(Basic::Int), span, |id| Form::Interval(id, bounds))
            }
            None => match self.infer(&filter.from) {
                (set, ty) if matches!(self.shape_of(&ty), Some((_, Shape::Set(_)))) => {
                    (set.form, ty)
                }
                other => self.lacks("only a set or a range can be filtered", &other),
            },
        };
        let shape = self.shape_of(&ty);
        let element = shape.as_ref().map_or(Basic::Unknown, |it| it.1.arguments()[0]);
        self.scope.bound.push(BoundVariable {
            name: filter.variable.text,
            ty: element.into(),
            mentioned: false,
        });
        let body = self.formula(&filter.test);
        self.scope.bound.pop();
        let Some((id, _)) = shape else { return unknown() };
        // The test has a value for every object, whatever the class of those in the set.
        let variables = vec![self.erased(element, span).into()];
        let test =
            Quantified { quantifier: Quantifier::Lambda, variables, triggers: Vec::new(), body };
        let operands = [(filter.from.span, form), (span, Form::Quantified(test.into()))];
        (
            Form::Operation(
                Operation::Filter,
                id,
                operands.map(|(span, form)| Expr { span, form }).into(),
            ),
            ty,
        )
    }

    /// The keys of a map. Anything else stays as it is.
    pub(super) fn keys(&mut self, (expr, ty): Typed, span: Span) -> Typed {
        let Some((id, Shape::Map(key, _))) = self.shape_of(&ty) else { return (expr, ty) };
        (
            operation(Operation::Keys, id, vec![expr], span),
            self.value_type(Shape::Set(key), span).into(),
        )
    }

    pub(super) fn count(&mut self, collection: Typed) -> (Form, Type) {
        let span = collection.0.span;
        let collection = self.keys(collection, span);
        match self.shape_of(&collection.1).filter(|_| self.is_collection(&collection.1)) {
            Some((id, _)) => {
                (Form::Operation(Operation::Count, id, vec![collection.0]), Basic::Int.into())
            }
            None => {
                self.lacks("`|...|` is the size of a collection, and this is none", &collection)
            }
        }
    }

    /// Something that is looked for among values of a type, or put among them, and the type of all.
    fn candidate(&mut self, (expr, ty): Typed, element: Basic) -> (Expr, Basic) {
        let joined = self.join(&element.into(), &ty, expr.span);
        if joined.is_none() {
            self.check_fit(&ty, &element.into(), expr.span);
        }
        (expr, joined.map_or(element, |joined| joined.value))
    }

    pub(super) fn written_candidate(
        &mut self,
        written: &tree::Expr<'s>,
        element: Basic,
    ) -> (Expr, Basic) {
        let typed = self.infer_as(written, Some(&element.into()));
        self.candidate(typed, element)
    }

    pub(super) fn membership(
        &mut self,
        [member, collection]: &[tree::Expr<'s>; 2],
        span: Span,
    ) -> Form {
        let early = self.needs_context(collection).then(|| self.infer(member));
        let hint =
            early.as_ref().map(|it| Type::from(self.value_type(Shape::Set(it.1.value), span)));
        let collection = self.infer_as(collection, hint.as_ref());
        let keys_span = collection.0.span;
        let collection = self.keys(collection, keys_span);
        let Some((id, shape)) =
            self.shape_of(&collection.1).filter(|_| self.is_collection(&collection.1))
        else {
            self.look_into(std::slice::from_ref(member));
            return self.lacks("`in` needs a collection on its right", &collection).0;
        };
        let (member, _) = match early {
            Some(member) => self.candidate(member, shape.arguments()[0]),
            None => self.written_candidate(member, shape.arguments()[0]),
        };
        let operands = vec![collection.0, member];
        if !matches!(shape, Shape::Multiset(_)) {
            return Form::Operation(Operation::Contains, id, operands);
        }
        let zero = Expr { span, form: Form::Number(0.into()) };
        Form::Compare(
            operation(Operation::At, id, operands, span).into(),
            vec![(Relation::Greater, zero)],
        )
    }

    /// `set(s)` or `multiset(s)`.
    pub(super) fn conversion(
        &mut self,
        to_set: bool,
        written: &tree::Expr<'s>,
        hint: Option<&Type>,
    ) -> (Form, Type) {
        let span = written.span;
        let wanted = hint.filter(|it| self.is_collection(it) && self.needs_context(written));
        let element = wanted.map(|it| self.arguments_in(it.value)[0]);
        let hint = element.map(|it| Type::from(self.value_type(Shape::Seq(it), span)));
        let from = self.infer_as(written, hint.as_ref());
        let (operation, shape) = match self.shape_of(&from.1) {
            Some((_, Shape::Seq(element))) if to_set => (Operation::OfSeq, Shape::Set(element)),
            Some((_, Shape::Seq(element))) => (Operation::OfSeq, Shape::Multiset(element)),
            Some((_, Shape::Set(element))) if !to_set => {
                (Operation::OfSet, Shape::Multiset(element))
            }
            _ if to_set => return self.lacks("`set` takes a sequence", &from),
            _ => return self.lacks("`multiset` takes a sequence or a set", &from),
        };
        self.build(shape, span, |id| Form::Operation(operation, id, vec![from.0]))
    }

    /// What the right operand of `+`, `-` or `*` may take its type from.
    pub(super) fn second_operand(&mut self, operator: Operator, first: &Type, span: Span) -> Type {
        match self.shape_of(first) {
            Some((_, Shape::Map(key, _))) if operator == Operator::Subtract => {
                self.value_type(Shape::Set(key), span).into()
            }
            _ => first.clone(),
        }
    }

    /// `+`, `-` or `*`, with a collection on the left.
    pub(super) fn combination(
        &mut self,
        operator: Operator,
        [left, right]: [Typed; 2],
        hint: Option<&Type>,
    ) -> (Form, Type) {
        let span = left.0.span.to(right.0.span);
        let (sign, operation) = match operator {
            Operator::Add => ("+", Operation::Plus),
            Operator::Subtract => ("-", Operation::Minus),
            _ => ("*", Operation::Intersection),
        };
        match (self.shape_of(&left.1).map(|it| it.1), operation) {
            (Some(Shape::Set(_) | Shape::Multiset(_)), _) => {}
            (Some(Shape::Seq(_)), Operation::Plus) | (Some(Shape::Map(..)), Operation::Minus) => {}
            _ => return self.lacks(&format!("this has no `{sign}`"), &left),
        }
        let second = self.second_operand(operator, &left.1, span);
        let Some(joined) = self.join(&second, &right.1, span) else {
            let (one, other) = (self.show(&left.1), self.show(&right.1));
            let error =
                error("type", format!("there is no `{sign}` of `{one}` and `{other}`"), span);
            return self.reject(match self.is_collection(&right.1) {
                true => error,
                false => error.help("put a single element in brackets, as in `[x]` or `{x}`"),
            });
        };
        let suits = |hint: &&Type| {
            !self.fits(&joined, hint) && self.fits(&left.1, hint) && self.fits(&right.1, hint)
        };
        let ty = match operation {
            Operation::Plus => hint.filter(suits).unwrap_or(&joined).clone(),
            _ => left.1,
        };
        match ty.value {
            Basic::Value(id) => (Form::Operation(operation, id, vec![left.0, right.0]), ty),
            _ => unknown(),
        }
    }

    /// `<=`, `<`, `>=` or `>`, of collections.
    pub(super) fn inclusion(&mut self, relation: Relation, [left, right]: [Typed; 2]) -> Form {
        let span = left.0.span.to(right.0.span);
        let ty = self.common_type("cannot compare", [&left.1, &right.1], span);
        let Some((id, Shape::Seq(_) | Shape::Set(_) | Shape::Multiset(_))) = self.shape_of(&ty)
        else {
            return self.lacks("this has no order", &(left.0, ty)).0;
        };
        let is_reversed = matches!(relation, Relation::Greater | Relation::AtLeast);
        let [part, whole] = if is_reversed { [right.0, left.0] } else { [left.0, right.0] };
        if matches!(relation, Relation::AtMost | Relation::AtLeast) {
            return Form::Operation(Operation::Within, id, vec![part, whole]);
        }
        let differ =
            Form::Compare(self.copy(&part).into(), vec![(Relation::NotEqual, self.copy(&whole))]);
        let within = operation(Operation::Within, id, vec![part, whole], span);
        Form::Binary(Operator::And, Box::new([within, Expr { span, form: differ }]))
    }
}
