//! One SMT-LIB script for a program. What several obligations may assume is asserted once.

use super::functions::{self, Functions};
use super::terms::Writer;
use hoarstone_derive::{Obligation, Obligations, Unit};
use hoarstone_program::Program;
use std::fmt::Write;

const PRELUDE: &str = "\
(declare-sort Object 0)
(declare-const null Object)
(define-fun div0 ((x Int) (y Int)) Int (ite (= y 0) 0 (div x y)))
(define-fun mod0 ((x Int) (y Int)) Int (ite (= y 0) x (mod x y)))
";

pub struct Script<'a> {
    program: &'a Program,
    text: String,
    /// The functions that have axioms, once the first unit has brought them in.
    declared: Option<Functions>,
}

impl<'a> Script<'a> {
    pub fn new(program: &'a Program, seconds: u16) -> Script<'a> {
        let limit = (seconds > 0).then(|| format!("(set-option :timeout {seconds}000)\n"));
        Script { program, text: limit.unwrap_or_default() + PRELUDE, declared: None }
    }

    pub fn text(self) -> String {
        self.text
    }

    pub fn unit(&mut self, found: &Obligations, title: impl Fn(&Obligation) -> String) {
        let (terms, facts, groups) = (found.terms, &found.facts, &self.program.function_groups);
        // For each fact, the last one directly under it that leads to an obligation.
        let (mut last_child, mut last_root) = (vec![None; facts.len()], None);
        let mut needed = Vec::new();
        for (index, fact) in facts.iter().enumerate().rev() {
            if fact.obligation.is_some() || last_child[index].is_some() {
                fact.parent
                    .map_or(&mut last_root, |parent| &mut last_child[parent])
                    .get_or_insert(index);
                needed.push(index);
            }
        }
        if needed.is_empty() {
            return;
        }
        needed.reverse();
        let (program, text) = (self.program, &mut self.text);
        let declared =
            self.declared.get_or_insert_with(|| functions::introduce(program, terms, text));
        self.text += "\n(push 1)\n";
        let uses = |&index: &usize| {
            let count = usize::from(facts[index].obligation.is_some())
                + usize::from(last_child[index].is_some());
            std::iter::repeat_n(facts[index].formula, count)
        };
        let roots: Vec<_> =
            found.rewrites.iter().copied().chain(needed.iter().flat_map(uses)).collect();
        // A function's termination must not rest on its definition.
        let sealed = if let Unit::Functions(group) = found.unit { &groups[group][..] } else { &[] };
        for &function in functions::reached(terms, &roots, sealed).intersection(declared) {
            _ = writeln!(self.text, "(assert {})", functions::axiom(terms, function));
        }
        let mut writer = Writer::new(terms, declared);
        writer.prepare(&roots, &mut self.text);
        for &rewrite in &found.rewrites {
            _ = writeln!(self.text, "(assert {})", writer.term(rewrite));
        }
        // The facts from the root to here, each with whether it opened a scope.
        let mut path: Vec<(usize, bool)> = Vec::new();
        for index in needed {
            let (fact, formula) = (&facts[index], writer.term(facts[index].formula));
            while let Some((_, is_scoped)) = path.pop_if(|(above, _)| Some(*above) != fact.parent) {
                self.text += if is_scoped { "(pop 1)\n" } else { "" };
            }
            if let Some(obligation) = fact.obligation {
                let title = title(obligation);
                _ = writeln!(
                    self.text,
                    "; {title}\n(push 1)\n(assert (not {formula}))\n(check-sat)\n(pop 1)"
                );
            }
            if last_child[index].is_some() {
                let is_scoped =
                    fact.parent.map_or(last_root, |parent| last_child[parent]) != Some(index);
                _ = writeln!(
                    self.text,
                    "{}(assert {formula})",
                    if is_scoped { "(push 1)\n" } else { "" }
                );
                path.push((index, is_scoped));
            }
        }
        self.text += "(pop 1)\n";
    }
}
