//! Functions.
//!
//! Those of the core language speak only of their parameters. So the globals and fields that one reads
//! become further parameters: `function at(i: int): int := a[i];` is applied as `at(i, a)`.
//!
//! They are also total. A recursive function need not terminate outside its `requires`, so it has a
//! default value there.

use super::auxiliary::Label;
use super::graph::{CallGraph, Step, reach};
use super::{Event, Lowering};
use crate::program::{self as typed, Expr};
use crate::{Recursive, Refusal};
use hoarstone_format::{FunctionId, Term, TermId, VariableId};
use hoarstone_program::Span;
use hoarstone_terms::Meaning;
use rustc_hash::FxHashSet;
use std::mem::take;

type Steps = Vec<Step<VariableId>>;

fn callees<T>(steps: &[Step<T>]) -> impl Iterator<Item = usize> {
    steps.iter().filter_map(|step| if let Step::Via(callee) = step { Some(*callee) } else { None })
}

impl<'a> Lowering<'a> {
    pub(super) fn declare_functions(&mut self) {
        for function in &self.typed.functions {
            let name = self.typed.instance_name(&function.name, &function.type_arguments);
            let label = Label { name, ..Label::new(&*function.name.text, function.name.span) };
            self.declare_function(label, Vec::new(), function.result.sort(), Meaning::Defined);
        }
    }

    /// Defines the declared functions, and gives their groups.
    pub(super) fn define_functions(&mut self) -> Vec<Vec<FunctionId>> {
        let functions = &self.typed.functions;
        let (mut bodies, mut requires, mut measures) = (Vec::new(), Vec::new(), Vec::new());
        for (index, function) in functions.iter().enumerate() {
            self.enter(&function.locals);
            bodies.push(self.steps(index, std::slice::from_ref(&function.body)));
            measures.push(
                self.steps(index, function.decreases.as_ref().map_or(&[], |it| &it.components)),
            );
            requires.push(self.steps(index, &function.contract.requires));
        }
        let applied = (0..functions.len()).map(|at| {
            [&bodies, &measures, &requires].into_iter().flat_map(|it| callees(&it[at])).collect()
        });
        let graph = CallGraph::new(&Vec::from_iter(applied), |index| {
            &self.terms[FunctionId::at(index)].name
        });
        for (index, requires) in requires.into_iter().enumerate().filter(|it| graph.recursive[it.0])
        {
            bodies[index].extend(requires);
        }
        let mut state = graph.gather(&bodies, &mut self.size, |index| functions[index].name.span);
        let mut is_circular = false;
        for (index, steps) in measures.iter().enumerate() {
            is_circular |= self.check_function_measure(index, steps, &graph, &state);
        }
        for &(_, invariant) in &self.invariants {
            state[invariant.index()].retain(|&it| it != VariableId::THIS);
        }
        self.function_state = Some(state);
        for (index, function) in functions.iter().enumerate() {
            let is_mutual = graph.groups[graph.group_of[index]].len() > 1;
            self.define_function(
                FunctionId::at(index),
                function,
                graph.recursive[index],
                is_mutual,
            );
        }
        if !is_circular {
            let lowered = take(&mut self.functions);
            self.check_measures(&graph, Some(Recursive::Function), |at| {
                (&functions[at].name, lowered[at].decreases.as_ref())
            });
            self.functions = lowered;
        }
        graph
            .groups
            .iter()
            .map(|group| group.iter().map(|&id| FunctionId::at(id)).collect())
            .collect()
    }

    /// An invariant takes its `this` as the first argument, and not from the state.
    fn is_invariant(&self, function: FunctionId) -> bool {
        self.invariants.iter().any(|it| it.1 == function)
    }

    /// What some expressions of a function read and apply.
    fn steps(&mut self, function: usize, exprs: &[Expr]) -> Steps {
        self.terms_of(exprs);
        let steps = take(&mut self.body.log).into_iter().filter_map(|event| match event {
            Event::Read(VariableId::THIS) if self.is_invariant(FunctionId::at(function)) => None,
            Event::Read(variable) => Some(Step::Own(variable)),
            Event::Apply(function) => Some(Step::Via(function.index())),
            _ => None,
        });
        steps.collect()
    }

