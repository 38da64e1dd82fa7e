//! What the name of a variable or field refers to.

use super::{Checker, Setting, error, unknown};
use crate::token::Token;
use crate::tree;
use crate::tree::Name;
use hoarstone_source::Span;
use hoarstone_typed::*;

impl<'s> Checker<'s> {
    pub(super) fn class_of_this(&self) -> ClassId {
        self.scope.routine.and_then(|id| self.program.routine(id).class).unwrap_or(ClassId::OBJECT)
    }

    pub(super) fn variable(&mut self, name: Name<'s>) -> (Form, Type) {
        if let Some(level) = self.scope.bound.iter().rposition(|bound| bound.name == name.text) {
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
            let this = Box::new(Expr { span: name.span, form: Form::This });
            return (Form::Field(this, field), self.program.variable(field).ty.clone());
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
                .chain(bound);
            let names = names
                .chain(self.field_names(self.class_of_this()))
                .chain(Token::keywords().filter(|_| text.len() > 3));
            match (error.suggest(text, names), text) {
                (error, _) if !error.help.is_empty() => error,
                (error, "super") => error.help("there is no call of an overridden method; put what both share in a method of its own"),
                (error, "nothing") => error.help("`modifies nothing` stands alone, with no other place"),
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
        self.as_object(object, &ty)
    }

    fn as_object(&mut self, object: Expr, ty: &Type) -> (Expr, Option<ClassId>) {
        self.check_fit(ty, &Basic::OBJECT.into(), object.span);
        match ty.value {
            Basic::Class(class) if !ty.is_array() => (object, Some(class)),
            Basic::Null => (object, Some(ClassId::OBJECT)),
            _ => (object, None),
        }
    }

    /// `owner.name`, in the given form.
    pub(super) fn field(
        &mut self,
        owner: &tree::Expr<'s>,
        name: Name<'s>,
        form: fn(Box<Expr>, DeclaredId) -> Form,
    ) -> (Form, Type) {
        let (object, ty) = self.infer(owner);
        if ty.is_array() && matches!(name.text, "length" | "Length" | "size") {
            let help = "an array has an element at every subscript; keep its length in a variable";
            return self.reject(error("type", "an array has no length", name.span).help(help));
        }
        let (object, Some(class)) = self.as_object(object, &ty) else { return unknown() };
        let Some(field) = self.field_of(class, name.text) else {
            self.no_such_field(name, Some(class));
            return unknown();
        };
        (form(Box::new(object), field), self.program.variable(field).ty.clone())
    }

    /// `*.name`: the field of all objects, as an array.
    pub(super) fn whole_field(&mut self, name: Name<'s>, span: Span) -> (Form, Type) {
        self.need_assertion("a field of all objects", span);
        match self.fields.get(name.text).map(|fields| &fields[..]) {
            Some(&[(_, field)]) => {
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
        let below = members.iter().find(|member| self.program.is_subclass(member.0, class));
        let owner = &self.program.class(below.unwrap_or(&members[0]).0).name;
        match below {
            Some(_) => format!("the subclass `{owner}` has it; write `(o as {owner}).{name}`"),
            None => format!("`{name}` belongs to the unrelated class `{owner}`"),
        }
    }

    /// Reports something that is not part of programs, if it stands in one.
    pub(super) fn need_assertion(&mut self, what: &str, span: Span) {
        if self.scope.setting == Setting::Code {
            let error = error("misplaced", format!("the program cannot use {what}"), span);
            self.report(error.note("it may appear only in assertions and hints"));
        }
    }
}
