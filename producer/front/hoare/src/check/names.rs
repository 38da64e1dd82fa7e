//! What the name of a variable or field refers to.

use super::{Checker, Setting, error, unknown};
use crate::token::Token;
use crate::tree;
use crate::tree::Name;
use hoarstone_source::Span;
use hoarstone_typed::*;

impl<'s> Checker<'s> {
    pub(super) fn class_of_this(&self) -> ClassId {
        self.scope.class.unwrap_or(ClassId::OBJECT)
    }

    /// Whether a variable of any kind has this name here.
    pub(super) fn names_variable(&self, name: &str) -> bool {
        self.scope.visible.contains_key(name)
            || self.scope.bound.iter().any(|bound| bound.name == name)
            || self.scope.parts.iter().any(|part| part.name.text == name)
            || self.names_state(name)
    }

    /// A variable or, if there is none of this name, a constructor with no arguments.
    pub(super) fn variable(&mut self, name: Name<'s>, hint: Option<&Type>) -> (Form, Type) {
        let level = self.scope.bound.iter().rposition(|bound| bound.name == name.text);
        let part = self.scope.parts.iter().rfind(|part| part.name.text == name.text);
        if let Some(part) = part.filter(|part| level.is_none_or(|level| level < part.depth)) {
            return self.part(&part.clone(), name.span);
        }
        if let Some(level) = level {
            self.scope.bound[level].mentioned = true;
            return (Form::Bound(level as u32), self.scope.bound[level].ty.clone());
        }
        if let Some(&local) = self.scope.visible.get(name.text).and_then(|locals| locals.last()) {
            return self.local_variable(local, name);
        }
        if let Some(&global) = self.globals.get(name.text) {
            return (Form::Global(global), self.program.variable(global).ty.clone());
        }
        if let Some(field) = self.field_of(self.class_of_this(), name.text) {
            self.check_field_visible(field, name.span);
            let this = Box::new(Expr { span: name.span, form: Form::This });
            return (Form::Field(this, field), self.program.variable(field).ty.clone());
        }
        let constructors = self.constructors_named(None, name);
        if !constructors.is_empty() {
            return self.construction(constructors, name, &[], hint);
        }
        self.no_such_variable(name);
        unknown()
    }

    /// Whether the name means a global or a field of `this` here.
    pub(super) fn names_state(&self, name: &str) -> bool {
        !self.scope.visible.contains_key(name)
            && (self.globals.contains_key(name)
                || self.field_of(self.class_of_this(), name).is_some())
    }

    fn local_variable(&mut self, id: LocalId, name: Name) -> (Form, Type) {
        let local = &self.scope.locals[id.0 as usize];
        let error = match (local.kind, self.scope.setting) {
            (LocalKind::Given, Setting::Code) => error(
                "misplaced",
                format!("the program cannot use the given `{}`", name.text),
                name.span,
            )
            .note("a `given` is a logical variable: it appears only in assertions and hints")
            .help("make it a parameter if the program needs it"),
            (LocalKind::Result, Setting::Entry) => error(
                "misplaced",
                format!("the result `{}` has no value on entry", name.text),
                name.span,
            )
            .help("say what it is in `ensures`"),
            _ => return (Form::Local(id), local.ty.clone()),
        };
        self.reject(error)
    }

    fn field_of(&self, class: ClassId, name: &str) -> Option<DeclaredId> {
        self.program.nearest(self.fields.get(name)?, class)
    }

    fn field_names(&self, class: ClassId) -> impl Iterator<Item = &str> {
        let fields = self.program.ancestry(class).flat_map(|c| &self.program.class(c).fields);
        fields.map(|&field| &*self.program.variable(field).name.text)
    }

    fn no_such_variable(&mut self, name: Name) {
        if self.errors.is_full() {
            return;
        }
        let text = name.text;
        let error = error("unknown-name", format!("there is no variable `{text}` here"), name.span);
        let ended = self.scope.locals.iter().rfind(|local| &*local.name.text == text);
        let error = if let Some(local) = ended {
            error.related(
                local.name.span,
                "this local lasts only to the end of its statement sequence",
            )
        } else if let Some(fields) = self.fields.get(text) {
            let class = &self.program.class(fields[0].0).name;
            error.help(format!(
                "`{text}` is a field of `{class}`; name its object, as in `o.{text}`"
            ))
        } else if let Some(callable) = self.callables.get(text) {
            error.help(format!(
                "`{text}` is a {}, so it needs brackets: `{text}(...)`",
                callable.noun()
            ))
        } else {
            let bound = self.scope.bound.iter().map(|bound| bound.name);
            let names = self
                .scope
                .visible
                .keys()
                .map(|name| &**name)
                .chain(self.globals.keys().copied())
                .chain(self.datatypes.constructors.keys().copied())
                .chain(bound);
            let names = names
                .chain(self.field_names(self.class_of_this()))
                .chain(Token::keywords().filter(|_| text.len() > 3));
            match (error.suggest(text, names), text) {
                (error, _) if !error.help.is_empty() => error,
                (error, "super") => error.help("`super` only calls, as in `super.m()`"),
                (error, "nothing") => {
                    error.help("`modifies nothing` stands alone, with no other place")
                }
                (error, "self") => error.help("write `this`"),
                (error, "nil" | "None") => error.help("write `null`"),
                (error, "result") => error.help("name the result in `returns (result: int)`"),
                (error, _) => error
                    .help(format!("declare it, as in `var {text}: int;` or `local {text} := 0`")),
            }
        };
        self.report(error);
    }

