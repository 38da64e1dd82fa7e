//! Chooses what to fit at a loop: quantities, sums to bound, atoms and phases.
//!
//! For `while i < n do s := s + a[k]; i := i + 1 od`, the quantities are `i`, `s`, `n` and `a[k]`. The
//! sums to bound are these, sums and differences of two such as `n - i`, and those that the program
//! itself compares.

use super::{Material, phases};
use crate::collections::{as_element, as_read, is_count};
use crate::fit::{Atom, Direction, Template};
use crate::formulas::{at, atoms, is_hard, subterms};
use crate::{Problem, Set};
use hoarstone_format::{Operator, Sort, Term, TermId, VariableId};
use hoarstone_terms::{IBig, LinearTerm, Terms, gcd};
use hoarstone_typed::{ObjectTest, Objects};

const MOST_QUANTITIES: usize = 24;
/// Quantities that nothing near the loop mentions are added only up to this many in all.
const ENOUGH_QUANTITIES: usize = 8;
/// How many quantities are bounded in pairs, and in threes.
const PAIRED: usize = 10;
const TRIPLED: usize = 6;
const MOST_ATOMS: usize = 40;

pub(super) fn template(
    terms: &mut Terms,
    material: &Material,
    mentioned: &Set<VariableId>,
    constants: &[IBig],
) -> Template {
    let site = material.site;
    let (mut quantities, fixed): (Vec<_>, Vec<_>) =
        quantities(terms, material, mentioned).into_iter().partition(|&it| site.moves(terms, it));
    let moving = quantities.len();
    quantities.extend(fixed);
    let mut template = Template {
        quantities,
        moving,
        congruences: material.stage.congruences,
        ..Template::default()
    };

    let splitting = phases::splitting_atoms(terms, material, &template);
    let mut all = splitting.clone();
    all.extend(atoms(terms, material.targets.iter().chain(&material.held).copied()));
    all.extend(references(terms, material));
    // A compound goal or precondition may be invariant as it stands.
    let whole = material.targets.iter().chain(&material.held);
    all.extend(
        whole.filter(|&&it| terms.sort(it) == Sort::BOOL && !matches!(terms[it], Term::Not(_))),
    );
    all.retain(|&atom| !is_hard(terms, atom));
    all.truncate(MOST_ATOMS);
    for &term in &all {
        let is_bounded = LinearTerm::gap(terms, term).and_then(|gap| direction(&template, &gap));
        let is_equation = terms.as_binary(Operator::Equal, term).is_some();
        let stated = [is_bounded.is_none() || is_equation, is_bounded.is_none()];
        template.atoms.push(Atom { term, stated, moves: site.moves(terms, term) });
    }
    template.phases = phases::phases(terms, &template, &splitting, material.stage.phases);
    let gaps: Vec<_> = all.iter().filter_map(|&atom| LinearTerm::gap(terms, atom)).collect();
    template.directions = directions(terms, material, &template, &gaps);
    template.thresholds = thresholds(terms, material, constants, &gaps);
    template
}

fn quantities(terms: &mut Terms, material: &Material, mentioned: &Set<VariableId>) -> Set<TermId> {
    let site = material.site;
    let mut quantities = Set::from_iter(site.changed_integers(terms));
    let nearby = [&site.changed[..], &material.targets, &material.related].concat();
    quantities.extend(site.moving_counts(terms, &nearby));
    let is_simple =
        |term| terms.sort(term) == Sort::INT && terms.loose(term) == 0 && !is_hard(terms, term);
    let is_read = |term| as_read(terms, term).is_some() || is_count(terms, term);
    quantities.extend(subterms(terms, material.targets.iter().copied(), |term| {
        is_simple(term) && (is_read(term) || terms.as_variable(term).is_some())
    }));
    // With a moving subscript, `a[i]` is a different element in each round, so it is left out.
    let stays = |term| as_element(terms, term).1.iter().all(|&it| !site.moves(terms, it));
    let near = material.related.iter().chain(&material.held).copied();
    quantities.extend(subterms(terms, near, |term| {
        is_simple(term) && (is_read(term) && stays(term) || terms.as_variable(term).is_some())
    }));
    for atom in atoms(terms, material.targets.iter().chain(&site.text).copied()) {
        let parts = LinearTerm::gap(terms, atom).into_iter().flat_map(|gap| gap.parts);
        let is_quotient = |part| terms.as_binary(Operator::Div, part).is_some();
        let is_extremum =
            |part| matches!(terms[part], Term::Conditional(_)) && terms.height(part) < 5;
        quantities.extend(
            parts
                .map(|it| it.0)
                .filter(|&it| is_simple(it) && (is_quotient(it) || is_extremum(it))),
        );
    }
    // If `p` starts as `head`, then `p.size` is of interest wherever `head.size` is.
    for quantity in quantities.clone() {
        if let Some([field, owner]) =
            terms.as_binary(Operator::Read, quantity).filter(|it| terms.sort(it[1]) == Sort::OBJECT)
        {
            let walkers = Vec::from_iter(
                site.changed.iter().filter(|&&it| site.start(terms, it) == Some(owner)),
            );
            quantities.extend(walkers.into_iter().map(|&walker| terms.read(field, walker)));
        }
    }
    for moving in quantities.clone() {
        let start = site.start(terms, moving).map(|start| LinearTerm::of(terms, start).parts);
        quantities
            .extend(start.into_iter().flatten().map(|it| it.0).filter(|&it| !is_hard(terms, it)));
    }
    for &name in
        site.names.iter().filter(|&&name| terms[name].sort == Sort::INT).collect::<Vec<_>>()
    {
        let name = terms.var(name);
        let value = at(terms, &site.visit().head, name);
        let matters = terms.free_variables([value]).iter().any(|it| mentioned.contains(it));
        let is_own_name = site.views[0].head.name(terms, value) == Some(name);
        if matters && is_own_name && quantities.len() < ENOUGH_QUANTITIES {
            quantities.insert(name);
        }
    }
    quantities.retain(|&quantity| site.can_say(terms, quantity));
    quantities.truncate(MOST_QUANTITIES);
    quantities
}

