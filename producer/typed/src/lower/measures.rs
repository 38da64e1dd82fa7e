//! Measures: the written ones, and those that structural recursion does not need to write.

use super::Lowering;
use super::graph::CallGraph;
use crate::program::{self as typed, Name};
use crate::{Recursive, Refusal};
use hoarstone_format::{Term, TermId, VariableId};
use hoarstone_program::{Measure, Span};
use hoarstone_terms::{Meaning, Operation};

impl Lowering<'_> {
    pub(super) fn measure(&mut self, measure: &Option<typed::Measure>) -> Option<Measure> {
        let typed::Measure { span, components } = measure.as_ref()?;
        let terms = self.hint(|lowering| lowering.terms_of(components));
        Some(Measure {
            terms: terms.into_iter().map(|it| self.magnitude(it)).collect(),
            span: *span,
        })
    }

    /// Reports groups whose measures differ in length. Those of the kind `needed_by` must have one.
    pub(super) fn check_measures<'m>(
        &mut self,
        graph: &CallGraph,
        needed_by: Option<Recursive>,
        declaration: impl Fn(usize) -> (&'m Name, Option<&'m Measure>),
    ) {
        for group in graph.groups.iter().filter(|group| graph.recursive[group[0]]) {
            let mut members: Vec<_> = group.iter().map(|&member| declaration(member)).collect();
            members.sort_by_key(|(name, _)| name.span);
            let first = members.iter().find_map(|&(_, measure)| measure);
            for (name, measure) in members {
                let length = |it: &Measure| (it.span, it.terms.len());
                self.refusals.push(match (measure.map(length), first.map(length), needed_by) {
                    (None, _, Some(kind)) => Refusal::NoMeasure(kind, name.clone()),
                    (Some(other), Some(first), _) if other.1 != first.1 => {
                        Refusal::UnequalMeasures { first, other }
                    }
                    _ => continue,
                });
            }
        }
    }

    /// A measure for a declaration that calls itself with these lists of arguments. It is the first
    /// datatype or collection that always gets smaller, or else all that sometimes do. Where others
    /// are recursive with it, it is just the first, so that all have one length.
    pub(super) fn structural_measure(
        &mut self,
        parameters: &[VariableId],
        calls: &[Vec<TermId>],
        is_mutual: bool,
        span: Span,
    ) -> Option<Measure> {
        let values = parameters.iter().map(|&it| self.terms.var(it)).enumerate();
        let mut values = Vec::from_iter(values);
        values.retain(|&(_, it)| {
            self.terms
                .datatype(self.terms.sort(it))
                .is_some_and(|it| it.collection.is_some() || !it.constructors.is_empty())
        });
        let shrinks = |&(at, parameter): &(usize, TermId)| {
            calls.iter().filter(|it| self.is_part(it[at], parameter)).count()
        };
        let always = values.iter().find(|it| shrinks(it) == calls.len());
        let sometimes =
            values.iter().filter(|it| shrinks(it) > 0).take(if is_mutual { 1 } else { usize::MAX });
        let mut chosen = always.map_or_else(|| sometimes.collect(), |only| vec![only]);
        if chosen.is_empty() {
            // A part may have gone through a local or another function.
            chosen.extend(values.iter().find(|&&(at, it)| calls.iter().all(|call| call[at] != it)));
        }
        let terms = Vec::from_iter(chosen.into_iter().map(|&(_, it)| self.magnitude(it)));
        (!terms.is_empty()).then_some(Measure { terms, span })
    }

    /// Whether a term is got from another by taking parts.
    fn is_part(&self, term: TermId, whole: TermId) -> bool {
        use Operation::*;
        match self.terms.as_application(term) {
            Some((
                Meaning::Selector(..) | Meaning::Operation(At | Take | Drop | Minus, _),
                operands,
            )) => operands[0] == whole || self.is_part(operands[0], whole),
            _ => false,
        }
    }

    /// The measure of an induction that nobody asked for: those datatypes and collections among the
    /// parameters on which the functions of the formulas recurse.
    pub(super) fn inductive_measure(
        &mut self,
        parameters: &[VariableId],
        formulas: Vec<TermId>,
        span: Span,
    ) -> Option<Measure> {
        let mut driving = Vec::new();
        self.terms.walk(formulas, |term| {
            if let Term::Apply(function, ref arguments) = self.terms[term]
                && let Some(measure) = &self.functions[function.index()].decreases
            {
                let measured = self.terms.free_variables(measure.terms.iter().copied());
                let pairs = self.terms[function].parameters.iter().zip(arguments);
                driving.extend(
                    pairs
                        .filter(|it| measured.contains(it.0))
                        .filter_map(|it| self.terms.as_variable(*it.1)),
                );
            }
            true
        });
        let is_driving = |it: &&VariableId| {
            driving.contains(it) && self.terms.datatype(self.terms[**it].sort).is_some()
        };
        let chosen = Vec::from_iter(parameters.iter().filter(is_driving).copied());
        let terms =
            Vec::from_iter(self.terms.vars(&chosen).into_iter().map(|it| self.magnitude(it)));
        (!terms.is_empty()).then_some(Measure { terms, span })
    }
}
