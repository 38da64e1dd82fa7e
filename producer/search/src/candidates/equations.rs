//! Polynomial equations that hold in all sampled states, over quantities and function values.
//!
//! Monomials are taken in order of degree, and one whose values are a combination of those before
//! it gives an equation. The arithmetic is modulo a prime, since only small coefficients matter.
//! In a loop that sums the numbers below `i`, this finds `2 * s = i * i - i`.

use super::Material;
use crate::collections::slices;
use crate::fit::Template;
use crate::formulas::{is_call, is_hard, subterms};
use crate::{Set, runs::FUEL, site::Site};
use dashu_int::ops::RemEuclid;
use hoarstone_format::{Operator, Sort, Term, TermId};
use hoarstone_run::evaluate;
use hoarstone_terms::{IBig, LinearTerm, Terms, gcd};

const PRIME: u64 = (1 << 31) - 1;
/// A residue is read as a fraction whose parts are no larger than this.
const LARGEST_PART: i64 = 2_000;
const HIGHEST_DEGREE: usize = 6;
const MOST_MONOMIALS: usize = 170;
const MOST_ROWS: usize = 220;
/// With fewer rows beyond the monomials, an equation is likely an accident.
const EXTRA_ROWS: usize = 4;
const LONGEST_EQUATION: usize = 9;
const MOST_EQUATIONS: usize = 8;
/// How many applications of functions are taken of each kind.
const MOST_APPLICATIONS: usize = 8;

/// A term, with its residue in each state where it can be evaluated.
type Column = (TermId, Vec<Option<u64>>);

pub(super) fn fitted(
    terms: &mut Terms,
    material: &Material,
    template: &Template,
    counters: &[TermId],
) -> Vec<TermId> {
    let [likely, near, others] = applications(terms, material, counters);
    let columns = |of: &[TermId]| -> Vec<Column> {
        let residue = |term, state| {
            let value = evaluate(terms, state, term, FUEL)?;
            u64::try_from(value.as_int()?.rem_euclid(IBig::from(PRIME))).ok()
        };
        let stride = material.states.len().div_ceil(2 * MOST_ROWS).max(1);
        let states = || material.states.iter().step_by(stride);
        let all =
            of.iter().map(|&term| (term, Vec::from_iter(states().map(|it| residue(term, it)))));
        all.filter(|(_, values)| 2 * values.iter().flatten().count() > values.len()).collect()
    };
    // Later columns are expressed by earlier ones, so the changing quantities come last.
    let (moving, fixed) = template.quantities.split_at(template.moving);
    let counters_first: Vec<_> = {
        let guard = material.site.guard;
        let tested = Set::from_iter(subterms(terms, [guard], |it| moving.contains(&it)));
        tested.into_iter().chain(moving.iter().copied()).collect::<Set<_>>().into_iter().collect()
    };
    let plain = [columns(fixed), columns(&counters_first)].concat();
    let [likely, near, others] = [likely, near, others].map(|it| columns(&it));
    let mut equations = Vec::new();
    if !likely.is_empty() || !near.is_empty() {
        equations.extend(relations(terms, &[&plain[..], &likely, &near, &others].concat(), 1));
        equations.extend(relations(terms, &[&likely[..], &near, &others, &plain].concat(), 1));
        equations.extend(relations(terms, &[&plain[..], &likely].concat(), 2));
        equations.extend(relations(terms, &[&plain[..], &likely, &near].concat(), 2));
    }
    equations.extend(relations(terms, &plain, HIGHEST_DEGREE));
    equations
}

