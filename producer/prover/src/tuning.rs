//! The numbers that steer rewriting and the search, each with its reason.
//!
//! None of them bears on soundness. A bad value loses proofs or time, and a different value may
//! change the bytes of a certificate.

// The budget

/// A search may take this many times the steps of reading its problem, on top of its budget, so
/// that a large but easy problem does not fail for its size alone.
pub const READING_ALLOWANCE: u64 = 20;

// A step is about the work of propagating one literal. These prices keep the budget proportional
// to time. Work that grows with a size, such as a pivot, is priced where it is done.

/// Making an atom or a node.
pub const STEPS_PER_TERM: u64 = 4;
/// Finding one atom or node relevant.
pub const STEPS_PER_RELEVANT_TERM: u64 = 2;
/// Entering one node in the tables of the functions.
pub const STEPS_PER_TABLE_ENTRY: u64 = 3;
/// Deciding whether to propose an instance, apart from evaluating it.
pub const STEPS_PER_CANDIDATE: u64 = 3;
/// Substituting values into a quantified formula.
pub const STEPS_PER_INSTANCE: u64 = 40;
/// Putting one node into the e-graph in which triggers are matched.
pub const STEPS_PER_E_NODE: u64 = 12;

// The SAT core

/// Conflicts before the first restart. Most obligations end sooner, and never restart.
pub const FIRST_RESTART: u64 = 100;
/// Each interval between restarts is longer by one part in this many, so a hard problem is
/// eventually left alone for long enough.
pub const RESTART_GROWTH: u64 = 8;
/// Each conflict counts this much more than the one before it, so recent ones steer the decisions.
pub const ACTIVITY_GROWTH: f64 = 1.05;

/// How many learned clauses are watched before the worse half is dropped. They slow propagation
/// down, but a long search needs more of them.
pub fn most_learned_clauses(conflicts: u64) -> u64 {
    1000 + 8 * conflicts.isqrt()
}

// Encoding

/// Terms no taller than this are never abstracted: they are cheap, and often all that matters.
pub const TALLEST_NEVER_ABSTRACTED: u32 = 12;
/// Taller terms are not evaluated without a limit on the work, since a term with sharing can be
/// exponentially large as a tree.
pub const TALLEST_EVALUATED: u32 = 12;

// Past these four limits a product is taken for an unknown value. They are well within what the
// checker is willing to multiply out.
pub const MOST_MONOMIALS: usize = 2000;
pub const HIGHEST_DEGREE: usize = 64;
pub const DEEPEST_PRODUCT: u32 = 200;
pub const MOST_COEFFICIENT_BITS: usize = 1 << 16;

// The simplex

/// Chains of equations would fill the rows with unknowns that are fixed for good. More than this
/// many in one row are replaced by a single unknown.
pub const MOST_SETTLED_IN_A_ROW: usize = 8;
/// The moves that are tried to make a solution whole. Small denominators are by far the commonest.
pub const PATCHES: [i64; 8] = [-1, 1, -2, 2, -3, 3, -4, 4];

/// After so many pivots the simplex may be cycling, and changes to Bland's slower but safe rule.
pub fn pivots_before_blands_rule(rows: usize) -> usize {
    50 + 2 * rows
}

/// How many pivots may go to finding the least value of a sum. A bound nearly always takes a few.
pub const MOST_PIVOTS_FOR_A_MINIMUM: usize = 200;

// Conditional sums

/// After how many steps a search first counts as slow. Most obligations have ended by then.
pub fn first_pause(reading: u64) -> u64 {
    2 * reading + 5000
}

/// A slow search pauses again at this multiple of its steps, so pauses take a bounded share of it.
pub const PAUSE_GROWTH: u64 = 2;

/// A shorter chain of conditionals has few enough cases for the search to try them all.
pub const SHORTEST_CHAIN: usize = 7;

/// Whether a slow search may be so for a chain. A long one is slow even before it has conflicts.
pub fn is_lost_in_cases(length: usize, conflicts: u64) -> bool {
    length >= SHORTEST_CHAIN && conflicts >= 30 || length >= 24
}

