//! A quantified formula as a rule: the patterns at which it is instantiated.
//!
//! Patterns are subterms of the formula's body, with its bound variables in them. A rewrite lemma is
//! triggered by its left side; any other formula by its written triggers, or else by the smallest
//! reads and applications that hold all its variables.

use super::adding::is_application;
use hoarstone_format::{Literal, Operator, Term, TermId};
use hoarstone_terms::Terms;

/// A set of a rule's variables, with one bit for each index.
pub type Variables = u64;

pub struct Rule {
    /// A true `forall` or a false `exists`. A lemma without parameters has no quantifier.
    pub fact: Literal,
    /// How many leading quantifiers an instance gives values to.
    pub variables: usize,
    /// Each binds all the variables. Its first pattern is matched near the goal, the others anywhere.
    pub triggers: Vec<Vec<TermId>>,
    /// For a rewrite lemma, its position among the problem's.
    pub lemma: Option<usize>,
    /// For a lemma that is triggered by its left side, its right side.
    pub replacement: Option<TermId>,
    pub is_guarded: bool,
    /// The variables that the guard or a second place in the trigger has a say in.
    pub constrained: Variables,
}

impl Rule {
    pub fn new(terms: &Terms, fact: Literal, lemma: Option<usize>) -> Rule {
        let (mut variables, mut body, mut written) = (0, fact.term(), None);
        while let Term::Quantified(quantifier, _, inner) = terms[body]
            && matches!(terms[fact.term()], Term::Quantified(first, ..) if first == quantifier)
            && written.is_none()
        {
            (variables, written, body) = (variables + 1, terms.triggers(body), inner);
        }
        let (mut conclusion, mut constrained) = (body, 0);
        while let Some([guard, rest]) = terms.as_binary(Operator::Implies, conclusion) {
            constrained |= lemma.map_or(0, |_| variables_in(terms, guard));
            conclusion = rest;
        }
        let sides = terms.as_binary(Operator::Equal, conclusion).filter(|_| lemma.is_some());
        let all =
            Variables::MAX.checked_shr(Variables::BITS.saturating_sub(variables)).unwrap_or(0);
        let is_usable = |patterns: &&Vec<TermId>| {
            patterns.iter().all(|&pattern| is_application(&terms[pattern]))
                && patterns.iter().fold(0, |set, &it| set | variables_in(terms, it)) == all
        };
        let mut triggers: Vec<_> =
            written.into_iter().flatten().filter(is_usable).cloned().collect();
        for within in sides.map(|[left, _]| left).into_iter().chain([body]) {
            if triggers.is_empty() && (written.is_none() || lemma.is_some()) {
                triggers = automatic(terms, within, all);
            }
        }
        if variables > Variables::BITS {
            triggers.clear();
        }
        let replacement = sides.filter(|&[left, _]| triggers == [[left]]).map(|[_, right]| right);
        for trigger in &triggers {
            constrained |= repeated(terms, trigger, &mut 0);
        }
        // Any pattern of a trigger may be the one near the goal.
        for at in 0..triggers.len() {
            for first in 1..triggers[at].len() {
                let mut rotated = triggers[at].clone();
                rotated.rotate_left(first);
                triggers.push(rotated);
            }
        }
        let (variables, is_guarded) = (variables as usize, conclusion != body);
        Rule { fact, variables, triggers, lemma, replacement, is_guarded, constrained }
    }
}

/// The bound variables of a term, apart from those under a quantifier of its own.
pub fn variables_in(terms: &Terms, term: TermId) -> Variables {
    let bit = |term| match terms[term] {
        Term::Bound(index, _) => Variables::checked_shl(1, index).unwrap_or(0),
        _ => 0,
    };
    let operands = terms[term].operands();
    if operands.iter().all(|&it| terms.loose(it) == 0 || terms.height(it) == 0) {
        let is_binder = matches!(terms[term], Term::Quantified(..));
        return operands.iter().filter(|_| !is_binder).fold(bit(term), |set, &it| set | bit(it));
    }
    let mut set = 0;
    terms.walk([term], |term| {
        set |= bit(term);
        terms.loose(term) > 0 && !matches!(terms[term], Term::Quantified(..))
    });
    set
}

/// The variables that occur twice in the patterns, or once and in `seen`.
fn repeated(terms: &Terms, patterns: &[TermId], seen: &mut Variables) -> Variables {
    let mut twice = 0;
    for &pattern in patterns {
        let own = variables_in(terms, pattern);
        if own & *seen == 0 && own != 0 {
            twice |= repeated(terms, terms[pattern].operands(), seen);
        } else {
            twice |= if own & *seen == 0 { 0 } else { own };
        }
        *seen |= own;
    }
    twice
}

fn automatic(terms: &Terms, within: TermId, all: Variables) -> Vec<Vec<TermId>> {
    let mut candidates = Vec::new();
    terms.walk([within], |term| {
        let is_open = terms.loose(term) > 0 || all == 0 && candidates.is_empty();
        if is_open && is_application(&terms[term]) && !matches!(terms[term], Term::Store(_)) {
            candidates.push((term, variables_in(terms, term)));
        }
        is_open && !matches!(terms[term], Term::Quantified(..))
    });
    let is_smallest = |&&(term, variables): &&(TermId, Variables)| {
        let is_enough = |operand: &TermId| candidates.contains(&(*operand, all));
        variables == all && !terms[term].operands().iter().any(is_enough)
    };
    let singles: Vec<_> = candidates.iter().filter(is_smallest).map(|it| vec![it.0]).collect();
    if !singles.is_empty() {
        return singles;
    }
    let (mut patterns, mut bound) = (Vec::new(), 0);
    for (pattern, variables) in candidates {
        if variables & !bound != 0 {
            patterns.push(pattern);
            bound |= variables;
        }
    }
    Vec::from_iter((bound == all && all != 0).then_some(patterns))
}
