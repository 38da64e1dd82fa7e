//! From any derivation of a Θ-image back to a derivation of the object-oriented program.
//!
//! Under partial correctness, a step about `m(s, t̄)` holds of `s.m(t̄)` as it is, and the rule FAILURE
//! around the call becomes WEAKENING.
//!
//! Under strong and total correctness, RECURSION II and IV ask that the precondition of each assumed
//! method call implies `s ≠ null`. The assumption about the procedure need not say so. So `s ≠ null`
//! is added to its precondition, and carried through the steps down to FAILURE II, which provides it.

use crate::builder::Builder;
use crate::normal_form::{premises, with_premises};
use crate::program::{Untranslatable, theta_inverse};
use hoarstone_format::{Premise::Connective, *};
use rustc_hash::FxHashMap;

struct Translator<'a> {
    builder: Builder<'a>,
    recursive: &'a Derivation,
    variables: &'a [Variable],
    partial: bool,
    statements: Vec<StatementId>,
    preimages: FxHashMap<StepId, StepId>,
    /// The assumptions in use, in the order of their new indices.
    kept: Vec<AssumptionId>,
}

pub fn preimage(
    recursive: &Derivation,
    object: &mut Certificate,
) -> Result<Derivation, Untranslatable> {
    share_numbers(object);
    let mut builder = Builder::new(&mut object.terms, &mut object.logic);
    let (mut derivation, statements) = theta_inverse(recursive, &mut builder)?;
    let (used, kept) = in_use(recursive);
    let mut bodies = FxHashMap::<StepId, Vec<AssumptionId>>::default();
    for &id in &kept {
        bodies.entry(assumption(recursive, id).body).or_default().push(id);
    }
    let mut translator = Translator {
        builder,
        recursive,
        variables: &object.variables,
        partial: object.system.correctness == Correctness::Partial,
        statements,
        preimages: FxHashMap::default(),
        kept,
    };
    let mut assumptions = Vec::new();
    for (id, step) in (0..).map(StepId).zip(&recursive.steps).filter(|(id, _)| used[id.index()]) {
        let preimage = translator.step(step);
        translator.preimages.insert(id, preimage);
        // At once, since the unbounded assumptions of a total proof must follow every body.
        for id in bodies.remove(&id).unwrap_or_default() {
            assumptions.push((id, translator.assumption(assumption(recursive, id))));
        }
    }
    assumptions.sort_by_key(|(id, _)| *id);
    derivation.recursion = recursive.recursion.as_ref().map(|recursion| Recursion {
        rule: object.system.recursion_rule(),
        frozen: recursion.frozen.clone(),
        assumptions: assumptions.into_iter().map(|(_, assumption)| assumption).collect(),
    });
    derivation.claims.iter_mut().for_each(|claim| claim.proof = translator.preimages[&claim.proof]);
    derivation.steps = translator.builder.steps;
    Ok(derivation)
}

/// Makes equal numerals equal nodes, so that congruence sees through a table with repeats.
fn share_numbers(certificate: &mut Certificate) {
    let mut first = FxHashMap::default();
    for term in &mut certificate.terms {
        if let Term::Number(number) = term {
            *number = *first.entry(&certificate.numbers[number.index()]).or_insert(*number);
        }
    }
}

fn assumption(derivation: &Derivation, id: AssumptionId) -> &Assumption {
    let recursion = derivation.recursion.as_ref();
    &recursion.expect("a checked assumption has its recursion rule").assumptions[id.index()]
}

/// The steps and assumptions on which the claims rest. The others may be about any statement.
fn in_use(recursive: &Derivation) -> (Vec<bool>, Vec<AssumptionId>) {
    let (mut used, mut assumptions) = (vec![false; recursive.steps.len()], Vec::new());
    let mut pending: Vec<_> = recursive.claims.iter().map(|claim| claim.proof).collect();
    while let Some(step) = pending.pop() {
        if !std::mem::replace(&mut used[step.index()], true) {
            match recursive.steps[step.index()].rule {
                Rule::Assumption(id) | Rule::BoundedAssumption(id) => {
                    assumptions.push(id);
                    pending.push(assumption(recursive, id).body);
                }
                ref rule => pending.extend(premises(rule)),
            }
        }
    }
    assumptions.sort_unstable();
    assumptions.dedup();
    (used, assumptions)
}

