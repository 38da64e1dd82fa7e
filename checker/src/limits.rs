//! Limits, which keep time and memory near-linear in the size of the file.

use crate::rejection::{Check, Fault, Rejection};
use std::cell::Cell;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    Digits,
    CoefficientBits,
    Monomials,
    Degree,
    ProductNesting,
    PrintedBytes,
    /// Work for each byte of the file, on top of a fixed allowance.
    WorkPerByte,
}

const FIXED_WORK: u64 = 1 << 25;

impl Limit {
    fn maximum(self) -> (usize, &'static str) {
        match self {
            Limit::Digits => (20_000, "digits in a number"),
            Limit::CoefficientBits => (1 << 18, "bits in a coefficient"),
            Limit::Monomials => (100_000, "monomials in a polynomial"),
            Limit::Degree => (256, "factors in a monomial"),
            Limit::ProductNesting => (256, "nested products"),
            Limit::PrintedBytes => (1 << 26, "bytes in the printed statement"),
            Limit::WorkPerByte => (128, "units of work for each byte of the file"),
        }
    }

    pub(crate) fn admit(self, amount: usize) -> Check {
        if amount <= self.maximum().0 { Ok(()) } else { Err(Fault::Limit(self)) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (maximum, what) = self.maximum();
        write!(f, "the certificate is past the limit of {maximum} {what}")
    }
}

/// The work that all threads together may spend on one certificate.
pub struct Budget {
    allowed: u64,
    spent: AtomicU64,
}

impl Budget {
    /// No thread stops because another has found a fault, so the total does not depend on timing.
    pub fn allow<T>(
        file_size: usize,
        job: impl FnOnce(&Budget) -> Result<T, Rejection>,
    ) -> Result<T, Rejection> {
        let per_byte = Limit::WorkPerByte.maximum().0 as u64;
        let allowed = FIXED_WORK.strict_add(per_byte.strict_mul(file_size as u64));
        let budget = Budget { allowed, spent: AtomicU64::new(0) };
        let outcome = job(&budget);
        let exhausted = budget.spent.into_inner() > allowed;
        if exhausted { Err(Rejection::Limit(Limit::WorkPerByte)) } else { outcome }
    }
}

/// One thread's spending, which it reports to the budget in batches.
pub struct Work<'a> {
    budget: &'a Budget,
    unreported: Cell<u64>,
}

impl<'a> Work<'a> {
    pub fn new(budget: &'a Budget) -> Work<'a> {
        Work { budget, unreported: Cell::new(0) }
    }

    #[inline]
    pub fn spend(&self, units: usize) -> Check {
        let unreported = self.unreported.get().strict_add(units as u64);
        self.unreported.set(unreported);
        if unreported > 1 << 16 {
            if self.budget.spent.load(Relaxed).strict_add(unreported) > self.budget.allowed {
                return Err(Fault::Limit(Limit::WorkPerByte));
            }
            self.budget.spent.fetch_add(self.unreported.take(), Relaxed);
        }
        Ok(())
    }
}

impl Drop for Work<'_> {
    fn drop(&mut self) {
        self.budget.spent.fetch_add(self.unreported.get(), Relaxed);
    }
}
