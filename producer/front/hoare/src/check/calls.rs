//! Calls of routines, applications of functions, and uses of lemmas.

use super::builtins::{BUILTINS, is_builtin};
use super::generics::Logical;
use super::inference::Signature;
use super::{Callable, Checker, Setting, error, unknown};
use crate::tree;
use crate::tree::Name;
use hoarstone_format::FunctionId;
use hoarstone_program::{RoutineId, Span};
use hoarstone_typed::*;

impl Callable {
    pub(super) fn noun(&self) -> &'static str {
        match self {
            Callable::Function(_) => "function",
            Callable::Lemma(_) => "lemma",
            Callable::Procedure(_) => "procedure",
            Callable::Methods(_) => "method",
        }
    }
}

impl<'s> Checker<'s> {
    pub(super) fn declared_at(&self, callable: &Callable) -> Span {
        match callable {
            Callable::Function(id) => self.program.functions[id.index()].name.span,
            Callable::Lemma(id) => self.program.lemmas[id.0 as usize].name.span,
            Callable::Procedure(id) => self.program.routine(*id).name.span,
            Callable::Methods(methods) => self.program.routine(methods[0].1).name.span,
        }
    }

    /// Whether a whole right-hand side of this form calls a routine.
    pub(super) fn calls_routine(&self, call: &tree::Call) -> bool {
        match self.callables.get(call.name.text) {
            _ if call.receiver.is_some() => {
                let is_old = call.name.text == "old" && !self.callables.contains_key("old");
                !is_old && self.constructors_named(call.receiver.as_ref(), call.name).is_empty()
            }
            Some(Callable::Methods(methods)) if is_builtin(call.name.text) => {
                self.method_of(methods, self.class_of_this()).is_some()
            }
            Some(Callable::Methods(_) | Callable::Procedure(_)) => true,
            Some(Callable::Function(_) | Callable::Lemma(_)) | None => false,
        }
    }

    /// Whether a routine is declared that this call can mean.
    fn names_routine(&self, call: &tree::Call) -> bool {
        self.callables.contains_key(call.name.text) && self.calls_routine(call)
    }

    /// Reports a name that is not of the kind wanted.
    pub(super) fn misused(&mut self, name: Name, wanted: &str, arguments: &[tree::Expr<'s>]) {
        self.look_into(arguments);
        if self.errors.is_full() {
            return;
        }
        let text = name.text;
        let Some(callable) = self.callables.get(text) else {
            let error = error("unknown-name", format!("there is no {wanted} `{text}`"), name.span);
            let builtins = BUILTINS.into_iter().chain(self.datatypes.constructors.keys().copied());
            let error =
                match self.globals.contains_key(text) || self.fields.contains_key(text) {
                    true => error
                        .help(format!("`{text}` is a variable; an element is written `{text}[i]`")),
                    false => error
                        .suggest(text, self.callables.keys().map(|name| &**name).chain(builtins)),
                };
            return self.report(error);
        };
        let help = match callable {
            Callable::Function(_) => {
                format!("apply it within an expression, as in `{text}(x) = 0`")
            }
            Callable::Lemma(_) => format!("write `use {text}(...)` as a statement"),
            _ if wanted == "lemma" => "call it without `use`".into(),
            _ if self.scope.setting != Setting::Code => {
                "assertions cannot call routines; define a `function`".into()
            }
            _ if is_builtin(text) => format!(
                "it hides the built-in `{text}`: rename it, or call it on its own, as in \
                 `local r := {text}(...);`"
            ),
            _ => {
                format!("a call stands alone: write `local r := {text}(...);` first, then use `r`")
            }
        };
        let message = format!("the {} `{text}` cannot be used here", callable.noun());
        self.report(error("misplaced", message, name.span).help(help));
    }

    /// A call within an expression.
    pub(super) fn application(
        &mut self,
        call: &tree::Call<'s>,
        hint: Option<&Type>,
        span: Span,
    ) -> (Form, Type) {
        let tree::Call { receiver, name, arguments } = call;
        let constructors = self.constructors_named(receiver.as_ref(), *name);
        let function = match self.callables.get(name.text) {
            Some(&Callable::Function(id)) if receiver.is_none() => Some(id),
            _ => None,
        };
        match function {
            Some(id) => return self.apply(id, call, hint),
            _ if !constructors.is_empty() => {
                return self.construction(constructors, *name, arguments, hint);
            }
            // A routine hides a built-in in code. An assertion can call none, so there it hides none.
            _ if self.scope.setting == Setting::Code && self.names_routine(call) => {}
            _ if let Some(builtin) = self.builtin(call, hint, span) => return builtin,
            _ => {}
        }
        let wanted = match receiver {
            Some(_) => "method",
            None if self.scope.setting == Setting::Code => "routine or function",
            None => "function",
        };
        self.misused(*name, wanted, arguments);
        unknown()
    }

    fn apply(
        &mut self,
        general: FunctionId,
        call: &tree::Call<'s>,
        hint: Option<&Type>,
    ) -> (Form, Type) {
        let (signature, span) = (self.signature_of(Logical::Function(general)), call.name.span);
        let result = self.program.functions[general.index()].result.clone();
        let Some((arguments, types)) = self.arguments(call.name, &signature, &call.arguments, hint)
        else {
            return if signature.type_parameters.is_empty() {
                (Form::Null, result)
            } else {
                unknown()
            };
        };
        let Some(Logical::Function(id)) = self.instance(Logical::Function(general), &types, span)
        else {
            return unknown();
        };
        (
            Form::Apply(id, arguments),
            self.substituted(&result, &signature.type_parameters, &types, span),
        )
    }

    pub(super) fn use_lemma(&mut self, name: Name<'s>, arguments: &[tree::Expr<'s>]) -> Action {
        let Some(&Callable::Lemma(general)) = self.callables.get(name.text) else {
            self.misused(name, "lemma", arguments);
            return Action::Skip;
        };
        let signature = self.signature_of(Logical::Lemma(general));
        let Some((arguments, types)) = self.arguments(name, &signature, arguments, None) else {
            return Action::Skip;
        };
        match self.instance(Logical::Lemma(general), &types, name.span) {
            Some(Logical::Lemma(id)) => Action::Use(id, arguments),
            _ => Action::Skip,
        }
    }

