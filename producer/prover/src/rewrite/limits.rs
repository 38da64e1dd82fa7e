//! How far one saturation goes.

use super::saturation::Distance;
use crate::{Problem, tuning};

#[derive(Clone, Copy)]
pub struct Limits {
    pub steps: u64,
    /// The steps, once a rewrite lemma applies.
    pub steps_with_lemmas: u64,
    /// The steps, once an operation of a collection occurs.
    pub steps_with_laws: u64,
    /// How far from the goal functions are unfolded and quantified facts instantiated.
    pub reach: Distance,
    /// How far from the goal a guard may be that is split on.
    pub reach_of_splits: Distance,
    /// Whether to go on splitting for as long as the steps last, even if no lemma applies.
    pub is_thorough: bool,
    /// Whether a goal that stays open is simplified for the search.
    pub simplifies: bool,
}

impl Limits {
    /// For the attempt that every problem gets, which must cost less than the searches that it saves.
    pub fn first(problem: &Problem) -> Limits {
        let steps = problem.budget.min(tuning::FIRST_REWRITING_STEPS);
        Limits {
            steps,
            steps_with_lemmas: steps.max(problem.budget / tuning::SHARE_OF_FIRST_WITH_LEMMAS),
            steps_with_laws: problem.budget.min(tuning::FIRST_STEPS_WITH_LAWS),
            reach: Distance(tuning::REWRITING_REACH),
            reach_of_splits: Distance(tuning::SPLITTING_REACH),
            is_thorough: false,
            simplifies: problem.budget / tuning::SHARE_OF_SIMPLIFIED_WITH_LEMMAS >= steps,
        }
    }

    /// For a problem that is about to fail, or that the search has little hope with.
    pub fn thorough(problem: &Problem) -> Limits {
        Limits {
            steps: problem.budget / tuning::SHARE_OF_THOROUGH,
            steps_with_lemmas: problem.budget / tuning::SHARE_OF_THOROUGH_WITH_LEMMAS,
            steps_with_laws: 0,
            reach: Distance(tuning::THOROUGH_REACH),
            reach_of_splits: Distance(tuning::THOROUGH_REACH - 1),
            is_thorough: true,
            simplifies: false,
        }
    }
}
