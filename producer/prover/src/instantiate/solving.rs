//! Instances that come from solving a formula's own arithmetic for its variables.
//!
//! `exists i, j :: 0 ≤ i ∧ 0 ≤ j ∧ n = 3·i + 5·j` has nothing for a trigger to match. Its equation gives
//! `i = (n - 5·j) div 3`, and only the remainder of `j` by 3 matters to whether that is exact. So
//! `j` is tried at its bound and the next few values, as in Cooper's method. The model picks the
//! instance: one that is false in it is proposed, and the next model may call for another.
//!
//! `exists f :: a - b = d·f` is solved by dividing polynomials. If the model has `a = d·x` and
//! `b = d·y`, then `f` is `x - y`; and so for several factors, as in `exists s, t :: g = s·a + t·b`.
//! And `exists i :: (k + i) mod n = y` is tried at `(y - k) mod n`.

use super::candidates::{Binding, Candidates, History};
use super::guesses::{Border, near_border};
use super::{Repair, Universal};
use crate::engine::Engine;
use crate::engine::arithmetic::{Linear, Unknown};
use crate::theories::{Proposal, Proposals, Round, exact_quotients};
use crate::tuning::{GUESS_WEIGHT, LONGEST_PERIOD, MOST_TUPLES};
use crate::{sat::Atom, valuation::Element};
use dashu_int::{IBig, ops::Abs};
use hoarstone_format::{Operator, Sort, TermId, VariableId};
use hoarstone_terms::{LinearTerm, calculate};

/// One side of a comparison in the formula, less the other.
#[derive(Clone)]
pub struct Gap {
    pub form: Linear,
    pub is_equation: bool,
}

/// An equation `sum = d₁·x₁ + … + dₙ·xₙ`, with a factor for each variable.
pub struct Combination {
    pub sum: Linear,
    pub factors: Vec<Linear>,
}

/// For each [`Combination`] of the formulas, the instance that the model's equations give it.
pub fn combinations(
    engine: &mut Engine,
    round: &Round,
    history: &History,
    universals: &[&Universal],
) -> Proposals<Repair> {
    let mut proposals = Vec::new();
    for universal in universals {
        for Combination { sum, factors } in &universal.combinations {
            let Some(quotients) = exact_quotients(engine, &round.relevant, sum, factors) else {
                continue;
            };
            let monomials = quotients.iter().flat_map(Linear::unknowns);
            let nodes = monomials.flat_map(|it| engine.arithmetic().factors(it));
            let formula = universal.atom;
            let generations = nodes.map(|&node| engine[node].generation);
            let generation = generations.fold(engine[formula].generation, u32::max) + 1;
            let instance = (formula, quotients.iter().map(|it| engine.term_of(it)).collect());
            if !history.contains(&instance) {
                let repair = Repair::Instance { formula, values: instance.1, generation };
                proposals.push(Proposal { repair, cost: generation, is_urgent: true });
            }
        }
    }
    proposals
}

impl Universal {
    /// Writes `gap = 0` as a combination, if no monomial has two of the variables.
    pub fn combination(&self, engine: &mut Engine, gap: &Gap) -> Option<Combination> {
        let (mut sum, mut factors) =
            (gap.form.negated(), vec![Linear::default(); self.variables.len()]);
        for (monomial, coefficient) in &gap.form.parts {
            let nodes = engine.arithmetic().factors(*monomial).iter().copied();
            let (open, ground): (Vec<_>, Vec<_>) =
                nodes.partition(|&it| self.position_of_node(engine, it).is_some());
            let factor = match open[..] {
                [] => continue,
                [variable] => &mut factors[self.position_of_node(engine, variable)?],
                _ => return None,
            };
            let cofactor = match ground.is_empty() {
                true => Linear::number(1),
                false => Linear::part(engine.arithmetic_mut().monomial(&ground)),
            };
            *factor = factor.plus(&cofactor, coefficient.clone());
            sum = sum.plus(&Linear::part(*monomial), coefficient.clone());
        }
        Some(Combination { sum, factors })
    }

