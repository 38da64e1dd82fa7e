//! Putting datatypes, functions and logic steps into an order that the checker accepts.
//!
//! - A quotient comes after all that it is built of, and those are built only of each other.
//! - The functions up to a quotient's view mention only earlier datatypes.
//! - A function is unfolded only after it and all earlier ones are proved to terminate.

use crate::renaming::{premises, unfolded};
use hoarstone_format::*;
use hoarstone_program::renamed_sort;
use std::mem::{replace, take};

pub fn arrange(certificate: &mut Certificate) {
    let datatypes = datatype_order(certificate);
    let mut schedule = Schedule::new(certificate);
    let views = datatypes.iter().filter_map(|&it| certificate.datatypes()[it].view);
    for function in views.chain((0..certificate.functions.len()).map(FunctionId::at)) {
        schedule.function(function);
    }
    let Schedule { functions, mut steps, has_step, .. } = schedule;
    steps.extend((0..has_step.len()).filter(|&step| !has_step[step]));
    if !datatypes.is_sorted() {
        reorder_datatypes(certificate, &datatypes);
    }
    if !functions.is_sorted() {
        reorder_functions(certificate, &functions);
    }
    if !steps.is_sorted() {
        reorder_logic(certificate, &steps);
    }
    for (number, group) in (0..).zip(certificate.functions.chunk_by_mut(|a, b| a.group == b.group))
    {
        group.iter_mut().for_each(|function| function.group = number);
    }
}

/// Each quotient with what it is built of, the smallest first, and then the rest.
fn datatype_order(certificate: &Certificate) -> Vec<usize> {
    let datatypes = certificate.datatypes();
    let quotients = (0..datatypes.len()).filter(|&it| datatypes[it].view.is_some());
    let mut families: Vec<_> = quotients.map(|it| with_parts(certificate, it)).collect();
    families.sort_by_key(Vec::len);
    let wishes = families.iter().flat_map(|family| family.iter().rev().copied());
    let mut is_placed = vec![false; datatypes.len()];
    wishes.chain(0..datatypes.len()).filter(|&it| !replace(&mut is_placed[it], true)).collect()
}

/// The datatype, and then all those whose values stand within its values.
fn with_parts(certificate: &Certificate, datatype: usize) -> Vec<usize> {
    let (mut found, mut next) = (vec![datatype], 0);
    while let Some(&whole) = found.get(next) {
        let constructors = &certificate.datatypes()[whole].constructors;
        for selector in constructors.iter().flat_map(|constructor| &constructor.selectors) {
            let part = certificate.functions[selector.index()].result.as_datatype();
            found.extend(part.filter(|part| !found.contains(part)));
        }
        next += 1;
    }
    found
}

/// Lists each function after those that it needs, and the steps that its termination rests on.
struct Schedule<'a> {
    certificate: &'a Certificate,
    functions: Vec<usize>,
    steps: Vec<usize>,
    has_function: Vec<bool>,
    has_step: Vec<bool>,
    has_term: Vec<bool>,
}

