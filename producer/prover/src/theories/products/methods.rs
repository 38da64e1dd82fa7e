//! The ways to find a fact about products that the present solution breaks.
//!
//! Each method offers pairs of polynomials. If the solution makes both of them non-negative and
//! their product, multiplied out, negative, then the lemma about their product rules it out.

use super::groebner::{Basis, Orientation, Polynomial};
use super::{Repair, search::Search};
use crate::engine::arithmetic::{Linear, divided, joined};
use crate::engine::{Node, Symbol};
use crate::relevance::Relevant;
use crate::tuning::{LARGEST_MODULUS, MOST_REMAINDERS};

impl Search<'_, '_> {
    pub fn degree(&self) -> usize {
        self.products.iter().map(|factors| factors.len()).max().unwrap_or(0)
    }

    /// Solves the equations for nodes, and gives them and the inequalities, as they are and reduced.
    pub fn substitute(
        &mut self,
        relevant: &Relevant,
        equations: Vec<Polynomial>,
        inequalities: &[Polynomial],
    ) -> Vec<Polynomial> {
        let (remainders, engine) = (self.remainders(relevant), &*self.engine);
        // Remainders go first, so that congruences show as common factors, and their parts last.
        let priority = |node: Node| match engine.congruence().application(node) {
            _ if remainders.iter().any(|&[remainder, _]| remainder == node) => 3,
            _ if remainders.iter().any(|&[_, divisor]| divisor == node) => 0,
            Some((Symbol::Div | Symbol::Mod, _)) => 1,
            _ => 2,
        };
        let mut basis = Basis::new(equations, Orientation::Substitution(&priority));
        let mut constraints: Vec<_> =
            inequalities.iter().map(|it| basis.reduce(it.clone())).collect();
        constraints
            .extend(basis.rules.iter().map(|rule| &rule.equation).chain(inequalities).cloned());
        let residues: Vec<_> = remainders
            .iter()
            .map(|&[it, by]| (basis.reduce(Polynomial::monomial(&[it])), by))
            .collect();
        self.reduce(basis);
        self.congruences(&residues);
        constraints
    }

    /// Adds the multiples of equations that reducing the products takes, if any is broken.
    pub fn reduce(&mut self, mut basis: Basis) {
        // What a product reduces to matters as much as it does, though no atom may name it.
        for factors in self.products.clone() {
            basis
                .reduce(Polynomial::monomial(&factors))
                .summands()
                .for_each(|(it, _)| self.note_if_wrong(it));
        }
        self.add_multiples(&basis);
    }

    /// Adds the multiples of equations that the basis has used, if any is broken.
    pub fn add_multiples(&mut self, basis: &Basis) {
        self.engine.spend(basis.steps);
        let multiples: Vec<_> =
            basis.multiples.iter().map(|(rule, it)| (rule, Polynomial::monomial(it))).collect();
        if multiples.iter().any(|(rule, factor)| !self.value(&rule.times(factor)).is_zero()) {
            multiples.iter().for_each(|(rule, factor)| self.propose(rule, factor, true));
        }
    }

    /// The relevant remainders whose divisor is an unknown, each with that divisor.
    fn remainders(&self, relevant: &Relevant) -> Vec<[Node; 2]> {
        let remainder = |&node: &Node| match self.engine.congruence().application(node)? {
            (Symbol::Mod, &[_, by]) if self.engine.arithmetic().find_monomial(&[by]).is_some() => {
                Some([node, by])
            }
            _ => None,
        };
        relevant.nodes.iter().filter_map(remainder).take(MOST_REMAINDERS).collect()
    }

    /// A remainder, or a difference of two, that is a multiple of the divisor must be zero.
    fn congruences(&mut self, residues: &[(Polynomial, Node)]) {
        for (position, (residue, divisor)) in residues.iter().enumerate() {
            let others = residues[..position].iter().filter(|(_, its)| its == divisor);
            for difference in
                others.map(|(other, _)| residue.plus(-1, other)).chain([residue.clone()])
            {
                if difference.summands().all(|(factors, _)| factors.contains(divisor)) {
                    self.by_signs(
                        &difference.cofactor(*divisor),
                        &Polynomial::monomial(&[*divisor]),
                    );
                }
            }
        }
    }

    /// The remainder of a product by a small number follows from those of its factors; and a
    /// quotient is a polynomial of its dividend once the remainder is known.
    pub fn residues(&mut self, relevant: &Relevant) {
        for &node in &relevant.nodes {
            let engine = &*self.engine;
            if let Some((symbol @ (Symbol::Div | Symbol::Mod), &[whole, by])) =
                engine.congruence().application(node)
                && let [Some(dividend), Some(by)] = [whole, by].map(|it| engine[it].polynomial())
                && let Some(modulus @ 2..=LARGEST_MODULUS) =
                    by.as_number().and_then(|by| u8::try_from(by).ok())
            {
                let factors: Vec<_> = match symbol {
                    Symbol::Mod => {
                        let monomials =
                            dividend.unknowns().map(|it| engine.arithmetic().factors(it));
                        monomials.filter(|it| it.len() > 1).flatten().copied().collect()
                    }
                    _ => Vec::from_iter(
                        self.wrong.iter().any(|it| it.contains(&node)).then_some(whole),
                    ),
                };
                for factor in factors {
                    self.propose_once(Repair::Residue(factor, modulus));
                }
            }
        }
    }

