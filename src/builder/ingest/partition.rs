//! Divides items into partitions by the top bits of their hashes.
//!
//! A key's bucket rises with its hash, so each partition covers one range of the buckets of
//! every table, and all items of one key are in the same partition. The partitions can
//! therefore be sorted independently, and as a rule one of them fits in the cache.

use std::sync::Arc;

use crate::Result;
use crate::builder::ingest::item::Item;
use crate::builder::scratch::budget::PARTITIONS;
use crate::builder::scratch::pool::PooledBuffer;
use crate::builder::scratch::spill::SpillFile;
use crate::format::number;
use crate::reader::prefetch;

pub(crate) const PARTITION_BITS: u32 = PARTITIONS.ilog2();
/// A partition takes a full-size buffer only past this length, so small builds stay small.
const SMALL_TAIL_LEN: usize = 2 << 10;

/// All items of a build, once no more arrive.
#[derive(Debug)]
pub(crate) struct Partitions {
    pub(crate) all: Vec<Partition>,
    /// Holds the pieces that were spilled.
    pub(crate) spill_file: Arc<SpillFile>,
    /// Repeats of a bare key that were dropped on arrival.
    pub(crate) repeated: u64,
}

/// The items of one range of hashes: one share from each thread that has distributed items.
#[derive(Debug)]
pub(crate) struct Partition(Vec<Share>);

/// One thread's share of every partition.
#[derive(Debug)]
pub(super) struct PartitionSet {
    shares: Vec<Share>,
    pub(super) spill_file: Arc<SpillFile>,
    repeated: u64,
}

/// Unsorted items: a tail that is being filled, and full pieces in memory or on disk.
#[derive(Debug, Default)]
struct Share {
    tail: Vec<u8>,
    /// The length at which the tail must be renewed.
    full_at: usize,
    /// The hash of the last item, and where in the tail it starts.
    last: (u64, usize),
    /// The bytes that have left the tail.
    flushed_len: u64,
    in_memory: Vec<PooledBuffer>,
    spilled: SpilledPieces,
}

/// The offset and length of the last of some pieces on disk, or zeros. Each piece ends with
/// those of the piece before it. This linked list on disk takes no memory, however long.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SpilledPieces([u64; 2]);

impl SpilledPieces {
    /// What spilling adds to a piece.
    pub(crate) const LINK_LEN: usize = size_of::<Self>();

    /// Spills `piece` and clears it.
    pub(crate) fn push(&mut self, file: &SpillFile, piece: &mut Vec<u8>) -> Result<()> {
        number::write_words(piece, self.0);
        self.0 = [file.spill(piece)?, piece.len() as u64];
        piece.clear();
        Ok(())
    }

    /// Passes the pieces to `visit`, from the last to the first.
    pub(crate) fn read(
        mut self,
        file: &SpillFile,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut buffer = Vec::new();
        while let [offset, len @ (1..)] = self.0 {
            let stored = file.read(offset, len as usize, &mut buffer)?;
            let (piece, link) = stored.split_at(stored.len() - Self::LINK_LEN);
            visit(piece)?;
            self.0 = number::read_words(link).unwrap_or_default();
        }
        Ok(())
    }
}

impl Partitions {
    /// Joins sets that spill to the same file.
    pub(super) fn join(first: PartitionSet, others: Vec<PartitionSet>) -> Self {
        let PartitionSet { shares, spill_file, mut repeated } = first;
        let mut all: Vec<_> = shares.into_iter().map(|share| Partition(vec![share])).collect();
        for set in others {
            repeated += set.repeated;
            all.iter_mut().zip(set.shares).for_each(|(partition, share)| partition.0.push(share));
        }
        Self { all, spill_file, repeated }
    }
}

impl Partition {
    pub(crate) fn len(&self) -> u64 {
        self.0.iter().map(|share| share.flushed_len + share.tail.len() as u64).sum()
    }

    /// Passes on all items, a piece at a time and in no order. Each buffer goes back to the
    /// pool as soon as it has been read, so that the sorted result can use it.
    pub(crate) fn drain(
        self,
        spill_file: &SpillFile,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let pool = &spill_file.pool;
        let mut visit = |items: &[u8]| pool.cancellation.check().and_then(|()| visit(items));
        for mut share in self.0 {
            visit(&share.tail)?;
            // Dropping a pooled buffer offers it for reuse.
            drop(pool.try_retain(&mut share.tail));
            share.in_memory.into_iter().try_for_each(|piece| visit(&piece.bytes))?;
            share.spilled.read(spill_file, &mut visit)?;
        }
        Ok(())
    }
}

impl PartitionSet {
    pub(super) fn new(spill_file: &Arc<SpillFile>) -> Self {
        let empty = |_| Share { full_at: SMALL_TAIL_LEN, ..Share::default() };
        Self {
            shares: (0..PARTITIONS).map(empty).collect(),
            spill_file: Arc::clone(spill_file),
            repeated: 0,
        }
    }

    /// Appends each of `items` to its partition.
    pub(super) fn distribute(&mut self, items: &[u8]) -> Result<()> {
        for item in Item::all(items) {
            let share = &mut self.shares[(item.hash() >> (64 - PARTITION_BITS)) as usize];
            if share.repeats_last_item(item) {
                self.repeated += 1;
                continue;
            }
            share.last = (item.hash(), share.tail.len());
            item.copy_to(&mut share.tail);
            // The hardware prefetcher cannot follow 256 streams of writes.
            prefetch(share.tail.as_ptr().wrapping_add(share.tail.len() + 112));
            if share.tail.len() >= share.full_at {
                share.renew_tail(&self.spill_file)?;
            }
        }
        Ok(())
    }
}

impl Share {
    /// Whether the last item is the same bare key. Dropping such repeats here means that a
    /// flood of one key is never spilled or sorted.
    #[inline(always)]
    fn repeats_last_item(&self, item: Item<'_>) -> bool {
        let (hash, start) = self.last;
        hash == item.hash() && start < self.tail.len() && {
            let last = Item::at(&self.tail[start..]);
            last.is_bare() && item.is_bare() && last.same_key(item)
        }
    }

    #[cold]
    fn renew_tail(&mut self, spill_file: &SpillFile) -> Result<()> {
        let pool = &spill_file.pool;
        if std::mem::replace(&mut self.full_at, pool.piece_len) != SMALL_TAIL_LEN {
            self.flushed_len += self.tail.len() as u64;
            match pool.try_retain(&mut self.tail) {
                Some(in_memory) => self.in_memory.push(in_memory),
                None => self.spilled.push(spill_file, &mut self.tail)?,
            }
        }
        if self.tail.capacity() < pool.piece_len {
            let start = std::mem::replace(&mut self.tail, pool.buffer());
            self.tail.extend(start);
        }
        Ok(())
    }
}
