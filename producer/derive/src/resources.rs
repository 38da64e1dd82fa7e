//! What the work on one program may spend, and what it may draw on.

use crate::Cache;
use std::sync::atomic::{AtomicBool, Ordering};

/// Steps for each obligation, unless the user asks for another number.
pub const DEFAULT_BUDGET: u64 = 10_000_000;

#[derive(Clone, Copy)]
pub struct Resources<'a> {
    /// The prover's steps for each obligation.
    pub budget: u64,
    /// Another thread sets this to stop the work. It must then stay set until the work has returned.
    pub cancel: &'a AtomicBool,
    /// The results of earlier runs. Without a cache, no time is spent on filling one.
    pub cache: Option<&'a Cache>,
}

impl Default for Resources<'_> {
    fn default() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Resources { budget: DEFAULT_BUDGET, cancel: &NEVER, cache: None }
    }
}

impl Resources<'_> {
    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    pub(crate) fn with_budget(self, budget: u64) -> Self {
        Resources { budget, ..self }
    }
}
