//! Sorting one partition: in memory if it fits, else by merging sorted runs.
//! Merging is indifferent to skew, so a key repeated a billion times, or keys
//! crafted to share a hash, stay within the budget too.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::sync::Arc;

use super::partition::PARTITION_BITS;
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::Item;
use crate::builder::scratch::spill::SpillFile;
use crate::builder::scratch::spool::{Cursor, MAX_PIECE_LEN, Spool};
use crate::reader::prefetch;

const OFFSET_BITS: u32 = 28;
const TABLE_BITS: u32 = 11;

/// The order of the file: by table, then by hash.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Order {
    /// The index of the last table, which has all keys of this length and more.
    pub(crate) limit: usize,
}

impl Order {
    #[inline(always)]
    pub(crate) fn table(self, item: Item<'_>) -> usize {
        item.key_len().min(self.limit)
    }

    fn cmp(self, a: Item<'_>, b: Item<'_>) -> Ordering {
        self.table(a).cmp(&self.table(b)).then_with(|| a.cmp_in_table(b))
    }

    /// Sorts words that hold an item's table, the start of its hash, and its
    /// offset; only items that tie on those are compared in full.
    fn sort(self, items: &[u8], mut take: impl FnMut(Item<'_>) -> Result<()>) -> Result<()> {
        const OFFSET_MASK: u64 = (1 << OFFSET_BITS) - 1;
        let mut words = Vec::with_capacity(items.len() / 32);
        let mut offset = 0;
        for item in Item::all(items) {
            let hash = item.hash() << PARTITION_BITS >> TABLE_BITS & !OFFSET_MASK;
            words.push((self.table(item) as u64) << (64 - TABLE_BITS) | hash | offset);
            offset += item.size() as u64;
        }
        words.sort_unstable();
        let item = |word: u64| Item::at(&items[(word & OFFSET_MASK) as usize..]);
        for ties in words.chunk_by_mut(|a, b| (a ^ b) <= OFFSET_MASK).filter(|ties| ties.len() > 1)
        {
            ties.sort_unstable_by(|&a, &b| self.cmp(item(a), item(b)));
        }
        for (index, &word) in words.iter().enumerate() {
            if let Some(ahead) = words.get(index + 16) {
                let start = items.as_ptr().wrapping_add((ahead & OFFSET_MASK) as usize);
                prefetch(start);
                prefetch(start.wrapping_add(47));
            }
            take(item(word))?;
        }
        Ok(())
    }
}

pub(crate) struct Sorter<'a> {
    context: &'a BuildContext,
    order: Order,
    store: Arc<SpillFile>,
    items: Vec<u8>,
    runs: Vec<Spool>,
}

impl<'a> Sorter<'a> {
    pub(crate) fn new(context: &'a BuildContext, order: Order, expected: u64) -> Self {
        let items = Vec::with_capacity(expected.min(context.shares.sort as u64) as usize);
        Self { context, order, store: context.store(), items, runs: Vec::new() }
    }

    /// Adds whole items, at most a piece of them.
    pub(crate) fn extend(&mut self, items: &[u8]) -> Result<()> {
        if !self.items.is_empty() && self.items.len() + items.len() > self.context.shares.sort {
            self.end_run()?;
        }
        self.items.extend_from_slice(items);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn finish(mut self, take: impl FnMut(Item<'_>) -> Result<()>) -> Result<()> {
        if self.runs.is_empty() {
            return self.order.sort(&self.items, take);
        }
        self.end_run()?;
        self.items = Vec::new();
        // A merge holds a piece of each run.
        let fan_in = self.context.shares.sort / MAX_PIECE_LEN;
        while self.runs.len() > fan_in {
            let oldest = self.runs.drain(..fan_in).collect();
            let mut run = Spool::new(&self.store);
            merge(self.order, oldest, |item| push(&mut run, item))?;
            self.runs.push(run.finish()?);
        }
        merge(self.order, self.runs, take)
    }

    fn end_run(&mut self) -> Result<()> {
        let mut run = Spool::new(&self.store);
        self.order.sort(&self.items, |item| push(&mut run, item))?;
        self.items.clear();
        self.runs.push(run.finish()?);
        Ok(())
    }
}

fn push(run: &mut Spool, item: Item<'_>) -> Result<()> {
    item.copy_to(&mut run.tail);
    run.settle()
}

fn merge(
    order: Order,
    runs: Vec<Spool>,
    mut take: impl FnMut(Item<'_>) -> Result<()>,
) -> Result<()> {
    let heads = runs.into_iter().map(|run| Ok(Head { order, run: Cursor::new(run)? }));
    let mut heap = heads.collect::<Result<BinaryHeap<_>>>()?;
    while let Some(mut head) = heap.peek_mut() {
        take(head.item())?;
        let size = head.item().size();
        head.run.skip(size)?;
        if head.run.rest().is_empty() {
            PeekMut::pop(head);
        }
    }
    Ok(())
}

/// A run that has items left. The greatest has the least item.
struct Head {
    order: Order,
    run: Cursor,
}

impl Head {
    fn item(&self) -> Item<'_> {
        Item::at(self.run.rest())
    }
}

impl Ord for Head {
    fn cmp(&self, other: &Self) -> Ordering {
        self.order.cmp(other.item(), self.item())
    }
}

impl PartialOrd for Head {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Head {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Head {}
