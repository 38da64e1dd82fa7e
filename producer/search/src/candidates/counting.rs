//! Formulas about where the counters can be, and what moves along with them.
//!
//! If `p` starts as `a[0]` and `i` counts from 0, one guess is `p = a[i]`. If `i` grows by `k` in each
//! round, another is `i mod k = 0`.

use super::Material;
use crate::collections::{as_read, read};
use crate::{Set, runs::FUEL, site::Site};
use hoarstone_format::{Operator, Sort, TermId};
use hoarstone_run::evaluate;
use hoarstone_terms::{LinearTerm, Terms};

const MOST_LISTED_STATES: usize = 33;

/// How far the counter has come from its start.
fn distance(terms: &mut Terms, site: &Site, counter: TermId) -> Option<LinearTerm> {
    let start = site.start(terms, counter)?;
    Some(LinearTerm::part(counter).plus(&LinearTerm::of(terms, start), -1))
}

/// Guesses that a variable which starts as an array's element stays one, at a subscript that moves
/// with a counter.
pub(super) fn in_step(terms: &mut Terms, material: &Material, counters: &[TermId]) -> Vec<TermId> {
    let site = material.site;
    let mut starts =
        Vec::from_iter(site.changed.iter().filter_map(|&it| Some([it, site.start(terms, it)?])));
    let held = material.held.iter().filter_map(|&it| terms.as_binary(Operator::Equal, it));
    starts.extend(
        held.flat_map(|[a, b]| [[a, b], [b, a]]).filter(|it| site.changed.contains(&it[0])),
    );
    let mut equations = Vec::new();
    for ([variable, element], &counter) in
        starts.into_iter().flat_map(|a| counters.iter().map(move |b| (a, b)))
    {
        if let Some([array, first]) = as_read(terms, element)
            && terms.sort(first) == Sort::INT
            && let Some(distance) = distance(terms, site, counter)
        {
            for sign in [1, -1] {
                let subscript = LinearTerm::of(terms, first).plus(&distance, sign).term(terms);
                let element = read(terms, array, subscript);
                equations.extend(element.map(|element| terms.equal(variable, element)));
            }
        }
    }
    equations
}

/// Guesses that a counter whose step is a variable stays a whole number of steps from its start.
pub(super) fn strides(terms: &mut Terms, site: &Site, counters: &[TermId]) -> Vec<TermId> {
    let mut congruences = Vec::new();
    for &counter in counters {
        if let [next] = &site.next(terms, counter)[..]
            && let Some(distance) = distance(terms, site, counter)
            && let [(step, _)] =
                LinearTerm::of(terms, *next).plus(&LinearTerm::part(counter), -1).parts[..]
            && !site.moves(terms, step)
        {
            let distance = distance.term(terms);
            let remainder = terms.binary(Operator::Mod, distance, step);
            congruences.push(terms.equal(remainder, Terms::ZERO));
        }
    }
    congruences
}

/// Guesses that the integers are in one of the states that the runs have met, if those are few and
/// the loop depends on nothing else.
pub(super) fn listed_states(terms: &mut Terms, material: &Material) -> Option<TermId> {
    let (site, mut rows) = (material.site, Set::default());
    let variables = site.changed_integers(terms);
    let starts = variables.iter().map(|&it| site.start(terms, it)).collect::<Option<Vec<_>>>()?;
    let read = terms.free_variables(site.text.iter().copied().chain(starts));
    terms.vars(&read).iter().all(|it| variables.contains(it)).then_some(())?;
    for state in material.states {
        let value = |&variable| evaluate(terms, state, variable, FUEL)?.as_int().cloned();
        rows.insert(variables.iter().map(value).collect::<Option<Vec<_>>>()?);
        (rows.len() <= MOST_LISTED_STATES).then_some(())?;
    }
    let equations = rows.into_iter().map(|row| {
        let values = Vec::from_iter(row.into_iter().map(|value| terms.int(value)));
        terms.all_equal(&variables, &values)
    });
    let equations = Vec::from_iter(equations);
    Some(terms.any(equations))
}