/// Applications of functions that might stand in an invariant, in three lists. For `f(n)` in a goal
/// and the counter `i`, the first has `f(n)` itself, the second `f(i)`, and the third such terms as
/// `f(i + 1)` and `f(n - i)`.
fn applications(terms: &mut Terms, material: &Material, counters: &[TermId]) -> [Vec<TermId>; 3] {
    let site = material.site;
    let within = |terms: &Terms, roots: Vec<TermId>| {
        let is_closed_integer = |it| terms.sort(it) == Sort::INT && terms.loose(it) == 0;
        subterms(terms, roots, |it| is_call(terms, it) && is_closed_integer(it))
    };
    let written = within(terms, [&material.targets[..], &material.related].concat());
    let bodies = written.iter().map(|&application| terms.unfold(application)).collect();
    let [mut likely, mut near, mut others] = [(); 3].map(|()| Set::default());
    for application in [&written[..], &within(terms, bodies)].concat() {
        let Term::Apply(function, arguments) = terms[application].clone() else { continue };

        for (at, &argument) in arguments.iter().enumerate() {
            for &counter in counters.iter().filter(|_| written.contains(&application)) {
                for part in slices(terms, argument, counter) {
                    near.insert(terms.apply(function, &with(&arguments, at, part)));
                }
            }
            for &counter in
                counters.iter().filter(|_| terms.sort(argument) == Sort::INT).collect::<Vec<_>>()
            {
                let rest = LinearTerm::of(terms, argument)
                    .plus(&LinearTerm::part(counter), -1)
                    .term(terms);
                near.insert(terms.apply(function, &with(&arguments, at, counter)));
                let [after, before, beyond] =
                    [(counter, 1), (counter, -1), (rest, 1)].map(|(it, by)| terms.offset(it, by));
                for other in [after, before, rest, beyond] {
                    others.insert(terms.apply(function, &with(&arguments, at, other)));
                }
            }
        }
        if written.contains(&application) {
            likely.insert(application);
            likely.extend(remaining(terms, site, application));
        }
    }
    near.retain(|it| !likely.contains(it));
    others.retain(|it| !likely.contains(it) && !near.contains(it));
    [(likely, 1), (near, 1), (others, 3)]
        .map(|(all, share)| all.into_iter().take(share * MOST_APPLICATIONS).collect())
}

fn with(arguments: &[TermId], at: usize, new: TermId) -> Vec<TermId> {
    [&arguments[..at], &[new], &arguments[at + 1..]].concat()
}

/// What is left to compute: `sum(p)` for the application `sum(head)`, if `p` starts as `head`.
pub(super) fn remaining(terms: &mut Terms, site: &Site, application: TermId) -> Vec<TermId> {
    let Term::Apply(function, arguments) = terms[application].clone() else { return Vec::new() };
    let mut remaining = vec![arguments.to_vec()];
    for (at, &argument) in arguments.iter().enumerate() {
        for &variable in &site.changed {
            if site.start(terms, variable) == Some(argument) && remaining.len() < MOST_APPLICATIONS
            {
                remaining.extend(Vec::from_iter(remaining.iter().map(|it| with(it, at, variable))));
            }
        }
    }
    remaining[1..].iter().rev().map(|it| terms.apply(function, it)).collect()
}

/// Guesses that the result so far and the work that is left make up the whole, as in
/// `s + sum(p) = sum(head)`.
/// This needs no runs, which are hard to come by on linked structures.
pub(super) fn remainders_of_goals(
    terms: &mut Terms,
    site: &Site,
    goals: &Set<TermId>,
) -> Vec<TermId> {
    let is_closed_application = |it| is_call(terms, it) && terms.loose(it) == 0;
    let changed = subterms(terms, goals.iter().copied(), |it| site.changed.contains(&it));
    let mut equations = Vec::new();
    for whole in subterms(terms, goals.iter().copied(), is_closed_application) {
        let alike = changed.iter().copied().filter(|&it| terms.sort(it) == terms.sort(whole));
        let gathered = Vec::from_iter(alike);
        let operators: &[_] = match terms.sort(whole) {
            Sort::INT => &[Operator::Add],
            Sort::BOOL => &[Operator::Or, Operator::And],
            _ => &[],
        };
        for left in remaining(terms, site, whole).into_iter().take(2) {
            equations.push(terms.equal(left, whole));
            for (&part, &operator) in
                gathered.iter().flat_map(|a| operators.iter().map(move |b| (a, b)))
            {
                let joined = terms.binary(operator, part, left);
                equations.push(terms.equal(joined, whole));
            }
        }
    }
    equations
}

/// The values of a monomial less a combination of earlier ones.
struct Reduced {
    /// The first row that is not zero; it holds 1.
    pivot: usize,
    values: Vec<u64>,
    /// Of the independent monomials.
    combination: Vec<u64>,
}

