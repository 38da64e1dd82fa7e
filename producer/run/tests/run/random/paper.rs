//! The paper's semantics of a certificate's statements, over both of its kinds of state.

use super::direct::Word;
use hoarstone_format::*;
use hoarstone_program::Program;
use hoarstone_run::{State, Value};
use hoarstone_typed::{Allocation, Objects};
use std::collections::BTreeMap;

/// A variable with its subscripts.
type Element = (VariableId, Vec<Word>);

/// More objects than any run of the tests creates.
const OBJECTS: Word = 310;

pub trait Semantics {
    const HAS_METHODS: bool;
    fn get(&self, element: &Element) -> Word;
    fn set(&mut self, element: Element, value: Word);
}

/// The state of a recursive program: the elements that are not 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Arrays(BTreeMap<Element, Word>);

/// The state of an object-oriented program: the normal variables, and each object's local state.
pub struct LocalStates {
    is_field: Vec<bool>,
    normal: Arrays,
    objects: BTreeMap<Word, Arrays>,
}

impl Semantics for Arrays {
    const HAS_METHODS: bool = false;

    fn get(&self, element: &Element) -> Word {
        self.0.get(element).copied().unwrap_or(0)
    }

    fn set(&mut self, element: Element, value: Word) {
        if value == 0 {
            self.0.remove(&element)
        } else {
            self.0.insert(element, value)
        };
    }
}

impl Semantics for LocalStates {
    const HAS_METHODS: bool = true;

    fn get(&self, element @ (variable, subscripts): &Element) -> Word {
        if !self.is_field[variable.index()] {
            return self.normal.get(element);
        }
        let local_state = self.objects.get(&subscripts[0]);
        local_state.map_or(0, |state| state.get(&(*variable, subscripts[1..].into())))
    }

    fn set(&mut self, (variable, mut subscripts): Element, value: Word) {
        let state = match self.is_field[variable.index()] {
            true => self.objects.entry(subscripts.remove(0)).or_default(),
            false => &mut self.normal,
        };
        state.set((variable, subscripts), value);
    }
}

/// Whether the variable is an array that holds `#i` at each `i`.
fn numbers_objects(program: &Program, variable: VariableId) -> bool {
    Objects::of(program).allocation().contains(&(variable, Allocation::Numbering))
        && program.terms[variable].kind == hoarstone_format::Kind::Global
}

impl Arrays {
    /// The interpreter's state, on the variables that the certificate has by the same name.
    pub fn of(certificate: &Certificate, program: &Program, state: &State) -> Arrays {
        let mut arrays = Arrays::default();
        for (variable, value) in state.iter() {
            let name = &program.terms[variable].name;
            let Some(index) = certificate.variables.iter().position(|it| it.name == *name) else {
                continue;
            };
            let id = VariableId(index as u32);
            arrays.insert((id, Vec::new()), value);
            if numbers_objects(program, variable) {
                (1..OBJECTS).for_each(|number| arrays.set((id, vec![number]), number));
            }
        }
        arrays
    }

    fn insert(&mut self, (variable, subscripts): Element, value: &Value) {
        let Value::Array(array) = value else {
            return self.set((variable, subscripts), word(value));
        };
        for (subscript, element) in array.entries() {
            self.insert((variable, [&subscripts[..], &[word(subscript)]].concat()), element);
        }
    }
}

fn word(value: &Value) -> Word {
    match value {
        Value::Int(number) | Value::Object(number) => number.try_into().expect("a small number"),
        _ => Word::from(*value == Value::Bool(true)),
    }
}

impl LocalStates {
    pub fn of(certificate: &Certificate, arrays: &Arrays) -> LocalStates {
        let is_field = certificate.variables.iter().map(|it| it.kind == Kind::Field).collect();
        let mut state =
            LocalStates { is_field, normal: Arrays::default(), objects: BTreeMap::new() };
        arrays.0.iter().for_each(|(element, &value)| state.set(element.clone(), value));
        state
    }

    /// `Θ(σ)(a)(o, d̄) = σ(o)(a)(d̄)`.
    pub fn theta(&self) -> Arrays {
        let mut arrays = self.normal.clone();
        for (&object, local_state) in &self.objects {
            for ((field, subscripts), &value) in &local_state.0 {
                arrays.set((*field, [&[object], &subscripts[..]].concat()), value);
            }
        }
        arrays
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fail {
    Guard,
    CallOnNull,
}

pub struct Paper<'a, S> {
    pub certificate: &'a Certificate,
    pub state: S,
}

impl<S: Semantics> Paper<'_, S> {
    pub fn run(&mut self, name: &str) -> Result<(), Fail> {
        let claim = self.certificate.derivation.claims.iter().find(|claim| claim.name == name);
        self.execute(claim.expect("the claim").formula.statement)
    }