/// The same for many short chains. They are common and mostly harmless, so this takes more.
pub fn is_lost_in_pieces(pieces: usize, conflicts: u64) -> bool {
    pieces >= SHORTEST_CHAIN && conflicts >= 150.max(2 * pieces as u64)
}

/// How many related guards are decided together. Each doubles the cases of a link.
pub const MOST_GUARDS_IN_A_LINK: usize = 3;
/// Nested conditionals with more cases than this become links of their own, with looser bounds.
pub const MOST_CASES_IN_A_LINK: usize = 12;

/// How many subterms of a guard are looked at. One that holds the whole chain is as large as it.
pub const LARGEST_GUARD: usize = 64;
/// How many bounds are looked at for one link: those of its guards, and of their unknowns.
pub const SHORT_REACH: usize = 8;
/// The same, where a branch holds a chain of its own, which has to be added up.
pub const LONG_REACH: usize = 100;
/// An unknown in more sums than this is shared by many links, and says little about any one.
pub const MOST_SUMS_OF_AN_UNKNOWN: usize = 32;
/// The most that the simplex may spend on the bounds near one link; a long reach needs far less.
pub const STEPS_FOR_AN_EXCERPT: u64 = 200_000;

// Rounds

/// How many rounds in a row may go to arithmetic alone. Branching and multiplying need never end,
/// and must not keep an instance or an unfolding waiting for ever.
pub const MOST_ARITHMETIC_ROUNDS: u32 = 12;
/// How many instances and unfoldings one round adds. The next model often makes the rest needless.
pub const MOST_CANDIDATES: usize = 150;

/// The generation of the youngest terms that a search may make. Their number grows exponentially
/// with the generation, so it follows the logarithm of the budget: 11 for ten million steps.
pub fn highest_generation(budget: u64) -> u32 {
    budget.max(1).ilog2().saturating_sub(12).max(LOWEST_LAST_LEVEL)
}

/// Two unfoldings, or an instance of what one brings, are within the reach of any budget.
pub const LOWEST_LAST_LEVEL: u32 = 3;
/// Each level of trees and collections costs many times the last. One that would start after this
/// share of the budget would use up the rest, so a false goal is given up before it.
pub const SHARE_FOR_LEVELS: u64 = 8;

// A failure is blamed on what there was most of. So many of these weigh as much as one instance.
pub const CONFLICTS_PER_INSTANCE: u64 = 10;
pub const ARRAY_READS_PER_INSTANCE: u64 = 4;

// Arrays

/// How many read-over-write lemmas one round adds. Many reads over many writes would need
/// quadratically many, and those nearest the goal, which come first, usually suffice.
pub fn most_reads_over_writes(nodes: usize) -> usize {
    100 + nodes / 2
}

/// With how many others one application is compared for equal arrays, to avoid trying all pairs.
pub const MOST_ARRAY_COMPARISONS: usize = 8;

// Datatypes

/// How many cases of one value are told apart at once. Their pairs are many, and the rest can wait.
pub const MOST_CASES_TOLD_APART: usize = 8;
/// How many values a model shows of one variable. As a tree, one with sharing can be huge.
pub const MOST_VALUES_SHOWN: u32 = 2_000;

// Collections

/// A probe ages by one generation in so many steps, in case it loops through ever new operations.
pub const LONGEST_FREE_LINEAGE: u32 = 100;
/// How many terms are looked at to see that a sequence has a known length.
pub const MOST_TERMS_OF_A_LITERAL: u32 = 200;

// Integers

/// How many equations a cut is computed from. The work is quadratic in their number.
pub const MOST_CUT_EQUATIONS: usize = 60;
/// A cut with longer coefficients slows the simplex down more than it helps.
pub const MOST_CUT_BITS: usize = 24;
/// A round branches on one more unknown for so many relevant ones, lest a large problem need a
/// round for each of its independent fractions.
pub const UNKNOWNS_PER_BRANCH: usize = 50;

