//! Keeps ghost state, and all that cannot be computed, out of real code.
//!
//! Whether `g := f(x)` is real depends on `g`, and whether it can be depends on all that `f` applies.
//! So this runs last, on typed statements. The checker of certificates verifies the same again; here
//! the point is to name the place.

use super::{Checker, error, walk};
use hoarstone_source::{Diagnostic, Span};
use hoarstone_typed::*;
use rustc_hash::FxHashSet;
use std::mem::take;

/// A part of an expression that real code cannot evaluate.
#[derive(Clone)]
struct Obstacle {
    span: Span,
    what: String,
    is_ghost: bool,
}

struct Ghosts<'a> {
    program: &'a Program,
    whole_arrays: &'a FxHashSet<Span>,
    /// For each function, why code cannot apply it.
    functions: Vec<Option<Obstacle>>,
    locals: Vec<Local>,
    errors: Vec<Diagnostic>,
}

impl Checker<'_> {
    /// Also finds the conditionals and locals that are ghost without saying so.
    pub(super) fn separate_ghosts(&mut self) {
        let routines =
            self.program.routines.iter_mut().map(|it| (it.locals.clone(), take(&mut it.body)));
        let theorems =
            self.program.theorems.iter_mut().map(|it| (it.locals.clone(), take(&mut it.body)));
        let mut bodies: Vec<_> = routines.chain(theorems).collect();
        let (functions, locals, errors) = Default::default();
        let mut ghosts = Ghosts {
            program: &self.program,
            whole_arrays: &self.whole_arrays,
            functions,
            locals,
            errors,
        };
        ghosts.examine_functions();
        for (locals, body) in &mut bodies {
            ghosts.locals = take(locals);
            ghosts.real_statements(body);
            *locals = take(&mut ghosts.locals);
        }
        self.errors.extend(ghosts.errors);
        let routines = self.program.routines.iter_mut().map(|it| (&mut it.locals, &mut it.body));
        let theorems = self.program.theorems.iter_mut().map(|it| (&mut it.locals, &mut it.body));
        for (place, checked) in routines.chain(theorems).zip(bodies) {
            (*place.0, *place.1) = checked;
        }
    }
}

/// The variable or field that an assignment to this target changes.
pub(super) fn stem(mut target: &Expr) -> &Expr {
    loop {
        target = match &target.form {
            Form::Index(whole, _) => whole,
            Form::Operation(Operation::At, _, operands) => &operands[0],
            _ => return target,
        };
    }
}

fn applied<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<usize> {
    let function =
        |part: &Expr| if let Form::Apply(id, _) = part.form { Some(id.index()) } else { None };
    exprs.into_iter().flat_map(walk::parts).filter_map(function).collect()
}

/// Gives each function that has no obstacle one of a function that it applies.
fn spread(obstacles: &mut [Option<Obstacle>], applied: &[Vec<usize>]) {
    let mut users = vec![Vec::new(); obstacles.len()];
    for (user, applied) in applied.iter().enumerate() {
        applied.iter().for_each(|&function| users[function].push(user));
    }
    let mut pending: Vec<_> = (0..obstacles.len()).filter(|&it| obstacles[it].is_some()).collect();
    while let Some(function) = pending.pop() {
        for &user in &users[function] {
            if obstacles[user].is_none() {
                obstacles[user] = obstacles[function].clone();
                pending.push(user);
            }
        }
    }
}

fn is_recursive(function: usize, applied: &[Vec<usize>]) -> bool {
    let (mut pending, mut seen) = (vec![function], FxHashSet::default());
    while let Some(next) = pending.pop() {
        pending.extend(applied[next].iter().filter(|&&it| seen.insert(it)));
    }
    seen.contains(&function)
}

