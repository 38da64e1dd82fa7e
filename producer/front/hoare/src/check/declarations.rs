//! Enters every declaration's name and signature, so that bodies can refer to any of them.

use super::subtypes::is_unknown;
use super::{Callable, Checker, Written, declared_twice, error};
use crate::tree;
use crate::tree::Item;
use crate::tree::Name;
use crate::tree::RoutineKind::Procedure;
use hoarstone_format::{FunctionId, Language};
use hoarstone_program::{LemmaId, RoutineId, Span};
use hoarstone_source::Diagnostic;
use hoarstone_typed::*;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

impl<'s> Checker<'s> {
    pub(super) fn declare_all(
        &mut self,
        declarations: &[&'s tree::Declaration<'s>],
    ) -> Written<'s> {
        self.choose_language(declarations);
        self.declare_datatypes(declarations);
        let mut written = Written::default();
        for declaration in declarations {
            self.declare(declaration, ClassId::OBJECT, &mut written);
        }
        self.index_fields();
        self.index_routines(&written.routines);
        self.link_datatypes(declarations);
        self.check_distinct(written.theorems.iter().map(|theorem| theorem.name));
        written
    }

    fn choose_language(&mut self, declarations: &[&tree::Declaration<'s>]) {
        let procedure = declarations.iter().find_map(|declaration| match &declaration.item {
            Item::Routine(routine) if routine.kind == Procedure => Some(routine.name.span),
            _ => None,
        });
        let object_oriented = declarations.iter().find_map(|d| match &d.item {
            Item::Routine(routine) if routine.kind != Procedure => {
                Some(("methods", routine.name.span))
            }
            Item::Fields(fields) => Some(("fields", fields[0].name.span)),
            Item::Class(class) => Some(("classes", class.name.span)),
            _ => None,
        });
        match (procedure, object_oriented) {
            (Some(procedure), Some((what, span))) if procedure < span => {
                self.report(not_recursive(what, span, procedure));
            }
            (Some(procedure), Some((what, span))) => {
                let error =
                    error("language", format!("a file with {what} has no procedures"), procedure)
                        .related(span, "this makes the file object-oriented")
                        .help("write `method` in place of `procedure`");
                self.report(error);
            }
            (Some(_), None) => {
                self.program.language = Language::Recursive;
                self.first_procedure = procedure;
            }
            (None, _) => {}
        }
    }

    /// Reports something that only an object-oriented file can have, if this is not one.
    pub(super) fn need_objects(&mut self, what: &str, span: Span) {
        if let Some(procedure) = self.first_procedure {
            self.report(not_recursive(what, span, procedure));
        }
    }

    fn declare(
        &mut self,
        declaration: &'s tree::Declaration<'s>,
        class: ClassId,
        written: &mut Written<'s>,
    ) {
        self.check_member(declaration, class);
        let is_private = declaration.private.is_some();
        match &declaration.item {
            Item::Variables(bindings) => self.declare_variables(bindings, None),
            Item::Fields(bindings) => {
                self.private.extend(bindings.iter().map(|it| it.name.span).filter(|_| is_private));
                self.declare_variables(bindings, Some(class));
            }
            Item::Theorem(theorem) => written.theorems.push(theorem),
            Item::Class(class) => {
                for member in &class.members {
                    self.declare(member, self.classes[class.name.text], written);
                }
            }
            Item::Function(function) => {
                let (names, parameters) = (&function.type_parameters, &function.parameters);
                let (types, locals, result) =
                    self.generic_header(names, parameters, Some(&function.result));
                let id = self.add_function(function.name.into(), types, locals, result);
                self.declare_callable(function.name, Callable::Function(id));
                written.functions.push(function);
            }
            Item::Lemma(lemma) => {
                let (types, locals, _) =
                    self.generic_header(&lemma.type_parameters, &lemma.parameters, None);
                let id = self.add_lemma(lemma.name.into(), types, locals, lemma.rewrite);
                self.declare_callable(lemma.name, Callable::Lemma(id));
                written.lemmas.push(lemma);
            }
            Item::Routine(routine) => {
                self.private.extend(is_private.then_some(routine.name.span));
                self.declare_routine(routine, class);
                written.routines.push(routine);
            }
            Item::Invariant(_) | Item::Datatype(_) | Item::Opaque(_) | Item::Import(_) => {}
        }
    }

    /// The type parameters, the parameters and the result of a function or a lemma.
    fn generic_header(
        &mut self,
        names: &[Name<'s>],
        parameters: &[tree::Binding<'s>],
        result: Option<&tree::Type<'s>>,
    ) -> (Vec<Basic>, Vec<Local>, Type) {
        let types = self.type_parameters(names);
        let (mut locals, result_type) = self.with_type_arguments(names, &types, |checker| {
            let locals = checker.header(&[(parameters, LocalKind::Parameter)]);
            (locals, result.map_or(Basic::Bool.into(), |result| checker.ty(result, 0)))
        });
        // Neither is a part of the program, so `ghost` says nothing here.
        locals.iter_mut().for_each(|local| local.ghost = false);
        let signature = || locals.iter().map(|local| &local.ty).chain([&result_type]);
        for (name, &ty) in names.iter().zip(&types) {
            if !signature().any(|it| is_unknown(it) || self.mentions(it, ty)) {
                let message = format!("no use could tell what `{}` is", name.text);
                self.report(
                    error("generic", message, name.span)
                        .help("use it in a parameter's type, or the result's"),
                );
            }
        }
        (types, locals, result_type)
    }

    /// Adds a function that has yet to get its clauses and its body.
    pub(super) fn add_function(
        &mut self,
        name: hoarstone_typed::Name,
        type_arguments: Vec<Basic>,
        locals: Vec<Local>,
        result: Type,
    ) -> FunctionId {
        let (contract, decreases, body) =
            (Contract::default(), None, Expr { span: name.span, form: Form::Null });
        self.program.functions.push(Function {
            name,
            type_arguments,
            locals,
            result,
            contract,
            decreases,
            body,
        });
        FunctionId::at(self.program.functions.len() - 1)
    }

    pub(super) fn add_lemma(
        &mut self,
        name: hoarstone_typed::Name,
        type_arguments: Vec<Basic>,
        locals: Vec<Local>,
        rewrite: bool,
    ) -> LemmaId {
        let (contract, decreases, body) = Default::default();
        self.program.lemmas.push(Lemma {
            name,
            type_arguments,
            rewrite,
            locals,
            contract,
            decreases,
            body,
        });
        LemmaId(self.program.lemmas.len() as u32 - 1)
    }

    fn declare_variables(&mut self, bindings: &[tree::Binding<'s>], owner: Option<ClassId>) {
        for &tree::Binding { name, ref ty, ghost } in bindings {
            let ty = self.ty(ty, usize::from(owner.is_some()));
            let id = DeclaredId(self.program.variables.len() as u32);
            self.program.variables.push(Variable {
                name: name.into(),
                ty,
                owner,
                assigned: false,
                ghost,
            });
            if owner.is_none()
                && let Some(first) = self.globals.insert(name.text, id)
            {
                self.clash(id, first);
            }
        }
    }

    /// Reports two variables of one name. Since a use may mean either, it gets no further error.
    fn clash(&mut self, one: DeclaredId, other: DeclaredId) {
        let (first, second) = (self.program.variable(one), self.program.variable(other));
        let error = declared_twice((&first.name).into(), second.name.span);
        self.report(match (first.owner, second.owner) {
            (Some(_), None) | (None, Some(_)) => {
                error.note("variables and fields share one name space")
            }
            (one, other) if one != other => {
                error.note("a class inherits the fields of its ancestors")
            }
            _ => error,
        });
        for variable in [one, other] {
            self.program.variables[variable.0 as usize].ty = Basic::Unknown.into();
        }
    }

    fn index_fields(&mut self) {
        let variables = (0..).map(DeclaredId).zip(&self.program.variables);
        let mut fields: Vec<_> = variables
            .filter(|(id, _)| !self.program.types.holds_elements(*id))
            .filter_map(|(id, field)| Some((field.owner?, field.name.text.clone(), id)))
            .collect();
        fields.sort_by(|one, other| (one.0, &one.1).cmp(&(other.0, &other.1)));
        for (class, name, id) in fields {
            let inherited =
                self.fields.get(&name).and_then(|fields| self.program.nearest(fields, class));
            if let Some(other) = inherited.or(self.globals.get(&*name).copied()) {
                self.clash(id, other);
            }
            self.fields.entry(name).or_default().push((class, id));
            self.program.classes[class.0 as usize].fields.push(id);
        }
    }

    fn declare_routine(&mut self, routine: &tree::Routine<'s>, class: ClassId) {
        let mut locals = self.header(&[
            (&routine.parameters, LocalKind::Parameter),
            (&routine.results, LocalKind::Result),
            (&routine.clauses.givens, LocalKind::Given),
        ]);
        for (local, binding) in
            locals.iter_mut().zip(routine.parameters.iter().chain(&routine.results))
        {
            if local.ty.is_array() && !local.ghost {
                let error = error(
                    "type",
                    "a routine's parameters and results cannot be arrays",
                    binding.ty.span,
                );
                self.report(
                    error.help("write `ghost` before it, or use a `seq`, a `map` or an `array`"),
                );
                local.ty = Basic::Unknown.into();
            }
        }
        self.program.routines.push(Routine {
            kind: match routine.kind {
                Procedure | tree::RoutineKind::Method => RoutineKind::Ordinary,
                tree::RoutineKind::Helper => RoutineKind::Helper,
                tree::RoutineKind::Constructor => RoutineKind::Constructor,
                tree::RoutineKind::Abstract => RoutineKind::Abstract(Vec::new()),
            },
            name: routine.name.into(),
            class: (routine.kind != Procedure).then_some(class),
            root: RoutineId(self.program.routines.len() as u32),
            overridden_in: Vec::new(),
            locals,
            contract: None,
            decreases: None,
            body: Vec::new(),
        });
    }

    /// The routines, each after those that it overrides.
    pub(super) fn routines_by_class(&self) -> Vec<RoutineId> {
        let mut routines: Vec<_> = (0..self.program.routines.len() as u32).map(RoutineId).collect();
        routines.sort_by_key(|&id| self.program.routine(id).class);
        routines
    }

    fn index_routines(&mut self, written: &[&tree::Routine<'s>]) {
        for id in self.routines_by_class() {
            let (name, class) = (written[id.0 as usize].name, self.program.routine(id).class);
            match (class, self.callables.get_mut(name.text)) {
                (Some(class), _)
                    if written[id.0 as usize].kind == tree::RoutineKind::Constructor =>
                {
                    if let Some(first) = self.constructors.insert(class, id) {
                        let error = declared_twice(name, self.program.routine(first).name.span);
                        self.report(error.note("a class has one constructor"));
                    }
                }
                (Some(class), Some(Callable::Methods(methods))) => match methods[methods.len() - 1]
                {
                    (other, first) if other == class => {
                        self.report(declared_twice(name, self.program.routine(first).name.span));
                    }
                    _ => methods.push((class, id)),
                },
                (Some(class), _) => {
                    self.declare_callable(name, Callable::Methods(vec![(class, id)]))
                }
                (None, _) => self.declare_callable(name, Callable::Procedure(id)),
            }
        }
    }

    fn declare_callable(&mut self, name: Name<'s>, callable: Callable) {
        let same_kind = match self.callables.entry(name.text.into()) {
            Entry::Vacant(entry) => {
                entry.insert(callable);
                return;
            }
            Entry::Occupied(entry) => entry.get().noun() == callable.noun(),
        };
        let error = declared_twice(name, self.declared_at(&self.callables[name.text]));
        let note = "functions, lemmas and routines share one name space";
        self.report(if same_kind { error } else { error.note(note) });
    }

    /// The locals that a declaration's header binds, which must have distinct names.
    fn header(&mut self, groups: &[(&[tree::Binding<'s>], LocalKind)]) -> Vec<Local> {
        self.check_distinct(groups.iter().flat_map(|group| group.0).map(|binding| binding.name));
        let bindings =
            groups.iter().flat_map(|&(group, kind)| group.iter().map(move |b| (b, kind)));
        bindings
            .map(|(b, kind)| Local {
                name: b.name.into(),
                ty: self.ty(&b.ty, 0),
                kind,
                shadows: 0,
                ghost: b.ghost,
            })
            .collect()
    }

    pub(super) fn check_distinct(&mut self, names: impl Iterator<Item = Name<'s>>) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.text, name.span) {
                self.report(declared_twice(name, first));
            }
        }
    }
}

fn not_recursive(what: &str, span: Span, procedure: Span) -> Diagnostic {
    error("language", format!("a file with procedures has no {what}"), span)
        .related(procedure, "this makes the file a recursive program")
        .help("to use objects, write `method` in place of each `procedure`")
}
