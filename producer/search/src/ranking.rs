//! Lexicographic measures, built one component at a time.
//!
//! A component may be added if it never rises in a step where those before it stay the same. In a
//! loop that either lowers `j`, or lowers `i` and resets `j`, only `i` never rises. Where `i` stays,
//! `j` falls, so the measure is `i, j`.

use crate::formulas::{as_comparison, at, atoms, is_hard, subterms};
use crate::{Set, Values, collections::count, oracle::Oracle};
use hoarstone_format::{Operator, Sort, Term, TermId, VariableId};
use hoarstone_terms::{Datatype, LinearTerm, Terms, array_sort};

const LONGEST_MEASURE: usize = 4;
/// How many of the first candidates are also tried in pairs.
const PAIRED: usize = 6;
/// Among the first so many quantities, `min` and `max` of each pair are tried.
const EXTREMES: usize = 3;
const MOST_SWITCHES: usize = 4;
const MOST_CANDIDATES: usize = 40;

/// A round of a loop, or a recursive call.
pub struct Transition<'a> {
    pub hypotheses: Vec<TermId>,
    /// The position of the loop or routine, and the values there.
    pub from: (usize, &'a Values),
    pub to: (usize, &'a Values),
}

/// One component of a measure: a term for each loop or routine.
pub type Component = Vec<TermId>;

impl Transition<'_> {
    /// The measure's value after, and before.
    fn values(&self, terms: &mut Terms, measure: &[&Component]) -> [Vec<TermId>; 2] {
        [self.to, self.from]
            .map(|(place, values)| measure.iter().map(|it| at(terms, values, it[place])).collect())
    }

    pub fn falls(&self, terms: &mut Terms, measure: &[&Component]) -> TermId {
        let [new, old] = self.values(terms, measure);
        terms.precedes(&new, &old)
    }

    fn stays(&self, terms: &mut Terms, measure: &[&Component]) -> TermId {
        let [new, old] = self.values(terms, measure);
        terms.all_equal(&new, &old)
    }
}

/// A measure that falls in every transition, and has no needless component.
pub fn rank<'c>(
    oracle: &mut Oracle,
    transitions: &[Transition],
    candidates: &'c [Component],
) -> Option<Vec<&'c Component>> {
    let always = |oracle: &mut Oracle, goal: &dyn Fn(&mut Terms, &Transition) -> TermId| {
        transitions.iter().all(|transition| {
            let goal = goal(oracle.terms, transition);
            oracle.proves(&transition.hypotheses, goal)
        })
    };
    let mut measure: Vec<&Component> = Vec::new();
    while measure.len() < LONGEST_MEASURE {
        // A component may follow if it never rises where those before it stay, and sometimes falls.
        let mut next = None;
        for candidate in candidates.iter().filter(|it| !measure.contains(it)) {
            let longer = [&measure[..], &[candidate]].concat();
            let never_rises = |terms: &mut Terms, transition: &Transition| {
                let sides = [transition.falls(terms, &longer), transition.stays(terms, &longer)];
                terms.any(sides)
            };
            if !always(oracle, &never_rises) {
                continue;
            }
            if always(oracle, &|terms, transition| transition.falls(terms, &longer)) {
                let mut measure = longer;
                for dropped in (0..measure.len() - 1).rev() {
                    let shorter = [&measure[..dropped], &measure[dropped + 1..]].concat();
                    if always(oracle, &|terms, transition| transition.falls(terms, &shorter)) {
                        measure = shorter;
                    }
                }
                return Some(measure);
            }
            let is_idle = |terms: &mut Terms, transition: &Transition| {
                let earlier = (!measure.is_empty()).then(|| transition.falls(terms, &measure));
                let stays = transition.stays(terms, &[candidate]);
                terms.any(earlier.into_iter().chain([stays]))
            };
            if next.is_none() && !always(oracle, &is_idle) {
                next = Some(candidate);
            }
        }
        measure.push(next?);
    }
    None
}

