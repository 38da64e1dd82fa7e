//! Making congruence closure and arithmetic agree on one model.
//!
//! Arithmetic may give `x` and `y` the same value while `f(x)` and `f(y)` differ. The search must
//! then decide `x = y`: if it is true, congruence equates the results, and if not, the values part.
//! Only the equations that a model calls for are tried, not those between all pairs of terms.

use super::{Proposal, Proposals, Round, Stage, Theory, arrays};
use crate::Problem;
use crate::engine::{Engine, Lemma, Node};
use crate::valuation::Clash;

pub struct Combination;

#[derive(Debug)]
pub enum Repair {
    /// Decide whether these arguments are equal.
    Split(Node, Node),
    /// Let arithmetic know when these integers are in one class.
    Share(Node, Node),
}

impl Theory for Combination {
    type Repair = Repair;

    fn new(_: &Problem) -> Combination {
        Combination
    }

    fn check(&mut self, stage: Stage, round: &Round, engine: &mut Engine) -> Proposals<Repair> {
        if stage != Stage::Combine {
            return Vec::new();
        }
        let mut repairs = Vec::new();
        for &clash in round.tables.clashes() {
            match clash {
                Clash::OneClass(a, b) => repairs.push(Repair::Share(a, b)),
                Clash::SameArguments(a, b) => {
                    let arguments = engine.congruence().differing_arguments(a, b);
                    repairs.extend(arguments.map(|(x, y)| Repair::Split(x, y)));
                    repairs.extend(engine[b].polynomial().map(|_| Repair::Share(a, b)));
                }
            }
        }
        Proposal::free(repairs)
    }

    /// A new equation is all that it takes: the engine gives it its meaning.
    fn lemmas(&mut self, repair: Repair, engine: &mut Engine) -> Vec<Lemma> {
        match repair {
            Repair::Split(a, b) if !engine.sort(a).is_basic() => {
                return arrays::compare(engine, a, b);
            }
            Repair::Split(a, b) => _ = engine.try_equal(a, b),
            Repair::Share(a, b) => engine.share_equality(a, b),
        }
        Vec::new()
    }
}
