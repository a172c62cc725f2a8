//! Collects items on the caller's thread while a worker distributes them to partitions.
//!
//! The caller appends items to one *chunk*, which is a cheap sequential write. A full chunk
//! goes to a worker as a job, and the caller fills a second chunk meanwhile. The partitions
//! move into the job and come back with its result, so they need no lock, at most one job
//! runs at a time, and items reach their partitions in input order.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};

use super::partition::Partitions;
use crate::builder::context::BuildContext;
use crate::{Error, Result};

/// Long enough that waking a thread costs little, short enough to stay in the cache.
const CHUNK_LEN: usize = 512 << 10;

/// What a job returns: the partitions, and its chunk, emptied for reuse.
type JobResult = Result<(Partitions, Vec<u8>)>;

#[derive(Debug)]
pub(crate) struct Partitioner {
    context: Arc<BuildContext>,
    chunk: Vec<u8>,
    /// Receives the result of the running job. The mutex only makes the builder `Sync`.
    job: Mutex<Receiver<JobResult>>,
}

impl Partitioner {
    pub(crate) fn new(context: &Arc<BuildContext>) -> Self {
        let (done, job) = channel();
        let _ = done.send(Ok((Partitions::new(context), Vec::new())));
        Self { context: Arc::clone(context), chunk: Vec::new(), job: job.into() }
    }

    /// Calls `write` to append one item. Returns whether that filled a chunk.
    #[inline(always)]
    pub(crate) fn push(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Result<bool> {
        write(&mut self.chunk);
        crate::reader::prefetch(self.chunk.as_ptr().wrapping_add(self.chunk.len() + 1024));
        if self.chunk.len() < CHUNK_LEN { Ok(false) } else { self.start_job().map(|()| true) }
    }

    pub(crate) fn finish(mut self) -> Result<Partitions> {
        let (mut partitions, _) = self.wait()?;
        partitions.distribute(&self.chunk)?;
        Ok(partitions)
    }

    #[cold]
    fn start_job(&mut self) -> Result<()> {
        self.context.options.cancellation.check()?;
        let (mut partitions, empty) = self.wait()?;
        let mut chunk = std::mem::replace(&mut self.chunk, empty);
        let (done, job) = channel();
        self.job = job.into();
        self.context.workers.spawn(move || {
            let outcome = partitions.distribute(&chunk);
            chunk.clear();
            // The receiver is gone only if the build was dropped.
            let _ = done.send(outcome.map(|()| (partitions, chunk)));
        });
        Ok(())
    }

    /// Waits for the running job. A failed job loses the partitions, so every later call
    /// returns [`Error::Aborted`].
    fn wait(&mut self) -> JobResult {
        self.job.get_mut().ok().and_then(|job| job.recv().ok()).ok_or(Error::Aborted)?
    }
}