    /// Reports what a measure must not mention, and tells whether it is circular.
    fn check_function_measure(
        &mut self,
        index: usize,
        steps: &[Step<VariableId>],
        graph: &CallGraph,
        state: &[Vec<VariableId>],
    ) -> bool {
        let functions = &self.typed.functions;
        let (function, Some(measure)) = (&functions[index].name, &functions[index].decreases)
        else {
            return false;
        };
        if let Some(applied) = callees(steps).find(|&f| graph.group_of[f] == graph.group_of[index])
        {
            self.refusals.push(Refusal::CircularMeasure {
                measure: measure.span,
                function: function.clone(),
                applied: functions[applied].name.clone(),
            });
            return true;
        }
        let read: FxHashSet<_> = state[index].iter().collect();
        let unread = reach(steps, state).into_iter().find(|variable| !read.contains(variable));
        if let Some(unread) = unread.filter(|_| graph.recursive[index]) {
            let has_name = unread == VariableId::THIS || self.declaration(unread).is_some();
            self.refusals.push(Refusal::MeasureReadsMore {
                measure: measure.span,
                function: function.clone(),
                variable: has_name.then(|| self.key(unread).name.into()),
            });
        }
        false
    }

    fn define_function(
        &mut self,
        id: FunctionId,
        function: &'a typed::Function,
        recursive: bool,
        is_mutual: bool,
    ) {
        self.enter(&function.locals);
        let (written, span) = (self.body.variables.clone(), function.name.span);
        let requires = self.conditions(&function.contract.requires);
        let mut body = self.term(&function.body);
        if recursive && !requires.is_empty() {
            let guard = self.terms.all(requires.iter().map(|it| it.term));
            let outside = self.default_value(function.result.sort());
            body = self.terms.conditional(guard, body, outside);
        }
        let applications = take(&mut self.body.applications);
        let decreases = match &function.decreases {
            _ if !recursive => None,
            Some(_) => self.measure(&function.decreases),
            None => {
                let calls = applications.iter().filter_map(|&(it, _)| match &self.terms[it] {
                    Term::Apply(applied, arguments) if *applied == id => Some(arguments.to_vec()),
                    _ => None,
                });
                self.structural_measure(&written, &Vec::from_iter(calls), is_mutual, span)
            }
        };
        let state = self.function_state.as_ref().map_or(&[][..], |it| &it[id.index()]);
        let receiver = Vec::from_iter(self.is_invariant(id).then_some(VariableId::THIS));
        let (parameters, state_parameters) = ([&receiver, &written, state].concat(), state.len());
        let definition = self.terms.definition_mut(id);
        (definition.parameters, definition.body, definition.recursive) =
            (parameters, body, recursive);
        let own = &mut self.functions[id.index()];
        (own.state_parameters, own.decreases, own.applications) =
            (state_parameters, decreases, applications);
        own.unused_measure = function.decreases.as_ref().filter(|_| !recursive).map(|it| it.span);
        if !function.contract.ensures.is_empty() {
            let ensures = self.conditions(&function.contract.ensures);
            self.add_function_contract(id, requires.clone(), ensures);
        }
        if !requires.is_empty() {
            self.function_requires.insert(id, requires);
        }
    }

    /// The application of a declared function, with the state that it reads after the arguments.
    pub(super) fn apply_with_state(
        &mut self,
        function: FunctionId,
        mut arguments: Vec<TermId>,
        span: Span,
    ) -> TermId {
        use crate::objects::Builder;
        self.log(Event::Apply(function));
        // The pass that finds out what functions read needs only the log, and a term of the right sort.
        let Some(state) = &self.function_state else {
            let result = self.terms[function].result;
            let is_plain = result.is_basic() && result.as_datatype().is_none();
            return if is_plain {
                self.default_value(result)
            } else {
                self.terms.apply(function, &arguments)
            };
        };
        for variable in state[function.index()].clone() {
            arguments.push(self.state(variable));
        }
        let application = self.terms.apply(function, &arguments);
        if !self.body.in_hint {
            self.body.applications.push((application, span));
        }
        application
    }
}
