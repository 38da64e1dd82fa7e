//! Checking in parallel, with the verdict that checking in order would give.

use crate::Rejection;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const BATCH: usize = 512;

/// The steps that one thread checks, in ascending order.
pub type Share<'a> = &'a mut dyn Iterator<Item = usize>;

/// Makes both checks, neither of which may rely on the other.
pub fn both(
    first: impl FnOnce() -> Result<(), Rejection> + Send,
    second: impl FnOnce() -> Result<(), Rejection> + Send,
) -> Result<(), Rejection> {
    let (first, second) = rayon::join(first, second);
    first.and(second)
}

/// Deals out `0..count` to the threads, and returns the earliest rejection that they report.
pub fn earliest_rejection(
    count: usize,
    check: impl Fn(Share) -> Option<(usize, Rejection)> + Sync,
) -> Result<(), Rejection> {
    let next = AtomicUsize::new(0);
    let threads = rayon::current_num_threads().min(count.div_ceil(BATCH));
    let rejections = (0..threads).into_par_iter().filter_map(|_| {
        let batches = std::iter::repeat_with(|| next.fetch_add(BATCH, Relaxed));
        let mut batches = batches.take_while(|&start| start < count).peekable();
        batches.peek()?;
        check(&mut batches.flat_map(|start| start..count.min(start.strict_add(BATCH))))
    });
    rejections.min_by_key(|(index, _)| *index).map_or(Ok(()), |(_, rejection)| Err(rejection))
}

/// Checks the whole share, even after a rejection, and keeps the first one.
pub fn first_rejection(
    share: Share,
    mut check: impl FnMut(usize) -> Result<(), Rejection>,
) -> Option<(usize, Rejection)> {
    share.filter_map(|index| Some((index, check(index).err()?))).min_by_key(|(index, _)| *index)
}
