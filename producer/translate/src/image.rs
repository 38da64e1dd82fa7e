//! (⇒) The derivation of the Θ-image.
//!
//! Every rule is repeated as it stands, except at the calls, where a failure rule adds the guard.

use crate::builder::Builder;
use crate::normal_form::{premises, with_premises};
use crate::program::theta;
use hoarstone_format::{Premise::Connective, *};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a step for `{p} s.m(t̄) {q}` gives for the procedure call without its failure statement.
#[derive(Clone, Copy)]
enum Bare {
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
    bare: FxHashMap<StepId, Bare>,
}

pub fn image(certificate: &mut Certificate) -> Image {
    let Certificate { system, terms, logic, derivation: own, .. } = certificate;
    let assumptions = own.recursion.as_ref().map_or(&[][..], |rule| &rule.assumptions);
    let mut builder = Builder::new(terms, logic);
    builder.steps.reserve(own.steps.len() + own.steps.len() / 4);
    for (guard, _) in assumptions.iter().filter_map(|assumption| assumption.non_null) {
        builder.adopt_guard(guard);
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
    let (images, bare) = (Vec::with_capacity(own.steps.len()), FxHashMap::default());
    let mut translator = Translator { builder, assumptions, partial, images, bare };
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

/// The steps on which a WEAKENING rests. Their guards are adopted on the way.
fn weakened_steps(own: &Derivation, builder: &mut Builder) -> FxHashSet<StepId> {
    let mut pending = Vec::new();
    for step in &own.steps {
        if let Rule::Weakening(premise) = step.rule {
            builder.adopt_guard(builder.last_conjunct(own.steps[premise.index()].conclusion.pre));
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
        let bare = match *rule {
            Rule::Assumption(assumption) | Rule::BoundedAssumption(assumption) => {
                let bare = self.builder.step(call, rule.clone());
                if !self.partial {
                    let proof = self.receiver_exists(assumption, call.pre, guard)?;
                    return Some(self.builder.step(goal, Rule::FailureII(proof, bare)));
                }
                Bare::Exact(bare)
            }
            Rule::Weakening(premise) => Bare::Guarded(self.weakening(premise, call.pre, guard)?),
            _ => {
                if is_weakened && let Some(bare) = self.adaptation(rule, call, guard) {
                    self.bare.insert(id, bare);
                }
                return None;
            }
        };
        self.bare.insert(id, bare);
        let guarded = self.guarded(bare, guard);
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

    fn guarded(&mut self, bare: Bare, guard: TermId) -> StepId {
        match bare {
            Bare::Exact(step) => self.builder.conjoin_guard(step, guard),
            Bare::Guarded(step) => step,
        }
    }

    /// `{p ∧ guard} m(s, t̄) {q}`, from the premise `{p ∧ s ≠ null} s.m(t̄) {q}`.
    fn weakening(&mut self, premise: StepId, p: TermId, guard: TermId) -> Option<StepId> {
        let step = match *self.bare.get(&premise)? {
            Bare::Exact(step) => step,
            Bare::Guarded(step) => {
                let twice = self.builder.conclusion(step).pre;
                let once = self.builder.node(twice).operands()[0];
                let same = self.builder.same_formula(self.builder.last_conjunct(once), guard);
                let premises = [Some(Connective(once)), same, Some(Connective(twice))];
                self.builder.strengthen(step, once, premises.into_iter().flatten())
            }
        };
        Some(self.builder.exchange_guard(step, p, guard))
    }

    fn adaptation(&mut self, rule: &Rule, call: Formula, guard: TermId) -> Option<Bare> {
        let bare = premises(rule).into_iter().map(|premise| self.bare.get(&premise).copied());
        let bare: Vec<_> = bare.collect::<Option<_>>()?;
        let exact = bare.iter().all(|premise| matches!(premise, Bare::Exact(_)));
        let rule = with_premises(rule, |premise| match self.bare[&premise] {
            Bare::Exact(step) if exact => step,
            premise => self.guarded(premise, guard),
        });
        Some(match exact {
            true => Bare::Exact(self.builder.step(call, rule)),
            false => Bare::Guarded(self.builder.carry_guard(call, rule, guard)),
        })
    }
}
