//! The strongest formula of a template that holds in some states.
//!
//! A template lists the quantities, the sums of them and the atoms that a formula may speak of. For
//! the quantities `i` and `r`, the state `i = 0, r = 0` gives `i = 0 and r = 0`. Adding `i = 1, r = 2`
//! weakens that to `r = 2 * i` with bounds on `i`. Each new state can only weaken the formula, and
//! since a broken bound jumps to the next threshold, it can do so only finitely often.

use crate::Set;
use crate::formulas::{literal, negation};
use dashu_int::ops::{BitTest, RemEuclid};
use hoarstone_format::{Operator, TermId};
use hoarstone_terms::{IBig, LinearTerm, Terms, gcd};

/// Equations with longer coefficients are accidents of too few states, and slow the prover.
const LONGEST_COEFFICIENT: usize = 24;

/// Coefficients of quantities, by their positions.
pub type Direction = Vec<(usize, IBig)>;

/// An atom by its position, and a truth value for it.
pub type Literal = (usize, bool);

pub struct Atom {
    pub term: TermId,
    /// Whether it is worth stating when false, and when true. It is not if a bound says the same.
    pub stated: [bool; 2],
    /// Whether the loop can change its truth.
    pub moves: bool,
}

#[derive(Default)]
pub struct Template {
    /// Integer terms. Those that the loop can change come first.
    pub quantities: Vec<TermId>,
    /// How many of the quantities the loop can change.
    pub moving: usize,
    /// The sums to be bounded. The quantities themselves come first.
    pub directions: Vec<Direction>,
    /// The values that a bound is relaxed to, in order and symmetric about zero.
    pub thresholds: Vec<IBig>,
    pub atoms: Vec<Atom>,
    /// Conjunctions, under each of which the rest is fitted anew.
    pub phases: Vec<Vec<Literal>>,
    pub congruences: bool,
}

/// A state, as the values of a template's quantities and atoms.
#[derive(PartialEq, Eq, Hash)]
pub struct Row {
    pub numbers: Vec<IBig>,
    pub truths: Vec<bool>,
}

/// What is known of one direction within a phase.
struct Range {
    first: IBig,
    /// Divides every difference from `first`.
    modulus: IBig,
    /// The greatest value of the negated direction and of the direction; none past all thresholds.
    limits: [Option<IBig>; 2],
}

/// What all the rows of a phase have in common.
struct Hull {
    /// Coefficients of the quantities, then a constant. Each has a quantity that no other has.
    equations: Vec<Vec<IBig>>,
    ranges: Vec<Range>,
    truths: Vec<Option<bool>>,
}

pub struct Fit {
    pub template: Template,
    /// Of all rows, and then of each phase.
    hulls: Vec<Option<Hull>>,
}

impl Fit {
    pub fn new(template: Template) -> Fit {
        Fit { hulls: (0..=template.phases.len()).map(|_| None).collect(), template }
    }

    pub fn add(&mut self, row: &Row) {
        let template = &self.template;
        let along = |direction: &Direction| -> IBig {
            direction.iter().map(|(at, factor)| factor * &row.numbers[*at]).sum()
        };
        let values: Vec<_> = template.directions.iter().map(along).collect();
        let phases = std::iter::once(&[][..]).chain(template.phases.iter().map(|it| &it[..]));
        for (phase, hull) in phases.zip(&mut self.hulls) {
            if phase.iter().all(|&(atom, truth)| row.truths[atom] == truth) {
                hull.get_or_insert_with(|| Hull::new(row, &values)).add(template, row, &values);
            }
        }
    }

    pub fn formulas(&self, terms: &mut Terms) -> Set<TermId> {
        let Some(whole) = &self.hulls[0] else { return Set::from_iter([Terms::FALSE]) };
        let template = &self.template;
        let mut formulas = whole.formulas(terms, template, None, false);
        let mut guarded = Vec::new();
        for (phase, hull) in template.phases.iter().zip(&self.hulls[1..]) {
            let literals = phase.iter().map(|&(at, truth)| (template.atoms[at].term, truth));
            let literals =
                Vec::from_iter(literals.map(|(atom, truth)| literal(terms, atom, truth)));
            let guard = terms.all(literals.iter().copied());
            let Some(hull) = hull else {
                guarded.push(negation(terms, guard));
                continue;
            };
            let moves = phase.iter().any(|&(atom, _)| template.atoms[atom].moves);
            for formula in hull.formulas(terms, template, Some(whole), moves) {
                if !formulas.contains(&formula) && !literals.contains(&formula) {
                    guarded.push(terms.implies(guard, formula));
                }
            }
        }
        formulas.extend(guarded);
        formulas
    }
}

impl Hull {
    fn new(row: &Row, values: &[IBig]) -> Hull {
        let equation = |(at, value): (usize, &IBig)| {
            let unit = (0..row.numbers.len()).map(|other| IBig::from(other == at));
            unit.chain([-value]).collect()
        };
        let range = |value: &IBig| Range {
            first: value.clone(),
            modulus: IBig::ZERO,
            limits: [Some(-value), Some(value.clone())],
        };
        Hull {
            equations: row.numbers.iter().enumerate().map(equation).collect(),
            ranges: values.iter().map(range).collect(),
            truths: row.truths.iter().copied().map(Some).collect(),
        }
    }

