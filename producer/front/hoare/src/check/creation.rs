//! `new`, constructors, and the call of the parent's constructor.

use super::assignments::Checked;
use super::{Checker, error};
use crate::tree;
use crate::tree::Name;
use hoarstone_program::RoutineId;
use hoarstone_source::Span;
use hoarstone_typed::*;

impl<'s> Checker<'s> {
    /// The constructor that a class declares or inherits.
    fn constructor_of(&self, class: ClassId) -> Option<RoutineId> {
        self.program.ancestry(class).find_map(|class| self.constructors.get(&class).copied())
    }

    fn check_creation(&mut self, span: Span, targets: usize) {
        if self.scope.is_proof {
            self.not_in_proof(span)
        } else {
            self.need_objects("`new`", span)
        }
        if targets != 1 {
            self.report(error("arity", format!("`new` makes one object, not {targets}"), span));
        }
    }

    pub(super) fn creation(&mut self, new: &tree::New<'s>, targets: usize) -> Checked {
        let span = new.span;
        self.check_creation(span, targets);
        let Some(class) = self.class(new.class) else {
            self.look_into(&new.arguments);
            return (Right::New(ClassId::OBJECT, None), None);
        };
        let name = new.class.unwrap_or(Name { text: "object", span });
        if self.program.class(class).is_abstract {
            let what = if self.is_interface(class) { "an interface" } else { "abstract" };
            let error = error(
                "inheritance",
                format!("`{}` is {what}, so `new` cannot make one", name.text),
                span,
            );
            self.report(error.help("make an object of a class that implements it"));
        }
        self.program.classes[class.0 as usize].instantiated = true;
        let call = self.constructor_call(class, name, &new.arguments, &new.with);
        (
            Right::New(class, call.map(Box::new)),
            (targets == 1).then(|| vec![(Basic::Class(class).into(), span)]),
        )
    }

    pub(super) fn array_creation(
        &mut self,
        element: &tree::Basic<'s>,
        length: &tree::Expr<'s>,
        span: Span,
        targets: usize,
    ) -> Checked {
        self.check_creation(span, targets);
        let (element, length) = (self.basic(element), self.integer(length));
        let ty @ Basic::Array(field) = self.array_of(element, span) else {
            return (Right::Values(Vec::new()), None);
        };
        self.program.classes[ClassId::OBJECT.0 as usize].instantiated = true;
        self.program.variables[field.0 as usize].assigned = true;
        (Right::NewArray(field, length), (targets == 1).then(|| vec![(ty.into(), span)]))
    }

    /// None if the class has no constructor.
    fn constructor_call(
        &mut self,
        class: ClassId,
        name: Name,
        arguments: &[tree::Expr<'s>],
        with: &[(Name<'s>, tree::Expr<'s>)],
    ) -> Option<Call> {
        if let Some(constructor) = self.constructor_of(class) {
            return self.call_of(name, None, vec![constructor], arguments, with);
        }
        if let Some(extra) = arguments.first().or(with.first().map(|it| &it.1)) {
            let message = format!(
                "`{}` has no constructor, so it takes no arguments",
                self.program.class(class).name
            );
            self.report(
                error("arity", message, extra.span).help("declare `constructor(...)` in the class"),
            );
            self.look_into(arguments);
        }
        None
    }

    /// Whether this is `super(…)`, and not the call of something that has that name.
    pub(super) fn is_parent_call(&self, call: &tree::Call) -> bool {
        call.receiver.is_none()
            && call.name.text == "super"
            && !self.callables.contains_key("super")
    }

    /// The statements of a constructor, which start with a call of the parent's if that has one.
    pub(super) fn constructor_body(
        &mut self,
        id: RoutineId,
        written: &[tree::Statement<'s>],
    ) -> Vec<Statement> {
        let parent = self.program.class(self.class_of_this()).parent.unwrap_or(ClassId::OBJECT);
        let (call, span, rest) = match written.first().map(|it| (&it.action, it.span)) {
            Some((tree::Action::Assign(targets, tree::Right::Values(values, with)), span))
                if let ([], [tree::Expr { form: tree::Form::Call(call), .. }]) =
                    (&targets[..], &values[..])
                    && self.is_parent_call(call) =>
            {
                (
                    self.constructor_call(parent, call.name, &call.arguments, with),
                    span,
                    &written[1..],
                )
            }
            _ => {
                let span = self.program.routine(id).name.span;
                (self.implied_parent_call(parent, span), span, written)
            }
        };
        let call = call.map(|call| Call {
            receiver: Some(Expr { span, form: Form::This }),
            is_super: true,
            ..call
        });
        let first = call.map(|call| Action::Assign(Vec::new(), Right::Call(call.into())));
        let first = first.or(rest.is_empty().then_some(Action::Skip));
        first
            .map(|action| Statement { span, action })
            .into_iter()
            .chain(self.statements(rest))
            .collect()
    }

    fn implied_parent_call(&mut self, parent: ClassId, span: Span) -> Option<Call> {
        let constructor = self.program.routine(self.constructor_of(parent)?);
        if of_kind(&constructor.locals, LocalKind::Parameter).next().is_none() {
            return self.constructor_call(parent, Name { text: "super", span }, &[], &[]);
        }
        let error = error("arity", "this constructor must start with `super(...)`", span);
        self.report(
            error.related(constructor.name.span, "the parent's constructor takes arguments"),
        );
        None
    }
}
