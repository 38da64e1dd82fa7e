//! The laws of the collections, filed by the operation that triggers them, and their matcher.
//!
//! The prover knows no fact about a collection. Each is a proved lemma that comes with the problem,
//! such as `0 ≤ k < j ≤ |s| ⟹ s[..j][k] = s[k]` with the trigger `s[..j][k]`. The patterns hold only
//! operations and variables, so matching them needs neither arithmetic nor an e-graph of its own.

use crate::Rewrite;
use hoarstone_format::{FunctionId, Operator, Quantifier, Sort, Term, TermId};
use hoarstone_terms::{Meaning, Operation, Terms};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

#[derive(Default)]
pub struct Lawbook {
    pub laws: Vec<Law>,
    /// By the function of the first pattern.
    triggers: FxHashMap<FunctionId, Vec<Trigger>>,
    extensionalities: FxHashMap<Sort, usize>,
}

pub struct Law {
    pub lemma: Rewrite,
    pub variables: usize,
    /// What stands under the leading quantifiers.
    pub body: TermId,
}

pub struct Trigger {
    pub law: usize,
    pub patterns: SmallVec<[TermId; 2]>,
    pub need: Need,
}

/// When an instance is worth having. This follows from the shape of the law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// It says what its trigger means.
    Always,
    /// In some cases it gives its trigger a simpler form, as `s[..j] = s` does. One such is enough.
    Simplification,
    /// It holds only in a special case, or relates two terms.
    IfBroken,
    /// It relates any two terms, under a guard that takes a search of its own.
    LastResort,
    /// It says that some element exists, which brings a new value.
    Witness,
    /// It says that `s[i]` is in `s`, which most problems have no use for.
    Membership(FunctionId),
}

impl Lawbook {
    pub fn new(terms: &Terms, lemmas: &[Rewrite]) -> Lawbook {
        let mut book = Lawbook::default();
        for &lemma in lemmas.iter().filter(|lemma| lemma.is_law) {
            let (mut variables, mut body, law) = (0, lemma.formula, book.laws.len());
            while let Term::Quantified(Quantifier::Forall, _, inner) = terms[body] {
                let is_last = terms.triggers(body).is_some();
                (variables, body) = (variables + 1, inner);
                if is_last {
                    break;
                }
            }
            let written = lemma.triggers(terms).iter().map(|it| SmallVec::from_slice(it));
            let mut triggers: SmallVec<[SmallVec<[TermId; 2]>; 2]> = written.collect();
            match terms[lemma.formula] {
                _ if !triggers.is_empty() => {}
                Term::Quantified(_, sort, _) => _ = book.extensionalities.insert(sort, law),
                _ => triggers.extend(first_application(terms, body).map(|it| smallvec![it])),
            }
            for patterns in triggers {
                if let Term::Apply(function, _) = terms[patterns[0]] {
                    let need = need(terms, body, &patterns);
                    book.triggers.entry(function).or_default().push(Trigger {
                        law,
                        patterns,
                        need,
                    });
                }
            }
            book.laws.push(Law { lemma, variables, body });
        }
        book
    }

    pub fn triggers(&self, function: FunctionId) -> &[Trigger] {
        self.triggers.get(&function).map_or(&[], |it| it)
    }

    /// The law by which two collections of this sort are equal if they hold the same.
    pub fn extensionality(&self, sort: Sort) -> Option<usize> {
        self.extensionalities.get(&sort).copied()
    }
}

/// The innermost application on the left of a law without variables, such as the `[]` of `|[]| = 0`.
fn first_application(terms: &Terms, formula: TermId) -> Option<TermId> {
    let chain = std::iter::successors(Some(formula), |&it| terms[it].operands().first().copied());
    chain.filter(|&it| matches!(terms[it], Term::Apply(..))).last()
}

fn need(terms: &Terms, body: TermId, patterns: &[TermId]) -> Need {
    let mut conclusion = body;
    while let Some([_, rest]) = terms.as_binary(Operator::Implies, conclusion) {
        conclusion = rest;
    }
    let is = |term, due| matches!(operation(terms, term), Some((it, _)) if it == due);
    match terms[conclusion] {
        Term::Quantified(Quantifier::Exists, ..) => Need::Witness,
        _ if patterns.len() > 1 => match terms.as_binary(Operator::Implies, body) {
            Some([guard, _]) if matches!(terms[guard], Term::Quantified(..)) => Need::LastResort,
            _ => Need::IfBroken,
        },
        Term::Apply(contains, _)
            if is(conclusion, Operation::Contains) && is(patterns[0], Operation::At) =>
        {
            Need::Membership(contains)
        }
        Term::Binary(Operator::Equal, [side, _])
            if conclusion != body
                && terms.collection(terms.sort(side)).is_some()
                && !is(side, Operation::At) =>
        {
            if side == patterns[0] {
                Need::Simplification
            } else {
                Need::IfBroken
            }
        }
        _ => Need::Always,
    }
}

/// The operation that a term applies, and the collection that it belongs to.
pub fn operation(terms: &Terms, term: TermId) -> Option<(Operation, Sort)> {
    match terms.as_application(term)? {
        (Meaning::Operation(operation, sort), _) => Some((operation, sort)),
        _ => None,
    }
}

/// Terms in classes, as rewriting or the search has them.
pub trait Classes {
    type Member: Copy;

    fn arguments(&self, application: Self::Member) -> &[Self::Member];

    /// The applications of the function in a member's class.
    fn applications(
        &self,
        member: Self::Member,
        function: FunctionId,
    ) -> SmallVec<[Self::Member; 2]>;

    fn are_equal(&self, left: Self::Member, right: Self::Member) -> bool;
}

#[derive(Clone)]
pub struct Match<M> {
    /// Outermost first.
    values: SmallVec<[Option<M>; 4]>,
    /// The application that has been matched last, which is the one that the law takes apart.
    pub innermost: M,
    /// The pairs of different terms that the match takes to be equal.
    pub links: SmallVec<[[M; 2]; 2]>,
}

impl<M: Copy + Eq> Match<M> {
    pub fn new(law: &Law, application: M) -> Match<M> {
        Match {
            values: smallvec![None; law.variables],
            innermost: application,
            links: SmallVec::new(),
        }
    }

    pub fn values(&self) -> Option<SmallVec<[M; 4]>> {
        self.values.iter().copied().collect()
    }

    /// The ways in which this extends to a match of a pattern and an application of its function.
    pub fn at(
        self,
        terms: &Terms,
        classes: &impl Classes<Member = M>,
        pattern: TermId,
        application: M,
    ) -> SmallVec<[Match<M>; 1]> {
        let mut matches: SmallVec<[_; 1]> = smallvec![Match { innermost: application, ..self }];
        for (&part, &argument) in
            terms[pattern].operands().iter().zip(classes.arguments(application))
        {
            match terms[part] {
                Term::Bound(index, _) => matches.retain(|it| {
                    let position = it.values.len() - 1 - index as usize;
                    let known = it.values[position].replace(argument);
                    it.values[position] = known.or(Some(argument));
                    known.is_none_or(|known| classes.are_equal(known, argument))
                }),
                Term::Apply(function, _) => {
                    let members = classes.applications(argument, function);
                    for known in std::mem::take(&mut matches) {
                        let at = |&member| {
                            let mut known = known.clone();
                            known.links.extend((member != argument).then_some([argument, member]));
                            known.at(terms, classes, part, member)
                        };
                        matches.extend(members.iter().flat_map(at));
                    }
                }
                _ => matches.clear(),
            }
        }
        matches
    }
}
