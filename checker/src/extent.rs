//! Where a term's free variables lie, so that a walk can pass over what does not concern it.

use hoarstone_format::{Term, VariableId};

/// The lowest and the highest index among a term's free variables, those within witnesses too.
#[derive(Clone, Copy)]
pub struct Extent {
    pub lowest: VariableId,
    pub highest: VariableId,
}

impl Extent {
    /// The extent of every term. The result means nothing unless all operands are earlier terms.
    pub fn of_each(terms: &[Term]) -> Vec<Extent> {
        let mut extents = Vec::<Extent>::with_capacity(terms.len());
        for term in terms {
            let mut own = match *term {
                Term::Variable(variable) => Extent { lowest: variable, highest: variable },
                _ => Extent { lowest: VariableId(u32::MAX), highest: VariableId(0) },
            };
            for operand in term.operands().iter().filter_map(|it| extents.get(it.index())) {
                own.lowest = own.lowest.min(operand.lowest);
                own.highest = own.highest.max(operand.highest);
            }
            extents.push(own);
        }
        extents
    }

    /// False only if none of the variables, which are in ascending order, is free in the term.
    pub fn may_mention(self, variables: &[VariableId]) -> bool {
        let next = variables.partition_point(|&variable| variable < self.lowest);
        variables.get(next).is_some_and(|&variable| variable <= self.highest)
    }
}
