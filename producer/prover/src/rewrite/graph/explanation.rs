//! Reading egg's explanation of why two terms are in one class.
//!
//! It is a path of unions. Each is either labelled, and then comes from a known fact, or is a
//! congruence, with a path for each pair of operands. That is just what the checker's rule for
//! equality takes: the facts as literals, and the congruent terms as pairs.

use super::{Graph, Head, Node, OPERATORS, TRUTH};
use egg::{TreeExplanation, TreeTerm};
use hoarstone_format::{Literal, Term, TermId};
use hoarstone_terms::{Terms, positive, with_operands};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Explanation {
    /// The equations and formulas that it rests on.
    pub facts: Vec<Literal>,
    /// The terms that congruence joins, each pair after those of its operands.
    pub pairs: Vec<[TermId; 2]>,
    /// Whether it passes through `true` or `false`.
    pub has_truth_values: bool,
    /// The term that each step seen so far leads to. Flattened, the steps can be exponentially many.
    ends: FxHashMap<*const TreeTerm<Node>, TermId>,
}

impl Graph {
    pub fn explain(&mut self, terms: &mut Terms, [left, right]: [TermId; 2]) -> Explanation {
        let has_truth_values = [Terms::TRUE, Terms::FALSE].contains(&right);
        let mut explanation = Explanation { has_truth_values, ..Explanation::default() };
        if left != right {
            let path = self.egraph.explain_id_equivalence(self.ids[&left], self.ids[&right]);
            self.follow(terms, &path.explanation_trees, &mut explanation);
        }
        explanation
    }

    /// Notes the steps of a path through a class, and gives the term at which it ends.
    fn follow(
        &self,
        terms: &mut Terms,
        path: &TreeExplanation<Node>,
        explanation: &mut Explanation,
    ) -> TermId {
        let mut current = self.term_of(terms, &path[0].node);
        for step in &path[1..] {
            if let Some(&next) = explanation.ends.get(&Rc::as_ptr(step)) {
                current = next;
                continue;
            }
            let next = if let Some(label) = step.forward_rule.or(step.backward_rule) {
                let next = self.term_of(terms, &step.node);
                let [left, right] =
                    if step.forward_rule.is_some() { [current, next] } else { [next, current] };
                explanation.has_truth_values |= label == *TRUTH;
                explanation.facts.push(match label == *TRUTH {
                    true => Literal::new(left, right == Terms::TRUE),
                    false => positive(terms.equal(left, right)),
                });
                next
            } else {
                let mut paths = step.child_proofs.iter();
                let next = with_operands(&terms[current].clone(), |_| {
                    self.follow(terms, paths.next().expect("one for each operand"), explanation)
                });
                let next = terms.intern(next);
                explanation.pairs.push([current, next]);
                next
            };
            explanation.ends.insert(Rc::as_ptr(step), next);
            current = next;
        }
        current
    }

    /// The term of a node as it was added, whose children are the `Id`s of terms.
    fn term_of(&self, terms: &mut Terms, node: &Node) -> TermId {
        let child = |at: usize| self.term(node.children[at]);
        terms.intern(match node.head {
            Head::Leaf(term) => return term,
            Head::Not => Term::Not(child(0)),
            Head::Binary(at) => Term::Binary(OPERATORS[usize::from(at)], [0, 1].map(child)),
            Head::Conditional => Term::Conditional([0, 1, 2].map(child)),
            Head::Store => Term::Store([0, 1, 2].map(child)),
            Head::Apply(f) => Term::Apply(f, (0..node.children.len()).map(child).collect()),
        })
    }
}