impl Translator<'_> {
    fn formula(&self, formula: Formula) -> Formula {
        Formula { statement: self.statements[formula.statement.index()], ..formula }
    }

    /// `s ≠ null`, if the statement is `m(s, t̄)`.
    fn guard(&mut self, statement: StatementId) -> Option<TermId> {
        match &self.recursive.statements[statement.index()] {
            Statement::ProcedureCall(_, arguments) => Some(self.builder.guard(arguments[0])),
            _ => None,
        }
    }

    fn step(&mut self, Step { conclusion, rule }: &Step) -> StepId {
        let goal = self.formula(*conclusion);
        let mut rule = with_premises(rule, |premise| self.preimages[&premise]);
        if let Rule::Assumption(id) | Rule::BoundedAssumption(id) = &mut rule {
            *id = AssumptionId(self.kept.partition_point(|kept| kept < id) as u32);
        }
        if let Some(guard) = self.guard(conclusion.statement).filter(|_| !self.partial) {
            return self.guarded_call(goal, rule, guard);
        }
        match (&self.recursive.statements[conclusion.statement.index()], &rule) {
            (&Statement::Update(element, _), Rule::Assignment) if self.is_field(element) => {
                rule = Rule::InstanceAssignment;
            }
            (&Statement::Failure(_, body), &Rule::Failure(premise)) => {
                if let Some(guard) = self.guard(body) {
                    rule = Rule::Weakening(self.builder.exchange_guard(premise, goal.pre, guard));
                }
            }
            (&Statement::Failure(written, body), &Rule::FailureII(proof, premise)) => {
                if let Some(guard) = self.guard(body) {
                    let guarded = Connective(self.builder.conclusion(premise).pre);
                    let same = self.builder.same_formula(written, guard);
                    let premises = [Some(Premise::Step(proof)), same, Some(guarded)];
                    return self.builder.strengthen(
                        premise,
                        goal.pre,
                        premises.into_iter().flatten(),
                    );
                }
            }
            _ => {}
        }
        self.builder.step(goal, rule)
    }

    fn is_field(&self, mut element: TermId) -> bool {
        while let Term::Binary(Operator::Read, [array, _]) = *self.builder.node(element) {
            element = array;
        }
        matches!(self.builder.node(element), Term::Variable(array)
            if self.variables[array.index()].kind == Kind::Field)
    }

    /// `{p ∧ guard} s.m(t̄) {q}`, for a step that concludes `{p} m(s, t̄) {q}`.
    fn guarded_call(&mut self, goal: Formula, rule: Rule, guard: TermId) -> StepId {
        match rule {
            Rule::Assumption(_) => {
                let pre = self.builder.and(goal.pre, guard);
                self.builder.step(Formula { pre, ..goal }, rule)
            }
            Rule::BoundedAssumption(_) => {
                let [assumed, bounded] = self.insert_guard(goal.pre, guard);
                let step = self.builder.step(Formula { pre: bounded, ..goal }, rule);
                let pre = self.builder.and(goal.pre, guard);
                self.builder.strengthen(
                    step,
                    pre,
                    [pre, goal.pre, assumed, bounded].map(Connective),
                )
            }
            _ => self.builder.carry_guard(goal, rule, guard),
        }
    }

    /// Of `p ∧ r`, gives `p ∧ guard` and `p ∧ guard ∧ r`.
    fn insert_guard(&mut self, conjunction: TermId, guard: TermId) -> [TermId; 2] {
        let p = self.builder.node(conjunction).operands()[0];
        let guarded = self.builder.and(p, guard);
        [guarded, self.builder.and(guarded, self.builder.last_conjunct(conjunction))]
    }

    fn assumption(&mut self, old: &Assumption) -> Assumption {
        let (formula, body) = (self.formula(old.formula), self.preimages[&old.body]);
        let Some(guard) = self.guard(old.formula.statement).filter(|_| !self.partial) else {
            return Assumption { formula, body, non_null: None, decrease: None };
        };
        let pre = self.builder.and(formula.pre, guard);
        let entry = self.builder.conclusion(body).pre;
        let body = if entry == formula.pre {
            self.builder.conjoin_guard(body, guard)
        } else {
            let [_, frozen] = self.insert_guard(entry, guard);
            self.builder.strengthen(body, frozen, [frozen, pre, entry].map(Connective))
        };
        let non_null = Some((guard, self.builder.implication(pre, guard, [Connective(pre)])));
        Assumption { formula: Formula { pre, ..formula }, body, non_null, decrease: old.decrease }
    }
}
