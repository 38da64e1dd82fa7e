//! The type arguments of an application, from its arguments and from the type that is wanted of it.
//!
//! Most expressions have a type by themselves. `[]`, `{}` and `Nil` *need context*: they are checked
//! after the expressions around them, with a *hint* that those provide. A type argument that
//! nothing decides is `int`.

use super::generics::Logical;
use super::subtypes::is_unknown;
use super::{Callable, Checker, error};
use crate::tree;
use crate::tree::Name;
use hoarstone_format::{Operator, Quantifier};
use hoarstone_source::{Diagnostic, Span, counted};
use hoarstone_typed::*;
use std::sync::Arc;

/// Taller expressions count as needing no context, so that asking takes no quadratic time.
const TALLEST_IN_NEED: u32 = 64;

/// What a function, lemma, routine or constructor takes and gives.
pub(super) struct Signature {
    pub declared_at: Span,
    pub type_parameters: Vec<Basic>,
    pub parameters: Vec<(Arc<str>, Type)>,
    pub result: Option<Type>,
}

impl Signature {
    pub(super) fn new(
        name: &hoarstone_typed::Name,
        types: &[Basic],
        locals: &[Local],
        result: Option<&Type>,
    ) -> Signature {
        let parameters = of_kind(locals, LocalKind::Parameter);
        Signature {
            declared_at: name.span,
            type_parameters: types.to_vec(),
            parameters: parameters.map(|(_, it)| (it.name.text.clone(), it.ty.clone())).collect(),
            result: result.cloned(),
        }
    }
}

/// What is known of a type argument.
#[derive(Clone, Copy)]
enum Found {
    Nothing,
    /// It has the values of this type, and perhaps more.
    AtLeast(Basic),
    Exactly(Basic),
}

impl Found {
    fn so_far(self) -> Option<Basic> {
        match self {
            Found::Nothing => None,
            Found::AtLeast(ty) | Found::Exactly(ty) => Some(ty),
        }
    }
}

pub(super) fn wrong_count(name: Name, expected: usize, found: usize) -> Diagnostic {
    let message = format!("`{}` takes {}, not {found}", name.text, counted(expected, "argument"));
    error("arity", message, name.span)
}

fn basics(ty: &Type) -> impl Iterator<Item = Basic> {
    ty.subscripts.iter().copied().chain([ty.value])
}

impl<'s> Checker<'s> {
    pub(super) fn signature_of(&self, declaration: Logical) -> Signature {
        match declaration {
            Logical::Function(id) => {
                let it = &self.program.functions[id.index()];
                Signature::new(&it.name, &it.type_arguments, &it.locals, Some(&it.result))
            }
            Logical::Lemma(id) => {
                let it = &self.program.lemmas[id.0 as usize];
                Signature::new(&it.name, &it.type_arguments, &it.locals, None)
            }
        }
    }

    /// Whether an expression leaves a part of its type open.
    pub(super) fn needs_context(&self, expr: &tree::Expr) -> bool {
        use tree::Form::*;
        let all = |exprs: &[tree::Expr]| exprs.iter().rev().all(|it| self.needs_context(it));
        match &expr.form {
            _ if expr.height > TALLEST_IN_NEED => false,
            Listing(_, items) => all(items),
            Map(keys, values) => all(keys) || all(values),
            Binary(Operator::Add | Operator::Subtract | Operator::Multiply, both) => all(&**both),
            Conditional(operands) => all(&operands[1..]),
            Match(_, cases) => cases.iter().all(|case| self.needs_context(&case.1)),
            Slice(whole, _) | Update(whole, ..) => self.needs_context(whole),
            Quantified(it) => it.quantifier == Quantifier::Lambda && self.needs_context(&it.body),
            Name(name) => self.leaves_open(None, *name, &[]) && !self.names_variable(name.text),
            Field(owner, name) => self.leaves_open(Some(owner), *name, &[]),
            Call(call) => self.leaves_open(call.receiver.as_ref(), call.name, &call.arguments),
            _ => false,
        }
    }

