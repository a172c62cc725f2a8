//! Splitting items by the top bits of their hashes, into partitions that fit
//! the cache and do not depend on each other.

use std::sync::Arc;

use super::sorter::{Order, Sorter};
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::Item;
use crate::builder::scratch::pool::PooledBuffer;
use crate::builder::scratch::spill::SpillFile;
use crate::format::number;
use crate::reader::prefetch;

pub(crate) const PARTITION_BITS: u32 = 8;
pub(crate) const PARTITIONS: usize = 1 << PARTITION_BITS;
/// A partition gets a whole buffer only past this length, so small builds stay small.
const FIRST_LEN: usize = 2 << 10;

#[derive(Debug)]
pub(crate) struct Partitions {
    pub(crate) all: Vec<Partition>,
    /// Holds the pieces that were spilled.
    pub(crate) store: Arc<SpillFile>,
    /// Repeats of a bare key that were dropped as they came.
    pub(crate) repeated: u64,
}

/// Items in no order.
#[derive(Debug, Default)]
pub(crate) struct Partition {
    tail: Vec<u8>,
    full_at: usize,
    /// The hash of the last item, and where in the tail it starts.
    last: (u64, usize),
    /// The bytes that have left the tail.
    stored: u64,
    kept: Vec<PooledBuffer>,
    /// The offset and length of the last piece on disk, or zeros. Each ends in
    /// those of the one before, so spilled pieces take no memory at all.
    last_spilled: [u64; 2],
}

impl Partitions {
    pub(crate) fn new(context: &BuildContext) -> Self {
        let empty = |_| Partition { full_at: FIRST_LEN, ..Partition::default() };
        Self { all: (0..PARTITIONS).map(empty).collect(), store: context.store(), repeated: 0 }
    }

    pub(crate) fn deal(&mut self, items: &[u8]) -> Result<()> {
        for item in Item::all(items) {
            let partition = &mut self.all[(item.hash() >> (64 - PARTITION_BITS)) as usize];
            if partition.just_got(item) {
                self.repeated += 1;
                continue;
            }
            partition.last = (item.hash(), partition.tail.len());
            item.copy_to(&mut partition.tail);
            // With so many streams the processor does not see where each is going.
            prefetch(partition.tail.as_ptr().wrapping_add(partition.tail.len() + 112));
            if partition.tail.len() >= partition.full_at {
                partition.renew_tail(&self.store)?;
            }
        }
        Ok(())
    }
}

impl Partition {
    pub(crate) fn len(&self) -> u64 {
        self.stored + self.tail.len() as u64
    }

    /// Whether the last item is this same bare key. It spares a flood of one
    /// key the sorting.
    #[inline(always)]
    fn just_got(&self, item: Item<'_>) -> bool {
        let (hash, start) = self.last;
        hash == item.hash() && start < self.tail.len() && {
            let last = Item::at(&self.tail[start..]);
            last.is_bare() && item.is_bare() && last.same_key(item)
        }
    }

    #[cold]
    fn renew_tail(&mut self, store: &SpillFile) -> Result<()> {
        let pool = &store.pool;
        if std::mem::replace(&mut self.full_at, pool.piece_len) != FIRST_LEN {
            self.store_tail(store)?;
        }
        if self.tail.capacity() < pool.piece_len {
            let start = std::mem::replace(&mut self.tail, pool.buffer());
            self.tail.extend(start);
        }
        Ok(())
    }

    fn store_tail(&mut self, store: &SpillFile) -> Result<()> {
        self.stored += self.tail.len() as u64;
        if let Some(kept) = store.pool.keep(&mut self.tail) {
            self.kept.push(kept);
        } else {
            number::write_words(&mut self.tail, self.last_spilled);
            self.last_spilled = [store.spill(&self.tail)?, self.tail.len() as u64];
            self.tail.clear();
        }
        Ok(())
    }

    /// Hands over the items in `order`, and frees their memory for the result.
    #[inline(always)]
    pub(crate) fn drain(
        mut self,
        context: &BuildContext,
        store: &SpillFile,
        order: Order,
        take: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut sorter = Sorter::new(context, order, self.len());
        sorter.extend(&self.tail)?;
        // Dropping what was kept offers its buffer for reuse.
        drop(context.pool.keep(&mut self.tail));
        self.kept.into_iter().try_for_each(|kept| sorter.extend(&kept.bytes))?;
        let mut buffer = Vec::new();
        while let [offset, len @ (1..)] = self.last_spilled {
            let piece = store.read(offset, len as usize, &mut buffer)?;
            let (items, link) = piece.split_at(piece.len() - size_of_val(&self.last_spilled));
            sorter.extend(items)?;
            self.last_spilled = number::read_words(link).unwrap_or_default();
        }
        sorter.finish(take)
    }
}
