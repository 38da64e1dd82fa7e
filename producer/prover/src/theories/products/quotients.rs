//! Division by unknowns: comparing quotients, by dividing equations by a divisor.
//!
//! Take `x = n·q₁ + r₁`, `q₁ = m·q₂ + r₂` and `x = n·m·q₃ + r₃`. Without `x` and `q₁` they say that
//! `n·m·(q₂ - q₃) + (n·r₂ + r₁ - r₃) = 0`. The second summand is made of remainders, which are small,
//! so the first factor's sign settles that `q₂ = q₃`: that is `x div n div m = x div (n * m)`.

use super::groebner::{Basis, Orientation, Polynomial};
use super::search::Search;
use crate::engine::arithmetic::{Linear, Rational, divided};
use crate::engine::{Engine, Node, Symbol};
use crate::relevance::Relevant;
use crate::tuning::{LARGEST_QUOTIENT_GAP, MOST_PRODUCT_LEMMAS, MOST_REMAINDERS};
use dashu_int::IBig;

impl Search<'_, '_> {
    pub fn compare_quotients(&mut self, relevant: &Relevant, equations: &[Polynomial]) {
        let engine = &*self.engine;
        let remainder = |&node: &Node| match engine.congruence().application(node)? {
            (Symbol::Mod, &[_, by]) => {
                let divisor = engine[by].polynomial().filter(|it| it.as_number().is_none())?;
                Some((node, self.polynomial(divisor)))
            }
            _ => None,
        };
        let remainders =
            Vec::from_iter(relevant.nodes.iter().filter_map(remainder).take(MOST_REMAINDERS));
        if remainders.is_empty() {
            return;
        }
        let divisors = Vec::from_iter(remainders.iter().flat_map(|(_, divisor)| divisor.nodes()));
        let mut basis = solve_for_dividends(engine, equations.to_vec(), &divisors);
        let mut divisors = Vec::new();
        for (_, divisor) in &remainders {
            let divisor = basis.reduce(divisor.clone());
            divisors.extend((!divisors.contains(&divisor)).then_some(divisor));
        }
        // The equations that are solved for a remainder have nothing larger left to eliminate.
        let solved = basis.rules.iter().filter_map(|rule| rule.solved_for());
        let solved = solved.filter(|it| {
            matches!(engine.congruence().application(*it), Some((Symbol::Mod | Symbol::Div, _)))
        });
        let mut sums = Vec::from_iter(
            basis.rules.iter().filter(|it| it.solved_for().is_none()).map(|it| it.equation.clone()),
        );
        for node in Vec::from_iter(solved) {
            let own = Polynomial::monomial(&[node]);
            sums.push(basis.reduce(own.clone()).plus(-1, &own));
        }
        // Each divisor comes with the factors that give it its sign.
        let mut divisors = Vec::from_iter(
            divisors.iter().map(|it| (self.made_positive(it), self.sign_factors(it))),
        );
        // Dividing twice is dividing by the product, whether or not the problem says so.
        if let [(a, _), (b, _)] = &divisors[..] {
            divisors.push((a.times(b), vec![[a.shifted(-1), b.shifted(-1)]]));
        }
        for sum in &sums {
            for (divisor, factors) in &divisors {
                self.engine.spend(4 * (sum.0.len() * divisor.0.len()) as u64);
                let (quotient, rest) = sum.divided_by(divisor);
                if quotient.0.len() > 1 {
                    let mut pairs = Self::split_at(&quotient, divisor, IBig::ZERO);
                    pairs.extend(self.remainder_bounds(&rest, &remainders));
                    pairs.extend(factors.iter().cloned());
                    // A sum of remainders may pass the divisor a few times.
                    let value = self.value(&quotient);
                    if !self.breaks_any(&pairs)
                        && value.abs() <= Rational::Small(LARGEST_QUOTIENT_GAP)
                    {
                        pairs = Self::split_at(&quotient, divisor, value.floor());
                    }
                    // The other cases would come in the next rounds.
                    if self.breaks_any(&pairs) {
                        pairs.iter().for_each(|[a, b]| self.propose(a, b, false));
                    }
                }
            }
        }
        self.add_multiples(&basis);
    }

    /// The factors of the lemmas that give a monomial its sign, one factor after another.
    fn sign_factors(&self, divisor: &Polynomial) -> Vec<[Polynomial; 2]> {
        let Some((factors, _)) = divisor.summands().next().filter(|_| divisor.0.len() == 1) else {
            return Vec::new();
        };
        let beyond_one = |factors| self.made_positive(&Polynomial::monomial(factors)).shifted(-1);
        (1..factors.len())
            .map(|at| [beyond_one(&factors[..at]), beyond_one(&factors[at..=at])])
            .collect()
    }

