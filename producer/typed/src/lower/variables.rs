//! The variables of the core program, which get their names at the end.
//!
//! Until then a variable is known by its [`Key`]. So a global `count` and the counter that `new` needs
//! are two variables, although they want one name.

use super::Lowering;
use crate::objects::Creation;
use crate::program::{self as typed, DeclaredId, LocalKind, of_kind};
use hoarstone_format::{Kind, Sort, VariableId};
use hoarstone_program::{Origin, Role, RoutineId};
use hoarstone_terms::array_sort;
use rustc_hash::FxHashMap;

/// What a variable is for. Where two want one name, the earlier purpose gets it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Purpose {
    Global,
    Field,
    Local,
    Given,
    Result,
    ModelGlobal,
    ModelField,
    Temporary,
    /// A ghost copy of a value on entry.
    Initial,
    /// A parameter of an auxiliary function.
    Argument,
    Entry,
    Snapshot,
}

/// Tells variables apart, and orders them, by nothing that depends on the order of declarations.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key<'a> {
    pub purpose: Purpose,
    pub name: &'a str,
    /// A field's class, how many locals a local shadows, or a serial number.
    pub index: u32,
    pub sort: Sort,
    pub ghost: bool,
}

#[derive(Default)]
pub(super) struct Variables<'a> {
    pub keys: Vec<Key<'a>>,
    pub origins: Vec<Origin>,
    known: FxHashMap<Key<'a>, VariableId>,
}

impl<'a> Lowering<'a> {
    /// Declares the globals and fields, and what models classes and creation.
    pub(super) fn declare_state(&mut self) {
        let typed = self.typed;
        let this = Key {
            purpose: Purpose::Local,
            name: "this",
            index: 0,
            sort: Sort::OBJECT,
            ghost: false,
        };
        self.variables.keys.push(this);
        self.variables.origins.push(Origin {
            name: "this".into(),
            role: Role::Local,
            ghost: false,
            entry: None,
        });
        for variable in &typed.variables {
            let (name, sort, ghost) = (&*variable.name.text, variable.ty.sort(), variable.ghost);
            match variable.owner {
                Some(class) => {
                    self.variable_or_ghost(Purpose::Field, name, class.0, field_sort(sort), ghost)
                }
                None => self.variable_or_ghost(Purpose::Global, name, 0, sort, ghost),
            };
        }
        for &field in &typed.types.arrays {
            self.variables.origins[declared(field).index()].role = Role::Elements;
        }
        self.make_changeable(VariableId::THIS);
        for (id, _) in (0..).zip(&typed.variables).filter(|(_, variable)| variable.assigned) {
            self.make_changeable(declared(DeclaredId(id)));
        }
        if typed.classes.len() > 1 {
            self.encoding.class_field =
                Some(self.variable(Purpose::ModelField, "class_of", 0, field_sort(Sort::INT)));
        }
        if typed.classes.iter().any(|class| class.instantiated) {
            self.declare_creation();
        }
    }

    fn declare_creation(&mut self) {
        let count = self.variable(Purpose::ModelGlobal, "count", 0, Sort::INT);
        let store =
            self.variable(Purpose::ModelGlobal, "store", 0, array_sort(&[Sort::INT], Sort::OBJECT));
        let birth = self.variable(Purpose::ModelField, "birth", 0, field_sort(Sort::INT));
        self.encoding.creation = Some(Creation { count, store, birth });
        for variable in self.encoding.class_field.into_iter().chain([count]) {
            self.make_changeable(variable);
        }
        // A class's instances have the fields of its ancestors, which come before it.
        let typed = self.typed;
        let mut instantiated: Vec<_> =
            typed.classes.iter().map(|class| class.instantiated).collect();
        for (index, class) in typed.classes.iter().enumerate().rev() {
            if instantiated[index] {
                instantiated[class.parent.map_or(0, |parent| parent.0 as usize)] = true;
                for &field in class.fields.iter().filter(|&&f| !typed.variable(f).ty.is_array()) {
                    self.make_changeable(declared(field));
                }
            }
        }
    }

    /// The one variable with this key.
    pub(super) fn variable(
        &mut self,
        purpose: Purpose,
        name: &'a str,
        index: u32,
        sort: Sort,
    ) -> VariableId {
        self.variable_or_ghost(purpose, name, index, sort, false)
    }

