//! Keeping to the constraints near a few unknowns, where a method cannot afford to take them all.

use rustc_hash::{FxHashMap, FxHashSet};

/// At most `most` of the items that are linked to the seeds through shared keys, in their order.
pub fn connected<T, K: Copy + Eq + std::hash::Hash>(
    items: Vec<T>,
    seeds: &[K],
    most: usize,
    keys: impl Fn(&T) -> Vec<K>,
) -> Vec<T> {
    let mut holders = FxHashMap::<K, Vec<usize>>::default();
    for (index, item) in items.iter().enumerate() {
        keys(item).into_iter().for_each(|key| holders.entry(key).or_default().push(index));
    }
    let (mut pending, mut chosen) =
        (std::collections::VecDeque::from(seeds.to_vec()), FxHashSet::default());
    while let Some(key) = pending.pop_front() {
        for index in holders.remove(&key).unwrap_or_default() {
            if chosen.len() < most && chosen.insert(index) {
                pending.extend(keys(&items[index]));
            }
        }
    }
    items
        .into_iter()
        .enumerate()
        .filter(|(index, _)| chosen.contains(index))
        .map(|(_, item)| item)
        .collect()
}
