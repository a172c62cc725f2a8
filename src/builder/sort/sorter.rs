//! Sorting one partition: in memory if it fits, else by merging sorted runs.
//! Merging is indifferent to skew, so a key repeated a billion times, or keys
//! crafted to share a hash, stay within the budget too.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::sync::{Arc, Mutex, PoisonError};

use super::radix;
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::{Item, LONG_KEY};
use crate::builder::ingest::partition::{PARTITION_BITS, Partition};
use crate::builder::scratch::budget::MemoryBudget;
use crate::builder::scratch::spill::SpillFile;
use crate::builder::scratch::spool::{Cursor, MAX_PIECE_LEN, Spool};
use crate::format::header::Scheme;
use crate::reader::prefetch;

/// The bits of a sort key that hold an item's offset. `MemoryBudget::sort_bytes` fits in
/// them.
const OFFSET_BITS: u32 = 28;
/// The bits of a sort key that hold an item's table, which is at most [`LONG_KEY`].
const TABLE_BITS: u32 = 11;

/// The order of the file: by table, then by hash.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SortOrder {
    /// The index of the last table, which has all keys of this length and more.
    pub(crate) last_table: usize,
}

impl SortOrder {
    /// One table for all keys, sorted by hash alone.
    pub(crate) const BY_HASH: Self = Self { last_table: 0 };

    /// The order for a first sort. Only the packed layout has a table for each key length.
    pub(crate) fn of(scheme: Scheme) -> Self {
        match scheme {
            Scheme::Packed | Scheme::PackedUniversal(_) => Self { last_table: LONG_KEY },
            Scheme::Classic(_) | Scheme::Bloom => Self::BY_HASH,
        }
    }

    #[inline(always)]
    pub(crate) fn table(self, item: Item<'_>) -> usize {
        item.key_len().min(self.last_table)
    }

    fn cmp(self, a: Item<'_>, b: Item<'_>) -> Ordering {
        self.table(a).cmp(&self.table(b)).then_with(|| a.cmp_in_table(b))
    }

    /// Sorts in memory. Items vary in size and are slow to compare, so what is sorted is one
    /// 64-bit *sort key* per item. From the top, it holds:
    ///
    /// - 11 bits: the item's table;
    /// - 25 bits: the hash, after the 8 bits that all items of a partition share;
    /// - 28 bits: the item's offset in `items`.
    ///
    /// Only the few items whose table and hash bits tie are compared in full.
    fn sort(
        self,
        buffers: &mut SortBuffers,
        budget: &MemoryBudget,
        mut visit: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<()> {
        const OFFSET_MASK: u64 = (1 << OFFSET_BITS) - 1;
        let SortBuffers { items, sort_keys, spare_keys } = buffers;
        sort_keys.clear();
        let mut offset = 0;
        for item in Item::all(items) {
            let hash = item.hash() << PARTITION_BITS >> TABLE_BITS & !OFFSET_MASK;
            sort_keys.push((self.table(item) as u64) << (64 - TABLE_BITS) | hash | offset);
            offset += item.size() as u64;
        }
        radix::sort(sort_keys, spare_keys, budget.sort_bytes / 4);
        let items = &items[..];
        let item = |sort_key: u64| Item::at(&items[(sort_key & OFFSET_MASK) as usize..]);
        for ties in
            sort_keys.chunk_by_mut(|a, b| (a ^ b) <= OFFSET_MASK).filter(|ties| ties.len() > 1)
        {
            ties.sort_unstable_by(|&a, &b| self.cmp(item(a), item(b)));
        }
        for (index, &sort_key) in sort_keys.iter().enumerate() {
            // The items are now visited in random order, so fetch them ahead of time.
            if let Some(ahead) = sort_keys.get(index + 16) {
                let start = items.as_ptr().wrapping_add((ahead & OFFSET_MASK) as usize);
                prefetch(start);
                prefetch(start.wrapping_add(47));
            }
            visit(item(sort_key))?;
        }
        Ok(())
    }
}

/// The memory for sorting one partition.
#[derive(Default)]
struct SortBuffers {
    items: Vec<u8>,
    sort_keys: Vec<u64>,
    spare_keys: Vec<u64>,
}

/// Sorts the partitions of one stage, on any number of threads at once.
pub(crate) struct PartitionSorter<'a> {
    context: &'a BuildContext,
    order: SortOrder,
    /// Holds the pieces that the partitions have spilled.
    spill_file: Arc<SpillFile>,
    /// Buffers are reused, because the allocator would give them back to the system after
    /// each partition, and the page faults would cost as much as the sort.
    idle_buffers: Mutex<Vec<SortBuffers>>,
}

