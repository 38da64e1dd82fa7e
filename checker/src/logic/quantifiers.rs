//! Instantiation, witnesses, generalisation, `lambda`, `choose` and well-founded induction.

use crate::rejection::{Check, require};
use crate::terms::{Level, Terms};
use crate::{order::LONGEST_BOUND, walk::Walker};
use hoarstone_format::{Operator::*, Quantifier::*, *};

/// The quantifier that, under this sign, says something of all values: `∀` or `¬∃`.
fn universal(literal: Literal) -> Quantifier {
    if literal.is_positive() { Forall } else { Exists }
}

fn opposite_literals(clause: &[Literal]) -> Check<[Literal; 2]> {
    match *clause {
        [formula, instance] if formula.is_positive() != instance.is_positive() => {
            Ok([formula, instance])
        }
        _ => Err("the clause must be a formula and its instance, with opposite signs".into()),
    }
}

/// `∀x̄: p → p[x̄ := t̄]` and `p[x̄ := t̄] → ∃x̄: p`.
pub fn instantiation(walker: &mut Walker, clause: &[Literal], values: &[TermId]) -> Check {
    let [formula, instance] = opposite_literals(clause)?;
    walker.check_instance(universal(!formula), formula.term(), values, instance.term())
}

/// `p[x := w] → ∀x: p` and `∃x: p → p[x := w]`, where `w` is the witness of that very formula.
pub fn witness(walker: &mut Walker, clause: &[Literal], witness: TermId) -> Check {
    let [formula, instance] = opposite_literals(clause)?;
    let node = walker.terms.certificate.terms.get(witness.index());
    require(node == Some(&Term::Witness(formula.term())), "the witness must be the formula's own")?;
    walker.check_instance(universal(formula), formula.term(), &[witness], instance.term())
}

/// From `p ∨ C` follows `(∀x̄: p) ∨ C`, and from `¬p ∨ C` follows `¬(∃x̄: p) ∨ C`.
pub fn generalisation(
    walker: &mut Walker,
    clause: &[Literal],
    premise: &[Literal],
    variables: &[TermId],
) -> Check {
    let ([formula, rest @ ..], [instance, premise_rest @ ..]) = (clause, premise) else {
        return Err("there must be a literal to generalise".into());
    };
    let same = rest == premise_rest && formula.is_positive() == instance.is_positive();
    require(same, "only the formula of the first literal may differ from the premise")?;
    walker.terms.peeled(*instance)?;
    let distinct = walker.terms.distinct_variables(variables)?;
    let formulas: Vec<_> = clause.iter().map(|literal| literal.term()).collect();
    let hidden = walker.avoid(&formulas, &distinct)?;
    require(hidden, "the variables must not be free in the conclusion")?;
    walker.check_instance(universal(*formula), formula.term(), variables, instance.term())
}

/// `(λx: e)[t] = e[x := t]`.
pub fn beta(walker: &mut Walker, clause: &[Literal]) -> Check {
    if let [literal] = clause
        && literal.is_positive()
        && let Some([element, value]) = walker.terms.binary(Equal, literal.term())
        && let Some([array, subscript]) = walker.terms.binary(Read, element)
    {
        return walker.check_instance(Lambda, array, &[subscript], value);
    }
    Err("the clause must be one equation, with an element on its left".into())
}

/// `p[x := t] → p[x := (choose x: p)]`.
pub fn choice(walker: &mut Walker, clause: &[Literal], [chosen, value]: [TermId; 2]) -> Check {
    let [premise, conclusion] = opposite_literals(clause)?;
    require(conclusion.is_positive(), "the instance at the chosen value must be the conclusion")?;
    walker.terms.closed(chosen, Level::Proof)?;
    walker.check_instance(Choice, chosen, &[value], premise.term())?;
    walker.check_instance(Choice, chosen, &[chosen], conclusion.term())
}

/// `(∀z̄: (∀ȳ: ȳ ≺ z̄ → p(ȳ)) → p(z̄)) → ∀z̄: p(z̄)`. All three `p` are one nameless term.
pub fn induction(terms: &Terms, clause: &[Literal], length: u32) -> Check {
    let integers = |formula| {
        (0..length).try_fold(formula, |formula, _| match terms[formula] {
            Term::Quantified(Forall, Sort::INT, body) => Some(body),
            _ => None,
        })
    };
    let are_bound = |tuple: &[TermId], first: u32| {
        let indices = first..first.strict_add(length);
        terms.are(tuple, indices.rev().map(|index| Term::Bound(index, Sort::INT)))
    };
    let is_induction = || {
        let [step, conclusion] = *clause else { return None };
        (length as usize <= LONGEST_BOUND && !step.is_positive() && conclusion.is_positive())
            .then_some(())?;
        let [hypothesis, at_old] = terms.binary(Implies, integers(step.term())?)?;
        let [order, at_new] = terms.binary(Implies, integers(hypothesis)?)?;
        let (decrease, property) = (terms.decrease(order)?, integers(conclusion.term())?);
        let ordered = are_bound(&decrease.new, 0) && are_bound(&decrease.old, length);
        Some(ordered && at_old == property && at_new == property)
    };
    require(is_induction() == Some(true), "the clause must be the principle of induction")
}
