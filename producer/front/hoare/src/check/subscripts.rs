//! What stands in square brackets after a collection or an array: `a[i]`, `a[i := x]` and `a[i..j]`.

use super::collections::{Typed, operation};
use super::{Checker, error, unknown};
use crate::tree;
use hoarstone_source::{Span, counted};
use hoarstone_typed::*;

impl<'s> Checker<'s> {
    /// The subscripts of a total array, or none if something is wrong with it or with their number.
    fn subscripts(
        &mut self,
        array: &Typed,
        indices: &[tree::Expr<'s>],
        span: Span,
    ) -> Option<Vec<Expr>> {
        let ty = &array.1;
        if ty.subscripts.len() == indices.len() {
            let indices = indices.iter().zip(&ty.subscripts);
            return Some(
                indices.map(|(index, &basic)| self.expect(index, &basic.into())).collect(),
            );
        }
        self.look_into(indices);
        let label = format!("its type is `{}`", self.show(ty));
        let is_set = matches!(self.shape_of(ty), Some((_, Shape::Set(_))));
        let error = match ty.subscripts.len() {
            _ if ty.value == Basic::Unknown => return None,
            _ if is_set => {
                error("type", "a set has no subscripts", array.0.span).help("write `x in s`")
            }
            0 if self.is_collection(ty) => {
                error("arity", format!("this takes 1 subscript, not {}", indices.len()), span)
            }
            0 => error("type", "this is not an array", array.0.span),
            count => {
                let takes = counted(count, "subscript");
                let error = error(
                    "arity",
                    format!("this array takes {takes}, not {}", indices.len()),
                    span,
                );
                if count > 1 {
                    error.help("write all subscripts in one bracket, as in `a[i, j]`")
                } else {
                    error
                }
            }
        };
        self.report(error.label(label));
        None
    }

    pub(super) fn element(
        &mut self,
        whole: &tree::Expr<'s>,
        indices: &[tree::Expr<'s>],
        span: Span,
    ) -> (Form, Type) {
        let whole = self.infer(whole);
        let whole = self.elements(whole);
        let (id, index, element) = match (self.shape_of(&whole.1), indices) {
            (Some((id, Shape::Seq(element))), [index]) => (id, self.integer(index), element),
            (Some((id, Shape::Multiset(key))), [index]) => {
                (id, self.written_candidate(index, key).0, Basic::Int)
            }
            (Some((id, Shape::Map(key, value))), [index]) => {
                (id, self.written_candidate(index, key).0, value)
            }
            _ => {
                let Some(indices) = self.subscripts(&whole, indices, span) else {
                    return unknown();
                };
                return (Form::Index(whole.0.into(), indices), whole.1.value.into());
            }
        };
        (Form::Operation(Operation::At, id, vec![whole.0, index]), element.into())
    }

    /// `whole[indices := value]`.
    pub(super) fn update(
        &mut self,
        whole: Typed,
        indices: &[tree::Expr<'s>],
        value: &tree::Expr<'s>,
        span: Span,
    ) -> (Form, Type) {
        let (index, value, shape) = match (self.shape_of(&whole.1), indices) {
            (Some((_, Shape::Seq(element))), [index]) => {
                let (index, (value, element)) =
                    (self.integer(index), self.written_candidate(value, element));
                (index, value, Shape::Seq(element))
            }
            (Some((_, Shape::Map(key, element))), [index]) => {
                let (index, key) = self.written_candidate(index, key);
                let (value, element) = self.written_candidate(value, element);
                (index, value, Shape::Map(key, element))
            }
            (_, [_]) if !whole.1.is_array() => {
                self.look_into(indices);
                self.look_into(std::slice::from_ref(value));
                return self
                    .lacks("only a sequence, a map or a total array can be updated", &whole);
            }
            _ => {
                let indices = self.subscripts(&whole, indices, span);
                let Some(indices) = indices else { return unknown() };
                let (value, element) = self.written_candidate(value, whole.1.value);
                let ty = Type { value: element, ..whole.1 };
                return (Form::Store(whole.0.into(), indices, value.into()), ty);
            }
        };
        self.build(shape, span, |id| {
            Form::Operation(Operation::Update, id, vec![whole.0, index, value])
        })
    }

    pub(super) fn slice(
        &mut self,
        whole: Typed,
        bounds: &[Option<tree::Expr<'s>>; 2],
        span: Span,
    ) -> (Form, Type) {
        let whole = self.elements(whole);
        let [from, up_to] = bounds.each_ref().map(|bound| Some(self.integer(bound.as_ref()?)));
        let Some((id, Shape::Seq(_))) = self.shape_of(&whole.1) else {
            return self.lacks("only a sequence or an `array` has slices", &whole);
        };
        let cuts = [(Operation::Take, up_to), (Operation::Drop, from)];
        let cuts = cuts.into_iter().filter_map(|(cut, bound)| Some((cut, bound?)));
        (
            cuts.fold(whole.0, |rest, (cut, bound)| operation(cut, id, vec![rest, bound], span))
                .form,
            whole.1,
        )
    }
}
