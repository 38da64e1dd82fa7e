//! The SAT core: an assignment with its reasons, watched clauses, and clause learning.
//!
//! It knows nothing of terms. Given `p ∨ q` and `¬p`, it makes `q` true and remembers the clause
//! that forced it. Every clause keeps its origin, so that a refutation can be written as a proof.
//! Reasoning that is not in the clauses reaches it through [`Background`].

mod conflict;
mod order;

use crate::tuning;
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

pub type Lits = SmallVec<[Lit; 4]>;

/// What makes literals true without a clause, for a cause of type `C`, and proves clauses by a `P`.
pub trait Background<C, P> {
    /// A clause that forces `lit`, which was implied for this cause, and the proof of that clause.
    fn explain(&mut self, lit: Lit, cause: C) -> (Lits, P);

    /// Forgets all but what follows from the first `level` decisions.
    fn backtrack(&mut self, level: u32);
}

pub enum Origin<P> {
    Given(P),
    /// By propagation over `chain`, given the first `settled` literals of the trail, which were
    /// true before any decision.
    Learned {
        chain: Vec<ClauseId>,
        settled: u32,
    },
}

pub struct Clause<P> {
    pub lits: Lits,
    pub origin: Origin<P>,
}

/// Why a literal is true.
#[derive(Clone, Copy)]
enum Reason<C> {
    Decision,
    Clause(ClauseId),
    Background(C),
}

struct Assigned<C> {
    level: u32,
    position: u32,
    reason: Reason<C>,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: ClauseId,
    /// Another literal of the clause; while it is true, the clause need not be looked at.
    blocker: Lit,
}

pub struct Sat<C, P> {
    clauses: Vec<Clause<P>>,
    /// The true literals, in the order in which they became so.
    trail: Vec<Lit>,
    assigned: Vec<Assigned<C>>,
    /// The value to try first for each atom, which is usually the one that it had last.
    phases: Vec<bool>,
    /// A clause that is false before any decision.
    refutation: Option<ClauseId>,
    steps: u64,
    conflicts: u64,
    values: Vec<Option<bool>>,
    watches: Vec<Vec<Watch>>,
    /// Where each decision stands in the trail.
    levels: Vec<usize>,
    /// How much of the trail unit propagation has been through.
    propagated: usize,
    /// How much of the trail the background has been given.
    passed_on: usize,
    order: Order,
    /// The atoms that the analysis of the present conflict has met.
    seen: Vec<bool>,
    /// The learned clauses that are watched, each with the number of levels that it spanned.
    learned: Vec<(u32, ClauseId)>,
}

impl<C: Copy, P> Sat<C, P> {
    pub fn new() -> Self {
        Sat {
            clauses: Vec::new(),
            trail: Vec::new(),
            assigned: Vec::new(),
            phases: Vec::new(),
            refutation: None,
            steps: 0,
            conflicts: 0,
            values: Vec::new(),
            watches: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            passed_on: 0,
            order: Order::default(),
            seen: Vec::new(),
            learned: Vec::new(),
        }
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    pub fn is_refuted(&self) -> bool {
        self.refutation.is_some()
    }

    pub fn clause(&self, clause: ClauseId) -> &Clause<P> {
        &self.clauses[clause]
    }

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

    pub fn may_decide(&self, atom: Atom) -> bool {
        self.order.is_allowed(atom)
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

    /// Where the atom stands in the trail, if it has a value.
    pub fn position(&self, atom: Atom) -> Option<u32> {
        self.true_lit(atom).map(|_| self.assigned[atom].position)
    }

    /// Whether the atom had its value before any decision.
    pub fn is_settled(&self, atom: Atom) -> bool {
        self.true_lit(atom).is_some() && self.assigned[atom].level == 0
    }

    pub fn assigned_count(&self) -> usize {
        self.trail.len()
    }

    /// The next of the first `count` true literals that the background has not been given.
    #[inline]
    pub fn next_for_background(&mut self, count: usize) -> Option<Lit> {
        let lit = *self.trail[..count].get(self.passed_on)?;
        self.passed_on += 1;
        Some(lit)
    }

    pub fn phase(&self, atom: Atom) -> bool {
        self.phases[atom]
    }

    /// Makes the next decision on the literal's atom try this value.
    pub fn prefer(&mut self, lit: Lit) {
        self.phases[lit.atom()] = lit.is_positive();
    }

    /// Makes true a literal that the background has found to follow.
    pub fn imply(&mut self, lit: Lit, cause: C) {
        self.assign(lit, Reason::Background(cause));
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Reason<C>) {
        (self.values[lit], self.values[!lit]) = (Some(true), Some(false));
        let (level, position) = (self.levels.len() as u32, self.trail.len() as u32);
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

    /// Takes back all but the first `level` decisions.
    pub fn backtrack(&mut self, level: u32, background: &mut impl Background<C, P>) {
        let Some(&length) = self.levels.get(level as usize) else { return };
        for lit in self.trail.drain(length..) {
            (self.values[lit], self.values[!lit]) = (None, None);
            self.phases[lit.atom()] = lit.is_positive();
            self.order.restore(lit.atom());
        }
        self.levels.truncate(level as usize);
        self.propagated = length;
        self.passed_on = self.passed_on.min(length);
        background.backtrack(level);
    }

    /// Keeps a clause for the proof, without watching it.
    pub fn record(&mut self, lits: Lits, proof: P) -> ClauseId {
        self.store(lits, Origin::Given(proof))
    }

    fn store(&mut self, lits: Lits, origin: Origin<P>) -> ClauseId {
        self.steps += lits.len() as u64;
        self.clauses.push(Clause { lits, origin });
        ClauseId(self.clauses.len() as u32 - 1)
    }

    /// Adds a clause while there is no decision.
    pub fn add(&mut self, lits: &[Lit], proof: P) {
        let mut lits = Lits::from_slice(lits);
        lits.sort_unstable_by_key(|&lit| (self.values[lit].is_some(), lit));
        lits.dedup();
        if lits.iter().any(|&lit| self.is_true(lit))
            || lits.windows(2).any(|pair| pair[0] == !pair[1])
        {
            return;
        }
        let (first, open) =
            (lits[0], lits.iter().filter(|&&lit| self.values[lit].is_none()).count());
        let clause = self.record(lits, proof);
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
        if (self.learned.len() as u64) < tuning::most_learned_clauses(self.conflicts) {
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
