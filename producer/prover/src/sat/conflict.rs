//! Learning a clause from a conflict, at the first unique implication point.
//!
//! Suppose that deciding `p` forced `q`, that `q` forced `r` and `s`, and that `¬r ∨ ¬s ∨ t` is now
//! false. Resolving `r` and `s` away leaves `¬q ∨ t`, which has one literal of the last decision.
//! The search goes back to where `t` became false, and there the new clause forces `¬q`.

use super::{Atom, Background, ClauseId, Lit, Lits, Origin, Reason, Sat};

impl<C: Copy, P> Sat<C, P> {
    /// Backtracks and asserts what was learned, or records the refutation.
    pub fn learn(&mut self, conflict: ClauseId, background: &mut impl Background<C, P>) {
        self.conflicts += 1;
        let levels = self.clauses[conflict].lits.iter().map(|l| self.assigned[l.atom()].level);
        let level = levels.max().unwrap_or(0);
        self.backtrack(level, background);
        if level == 0 {
            self.refutation = Some(conflict);
            return;
        }
        let (mut lits, mut resolved) =
            self.resolve_to_implication_point(conflict, level, background);
        let marked: Vec<_> = lits.iter().map(|lit| lit.atom()).chain(resolved.clone()).collect();
        self.minimise(&mut lits, &mut resolved, background);
        marked.into_iter().for_each(|atom| self.seen[atom] = false);

        resolved.sort_unstable_by_key(|&atom| self.assigned[atom].position);
        let mut chain: Vec<_> =
            resolved.into_iter().map(|it| self.reason(it, background)).collect();
        chain.push(conflict);
        lits.sort_by_key(|lit| std::cmp::Reverse(self.assigned[lit.atom()].level));
        let levels: Vec<_> = lits.iter().map(|lit| self.assigned[lit.atom()].level).collect();
        let asserted = lits[0];
        let clause = self.store(lits, Origin::Learned { chain, settled: self.levels[0] as u32 });
        if levels.len() > 1 {
            self.watch(clause);
            self.learned.push((levels.chunk_by(|a, b| a == b).count() as u32, clause));
        }
        self.order.decay();
        self.backtrack(levels.get(1).copied().unwrap_or(0), background);
        self.assign(asserted, Reason::Clause(clause));
    }

    /// The clause that made the atom's literal true.
    pub fn reason(&mut self, atom: Atom, background: &mut impl Background<C, P>) -> ClauseId {
        let clause = match self.assigned[atom].reason {
            Reason::Clause(clause) => clause,
            Reason::Background(cause) => {
                let lit = self.true_lit(atom).expect("only an assigned atom has a reason");
                let (lits, proof) = background.explain(lit, cause);
                self.record(lits, proof)
            }
            Reason::Decision => unreachable!("a decision has no reason"),
        };
        self.assigned[atom].reason = Reason::Clause(clause);
        clause
    }

    /// The empty clause, learned from the refutation if there is one.
    pub fn empty_clause(&mut self) -> Option<ClauseId> {
        let (chain, settled) = (vec![self.refutation?], self.trail.len() as u32);
        Some(self.store(Lits::new(), Origin::Learned { chain, settled }))
    }

    /// Gives the learned literals, the one of this level last, and the atoms resolved away.
    fn resolve_to_implication_point(
        &mut self,
        mut clause: ClauseId,
        level: u32,
        background: &mut impl Background<C, P>,
    ) -> (Lits, Vec<Atom>) {
        let (mut lits, mut resolved) = (Lits::new(), Vec::new());
        let (mut open, mut position) = (0, self.trail.len());
        loop {
            self.steps += 1;
            for &lit in &self.clauses[clause].lits {
                let (atom, its_level) = (lit.atom(), self.assigned[lit.atom()].level);
                if its_level > 0 && !std::mem::replace(&mut self.seen[atom], true) {
                    self.order.bump(atom);
                    if its_level == level { open += 1 } else { lits.push(lit) }
                }
            }
            let is_seen = |&at: &usize| self.seen[self.trail[at].atom()];
            position = (0..position).rfind(is_seen).expect("an open literal");
            let lit = self.trail[position];
            open -= 1;
            if open == 0 {
                lits.push(!lit);
                return (lits, resolved);
            }
            resolved.push(lit.atom());
            clause = self.reason(lit.atom(), background);
        }
    }

    /// Drops the literals that the others imply in one step.
    fn minimise(
        &mut self,
        lits: &mut Lits,
        resolved: &mut Vec<Atom>,
        background: &mut impl Background<C, P>,
    ) {
        let asserted = lits[lits.len() - 1];
        lits.retain(|&mut lit| {
            if lit == asserted || matches!(self.assigned[lit.atom()].reason, Reason::Decision) {
                return true;
            }
            let reason = self.reason(lit.atom(), background);
            let is_known = |it: &Lit| self.seen[it.atom()] || self.assigned[it.atom()].level == 0;
            let redundant = self.clauses[reason].lits.iter().all(is_known);
            resolved.extend(redundant.then_some(lit.atom()));
            !redundant
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct NoBackground;

    impl Background<(), ()> for NoBackground {
        fn explain(&mut self, _: Lit, (): ()) -> (Lits, ()) {
            unreachable!("it implies nothing")
        }

        fn backtrack(&mut self, _: u32) {}
    }

    /// Whether each pigeon can have a hole to itself.
    fn pigeons_fit(pigeons: usize, holes: usize) -> bool {
        let mut sat = Sat::<(), ()>::new();
        let mut seat = || Lit::new(sat.new_atom(), true);
        let seats: Vec<Vec<_>> =
            (0..pigeons).map(|_| (0..holes).map(|_| seat()).collect()).collect();
        for (pigeon, own) in seats.iter().enumerate() {
            own.iter().for_each(|lit| sat.allow_decision(lit.atom()));
            sat.add(own, ());
            for (&a, &b) in seats[..pigeon].iter().flat_map(|other| own.iter().zip(other)) {
                sat.add(&[!a, !b], ());
            }
        }
        while !sat.is_refuted() {
            match sat.propagate() {
                Err(conflict) => sat.learn(conflict, &mut NoBackground),
                Ok(()) if let Some(atom) = sat.next_undecided() => sat.decide(Lit::new(atom, true)),
                Ok(()) => return true,
            }
        }
        false
    }

    #[test]
    fn learning_refutes_exactly_the_overfull_pigeonholes() {
        assert!(pigeons_fit(5, 5));
        assert!(!pigeons_fit(6, 5));
    }
}
