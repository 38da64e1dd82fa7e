//! The remainder of a conditional sum, where each conditional leaves the same one either way.
//!
//! If `c₀` is `5·q₀`, then `c₁ = if p then c₀ + 10 else c₀ fi` is `5·q₁`, with `q₁ = if p then q₀ + 2 else q₀ fi`.
//! That takes two cases for each conditional. At the end of the chain, `cₙ div 5` can only be `qₙ`.

use super::links::{alternatives, is_choice};
use crate::engine::arithmetic::{Linear, Unknown};
use crate::engine::{Engine, Lemma, Node};
use crate::{sat::Lit, tuning::SHORT_REACH};
use dashu_int::{IBig, ops::RemEuclid};
use hoarstone_format::Operator::{Div, Mod};
use rustc_hash::FxHashMap;

/// A form as `modulus · quotient + rest`, where the rest holds no choice.
#[derive(Clone)]
struct Parted {
    quotient: Linear,
    rest: Linear,
}

struct Chain<'a, 'b> {
    engine: &'a mut Engine<'b>,
    modulus: IBig,
    choices: FxHashMap<Unknown, Parted>,
    lemmas: Vec<Lemma>,
}

/// The dividend of a node that is a remainder by a positive number, and that number.
pub fn remainder(engine: &Engine, node: Node) -> Option<(Linear, IBig)> {
    let [dividend, divisor] = engine.terms.as_binary(Mod, engine[node].term)?;
    let modulus = engine.terms.as_number(divisor).filter(|it| **it > IBig::ONE)?;
    Some((engine[engine.find_node(dividend)?].polynomial()?.clone(), modulus.clone()))
}

/// The lemmas that lead to a remainder of what the chain starts with, if it has the same one.
pub fn lemmas(engine: &mut Engine, node: Node) -> Option<Vec<Lemma>> {
    let (dividend, modulus) = remainder(engine, node)?;
    let sides = engine.terms.as_binary(Mod, engine[node].term)?;
    engine.set_generation(engine[node].generation);
    let mut chain = Chain { engine, modulus, choices: FxHashMap::default(), lemmas: Vec::new() };
    let Parted { quotient, rest } = chain.part(&dividend)?;
    let rest = chain.engine.term_of(&rest);
    let [own, due] = [sides[0], rest].map(|dividend| {
        [Div, Mod].map(|operator| {
            let term = chain.engine.terms.binary(operator, dividend, sides[1]);
            chain.engine.polynomial(term)
        })
    });
    let excess = own[0].minus(&due[0]).minus(&quotient);
    let [is_lower, is_no_higher] = [-1, 0].map(|bound| {
        let formula = chain.engine.at_most(&excess, bound.into());
        chain.engine.lit(formula)
    });
    let cases = [vec![is_lower], vec![!is_no_higher], vec![!is_lower, is_no_higher]];
    chain.claim_zero(&own[1].minus(&due[1]), &cases, 2 * SHORT_REACH);
    Some(chain.lemmas)
}

impl Chain<'_, '_> {
    fn part(&mut self, form: &Linear) -> Option<Parted> {
        let (mut quotient, mut left) = (Linear::default(), form.clone());
        for (unknown, coefficient) in &form.parts {
            if let &[node] = self.engine.arithmetic().factors(*unknown)
                && is_choice(self.engine.terms, self.engine[node].term)
                && !(coefficient % &self.modulus).is_zero()
            {
                let own = self.part_choice(*unknown, node)?;
                quotient = quotient.plus(&own.quotient, coefficient.clone());
                left = left.plus(&own.rest.minus(&Linear::part(*unknown)), coefficient.clone());
            }
        }
        let reduced = |number: &IBig| IBig::from(number.rem_euclid(&self.modulus));
        let parts = left.parts.iter().map(|(unknown, it)| (*unknown, reduced(it))).collect();
        let rest = Linear::collect(parts, reduced(&left.constant));
        Some(Parted {
            quotient: quotient.plus(&left.minus(&rest).divided(&self.modulus)?, 1),
            rest,
        })
    }

    fn part_choice(&mut self, unknown: Unknown, node: Node) -> Option<Parted> {
        if let Some(known) = self.choices.get(&unknown) {
            return Some(known.clone());
        }
        (!self.engine.must_stop()).then_some(())?;
        let (guard, branches) = alternatives(self.engine, self.engine[node].term);
        let mut part = |branch| {
            let other = self.engine.node(branch);
            self.engine.share_equality(node, other);
            let form = self.engine.polynomial(branch);
            self.part(&form)
        };
        let (then, otherwise) = (part(branches[0])?, part(branches[1])?);
        (then.rest == otherwise.rest).then_some(())?;
        let quotients = [&then, &otherwise].map(|it| self.engine.term_of(&it.quotient));
        let quotient = self.engine.terms.conditional(guard, quotients[0], quotients[1]);
        let parted = Parted { quotient: self.engine.polynomial(quotient), rest: then.rest };
        let gap =
            parted.rest.plus(&parted.quotient, self.modulus.clone()).minus(&Linear::part(unknown));
        let guard = self.engine.lit(guard);
        self.claim_zero(&gap, &[vec![guard], vec![!guard]], SHORT_REACH);
        self.choices.insert(unknown, parted.clone());
        Some(parted)
    }

    fn claim_zero(&mut self, form: &Linear, cases: &[Vec<Lit>], reach: usize) {
        for form in [form, &form.negated()] {
            let claim = self.engine.at_most(form, IBig::ZERO);
            self.lemmas.push(Lemma::ByCases { claim, cases: cases.to_vec(), reach });
        }
    }
}
