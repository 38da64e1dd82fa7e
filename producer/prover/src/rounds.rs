//! The outer loop: each model of the clauses so far is met with lemmas that it breaks.

use crate::arithmetic::Linear;
use crate::congruence::Node;
use crate::relevance::Relevant;
use crate::sat::Atom;
use crate::solver::{Shape, Solver};
use crate::{Effort, Stop, Unproved};
use dashu_int::IBig;
use hoarstone_format::{FunctionId, TermId};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// Something to add once the search has backtracked.
pub enum Lemma {
    Witness(Atom),
    /// Chooses the triggers of a universal formula.
    Activate(Atom),
    Instance {
        formula: Atom,
        values: Vec<TermId>,
        generation: u32,
    },
    Rewrite(usize),
    /// For a read of this generation.
    ReadOverWrite {
        store: Node,
        index: Node,
        generation: u32,
    },
    Extensionality(Atom),
    Split(Node, Node),
    Share(Node, Node),
    Branch(IBig, Linear),
    Product(Linear, Linear),
    Multiple(Linear, Linear),
    Residue(Node, u8),
    Unfold(Node),
    Evaluate(Node, TermId),
}

/// A lemma that brings new terms, and so may lead to others without end.
pub struct Candidate {
    /// The generation of those terms; the cheapest candidates are taken first.
    pub cost: u32,
    /// Whether the model makes it false, rather than saying nothing of it.
    pub conflicting: bool,
    pub lemma: Lemma,
}

impl Candidate {
    pub fn new(cost: u32, lemma: Lemma) -> Candidate {
        Candidate { cost, conflicting: false, lemma }
    }
}

/// How many rounds in a row may only repair the arithmetic, which need never end.
const LONGEST_REPAIR: u32 = 12;
const MOST_CANDIDATES: usize = 150;

#[derive(Default)]
pub struct Rounds {
    /// Whether reads also go up through stores, and stored values count as relevant.
    pub thorough: bool,
    /// The cost up to which candidates are taken.
    pub level: u32,
    /// Whether some product in this round's model is wrong.
    pub is_nonlinear: bool,
    pub branches: u64,
    pub unfoldings: IndexMap<FunctionId, u64, FxBuildHasher>,
    highest_level: u32,
    repairs: u32,
    products: u64,
    product_rounds: u32,
    /// How many more rounds may add lemmas about products that need never end.
    speculations_left: u64,
}

impl Rounds {
    pub fn new(budget: u64) -> Rounds {
        let highest_level = budget.max(1).ilog2().saturating_sub(12).max(3);
        Rounds {
            level: 1,
            highest_level,
            speculations_left: budget.isqrt() / 16,
            ..Rounds::default()
        }
    }
}

