//! Functions and lemmas.
//!
//! Those of the core language speak only of their parameters. So the globals and fields that one reads
//! become further parameters: `function at(i: int): int := a[i];` is applied as `at(i, a)`.

use super::expressions::default_value;
use super::graph::{CallGraph, Step, reach};
use super::model::model;
use super::{Event, Lowering};
use crate::program::{self as typed, LocalKind, Name, of_kind};
use crate::{Recursive, Refusal};
use hoarstone_format::{FunctionId, Operator, VariableId};
use hoarstone_program::*;
use hoarstone_terms::Definition;
use rustc_hash::FxHashSet;
use std::mem::take;

fn callees<T>(steps: &[Step<T>]) -> impl Iterator<Item = usize> {
    steps.iter().filter_map(|step| if let Step::Via(callee) = step { Some(*callee) } else { None })
}

impl<'a> Lowering<'a> {
    pub(super) fn functions(&mut self) -> (Vec<Function>, Vec<Vec<FunctionId>>) {
        let functions = &self.typed.functions;
        for function in functions {
            let (name, result) = (function.name.text.to_string(), function.result.sort());
            let body = default_value(result);
            self.terms.define(Definition {
                name,
                parameters: Vec::new(),
                result,
                body,
                recursive: false,
                meaning: hoarstone_terms::Meaning::Defined,
            });
        }
        let (bodies, measures): (Vec<_>, Vec<_>) =
            functions.iter().map(|f| self.function_steps(f)).unzip();
        let applied =
            bodies.iter().zip(&measures).map(|(b, m)| callees(b).chain(callees(m)).collect());
        let graph =
            CallGraph::new(&applied.collect::<Vec<_>>(), |index| &*functions[index].name.text);
        let state = graph.gather(&bodies, &mut self.size, |index| functions[index].name.span);
        let mut is_circular = false;
        for (index, steps) in measures.iter().enumerate() {
            is_circular |= self.check_function_measure(index, steps, &graph, &state);
        }
        if !is_circular {
            self.check_measures(&graph, Some(Recursive::Function), |i| {
                (&functions[i].name, &functions[i].decreases)
            });
        }
        self.function_state = Some(state.clone());
        let lowered = (0..).zip(functions).zip(state).zip(&graph.recursive);
        let lowered = lowered.map(|(((id, function), state), &recursive)| {
            self.function(FunctionId(id), function, state, recursive)
        });
        let groups = graph
            .groups
            .iter()
            .map(|group| group.iter().map(|&id| FunctionId(id as u32)).collect());
        (lowered.collect(), groups.collect())
    }

