//! Who calls whom, among routines, functions or lemmas.
//!
//! The graph tells which declarations are recursive together, and gathers what each reaches: if `p`
//! assigns `x` and calls `q`, which assigns `y`, then `p` changes `x` and `y`, in that order.

use crate::SizeLimit;
use hoarstone_program::Span;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;
use std::hash::Hash;

/// Up to this size, each member of a group has its own order of first occurrence. That takes
/// quadratic time, so the members of a larger group share one, after their own items.
const LARGE_GROUP: usize = 64;

/// Something that a declaration has itself, or a declaration through which it has more.
#[derive(Clone, Copy)]
pub(super) enum Step<T> {
    Own(T),
    Via(usize),
}

pub(super) struct CallGraph {
    /// Mutually recursive declarations, each group after those that it calls.
    pub groups: Vec<Vec<usize>>,
    pub group_of: Vec<usize>,
    pub recursive: Vec<bool>,
    /// The length of the longest chain of other groups that a declaration reaches.
    pub rank: Vec<u32>,
}

impl CallGraph {
    /// Groups are sorted by `key`, so that nothing depends on the order of the declarations.
    pub fn new<K: Ord>(callees: &[Vec<usize>], key: impl Fn(usize) -> K) -> CallGraph {
        let count = callees.len();
        let mut graph = DiGraph::<(), ()>::with_capacity(count, count);
        let nodes: Vec<_> = (0..count).map(|_| graph.add_node(())).collect();
        for (caller, callees) in callees.iter().enumerate() {
            graph.extend_with_edges(callees.iter().map(|&callee| (nodes[caller], nodes[callee])));
        }
        let mut result = CallGraph {
            groups: Vec::new(),
            group_of: vec![usize::MAX; count],
            recursive: vec![false; count],
            rank: vec![0; count],
        };
        for component in petgraph::algo::tarjan_scc(&graph) {
            let mut group: Vec<_> = component.into_iter().map(NodeIndex::index).collect();
            group.sort_by_key(|&member| key(member));
            let called = || group.iter().flat_map(|&member| &callees[member]);
            let is_earlier = |callee: &&usize| result.group_of[**callee] != usize::MAX;
            let rank = called().filter(is_earlier).map(|&callee| result.rank[callee] + 1).max();
            let recursive = !called().all(|callee| is_earlier(&callee));
            for &member in &group {
                result.group_of[member] = result.groups.len();
                (result.rank[member], result.recursive[member]) = (rank.unwrap_or(0), recursive);
            }
            result.groups.push(group);
        }
        result
    }

    /// For each declaration, the items that it reaches, in the order of their first occurrence.
    pub fn gather<T: Copy + Eq + Hash>(
        &self,
        steps: &[Vec<Step<T>>],
        size: &mut SizeLimit,
        span: impl Fn(usize) -> Span,
    ) -> Vec<Vec<T>> {
        let mut reached = vec![Vec::new(); steps.len()];
        for group in &self.groups {
            let shared =
                (group.len() > LARGE_GROUP).then(|| self.search(group[0], steps, &reached));
            for &member in group {
                let items = match &shared {
                    None => self.search(member, steps, &reached),
                    Some(shared) => {
                        let own = steps[member].iter().filter_map(|step| match step {
                            Step::Own(item) => Some(item),
                            Step::Via(_) => None,
                        });
                        distinct(own.chain(shared).copied())
                    }
                };
                if !size.afford(items.len(), span(member)) {
                    return vec![Vec::new(); steps.len()];
                }
                reached[member] = items;
            }
        }
        reached
    }

    fn search<T: Copy + Eq + Hash>(
        &self,
        start: usize,
        steps: &[Vec<Step<T>>],
        reached: &[Vec<T>],
    ) -> Vec<T> {
        let (mut items, mut seen) = (Vec::new(), FxHashSet::default());
        let mut entered = FxHashSet::default();
        let mut pending = vec![steps[start].iter()];
        while let Some(rest) = pending.last_mut() {
            let mut add =
                |found: &[T]| items.extend(found.iter().filter(|&&item| seen.insert(item)));
            match rest.next() {
                None => drop(pending.pop()),
                Some(&Step::Own(item)) => add(&[item]),
                Some(&Step::Via(next)) if next == start || !entered.insert(next) => {}
                Some(&Step::Via(next)) if self.group_of[next] != self.group_of[start] => {
                    add(&reached[next])
                }
                Some(&Step::Via(next)) => pending.push(steps[next].iter()),
            }
        }
        items
    }
}

/// The items of something that nothing calls, given what each declaration reaches.
pub(super) fn reach<T: Copy + Eq + Hash>(steps: &[Step<T>], reached: &[Vec<T>]) -> Vec<T> {
    let mut entered = FxHashSet::default();
    distinct(
        steps
            .iter()
            .flat_map(|step| match step {
                Step::Own(item) => std::slice::from_ref(item),
                Step::Via(next) if entered.insert(*next) => &reached[*next],
                Step::Via(_) => &[],
            })
            .copied(),
    )
}

pub(super) fn distinct<T: Copy + Eq + Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|&item| seen.insert(item)).collect()
}
