//! `--trace`: a line for each statement that assigns or calls.

use crate::{outcome::Failure, terminal};
use hoarstone_format::VariableId;
use hoarstone_program::{Action, Program, Role, Span, Statement};
use hoarstone_run::{Observer, Value, describe_place};
use hoarstone_source::Sources;

pub struct Trace<'a> {
    source: &'a Sources,
    program: &'a Program,
    /// The statement in progress: where it starts, whom it calls, and what it has assigned.
    start: Span,
    callee: Option<&'a str>,
    facts: Vec<String>,
    written: Result<(), Failure>,
}

impl<'a> Trace<'a> {
    pub fn new(source: &'a Sources, program: &'a Program) -> Trace<'a> {
        Trace {
            source,
            program,
            start: Span::default(),
            callee: None,
            facts: Vec::new(),
            written: Ok(()),
        }
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.end_statement();
        self.written
    }

    fn end_statement(&mut self) {
        let facts = std::mem::take(&mut self.facts).join(", ");
        let text = match self.callee.take() {
            // A call on null binds not even `this`.
            Some(_) if facts.is_empty() && self.program.system.is_object_oriented() => return,
            Some(callee) => format!("call {callee}({facts})"),
            None => facts,
        };
        if !text.is_empty() && self.written.is_ok() {
            let (line, _) = self.source.position(self.start);
            let file = match self.start.file == self.source.main().id() {
                true => String::new(),
                false => format!(" of {}", terminal::plain(self.source[self.start.file].name())),
            };
            self.written = terminal::print(&format!("line {line}{file}: {text}\n"));
        }
    }
}

impl Observer for Trace<'_> {
    fn statement(&mut self, statement: &Statement) {
        self.end_statement();
        self.start = statement.span;
        if let Action::Call(call) = &statement.action {
            self.callee = Some(&self.program.routine(call.routine).title);
        }
    }

    fn assigned(&mut self, variable: VariableId, subscripts: &[Value], value: &Value) {
        // A result's global only repeats what was assigned to the result.
        if self.program.origins[variable.index()].role != Role::Result {
            self.facts.extend(describe_place(self.program, variable, subscripts, value));
        }
    }
}
