//! Proof outlines: the program's lines, with one assertion at each point between them.
//!
//! ```text
//! { x = 0 }
//! x := x + 1;
//! { x = 1 }
//! y := x
//! { y = 1 }
//! ```
//!
//! A rule such as CONSEQUENCE only adapts the assertions around a statement, and gets no line. Its
//! step is listed under the next line instead.

use crate::analysis::Analysis;
use crate::assertion::Difference;
use crate::notation::{Notation, Phrase, Writer};
use hoarstone_format::*;
use hoarstone_translate::premises;
use rustc_hash::FxHashSet;

const DEEPEST_INDENTATION: usize = 16;
/// The abbreviations that are spelled out under one assertion.
const DEFINITIONS: usize = 4;
/// The most steps that are listed under one line.
const STEPS_PER_LINE: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Code,
    Assertion,
    Invariant,
    Definition,
    /// Words, not notation.
    Remark,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Role::Code => "code",
            Role::Assertion => "assertion",
            Role::Invariant => "invariant",
            Role::Definition => "definition",
            Role::Remark => "remark",
        }
    }

    /// The word that comes before the line's notation.
    pub fn lead(self) -> &'static str {
        match self {
            Role::Invariant => "invariant ",
            Role::Definition => "where ",
            Role::Code | Role::Assertion | Role::Remark => "",
        }
    }
}

pub struct Line {
    pub role: Role,
    pub indentation: usize,
    pub phrase: Phrase,
    /// The steps that are listed under this line. A conclusion comes before its premises.
    pub steps: Vec<StepId>,
}