    fn execute(&mut self, statement: StatementId) -> Result<(), Fail> {
        let statements = &self.certificate.derivation.statements;
        match statements[statement.index()] {
            Statement::Skip => {}
            Statement::Assign(ref pairs) => _ = self.assign(pairs.iter().copied()),
            Statement::Update(element, value) => {
                self.state.set(self.element(element), self.value(value))
            }
            Statement::Sequence(first, second) => {
                self.execute(first).and_then(|()| self.execute(second))?
            }
            Statement::Conditional(guard, then, otherwise) => {
                self.execute(if self.value(guard) == 1 { then } else { otherwise })?;
            }
            Statement::Failure(guard, _) if self.value(guard) == 0 => return Err(Fail::Guard),
            Statement::Failure(_, body) => self.execute(body)?,
            Statement::While(guard, body) => {
                while self.value(guard) == 1 {
                    self.execute(body)?;
                }
            }
            Statement::Block(start, body) => {
                let Statement::Assign(locals) = &statements[start.index()] else {
                    panic!("a block starts with an assignment")
                };
                self.block(locals.iter().copied(), body)?;
            }
            Statement::MethodCall(callee, ref arguments) => {
                assert!(S::HAS_METHODS, "a recursive program calls a method");
                if self.value(arguments[0]) == 0 {
                    return Err(Fail::CallOnNull);
                }
                self.call(callee, arguments)?;
            }
            Statement::ProcedureCall(callee, ref arguments) => {
                assert!(!S::HAS_METHODS, "an object-oriented program calls a procedure");
                self.call(callee, arguments)?;
            }
        }
        Ok(())
    }

    fn call(&mut self, callee: DeclarationId, arguments: &[TermId]) -> Result<(), Fail> {
        let Declaration { formals, body, .. } =
            &self.certificate.derivation.declarations[callee.index()];
        self.block(formals.iter().copied().zip(arguments.iter().copied()), *body)
    }

    fn block(
        &mut self,
        locals: impl Iterator<Item = (VariableId, TermId)>,
        body: StatementId,
    ) -> Result<(), Fail> {
        let mut outer = self.assign(locals);
        self.execute(body)?;
        self.exchange(&mut outer);
        Ok(())
    }

    /// Returns the values that were overwritten.
    fn assign(
        &mut self,
        pairs: impl Iterator<Item = (VariableId, TermId)>,
    ) -> Vec<(Element, Word)> {
        let mut values: Vec<_> =
            pairs.map(|(target, value)| ((target, Vec::new()), self.value(value))).collect();
        self.exchange(&mut values);
        values
    }

    fn exchange(&mut self, values: &mut [(Element, Word)]) {
        for (element, value) in values {
            let old = self.state.get(element);
            self.state.set(element.clone(), std::mem::replace(value, old));
        }
    }

    fn element(&self, term: TermId) -> Element {
        match self.certificate.terms[term.index()] {
            Term::Variable(variable) => (variable, Vec::new()),
            Term::Binary(Operator::Read, [array, subscript]) => {
                let mut element = self.element(array);
                element.1.push(self.value(subscript));
                element
            }
            ref other => panic!("{other:?} is no variable of a program"),
        }
    }

    fn value(&self, term: TermId) -> Word {
        match self.certificate.terms[term.index()] {
            Term::Number(number) => {
                self.certificate.numbers[number.index()].parse().expect("a small number")
            }
            Term::Boolean(truth) => truth.into(),
            Term::Null => 0,
            Term::Not(formula) => 1 - self.value(formula),
            Term::Conditional([guard, then, otherwise]) => {
                self.value(if self.value(guard) == 1 { then } else { otherwise })
            }
            Term::Binary(operator, [left, right]) if operator != Operator::Read => {
                // An operand that does not matter may overflow.
                let (left, right) = (self.value(left), self.value(right));
                match operator {
                    Operator::And => left & right,
                    Operator::Or => left | right,
                    Operator::Implies | Operator::AtMost => (left <= right).into(),
                    Operator::Equal => (left == right).into(),
                    Operator::Less => (left < right).into(),
                    Operator::Add => left.wrapping_add(right),
                    Operator::Subtract => left.wrapping_sub(right),
                    Operator::Multiply => left.wrapping_mul(right),
                    Operator::Div => left.checked_div_euclid(right).unwrap_or(0),
                    Operator::Mod | Operator::Read => {
                        left.checked_rem_euclid(right).unwrap_or(left)
                    }
                }
            }
            _ => self.state.get(&self.element(term)),
        }
    }
}
