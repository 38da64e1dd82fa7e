//! The auxiliary rules (Appendix B.2).

use super::{StepChecker, WRONG_PREMISE};
use crate::rejection::{Check, require};
use crate::terms::{Level, distinct};
use hoarstone_format::*;

impl StepChecker<'_> {
    /// `{p} S {q}, {r} S {q} ⊢ {p ∨ r} S {q}`
    pub fn disjunction(&self, goal: Formula, left: Formula, right: Formula) -> Check {
        let [p, r] = self.program.terms.binary(Operator::Or, goal.pre).ok_or(WRONG_PREMISE)?;
        require(left == Formula { pre: p, ..goal }, WRONG_PREMISE)?;
        require(right == Formula { pre: r, ..goal }, WRONG_PREMISE)
    }

    /// `{p₁} S {q₁}, {p₂} S {q₂} ⊢ {p₁ ∧ p₂} S {q₁ ∧ q₂}`
    pub fn conjunction(&self, goal: Formula, left: Formula, right: Formula) -> Check {
        let ([p1, p2], [q1, q2]) = (self.conjuncts(goal.pre)?, self.conjuncts(goal.post)?);
        require(left == Formula { pre: p1, post: q1, ..goal }, WRONG_PREMISE)?;
        require(right == Formula { pre: p2, post: q2, ..goal }, WRONG_PREMISE)
    }

    /// `{p} S {q} ⊢ {∃x̄: p} S {q}`
    pub fn introduction(&mut self, goal: Formula, premise: Formula, bound: &[TermId]) -> Check {
        require(Formula { pre: goal.pre, ..premise } == goal, WRONG_PREMISE)?;
        let variables = self.program.terms.distinct_variables(bound)?;
        self.walker.check_instance(Quantifier::Exists, goal.pre, bound, premise.pre)?;
        let hidden = self.walker.avoid(&[goal.pre, goal.post], &variables)?;
        require(hidden, "the variables must not be free in the conclusion")?;
        self.check_logical(&variables, goal.statement)
    }

    /// `{r} S {q} ⊢ {p ∧ r} S {p ∧ q}`
    pub fn invariance(&mut self, goal: Formula, premise: Formula) -> Check {
        let [p, r] = self.conjuncts(goal.pre)?;
        require(premise.pre == r && premise.statement == goal.statement, WRONG_PREMISE)?;
        require(self.is_and(goal.post, p, premise.post), WRONG_PREMISE)?;
        let changed = self.program.change(&self.walker, goal.statement)?;
        require(self.walker.avoid(&[p], &changed)?, "the statement must not change the invariant")
    }

    /// `{p} S {q} ⊢ {p[z̄ := t̄]} S {q[z̄ := t̄]}`
    pub fn substitution(
        &mut self,
        goal: Formula,
        premise: Formula,
        pairs: &[(VariableId, TermId)],
    ) -> Check {
        let terms = self.program.terms;
        let (variables, values): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
        values.iter().try_for_each(|&value| terms.closed(value, Level::Assertion).map(drop))?;
        terms.check_values(&variables, &values)?;
        let substituted = premise.statement == goal.statement
            && self.walker.is_substitution(premise.pre, pairs, goal.pre)?
            && self.walker.is_substitution(premise.post, pairs, goal.post)?;
        require(substituted, WRONG_PREMISE)?;
        self.check_logical(&distinct(variables)?, goal.statement)?;
        let changed = self.program.change(&self.walker, goal.statement)?;
        require(self.walker.avoid(&values, &changed)?, "the statement must not change the values")
    }

    /// Checks that a rule may give the variables any value: neither the program nor the bounded
    /// assumptions depend on them.
    pub fn check_logical(&mut self, variables: &[VariableId], statement: StatementId) -> Check {
        let absent = self.program.avoids(&mut self.walker, statement, variables)?;
        require(absent, "the variables must not occur in the statement or the declarations")?;
        let constant = variables.iter().any(|x| self.recursion.frozen.binary_search(x).is_ok());
        require(!constant, "the variables that freeze the recursion's bound are constants")
    }
}
