//! What terms and statements mean. It shares no code with the checker.

use super::values::{State, Value, Values};
use super::*;
use std::cell::{Cell, RefCell};
use std::{collections::BTreeMap, rc::Rc};

/// Why a run has no final state.
#[derive(Debug, PartialEq)]
pub enum Stop {
    Failure,
    /// A loop or a recursion went on for longer than any in these tests that ends.
    Divergence,
    Unknown,
}

const PATIENCE: usize = 100;

/// An interpretation of a certificate's terms. A value of `None` is one that it cannot tell.
///
/// No rule assumes that there are infinitely many objects, so a few make a model.
pub struct Model<'a> {
    pub(super) certificate: &'a Certificate,
    pub(super) objects: i128,
    /// With a modulus the integers are finite too, which suits all but arithmetic steps and sizes.
    pub(super) modulus: Option<i128>,
    pub(super) listed: RefCell<BTreeMap<Sort, Values>>,
    fuel: Cell<usize>,
}

impl<'a> Model<'a> {
    pub fn standard(certificate: &'a Certificate) -> Model<'a> {
        let (listed, fuel) = Default::default();
        Model { certificate, objects: 3, modulus: None, listed, fuel }
    }

    /// There are this many integers and objects, so all states can be tried.
    pub fn finite(certificate: &'a Certificate, size: i128) -> Model<'a> {
        Model { objects: size, modulus: Some(size), ..Model::standard(certificate) }
    }

    pub fn sort(&self, term: TermId) -> Sort {
        use Operator::*;
        match self.certificate.terms[term.index()] {
            Term::Variable(x) => self.certificate.variables[x.index()].sort,
            Term::Bound(_, sort) => sort,
            Term::Number(_) | Term::Binary(Add | Subtract | Multiply | Div | Mod, _) => Sort::INT,
            Term::Null => Sort::OBJECT,
            Term::Binary(Read, [array, _]) => self.sort(array).as_array().unwrap().1,
            Term::Conditional([_, part, _]) | Term::Store([part, _, _]) => self.sort(part),
            Term::Apply(function, _) => self.certificate.functions[function.index()].result,
            Term::Witness(formula) => self.binder(formula).1,
            Term::Quantified(Quantifier::Choice, sort, _) => sort,
            Term::Quantified(Quantifier::Lambda, sort, body) => {
                Sort::array(sort, self.sort(body)).unwrap()
            }
            _ => Sort::BOOL,
        }
    }

    fn binder(&self, formula: TermId) -> (Quantifier, Sort, TermId) {
        let Term::Quantified(quantifier, sort, body) = self.certificate.terms[formula.index()]
        else {
            panic!("no quantifier")
        };
        (quantifier, sort, body)
    }

    /// The first value that makes an `exists` true or a `forall` false, if there is one.
    fn deciding(&self, formula: TermId, state: &State, bound: &[Value]) -> Option<Option<Value>> {
        let (quantifier, sort, body) = self.binder(formula);
        let (values, mut complete) = self.values(sort);
        for value in values {
            match self.value(body, state, &[bound, std::slice::from_ref(&value)].concat()) {
                Some(v) if (v.basic() == 1) == (quantifier == Quantifier::Exists) => {
                    return Some(Some(value));
                }
                other => complete &= other.is_some(),
            }
        }
        complete.then_some(None)
    }

    /// The first value that makes the body true, or the last of all if none does.
    fn chosen(&self, choice: TermId, state: &State, bound: &[Value]) -> Option<Value> {
        let (_, sort, body) = self.binder(choice);
        let (mut values, complete) = self.values(sort);
        for value in &values {
            let bound = [bound, std::slice::from_ref(value)].concat();
            if self.value(body, state, &bound)?.basic() == 1 {
                return Some(value.clone());
            }
        }
        values.pop().filter(|_| complete)
    }

    /// The value of a function, which reads no state but its arguments.
    pub(super) fn apply(&self, id: FunctionId, arguments: Vec<Value>) -> Option<Value> {
        let function = &self.certificate.functions[id.index()];
        for datatype in self.certificate.datatypes() {
            if datatype.size == id {
                return Some(Value::Basic(self.size(&arguments[0])));
            }
            for Constructor { function: constructor, selectors } in &datatype.constructors {
                if *constructor == id {
                    return self.construct(datatype, id, arguments);
                } else if let Some(at) = selectors.iter().position(|&it| it == id) {
                    return match &arguments[0] {
                        Value::Tree(built_by, parts) if built_by == constructor => {
                            Some(parts[at].clone())
                        }
                        _ => self.values(function.result).0.pop(),
                    };
                }
            }
        }
        // The cost of an application keeps the depth within the stack.
        self.fuel.set(self.fuel.get().checked_sub(100)?);
        let mut state = vec![Value::Basic(0); self.certificate.variables.len()];
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            state[parameter.index()] = argument;
        }
        self.value(function.body, &state, &[])
    }

    pub(super) fn value(&self, term: TermId, state: &State, bound: &[Value]) -> Option<Value> {
        use Operator::*;
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        let value = |term| self.value(term, state, bound);
        let basic = |term| value(term).map(|value| value.basic());
        let integer = |n: i128| self.modulus.map_or(n, |modulus| n.rem_euclid(modulus));
        Some(Value::Basic(match self.certificate.terms[term.index()] {
            Term::Variable(x) => return Some(state[x.index()].clone()),
            Term::Bound(index, _) => return Some(bound[bound.len() - 1 - index as usize].clone()),
            Term::Number(number) => integer(self.certificate.numbers[number.index()].parse().ok()?),
            Term::Boolean(truth) => truth.into(),
            Term::Null => 0,
            Term::Not(formula) => 1 - basic(formula)?,
            Term::Conditional([c, a, b]) => return value(if basic(c)? == 1 { a } else { b }),
            Term::Store([a, i, v]) => return self.store(&value(a)?, &[value(i)?], value(v)?),
            Term::Binary(Read, [a, i]) => return self.read(&value(a)?, &value(i)?),
            Term::Binary(Equal, [a, b]) => {
                self.are_equal(self.sort(a), &value(a)?, &value(b)?)?.into()
            }
            Term::Binary(operator @ (And | Or | Implies), [a, b]) => {
                let decisive = i128::from(operator != And);
                match basic(a).map(|a| if operator == Implies { 1 - a } else { a }) {
                    Some(left) if left == decisive => decisive,
                    left => basic(b).filter(|&right| left.is_some() || right == decisive)?,
                }
            }
            Term::Binary(operator, [a, b]) => match (operator, basic(a)?, basic(b)?) {
                (Less, a, b) => (a < b).into(),
                (AtMost, a, b) => (a <= b).into(),
                (Add, a, b) => integer(a.checked_add(b)?),
                (Subtract, a, b) => integer(a.checked_sub(b)?),
                (Multiply, a, b) => integer(a.checked_mul(b)?),
                (Div, a, b) => a.checked_div_euclid(b).unwrap_or(0),
                (_, a, b) => a.checked_rem_euclid(b).unwrap_or(a),
            },
            Term::Apply(function, ref arguments) => {
                let arguments: Option<_> = arguments.iter().map(|&it| value(it)).collect();
                return self.apply(function, arguments?);
            }
            Term::Quantified(Quantifier::Lambda, _, body) => {
                let elements = Value::Body(Rc::new((body, state.clone(), bound.to_vec())));
                return Some(Value::array(elements, BTreeMap::new()));
            }
            Term::Quantified(Quantifier::Choice, ..) => return self.chosen(term, state, bound),
            Term::Quantified(quantifier, ..) => (self.deciding(term, state, bound)?.is_some()
                == (quantifier == Quantifier::Exists))
                .into(),
            Term::Witness(formula) => {
                let any = || self.values(self.sort(term)).0.pop();
                return self.deciding(formula, state, &[])?.or_else(any);
            }
        }))
    }

    fn evaluate(&self, term: TermId, state: &State) -> Option<Value> {
        self.afresh(|| self.value(term, state, &[]))
    }

    /// Does a job with fuel of its own, so that its answer does not depend on who asks.
    pub(super) fn afresh<T>(&self, job: impl FnOnce() -> T) -> T {
        let outer = self.fuel.replace(10_000);
        let result = job();
        self.fuel.set(outer);
        result
    }

    pub fn truth(&self, formula: TermId, state: &State) -> Option<bool> {
        self.evaluate(formula, state).map(|value| value.basic() == 1)
    }

    pub fn refutes_clause(&self, clause: &[Literal], state: &State) -> bool {
        clause
            .iter()
            .all(|literal| self.truth(literal.term(), state) == Some(!literal.is_positive()))
    }

    /// Whether the run from this state shows the formula false, in the certificate's sense.
    pub fn refutes(&self, formula: Formula, state: &State) -> bool {
        if self.truth(formula.pre, state) != Some(true) {
            return false;
        }
        let correctness = self.certificate.system.correctness;
        match self.outcome(formula.statement, state.clone()) {
            Ok(state) => self.truth(formula.post, &state) == Some(false),
            Err(Stop::Failure) => correctness != Correctness::Partial,
            Err(Stop::Divergence) => correctness == Correctness::Total,
            Err(Stop::Unknown) => false,
        }
    }

    pub fn outcome(&self, statement: StatementId, mut state: State) -> Result<State, Stop> {
        self.run(statement, &mut state, 0, &mut 5_000).and(Ok(state))
    }

    fn run(
        &self,
        statement: StatementId,
        state: &mut State,
        calls: usize,
        steps: &mut usize,
    ) -> Result<(), Stop> {
        *steps = steps.checked_sub(1).ok_or(Stop::Unknown)?;
        let derivation = &self.certificate.derivation;
        let value = |term, state: &State| self.evaluate(term, state).ok_or(Stop::Unknown);
        let holds = |guard, state: &State| value(guard, state).map(|value| value.basic() == 1);
        // Assigns in parallel, and gives the old values.
        let assign = |pairs: &[(VariableId, TermId)], state: &mut State| {
            let old = state.clone();
            for &(target, term) in pairs {
                state[target.index()] = value(term, &old)?;
            }
            Ok(old)
        };
        let (locals, body, calls) = match derivation.statements[statement.index()] {
            Statement::Skip => return Ok(()),
            Statement::Assign(ref pairs) => return assign(pairs, state).map(drop),
            Statement::Update(mut element, new) => {
                let mut subscripts = Vec::new();
                while let Term::Binary(_, [array, at]) = self.certificate.terms[element.index()] {
                    subscripts.insert(0, value(at, state)?);
                    element = array;
                }
                let Term::Variable(array) = self.certificate.terms[element.index()] else {
                    panic!()
                };
                let (old, new) = (&state[array.index()], value(new, state)?);
                let stored = self.afresh(|| self.store(old, &subscripts, new));
                state[array.index()] = stored.ok_or(Stop::Unknown)?;
                return Ok(());
            }
            Statement::Sequence(first, second) => {
                self.run(first, state, calls, steps)?;
                (vec![], second, calls)
            }
            Statement::Conditional(guard, a, b) => {
                (vec![], if holds(guard, state)? { a } else { b }, calls)
            }
            Statement::Failure(guard, body) if holds(guard, state)? => (vec![], body, calls),
            Statement::Failure(..) => return Err(Stop::Failure),
            Statement::While(guard, body) => {
                for _ in 0..PATIENCE {
                    if !holds(guard, state)? {
                        return Ok(());
                    }
                    self.run(body, state, calls, steps)?;
                }
                return Err(Stop::Divergence);
            }
            Statement::Block(assignment, body) => {
                match &derivation.statements[assignment.index()] {
                    Statement::Assign(pairs) => (pairs.clone(), body, calls),
                    _ => panic!("a block without locals"),
                }
            }
            Statement::MethodCall(_, ref arguments) if value(arguments[0], state)?.basic() == 0 => {
                return Err(Stop::Failure);
            }
            _ if calls == PATIENCE => return Err(Stop::Divergence),
            Statement::MethodCall(callee, ref arguments)
            | Statement::ProcedureCall(callee, ref arguments) => {
                let Declaration { formals, body, .. } = &derivation.declarations[callee.index()];
                (formals.iter().copied().zip(arguments.iter().copied()).collect(), *body, calls + 1)
            }
        };
        let old = if locals.is_empty() { vec![] } else { assign(&locals, state)? };
        self.run(body, state, calls, steps)?;
        locals.iter().for_each(|(local, _)| state[local.index()] = old[local.index()].clone());
        Ok(())
    }
}
