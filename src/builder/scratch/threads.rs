//! The worker threads. They start on first use, so a small build never starts any.

#![cfg_attr(not(feature = "parallel"), allow(dead_code, unused_variables))]

#[cfg(feature = "parallel")]
use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};

/// Work on fewer bytes is over before threads would have started.
const MIN_PARALLEL_BYTES: u64 = 1 << 20;

#[derive(Debug)]
pub(crate) struct Workers {
    threads: usize,
    /// Holds `None` if threads cannot be started. The work then runs on the caller's thread.
    #[cfg(feature = "parallel")]
    pool: std::sync::OnceLock<Option<rayon::ThreadPool>>,
}

impl Workers {
    pub(crate) fn new(threads: usize) -> Self {
        Self {
            threads,
            #[cfg(feature = "parallel")]
            pool: Default::default(),
        }
    }

    #[cfg(feature = "parallel")]
    fn pool(&self, bytes: u64) -> Option<&rayon::ThreadPool> {
        // Without both numbers, rayon and the standard library would read the environment.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).stack_size(2 << 20);
        let start = || pool.build().ok();
        (self.threads > 1 && bytes >= MIN_PARALLEL_BYTES)
            .then(|| self.pool.get_or_init(start).as_ref())?
    }

    /// Runs `job` on a worker, or at once if there are no workers.
    pub(crate) fn spawn(&self, job: impl FnOnce() + Send + 'static) {
        #[cfg(feature = "parallel")]
        if let Some(pool) = self.pool(u64::MAX) {
            return pool.spawn(job);
        }
        job();
    }

    /// Drops `value` on a worker, if any has been started.
    pub(crate) fn drop_in_background(&self, value: impl Send + 'static) {
        #[cfg(feature = "parallel")]
        if let Some(Some(pool)) = self.pool.get() {
            pool.spawn(move || drop(value));
        }
    }

    /// Runs `job` on each of `inputs`. `bytes` is their total size, which decides whether
    /// threads are worth starting.
    pub(crate) fn map<I: Send, O: Send, E: Send>(
        &self,
        inputs: Vec<I>,
        bytes: u64,
        job: impl Fn(I) -> Result<O, E> + Send + Sync,
    ) -> Result<Vec<O>, E> {
        #[cfg(feature = "parallel")]
        if let Some(pool) = self.pool(bytes) {
            return pool.install(|| inputs.into_par_iter().with_max_len(1).map(job).collect());
        }
        inputs.into_iter().map(job).collect()
    }

    /// Runs `main` on this thread, and meanwhile `help` on all workers but one, if `bytes` of
    /// work are worth that. `main` must be able to do all the work alone.
    pub(crate) fn with_helpers<O>(
        &self,
        bytes: u64,
        help: impl Fn() + Sync,
        main: impl FnOnce() -> O,
    ) -> O {
        #[cfg(feature = "parallel")]
        if let Some(pool) = self.pool(bytes) {
            return pool.in_place_scope(|scope| {
                (1..self.threads).for_each(|_| scope.spawn(|_| help()));
                main()
            });
        }
        main()
    }
}
