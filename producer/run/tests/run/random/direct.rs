//! The meaning of the source language, read off the manual with no translation.

use super::tree::*;
use std::collections::{BTreeMap, BTreeSet};

/// An integer, a Boolean as 0 or 1, or an object's number with 0 for `null`.
pub type Word = i64;

/// A position in [`DECLARED`], the owner or 0, and the subscript or 0.
pub type Cell = (usize, Word, Word);

#[derive(Clone, Debug, Default)]
pub struct Memory {
    /// All other cells hold 0.
    pub cells: BTreeMap<Cell, Word>,
    /// Of the objects from 1 on.
    pub classes: Vec<Class>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    FalseGuard,
    NullCall,
    NullRead,
    NullWrite,
    ZeroDivisor,
    BadCast,
    Creation,
    Override,
    Inherited,
    /// An operand that would have failed was not evaluated.
    SparedFailure,
    Shadowing,
    /// A call changed what its result's target denotes.
    MovedTarget,
    SecondRound,
}

pub enum Stop {
    Failed {
        line: usize,
    },
    /// Too long a run, or too large a number.
    GaveUp,
}

pub struct Direct<'a> {
    program: &'a Program,
    pub memory: Memory,
    pub events: BTreeSet<Event>,
    locals: Vec<(&'a str, Word)>,
    line: usize,
    steps: u32,
}

#[derive(PartialEq)]
enum Target {
    Local(usize),
    Cell(Cell),
}

type Flow<T = ()> = Result<T, Stop>;

impl<'a> Direct<'a> {
    pub fn new(program: &'a Program, memory: Memory, this: Word) -> Direct<'a> {
        Direct {
            program,
            memory,
            events: BTreeSet::new(),
            locals: vec![("this", this)],
            line: 0,
            steps: 0,
        }
    }

    fn require(&mut self, condition: bool, otherwise: Event) -> Flow {
        if !condition {
            self.events.insert(otherwise);
            return Err(Stop::Failed { line: self.line });
        }
        Ok(())
    }

    pub fn sequence(&mut self, statements: &'a [Statement]) -> Flow {
        let outer = self.locals.len();
        statements.iter().try_for_each(|statement| self.execute(statement))?;
        self.locals.truncate(outer);
        Ok(())
    }

    fn execute(&mut self, statement: &'a Statement) -> Flow {
        (self.line, self.steps) = (statement.line, self.steps + 1);
        if self.steps > 300 {
            return Err(Stop::GaveUp);
        }
        match &statement.action {
            Action::Assign(written, right) => {
                let targets = written.iter().map(|target| self.target(target, Event::NullWrite));
                let targets = targets.collect::<Flow<Vec<_>>>()?;
                let values = self.right(right)?;
                if let ([written], [target]) = (&written[..], &targets[..])
                    && self.probe(|it| it.target(written, Event::NullWrite)).as_ref()
                        != Some(target)
                {
                    self.events.insert(Event::MovedTarget);
                }
                for (target, value) in targets.into_iter().zip(values) {
                    match target {
                        Target::Local(index) => self.locals[index].1 = value,
                        Target::Cell(cell) => _ = self.memory.cells.insert(cell, value),
                    }
                }
            }
            Action::Local(names, right) => {
                let values = self.right(right)?;
                if self.locals.iter().any(|(name, _)| names.contains(name)) {
                    self.events.insert(Event::Shadowing);
                }
                self.locals.extend(names.iter().copied().zip(values));
            }
            Action::If(guard, then, otherwise) => {
                let branch = if self.value(guard)? == 1 { then } else { otherwise };
                self.sequence(branch)?;
            }
            Action::Failure(guard, body) => {
                let holds = self.value(guard)? == 1;
                self.require(holds, Event::FalseGuard)?;
                self.sequence(body)?;
            }
            Action::While(guard, body) => {
                let mut rounds = 0;
                while self.value(guard)? == 1 {
                    self.events.extend((rounds == 1).then_some(Event::SecondRound));
                    self.sequence(body)?;
                    (self.line, rounds) = (statement.line, rounds + 1);
                }
            }
            Action::Begin(body) => self.sequence(body)?,
        }
        Ok(())
    }

    fn right(&mut self, right: &Right) -> Flow<Vec<Word>> {
        match right {
            Right::Values(values) => values.iter().map(|value| self.value(value)).collect(),
            Right::New(class) => {
                self.events.insert(Event::Creation);
                self.memory.classes.push(*class);
                Ok(vec![self.memory.classes.len() as Word])
            }
            Right::Call(receiver, method, arguments) => {
                let receiver = self.owner(receiver.as_ref())?;
                let arguments = arguments.iter().map(|argument| self.value(argument));
                let arguments = arguments.collect::<Flow<_>>()?;
                self.require(receiver != 0, Event::NullCall)?;
                self.call(receiver, *method, arguments)
            }
        }
    }

    fn call(&mut self, receiver: Word, method: usize, arguments: Vec<Word>) -> Flow<Vec<Word>> {
        let Signature { root, parameters, results } = SIGNATURES[method];
        let (class, routines) =
            (self.memory.classes[receiver as usize - 1], &self.program.routines);
        let declared_in = |class| routines.iter().find(|it| it.0 == method && it.1 == class);
        let (_, found, body) = class.ancestry().find_map(declared_in).expect("a method");
        if *found != root {
            self.events.insert(if *found == class { Event::Override } else { Event::Inherited });
        }
        let mut locals = vec![("this", receiver)];
        locals.extend(parameters.iter().map(|it| it.0).zip(arguments));
        locals.extend(results.iter().map(|it| (it.0, 0)));
        let caller = std::mem::replace(&mut self.locals, locals);
        self.sequence(body)?;
        let callee = std::mem::replace(&mut self.locals, caller);
        Ok(callee[1 + parameters.len()..].iter().map(|it| it.1).collect())
    }

    fn owner(&mut self, written: Option<&Expr>) -> Flow<Word> {
        written.map_or(Ok(self.locals[0].1), |owner| self.value(owner))
    }

    fn target(&mut self, place: &Expr, on_null: Event) -> Flow<Target> {
        match place {
            Expr::Word(name) => {
                Ok(Target::Local(self.locals.iter().rposition(|it| it.0 == name).expect("a local")))
            }
            Expr::Declared(index, owner, subscript) => {
                let mut object = 0;
                if DECLARED[*index].owner.is_some() {
                    object = self.owner(owner.as_deref())?;
                    self.require(object != 0, on_null)?;
                }
                let subscript = subscript.as_ref().map_or(Ok(0), |it| self.value(it))?;
                Ok(Target::Cell((*index, object, subscript)))
            }
            _ => unreachable!("not a place"),
        }
    }

    /// Evaluates something that the program does not, to see what the test covers.
    fn probe<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> Flow<T>) -> Option<T> {
        let events = self.events.clone();
        let result = evaluate(self).ok();
        self.events = events;
        result
    }

