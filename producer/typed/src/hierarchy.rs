//! What follows from the tree of classes: subtypes, inherited members, and which method can run.
//!
//! Each language has its own rules of scope and its own messages, so a front end looks up names and
//! reports errors itself. The rules here are those on which the lowering relies, so they are the
//! same for every language.
//!
//! Classes are numbered in preorder. With `Square` and `Triangle` below `Shape`, the numbers are
//! `object` 0, `Shape` 1, `Square` 2 and `Triangle` 3, and the shapes are the range from 1 to 3.

use crate::*;
use hoarstone_program::RoutineId;
use std::ops::RangeInclusive;

/// The fields or methods of one name, in the order of the classes that declare them.
pub type Members<T> = Vec<(ClassId, T)>;

impl Program {
    /// Adds a class, and returns its number. Classes must be added in preorder, so `parent` is the
    /// class that was added last or one of its ancestors. It is none for `object`, the first.
    pub fn add_class(&mut self, name: &str, parent: Option<ClassId>) -> ClassId {
        let id = ClassId(self.classes.len() as u32);
        let mut above = parent;
        while let Some(ancestor) = above.map(|class| &mut self.classes[class.0 as usize]) {
            assert_eq!(ancestor.last.0 + 1, id.0, "classes are added in preorder");
            (ancestor.last, above) = (id, ancestor.parent);
        }
        let (fields, instantiated, is_abstract, implements, invariant) = Default::default();
        let (name, last) = (name.into(), id);
        self.classes.push(Class {
            name,
            parent,
            last,
            fields,
            instantiated,
            is_abstract,
            implements,
            invariant,
        });
        id
    }

    /// Whether `class` is `ancestor` or lies below it.
    pub fn is_subclass(&self, class: ClassId, ancestor: ClassId) -> bool {
        (ancestor..=self.class(ancestor).last).contains(&class)
    }

    /// Whether `class` is `other`, lies below it, or implements it.
    pub fn is_subtype(&self, class: ClassId, other: ClassId) -> bool {
        self.is_subclass(class, other)
            || self.ancestry(class).any(|above| self.class(above).implements.contains(&other))
    }

    /// For each class, the classes of the objects that are of it, in ascending order.
    pub(crate) fn instances(&self) -> Vec<Vec<RangeInclusive<ClassId>>> {
        let classes = (0..).map(ClassId).zip(&self.classes);
        if !self.classes.iter().any(|class| class.is_abstract) {
            return classes.map(|(id, class)| vec![id..=class.last]).collect();
        }
        let mut instances = vec![Vec::<RangeInclusive<ClassId>>::new(); self.classes.len()];
        for (id, _) in classes.filter(|(_, class)| !class.is_abstract) {
            let interfaces =
                self.ancestry(id).flat_map(|above| self.class(above).implements.iter().copied());
            for above in self.ancestry(id).chain(interfaces) {
                let ranges = &mut instances[above.0 as usize];
                let adjacent = ranges.pop_if(|last| last.end().0 + 1 >= id.0);
                ranges.push(adjacent.map_or(id, |last| *last.start())..=id);
            }
        }
        instances
    }

    /// The class, its parent, and so on up to `object`.
    pub fn ancestry(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self.class(class).parent)
    }

    /// The least type that has the values of both. Arrays are total, so only the sorts of their
    /// subscripts matter. Two different types of values have none here.
    pub fn join(&self, left: &Type, right: &Type) -> Option<Type> {
        let is_unknown =
            |ty: &Type| ty.subscripts.contains(&Basic::Unknown) || ty.value == Basic::Unknown;
        let value = match (left.value, right.value) {
            _ if is_unknown(left) || is_unknown(right) => return Some(Basic::Unknown.into()),
            _ if left.sort() != right.sort() => return None,
            (Basic::Class(left), Basic::Class(right)) if self.is_subtype(left, right) => {
                Basic::Class(right)
            }
            (Basic::Class(left), Basic::Class(right)) => {
                let mut ancestry = self.ancestry(left);
                Basic::Class(ancestry.find(|&above| self.is_subtype(right, above))?)
            }
            (Basic::Null, other) | (other, Basic::Null) => other,
            (left, right) if left == right => left,
            (Basic::Value(_), _) => return None,
            _ => Basic::OBJECT,
        };
        Some(Type { subscripts: left.subscripts.clone(), value })
    }

    /// The member that a class declares or inherits.
    pub fn nearest<T: Copy>(&self, members: &Members<T>, class: ClassId) -> Option<T> {
        let declared_in = |class| members.binary_search_by_key(&class, |member| member.0).ok();
        self.ancestry(class).find_map(declared_in).map(|index| members[index].1)
    }

    /// The overrides of a method that can run for a receiver whose static type is `class`, each
    /// before those that it overrides. If the receiver is `this`, `running` is the routine that
    /// makes the call.
    pub fn overrides(
        &self,
        methods: &Members<RoutineId>,
        class: ClassId,
        running: Option<RoutineId>,
    ) -> Vec<RoutineId> {
        // `this` is of no class that overrides the method which is running.
        let excluded = running.map_or(&[][..], |running| &self.routine(running).overridden_in);
        let can_run = |class: ClassId| {
            let before = &excluded[..excluded.partition_point(|&other| other <= class)];
            before.last().is_none_or(|&other| !self.is_subclass(class, other))
        };
        let after = |last: ClassId| methods.partition_point(|method| method.0 <= last);
        let below = &methods[after(class)..after(self.class(class).last)];
        below.iter().rev().filter(|method| can_run(method.0)).map(|method| method.1).collect()
    }

    /// Makes a method the override of the one above it, which has the same signature. Without a
    /// contract of its own it inherits that method's, and it starts with that method's measure.
    /// Overrides must be linked in the order of their classes.
    pub fn link_override(&mut self, id: RoutineId, above: RoutineId) {
        let both = self.routines.get_disjoint_mut([id.0 as usize, above.0 as usize]);
        let [method, above] = both.expect("a method does not override itself");
        method.root = above.root;
        above.overridden_in.extend(method.class);
        let givens = |routine: &Routine| -> Vec<Local> {
            of_kind(&routine.locals, LocalKind::Given).map(|(_, given)| given.clone()).collect()
        };
        let inherited = givens(above);
        // Clauses name locals by position, so they mean the same in an override.
        if method.contract.is_none() {
            method.contract = above.contract.clone();
            method.locals.extend(inherited.iter().cloned());
        }
        // A measure may mention givens, which a contract of its own need not have.
        let own = givens(method);
        let same = |(a, b): (&Local, &Local)| a.name.text == b.name.text && a.ty == b.ty;
        let has_givens = own.len() >= inherited.len() && own.iter().zip(&inherited).all(same);
        if has_givens {
            method.decreases = above.decreases.clone();
        }
    }
}
