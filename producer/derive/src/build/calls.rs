//! Deriving a call: an assumption, adapted by SUBSTITUTION and INVARIANCE.

use super::sequence::Target;
use super::{Assumed, BodyProof, Builder, Closed};
use crate::execute::{Body, Callee, Invocation, Node, State};
use crate::{facts::FactId, plan::Interface, store::Store};
use hoarstone_format::*;
use hoarstone_program::{Call, RoutineId};
use hoarstone_terms::{Terms, negative, positive};

pub fn call_statement(system: System, call: &Call) -> Statement {
    let (callee, arguments) = (DeclarationId(call.routine.0), call.arguments.clone());
    if system.is_object_oriented() {
        Statement::MethodCall(callee, arguments)
    } else {
        Statement::ProcedureCall(callee, arguments)
    }
}

/// The assertion `facts ∧ store` at the start of a callee's body.
struct Entry<'a> {
    facts: TermId,
    store: &'a Store,
    /// Premises that lead from the facts to the receiver's not being `null`.
    non_null: Vec<Premise>,
}

impl Builder<'_> {
    pub(super) fn call(
        &mut self,
        from: &State,
        node: &Node,
        invocation: &Invocation,
        closed: &Closed,
    ) -> StepId {
        let step = match &invocation.callee {
            Callee::Contract(values) => self.by_contract(node, invocation, values, closed),
            Callee::Body(body) => self.by_body(node, invocation, body, closed),
        };
        if invocation.receiver.is_none() || self.plan.correctness() != Correctness::Partial {
            return self.advance(from, &[], invocation.ready, step);
        }
        let non_null = self.terms.not_equal(invocation.call.arguments[0], Terms::NULL);
        let step = self.advance(&node.before, &[non_null], invocation.ready, step);
        let pre = self.assertion(&node.before);
        let step =
            self.step(pre, self.conclusion(step).statement, closed.formula, Rule::Weakening(step));
        self.advance(from, &[], node.before.facts, step)
    }

    fn by_contract(
        &mut self,
        node: &Node,
        invocation: &Invocation,
        values: &[(VariableId, TermId)],
        closed: &Closed,
    ) -> StepId {
        let (plan, routine) = (self.plan, invocation.call.routine);
        let mut step =
            self.contract_assumption(invocation, plan.interface(routine).expect("a contract"));
        let pairs: Vec<_> = values
            .iter()
            .copied()
            .filter(|&(x, value)| self.terms.as_variable(value) != Some(x))
            .collect();
        if !pairs.is_empty() {
            let (Formula { pre, statement, post }, (variables, values)) =
                (self.conclusion(step), pairs.iter().copied().unzip::<_, _, Vec<_>, Vec<_>>());
            let [pre, post] = [pre, post]
                .map(|assertion| self.terms.substitute_all(assertion, &variables, &values));
            step = self.step(pre, statement, post, Rule::Substitution(step, pairs.into()));
        }
        let (changes, ensured) =
            (&plan.program.routine(routine).changes, self.conclusion(step).post);
        let mut kept = State { facts: invocation.ready, store: node.before.store.clone() };
        changes.iter().for_each(|&variable| kept.store.remove(&mut self.terms, variable));
        let frame = self.assertion(&kept);
        let step = self.invariance(frame, step);

        // The new values of the changed variables are the witnesses for what froze them.
        let (post, witnesses) = (self.conclusion(step).post, self.terms.vars(changes));
        let mut glue = self.glue(&kept, &[ensured]);
        glue.split_all(ensured);
        glue.witnesses = Some((closed.formula, witnesses));
        let proof = glue.implication(post, closed.formula);
        self.weaken(step, proof, closed.formula)
    }

    fn contract_assumption(&mut self, invocation: &Invocation, interface: &Interface) -> StepId {
        let key = (call_statement(self.plan.program.system, invocation.call), invocation.bounded);
        if let Some(&step) = self.assumed_calls.get(&key) {
            return step;
        }
        // The first fact of a method's precondition is that `this` is not `null`.
        let left = |&facts: &TermId| Some(self.terms.as_binary(Operator::And, facts)?[0]);
        let non_null =
            std::iter::successors(Some(interface.facts), left).map(Premise::Connective).collect();
        let entry = Entry { facts: interface.facts, store: &interface.store, non_null };
        let step =
            self.assume(invocation, entry, interface.post, BodyProof::Of(invocation.call.routine));
        self.assumed_calls.insert(key, step);
        step
    }

    fn by_body(
        &mut self,
        node: &Node,
        invocation: &Invocation,
        body: &Body,
        closed: &Closed,
    ) -> StepId {
        let end = self.close(&body.end, node.first_frozen);
        let proof = self.body(invocation.call.routine, body, &Target::closed(&end));
        let non_null = self.facts.recall(
            &mut self.proof,
            body.entry.facts,
            Vec::from_iter(invocation.receiver),
        );
        let entry = Entry {
            facts: self.facts[body.entry.facts].conjunction,
            store: &body.entry.store,
            non_null,
        };
        let step = self.assume(invocation, entry, end.formula, BodyProof::Own(proof));

        let mut locals = Store::default();
        for (variable, value) in node.before.store.entries() {
            if self.terms[variable].kind == Kind::Local {
                locals.set(&mut self.terms, variable, value);
            }
        }
        let step = self.invariance(locals.formula(), step);
        let proof = self.reopen(
            self.conclusion(step).post,
            &end,
            &[locals.formula()],
            closed.formula,
            |glue| {
                glue.split_all(locals.formula());
                Target::closed(closed).prepare(glue);
            },
        );
        self.weaken(step, proof, closed.formula)
    }

    fn invariance(&mut self, frame: TermId, premise: StepId) -> StepId {
        let Formula { pre, statement, post } = self.conclusion(premise);
        let [pre, post] = [pre, post].map(|assertion| self.terms.and(frame, assertion));
        self.step(pre, statement, post, Rule::Invariance(premise))
    }

    /// Under total correctness: `z̄ = t̄` and `t̄ ≺ z̄`, where `t̄` is the routine's bound.
    fn bound_formulas(&mut self, routine: RoutineId) -> Option<[TermId; 2]> {
        let (old, new) = (self.terms.vars(&self.plan.frozen_bound), self.plan.bound(routine));
        (!old.is_empty()).then(|| [self.terms.all_equal(&old, new), self.terms.precedes(new, &old)])
    }

    /// `{entry ∧ z̄ = t̄} body {target}`.
    pub(super) fn body(&mut self, routine: RoutineId, body: &Body, target: &Target) -> StepId {
        let step = self.sequence(&body.outline, target);
        let freeze = self.bound_formulas(routine).map(|[freeze, _]| freeze);
        self.advance(&body.entry, freeze.as_slice(), body.entry.facts, step)
    }

    /// Adds the assumption `{entry[ū := t̄]} call {post}`, and gives the step that uses it.
    fn assume(
        &mut self,
        invocation: &Invocation,
        entry: Entry,
        post: TermId,
        body: BodyProof,
    ) -> StepId {
        let (call, system) = (invocation.call, self.plan.program.system);
        let formals = &self.plan.program.routine(call.routine).formals;
        let pairs: Vec<_> = formals.iter().copied().zip(call.arguments.iter().copied()).collect();
        let passed = self.substituted_store(entry.store, &pairs);
        let [pre, inner] =
            [&passed, entry.store].map(|store| self.terms.and(entry.facts, store.formula()));
        let (freeze, decrease) =
            self.bound_formulas(call.routine).map(|[freeze, decrease]| (freeze, decrease)).unzip();
        let passing = (!pairs.is_empty()).then(|| {
            let [pre, post] =
                [pre, inner].map(|side| self.terms.all([side].into_iter().chain(freeze)));
            self.introduce(pre, Statement::Assign(pairs), post, Rule::ParallelAssignment)
        });
        let checks_receiver =
            system.is_object_oriented() && system.correctness != Correctness::Partial;
        let non_null = checks_receiver
            .then(|| self.receiver_proof(pre, &passed, call.arguments[0], entry.non_null));

        let id = AssumptionId(self.assumptions.len() as u32);
        let (assumed, rule) = match decrease.filter(|_| invocation.bounded) {
            Some(decrease) => (self.terms.and(pre, decrease), Rule::BoundedAssumption(id)),
            None => (pre, Rule::Assumption(id)),
        };
        let step = self.introduce(assumed, call_statement(system, call), post, rule);
        let formula = Formula { pre, ..self.conclusion(step) };
        self.assumptions.push(Assumed { formula, non_null, decrease, passing, body });
        step
    }

    /// `p → s ≠ null`, from `s = T` in the store and `T ≠ null` among the facts.
    fn receiver_proof(
        &mut self,
        pre: TermId,
        store: &Store,
        receiver: TermId,
        from_facts: Vec<Premise>,
    ) -> (TermId, LogicId) {
        let value = store.get(VariableId::THIS).expect("a method has `this`");
        let [is_null, value_is_null] =
            [receiver, value].map(|object| self.terms.equal(object, Terms::NULL));
        let non_null = self.terms.not(is_null);
        let mut glue = self.glue_facts(FactId::ROOT);
        glue.store = store.clone();
        glue.split(pre);
        from_facts.into_iter().for_each(|premise| glue.add(premise, pre));
        let clause = vec![
            negative(glue.equation(VariableId::THIS)),
            negative(is_null),
            positive(value_is_null),
        ];
        glue.add_step(clause, LogicRule::Equality(Vec::new()), non_null);
        (non_null, glue.conclude(vec![negative(pre), positive(non_null)]))
    }
}
