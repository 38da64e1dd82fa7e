//! Writing the part of a search that its refutation rests on as logic steps.
//!
//! Each lemma that is needed becomes the step that it came with, and each learned clause becomes
//! a resolution step over the clauses that it was learned from. An atom is *settled* if it had its
//! value before any decision. Learned clauses leave such atoms out, so their reasons are put back.

use super::{Engine, Justification};
use crate::sat::{Atom, ClauseId, Origin};
use hoarstone_format::{Literal, LogicId, LogicRule, Premise, TermId};
use hoarstone_terms::{Proof, negative, positive};
use rustc_hash::{FxHashMap, FxHashSet};

type Recall<'a> = &'a mut dyn FnMut(&mut Proof, &[usize]) -> Vec<Premise>;

impl Engine<'_> {
    /// Writes steps that end in `context → goal`, once the search has ended in a refutation.
    pub fn write(&mut self, proof: &mut Proof, context: TermId, recall: Recall) -> LogicId {
        let last = self.sat.empty_clause().expect("the search ended in a refutation");
        let mut writer = Writer {
            assumptions: [negative(context), positive(self.goal)],
            uses: vec![0; self.atom_count()],
            counted: FxHashSet::default(),
            units: FxHashMap::default(),
            written: FxHashMap::default(),
            engine: self,
            proof,
            recall,
        };
        writer.count_uses(last);
        match writer.premise(last) {
            Some(Premise::Step(step)) => step,
            _ => unreachable!("a learned clause is a step"),
        }
    }
}

/// What one resolution step rests on.
#[derive(Default)]
struct Support {
    hypotheses: Vec<usize>,
    premises: Vec<Premise>,
}

struct Writer<'a, 'b> {
    engine: &'a mut Engine<'b>,
    proof: &'a mut Proof,
    recall: Recall<'a>,
    /// The search assumes these false, so every clause that it derives holds them too.
    assumptions: [Literal; 2],
    /// How many derivations need each settled atom. One that is needed once gets no step of its own.
    uses: Vec<u32>,
    counted: FxHashSet<ClauseId>,
    units: FxHashMap<Atom, LogicId>,
    written: FxHashMap<ClauseId, Premise>,
}

impl Writer<'_, '_> {
    /// The settled atoms and the clauses that a learned clause follows from.
    fn antecedents(&self, clause: ClauseId) -> Option<(Vec<Atom>, Vec<ClauseId>)> {
        let sat = &self.engine.sat;
        let Origin::Learned { chain, settled } = &sat.clause(clause).origin else { return None };
        let atoms = chain.iter().flat_map(|&link| &sat.clause(link).lits).map(|lit| lit.atom());
        let was_settled =
            |&atom: &Atom| sat.position(atom).is_some_and(|position| position < *settled);
        let mut atoms: Vec<_> = atoms.filter(was_settled).collect();
        atoms.sort_unstable();
        atoms.dedup();
        Some((atoms, chain.clone()))
    }

    /// The other atoms of the clause that settled this one, and that clause.
    fn causes(&mut self, atom: Atom) -> (Vec<Atom>, Vec<ClauseId>) {
        let reason = self.engine.reason(atom);
        let others = self.engine.sat.clause(reason).lits.iter().map(|lit| lit.atom());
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
                let lit = self.engine.sat.true_lit(atom).expect("settled");
                let unit = self.resolve(vec![self.engine.graph.literal(lit)], causes);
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
        match self.engine.sat.clause(clause).origin {
            Origin::Given(Justification::Hypothesis(index)) => Some(index),
            _ => None,
        }
    }

    fn resolve(&mut self, mut clause: Vec<Literal>, from: (Vec<Atom>, Vec<ClauseId>)) -> LogicId {
        let mut support = Support::default();
        self.gather(from, &mut support);
        let mut premises = (self.recall)(self.proof, &support.hypotheses);
        premises.extend(support.premises);
        clause.extend(self.assumptions);
        self.proof.resolve(clause, premises)
    }

    /// The premise that stands for a clause; the negated goal and the hypotheses need none.
    fn premise(&mut self, clause: ClauseId) -> Option<Premise> {
        if let Some(&premise) = self.written.get(&clause) {
            return Some(premise);
        }
        let Engine { terms, graph, sat, arithmetic, .. } = &mut *self.engine;
        let step = match &sat.clause(clause).origin {
            Origin::Given(Justification::NegatedGoal | Justification::Hypothesis(_)) => {
                return None;
            }
            Origin::Given(Justification::Connective(term)) => {
                return Some(Premise::Connective(*term));
            }
            Origin::Given(Justification::Theorem(step)) => *step,
            Origin::Given(Justification::Step(step)) => {
                self.proof.push(step.clause.clone(), step.rule.clone())
            }
            Origin::Given(Justification::Farkas(summands)) => {
                let multipliers = arithmetic.multipliers(summands).into_iter();
                let rule = LogicRule::Arithmetic(multipliers.map(|it| terms.number(it)).collect());
                let literals = summands.iter().map(|summand| graph.literal(!summand.lit));
                self.proof.push(Vec::from_iter(literals), rule)
            }
            Origin::Learned { .. } => {
                let lits = sat.clause(clause).lits.iter();
                let literals = lits.map(|&lit| graph.literal(lit)).collect();
                self.resolve(literals, self.antecedents(clause)?)
            }
        };
        self.written.insert(clause, Premise::Step(step));
        Some(Premise::Step(step))
    }
}
