//! Threads. A small build never starts any.

#[cfg(feature = "parallel")]
use std::sync::OnceLock;

#[cfg(feature = "parallel")]
use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};

use crate::Result;

#[derive(Debug)]
pub(super) struct Workers {
    pub(super) threads: usize,
    /// `None` inside if the system gives no threads; the caller's then serves.
    #[cfg(feature = "parallel")]
    pool: OnceLock<Option<rayon::ThreadPool>>,
}

impl Workers {
    pub(super) fn new(threads: usize) -> Self {
        Self {
            threads,
            #[cfg(feature = "parallel")]
            pool: OnceLock::new(),
        }
    }

    /// Runs `job` now or soon.
    pub(super) fn spawn(&self, job: impl FnOnce() + Send + 'static) {
        #[cfg(feature = "parallel")]
        if self.threads > 1 {
            let start = || rayon::ThreadPoolBuilder::new().num_threads(self.threads).build().ok();
            if let Some(pool) = self.pool.get_or_init(start) {
                return pool.spawn(job);
            }
        }
        job();
    }

    /// Runs `job` on `0..count`, in parallel if [`spawn`](Self::spawn) was ever needed.
    pub(super) fn map<T: Send>(
        &self,
        count: usize,
        job: impl Fn(usize) -> Result<T> + Send + Sync,
    ) -> Result<Vec<T>> {
        #[cfg(feature = "parallel")]
        if let Some(Some(pool)) = self.pool.get() {
            return pool.install(|| (0..count).into_par_iter().with_max_len(1).map(job).collect());
        }
        (0..count).map(job).collect()
    }
}
