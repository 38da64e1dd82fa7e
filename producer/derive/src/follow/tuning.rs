//! The numbers that steer the following of goals, each with its reason. None bears on soundness.

/// With fewer calls before it than this, an obligation is never followed.
pub const FEWEST_CALLS: u32 = 2;
/// In a unit that makes so many calls in a row, following goes first. With fewer, a search with all
/// the facts is mostly as fast, and it can do more.
pub const MANY_CALLS: u32 = 7;
/// Once a search has taken more steps than this, the later obligations of its unit are followed first.
pub const COSTLY_SEARCH: u64 = 300_000;
/// What the search gets before an obligation is left for the round with frame lemmas.
pub const BUDGET_BEFORE_FRAMES: u64 = 100_000;

/// The steps for one obligation. A goal may have to be followed through every call before it, so
/// each call adds to them.
pub fn most_steps(budget: u64, calls: u64) -> u64 {
    budget.min(WIDE_BUDGET) + (budget / 20).min(FRAME_BUDGET) * calls
}

/// Looking at one term or one fact is about as much work as this many of the prover's steps.
pub const STEPS_PER_LOOK: u64 = 4;

// The prover's budgets for one lemma, unless the obligation's own is lower. Most attempts that
// succeed take a small part of this, and one that fails may take it all. So a higher budget does
// not raise them, and goes to the search that has all the facts.

/// With hypotheses that have no quantifiers, or none that matter.
pub const GROUND_BUDGET: u64 = 5_000;
/// With the frames of one statement.
pub const FRAME_BUDGET: u64 = 60_000;
/// With all the facts of a few statements.
pub const WIDE_BUDGET: u64 = 200_000;

/// How many of the first facts on one subject are looked at, and how many of the last. There may
/// be one for each call, such as "`s` is still allocated".
pub const MOST_FACTS_ON_A_SUBJECT: usize = 8;
/// The same for the facts of one statement, and for those that hold on entry.
pub const MOST_FACTS_OF_A_TIME: usize = 40;
/// Of how many statements a lemma gets all the facts. More would make it as hard as the whole.
pub const MOST_TIMES: usize = 4;
/// How many of the innermost guards a lemma gets.
pub const MOST_GUARDS: usize = 4;
/// How many observations are followed for the sake of one lemma.
pub const MOST_OBSERVATIONS: usize = 200;
/// How far back a formula is looked for among those that are known.
pub const MOST_STEPS_BACK: usize = 8;
/// How many quantified equations within one state may be applied inside each other. Unlike those
/// that lead to an older state, they could go on for ever.
pub const DEEPEST_REWRITE_IN_PLACE: u32 = 6;
/// How many operators of a sum are read. With sharing it may be exponentially long as a tree.
pub const LONGEST_SUM: u32 = 48;
/// How many operators of a concatenation are read, for the same reason.
pub const MOST_PARTS: u32 = 32;
/// How many definitions within each other are opened. They can unfold to exponentially many.
pub const DEEPEST_DEFINITION: u32 = 3;
/// How often the terms of the prover's last model are followed, and the prover is asked again.
pub const MOST_REFINEMENTS: usize = 3;
/// Substituting values into a quantified formula, priced as the prover prices it.
pub const STEPS_PER_INSTANCE: u64 = 40;
/// Taller terms are evaluated only where their values are kept, since they may share much.
pub const TALLEST_EVALUATED: u32 = 10;
/// How often a recursive function is unfolded to get it across a call, before frame lemmas are
/// asked for. That works for a short list, and costs more with every element.
pub const MOST_UNFOLDED_FRAMES: u32 = 4;
