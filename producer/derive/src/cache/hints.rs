//! Reusing what the search found for a unit.
//!
//! The search runs the program, so its question holds the bodies of all the routines that the unit
//! can reach, and not only their contracts.

use super::Question;
use super::content::{Content, Portable, Renaming};
use crate::{Resources, Unit, plan::Plan};
use hoarstone_format::{TermId, VariableId};
use hoarstone_program::*;
use hoarstone_prover::Rewrite;
use hoarstone_run::State;
use hoarstone_terms::Terms;
use std::{hash::Hash, mem::discriminant};

/// What a search found.
#[derive(Default)]
pub struct Searched {
    pub hints: Vec<FoundHints>,
    /// A state from which a run violates a condition that the search was asked about.
    pub failing_start: Option<State>,
}

pub struct FoundHints {
    /// The position of the loop among those of the unit, or of the routine in its group.
    pub position: usize,
    pub invariants: Vec<TermId>,
    pub measure: Option<Vec<TermId>>,
}

/// A search within some units. `details` is whatever else it depends on, free of indices and places.
pub struct Request<'a, D> {
    pub plan: &'a Plan<'a>,
    pub units: &'a [Unit],
    pub rewrites: &'a [Rewrite],
    pub details: D,
}

/// Calls `search` only if the cache has no answer. Either way the hints' terms end up in `terms`.
pub fn recall_or(
    request: Request<impl Hash>,
    resources: Resources,
    terms: &mut Terms,
    search: impl FnOnce(&mut Terms) -> Searched,
) -> Searched {
    let question = Question::new(resources, terms, |content| describe(content, request));
    if let Some(searched) = question.as_ref().and_then(|it| it.recall(terms)) {
        return searched;
    }
    let searched = search(terms);
    question.into_iter().for_each(|it| it.remember(terms, &searched));
    searched
}

fn describe(content: &mut Content, Request { plan, units, rewrites, details }: Request<impl Hash>) {
    let program = plan.program;
    content.add(("hints", program.system.name(), details));
    content.add_terms(&plan.terms, rewrites.iter().map(|it| it.formula));
    let mut slice = Slice { plan, content, routines: Default::default() };
    for &unit in units {
        let claim = match unit {
            Unit::Body(routine) => program.claims.iter().find(|it| it.routine == Some(routine)),
            Unit::Claim(claim) => Some(&program.claims[claim]),
            Unit::Functions(_) | Unit::Lemmas(_) => None,
        };
        slice.content.add(discriminant(&unit));
        claim.into_iter().for_each(|claim| slice.claim(claim));
    }
    let mut next = 0;
    while let Some(&routine) = slice.routines.get_index(next) {
        slice.routine(program.routine(routine));
        next += 1;
    }
    slice.objects();
    slice.origins();
}

/// Adds the parts of a program to a content, without their places.
struct Slice<'a> {
    plan: &'a Plan<'a>,
    content: &'a mut Content,
    /// Those that have been called, in that order.
    routines: indexmap::IndexSet<RoutineId, rustc_hash::FxBuildHasher>,
}

