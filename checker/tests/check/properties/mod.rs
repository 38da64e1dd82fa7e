//! Seeded tests against the semantics. `-- properties --nocapture` shows how much was accepted.

mod erasure;
mod homomorphism;
mod logic_steps;
mod mutation;
mod read_back;
mod rules;

use fastrand::Rng;

/// One generator for each trial. `HOARSTONE_TRIALS=50` makes fifty times as many.
fn trials(count: u64) -> impl Iterator<Item = Rng> {
    let factor = std::env::var("HOARSTONE_TRIALS").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(Rng::with_seed)
}