// Definitions

/// How many members of a class are searched for a numeral. Classes can be huge.
pub const MOST_MEMBERS_FOR_A_NUMERAL: usize = 64;

/// The generation of what an unfolding brings. The first unfolding is nearly always needed, so it
/// costs one. Later ones cost two, which lets an induction hypothesis go first.
pub fn unfolded_generation(generation: u32) -> u32 {
    generation + generation.min(1) + 1
}

// Products

/// How many rounds may add lemmas of the kinds that never run out, such as tangents. Each makes
/// the tableau denser, so the cost of such rounds is quadratic in their number.
pub fn most_speculative_rounds(budget: u64) -> u64 {
    budget.isqrt() / 16
}

/// How many constraints and wrong monomials a round considers. It multiplies them in pairs.
pub const MOST_CONSTRAINTS: usize = 40;
/// How many relevant monomials a round considers; most of them have the right value.
pub const MOST_PRODUCTS: usize = 4 * MOST_CONSTRAINTS;
/// How many inequalities one round adds. Each brings monomials that may be wrong in their turn.
pub const MOST_PRODUCT_LEMMAS: usize = 16;
/// How many products of sums are kept as written. The first ones are those nearest the goal.
pub const MOST_WRITTEN_PRODUCTS: usize = 40;
/// How many remainders by unknown divisors a round considers. It compares them in pairs.
pub const MOST_REMAINDERS: usize = 24;
/// A factor is split by its remainder only for moduli up to this, since each value is a case.
pub const LARGEST_MODULUS: u8 = 12;
/// A difference of quotients is split at its value up to this size. Beyond, the values may run on.
pub const LARGEST_QUOTIENT_GAP: i64 = 3;
/// How many squares a polynomial is split into. Cauchy–Schwarz in six dimensions takes fifteen.
pub const MOST_SQUARES: usize = 20;
/// Tangents can go on for ever, at ever larger points. They stop at points of this many bits.
pub const MOST_TANGENT_BITS: usize = 80;

// A full Gröbner basis can be doubly exponential, so its computation is cut off at these sizes.
pub const MOST_BASIS_RULES: usize = 40;
pub const MOST_BASIS_MULTIPLES: usize = 300;
pub const LONGEST_REDUCTION: usize = 100;
pub const LARGEST_POLYNOMIAL: usize = 60;
pub const MOST_BASIS_BITS: usize = 512;

// Triggers and matching

/// How many subterms of a formula, with its definitions unfolded, are searched for patterns.
/// Nested definitions can unfold to exponentially many.
pub const MOST_OPEN_SUBTERMS: usize = 1000;
/// How many patterns a formula gets. Each is searched for in every round.
pub const MOST_PATTERNS: usize = 32;
/// How many triggers of several patterns a formula gets. Each matches a product of lists.
pub const MOST_MULTI_PATTERNS: usize = 8;
/// A pattern is compiled as a tree, which sharing could make huge. Past this size the rest of it
/// is compared by its value.
pub const LARGEST_PATTERN: usize = 64;
/// What a trigger of several patterns costs extra beside a good single one: it is a last resort.
pub const MULTI_PATTERN_SURCHARGE: u32 = 2;
/// What a match of a selector or a size costs, where a more telling pattern binds the same variables.
pub const STRUCTURAL_WEIGHT: u32 = 4;
/// How many matches of one pattern or trigger are looked at; far fewer can be added anyway.
pub const MOST_MATCHES: usize = 4000;
/// How many members of a class are tried against the shape of a subscript. Classes can be huge.
pub const MOST_MEMBERS_FOR_A_SHAPE: usize = 16;
/// How many subterms the evaluation of one instance may visit, lest it cost more than adding it.
pub const EVALUATION_FUEL: u32 = 500;

// Guessed instances

