//! Learning a clause from a conflict, at the first unique implication point.

use super::{Atom, ClauseId, Lit, Origin, Reason};
use crate::solver::Solver;
use smallvec::SmallVec;

impl Solver<'_> {
    /// Backtracks and asserts what was learned, or records the refutation.
    pub fn learn(&mut self, conflict: ClauseId) {
        self.sat.conflicts += 1;
        let levels =
            self.sat.clauses[conflict].lits.iter().map(|l| self.sat.assigned[l.atom()].level);
        let level = levels.max().unwrap_or(0);
        self.backtrack(level);
        if level == 0 {
            self.sat.refutation = Some(conflict);
            return;
        }
        let (mut lits, mut resolved) = self.resolve_to_implication_point(conflict, level);
        let marked: Vec<_> = lits.iter().map(|lit| lit.atom()).chain(resolved.clone()).collect();
        self.minimise(&mut lits, &mut resolved);
        let sat = &mut self.sat;
        marked.into_iter().for_each(|atom| sat.seen[atom] = false);

        resolved.sort_unstable_by_key(|&atom| sat.assigned[atom].position);
        let mut chain: Vec<_> = resolved.into_iter().map(|atom| self.reason(atom)).collect();
        chain.push(conflict);
        let sat = &mut self.sat;
        lits.sort_by_key(|lit| std::cmp::Reverse(sat.assigned[lit.atom()].level));
        let levels: Vec<_> = lits.iter().map(|lit| sat.assigned[lit.atom()].level).collect();
        let asserted = lits[0];
        let clause = sat.record(lits, Origin::Learned { chain, settled: sat.levels[0] as u32 });
        if levels.len() > 1 {
            sat.watch(clause);
            sat.learned.push((levels.chunk_by(|a, b| a == b).count() as u32, clause));
        }
        sat.order.decay();
        self.backtrack(levels.get(1).copied().unwrap_or(0));
        self.sat.assign(asserted, Reason::Clause(clause));
    }

    /// Gives the learned literals, the one of this level last, and the atoms resolved away.
    fn resolve_to_implication_point(
        &mut self,
        mut clause: ClauseId,
        level: u32,
    ) -> (SmallVec<[Lit; 4]>, Vec<Atom>) {
        let (mut lits, mut resolved) = (SmallVec::new(), Vec::new());
        let (mut open, mut position) = (0, self.sat.trail.len());
        loop {
            let sat = &mut self.sat;
            sat.steps += 1;
            for &lit in &sat.clauses[clause].lits {
                let (atom, its_level) = (lit.atom(), sat.assigned[lit.atom()].level);
                if its_level > 0 && !std::mem::replace(&mut sat.seen[atom], true) {
                    sat.order.bump(atom);
                    if its_level == level { open += 1 } else { lits.push(lit) }
                }
            }
            position =
                (0..position).rfind(|&at| sat.seen[sat.trail[at].atom()]).expect("an open literal");
            let lit = sat.trail[position];
            open -= 1;
            if open == 0 {
                lits.push(!lit);
                return (lits, resolved);
            }
            resolved.push(lit.atom());
            clause = self.reason(lit.atom());
        }
    }

    /// Drops the literals that the others imply in one step.
    fn minimise(&mut self, lits: &mut SmallVec<[Lit; 4]>, resolved: &mut Vec<Atom>) {
        let asserted = lits[lits.len() - 1];
        lits.retain(|&mut lit| {
            if lit == asserted || matches!(self.sat.assigned[lit.atom()].reason, Reason::Decision) {
                return true;
            }
            let (reason, sat) = (self.reason(lit.atom()), &self.sat);
            let is_known = |lit: &Lit| sat.seen[lit.atom()] || sat.assigned[lit.atom()].level == 0;
            let redundant = sat.clauses[reason].lits.iter().all(is_known);
            resolved.extend(redundant.then_some(lit.atom()));
            !redundant
        });
    }
}
