//! The hierarchy of classes, and which method overrides which.

use super::subtypes::is_unknown;
use super::{Callable, Checker, Setting, declared_twice, error};
use crate::tree::Name;
use crate::{limits, tree};
use hoarstone_program::{RoutineId, Span};
use hoarstone_typed::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

impl<'s> Checker<'s> {
    /// Numbers the classes in preorder, and tells whether they form a tree.
    pub(super) fn declare_classes(&mut self, declarations: &[&'s tree::Declaration<'s>]) -> bool {
        let mut written = BTreeMap::new();
        let mut sound = true;
        for declaration in declarations {
            if let tree::Item::Class(class) = &declaration.item
                && let Some(first) = written.insert(class.name.text, class)
            {
                self.report(declared_twice(class.name, first.name.span));
                sound = false;
            }
        }
        let mut children: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for class in written.values() {
            if let Some(parent) = class.parent.filter(|name| !written.contains_key(name.text)) {
                self.no_such_class(parent, written.keys().copied());
                sound = false;
            }
            if let Some(parent) = class.parent
                && written.get(parent.text).is_some_and(|it| it.kind == tree::ClassKind::Interface)
            {
                let error =
                    error("inheritance", format!("`{}` is an interface", parent.text), parent.span);
                self.report(error.help(format!("write `implements {}`", parent.text)));
                sound = false;
            }
            let parent = class.parent.map_or("object", |parent| parent.text);
            children.entry(parent).or_default().push(class.name);
        }
        if !sound || self.add_class("object", None, &children, 0).is_none() {
            return false;
        }
        let unreached = written.values().find(|class| !self.classes.contains_key(class.name.text));
        let Some(&unreached) = unreached else {
            self.written_classes =
                written.into_iter().map(|(name, it)| (self.classes[name], it)).collect();
            self.link_interfaces();
            return true;
        };
        // After as many steps as there are classes, the way up has entered the cycle.
        let ancestry = std::iter::successors(Some(unreached), |c| Some(written[c.parent?.text]));
        let class = ancestry.take(written.len() + 1).last().unwrap_or(unreached);
        let message = format!("`{}` inherits from itself", class.name.text);
        self.report(error("inheritance", message, class.parent.unwrap_or(class.name).span));
        false
    }

    fn add_class(
        &mut self,
        name: &'s str,
        parent: Option<ClassId>,
        children: &FxHashMap<&'s str, Vec<Name<'s>>>,
        depth: u32,
    ) -> Option<()> {
        let id = self.program.add_class(name, parent);
        if parent.is_some() {
            self.classes.insert(name, id);
        }
        for child in children.get(name).into_iter().flatten() {
            if depth == limits::NESTING {
                let message = format!("a class may have at most {depth} ancestors");
                self.report(error("limit", message, child.span));
                return None;
            }
            self.add_class(child.text, Some(id), children, depth + 1)?;
        }
        Some(())
    }

    /// The method that this one overrides directly.
    pub(super) fn overridden(&self, method: RoutineId) -> Option<RoutineId> {
        let method = self.program.routine(method);
        match self.callables.get(&method.name.text)? {
            _ if method.kind == RoutineKind::Constructor || self.is_interface(method.class?) => {
                None
            }
            Callable::Methods(methods) => {
                self.program.nearest(methods, self.program.class(method.class?).parent?)
            }
            _ => None,
        }
    }

    /// The method that a call names, for a receiver of this static type.
    pub(super) fn method_of(
        &self,
        methods: &Members<RoutineId>,
        class: ClassId,
    ) -> Option<RoutineId> {
        self.program.nearest(methods, class).or_else(|| self.promised(methods, class))
    }

    /// Reports a private member in the code of another class.
    pub(super) fn check_visible(
        &mut self,
        member: &hoarstone_typed::Name,
        owner: Option<ClassId>,
        used: Span,
    ) {
        if self.scope.setting == Setting::Code
            && self.scope.class != owner
            && self.private.contains(&member.span)
        {
            let class = &self.program.class(owner.unwrap_or(ClassId::OBJECT)).name;
            let error =
                error("private", format!("`{}` is private to `{class}`", member.text), used);
            self.report(error.note("other classes may mention it only in contracts and hints"));
        }
    }

    /// Reports an override whose signature is not that of the method above it.
    pub(super) fn keeps_signature(&mut self, id: RoutineId, above: RoutineId) -> bool {
        let (method, inherited) = (self.program.routine(id), self.program.routine(above));
        if self.private.contains(&method.name.span) || self.private.contains(&inherited.name.span) {
            let error = error(
                "private",
                "a private method neither overrides nor is overridden",
                method.name.span,
            );
            self.report(error.related(inherited.name.span, "it overrides this method"));
            return false;
        }
        let signature = |routine: &Routine| {
            [LocalKind::Parameter, LocalKind::Result].map(|kind| {
                of_kind(&routine.locals, kind)
                    .map(|(_, local)| (local.ty.clone(), local.ghost))
                    .collect::<Vec<_>>()
            })
        };
        let (own, expected) = (signature(method), signature(inherited));
        if own != expected {
            if [own, expected].iter().flatten().flatten().all(|it| !is_unknown(&it.0)) {
                let message = format!("`{}` changes the signature", self.program.title(method));
                let error = error("override", message, method.name.span)
                    .related(inherited.name.span, "it overrides this method")
                    .help(format!("declare it as `{}`", self.signature(inherited)));
                self.report(error);
            }
            return false;
        }
        true
    }
}