impl Solver<'_> {
    pub fn solve(&mut self) -> Result<(), Unproved> {
        let mut model = None;
        let stop = loop {
            if !self.search() {
                break Stop::OutOfBudget;
            } else if self.sat.refutation.is_some() {
                return Ok(());
            }
            let mut relevant = self.relevant();
            let lemmas = match self.round(&mut relevant, &mut model) {
                Ok(lemmas) => lemmas,
                Err(stop) => break stop,
            };
            self.backtrack(0);
            for lemma in lemmas {
                if self.sat.refutation.is_none() && !self.is_exhausted() {
                    self.add(lemma);
                }
            }
        };
        Err(Unproved { stop, model, effort: self.effort() })
    }

    fn round(
        &mut self,
        relevant: &mut Relevant,
        model: &mut Option<crate::Model>,
    ) -> Result<Vec<Lemma>, Stop> {
        let mut lemmas = std::mem::take(&mut relevant.missing);
        let universals = self.expand_atoms(relevant, &mut lemmas);
        lemmas.extend(self.applicable_rewrites(relevant));
        if !lemmas.is_empty() {
            return Ok(lemmas);
        }
        lemmas = self.integer_splits(relevant);
        let (graphs, disagreements) = self.graphs(relevant);
        self.rounds.repairs += u32::from(!lemmas.is_empty());
        let is_overdue = self.rounds.repairs > LONGEST_REPAIR;
        if lemmas.is_empty() || is_overdue {
            lemmas.extend(disagreements);
        }
        if !lemmas.is_empty() && !is_overdue {
            return Ok(lemmas);
        }
        let is_nonlinear = self.has_wrong_product(relevant);
        self.rounds.is_nonlinear = is_nonlinear;
        let mut candidates = self.unfoldings(relevant);
        candidates.extend(self.matches(relevant, &graphs, &universals));
        self.rounds.repairs = 0;

        if lemmas.is_empty() && (!is_nonlinear || model.is_none()) {
            *model = Some(self.model(relevant));
        }
        // Lemmas about products are many, and wasted while a definition or an instance is missing.
        let cheap = take_cheapest(&mut candidates, self.rounds.level + u32::from(is_nonlinear));
        if !cheap.is_empty() {
            lemmas.extend(cheap);
            return Ok(lemmas);
        }
        if is_nonlinear && self.rounds.speculations_left > 0 {
            let (products, are_speculative) = self.product_lemmas(relevant);
            self.rounds.speculations_left -= u64::from(are_speculative);
            self.rounds.products += products.len() as u64;
            self.rounds.product_rounds += 1;
            lemmas.extend(products);
            if !are_speculative && !self.rounds.product_rounds.is_multiple_of(LONGEST_REPAIR) {
                return Ok(lemmas);
            }
        }

        // Nothing cheap is left. What lies behind the horizon is likelier to help than a wider search.
        if self.abstracted
            && self.horizon > 0
            && lemmas.is_empty()
            && !self.arrays.stores.is_empty()
        {
            return Err(Stop::Saturated);
        }
        // Widen the search before going deeper.
        if !std::mem::replace(&mut self.rounds.thorough, true) && !self.arrays.stores.is_empty() {
            return Ok(lemmas);
        }
        let splits = self.array_splits(relevant);
        let rewritten = self.saturate(relevant);
        if !splits.is_empty() || !rewritten.is_empty() {
            lemmas.extend(splits.into_iter().chain(rewritten));
            return Ok(lemmas);
        }
        candidates.extend(self.guesses(relevant, &graphs, &universals));
        let cheapest = candidates.iter().map(|candidate| candidate.cost).min();
        if let Some(cost) = cheapest.filter(|&cost| cost <= self.rounds.highest_level) {
            self.rounds.level = self.rounds.level.max(cost);
            lemmas.extend(take_cheapest(&mut candidates, self.rounds.level));
        }
        let is_exact =
            cheapest.is_none() && universals.is_empty() && !is_nonlinear && !self.abstracted;
        match (lemmas.is_empty(), is_exact) {
            (false, _) => Ok(lemmas),
            (true, true) => Err(Stop::Refuted),
            (true, false) => Err(Stop::Saturated),
        }
    }

    /// Notes the lemmas that relevant atoms lack, and gives those that say something of all values.
    fn expand_atoms(&self, relevant: &Relevant, lemmas: &mut Vec<Lemma>) -> Vec<Atom> {
        let mut universals = Vec::new();
        for &atom in &relevant.atoms {
            let info = &self.atoms[atom];
            let is_true = self.sat.true_lit(atom).is_some_and(|lit| lit.is_positive());
            match info.shape {
                // Where arrays are equal, congruence says all that their agreeing would.
                Shape::Quantified if self.quantifiers.is_extensional(atom) => {}
                Shape::Quantified if is_true == self.is_forall(atom) => {
                    universals.push(atom);
                    lemmas.extend(
                        (!self.quantifiers.is_active(atom)).then_some(Lemma::Activate(atom)),
                    );
                }
                Shape::Quantified if !info.expanded => lemmas.push(Lemma::Witness(atom)),
                Shape::Equation([side, _]) if !is_true && !info.expanded => {
                    let is_array = !self.terms.sort(self.nodes[side].term).is_basic();
                    lemmas.extend(is_array.then_some(Lemma::Extensionality(atom)));
                }
                _ => {}
            }
        }
        universals
    }

    fn add(&mut self, lemma: Lemma) {
        match lemma {
            Lemma::Witness(formula) => self.add_witness(formula),
            Lemma::Activate(formula) => self.activate(formula),
            Lemma::Instance { formula, values, generation } => {
                self.add_instance(formula, values, generation)
            }
            Lemma::Rewrite(index) => self.add_rewrite(index),
            Lemma::ReadOverWrite { store, index, generation } => {
                self.add_read_over_write(store, index, generation)
            }
            Lemma::Extensionality(equation) => self.add_extensionality(equation),
            Lemma::Split(a, b) => self.add_split(a, b),
            Lemma::Share(a, b) => self.add_sharing(a, b),
            Lemma::Branch(floor, linear) => _ = self.at_most(&linear, floor),
            Lemma::Product(a, b) => self.add_product(&a, &b),
            Lemma::Multiple(a, b) => self.add_multiple(&a, &b),
            Lemma::Residue(factor, modulus) => self.add_residue(factor, modulus),
            Lemma::Unfold(node) => {
                self.generation =
                    crate::unfolding::unfolded_generation(self.nodes[node].generation);
                self.unfold(node);
            }
            Lemma::Evaluate(node, literal) => self.evaluate(node, literal),
        }
    }

    /// The kind of lemma that there were most of; a conflict weighs a tenth of a lemma.
    fn effort(&self) -> Effort {
        let (rounds, reads) = (&self.rounds, self.arrays.lemmas.len() as u64);
        let instances = self
            .quantifiers
            .counts()
            .map(|(atom, n)| (n, Effort::Instances(self.atoms[atom].term, n)));
        let unfoldings =
            rounds.unfoldings.iter().map(|(&function, &n)| (n, Effort::Unfoldings(function, n)));
        let others = [
            (reads / 4, Effort::ArrayReads(reads)),
            (rounds.branches, Effort::IntegerBranches(rounds.branches)),
            (rounds.products, Effort::Products(rounds.products)),
            (self.sat.conflicts / 10, Effort::CaseSplits(self.sat.conflicts)),
        ];
        instances
            .chain(unfoldings)
            .chain(others)
            .max_by_key(|&(weight, _)| weight)
            .expect("not empty")
            .1
    }
}

/// Takes candidates up to a cost. If some conflict with the model, the others wait.
fn take_cheapest(candidates: &mut Vec<Candidate>, level: u32) -> Vec<Lemma> {
    let conflicts =
        candidates.iter().any(|candidate| candidate.conflicting && candidate.cost <= level);
    let is_due = |it: &mut Candidate| it.cost <= level && (it.conflicting || !conflicts);
    let mut due: Vec<_> = candidates.extract_if(.., is_due).collect();
    due.sort_by_key(|candidate| (!candidate.conflicting, candidate.cost));
    due.into_iter().take(MOST_CANDIDATES).map(|candidate| candidate.lemma).collect()
}
