//! An external sort of plain numbers, which reuses the partitions of the items.

use std::sync::Arc;

use super::sorter::{PartitionSorter, SortOrder};
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::Item;
use crate::builder::ingest::partition::Partitions;
use crate::builder::ingest::partitioner::Partitioner;
use crate::builder::scratch::in_order::{ByteSink, run_in_order};
use crate::format::number;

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
