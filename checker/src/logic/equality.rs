//! Equality: the clause is assumed false, and the listed congruences lead to a conflict.

use crate::rejection::{Check, require};
use crate::terms::{Level, Terms};
use crate::{marks::Marks, walk::Walker};
use hoarstone_format::*;

/// Classes of closed terms that are equal so far. Two extra members stand for the truth values.
pub struct Classes {
    /// One more than the index of the parent; 0 at a root.
    parents: Marks<u32>,
    truth: TermId,
    falsity: TermId,
}

impl Classes {
    pub fn new(terms: &Terms) -> Classes {
        let [truth, falsity] = [terms.len(), terms.len().strict_add(1)].map(TermId::at);
        Classes { parents: Marks::new(terms.len().strict_add(2)), truth, falsity }
    }

    pub fn refute(
        &mut self,
        walker: &mut Walker,
        clause: &[Literal],
        pairs: &[[TermId; 2]],
    ) -> Check {
        let terms = walker.terms;
        let sides = |literal: Literal| terms.binary(Operator::Equal, literal.term());
        self.parents.clear();
        for &literal in clause {
            let value = if literal.is_positive() { self.falsity } else { self.truth };
            self.merge(literal.term(), value);
            if let Some([left, right]) = sides(literal).filter(|_| !literal.is_positive()) {
                self.merge(left, right);
            }
        }
        for &[left, right] in pairs {
            terms.closed(left, Level::Proof)?;
            terms.closed(right, Level::Proof)?;
            let congruent = walker.compare(left, right, |pair, _| {
                self.are_equal(pair.source, pair.result).then_some(true)
            })?;
            require(congruent, "a listed pair must differ only in subterms known to be equal")?;
            self.merge(left, right);
        }
        let mut denied = clause.iter().filter(|l| l.is_positive()).filter_map(|&l| sides(l));
        let conflict = denied.any(|[left, right]| self.are_equal(left, right))
            || self.are_equal(self.truth, self.falsity);
        require(conflict, "the equalities must contradict a literal")
    }

    fn are_equal(&mut self, left: TermId, right: TermId) -> bool {
        self.root(left) == self.root(right)
    }

    fn merge(&mut self, left: TermId, right: TermId) {
        let (left, right) = (self.root(left), self.root(right));
        if left != right {
            self.parents.set(left, right.0.strict_add(1));
        }
    }

    fn root(&mut self, mut term: TermId) -> TermId {
        while let Some(parent) = self.parents.get(term).checked_sub(1).map(TermId) {
            // Shortening the path keeps long chains cheap.
            if let grandparent @ 1.. = self.parents.get(parent) {
                self.parents.set(term, grandparent);
            }
            term = parent;
        }
        term
    }
}
