//! The transitions of the paper's operational semantics, taken in big steps.

use crate::{
    Cause, Check, Ending, Limit, Observer, Options, Precondition, Run, State, Value,
    contracts::Activation, evaluate::evaluate_spending, state::Slot,
};
use hoarstone_format::{Kind, TermId, VariableId};
use hoarstone_program::{Action, Call, Claim, Condition, Loop, Program, Span, Statement, nested};

/// How deep statements may nest, through calls too.
const DEPTH_LIMIT: u32 = 150_000;

/// For one expression of the program, which only huge values and long recursions can use up.
const EXPRESSION_FUEL: u64 = 10_000_000;

/// An evaluation costs a step for each time that it spends so much fuel.
const FUEL_PER_STEP: u64 = 256;

/// Runs a claim's statement, unless the state violates its precondition.
///
/// A routine's claim takes each argument from the formal's entry variable if that is set, and else
/// from the formal; for `this` it is the other way round.
/// In a program with `new`, all objects that the state names exist already.
pub fn run_claim(
    program: &Program,
    claim: &Claim,
    mut state: State,
    options: Options,
    observer: &mut dyn Observer,
) -> Run {
    for &formal in claim.routine.iter().flat_map(|&routine| &program.routine(routine).formals) {
        let is_given = formal == VariableId::THIS && state.is_set(formal);
        if let Some(entry) = program.entry(formal).filter(|&entry| !is_given && state.is_set(entry))
        {
            state.replace(formal, state.slot(entry).clone());
        }
    }
    state.allocate_objects(program);
    for (variable, entry) in entries(program) {
        state.replace(entry, state.slot(variable).clone());
    }
    let machine = Machine::new(program, state, options, observer);
    let precondition = machine.precondition(claim);
    machine.finish(precondition.clone(), |machine| {
        if let Precondition::Violated(condition) = precondition {
            return Err(Ending::Violated { condition, kind: Check::ClaimRequires, at: claim.span });
        }
        machine.sequence(&claim.body)?;
        machine.check(&claim.ensures, Check::ClaimEnsures, claim.span)
    })
}

/// Runs statements from a state whose entry variables are taken as they are, so that the tests
/// can compare a call with its body.
pub fn run_statements(
    program: &Program,
    statements: &[Statement],
    mut state: State,
    options: Options,
    observer: &mut dyn Observer,
) -> Run {
    state.allocate_objects(program);
    Machine::new(program, state, options, observer)
        .finish(Precondition::Holds, |machine| machine.sequence(statements))
}

/// Each variable that has an entry variable, with it.
fn entries(program: &Program) -> impl Iterator<Item = (VariableId, VariableId)> {
    (0..).map(VariableId).zip(&program.origins).filter_map(|(id, origin)| Some((id, origin.entry?)))
}

/// A run goes on while this is `Ok`.
pub(crate) type Flow<T = ()> = Result<T, Ending>;

pub(crate) struct Machine<'a> {
    pub program: &'a Program,
    pub options: Options,
    pub state: State,
    observer: &'a mut dyn Observer,
    steps: u64,
    depth: u32,
    /// The head and the exits of the innermost loop that is running.
    innermost: Option<(Span, Vec<VariableId>)>,
    /// The globals and fields that have entry variables.
    changing: Vec<VariableId>,
    /// What the enclosing blocks and calls restore on exit.
    shadowed: Vec<(VariableId, Slot)>,
    /// The routine that is running.
    pub activation: Option<Activation>,
    /// What all the hints and contracts of the run may still spend together.
    pub hint_fuel: u64,
    pub undecided: Vec<Condition>,
    pub measures: Option<[Vec<dashu_int::IBig>; 2]>,
}

