//! The constructors and selectors of datatypes, within expressions.

use super::{Checker, error, unknown};
use crate::tree;
use crate::tree::Name;
use hoarstone_source::Span;
use hoarstone_typed::*;

impl<'s> Checker<'s> {
    /// The datatypes that have a constructor of this name, or the one before the dot in `List.Nil`.
    /// Each is at its own type parameters, and comes with the constructor's position.
    pub(super) fn constructors_named(
        &self,
        owner: Option<&tree::Expr>,
        name: Name,
    ) -> Vec<(ValueId, usize)> {
        let Some(all) = self.datatypes.constructors.get(name.text) else { return Vec::new() };
        let is_meant = |datatype: &str| match owner.map(|owner| &owner.form) {
            Some(tree::Form::Name(owner)) => {
                owner.text == datatype && !self.names_variable(datatype)
            }
            other => other.is_none(),
        };
        let meant = all.iter().filter(|it| is_meant(it.0));
        meant.filter_map(|it| Some((*self.datatypes.general.get(it.0)?, it.1))).collect()
    }

    /// Of the constructors of one name, those that take so many arguments, if any does.
    pub(super) fn with_arity(
        &self,
        mut all: Vec<(ValueId, usize)>,
        arity: usize,
    ) -> Vec<(ValueId, usize)> {
        let takes = |it: &(ValueId, usize)| {
            self.program.types.constructors(it.0)[it.1].parts.len() == arity
        };
        if all.iter().any(takes) {
            all.retain(takes);
        }
        all
    }

    pub(super) fn construction(
        &mut self,
        candidates: Vec<(ValueId, usize)>,
        name: Name<'s>,
        arguments: &[tree::Expr<'s>],
        hint: Option<&Type>,
    ) -> (Form, Type) {
        let candidates = self.with_arity(candidates, arguments.len());
        let title = |ty| self.program.types.shape(ty).name();
        let wanted = hint.and_then(|hint| self.shape_of(hint)).map(|it| it.1);
        let is_wanted = |it: &&(ValueId, _)| {
            candidates.len() == 1
                || wanted.as_ref().is_some_and(|shape| shape.name() == title(it.0))
        };
        let Some(&(general, position)) = candidates.iter().find(is_wanted) else {
            let message = format!("several datatypes have a constructor `{}`", name.text);
            let help = format!("say which, as in `{}.{}`", title(candidates[0].0), name.text);
            self.look_into(arguments);
            return self.reject(error("duplicate", message, name.span).help(help));
        };
        let constructor = self.program.types.constructors(general)[position].clone();
        let parts = constructor.parts.iter();
        let signature = super::inference::Signature {
            declared_at: constructor.name.span,
            type_parameters: self.type_arguments_of(general),
            parameters: parts.map(|part| (part.0.text.clone(), part.1.into())).collect(),
            result: Some(Basic::Value(general).into()),
        };
        let Some((arguments, types)) = self.arguments(name, &signature, arguments, hint) else {
            return unknown();
        };
        match self.value_type(self.program.types.shape(general).with(&types), name.span) {
            ty @ Basic::Value(id) => (Form::Construct(id, position, arguments), ty.into()),
            _ => unknown(),
        }
    }

    /// The position of a constructor that the datatype must have.
    pub(super) fn constructor_in(&mut self, ty: ValueId, name: Name) -> Option<usize> {
        let constructors = self.program.types.constructors(ty);
        let position = constructors.iter().position(|it| &*it.name.text == name.text);
        if position.is_none() {
            let title = self.show_basic(Basic::Value(ty));
            let error = error(
                "unknown-name",
                format!("`{title}` has no constructor `{}`", name.text),
                name.span,
            );
            self.report(error.suggest(name.text, constructors.iter().map(|it| &*it.name.text)));
        }
        position
    }

    /// `value.name`. Where constructors share the selector, it is that of the one that built it.
    pub(super) fn selection(
        &mut self,
        value: Expr,
        ty: ValueId,
        name: Name,
        span: Span,
    ) -> (Form, Type) {
        let constructors = self.constructors_of(ty);
        let mut having = constructors.iter().enumerate().rev().filter_map(|(position, it)| {
            let part = it.parts.iter().position(|part| &*part.0.text == name.text)?;
            Some((position, part, it.parts[part].1))
        });
        let Some((position, part, result)) = having.next() else {
            let message =
                format!("`{}` has no part `{}`", self.show_basic(Basic::Value(ty)), name.text);
            let error = error("unknown-name", message, name.span);
            let parts = constructors.iter().flat_map(|it| &it.parts).map(|part| &*part.0.text);
            return self.reject(match self.program.types.shape(ty) {
                Shape::Datatype(..) => error.suggest(name.text, parts),
                Shape::Parameter(_) => error,
                Shape::Map(..) => error.help("a map has `m.keys`, and its size is `|m|`"),
                _ => error.help("its size is `|s|`"),
            });
        };
        let mut alternatives = Vec::new();
        for (position, part, _) in having {
            let test = Form::BuiltBy(self.copy(&value).into(), ty, position);
            alternatives.push((test, Form::Select(self.copy(&value).into(), ty, position, part)));
        }
        let last = Form::Select(value.into(), ty, position, part);
        let form = alternatives.into_iter().fold(last, |otherwise, (test, then)| {
            Form::Conditional(Box::new([test, then, otherwise].map(|form| Expr { span, form })))
        });
        (form, result.into())
    }
}