    /// Each way of writing a wrong monomial as one factor times the rest.
    pub fn splits(&self) -> Vec<[Polynomial; 2]> {
        let mut splits = Vec::new();
        for factors in &self.wrong {
            let runs = factors.chunk_by(|a, b| a == b).take(if factors.len() == 2 {
                1
            } else {
                usize::MAX
            });
            let split = |run: &[Node]| {
                Some([&run[..1], &divided(factors, &run[..1])?[..]].map(Polynomial::monomial))
            };
            splits.extend(runs.filter_map(split));
        }
        splits
    }

    /// The factors of the relevant products of sums. Multiplied out, those hide their signs.
    pub fn written(&self, written: &[[Linear; 2]]) -> Vec<[Polynomial; 2]> {
        let is_relevant = |[a, b]: &[Polynomial; 2]| {
            a.times(b).summands().all(|(it, _)| it.len() < 2 || self.products.contains(it))
        };
        let pairs =
            Vec::from_iter(written.iter().map(|it| it.each_ref().map(|it| self.polynomial(it))));
        self.engine.spend(pairs.iter().map(|[a, b]| a.0.len() * b.0.len()).sum::<usize>() as u64);
        pairs.into_iter().filter(is_relevant).collect()
    }

    /// Each factor of a wrong monomial, negated if that is what keeps it from being negative.
    pub fn signs_of_factors(&self) -> Vec<Polynomial> {
        let signed = |factor| self.made_positive(&Polynomial::monomial(&[factor]));
        self.wrong_factors().into_iter().map(signed).collect()
    }

    fn wrong_factors(&self) -> Vec<Node> {
        let mut factors = self.wrong.concat();
        factors.sort_unstable();
        factors.dedup();
        factors
    }

    /// At the point `(x₀, y₀)`, the sign of `(x - x₀) * (y - y₀)` bounds `x * y` by a plane.
    pub fn tangents(&mut self) {
        for [a, b] in self.splits() {
            if let Some((a, b)) = self.centred(&a).zip(self.centred(&b)) {
                self.by_signs(&a, &b);
            }
        }
    }

    /// Products of two inequalities that bring at most so many monomials that are not there yet.
    pub fn multiply_inequalities(&mut self, inequalities: &[Polynomial], new_monomials: usize) {
        let degree = self.degree();
        for (position, a) in inequalities.iter().enumerate() {
            for b in &inequalities[..=position] {
                self.engine.spend(2 * (a.0.len() * b.0.len()) as u64);
                let product = a.times(b);
                let monomials =
                    || product.summands().map(|(factors, _)| factors).filter(|m| m.len() > 1);
                if monomials().filter(|m| !self.products.contains(m)).count() <= new_monomials
                    && monomials().all(|m| m.len() <= degree)
                    && monomials().any(|m| self.wrong.contains(m))
                {
                    self.propose_if_violated(a, b);
                }
            }
        }
    }

    /// For two powers of one degree, the factors of their difference; for squares and cubes,
    /// the squares of their sum and difference too.
    pub fn squares(&mut self) {
        let powers: Vec<_> =
            self.products.iter().filter(|it| it[0] == it[it.len() - 1]).cloned().collect();
        for (position, a) in powers.iter().enumerate() {
            for b in powers[..position].iter().filter(|b| b.len() == a.len()) {
                let [x, y] = [a, b].map(|power| Polynomial::monomial(&power[..1]));
                let (difference, mut rest) = (x.plus(-1, &y), Polynomial::default());
                (0..a.len()).for_each(|k| rest.add(joined(&a[..k], &b[k + 1..]), 1.into()));
                self.by_signs(&difference, &rest);
                if a.len() == 3 || a.len() == 2 && self.products.contains(&joined(&a[..1], &b[..1]))
                {
                    [difference, x.plus(1, &y)].iter().for_each(|it| self.by_signs(it, it));
                }
            }
        }
    }

    /// Takes a common factor out of each constraint and of each difference of two monomials.
    pub fn factor(&mut self, constraints: &[Polynomial], at_values: bool) {
        let mut candidates = constraints.to_vec();
        for a in &self.wrong {
            let related = self
                .products
                .iter()
                .filter(|&b| b != a && a.iter().any(|factor| b.contains(factor)));
            // Of two products with opposite signs, it is the sum that compares their sizes.
            let own = self.made_positive(&Polynomial::monomial(a));
            candidates.extend(
                related.map(|b| own.plus(-1, &self.made_positive(&Polynomial::monomial(b)))),
            );
        }
        let factors = self.wrong_factors();
        self.engine.spend((candidates.len() * factors.len()) as u64);
        for candidate in candidates {
            for &factor in &factors {
                let cofactor = Some(candidate.cofactor(factor)).filter(|it| it.0.len() > 1);
                if let Some(cofactor) =
                    cofactor.and_then(|it| if at_values { self.centred(&it) } else { Some(it) })
                {
                    self.by_signs(&cofactor, &Polynomial::monomial(&[factor]));
                }
            }
        }
    }
}
