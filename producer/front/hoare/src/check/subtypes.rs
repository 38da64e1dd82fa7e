//! Which types fit which, and the type that several expressions have in common.
//!
//! Values never change, so a `seq<Square>` is a `seq<Shape>`. An `array<Square>` is no
//! `array<Shape>`, since any shape could then be written into it.

use super::{Checker, error};
use crate::tree;
use hoarstone_source::Span;
use hoarstone_typed::*;

pub(super) fn is_unknown(ty: &Type) -> bool {
    ty.value == Basic::Unknown || ty.subscripts.contains(&Basic::Unknown)
}

impl<'s> Checker<'s> {
    fn basic_fits(&self, found: Basic, expected: Basic) -> bool {
        match (found, expected) {
            _ if found == expected => true,
            (Basic::Null, Basic::Class(_) | Basic::Array(_)) | (Basic::Array(_), Basic::OBJECT) => {
                true
            }
            (Basic::Class(found), Basic::Class(expected)) => {
                self.program.is_subtype(found, expected)
            }
            (Basic::Value(found), Basic::Value(expected)) if self.may_vary(found, expected) => {
                let arguments = self.type_arguments_of(found).into_iter();
                arguments.zip(self.type_arguments_of(expected)).all(|(a, b)| self.basic_fits(a, b))
            }
            _ => false,
        }
    }

    /// Whether two types differ only in classes, in a way that lets their arguments decide.
    fn may_vary(&self, one: ValueId, other: ValueId) -> bool {
        one.sort == other.sort && !self.varies_in_arrays(one, other)
    }

    pub(super) fn type_arguments_of(&self, ty: ValueId) -> Vec<Basic> {
        self.program.types.shape(ty).arguments()
    }

    /// Total arrays have every subscript, so only the sorts of their subscripts matter.
    pub(super) fn fits(&self, found: &Type, expected: &Type) -> bool {
        is_unknown(found)
            || is_unknown(expected)
            || found.sort() == expected.sort() && self.basic_fits(found.value, expected.value)
    }

    /// The least type that has the values of both.
    pub(super) fn join(&mut self, left: &Type, right: &Type, span: Span) -> Option<Type> {
        let (Basic::Value(one), Basic::Value(other)) = (left.value, right.value) else {
            return self.program.join(left, right);
        };
        if one == other || is_unknown(left) || is_unknown(right) {
            return self.program.join(left, right);
        }
        (left.sort() == right.sort() && self.may_vary(one, other)).then_some(())?;
        let pairs = self.type_arguments_of(one).into_iter().zip(self.type_arguments_of(other));
        let arguments = pairs.map(|(a, b)| Some(self.join(&a.into(), &b.into(), span)?.value));
        let arguments: Vec<_> = arguments.collect::<Option<_>>()?;
        let value = self.value_type(self.program.types.shape(one).with(&arguments), span);
        Some(Type { subscripts: left.subscripts.clone(), value })
    }

    /// Like [`Checker::join`], but reports that there is no such type.
    pub(super) fn common_type(
        &mut self,
        problem: &str,
        [left, right]: [&Type; 2],
        span: Span,
    ) -> Type {
        self.join(left, right, span).unwrap_or_else(|| {
            let message = format!("{problem} `{}` and `{}`", self.show(left), self.show(right));
            self.reject(error("type", message, span)).1
        })
    }

    /// Checks expressions that must have a type in common. Those such as `[]` come last, and take
    /// theirs from the others. `check` is given the position of one, and the type that it may take.
    pub(super) fn alike_by(
        &mut self,
        problem: &str,
        written: &[&tree::Expr<'s>],
        hint: Option<&Type>,
        mut check: impl FnMut(&mut Self, usize, Option<&Type>) -> (Expr, Type),
    ) -> (Vec<Expr>, Type) {
        let (open, closed): (Vec<_>, Vec<_>) =
            (0..written.len()).partition(|&index| self.needs_context(written[index]));
        let (mut exprs, mut common) = (vec![None; written.len()], None::<Type>);
        let mut all_fit_hint = true;
        for index in closed.into_iter().chain(open) {
            let (expr, ty) = check(self, index, common.as_ref().or(hint));
            all_fit_hint &= hint.is_some_and(|hint| self.fits(&ty, hint));
            let span = written[index.saturating_sub(1)]
                .span
                .to(written[index.max(1).min(written.len() - 1)].span);
            common = Some(match common {
                Some(so_far) if index == 0 => self.common_type(problem, [&ty, &so_far], span),
                Some(so_far) => self.common_type(problem, [&so_far, &ty], span),
                None => ty,
            });
            exprs[index] = Some(expr);
        }
        let common = match (common, hint) {
            // Two classes may share an interface, and no parent.
            (Some(common), Some(hint)) if all_fit_hint && !self.fits(&common, hint) => hint.clone(),
            (Some(common), _) => common,
            (None, hint) => hint.cloned().unwrap_or(Basic::Int.into()),
        };
        (exprs.into_iter().flatten().collect(), common)
    }

    pub(super) fn alike(
        &mut self,
        problem: &str,
        written: &[&tree::Expr<'s>],
        hint: Option<&Type>,
    ) -> (Vec<Expr>, Type) {
        self.alike_by(problem, written, hint, |it, index, hint| it.infer_as(written[index], hint))
    }

    /// Reports a value that cannot stand where the expected type is needed.
    pub(super) fn check_fit(&mut self, found: &Type, expected: &Type, span: Span) {
        if self.fits(found, expected) {
            return;
        }
        let (is, needed) = (self.show(found), self.show(expected));
        let error = error("type", format!("expected `{needed}`, found `{is}`"), span);
        self.report(match (found.value, expected.value) {
            _ if expected.is_array() => error,
            _ if found.is_array() => {
                error.help("this is a whole array; pick an element, as in `a[i]`")
            }
            (Basic::Class(above), Basic::Class(below)) if self.program.is_subtype(below, above) => {
                error.help(format!("write `as {needed}` after it, which fails for any other class; or declare it as `{needed}`"))
            }
            (Basic::Array(_), Basic::Value(_)) => error.help("its elements are the sequence `a[..]`"),
            (Basic::Array(_), Basic::Array(_)) => {
                error.note("an array can be written to, so its elements have exactly one type")
            }
            (Basic::Value(_), Basic::Value(_)) if is.ends_with("<int>") => {
                error.note("where nothing tells what `[]` or `{}` holds, it holds integers")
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
