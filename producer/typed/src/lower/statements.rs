//! Statements to those of the paper's language.
//!
//! `local x := e; S` becomes a block around `S`. A call of a method with overrides becomes a chain of
//! tests, as in `if s is Square then s.Square_area() else s.Shape_area() fi`, and `new` becomes
//! assignments.

use super::expressions::default_value;
use super::frames::LoopLog;
use super::guards::guarded;
use super::model::model;
use super::variables::{Purpose, declared};
use super::{Event, Lowering};
use crate::objects::Builder;
use crate::program::{self as typed, ClassId, Expr, Right};
use hoarstone_format::{Kind, Language, Sort, Term, TermId, VariableId};
use hoarstone_program::*;
use hoarstone_terms::Terms;
use std::slice::from_ref;

fn one(span: Span, action: Action) -> Vec<Statement> {
    vec![Statement { span, action }]
}

/// A call whose receiver and arguments are translated.
struct Evaluated<'a> {
    callees: &'a [typed::Callee],
    arguments: Vec<TermId>,
}

/// A right-hand side whose expressions are translated.
enum Value<'a> {
    Terms(Vec<TermId>),
    Call(Evaluated<'a>),
    New(ClassId),
}

impl<'a> Lowering<'a> {
    pub(super) fn statements(&mut self, statements: &'a [typed::Statement]) -> Vec<Statement> {
        let mut result = Vec::with_capacity(statements.len());
        for (index, statement) in statements.iter().enumerate() {
            let span = statement.span;
            result.extend(match &statement.action {
                typed::Action::Local(locals, right) => {
                    result.extend(self.block(locals, right, span, &statements[index + 1..]));
                    break;
                }
                typed::Action::Skip => one(span, Action::Skip),
                typed::Action::Assign(targets, right) => self.assignment(targets, right, span),
                typed::Action::If(guard, then, otherwise) => {
                    self.conditional(guard, then, otherwise, span)
                }
                typed::Action::Failure(guard, body) => {
                    let (_, mut checks) = self.evaluated(|lowering| lowering.term(guard));
                    checks.extend(self.conditions(from_ref(guard)));
                    guarded(checks, span, self.statements(body))
                }
                typed::Action::While(repeated) => self.repetition(repeated, span),
                typed::Action::GhostIf(..)
                | typed::Action::Return
                | typed::Action::Break
                | typed::Action::Continue
                | typed::Action::AssertBy(..) => todo!(),
                typed::Action::Begin(body) => self.spliced(body, span),
                typed::Action::Assert(formula) => {
                    one(span, Action::Assert(self.hint(|l| l.conditions(from_ref(formula)))))
                }
                typed::Action::Use(lemma, arguments) => {
                    let mut arguments = self.hint(|lowering| lowering.terms_of(arguments));
                    arguments.extend(self.terms.vars(&self.lemma_state[lemma.0 as usize]));
                    one(span, Action::Use { lemma: *lemma, arguments, assuming: Terms::TRUE })
                }
            });
        }
        result
    }

    /// Statements that join others in one list, where hints alone no longer stand for `skip`.
    pub(super) fn spliced(
        &mut self,
        statements: &'a [typed::Statement],
        span: Span,
    ) -> Vec<Statement> {
        let mut result = self.statements(statements);
        if !self.body.in_hint && result.iter().all(Statement::is_hint) {
            result.push(Statement { span, action: Action::Skip });
        }
        result
    }

    fn conditional(
        &mut self,
        guard: &Expr,
        then: &'a [typed::Statement],
        otherwise: &'a [typed::Statement],
        span: Span,
    ) -> Vec<Statement> {
        let (guard, checks) = self.evaluated(|lowering| lowering.term(guard));
        let (then, otherwise) = (self.statements(then), self.statements(otherwise));
        guarded(checks, span, one(span, Action::Conditional { guard, then, otherwise }))
    }