    fn add(&mut self, template: &Template, row: &Row, values: &[IBig]) {
        self.add_to_equations(row);
        for (range, value) in self.ranges.iter_mut().zip(values) {
            if !range.modulus.is_one() {
                range.modulus = gcd(&range.modulus, &(value - &range.first));
            }
            for (limit, value) in range.limits.iter_mut().zip([&-value, value]) {
                if limit.as_ref().is_some_and(|limit| limit < value) {
                    let next = template.thresholds.partition_point(|threshold| threshold < value);
                    *limit = template.thresholds.get(next).cloned();
                }
            }
        }
        for (common, &truth) in self.truths.iter_mut().zip(&row.truths) {
            *common = common.filter(|&common| common == truth);
        }
    }

    /// Gives up the last equation that the row breaks, and mends the others with it.
    fn add_to_equations(&mut self, row: &Row) {
        let error = |equation: &Vec<IBig>| -> IBig {
            equation.iter().zip(row.numbers.iter().chain([&IBig::ONE])).map(|(a, b)| a * b).sum()
        };
        let errors: Vec<_> = self.equations.iter().map(error).collect();
        let Some(last) = errors.iter().rposition(|error| !error.is_zero()) else { return };
        let pivot = self.equations.remove(last);
        for (equation, error) in self.equations.iter_mut().zip(&errors[..last]) {
            for (own, other) in equation.iter_mut().zip(&pivot) {
                *own = &*own * &errors[last] - other * error;
            }
            let divisor = equation.iter().fold(IBig::ZERO, |divisor, next| gcd(&divisor, next));
            equation.iter_mut().for_each(|coefficient| *coefficient /= &divisor);
        }
    }

    /// Leaves out what `whole` says already. What the loop cannot change is known anyway, unless
    /// the phase `moves`.
    fn formulas(
        &self,
        terms: &mut Terms,
        template: &Template,
        whole: Option<&Hull>,
        moves: bool,
    ) -> Set<TermId> {
        let mut formulas = Set::default();
        for equation in &self.equations {
            let parts = template.quantities.iter().copied().zip(equation.iter().cloned());
            let parts: Vec<_> = parts.filter(|part| !part.1.is_zero()).collect();
            if parts.iter().all(|part| part.1.bit_len() <= LONGEST_COEFFICIENT) {
                let constant = equation[equation.len() - 1].clone();
                formulas.insert(LinearTerm { parts, constant }.equals_zero(terms));
            }
        }
        for (at, (direction, range)) in template.directions.iter().zip(&self.ranges).enumerate() {
            // The equations imply all there is to say of a direction with one value.
            if range.modulus.is_zero() || !moves && direction[0].0 >= template.moving {
                continue;
            }
            let parts =
                direction.iter().map(|(at, factor)| (template.quantities[*at], factor.clone()));
            let sum = LinearTerm { parts: parts.collect(), constant: IBig::ZERO };
            for (side, sign) in [(0, -1), (1, 1)] {
                let Some(limit) = &range.limits[side] else { continue };
                let known = whole.and_then(|whole| whole.ranges[at].limits[side].clone());
                let implied = self.implied_limit(direction, side);
                if known.iter().chain(&implied).all(|known| limit < known) {
                    formulas.insert(sum.times(sign).shifted(-limit).at_most_zero(terms));
                }
            }
            let is_known = whole.is_some_and(|whole| whole.ranges[at].modulus == range.modulus);
            if template.congruences && !is_known && self.has_own_modulus(direction, range) {
                let remainder = terms.int((&range.first).rem_euclid(&range.modulus));
                let (sum, modulus) = (sum.term(terms), terms.int(range.modulus.clone()));
                let residue = terms.binary(Operator::Mod, sum, modulus);
                formulas.insert(terms.equal(residue, remainder));
            }
        }
        for (atom, truth) in template.atoms.iter().zip(&self.truths) {
            if let Some(truth) = truth.filter(|&it| atom.stated[usize::from(it)])
                && (moves || atom.moves)
            {
                formulas.insert(literal(terms, atom.term, truth));
            }
        }
        formulas
    }

    /// The limit of a sum that follows from those of its quantities.
    fn implied_limit(&self, direction: &Direction, side: usize) -> Option<IBig> {
        let limit = |(at, factor): &(usize, IBig)| match *factor > IBig::ZERO {
            true => Some(self.ranges[*at].limits[side].as_ref()? * factor),
            false => Some(self.ranges[*at].limits[1 - side].as_ref()? * -factor),
        };
        direction.iter().map(limit).sum::<Option<IBig>>().filter(|_| direction.len() > 1)
    }

    /// Whether a sum has a congruence that does not follow from those of its quantities.
    fn has_own_modulus(&self, direction: &Direction, range: &Range) -> bool {
        let moduli = direction.iter().map(|(at, factor)| factor * &self.ranges[*at].modulus);
        let implied = moduli.fold(IBig::ZERO, |all, next| gcd(&all, &next));
        !range.modulus.is_one() && (direction.len() == 1 || implied != range.modulus)
    }
}
