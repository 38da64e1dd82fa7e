//! `new`: the next object of the supply gets its class and its first values, and meets its constructor.

use super::assignments::{Creation, Evaluated};
use super::variables::{Purpose, declared};
use super::{Event, Lowering};
use crate::objects::Builder;
use crate::program::{ClassId, DeclaredId};
use hoarstone_format::{Kind, Operator, Sort, Term, TermId, VariableId};
use hoarstone_program::{Action, Span, Statement};
use hoarstone_terms::Operation;

impl<'a> Lowering<'a> {
    /// `count := count + 1`, and the object that is new after it.
    pub(super) fn next_object(&mut self, span: Span) -> (Statement, TermId) {
        let creation = self.encoding.creation.expect("a file with `new` has the model of creation");
        let (count, store) = (self.terms.var(creation.count), self.terms.var(creation.store));
        let step = self.terms.int(1);
        let next = self.terms.add(count, step);
        (self.assign(&[count], &[next], span), self.terms.read(store, count))
    }

    /// The operands of a `new` stand after the object is made. Those that could tell, since they speak of
    /// all objects, are replaced by locals. Gives the locals, with their values.
    pub(super) fn copy_early(&mut self, creation: &mut Creation) -> Vec<(VariableId, TermId)> {
        let operands = match creation {
            Creation::Instance(_, call) => {
                call.as_mut().map_or(&mut [][..], |it| &mut it.arguments)
            }
            Creation::Array(_, length) => std::slice::from_mut(length),
        };
        let mut copies = Vec::new();
        for operand in operands {
            let is_field = |it| {
                self.terms.as_variable(it).is_some_and(|it| self.terms[it].kind == Kind::Field)
            };
            let (mut is_ghost, mut sees_all) = (false, is_field(*operand));
            self.terms.walk([*operand], |term| {
                let node = &self.terms[term];
                let origin =
                    self.terms.as_variable(term).map(|it| &self.variables.origins[it.index()]);
                let is_quantified = matches!(node, Term::Quantified(..));
                is_ghost |= is_quantified || origin.is_some_and(|it| it.ghost);
                sees_all |= is_quantified
                    || self.terms.as_variable(term) == self.encoding.creation.map(|it| it.count)
                    || (!matches!(node, Term::Binary(Operator::Read, _))
                        && node.operands().iter().any(|&it| is_field(it)));
                true
            });
            if sees_all {
                let (serial, sort) = (self.body.copies, self.terms.sort(*operand));
                let is_ghost = is_ghost || !sort.is_basic();
                let copy =
                    self.variable_or_ghost(Purpose::Temporary, "argument", serial, sort, is_ghost);
                self.body.copies += 1;
                copies.push((copy, std::mem::replace(operand, self.terms.var(copy))));
            }
        }
        copies
    }

    pub(super) fn create(
        &mut self,
        target: TermId,
        creation: Creation<'a>,
        span: Span,
    ) -> Vec<Statement> {
        let (count, object) = self.next_object(span);
        // A length or an argument may read the target, and so may the constructor.
        let is_plain = matches!(creation, Creation::Instance(_, None));
        if let Some(variable) = self.terms.as_variable(target).filter(|_| is_plain) {
            let mut statements = vec![count, self.assign(&[target], &[object], span)];
            statements.extend(self.set_up(variable, creation, span));
            return statements;
        }
        let created = self.variable(Purpose::Temporary, "created", 0, Sort::OBJECT);
        let mut body = self.set_up(created, creation, span);
        let value = self.terms.var(created);
        body.extend(self.assign_after_call(&[target], &[value], span));
        vec![
            count,
            Statement { span, action: Action::Block { locals: vec![(created, object)], body } },
        ]
    }

    /// Makes a new object into what `new` promises.
    pub(super) fn set_up(
        &mut self,
        variable: VariableId,
        creation: Creation<'a>,
        span: Span,
    ) -> Vec<Statement> {
        match creation {
            Creation::Instance(class, call) => {
                let mut statements = self.initialise(variable, class, None, span);
                if let Some(Evaluated { callees, mut arguments }) = call {
                    arguments.insert(0, self.terms.var(variable));
                    statements.extend(self.dispatch(&Evaluated { callees, arguments }, span).0);
                }
                statements
            }
            Creation::Array(field, length) => {
                let element = self.default_value(self.typed.element_of_array(field).sort());
                let sort = self.typed.variable(field).ty.sort();
                let elements = self.operate(Operation::Repeat, sort, &[length, element]);
                self.initialise(variable, ClassId::OBJECT, Some((declared(field), elements)), span)
            }
        }
    }

    /// The fields that `new` sets, from those of `object` downwards.
    pub(super) fn simple_fields(&self, class: ClassId) -> Vec<DeclaredId> {
        let typed = self.typed;
        let ancestry =
            Vec::from_iter(typed.ancestry(class).map(|class| &typed.class(class).fields));
        let fields = ancestry.into_iter().rev().flatten().copied();
        fields.filter(|&field| !typed.variable(field).ty.is_array()).collect()
    }

    /// Sets a new object's class, and then its fields.
    fn initialise(
        &mut self,
        object: VariableId,
        class: ClassId,
        elements: Option<(VariableId, TermId)>,
        span: Span,
    ) -> Vec<Statement> {
        let typed = self.typed;
        let mut values =
            Vec::from_iter(self.encoding.class_field.map(|field| (field, self.terms.int(class.0))));
        let fields = typed.ancestry(class).map(|class| typed.class(class).fields.len());
        if !self.size.afford(fields.sum(), span) {
            return Vec::new();
        }
        for field in self.simple_fields(class) {
            values.push((declared(field), self.default_value(typed.variable(field).ty.sort())));
        }
        let object = self.terms.var(object);
        let update = |(field, value)| {
            self.log(Event::Initialise(field));
            Statement { span, action: Action::Update { element: self.field(object, field), value } }
        };
        values.into_iter().chain(elements).map(update).collect()
    }
}
