//! Interfaces and abstract classes: who implements them, and with which methods.

use super::{Callable, Checker, error};
use crate::tree;
use crate::tree::{ClassKind, Name};
use hoarstone_program::RoutineId;
use hoarstone_source::Diagnostic;
use hoarstone_typed::*;
use std::collections::BTreeSet;

impl<'s> Checker<'s> {
    pub(super) fn is_interface(&self, class: ClassId) -> bool {
        self.written_classes.get(&class).is_some_and(|it| it.kind == ClassKind::Interface)
    }

    pub(super) fn is_abstract(&self, routine: RoutineId) -> bool {
        matches!(self.program.routine(routine).kind, RoutineKind::Abstract(_))
    }

    /// Gives each class the interfaces that it names, and those that they extend.
    pub(super) fn link_interfaces(&mut self) {
        for (class, written) in self.written_classes.clone() {
            let (mut pending, mut found) = (written.interfaces.clone(), BTreeSet::new());
            while let Some(name) = pending.pop().filter(|name| self.size.afford(1, name.span)) {
                let Some(interface) = self.interface(name) else { continue };
                if interface == class {
                    self.report(error(
                        "inheritance",
                        format!("`{}` inherits from itself", name.text),
                        name.span,
                    ));
                } else if found.insert(interface) {
                    pending.extend(&self.written_classes[&interface].interfaces);
                }
            }
            let typed = &mut self.program.classes[class.0 as usize];
            (typed.implements, typed.is_abstract) =
                (Vec::from_iter(found), written.kind != ClassKind::Concrete);
        }
    }

    fn interface(&mut self, name: Name<'s>) -> Option<ClassId> {
        let class = self.class(Some(name))?;
        if !self.is_interface(class) {
            let error =
                error("inheritance", format!("`{}` is not an interface", name.text), name.span);
            self.report(error.help("a class names its one parent with `extends`"));
        }
        self.is_interface(class).then_some(class)
    }

    /// Reports a member that a class of this kind cannot have, or that stands outside any class.
    pub(super) fn check_member(&mut self, member: &tree::Declaration<'s>, class: ClassId) {
        use tree::RoutineKind::{Abstract, Constructor};
        let kind = self.written_classes.get(&class).map(|class| class.kind);
        let (span, routine) = match &member.item {
            tree::Item::Routine(routine) => (routine.name.span, Some(routine.kind)),
            _ => (member.span, None),
        };
        let (message, help) = match (kind, routine) {
            (None, _) if member.private.is_some() => {
                ("only a member of a class can be `private`", "remove `private`")
            }
            (None, Some(Constructor)) => {
                ("a constructor belongs in a class", "move it between `class` and `end`")
            }
            (_, Some(Abstract)) if member.private.is_some() => {
                ("a method with no body cannot be `private`", "remove `private`")
            }
            (Some(ClassKind::Interface | ClassKind::Abstract), Some(Abstract)) => return,
            (Some(ClassKind::Interface), _) => (
                "an interface holds only methods with no body",
                "write an `abstract class`, which may hold more",
            ),
            (_, Some(Abstract)) => (
                "only an interface or an abstract class has methods with no body",
                "write `abstract class`",
            ),
            _ => return,
        };
        self.report(error("misplaced", message, span).help(help));
    }

    /// The method of this name in an interface of the class. Of two, it is one that extends the other.
    pub(super) fn promised(
        &self,
        methods: &Members<RoutineId>,
        class: ClassId,
    ) -> Option<RoutineId> {
        let interfaces =
            self.program.ancestry(class).flat_map(|it| &self.program.class(it).implements);
        let having =
            interfaces.filter_map(|it| methods.binary_search_by_key(it, |method| method.0).ok());
        let depth = |index: &usize| {
            std::cmp::Reverse(self.program.class(methods[*index].0).implements.len())
        };
        having.min_by_key(depth).map(|index| methods[index].1)
    }

