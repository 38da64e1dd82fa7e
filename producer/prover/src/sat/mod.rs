//! The propositional core: an assignment with reasons, watched clauses, and where each came from.

mod conflict;
mod order;

use crate::arithmetic::{Side, Summand};
use crate::congruence::Node;
use hoarstone_format::{LogicId, LogicStep, TermId};
use order::Order;
use smallvec::SmallVec;

index!(
    /// A propositional variable.
    Atom
);
index!(ClauseId);
index!(
    /// Twice an atom, plus one if negated.
    Lit
);

impl Lit {
    pub fn new(atom: Atom, positive: bool) -> Lit {
        Lit(atom.0 * 2 + u32::from(!positive))
    }

    pub fn atom(self) -> Atom {
        Atom(self.0 / 2)
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// How a clause will be proved, if the refutation turns out to need it.
pub enum Origin {
    Hypothesis(usize),
    NegatedGoal,
    Theorem(LogicId),
    Connective(TermId),
    Step(Box<LogicStep>),
    Farkas(Vec<Summand>),
    /// By propagation over `chain`, given the first `settled` literals of the trail.
    Learned {
        chain: Vec<ClauseId>,
        settled: u32,
    },
}

pub struct Clause {
    pub lits: SmallVec<[Lit; 4]>,
    pub origin: Origin,
}

/// Why a literal is true. The theories give a clause only when asked.
#[derive(Clone, Copy)]
pub enum Reason {
    Decision,
    Clause(ClauseId),
    Congruence(Node, Node),
    /// This literal bounds the same unknown, on this side.
    Bound(Lit, Side),
}

#[derive(Clone, Copy)]
pub struct Assigned {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    /// Another literal of the clause; while it is true, the clause need not be looked at.
    blocker: Lit,
}

#[derive(Default)]
pub struct Sat {
    pub clauses: Vec<Clause>,
    pub trail: Vec<Lit>,
    pub assigned: Vec<Assigned>,
    pub phases: Vec<bool>,
    /// A clause that is false before any decision.
    pub refutation: Option<ClauseId>,
    pub steps: u64,
    pub conflicts: u64,
    values: Vec<Option<bool>>,
    watches: Vec<Vec<Watch>>,
    /// Where each decision stands in the trail.
    levels: Vec<usize>,
    propagated: usize,
    order: Order,
    seen: Vec<bool>,
    /// The learned clauses that are watched, each with the number of levels that it spanned.
    learned: Vec<(u32, ClauseId)>,
}

impl Sat {
    /// The atom is not decided on until `allow_decision`.
    pub fn new_atom(&mut self) -> Atom {
        self.values.extend([None, None]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.assigned.push(Assigned { level: 0, position: 0, reason: Reason::Decision });
        self.phases.push(false);
        self.seen.push(false);
        self.order.grow();
        Atom(self.phases.len() as u32 - 1)
    }

    pub fn allow_decision(&mut self, atom: Atom) {
        self.order.allow(atom);
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit]
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.value(lit) == Some(true)
    }

    /// The atom's true literal, if it has one.
    pub fn true_lit(&self, atom: Atom) -> Option<Lit> {
        self.value(Lit::new(atom, true)).map(|value| Lit::new(atom, value))
    }

    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        (self.values[lit], self.values[!lit]) = (Some(true), Some(false));
        let (level, position) = (self.level(), self.trail.len() as u32);
        self.assigned[lit.atom()] = Assigned { level, position, reason };
        self.trail.push(lit);
    }

    pub fn next_undecided(&mut self) -> Option<Atom> {
        std::iter::from_fn(|| self.order.pop())
            .find(|&atom| self.values[Lit::new(atom, true)].is_none())
    }

    pub fn decide(&mut self, lit: Lit) {
        self.levels.push(self.trail.len());
        self.assign(lit, Reason::Decision);
    }

    pub fn backtrack(&mut self, level: u32) {
        let Some(&length) = self.levels.get(level as usize) else { return };
        for lit in self.trail.drain(length..) {
            (self.values[lit], self.values[!lit]) = (None, None);
            self.phases[lit.atom()] = lit.is_positive();
            self.order.restore(lit.atom());
        }
        self.levels.truncate(level as usize);
        self.propagated = length;
    }

    /// Keeps a clause for the proof, without watching it.
    pub fn record(&mut self, lits: SmallVec<[Lit; 4]>, origin: Origin) -> ClauseId {
        self.steps += lits.len() as u64;
        self.clauses.push(Clause { lits, origin });
        ClauseId(self.clauses.len() as u32 - 1)
    }

    /// Adds a clause while there is no decision.
    pub fn add(&mut self, lits: &[Lit], origin: Origin) {
        let mut lits = SmallVec::<[Lit; 4]>::from_slice(lits);
        lits.sort_unstable_by_key(|&lit| (self.values[lit].is_some(), lit));
        lits.dedup();
        if lits.iter().any(|&lit| self.is_true(lit))
            || lits.windows(2).any(|pair| pair[0] == !pair[1])
        {
            return;
        }
        let (first, open) =
            (lits[0], lits.iter().filter(|&&lit| self.values[lit].is_none()).count());
        let clause = self.record(lits, origin);
        match open {
            0 => self.refutation = self.refutation.or(Some(clause)),
            1 => self.assign(first, Reason::Clause(clause)),
            _ => self.watch(clause),
        }
    }

    fn watch(&mut self, clause: ClauseId) {
        let [first, second] = [0, 1].map(|position| self.clauses[clause].lits[position]);
        self.watches[first].push(Watch { clause, blocker: second });
        self.watches[second].push(Watch { clause, blocker: first });
    }

    /// Unit propagation; the error is a false clause.
    pub fn propagate(&mut self) -> Result<(), ClauseId> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[!lit]);
            self.steps += 1 + watches.len() as u64 / 8;
            let mut outcome = Ok(());
            watches.retain_mut(|watch| {
                outcome.is_err()
                    || self.is_true(watch.blocker)
                    || self.visit(!lit, watch, &mut outcome)
            });
            self.watches[!lit] = watches;
            outcome?;
        }
        Ok(())
    }

    /// Whether the clause must go on watching the literal that has become false.
    #[inline]
    fn visit(
        &mut self,
        false_lit: Lit,
        watch: &mut Watch,
        outcome: &mut Result<(), ClauseId>,
    ) -> bool {
        let lits = &mut self.clauses[watch.clause].lits[..];
        if lits[0] == false_lit {
            lits.swap(0, 1);
        }
        let other = lits[0];
        watch.blocker = other;
        if self.values[other] == Some(true) {
            return true;
        }
        if let Some(position) = (2..lits.len()).find(|&at| self.values[lits[at]] != Some(false)) {
            lits.swap(1, position);
            self.watches[lits[1]].push(*watch);
            return false;
        }
        match self.values[other] {
            None => self.assign(other, Reason::Clause(watch.clause)),
            _ => *outcome = Err(watch.clause),
        }
        true
    }

    /// Stops watching the worse half of the learned clauses, once there are many.
    pub fn forget(&mut self) {
        if (self.learned.len() as u64) < 1000 + 8 * self.conflicts.isqrt() {
            return;
        }
        self.learned.sort_unstable_by_key(|&(levels, clause)| (levels, std::cmp::Reverse(clause)));
        let forgotten = self.learned.split_off(self.learned.len() / 2);
        let forgotten: rustc_hash::FxHashSet<_> = forgotten.into_iter().map(|(_, id)| id).collect();
        for watches in &mut self.watches {
            watches.retain(|watch| !forgotten.contains(&watch.clause));
        }
    }
}
