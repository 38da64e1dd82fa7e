//! What the user wrote and no proof looks at. It must not pass in silence.
//!
//! ```text
//! procedure check(n: int) begin assert n > 5 end      // no contract, and no claim calls it
//! theorem t: { true } while i < 5 decreases i do … od { … }      // not total, so `i` is never compared
//! ```

use crate::{Problem, Unchecked};
use hoarstone_format::Correctness;
use hoarstone_program::{Action, Program, Span, Statement, nested};
use std::collections::BTreeMap;

pub fn unchecked(program: &Program) -> Vec<Problem> {
    let (is_reached, bodies) = reached(program);
    let mut problems = Vec::new();
    // An override may share the measure of the method above it. One check of it is enough.
    let mut measures = BTreeMap::<Span, Option<Unchecked>>::new();
    let mut note = |span, reason: Option<Unchecked>| {
        measures.entry(span).or_insert(reason.clone()).take_if(|_| reason.is_none());
    };
    let is_total = program.system.correctness == Correctness::Total;
    let unless_total = || (!is_total).then_some(Unchecked::NotTotal);
    for (routine, is_reached) in program.routines.iter().zip(is_reached) {
        let title = || routine.title.clone();
        match &routine.decreases {
            _ if !is_reached => {
                problems.push(Problem::Unreached { span: routine.span, routine: title() })
            }
            Some(measure) if routine.recursive => note(measure.span, unless_total()),
            Some(measure) => note(measure.span, Some(Unchecked::NotRecursive(title()))),
            None => {}
        }
    }
    for statement in bodies.into_iter().flat_map(nested) {
        if let Action::Loop(repeated) = &statement.action {
            repeated.decreases.iter().for_each(|measure| note(measure.span, unless_total()));
        }
    }
    for function in &program.functions {
        if let Some(span) = function.unused_measure {
            note(span, Some(Unchecked::NotRecursive(function.title.clone())));
        }
    }
    let unchecked = |(span, reason): (Span, Option<_>)| {
        Some(Problem::UncheckedMeasure { span, reason: reason? })
    };
    problems.extend(measures.into_iter().filter_map(unchecked));
    problems
}

/// Whether some claim can call each routine, and the bodies of the claims and of those routines.
fn reached(program: &Program) -> (Vec<bool>, Vec<&[Statement]>) {
    let mut is_reached = vec![false; program.routines.len()];
    let mut bodies: Vec<_> = program.claims.iter().map(|claim| &claim.body[..]).collect();
    let mut next = 0;
    while let Some(&body) = bodies.get(next) {
        for statement in nested(body) {
            if let Action::Call(call) = &statement.action
                && !std::mem::replace(&mut is_reached[call.routine.0 as usize], true)
            {
                bodies.push(&program.routine(call.routine).body);
            }
        }
        next += 1;
    }
    (is_reached, bodies)
}
