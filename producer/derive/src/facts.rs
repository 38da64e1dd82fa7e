//! What is known at each point of a unit, as a tree of conjunctions.
//!
//! A conjunction grows by one fact at a time, and the branches of a conditional share what came
//! before it. For `{ p } if b then assert q fi`, the path to `q` is `true`, `p`, `b`, `q`.

use crate::Obligation;
use hoarstone_format::{LogicId, Premise, TermId};
use hoarstone_program::LemmaId;
use hoarstone_terms::{Proof, Terms, negative, positive};
use std::ops::{Index, IndexMut};

/// A fact, and also the conjunction of it and those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FactId(pub u32);

impl FactId {
    /// The empty conjunction.
    pub const ROOT: FactId = FactId(0);
}

/// Why a fact holds.
pub enum Justification {
    /// A rule of the derivation gives it: a precondition, a guard, an invariant, a postcondition.
    Assumed,
    /// It must follow from the facts before it. Those after `first_sibling` are asked for with it.
    Obligation { obligation: Box<Obligation>, first_sibling: FactId },
    /// An instance of a lemma; within the lemma's own group, of this induction hypothesis.
    Instance { lemma: LemmaId, arguments: Vec<TermId>, hypothesis: Option<FactId> },
    /// `guard → what the branch found`, for the branch from `base` to `end`.
    Branch { base: FactId, end: FactId },
    /// `∀variables: a₁ → … → g`, with so many assumptions, proved on a side branch up to `end`.
    Scope { variables: Vec<TermId>, assumptions: usize, end: FactId },
}

pub struct Fact {
    pub term: TermId,
    pub conjunction: TermId,
    pub justification: Justification,
    /// The step which proves that the facts before it imply it.
    pub proof: Option<LogicId>,
    pub parent: FactId,
    pub depth: u32,
    /// An ancestor, chosen so that any other is a logarithmic number of jumps away.
    jump: FactId,
    jump_proof: Option<LogicId>,
}

/// Below this distance, going down one conjunct at a time is shorter than a lemma for the jump.
const SHORTEST_JUMP: u32 = 15;

pub struct Facts(Vec<Fact>);

impl Facts {
    pub fn new() -> Facts {
        let (term, root) = (Terms::TRUE, FactId::ROOT);
        let (justification, proof, jump_proof) = (Justification::Assumed, None, None);
        Facts(vec![Fact {
            term,
            conjunction: term,
            justification,
            proof,
            parent: root,
            depth: 0,
            jump: root,
            jump_proof,
        }])
    }

    pub fn ids(&self) -> impl Iterator<Item = FactId> + use<> {
        (1..self.0.len() as u32).map(FactId)
    }

    pub fn next_id(&self) -> FactId {
        FactId(self.0.len() as u32)
    }

    pub fn push(
        &mut self,
        terms: &mut Terms,
        parent: FactId,
        term: TermId,
        justification: Justification,
    ) -> FactId {
        let (first, second) = (self[parent].jump, self[self[parent].jump].jump);
        let is_even =
            self[parent].depth - self[first].depth == self[first].depth - self[second].depth;
        let jump = if is_even { second } else { parent };
        let (conjunction, depth) =
            (terms.and(self[parent].conjunction, term), self[parent].depth + 1);
        self.0.push(Fact {
            term,
            conjunction,
            justification,
            proof: None,
            parent,
            depth,
            jump,
            jump_proof: None,
        });
        FactId(self.0.len() as u32 - 1)
    }

    /// The steps that each fact refers to, which the cache saves.
    pub fn proofs(&self) -> impl Iterator<Item = [Option<LogicId>; 2]> {
        self.0.iter().map(|fact| [fact.proof, fact.jump_proof])
    }

    pub fn set_proofs(&mut self, proofs: impl Iterator<Item = [Option<LogicId>; 2]>) {
        self.0.iter_mut().zip(proofs).for_each(|(fact, it)| [fact.proof, fact.jump_proof] = it);
    }

    /// The facts from `fact` back to the first.
    pub fn ancestors(&self, fact: FactId) -> impl Iterator<Item = FactId> {
        std::iter::successors(Some(fact), |&fact| Some(self[fact].parent))
            .take(self[fact].depth as usize)
    }

    /// The facts after `base` up to `end`, oldest first.
    pub fn between(&self, base: FactId, end: FactId) -> Vec<FactId> {
        let mut facts: Vec<_> = self.ancestors(end).take_while(|&fact| fact != base).collect();
        facts.reverse();
        facts
    }

    pub fn ancestor_at(&self, mut fact: FactId, depth: u32) -> FactId {
        while self[fact].depth > depth {
            let Fact { jump, parent, .. } = self[fact];
            fact = if self[jump].depth >= depth { jump } else { parent };
        }
        fact
    }

    /// The first fact of the side branch from which a fact comes, if that begins with an assumption.
    pub fn guard_of(&self, fact: FactId) -> Option<FactId> {
        let (base, end) = match self[fact].justification {
            Justification::Branch { base, end } => (base, end),
            Justification::Scope { assumptions: 1.., end, .. } => (self[fact].parent, end),
            _ => return None,
        };
        Some(self.ancestor_at(end, self[base].depth + 1))
    }

    /// Adds premises that propagate from one conjunction to that of an ancestor.
    pub fn descend(
        &mut self,
        proof: &mut Proof,
        mut from: FactId,
        to: FactId,
        premises: &mut Vec<Premise>,
    ) {
        while from != to {
            let Fact { jump, parent, depth, conjunction, .. } = self[from];
            if self[jump].depth >= self[to].depth && depth - self[jump].depth >= SHORTEST_JUMP {
                premises.push(Premise::Step(self.jump_proof(proof, from)));
                from = jump;
            } else {
                premises.push(Premise::Connective(conjunction));
                from = parent;
            }
        }
    }

    fn jump_proof(&mut self, proof: &mut Proof, from: FactId) -> LogicId {
        let Fact { jump, parent, conjunction, jump_proof, .. } = self[from];
        jump_proof.unwrap_or_else(|| {
            let mut premises = vec![Premise::Connective(conjunction)];
            self.descend(proof, parent, jump, &mut premises);
            let step =
                proof.resolve([negative(conjunction), positive(self[jump].conjunction)], premises);
            *self[from].jump_proof.insert(step)
        })
    }

    /// Premises that propagate from a conjunction to some of its facts.
    pub fn recall(
        &mut self,
        proof: &mut Proof,
        mut from: FactId,
        mut wanted: Vec<FactId>,
    ) -> Vec<Premise> {
        wanted.sort_unstable();
        wanted.dedup();
        let mut premises = Vec::new();
        for fact in wanted.into_iter().rev() {
            self.descend(proof, from, fact, &mut premises);
            premises.push(Premise::Connective(self[fact].conjunction));
            from = self[fact].parent;
        }
        premises
    }
}

impl Index<FactId> for Facts {
    type Output = Fact;

    fn index(&self, fact: FactId) -> &Fact {
        &self.0[fact.0 as usize]
    }
}

impl IndexMut<FactId> for Facts {
    fn index_mut(&mut self, fact: FactId) -> &mut Fact {
        &mut self.0[fact.0 as usize]
    }
}
