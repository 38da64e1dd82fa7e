//! The Θ-image of a derivation. A step that is forged stays forged.

use super::*;

impl Builder {
    pub fn theta(&mut self) -> Image {
        let own = std::mem::take(&mut self.derivation);
        let statements = self.map_statements(&own);
        // The call within the guard that Θ puts around it.
        let unguarded = |image: &Derivation, formula: Formula| match image
            .statements
            .get(formula.statement.index())
        {
            Some(&Statement::Failure(_, call)) => Formula { statement: call, ..formula },
            _ => formula,
        };
        let theta = |s: StatementId| statements.get(s.index()).copied().unwrap_or(s);
        let formula = |f: Formula| Formula { statement: theta(f.statement), ..f };
        let (mut steps, mut calls) = (Vec::<StepId>::new(), Vec::new());
        for Step { conclusion, rule } in &own.steps {
            let (goal, mut rule) = (formula(*conclusion), rule.clone());
            let is_call = matches!(
                own.statements.get(conclusion.statement.index()),
                Some(Statement::MethodCall(..))
            );
            let mut call = None;
            match rule {
                Rule::InstanceAssignment => rule = Rule::Assignment,
                Rule::Assumption(_) | Rule::BoundedAssumption(_) if is_call => {
                    call = Some(self.add_step(rule.clone(), unguarded(&self.derivation, goal)));
                    rule = self.guard(&own, &rule, call.unwrap(), goal);
                }
                Rule::Weakening(premise) => {
                    let call = calls.get(premise.index()).copied().flatten();
                    rule = Rule::Failure(call.unwrap_or(premise));
                }
                _ => premises(&mut rule).for_each(|p| *p = *steps.get(p.index()).unwrap_or(p)),
            }
            calls.push(call);
            steps.push(self.add_step(rule, goal));
        }
        let mut derivation = std::mem::replace(&mut self.derivation, own.clone());
        let step = |step: StepId| steps.get(step.index()).copied().unwrap_or(step);
        let (mut declarations, mut claims, mut recursion) =
            (own.declarations, own.claims, own.recursion);
        declarations.iter_mut().for_each(|method| method.body = theta(method.body));
        claims.iter_mut().for_each(|c| (c.formula, c.proof) = (formula(c.formula), step(c.proof)));
        if let Some(recursion) = &mut recursion {
            recursion.rule =
                System { language: Language::Recursive, ..self.system }.recursion_rule();
            for assumption in &mut recursion.assumptions {
                assumption.formula = unguarded(&derivation, formula(assumption.formula));
                (assumption.body, assumption.non_null) = (step(assumption.body), None);
            }
        }
        derivation = Derivation { declarations, claims, recursion, ..derivation };
        Image { derivation, statements, steps }
    }

    fn map_statements(&mut self, own: &Derivation) -> Vec<StatementId> {
        use Statement::*;
        let mut mapped = Vec::<StatementId>::new();
        for statement in &own.statements {
            let theta = |part: StatementId| mapped.get(part.index()).copied().unwrap_or(part);
            let image = match *statement {
                Sequence(a, b) => Sequence(theta(a), theta(b)),
                Conditional(guard, a, b) => Conditional(guard, theta(a), theta(b)),
                Failure(guard, body) => Failure(guard, theta(body)),
                While(guard, body) => While(guard, theta(body)),
                Block(a, b) => Block(theta(a), theta(b)),
                MethodCall(callee, ref arguments) => {
                    let null = self.add(Term::Null);
                    let is_null = self.add(Term::Binary(Operator::Equal, [arguments[0], null]));
                    let call = self.add_statement(ProcedureCall(callee, arguments.clone()));
                    Failure(self.add(Term::Not(is_null)), call)
                }
                _ => statement.clone(),
            };
            mapped.push(self.add_statement(image));
        }
        mapped
    }

    /// The rule that concludes `goal`, about a guarded call, from the step about the call alone.
    fn guard(&mut self, own: &Derivation, rule: &Rule, call: StepId, goal: Formula) -> Rule {
        let Statement::Failure(guard, _) = self.derivation.statements[goal.statement.index()]
        else {
            unreachable!("Θ guards every call")
        };
        if self.system.correctness == Correctness::Partial {
            let pre = self.add(Term::Binary(Operator::And, [goal.pre, guard]));
            let rule = Rule::Consequence(Some(self.implication(pre, goal.pre)), call, None);
            return Rule::Failure(self.add_step(rule, Formula { pre, ..self.conclusion(call) }));
        }
        let (Rule::Assumption(index) | Rule::BoundedAssumption(index)) = rule else {
            unreachable!()
        };
        let assumption = own.recursion.as_ref().and_then(|r| r.assumptions.get(index.index()));
        let proof = assumption.and_then(|a| a.non_null).map_or(LogicId(0), |(_, proof)| proof);
        if let Rule::Assumption(_) = rule {
            return Rule::FailureII(proof, call);
        }
        // `p ∧ t̄ ≺ z̄ → s ≠ null` follows from `p → s ≠ null`.
        let known = assumption.is_some_and(|a| {
            let parts = self.terms[goal.pre.index()].operands();
            a.non_null.is_some_and(|(proved, _)| proved == guard)
                && parts.first() == Some(&a.formula.pre)
        });
        let clause = vec![Literal::new(goal.pre, false), Literal::new(guard, true)];
        let premises = vec![Premise::Connective(goal.pre), Premise::Step(proof)];
        let proof =
            if known { self.add_logic(LogicRule::Resolution(premises), clause) } else { proof };
        Rule::FailureII(proof, call)
    }
}

/// The steps on which an application of a rule rests.
pub fn premises(rule: &mut Rule) -> impl Iterator<Item = &mut StepId> {
    use Rule::*;
    match rule {
        Composition(a, b) | Conditional(a, b) | Disjunction(a, b) | Conjunction(a, b) => vec![a, b],
        Loop(a) | LoopII(a) | Failure(a) | Block(a) | Invariance(a) | Weakening(a) => vec![a],
        Consequence(_, a, _) | FailureII(_, a) => vec![a],
        ExistsIntroduction(a, _) | Substitution(a, _) => vec![a],
        _ => vec![],
    }
    .into_iter()
}