impl<'a> Schedule<'a> {
    fn new(certificate: &'a Certificate) -> Schedule<'a> {
        Schedule {
            certificate,
            functions: Vec::new(),
            steps: Vec::new(),
            has_function: vec![false; certificate.functions.len()],
            has_step: vec![false; certificate.logic.len()],
            has_term: vec![false; certificate.terms.len()],
        }
    }

    fn function(&mut self, function: FunctionId) {
        if self.has_function[function.index()] {
            return;
        }
        let (all, at) = (&self.certificate.functions, function.index());
        let is_sibling = |other: &&Function| other.group == all[at].group;
        let group = at - all[..at].iter().rev().take_while(is_sibling).count()
            ..at + all[at..].iter().take_while(is_sibling).count();
        self.has_function[group.clone()].fill(true);
        let terminations = all[group.clone()].iter().flat_map(|member| &member.termination);
        terminations.clone().flat_map(|it| &it.measure).for_each(|&it| self.function(it));
        all[group.clone()].iter().for_each(|member| self.term(member.body));
        terminations.for_each(|termination| self.step(termination.proof));
        self.functions.extend(group);
    }

    fn term(&mut self, term: TermId) {
        if !self.has_term[term.index()] {
            let node = &self.certificate.terms[term.index()];
            node.operands().iter().for_each(|&operand| self.term(operand));
            if let Term::Apply(function, _) = *node {
                self.function(function);
            }
            self.has_term[term.index()] = true;
        }
    }

    fn step(&mut self, id: LogicId) {
        if !replace(&mut self.has_step[id.index()], true) {
            let Certificate { logic, terms, .. } = self.certificate;
            premises(&logic[id.index()]).for_each(|premise| self.step(premise));
            if let Some(function) = unfolded(&logic[id.index()], |it| &terms[it.index()]) {
                self.function(function);
            }
            self.steps.push(id.index());
        }
    }
}

/// Puts the entries in this order, and gives the new position of each.
fn permute<T>(table: &mut Vec<T>, order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(new, &old)| positions[old] = new);
    let mut entries: Vec<_> = take(table).into_iter().map(Some).collect();
    table.extend(order.iter().filter_map(|&old| entries[old].take()));
    positions
}

fn reorder_datatypes(certificate: &mut Certificate, order: &[usize]) {
    let positions = permute(&mut certificate.additions.get_or_insert_default().datatypes, order);
    let of_terms = certificate.terms.iter_mut().filter_map(|term| match term {
        Term::Bound(_, sort) | Term::Quantified(_, sort, _) => Some(sort),
        _ => None,
    });
    let of_variables = certificate.variables.iter_mut().map(|variable| &mut variable.sort);
    let of_functions = certificate.functions.iter_mut().map(|function| &mut function.result);
    for sort in of_terms.chain(of_variables).chain(of_functions) {
        *sort = renamed_sort(*sort, &mut |old| Sort::datatype(positions[old]));
    }
}

fn reorder_functions(certificate: &mut Certificate, order: &[usize]) {
    let positions = permute(&mut certificate.functions, order);
    let rename =
        |function: &mut FunctionId| *function = FunctionId::at(positions[function.index()]);
    for term in &mut certificate.terms {
        if let Term::Apply(function, _) = term {
            rename(function);
        }
    }
    let terminations = certificate.functions.iter_mut().flat_map(|it| &mut it.termination);
    terminations.flat_map(|termination| &mut termination.measure).for_each(rename);
    for datatype in certificate.additions.iter_mut().flat_map(|it| &mut it.datatypes) {
        datatype.view.iter_mut().chain([&mut datatype.size]).for_each(rename);
        for Constructor { function, selectors } in &mut datatype.constructors {
            selectors.iter_mut().chain([function]).for_each(rename);
        }
    }
}

/// The certificate has no image yet.
fn reorder_logic(certificate: &mut Certificate, order: &[usize]) {
    let positions = permute(&mut certificate.logic, order);
    let rename = |step: &mut LogicId| *step = LogicId::at(positions[step.index()]);
    for step in &mut certificate.logic {
        match &mut step.rule {
            LogicRule::Generalisation(premise, _) => rename(premise),
            LogicRule::Resolution(premises) => {
                for premise in premises {
                    if let Premise::Step(premise) = premise {
                        rename(premise);
                    }
                }
            }
            _ => {}
        }
    }
    let terminations = certificate.functions.iter_mut().flat_map(|it| &mut it.termination);
    terminations.for_each(|termination| rename(&mut termination.proof));
    let Derivation { steps, recursion, .. } = &mut certificate.derivation;
    for step in steps {
        match &mut step.rule {
            Rule::Consequence(pre, _, post) => pre.iter_mut().chain(post).for_each(rename),
            Rule::FailureII(guard, _) => rename(guard),
            _ => {}
        }
    }
    let assumptions = recursion.iter_mut().flat_map(|recursion| &mut recursion.assumptions);
    assumptions.flat_map(|it| &mut it.non_null).for_each(|(_, proof)| rename(proof));
}
