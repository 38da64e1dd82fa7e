//! Formulas about the part of the work that is done, and the part that is left.
//!
//! From the goal `forall k :: 0 <= k < n ==> a[k] = 0` and the counter `i`, it guesses the same formula
//! with `i` in place of `n`. From the assignment `a[i] := 0`, it guesses that this holds of all rounds
//! so far, and that `a` is unchanged from `i` on.

use super::Material;
use crate::collections::{
    as_element, as_operation, as_read, is_count, is_sequence, is_within, read,
};
use crate::formulas::{
    as_comparison, at, atoms, contains, is_hard, is_quantified, negation, replaced, subterms,
};
use crate::{Set, site::Site};
use dashu_int::ops::Abs;
use hoarstone_format::{Operator, Quantifier, Sort, Term, TermId};
use hoarstone_terms::{IBig, LinearTerm, Operation, Terms, with_operands};

const MOST_BOUNDS: usize = 5;
const MOST_PROPERTIES: usize = 12;

/// The operands of a term that limit a bound variable, or that are a function's integer arguments.
fn limits(terms: &Terms, term: TermId) -> Vec<TermId> {
    let mut limits = match (&terms[term], as_comparison(terms, term)) {
        (Term::Apply(_, arguments), _) if as_read(terms, term).is_none() => arguments.to_vec(),
        (_, Some((Operator::Less | Operator::AtMost, sides))) => {
            let is_bound = |side| matches!(terms[side], Term::Bound(..));
            Vec::from_iter(sides.into_iter().filter(|_| sides.into_iter().any(is_bound)))
        }
        _ => Vec::new(),
    };
    limits.retain(|&it| terms.loose(it) == 0 && terms.sort(it) == Sort::INT);
    limits
}

/// The formula with a counter in place of one of its bounds, and then [`restricted`].
pub(super) fn generalised(
    terms: &mut Terms,
    site: &Site,
    counters: &[TermId],
    formula: TermId,
) -> Vec<TermId> {
    let parts = subterms(terms, [formula], |_| true);
    let is_open = |&part: &TermId| {
        matches!(terms[part], Term::Apply(..) | Term::Quantified(..)) && is_hard(terms, part)
    };
    if terms.as_binary(Operator::Equal, formula).is_some() && !parts.iter().any(is_open) {
        // Polynomial equations are fitted.
        return Vec::new();
    }
    let mut bounds: Set<_> = parts.iter().flat_map(|&part| limits(terms, part)).collect();
    let is_integer =
        |&&it: &&TermId| terms.as_variable(it).is_some() && terms.sort(it) == Sort::INT;
    bounds.extend(parts.iter().filter(is_integer).filter(|_| is_hard(terms, formula)));
    // A write to a sequence leaves its length alone.
    bounds.retain(|&bound| !site.moves(terms, bound) || is_count(terms, bound));
    let mut variants = Vec::new();
    for shift in [0, 1, -1] {
        for (&bound, &counter) in
            bounds.iter().take(MOST_BOUNDS).flat_map(|a| counters.iter().map(move |b| (a, b)))
        {
            let counter = terms.offset(counter, shift);
            variants.push(terms.replace(formula, |terms, term, _| {
                let node = with_operands(&terms[term], |it| if it == bound { counter } else { it });
                limits(terms, term).contains(&bound).then(|| terms.intern(node))
            }));
            if terms.as_number(bound).is_none() {
                variants.push(replaced(terms, formula, bound, counter));
            }
        }
    }
    variants.extend(restricted(terms, counters, formula));
    variants
}

/// The formula with one side of a comparison in the guard for the other, as they meet on exit.
pub(super) fn before_exit(terms: &mut Terms, site: &Site, formula: TermId) -> Vec<TermId> {
    let mut variants = Vec::new();
    for atom in atoms(terms, [site.guard]) {
        let Some((_, [left, right])) = as_comparison(terms, atom) else { continue };
        for (old, new) in [(left, right), (right, left)] {
            if site.moves(terms, old) && site.moves(terms, new) && site.can_say(terms, new) {
                variants.push(replaced(terms, formula, old, new));
            }
        }
        // Two variables on one side, as in `1 < high - low`, meet just as well.
        let Some(gap) = LinearTerm::gap(terms, atom) else { continue };
        let moving = gap.parts.iter().filter(|part| site.moves(terms, part.0));
        if let [one, other] = &Vec::from_iter(moving.cloned())[..] {
            for (old, factor) in [one, other].into_iter().filter(|it| (&it.1).abs().is_one()) {
                let new = LinearTerm::part(*old).plus(&gap, -factor).term(terms);
                let variant = replaced(terms, formula, *old, new);
                variants.push(with_plain_sums(terms, variant));
            }
        }
    }
    variants
}

fn with_plain_sums(terms: &mut Terms, formula: TermId) -> TermId {
    terms.replace(formula, |terms, term, _| {
        let is_sum = matches!(terms[term], Term::Binary(Operator::Add | Operator::Subtract, _));
        is_sum.then(|| LinearTerm::of(terms, term).term(terms))
    })
}

