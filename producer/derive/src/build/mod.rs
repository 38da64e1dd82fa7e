//! From an execution whose obligations are proved to a derivation.

mod calls;
mod exits;
mod glue;
mod induction;
mod loops;
mod sequence;
mod statements;
mod units;

pub use calls::call_statement;

use crate::execute::{Execution, State};
use crate::facts::{FactId, Facts, Justification};
use crate::plan::Plan;
use hoarstone_format::*;
use hoarstone_program::RoutineId;
use hoarstone_terms::{Proof, Terms, negative, positive};
use rustc_hash::FxHashMap;

/// A unit's part of the certificate. Its indices are its own, but for the terms of the plan and
/// for the first logic steps, which stand for the lemmas.
pub struct UnitProof {
    pub terms: Terms,
    /// The variables below this index come from the execution, and keep their order.
    pub frozen_end: VariableId,
    pub proof: Proof,
    pub statements: Vec<Statement>,
    pub steps: Vec<Step>,
    pub assumptions: Vec<Assumed>,
    /// The step that proves the body or the claim.
    pub root: Option<StepId>,
    /// The steps that prove each lemma, or each function's termination.
    pub theorems: Vec<LogicId>,
}

/// An assumption. Its block still lacks the step for the routine's body.
pub struct Assumed {
    pub formula: Formula,
    pub non_null: Option<(TermId, LogicId)>,
    pub decrease: Option<TermId>,
    /// `{p} ū := t̄ {…}`, unless there are no formals.
    pub passing: Option<StepId>,
    pub body: BodyProof,
}

pub enum BodyProof {
    Own(StepId),
    Of(RoutineId),
}

pub struct Builder<'a> {
    plan: &'a Plan<'a>,
    terms: Terms,
    facts: Facts,
    proof: Proof,
    frozen_end: VariableId,
    statements: Vec<Statement>,
    steps: Vec<Step>,
    assumptions: Vec<Assumed>,
    /// The step that assumes each call by contract, and whether it is the bounded one.
    assumed_calls: FxHashMap<(Statement, bool), StepId>,
}

/// `∃variables: state`.
#[derive(Clone)]
struct Closed {
    state: State,
    variables: Vec<TermId>,
    formula: TermId,
}

