//! The state of one search, and its inner loop.

use crate::arithmetic::{Arithmetic, Comparison, Linear};
use crate::congruence::{Congruence, Explanation, Node};
use crate::sat::{Atom, ClauseId, Lit, Origin, Reason, Sat};
use crate::{Problem, arrays::Arrays, quantifiers::Quantifiers, rounds::Rounds};
use hoarstone_format::{FunctionId, Literal, LogicRule, LogicStep, TermId};
use hoarstone_terms::Terms;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// An atom or a node.
#[derive(Clone, Copy)]
pub enum Item {
    Atom(Atom),
    Node(Node),
}

/// How an atom's value rests on other things.
#[derive(Clone, Copy)]
pub enum Shape {
    Plain,
    /// The first literal, which is the atom's own, is the conjunction of the other two.
    And(Lit, [Lit; 2]),
    Iff([Lit; 2]),
    Conditional([Lit; 3]),
    Equation([Node; 2]),
    Quantified,
}

pub struct AtomInfo {
    pub term: TermId,
    pub shape: Shape,
    pub comparison: Option<Comparison>,
    /// The nodes of this formula and of its negation.
    pub nodes: SmallVec<[Node; 1]>,
    /// What matters whenever this atom does.
    pub consequences: Vec<Item>,
    /// What matters while it has this truth value.
    pub guarded: Vec<(bool, Item)>,
    pub generation: u32,
    /// Whether the lemma for its being false (trichotomy, extensionality, a witness) is there.
    pub expanded: bool,
}

pub enum Meaning {
    Formula(Lit),
    Integer(Linear),
    Opaque,
}

pub struct NodeInfo {
    pub term: TermId,
    pub meaning: Meaning,
    /// The guard and the branches of a conditional.
    pub branches: Option<(Lit, [Node; 2])>,
    pub consequences: Vec<Item>,
    /// How many instantiations and unfoldings lie between the problem and this term.
    pub generation: u32,
    pub unfolded: bool,
}

pub struct Solver<'a> {
    pub terms: &'a mut Terms,
    pub sat: Sat,
    pub congruence: Congruence,
    pub arithmetic: Arithmetic,
    pub arrays: Arrays,
    pub quantifiers: Quantifiers,
    pub rounds: Rounds,
    pub atoms: Vec<AtomInfo>,
    pub nodes: Vec<NodeInfo>,
    pub atom_of: FxHashMap<TermId, Atom>,
    pub node_of: FxHashMap<TermId, Node>,
    pub goal: TermId,
    /// The negated goal and the hypotheses.
    pub roots: Vec<Lit>,
    /// That of what is being added.
    pub generation: u32,
    pub horizon: u32,
    pub sealed: Vec<FunctionId>,
    /// Whether some term has been taken for an unknown value, so that a model may be none.
    pub abstracted: bool,
    pub budget: u64,
    /// Those that no component counts itself.
    pub other_steps: u64,
    /// How much of the trail the theories have been told.
    told: usize,
}

