//! `return`, `break` and `continue`, which the paper's language lacks.
//!
//! Where just one branch goes on, what follows moves into it: `if B then return fi; S` becomes
//! `if B then skip else S fi`. Otherwise the jump sets a Boolean local, and what follows runs only if
//! that is false: `…; if not returned then S fi`. A loop stops once `broke` or `returned` is set.
//!
//! Hints must not change a program. So the choice never depends on whether anything follows.

use super::Lowering;
use super::variables::Purpose;
use crate::Refusal;
use crate::program::{self as typed, Action as Written};
use hoarstone_format::{Sort, TermId, VariableId};
use hoarstone_program::{Action, Span, Statement};
use hoarstone_terms::Terms;
use rustc_hash::FxHashMap;

/// What follows a jump lies within one more conditional, and all later stages recurse on those.
const DEEPEST: usize = 10_000;

#[derive(Clone, Copy)]
pub(super) enum Jump {
    Return,
    Break,
    Continue,
}

const JUMPS: [Jump; 3] = [Jump::Return, Jump::Break, Jump::Continue];

/// A truth value for each [`Jump`].
pub(super) type Kinds = [bool; 3];

fn either(left: Kinds, right: Kinds) -> Kinds {
    JUMPS.map(|jump| left[jump as usize] || right[jump as usize])
}

/// How control leaves a statement or a list of them.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub kinds: Kinds,
    pub ending: Ending,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// Every run jumps.
    Never,
    /// The runs that do not jump all end at one place, which is in the scope of no local.
    AtOnePlace,
    Anywhere,
}

const STRAIGHT: Flow = Flow { kinds: [false; 3], ending: Ending::AtOnePlace };

/// The statements that come after a list, and move into it.
#[derive(Clone, Copy)]
pub(super) struct Sequel<'a, 'r> {
    pub statements: &'a [typed::Statement],
    pub next: Option<&'r Sequel<'a, 'r>>,
}

#[derive(Default)]
pub(super) struct Jumps {
    /// The flow of each statement that can jump, by its address.
    flows: FxHashMap<*const typed::Statement, Flow>,
    /// The jumps whose flags something tests before they reach their goal.
    pub tested: Kinds,
    /// The flags that are set somewhere.
    pub flags: [Option<VariableId>; 3],
    /// How many loops lie around the present statement.
    pub loops: u32,
    depth: usize,
}

impl Jumps {
    pub fn within(body: &[typed::Statement]) -> Jumps {
        let mut jumps = Jumps::default();
        jumps.analyse_all(body);
        jumps
    }

    /// None for a statement that cannot jump.
    pub fn flow(&self, statement: &typed::Statement) -> Option<Flow> {
        self.flows.get(&std::ptr::from_ref(statement)).copied()
    }

    fn always_jumps(&self, statements: &[typed::Statement]) -> bool {
        statements.iter().any(|it| self.flow(it).is_some_and(|flow| flow.ending == Ending::Never))
    }

    fn analyse_all(&mut self, statements: &[typed::Statement]) -> Flow {
        let (mut all, mut has_local) = (STRAIGHT, false);
        for statement in statements {
            let own = self.analyse(statement);
            if own.kinds.contains(&true) {
                self.flows.insert(statement, own);
                all.kinds = either(all.kinds, own.kinds);
                match own.ending {
                    Ending::Never => return Flow { ending: Ending::Never, ..all },
                    Ending::AtOnePlace if !has_local => {}
                    _ => all.ending = Ending::Anywhere,
                }
            }
            has_local |= matches!(statement.action, Written::Local(..));
        }
        all
    }