impl<'a> Builder<'a> {
    pub fn new(execution: Execution<'a>, frozen_end: VariableId, proof: Proof) -> Builder<'a> {
        let Execution { plan, terms, facts, .. } = execution;
        let (statements, steps, assumptions, assumed_calls) = Default::default();
        Builder {
            plan,
            terms,
            facts,
            proof,
            frozen_end,
            statements,
            steps,
            assumptions,
            assumed_calls,
        }
    }

    fn finish(self, root: Option<StepId>, theorems: Vec<LogicId>) -> UnitProof {
        let Builder { terms, frozen_end, proof, statements, steps, assumptions, .. } = self;
        UnitProof { terms, frozen_end, proof, statements, steps, assumptions, root, theorems }
    }

    fn assertion(&mut self, state: &State) -> TermId {
        self.terms.and(self.facts[state.facts].conjunction, state.store.formula())
    }

    /// Closes a state over its free variables from `first_frozen` on.
    fn close(&mut self, state: &State, first_frozen: VariableId) -> Closed {
        let (assertion, mut variables) = (self.assertion(state), Vec::new());
        self.terms.walk([assertion], |term| {
            let is_new = !self.terms.is_older_than(term, first_frozen);
            variables.extend(self.terms.as_variable(term).filter(|_| is_new));
            is_new
        });
        variables.sort_unstable();
        self.close_over(state, &variables)
    }

    fn close_over(&mut self, state: &State, variables: &[VariableId]) -> Closed {
        let assertion = self.assertion(state);
        let formula = self.terms.quantify(Quantifier::Exists, variables, assertion);
        Closed { state: state.clone(), variables: self.terms.vars(variables), formula }
    }

    fn step(&mut self, pre: TermId, statement: StatementId, post: TermId, rule: Rule) -> StepId {
        self.steps.push(Step { conclusion: Formula { pre, statement, post }, rule });
        StepId(self.steps.len() as u32 - 1)
    }

    /// A step about a new statement.
    fn introduce(&mut self, pre: TermId, statement: Statement, post: TermId, rule: Rule) -> StepId {
        self.statements.push(statement);
        self.step(pre, StatementId(self.statements.len() as u32 - 1), post, rule)
    }

    fn conclusion(&self, step: StepId) -> Formula {
        self.steps[step.index()].conclusion
    }

    /// CONSEQUENCE, unless it would change nothing. It takes over one that is the premise's last step.
    fn consequence(
        &mut self,
        (pre, before): (TermId, Option<LogicId>),
        premise: StepId,
        (post, after): (TermId, Option<LogicId>),
    ) -> StepId {
        let Step { conclusion, ref rule } = self.steps[premise.index()];
        let rule = match *rule {
            _ if before.is_none() && after.is_none() => return premise,
            Rule::Consequence(inner_before, inner, inner_after)
                if before.and(inner_before).or(after.and(inner_after)).is_none() =>
            {
                Rule::Consequence(before.or(inner_before), inner, after.or(inner_after))
            }
            _ => Rule::Consequence(before, premise, after),
        };
        self.step(pre, conclusion.statement, post, rule)
    }

    fn strengthen(&mut self, pre: TermId, proof: Option<LogicId>, premise: StepId) -> StepId {
        self.consequence((pre, proof), premise, (self.conclusion(premise).post, None))
    }

    fn weaken(&mut self, premise: StepId, proof: Option<LogicId>, post: TermId) -> StepId {
        self.consequence((self.conclusion(premise).pre, None), premise, (post, proof))
    }

    fn exists_introduction(&mut self, closed: &Closed, premise: StepId) -> StepId {
        if closed.variables.is_empty() {
            return premise;
        }
        let Formula { statement, post, .. } = self.conclusion(premise);
        self.step(
            closed.formula,
            statement,
            post,
            Rule::ExistsIntroduction(premise, closed.variables[..].into()),
        )
    }

    /// Proves `whole → goal`, where `whole` is a conjunction of `closed` and the `others`.
    /// `argue` sees the opened state, and the others as true.
    fn reopen(
        &mut self,
        whole: TermId,
        closed: &Closed,
        others: &[TermId],
        goal: TermId,
        argue: impl FnOnce(&mut glue::Glue),
    ) -> Option<LogicId> {
        if whole == goal {
            return None;
        }
        let opened = self.assertion(&closed.state);
        let mut glue = self.glue(&closed.state, &[]);
        others.iter().for_each(|&other| glue.split(other));
        argue(&mut glue);
        glue.establish(goal);
        let assumed = [opened].into_iter().chain(others.iter().copied()).map(negative);
        let step = glue.conclude(assumed.chain([positive(goal)]).collect());
        let step = self.proof.generalise(step, negative(closed.formula), &closed.variables);
        if others.is_empty() {
            return Some(step);
        }
        let left = |&formula: &TermId| Some(self.terms.as_binary(Operator::And, formula)?[0]);
        let conjunctions = std::iter::successors(Some(whole), left).take(others.len());
        let premises: Vec<_> =
            conjunctions.map(Premise::Connective).chain([Premise::Step(step)]).collect();
        Some(self.proof.resolve([negative(whole), positive(goal)], premises))
    }

    /// The step which proves that the facts before a fact imply it.
    fn fact_proof(&mut self, fact: FactId) -> LogicId {
        let (term, parent) = (self.facts[fact].term, self.facts[fact].parent);
        let clause = vec![negative(self.facts[parent].conjunction), positive(term)];
        match self.facts[fact].justification {
            Justification::Instance { lemma, ref arguments, hypothesis } => {
                let formula = hypothesis
                    .map_or(self.plan.theorems[lemma.0 as usize], |it| self.facts[it].term);
                let (_, instance) = self.proof.instantiate(&mut self.terms, formula, arguments);
                let mut premises = match hypothesis {
                    Some(hypothesis) => {
                        self.facts.recall(&mut self.proof, parent, vec![hypothesis])
                    }
                    None => vec![Premise::Step(LogicId(lemma.0))],
                };
                premises.push(Premise::Step(instance));
                self.proof.resolve(clause, premises)
            }
            // Only in a hint or a lemma is this an implication; in a program, CONDITIONAL gives it.
            Justification::Branch { base, end } => {
                let [condition, found] =
                    self.terms.as_binary(Operator::Implies, term).expect("a branch");
                let mut glue = self.glue_facts(parent);
                glue.retreat(base);
                glue.add(Premise::Connective(term), condition);
                glue.split_all(condition);
                glue.extend(end);
                glue.establish(found);
                glue.conclude(clause)
            }
            Justification::Scope { ref variables, assumptions, end } => {
                let variables = variables.clone();
                let instance = self.terms.instantiate(term, &variables);
                let (mut glue, mut rest) = (self.glue_facts(parent), instance);
                for _ in 0..assumptions {
                    let [assumed, conclusion] =
                        glue.terms().as_binary(Operator::Implies, rest).expect("an assumption");
                    glue.add(Premise::Connective(rest), assumed);
                    glue.split_all(assumed);
                    rest = conclusion;
                }
                glue.extend(end);
                glue.establish(rest);
                let step = glue.conclude(vec![positive(instance), clause[0]]);
                self.proof.generalise(step, positive(term), &variables)
            }
            _ => self.facts[fact].proof.expect("every obligation has been proved"),
        }
    }
}
