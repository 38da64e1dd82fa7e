//! `old`, `min`, `valid` and the other built-in functions.

use super::inference::wrong_count;
use super::{Checker, Setting, error, unknown, walk};
use crate::tree;
use crate::tree::Name;
use hoarstone_format::{Operator, Quantifier};
use hoarstone_source::Span;
use hoarstone_typed::*;

/// These are not keywords, so a program may use the names for something of its own.
pub(super) const BUILTINS: [&str; 9] =
    ["min", "max", "abs", "old", "allocated", "fresh", "valid", "set", "multiset"];

pub(super) fn is_builtin(name: &str) -> bool {
    BUILTINS.contains(&name)
}

impl<'s> Checker<'s> {
    /// None if the call is of no built-in.
    pub(super) fn builtin(
        &mut self,
        call: &tree::Call<'s>,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<(Form, Type)> {
        let tree::Call { receiver, name, arguments } = call;
        if let Some(owner) = receiver {
            let ("old", [tree::Expr { form: tree::Form::Name(field), .. }]) =
                (name.text, &arguments[..])
            else {
                return None;
            };
            self.need_entry_state(*name, span);
            let owner = self.infer(owner);
            return Some(self.field(owner, *field, Form::EntryField));
        }
        if let ("size", [value], true) = (name.text, &arguments[..], self.is_library) {
            return Some((
                Form::Builtin(Builtin::Size, vec![self.infer(value).0]),
                Basic::Int.into(),
            ));
        }
        is_builtin(name.text).then_some(())?;
        let expected = if matches!(name.text, "min" | "max") { 2 } else { 1 };
        if arguments.len() != expected {
            self.look_into(arguments);
            return Some(self.reject(wrong_count(*name, expected, arguments.len())));
        }
        Some(match name.text {
            "min" => self.arithmetic(Builtin::Min, arguments),
            "max" => self.arithmetic(Builtin::Max, arguments),
            "abs" => self.arithmetic(Builtin::Abs, arguments),
            "old" => {
                self.need_entry_state(*name, span);
                let outer = std::mem::replace(&mut self.scope.is_under_old, true);
                let (argument, ty) = self.infer_as(&arguments[0], hint);
                self.scope.is_under_old = outer;
                // In a function it has been reported, and need not be again wherever code applies that.
                let is_reported = self.scope.setting == Setting::Logic;
                (
                    if is_reported {
                        argument.form
                    } else {
                        Form::Builtin(Builtin::Old, vec![argument])
                    },
                    ty,
                )
            }
            "fresh" => {
                self.need_entry_state(*name, span);
                self.existence(Builtin::Fresh, &arguments[0], span)
            }
            "allocated" => self.existence(Builtin::Allocated, &arguments[0], span),
            "valid" => match self.object(&arguments[0]) {
                (object, Some(class)) => (Form::Valid(object.into(), class), Basic::Bool.into()),
                _ => unknown(),
            },
            other => self.conversion(other == "set", &arguments[0], hint),
        })
    }

    fn arithmetic(&mut self, builtin: Builtin, arguments: &[tree::Expr<'s>]) -> (Form, Type) {
        let arguments = arguments.iter().map(|argument| self.integer(argument)).collect();
        (Form::Builtin(builtin, arguments), Basic::Int.into())
    }

    /// `fresh` or `allocated`, of an object or of each in a set or a sequence.
    fn existence(
        &mut self,
        builtin: Builtin,
        written: &tree::Expr<'s>,
        span: Span,
    ) -> (Form, Type) {
        let (mut argument, ty) = self.infer(written);
        let Some((id, Shape::Set(member) | Shape::Seq(member))) = self.shape_of(&ty) else {
            self.class_of(&ty, written.span);
            return (Form::Builtin(builtin, vec![argument]), Basic::Bool.into());
        };
        self.class_of(&member.into(), written.span);
        let (depth, at) = (self.scope.bound.len(), |form| Expr { span, form });
        walk::deepen(&mut argument, depth, 1);
        let object = at(Form::Bound(depth as u32));
        let is_member =
            at(Form::Operation(Operation::Contains, id, vec![argument, object.clone()]));
        let body = at(Form::Binary(
            Operator::Implies,
            Box::new([is_member, at(Form::Builtin(builtin, vec![object]))]),
        ));
        let (variables, triggers) = (vec![Basic::OBJECT.into()], Vec::new());
        let all = Quantified { quantifier: Quantifier::Forall, variables, triggers, body };
        (Form::Quantified(all.into()), Basic::Bool.into())
    }

    fn need_entry_state(&mut self, name: Name, span: Span) {
        let (place, note) = match self.scope.setting {
            Setting::Assertion | Setting::Code => return,
            Setting::Entry => ("here", "this clause is itself evaluated on entry"),
            Setting::Logic => (
                "in a function or lemma",
                "these speak of one state; pass the earlier value as an argument",
            ),
        };
        self.report(
            error("misplaced", format!("`{}` has no meaning {place}", name.text), span).note(note),
        );
    }
}
