//! Function definitions, and the condition under which they terminate.

use crate::rejection::{Check, Locate, Place, Rejection, require};
use crate::terms::{Level, Terms, check_name, distinct};
use crate::{limits::Work, walk::Pair, walk::Walker};
use hoarstone_format::{Operator::*, *};
use std::ops::Range;

/// The index ranges of the groups of mutually recursive functions.
pub fn groups(functions: &[Function]) -> impl Iterator<Item = Range<usize>> {
    functions.chunk_by(|a, b| a.group == b.group).scan(0_usize, |end, group| {
        let start = std::mem::replace(end, end.strict_add(group.len()));
        Some(start..*end)
    })
}

pub fn check_definitions(walker: &mut Walker) -> Result<(), Rejection> {
    let functions = &walker.terms.certificate.functions;
    for group in groups(functions) {
        for index in group.clone() {
            check_definition(walker, &functions[index], &group).at(Place::Function(index))?;
        }
    }
    Ok(())
}

fn check_definition(walker: &mut Walker, function: &Function, group: &Range<usize>) -> Check {
    let terms = walker.terms;
    check_name(&function.name)?;
    let parameters = distinct(function.parameters.clone())?;
    parameters.iter().try_for_each(|&parameter| terms.variable(parameter).map(drop))?;
    let sort = terms.closed(function.body, Level::Assertion)?;
    require(sort == function.result, "the body must have the sort of the result")?;
    let ordered = terms.summary(function.body).functions as usize <= group.end;
    require(ordered, "the body may apply only its own and earlier groups")?;
    let free = walker.free(&[function.body])?;
    let closed = free.iter().all(|variable| parameters.binary_search(variable).is_ok());
    require(closed, "the body may have no free variable but the parameters")
}

/// Gives, for each function, the first logic step that may unfold it: the one after the proofs
/// that its group and all earlier ones terminate.
pub fn check_termination(terms: &Terms, work: &Work) -> Result<Vec<usize>, Rejection> {
    let functions = &terms.certificate.functions;
    let mut walker = Walker::new(terms, work);
    let (mut unfoldable_from, mut first_step) = (Vec::new(), 0);
    for group in groups(functions) {
        for index in group.clone() {
            let function = &functions[index];
            // The body of a datatype's function is its own application, which any function solves.
            let is_defined = terms.role(FunctionId::at(index)).is_none();
            if is_defined && terms.summary(function.body).functions as usize > group.start {
                let proof = check_recursion(&mut walker, function, group.start);
                let proof = proof.at(Place::Function(index))?;
                first_step = first_step.max(proof.index().strict_add(1));
            }
        }
        unfoldable_from.resize(group.end, first_step);
    }
    Ok(unfoldable_from)
}

fn check_recursion(walker: &mut Walker, function: &Function, group_start: usize) -> Check<LogicId> {
    let terms = walker.terms;
    let termination = function.termination.as_ref().ok_or("recursion needs a measure")?;
    let step =
        terms.certificate.logic.get(termination.proof.index()).ok_or("no such logic step")?;
    let condition = match step.clause[..] {
        [literal] if literal.is_positive() => literal.term(),
        _ => return Err("the proof of termination must conclude one formula".into()),
    };
    terms.formula(condition, Level::Assertion)?;
    let caller = Caller { terms, work: walker.work, function, group_start };
    let covered = walker.compare(function.body, condition, |pair, pending| {
        Some(caller.covers(pair, pending).is_some())
    })?;
    require(covered, "the proved formula must make the measure fall at every recursive call")?;
    Ok(termination.proof)
}

struct Caller<'a> {
    terms: &'a Terms<'a>,
    work: &'a Work<'a>,
    function: &'a Function,
    group_start: usize,
}

impl Caller<'_> {
    fn is_recursive(&self, term: TermId) -> bool {
        self.terms.summary(term).functions as usize > self.group_start
    }

    /// Matches the termination condition of a subterm of the body: a conjunct for each recursive
    /// operand, under the guard that makes it matter, and then the decrease at the term itself.
    fn covers(&self, pair: Pair, pending: &mut Vec<Pair>) -> Option<()> {
        let (terms, term, mut condition) = (self.terms, &self.terms[pair.source], pair.result);
        for (position, &source) in term.operands().iter().enumerate() {
            if !self.is_recursive(source) {
                continue;
            }
            let part;
            [part, condition] = terms.binary(And, condition)?;
            let under = |operator, guard| terms.binary(operator, part).filter(|&[g, _]| g == guard);
            let result = match (term, position) {
                (&Term::Conditional([guard, _, _]), 1) => under(Implies, guard)?[1],
                (&Term::Conditional([guard, _, _]), 2) => under(Or, guard)?[1],
                (&Term::Binary(And | Implies, [guard, _]), 1) => under(Implies, guard)?[1],
                (&Term::Binary(Or, [guard, _]), 1) => under(Or, guard)?[1],
                (&Term::Quantified(_, sort, _), _) => match terms[part] {
                    Term::Quantified(Quantifier::Forall, s, inner) if s == sort => inner,
                    _ => return None,
                },
                _ => part,
            };
            pending.push(Pair { source, result, ..pair });
        }
        match term {
            Term::Apply(callee, arguments) if callee.index() >= self.group_start => {
                let callee = &terms.certificate.functions[callee.index()];
                let decrease = terms.decrease(condition)?;
                let parameters = self.function.parameters.iter().map(|&x| Term::Variable(x));
                self.measure(callee, &decrease.new, |at| at == &arguments[..])?;
                self.measure(self.function, &decrease.old, |at| terms.are(at, parameters.clone()))
            }
            _ => Some(()),
        }
    }

    /// Matches the measure of `function`, which must consist of functions of earlier groups.
    fn measure(
        &self,
        function: &Function,
        tuple: &[TermId],
        are_arguments: impl Fn(&[TermId]) -> bool,
    ) -> Option<()> {
        let measure = &function.termination.as_ref()?.measure;
        self.work.spend(tuple.len().strict_mul(function.parameters.len().strict_add(1))).ok()?;
        let is_component = |(component, &term): (&FunctionId, &TermId)| {
            matches!(&self.terms[term], Term::Apply(f, at) if f == component && are_arguments(at))
                && component.index() < self.group_start
        };
        (measure.len() == tuple.len() && measure.iter().zip(tuple).all(is_component)).then_some(())
    }
}
