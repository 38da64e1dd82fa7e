//! One obligation that was not proved, with all that is known around it.

use hoarstone_derive::{Findings, Obligation, Unit};
use hoarstone_program::{Action, Claim, LoopId, Program, Routine, RoutineId, Source, Span, nested};
use hoarstone_prover::Unproved;
use hoarstone_run::{DEFAULT_FUEL, State, holds};
use hoarstone_source::Sources;
use hoarstone_terms::Terms;
use hoarstone_typed::FrontEnd;
use rustc_hash::{FxHashMap, FxHashSet};
use std::{collections::BTreeSet, sync::Arc};

#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub front_end: &'a dyn FrontEnd,
    pub sources: &'a Sources,
    pub program: &'a Program,
    pub layout: &'a Layout<'a>,
    pub findings: &'a Findings,
    pub obligation: &'a Obligation,
    pub unproved: &'a Unproved,
}

/// Whether a call is one by which an abstract method runs an implementation. No source has it, so it
/// stands at the method's name.
pub fn is_delegation(program: &Program, unit: Unit, call: Span) -> bool {
    matches!(unit, Unit::Body(routine) if program.routine(routine).span == call)
}

/// Where things are in a program.
pub struct Layout<'a> {
    routine_names: BTreeSet<Span>,
    claims: FxHashMap<RoutineId, &'a Claim>,
    with_invariant: FxHashSet<LoopId>,
}

impl<'a> Layout<'a> {
    pub fn new(program: &'a Program) -> Layout<'a> {
        let bodies = program
            .routines
            .iter()
            .map(|it| &it.body)
            .chain(program.claims.iter().map(|it| &it.body));
        let with_invariant =
            bodies.flat_map(|body| nested(body)).filter_map(|it| match &it.action {
                Action::Loop(it) if it.invariants.iter().any(|it| it.source == Source::Written) => {
                    Some(it.id)
                }
                _ => None,
            });
        Layout {
            routine_names: program.routines.iter().map(|routine| routine.span).collect(),
            claims: program.claims.iter().filter_map(|it| Some((it.routine?, it))).collect(),
            with_invariant: with_invariant.collect(),
        }
    }

    pub fn has_invariant(&self, id: LoopId) -> bool {
        self.with_invariant.contains(&id)
    }

    /// Whether a clause stands under the name of another routine than this.
    pub fn is_inherited(&self, name: Span, clause: Span) -> bool {
        self.routine_names.range(..=clause).next_back() != Some(&name)
    }
}

impl<'a> Case<'a> {
    /// None in a lemma or a function.
    pub fn claim(&self) -> Option<&'a Claim> {
        match self.findings.unit {
            Unit::Body(routine) => self.layout.claims.get(&routine).copied(),
            Unit::Claim(claim) => Some(&self.program.claims[claim]),
            Unit::Functions(_) | Unit::Lemmas(_) => None,
        }
    }

    pub fn title(&self) -> &'a str {
        self.findings.unit.title(self.program)
    }

    /// In an abstract method: the implementation that runs from this state.
    pub fn implementation(&self, state: &State) -> Option<&'a Routine> {
        let Unit::Body(routine) = self.findings.unit else { return None };
        let mut body = &self.program.routine(routine).body;
        loop {
            let statement = body.first()?;
            body = match &statement.action {
                Action::Conditional { guard, then, otherwise } => {
                    if holds(&self.program.terms, state, *guard, DEFAULT_FUEL)? {
                        then
                    } else {
                        otherwise
                    }
                }
                Action::Failure { body, .. } | Action::Block { body, .. } => body,
                Action::Call(call)
                    if is_delegation(self.program, self.findings.unit, statement.span) =>
                {
                    return Some(self.program.routine(call.routine));
                }
                _ => return None,
            };
        }
    }

    /// A table to which an explanation can add terms.
    pub fn scratch(&self) -> Terms {
        Terms::extending(Arc::clone(&self.findings.terms))
    }
}
