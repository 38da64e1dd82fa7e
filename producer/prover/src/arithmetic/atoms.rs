//! Comparisons as bounds on unknowns, and conflicts between bounds as logic steps.

use super::{Linear, Rational, Side, Summand, Unknown, gcd};
use crate::sat::{Atom, ClauseId, Lit, Origin, Reason};
use crate::solver::Solver;
use dashu_int::{IBig, UBig, ops::Abs, ops::Gcd};
use dashu_ratio::RBig;
use hoarstone_format::{LogicRule, LogicStep, Operator, Schema, TermId};
use hoarstone_terms::{Terms, positive};

/// An atom `left ⋈ right`, where `right - left` is `slope * unknown` plus a constant.
#[derive(Clone)]
pub struct Comparison {
    pub unknown: Unknown,
    slope: IBig,
    /// The side on which the true atom bounds the unknown; an equation bounds both.
    side: Option<Side>,
    /// The bounds that the false and the true atom give, unless it is tied to a tighter atom.
    bounds: Option<[Rational; 2]>,
}

impl Comparison {
    /// The bounds that a literal of this atom gives.
    pub fn bounds(&self, positive: bool) -> impl Iterator<Item = (Side, &Rational)> {
        let sides: &[Side] = match (self.side, positive) {
            (None, true) => &[Side::Lower, Side::Upper],
            (None, false) => &[],
            (Some(Side::Lower), true) | (Some(Side::Upper), false) => &[Side::Lower],
            (Some(_), _) => &[Side::Upper],
        };
        sides
            .iter()
            .filter_map(move |&side| Some((side, &self.bounds.as_ref()?[usize::from(positive)])))
    }
}

