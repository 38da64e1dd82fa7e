//! Lemmas. Like a function, a lemma takes the globals and fields that it reads as further parameters.

use super::Lowering;
use super::graph::CallGraph;
use super::model::model;
use crate::Recursive;
use crate::program::{self as typed, LocalKind, of_kind};
use hoarstone_format::{Operator, TermId, VariableId};
use hoarstone_program::*;
use rustc_hash::FxHashSet;

/// Each `use` within some hints, with its arguments.
fn uses(statements: &[Statement]) -> Vec<(usize, Vec<TermId>)> {
    let own = nested(statements).flat_map(|statement| match &statement.action {
        Action::Use { lemma, arguments, .. } => vec![(lemma.0 as usize, arguments.clone())],
        Action::AssertBy(scoped) => uses(&scoped.body),
        _ => Vec::new(),
    });
    own.collect()
}

/// A lemma that says nothing yet.
pub(super) fn blank(name: &typed::Name, basis: Basis) -> Lemma {
    let (parameters, requires, ensures, decreases, body, trigger) = Default::default();
    let (name, span) = (name.text.to_string(), name.span);
    Lemma { name, span, parameters, requires, ensures, decreases, body, trigger, basis }
}

impl<'a> Lowering<'a> {
    /// Adds a lemma that no source declares. Those follow the declared ones.
    pub(super) fn add_lemma(&mut self, lemma: Lemma) -> LemmaId {
        self.lemmas.push(lemma);
        LemmaId(self.lemmas.len() as u32 - 1)
    }

    /// Keeps the first places for the declared lemmas.
    pub(super) fn declare_lemmas(&mut self) {
        for lemma in &self.typed.lemmas {
            self.add_lemma(blank(&lemma.name, Basis::Written));
        }
    }

    /// Defines the declared lemmas, and gives their groups.
    pub(super) fn define_lemmas(&mut self) -> Vec<Vec<LemmaId>> {
        let written = &self.typed.lemmas;
        let mut lemmas: Vec<_> = written.iter().map(|lemma| self.lemma_statement(lemma)).collect();
        let mut used = Vec::new();
        for (lemma, written) in lemmas.iter_mut().zip(written) {
            self.enter(&written.locals);
            lemma.body = self.hint(|lowering| lowering.statements(&written.body));
            used.push(uses(&lemma.body));
        }
        let declared = |uses: &Vec<(usize, _)>| {
            uses.iter().map(|it| it.0).filter(|&it| it < written.len()).collect()
        };
        let graph = CallGraph::new(&Vec::from_iter(used.iter().map(declared)), |index| {
            &*written[index].name.text
        });
        for (index, lemma) in lemmas.iter_mut().enumerate().filter(|it| it.1.decreases.is_none()) {
            let parameters =
                &lemma.parameters[..lemma.parameters.len() - self.lemma_state[index].len()];
            lemma.decreases = if graph.recursive[index] {
                let calls = used[index].iter().filter(|it| it.0 == index).map(|it| it.1.clone());
                let is_mutual = graph.groups[graph.group_of[index]].len() > 1;
                self.structural_measure(parameters, &Vec::from_iter(calls), is_mutual, lemma.span)
            } else {
                let formulas = lemma.requires.iter().chain(&lemma.ensures).map(|it| it.term);
                self.inductive_measure(parameters, formulas.collect(), lemma.span)
            };
        }
        self.check_measures(&graph, Some(Recursive::Lemma), |at| {
            (&written[at].name, lemmas[at].decreases.as_ref())
        });
        self.lemmas.splice(..written.len(), lemmas);
        graph
            .groups
            .iter()
            .map(|group| group.iter().map(|&id| LemmaId(id as u32)).collect())
            .collect()
    }

    /// A lemma without its body.
    fn lemma_statement(&mut self, lemma: &'a typed::Lemma) -> Lemma {
        self.enter(&lemma.locals);
        let span = lemma.name.span;
        let mut parameters = self.locals_of_kind(LocalKind::Parameter);
        let written = self.conditions(&lemma.contract.requires);
        let (ensures, decreases) =
            (self.conditions(&lemma.contract.ensures), self.measure(&lemma.decreases));
        let state =
            |lowering: &Self, requires: &[Condition], measure: &[TermId]| -> Vec<VariableId> {
                let formulas = requires.iter().chain(&ensures).map(|condition| condition.term);
                let free = lowering.terms.free_variables(formulas.chain(measure.iter().copied()));
                let parameters: FxHashSet<_> = parameters.iter().collect();
                free.into_iter().filter(|variable| !parameters.contains(variable)).collect()
            };
        let declared = parameters.iter().zip(of_kind(&lemma.locals, LocalKind::Parameter));
        let classes = Vec::from_iter(
            declared.filter_map(|(&it, (_, local))| self.class_condition(it, local)),
        );
        let read = state(self, &written, &[]).into_iter();
        let facts = read.filter_map(|it| self.class_typing(it, &self.declaration(it)?.ty));
        let typed = [&classes[..], &Vec::from_iter(model(facts, span)), &written].concat();
        // An induction or a `use` may pass on what the state holds, and so needs its types.
        let inducts_on_class = decreases.is_some() && !classes.is_empty();
        let requires = if inducts_on_class || !lemma.rewrite {
            typed.clone()
        } else {
            [classes, written].concat()
        };
        self.claimed_requires.push(typed);
        let state = state(self, &requires, decreases.as_ref().map_or(&[], |it| &it.terms));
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
