//! A search ends when its flag is set, however large its budget.

use hoarstone_format::{Kind, Sort, TermId};
use hoarstone_prover::{Problem, Stop, prove};
use hoarstone_terms::Terms;
use std::sync::atomic::{AtomicBool, Ordering};
use tracing::{Event, Metadata, Subscriber, span};

/// That of `holes + 1` pigeons two share a hole, which takes exponentially many steps to prove.
fn pigeonhole(terms: &mut Terms, holes: usize) -> TermId {
    let mut declare = |count| {
        let variables: Vec<_> =
            (0..count).map(|_| terms.declare("x", Sort::OBJECT, Kind::Global)).collect();
        terms.vars(&variables)
    };
    let (pigeons, holes) = (declare(holes + 1), declare(holes));
    let (mut seated, mut shared) = (Vec::new(), Vec::new());
    for (position, &pigeon) in pigeons.iter().enumerate() {
        let seats: Vec<_> = holes.iter().map(|&hole| terms.equal(pigeon, hole)).collect();
        seated.push(terms.any(seats));
        shared.extend(pigeons[..position].iter().map(|&other| terms.equal(pigeon, other)));
    }
    let (seated, shared) = (terms.all(seated), terms.any(shared));
    terms.implies(seated, shared)
}

static CANCELLED: AtomicBool = AtomicBool::new(false);

/// Sets the flag when the prover logs a restart, so in the middle of its search.
struct CancelAtRestart;

impl Subscriber for CancelAtRestart {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target() == "hoarstone_prover::engine::search"
    }

    fn event(&self, _: &Event) {
        CANCELLED.store(true, Ordering::Relaxed);
    }

    fn new_span(&self, _: &span::Attributes) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

#[test]
fn a_flag_set_during_the_search_ends_it() {
    let mut terms = Terms::new();
    let goal = pigeonhole(&mut terms, 12);
    let problem = Problem { cancelled: &CANCELLED, ..Problem::new(&[], goal, 1_000_000) };
    let mut run = || {
        let (answer, steps) = prove(&mut terms, &problem);
        (answer.err().map(|unproved| unproved.stop), steps)
    };
    let (stop, all_steps) = run();
    assert_eq!(stop, Some(Stop::OutOfBudget));
    let (stop, steps) = tracing::subscriber::with_default(CancelAtRestart, run);
    assert_eq!(stop, Some(Stop::Cancelled));
    assert!(steps < all_steps / 2, "{steps} of {all_steps} steps");
}