    fn repetition(&mut self, repeated: &'a typed::While, span: Span) -> Vec<Statement> {
        let typed::Guard::Test(test) = &repeated.guard else { todo!() };
        let head = span.to(test.span);
        let (guard, checks) = self.evaluated(|lowering| lowering.term(test));
        // The guard's checks come before the loop and end its body, so they hold at its head.
        let mut invariants: Vec<_> = model(checks.iter().map(|check| check.term), head).collect();
        invariants.extend(self.hint(|lowering| lowering.conditions(&repeated.invariants)));
        let decreases = self.measure(&repeated.decreases);
        let locals = repeated.scope.iter().map(|local| local.0 as usize);
        let locals: Vec<_> =
            locals.map(|local| (self.body.variables[local], &self.body.locals[local].ty)).collect();
        let this = (self.typed.language == Language::ObjectOriented).then_some(VariableId::THIS);
        let scope = this.into_iter().chain(locals.iter().map(|local| local.0)).collect();

        let (id, first_event) = (self.loops.len(), self.body.log.len());
        self.loops.push(LoopLog { events: 0..0, locals });
        let mut body = self.spliced(&repeated.body, head);
        self.loops[id].events = first_event..self.body.log.len();
        if !checks.is_empty() {
            body.extend(guarded(checks.clone(), head, one(head, Action::Skip)));
        }
        let (id, snapshots) = (LoopId(id as u32), Vec::new());
        let repeated = Loop {
            id,
            head,
            guard,
            exits: Vec::new(),
            invariants,
            decreases,
            scope,
            snapshots,
            body,
        };
        guarded(checks, span, one(span, Action::Loop(Box::new(repeated))))
    }