impl Ghosts<'_> {
    fn examine_functions(&mut self) {
        let functions = &self.program.functions;
        let (mut own, mut ghosts) = (Vec::new(), Vec::new());
        for function in functions {
            self.locals = function.locals.clone();
            own.push(self.obstacles(&function.body).into_iter().next().map(|it| it.0));
            ghosts
                .push(self.first_ghost(function.contract.requires.iter().chain([&function.body])));
        }
        let all: Vec<_> = functions
            .iter()
            .map(|it| applied(it.contract.requires.iter().chain([&it.body])))
            .collect();
        spread(&mut ghosts, &all);
        // The `requires` of a recursive function becomes a part of its definition.
        for (index, function) in functions.iter().enumerate() {
            let has_ghost_requires =
                !function.contract.requires.is_empty() && ghosts[index].is_some();
            if own[index].is_none() && has_ghost_requires && is_recursive(index, &all) {
                own[index] = ghosts[index].clone();
            }
        }
        spread(&mut own, &Vec::from_iter(functions.iter().map(|it| applied([&it.body]))));
        self.functions = own;
    }

    fn first_ghost<'e>(&self, exprs: impl Iterator<Item = &'e Expr>) -> Option<Obstacle> {
        exprs.flat_map(walk::parts).find_map(|part| {
            self.obstacle(part).filter(|it| it.is_ghost || matches!(part.form, Form::Valid(..)))
        })
    }

    /// What keeps code from evaluating the outermost operation of an expression.
    fn obstacle(&self, expr: &Expr) -> Option<Obstacle> {
        let is_array = |operand: &Expr| self.whole_arrays.contains(&operand.span);
        let (what, is_ghost) = match &expr.form {
            Form::Local(id)
                if let local = &self.locals[id.0 as usize]
                    && local.ghost =>
            {
                (format!("the ghost `{}`", local.name.text), true)
            }
            Form::Global(id) | Form::Field(_, id)
                if let it = self.program.variable(*id)
                    && it.ghost =>
            {
                (format!("the ghost `{}`", it.name.text), true)
            }
            Form::Apply(id, _) => {
                let is_ghost = self.functions.get(id.index())?.as_ref()?.is_ghost;
                (
                    format!("the function `{}`", self.program.functions[id.index()].name.text),
                    is_ghost,
                )
            }
            form => {
                let what = match form {
                    Form::Global(id) if self.program.variable(*id).owner.is_some() => {
                        "a field of all objects"
                    }
                    Form::EntryField(..) | Form::Builtin(Builtin::Old, _) => "`old`",
                    Form::Builtin(Builtin::Allocated, _) => "`allocated`",
                    Form::Builtin(Builtin::Fresh, _) => "`fresh`",
                    Form::Valid(..) => "`valid`",
                    Form::Quantified(it)
                        if it.quantifier == hoarstone_format::Quantifier::Lambda =>
                    {
                        "`lambda`"
                    }
                    Form::Quantified(_) => "a quantifier",
                    Form::Compare(_, rest) if rest.iter().any(|link| is_array(&link.1)) => {
                        "a whole array"
                    }
                    Form::Conditional(operands) if is_array(&operands[1]) => "a whole array",
                    _ => return None,
                };
                (what.into(), false)
            }
        };
        Some(Obstacle { span: expr.span, what, is_ghost })
    }

    /// The outermost obstacles, each with the one within a function that it stands for.
    fn obstacles(&self, expr: &Expr) -> Vec<(Obstacle, Option<Obstacle>)> {
        let (mut pending, mut found) = (vec![expr], Vec::new());
        while let Some(part) = pending.pop() {
            match (self.obstacle(part), &part.form) {
                (Some(it), Form::Apply(id, _)) => {
                    found.push((it, self.functions[id.index()].clone()))
                }
                (Some(it), _) => found.push((it, None)),
                // A filter is computed one member at a time.
                (None, Form::Operation(Operation::Filter, _, operands)) => {
                    pending.extend(walk::operands(&operands[1]).into_iter().chain([&operands[0]]));
                }
                (None, _) => pending.extend(walk::operands(part).into_iter().rev()),
            }
        }
        found
    }

    fn complaints(&self, expr: &Expr) -> Vec<Diagnostic> {
        let complaint = |(obstacle, within): (Obstacle, Option<Obstacle>)| {
            let message = format!("the program cannot use {}", obstacle.what);
            let error = error(
                if obstacle.is_ghost { "ghost" } else { "misplaced" },
                message,
                obstacle.span,
            )
            .note("it may appear only in assertions, hints and ghost code");
            match within {
                Some(within) => {
                    error.related(within.span, format!("its value depends on {}", within.what))
                }
                None => error,
            }
        };
        self.obstacles(expr).into_iter().map(complaint).collect()
    }

    fn real(&mut self, expr: &Expr) {
        self.errors.extend(self.complaints(expr));
    }

    fn is_ghost_target(&self, target: &Expr) -> bool {
        match stem(target).form {
            Form::Local(id) => self.locals[id.0 as usize].ghost,
            Form::Global(id) | Form::Field(_, id) => self.program.variable(id).ghost,
            // A target with an error.
            _ => true,
        }
    }

    fn real_statements(&mut self, statements: &mut [Statement]) {
        for statement in statements {
            match &mut statement.action {
                Action::Assign(targets, right) => self.assignment(targets, right, statement.span),
                Action::Local(locals, right) => self.local(locals, right, statement.span),
                Action::If(guard, then, otherwise) => {
                    let complaints = self.complaints(guard);
                    let is_idle =
                        then.iter().chain(&*otherwise).all(|it| matches!(it.action, Action::Skip));
                    if is_idle && complaints.iter().all(|it| it.code != "ghost") {
                        // Nothing shows that this is meant as ghost code.
                        self.errors.extend(complaints);
                    } else if !complaints.is_empty() {
                        let mut inner = FxHashSet::default();
                        let real = self
                            .first_real(then, &mut inner)
                            .or_else(|| self.first_real(otherwise, &mut inner));
                        let Some(real) = real else {
                            self.make_ghost(statement);
                            continue;
                        };
                        let explained = |it: Diagnostic| {
                            it.related(real, "the guard decides whether this real statement runs")
                        };
                        self.errors.extend(complaints.into_iter().map(explained));
                    }
                    self.real_statements(then);
                    self.real_statements(otherwise);
                }
                Action::Failure(guard, body) => {
                    self.real(guard);
                    self.real_statements(body);
                }
                Action::While(repeated) => {
                    match &repeated.guard {
                        Guard::Test(test) => self.real(test),
                        Guard::Range(_, bounds) => bounds.iter().for_each(|bound| self.real(bound)),
                    }
                    self.real_statements(&mut repeated.body);
                }
                Action::Begin(body) => self.real_statements(body),
                Action::Skip | Action::Return | Action::Break | Action::Continue => {}
                Action::GhostIf(..)
                | Action::Assert(_)
                | Action::AssertBy(..)
                | Action::Use(..) => {}
            }
        }
    }

    /// The first statement that ghost code cannot hold. The locals of ghost code are all ghost.
    fn first_real(&self, statements: &[Statement], inner: &mut FxHashSet<LocalId>) -> Option<Span> {
        statements.iter().find_map(|statement| match &statement.action {
            Action::Skip | Action::Assert(_) | Action::AssertBy(..) | Action::Use(..) => None,
            Action::Local(locals, Right::Values(_) | Right::Choice(_)) => {
                inner.extend(locals);
                None
            }
            Action::Assign(targets, Right::Values(_)) => {
                let is_inner =
                    |it: &Expr| matches!(stem(it).form, Form::Local(id) if inner.contains(&id));
                targets
                    .iter()
                    .any(|it| !self.is_ghost_target(it) && !is_inner(it))
                    .then_some(statement.span)
            }
            Action::If(_, then, otherwise) => {
                self.first_real(then, inner).or_else(|| self.first_real(otherwise, inner))
            }
            Action::Begin(body) => self.first_real(body, inner),
            _ => Some(statement.span),
        })
    }

    fn make_ghost(&mut self, statement: &mut Statement) {
        statement.action = match std::mem::replace(&mut statement.action, Action::Skip) {
            Action::If(guard, mut then, mut otherwise) => {
                then.iter_mut().chain(&mut otherwise).for_each(|it| self.make_ghost(it));
                Action::GhostIf(guard, then, otherwise)
            }
            Action::Begin(mut body) => {
                body.iter_mut().for_each(|it| self.make_ghost(it));
                Action::Begin(body)
            }
            Action::Local(locals, right) => {
                locals.iter().for_each(|id| self.locals[id.0 as usize].ghost = true);
                Action::Local(locals, right)
            }
            other => other,
        };
    }

    /// Which results are ghost, if the right-hand side is a call.
    fn ghost_results(&self, right: &Right) -> Vec<bool> {
        let Right::Call(call) = right else { return Vec::new() };
        let locals = &self.program.routine(call.callees[0].routine).locals;
        of_kind(locals, LocalKind::Result).map(|(_, result)| result.ghost).collect()
    }

    fn local(&mut self, locals: &[LocalId], right: &Right, span: Span) {
        for (id, is_ghost) in locals.iter().zip(self.ghost_results(right)) {
            self.locals[id.0 as usize].ghost |= is_ghost;
        }
        let locals: Vec<_> = locals.iter().map(|id| &self.locals[id.0 as usize]).collect();
        for local in locals.iter().filter(|local| !local.ghost && local.ty.is_array()) {
            let error = error("type", "a local cannot hold a whole array", local.name.span);
            self.errors
                .push(error.help("write `ghost local`, or use a `seq`, a `map` or an `array`"));
        }
        self.right(right, &Vec::from_iter(locals.iter().map(|local| local.ghost)), span);
    }

    fn assignment(&mut self, targets: &[Expr], right: &Right, span: Span) {
        let are_ghost: Vec<_> = targets.iter().map(|target| self.is_ghost_target(target)).collect();
        let mut results = self.ghost_results(right).into_iter();
        for (target, &is_ghost) in targets.iter().zip(&are_ghost) {
            if results.next() == Some(true) && !is_ghost {
                let error =
                    error("ghost", "a ghost result cannot be assigned to real state", target.span);
                self.errors.push(error.help("declare the target as `ghost`"));
            }
            if !is_ghost {
                self.real(target);
            } else if matches!(right, Right::Call(_)) {
                self.real_subscripts(target);
            }
        }
        let is_sound = targets.iter().all(|target| !matches!(target.form, Form::Null));
        self.right(right, if is_sound { &are_ghost } else { &[] }, span);
    }

    /// The subscripts and the owner of a call's target are evaluated first, and kept in real locals.
    fn real_subscripts(&mut self, target: &Expr) {
        let mut operands = walk::operands(target).into_iter();
        if !std::ptr::eq(stem(target), target)
            && let Some(whole) = operands.next()
        {
            self.real_subscripts(whole);
        }
        operands.for_each(|operand| self.real(operand));
    }

    /// `are_ghost` tells which of the targets are.
    fn right(&mut self, right: &Right, are_ghost: &[bool], span: Span) {
        match right {
            Right::Values(values) => {
                values.iter().zip(are_ghost).filter(|it| !it.1).for_each(|it| self.real(it.0));
            }
            Right::New(..) | Right::NewArray(..) if are_ghost.contains(&true) => {
                let error = error("ghost", "ghost code cannot make an object", span);
                self.errors.push(error.help("assign it to a real variable first"));
            }
            Right::Call(call) | Right::New(_, Some(call)) => {
                call.receiver.iter().for_each(|receiver| self.real(receiver));
                let parameters = &self.program.routine(call.callees[0].routine).locals;
                call.arguments
                    .iter()
                    .zip(parameters)
                    .filter(|it| !it.1.ghost)
                    .for_each(|it| self.real(it.0));
            }
            Right::NewArray(_, length) => self.real(length),
            Right::Choice(_) if are_ghost.contains(&false) => {
                let error = error("ghost", "the program cannot pick a value with `:|`", span);
                self.errors.push(error.help("in a proof, write `ghost local`; real code cannot go through a set, so keep its members in a `seq`"));
            }
            Right::New(_, None) | Right::Choice(_) => {}
        }
    }
}