    pub(super) fn variable_or_ghost(
        &mut self,
        purpose: Purpose,
        name: &'a str,
        index: u32,
        sort: Sort,
        ghost: bool,
    ) -> VariableId {
        let key = Key { purpose, name, index, sort, ghost };
        if let Some(&variable) = self.variables.known.get(&key) {
            return variable;
        }
        let (kind, role) = match purpose {
            Purpose::Global => (Kind::Global, Role::Declared),
            Purpose::Field => (Kind::Field, Role::Declared),
            Purpose::Local => (Kind::Local, Role::Local),
            Purpose::Given => (Kind::Global, Role::Given),
            Purpose::Result => (Kind::Global, Role::Result),
            Purpose::ModelGlobal | Purpose::Snapshot => (Kind::Global, Role::Internal),
            Purpose::ModelField => (Kind::Field, Role::Internal),
            Purpose::Temporary | Purpose::Initial | Purpose::Argument => {
                (Kind::Local, Role::Internal)
            }
            Purpose::Entry => (Kind::Global, Role::Entry(VariableId(index))),
        };
        let variable = self.terms.declare("", sort, kind);
        self.variables.keys.push(key);
        self.variables.origins.push(Origin { name: name.into(), role, ghost, entry: None });
        self.variables.known.insert(key, variable);
        if (kind == Kind::Local && purpose != Purpose::Argument) || purpose == Purpose::Result {
            self.make_changeable(variable);
        }
        variable
    }

    fn make_changeable(&mut self, variable: VariableId) {
        let Key { name, sort, .. } = self.key(variable);
        let entry = self.variable(Purpose::Entry, name, variable.0, sort);
        self.variables.origins[variable.index()].entry = Some(entry);
    }

    pub(super) fn key(&self, variable: VariableId) -> Key<'a> {
        self.variables.keys[variable.index()]
    }

    /// The variable for `old(variable)`.
    pub(super) fn entry(&self, variable: VariableId) -> VariableId {
        self.variables.origins[variable.index()].entry.unwrap_or(variable)
    }

    /// A new variable for the value that another has before a loop.
    pub(super) fn snapshot(&mut self, variable: VariableId) -> VariableId {
        let Key { name, sort, .. } = self.key(variable);
        self.variable(Purpose::Snapshot, name, self.terms.variable_count(), sort)
    }

    pub(super) fn local_variable(&mut self, local: &'a typed::Local) -> VariableId {
        let purpose = if local.kind == LocalKind::Given { Purpose::Given } else { Purpose::Local };
        let ghost = local.ghost && local.kind != LocalKind::Given;
        self.variable_or_ghost(purpose, &local.name.text, local.shadows, local.ty.sort(), ghost)
    }

    /// The variables of the current declaration's locals of one kind.
    pub(super) fn locals_of_kind(&self, kind: LocalKind) -> Vec<VariableId> {
        of_kind(self.body.locals, kind).map(|(id, _)| self.body.variables[id.0 as usize]).collect()
    }

    /// The global for the result at this position among a routine's locals.
    pub(super) fn result_global(
        &mut self,
        routine: RoutineId,
        result: typed::LocalId,
    ) -> VariableId {
        let root = self.typed.routine(self.typed.routine(routine).root);
        let local = &root.locals[result.0 as usize];
        self.variable_or_ghost(Purpose::Result, &local.name.text, 0, local.ty.sort(), local.ghost)
    }

    pub(super) fn result_globals(&mut self, routine: RoutineId) -> Vec<VariableId> {
        let results = of_kind(&self.typed.routine(routine).locals, LocalKind::Result);
        results.map(|(result, _)| self.result_global(routine, result)).collect()
    }

    /// The `var` or `field` that a variable stands for, if it does.
    pub(super) fn declaration(&self, variable: VariableId) -> Option<&'a typed::Variable> {
        self.typed.variables.get(variable.index().checked_sub(1)?)
    }
}

/// The declared variables follow `this`, in their own order.
pub(super) fn declared(variable: DeclaredId) -> VariableId {
    VariableId(variable.0 + 1)
}

fn field_sort(value: Sort) -> Sort {
    array_sort(&[Sort::OBJECT], value)
}