    fn spare(&mut self, operand: &Expr) {
        if self.probe(|it| it.value(operand)).is_none() {
            self.events.insert(Event::SparedFailure);
        }
    }

    fn is(&self, object: Word, class: Class) -> bool {
        object != 0 && self.memory.classes[object as usize - 1].is_below(class)
    }

    fn value(&mut self, expr: &Expr) -> Flow<Word> {
        Ok(match expr {
            Expr::Word(word) if word == "null" || word == "false" => 0,
            Expr::Word(word) if word == "true" => 1,
            Expr::Word(word) if let Ok(number) = word.parse() => number,
            Expr::Word(_) | Expr::Declared(..) => match self.target(expr, Event::NullRead)? {
                Target::Local(index) => self.locals[index].1,
                Target::Cell(cell) => self.memory.cells.get(&cell).copied().unwrap_or(0),
            },
            Expr::Prefix("-", operand) => -self.value(operand)?,
            Expr::Prefix("abs", operand) => self.value(operand)?.abs(),
            Expr::Prefix(_, operand) => 1 - self.value(operand)?,
            Expr::Extremum("min", operands) => {
                self.value(&operands[0])?.min(self.value(&operands[1])?)
            }
            Expr::Extremum(_, operands) => self.value(&operands[0])?.max(self.value(&operands[1])?),
            Expr::Infix(left, operator, right) => self.infix(left, operator, right)?,
            Expr::Chain(operands) => {
                let (low, middle) = (self.value(&operands[0])?, self.value(&operands[1])?);
                Word::from(low <= middle && middle < self.value(&operands[2])?)
            }
            Expr::Conditional(operands) => {
                let guard = self.value(&operands[0])? as usize;
                self.spare(&operands[1 + guard]);
                self.value(&operands[2 - guard])?
            }
            Expr::Is(object, class) => self.value(object).map(|it| self.is(it, *class))?.into(),
            Expr::As(object, class) => {
                let object = self.value(object)?;
                self.require(object == 0 || self.is(object, *class), Event::BadCast)?;
                object
            }
        })
    }

    fn infix(&mut self, left: &Expr, operator: &str, right: &Expr) -> Flow<Word> {
        let left = self.value(left)?;
        if let ("and", 0) | ("or", 1) | ("==>", 0) = (operator, left) {
            self.spare(right);
            return Ok(Word::from(operator != "and"));
        }
        let right = self.value(right)?;
        self.require(right != 0 || !["div", "mod"].contains(&operator), Event::ZeroDivisor)?;
        let result = match operator {
            "and" | "or" | "==>" => right,
            "+" => left + right,
            "-" => left - right,
            "*" => left * right,
            "div" => left.div_euclid(right),
            "mod" => left.rem_euclid(right),
            "=" | "<==>" => (left == right).into(),
            "!=" => (left != right).into(),
            "<" => (left < right).into(),
            "<=" => (left <= right).into(),
            ">" => (left > right).into(),
            _ => (left >= right).into(),
        };
        if result.abs() < 1 << 30 { Ok(result) } else { Err(Stop::GaveUp) }
    }
}
