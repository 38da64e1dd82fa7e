//! From the derivation of an object-oriented program to that of its Θ-image.
//!
//! Every rule is repeated as it stands, except at the calls. A step for `{p} s.m(t̄) {q}` becomes one
//! for the procedure call `m(s, t̄)`, and then a failure rule gives
//! `{p} if s ≠ null → m(s, t̄) fi {q}`.

use crate::builder::Builder;
use crate::normal_form::{premises, with_premises};
use crate::program::theta;
use hoarstone_format::{Premise::Connective, *};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a step for `{p} s.m(t̄) {q}` gives for the procedure call without its failure statement.
#[derive(Clone, Copy)]
enum WithoutFailure {
    /// `{p} m(s, t̄) {q}`, if no WEAKENING was used.
    Exact(StepId),
    /// `{p ∧ s ≠ null} m(s, t̄) {q}`.
    Guarded(StepId),
}

struct Translator<'a> {
    builder: Builder<'a>,
    assumptions: &'a [Assumption],
    partial: bool,
    images: Vec<StepId>,
    without_failure: FxHashMap<StepId, WithoutFailure>,
}

pub fn image(certificate: &mut Certificate) -> Image {
    let Certificate { system, terms, logic, derivation: own, .. } = certificate;
    let assumptions = own.recursion.as_ref().map_or(&[][..], |rule| &rule.assumptions);
    let mut builder = Builder::new(terms, logic);
    builder.steps.reserve(own.steps.len() + own.steps.len() / 4);
    for (guard, _) in assumptions.iter().filter_map(|assumption| assumption.non_null) {
        builder.reuse_guard(guard);
    }
    let weakened = weakened_steps(own, &mut builder);
    let (mut derivation, statements) = theta(own, &mut builder);
    let call_of = |formula: Formula| match derivation.statements
        [statements[formula.statement.index()].index()]
    {
        Statement::Failure(guard, call)
            if matches!(own.statements[formula.statement.index()], Statement::MethodCall(..)) =>
        {
            Some((guard, Formula { statement: call, ..formula }))
        }
        _ => None,
    };

    let partial = system.correctness == Correctness::Partial;
    let (images, without_failure) = (Vec::with_capacity(own.steps.len()), FxHashMap::default());
    let mut translator = Translator { builder, assumptions, partial, images, without_failure };
    for (id, Step { conclusion, rule }) in (0..).map(StepId).zip(&own.steps) {
        let goal = Formula { statement: statements[conclusion.statement.index()], ..*conclusion };
        let at_call = call_of(*conclusion).and_then(|(guard, call)| {
            translator.call_step(id, rule, call, goal, guard, weakened.contains(&id))
        });
        let image = at_call.unwrap_or_else(|| translator.repeat(goal, rule));
        translator.images.push(image);
    }

    let Translator { builder, images, .. } = translator;
    let assumptions = assumptions.iter().map(|assumption| Assumption {
        formula: call_of(assumption.formula).map_or(assumption.formula, |(_, call)| call),
        body: images[assumption.body.index()],
        non_null: None,
        decrease: assumption.decrease,
    });
    derivation.recursion = own.recursion.as_ref().map(|recursion| Recursion {
        rule: System { language: Language::Recursive, ..*system }.recursion_rule(),
        frozen: recursion.frozen.clone(),
        assumptions: assumptions.collect(),
    });
    derivation.claims.iter_mut().for_each(|claim| claim.proof = images[claim.proof.index()]);
    derivation.steps = builder.steps;
    Image { derivation, statements, steps: images }
}

/// The steps on which a WEAKENING rests. Their guards are marked for reuse on the way.
fn weakened_steps(own: &Derivation, builder: &mut Builder) -> FxHashSet<StepId> {
    let mut pending = Vec::new();
    for step in &own.steps {
        if let Rule::Weakening(premise) = step.rule {
            builder.reuse_guard(builder.last_conjunct(own.steps[premise.index()].conclusion.pre));
            pending.push(premise);
        }
    }
    let mut weakened = FxHashSet::default();
    while let Some(step) = pending.pop() {
        if weakened.insert(step) {
            pending.extend(premises(&own.steps[step.index()].rule));
        }
    }
    weakened
}

