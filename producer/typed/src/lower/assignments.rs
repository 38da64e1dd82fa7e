//! Assignments, locals and calls.
//!
//! A call of a method with overrides becomes a chain of tests, as in
//! `if s is Square then s.Square_area() else s.Shape_area() fi`. An element of a collection is
//! assigned by assigning the collection: `s[i] := x` is `s := s[i := x]`.

use super::statements::one;
use super::variables::Purpose;
use super::{Event, Lowering};
use crate::Shape;
use crate::program::{self as typed, ClassId, DeclaredId, Expr, Form, LocalKind, Right, of_kind};
use hoarstone_format::{Kind, Term, TermId, VariableId};
use hoarstone_program::*;
use hoarstone_terms::{Collection, Meaning, Operation, Terms};

/// A call whose receiver and arguments are translated.
pub(super) struct Evaluated<'a> {
    pub callees: &'a [typed::Callee],
    pub arguments: Vec<TermId>,
}

/// A `new` whose expressions are translated.
pub(super) enum Creation<'a> {
    /// With the call of the constructor, which lacks its receiver.
    Instance(ClassId, Option<Evaluated<'a>>),
    /// By the field of its elements, and its length.
    Array(DeclaredId, TermId),
}

/// A right-hand side whose expressions are translated.
enum Value<'a> {
    Terms(Vec<TermId>),
    Call(Evaluated<'a>),
    New(Creation<'a>),
}

impl<'a> Lowering<'a> {
    /// `ghosts` tells which targets are ghost state.
    fn value(&mut self, right: &'a Right, ghosts: &[bool]) -> Value<'a> {
        match right {
            Right::Values(values) => Value::Terms(
                ghosts.iter().zip(values).map(|(&ghost, it)| self.value_for(ghost, it)).collect(),
            ),
            Right::Call(call) => Value::Call(self.evaluate_call(call)),
            Right::New(class, call) => Value::New(Creation::Instance(
                *class,
                call.as_ref().map(|it| self.evaluate_call(it)),
            )),
            Right::NewArray(field, written) => {
                let length = self.term(written);
                self.require(Source::NewLength, written.span, |it| {
                    it.terms.at_most(Terms::ZERO, length)
                });
                Value::New(Creation::Array(*field, length))
            }
            Right::Choice(_) => unreachable!("only a declaration of locals picks values"),
        }
    }

    fn evaluate_call(&mut self, call: &'a typed::Call) -> Evaluated<'a> {
        self.called_from_below.extend(call.is_super.then_some(call.callees[0].routine));
        let mut arguments = Vec::from_iter(call.receiver.iter().map(|it| self.term(it)));
        let formals =
            of_kind(&self.typed.routine(call.callees[0].routine).locals, LocalKind::Parameter);
        for ((_, formal), argument) in formals.zip(&call.arguments) {
            arguments.push(self.value_for(formal.ghost, argument));
        }
        Evaluated { callees: &call.callees, arguments }
    }

    pub(super) fn block(
        &mut self,
        locals: &[typed::LocalId],
        right: &'a Right,
        span: Span,
        rest: &'a [typed::Statement],
    ) -> Vec<Statement> {
        if let Right::Choice(formula) = right {
            return self.choice(locals, formula, |lowering| lowering.statements(rest));
        }
        let ghosts =
            Vec::from_iter(locals.iter().map(|local| self.body.locals[local.0 as usize].ghost));
        let variables: Vec<_> =
            locals.iter().map(|local| self.body.variables[local.0 as usize]).collect();
        let (value, checks) = self.evaluated(|lowering| lowering.value(right, &ghosts));
        let block = |values: Vec<_>, body| {
            let locals = variables.iter().copied().zip(values).collect();
            Statement { span, action: Action::Block { locals, body } }
        };
        match value {
            Value::Terms(values) => {
                let block = block(values, self.statements(rest));
                self.guarded(checks, span, vec![block])
            }
            Value::Call(call) => {
                let (call, results) = self.dispatch(&call, span);
                let mut statements = self.guarded(checks, span, call);
                statements.push(block(results, self.statements(rest)));
                statements
            }
            Value::New(mut creation) => {
                let copies = self.copy_early(&mut creation);
                let (count, object) = self.next_object(span);
                let mut body = self.set_up(variables[0], creation, span);
                body.extend(self.statements(rest));
                let mut statements = self.guarded(checks, span, vec![count]);
                statements.push(block(vec![object], body));
                if copies.is_empty() {
                    statements
                } else {
                    one(span, Action::Block { locals: copies, body: statements })
                }
            }
        }
    }

    pub(super) fn assignment(
        &mut self,
        written: &[Expr],
        right: &'a Right,
        span: Span,
    ) -> Vec<Statement> {
        let ghosts = Vec::from_iter(written.iter().map(|target| self.is_ghost_target(target)));
        let ((mut targets, value), checks) = self.evaluated(|lowering| {
            let targets = written.iter().zip(&ghosts).map(|(target, &ghost)| match ghost {
                true => lowering.ghostly(|lowering| lowering.target(target)),
                false => lowering.target(target),
            });
            (Vec::from_iter(targets), lowering.value(right, &ghosts))
        });
        let mut fixed = Vec::new();
        if !matches!(value, Value::Terms(_)) {
            targets = targets
                .iter()
                .zip(&ghosts)
                .map(|(&it, &ghost)| self.fix(it, ghost, &mut fixed))
                .collect();
        }
        let mut body = match value {
            Value::Terms(values) => vec![self.assign(&targets, &values, span)],
            Value::New(mut creation) => {
                fixed.extend(self.copy_early(&mut creation));
                self.create(targets[0], creation, span)
            }
            Value::Call(call) => {
                let (mut statements, results) = self.dispatch(&call, span);
                if !targets.is_empty() {
                    statements.extend(self.assign_after_call(&targets, &results, span));
                }
                statements
            }
        };
        if !fixed.is_empty() {
            body = one(span, Action::Block { locals: fixed, body });
        }
        self.guarded(checks, span, body)
    }

    /// Unlike a value, a target may be a key that its map does not have yet.
    fn target(&mut self, target: &Expr) -> TermId {
        match &target.form {
            Form::Operation(Operation::At, ty, operands)
                if matches!(self.typed.types.shape(*ty), Shape::Map(..)) =>
            {
                let operands = self.terms_of(operands);
                self.operate(Operation::At, ty.sort, &operands)
            }
            _ => self.term(target),
        }
    }

    /// The `c` and `i` of the element `c[i]` of a collection.
    fn as_collected(&self, target: TermId) -> Option<[TermId; 2]> {
        match self.terms.as_application(target)? {
            (Meaning::Operation(Operation::At, _), &[collection, index]) => {
                Some([collection, index])
            }
            _ => None,
        }
    }

    /// The target, with a new local in place of each subscript or owner that a call could change.
    fn fix(
        &mut self,
        target: TermId,
        ghost: bool,
        fixed: &mut Vec<(VariableId, TermId)>,
    ) -> TermId {
        if let Some([collection, index]) = self.as_collected(target) {
            let operands = [self.fix(collection, ghost, fixed), self.stable(index, ghost, fixed)];
            return self.operate(Operation::At, self.terms.sort(collection), &operands);
        }
        let (array, indices) = self.terms.as_element(target);
        let indices =
            Vec::from_iter(indices.into_iter().map(|index| self.stable(index, ghost, fixed)));
        self.terms.read_all(array, &indices)
    }

    fn stable(
        &mut self,
        index: TermId,
        ghost: bool,
        fixed: &mut Vec<(VariableId, TermId)>,
    ) -> TermId {
        let is_stable = match self.terms[index] {
            Term::Variable(variable) => self.terms[variable].kind == Kind::Local,
            ref other => other.operands().is_empty(),
        };
        if is_stable {
            return index;
        }
        let (position, sort) = (fixed.len() as u32, self.terms.sort(index));
        let local = self.variable_or_ghost(Purpose::Temporary, "target", position, sort, ghost);
        fixed.push((local, index));
        self.terms.var(local)
    }

    /// A call may have shortened a sequence or removed a key, so those are checked again.
    pub(super) fn assign_after_call(
        &mut self,
        targets: &[TermId],
        values: &[TermId],
        span: Span,
    ) -> Vec<Statement> {
        let (mut place, mut checks) = (targets[0], Vec::new());
        let mut operation = Operation::Update;
        while let Some([collection, index]) = self.as_collected(place) {
            let stem = self.terms.as_variable(self.terms.as_element(collection).0);
            let is_array =
                stem.is_some_and(|it| self.variables.origins[it.index()].role == Role::Elements);
            if let Some(source) =
                self.hazard(operation, self.terms.sort(collection)).filter(|_| !is_array)
            {
                checks.insert(
                    0,
                    Condition {
                        term: self.is_in_domain(operation, collection, index),
                        span,
                        source,
                    },
                );
            }
            (place, operation) = (collection, Operation::At);
        }
        let stem = self.terms.as_variable(self.terms.as_element(place).0);
        checks.retain(|_| stem.is_some_and(|it| !self.variables.origins[it.index()].ghost));
        let assignment = self.assign(targets, values, span);
        self.guarded(checks, span, vec![assignment])
    }

    pub(super) fn assign(
        &mut self,
        targets: &[TermId],
        values: &[TermId],
        span: Span,
    ) -> Statement {
        let mut pairs = Vec::with_capacity(targets.len());
        for (&(mut element), &(mut value)) in targets.iter().zip(values) {
            while let Some([collection, index]) = self.as_collected(element) {
                let sort = self.terms.sort(collection);
                debug_assert!(matches!(
                    self.terms.collection(sort),
                    Some(Collection::Seq(_) | Collection::Map(..))
                ));
                (element, value) = (
                    collection,
                    self.operate(Operation::Update, sort, &[collection, index, value]),
                );
            }
            let (stem, indices) = self.terms.as_element(element);
            let variable = self.terms.as_variable(stem).expect("a target starts with a variable");
            self.log(Event::Write(variable));
            if !indices.is_empty() {
                return Statement { span, action: Action::Update { element, value } };
            }
            pairs.push((variable, value));
        }
        Statement { span, action: Action::Assign(pairs) }
    }

    /// The choice among a call's implementations, and the globals that then hold its results.
    pub(super) fn dispatch(
        &mut self,
        call: &Evaluated,
        span: Span,
    ) -> (Vec<Statement>, Vec<TermId>) {
        let routines = Vec::from_iter(call.callees.iter().map(|callee| callee.routine));
        let chain = self.chain(&routines, call.arguments.first().copied(), span, |lowering, at| {
            let givens = lowering.hint(|lowering| lowering.terms_of(&call.callees[at].givens));
            one(
                span,
                Action::Call(Call {
                    routine: routines[at],
                    arguments: call.arguments.clone(),
                    givens,
                }),
            )
        });
        let results = self.result_globals(routines[0]);
        (chain, self.terms.vars(&results))
    }

    /// Runs the `branch` of the first routine whose class the receiver is of. The last one has no
    /// test, so that a call on `null` fails.
    pub(super) fn chain(
        &mut self,
        routines: &[RoutineId],
        receiver: Option<TermId>,
        span: Span,
        mut branch: impl FnMut(&mut Self, usize) -> Vec<Statement>,
    ) -> Vec<Statement> {
        routines.iter().for_each(|&routine| self.log(Event::Call(routine)));
        let mut chain = Vec::new();
        for (position, &routine) in routines.iter().enumerate().rev() {
            let then = branch(self, position);
            chain = match self.typed.routine(routine).class.zip(receiver) {
                Some((class, receiver)) if !chain.is_empty() => {
                    let guard = self.is_instance(receiver, class);
                    one(span, Action::Conditional { guard, then, otherwise: chain })
                }
                _ => then,
            };
        }
        chain
    }
}
