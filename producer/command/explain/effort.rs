//! What used up the prover's budget.

use super::{Case, show};
use hoarstone_derive::Unit;
use hoarstone_format::{Kind, Term, TermId};
use hoarstone_program::Role;
use hoarstone_prover::Effort;
use hoarstone_source::{Diagnostic, counted};
use rustc_hash::FxHashMap;

pub fn out_of_budget(case: &Case, diagnostic: Diagnostic, budget: u64) -> Diagnostic {
    let (spent, advice) = spending(case);
    let spent = spent.map(|spent| format!(", most of it on {spent}")).unwrap_or_default();
    diagnostic.note(format!("the prover spent its budget of {budget} steps{spent}")).help(format!(
        "{advice}; or raise the budget, as in `--budget {}`",
        budget.saturating_mul(10)
    ))
}

/// For a search that stopped with steps to spare.
pub fn gave_up(case: &Case) -> String {
    let is_endless = matches!(
        case.unproved.effort,
        Effort::Products(_) | Effort::Instances(..) | Effort::Unfoldings(..)
    );
    match spending(case).0.filter(|_| is_endless) {
        Some(spent) => format!("the prover gave up after working on {spent}"),
        None => "the prover ran out of things to try".into(),
    }
}

/// What most of the work went to, and what to do about it.
fn spending(case: &Case) -> (Option<String>, &'static str) {
    let smaller = "`assert` the steps in between";
    match case.unproved.effort {
        Effort::CaseSplits(0) => (None, smaller),
        Effort::CaseSplits(count) => {
            (Some(format!("case splits ({})", counted(count as usize, "dead end"))), smaller)
        }
        Effort::IntegerBranches(count) => (
            Some(format!("splitting the ranges of integers ({})", counted(count as usize, "time"))),
            smaller,
        ),
        Effort::ArrayReads(count) => {
            (Some(format!("reads of updated arrays and fields ({count} of them)")), smaller)
        }
        Effort::Products(count) => (
            Some(format!("products of variables ({count} facts about them)")),
            "state the fact about products as a lemma, and `use` it",
        ),
        Effort::Instances(formula, count) if is_induction_hypothesis(case, formula) => (
            Some(format!("the induction hypothesis ({})", counted(count as usize, "instance"))),
            "write the proof's body, with a `use` of the lemma for each instance that matters",
        ),
        Effort::Instances(formula, count) => match quantifier(case, formula) {
            Some(text) => (
                Some(format!("`{text}` ({})", counted(count as usize, "instance"))),
                "give the quantifier a trigger that its own instances do not match, or `assert` the instances that matter",
            ),
            None => (
                Some(format!(
                    "what is known of allocation, types and frames ({})",
                    counted(count as usize, "instance")
                )),
                smaller,
            ),
        },
        Effort::Unfoldings(function, count) if function.index() < case.program.functions.len() => (
            Some(format!(
                "the definition of `{}` ({})",
                case.program.functions[function.index()].title,
                counted(count as usize, "unfolding")
            )),
            "state what is needed of the function as a lemma, and `use` it",
        ),
        Effort::Unfoldings(_, count) => {
            (Some(format!("the measure ({})", counted(count as usize, "unfolding"))), smaller)
        }
    }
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
    show::term(program, &terms, written)
}
