//! What a `modifies` clause lists.

use super::{Checker, error};
use crate::tree;
use crate::tree::Name;
use hoarstone_source::Span;
use hoarstone_typed::*;

type Places = Vec<(DeclaredId, Owners)>;

impl<'s> Checker<'s> {
    pub(super) fn modifies(&mut self, span: Span, written: &[tree::Place<'s>]) -> Modifies {
        let mut places = Vec::new();
        for place in written {
            match place {
                tree::Place::One(expr) => places.extend(self.places(expr)),
                tree::Place::Nothing(name) if self.names_state(name.text) => {
                    let form = tree::Form::Name(*name);
                    places.extend(self.places(&tree::Expr { span: name.span, height: 0, form }));
                }
                tree::Place::Nothing(_) => {}
                tree::Place::Every(name) => match self.fields.get(name.text) {
                    Some(fields) => {
                        places.extend(fields.iter().map(|&(_, field)| (field, Owners::All)))
                    }
                    None => self.no_such_field(*name, None),
                },
            }
        }
        Modifies { span, places }
    }

    fn places(&mut self, expr: &tree::Expr<'s>) -> Places {
        let (owner, name) = match &expr.form {
            tree::Form::EveryField(owner) => (owner, None),
            tree::Form::Field(owner, name) => (owner, Some(*name)),
            _ => return Vec::from_iter(self.place(expr)),
        };
        let (owner, ty) = self.infer(owner);
        let span = owner.span;
        let (owners, ty) = match self.shape_of(&ty) {
            Some((id, Shape::Seq(member) | Shape::Set(member))) => {
                (Owners::Among(owner, id), member.into())
            }
            _ => (Owners::One(owner), ty),
        };
        let fields = match (ty.value, name) {
            (Basic::Array(elements), None) if !ty.is_array() => vec![elements],
            (Basic::Array(_), Some(Name { text: "length", .. })) => {
                let error = error("place", "the length of an array never changes", expr.span);
                self.report(error.help("list its elements, as in `a[..]`"));
                Vec::new()
            }
            _ => match (self.class_of(&ty, span), name) {
                (Some(class), Some(name)) => Vec::from_iter(self.member_field(class, name)),
                (Some(class), None) => self.every_field(class, span),
                (None, _) => Vec::new(),
            },
        };
        fields.into_iter().map(|field| (field, owners.clone())).collect()
    }

    /// The fields that an object of this static type can have.
    pub(super) fn every_field(&mut self, class: ClassId, span: Span) -> Vec<DeclaredId> {
        let program = &self.program;
        if !self.size.afford(program.classes.len() + program.variables.len(), span) {
            return Vec::new();
        }
        let below = (0..program.classes.len() as u32)
            .map(ClassId)
            .filter(|&it| program.is_subtype(it, class));
        let classes: std::collections::BTreeSet<_> =
            below.flat_map(|it| program.ancestry(it)).collect();
        classes.into_iter().flat_map(|it| &program.class(it).fields).copied().collect()
    }

    fn place(&mut self, expr: &tree::Expr<'s>) -> Option<(DeclaredId, Owners)> {
        let (place, ty) = self.infer(expr);
        let is_slice = matches!(expr.form, tree::Form::Slice(..));
        let help = match place.form {
            Form::Field(owner, field) if !is_slice || self.program.types.holds_elements(field) => {
                return Some((field, Owners::One(*owner)));
            }
            Form::Global(variable) if !is_slice => return Some((variable, Owners::All)),
            _ if ty.value == Basic::Unknown => return None,
            _ if matches!(ty.value, Basic::Array(_)) => "list its elements, as in `a[..]`",
            Form::Index(..) => "list the whole array, and say in `ensures` which elements stay",
            _ if is_slice || matches!(place.form, Form::Operation(Operation::At, ..)) => {
                "list all of it, as `a[..]` for an `array`, and say in `ensures` which elements stay"
            }
            _ if ty.value.sort() == Basic::OBJECT.sort() => {
                "list its fields that may change, as in `o.f` or `o.*`"
            }
            Form::Local(_) if !self.is_collection(&ty) => {
                "parameters and results can always be assigned, so leave it out"
            }
            _ => "write `x`, `e.f`, `e.*`, `*.f` or `a[..]`, where `e` may be a set of objects",
        };
        self.report(
            error("place", "`modifies` lists global variables and fields", expr.span).help(help),
        );
        None
    }
}
