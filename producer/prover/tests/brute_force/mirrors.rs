//! Random formulas against their mirror images. Few random formulas are valid, but these equivalences
//! all are, so they put many more of rewriting's proofs before the checker.

use crate::{Assertion, Integer, assertion, decide};
use hoarstone_format::Operator::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::cell::Cell;

impl Integer {
    /// The same value, with the operands of sums and products swapped.
    fn mirrored(&self) -> Integer {
        let both = |pair: &[Integer; 2]| pair.each_ref().map(Integer::mirrored);
        match self {
            Integer::Binary(operator, operands) => {
                let [a, b] = both(operands);
                let commutes = matches!(operator, Add | Multiply);
                Integer::Binary(*operator, Box::new(if commutes { [b, a] } else { [a, b] }))
            }
            Integer::Conditional(guard, branches) => {
                Integer::Conditional(guard.mirrored().into(), both(branches).into())
            }
            Integer::Read(writes, at) => {
                Integer::Read(writes.iter().map(both).collect(), at.mirrored().into())
            }
            leaf => leaf.clone(),
        }
    }
}

impl Assertion {
    /// The same truth, with the sides of comparisons and connectives swapped.
    fn mirrored(&self) -> Assertion {
        let not = |it: Assertion| Assertion::Not(it.into());
        match self {
            Assertion::Compare(relation, [a, b]) => {
                let swapped = [b.mirrored(), a.mirrored()];
                match relation {
                    Less => not(Assertion::Compare(AtMost, swapped)),
                    AtMost => not(Assertion::Compare(Less, swapped)),
                    _ => Assertion::Compare(Equal, swapped),
                }
            }
            Assertion::Not(inner) => not(inner.mirrored()),
            Assertion::Connect(operator, operands) => {
                let swapped = [operands[1].mirrored(), operands[0].mirrored()];
                let operands = if *operator == Implies { swapped.map(not) } else { swapped };
                Assertion::Connect(*operator, operands.into())
            }
            Assertion::Quantified(quantifier, body) => {
                Assertion::Quantified(*quantifier, body.mirrored().into())
            }
        }
    }
}

#[test]
fn rewriting_shows_many_formulas_equivalent_to_their_mirror_images() {
    let cases = std::env::var("PROPTEST_CASES").map_or(300, |cases| cases.parse().unwrap());
    let (config, rewritten) =
        (Config { cases, failure_persistence: None, ..Config::default() }, Cell::new(0));
    let compare = |assertion: Assertion| {
        let sides = [assertion.mirrored(), assertion];
        let answer = decide(&Assertion::Connect(Equal, sides.into()), false);
        prop_assert!(
            answer != Err(hoarstone_prover::Stop::Refuted),
            "a true formula was called false"
        );
        rewritten.set(rewritten.get() + u32::from(answer == Ok(true)));
        Ok(())
    };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
        .run(&assertion(), compare)
        .unwrap();
    println!("{cases} equivalences: {} by rewriting", rewritten.get());
    assert!(rewritten.get() > cases * 2 / 5, "rewriting closes too few");
}
