//! Collects items on the caller's thread, and shares out the work of distributing them.
//!
//! The caller appends items to one *chunk*, which is a cheap sequential write. A full chunk
//! goes into a short queue, from which *helpers* on other threads take it, hash its keys and
//! copy its items to their partitions. If the queue is full, the caller does that itself, so
//! no thread waits for another. Each has its own set of partitions, which therefore needs no
//! lock. Which set an item lands in is chance, but the sort makes the result the same.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::item::Item;
use super::partition::{PartitionSet, Partitions};
use crate::builder::context::BuildContext;
use crate::builder::draw::Draw;
use crate::{Error, Result};

/// Long enough that passing it on costs little, short enough to stay in the cache.
const CHUNK_LEN: usize = 256 << 10;
/// Enough chunks to keep the helpers busy while the caller distributes one.
const QUEUE_LEN: usize = 4;

#[derive(Debug)]
pub(crate) struct Partitioner {
    context: Arc<BuildContext>,
    chunk: Vec<u8>,
    own_set: PartitionSet,
    shared: Arc<Shared>,
}

/// What the caller and the helpers have in common.
#[derive(Debug)]
struct Shared {
    /// The function that gives short keys their hashes, unless items come with them.
    draw: Option<Draw>,
    state: Mutex<PartitionerState>,
    helper_has_ended: Condvar,
}

#[derive(Debug, Default)]
struct PartitionerState {
    queue: Vec<Vec<u8>>,
    empty_chunks: Vec<Vec<u8>>,
    /// The sets of the helpers that are not running.
    idle_sets: Vec<PartitionSet>,
    running_helpers: usize,
    /// Why items were lost. Once the cause has been reported, this is [`Error::Aborted`].
    failure: Option<Error>,
}

impl Partitioner {
    /// A partitioner for items that have their hashes.
    pub(crate) fn new(context: &Arc<BuildContext>) -> Self {
        Self::hashing(context, None)
    }

    /// With a `draw`, only the items of long keys need to come with their hashes.
    pub(crate) fn hashing(context: &Arc<BuildContext>, draw: Option<Draw>) -> Self {
        let shared = Shared { draw, state: Mutex::default(), helper_has_ended: Condvar::new() };
        Self {
            context: Arc::clone(context),
            chunk: Vec::new(),
            own_set: PartitionSet::new(&context.new_spill_file()),
            shared: shared.into(),
        }
    }

    /// Calls `write` to append one item. Returns whether that filled a chunk.
    #[inline(always)]
    pub(crate) fn push(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Result<bool> {
        write(&mut self.chunk);
        crate::reader::prefetch(self.chunk.as_ptr().wrapping_add(self.chunk.len() + 1024));
        if self.chunk.len() < CHUNK_LEN { Ok(false) } else { self.pass_chunk_on().map(|()| true) }
    }

    pub(crate) fn finish(mut self) -> Result<Partitions> {
        self.shared.distribute(&mut self.chunk, &mut self.own_set);
        let state = self.shared.empty_queue(&mut self.own_set);
        let ended =
            self.shared.helper_has_ended.wait_while(state, |state| state.running_helpers > 0);
        let mut state = ended.unwrap_or_else(PoisonError::into_inner);
        state.check()?;
        Ok(Partitions::join(self.own_set, std::mem::take(&mut state.idle_sets)))
    }

    #[cold]
    fn pass_chunk_on(&mut self) -> Result<()> {
        self.context.options.cancellation.check()?;
        let helper_count = self.context.budget.partition_sets - 1;
        let mut state = self.shared.lock();
        if helper_count == 0 || state.queue.len() == QUEUE_LEN {
            drop(state);
            self.shared.distribute(&mut self.chunk, &mut self.own_set);
            return self.shared.lock().check();
        }
        let empty = state.empty_chunks.pop().unwrap_or_default();
        state.queue.push(std::mem::replace(&mut self.chunk, empty));
        if state.running_helpers < helper_count {
            state.running_helpers += 1;
            let idle_set = state.idle_sets.pop();
            drop(state);
            let set = idle_set.unwrap_or_else(|| PartitionSet::new(&self.own_set.spill_file));
            let shared = Arc::clone(&self.shared);
            self.context.workers.spawn(move || shared.help(set));
            state = self.shared.lock();
        }
        state.check()
    }
}

impl Shared {
    /// A helper's job. It ends when the queue is empty, so a slow input holds no thread.
    fn help(&self, mut set: PartitionSet) {
        let mut state = self.empty_queue(&mut set);
        state.idle_sets.push(set);
        state.running_helpers -= 1;
        self.helper_has_ended.notify_one();
    }

    /// Distributes chunks until the queue is empty, and returns with the lock held.
    fn empty_queue(&self, set: &mut PartitionSet) -> MutexGuard<'_, PartitionerState> {
        let mut state = self.lock();
        while let Some(mut chunk) = state.queue.pop() {
            drop(state);
            self.distribute(&mut chunk, set);
            state = self.lock();
            state.empty_chunks.push(chunk);
        }
        state
    }

    /// Moves the items of `chunk` to `set`, and records a failure for the caller to find.
    fn distribute(&self, chunk: &mut Vec<u8>, set: &mut PartitionSet) {
        if let Some(draw) = &self.draw {
            Item::hash_short_keys(chunk, |bytes, len| draw.hash_prefix(bytes, len));
        }
        if let Err(error) = set.distribute(chunk) {
            self.lock().failure.get_or_insert(error);
        }
        chunk.clear();
    }

    fn lock(&self) -> MutexGuard<'_, PartitionerState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl PartitionerState {
    fn check(&mut self) -> Result<()> {
        self.failure.as_mut().map_or(Ok(()), |error| Err(std::mem::replace(error, Error::Aborted)))
    }
}
