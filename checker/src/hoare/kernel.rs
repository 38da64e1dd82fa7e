//! The axioms and rules for statements (Appendix B.1 and B.3), and LOOP for total correctness.

use super::{StepChecker, WRONG_PREMISE, WRONG_STATEMENT};
use crate::rejection::{Check, require};
use crate::{logic::check_implication, terms::distinct};
use hoarstone_format::*;

impl StepChecker<'_> {
    /// `{p} skip {p}`
    pub fn skip(&self, goal: Formula) -> Check {
        require(self.program[goal.statement] == Statement::Skip, WRONG_STATEMENT)?;
        require(goal.pre == goal.post, "the precondition must be the postcondition")
    }

    /// `{p[u := t]} u := t {p}` and `{p[x̄ := t̄]} x̄ := t̄ {p}`
    pub fn assignment(&mut self, goal: Formula, rule: &Rule) -> Check {
        let (program, terms) = (self.program, self.program.terms);
        let substituted = match program[goal.statement] {
            Statement::Assign(ref pairs) => {
                let simple = *rule == Rule::Assignment && pairs.len() == 1;
                require(simple || *rule == Rule::ParallelAssignment, WRONG_STATEMENT)?;
                self.walker.is_substitution(goal.post, pairs, goal.pre)?
            }
            Statement::Update(element, value) => {
                let array = program.updated(element).ok_or(WRONG_STATEMENT)?;
                let is_field = terms.variable(array)?.kind == Kind::Field;
                let instance = is_field && program.system.is_object_oriented();
                let axiom = if instance { Rule::InstanceAssignment } else { Rule::Assignment };
                require(*rule == axiom, WRONG_STATEMENT)?;
                let (_, subscripts) = terms.element(element);
                self.walker.is_update(goal.post, (array, &subscripts, value), goal.pre)?
            }
            _ => return Err(WRONG_STATEMENT.into()),
        };
        require(substituted, "the precondition must be the postcondition after substitution")
    }

    /// `{p} S₁ {r}, {r} S₂ {q} ⊢ {p} S₁; S₂ {q}`
    pub fn composition(&self, goal: Formula, first: Formula, second: Formula) -> Check {
        let sequence = Statement::Sequence(first.statement, second.statement);
        require(self.program[goal.statement] == sequence, WRONG_STATEMENT)?;
        require(first.pre == goal.pre && second.post == goal.post, WRONG_PREMISE)?;
        require(first.post == second.pre, "the premises must meet in one assertion")
    }

    /// `{p ∧ B} S₁ {q}, {p ∧ ¬B} S₂ {q} ⊢ {p} if B then S₁ else S₂ fi {q}`
    pub fn conditional(&self, goal: Formula, then: Formula, otherwise: Formula) -> Check {
        let [p, guard] = self.conjuncts(then.pre)?;
        let conditional = Statement::Conditional(guard, then.statement, otherwise.statement);
        require(self.program[goal.statement] == conditional, WRONG_STATEMENT)?;
        require(p == goal.pre && self.is_and_not(otherwise.pre, p, guard), WRONG_PREMISE)?;
        require(then.post == goal.post && otherwise.post == goal.post, WRONG_PREMISE)
    }

    /// `{p ∧ B} S {p} ⊢ {p} while B do S od {p ∧ ¬B}`
    pub fn partial_loop(&self, goal: Formula, body: Formula) -> Check {
        let [p, guard] = self.conjuncts(body.pre)?;
        let repeated = Statement::While(guard, body.statement);
        require(self.program[goal.statement] == repeated, WRONG_STATEMENT)?;
        require(p == goal.pre && self.is_and_not(goal.post, p, guard), WRONG_PREMISE)?;
        require(body.post == p, "the body must keep the invariant")
    }

    /// `{p ∧ B ∧ z̄ = t̄} S {p ∧ t̄ ≺ z̄} ⊢ {p} while B do S od {p ∧ ¬B}`
    pub fn total_loop(&mut self, goal: Formula, body: Formula) -> Check {
        let terms = self.program.terms;
        let [post, order] = self.conjuncts(body.post)?;
        let (pre, bound) = self.frozen_bound(body.pre, order)?;
        self.partial_loop(goal, Formula { pre, post, ..body })?;
        let frozen = terms.distinct_variables(&bound.old)?;
        let fresh = self.walker.avoid(&[&[goal.pre], &bound.new[..]].concat(), &frozen)?;
        require(fresh, "the frozen variables must not be free in the invariant or the bound")?;
        self.check_logical(&frozen, goal.statement)
    }

    /// `p → p₁, {p₁} S {q₁}, q₁ → q ⊢ {p} S {q}`
    pub fn consequence(
        &self,
        goal: Formula,
        before: Option<LogicId>,
        premise: Formula,
        after: Option<LogicId>,
    ) -> Check {
        require(premise.statement == goal.statement, WRONG_PREMISE)?;
        check_implication(&self.walker, before, goal.pre, premise.pre)?;
        check_implication(&self.walker, after, premise.post, goal.post)
    }

    /// `{p ∧ B} S {q} ⊢ {p} if B → S fi {q}`
    pub fn failure(&self, goal: Formula, body: Formula) -> Check {
        let [p, guard] = self.conjuncts(body.pre)?;
        let failure = Statement::Failure(guard, body.statement);
        require(self.program[goal.statement] == failure, WRONG_STATEMENT)?;
        require(p == goal.pre && body.post == goal.post, WRONG_PREMISE)
    }

    /// `p → B, {p} S {q} ⊢ {p} if B → S fi {q}`
    pub fn failure_ii(&self, goal: Formula, proof: LogicId, body: Formula) -> Check {
        let Statement::Failure(guard, statement) = self.program[goal.statement] else {
            return Err(WRONG_STATEMENT.into());
        };
        require(body == Formula { statement, ..goal }, WRONG_PREMISE)?;
        check_implication(&self.walker, Some(proof), goal.pre, guard)
    }

    /// `{p} x̄ := t̄; S {q} ⊢ {p} begin local x̄ := t̄; S end {q}`
    pub fn block(&mut self, goal: Formula, premise: Formula) -> Check {
        let Statement::Block(assignment, body) = self.program[goal.statement] else {
            return Err(WRONG_STATEMENT.into());
        };
        let is_opened = self.program[premise.statement] == Statement::Sequence(assignment, body);
        require(is_opened && premise.pre == goal.pre && premise.post == goal.post, WRONG_PREMISE)?;
        let locals = self.program.locals(assignment).ok_or(WRONG_STATEMENT)?;
        self.walker.work.spend(locals.len())?;
        let hidden = self.walker.avoid(&[goal.post], &distinct(locals)?)?;
        require(hidden, "the locals must not be free in the postcondition")
    }

    /// `{p ∧ s ≠ null} s.m(t̄) {q} ⊢ {p} s.m(t̄) {q}`
    pub fn weakening(&self, goal: Formula, premise: Formula) -> Check {
        let Statement::MethodCall(_, arguments) = &self.program[goal.statement] else {
            return Err(WRONG_STATEMENT.into());
        };
        let [pre, guard] = self.conjuncts(premise.pre)?;
        require(Formula { pre, ..premise } == goal, WRONG_PREMISE)?;
        let is_receiver = self.program.terms.non_null(guard) == Some(arguments[0]);
        require(is_receiver, "the premise may assume only that the receiver is not null")
    }
}
