//! Collecting items on one thread while another deals them to their partitions.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};

use super::partition::Partitions;
use crate::builder::context::BuildContext;
use crate::{Error, Result};

/// Long enough that waking a thread costs little, short enough to stay in the cache.
const CHUNK_LEN: usize = 512 << 10;

/// The partitions come back from each job, with the emptied chunk.
type Dealt = Result<(Partitions, Vec<u8>)>;

#[derive(Debug)]
pub(crate) struct Partitioner {
    context: Arc<BuildContext>,
    chunk: Vec<u8>,
    /// In a mutex only so that a builder is `Sync`.
    dealt: Mutex<Receiver<Dealt>>,
}

impl Partitioner {
    pub(crate) fn new(context: &Arc<BuildContext>) -> Self {
        let (done, dealt) = channel();
        let _ = done.send(Ok((Partitions::new(context), Vec::new())));
        Self { context: Arc::clone(context), chunk: Vec::new(), dealt: dealt.into() }
    }

    /// Has `write` append one item. Returns whether that filled a chunk.
    #[inline(always)]
    pub(crate) fn push(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Result<bool> {
        write(&mut self.chunk);
        crate::reader::prefetch(self.chunk.as_ptr().wrapping_add(self.chunk.len() + 1024));
        if self.chunk.len() < CHUNK_LEN { Ok(false) } else { self.hand_over().map(|()| true) }
    }

    pub(crate) fn finish(mut self) -> Result<Partitions> {
        let (mut partitions, _) = self.wait()?;
        partitions.deal(&self.chunk)?;
        Ok(partitions)
    }

    #[cold]
    fn hand_over(&mut self) -> Result<()> {
        let (mut partitions, empty) = self.wait()?;
        let mut chunk = std::mem::replace(&mut self.chunk, empty);
        let (done, dealt) = channel();
        self.dealt = dealt.into();
        self.context.workers.spawn(move || {
            let outcome = partitions.deal(&chunk);
            chunk.clear();
            // The receiver is gone only if the build was dropped.
            let _ = done.send(outcome.map(|()| (partitions, chunk)));
        });
        Ok(())
    }

    /// After a failure the partitions are gone, and every further wait says so.
    fn wait(&mut self) -> Dealt {
        self.dealt.get_mut().ok().and_then(|dealt| dealt.recv().ok()).ok_or(Error::Aborted)?
    }
}
