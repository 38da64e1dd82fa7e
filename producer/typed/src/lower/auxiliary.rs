//! The functions that no source declares: constructors, tests, operations, lifted binders and more.
//!
//! Each is made when it is first needed. They follow the declared functions in the table.

use super::Lowering;
use super::graph::CallGraph;
use super::variables::Purpose;
use crate::Refusal;
use hoarstone_format::{FunctionId, Sort, Term, TermId, VariableId};
use hoarstone_program::{Function, Span};
use hoarstone_terms::{Definition, Meaning, Terms};

/// How an auxiliary function is known, in the statement and to the user.
pub(super) struct Label {
    pub name: String,
    pub title: String,
    pub span: Span,
}

impl Label {
    pub fn new(name: impl Into<String>, span: Span) -> Label {
        let name = name.into();
        Label { title: name.clone(), name, span }
    }
}

impl<'a> Lowering<'a> {
    /// Adds a function whose body is still to come.
    pub(super) fn declare_function(
        &mut self,
        Label { name, title, span }: Label,
        parameters: Vec<VariableId>,
        result: Sort,
        meaning: Meaning,
    ) -> FunctionId {
        let (state_parameters, decreases, unused_measure, applications) = Default::default();
        self.functions.push(Function {
            title,
            span,
            state_parameters,
            decreases,
            unused_measure,
            applications,
        });
        let (body, recursive) = (Terms::TRUE, false);
        self.terms.define(Definition { name, parameters, result, body, recursive, meaning })
    }

    /// The variable for a parameter of an auxiliary function.
    pub(super) fn argument(&mut self, name: &'a str, position: usize, sort: Sort) -> VariableId {
        self.variable(Purpose::Argument, name, position as u32, sort)
    }

    /// The application of a function to its own parameters.
    pub(super) fn own_application(&mut self, function: FunctionId) -> TermId {
        let parameters = self.terms.vars(&self.terms[function].parameters.clone());
        self.terms.apply(function, &parameters)
    }

    /// The functions that the terms apply.
    pub(super) fn applied_in(&self, terms: impl IntoIterator<Item = TermId>) -> Vec<usize> {
        let mut applied = Vec::new();
        self.terms.walk(terms, |term| {
            if let Term::Apply(function, _) = self.terms[term] {
                applied.push(function.index());
            }
            true
        });
        applied
    }

    /// The groups of all functions that have a definition, the auxiliary ones among them.
    pub(super) fn groups_with_auxiliaries(&mut self) -> Vec<Vec<FunctionId>> {
        let definitions = self.terms.definitions();
        let is_defined = |it: &Definition| it.can_unfold() || it.meaning == Meaning::Binder;
        let applied = definitions.iter().zip(&self.functions).map(|(definition, function)| {
            let measure = function.decreases.iter().flat_map(|it| it.terms.iter().copied());
            self.applied_in(measure.chain(is_defined(definition).then_some(definition.body)))
        });
        let graph = CallGraph::new(&Vec::from_iter(applied), |index| &definitions[index].name);
        for (index, definition) in definitions.iter().enumerate() {
            if definition.meaning == Meaning::Binder && graph.recursive[index] {
                self.refusals.push(Refusal::RecursionUnderBinder(self.functions[index].span));
            }
        }
        let groups = graph.groups.iter().filter(|group| is_defined(&definitions[group[0]]));
        let groups =
            Vec::from_iter(groups.map(|it| it.iter().map(|&id| FunctionId::at(id)).collect()));
        for index in self.typed.functions.len()..self.functions.len() {
            self.terms.definition_mut(FunctionId::at(index)).recursive = graph.recursive[index];
            self.functions[index].decreases.take_if(|_| !graph.recursive[index]);
        }
        groups
    }
}