    /// A call of a routine, and the routine that the receiver's static type gives it.
    pub(super) fn call(
        &mut self,
        call: &tree::Call<'s>,
        with: &[(Name<'s>, tree::Expr<'s>)],
    ) -> Option<(Call, RoutineId)> {
        let is_super = matches!(call.receiver, Some(tree::Expr { form: tree::Form::Name(it), .. })
            if it.text == "super" && !self.names_variable("super"));
        let (receiver, routines) =
            if is_super { self.resolve_above(call)? } else { self.resolve(call)? };
        let declared = routines[routines.len() - 1];
        let typed = self.call_of(call.name, receiver, routines, &call.arguments, with)?;
        Some((Call { is_super, ..typed }, declared))
    }

    /// A call that runs one of the routines, of which the last is the one that the others override.
    pub(super) fn call_of(
        &mut self,
        name: Name,
        receiver: Option<Expr>,
        routines: Vec<RoutineId>,
        arguments: &[tree::Expr<'s>],
        with: &[(Name<'s>, tree::Expr<'s>)],
    ) -> Option<Call> {
        let declared = self.program.routine(routines[routines.len() - 1]);
        let signature = Signature::new(&declared.name, &[], &declared.locals, None);
        self.check_visible(&declared.name.clone(), declared.class, name.span);
        let (arguments, _) = self.arguments(name, &signature, arguments, None).unwrap_or_default();
        self.size.afford(routines.len(), name.span).then_some(())?;
        let callees = self.in_setting(Setting::Assertion, |c| c.callees(name, &routines, with));
        Some(Call { receiver, arguments, callees, is_super: false })
    }

    /// The receiver and the one callee of `super.m(…)`.
    fn resolve_above(&mut self, call: &tree::Call<'s>) -> Option<(Option<Expr>, Vec<RoutineId>)> {
        let Name { text, span } = call.name;
        let parent = self.program.class(self.class_of_this()).parent;
        let method = match (self.callables.get(text), parent) {
            (Some(Callable::Methods(methods)), Some(parent)) => {
                self.program.nearest(methods, parent)
            }
            _ => None,
        };
        let error = match (method, parent) {
            (Some(method), _) if !self.is_abstract(method) => {
                self.called_through_super.insert(method);
                return Some((Some(Expr { span, form: Form::This }), vec![method]));
            }
            (Some(_), _) => {
                error("misplaced", format!("the parent's `{text}` has no body to call"), span)
            }
            (None, Some(parent)) => error(
                "unknown-name",
                format!("`{}` has no method `{text}`", self.program.class(parent).name),
                span,
            ),
            (None, None) => error("misplaced", "`super` has a meaning only in a class", span),
        };
        self.look_into(&call.arguments);
        self.report(error);
        None
    }

    /// The methods that a call of the declared one can run, with that one last.
    fn dispatched(
        &self,
        methods: &Members<RoutineId>,
        declared: RoutineId,
        receiver: &Expr,
        class: ClassId,
    ) -> Vec<RoutineId> {
        if self.is_abstract(declared) {
            return vec![declared];
        }
        // Through `super`, a routine also runs for classes that override it.
        let tells_class = |running: &RoutineId| {
            matches!(receiver.form, Form::This) && !self.called_through_super.contains(running)
        };
        // The classes that implement an interface lie anywhere below `object`.
        let class = if self.is_interface(class) { ClassId::OBJECT } else { class };
        let overrides =
            self.program.overrides(methods, class, self.scope.routine.filter(tells_class));
        overrides.into_iter().filter(|&it| !self.is_abstract(it)).chain([declared]).collect()
    }

    /// The receiver, and the routines that can run.
    fn resolve(&mut self, call: &tree::Call<'s>) -> Option<(Option<Expr>, Vec<RoutineId>)> {
        let name = call.name;
        if self.is_parent_call(call) {
            let error = error(
                "misplaced",
                "`super(...)` can only be the first statement of a constructor",
                name.span,
            );
            self.look_into(&call.arguments);
            self.report(error.help("call a method of the parent as `super.m(...)`"));
            return None;
        }
        let (receiver, class) = match &call.receiver {
            Some(receiver) => self.object(receiver),
            None => (Expr { span: name.span, form: Form::This }, Some(self.class_of_this())),
        };
        let error = match (self.callables.get(name.text), class) {
            (_, None) => return None,
            (Some(&Callable::Procedure(id)), _) if call.receiver.is_none() => {
                return Some((None, vec![id]));
            }
            (Some(Callable::Procedure(_)), _) => {
                let message = format!("`{}` is a procedure, so it has no receiver", name.text);
                error("misplaced", message, receiver.span).help("pass the object as an argument")
            }
            (Some(Callable::Methods(methods)), Some(class)) => {
                if let Some(declared) = self.method_of(methods, class) {
                    let routines = self.dispatched(methods, declared, &receiver, class);
                    return Some((Some(receiver), routines));
                }
                let message =
                    format!("`{}` has no method `{}`", self.program.class(class).name, name.text);
                error("unknown-name", message, name.span)
                    .help(self.member_elsewhere(methods, class, name.text))
            }
            _ => {
                let wanted = if self.first_procedure.is_some() { "procedure" } else { "method" };
                self.misused(name, wanted, &call.arguments);
                return None;
            }
        };
        self.look_into(&call.arguments);
        self.report(error);
        None
    }

    /// Matches `with` to the givens of each routine that can run.
    fn callees(
        &mut self,
        called: Name,
        routines: &[RoutineId],
        with: &[(Name<'s>, tree::Expr<'s>)],
    ) -> Vec<Callee> {
        self.check_distinct(with.iter().map(|instance| instance.0));
        let mut values = Vec::new();
        for (name, value) in with {
            let mut locals = routines.iter().flat_map(|&it| &self.program.routine(it).locals);
            let given =
                locals.find(|it| it.kind == LocalKind::Given && &*it.name.text == name.text);
            let hint = given.map(|given| given.ty.clone());
            values.push((name.text, self.infer_as(value, hint.as_ref())));
        }
        let (mut callees, mut wanted, mut missing) = (Vec::new(), Vec::new(), None);
        for &routine in routines {
            let givens = of_kind(&self.program.routine(routine).locals, LocalKind::Given);
            let mut callee = Callee { routine, givens: Vec::new() };
            for given in givens.map(|(_, given)| given.clone()).collect::<Vec<_>>() {
                wanted.push(given.name.text.clone());
                match values.iter().find(|value| value.0 == &*given.name.text) {
                    Some((_, (value, ty))) => {
                        self.check_fit(ty, &given.ty, value.span);
                        callee.givens.push(value.clone());
                    }
                    None => missing = missing.or(Some(given.name)),
                }
            }
            callees.push(callee);
        }
        if let Some((name, _)) = with.iter().find(|(name, _)| !wanted.contains(&name.text.into())) {
            let message = format!("`{}` has no given `{}`", called.text, name.text);
            self.report(
                error("unknown-name", message, name.span)
                    .suggest(name.text, wanted.iter().map(|name| &**name)),
            );
        } else if let Some(given) = missing {
            let error = error(
                "with",
                format!("this call does not say what `{}` is", given.text),
                called.span,
            )
            .related(given.span, "the contract holds for every value of this given")
            .help(format!("name the instance after the call: `with {} := ...`", given.text));
            self.report(error);
        }
        callees
    }
}
