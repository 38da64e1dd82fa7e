//! `match`, which becomes conditionals that test for constructors.
//!
//! In `match l case Nil -> 0 case Cons(x, _) -> x end`, the name `x` stands for `l.head`, and the whole
//! is `if l is Nil then 0 else l.head fi`. The last case needs no test, since the cases must cover
//! all values. In a statement, the names of a pattern are locals.

use super::coverage::Pattern;
use super::{Checker, Setting, error, unknown, walk};
use crate::tree;
use crate::tree::Name;
use hoarstone_format::Operator;
use hoarstone_source::Span;
use hoarstone_typed::*;

/// A name of a pattern, and the part of the subject that it stands for.
#[derive(Clone)]
pub(super) struct Part<'s> {
    pub name: Name<'s>,
    value: Expr,
    ty: Basic,
    /// How many variables are bound around the `match`.
    pub depth: usize,
    is_under_old: bool,
}

/// What a pattern tests, and what it names.
#[derive(Default)]
struct Case<'s> {
    tests: Vec<Expr>,
    parts: Vec<Part<'s>>,
}

pub(super) fn span_of(pattern: &tree::Pattern) -> Span {
    match *pattern {
        tree::Pattern::Name(name) | tree::Pattern::Built(name, _) => name.span,
        tree::Pattern::Number(span, _) | tree::Pattern::Boolean(span, _) => span,
    }
}

pub(super) fn conjunction(formulas: Vec<Expr>) -> Option<Expr> {
    formulas.into_iter().reduce(|left, right| Expr {
        span: left.span.to(right.span),
        form: Form::Binary(Operator::And, Box::new([left, right])),
    })
}

