//! Remembering the expensive answers about a unit for as long as its content is unchanged.
//!
//! Two things are expensive: proving a unit's obligations ([`proofs`]), and searching for its
//! invariants and measures ([`hints`]). Each question is reduced to a [`Content`], which holds all
//! that the answer depends on and no position or index. So after
//!
//! ```text
//! procedure a() ensures x > 0 begin x := 1 end      // edited, and a variable declared above it
//! procedure b() ensures y > 0 begin y := 2 end      // moved down by a line
//! ```
//!
//! only `a` goes to the prover again. `b` is still executed and its derivation built, which takes
//! linear time and gives its messages their new places. The checker sees the whole certificate as
//! always, so a fault here can lose a proof but cannot prove anything false.

mod content;
pub mod hints;
pub mod proofs;

use crate::Resources;
use content::{Content, Extension, Portable};
use hoarstone_terms::Terms;
use rustc_hash::FxHashMap;
use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The cache holds this many times the answers that the largest run has asked for, so that an edit
/// can be undone for free and memory stays bounded.
const VERSIONS_KEPT: u64 = 4;

/// Answers from earlier runs, by the content of their questions. It serves one program as it is edited.
#[derive(Default)]
pub struct Cache(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    answers: FxHashMap<blake3::Hash, Entry>,
    /// How many questions have been asked in all, before the present run, and in the largest run.
    asked: u64,
    asked_before_run: u64,
    largest_run: u64,
}

struct Entry {
    answer: Arc<dyn Any + Send + Sync>,
    /// The value of `asked` when it was last of use.
    used_at: u64,
}

impl Cache {
    /// How many answers it holds.
    pub fn size(&self) -> usize {
        self.entries().answers.len()
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Drops the answers that have gone unused longest, if there are too many.
    pub(crate) fn end_run(&self) {
        let entries = &mut *self.entries();
        entries.largest_run = entries.largest_run.max(entries.asked - entries.asked_before_run);
        entries.asked_before_run = entries.asked;
        let mut times: Vec<_> = entries.answers.values().map(|it| it.used_at).collect();
        times.sort_unstable_by(|a, b| b.cmp(a));
        if let Some(&too_old) = times.get((VERSIONS_KEPT * entries.largest_run) as usize) {
            entries.answers.retain(|_, entry| entry.used_at > too_old);
        }
    }
}

/// A question to the cache.
struct Question<'a> {
    cache: &'a Cache,
    resources: Resources<'a>,
    content: Content,
    key: blake3::Hash,
    asked_at: u64,
}

impl<'a> Question<'a> {
    /// None if there is no cache. `describe` adds all that the answer depends on, but the budget.
    fn new(
        resources: Resources<'a>,
        terms: &Terms,
        describe: impl FnOnce(&mut Content),
    ) -> Option<Question<'a>> {
        let (cache, mut content) = (resources.cache?, Content::new(terms));
        content.add(resources.budget);
        describe(&mut content);
        let key = content.key(terms);
        let mut entries = cache.entries();
        entries.asked += 1;
        Some(Question { cache, resources, content, key, asked_at: entries.asked })
    }

    /// The earlier answer, with its terms added to the table.
    fn recall<T: Portable>(&self, terms: &mut Terms) -> Option<T> {
        let saved = self.cache.entries().answers.get_mut(&self.key).map(|entry| {
            entry.used_at = self.asked_at;
            Arc::clone(&entry.answer)
        })?;
        let (extension, answer) = saved.downcast_ref::<(Extension, T)>()?;
        Some(self.content.restore(terms, extension, answer))
    }

    fn remember<T: Portable>(self, terms: &Terms, answer: &T) {
        // Work that was cut short has not answered the question.
        if !self.resources.is_cancelled()
            && let Some(saved) = self.content.save(terms, answer)
        {
            let entry = Entry { answer: Arc::new(saved), used_at: self.asked_at };
            self.cache.entries().answers.insert(self.key, entry);
        }
    }
}