/// What is still to be added to an outline. A stack of these replaces recursion, since a derivation
/// may be very deep.
#[derive(Clone, Copy)]
enum Task {
    /// A step's statement, and the assertion before it.
    Prove(StepId, TermId),
    /// An assertion, and an earlier one whose conjuncts it need not repeat.
    Assert(TermId, Option<TermId>),
    /// A step with its precondition and postcondition, one level further in.
    Nested(StepId, Option<TermId>),
    /// The postcondition that ends a nested part, and its precondition.
    Conclude(TermId, TermId),
    Attach(StepId),
    Keyword(&'static str),
    Remark(&'static str),
    Semicolon,
}

pub struct Outline<'a> {
    pub notation: Notation<'a>,
    analysis: &'a Analysis<'a>,
    pub lines: Vec<Line>,
    /// The steps that will be listed under the next line.
    waiting: Vec<StepId>,
    last_assertion: Option<TermId>,
}

impl<'a> Outline<'a> {
    pub fn new(notation: Notation<'a>) -> Outline<'a> {
        Outline {
            analysis: notation.analysis,
            notation,
            lines: Vec::new(),
            waiting: Vec::new(),
            last_assertion: None,
        }
    }

    /// Adds the outline of a step, in about `room` lines at most.
    pub fn prove(&mut self, root: StepId, room: usize) {
        let Formula { pre, post, .. } = self.analysis.step(root).conclusion;
        let mut pending = vec![
            (Task::Assert(post, None), 0),
            (Task::Prove(root, pre), 0),
            (Task::Assert(pre, None), 0),
        ];
        let (end, mut effort) = (self.lines.len() + room, 0..room * STEPS_PER_LINE);
        while let Some((task, indentation)) = pending.pop() {
            if (self.lines.len() >= end || effort.next().is_none()) && !pending.is_empty() {
                self.waiting.clear();
                self.remark("The rest of this outline is left out; all of it was checked.", 0);
                pending.truncate(1);
                continue;
            }
            let inner = indentation + usize::from(matches!(task, Task::Nested(..)));
            let next = self.perform(task, indentation);
            pending.extend(next.into_iter().rev().map(|task| (task, inner)));
        }
    }

    /// Adds an assumption's formula, with the steps that lead to it from the proof of the body.
    pub fn assume(&mut self, assumption: &Assumption, body: StepId) {
        let Formula { pre, statement, post } = assumption.formula;
        self.assertion(Role::Assertion, pre, None, 0);
        self.attach_all(assumption.body, Some(body));
        self.code(0, |out| _ = out.statement(statement));
        self.assertion(Role::Assertion, post, None, 0);
    }

    fn perform(&mut self, task: Task, indentation: usize) -> Vec<Task> {
        match task {
            Task::Prove(step, before) => return self.step(step, before, indentation),
            Task::Nested(step, known) => {
                let Formula { pre, post, .. } = self.analysis.step(step).conclusion;
                return vec![
                    Task::Assert(pre, known),
                    Task::Prove(step, pre),
                    Task::Conclude(post, pre),
                ];
            }
            Task::Assert(assertion, known) => {
                self.assertion(Role::Assertion, assertion, known, indentation)
            }
            // Parts that end together share their postcondition, and once is enough.
            Task::Conclude(post, _) if self.last_assertion == Some(post) => {}
            Task::Conclude(post, pre) => return vec![Task::Assert(post, Some(pre))],
            Task::Attach(step) => self.attach(step),
            Task::Keyword(keyword) => self.code(indentation, |out| _ = out.put(keyword)),
            Task::Remark(remark) => self.remark(remark, indentation),
            Task::Semicolon => {
                if let Some(line) = self.lines.iter_mut().rfind(|line| line.role == Role::Code) {
                    let Phrase { own, image } = &mut line.phrase;
                    image.iter_mut().chain([own]).for_each(|text| text.push(';'));
                }
            }
        }
        Vec::new()
    }

    fn step(&mut self, id: StepId, before: TermId, indentation: usize) -> Vec<Task> {
        use Task::*;
        let analysis = self.analysis;
        let Step { conclusion: Formula { pre, statement, .. }, ref rule } = *analysis.step(id);
        if is_one_line(analysis, statement) {
            self.attach_all(id, None);
            self.code(indentation, |out| _ = out.statement(statement));
            return Vec::new();
        }
        self.attach(id);
        let mut head = |opening: &str, guard: TermId, closing: &str| {
            self.code(indentation, |out| _ = out.put(opening).expression(guard).put(closing));
        };
        let known = Some(before);
        match (rule, analysis.statement(statement)) {
            (&Rule::Composition(first, second), _) => {
                let middle = analysis.step(first).conclusion.post;
                self.waiting.pop_if(|last| *last == id);
                let between = [Semicolon, Attach(id), Assert(middle, known)];
                [&[Prove(first, before)], &between[..], &[Prove(second, middle)]].concat()
            }
            (&Rule::Conditional(then, otherwise), &Statement::Conditional(guard, ..)) => {
                head("if ", guard, " then");
                vec![Nested(then, known), Keyword("else"), Nested(otherwise, known), Keyword("fi")]
            }
            (&(Rule::Failure(body) | Rule::FailureII(_, body)), &Statement::Failure(guard, _)) => {
                head("if ", guard, " ->");
                vec![Nested(body, known), Keyword("fi")]
            }
            (&(Rule::Loop(body) | Rule::LoopII(body)), &Statement::While(guard, _)) => {
                let waiting = std::mem::take(&mut self.waiting);
                self.assertion(Role::Invariant, pre, known, indentation);
                self.waiting = waiting;
                self.code(indentation, |out| _ = out.put("while ").expression(guard).put(" do"));
                vec![Nested(body, Some(pre)), Keyword("od")]
            }
            (&Rule::Block(opened), &Statement::Block(locals, _)) => {
                let chain = adaptations(analysis, opened);
                let Rule::Composition(first, body) = analysis.step(chain[chain.len() - 1]).rule
                else {
                    self.code(indentation, |out| _ = out.put("begin local"));
                    return vec![Nested(opened, known), Keyword("end")];
                };
                chain.into_iter().for_each(|step| self.attach(step));
                self.attach_all(first, None);
                self.code(indentation, |out| {
                    _ = out.put("begin local ").statement(locals).put(";")
                });
                vec![Nested(body, known), Keyword("end")]
            }
            (&(Rule::Conjunction(one, other) | Rule::Disjunction(one, other)), _) => vec![
                Remark("The statement has two proofs. First:"),
                Nested(one, known),
                Remark("Second:"),
                Nested(other, known),
            ],
            _ => premises(rule).into_iter().map(|premise| Prove(premise, before)).collect(),
        }
    }

    fn attach(&mut self, step: StepId) {
        if self.waiting.len() < STEPS_PER_LINE {
            self.waiting.push(step);
        }
    }

    /// Attaches a step and those that it rests on, down to `end`.
    fn attach_all(&mut self, root: StepId, end: Option<StepId>) {
        let (mut pending, mut seen) = (vec![root], FxHashSet::from_iter(end));
        while self.waiting.len() < STEPS_PER_LINE
            && let Some(step) = pending.pop()
        {
            if seen.insert(step) {
                self.waiting.push(step);
                pending.extend(premises(&self.analysis.step(step).rule).into_iter().rev());
            }
        }
    }

    fn assertion(
        &mut self,
        role: Role,
        assertion: TermId,
        known: Option<TermId>,
        indentation: usize,
    ) {
        self.last_assertion = Some(assertion);
        let difference = Difference::of(self.analysis, assertion, known);
        if difference.is_empty() && role != Role::Invariant {
            return;
        }
        let defined = self.notation.abbreviations.len();
        let phrase = self.notation.phrase(|out| {
            difference.write(out.put("{ "));
            out.put(" }");
        });
        self.push(role, indentation, phrase);
        self.define(defined, indentation);
    }

    fn code(&mut self, indentation: usize, write: impl Fn(&mut Writer)) {
        let defined = self.notation.abbreviations.len();
        let phrase = self.notation.phrase(write);
        self.push(Role::Code, indentation, phrase);
        self.define(defined, indentation);
    }

    /// Spells out the first few abbreviations from this position on.
    fn define(&mut self, first: usize, indentation: usize) {
        for position in first..first + DEFINITIONS {
            if position < self.notation.abbreviations.len() {
                let phrase = self.notation.definition(position);
                self.push(Role::Definition, indentation + 1, phrase);
            }
        }
    }

    pub fn remark(&mut self, remark: &str, indentation: usize) {
        self.push(Role::Remark, indentation, Phrase { own: remark.into(), image: None });
    }

    fn push(&mut self, role: Role, indentation: usize, phrase: Phrase) {
        let (indentation, steps) =
            (indentation.min(DEEPEST_INDENTATION), std::mem::take(&mut self.waiting));
        self.lines.push(Line { role, indentation, phrase, steps });
    }
}

fn is_one_line(analysis: &Analysis, statement: StatementId) -> bool {
    use Statement::*;
    match *analysis.statement(statement) {
        Skip | Assign(_) | Update(..) | MethodCall(..) | ProcedureCall(..) => true,
        Failure(_, body) => *analysis.statement(body) == Skip,
        Sequence(..) | Conditional(..) | While(..) | Block(..) => false,
    }
}

/// The step, its premise, the premise of that, and so on, for as long as the rules only adapt the
/// assertions around the same statement.
pub fn adaptations(analysis: &Analysis, step: StepId) -> Vec<StepId> {
    let premise = |&step: &StepId| match analysis.step(step).rule {
        Rule::Consequence(_, premise, _)
        | Rule::ExistsIntroduction(premise, _)
        | Rule::Invariance(premise)
        | Rule::Substitution(premise, _) => Some(premise),
        _ => None,
    };
    std::iter::successors(Some(step), premise).take(STEPS_PER_LINE).collect()
}
