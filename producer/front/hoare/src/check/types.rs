//! Types: reading, comparing and showing them.

use super::{Checker, error};
use crate::tree::Name;
use crate::{limits, tree};
use hoarstone_source::Span;
use hoarstone_typed::*;

impl<'s> Checker<'s> {
    pub(super) fn class(&mut self, name: Option<Name<'s>>) -> Option<ClassId> {
        let Some(name) = name else { return Some(ClassId::OBJECT) };
        let class = self.classes.get(name.text).copied();
        if class.is_none() && !self.errors.is_full() {
            self.no_such_class(name, self.classes.keys().copied().collect::<Vec<_>>());
        }
        class
    }

    pub(super) fn no_such_class(&mut self, name: Name, classes: impl IntoIterator<Item = &'s str>) {
        if self.errors.is_full() {
            return;
        }
        let error = error("unknown-name", format!("there is no type `{}`", name.text), name.span);
        self.report(match name.text {
            "nat" => error.help("write `int`, and require that the value is not negative"),
            "array" | "seq" | "map" => error.help("an array's type reads `int -> int`"),
            _ => error.suggest(
                name.text,
                classes.into_iter().chain(["int", "integer", "bool", "object"]),
            ),
        });
    }

    pub(super) fn basic(&mut self, basic: tree::Basic<'s>) -> Basic {
        match basic {
            tree::Basic::Int => Basic::Int,
            tree::Basic::Bool => Basic::Bool,
            tree::Basic::Object => Basic::OBJECT,
            tree::Basic::Class(name) => self.class(Some(name)).map_or(Basic::Unknown, Basic::Class),
        }
    }

    /// `owners` is 1 for a field, whose owner takes up a subscript.
    pub(super) fn ty(&mut self, ty: &tree::Type<'s>, owners: usize) -> Type {
        let most = limits::SUBSCRIPTS - owners;
        if ty.subscripts.len() > most {
            self.report(error(
                "limit",
                format!("this array may have at most {most} subscripts"),
                ty.span,
            ));
            return Basic::Unknown.into();
        }
        let subscripts = ty.subscripts.iter().map(|&subscript| self.basic(subscript)).collect();
        Type { subscripts, value: self.basic(ty.value) }
    }

    pub(super) fn show_basic(&self, basic: Basic) -> &str {
        match basic {
            Basic::Value(_) | Basic::Array(_) => todo!(),
            Basic::Int => "int",
            Basic::Bool => "bool",
            Basic::Class(class) => &self.program.class(class).name,
            Basic::Null => "object",
            Basic::Unknown => "?",
        }
    }

    pub(super) fn show(&self, ty: &Type) -> String {
        let subscripts: Vec<_> =
            ty.subscripts.iter().map(|&basic| self.show_basic(basic)).collect();
        let arrow = if ty.is_array() { " -> " } else { "" };
        format!("{}{arrow}{}", subscripts.join(" * "), self.show_basic(ty.value))
    }

    pub(super) fn show_locals(&self, locals: &[Local], kind: LocalKind) -> String {
        let show =
            |(_, local): (_, &Local)| format!("{}: {}", local.name.text, self.show(&local.ty));
        of_kind(locals, kind).map(show).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn signature(&self, routine: &Routine) -> String {
        let parameters = self.show_locals(&routine.locals, LocalKind::Parameter);
        match self.show_locals(&routine.locals, LocalKind::Result).as_str() {
            "" => format!("{}({parameters})", routine.name.text),
            results => format!("{}({parameters}) returns ({results})", routine.name.text),
        }
    }

    /// Reports a value that cannot stand where the expected type is needed.
    pub(super) fn check_fit(&mut self, found: &Type, expected: &Type, span: Span) {
        let joined = self.program.join(expected, found).map(|joined| joined.value);
        if joined == Some(Basic::Unknown) || joined == Some(expected.value) {
            return;
        }
        let (is, needed) = (self.show(found), self.show(expected));
        let error = error("type", format!("expected `{needed}`, found `{is}`"), span);
        self.report(match (found.value, expected.value) {
            _ if expected.is_array() => error,
            _ if found.is_array() => {
                error.help("this is a whole array; pick an element, as in `a[i]`")
            }
            (Basic::Class(above), Basic::Class(below))
                if self.program.is_subclass(below, above) =>
            {
                error.help(format!("write `as {needed}` after it, which fails for any other class; or declare it as `{needed}`"))
            }
            (Basic::Int, Basic::Bool) => error.help("compare it, as in `n != 0`"),
            (Basic::Class(_), Basic::Bool) => error.help("compare it, as in `o != null`"),
            (Basic::Bool, Basic::Int) => {
                error.help("write `if p then 1 else 0 fi` to count with it")
            }
            _ => error,
        });
    }
}