    /// If the equation is `(k + i) mod n = y` for the lone variable `i`, the term `(y - k) mod n`.
    pub fn residue(&self, engine: &mut Engine, equation: TermId) -> Option<TermId> {
        let [left, right] = engine.terms.as_binary(Operator::Equal, equation)?;
        let (remainder, value) =
            if self.is_ground(engine.terms, right) { (left, right) } else { (right, left) };
        let [dividend, modulus] = engine.terms.as_binary(Operator::Mod, remainder)?;
        let are_ground = [value, modulus].iter().all(|&it| self.is_ground(engine.terms, it));
        (self.variables.len() == 1 && are_ground && engine.terms.as_number(modulus).is_none())
            .then_some(())?;
        let gap = Gap { form: self.polynomial(engine, dividend, value)?, is_equation: true };
        let (_, border) = self.border(engine, &gap)?;
        border.divisor.as_number().filter(|it| it.is_one())?;
        let solution = engine.term_of(&border.dividend);
        Some(engine.terms.binary(Operator::Mod, solution, modulus))
    }
}

/// The instances at the formulas' [`Universal::residues`].
pub fn residues(
    engine: &Engine,
    history: &History,
    universals: &[&Universal],
) -> Proposals<Repair> {
    let instances =
        universals.iter().flat_map(|it| it.residues.iter().map(|&value| (it.atom, vec![value])));
    let propose = |(formula, values): (Atom, _)| {
        let generation = engine[formula].generation + GUESS_WEIGHT;
        Proposal::new(Repair::Instance { formula, values, generation }, generation)
    };
    instances.filter(|instance| !history.contains(instance)).map(propose).collect()
}

/// An instance that is false in the model, for a formula whose integer variables are tied together.
pub fn solve(
    engine: &mut Engine,
    round: &Round,
    history: &History,
    universal: &Universal,
) -> Option<Proposal<Repair>> {
    let is_integer = |&variable: &VariableId| engine.terms[variable].sort == Sort::INT;
    (universal.variables.len() > 1 && universal.variables.iter().all(is_integer)).then_some(())?;
    let unknowns = engine
        .terms
        .vars(&universal.variables)
        .into_iter()
        .map(|variable| engine.arithmetic().find_monomial(&[engine.find_node(variable)?]));
    let unknowns: Vec<_> = unknowns.collect::<Option<_>>()?;
    let ties = |gap: &Gap| {
        gap.form.unknowns().any(|it| unknowns.contains(&it)) && {
            let factors = gap.form.unknowns().flat_map(|it| engine.arithmetic().factors(it));
            factors.filter(|&&it| universal.position_of_node(engine, it).is_some()).count() > 1
        }
    };
    let is_tied = |gap: &Gap| (gap.is_equation || universal.triggers.is_empty()) && ties(gap);
    universal.gaps.iter().any(is_tied).then_some(())?;
    let candidates = Candidates::new(engine, round, history, universal);
    let mut elimination =
        Elimination { engine, universal, candidates, unknowns, solved: Vec::new(), tuples: 0 };
    elimination.eliminate(universal.gaps.clone(), 1)
}

struct Elimination<'a, 'b> {
    engine: &'a mut Engine<'b>,
    universal: &'a Universal,
    candidates: Candidates<'a>,
    /// The unknown of each variable.
    unknowns: Vec<Unknown>,
    /// The variables so far, each as `dividend div divisor` of the later ones.
    solved: Vec<(usize, Linear, IBig)>,
    /// How many have been tried.
    tuples: usize,
}

impl Elimination<'_, '_> {
    /// Tries each way of solving a gap for a variable. The divisors so far multiply to `period`.
    fn eliminate(&mut self, mut gaps: Vec<Gap>, period: i8) -> Option<Proposal<Repair>> {
        let is_open = |at: &usize| self.solved.iter().all(|(position, ..)| position != at);
        let open = Vec::from_iter((0..self.unknowns.len()).filter(is_open));
        // A variable that nothing bounds is tried near 0.
        let unbounded = open.iter().map(|&at| Linear::part(self.unknowns[at]));
        let mut all = gaps.clone();
        all.extend(unbounded.map(|form| Gap { form, is_equation: false }));
        // Short gaps tend to give numerals, of which finitely many instances come.
        all.sort_by_key(|gap| (!gap.is_equation, gap.form.parts.len()));
        all.dedup_by(|a, b| a.form == b.form);
        gaps.retain(|gap| gap.form.as_number().is_none());
        all.iter().find_map(|gap| {
            let reach = if gap.is_equation { 0 } else { period };
            let mut offsets = (0..=reach).flat_map(|it| [it, -it]).skip(1);
            if let [last] = open[..] {
                let (_, border) = self.universal.border(self.engine, gap)?;
                return offsets.find_map(|offset| self.try_at(last, &border, offset));
            }
            let occurring = open.iter().filter(|&&at| self.is_linear_in(&gaps, at));
            let occurring =
                occurring.filter_map(|&at| Some((gap.form.coefficient(self.unknowns[at])?, at)));
            let (slope, position) = occurring.min_by_key(|(slope, _)| slope.abs())?;
            let form = gap.form.times(slope.signum());
            offsets.find_map(|offset| {
                self.substitute(&gaps, position, form.clone().shifted(offset), period)
            })
        })
    }