impl<'a> Solver<'a> {
    pub fn new(terms: &'a mut Terms, problem: &Problem) -> Solver<'a> {
        let truth_value = |term| NodeInfo::new(term, Meaning::Opaque, 0);
        let mut solver = Solver {
            terms,
            sat: Sat::default(),
            congruence: Congruence::new(),
            arithmetic: Arithmetic::default(),
            arrays: Arrays::default(),
            quantifiers: Quantifiers::default(),
            rounds: Rounds::new(problem.budget),
            atoms: Vec::new(),
            nodes: vec![truth_value(Terms::TRUE), truth_value(Terms::FALSE)],
            atom_of: FxHashMap::default(),
            node_of: FxHashMap::default(),
            goal: problem.goal,
            roots: Vec::new(),
            generation: 0,
            horizon: problem.horizon,
            sealed: problem.sealed.to_vec(),
            abstracted: false,
            budget: problem.budget,
            other_steps: 0,
            told: 0,
        };
        let goal = solver.lit(problem.goal);
        solver.assert(!goal, Origin::NegatedGoal);
        // Later hypotheses are closer to the goal, so their atoms are decided first.
        for (index, &hypothesis) in problem.hypotheses.iter().enumerate().rev() {
            let lit = solver.lit(hypothesis);
            solver.assert(lit, Origin::Hypothesis(index));
        }
        solver.budget += 20 * solver.steps();
        solver.quantifiers.rewrites = problem.rewrites.to_vec();
        solver
    }

    pub fn assert(&mut self, lit: Lit, origin: Origin) {
        self.roots.push(lit);
        self.sat.add(&[lit], origin);
    }

    pub fn steps(&self) -> u64 {
        self.sat.steps + self.congruence.steps + self.arithmetic.simplex.steps + self.other_steps
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps() > self.budget
    }

    /// Searches until there is a refutation or a full assignment; false if the budget runs out.
    pub fn search(&mut self) -> bool {
        let (mut interval, mut restart) = (100, self.sat.conflicts + 100);
        while self.sat.refutation.is_none() {
            if let Err(conflict) = self.propagate() {
                self.learn(conflict);
            } else if self.is_exhausted() {
                return false;
            } else if self.sat.conflicts >= restart {
                interval += interval / 8;
                restart = self.sat.conflicts + interval;
                self.backtrack(0);
                self.sat.forget();
            } else if let Some(atom) = self.sat.next_undecided() {
                let phase = self.arithmetic_phase(atom).unwrap_or(self.sat.phases[atom]);
                self.congruence.push_level();
                self.arithmetic.simplex.push_level();
                self.sat.decide(Lit::new(atom, phase));
            } else {
                break;
            }
        }
        true
    }

    pub fn backtrack(&mut self, level: u32) {
        self.sat.backtrack(level);
        self.congruence.backtrack(level);
        self.arithmetic.simplex.backtrack(level);
        self.told = self.told.min(self.sat.trail.len());
    }

    fn propagate(&mut self) -> Result<(), ClauseId> {
        loop {
            self.sat.propagate()?;
            let length = self.sat.trail.len();
            while self.told < length {
                self.told += 1;
                self.tell_theories(self.sat.trail[self.told - 1])?;
            }
            self.congruence.close();
            while let Some([a, b]) = self.congruence.congruent.pop() {
                if matches!(self.nodes[a].meaning, Meaning::Integer(_)) {
                    self.add_sharing(a, b);
                }
            }
            while let Some((lit, a, b)) = self.congruence.implied.pop() {
                match self.sat.value(lit) {
                    None => self.sat.assign(lit, Reason::Congruence(a, b)),
                    Some(false) => return Err(self.congruence_clause(lit, a, b)),
                    Some(true) => {}
                }
            }
            if self.sat.trail.len() == length {
                return self.check_bounds();
            }
        }
    }

    fn tell_theories(&mut self, lit: Lit) -> Result<(), ClauseId> {
        let info = &self.atoms[lit.atom()];
        if let (Shape::Equation([a, b]), true) = (info.shape, lit.is_positive()) {
            self.congruence.assume(lit, a, b);
        }
        for &node in &info.nodes {
            let same_sign = matches!(self.nodes[node].meaning, Meaning::Formula(own) if own == lit);
            self.congruence.assume(lit, node, Node::truth(same_sign));
        }
        self.assume_comparison(lit)
    }

    /// The clause that made the atom's literal true.
    pub fn reason(&mut self, atom: Atom) -> ClauseId {
        let lit = self.sat.true_lit(atom).expect("only an assigned atom has a reason");
        let clause = match self.sat.assigned[atom].reason {
            Reason::Clause(clause) => clause,
            Reason::Congruence(a, b) => self.congruence_clause(lit, a, b),
            Reason::Bound(cause, side) => self.bound_clause(cause, side, lit),
            Reason::Decision => unreachable!("a decision has no reason"),
        };
        self.sat.assigned[atom].reason = Reason::Clause(clause);
        clause
    }

    /// The clause by which `lit` follows from the equality of two nodes.
    fn congruence_clause(&mut self, lit: Lit, a: Node, b: Node) -> ClauseId {
        let mut explanation = Explanation::default();
        self.congruence.explain(a, b, &mut explanation);
        // A formula's node may be a `not`, which the checker's rule does not look into.
        let stating = |lit: Lit, [a, b]: [Node; 2]| match a.min(b) {
            value if value <= Node::FALSE => {
                Literal::new(self.nodes[a.max(b)].term, value == Node::TRUE)
            }
            _ => self.literal(lit),
        };
        let denied = explanation.literals.iter().map(|&(lit, ends)| !stating(lit, ends));
        let clause = denied.chain([stating(lit, [a, b])]).collect();
        let pairs = explanation.pairs.iter().map(|pair| pair.map(|node| self.nodes[node].term));
        let step = LogicStep { clause, rule: LogicRule::Equality(pairs.collect()) };
        let lits = explanation.literals.iter().map(|&(lit, _)| !lit).chain([lit]).collect();
        self.sat.record(lits, Origin::Step(Box::new(step)))
    }

    /// The literal as the certificate writes it.
    pub fn literal(&self, lit: Lit) -> Literal {
        Literal::new(self.atoms[lit.atom()].term, lit.is_positive())
    }
}

impl NodeInfo {
    pub fn new(term: TermId, meaning: Meaning, generation: u32) -> NodeInfo {
        NodeInfo {
            term,
            meaning,
            branches: None,
            consequences: Vec::new(),
            generation,
            unfolded: false,
        }
    }
}