fn relations(terms: &mut Terms, columns: &[Column], degree: usize) -> Vec<TermId> {
    let states = 0..columns.first().map_or(0, |column| column.1.len());
    let rows =
        states.filter_map(|at| columns.iter().map(|it| it.1[at]).collect::<Option<Vec<_>>>());
    let rows = Set::from_iter(rows);
    let rows: Vec<_> = rows.iter().step_by(rows.len().div_ceil(MOST_ROWS).max(1)).collect();
    // A monomial is its columns in order. Multiples of a dependent one say nothing new.
    let (mut independent, mut basis) = (Set::<Vec<usize>>::default(), Vec::<Reduced>::new());
    let mut pending = std::collections::VecDeque::from([Vec::new()]);
    let mut equations = Vec::new();
    while let Some(monomial) = pending.pop_front() {
        if basis.len() >= MOST_MONOMIALS.min(rows.len().saturating_sub(EXTRA_ROWS))
            || equations.len() == MOST_EQUATIONS
        {
            break;
        }
        let without = |at| [&monomial[..at], &monomial[at + 1..]].concat();
        if !(0..monomial.len()).all(|at| independent.contains(&without(at))) {
            continue;
        }
        let value =
            |row: &&Vec<u64>| monomial.iter().fold(1, |product, &at| product * row[at] % PRIME);
        let mut values: Vec<_> = rows.iter().map(value).collect();
        let mut combination = [vec![0; basis.len()], vec![1]].concat();
        for earlier in &basis {
            let factor = PRIME - values[earlier.pivot];
            for (own, other) in
                [(&mut values, &earlier.values), (&mut combination, &earlier.combination)]
            {
                own.iter_mut()
                    .zip(other)
                    .for_each(|(own, other)| *own = (*own + factor * other) % PRIME);
            }
        }
        let Some(pivot) = values.iter().position(|&value| value != 0) else {
            let monomials = independent.iter().chain([&monomial]);
            equations.extend(equation(terms, columns, monomials.zip(combination)));
            continue;
        };
        let scale = inverse(values[pivot]);
        values.iter_mut().chain(&mut combination).for_each(|it| *it = *it * scale % PRIME);
        basis.push(Reduced { pivot, values, combination });
        let further = (monomial.last().copied().unwrap_or(0)..columns.len())
            .filter(|_| monomial.len() < degree);
        pending.extend(further.map(|next| [&monomial[..], &[next]].concat()));
        independent.insert(monomial);
    }
    equations
}

/// The equation with these residues as coefficients, unless it is long, or linear in quantities.
fn equation<'m>(
    terms: &mut Terms,
    columns: &[Column],
    residues: impl Iterator<Item = (&'m Vec<usize>, u64)>,
) -> Option<TermId> {
    let fractions =
        residues.filter(|it| it.1 != 0).map(|(it, residue)| Some((it, fraction(residue)?)));
    let fractions: Vec<_> = fractions.collect::<Option<_>>()?;
    let common = fractions.iter().fold(IBig::ONE, |common, (_, (_, denominator))| {
        &common * denominator / gcd(&common, &IBig::from(*denominator))
    });
    let mut sum = LinearTerm::default();
    for (monomial, (numerator, denominator)) in fractions.into_iter().rev() {
        let factors = monomial.iter().map(|&at| columns[at].0);
        let product = factors.reduce(|left, right| terms.binary(Operator::Multiply, left, right));
        sum = sum.plus(
            &product.map_or(LinearTerm::number(1), LinearTerm::part),
            &common * numerator / denominator,
        );
    }
    let equation = sum.equals_zero(terms);
    (sum.parts.len() <= LONGEST_EQUATION && is_hard(terms, equation)).then_some(equation)
}

/// The remainders of Euclid's algorithm on the prime and a residue, each as a multiple of the residue.
fn remainders(residue: u64) -> impl Iterator<Item = (i64, i64)> {
    let first = [(PRIME as i64, 0), (residue as i64, 1)];
    let next =
        |&[(a, s), (b, t)]: &[(i64, i64); 2]| (b != 0).then(|| [(b, t), (a % b, s - a / b * t)]);
    std::iter::successors(Some(first), next).map(|pair| pair[1])
}

fn inverse(residue: u64) -> u64 {
    let one = remainders(residue).find(|it| it.0 == 1).expect("the modulus is prime");
    one.1.rem_euclid(PRIME as i64) as u64
}

/// A small numerator and denominator with this quotient.
fn fraction(residue: u64) -> Option<(i64, i64)> {
    remainders(residue).find(|it| it.0 <= LARGEST_PART).filter(|it| it.1.abs() <= LARGEST_PART)
}
