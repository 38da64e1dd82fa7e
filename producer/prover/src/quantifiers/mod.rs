//! Quantified formulas: a witness for those that speak of some value, instances for the others.

mod egraph;
mod evaluate;
mod guesses;
mod matching;
mod saturation;
mod triggers;

use crate::Rewrite;
use crate::congruence::Node;
use crate::sat::Atom;
use crate::solver::{Item, Solver};
use hoarstone_format::{Kind, Literal, LogicRule, Quantifier, Term, TermId, VariableId};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::rc::Rc;

/// A formula that says something of all values: a true `forall` or a false `exists`.
pub struct Universal {
    pub atom: Atom,
    /// Stand-ins for the variables of the leading quantifiers. They are newer than all others.
    variables: Vec<VariableId>,
    body: TermId,
    patterns: Vec<triggers::Pattern>,
    triggers: Vec<triggers::Trigger>,
    /// For each variable, values at which a comparison in the body changes its truth.
    borders: Vec<Vec<guesses::Border>>,
}

#[derive(Default)]
pub struct Quantifiers {
    /// The rewrite lemmas that may be used.
    pub rewrites: Vec<Rewrite>,
    /// The formulas that only serve extensionality.
    pub extensional: FxHashSet<Atom>,

    active: IndexMap<Atom, Rc<Universal>, FxBuildHasher>,
    /// The values of each formula's instances.
    instances: IndexMap<Atom, Vec<Vec<Node>>, FxBuildHasher>,
    instantiated: FxHashSet<(Atom, Vec<TermId>)>,
    /// The rewrite lemmas that some term has called for, by position.
    rules: Vec<(usize, Atom)>,
}

impl Quantifiers {
    pub fn is_active(&self, formula: Atom) -> bool {
        self.active.contains_key(&formula)
    }

    pub fn is_extensional(&self, formula: Atom) -> bool {
        self.extensional.contains(&formula)
    }

    pub fn counts(&self) -> impl Iterator<Item = (Atom, u64)> {
        self.instances.iter().map(|(&formula, instances)| (formula, instances.len() as u64))
    }
}

impl Universal {
    fn position(&self, variable: VariableId) -> Option<usize> {
        self.variables.iter().position(|&own| own == variable)
    }
}

impl Solver<'_> {
    pub fn is_forall(&self, formula: Atom) -> bool {
        matches!(self.terms[self.atoms[formula].term], Term::Quantified(Quantifier::Forall, ..))
    }

    fn is_ground(&self, universal: &Universal, term: TermId) -> bool {
        self.terms.loose(term) == 0 && self.terms.is_older_than(term, universal.variables[0])
    }

    pub fn add_witness(&mut self, formula: Atom) {
        let (term, is_forall) = (self.atoms[formula].term, self.is_forall(formula));
        self.generation = self.atoms[formula].generation;
        self.atoms[formula].expanded = true;
        let witness = self.terms.intern(Term::Witness(term));
        let instance = self.terms.instantiate(term, &[witness]);
        let atom = self.add_consequence(formula, is_forall, instance, LogicRule::Witness(witness));
        let is_same_kind = matches!(self.terms[instance], Term::Quantified(..))
            && self.is_forall(atom) == is_forall;
        if is_same_kind && !self.atoms[atom].expanded {
            self.add_witness(atom);
        }
    }

    pub fn add_instance(&mut self, formula: Atom, values: Vec<TermId>, generation: u32) {
        if !self.quantifiers.instantiated.insert((formula, values.clone())) {
            return;
        }
        self.generation = generation;
        self.other_steps += 40;
        let nodes = values.iter().map(|&value| self.node(value)).collect();
        self.quantifiers.instances.entry(formula).or_default().push(nodes);
        let instance = self.terms.instantiate(self.atoms[formula].term, &values);
        self.add_consequence(
            formula,
            !self.is_forall(formula),
            instance,
            LogicRule::Instantiation(values),
        );
    }

    /// Adds the clause of the formula, with this sign, and its instance with the other.
    fn add_consequence(
        &mut self,
        formula: Atom,
        sign: bool,
        instance: TermId,
        rule: LogicRule,
    ) -> Atom {
        self.lit(instance);
        let clause = [Literal::new(self.atoms[formula].term, sign), Literal::new(instance, !sign)];
        let atom = self.add_step(&clause, rule);
        // The instance says nothing while the formula has the other truth value.
        self.atoms[formula].guarded.push((!sign, Item::Atom(atom)));
        atom
    }

    pub fn activate(&mut self, atom: Atom) {
        if self.quantifiers.is_active(atom) {
            return;
        }
        self.generation = self.atoms[atom].generation;
        let (formula, is_forall) = (self.atoms[atom].term, self.is_forall(atom));
        let (mut variables, mut body, mut written) = (Vec::new(), formula, None);
        while let Term::Quantified(quantifier, sort, inner) = self.terms[body]
            && (quantifier == Quantifier::Forall) == is_forall
            && written.is_none()
        {
            variables.push(self.terms.declare("bound", sort, Kind::Global));
            written = self.terms.triggers(body).cloned();
            body = inner;
        }
        let values = self.terms.vars(&variables);
        let body = self.terms.opened(body, &values);
        let mut written = written.unwrap_or_default();
        written
            .iter_mut()
            .flatten()
            .for_each(|pattern| *pattern = self.terms.opened(*pattern, &values));
        let (patterns, triggers, borders) = Default::default();
        let mut universal = Universal { atom, variables, body, patterns, triggers, borders };
        let parts = self.open_subterms(&universal, &written.concat());
        self.choose_triggers(&mut universal, &parts, written);
        universal.borders = self.borders(&universal, &parts);
        self.quantifiers.active.insert(atom, Rc::new(universal));
    }

    /// The subterms that depend on the variables, those in the definitions that the body applies
    /// too. The ground terms between them become nodes, so that patterns can name them.
    fn open_subterms(&mut self, universal: &Universal, written: &[TermId]) -> Vec<TermId> {
        let (mut open, mut ground) = (Vec::new(), Vec::new());
        let mut roots = [&[universal.body], written].concat();
        while !roots.is_empty() && open.len() < 1000 {
            let known = open.len();
            self.terms.walk(std::mem::take(&mut roots), |term| {
                let is_ground = self.is_ground(universal, term);
                let list = if is_ground { &mut ground } else { &mut open };
                !list.contains(&term) && {
                    list.push(term);
                    !is_ground
                }
            });
            for &term in &open[known..] {
                if matches!(self.terms[term], Term::Apply(function, _) if !self.terms[function].recursive)
                    && self.terms.loose(term) == 0
                {
                    roots.push(self.terms.unfold(term));
                }
            }
        }
        let holds = self.is_forall(universal.atom);
        for term in ground {
            let node = self.node(term);
            self.atoms[universal.atom].guarded.push((holds, Item::Node(node)));
        }
        open
    }
}