    /// An expression that must be an object, and its class unless it has an error.
    pub(super) fn object(&mut self, expr: &tree::Expr<'s>) -> (Expr, Option<ClassId>) {
        let (object, ty) = self.infer(expr);
        let class = self.class_of(&ty, object.span);
        (object, class)
    }

    /// The class of something that must be an object, unless it has an error.
    pub(super) fn class_of(&mut self, ty: &Type, span: Span) -> Option<ClassId> {
        self.check_fit(ty, &Basic::OBJECT.into(), span);
        match ty.value {
            _ if ty.is_array() => None,
            Basic::Class(class) => Some(class),
            Basic::Null | Basic::Array(_) => Some(ClassId::OBJECT),
            _ => None,
        }
    }

    fn check_field_visible(&mut self, field: DeclaredId, used: Span) {
        let Variable { name, owner, .. } = self.program.variable(field);
        self.check_visible(&name.clone(), *owner, used);
    }

    /// The field of this name, which the class must have.
    pub(super) fn member_field(&mut self, class: ClassId, name: Name) -> Option<DeclaredId> {
        let field = self.field_of(class, name.text);
        match field {
            Some(field) => self.check_field_visible(field, name.span),
            None => self.no_such_field(name, Some(class)),
        }
        field
    }

    /// `owner.name`: a field, a part of a value, or a constructor after its datatype.
    pub(super) fn dotted(
        &mut self,
        owner: &tree::Expr<'s>,
        name: Name<'s>,
        hint: Option<&Type>,
    ) -> (Form, Type) {
        let constructors = self.constructors_named(Some(owner), name);
        if !constructors.is_empty() {
            return self.construction(constructors, name, &[], hint);
        }
        let (span, owner) = (owner.span.to(name.span), self.infer(owner));
        match (self.shape_of(&owner.1), owner.1.value, name.text) {
            (Some((_, Shape::Map(..))), _, "keys") => {
                let (keys, ty) = self.keys(owner, span);
                (keys.form, ty)
            }
            (Some((id, _)), ..) => self.selection(owner.0, id, name, span),
            (_, Basic::Array(_), "length") if !owner.1.is_array() => {
                self.count(self.elements(owner))
            }
            _ => self.field(owner, name, Form::Field),
        }
    }

    /// A field of an object, in the given form.
    pub(super) fn field(
        &mut self,
        (object, ty): (Expr, Type),
        name: Name<'s>,
        form: fn(Box<Expr>, DeclaredId) -> Form,
    ) -> (Form, Type) {
        if ty.is_array() && matches!(name.text, "length" | "Length" | "size") {
            let help = "it has an element at every subscript; an `array<int>` has a length";
            return self.reject(error("type", "a total array has no length", name.span).help(help));
        }
        if matches!(ty.value, Basic::Array(_))
            && self.field_of(ClassId::OBJECT, name.text).is_none()
        {
            let error =
                error("unknown-name", format!("an array has no field `{}`", name.text), name.span);
            return self.reject(error.help("it has `a.length`, and its elements are `a[..]`"));
        }
        let class = self.class_of(&ty, object.span);
        let Some(field) = class.and_then(|class| self.member_field(class, name)) else {
            return unknown();
        };
        (form(Box::new(object), field), self.program.variable(field).ty.clone())
    }

    /// `*.name`: the field of all objects, as an array.
    pub(super) fn whole_field(&mut self, name: Name<'s>, span: Span) -> (Form, Type) {
        match self.fields.get(name.text).map(|fields| &fields[..]) {
            Some(&[(_, field)]) => {
                self.check_field_visible(field, name.span);
                let mut ty = self.program.variable(field).ty.clone();
                ty.subscripts.insert(0, Basic::OBJECT);
                (Form::Global(field), ty)
            }
            Some(_) => {
                let message = format!("several classes have a field `{}`", name.text);
                self.reject(error("duplicate", message, span).help("rename one of them"))
            }
            None => {
                self.no_such_field(name, None);
                unknown()
            }
        }
    }

    pub(super) fn no_such_field(&mut self, name: Name, class: Option<ClassId>) {
        if self.errors.is_full() {
            return;
        }
        let text = name.text;
        let message = match class {
            Some(class) => format!("`{}` has no field `{text}`", self.program.class(class).name),
            None => format!("there is no field `{text}`"),
        };
        let error = error("unknown-name", message, name.span);
        let error = match (self.globals.get(text), self.fields.get(text), class) {
            (Some(&global), ..) => error
                .related(
                    self.program.variable(global).name.span,
                    format!("`{text}` is a global variable"),
                )
                .help("declare it with `field` if each object is to have its own"),
            (_, Some(fields), Some(class)) => {
                error.help(self.member_elsewhere(fields, class, text))
            }
            _ if self.callables.contains_key(text) => {
                error.help(format!("a call needs brackets: `{text}()`"))
            }
            (.., Some(class)) => error.suggest(text, self.field_names(class)),
            (.., None) => error.suggest(text, self.fields.keys().map(|name| &**name)),
        };
        self.report(error);
    }

    /// Says which class has a member that `class` lacks.
    pub(super) fn member_elsewhere<T>(
        &self,
        members: &[(ClassId, T)],
        class: ClassId,
        name: &str,
    ) -> String {
        let below = members.iter().find(|member| self.program.is_subtype(member.0, class));
        let owner = &self.program.class(below.unwrap_or(&members[0]).0).name;
        match below {
            Some(_) => format!("the subclass `{owner}` has it; write `(o as {owner}).{name}`"),
            None => format!("`{name}` belongs to the unrelated class `{owner}`"),
        }
    }
}