impl Solver<'_> {
    pub fn define_comparison(
        &mut self,
        atom: Atom,
        relation: Operator,
        [left, right]: [TermId; 2],
    ) {
        let gap = self.difference(right, left).shifted(-i8::from(relation == Operator::Less));
        let Some((_, first)) = gap.parts.first() else {
            return self.define_constant(atom, relation, &gap.constant);
        };
        let slope = first.signum() * gcd(gap.parts.iter().map(|(_, coefficient)| coefficient));
        let sum: Vec<_> = gap.parts.iter().map(|(unknown, c)| (*unknown, c / &slope)).collect();
        let unknown = self.arithmetic.slack(sum.clone());
        let border = RBig::from_parts_signed(-gap.constant, slope.clone());
        let rising = slope > IBig::ZERO;
        let side =
            (relation != Operator::Equal).then_some(if rising { Side::Lower } else { Side::Upper });
        let is_tight = if side.is_some() { (&slope).abs().is_one() } else { border.is_int() };
        let bounds = is_tight.then(|| [&border - &slope, border.clone()].map(Rational::from));
        self.atoms[atom].comparison = Some(Comparison { unknown, slope, side, bounds });
        if is_tight {
            return self.arithmetic.atoms[unknown].push(atom);
        }
        // The checker does not round, so the atom is tied to one whose slope is 1.
        let floor = if side == Some(Side::Lower) { border.ceil() - 1 } else { border.floor() };
        let below = self.at_most(&Linear { parts: sum, constant: IBig::ZERO }, floor);
        let own = Lit::new(atom, true);
        let [low, high] = match side {
            Some(Side::Lower) => [!own, own],
            Some(Side::Upper) => [own, !own],
            None => [own, own],
        };
        for (upper, lower) in [(low, !below), (below, high)] {
            self.add_farkas(vec![unit(upper, Side::Upper), unit(lower, Side::Lower)]);
        }
    }

    fn define_constant(&mut self, atom: Atom, relation: Operator, gap: &IBig) {
        let is_equation = relation == Operator::Equal;
        if is_equation && gap.is_zero() {
            return self.add_trichotomy(atom);
        }
        let lit = Lit::new(atom, !is_equation && *gap >= IBig::ZERO);
        let multiplier = self.terms.number(if is_equation { -gap.signum() } else { IBig::ONE });
        let step = LogicStep {
            clause: vec![self.literal(lit)],
            rule: LogicRule::Arithmetic(vec![multiplier]),
        };
        self.sat.add(&[lit], Origin::Step(Box::new(step)));
        self.atoms[atom].expanded = true;
    }

    fn add_farkas(&mut self, summands: Vec<Summand>) {
        let lits: Vec<_> = summands.iter().map(|summand| !summand.lit).collect();
        self.sat.add(&lits, Origin::Farkas(summands));
    }

    pub fn at_most(&mut self, linear: &Linear, bound: IBig) -> Lit {
        let (left, right) = (self.term_of(linear), self.terms.int(bound));
        let formula = self.terms.at_most(left, right);
        self.lit(formula)
    }

    pub fn add_trichotomy(&mut self, equation: Atom) {
        let term = self.atoms[equation].term;
        if let Some([left, right]) = self.terms.as_binary(Operator::Equal, term)
            && !std::mem::replace(&mut self.atoms[equation].expanded, true)
        {
            let clause = [term, self.terms.less(left, right), self.terms.less(right, left)];
            self.add_schema(&clause.map(positive), Schema::Trichotomy);
        }
    }

    /// The value of an inequality in the current solution, which is the cheapest to decide on.
    pub fn arithmetic_phase(&self, atom: Atom) -> Option<bool> {
        let comparison = self.atoms[atom].comparison.as_ref()?;
        let value = self.arithmetic.simplex.value(comparison.unknown);
        let (side, [when_false, when_true]) = (comparison.side?, comparison.bounds.as_ref()?);
        let fails = side.excludes(when_true, &value);
        if fails && side.opposite().excludes(when_false, &value) {
            // A fraction lies between the two. Going towards zero keeps the search from drifting.
            return Some((side == Side::Upper) == (value > Rational::ZERO));
        }
        Some(!fails)
    }

    pub fn assume_comparison(&mut self, lit: Lit) -> Result<(), ClauseId> {
        self.assume_bounds(lit).map_err(|conflict| self.farkas_clause(conflict))
    }

    /// Also settles the other atoms about the same unknown that the bounds decide.
    fn assume_bounds(&mut self, lit: Lit) -> Result<(), Vec<Summand>> {
        let Some(comparison) = &self.atoms[lit.atom()].comparison else { return Ok(()) };
        for (side, value) in comparison.bounds(lit.is_positive()) {
            if !self.arithmetic.simplex.assume(comparison.unknown, side, value, lit)? {
                continue;
            }
            let neighbours = &self.arithmetic.atoms[comparison.unknown];
            self.other_steps += 1 + neighbours.len() as u64 / 4;
            for &atom in neighbours {
                let (None, Some(other)) = (self.sat.true_lit(atom), &self.atoms[atom].comparison)
                else {
                    continue;
                };
                let is_excluded = |&positive: &bool| {
                    other
                        .bounds(positive)
                        .any(|(its, bound)| its != side && side.excludes(value, bound))
                };
                if let Some(positive) = [true, false].into_iter().find(is_excluded) {
                    self.sat.assign(Lit::new(atom, !positive), Reason::Bound(lit, side));
                }
            }
        }
        Ok(())
    }

    pub fn check_bounds(&mut self) -> Result<(), ClauseId> {
        let limit = self.arithmetic.simplex.steps + self.budget.saturating_sub(self.steps());
        self.arithmetic.simplex.check(limit).map_err(|conflict| self.farkas_clause(conflict))
    }

    /// The clause by which a bound implies another literal about the same unknown.
    pub fn bound_clause(&mut self, cause: Lit, side: Side, implied: Lit) -> ClauseId {
        self.farkas_clause(vec![unit(cause, side), unit(!implied, side.opposite())])
    }

    fn farkas_clause(&mut self, summands: Vec<Summand>) -> ClauseId {
        self.sat
            .record(summands.iter().map(|summand| !summand.lit).collect(), Origin::Farkas(summands))
    }

    pub fn farkas_step(&mut self, summands: &[Summand]) -> LogicStep {
        let multiplier = |Summand { lit, side, multiplier }: &Summand| {
            let comparison = self.atoms[lit.atom()].comparison.as_ref().expect("a comparison");
            let multiplier = multiplier.to_big();
            match (comparison.side, side) {
                (Some(_), _) => multiplier / (&comparison.slope).abs(),
                (None, Side::Lower) => multiplier / &comparison.slope,
                (None, Side::Upper) => -multiplier / &comparison.slope,
            }
        };
        let multipliers: Vec<RBig> = summands.iter().map(multiplier).collect();
        let denominators = multipliers.iter().map(RBig::denominator);
        let common = denominators.fold(UBig::ONE, |lcm, next| next / (&lcm).gcd(next) * lcm);
        let whole = |number: RBig| Terms::number(self.terms, (number * &common).floor());
        let rule = LogicRule::Arithmetic(multipliers.into_iter().map(whole).collect());
        LogicStep {
            clause: summands.iter().map(|summand| self.literal(!summand.lit)).collect(),
            rule,
        }
    }
}

fn unit(lit: Lit, side: Side) -> Summand {
    Summand { lit, side, multiplier: Rational::ONE }
}
