//! Building terms, and taking them apart.

use crate::Terms;
use dashu_int::IBig;
use hoarstone_format::*;
use rustc_hash::FxHashSet;

/// The sort of arrays with these basic subscripts. A sort has room for 16 parts, of which a datatype
/// takes six; front ends refuse larger types.
pub fn array_sort(subscripts: &[Sort], value: Sort) -> Sort {
    let array = |value, &subscript| Sort::array(subscript, value).expect("the sort has room");
    subscripts.iter().rev().fold(value, array)
}

/// The sorts of all subscripts, and of the value; a basic sort has no subscripts.
pub fn subscripts(mut sort: Sort) -> (Vec<Sort>, Sort) {
    let mut subscripts = Vec::new();
    while let Some((subscript, value)) = sort.as_array() {
        subscripts.push(subscript);
        sort = value;
    }
    (subscripts, sort)
}

macro_rules! binary_builders {
    ($($name:ident: $operator:ident,)*) => {$(
        pub fn $name(&mut self, left: TermId, right: TermId) -> TermId {
            self.binary(Operator::$operator, left, right)
        }
    )*};
}

impl Terms {
    binary_builders! {
        and: And,
        or: Or,
        implies: Implies,
        equal: Equal,
        less: Less,
        at_most: AtMost,
        add: Add,
        subtract: Subtract,
        multiply: Multiply,
        read: Read,
    }

    pub fn binary(&mut self, operator: Operator, left: TermId, right: TermId) -> TermId {
        self.intern(Term::Binary(operator, [left, right]))
    }

    pub fn var(&mut self, variable: VariableId) -> TermId {
        self.intern(Term::Variable(variable))
    }

    pub fn vars(&mut self, variables: &[VariableId]) -> Vec<TermId> {
        variables.iter().map(|&variable| self.var(variable)).collect()
    }

    pub fn int(&mut self, value: impl Into<IBig>) -> TermId {
        let number = self.number(value.into());
        self.intern(Term::Number(number))
    }

    pub fn not(&mut self, formula: TermId) -> TermId {
        self.intern(Term::Not(formula))
    }

    pub fn not_equal(&mut self, left: TermId, right: TermId) -> TermId {
        let equal = self.equal(left, right);
        self.not(equal)
    }

    pub fn conditional(&mut self, guard: TermId, then: TermId, otherwise: TermId) -> TermId {
        self.intern(Term::Conditional([guard, then, otherwise]))
    }

    pub fn store(&mut self, array: TermId, index: TermId, value: TermId) -> TermId {
        self.intern(Term::Store([array, index, value]))
    }

    /// `array[indices…]`.
    pub fn read_all(&mut self, array: TermId, indices: &[TermId]) -> TermId {
        indices.iter().fold(array, |array, &index| self.read(array, index))
    }

    /// The array that differs from `array` by holding `value` at `indices`.
    pub fn store_all(&mut self, array: TermId, indices: &[TermId], value: TermId) -> TermId {
        match *indices {
            [] => value,
            [index] => self.store(array, index, value),
            [index, ref rest @ ..] => {
                let row = self.read(array, index);
                let row = self.store_all(row, rest, value);
                self.store(array, index, row)
            }
        }
    }

    pub fn apply(&mut self, function: FunctionId, arguments: &[TermId]) -> TermId {
        self.intern(Term::Apply(function, arguments.into()))
    }

    /// The conjunction, grouped to the left; `true` of no formulas.
    pub fn all(&mut self, formulas: impl IntoIterator<Item = TermId>) -> TermId {
        formulas.into_iter().reduce(|left, right| self.and(left, right)).unwrap_or(Terms::TRUE)
    }

    /// The disjunction, grouped to the left; `false` of no formulas.
    pub fn any(&mut self, formulas: impl IntoIterator<Item = TermId>) -> TermId {
        formulas.into_iter().reduce(|left, right| self.or(left, right)).unwrap_or(Terms::FALSE)
    }

    /// `new ≺ old` for tuples of one positive length, in the shape that the checker reads.
    pub fn precedes(&mut self, new: &[TermId], old: &[TermId]) -> TermId {
        let smaller = self.less(new[0], old[0]);
        let floor = self.at_most(Terms::ZERO, old[0]);
        let falls = self.and(smaller, floor);
        if new.len() == 1 {
            return falls;
        }
        let same = self.equal(new[0], old[0]);
        let rest = self.precedes(&new[1..], &old[1..]);
        let later = self.and(same, rest);
        self.or(falls, later)
    }

    /// `left = right` for tuples of one positive length, in the shape that the checker reads.
    pub fn all_equal(&mut self, left: &[TermId], right: &[TermId]) -> TermId {
        let equations: Vec<_> = left.iter().zip(right).map(|(&l, &r)| self.equal(l, r)).collect();
        self.all(equations)
    }

    pub fn as_binary(&self, operator: Operator, term: TermId) -> Option<[TermId; 2]> {
        match self[term] {
            Term::Binary(found, operands) if found == operator => Some(operands),
            _ => None,
        }
    }

    pub fn as_number(&self, term: TermId) -> Option<&IBig> {
        match self[term] {
            Term::Number(number) => Some(&self[number]),
            _ => None,
        }
    }

    pub fn as_variable(&self, term: TermId) -> Option<VariableId> {
        match self[term] {
            Term::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    /// Splits `array[indices…]`; any other term has no indices.
    pub fn as_element(&self, mut term: TermId) -> (TermId, Vec<TermId>) {
        let mut indices = Vec::new();
        while let Some([array, index]) = self.as_binary(Operator::Read, term) {
            indices.push(index);
            term = array;
        }
        indices.reverse();
        (term, indices)
    }

    /// The conjuncts of a formula from left to right, without `true` and without repeats.
    pub fn conjuncts(&self, formula: TermId) -> Vec<TermId> {
        let mut conjuncts = Vec::new();
        self.walk([formula], |term| {
            let is_conjunction = self.as_binary(Operator::And, term).is_some();
            if !is_conjunction && term != Terms::TRUE {
                conjuncts.push(term);
            }
            is_conjunction
        });
        conjuncts
    }

    /// Visits each subterm once, from left to right, and enters it if `visit` says so.
    pub fn walk(
        &self,
        roots: impl IntoIterator<Item = TermId>,
        mut visit: impl FnMut(TermId) -> bool,
    ) {
        let mut pending: Vec<_> = roots.into_iter().collect();
        pending.reverse();
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if seen.insert(term) && visit(term) {
                pending.extend(self[term].operands().iter().rev());
            }
        }
    }

    /// The free variables, in the order of their first occurrence.
    pub fn free_variables(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<VariableId> {
        let mut variables = Vec::new();
        self.walk(roots, |term| {
            variables.extend(self.as_variable(term));
            true
        });
        variables
    }
}