/// The instances of a universal formula that a round of the loop has to bring about: those at its
/// counters, as they were at its head.
pub(super) fn at_counters(terms: &mut Terms, site: &Site, formula: TermId) -> Vec<TermId> {
    if !matches!(terms[formula], Term::Quantified(Quantifier::Forall, Sort::INT, _)) {
        return Vec::new();
    }
    let counters = site.counters(terms);
    let instance = |counter| {
        let value = at(terms, &site.visit().head, counter);
        let instance = terms.instantiate(formula, &[value]);
        terms.replace(instance, |terms, term, _| {
            let (array, subscripts) = as_element(terms, term);
            let stored = |array, subscript| match terms[array] {
                Term::Store([_, written, value]) if written == subscript => Some(value),
                _ if let Some(&[_, written, value]) =
                    as_operation(terms, Operation::Update, array) =>
                {
                    (written == subscript).then_some(value)
                }
                _ => None,
            };
            subscripts.into_iter().try_fold(array, stored).filter(|&it| it != term)
        })
    };
    counters.into_iter().take(2).map(instance).collect()
}

/// A universal formula for only those values of one of its variables on one side of a counter.
pub(super) fn restricted(terms: &mut Terms, counters: &[TermId], formula: TermId) -> Vec<TermId> {
    let (mut sorts, mut body) = (Vec::new(), formula);
    while let Term::Quantified(Quantifier::Forall, sort, inner) = terms[body] {
        sorts.insert(0, sort);
        body = inner;
    }
    let (range, claim) = match terms.as_binary(Operator::Implies, body) {
        Some([range, claim]) => (Some(range), claim),
        None => (None, body),
    };
    let mut variants = Vec::new();
    for (index, _) in (0..).zip(&sorts).filter(|(_, sort)| **sort == Sort::INT) {
        let variable = terms.intern(Term::Bound(index, Sort::INT));
        for &counter in counters {
            for side in sides(terms, variable, counter) {
                let range = terms.all(range.into_iter().chain([side]));
                let body = terms.implies(range, claim);
                variants.push(sorts.iter().fold(body, |body, &sort| forall(terms, sort, body)));
            }
        }
    }
    variants
}

/// That there is no such thing as an `exists` asks for, said with `forall`. A loop that looks for
/// one knows this of the part that it has passed.
pub(super) fn none_of(terms: &mut Terms, formula: TermId) -> Option<TermId> {
    let (mut sorts, mut body) = (Vec::new(), formula);
    while let Term::Quantified(Quantifier::Exists, sort, inner) = terms[body] {
        sorts.insert(0, sort);
        body = inner;
    }
    let [range, property] = terms.as_binary(Operator::And, body).filter(|_| !sorts.is_empty())?;
    let lacks = negation(terms, property);
    let body = terms.implies(range, lacks);
    Some(sorts.into_iter().fold(body, |body, sort| forall(terms, sort, body)))
}

fn forall(terms: &mut Terms, sort: Sort, body: TermId) -> TermId {
    terms.intern(Term::Quantified(Quantifier::Forall, sort, body))
}

/// `variable` is below, at most, at least and above `limit`.
fn sides(terms: &mut Terms, variable: TermId, limit: TermId) -> [TermId; 4] {
    [
        terms.less(variable, limit),
        terms.at_most(variable, limit),
        terms.at_most(limit, variable),
        terms.less(limit, variable),
    ]
}

