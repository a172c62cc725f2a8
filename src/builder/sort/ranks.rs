//! An external sort of plain numbers, which reuses the partitions of the items.

use std::sync::Arc;

use super::sorter::{SortOrder, sort_partition};
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::Item;
use crate::builder::ingest::partitioner::Partitioner;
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
        let partitions = self.items.finish()?;
        partitions.all.into_iter().try_for_each(|partition| {
            sort_partition(
                &self.context,
                partition,
                &partitions.spill_file,
                SortOrder::BY_HASH,
                |item| visit(item.hash() >> self.shift, number::read(item.key_or_digest())),
            )
        })
    }
}
