//! Calls of routines, applications of functions, and uses of lemmas.

use super::{Callable, Checker, Setting, error, unknown};
use crate::tree;
use crate::tree::Name;
use hoarstone_program::{RoutineId, Span};
use hoarstone_source::{Diagnostic, counted};
use hoarstone_typed::*;

/// These are not keywords, so a program may use the names for something of its own.
const BUILTINS: [(&str, Builtin); 6] = [
    ("min", Builtin::Min),
    ("max", Builtin::Max),
    ("abs", Builtin::Abs),
    ("old", Builtin::Old),
    ("allocated", Builtin::Allocated),
    ("fresh", Builtin::Fresh),
];

fn builtin(name: &str) -> Option<Builtin> {
    BUILTINS.iter().find(|builtin| builtin.0 == name).map(|builtin| builtin.1)
}

fn wrong_count(name: Name, expected: usize, found: usize) -> Diagnostic {
    let message = format!("`{}` takes {}, not {found}", name.text, counted(expected, "argument"));
    error("arity", message, name.span)
}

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
        let is_builtin = builtin(call.name.text).is_some();
        match self.callables.get(call.name.text) {
            _ if call.receiver.is_some() => true,
            Some(Callable::Methods(methods)) if is_builtin => {
                self.program.nearest(methods, self.class_of_this()).is_some()
            }
            Some(Callable::Methods(_) | Callable::Procedure(_)) => true,
            Some(Callable::Function(_) | Callable::Lemma(_)) | None => false,
        }
    }

    /// Whether a routine is declared that this call can mean.
    fn names_routine(&self, call: &tree::Call) -> bool {
        self.callables.contains_key(call.name.text) && self.calls_routine(call)
    }

    /// Checks the arguments against the parameters among the callee's locals.
    fn arguments(
        &mut self,
        name: Name,
        arguments: &[tree::Expr<'s>],
        callee: impl Fn(&Program) -> (Span, &[Local]),
    ) -> Vec<Expr> {
        let (declared_at, locals) = callee(&self.program);
        let types: Vec<_> =
            of_kind(locals, LocalKind::Parameter).map(|(_, p)| p.ty.clone()).collect();
        if types.len() == arguments.len() {
            return arguments
                .iter()
                .zip(&types)
                .map(|(argument, ty)| self.expect(argument, ty))
                .collect();
        }
        let parameters = self.show_locals(locals, LocalKind::Parameter);
        let error = wrong_count(name, types.len(), arguments.len());
        self.report(
            error.related(declared_at, format!("it is declared as `{}({parameters})`", name.text)),
        );
        self.look_into(arguments);
        Vec::new()
    }

    /// Reports a name that is not of the kind wanted.
    fn misused(&mut self, name: Name, wanted: &str, arguments: &[tree::Expr<'s>]) {
        self.look_into(arguments);
        if self.errors.is_full() {
            return;
        }
        let text = name.text;
        let Some(callable) = self.callables.get(text) else {
            let error = error("unknown-name", format!("there is no {wanted} `{text}`"), name.span);
            let builtins = BUILTINS.iter().map(|builtin| builtin.0);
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
            Callable::Function(_) => format!("apply it within an assertion, as in `{text}(x) = 0`"),
            Callable::Lemma(_) => format!("write `use {text}(...)` as a statement"),
            _ if wanted == "lemma" => "call it without `use`".into(),
            _ if self.scope.setting != Setting::Code => {
                "assertions cannot call routines; define a `function`".into()
            }
            _ if builtin(text).is_some() => format!(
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
    pub(super) fn application(&mut self, call: &tree::Call<'s>, span: Span) -> (Form, Type) {
        let tree::Call { receiver, name, arguments } = call;
        match (receiver, self.callables.get(name.text), builtin(name.text)) {
            (None, Some(&Callable::Function(id)), _) => {
                self.need_assertion(&format!("the function `{}`", name.text), span);
                let arguments = self.in_assertion(|checker| {
                    checker.arguments(*name, arguments, |program| {
                        let function = &program.functions[id.index()];
                        (function.name.span, &function.locals)
                    })
                });
                return (
                    Form::Apply(id, arguments),
                    self.program.functions[id.index()].result.value.into(),
                );
            }
            // A routine hides a built-in in code. An assertion can call none, so there it hides none.
            _ if self.scope.setting == Setting::Code && self.names_routine(call) => {}
            (None, _, Some(builtin)) => return self.builtin(builtin, call, span),
            (Some(owner), _, Some(Builtin::Old)) => {
                if let [tree::Expr { form: tree::Form::Name(field), .. }] = arguments[..] {
                    self.need_entry_state(*name, span);
                    return self.field(owner, field, Form::EntryField);
                }
            }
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

    fn need_entry_state(&mut self, name: Name, span: Span) {
        let (place, note) = match self.scope.setting {
            Setting::Assertion => return,
            Setting::Code => return self.need_assertion(&format!("`{}`", name.text), span),
            Setting::Entry => ("here", "this clause is itself evaluated on entry"),
            Setting::Logic => (
                "in a function or lemma",
                "these speak of one state; pass the earlier value as an argument",
            ),
        };
        self.report(
            error("misplaced", format!("`{}` has no meaning {place}", name.text), span).note(note),
        );
    }

    fn builtin(&mut self, builtin: Builtin, call: &tree::Call<'s>, span: Span) -> (Form, Type) {
        let arguments = &call.arguments;
        let expected = if matches!(builtin, Builtin::Min | Builtin::Max) { 2 } else { 1 };
        if arguments.len() != expected {
            self.look_into(arguments);
            return self.reject(wrong_count(call.name, expected, arguments.len()));
        }
        let (argument, ty) = match builtin {
            Builtin::Min | Builtin::Max | Builtin::Abs => {
                let arguments = arguments.iter().map(|argument| self.integer(argument)).collect();
                return (Form::Builtin(builtin, arguments), Basic::Int.into());
            }
            Builtin::Old => {
                self.need_entry_state(call.name, span);
                self.in_assertion(|checker| checker.infer(&arguments[0]))
            }
            Builtin::Fresh => {
                self.need_entry_state(call.name, span);
                (self.object(&arguments[0]).0, Basic::Bool.into())
            }
            Builtin::Allocated => {
                self.need_assertion("`allocated`", span);
                (self.object(&arguments[0]).0, Basic::Bool.into())
            }
        };
        (Form::Builtin(builtin, vec![argument]), ty)
    }

    pub(super) fn use_lemma(&mut self, name: Name<'s>, arguments: &[tree::Expr<'s>]) -> Action {
        let Some(&Callable::Lemma(id)) = self.callables.get(name.text) else {
            self.misused(name, "lemma", arguments);
            return Action::Skip;
        };
        let arguments = self.arguments(name, arguments, |program| {
            let lemma = &program.lemmas[id.0 as usize];
            (lemma.name.span, &lemma.locals)
        });
        Action::Use(id, arguments)
    }

    /// A call of a routine, and the routine that the receiver's static type gives it.
    pub(super) fn call(
        &mut self,
        call: &tree::Call<'s>,
        with: &[(Name<'s>, tree::Expr<'s>)],
    ) -> Option<(Call, RoutineId)> {
        let (receiver, mut routines, declared) = self.resolve(call)?;
        routines.push(declared);
        let arguments = self.arguments(call.name, &call.arguments, |program| {
            (program.routine(declared).name.span, &program.routine(declared).locals)
        });
        self.size.afford(routines.len(), call.name.span).then_some(())?;
        let callees =
            self.in_setting(Setting::Assertion, |c| c.instances(call.name, &routines, with));
        Some((Call { receiver, arguments, callees, is_super: false }, declared))
    }

    /// The receiver, the overrides that can run, and the routine that they override.
    fn resolve(
        &mut self,
        call: &tree::Call<'s>,
    ) -> Option<(Option<Expr>, Vec<RoutineId>, RoutineId)> {
        let name = call.name;
        let (receiver, class) = match &call.receiver {
            Some(receiver) => self.object(receiver),
            None => (Expr { span: name.span, form: Form::This }, Some(self.class_of_this())),
        };
        let error = match (self.callables.get(name.text), class) {
            (_, None) => return None,
            (Some(&Callable::Procedure(id)), _) if call.receiver.is_none() => {
                return Some((None, Vec::new(), id));
            }
            (Some(Callable::Procedure(_)), _) => {
                let message = format!("`{}` is a procedure, so it has no receiver", name.text);
                error("misplaced", message, receiver.span).help("pass the object as an argument")
            }
            (Some(Callable::Methods(methods)), Some(class)) => {
                if let Some(declared) = self.program.nearest(methods, class) {
                    let running =
                        self.scope.routine.filter(|_| matches!(receiver.form, Form::This));
                    let overrides = self.program.overrides(methods, class, running);
                    return Some((Some(receiver), overrides, declared));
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
    fn instances(
        &mut self,
        called: Name,
        routines: &[RoutineId],
        with: &[(Name<'s>, tree::Expr<'s>)],
    ) -> Vec<Callee> {
        self.check_distinct(with.iter().map(|instance| instance.0));
        let values: Vec<_> =
            with.iter().map(|(name, value)| (name.text, self.infer(value))).collect();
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