    fn leaves_open(
        &self,
        owner: Option<&tree::Expr>,
        name: Name,
        arguments: &[tree::Expr],
    ) -> bool {
        let constructors = self.with_arity(self.constructors_named(owner, name), arguments.len());
        let (parameters, types): (_, Vec<Type>) =
            match (&constructors[..], self.callables.get(name.text)) {
                (&[(ty, position)], _) => {
                    let parts = &self.program.types.constructors(ty)[position].parts;
                    (self.type_arguments_of(ty), parts.iter().map(|part| part.1.into()).collect())
                }
                ([_, ..], _) => return true,
                (_, Some(Callable::Function(id))) => {
                    let function = &self.program.functions[id.index()];
                    (
                        function.type_arguments.clone(),
                        function.locals.iter().map(|it| it.ty.clone()).collect(),
                    )
                }
                _ => {
                    let keeps_type = matches!(name.text, "set" | "multiset" | "old");
                    return keeps_type && arguments.iter().any(|it| self.needs_context(it));
                }
            };
        if parameters.is_empty() {
            return false;
        }
        let telling: Vec<_> =
            types.iter().zip(arguments).filter(|it| !self.needs_context(it.1)).collect();
        parameters.iter().any(|&parameter| !telling.iter().any(|it| self.mentions(it.0, parameter)))
    }

    pub(super) fn mentions(&self, ty: &Type, parameter: Basic) -> bool {
        let within = |basic| {
            self.arguments_in(basic).into_iter().any(|it| self.mentions(&it.into(), parameter))
        };
        basics(ty).any(|basic| basic == parameter || within(basic))
    }

