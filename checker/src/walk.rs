//! Walks over the term graph. They use no recursion, and pay for every node that they visit.

use crate::rejection::{Check, require};
use crate::{limits::Work, marks::Marks, terms::Terms};
use hoarstone_format::*;

/// Two terms that must correspond, both under `depth` quantifiers.
#[derive(Clone, Copy)]
pub struct Pair {
    pub source: TermId,
    pub result: TermId,
    pub depth: u32,
}

pub struct Walker<'a> {
    pub terms: &'a Terms<'a>,
    pub work: &'a Work<'a>,
    /// How each term was last visited; 0 if it was not.
    seen: Marks<u64>,
    pending: Vec<Pair>,
}

impl<'a> Walker<'a> {
    pub fn new(terms: &'a Terms<'a>, work: &'a Work<'a>) -> Walker<'a> {
        Walker { terms, work, seen: Marks::new(terms.len()), pending: Vec::new() }
    }

    /// Walks two terms side by side.
    ///
    /// `settle` may decide a pair, after adding the pairs on which its answer rests. A pair that it
    /// leaves open must have one operator, and its operands must correspond.
    pub fn compare(
        &mut self,
        source: TermId,
        result: TermId,
        mut settle: impl FnMut(Pair, &mut Vec<Pair>) -> Option<bool>,
    ) -> Check<bool> {
        self.seen.clear();
        self.pending.clear();
        self.pending.push(Pair { source, result, depth: 0 });
        while let Some(pair) = self.pending.pop() {
            let visit = u64::from(pair.depth) << 32 | u64::from(pair.result.0.strict_add(1));
            if self.seen.set(pair.source, visit) == visit {
                continue;
            }
            let (source, result) = (&self.terms[pair.source], &self.terms[pair.result]);
            self.work.spend(source.operands().len().strict_add(1))?;
            match settle(pair, &mut self.pending) {
                Some(true) => {}
                None if same_operator(source, result) => {
                    let binds = matches!(source, Term::Quantified(..));
                    let depth = pair.depth.strict_add(binds.into());
                    let operands = source.operands().iter().zip(result.operands());
                    let pairs = operands.map(|(&source, &result)| Pair { source, result, depth });
                    self.pending.extend(pairs);
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Visits each subterm once, and enters it if `visit` says so.
    pub fn walk(&mut self, roots: &[TermId], mut visit: impl FnMut(TermId) -> bool) -> Check {
        self.seen.clear();
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            self.work.spend(1)?;
            if self.seen.set(term, 1) == 0 && visit(term) {
                pending.extend(self.terms[term].operands());
            }
        }
        Ok(())
    }

    /// The free variables of the terms.
    pub fn free(&mut self, roots: &[TermId]) -> Check<Vec<VariableId>> {
        let (terms, mut free) = (self.terms, Vec::new());
        self.walk(roots, |term| {
            if let Term::Variable(variable) = terms[term] {
                free.push(variable);
            }
            true
        })?;
        Ok(free)
    }

    /// Whether none of the variables, which are in ascending order, is free in the terms.
    pub fn avoid(&mut self, roots: &[TermId], variables: &[VariableId]) -> Check<bool> {
        let (terms, mut found) = (self.terms, false);
        self.walk(roots, |term| {
            let suspect = terms.extent(term).may_mention(variables);
            found |= suspect && matches!(terms[term], Term::Variable(_));
            suspect
        })?;
        Ok(!found)
    }

    /// Checks that, within a closed formula, each bound variable has the sort of its quantifier.
    pub fn check_bound_sorts(&mut self, formula: TermId) -> Check {
        self.seen.clear();
        // The enclosing quantifiers, outermost first, each with a number for this visit to it.
        let (mut binders, mut visits) = (Vec::<(Sort, u64)>::new(), 0_u64);
        let mut pending = vec![(formula, 0)];
        while let Some((term, depth)) = pending.pop() {
            self.work.spend(1)?;
            binders.truncate(depth);
            if let Some(&(_, visit)) = binders.last()
                && (self.terms.summary(term).loose == 0 || self.seen.set(term, visit) == visit)
            {
                continue;
            }
            match self.terms[term] {
                Term::Bound(index, sort) => require(
                    binders.iter().nth_back(index as usize).is_some_and(|&(due, _)| due == sort),
                    "a bound variable must have the sort of its quantifier",
                )?,
                Term::Quantified(_, sort, _) => {
                    visits = visits.strict_add(1);
                    binders.push((sort, visits));
                }
                _ => {}
            }
            let operands = self.terms[term].operands();
            pending.extend(operands.iter().map(|&operand| (operand, binders.len())));
        }
        Ok(())
    }
}

fn same_operator(left: &Term, right: &Term) -> bool {
    match (left, right) {
        (Term::Not(_), Term::Not(_)) | (Term::Store(_), Term::Store(_)) => true,
        (Term::Conditional(_), Term::Conditional(_)) => true,
        (Term::Binary(left, _), Term::Binary(right, _)) => left == right,
        (Term::Apply(left, _), Term::Apply(right, _)) => left == right,
        (Term::Quantified(q, s, _), Term::Quantified(r, t, _)) => (q, s) == (r, t),
        // Formulas with one truth value may have different witnesses, so a witness is a leaf.
        _ => left == right,
    }
}