    fn breaks_any(&self, pairs: &[[Polynomial; 2]]) -> bool {
        self.engine.spend(pairs.iter().map(|[a, b]| 4 * (a.0.len() * b.0.len()) as u64).sum());
        let is_broken = |[a, b]: &[Polynomial; 2]| {
            let [left, right, product] = [a, b, &a.times(b)].map(|it| self.value(it));
            left >= Rational::ZERO && right >= Rational::ZERO && product < Rational::ZERO
        };
        self.repairs.len() < MOST_PRODUCT_LEMMAS && pairs.iter().any(is_broken)
    }

    /// The factors of the lemmas for a quotient that is above, at or below a value.
    fn split_at(quotient: &Polynomial, divisor: &Polynomial, value: IBig) -> Vec<[Polynomial; 2]> {
        let above = quotient.shifted(-value);
        let below = Polynomial::default().plus(-1, &above);
        let cases = [above.shifted(-1), below.shifted(-1), above, below];
        cases.map(|case| [case, divisor.shifted(-1)]).into()
    }

    /// Those of the lemmas that `c·r` lies between 0 and `c·(|d| - 1)`, for each such monomial with a
    /// remainder `r` by `d`.
    fn remainder_bounds(
        &self,
        sum: &Polynomial,
        remainders: &[(Node, Polynomial)],
    ) -> Vec<[Polynomial; 2]> {
        let mut pairs = Vec::new();
        for (factors, _) in sum.summands().filter(|(factors, _)| factors.len() > 1) {
            for (remainder, divisor) in remainders {
                let Some(cofactor) = divided(factors, &[*remainder]) else { continue };
                let cofactor = self.made_positive(&Polynomial::monomial(&cofactor));
                let remainder = Polynomial::monomial(&[*remainder]);
                let room = self.made_positive(divisor).shifted(-1).plus(-1, &remainder);
                pairs.extend([[cofactor.clone(), remainder], [cofactor, room]]);
            }
        }
        pairs
    }

    /// See [`super::exact_quotients`].
    pub fn exact_quotients(
        &mut self,
        dividend: &Linear,
        divisors: &[Linear],
    ) -> Option<Vec<Linear>> {
        let dividend = self.polynomial(dividend);
        let divisors = Vec::from_iter(divisors.iter().map(|it| self.polynomial(it)));
        let (engine, kept) =
            (&*self.engine, Vec::from_iter(divisors.iter().flat_map(Polynomial::nodes)));
        let mut equations = self.equations_near(&[dividend.nodes(), kept.clone()].concat(), false);
        // A term may be a multiple of several others, and it is these divisors that should show.
        let linear = equations.iter().filter(|it| it.degree() == 1).cloned().collect();
        let mut aliases = solve_for_dividends(engine, linear, &kept);
        let own = Vec::from_iter(divisors.iter().flat_map(|it| aliases.reduce(it.clone()).nodes()));
        equations.sort_by_cached_key(|equation| {
            let reduced = aliases.reduce(equation.clone());
            let mut products = reduced.summands().filter(|(factors, _)| factors.len() > 1);
            let has_divisor =
                products.any(|(factors, _)| own.iter().any(|it| factors.contains(it)));
            (equation.degree() > 1, !has_divisor)
        });
        let mut basis = solve_for_dividends(engine, equations, &kept);
        let (mut rest, mut quotients) = (basis.reduce(dividend), Vec::new());
        for divisor in divisors {
            let quotient;
            (quotient, rest) = rest.divided_by(&basis.reduce(divisor));
            quotients.push(quotient);
        }
        engine.spend(aliases.steps + basis.steps);
        rest.0.is_empty().then(|| quotients.iter().map(|it| self.linear(it)).collect())
    }
}

/// Solves equations for what is divided if it can, or else for quotients, and last for divisors.
fn solve_for_dividends(engine: &Engine, equations: Vec<Polynomial>, divisors: &[Node]) -> Basis {
    let priority = |node: Node| match engine.congruence().application(node) {
        _ if divisors.contains(&node) => 0,
        Some((Symbol::Mod, _)) => 1,
        Some((Symbol::Div, _)) => 2,
        _ => 3,
    };
    Basis::new(equations, Orientation::Substitution(&priority))
}
