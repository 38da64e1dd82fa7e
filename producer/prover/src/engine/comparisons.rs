//! Encoding comparisons of integers as bounds on one unknown each.
//!
//! `x < y + 3` and `y - x ≥ 7` both bound the unknown that stands for `x - y`. Since the values are
//! integers, the first is `x - y ≤ 2` when true, and `x - y ≥ 3` when false.

use super::arithmetic::{self, Comparison, Linear, Rational, Side, Summand, gcd};
use super::{Engine, Justification};
use crate::sat::{Atom, Lit};
use dashu_int::{IBig, ops::Abs};
use dashu_ratio::RBig;
use hoarstone_format::{LogicRule, LogicStep, Operator, Schema, TermId};
use hoarstone_terms::positive;

impl Engine<'_> {
    pub(super) fn define_comparison(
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
        self.arithmetic.define(atom, Comparison { unknown, slope, side, bounds });
        if is_tight {
            return;
        }
        // The checker does not round, so the atom is tied to one whose slope is 1.
        let floor = if side == Some(Side::Lower) { border.ceil() - 1 } else { border.floor() };
        let below = self.at_most(&Linear { parts: sum, constant: IBig::ZERO }, floor);
        let below = self.lit(below);
        let own = Lit::new(atom, true);
        let [low, high] = match side {
            Some(Side::Lower) => [!own, own],
            Some(Side::Upper) => [own, !own],
            None => [own, own],
        };
        for (upper, lower) in [(low, !below), (below, high)] {
            let summands =
                vec![Summand::once(upper, Side::Upper), Summand::once(lower, Side::Lower)];
            let (lits, proof) = arithmetic::farkas_clause(summands);
            self.sat.add(&lits, proof);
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
            clause: vec![self.graph.literal(lit)],
            rule: LogicRule::Arithmetic(vec![multiplier]),
        };
        self.sat.add(&[lit], Justification::Step(Box::new(step)));
        self.graph.atoms[atom].expanded = true;
    }

    /// The formula `linear ≤ bound`.
    pub fn at_most(&mut self, linear: &Linear, bound: IBig) -> TermId {
        let (left, right) = (self.term_of(linear), self.terms.int(bound));
        self.terms.at_most(left, right)
    }

    /// `left = right ∨ left < right ∨ right < left`, without which a false equation says nothing.
    pub(super) fn add_trichotomy(&mut self, equation: Atom) {
        let term = self.graph.atoms[equation].term;
        if let Some([left, right]) = self.terms.as_binary(Operator::Equal, term)
            && !std::mem::replace(&mut self.graph.atoms[equation].expanded, true)
        {
            let clause = [term, self.terms.less(left, right), self.terms.less(right, left)];
            self.add_schema(&clause.map(positive), Schema::Trichotomy);
        }
    }
}
