//! Sorting one partition: in memory if it fits, else by merging sorted runs.
//! Merging is indifferent to skew, so a key repeated a billion times, or keys
//! crafted to share a hash, stay within the budget too.
//!
//! [`RankSorter`] uses the same means to sort plain numbers.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, binary_heap::PeekMut};
use std::sync::{Arc, Mutex, PoisonError};

use super::radix;
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::{Item, LONG_KEY};
use crate::builder::ingest::partition::{PARTITION_BITS, Partition, Partitions};
use crate::builder::ingest::partitioner::Partitioner;
use crate::builder::scratch::budget::MemoryBudget;
use crate::builder::scratch::in_order::{ByteSink, run_in_order};
use crate::builder::scratch::spill::SpillFile;
use crate::builder::scratch::spool::{Cursor, MAX_PIECE_LEN, Spool};
use crate::format::header::Scheme;
use crate::format::number;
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

    /// The order for a first sort. Keys that stand in their records have a table for each length.
    pub(crate) fn of(scheme: Scheme) -> Self {
        match scheme {
            Scheme::Classic(_) => Self::BY_HASH,
            _ if !scheme.capabilities().keys => Self::BY_HASH,
            _ => Self { last_table: LONG_KEY },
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

    /// Passes the items of `partition` to `visit`, in order. Most partitions fit in memory and
    /// never make a run.
    #[inline(always)]
    pub(crate) fn sort(
        &self,
        partition: Partition,
        visit: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<()> {
        let (order, budget) = (self.order, &self.context.budget);
        let idle_buffers = || self.idle_buffers.lock().unwrap_or_else(PoisonError::into_inner);
        let mut buffers = idle_buffers().pop().unwrap_or_default();
        buffers.items.clear();
        buffers.items.reserve_exact(partition.len().min(budget.sort_bytes as u64) as usize);

        let (run_file, mut runs) = (self.context.new_spill_file(), Vec::new());
        let make_run = |buffers: &mut SortBuffers| {
            let mut run = Spool::new(&run_file);
            order.sort(buffers, budget, |item| push(&mut run, item))?;
            buffers.items.clear();
            run.finish()
        };
        partition.drain(&self.spill_file, |items| {
            if !buffers.items.is_empty() && buffers.items.len() + items.len() > budget.sort_bytes {
                runs.push(make_run(&mut buffers)?);
            }
            buffers.items.extend_from_slice(items);
            Ok(())
        })?;
        if runs.is_empty() {
            order.sort(&mut buffers, budget, visit)?;
            idle_buffers().push(buffers);
            return Ok(());
        }

        runs.push(make_run(&mut buffers)?);
        // A merge holds one piece of each run in the memory that the buffers had, which
        // limits how many runs it can take.
        drop(buffers);
        let fan_in = budget.sort_bytes / MAX_PIECE_LEN;
        while runs.len() > fan_in {
            let mut run = Spool::new(&run_file);
            merge(order, runs.drain(..fan_in).collect(), |item| push(&mut run, item))?;
            runs.push(run.finish()?);
        }
        merge(order, runs, visit)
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

/// Sorts numbers by the ranks that come with them, within the memory budget.
#[derive(Debug)]
pub(crate) struct RankSorter {
    context: Arc<BuildContext>,
    items: Partitioner,
    /// Shifts each rank into the top bits, so that the hash partitioner can sort ranks.
    shift: u32,
}

impl RankSorter {
    pub(crate) fn new(context: &Arc<BuildContext>, last_rank: u64) -> Self {
        Self {
            context: Arc::clone(context),
            items: Partitioner::new(context),
            shift: (last_rank | 1).leading_zeros(),
        }
    }

    /// No two calls may have both the same rank and the same number.
    #[inline(always)]
    pub(crate) fn add(&mut self, rank: u64, number: u64) -> Result<()> {
        let hash = rank << self.shift;
        self.items.push(|out| Item::write(out, hash, 8, &number.to_le_bytes(), None)).map(drop)
    }

    /// Passes each rank and its number to `visit`, from the lowest rank up.
    pub(crate) fn drain(self, mut visit: impl FnMut(u64, u64) -> Result<()>) -> Result<()> {
        let Partitions { all, spill_file, .. } = self.items.finish()?;
        let (context, shift) = (&self.context, self.shift);
        let sorter = PartitionSorter::new(context, SortOrder::BY_HASH, spill_file);
        let sort = |partition, send: ByteSink<'_>| {
            sorter.sort(partition, |item| {
                let pair = [item.hash() >> shift, number::read(item.key_or_digest())];
                send(pair.map(u64::to_le_bytes).as_flattened())
            })
        };
        // A partition needs memory for its output beside that for the sort.
        let jobs = all.into_iter().map(|partition| (3 * partition.len(), partition));
        run_in_order(&context.workers, &context.budget, jobs, sort, |pairs| {
            let words = pairs.as_chunks::<8>().0.as_chunks::<2>().0;
            words.iter().try_for_each(|&[rank, number]| {
                visit(u64::from_le_bytes(rank), u64::from_le_bytes(number))
            })
        })
    }
}