impl Slice<'_> {
    fn terms(&mut self, terms: impl IntoIterator<Item = TermId>) {
        self.content.add_terms(&self.plan.terms, terms);
    }

    fn variables(&mut self, variables: impl IntoIterator<Item = VariableId>) {
        self.content.add_variables(&self.plan.terms, variables);
    }

    fn conditions(&mut self, conditions: &[Condition]) {
        self.terms(conditions.iter().map(|it| it.term));
        conditions.iter().for_each(|it| self.content.add(discriminant(&it.source)));
    }

    fn measure(&mut self, measure: &Option<Measure>) {
        self.terms(measure.iter().flat_map(|it| it.terms.iter().copied()));
    }

    fn claim(&mut self, claim: &Claim) {
        self.conditions(&claim.requires);
        self.statements(&claim.body);
        self.conditions(&claim.ensures);
    }

    fn routine(&mut self, routine: &Routine) {
        self.content.add((routine.rank, routine.recursive, routine.contract.is_some()));
        self.variables(routine.formals.iter().copied());
        self.variables(routine.changes.iter().copied());
        self.measure(&routine.decreases);
        if let Some(Contract { givens, requires, ensures }) = &routine.contract {
            self.variables(givens.iter().copied());
            self.conditions(requires);
            self.conditions(ensures);
        }
        self.statements(&routine.body);
    }

    fn statements(&mut self, statements: &[Statement]) {
        self.content.add(statements.len());
        for statement in statements {
            self.action(&statement.action);
            statement.bodies().into_iter().for_each(|body| self.statements(body));
        }
    }

    fn action(&mut self, action: &Action) {
        self.content.add(discriminant(action));
        match action {
            Action::Skip => {}
            Action::Assign(pairs) | Action::Block { locals: pairs, body: _ } => {
                self.variables(pairs.iter().map(|pair| pair.0));
                self.terms(pairs.iter().map(|pair| pair.1));
            }
            &Action::Update { element, value } => self.terms([element, value]),
            &Action::Conditional { guard, then: _, otherwise: _ } => self.terms([guard]),
            Action::AssertBy(hint) => {
                self.terms([hint.formula]);
                self.variables(hint.variables.iter().copied());
                self.terms(hint.assuming.iter().copied());
                self.conditions(&hint.goals);
                self.statements(&hint.body);
            }
            Action::Failure { checks: conditions, body: _ } | Action::Assert(conditions) => {
                self.conditions(conditions)
            }
            Action::Loop(repeated) => {
                self.terms([repeated.guard]);
                self.variables(repeated.exits.iter().copied());
                self.conditions(&repeated.invariants);
                self.measure(&repeated.decreases);
                self.variables(repeated.scope.iter().copied());
                self.variables(repeated.snapshots.iter().flat_map(|pair| [pair.0, pair.1]));
            }
            Action::Call(Call { routine, arguments, givens }) => {
                self.content.add(self.routines.insert_full(*routine).0);
                self.terms(arguments.iter().chain(givens).copied());
            }
            Action::Use { lemma, arguments, assuming } => {
                self.terms([self.plan.theorems[lemma.0 as usize], *assuming]);
                self.terms(arguments.iter().copied());
            }
        }
    }

    /// The classes and the encoding of objects, from which the search makes the objects of its runs.
    fn objects(&mut self) {
        let program = self.plan.program;
        self.variables(program.object_variables.iter().copied());
        for class in program.classes.iter().filter(|_| program.classes.len() > 1) {
            self.content.add((class.last.0, class.is_abstract, &class.instances));
            self.variables(class.fields.iter().copied());
        }
    }

    /// What each variable stands for, which decides whether a hint may name it.
    fn origins(&mut self) {
        let (program, mut next) = (self.plan.program, 0);
        while let Some(variable) = self.content.variable_at(next) {
            if let Some(origin) = program.origins.get(variable.index()) {
                self.content.add((&origin.name, discriminant(&origin.role)));
                self.variables(origin.entry.into_iter().chain([program.present(variable)]));
            }
            next += 1;
        }
    }
}

impl Portable for Searched {
    fn renamed(&self, renaming: &mut dyn Renaming) -> Searched {
        let mut all = |terms: &Vec<TermId>| terms.iter().map(|&it| renaming.term(it)).collect();
        let hints = self.hints.iter().map(|it| FoundHints {
            position: it.position,
            invariants: all(&it.invariants),
            measure: it.measure.as_ref().map(&mut all),
        });
        let hints = hints.collect();
        let failing_start = self.failing_start.as_ref().map(|start| {
            let mut state = State::new();
            start.iter().for_each(|(it, value)| state.set(renaming.variable(it), value.clone()));
            state
        });
        Searched { hints, failing_start }
    }
}