impl<'a> Machine<'a> {
    fn new(
        program: &'a Program,
        state: State,
        options: Options,
        observer: &'a mut dyn Observer,
    ) -> Machine<'a> {
        let changing = entries(program).map(|(variable, _)| variable);
        Machine {
            program,
            options,
            state,
            observer,
            steps: 0,
            depth: 0,
            innermost: None,
            changing: changing.filter(|&id| program.terms[id].kind != Kind::Local).collect(),
            shadowed: Vec::new(),
            activation: None,
            hint_fuel: options.fuel.saturating_add(options.steps).saturating_mul(30),
            undecided: Vec::new(),
            measures: None,
        }
    }

    fn finish(mut self, precondition: Precondition, run: impl FnOnce(&mut Self) -> Flow) -> Run {
        let initial = self.state.clone();
        let ending = run(&mut self).err().unwrap_or(Ending::Ended);
        let Machine { state, steps, undecided, measures, .. } = self;
        Run { precondition, ending, initial, state, steps, undecided, measures }
    }

    fn take_steps(&mut self, steps: u64) -> Flow {
        if steps > self.options.steps - self.steps {
            return Err(Ending::CutShort(Limit::Steps));
        }
        self.steps += steps;
        Ok(())
    }

    fn value(&mut self, expression: TermId) -> Flow<Value> {
        let affordable = (self.options.steps - self.steps).saturating_add(1);
        let granted = EXPRESSION_FUEL.min(affordable.saturating_mul(FUEL_PER_STEP));
        let mut left = granted;
        let value = evaluate_spending(&self.program.terms, &self.state, expression, &mut left);
        self.take_steps((granted - left) / FUEL_PER_STEP)?;
        let value = value.map_err(Ending::CutShort)?;
        self.take_steps(value.bulk() / 4)?;
        Ok(value)
    }

    fn is_ghost(&self, variable: VariableId) -> bool {
        self.program.origins[variable.index()].ghost
    }

    /// A value that goes into a variable. Nothing real depends on a ghost, so the run goes on
    /// where its value cannot be told.
    fn value_for(&mut self, variable: VariableId, expression: TermId) -> Flow<Option<Value>> {
        if self.is_ghost(variable) {
            Ok(self.hint_value(expression))
        } else {
            self.value(expression).map(Some)
        }
    }

    fn values_for(
        &mut self,
        pairs: impl Iterator<Item = (VariableId, TermId)>,
    ) -> Flow<Vec<(VariableId, Option<Value>)>> {
        pairs.map(|(variable, value)| Ok((variable, self.value_for(variable, value)?))).collect()
    }

    fn is_true(&mut self, guard: TermId) -> Flow<bool> {
        Ok(self.value(guard)? == Value::Bool(true))
    }

    /// Gives a variable a value until the enclosing [`Machine::scoped`] ends.
    pub fn bind(&mut self, variable: VariableId, slot: Slot) {
        let outer = self.state.replace(variable, slot);
        self.shadowed.push((variable, outer));
    }

    pub fn scoped(&mut self, run: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let outer = self.shadowed.len();
        run(self)?;
        for (variable, slot) in self.shadowed.drain(outer..).rev() {
            self.state.replace(variable, slot);
        }
        Ok(())
    }

    fn bind_locals(&mut self, values: Vec<(VariableId, Option<Value>)>) {
        for (local, value) in values {
            value.iter().for_each(|value| self.observer.assigned(local, &[], value));
            self.bind(local, value.into());
        }
    }

    fn sequence(&mut self, statements: &[Statement]) -> Flow {
        if self.depth == DEPTH_LIMIT {
            return Err(Ending::CutShort(Limit::Depth));
        }
        self.depth += 1;
        for statement in statements {
            self.execute(statement)?;
        }
        self.depth -= 1;
        Ok(())
    }

    fn execute(&mut self, statement: &Statement) -> Flow {
        self.take_steps(u64::from(!statement.is_hint()))?;
        self.observer.statement(statement);
        match &statement.action {
            Action::Skip => Ok(()),
            Action::Assign(assignments) => self.assign(assignments, statement.span),
            Action::Update { element, value } => self.update(*element, *value),
            Action::Conditional { guard, then, otherwise } => match self.is_true(*guard) {
                Ok(truth) => self.sequence(if truth { then } else { otherwise }),
                Err(ending) => self.pass_over_ghosts(statement).ok_or(ending),
            },
            Action::Failure { checks, body } => {
                for &check in checks {
                    if !self.is_true(check.term)? {
                        return Err(Ending::Failed {
                            span: check.span,
                            cause: Cause::Check(check),
                        });
                    }
                }
                self.sequence(body)
            }
            Action::Loop(repeated) => self.scoped(|machine| machine.repeat(repeated)),
            Action::Block { locals, body } => self.scoped(|machine| {
                let values = machine.values_for(locals.iter().copied())?;
                machine.bind_locals(values);
                machine.sequence(body)
            }),
            Action::Call(call) => self.scoped(|machine| machine.call(call, statement.span)),
            Action::AssertBy(proof) => self.check_proof(proof, statement.span),
            Action::Assert(conditions) => self.check(conditions, Check::Assert, statement.span),
            Action::Use { lemma, arguments, .. } => {
                self.check_use(*lemma, arguments, statement.span)
            }
        }
    }

    /// If a statement changes only ghost state, takes all that it may change to be unknown.
    #[inline(never)]
    fn pass_over_ghosts(&mut self, statement: &Statement) -> Option<()> {
        let (terms, mut changed) = (&self.program.terms, Vec::new());
        for statement in nested(std::slice::from_ref(statement)) {
            match &statement.action {
                Action::Assign(assignments) => changed.extend(assignments.iter().map(|it| it.0)),
                Action::Update { element, .. } => {
                    changed.extend(terms.as_variable(terms.as_element(*element).0));
                }
                Action::Failure { .. } | Action::Loop(_) | Action::Call(_) => return None,
                _ => {}
            }
        }
        changed.iter().all(|&variable| self.is_ghost(variable)).then(|| {
            changed.iter().for_each(|&variable| _ = self.state.replace(variable, Slot::Unknown))
        })
    }

    fn is_any_set(&self, exits: &[VariableId]) -> bool {
        exits.iter().any(|&it| matches!(self.state.slot(it), Slot::Set(Value::Bool(true))))
    }

    fn assign(&mut self, assignments: &[(VariableId, TermId)], at: Span) -> Flow {
        // A counter still steps in the round that a jump leaves, which no source says.
        let is_idle = self
            .innermost
            .as_ref()
            .is_some_and(|(head, exits)| *head == at && self.is_any_set(exits));
        for (variable, value) in self.values_for(assignments.iter().copied())? {
            value
                .iter()
                .filter(|_| !is_idle)
                .for_each(|value| self.observer.assigned(variable, &[], value));
            self.state.replace(variable, value.into());
        }
        Ok(())
    }

    fn update(&mut self, element: TermId, value: TermId) -> Flow {
        let terms = &self.program.terms;
        let (array, subscripts) = terms.as_element(element);
        let array = terms.as_variable(array).expect("an update is to an element of a variable");
        let operands = subscripts.into_iter().chain([value]).map(|it| self.value_for(array, it));
        let operands = operands.collect::<Flow<Option<Vec<_>>>>()?;
        match operands.as_deref() {
            Some([subscripts @ .., value]) => {
                self.observer.assigned(array, subscripts, value);
                self.state.set_element(terms, array, subscripts, value.clone());
            }
            _ => _ = self.state.replace(array, Slot::Unknown),
        }
        Ok(())
    }

    fn repeat(&mut self, repeated: &Loop) -> Flow {
        let Loop { id, head, guard, exits, invariants, decreases, snapshots, body, .. } = repeated;
        for &(variable, snapshot) in snapshots {
            self.bind(snapshot, self.state.slot(variable).clone());
        }
        self.observer.loop_head(*id, &self.state);
        self.check(invariants, Check::InvariantOnEntry, *head)?;
        let outer = self.innermost.replace((*head, exits.clone()));
        while self.is_true(*guard)? {
            self.take_steps(1)?;
            let before = self.measure(decreases);
            self.sequence(body)?;
            if self.is_any_set(exits) {
                break;
            }
            self.observer.loop_head(*id, &self.state);
            self.check(invariants, Check::InvariantAfterBody, *head)?;
            let after = self.measure(decreases);
            self.check_descent(&before, &after, Check::LoopMeasure, *head)?;
        }
        self.innermost = outer;
        Ok(())
    }

    fn call(&mut self, call: &Call, span: Span) -> Flow {
        let routine = self.program.routine(call.routine);
        self.enter(call, span)?;
        if let Some(contract) = &routine.contract {
            self.check(&contract.requires, Check::CalleeRequires, span)?;
        }
        let measured = self.measure(&routine.decreases);
        let caller = self.activation.take();
        if let Some(caller) = caller.as_ref().filter(|it| it.rank == routine.rank) {
            self.check_descent(&caller.measured, &measured, Check::CallMeasure, span)?;
        }
        self.activation = Some(Activation { rank: routine.rank, measured });
        self.sequence(&routine.body)?;
        self.activation = caller;
        match &routine.contract {
            Some(contract) => self.check(&contract.ensures, Check::CalleeEnsures, span),
            None => Ok(()),
        }
    }

    /// Binds the callee's formals, givens and entry variables.
    #[inline(never)]
    fn enter(&mut self, call: &Call, span: Span) -> Flow {
        let program = self.program;
        let routine = program.routine(call.routine);
        let arguments =
            self.values_for(routine.formals.iter().copied().zip(call.arguments.iter().copied()))?;
        if program.system.is_object_oriented() && arguments[0].1 == Some(Value::Null) {
            return Err(Ending::Failed { span, cause: Cause::CallOnNull });
        }
        if let Some(contract) = &routine.contract {
            self.bind_logical(&contract.givens, &call.givens);
        }
        self.bind_locals(arguments);
        let changing = std::mem::take(&mut self.changing);
        for &variable in changing.iter().chain(&routine.formals) {
            if let Some(entry) = program.entry(variable)
                && !self.state.slot(variable).is_copy_of(self.state.slot(entry))
            {
                self.bind(entry, self.state.slot(variable).clone());
            }
        }
        self.changing = changing;
        Ok(())
    }
}
