//! The correctness formulas that theorems and contracts state.
//!
//! A theorem is one already, but for the facts about objects that every run starts with. The contract
//! of `method m(x: int) requires P ensures Q` becomes `{ this != null and P } this.m(old_x) { Q }`.

use super::Lowering;
use super::frames::Surroundings;
use super::graph::reach;
use super::model::model;
use super::routines::Effects;
use super::variables::Purpose;
use crate::{Basic, Shape, program as typed};
use hoarstone_format::{FunctionId, Kind, Language, VariableId};
use hoarstone_program::*;
use hoarstone_terms::Terms;
use std::slice::from_ref;

impl<'a> Lowering<'a> {
    pub(super) fn theorem(&mut self, theorem: &'a typed::Theorem, effects: &Effects) -> Claim {
        self.enter(&theorem.locals);
        let span = theorem.name.span;
        let written = self.conditions(from_ref(&theorem.requires));
        let mut body = self.whole_body(&theorem.body, false, span);
        let ensures = self.conditions(from_ref(&theorem.ensures));
        let log = std::mem::take(&mut self.body.log);
        let around =
            Surroundings { log: &log, changes: &effects.changes, promises: Default::default() };
        self.add_invariants(&mut body, &around);

        let mut facts = Vec::new();
        if self.typed.language == Language::ObjectOriented && self.size.afford(0, span) {
            facts.push(self.terms.not_equal(Terms::THIS, Terms::NULL));
            facts.extend(self.encoding.creation_facts(&mut self.terms));
            facts.extend(self.encoding.is_null_or_allocated(self, Terms::THIS));
            let footprint = reach(&self.footprint_steps(&log), &effects.footprints);
            self.size.afford(footprint.len(), span);
            facts.extend(self.entry_typing(&footprint));
            self.type_hints(&mut body, &footprint);
        }
        let requires = model(facts, span).chain(written).collect();
        self.with_entry_values(Claim {
            name: theorem.name.text.to_string(),
            title: theorem.name.text.to_string(),
            span,
            routine: None,
            requires,
            body,
            ensures,
        })
    }

    /// The contract, said of one call whose arguments are the formals' entry variables.
    pub(super) fn contract_claim(
        &mut self,
        id: RoutineId,
        routine: &Routine,
        contract: &Contract,
    ) -> Claim {
        let argument =
            |&formal| if formal == VariableId::THIS { formal } else { self.entry(formal) };
        let arguments: Vec<_> = routine.formals.iter().map(argument).collect();
        let arguments = self.terms.vars(&arguments);
        let at_call = |&condition: &Condition| Condition {
            term: self.terms.substitute_all(condition.term, &routine.formals, &arguments),
            ..condition
        };
        let requires = contract.requires.iter().map(at_call).collect();
        let call = Call { routine: id, arguments, givens: self.terms.vars(&contract.givens) };
        self.with_entry_values(Claim {
            name: routine.name.clone(),
            title: routine.title.clone(),
            span: routine.span,
            routine: Some(id),
            requires,
            body: vec![Statement { span: routine.span, action: Action::Call(call) }],
            ensures: contract.ensures.clone(),
        })
    }

    /// What a file of lemmas alone claims: `{ requires } skip { ensures }` for each lemma, and for each
    /// function with `ensures`. Of a generic one, that is said for types of which nothing is known.
    pub(super) fn lemma_claims(&mut self) -> Vec<Claim> {
        let typed = self.typed;
        let lemmas = typed
            .lemmas
            .iter()
            .zip(0..)
            .map(|(it, id)| (&it.name, &it.type_arguments, Some(LemmaId(id))));
        let functions = typed.functions.iter().zip(0..).map(|(it, id)| {
            (&it.name, &it.type_arguments, self.function_contracts.get(&FunctionId(id)).copied())
        });
        let is_parameter = |ty: &Basic| matches!(*ty, Basic::Value(id) if matches!(typed.types.shape(id), Shape::Parameter(_)));
        let general = lemmas.chain(functions).filter(|it| it.1.iter().all(is_parameter));
        let mut stated =
            Vec::from_iter(general.filter_map(|(name, _, lemma)| Some((name, lemma?))));
        stated.sort_by_key(|(name, _)| name.span);
        stated.dedup_by_key(|(name, _)| name.span);
        stated.into_iter().map(|(name, lemma)| self.lemma_claim(name, lemma)).collect()
    }

    fn lemma_claim(&mut self, name: &typed::Name, lemma: LemmaId) -> Claim {
        let Lemma { parameters, requires, ensures, .. } = self.lemmas[lemma.0 as usize].clone();
        let requires = self.claimed_requires.get(lemma.0 as usize).cloned().unwrap_or(requires);
        let free = parameters.iter().map(|&parameter| match self.key(parameter) {
            key if key.purpose == Purpose::Local && parameter != VariableId::THIS => {
                self.variable(Purpose::Given, key.name, 0, key.sort)
            }
            _ => parameter,
        });
        let free = Vec::from_iter(free);
        let arguments = self.terms.vars(&free);
        let [requires, ensures] = [requires, ensures].map(|mut conditions| {
            for condition in &mut conditions {
                condition.term = self.terms.substitute_all(condition.term, &parameters, &arguments);
            }
            conditions
        });
        let (title, span) = (name.text.to_string(), name.span);
        let body = vec![Statement {
            span,
            action: Action::Use { lemma, arguments, assuming: Terms::TRUE },
        }];
        Claim { name: title.clone(), title, span, routine: None, requires, body, ensures }
    }

    /// Requires `x = old(x)` for each global and field whose entry value the postcondition names.
    fn with_entry_values(&mut self, mut claim: Claim) -> Claim {
        let mentioned =
            self.terms.free_variables(claim.ensures.iter().map(|condition| condition.term));
        for entry in mentioned {
            if let Role::Entry(variable) = self.variables.origins[entry.index()].role
                && self.terms[variable].kind != Kind::Local
            {
                let (now, before) = (self.terms.var(variable), self.terms.var(entry));
                claim.requires.extend(model([self.terms.equal(now, before)], claim.span));
            }
        }
        claim
    }
}
