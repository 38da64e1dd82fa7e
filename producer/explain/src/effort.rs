//! What used up the prover's budget.

use crate::{Spent, Work, case::Case, show};
use hoarstone_derive::Unit;
use hoarstone_format::{Kind, Quantifier, Term, TermId};
use hoarstone_program::{Basis, Role};
use hoarstone_prover::Effort;
use rustc_hash::FxHashMap;

/// None if the prover hardly searched.
pub fn spent(case: &Case) -> Option<Spent> {
    let (on, count) = match case.unproved.effort {
        Effort::CaseSplits(0) => return None,
        Effort::CaseSplits(count) => (Work::CaseSplits, count),
        Effort::IntegerBranches(count) => (Work::IntegerBranches, count),
        Effort::ArrayReads(count) => (Work::ArrayReads, count),
        Effort::Products(count) => (Work::Products, count),
        Effort::Instances(formula, count) if is_induction_hypothesis(case, formula) => {
            (Work::InductionHypothesis, count)
        }
        Effort::Instances(formula, count) if let Some(work) = lemma_of(case, formula) => {
            (work, count)
        }
        Effort::Instances(formula, count) => {
            (quantifier(case, formula).map_or(Work::ObjectModel, Work::Quantifier), count)
        }
        Effort::Unfoldings(function, count) => {
            let written = case.program.functions.get(function.index());
            (written.map_or(Work::Measure, |it| Work::Definition(it.title.clone())), count)
        }
    };
    Some(Spent { on, count })
}

/// For the formula of a lemma that the source does not state as one.
fn lemma_of(case: &Case, formula: TermId) -> Option<Work> {
    let mut terms = case.scratch();
    case.program.lemmas.iter().find_map(|lemma| {
        let work = match lemma.basis {
            Basis::Written => return None,
            Basis::Law { .. } => Work::Collections,
            Basis::Contract(_) => Work::Contract(lemma.name.clone()),
            Basis::Binder(_) => Work::Binder,
        };
        let [requires, ensures] =
            [&lemma.requires, &lemma.ensures].map(|it| terms.all(it.iter().map(|it| it.term)));
        let body =
            if lemma.requires.is_empty() { ensures } else { terms.implies(requires, ensures) };
        (terms.quantify(Quantifier::Forall, &lemma.parameters, body) == formula).then_some(work)
    })
}

/// The hypotheses are the first facts in the proofs of a group of lemmas with measures.
fn is_induction_hypothesis(case: &Case, formula: TermId) -> bool {
    let Unit::Lemmas(group) = case.findings.unit else { return false };
    let (group, facts) =
        (&case.program.lemma_groups[group], case.findings.terms.conjuncts(case.obligation.context));
    case.program.lemma(group[0]).decreases.is_some()
        && facts.iter().take(group.len()).any(|&it| it == formula)
}

/// Above this height, the updates of an array are left out of a quantifier.
const MOST_UPDATES: u32 = 8;

/// A quantifier in the source's names, whatever state it was asked about in.
fn quantifier(case: &Case, formula: TermId) -> Option<String> {
    let (program, mut terms) = (case.program, case.scratch());
    let formula = terms.replace(formula, |terms, whole, _| {
        let mut term = whole;
        while let Term::Store([array, ..]) | Term::Conditional([_, array, _]) = terms[term]
            && !terms.sort(term).is_basic()
            && terms.height(whole) > MOST_UPDATES
        {
            term = array;
        }
        (term != whole).then_some(term)
    });
    let frozen: FxHashMap<_, _> =
        case.findings.frozen.iter().map(|it| (it.variable, it.of)).collect();
    // A value on entry keeps its `old` only beside a later value of the same variable.
    let later: Vec<_> =
        terms.free_variables([formula]).iter().filter_map(|it| frozen.get(it).copied()).collect();
    let written = terms.replace(formula, |terms, term, _| {
        let variable = match terms[term] {
            Term::Witness(_) => terms.declare("_", terms.sort(term), Kind::Global),
            Term::Variable(variable) => match program.role(variable) {
                Some(Role::Entry(of)) if !later.contains(&of) => of,
                _ => *frozen.get(&variable)?,
            },
            _ => return None,
        };
        Some(terms.var(variable))
    });
    show::term(case, &terms, written)
}