impl<'s> Checker<'s> {
    /// The subject, and the cases.
    fn cases(
        &mut self,
        subject: &tree::Expr<'s>,
        written: &[&tree::Pattern<'s>],
    ) -> (Expr, Vec<Case<'s>>) {
        let (subject, mut ty) = self.infer(subject);
        if ty.is_array() {
            ty = self.reject(error("type", "a whole array cannot be matched", subject.span)).1;
        }
        let (mut cases, mut patterns) = (Vec::new(), Vec::new());
        for pattern in written {
            let mut case = Case::default();
            patterns.push(self.pattern(pattern, &subject, ty.value, &mut case));
            self.check_distinct(case.parts.iter().map(|part| part.name));
            cases.push(case);
        }
        if let Some(patterns) = patterns.into_iter().collect::<Option<Vec<_>>>() {
            self.check_coverage(ty.value, &patterns, written, subject.span);
        }
        (subject, cases)
    }

    /// Adds to the case what the pattern says of a value. There is no pattern after an error.
    fn pattern(
        &mut self,
        written: &tree::Pattern<'s>,
        value: &Expr,
        ty: Basic,
        case: &mut Case<'s>,
    ) -> Option<Pattern> {
        let span = span_of(written);
        let (literal, found, pattern) = match written {
            tree::Pattern::Built(name, parts) => return self.built(*name, parts, value, ty, case),
            tree::Pattern::Name(name) if self.datatypes.constructors.contains_key(name.text) => {
                return self.built(*name, &[], value, ty, case);
            }
            tree::Pattern::Name(name) => {
                if name.text != "_" {
                    let (depth, is_under_old) = (self.scope.bound.len(), self.scope.is_under_old);
                    case.parts.push(Part {
                        name: *name,
                        value: self.copy(value),
                        ty,
                        depth,
                        is_under_old,
                    });
                }
                return (ty != Basic::Unknown).then_some(Pattern::Any);
            }
            tree::Pattern::Number(_, it) => {
                (Form::Number(it.clone()), Basic::Int, Pattern::Number(it.clone()))
            }
            tree::Pattern::Boolean(_, it) => {
                (Form::Boolean(*it), Basic::Bool, Pattern::Built(usize::from(*it), Vec::new()))
            }
        };
        self.check_fit(&found.into(), &ty.into(), span);
        let link = (Relation::Equal, Expr { span, form: literal });
        case.tests.push(Expr { span, form: Form::Compare(self.copy(value).into(), vec![link]) });
        (found == ty).then_some(pattern)
    }

    fn built(
        &mut self,
        name: Name<'s>,
        parts: &[tree::Pattern<'s>],
        value: &Expr,
        ty: Basic,
        case: &mut Case<'s>,
    ) -> Option<Pattern> {
        let (span, found) = (name.span, self.constructor_of_pattern(name, parts.len(), ty));
        if let Some((id, position)) = found {
            case.tests
                .push(Expr { span, form: Form::BuiltBy(self.copy(value).into(), id, position) });
        }
        let mut patterns = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let (form, ty) = found.map_or((Form::Null, Basic::Unknown), |(id, position)| {
                let ty = self.program.types.constructors(id)[position].parts[index].1;
                (Form::Select(self.copy(value).into(), id, position, index), ty)
            });
            patterns.push(self.pattern(part, &Expr { span: value.span, form }, ty, case));
        }
        Some(Pattern::Built(found?.1, patterns.into_iter().collect::<Option<_>>()?))
    }

    fn constructor_of_pattern(
        &mut self,
        name: Name,
        parts: usize,
        ty: Basic,
    ) -> Option<(ValueId, usize)> {
        let Some((id, Shape::Datatype(..))) = self.shape_of(&ty.into()) else {
            if ty != Basic::Unknown {
                let message =
                    format!("`{}` is no datatype, so it has no constructors", self.show_basic(ty));
                self.report(error("type", message, name.span));
            }
            return None;
        };
        let position = self.constructor_in(id, name)?;
        let expected = self.program.types.constructors(id)[position].parts.len();
        if expected != parts {
            let error = super::inference::wrong_count(name, expected, parts);
            self.report(error.help("write `_` for a part that needs no name"));
        }
        (expected == parts).then_some((id, position))
    }

    /// What a name of a pattern stands for where it is used.
    pub(super) fn part(&mut self, part: &Part, span: Span) -> (Form, Type) {
        if self.scope.is_under_old && !part.is_under_old && !self.is_kept_by_old(&part.value) {
            let message = format!(
                "`{}` is a part of a present value, so `old` cannot hold it",
                part.name.text
            );
            let help = "apply `old` to less, as in `old(s)[i]` or `o.old(f)`";
            return self.reject(error("misplaced", message, span).help(help));
        }
        let mut value = self.copy(&part.value);
        walk::deepen(&mut value, part.depth, self.scope.bound.len() - part.depth);
        (value.form, part.ty.into())
    }

    fn is_kept_by_old(&self, value: &Expr) -> bool {
        let is_old = |part: &Expr| matches!(part.form, Form::Builtin(Builtin::Old, _));
        walk::parts_while(value, |part| !is_old(part)).all(|part| match part.form {
            Form::Local(id) => {
                self.scope.is_postcondition
                    || self.scope.locals[id.0 as usize].kind != LocalKind::Parameter
            }
            Form::Global(_)
            | Form::Field(..)
            | Form::Apply(..)
            | Form::Valid(..)
            | Form::Is(..) => false,
            Form::Builtin(Builtin::Allocated | Builtin::Fresh, _) | Form::Quantified(_) => false,
            _ => true,
        })
    }

    /// A test that always passes. With only one case, it is how code gets to evaluate the subject,
    /// which may fail.
    fn evaluation(&mut self, subject: Expr) -> Expr {
        let link = (Relation::Equal, self.copy(&subject));
        Expr { span: subject.span, form: Form::Compare(subject.into(), vec![link]) }
    }

    pub(super) fn match_expression(
        &mut self,
        subject: &tree::Expr<'s>,
        written: &[(tree::Pattern<'s>, tree::Expr<'s>)],
        hint: Option<&Type>,
        span: Span,
    ) -> (Form, Type) {
        let (patterns, bodies): (Vec<_>, Vec<_>) =
            written.iter().map(|case| (&case.0, &case.1)).unzip();
        let (subject, mut cases) = self.cases(subject, &patterns);
        let problem = "the cases have the different types";
        let (mut values, ty) = self.alike_by(problem, &bodies, hint, |checker, index, hint| {
            let outer = checker.scope.parts.len();
            checker.scope.parts.append(&mut cases[index].parts);
            let value = checker.infer_as(bodies[index], hint);
            checker.scope.parts.truncate(outer);
            value
        });
        let Some(mut whole) = values.pop() else { return unknown() };
        let mut tests: Vec<_> = cases.into_iter().map(|case| conjunction(case.tests)).collect();
        let is_variable = matches!(subject.form, Form::Local(_) | Form::Global(_));
        if values.is_empty() && self.scope.setting == Setting::Code && !is_variable {
            (tests, values) = (vec![Some(self.evaluation(subject))], vec![self.copy(&whole)]);
        }
        for (test, value) in tests.into_iter().zip(values).rev() {
            let Some(test) = test else { return unknown() };
            self.note_whole_array(&value, &ty);
            whole = Expr { span, form: Form::Conditional(Box::new([test, value, whole])) };
        }
        (whole.form, ty)
    }

    pub(super) fn match_statement(
        &mut self,
        subject: &tree::Expr<'s>,
        written: &[(tree::Pattern<'s>, Vec<tree::Statement<'s>>)],
        span: Span,
    ) -> Action {
        let (subject, cases) =
            self.cases(subject, &Vec::from_iter(written.iter().map(|case| &case.0)));
        let mut arms = Vec::new();
        for (case, (pattern, body)) in cases.into_iter().zip(written) {
            let (outer, at) = (self.scope.declared.len(), span_of(pattern));
            let mut statements = Vec::new();
            if !case.parts.is_empty() {
                let declare =
                    |part: &Part<'s>| self.declare_local(part.name, part.ty.into(), false);
                let locals = case.parts.iter().map(declare).collect();
                let values = Right::Values(case.parts.into_iter().map(|part| part.value).collect());
                statements.push(Statement { span: at, action: Action::Local(locals, values) });
            }
            statements.extend(self.statements(body));
            self.end_scope(outer);
            arms.push((conjunction(case.tests), at.to(span), statements));
        }
        let Some((_, _, mut rest)) = arms.pop() else { return Action::Skip };
        if arms.is_empty() {
            return Action::If(self.evaluation(subject), rest, Vec::new());
        }
        for (test, span, then) in arms.into_iter().rev() {
            let Some(test) = test else { return Action::Skip };
            rest = vec![Statement { span, action: Action::If(test, then, rest) }];
        }
        rest.remove(0).action
    }
}