/// Atoms for the changed variables that are no integers: a Boolean itself, and that a reference is
/// `null`, equals another one, or is fresh.
fn references(terms: &mut Terms, material: &Material) -> Vec<TermId> {
    let site = material.site;
    let is_object = |it| terms.sort(it) == Sort::OBJECT && terms.as_variable(it).is_some();
    let near = material.targets.iter().chain(&material.related).copied();
    let others = subterms(terms, near, is_object);
    let mut atoms = Vec::new();
    for &changed in &site.changed {
        match terms.sort(changed) {
            Sort::BOOL => atoms.push(changed),
            Sort::OBJECT => {
                let others = [&Terms::NULL].into_iter().chain(&others).filter(|&&it| it != changed);
                atoms.extend(others.take(5).map(|&other| terms.equal(changed, other)));
                atoms.extend(is_fresh(terms, site.problem, changed));
            }
            _ => {}
        }
    }
    atoms
}

/// `fresh(object)`, in a unit that can create objects.
fn is_fresh(terms: &mut Terms, problem: &Problem, object: TermId) -> Option<TermId> {
    let objects = Objects::of(problem.program);
    objects.can_create(&problem.tracked).then(|| objects.formula(terms, ObjectTest::Fresh(object)))
}

/// The sum's direction, in lowest terms with a positive first coefficient, if it is over quantities.
pub(super) fn direction(template: &Template, sum: &LinearTerm) -> Option<Direction> {
    let place = |(part, factor): &(TermId, IBig)| {
        Some((template.quantities.iter().position(|it| it == part)?, factor.clone()))
    };
    let mut direction: Direction = sum.parts.iter().map(place).collect::<Option<_>>()?;
    direction.sort();
    let divisor = direction.iter().fold(IBig::ZERO, |divisor, part| gcd(&divisor, &part.1));
    let divisor = divisor * direction.first()?.1.signum();
    direction.iter_mut().for_each(|part| part.1 /= &divisor);
    Some(direction)
}

fn directions(
    terms: &mut Terms,
    material: &Material,
    template: &Template,
    gaps: &[LinearTerm],
) -> Vec<Direction> {
    let (site, quantities) = (material.site, &template.quantities);
    let single: Vec<_> = quantities.iter().map(|&it| LinearTerm::part(it)).collect();
    let mut sums = [&single, gaps].concat();
    let moving = single[..template.moving].iter().enumerate();
    // Sums whose distance from their value on entry is bounded too.
    let mut anchored = single[..template.moving].to_vec();
    for (at, left) in moving.clone().take(PAIRED) {
        for (other, right) in single.iter().enumerate().skip(at + 1).take(PAIRED) {
            let pairs = [-1, 1].map(|sign| left.plus(right, sign));
            if material.stage.wide && other < template.moving {
                anchored.extend(pairs.clone());
                // What stays the same in rounds that add these two constants.
                let [own, others] = [at, other].map(|it| site.increments(terms, quantities[it]));
                for (own, others) in
                    own.iter().flat_map(|a| others.iter().map(move |b| (a, b))).take(6)
                {
                    anchored.push(left.times(others.clone()).plus(right, -own));
                }
            }
            sums.extend(pairs);
        }
    }
    for (at, first) in moving.filter(|_| material.stage.wide && material.stage.phases == 0) {
        for (next, second) in single.iter().enumerate().take(TRIPLED).skip(at + 1) {
            for third in single.iter().take(TRIPLED).skip(next + 1) {
                let signs = [(1, -1), (-1, 1), (-1, -1)];
                sums.extend(signs.map(|(a, b)| first.plus(second, a).plus(third, b)));
            }
        }
    }
    for sum in anchored {
        let term = sum.term(terms);
        let start = site.start(terms, term).map(|start| LinearTerm::of(terms, start));
        sums.extend(start.map(|start| sum.plus(&start, -1)));
        sums.push(sum);
    }
    Vec::from_iter(Set::from_iter(sums.iter().filter_map(|sum| direction(template, sum))))
}

fn thresholds(
    terms: &mut Terms,
    material: &Material,
    constants: &[IBig],
    gaps: &[LinearTerm],
) -> Vec<IBig> {
    let mut centres = constants.to_vec();
    centres.extend(gaps.iter().map(|gap| gap.constant.clone()));
    if material.stage.wide {
        // A variable that takes long steps passes its bound by less than one of them.
        let site = material.site;
        let variables = site.changed_integers(terms);
        let steps = Set::from_iter(variables.iter().flat_map(|&it| site.increments(terms, it)));
        for (gap, step) in
            gaps.iter().take(4).flat_map(|gap| steps.iter().take(4).map(move |it| (gap, it)))
        {
            centres.extend([&gap.constant + step, &gap.constant - step]);
        }
    }
    let near = centres.iter().flat_map(|centre| [centre - 1, centre.clone(), centre + 1]);
    let mut thresholds: Vec<IBig> = near.flat_map(|value: IBig| [-&value, value]).collect();
    thresholds.sort();
    thresholds.dedup();
    thresholds
}
