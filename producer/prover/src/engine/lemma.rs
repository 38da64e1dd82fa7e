//! Lemmas: what theories tell the engine. Each is valid, and says how the checker will see that.
//!
//! The theory of arrays, for example, returns `i = j ∨ a[i := v][j] = a[j]` with the rule
//! `Schema::ReadOther`. If the refutation uses the clause, it is written out as that one step.

use super::{AtomKind, Engine, Item, Justification, Node};
use crate::Rewrite;
use crate::sat::{Atom, Lit, Lits};
use hoarstone_format::{Literal, LogicRule, LogicStep, Operator, Schema, Term, TermId};

pub enum Lemma {
    /// A clause that one logic step proves. Its last literal is its conclusion.
    Step(LogicStep, Relevance),
    /// The formula is true or false, so the search must decide it. This needs no proof.
    Split(TermId),
    /// A claim that the engine is to prove by deciding only these cases. It looks at about
    /// `reach` bounds in each case, and drops the claim if they do not suffice.
    ByCases { claim: TermId, cases: Vec<Vec<Lit>>, reach: usize },
    /// A false `forall` has a counterexample, and a true `exists` a witness.
    Witness(Atom),
    /// A formula that has been proved before.
    Theorem(Rewrite),
    /// The same, but it is not relevant by itself: a theory chooses its instances.
    Law(Rewrite),
}

/// When the conclusion of a lemma is relevant, so that its terms get lemmas in their turn.
#[derive(Clone, Copy)]
pub enum Relevance {
    /// Only if something else makes it so.
    Incidental,
    /// Whenever this atom or node is.
    With(Item),
    /// Whenever this literal is relevant and true.
    While(Lit),
}

impl Lemma {
    pub fn step(clause: &[Literal], rule: LogicRule, relevance: Relevance) -> Lemma {
        Lemma::Step(LogicStep { clause: clause.to_vec(), rule }, relevance)
    }

    pub fn schema(clause: &[Literal], schema: Schema, relevance: Relevance) -> Lemma {
        Lemma::step(clause, LogicRule::Schema(schema), relevance)
    }
}

impl Engine<'_> {
    /// Adds a lemma, while no decision is in force.
    pub fn add(&mut self, lemma: Lemma) {
        match lemma {
            Lemma::Step(step, relevance) => {
                tracing::trace!(rule = step.rule.name(), clause = %self.terms.show_clause(&step.clause));
                let conclusion = self.add_step(step);
                self.make_relevant(Item::Atom(conclusion), relevance);
            }
            Lemma::Split(formula) => _ = self.lit(formula),
            Lemma::ByCases { claim, cases, reach } => {
                let lit = self.lit(claim);
                self.prove_by_cases(lit, &cases, reach);
                tracing::trace!(claim = %self.terms.show(claim), is_proved = self.sat.is_true(lit));
            }
            Lemma::Witness(formula) => self.add_witness(formula),
            Lemma::Theorem(Rewrite { formula, proof, .. }) => {
                let lit = self.lit(formula);
                self.assert(lit, Justification::Theorem(proof));
            }
            Lemma::Law(Rewrite { formula, proof, .. }) => {
                let lit = self.lit(formula);
                self.sat.add(&[lit], Justification::Theorem(proof));
            }
        }
    }

    pub fn make_relevant(&mut self, item: Item, relevance: Relevance) {
        match relevance {
            Relevance::Incidental => {}
            Relevance::With(Item::Atom(atom)) => self.graph.atoms[atom].also_relevant.push(item),
            Relevance::With(Item::Node(node)) => self.graph.nodes[node].also_relevant.push(item),
            Relevance::While(lit) => {
                self.graph.atoms[lit.atom()].relevant_if.push((lit.is_positive(), item))
            }
        }
    }

    /// Notes that the atom is getting its one lemma; see [`super::AtomInfo::expanded`].
    pub fn mark_expanded(&mut self, atom: Atom) {
        self.graph.atoms[atom].expanded = true;
    }

    /// Notes that instances of a quantified formula would add nothing.
    pub fn exempt_from_instances(&mut self, formula: Atom) {
        self.graph.atoms[formula].kind = AtomKind::Quantified { takes_instances: false };
    }

    /// Makes the search decide whether two nodes are equal, and try first that they are.
    pub fn try_equal(&mut self, a: Node, b: Node) -> Atom {
        let equation = self.equation(a, b);
        self.generation = self[a].generation.max(self[b].generation);
        let lit = self.lit(equation);
        self.sat.prefer(lit);
        lit.atom()
    }

    /// Adds the step's clause, and gives the atom of its last literal.
    pub(super) fn add_step(&mut self, step: LogicStep) -> Atom {
        let lits: Lits = step.clause.iter().map(|&literal| self.lit_in_lemma(literal)).collect();
        self.sat.add(&lits, Justification::Step(Box::new(step)));
        lits[lits.len() - 1].atom()
    }

    pub(super) fn add_schema(&mut self, clause: &[Literal], schema: Schema) -> Atom {
        self.add_step(LogicStep { clause: clause.to_vec(), rule: LogicRule::Schema(schema) })
    }

    /// The search does not decide on the equations of a lemma, unless a split asks for that.
    fn lit_in_lemma(&mut self, literal: Literal) -> Lit {
        let lit = match self.terms[literal.term()] {
            Term::Binary(Operator::Equal, _) => Lit::new(self.atom(literal.term()), true),
            _ => self.lit(literal.term()),
        };
        if literal.is_positive() { lit } else { !lit }
    }
}