    fn value(&mut self, right: &'a Right) -> Value<'a> {
        match right {
            Right::Values(values) => Value::Terms(self.terms_of(values)),
            Right::New(class, _) => Value::New(*class),
            Right::NewArray(..) | Right::Choice(_) => todo!(),
            Right::Call(call) => {
                let arguments =
                    call.receiver.iter().chain(&call.arguments).map(|a| self.term(a)).collect();
                Value::Call(Evaluated { callees: &call.callees, arguments })
            }
        }
    }

    fn block(
        &mut self,
        locals: &[typed::LocalId],
        right: &'a Right,
        span: Span,
        rest: &'a [typed::Statement],
    ) -> Vec<Statement> {
        let variables: Vec<_> =
            locals.iter().map(|local| self.body.variables[local.0 as usize]).collect();
        let (value, checks) = self.evaluated(|lowering| lowering.value(right));
        let block = |values: Vec<_>, body| {
            let locals = variables.iter().copied().zip(values).collect();
            Statement { span, action: Action::Block { locals, body } }
        };
        match value {
            Value::Terms(values) => {
                guarded(checks, span, vec![block(values, self.statements(rest))])
            }
            Value::Call(call) => {
                let (call, results) = self.dispatch(&call, span);
                let mut statements = guarded(checks, span, call);
                statements.push(block(results, self.statements(rest)));
                statements
            }
            Value::New(class) => {
                let (count, object) = self.next_object(span);
                let mut body = self.initialise(variables[0], class, span);
                body.extend(self.statements(rest));
                vec![count, block(vec![object], body)]
            }
        }
    }

    fn assignment(&mut self, targets: &[Expr], right: &'a Right, span: Span) -> Vec<Statement> {
        let ((mut targets, value), checks) =
            self.evaluated(|l| (l.terms_of(targets), l.value(right)));
        let mut fixed = Vec::new();
        if !matches!(value, Value::Terms(_)) {
            targets = targets.into_iter().map(|target| self.fix(target, &mut fixed)).collect();
        }
        let mut body = match value {
            Value::Terms(values) => vec![self.assign(&targets, &values, span)],
            Value::New(class) => self.create(targets[0], class, span),
            Value::Call(call) => {
                let (mut statements, results) = self.dispatch(&call, span);
                statements
                    .extend((!targets.is_empty()).then(|| self.assign(&targets, &results, span)));
                statements
            }
        };
        if !fixed.is_empty() {
            body = one(span, Action::Block { locals: fixed, body });
        }
        guarded(checks, span, body)
    }

    /// The target, with a new local in place of each subscript or owner that a call could change.
    fn fix(&mut self, target: TermId, fixed: &mut Vec<(VariableId, TermId)>) -> TermId {
        let (array, mut indices) = self.terms.as_element(target);
        for index in &mut indices {
            let is_stable = match self.terms[*index] {
                Term::Variable(variable) => self.terms[variable].kind == Kind::Local,
                ref other => other.operands().is_empty(),
            };
            if !is_stable {
                let local = self.variable(
                    Purpose::Temporary,
                    "target",
                    fixed.len() as u32,
                    self.terms.sort(*index),
                );
                fixed.push((local, *index));
                *index = self.terms.var(local);
            }
        }
        self.terms.read_all(array, &indices)
    }

    pub(super) fn assign(
        &mut self,
        targets: &[TermId],
        values: &[TermId],
        span: Span,
    ) -> Statement {
        let mut pairs = Vec::with_capacity(targets.len());
        for (&element, &value) in targets.iter().zip(values) {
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
    fn dispatch(&mut self, call: &Evaluated, span: Span) -> (Vec<Statement>, Vec<TermId>) {
        for callee in call.callees {
            self.log(Event::Call(callee.routine));
        }
        // The last one is called with no test, so that a call on `null` fails.
        let mut chain = Vec::new();
        for callee in call.callees.iter().rev() {
            let givens = self.hint(|lowering| lowering.terms_of(&callee.givens));
            let then = one(
                span,
                Action::Call(Call {
                    routine: callee.routine,
                    arguments: call.arguments.clone(),
                    givens,
                }),
            );
            chain = match self.typed.routine(callee.routine).class {
                Some(class) if !chain.is_empty() => {
                    let guard = self.is_instance(call.arguments[0], class);
                    one(span, Action::Conditional { guard, then, otherwise: chain })
                }
                _ => then,
            };
        }
        let results = self.result_globals(call.callees[0].routine);
        (chain, self.terms.vars(&results))
    }

    /// `count := count + 1`, and the object that is new after it.
    fn next_object(&mut self, span: Span) -> (Statement, TermId) {
        let creation = self.encoding.creation.expect("a file with `new` has the model of creation");
        let (count, store) = (self.terms.var(creation.count), self.terms.var(creation.store));
        let step = self.terms.int(1);
        let next = self.terms.add(count, step);
        (self.assign(&[count], &[next], span), self.terms.read(store, count))
    }

    fn create(&mut self, target: TermId, class: ClassId, span: Span) -> Vec<Statement> {
        let (count, object) = self.next_object(span);
        if let Some(variable) = self.terms.as_variable(target) {
            let mut statements = vec![count, self.assign(&[target], &[object], span)];
            statements.extend(self.initialise(variable, class, span));
            return statements;
        }
        let created = self.variable(Purpose::Temporary, "created", 0, Sort::OBJECT);
        let mut body = self.initialise(created, class, span);
        let value = self.terms.var(created);
        body.push(self.assign(&[target], &[value], span));
        vec![
            count,
            Statement { span, action: Action::Block { locals: vec![(created, object)], body } },
        ]
    }

    /// Sets a new object's class, and then its simple fields from those of `object` downwards.
    fn initialise(&mut self, object: VariableId, class: ClassId, span: Span) -> Vec<Statement> {
        let typed = self.typed;
        let mut values =
            Vec::from_iter(self.encoding.class_field.map(|field| (field, self.terms.int(class.0))));
        let ancestry: Vec<_> =
            typed.ancestry(class).map(|class| &typed.class(class).fields).collect();
        if !self.size.afford(ancestry.iter().map(|fields| fields.len()).sum(), span) {
            return Vec::new();
        }
        for &field in ancestry.into_iter().rev().flatten() {
            let ty = &typed.variable(field).ty;
            values.extend((!ty.is_array()).then(|| (declared(field), default_value(ty.sort()))));
        }
        let object = self.terms.var(object);
        let update = |(field, value)| {
            self.log(Event::Initialise(field));
            Statement { span, action: Action::Update { element: self.field(object, field), value } }
        };
        values.into_iter().map(update).collect()
    }
}
