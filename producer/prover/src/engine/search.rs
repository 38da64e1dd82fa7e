//! The inner loop: decide, propagate, and learn from conflicts.
//!
//! Every literal that becomes true is passed on to congruence closure and to arithmetic. They may
//! make further literals true, as `x ≤ 1` does for `x ≤ 5`, and give the clause behind that only if
//! conflict analysis or the proof asks for it.

use super::arithmetic::{self, Arithmetic, Summand};
use super::congruence::{Congruence, Explanation, Node};
use super::{AtomKind, Cause, Engine, Graph, Justification, Meaning, Sat};
use crate::sat::{Atom, Background, ClauseId, Lit, Lits};
use crate::tuning::{FIRST_RESTART, RESTART_GROWTH};
use hoarstone_format::{Literal, LogicRule, LogicStep};

pub enum Outcome {
    /// The clauses contradict each other.
    Refuted,
    /// The assignment satisfies the clauses, and stays in force until [`Engine::undo_decisions`].
    Model,
    /// It has taken the steps that it was given, and can go on.
    Paused,
    Stopped,
}

impl Engine<'_> {
    /// Pauses once `pause` steps have been taken in all.
    pub fn search(&mut self, pause: u64) -> Outcome {
        let (mut interval, mut restart) = (FIRST_RESTART, self.sat.conflicts() + FIRST_RESTART);
        while !self.sat.is_refuted() {
            if let Err(conflict) = self.propagate(pause) {
                self.learn(conflict);
            } else if self.must_stop() {
                return Outcome::Stopped;
            } else if self.steps() > pause {
                return Outcome::Paused;
            } else if self.sat.conflicts() >= restart {
                interval += interval / RESTART_GROWTH;
                restart = self.sat.conflicts() + interval;
                tracing::trace!(conflicts = self.sat.conflicts(), steps = self.steps(), "restart");
                self.undo_decisions();
                self.sat.forget();
            } else if let Some(atom) = self.sat.next_undecided() {
                let phase = self.arithmetic.phase(atom).unwrap_or(self.sat.phase(atom));
                self.decide(Lit::new(atom, phase));
            } else {
                return Outcome::Model;
            }
        }
        Outcome::Refuted
    }

    pub(super) fn decide(&mut self, lit: Lit) {
        self.congruence.push_level();
        self.arithmetic.push_level();
        self.sat.decide(lit);
    }

    pub(super) fn learn(&mut self, conflict: ClauseId) {
        let (sat, mut background) = self.sat_and_background();
        sat.learn(conflict, &mut background);
    }

    pub fn undo_decisions(&mut self) {
        let (sat, mut background) = self.sat_and_background();
        sat.backtrack(0, &mut background);
    }

    /// The clause that made the atom's literal true.
    pub(super) fn reason(&mut self, atom: Atom) -> ClauseId {
        let (sat, mut background) = self.sat_and_background();
        sat.reason(atom, &mut background)
    }

    fn sat_and_background(&mut self) -> (&mut Sat, Propagators<'_>) {
        let Engine { sat, graph, congruence, arithmetic, .. } = self;
        (sat, Propagators { graph, congruence, arithmetic })
    }

    /// Draws all consequences of the assignment, unless the steps run out. The error is a false clause.
    fn propagate(&mut self, pause: u64) -> Result<(), ClauseId> {
        self.propagate_without_pivots()?;
        let allowance = self.budget.min(pause).saturating_sub(self.steps());
        self.arithmetic.check(allowance, self.cancelled).map_err(|it| self.farkas_clause(it))
    }

    /// As [`Engine::propagate`], but finds only those conflicts of arithmetic that are on one unknown.
    pub(super) fn propagate_without_pivots(&mut self) -> Result<(), ClauseId> {
        loop {
            self.sat.propagate()?;
            let length = self.sat.assigned_count();
            while let Some(lit) = self.sat.next_for_background(length) {
                self.assume_equalities(lit);
                self.arithmetic.assume(lit, &mut self.sat).map_err(|it| self.farkas_clause(it))?;
            }
            self.congruence.close();
            while let Some([a, b]) = self.congruence.next_congruent() {
                if self[a].polynomial().is_some() {
                    self.share_equality(a, b);
                }
            }
            while let Some((lit, a, b)) = self.congruence.next_implied() {
                match self.sat.value(lit) {
                    None => self.sat.imply(lit, Cause::Congruence(a, b)),
                    Some(false) => {
                        let (sat, mut background) = self.sat_and_background();
                        let (lits, proof) = background.explain(lit, Cause::Congruence(a, b));
                        return Err(sat.record(lits, proof));
                    }
                    Some(true) => {}
                }
            }
            if self.sat.assigned_count() == length {
                return Ok(());
            }
        }
    }

    fn assume_equalities(&mut self, lit: Lit) {
        let info = &self.graph.atoms[lit.atom()];
        if let (AtomKind::Equation([a, b]), true) = (info.kind, lit.is_positive()) {
            self.congruence.assume(lit, a, b);
        }
        for &node in &info.nodes {
            let meaning = &self.graph.nodes[node].meaning;
            let same_sign = matches!(*meaning, Meaning::Formula(own) if own == lit);
            self.congruence.assume(lit, node, Node::truth(same_sign));
        }
    }

    pub(super) fn farkas_clause(&mut self, summands: Vec<Summand>) -> ClauseId {
        let (lits, proof) = arithmetic::farkas_clause(summands);
        self.sat.record(lits, proof)
    }
}

/// The parts of the engine that reason behind the SAT core's back.
struct Propagators<'a> {
    graph: &'a Graph,
    congruence: &'a mut Congruence,
    arithmetic: &'a mut Arithmetic,
}

impl Background<Cause, Justification> for Propagators<'_> {
    fn explain(&mut self, lit: Lit, cause: Cause) -> (Lits, Justification) {
        match cause {
            Cause::Congruence(a, b) => self.congruence_clause(lit, a, b),
            Cause::Bound(cause, side) => arithmetic::farkas_clause(vec![
                Summand::once(cause, side),
                Summand::once(!lit, side.opposite()),
            ]),
        }
    }

    fn backtrack(&mut self, level: u32) {
        self.congruence.backtrack(level);
        self.arithmetic.backtrack(level);
    }
}

impl Propagators<'_> {
    /// The clause by which `lit` follows from the equality of two nodes.
    fn congruence_clause(&mut self, lit: Lit, a: Node, b: Node) -> (Lits, Justification) {
        let (graph, mut explanation) = (self.graph, Explanation::default());
        self.congruence.explain(a, b, &mut explanation);
        // A formula's node may be a `not`, which the checker's rule does not look into.
        let stating = |lit: Lit, [a, b]: [Node; 2]| match a.min(b) {
            value if value <= Node::FALSE => {
                Literal::new(graph.nodes[a.max(b)].term, value == Node::TRUE)
            }
            _ => graph.literal(lit),
        };
        let denied = explanation.literals.iter().map(|&(lit, ends)| !stating(lit, ends));
        let clause = denied.chain([stating(lit, [a, b])]).collect();
        let pairs = explanation.pairs.iter().map(|pair| pair.map(|node| graph.nodes[node].term));
        let step = LogicStep { clause, rule: LogicRule::Equality(pairs.collect()) };
        let lits = explanation.literals.iter().map(|&(lit, _)| !lit).chain([lit]).collect();
        (lits, Justification::Step(Box::new(step)))
    }
}