impl Translator<'_> {
    fn repeat(&mut self, goal: Formula, rule: &Rule) -> StepId {
        let image = |premise: StepId| self.images.get(premise.index()).copied().unwrap_or(premise);
        let rule = match rule {
            Rule::InstanceAssignment => Rule::Assignment,
            _ => with_premises(rule, image),
        };
        self.builder.step(goal, rule)
    }

    /// The image of a step about a method call, unless repeating its rule gives that.
    fn call_step(
        &mut self,
        id: StepId,
        rule: &Rule,
        call: Formula,
        goal: Formula,
        guard: TermId,
        is_weakened: bool,
    ) -> Option<StepId> {
        let without_failure = match *rule {
            Rule::Assumption(assumption) | Rule::BoundedAssumption(assumption) => {
                let without_failure = self.builder.step(call, rule.clone());
                if !self.partial {
                    let proof = self.receiver_exists(assumption, call.pre, guard)?;
                    return Some(self.builder.step(goal, Rule::FailureII(proof, without_failure)));
                }
                WithoutFailure::Exact(without_failure)
            }
            Rule::Weakening(premise) => {
                WithoutFailure::Guarded(self.weakening(premise, call.pre, guard)?)
            }
            _ => {
                if is_weakened && let Some(without_failure) = self.adaptation(rule, call, guard) {
                    self.without_failure.insert(id, without_failure);
                }
                return None;
            }
        };
        self.without_failure.insert(id, without_failure);
        let guarded = self.guarded(without_failure, guard);
        Some(self.builder.step(goal, Rule::Failure(guarded)))
    }

    /// `pre → guard`, where `pre` is the assumption's precondition, with or without its bound.
    fn receiver_exists(&mut self, id: AssumptionId, pre: TermId, guard: TermId) -> Option<LogicId> {
        let assumption = self.assumptions.get(id.index())?;
        let (non_null, proof) = assumption.non_null?;
        let unbound = (pre != assumption.formula.pre).then_some(Connective(pre));
        let same = self.builder.same_formula(non_null, guard);
        if unbound.is_none() && same.is_none() {
            return Some(proof);
        }
        let premises = [unbound, Some(Premise::Step(proof)), same];
        Some(self.builder.implication(pre, guard, premises.into_iter().flatten()))
    }

    fn guarded(&mut self, without_failure: WithoutFailure, guard: TermId) -> StepId {
        match without_failure {
            WithoutFailure::Exact(step) => self.builder.conjoin_guard(step, guard),
            WithoutFailure::Guarded(step) => step,
        }
    }

    /// `{p ∧ guard} m(s, t̄) {q}`, from the premise `{p ∧ s ≠ null} s.m(t̄) {q}`.
    fn weakening(&mut self, premise: StepId, p: TermId, guard: TermId) -> Option<StepId> {
        let step = match *self.without_failure.get(&premise)? {
            WithoutFailure::Exact(step) => step,
            WithoutFailure::Guarded(step) => {
                let twice = self.builder.conclusion(step).pre;
                let once = self.builder.node(twice).operands()[0];
                let same = self.builder.same_formula(self.builder.last_conjunct(once), guard);
                let premises = [Some(Connective(once)), same, Some(Connective(twice))];
                self.builder.strengthen(step, once, premises.into_iter().flatten())
            }
        };
        Some(self.builder.exchange_guard(step, p, guard))
    }

    fn adaptation(&mut self, rule: &Rule, call: Formula, guard: TermId) -> Option<WithoutFailure> {
        let without_failure =
            premises(rule).into_iter().map(|premise| self.without_failure.get(&premise).copied());
        let without_failure: Vec<_> = without_failure.collect::<Option<_>>()?;
        let exact =
            without_failure.iter().all(|premise| matches!(premise, WithoutFailure::Exact(_)));
        let rule = with_premises(rule, |premise| match self.without_failure[&premise] {
            WithoutFailure::Exact(step) if exact => step,
            premise => self.guarded(premise, guard),
        });
        Some(match exact {
            true => WithoutFailure::Exact(self.builder.step(call, rule)),
            false => WithoutFailure::Guarded(self.builder.carry_guard(call, rule, guard)),
        })
    }
}