/// Terms that may fall: the gaps of the comparisons in `conditions`, `quantities`, what the
/// comparisons in `bounds` keep from being negative, and then sums and clamped forms of these.
pub fn candidates(
    terms: &mut Terms,
    [conditions, quantities, bounds]: [&[TermId]; 3],
    moves: impl Fn(&Terms, TermId) -> bool,
) -> Vec<TermId> {
    let mut sums = Set::default();
    for atom in atoms(terms, conditions.iter().copied()) {
        sums.extend(
            LinearTerm::gap(terms, atom).into_iter().flat_map(|gap| [gap.times(1), gap.times(-1)]),
        );
    }
    sums.extend(quantities.iter().map(|&quantity| LinearTerm::part(quantity)));
    let is_bound =
        |&&it: &&TermId| as_comparison(terms, it).is_some_and(|it| it.0 != Operator::Equal);
    sums.extend(bounds.iter().filter(is_bound).filter_map(|&bound| LinearTerm::gap(terms, bound)));
    sums.retain(|sum| sum.parts.iter().any(|part| moves(terms, part.0)));
    sums.truncate(MOST_CANDIDATES);
    let first: Vec<_> = sums.iter().take(2 * PAIRED).cloned().collect();
    for (at, left) in first.iter().enumerate() {
        sums.extend(first[..at].iter().map(|right| right.plus(left, 1)));
    }
    sums.retain(|sum| !sum.parts.is_empty());
    let mut candidates: Set<_> = sums.iter().map(|sum| sum.term(terms)).collect();
    candidates.extend(switches(terms, conditions, &moves));

    for (at, sum) in first.iter().enumerate() {
        let [term, negated, next] =
            [sum, &sum.times(-1), &sum.clone().shifted(1)].map(|it| it.term(terms));
        let opposite = terms.subtract(Terms::ZERO, term);
        let is_natural = terms.at_most(Terms::ZERO, term);
        if candidates.get_index_of(&negated).is_none_or(|other| other >= at) {
            candidates.insert(terms.conditional(is_natural, term, opposite));
        }
        // `max(x, 0)` stops falling at zero, so that a later component can take over.
        for term in [next, term] {
            let is_natural = terms.at_most(Terms::ZERO, term);
            candidates.insert(terms.conditional(is_natural, term, Terms::ZERO));
        }
    }
    for (at, &right) in quantities.iter().enumerate().take(EXTREMES) {
        for &left in &quantities[..at] {
            let (below, above) = (terms.at_most(left, right), terms.at_most(right, left));
            candidates.extend([below, above].map(|guard| terms.conditional(guard, left, right)));
        }
    }
    candidates.into_iter().collect()
}

/// Conditions that can change, as the numbers 0 and 1: flags, tests of references, and on which
/// side of an equation a counter is.
fn switches(
    terms: &mut Terms,
    conditions: &[TermId],
    moves: impl Fn(&Terms, TermId) -> bool,
) -> Vec<TermId> {
    let mut tests = Vec::new();
    for atom in atoms(terms, conditions.iter().copied()) {
        match as_comparison(terms, atom) {
            None => tests.push(atom),
            // A counter may have to wrap round before it meets its end.
            Some((Operator::Equal, [left, right])) => tests.push(terms.less(right, left)),
            Some(_) => {}
        }
    }
    tests.retain(|&it| !is_hard(terms, it) && moves(terms, it));
    let one = terms.int(1);
    let values = [[one, Terms::ZERO], [Terms::ZERO, one]];
    let both = |test| values.map(|[then, otherwise]| terms.conditional(test, then, otherwise));
    tests.into_iter().take(MOST_SWITCHES).flat_map(both).collect()
}

/// What may fall as a value shrinks: how many things a collection holds, or the size of a datatype's value.
pub fn of_values(terms: &mut Terms, values: &[TermId]) -> Vec<TermId> {
    let measure = |&value: &TermId| match terms.datatype(terms.sort(value))? {
        Datatype { collection: Some(_), .. } => count(terms, value),
        &Datatype { size, .. } => Some(terms.apply(size?, &[value])),
    };
    values.iter().filter_map(measure).collect()
}

/// What may fall as a reference moves along a structure: an integer field of it, or a function of
/// it among the `known` terms.
pub fn of_references(
    terms: &mut Terms,
    names: &Set<VariableId>,
    known: &[TermId],
    moves: impl Fn(&Terms, TermId) -> bool,
) -> Vec<TermId> {
    let names = terms.vars(&Vec::from_iter(names.iter().copied()));
    let of_sort = |sort| Vec::from_iter(names.iter().copied().filter(|&it| terms.sort(it) == sort));
    let (mut references, fields) =
        (of_sort(Sort::OBJECT), of_sort(array_sort(&[Sort::OBJECT], Sort::INT)));
    references.retain(|&it| moves(terms, it));
    let is_of_reference = |it| match &terms[it] {
        Term::Apply(_, arguments) => {
            arguments.iter().any(|it| references.contains(it))
                && terms.sort(it) == Sort::INT
                && terms.loose(it) == 0
        }
        _ => false,
    };
    let (mut candidates, one) =
        (subterms(terms, known.iter().copied(), is_of_reference), terms.int(1));
    for (&reference, &field) in references.iter().flat_map(|a| fields.iter().map(move |b| (a, b))) {
        let (is_null, value) = (terms.equal(reference, Terms::NULL), terms.read(field, reference));
        let above_null = terms.add(value, one);
        candidates.push(terms.conditional(is_null, Terms::ZERO, above_null));
    }
    candidates.truncate(MOST_CANDIDATES);
    candidates
}
