//! Rewrite lemmas in the search: each becomes a quantified fact once its left side could match.

use super::Repair;
use crate::engine::{Engine, Lemma, Symbol};
use crate::{Rewrite, relevance::Relevant, sat::Atom};
use rustc_hash::FxHashSet;

pub struct Rewrites {
    /// The rewrite lemmas that may be used.
    all: Vec<Rewrite>,
    /// Those that some term has called for, by position.
    rules: Vec<(usize, Atom)>,
}

impl Rewrites {
    pub fn new(all: &[Rewrite]) -> Rewrites {
        Rewrites { all: all.iter().copied().filter(|it| !it.is_law).collect(), rules: Vec::new() }
    }

    pub fn is_rule(&self, formula: Atom) -> bool {
        self.rules.iter().any(|&(_, rule)| rule == formula)
    }

    /// The rewrite lemmas not yet in use whose left side applies only functions that occur.
    pub fn applicable(&self, engine: &Engine, relevant: &Relevant) -> Vec<Repair> {
        let terms = &*engine.terms;
        if self.rules.len() == self.all.len() {
            return Vec::new();
        }
        let symbols =
            relevant.nodes.iter().filter_map(|&node| engine.congruence().application(node));
        let symbols: FxHashSet<_> = symbols.map(|(symbol, _)| symbol).collect();
        let is_applicable = |&index: &usize| {
            let mut present = self.rules.iter().all(|&(used, _)| used != index);
            terms.walk(self.all[index].first_pattern(terms), |term| {
                present &= Symbol::of(&terms[term])
                    .is_none_or(|it| it == Symbol::Store || symbols.contains(&it));
                present
            });
            present
        };
        (0..self.all.len()).filter(is_applicable).map(Repair::Rewrite).collect()
    }

    pub fn start_using(&mut self, engine: &mut Engine, index: usize) -> Lemma {
        engine.set_generation(0);
        self.rules.push((index, engine.lit(self.all[index].formula).atom()));
        Lemma::Theorem(self.all[index])
    }
}
