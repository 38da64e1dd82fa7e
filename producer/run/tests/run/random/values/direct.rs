//! The meaning of jumps, ghosts, arrays and constructors, read off the manual with no translation.

use super::data::{Data, operate};
use super::tree::*;
use std::collections::{BTreeMap, BTreeSet};

/// The name under which an array has its elements.
pub const ELEMENTS: &str = "[..]";

#[derive(Clone, Debug, Default)]
pub struct Memory {
    /// By the owner and the name. The owner of the globals is 0.
    pub cells: BTreeMap<(usize, &'static str), Data>,
    /// Of the objects from 1 on. That of an array is `object`.
    pub classes: Vec<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Break,
    Continue,
    Return,
    ReturnFromLoop,
    EmptyRange,
    Construction,
    Super,
    CallOnD,
    NewArray,
    NegativeLength,
    Null,
    /// An operator met a value outside its range, keys or constructor.
    Undefined,
    UndefinedTarget,
    /// A function's `requires` are false. That breaks a hint, and does not make the run fail.
    Inapplicable,
    GhostChange,
    /// So nothing more is known of the ghosts.
    UndefinedInGhost,
}

pub enum Stop {
    Failed {
        line: usize,
    },
    /// Too long a run, or too large a value.
    GaveUp,
    Break,
    Continue,
    Return,
}

pub struct Direct<'a> {
    program: &'a Program,
    pub memory: Memory,
    pub events: BTreeSet<Event>,
    locals: Vec<(&'static str, Data)>,
    /// The class and the position of the routine that is running.
    running: Option<(&'static str, usize)>,
    line: usize,
    steps: u32,
}

enum Target {
    Local(usize),
    Cell(usize, &'static str),
    Element(Box<Target>, Data),
}

type Flow<T = ()> = Result<T, Stop>;

fn zero(ty: Type) -> Data {
    match ty {
        Type::Int => Data::Int(0),
        Type::Seq => Data::Seq(Vec::new()),
        _ => Data::Object(0),
    }
}

impl<'a> Direct<'a> {
    pub fn new(program: &'a Program, memory: Memory) -> Direct<'a> {
        let (events, locals) = Default::default();
        Direct { program, memory, events, locals, running: None, line: 0, steps: 0 }
    }

    fn require<T>(&mut self, value: Option<T>, otherwise: Event) -> Flow<T> {
        self.events.extend(value.is_none().then_some(otherwise));
        value.ok_or(Stop::Failed { line: self.line })
    }

    pub fn sequence(&mut self, statements: &[Statement]) -> Flow {
        let outer = self.locals.len();
        let flow = statements.iter().try_for_each(|it| self.execute(it.line, &it.action));
        self.locals.truncate(outer);
        flow
    }

    fn execute(&mut self, line: usize, action: &Action) -> Flow {
        (self.line, self.steps) = (line, self.steps + 1);
        if self.steps > 300 {
            return Err(Stop::GaveUp);
        }
        match action {
            Action::Assign(written, right) => {
                let targets = written.iter().map(|it| self.target(it)).collect::<Flow<Vec<_>>>()?;
                for (target, value) in targets.iter().zip(self.right(right)?) {
                    self.line = line;
                    self.write(target, value)?;
                }
            }
            Action::Local(names, right) => {
                let values = self.right(right)?;
                self.locals.extend(names.iter().copied().zip(values));
            }
            Action::If(guard, then, otherwise) => {
                let branch = if self.is_true(guard)? { then } else { otherwise };
                self.sequence(branch)?;
            }
            Action::While(guard, body) => {
                while self.is_true(guard)? && self.round(body)? {
                    self.line = line;
                }
            }
            Action::For(counter, [low, high], body) => {
                let range = self.value(low)?.int()..self.value(high)?.int();
                self.events.extend(range.is_empty().then_some(Event::EmptyRange));
                for number in range {
                    self.locals.push((counter, Data::Int(number)));
                    let goes_on = self.round(body);
                    self.locals.pop();
                    if !goes_on? {
                        break;
                    }
                }
            }
            Action::Return(values) => {
                let values = values.iter().map(|it| self.value(it)).collect::<Flow<Vec<_>>>()?;
                let first = 1 + SIGNATURES[self.running.expect("a routine").1].parameters.len();
                self.locals[first..].iter_mut().zip(values).for_each(|(local, it)| local.1 = it);
                self.events.insert(Event::Return);
                return Err(Stop::Return);
            }
            Action::Break => return Err(Stop::Break),
            Action::Continue => return Err(Stop::Continue),
            Action::Ghost(action) => {
                self.events.insert(Event::GhostChange);
                self.in_ghost(|it| it.execute(line, action))?;
            }
        }
        Ok(())
    }

    /// What would fail in code is only unknown for a ghost.
    fn in_ghost<T>(&mut self, work: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<Option<T>> {
        match work(self) {
            Err(Stop::Failed { .. }) => {
                self.events.insert(Event::UndefinedInGhost);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Whether the loop goes on.
    fn round(&mut self, body: &[Statement]) -> Flow<bool> {
        let (event, flow) = match self.sequence(body) {
            Err(Stop::Break) => (Event::Break, Ok(false)),
            Err(Stop::Continue) => (Event::Continue, Ok(true)),
            Err(Stop::Return) => (Event::ReturnFromLoop, Err(Stop::Return)),
            other => return other.and(Ok(true)),
        };
        self.events.insert(event);
        flow
    }

    fn create(&mut self, class: &'static str) -> usize {
        self.memory.classes.push(class);
        self.memory.classes.len()
    }

    fn right(&mut self, right: &Right) -> Flow<Vec<Data>> {
        match right {
            Right::Value(value) => Ok(vec![self.value(value)?]),
            Right::NewArray(length) => {
                let length = usize::try_from(self.value(length)?.int()).ok();
                let (length, array) =
                    (self.require(length, Event::NegativeLength)?, self.create("object"));
                self.memory.cells.insert((array, ELEMENTS), Data::Seq(vec![Data::Int(0); length]));
                self.events.insert(Event::NewArray);
                Ok(vec![Data::Object(array)])
            }
            Right::New(class, argument) => {
                let (argument, object) = (self.value(argument)?, self.create(class));
                let fields = FIELDS.into_iter().filter(|_| *class != "D");
                self.memory.cells.extend(fields.map(|(name, ty)| ((object, name), zero(ty))));
                self.events.insert(Event::Construction);
                self.call(object, class, CONSTRUCTOR, vec![argument])?;
                Ok(vec![Data::Object(object)])
            }
            Right::Call(receiver, routine, written) => {
                let object = self.object(receiver.as_ref().unwrap_or(&Expr::Name("this")))?;
                let mut arguments = Vec::new();
                for (argument, &(name, ty)) in written.iter().zip(SIGNATURES[*routine].parameters) {
                    arguments.push(match is_ghost(name) {
                        true => self.in_ghost(|it| it.value(argument))?.unwrap_or(zero(ty)),
                        false => self.value(argument)?,
                    });
                }
                let class = match receiver {
                    Some(_) => self.memory.classes[object - 1],
                    None => self.running.and_then(|it| parent(it.0)).expect("a parent"),
                };
                self.events.extend(receiver.is_none().then_some(Event::Super));
                self.events.extend((class == "D").then_some(Event::CallOnD));
                self.call(object, class, *routine, arguments)
            }
        }
    }

    /// Runs the routine that `class` declares or inherits.
    fn call(
        &mut self,
        object: usize,
        class: &'static str,
        routine: usize,
        arguments: Vec<Data>,
    ) -> Flow<Vec<Data>> {
        let (Signature { parameters, results, .. }, routines) =
            (&SIGNATURES[routine], &self.program.routines);
        let declared_in = |class| routines.iter().find(|it| it.0 == class && it.1 == routine);
        let (owner, _, body) = ancestry(class).find_map(declared_in).expect("a routine");
        let mut locals = vec![("this", Data::Object(object))];
        locals.extend(parameters.iter().map(|it| it.0).zip(arguments));
        locals.extend(results.iter().map(|&(name, ty)| (name, zero(ty))));
        let caller =
            (std::mem::replace(&mut self.locals, locals), self.running.replace((owner, routine)));
        let flow = self.sequence(body);
        let results = self.locals[1 + parameters.len()..].iter().map(|it| it.1.clone()).collect();
        (self.locals, self.running) = caller;
        if let Err(Stop::Return) = flow { Ok(results) } else { flow.and(Ok(results)) }
    }

    /// Fails on `null`.
    fn object(&mut self, expr: &Expr) -> Flow<usize> {
        let value = self.value(expr)?;
        self.non_null(&value)
    }

    fn non_null(&mut self, value: &Data) -> Flow<usize> {
        let &Data::Object(number) = value else { unreachable!("{value:?} is no object") };
        self.require(Some(number).filter(|&it| it != 0), Event::Null)
    }

    fn target(&mut self, place: &Expr) -> Flow<Target> {
        Ok(match place {
            Expr::Name(name) => self
                .locals
                .iter()
                .rposition(|it| it.0 == *name)
                .map_or(Target::Cell(0, name), Target::Local),
            Expr::Field(owner, name) => Target::Cell(self.object(owner)?, name),
            Expr::Operator(_, operands) => {
                let (mut whole, subscript) =
                    (self.target(&operands[0])?, self.value(&operands[1])?);
                if let array @ Data::Object(_) = self.read(&whole) {
                    whole = Target::Cell(self.non_null(&array)?, ELEMENTS);
                    let element = operate("$[$]", &[self.read(&whole), subscript.clone()]);
                    self.require(element, Event::UndefinedTarget)?;
                }
                Target::Element(Box::new(whole), subscript)
            }
            Expr::Number(_) => unreachable!("not a place"),
        })
    }

    fn read(&self, target: &Target) -> Data {
        match *target {
            Target::Local(position) => self.locals[position].1.clone(),
            Target::Cell(owner, name) => self.memory.cells[&(owner, name)].clone(),
            Target::Element(..) => unreachable!("no element has elements assigned"),
        }
    }

    fn write(&mut self, target: &Target, value: Data) -> Flow {
        match *target {
            Target::Local(position) => self.locals[position].1 = value,
            Target::Cell(owner, name) => _ = self.memory.cells.insert((owner, name), value),
            Target::Element(ref whole, ref subscript) => {
                let changed = operate("$[$ := $]", &[self.read(whole), subscript.clone(), value]);
                let changed = self.require(changed, Event::UndefinedTarget)?;
                self.write(whole, changed)?;
            }
        }
        Ok(())
    }

    fn is_true(&mut self, guard: &Expr) -> Flow<bool> {
        Ok(self.value(guard)? == Data::Bool(true))
    }

    fn value(&mut self, expr: &Expr) -> Flow<Data> {
        let (form, operands) = match expr {
            Expr::Number(number) => return Ok(Data::Int(*number)),
            Expr::Name(_) | Expr::Field(..) => return self.target(expr).map(|it| self.read(&it)),
            Expr::Operator(form, operands) => (*form, &operands[..]),
        };
        let value = match (form, operands) {
            ("($ and $)", [left, right]) => Data::Bool(self.is_true(left)? && self.is_true(right)?),
            ("($ or $)", [left, right]) => Data::Bool(self.is_true(left)? || self.is_true(right)?),
            ("(if $ then $ else $ fi)", [guard, then, otherwise]) => {
                let branch = if self.is_true(guard)? { then } else { otherwise };
                self.value(branch)?
            }
            (_, [tree, on_leaf, on_fork]) if form.starts_with("(match") => {
                match self.value(tree)? {
                    Data::Fork(parts) => Data::Int(parts[1].int() + self.value(on_fork)?.int()),
                    _ => self.value(on_leaf)?,
                }
            }
            ("{each in $ | s[each] <= 1}", [set]) => {
                let Data::Set(members) = self.value(set)? else {
                    unreachable!("a filter is of a set")
                };
                let mut kept = BTreeSet::new();
                for member in members {
                    let element = operate("$[$]", &[self.value(&Expr::Name("s"))?, member.clone()]);
                    kept.extend(
                        (self.require(element, Event::Undefined)?.int() <= 1).then_some(member),
                    );
                }
                Data::Set(kept)
            }
            ("($ is B)" | "($ is I)", [object]) => Data::Bool(match self.value(object)? {
                Data::Object(number @ 1..) => {
                    form == "($ is I)"
                        || ancestry(self.memory.classes[number - 1]).any(|it| it == "B")
                }
                _ => false,
            }),
            _ => {
                let mut values =
                    operands.iter().map(|it| self.value(it)).collect::<Flow<Vec<_>>>()?;
                if form.starts_with('$') && matches!(values[0], Data::Object(_)) {
                    let array = self.non_null(&values[0])?;
                    values[0] = self.read(&Target::Cell(array, ELEMENTS));
                }
                let is_function = form == "half($)" || form == "last($)";
                let event = if is_function { Event::Inapplicable } else { Event::Undefined };
                self.require(operate(form, &values), event)?
            }
        };
        let is_small = value.to_string().len() < if let Data::Int(_) = value { 4 } else { 400 };
        if is_small { Ok(value) } else { Err(Stop::GaveUp) }
    }
}
