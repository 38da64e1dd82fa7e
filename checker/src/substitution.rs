//! The three kinds of substitution. The certificate supplies each result, which is compared.
//!
//! What is put in is always closed, so nothing can be captured.

use crate::rejection::{Check, require};
use crate::terms::{Level, Terms, distinct};
use crate::walk::{Pair, Walker};
use hoarstone_format::*;

impl Walker<'_> {
    /// Whether `result` is `source[x̄ := t̄]`.
    pub fn is_substitution(
        &mut self,
        source: TermId,
        pairs: &[(VariableId, TermId)],
        result: TermId,
    ) -> Check<bool> {
        self.work.spend(pairs.len())?;
        let mut pairs = pairs.to_vec();
        pairs.sort_unstable();
        let variables = distinct(pairs.iter().map(|&(variable, _)| variable).collect())?;
        let terms = self.terms;
        self.compare(source, result, |Pair { source, result, .. }, _| match terms[source] {
            _ if !terms.extent(source).may_mention(&variables) => Some(result == source),
            Term::Variable(x) => variables.binary_search(&x).ok().map(|at| result == pairs[at].1),
            _ => None,
        })
    }

    /// Whether `result` is `source[a[t̄] := value]`, with the aliasing of Section 6.2.
    pub fn is_update(
        &mut self,
        source: TermId,
        (array, subscripts, value): (VariableId, &[TermId], TermId),
        result: TermId,
    ) -> Check<bool> {
        let terms = self.terms;
        let is_array = |term: TermId| terms[term] == Term::Variable(array);
        self.compare(source, result, |Pair { source, result, depth }, pending| {
            if !terms.extent(source).may_mention(&[array]) {
                return Some(result == source);
            }
            let (base, read_at) = terms.element(source);
            if is_array(source) {
                return Some(is_store(terms, result, source, subscripts, value));
            } else if !is_array(base) || read_at.len() != subscripts.len() {
                return None;
            }
            // a[s̄] becomes `if s̄′ = t̄ then value else a[s̄′] fi`.
            let Term::Conditional([alias, then, otherwise]) = terms[result] else {
                return Some(false);
            };
            let (new_base, new_at) = terms.element(otherwise);
            let pairs = read_at.iter().zip(&new_at);
            pending.extend(pairs.map(|(&source, &result)| Pair { source, result, depth }));
            let is_alias = terms.is_all_equal(alias, &new_at, subscripts);
            Some(is_alias && then == value && new_base == base)
        })
    }

    /// Checks that `instance` is `formula` with these values for its leading quantifiers.
    pub fn check_instance(
        &mut self,
        quantifier: Quantifier,
        formula: TermId,
        values: &[TermId],
        instance: TermId,
    ) -> Check {
        let (terms, mut body) = (self.terms, formula);
        for &value in values {
            let sort = terms.closed(value, Level::Proof)?;
            body = match terms[body] {
                Term::Quantified(q, s, inner) if (q, s) == (quantifier, sort) => inner,
                _ => return Err("each value needs a quantifier of the right kind and sort".into()),
            };
        }
        let same = self.compare(body, instance, |Pair { source, result, depth }, _| {
            if terms.summary(source).loose <= depth {
                return Some(result == source);
            }
            let Term::Bound(index, _) = terms[source] else { return None };
            Some(values.iter().rev().nth(index.strict_sub(depth) as usize) == Some(&result))
        })?;
        require(same, "the instance must be the body at the given values")
    }
}

/// Whether `term` is the array `row` with `value` at these subscripts.
fn is_store(terms: &Terms, term: TermId, row: TermId, at: &[TermId], value: TermId) -> bool {
    let Term::Store([array, subscript, stored]) = terms[term] else { return false };
    let inner = match terms[stored] {
        _ if at.len() == 1 => stored == value,
        Term::Store([inner_row, _, _]) => {
            terms.binary(Operator::Read, inner_row) == Some([array, subscript])
                && is_store(terms, stored, inner_row, &at[1..], value)
        }
        _ => false,
    };
    array == row && subscript == at[0] && inner
}
