//! Conditions under which a loop may behave in one way.
//!
//! In `while i < 100 do if i < 50 then x := x + 1 else x := x - 1 fi; i := i + 1 od`, no equation holds
//! throughout. But `x = i` holds in the *phase* `i < 50`, and `x = 100 - i` in the other.

use super::{Material, template::direction};
use crate::Set;
use crate::collections::as_element;
use crate::fit::{Direction, Literal, Template};
use crate::formulas::{as_comparison, atoms, contains, is_hard};
use hoarstone_format::{Operator, Sort, TermId};
use hoarstone_terms::{IBig, LinearTerm, Terms};

/// How many atoms split the loop into phases, alone and in pairs.
const SPLITTING: usize = 12;
const SPLITTING_IN_PAIRS: usize = 5;

/// `direction + constant >= 0` or `= 0`: one form for all ways to write a comparison or its negation.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Cut {
    is_equation: bool,
    direction: Direction,
    constant: IBig,
}

/// The comparison as a cut, and whether an inequality says the same as the cut, or the opposite.
fn cut(terms: &Terms, template: &Template, atom: TermId) -> Option<(Cut, bool)> {
    let (operator, _) = as_comparison(terms, atom)?;
    let gap = LinearTerm::gap(terms, atom)?.shifted(-i32::from(operator == Operator::Less));
    let direction = direction(template, &gap)?;
    let leading = template.quantities[direction[0].0];
    let agrees = gap.parts.iter().any(|part| part.0 == leading && part.1 > IBig::ZERO);
    let is_equation = operator == Operator::Equal;
    let constant = if agrees { gap.constant } else { -gap.constant - u8::from(!is_equation) };
    Some((Cut { is_equation, direction, constant }, agrees))
}

/// The atoms whose truth may tell one phase of the loop from another.
pub(super) fn splitting_atoms(
    terms: &mut Terms,
    material: &Material,
    template: &Template,
) -> Set<TermId> {
    let site = material.site;
    let tested = atoms(terms, site.text.iter().copied());
    let mut found = tested.clone();
    found.extend(site.changed.iter().filter(|&&it| terms.sort(it) == Sort::BOOL));
    // A variable that is only ever set to constants names a mode.
    for variable in site.changed_integers(terms) {
        let mut modes = site.outcomes(terms, variable);
        modes.retain(|outcome| outcome.parts.is_empty());
        for mode in modes
            .into_iter()
            .filter(|_| site.increments(terms, variable).is_empty())
            .collect::<Vec<_>>()
        {
            let mode = mode.term(terms);
            found.push(terms.equal(variable, mode));
        }
    }
    // Whether there is a round at all, and whether there has been one.
    let at_start = site.start(terms, site.guard);
    found.extend(atoms(terms, at_start));
    for counter in site.counters(terms).into_iter().take(2) {
        found.extend(site.start(terms, counter).map(|start| terms.equal(counter, start)));
    }
    found.extend(atoms(terms, material.targets.iter().chain(&material.related).copied()));
    // If a counter passes the value that an equation tests for, there is a phase on each side.
    for atom in tested {
        if let Some((Operator::Equal, [left, right])) = as_comparison(terms, atom)
            && cut(terms, template, atom).is_some()
        {
            found.extend([terms.at_most(left, right), terms.less(left, right)]);
        }
    }

    let is_arbitrary = |read| {
        let is_moving = |&it: &TermId| terms.sort(it) == Sort::INT && site.moves(terms, it);
        !template.quantities.contains(&read) && as_element(terms, read).1.iter().any(is_moving)
    };
    let mut cuts = Set::default();
    found.retain(|&atom| {
        let is_fixed = terms.free_variables([atom]).is_empty();
        let is_telling = !is_fixed && !is_hard(terms, atom) && !contains(terms, atom, is_arbitrary);
        is_telling && cut(terms, template, atom).is_none_or(|(cut, _)| cuts.insert(cut))
    });
    Set::from_iter(found).into_iter().take(SPLITTING).collect()
}

/// The phases of up to so many literals, and the intervals between neighbouring cuts.
///
/// The splitting atoms must be the template's first.
pub(super) fn phases(
    terms: &Terms,
    template: &Template,
    splitting: &Set<TermId>,
    literals: usize,
) -> Vec<Vec<Literal>> {
    let both = |atom| [(atom, true), (atom, false)];
    let (mut phases, mut cuts) = (Vec::new(), Vec::new());
    for (atom, &term) in splitting.iter().enumerate().filter(|_| literals > 0) {
        phases.extend(both(atom).map(|literal| vec![literal]));
        let others = (0..atom).filter(|_| literals > 1 && atom < SPLITTING_IN_PAIRS);
        phases.extend(others.flat_map(both).flat_map(|other| both(atom).map(|it| vec![other, it])));
        cuts.extend(cut(terms, template, term).map(|(cut, agrees)| (cut, atom, agrees)));
    }
    cuts.retain(|it| !it.0.is_equation);
    cuts.sort();
    for (high, low) in cuts.iter().zip(cuts.iter().skip(1)) {
        if high.0.direction == low.0.direction {
            phases.push(vec![(low.1, low.2), (high.1, !high.2)]);
        }
    }
    phases
}