    fn analyse(&mut self, statement: &typed::Statement) -> Flow {
        let only = |jump: Jump| Flow {
            kinds: JUMPS.map(|it| it as u8 == jump as u8),
            ending: Ending::Never,
        };
        match &statement.action {
            Written::Return => only(Jump::Return),
            Written::Break => only(Jump::Break),
            Written::Continue => only(Jump::Continue),
            Written::If(_, then, otherwise) => {
                let (then, otherwise) = (self.analyse_all(then), self.analyse_all(otherwise));
                let ending = match (then.ending, otherwise.ending) {
                    (Ending::Never, other) | (other, Ending::Never) => other,
                    _ => Ending::Anywhere,
                };
                Flow { kinds: either(then.kinds, otherwise.kinds), ending }
            }
            Written::Failure(_, body) | Written::Begin(body) => match self.analyse_all(body) {
                flow if flow.ending == Ending::Never => flow,
                flow => Flow { ending: Ending::Anywhere, ..flow },
            },
            Written::While(repeated) => {
                let returns = self.analyse_all(&repeated.body).kinds[Jump::Return as usize];
                Flow { kinds: [returns, false, false], ending: Ending::Anywhere }
            }
            _ => STRAIGHT,
        }
    }
}

impl<'a> Lowering<'a> {
    /// A statement that can jump, with all that follows it.
    pub(super) fn jumping(
        &mut self,
        statement: &'a typed::Statement,
        flow: Flow,
        sequel: Sequel<'a, '_>,
    ) -> Vec<Statement> {
        let span = statement.span;
        if self.body.jumps.depth == DEEPEST {
            self.refusals.push(Refusal::TooManyJumps(span, DEEPEST));
            return Vec::new();
        }
        self.body.jumps.depth += usize::from(!sequel.statements.is_empty());
        let result = match (&statement.action, flow.ending) {
            (_, Ending::Never) => self.statement(statement),
            (Written::If(guard, then, otherwise), Ending::AtOnePlace) => {
                let branches = [then, otherwise]
                    .map(|it| (&it[..], (!self.body.jumps.always_jumps(it)).then_some(&sequel)));
                self.conditional(guard, branches, span)
            }
            _ => {
                let outer = self.body.jumps.tested;
                self.body.jumps.tested = either(outer, flow.kinds);
                let mut result = self.statement(statement);
                self.body.jumps.tested = outer;
                let flags = JUMPS.into_iter().filter(|&jump| flow.kinds[jump as usize]);
                let flags = Vec::from_iter(flags.map(|jump| self.flag(jump)));
                let (guard, then) =
                    (self.none_of(&flags), self.sequence(sequel.statements, sequel.next));
                let action = Action::Conditional { guard, then, otherwise: Vec::new() };
                result.push(Statement { span, action });
                result
            }
        };
        self.body.jumps.depth -= usize::from(!sequel.statements.is_empty());
        result
    }

    pub(super) fn jump(&mut self, jump: Jump, span: Span) -> Vec<Statement> {
        if !self.body.jumps.tested[jump as usize] {
            return Vec::new();
        }
        vec![Statement { span, action: Action::Assign(vec![(self.flag(jump), Terms::TRUE)]) }]
    }

    fn flag(&mut self, jump: Jump) -> VariableId {
        let (name, depth) = match jump {
            Jump::Return => ("returned", 0),
            Jump::Break => ("broke", self.body.jumps.loops),
            Jump::Continue => ("continued", self.body.jumps.loops),
        };
        let flag = self.variable(Purpose::Temporary, name, depth, Sort::BOOL);
        *self.body.jumps.flags[jump as usize].insert(flag)
    }

    /// The flag of `return`, if a run of the statement can set it.
    pub(super) fn return_flag(&mut self, statement: &typed::Statement) -> Option<VariableId> {
        let returns = self.body.jumps.flow(statement)?.kinds[Jump::Return as usize];
        returns.then(|| self.flag(Jump::Return))
    }

    pub(super) fn none_of(&mut self, flags: &[VariableId]) -> TermId {
        let flags = self.terms.vars(flags);
        let unset = Vec::from_iter(flags.into_iter().map(|flag| self.terms.not(flag)));
        self.terms.all(unset)
    }
}

/// The statements within the scope of a flag, if there is one.
pub(super) fn with_flag(
    flag: Option<VariableId>,
    span: Span,
    body: Vec<Statement>,
) -> Vec<Statement> {
    match flag {
        Some(flag) => vec![Statement {
            span,
            action: Action::Block { locals: vec![(flag, Terms::FALSE)], body },
        }],
        None => body,
    }
}