    /// Gives a method that has no contract that of the interface which it implements.
    pub(super) fn inherit_promise(&mut self, id: RoutineId) {
        let method = self.program.routine(id);
        if let (Some(Callable::Methods(methods)), Some(class), None) =
            (self.callables.get(&method.name.text), method.class, &method.contract)
            && let Some(promised) = self.promised(methods, class)
            && self.keeps_signature(id, promised)
        {
            // It takes the clauses as an override does, but an interface is not above it.
            let (root, measure) =
                (self.program.routine(id).root, self.program.routine(id).decreases.clone());
            self.program.link_override(id, promised);
            self.program.routines[promised.0 as usize].overridden_in.pop();
            let method = &mut self.program.routines[id.0 as usize];
            (method.root, method.decreases) = (root, method.decreases.take().or(measure));
        }
    }

    /// Finds what each method with no body can run, and reports the classes that lack it.
    pub(super) fn link_implementations(&mut self) {
        for id in (0..self.program.routines.len() as u32).map(RoutineId) {
            let Routine { name, class: Some(owner), .. } = self.program.routine(id) else {
                continue;
            };
            let (name, owner) = (name.clone(), *owner);
            if !self.is_abstract(id) || !self.size.afford(self.program.classes.len(), name.span) {
                continue;
            }
            let Some(Callable::Methods(methods)) = self.callables.get(&name.text) else { continue };
            let (methods, mut found) = (methods.clone(), BTreeSet::new());
            for (class, written) in self.written_classes.clone() {
                if written.kind != ClassKind::Concrete || !self.program.is_subtype(class, owner) {
                    continue;
                }
                match self.program.nearest(&methods, class).filter(|&it| !self.is_abstract(it)) {
                    Some(method) => _ = found.insert((self.program.routine(method).class, method)),
                    None if class == owner => {}
                    None => {
                        let title = self.program.title(self.program.routine(id));
                        let message =
                            format!("`{}` does not implement `{title}`", written.name.text);
                        let help = format!(
                            "add `method {}`, or make the class `abstract`",
                            self.signature(self.program.routine(id))
                        );
                        self.report(
                            error("inheritance", message, written.name.span)
                                .related(name.span, "it is declared here")
                                .help(help),
                        );
                    }
                }
            }
            let found: Vec<_> = found.into_iter().rev().map(|it| it.1).collect();
            found.iter().for_each(|&method| self.check_implementation(method, id));
            self.program.routines[id.0 as usize].kind = RoutineKind::Abstract(found);
        }
    }

    /// Warns of each contract that holds only because no object can run its method.
    pub(super) fn warn_of_vacuous_contracts(&mut self) {
        let program = &self.program;
        for (id, routine) in (0..).map(RoutineId).zip(&program.routines) {
            let Some(owner) = routine.class.filter(|&it| program.class(it).is_abstract) else {
                continue;
            };
            if routine.contract.is_none()
                || !self.size.afford(program.classes.len(), routine.name.span)
            {
                continue;
            }
            let can_be_overridden = !self.called_through_super.contains(&id);
            let is_run_by = |class: ClassId| {
                let is_overridden =
                    routine.overridden_in.iter().any(|&it| program.is_subclass(class, it));
                !program.class(class).is_abstract
                    && program.is_subtype(class, owner)
                    && (self.is_abstract(id) || !can_be_overridden || !is_overridden)
            };
            if !(0..program.classes.len() as u32).map(ClassId).any(is_run_by) {
                let message = format!(
                    "no object can run `{}`, so its contract says nothing",
                    program.title(routine)
                );
                let help = "add a class that is not abstract, and inherits or implements it";
                self.warnings
                    .push(Diagnostic::warning("vacuous", message).at(routine.name.span).help(help));
            }
        }
    }

    fn check_implementation(&mut self, id: RoutineId, promised: RoutineId) {
        if !self.keeps_signature(id, promised) {
            return;
        }
        let (method, promised) = (self.program.routine(id), self.program.routine(promised));
        let mut named =
            Vec::from_iter(of_kind(&promised.locals, LocalKind::Given).map(|it| &it.1.ty))
                .into_iter();
        let extra =
            of_kind(&method.locals, LocalKind::Given).find(|it| named.next() != Some(&it.1.ty));
        if let Some((_, given)) = extra {
            let message = format!(
                "`{}` has no given like `{}` at this position",
                self.program.title(promised),
                given.name.text
            );
            let note = "a caller knows only that contract, so it could not say what this given is";
            self.report(error("override", message, given.name.span).note(note));
        }
    }
}
