//! The threads of one job.
//!
//! All parallel work goes through [`Threads`], so none strays into rayon's global pool. The pool starts when
//! it is first needed. With one thread, or where the system has none to give (as in WebAssembly), the work
//! runs on the caller's thread. Results keep the order of their items, so they never depend on the threads.

use std::sync::OnceLock;

use rayon::ThreadPool;
use rayon::prelude::*;

use crate::error::Error;
use crate::limits::Limits;
use crate::message::MessageKind;

/// More threads than any machine offers are a typing mistake.
const MAX_THREADS: usize = 4096;

#[derive(Debug)]
pub(crate) struct Threads {
    count: usize,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Threads {
    pub(crate) fn new(limits: &Limits) -> Result<Self, Error> {
        let count = limits.thread_count();
        if !(1..=MAX_THREADS).contains(&count) {
            return Err(Error::of(
                MessageKind::Invalid,
                format!("threads must be from 1 to {MAX_THREADS}, not {count}"),
            ));
        }
        Ok(Threads { count, pool: OnceLock::new() })
    }

    /// Only the caller's thread: for work too small to be worth starting others.
    pub(crate) fn caller() -> &'static Self {
        static CALLER: Threads = Threads { count: 1, pool: OnceLock::new() };
        &CALLER
    }

    /// The most threads that may work at once.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// The pool, or `None` if the work must run on the caller's thread.
    pub(crate) fn pool(&self) -> Option<&ThreadPool> {
        let start = || rayon::ThreadPoolBuilder::new().num_threads(self.count).build().ok();
        if self.count > 1 { self.pool.get_or_init(start).as_ref() } else { None }
    }

    /// The result of `work` for each item.
    pub(crate) fn map<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        work: impl Fn(I) -> T + Send + Sync,
    ) -> Vec<T> {
        let items: Vec<I> = items.into_iter().collect();
        match self.pool_for(items.len()) {
            Some(pool) => pool.install(|| items.into_par_iter().map(work).collect()),
            None => items.into_iter().map(work).collect(),
        }
    }

    /// Like [`Threads::map`] for large items of work, and it ends at an error. Which error is unspecified.
    pub(crate) fn try_map<I: Send, T: Send, E: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        work: impl Fn(I) -> Result<T, E> + Send + Sync,
    ) -> Result<Vec<T>, E> {
        let items: Vec<I> = items.into_iter().collect();
        match self.pool_for(items.len()) {
            Some(pool) => pool.install(|| items.into_par_iter().with_max_len(1).map(work).collect()),
            None => items.into_iter().map(work).collect(),
        }
    }

    pub(crate) fn sort<T: Ord + Send>(&self, items: &mut [T]) {
        const ITEMS_WORTH_A_THREAD: usize = 1 << 14;
        match self.pool_for(items.len() / ITEMS_WORTH_A_THREAD) {
            Some(pool) => pool.install(|| items.par_sort_unstable()),
            None => items.sort_unstable(),
        }
    }

    fn pool_for(&self, tasks: usize) -> Option<&ThreadPool> {
        if tasks > 1 { self.pool() } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_thread_means_the_callers_own() {
        let caller = std::thread::current().id();
        for (count, stays) in [(1, true), (2, false)] {
            let threads = Threads::new(&Limits::new().threads(count)).unwrap();
            let results = threads.map(0..100, |item| (item, std::thread::current().id() == caller));
            assert_eq!(results, (0..100).map(|item| (item, stays)).collect::<Vec<_>>());
        }
    }
}
