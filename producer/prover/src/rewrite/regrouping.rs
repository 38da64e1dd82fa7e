//! The proof that two groupings of the same operands are equal, from the lemmas of their function.
//!
//! Each side is turned into a list `f(a, f(b, f(c, …)))`, by one instance of associativity for each
//! operand. If the function commutes, the list is then sorted by merging. So `n` operands take about
//! `n log n` instances, which are written only for the regroupings that a proof uses.

use super::laws::{Identity, Laws, Operation};
use hoarstone_format::{LogicId, LogicRule, Premise, TermId};
use hoarstone_terms::{Proof, Terms, negative, positive};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

/// Concludes the equation.
pub fn prove(terms: &mut Terms, proof: &mut Proof, laws: &Laws, equation: TermId) -> LogicId {
    let sides = [0, 1].map(|side| terms[equation].operands()[side]);
    let operation = &laws.at(terms, sides[0]).expect("only an associative function is regrouped");
    let (associativity, commutativity) = laws.identities(operation);
    let order = operation.operands(terms, sides[0]).into_iter().collect();
    let (instances, pairs, premises, seen) = Default::default();
    let mut regrouping = Regrouping {
        terms,
        proof,
        operation,
        associativity,
        commutativity,
        order,
        instances,
        pairs,
        premises,
        seen,
    };
    let lists = sides.map(|side| regrouping.flatten(side));
    if lists[0] != lists[1] {
        lists.into_iter().for_each(|list| regrouping.sort(list));
    }
    let Regrouping { instances, pairs, mut premises, .. } = regrouping;
    let clause: Vec<_> = instances.into_iter().map(negative).chain([positive(equation)]).collect();
    premises.push(Premise::Step(proof.push(clause, LogicRule::Equality(pairs))));
    let identities = [Some(associativity), commutativity];
    premises.splice(..0, identities.into_iter().flatten().map(|it| Premise::Step(it.lemma.proof)));
    proof.resolve([positive(equation)], premises)
}

/// Gathers one step of the rule for equality. Each method gives a term that it has shown equal.
struct Regrouping<'a> {
    terms: &'a mut Terms,
    proof: &'a mut Proof,
    operation: &'a Operation,
    associativity: &'a Identity,
    commutativity: Option<&'a Identity>,
    /// The order to sort by: that of the left side, which then needs the least work.
    order: IndexSet<TermId, FxBuildHasher>,
    instances: Vec<TermId>,
    pairs: Vec<[TermId; 2]>,
    /// The steps that instantiate the lemmas.
    premises: Vec<Premise>,
    seen: FxHashSet<Vec<TermId>>,
}

impl Regrouping<'_> {
    fn apply(&mut self, left: TermId, right: TermId) -> TermId {
        self.operation.apply(self.terms, [left, right])
    }

    fn instantiate(&mut self, identity: &Identity, operands: &[TermId]) {
        if self.seen.insert(operands.to_vec()) {
            let mut values = vec![Terms::ZERO; identity.positions.len()];
            let arguments = operands.iter().chain(&self.operation.parameters);
            identity
                .positions
                .iter()
                .zip(arguments)
                .for_each(|(&at, &argument)| values[at] = argument);
            let (instance, step) =
                self.proof.instantiate(self.terms, identity.lemma.formula, &values);
            self.instances.push(instance);
            self.premises.push(Premise::Step(step));
        }
    }

    /// `f(new)`, which equals `f(old)` since their operands are equal.
    fn congruent(&mut self, old: [TermId; 2], new: [TermId; 2]) -> TermId {
        let pair = [old, new].map(|[left, right]| self.apply(left, right));
        if old != new {
            self.pairs.push(pair);
        }
        pair[1]
    }

    fn flatten(&mut self, term: TermId) -> TermId {
        let Some([mut left, mut right]) = self.operation.split(self.terms, term) else {
            return term;
        };
        while let Some([x, y]) = self.operation.split(self.terms, left) {
            self.instantiate(self.associativity, &[x, y, right]);
            (left, right) = (x, self.apply(y, right));
        }
        let rest = self.flatten(right);
        self.congruent([left, right], [left, rest])
    }

    /// Shows a list equal to its sorted form, through a balanced tree of its operands.
    fn sort(&mut self, list: TermId) {
        let operands = self.operation.operands(self.terms, list);
        if !operands.is_sorted_by_key(|operand| self.order.get_index_of(operand)) {
            let tree = self.operation.group(self.terms, &operands);
            self.flatten(tree);
            self.merge_sort(tree);
        }
    }

    fn merge_sort(&mut self, tree: TermId) -> TermId {
        let Some(halves) = self.operation.split(self.terms, tree) else { return tree };
        let sorted = halves.map(|half| self.merge_sort(half));
        self.congruent(halves, sorted);
        self.merge(sorted)
    }

    /// The sorted list that equals `f(left, right)` of two sorted lists.
    fn merge(&mut self, [mut left, mut right]: [TermId; 2]) -> TermId {
        let rank = |list| {
            self.order.get_index_of(
                &self.operation.split(self.terms, list).map_or(list, |[head, _]| head),
            )
        };
        if rank(right) < rank(left) {
            let commutativity = self.commutativity.expect("the lists differ in order");
            self.instantiate(commutativity, &[left, right]);
            (left, right) = (right, left);
        }
        let Some([head, tail]) = self.operation.split(self.terms, left) else {
            return self.apply(left, right);
        };
        self.instantiate(self.associativity, &[head, tail, right]);
        let (unmerged, merged) = (self.apply(tail, right), self.merge([tail, right]));
        self.congruent([head, unmerged], [head, merged])
    }
}