    /// Whether a variable is no factor of a product.
    fn is_linear_in(&self, gaps: &[Gap], position: usize) -> bool {
        let (arithmetic, unknown) = (self.engine.arithmetic(), self.unknowns[position]);
        let node = arithmetic.factors(unknown)[0];
        let mut monomials = gaps.iter().flat_map(|gap| gap.form.unknowns());
        monomials.all(|it| it == unknown || !arithmetic.factors(it).contains(&node))
    }

    /// Goes on under the assumption `zero = 0`, in which the variable has a positive coefficient.
    fn substitute(
        &mut self,
        gaps: &[Gap],
        position: usize,
        zero: Linear,
        period: i8,
    ) -> Option<Proposal<Repair>> {
        self.tuples += 1;
        (self.tuples <= MOST_TUPLES).then_some(())?;
        self.engine.spend(4 * gaps.len() as u64);
        let unknown = self.unknowns[position];
        let slope = zero.coefficient(unknown)?.clone();
        let without = |gap: &Gap| match gap.form.coefficient(unknown) {
            Some(own) => Gap { form: gap.form.times(slope.clone()).plus(&zero, -own), ..*gap },
            None => gap.clone(),
        };
        let gaps = gaps.iter().map(without).collect();
        let period =
            i8::try_from(&slope * period).map_or(LONGEST_PERIOD, |it| it.min(LONGEST_PERIOD));
        let dividend = Linear::part(unknown).times(slope.clone()).minus(&zero);
        self.solved.push((position, dividend, slope));
        let proposal = self.eliminate(gaps, period);
        self.solved.pop();
        proposal
    }

    /// Gives the last variable a value near a border, and the others theirs from last to first.
    fn try_at(&mut self, last: usize, border: &Border, offset: i8) -> Option<Proposal<Repair>> {
        self.tuples += 1;
        (self.tuples <= MOST_TUPLES).then_some(())?;
        let engine = &mut *self.engine;
        let mut bindings = vec![None; self.unknowns.len()];
        bindings[last] = near_border(engine, border, offset);
        for (position, dividend, divisor) in self.solved.iter().rev() {
            let mut sum = LinearTerm::number(dividend.constant.clone());
            let (mut value, mut generation) = (dividend.constant.clone(), 0);
            for (monomial, coefficient) in &dividend.parts {
                let (mut product, mut its_value) = (None, coefficient.clone());
                for node in engine.arithmetic().factors(*monomial).to_vec() {
                    let factor = match self.universal.position_of_node(engine, node) {
                        Some(position) => bindings[position].clone()?,
                        None => Binding::of_node(engine, node),
                    };
                    product = Some(
                        product.map_or(factor.term, |it| engine.terms.multiply(it, factor.term)),
                    );
                    its_value *= factor.value.into_integer()?;
                    generation = generation.max(factor.generation);
                }
                sum = sum.plus(&LinearTerm::of(engine.terms, product?), coefficient.clone());
                value += its_value;
            }
            let term = match sum.divided(divisor) {
                Some(exact) => exact.term(engine.terms),
                None => {
                    let (dividend, divisor) =
                        (sum.term(engine.terms), engine.terms.int(divisor.clone()));
                    engine.terms.binary(Operator::Div, dividend, divisor)
                }
            };
            let value = Element::Integer(calculate(Operator::Div, &value, divisor)?);
            bindings[*position] = Some(Binding { term, value, generation });
            engine.spend(10 * dividend.parts.len() as u64);
        }
        let bindings: Vec<_> = bindings.into_iter().collect::<Option<_>>()?;
        self.candidates.propose(engine, &bindings, GUESS_WEIGHT).filter(|it| it.is_urgent)
    }
}