/// What a guess costs beyond the generation of its values: more than a good trigger's match.
pub const GUESS_WEIGHT: u32 = 2;
/// How many tuples of values are evaluated for one formula in a round. This is also the longest
/// range of numbers that is tried in full.
pub const MOST_TUPLES: usize = 1500;
/// How many known terms are tried for one variable. The oldest, which come first, are likeliest.
pub const WIDEST_DOMAIN: usize = 60;
/// How many guesses about which the model says nothing one formula may offer in a round. Most of
/// them are useless, and each brings new terms.
pub const MOST_BLIND_GUESSES: usize = 6;
/// How many of the goal's variables, of one sort, are tried for a variable.
pub const MOST_GOAL_TERMS: usize = 4;
/// How far from its bound a variable is tried, to make a division exact. Each value is an instance.
pub const LONGEST_PERIOD: i8 = 32;
/// Ranges up to this length are instantiated in full, which makes counterexamples real.
pub const SHORT_RANGE: i8 = 6;

// Rewriting. Its steps take about as long as the search's. A share is one part in so many of the budget.

/// What every problem may spend on rewriting. Seven in ten of the examples' goals that it closes
/// take under 500 steps, and past this number the search is quicker.
pub const FIRST_REWRITING_STEPS: u64 = 6_000;
/// The same where collections occur. Each operation takes a few laws before anything follows.
pub const FIRST_STEPS_WITH_LAWS: u64 = 20_000;
/// Where the user's lemmas apply, the search is unlikely to do better, so rewriting goes on longer.
pub const SHARE_OF_FIRST_WITH_LEMMAS: u64 = 50;
/// For the simplified problem. It is small because the stated problem still comes after it.
pub const SHARE_OF_SIMPLIFIED: u64 = 300;
/// The same where lemmas apply, since the search may then depend on what rewriting has found.
pub const SHARE_OF_SIMPLIFIED_WITH_LEMMAS: u64 = 50;
/// For rewriting after the search has failed. Every failure pays it, and it seldom helps.
pub const SHARE_OF_THOROUGH: u64 = 50;
/// The same where lemmas apply, which is when it does help.
pub const SHARE_OF_THOROUGH_WITH_LEMMAS: u64 = 4;

// Distances from the goal, which each instance raises by one. A hypothesis starts at 2.

/// Where unfolding and instantiation stop: one instance beyond the hypotheses.
pub const REWRITING_REACH: u8 = 3;
/// Only the guards of the goal and of its first instances are split on. Others are mostly irrelevant.
pub const SPLITTING_REACH: u8 = 1;
pub const THOROUGH_REACH: u8 = 4;
/// Only a lemma that matches its own result without end takes terms this far.
pub const LEMMA_REACH: u8 = 6;

/// How many cases the first attempt tries if no lemma applies. Clause learning is better at more.
pub const MOST_QUICK_CASES: usize = 12;
/// How many cases are assumed at once. Each holds a copy of the e-graph.
pub const DEEPEST_SPLIT: usize = 40;
/// With how many earlier conditionals of its guard one is compared. A branch assigns few variables.
pub const MOST_CONDITIONALS_COMPARED: usize = 6;
/// Lemmas go before unfolding, which would bury their patterns, but endless ones must not starve it.
pub const ROUNDS_OF_LEMMAS_ALONE: usize = 16;
/// For one rule in one round, so that a rule whose matches multiply leaves steps for the others.
pub const MOST_NEW_INSTANCES: usize = 400;
/// In the list of an associative function. Each inner term has a list too, so the cost is quadratic.
pub const MOST_OPERANDS: usize = 2_000;
/// For one pattern in one list. That is enough for every pair among 30 operands.
pub const MOST_PLACEMENTS: usize = 1_000;
/// How many equalities from lemmas the search is given. Those nearest the goal come first.
pub const MOST_EQUALITIES: usize = 100;

// Contradicting bounds are sought for every open guard, so that search stays short.
pub const LONGEST_CHAIN_OF_BOUNDS: usize = 8;
pub const MOST_SUMS_OF_BOUNDS: usize = 24;
