//! The laws of the collections, each defined once, and asserted in the units that can use it.
//!
//! A law is of use if all the functions of one of its triggers occur, if only in another law that
//! is. Extensionality has no trigger. So an equation between collections is written as a function,
//! which serves as one:
//!
//! ```text
//! (forall ((?0 S) (?1 S)) (! (and (= (equal ?0 ?1) (= ?0 ?1)) …) :pattern ((equal ?0 ?1))))
//! ```

use crate::functions::{Functions, applied};
use crate::{symbols, terms::Writer};
use hoarstone_format::{FunctionId, Quantifier, Sort, Term, TermId};
use hoarstone_program::{Basis, Program};
use hoarstone_terms::Terms;
use std::{collections::BTreeSet, fmt::Write};

pub struct Law {
    pub formula: TermId,
    pub symbol: String,
    /// The functions of each trigger.
    triggers: Vec<BTreeSet<FunctionId>>,
    /// For an extensionality, the collection whose equations it proves.
    pub equates: Option<Sort>,
}

pub fn laws(program: &Program, terms: &Terms) -> Vec<Law> {
    let lemmas = program.lemmas.iter().filter(|it| matches!(it.basis, Basis::Law { .. }));
    let law = |(number, lemma): (usize, &hoarstone_program::Lemma)| {
        let formula = lemma.ensures[0].term;
        let quantifiers = quantifiers(terms, formula);
        let triggers = quantifiers.last().and_then(|&(innermost, _)| terms.triggers(innermost));
        let equates = quantifiers.first().filter(|_| triggers.is_none()).map(|it| it.1);
        let triggers = match triggers {
            Some(triggers) => {
                triggers.iter().map(|it| applied(terms, it.iter().copied())).collect()
            }
            None if quantifiers.is_empty() => vec![applied(terms, [formula])],
            None => Vec::new(),
        };
        Law { formula, symbol: symbols::law(&lemma.name, number), triggers, equates }
    };
    lemmas.enumerate().map(law).collect()
}

/// The leading `forall`s, each with its sort.
fn quantifiers(terms: &Terms, mut formula: TermId) -> Vec<(TermId, Sort)> {
    let mut quantifiers = Vec::new();
    while let Term::Quantified(Quantifier::Forall, sort, body) = terms[formula] {
        quantifiers.push((formula, sort));
        formula = body;
    }
    quantifiers
}

impl Law {
    pub fn define(&self, terms: &Terms, functions: &Functions, text: &mut String) {
        let mut writer = Writer::new(terms, functions);
        let formula = match self.equates {
            None => writer.with_plain_equations().term(self.formula),
            Some(sort) => {
                let (name, equal) = (symbols::sort(terms, sort), symbols::equal(terms, sort));
                let body = terms[terms[self.formula].operands()[0]].operands()[0];
                format!(
                    "(forall ((?0 {name}) (?1 {name})) (! (and (= ({equal} ?0 ?1) (= ?0 ?1)) {}) \
                     :pattern (({equal} ?0 ?1))))",
                    writer.extensionality(body)
                )
            }
        };
        _ = writeln!(text, "(define-fun {} () Bool {formula})", self.symbol);
    }
}

/// The laws that these formulas can use.
pub fn of_use<'a>(laws: &'a [Law], terms: &Terms, mut formulas: Vec<TermId>) -> Vec<&'a Law> {
    let (mut functions, mut equated) = (BTreeSet::new(), BTreeSet::new());
    let (mut waiting, mut chosen) = (Vec::from_iter(laws), Vec::new());
    while !formulas.is_empty() && !waiting.is_empty() {
        terms.walk(std::mem::take(&mut formulas), |term| {
            match terms[term] {
                Term::Apply(function, _) if functions.insert(function) => {
                    formulas.extend(terms[function].can_unfold().then_some(terms[function].body));
                }
                Term::Binary(hoarstone_format::Operator::Equal, [left, _]) => {
                    equated.insert(terms.sort(left));
                }
                _ => {}
            }
            true
        });
        let is_due = |law: &mut &Law| {
            law.equates.is_some_and(|sort| equated.contains(&sort))
                || law.triggers.iter().any(|trigger| trigger.is_subset(&functions))
        };
        for law in waiting.extract_if(.., is_due) {
            formulas.push(law.formula);
            chosen.push(law);
        }
    }
    chosen
}