/// Guesses that what a round tests or assigns at a counter holds for all rounds so far, and that
/// arrays are as they were where no round has been.
pub(super) fn from_rounds(
    terms: &mut Terms,
    material: &Material,
    counters: &[TermId],
) -> Vec<TermId> {
    let site = material.site;
    let variable = terms.intern(Term::Bound(0, Sort::INT));
    let mut properties = Set::default();
    for &[element, value] in &site.updates {
        let array = as_element(terms, element).0;
        let before = site.start(terms, array).unwrap_or(array);
        let earlier = replaced(terms, value, array, before);
        properties.extend([value, earlier].map(|value| terms.equal(element, value)));
        // A sequence may grow in step with a counter.
        if let Some([sequence, _]) = as_read(terms, element).filter(|it| is_count(terms, it[1])) {
            for &counter in counters {
                properties.extend(read(terms, sequence, counter).map(|it| terms.equal(it, value)));
            }
        }
    }
    let mut tests = atoms(terms, site.text.iter().copied());
    tests.retain(|&test| !is_quantified(terms, test) && as_element(terms, test).1.is_empty());
    for test in tests {
        properties.extend([test, negation(terms, test)]);
        if let Some((Operator::Less, [left, right])) = as_comparison(terms, test) {
            properties.insert(terms.at_most(left, right));
        }
    }
    properties.retain(|&it| site.can_say(terms, it));

    let (mut claims, mut sorted_out) = (Vec::new(), Vec::new());
    for &counter in counters {
        let is_at_counter = |term| {
            as_element(terms, term).1.iter().any(|&it| contains(terms, it, |it| it == counter))
        };
        let own = properties.iter().copied().filter(|&it| contains(terms, it, is_at_counter));
        let own: Vec<_> = own.take(MOST_PROPERTIES).collect();
        let general = |it| replaced(terms, it, counter, variable);
        let own: Vec<_> = own.into_iter().map(general).collect();
        let with_each = |range| own.iter().map(move |&property| (range, property));
        claims.extend(passed(terms, site, variable, counter).into_iter().flat_map(with_each));
        // A round may move what it has tested behind another counter, or leave it between the two.
        for &other in counters.iter().filter(|&&it| it != counter && !site.updates.is_empty()) {
            let (from, below) = (terms.at_most(other, variable), terms.less(variable, counter));
            let behind = passed(terms, site, variable, other).into_iter().take(1);
            sorted_out.extend(behind.chain([terms.and(from, below)]).flat_map(with_each));
        }
    }
    // If a round assigns `a[i].f`, that field is still unchanged for the rounds to come.
    for (&element, &counter) in
        site.touched.iter().flat_map(|a| counters.iter().map(move |b| (a, b)))
    {
        let (field, owners) = as_element(terms, element);
        if terms.sort(owners[0]) == Sort::OBJECT
            && contains(terms, owners[0], |it| it == counter)
            && site.can_say(terms, element)
            && let Some(before) = site.start(terms, field)
        {
            let (earlier, guard) = (terms.read_all(before, &owners), site.guard);
            let same = terms.equal(element, earlier);
            let [same, is_due] = [same, guard].map(|it| replaced(terms, it, counter, variable));
            let [_, at_most, at_least, _] = sides(terms, variable, counter);
            claims.extend([at_least, at_most].map(|side| (terms.and(side, is_due), same)));
        }
    }
    let written = site.updates.iter().filter_map(|it| Some(as_read(terms, it[0])?[0]));
    let sequences =
        written.filter(|&it| is_sequence(terms, terms.sort(it)) && site.can_say(terms, it));
    let is_array = |&it: &TermId| {
        terms
            .sort(it)
            .as_array()
            .is_some_and(|(index, value)| index == Sort::INT && value.is_basic())
    };
    for array in Set::from_iter(site.changed.iter().copied().filter(is_array).chain(sequences)) {
        if let Some(before) = site.start(terms, array)
            && let [Some(now), Some(before)] = [array, before].map(|it| read(terms, it, variable))
        {
            let (same, is_within) = (terms.equal(now, before), is_within(terms, array, variable));
            for range in untouched(terms, site, variable, counters) {
                claims.push((terms.all(is_within.into_iter().chain([range])), same));
            }
        }
    }
    let close = |(range, claim)| {
        let body = terms.implies(range, claim);
        forall(terms, Sort::INT, body)
    };
    claims.into_iter().chain(sorted_out).map(close).collect()
}

/// Ways to say that the counter has been at `variable`.
fn passed(terms: &mut Terms, site: &Site, variable: TermId, counter: TermId) -> Vec<TermId> {
    let Some(start) = site.start(terms, counter) else { return Vec::new() };
    let [below, at_most, at_least, above] = sides(terms, variable, counter);
    let [before, up_to, from, after] = sides(terms, variable, start);
    // The element next to the start often serves as the first candidate for a result.
    let [previous, following] = [-1, 1].map(|shift| terms.offset(start, shift));
    let (from_previous, to_following) =
        (terms.at_most(previous, variable), terms.at_most(variable, following));
    let ranges = match site.increments(terms, counter).iter().any(|step| *step < IBig::ZERO) {
        true => [(above, up_to), (at_least, before), (above, to_following)],
        false => [(from, below), (after, at_most), (from_previous, below)],
    };
    ranges.into_iter().map(|(low, high)| terms.and(low, high)).collect()
}

/// Ways to say that no round has written at `variable`.
fn untouched(terms: &mut Terms, site: &Site, variable: TermId, counters: &[TermId]) -> Vec<TermId> {
    let mut limits = Set::from_iter(counters.iter().copied());
    let written = site.updates.iter().flat_map(|update| as_element(terms, update[0]).1);
    let written: Vec<_> = written.filter(|&it| terms.sort(it) == Sort::INT).collect();
    limits.extend(
        written
            .into_iter()
            .filter(|&it| site.can_say(terms, it) && LinearTerm::of(terms, it).parts.len() > 1),
    );
    limits.truncate(3);
    let mut ranges = Vec::new();
    for &limit in &limits {
        ranges.extend(sides(terms, variable, limit));
        ranges
            .extend(site.start(terms, limit).into_iter().flat_map(|it| sides(terms, variable, it)));
        for &high in limits.iter().filter(|&&high| high != limit) {
            let [below, at_most, ..] = sides(terms, variable, high);
            let from = terms.at_most(limit, variable);
            ranges.extend([at_most, below].map(|to| terms.and(from, to)));
        }
    }
    ranges
}