impl<'a> PartitionSorter<'a> {
    pub(crate) fn new(
        context: &'a BuildContext,
        order: SortOrder,
        spill_file: Arc<SpillFile>,
    ) -> Self {
        Self { context, order, spill_file, idle_buffers: Mutex::default() }
    }

    /// Passes the items of `partition` to `visit`, in order.
    #[inline(always)]
    pub(crate) fn sort(
        &self,
        partition: Partition,
        visit: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<()> {
        let Self { context, order, .. } = *self;
        let idle_buffers = || self.idle_buffers.lock().unwrap_or_else(PoisonError::into_inner);
        let mut buffers = idle_buffers().pop().unwrap_or_default();
        buffers.items.clear();
        buffers.items.reserve_exact(partition.len().min(context.budget.sort_bytes as u64) as usize);

        let spill_file = context.new_spill_file();
        let mut sorter =
            Sorter { context, order, spill_file, buffers: &mut buffers, runs: Vec::new() };
        partition.drain(&self.spill_file, |items| sorter.extend(items))?;
        sorter.finish(visit)?;
        idle_buffers().push(buffers);
        Ok(())
    }
}

/// An external merge sort. Most partitions fit in memory and never make a run.
struct Sorter<'a> {
    context: &'a BuildContext,
    order: SortOrder,
    spill_file: Arc<SpillFile>,
    buffers: &'a mut SortBuffers,
    runs: Vec<Spool>,
}

impl Sorter<'_> {
    /// Adds one piece of whole items. If memory is full, what it holds becomes a run first.
    fn extend(&mut self, items: &[u8]) -> Result<()> {
        if !self.buffers.items.is_empty()
            && self.buffers.items.len() + items.len() > self.context.budget.sort_bytes
        {
            self.end_run()?;
        }
        self.buffers.items.extend_from_slice(items);
        Ok(())
    }

    #[inline(always)]
    fn finish(mut self, visit: impl FnMut(Item<'_>) -> Result<()>) -> Result<()> {
        if self.runs.is_empty() {
            return self.order.sort(self.buffers, &self.context.budget, visit);
        }
        self.end_run()?;
        *self.buffers = SortBuffers::default();
        // A merge holds one piece of each run in memory, which limits how many it can take.
        let fan_in = self.context.budget.sort_bytes / MAX_PIECE_LEN;
        while self.runs.len() > fan_in {
            let oldest = self.runs.drain(..fan_in).collect();
            let mut run = Spool::new(&self.spill_file);
            merge(self.order, oldest, |item| push(&mut run, item))?;
            self.runs.push(run.finish()?);
        }
        merge(self.order, self.runs, visit)
    }

    fn end_run(&mut self) -> Result<()> {
        let mut run = Spool::new(&self.spill_file);
        self.order.sort(self.buffers, &self.context.budget, |item| push(&mut run, item))?;
        self.buffers.items.clear();
        self.runs.push(run.finish()?);
        Ok(())
    }
}

fn push(run: &mut Spool, item: Item<'_>) -> Result<()> {
    item.copy_to(&mut run.tail);
    run.flush_if_full()
}

fn merge(
    order: SortOrder,
    runs: Vec<Spool>,
    mut visit: impl FnMut(Item<'_>) -> Result<()>,
) -> Result<()> {
    let heads = runs.into_iter().map(|run| Ok(RunHead { order, run: Cursor::new(run)? }));
    let mut heap = heads.collect::<Result<BinaryHeap<_>>>()?;
    while let Some(mut head) = heap.peek_mut() {
        visit(head.item())?;
        let size = head.item().size();
        head.run.skip(size)?;
        if head.run.rest().is_empty() {
            PeekMut::pop(head);
        }
    }
    Ok(())
}

/// A run that has items left. The order is reversed, because `BinaryHeap` is a max-heap.
struct RunHead {
    order: SortOrder,
    run: Cursor,
}

impl RunHead {
    fn item(&self) -> Item<'_> {
        Item::at(self.run.rest())
    }
}

impl Ord for RunHead {
    fn cmp(&self, other: &Self) -> Ordering {
        self.order.cmp(other.item(), self.item())
    }
}

impl PartialOrd for RunHead {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RunHead {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for RunHead {}
