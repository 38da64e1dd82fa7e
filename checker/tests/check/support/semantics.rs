//! What terms and statements mean. It shares no code with the checker.

use super::*;
use fastrand::Rng;
use std::{cell::Cell, collections::BTreeMap, rc::Rc};

#[derive(Clone, Debug)]
pub enum Value {
    /// An integer, a truth value (0 or 1), or an object (0 is `null`).
    Basic(i128),
    /// The value at every other subscript, and the exceptions.
    Array(Rc<(Value, BTreeMap<i128, Value>)>),
}

/// The value of each variable.
pub type State = Vec<Value>;

impl Value {
    fn basic(&self) -> i128 {
        let Value::Basic(value) = self else { panic!("an array where a basic value was due") };
        *value
    }

    fn parts(&self) -> &(Value, BTreeMap<i128, Value>) {
        let Value::Array(parts) = self else { panic!("a basic value where an array was due") };
        parts
    }

    fn read(&self, subscript: i128) -> &Value {
        self.parts().1.get(&subscript).unwrap_or(&self.parts().0)
    }

    fn store(&self, subscripts: &[i128], value: Value) -> Value {
        let [first, rest @ ..] = subscripts else { return value };
        let mut parts = self.parts().clone();
        parts.1.insert(*first, self.read(*first).store(rest, value));
        Value::Array(Rc::new(parts))
    }
}

/// Why a run has no final state.
enum Stop {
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
    certificate: &'a Certificate,
    objects: i128,
    /// With a modulus the integers are finite too, which suits all but arithmetic steps.
    modulus: Option<i128>,
    fuel: Cell<usize>,
}

impl<'a> Model<'a> {
    pub fn standard(certificate: &'a Certificate) -> Model<'a> {
        Model { certificate, objects: 3, modulus: None, fuel: Cell::new(0) }
    }

    /// Every basic sort has this many values, so all states can be tried.
    pub fn finite(certificate: &'a Certificate, size: i128) -> Model<'a> {
        Model { certificate, objects: size, modulus: Some(size), fuel: Cell::new(0) }
    }

    fn size(&self, sort: Sort) -> Option<i128> {
        [self.modulus, Some(2), Some(self.objects)][sort.0 as usize - 1]
    }

    /// Values of the sort, and whether they are all of them.
    fn values(&self, sort: Sort) -> (Vec<Value>, bool) {
        if sort.is_basic() {
            let range = self.size(sort).map_or(-3..6, |size| 0..size);
            return (range.map(Value::Basic).collect(), self.size(sort).is_some());
        }
        let (subscript, element) = sort.as_array().unwrap();
        let (Some(size), true) = (self.size(subscript), element.is_basic()) else {
            return (vec![], false);
        };
        let (elements, complete) = self.values(element);
        let mut arrays = vec![Value::Array(Rc::new((Value::Basic(0), BTreeMap::new())))];
        for at in 0..size {
            let stores =
                |a: &Value| Vec::from_iter(elements.iter().map(|e| a.store(&[at], e.clone())));
            arrays = arrays.iter().flat_map(stores).collect();
        }
        (arrays, complete)
    }

    pub fn all_states(&self) -> Vec<State> {
        self.certificate.variables.iter().fold(vec![vec![]], |states, variable| {
            let (values, complete) = self.values(variable.sort);
            assert!(complete);
            let extend =
                |state: &State, value: &Value| [&state[..], std::slice::from_ref(value)].concat();
            states
                .iter()
                .flat_map(|state| values.iter().map(|value| extend(state, value)))
                .collect()
        })
    }

    pub fn random_state(&self, rng: &mut Rng) -> State {
        let spread = rng.i128(1..5);
        self.certificate.variables.iter().map(|x| self.random(x.sort, spread, rng)).collect()
    }

    fn random(&self, sort: Sort, spread: i128, rng: &mut Rng) -> Value {
        let Some((subscript, element)) = sort.as_array() else {
            return Value::Basic(
                rng.i128(self.size(sort).map_or(-spread..spread + 2, |size| 0..size)),
            );
        };
        let default = self.random(element, spread, rng);
        let entry =
            |_| (self.random(subscript, spread, rng).basic(), self.random(element, spread, rng));
        let exceptions = if element.0 < 16 { 3 } else { 0 };
        Value::Array(Rc::new((default, (0..exceptions).map(entry).collect())))
    }

    fn are_equal(&self, sort: Sort, a: &Value, b: &Value) -> bool {
        let Some((subscript, element)) = sort.as_array() else { return a.basic() == b.basic() };
        let listed = a.parts().1.keys().chain(b.parts().1.keys()).copied();
        let subscripts: Vec<_> = match self.size(subscript) {
            Some(size) => (0..size).collect(),
            None => listed.chain([i128::MIN]).collect(),
        };
        subscripts.into_iter().all(|at| self.are_equal(element, a.read(at), b.read(at)))
    }

    pub fn sort(&self, term: TermId) -> Sort {
        use Operator::*;
        match self.certificate.terms[term.index()] {
            Term::Variable(x) => self.certificate.variables[x.index()].sort,
            Term::Bound(_, sort) => sort,
            Term::Number(_) | Term::Binary(Add | Subtract | Multiply | Div | Mod, _) => Sort::INT,
            Term::Null => Sort::OBJECT,
            Term::Binary(Read, [array, _]) => Sort(self.sort(array).0 / 4),
            Term::Conditional([_, part, _]) | Term::Store([part, _, _]) => self.sort(part),
            Term::Apply(function, _) => self.certificate.functions[function.index()].result,
            Term::Witness(formula) => self.binder(formula).1,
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

    fn value(&self, term: TermId, state: &State, bound: &[Value]) -> Option<Value> {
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
            Term::Store([a, i, v]) => return Some(value(a)?.store(&[basic(i)?], value(v)?)),
            Term::Binary(Read, [a, i]) => return Some(value(a)?.read(basic(i)?).clone()),
            Term::Binary(Equal, [a, b]) => {
                self.are_equal(self.sort(a), &value(a)?, &value(b)?).into()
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
                // The cost of an application keeps the depth within the stack.
                self.fuel.set(self.fuel.get().checked_sub(100)?);
                let (function, mut inner) =
                    (&self.certificate.functions[function.index()], state.clone());
                for (parameter, &argument) in function.parameters.iter().zip(arguments) {
                    inner[parameter.index()] = value(argument)?;
                }
                return self.value(function.body, &inner, &[]);
            }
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
        self.fuel.set(10_000);
        self.value(term, state, &[])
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
        let (mut state, correctness) = (state.clone(), self.certificate.system.correctness);
        match self.run(formula.statement, &mut state, 0, &mut 5_000) {
            Ok(()) => self.truth(formula.post, &state) == Some(false),
            Err(Stop::Failure) => correctness != Correctness::Partial,
            Err(Stop::Divergence) => correctness == Correctness::Total,
            Err(Stop::Unknown) => false,
        }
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
                    subscripts.insert(0, value(at, state)?.basic());
                    element = array;
                }
                let Term::Variable(array) = self.certificate.terms[element.index()] else {
                    panic!()
                };
                state[array.index()] = state[array.index()].store(&subscripts, value(new, state)?);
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