    /// Checks the arguments, and finds the type arguments. There are none after an error.
    pub(super) fn arguments(
        &mut self,
        name: Name,
        signature: &Signature,
        arguments: &[tree::Expr<'s>],
        hint: Option<&Type>,
    ) -> Option<(Vec<Expr>, Vec<Basic>)> {
        let Signature { declared_at, type_parameters, parameters, .. } = signature;
        if parameters.len() != arguments.len() {
            let shown = parameters.iter().map(|(name, ty)| format!("{name}: {}", self.show(ty)));
            let declared =
                format!("it is declared as `{}({})`", name.text, Vec::from_iter(shown).join(", "));
            self.report(
                wrong_count(name, parameters.len(), arguments.len())
                    .related(*declared_at, declared),
            );
            self.look_into(arguments);
            return None;
        }
        if !type_parameters.is_empty() {
            return self.generic_arguments(signature, arguments, hint, name.span);
        }
        let pairs = arguments.iter().zip(parameters);
        Some((pairs.map(|(argument, (_, ty))| self.expect(argument, ty)).collect(), Vec::new()))
    }

    fn generic_arguments(
        &mut self,
        signature: &Signature,
        arguments: &[tree::Expr<'s>],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<(Vec<Expr>, Vec<Basic>)> {
        let parameters = &signature.type_parameters;
        let (mut found, mut wanted) =
            (vec![Found::Nothing; parameters.len()], vec![Found::Nothing; parameters.len()]);
        if let (Some(result), Some(hint)) = (&signature.result, hint) {
            self.learn(result, hint, parameters, &mut wanted, span);
        }
        let so_far = |found: &[Found]| -> Vec<Basic> {
            let pairs = found.iter().zip(&wanted);
            pairs
                .map(|(found, wanted)| found.so_far().or(wanted.so_far()).unwrap_or(Basic::Int))
                .collect()
        };
        let (open, closed): (Vec<_>, Vec<_>) =
            (0..arguments.len()).partition(|&index| self.needs_context(&arguments[index]));
        let mut checked = vec![None; arguments.len()];
        for index in closed.into_iter().chain(open) {
            let (argument, declared) = (&arguments[index], &signature.parameters[index].1);
            let hint = self
                .needs_context(argument)
                .then(|| self.substituted(declared, parameters, &so_far(&found), span));
            let (expr, ty) = self.infer_as(argument, hint.as_ref());
            self.learn(declared, &ty, parameters, &mut found, span);
            checked[index] = Some((expr, ty));
        }
        let mut types = so_far(&found);
        // `null` says only that the type is one of objects.
        for ((ty, found), wanted) in types.iter_mut().zip(&found).zip(&wanted) {
            if let (Found::AtLeast(Basic::Null), Some(wanted)) = (found, wanted.so_far())
                && wanted.sort() == ty.sort()
            {
                *ty = wanted;
            }
        }
        let (exprs, given): (Vec<_>, Vec<_>) = checked.into_iter().flatten().unzip();
        if given.iter().any(is_unknown) || types.contains(&Basic::Unknown) {
            return None;
        }
        // Arguments of two classes may share the interface that is wanted, and no parent.
        let preferred: Vec<_> =
            wanted.iter().zip(&types).map(|(it, &ty)| it.so_far().unwrap_or(ty)).collect();
        let is_too_wide = |(&ty, &it): (&Basic, &Basic)| {
            ty.sort() == it.sort() && !self.fits(&ty.into(), &it.into())
        };
        if types.iter().zip(&preferred).any(is_too_wide)
            && given.iter().zip(&signature.parameters).all(|(ty, (_, declared))| {
                let expected = self.substituted(declared, parameters, &preferred, span);
                self.fits(ty, &expected)
            })
        {
            types = preferred;
        }
        for ((expr, ty), (_, declared)) in exprs.iter().zip(&given).zip(&signature.parameters) {
            let expected = self.substituted(declared, parameters, &types, span);
            self.check_fit(ty, &expected, expr.span);
        }
        Some((exprs, types))
    }

    /// Notes what a type says about the parameters in the one that is declared for it.
    fn learn(
        &mut self,
        declared: &Type,
        ty: &Type,
        parameters: &[Basic],
        found: &mut [Found],
        span: Span,
    ) {
        if declared.subscripts.len() != ty.subscripts.len() {
            return;
        }
        let mut pending: Vec<_> =
            basics(declared).zip(basics(ty)).map(|pair| (pair, false)).collect();
        while let Some(((pattern, ty), is_exact)) = pending.pop() {
            let Some(index) = parameters.iter().position(|&it| it == pattern) else {
                let is_exact = is_exact || matches!(pattern, Basic::Array(_));
                pending.extend(
                    self.corresponding(pattern, ty).into_iter().flatten().map(|it| (it, is_exact)),
                );
                continue;
            };
            found[index] = match found[index] {
                exact @ Found::Exactly(_) => exact,
                _ if is_exact => Found::Exactly(ty),
                Found::Nothing => Found::AtLeast(ty),
                Found::AtLeast(first) => Found::AtLeast(
                    self.join(&first.into(), &ty.into(), span).map_or(first, |it| it.value),
                ),
            };
        }
    }

    /// The type arguments of two types, in pairs, if they are instances of the same one.
    pub(super) fn corresponding(&self, one: Basic, other: Basic) -> Option<Vec<(Basic, Basic)>> {
        let are_alike = match (one, other) {
            (Basic::Array(_), Basic::Array(_)) => true,
            (Basic::Value(one), Basic::Value(other)) => {
                let [one, other] = [one, other].map(|ty| self.program.types.shape(ty));
                std::mem::discriminant(one) == std::mem::discriminant(other)
                    && one.name() == other.name()
            }
            _ => false,
        };
        are_alike
            .then(|| self.arguments_in(one).into_iter().zip(self.arguments_in(other)).collect())
    }

    pub(super) fn substituted(
        &mut self,
        ty: &Type,
        parameters: &[Basic],
        arguments: &[Basic],
        span: Span,
    ) -> Type {
        if parameters.is_empty() {
            return ty.clone();
        }
        let argument =
            |ty| parameters.iter().position(|&it| it == ty).map(|index| arguments[index]);
        let subscripts =
            ty.subscripts.iter().map(|&it| self.replaced(it, &argument, span)).collect();
        let value = self.replaced(ty.value, &argument, span);
        self.array_type(subscripts, value, 0, span)
    }

    /// With `object` for each class, and for each type of arrays.
    pub(super) fn erased(&mut self, ty: Basic, span: Span) -> Basic {
        let is_object = |ty| matches!(ty, Basic::Class(_) | Basic::Array(_) | Basic::Null);
        self.replaced(ty, &|ty| is_object(ty).then_some(Basic::OBJECT), span)
    }

    /// With `object` for the type of `null`, which no variable has.
    pub(super) fn widened(&mut self, ty: Basic, span: Span) -> Basic {
        self.replaced(ty, &|ty| (ty == Basic::Null).then_some(Basic::OBJECT), span)
    }

    fn replaced(
        &mut self,
        ty: Basic,
        replacement: &dyn Fn(Basic) -> Option<Basic>,
        span: Span,
    ) -> Basic {
        if let Some(replacement) = replacement(ty) {
            return replacement;
        }
        let before = self.arguments_in(ty);
        let after: Vec<_> = before.iter().map(|&it| self.replaced(it, replacement, span)).collect();
        match ty {
            _ if before == after => ty,
            Basic::Value(id) => self.value_type(self.program.types.shape(id).with(&after), span),
            _ => self.array_of(after[0], span),
        }
    }
}
