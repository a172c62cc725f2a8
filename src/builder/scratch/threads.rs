//! The worker threads. They start on first use, so a small build never starts any.

#[cfg(feature = "parallel")]
use std::sync::OnceLock;

#[cfg(feature = "parallel")]
use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};

use crate::Result;

/// Work on fewer bytes is over before threads would have started.
#[cfg(feature = "parallel")]
const MIN_PARALLEL_BYTES: u64 = 1 << 20;

#[derive(Debug)]
pub(crate) struct Workers {
    #[cfg(feature = "parallel")]
    threads: usize,
    /// Holds `None` if threads cannot be started. The work then runs on the caller's thread.
    #[cfg(feature = "parallel")]
    pool: OnceLock<Option<rayon::ThreadPool>>,
}

#[cfg(feature = "parallel")]
impl Workers {
    pub(crate) fn new(threads: usize) -> Self {
        Self { threads, pool: OnceLock::new() }
    }

    fn pool(&self, bytes: u64) -> Option<&rayon::ThreadPool> {
        let start = || rayon::ThreadPoolBuilder::new().num_threads(self.threads).build().ok();
        (self.threads > 1 && bytes >= MIN_PARALLEL_BYTES)
            .then(|| self.pool.get_or_init(start).as_ref())?
    }

    /// Runs `job` on a worker, or at once if there are no workers.
    pub(crate) fn spawn(&self, job: impl FnOnce() + Send + 'static) {
        match self.pool(u64::MAX) {
            Some(pool) => pool.spawn(job),
            None => job(),
        }
    }

    /// Runs `job` on each of `inputs`. `bytes` is their total size, which decides whether
    /// threads are worth starting.
    pub(crate) fn map<I: Send, O: Send>(
        &self,
        inputs: Vec<I>,
        bytes: u64,
        job: impl Fn(I) -> Result<O> + Send + Sync,
    ) -> Result<Vec<O>> {
        match self.pool(bytes) {
            Some(pool) => {
                pool.install(|| inputs.into_par_iter().with_max_len(1).map(job).collect())
            }
            None => inputs.into_iter().map(job).collect(),
        }
    }

    /// Runs `produce`, which makes `bytes` bytes, on a worker while `consume` runs on this
    /// thread. One fills a buffer while the other empties a second one, and then they swap.
    pub(crate) fn pipe(
        &self,
        bytes: u64,
        produce: impl FnOnce(SendBuffer<'_>) -> Result<()> + Send,
        mut consume: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let Some(pool) = self.pool(bytes) else { return produce(&mut |buffer| consume(buffer)) };
        let (to_consumer, full) = std::sync::mpsc::channel();
        let (to_producer, empty) = std::sync::mpsc::channel();
        let _ = to_producer.send(Vec::new());
        let mut produced = Ok(());
        let outcome = &mut produced;
        let consumed = pool.in_place_scope(move |scope| {
            scope.spawn(move |_| {
                *outcome = produce(&mut |buffer| {
                    // The channels close early only if `consume` has failed.
                    let next = empty.recv().map_err(|_| crate::Error::Aborted)?;
                    to_consumer
                        .send(std::mem::replace(buffer, next))
                        .map_err(|_| crate::Error::Aborted)
                });
            });
            full.into_iter().try_for_each(move |buffer: Vec<u8>| {
                consume(&buffer).map(|()| drop(to_producer.send(buffer)))
            })
        });
        consumed.and(produced)
    }
}

#[cfg(not(feature = "parallel"))]
impl Workers {
    pub(crate) fn new(_: usize) -> Self {
        Self {}
    }

    pub(crate) fn spawn(&self, job: impl FnOnce()) {
        job();
    }

    pub(crate) fn map<I, O>(
        &self,
        inputs: Vec<I>,
        _: u64,
        job: impl Fn(I) -> Result<O>,
    ) -> Result<Vec<O>> {
        inputs.into_iter().map(job).collect()
    }

    pub(crate) fn pipe(
        &self,
        _: u64,
        produce: impl FnOnce(SendBuffer<'_>) -> Result<()>,
        mut consume: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        produce(&mut |buffer| consume(buffer))
    }
}

/// Sends a full buffer to the consumer. The buffer that replaces it must be cleared before
/// use.
pub(crate) type SendBuffer<'a> = &'a mut dyn FnMut(&mut Vec<u8>) -> Result<()>;
