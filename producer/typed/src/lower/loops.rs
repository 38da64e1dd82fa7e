//! `while` and `for`.
//!
//! `for i in lo..hi do S od` is `begin local i, limit := lo, hi; while i < limit do S; i := i + 1 od end`.
//! Its invariant says that `i` lies between its bounds, and its measure is `limit - i`.

use super::Lowering;
use super::frames::LoopLog;
use super::guards::is_demand;
use super::jumps::{Jump, with_flag};
use super::model::model;
use super::statements::one;
use super::variables::Purpose;
use crate::program::{self as typed, Expr, Guard, LocalId};
use hoarstone_format::{Correctness, Language, Sort, TermId, VariableId};
use hoarstone_program::*;
use std::mem::replace;

/// What the two kinds of loop differ in.
struct Head {
    span: Span,
    guard: TermId,
    /// Those of the guard.
    checks: Vec<Condition>,
    /// The counter and its upper bound.
    counter: Option<(VariableId, TermId)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn repetition(
        &mut self,
        statement: &typed::Statement,
        written: &'a typed::While,
    ) -> Vec<Statement> {
        let span = statement.span;
        match &written.guard {
            Guard::Test(test) => {
                let (guard, checks) = self.evaluated(|lowering| lowering.term(test));
                self.rounds(
                    statement,
                    written,
                    Head { span: span.to(test.span), guard, checks, counter: None },
                )
            }
            Guard::Range(counter, bounds) => self.counting(statement, written, *counter, bounds),
        }
    }

    fn counting(
        &mut self,
        statement: &typed::Statement,
        written: &'a typed::While,
        counter: LocalId,
        bounds: &[Expr; 2],
    ) -> Vec<Statement> {
        let (span, counter) = (statement.span, self.body.variables[counter.0 as usize]);
        let (values, checks) = self.evaluated(|lowering| lowering.terms_of(bounds));
        let (mut locals, mut limit) = (vec![(counter, values[0])], values[1]);
        if self.terms.as_number(limit).is_none() {
            let variable =
                self.variable(Purpose::Temporary, "limit", self.body.jumps.loops, Sort::INT);
            locals.push((variable, replace(&mut limit, self.terms.var(variable))));
        }
        let now = self.terms.var(counter);
        let (guard, counter) = (self.terms.less(now, limit), Some((counter, limit)));
        let head = Head { span: span.to(bounds[1].span), guard, checks: Vec::new(), counter };
        let body = self.rounds(statement, written, head);
        self.guarded(checks, span, one(span, Action::Block { locals, body }))
    }

    fn rounds(
        &mut self,
        statement: &typed::Statement,
        written: &'a typed::While,
        own: Head,
    ) -> Vec<Statement> {
        let Head { span: head, mut guard, mut checks, counter } = own;
        // The guard's checks come before the loop and end its body, so they hold at its head.
        let mut invariants: Vec<_> = model(checks.iter().map(|check| check.term), head).collect();
        let (mut snapshots, mut decreases) = (Vec::new(), None);
        if let Some((counter, limit)) = counter {
            snapshots.push((counter, self.snapshot(counter)));
            let [now, first] = [counter, snapshots[0].1].map(|it| self.terms.var(it));
            let (within, is_first) = (self.terms.at_most(now, limit), self.terms.equal(now, first));
            invariants.extend(model(
                [self.terms.at_most(first, now), self.terms.or(within, is_first)],
                head,
            ));
            let terms = vec![self.terms.subtract(limit, now)];
            decreases =
                (self.correctness == Correctness::Total).then_some(Measure { terms, span: head });
        }
        invariants.extend(self.hint(|lowering| lowering.conditions(&written.invariants)));
        let decreases = self.measure(&written.decreases).or(decreases);
        let locals = written.scope.iter().map(|local| local.0 as usize);
        let locals: Vec<_> =
            locals.map(|local| (self.body.variables[local], &self.body.locals[local].ty)).collect();
        let this = (self.typed.language == Language::ObjectOriented).then_some(VariableId::THIS);
        let scope = this.into_iter().chain(locals.iter().map(|local| local.0)).collect();

        let (id, first_event) = (self.loops.len(), self.body.log.len());
        self.loops.push(LoopLog { events: 0..0, locals });
        let (mut body, broke) = self.loop_body(&written.body, head);
        self.loops[id].events = first_event..self.body.log.len();
        if let Some((counter, _)) = counter {
            let (now, step) = (self.terms.var(counter), self.terms.int(1));
            body.extend(one(head, Action::Assign(vec![(counter, self.terms.add(now, step))])));
        }
        let exits = Vec::from_iter(self.return_flag(statement).into_iter().chain(broke));
        if !exits.is_empty() {
            // After a jump, the guard is not evaluated again.
            let goes_on = self.none_of(&exits);
            guard = self.terms.and(goes_on, guard);
            checks
                .iter_mut()
                .for_each(|check| check.term = self.terms.implies(goes_on, check.term));
        }
        let can_fail = checks.iter().any(|check| !is_demand(check.source));
        let skip = if can_fail { one(head, Action::Skip) } else { Vec::new() };
        body.extend(self.guarded(checks.clone(), head, skip));
        let id = LoopId(id as u32);
        let repeated =
            Loop { id, head, guard, exits, invariants, decreases, scope, snapshots, body };
        let span = statement.span;
        with_flag(
            broke,
            span,
            self.guarded(checks, span, one(span, Action::Loop(Box::new(repeated)))),
        )
    }

    /// The body, and the flag of `break` if it has one.
    fn loop_body(
        &mut self,
        body: &'a [typed::Statement],
        head: Span,
    ) -> (Vec<Statement>, Option<VariableId>) {
        let [broke, continued] = [Jump::Break, Jump::Continue].map(|jump| jump as usize);
        let jumps = &mut self.body.jumps;
        let tested = replace(&mut jumps.tested, [true, true, false]);
        let outer = [jumps.flags[broke].take(), jumps.flags[continued].take()];
        jumps.loops += 1;
        let body = self.spliced(body, head);
        let jumps = &mut self.body.jumps;
        (jumps.tested, jumps.loops) = (tested, jumps.loops - 1);
        let body = with_flag(replace(&mut jumps.flags[continued], outer[1]), head, body);
        (body, replace(&mut jumps.flags[broke], outer[0]))
    }
}
