//! Equality saturation on egg: the first stage of every obligation.
//!
//! The goal is taken to be false and the hypotheses to be true, and rules are applied to an e-graph
//! of their terms until that is contradictory. For `j = i + 1 ==> a[i := 5][j - 1] = 5`:
//!
//! 1. `j` and `i + 1` are joined, and the analysis solves that equation for `j`.
//! 2. `j - 1` and `i` now have the same linear form, so they are joined.
//! 3. The guard of read over write holds, and `a[i := 5][i]` is joined with `5`.
//! 4. By congruence the sides of the goal are in one class, although it was taken to be false.
//!
//! Every union is that of a known equation, and every known formula has a clause as its reason. So
//! egg's explanation of step 4 leads back to the few clauses that matter, which are logic steps.
//!
//! | modules | job |
//! | --- | --- |
//! | `graph`, `adding`, `facts`, `saturation`, `cases`, `limits` | the e-graph, the known formulas, the loop, and splits |
//! | `polynomials`, `equations`, `bounds`, `arithmetic` | the analyses of integers |
//! | `built_in`, `connectives`, `comparisons`, `datatypes`, `collections` | the rules of every program, and their guards |
//! | `triggers`, `matching`, `rules` | rewrite lemmas and quantified facts as rules |
//! | `laws`, `normal_form`, `placing`, `lists`, `regrouping` | associative and commutative functions |
//! | `steps`, `simplified` | what comes out: logic steps, or an easier problem |
//!
//! A new theory of defined functions needs no code here. Its laws, once proved, are passed as
//! [`Problem::rewrites`]: the guarded equations become rules, and an associative operation gets its normal form.

mod adding;
mod arithmetic;
mod bounds;
mod built_in;
mod cases;
mod collections;
mod comparisons;
mod connectives;
mod datatypes;
mod equations;
mod facts;
mod graph;
mod laws;
mod limits;
mod lists;
mod matching;
mod normal_form;
mod placing;
mod polynomials;
mod regrouping;
mod rules;
mod saturation;
mod simplified;
mod steps;
mod triggers;

pub use laws::Laws;
pub use limits::Limits;
pub use simplified::Simplified;
pub use steps::{Recall, RuleUsed, StepId, Steps, Writer};

use crate::Problem;
use hoarstone_terms::Terms;
use saturation::Saturation;
use tracing::debug;

/// Why saturation stops. Any rule may end it, so this is passed up as an error.
#[derive(Clone, Copy, Debug)]
enum Halt {
    /// Every literal of this step is false: the goal is proved.
    Contradiction(StepId),
    /// No rule has anything to add.
    Saturated,
    /// The steps ran out, or a product is too large.
    GaveUp,
}

struct Budget {
    spent: u64,
    allowed: u64,
}

impl Budget {
    fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        self.spent += steps as u64;
        if self.spent > self.allowed { Err(Halt::GaveUp) } else { Ok(()) }
    }
}

/// What came of one saturation.
pub struct Saturated {
    pub outcome: Outcome,
    /// The table that the outcome's steps are in.
    pub steps: Steps,
    pub spent: u64,
}

pub enum Outcome {
    /// The steps that lead to a contradiction.
    Closed(Vec<StepId>),
    Open(Open),
}

pub struct Open {
    pub simplified: Option<Simplified>,
    /// Whether a rewrite lemma has matched, or an associative function occurs.
    pub uses_lemmas: bool,
    /// If the steps ran out, the position of the lemma that had the most instances.
    pub busiest_lemma: Option<usize>,
}

/// `laws` are those among the problem's rewrite lemmas.
pub fn saturate(terms: &mut Terms, problem: &Problem, laws: &Laws, limits: Limits) -> Saturated {
    let mut saturation = Saturation::new(terms, problem, laws, limits);
    let Err(halt) = saturation.load().and_then(|()| saturation.refute_by_cases(0));
    debug!(
        steps = saturation.budget.spent,
        terms = saturation.state.graph.size(),
        saturation.cases,
        ?halt,
        "rewriting"
    );
    let simplified = match halt {
        Halt::Contradiction(_) => Err(halt),
        _ if limits.simplifies => saturation.simplified(),
        _ => Ok(None),
    };
    let outcome = match simplified {
        Err(Halt::Contradiction(last)) => Outcome::Closed(saturation.chain(last, 0).steps),
        simplified => {
            let counts = saturation.lemma_instances.iter().enumerate().filter(|it| *it.1 > 0);
            let busiest = counts.max_by_key(|it| it.1).filter(|_| matches!(halt, Halt::GaveUp));
            let (simplified, uses_lemmas) = (simplified.ok().flatten(), saturation.uses_lemmas);
            Outcome::Open(Open { simplified, uses_lemmas, busiest_lemma: busiest.map(|it| it.0) })
        }
    };
    Saturated { outcome, steps: saturation.steps, spent: saturation.budget.spent }
}
