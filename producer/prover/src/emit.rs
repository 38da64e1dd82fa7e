//! Writing the part of a search that its refutation rests on as logic steps.

use crate::sat::{Atom, ClauseId, Origin};
use crate::solver::Solver;
use hoarstone_format::{Literal, LogicId, Premise, TermId};
use hoarstone_terms::{Proof, negative, positive};
use rustc_hash::{FxHashMap, FxHashSet};

type Recall<'a> = &'a mut dyn FnMut(&mut Proof, &[usize]) -> Vec<Premise>;

pub fn write(solver: &mut Solver, proof: &mut Proof, context: TermId, recall: Recall) -> LogicId {
    let conflict = solver.sat.refutation.expect("the search ended in a refutation");
    let settled = solver.sat.trail.len() as u32;
    let last =
        solver.sat.record(Default::default(), Origin::Learned { chain: vec![conflict], settled });
    let mut writer = Writer {
        frame: [negative(context), positive(solver.goal)],
        uses: vec![0; solver.atoms.len()],
        counted: FxHashSet::default(),
        units: FxHashMap::default(),
        written: FxHashMap::default(),
        solver,
        proof,
        recall,
    };
    writer.count_uses(last);
    match writer.premise(last) {
        Some(Premise::Step(step)) => step,
        _ => unreachable!("a learned clause is a step"),
    }
}

/// What one resolution step rests on.
#[derive(Default)]
struct Support {
    hypotheses: Vec<usize>,
    premises: Vec<Premise>,
}

struct Writer<'a, 'b> {
    solver: &'a mut Solver<'b>,
    proof: &'a mut Proof,
    recall: Recall<'a>,
    /// The search assumes these false, so every clause that it derives holds them too.
    frame: [Literal; 2],
    /// How many derivations need each settled atom. One that is needed once gets no step of its own.
    uses: Vec<u32>,
    counted: FxHashSet<ClauseId>,
    units: FxHashMap<Atom, LogicId>,
    written: FxHashMap<ClauseId, Premise>,
}

impl Writer<'_, '_> {
    /// The settled atoms and the clauses that a learned clause follows from.
    fn antecedents(&self, clause: ClauseId) -> Option<(Vec<Atom>, Vec<ClauseId>)> {
        let sat = &self.solver.sat;
        let Origin::Learned { chain, settled } = &sat.clauses[clause].origin else { return None };
        let atoms = chain.iter().flat_map(|&link| &sat.clauses[link].lits).map(|lit| lit.atom());
        let was_settled =
            |&atom: &Atom| sat.true_lit(atom).is_some() && sat.assigned[atom].position < *settled;
        let mut atoms: Vec<_> = atoms.filter(was_settled).collect();
        atoms.sort_unstable();
        atoms.dedup();
        Some((atoms, chain.clone()))
    }

    /// The other atoms of the clause that settled this one, and that clause.
    fn causes(&mut self, atom: Atom) -> (Vec<Atom>, Vec<ClauseId>) {
        let reason = self.solver.reason(atom);
        let others = self.solver.sat.clauses[reason].lits.iter().map(|lit| lit.atom());
        (others.filter(|&other| other != atom).collect(), vec![reason])
    }

    fn count_uses(&mut self, last: ClauseId) {
        let mut pending = Vec::from_iter(self.antecedents(last));
        while let Some((atoms, clauses)) = pending.pop() {
            for atom in atoms {
                self.uses[atom] += 1;
                if self.uses[atom] == 1 {
                    pending.push(self.causes(atom));
                }
            }
            for clause in clauses {
                if self.counted.insert(clause) {
                    pending.extend(self.antecedents(clause));
                }
            }
        }
    }

    fn gather(&mut self, (atoms, clauses): (Vec<Atom>, Vec<ClauseId>), support: &mut Support) {
        for atom in atoms {
            if let Some(&unit) = self.units.get(&atom) {
                support.premises.push(Premise::Step(unit));
                continue;
            }
            let causes = self.causes(atom);
            if self.uses[atom] == 1 || causes.0.is_empty() && self.hypothesis(causes.1[0]).is_none()
            {
                self.gather(causes, support);
            } else {
                let lit = self.solver.sat.true_lit(atom).expect("settled");
                let unit = self.resolve(vec![self.solver.literal(lit)], causes);
                self.units.insert(atom, unit);
                support.premises.push(Premise::Step(unit));
            }
        }
        for clause in clauses {
            support.hypotheses.extend(self.hypothesis(clause));
            support.premises.extend(self.premise(clause));
        }
    }

    fn hypothesis(&self, clause: ClauseId) -> Option<usize> {
        match self.solver.sat.clauses[clause].origin {
            Origin::Hypothesis(index) => Some(index),
            _ => None,
        }
    }

    fn resolve(&mut self, mut clause: Vec<Literal>, from: (Vec<Atom>, Vec<ClauseId>)) -> LogicId {
        let mut support = Support::default();
        self.gather(from, &mut support);
        let mut premises = (self.recall)(self.proof, &support.hypotheses);
        premises.extend(support.premises);
        clause.extend(self.frame);
        self.proof.resolve(clause, premises)
    }

    /// The premise that stands for a clause; the negated goal and the hypotheses need none.
    fn premise(&mut self, clause: ClauseId) -> Option<Premise> {
        if let Some(&premise) = self.written.get(&clause) {
            return Some(premise);
        }
        let step = match &self.solver.sat.clauses[clause].origin {
            Origin::NegatedGoal | Origin::Hypothesis(_) => return None,
            Origin::Connective(term) => return Some(Premise::Connective(*term)),
            Origin::Theorem(step) => *step,
            Origin::Step(step) => self.proof.push(step.clause.clone(), step.rule.clone()),
            Origin::Farkas(summands) => {
                let step = self.solver.farkas_step(&summands.clone());
                self.proof.push(step.clause, step.rule)
            }
            Origin::Learned { .. } => {
                let lits = self.solver.sat.clauses[clause].lits.iter();
                let literals = lits.map(|&lit| self.solver.literal(lit)).collect();
                self.resolve(literals, self.antecedents(clause)?)
            }
        };
        self.written.insert(clause, Premise::Step(step));
        Some(Premise::Step(step))
    }
}