    /// What a function's body reads and applies, and what its measure does.
    fn function_steps(
        &mut self,
        function: &'a typed::Function,
    ) -> (Vec<Step<VariableId>>, Vec<Step<VariableId>>) {
        self.enter(&function.locals);
        let mut steps = |exprs: &[typed::Expr]| {
            self.terms_of(exprs);
            let steps = take(&mut self.body.log).into_iter().filter_map(|event| match event {
                Event::Read(variable) => Some(Step::Own(variable)),
                Event::Apply(function) => Some(Step::Via(function.index())),
                _ => None,
            });
            steps.collect()
        };
        let measure = function.decreases.as_ref().map_or(&[][..], |measure| &measure.components);
        (steps(std::slice::from_ref(&function.body)), steps(measure))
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

    /// Reports groups whose measures differ in length. Those of the kind `needed_by` must have one.
    pub(super) fn check_measures(
        &mut self,
        graph: &CallGraph,
        needed_by: Option<Recursive>,
        declaration: impl Fn(usize) -> (&'a Name, &'a Option<typed::Measure>),
    ) {
        for group in graph.groups.iter().filter(|group| graph.recursive[group[0]]) {
            let mut members: Vec<_> = group.iter().map(|&member| declaration(member)).collect();
            members.sort_by_key(|(name, _)| name.span);
            let first = members.iter().find_map(|(_, measure)| measure.as_ref());
            for (name, measure) in members {
                let length = |it: &typed::Measure| (it.span, it.components.len());
                self.refusals.push(
                    match (measure.as_ref().map(length), first.map(length), needed_by) {
                        (None, _, Some(kind)) => Refusal::NoMeasure(kind, name.clone()),
                        (Some(other), Some(first), _) if other.1 != first.1 => {
                            Refusal::UnequalMeasures { first, other }
                        }
                        _ => continue,
                    },
                );
            }
        }
    }

    fn function(
        &mut self,
        id: FunctionId,
        function: &'a typed::Function,
        state: Vec<VariableId>,
        recursive: bool,
    ) -> Function {
        self.enter(&function.locals);
        let body = self.term(&function.body);
        let decreases = if recursive { self.measure(&function.decreases) } else { None };
        let definition = self.terms.definition_mut(id);
        definition.parameters = [&self.body.variables[..], &state].concat();
        (definition.body, definition.recursive) = (body, recursive);
        let applications = take(&mut self.body.applications);
        Function {
            title: function.name.text.to_string(),
            span: function.name.span,
            state_parameters: state.len(),
            decreases,
            unused_measure: function.decreases.as_ref().filter(|_| !recursive).map(|it| it.span),
            applications,
        }
    }

    pub(super) fn lemmas(&mut self) -> (Vec<Lemma>, Vec<Vec<LemmaId>>) {
        let written = &self.typed.lemmas;
        let mut lemmas: Vec<_> = written.iter().map(|lemma| self.lemma_statement(lemma)).collect();
        let mut used = Vec::new();
        for (lemma, written) in lemmas.iter_mut().zip(written) {
            self.enter(&written.locals);
            lemma.body = self.hint(|lowering| lowering.statements(&written.body));
            let uses = nested(&lemma.body).filter_map(|statement| match statement.action {
                Action::Use { lemma, .. } => Some(lemma.0 as usize),
                _ => None,
            });
            used.push(uses.collect());
        }
        let graph = CallGraph::new(&used, |index| &*written[index].name.text);
        self.check_measures(&graph, Some(Recursive::Lemma), |i| {
            (&written[i].name, &written[i].decreases)
        });
        let groups =
            graph.groups.iter().map(|group| group.iter().map(|&id| LemmaId(id as u32)).collect());
        (lemmas, groups.collect())
    }

    /// A lemma without its body.
    fn lemma_statement(&mut self, lemma: &'a typed::Lemma) -> Lemma {
        self.enter(&lemma.locals);
        let span = lemma.name.span;
        let mut parameters = self.locals_of_kind(LocalKind::Parameter);
        let written = self.conditions(&lemma.contract.requires);
        let (ensures, decreases) =
            (self.conditions(&lemma.contract.ensures), self.measure(&lemma.decreases));
        let state = |lowering: &Self, requires: &[Condition]| -> Vec<VariableId> {
            let formulas = requires.iter().chain(&ensures).map(|condition| condition.term);
            let measure = decreases.iter().flat_map(|measure| measure.terms.iter().copied());
            let free = lowering.terms.free_variables(formulas.chain(measure));
            let parameters: FxHashSet<_> = parameters.iter().collect();
            free.into_iter().filter(|variable| !parameters.contains(variable)).collect()
        };
        let declared = parameters.iter().zip(of_kind(&lemma.locals, LocalKind::Parameter));
        let mut requires = Vec::from_iter(
            declared.filter_map(|(&it, (_, local))| self.class_condition(it, local)),
        );
        // An induction or a `use` may pass on what the state holds, and so needs its types.
        let inducts_on_class = decreases.is_some() && !requires.is_empty();
        if inducts_on_class || !lemma.rewrite {
            let read = state(self, &written).into_iter();
            let facts = read.filter_map(|it| self.class_typing(it, &self.declaration(it)?.ty));
            requires.extend(model(facts, span));
        }
        requires.extend(written);
        let state = state(self, &requires);
        parameters.extend(&state);
        self.lemma_state.push(state);
        let name = lemma.name.text.to_string();
        let equation =
            ensures.first().and_then(|it| self.terms.as_binary(Operator::Equal, it.term));
        let trigger = equation.filter(|_| lemma.rewrite).map(|[left, _]| vec![left]);
        Lemma {
            name,
            span,
            parameters,
            requires,
            ensures,
            decreases,
            body: Vec::new(),
            trigger,
            basis: Basis::Written,
        }
    }
}
