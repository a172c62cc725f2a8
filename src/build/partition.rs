//! Splitting items by the top bits of their hashes, into partitions that fit
//! the cache and do not depend on each other.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::item::Item;
use super::room::Kept;
use super::site::Site;
use super::sort::{Order, Sorter};
use super::store::Store;
use crate::Result;
use crate::layout::number;

pub(super) const PARTITION_BITS: u32 = 8;
pub(super) const PARTITIONS: usize = 1 << PARTITION_BITS;
/// A partition gets a whole buffer only past this length, so small builds stay small.
const FIRST_LEN: usize = 2 << 10;
/// How many buffers another thread makes ready at a time.
const PREPARED: usize = 128;

#[derive(Debug)]
pub(super) struct Partitioner {
    site: Arc<Site>,
    store: Arc<Store>,
    partitions: Box<[Partition; PARTITIONS]>,
    preparing: Arc<AtomicBool>,
}

/// Items in no order.
#[derive(Debug, Default)]
pub(super) struct Partition {
    tail: Vec<u8>,
    full_at: usize,
    /// The hash of the last item, and where in the tail it starts.
    last: (u64, usize),
    /// The bytes that have left the tail.
    stored: u64,
    kept: Vec<Kept>,
    /// The offset and length of the last piece on disk, or zeros. Each ends in
    /// those of the one before, so spilled pieces take no memory at all.
    last_spilled: [u64; 2],
}

#[inline(always)]
fn partition_of(hash: u64) -> usize {
    (hash >> (64 - PARTITION_BITS)) as usize
}

impl Partitioner {
    pub(super) fn new(site: &Arc<Site>) -> Self {
        let partitions = Box::new(std::array::from_fn(|_| Partition {
            full_at: FIRST_LEN,
            ..Partition::default()
        }));
        Self { site: Arc::clone(site), store: site.store(), partitions, preparing: Arc::default() }
    }

    /// Whether the partition's last item is this same bare key. It spares a
    /// flood of one key the sorting.
    #[inline(always)]
    pub(super) fn just_got(&self, hash: u64, key: &[u8]) -> bool {
        let Partition { tail, last: (last_hash, start), .. } = &self.partitions[partition_of(hash)];
        *last_hash == hash && *start < tail.len() && Item::at(&tail[*start..]).is_bare_key(key)
    }

    /// Has `write` append one item with that hash. Returns whether it filled a piece.
    #[inline(always)]
    pub(super) fn push(&mut self, hash: u64, write: impl FnOnce(&mut Vec<u8>)) -> Result<bool> {
        let index = partition_of(hash);
        let partition = &mut self.partitions[index];
        partition.last = (hash, partition.tail.len());
        write(&mut partition.tail);
        // With so many streams the processor does not see where each is going.
        crate::dict::prefetch(partition.tail.as_ptr().wrapping_add(partition.tail.len() + 64));
        if partition.tail.len() < partition.full_at {
            Ok(false)
        } else {
            self.renew_tail(index).map(|()| true)
        }
    }

    #[cold]
    fn renew_tail(&mut self, index: usize) -> Result<()> {
        let (partition, room) = (&mut self.partitions[index], &self.site.room);
        if std::mem::replace(&mut partition.full_at, room.piece_len) != FIRST_LEN {
            partition.store_tail(&self.store)?;
        }
        if partition.tail.capacity() < room.piece_len {
            let start = std::mem::replace(&mut partition.tail, room.buffer());
            partition.tail.extend(start);
        }
        if partition.stored > 0
            && self.site.workers.threads > 1
            && room.wants(PREPARED)
            && !self.preparing.swap(true, Relaxed)
        {
            let (room, preparing) = (Arc::clone(room), Arc::clone(&self.preparing));
            self.site.workers.spawn(move || {
                room.prepare(PREPARED);
                preparing.store(false, Relaxed);
            });
        }
        Ok(())
    }

    /// The partitions, with the store that holds their spilled pieces.
    pub(super) fn finish(self) -> (Vec<Partition>, Arc<Store>) {
        ((self.partitions as Box<[_]>).into(), self.store)
    }
}

impl Partition {
    pub(super) fn len(&self) -> u64 {
        self.stored + self.tail.len() as u64
    }

    fn store_tail(&mut self, store: &Store) -> Result<()> {
        self.stored += self.tail.len() as u64;
        if let Some(kept) = store.room.keep(&mut self.tail) {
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
    pub(super) fn drain(
        mut self,
        site: &Site,
        store: &Store,
        order: Order,
        take: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut sorter = Sorter::new(site, order, self.len());
        sorter.extend(&self.tail)?;
        drop(site.room.keep(&mut self.tail));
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
