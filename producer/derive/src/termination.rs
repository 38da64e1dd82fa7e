//! The condition under which a group of functions terminates, in the shape that the checker reads.

use crate::execute::Execution;
use crate::facts::{FactId, Justification};
use crate::{Obligation, Purpose};
use hoarstone_format::{FunctionId, Operator, Quantifier, Sort, Term, TermId};
use hoarstone_program::{Program, Source, Span};
use hoarstone_terms::{Definition, Terms};
use rustc_hash::FxHashMap;

/// Defines the components of each recursive function's measure as functions of its parameters.
pub fn measures(program: &Program, terms: &mut Terms) -> Vec<Vec<FunctionId>> {
    let definitions = program.terms.definitions().iter().zip(&program.functions);
    let measure = |(definition, function): (&Definition, &hoarstone_program::Function)| {
        let components =
            function.decreases.iter().filter(|_| definition.recursive).flat_map(|it| &it.terms);
        let define = |(index, &body)| {
            let (name, parameters) =
                (format!("{}_measure_{}", definition.name, index), definition.parameters.clone());
            terms.define(Definition {
                name,
                parameters,
                result: Sort::INT,
                body,
                recursive: false,
                meaning: hoarstone_terms::Meaning::Defined,
            })
        };
        (1..).zip(components).map(define).collect()
    };
    definitions.map(measure).collect()
}

impl Execution<'_> {
    /// Asks for the termination of each function, and gives the facts that state it.
    pub fn terminations(&mut self, group: &[FunctionId]) -> Vec<FactId> {
        group.iter().map(|&function| self.termination(group, function, None)).collect()
    }

    /// Asks for the decrease at each recursive application alone, to find the ones that fail.
    pub fn decreases(&mut self, group: &[FunctionId]) {
        for &function in group {
            for &(application, span) in &self.plan.program.functions[function.index()].applications
            {
                if matches!(self.terms[application], Term::Apply(callee, _) if group.contains(&callee))
                {
                    self.termination(group, function, Some((application, span)));
                }
            }
        }
    }

    fn termination(
        &mut self,
        group: &[FunctionId],
        function: FunctionId,
        only: Option<(TermId, Span)>,
    ) -> FactId {
        let (source, definition) =
            (&self.plan.program.functions[function.index()], self.terms[function].clone());
        let parameters = self.terms.vars(&definition.parameters);
        let measures = &self.plan.measures;
        let old = measures[function.index()]
            .iter()
            .map(|&component| self.terms.apply(component, &parameters))
            .collect();
        let only_at = only.map(|(application, _)| application);
        let mut builder = Condition {
            terms: &mut self.terms,
            group,
            measures,
            old,
            only_at,
            known: FxHashMap::default(),
        };
        let goal = builder.of(definition.body).unwrap_or(Terms::TRUE);
        let (span, site) = (
            source.decreases.as_ref().map_or(source.span, |it| it.span),
            only.map_or(source.span, |it| it.1),
        );
        let purpose = Purpose::FunctionDecreases(function);
        let obligation = Box::new(Obligation {
            purpose,
            source: Source::Written,
            span,
            site,
            through: Vec::new(),
            goal,
            context: Terms::TRUE,
        });
        let justification =
            Justification::Obligation { obligation, first_sibling: self.facts.next_id() };
        self.facts.push(&mut self.terms, FactId::ROOT, goal, justification)
    }
}

struct Condition<'a> {
    terms: &'a mut Terms,
    group: &'a [FunctionId],
    measures: &'a [Vec<FunctionId>],
    old: Vec<TermId>,
    only_at: Option<TermId>,
    known: FxHashMap<TermId, Option<TermId>>,
}

impl Condition<'_> {
    /// None for a term that applies no function of the group.
    fn of(&mut self, term: TermId) -> Option<TermId> {
        if let Some(&known) = self.known.get(&term) {
            return known;
        }
        let node = self.terms[term].clone();
        let mut condition = match &node {
            Term::Apply(callee, _)
                if self.group.contains(callee) && self.only_at.is_some_and(|it| it != term) =>
            {
                Some(Terms::TRUE)
            }
            Term::Apply(callee, arguments) if self.group.contains(callee) => {
                let components = self.measures[callee.index()].iter();
                let new: Vec<_> =
                    components.map(|&component| self.terms.apply(component, arguments)).collect();
                Some(self.terms.precedes(&new, &self.old))
            }
            _ => None,
        };
        for (position, &operand) in node.operands().iter().enumerate().rev() {
            let Some(inner) = self.of(operand) else { continue };
            let part = match (&node, position) {
                (&Term::Conditional([guard, ..]), 1)
                | (&Term::Binary(Operator::And | Operator::Implies, [guard, _]), 1) => {
                    self.terms.implies(guard, inner)
                }
                (&Term::Conditional([guard, ..]), 2)
                | (&Term::Binary(Operator::Or, [guard, _]), 1) => self.terms.or(guard, inner),
                (&Term::Quantified(_, sort, _), _) => {
                    self.terms.intern(Term::Quantified(Quantifier::Forall, sort, inner))
                }
                _ => inner,
            };
            condition = Some(self.terms.and(part, condition.unwrap_or(Terms::TRUE)));
        }
        self.known.insert(term, condition);
        condition
    }
}
