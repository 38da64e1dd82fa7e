//! Looking into formulas, and building readable ones.

use crate::Values;
use hoarstone_format::{Operator, Sort, Term, TermId};
use hoarstone_terms::{Meaning, Operation, Terms, with_operands};

pub fn at(terms: &mut Terms, values: &Values, term: TermId) -> TermId {
    terms.substitute(term, |variable| values.get(&variable).copied())
}

/// The term with `new` wherever it has `old`.
pub fn replaced(terms: &mut Terms, term: TermId, old: TermId, new: TermId) -> TermId {
    terms.replace(term, |_, it, _| (it == old).then_some(new))
}

/// The subterms that pass the test, each once, outermost and leftmost first.
pub fn subterms(
    terms: &Terms,
    roots: impl IntoIterator<Item = TermId>,
    test: impl Fn(TermId) -> bool,
) -> Vec<TermId> {
    let mut found = Vec::new();
    terms.walk(roots, |term| {
        found.extend(test(term).then_some(term));
        true
    });
    found
}

pub fn contains(terms: &Terms, root: TermId, test: impl Fn(TermId) -> bool) -> bool {
    let mut found = false;
    terms.walk([root], |term| {
        found |= test(term);
        !found
    });
    found
}

pub fn size(terms: &Terms, term: TermId) -> usize {
    subterms(terms, [term], |_| true).len()
}

/// Whether the term applies a function that the source defines.
pub fn is_call(terms: &Terms, term: TermId) -> bool {
    terms.as_application(term).is_some_and(|it| it.0 == Meaning::Defined)
}

pub fn is_quantified(terms: &Terms, term: TermId) -> bool {
    contains(terms, term, |part| matches!(terms[part], Term::Quantified(..)))
}

/// Whether the prover may fail to decide a formula with this term, so that its models may be none.
pub fn is_hard(terms: &Terms, term: TermId) -> bool {
    let varies = |term| terms.as_number(term).is_none();
    contains(terms, term, |part| match terms[part] {
        Term::Quantified(..) => true,
        Term::Apply(function, _) => !matches!(
            terms[function].meaning,
            Meaning::Constructor(_)
                | Meaning::Selector(..)
                | Meaning::Test(_)
                | Meaning::Operation(Operation::At | Operation::Count | Operation::Keys, _)
        ),
        Term::Binary(Operator::Multiply, [left, right]) => varies(left) && varies(right),
        Term::Binary(Operator::Div | Operator::Mod, [_, divisor]) => varies(divisor),
        Term::Binary(Operator::Equal, [side, _]) => {
            !terms.sort(side).is_basic() || terms.collection(terms.sort(side)).is_some()
        }
        _ => false,
    })
}

/// `left < right`, `left <= right` or `left = right`, of integers.
pub fn as_comparison(terms: &Terms, term: TermId) -> Option<(Operator, [TermId; 2])> {
    match terms[term] {
        Term::Binary(operator @ (Operator::Less | Operator::AtMost | Operator::Equal), sides)
            if terms.sort(sides[0]) == Sort::INT =>
        {
            Some((operator, sides))
        }
        _ => None,
    }
}

/// The closed formulas within the terms that no connective builds.
pub fn atoms(terms: &Terms, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
    subterms(terms, roots, |term| {
        let is_compound = match terms[term] {
            Term::Boolean(_) | Term::Not(_) | Term::Conditional(_) => true,
            Term::Binary(Operator::And | Operator::Or | Operator::Implies, _) => true,
            Term::Binary(Operator::Equal, [side, _]) => terms.sort(side) == Sort::BOOL,
            _ => false,
        };
        terms.sort(term) == Sort::BOOL && terms.loose(term) == 0 && !is_compound
    })
}

pub fn negation(terms: &mut Terms, formula: TermId) -> TermId {
    match terms[formula] {
        Term::Not(operand) => operand,
        Term::Binary(Operator::Less, [left, right]) => terms.at_most(right, left),
        Term::Binary(Operator::AtMost, [left, right]) => terms.less(right, left),
        _ => terms.not(formula),
    }
}

pub fn literal(terms: &mut Terms, atom: TermId, truth: bool) -> TermId {
    if truth { atom } else { negation(terms, atom) }
}

/// The same term in another table, which must have its variables.
pub fn import(from: &Terms, into: &mut Terms, term: TermId) -> TermId {
    if let Some(number) = from.as_number(term) {
        return into.int(number.clone());
    }
    let node = with_operands(&from[term], |operand| import(from, into, operand));
    let image = into.intern(node);
    if let Some(mut triggers) = from.triggers(term).cloned() {
        triggers.iter_mut().flatten().for_each(|pattern| *pattern = import(from, into, *pattern));
        into.set_triggers(image, triggers);
    }
    image
}
