//! Substitution, and closing and opening quantifiers. Written triggers follow along.
//!
//! A bound variable has no name. It is the number of quantifiers between it and its own, so
//! `forall i, j :: i < j` is `forall forall #1 < #0`, and substitution cannot capture anything.

use crate::Terms;
use hoarstone_format::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The same operator, applied to the images of its operands.
pub fn with_operands(term: &Term, mut image: impl FnMut(TermId) -> TermId) -> Term {
    match *term {
        Term::Not(formula) => Term::Not(image(formula)),
        Term::Binary(operator, operands) => Term::Binary(operator, operands.map(image)),
        Term::Conditional(operands) => Term::Conditional(operands.map(image)),
        Term::Store(operands) => Term::Store(operands.map(image)),
        Term::Apply(f, ref arguments) => {
            Term::Apply(f, arguments.iter().map(|&a| image(a)).collect())
        }
        Term::Quantified(quantifier, sort, body) => Term::Quantified(quantifier, sort, image(body)),
        Term::Witness(formula) => Term::Witness(image(formula)),
        ref leaf => leaf.clone(),
    }
}

type Memo = FxHashMap<(TermId, u32), TermId>;

impl Terms {
    /// Replaces the outermost subterms for which `image` has an answer.
    ///
    /// `image` is also told how many quantifiers it is under.
    pub fn replace(
        &mut self,
        term: TermId,
        mut image: impl FnMut(&mut Terms, TermId, u32) -> Option<TermId>,
    ) -> TermId {
        self.replace_under(term, 0, &mut image, &mut Memo::default())
    }

    fn replace_under(
        &mut self,
        term: TermId,
        depth: u32,
        image: &mut impl FnMut(&mut Terms, TermId, u32) -> Option<TermId>,
        memo: &mut Memo,
    ) -> TermId {
        if let Some(result) = image(self, term, depth) {
            return result;
        }
        if self[term].operands().is_empty() {
            return term;
        }
        if let Some(&result) = memo.get(&(term, depth)) {
            return result;
        }
        let node = self[term].clone();
        let inner = depth + u32::from(matches!(node, Term::Quantified(..)));
        let node = with_operands(&node, |operand| self.replace_under(operand, inner, image, memo));
        let result = self.intern(node);
        if inner > depth
            && let Some(mut triggers) = self.triggers(term).cloned()
        {
            for pattern in triggers.iter_mut().flatten() {
                *pattern = self.replace_under(*pattern, inner, image, memo);
            }
            self.set_triggers(result, triggers);
        }
        memo.insert((term, depth), result);
        result
    }

    /// Puts closed terms for the variables that `value` has an answer for, all at once.
    pub fn substitute(
        &mut self,
        term: TermId,
        value: impl Fn(VariableId) -> Option<TermId>,
    ) -> TermId {
        self.replace(term, |terms, term, _| value(terms.as_variable(term)?))
    }

    /// `term[variables := values]`.
    pub fn substitute_all(
        &mut self,
        term: TermId,
        variables: &[VariableId],
        values: &[TermId],
    ) -> TermId {
        let Some(&oldest) = variables.iter().min() else { return term };
        let values: FxHashMap<_, _> = variables.iter().zip(values).collect();
        self.replace(term, |terms, term, _| match terms.as_variable(term) {
            Some(variable) => values.get(&variable).map(|&&value| value),
            None => terms.is_older_than(term, oldest).then_some(term),
        })
    }

    /// Binds the variables of a closed formula, the first one outermost.
    pub fn quantify(
        &mut self,
        quantifier: Quantifier,
        variables: &[VariableId],
        body: TermId,
    ) -> TermId {
        let body = self.abstracted(variables, body);
        variables.iter().rev().fold(body, |body, &variable| {
            self.intern(Term::Quantified(quantifier, self[variable].sort, body))
        })
    }

    /// The term as it stands under quantifiers of the variables, the first one outermost.
    pub fn abstracted(&mut self, variables: &[VariableId], term: TermId) -> TermId {
        let Some(&oldest) = variables.iter().min() else { return term };
        let indices: FxHashMap<_, _> = variables.iter().rev().zip(0..).collect();
        self.replace(term, |terms, term, depth| match terms.as_variable(term) {
            Some(variable) => {
                let bound = Term::Bound(indices.get(&variable)? + depth, terms.sort(term));
                Some(terms.intern(bound))
            }
            None => terms.is_older_than(term, oldest).then_some(term),
        })
    }

    /// Gives the leading quantifiers of a closed formula these values, outermost first.
    pub fn instantiate(&mut self, formula: TermId, values: &[TermId]) -> TermId {
        let body = values.iter().fold(formula, |formula, _| self[formula].operands()[0]);
        self.opened(body, values)
    }

    /// Puts closed values for all the quantifiers that a term stands under, outermost first.
    pub fn opened(&mut self, body: TermId, values: &[TermId]) -> TermId {
        self.replace(body, |terms, term, depth| match terms[term] {
            _ if terms.loose(term) <= depth => Some(term),
            Term::Bound(index, _) => Some(values[values.len() - 1 - (index - depth) as usize]),
            _ => None,
        })
    }

    /// Whether the patterns can be kept as a trigger for this body of a quantifier.
    ///
    /// Equal formulas share their triggers, so one must not depend on an outer bound variable that
    /// the formula does not; and one that holds a quantifier could hold its own.
    pub fn can_trigger(&self, patterns: &[TermId], body: TermId) -> bool {
        let (mut used, mut seen) = (FxHashSet::from_iter([0]), FxHashSet::default());
        let mut pending = vec![(body, 0)];
        while let Some((term, depth)) = pending.pop() {
            if self.loose(term) > depth && seen.insert((term, depth)) {
                if let Term::Bound(index, _) = self[term] {
                    used.insert(index - depth);
                }
                let inner = depth + u32::from(matches!(self[term], Term::Quantified(..)));
                pending.extend(self[term].operands().iter().map(|&operand| (operand, inner)));
            }
        }
        let mut fits = true;
        self.walk(patterns.iter().copied(), |term| {
            fits &= match self[term] {
                Term::Bound(index, _) => used.contains(&index),
                ref other => !matches!(other, Term::Quantified(..)),
            };
            fits
        });
        fits
    }

    /// The body of the function, at the arguments of this application.
    pub fn unfold(&mut self, application: TermId) -> TermId {
        let Term::Apply(function, arguments) = self[application].clone() else {
            unreachable!("only applications unfold");
        };
        let parameters = self[function].parameters.clone();
        self.substitute_all(self[function].body, &parameters, &arguments)
    }
}
