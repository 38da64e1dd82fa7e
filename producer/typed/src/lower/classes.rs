//! Class invariants, constructors and abstract methods.
//!
//! The invariants of a class are a predicate of `this`, and `valid(o)` applies those of all classes that
//! `o` may be of. An abstract method becomes one whose body chooses among the implementations. So
//! proving its contract proves that each of them meets it, and its callers need nothing else.

use super::Lowering;
use super::statements::one;
use super::variables::declared;
use crate::objects::Builder;
use crate::program::{self as typed, ClassId, LocalKind, RoutineKind, of_kind};
use hoarstone_format::{FunctionId, TermId};
use hoarstone_program::*;
use hoarstone_terms::Terms;
use std::slice::from_ref;

/// The invariant of a class, and whether the object that must meet it is surely of that class.
#[derive(Clone, Copy)]
pub(super) struct Duty {
    class: ClassId,
    predicate: FunctionId,
    is_sure: bool,
}

impl<'a> Lowering<'a> {
    /// The invariants of the classes that an object of this static type may be of.
    fn duties(&self, ty: ClassId) -> Vec<Duty> {
        let typed = self.typed;
        let duty = |&(class, predicate): &(ClassId, FunctionId)| {
            let is_sure = typed.is_subtype(ty, class);
            let (own, other) = (&self.instances[ty.0 as usize], &self.instances[class.0 as usize]);
            let meet = own
                .iter()
                .any(|a| other.iter().any(|b| a.start() <= b.end() && b.start() <= a.end()));
            (is_sure || meet).then_some(Duty { class, predicate, is_sure })
        };
        self.invariants.iter().filter_map(duty).collect()
    }

    /// The invariants that a routine must leave true of `this`.
    pub(super) fn duties_of(&self, routine: &typed::Routine) -> Vec<Duty> {
        // A method outside the classes is no part of any, although every object has it.
        let Some(class) = routine.class.filter(|&class| class != ClassId::OBJECT) else {
            return Vec::new();
        };
        let mut duties = self.duties(class);
        duties.retain(|duty| match routine.kind {
            RoutineKind::Helper => false,
            RoutineKind::Constructor => duty.is_sure,
            RoutineKind::Abstract(_) => true,
            RoutineKind::Ordinary => {
                !routine.overridden_in.iter().any(|&it| self.typed.is_subclass(duty.class, it))
            }
        });
        duties
    }

    fn under(&mut self, duty: Duty, object: TermId, formula: TermId) -> TermId {
        if duty.is_sure {
            return formula;
        }
        let applies = self.is_instance(object, duty.class);
        self.terms.implies(applies, formula)
    }

    fn meets(&mut self, duty: Duty, object: TermId, span: Span) -> TermId {
        let holds = self.apply_with_state(duty.predicate, vec![object], span);
        self.under(duty, object, holds)
    }

    /// `valid(object)`.
    pub(super) fn is_valid(&mut self, object: TermId, ty: ClassId, span: Span) -> TermId {
        let mut parts = vec![self.terms.not_equal(object, Terms::NULL)];
        parts.extend(self.duties(ty).into_iter().map(|duty| self.meets(duty, object, span)));
        self.terms.all(parts)
    }

    /// The `valid(this)` that nobody writes.
    pub(super) fn validity(&mut self, duties: &[Duty], span: Span) -> Vec<Condition> {
        let source = Source::ClassInvariant;
        duties
            .iter()
            .map(|&duty| Condition { term: self.meets(duty, Terms::THIS, span), span, source })
            .collect()
    }

    /// A hint for the end of a body, so that a failure names the clause that is broken.
    pub(super) fn clause_by_clause(&mut self, duties: &[Duty], span: Span) -> Vec<Statement> {
        let mut clauses = Vec::new();
        for &duty in duties {
            let body = &self.typed.functions[duty.predicate.index()].body;
            for clause in self.hint(|lowering| lowering.conditions(from_ref(body))) {
                let term = self.hint(|lowering| lowering.under(duty, Terms::THIS, clause.term));
                clauses.push(Condition { term, source: Source::ClassInvariant, ..clause });
            }
        }
        if clauses.is_empty() { Vec::new() } else { one(span, Action::Assert(clauses)) }
    }

    /// A constructor starts on an object as `new` leaves it, which no argument can hold yet.
    pub(super) fn untouched_receiver(&mut self, routine: &typed::Routine) -> Vec<TermId> {
        let mut facts = Vec::new();
        for field in self.simple_fields(routine.class.unwrap_or(ClassId::OBJECT)) {
            let value = self.field(Terms::THIS, declared(field));
            let first = self.default_value(self.terms.sort(value));
            facts.push(self.terms.equal(value, first));
        }
        for (id, local) in of_kind(&routine.locals, LocalKind::Parameter) {
            facts.extend(self.lacks_this(self.body.variables[id.0 as usize], &local.ty));
        }
        facts
    }

    /// The body of an abstract method.
    pub(super) fn delegation(
        &mut self,
        id: RoutineId,
        implementations: &[RoutineId],
    ) -> Vec<Statement> {
        let span = self.typed.routine(id).name.span;
        let mut arguments = vec![Terms::THIS];
        arguments.extend(self.terms.vars(&self.locals_of_kind(LocalKind::Parameter)));
        let own_results = self.result_globals(id);
        self.chain(implementations, Some(Terms::THIS), span, |lowering, position| {
            let routine = implementations[position];
            // An implementation's givens are among those of the abstract method, by name.
            let givens = of_kind(&lowering.typed.routine(routine).locals, LocalKind::Given);
            let givens = givens.map(|(_, given)| {
                let variable = lowering.local_variable(given);
                lowering.terms.var(variable)
            });
            let call = Call { routine, arguments: arguments.clone(), givens: givens.collect() };
            let (mut branch, results) =
                (one(span, Action::Call(call)), lowering.result_globals(routine));
            if results != own_results {
                let [targets, values] = [&own_results, &results].map(|it| lowering.terms.vars(it));
                branch.push(lowering.assign(&targets, &values, span));
            }
            branch
        })
    }
}
