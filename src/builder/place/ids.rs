//! Computes the ids with two external sorts, so that they stay within the memory budget.
//!
//! A key's id is the rank of its first appearance among the distinct keys. Sequence numbers
//! cannot serve as ids, because duplicates and removed keys leave gaps in them. Sorting the
//! record numbers by sequence number gives the record of each id. Sorting those ids by
//! record number gives the inverse, the id of each record.

use std::sync::Arc;

use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::Item;
use crate::builder::ingest::partitioner::Partitioner;
use crate::builder::scratch::spool::Spool;
use crate::builder::sort::sorter::{SortOrder, sort_partition};
use crate::format::number;

/// Sorts numbers by the distinct ranks that come with them.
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

    pub(crate) fn add(&mut self, rank: u64, number: u64) -> Result<()> {
        let hash = rank << self.shift;
        self.items.push(|out| Item::write(out, hash, 8, &number.to_le_bytes(), None)).map(drop)
    }

    /// For record numbers ranked by sequence number, returns two sections: the id of each
    /// record, and the record of each id.
    pub(crate) fn into_ids(self, keys: u64) -> Result<(Spool, Spool)> {
        let width = number::width_of(keys);
        let mut inverse = Self::new(&self.context, keys);
        let mut ids = 0..;
        let id_records =
            self.into_section(width, |record| inverse.add(record, ids.next().unwrap_or_default()))?;
        Ok((inverse.into_section(width, |_| Ok(()))?, id_records))
    }

    /// Writes the numbers in order of rank, in `width` bytes each, and passes each to
    /// `on_number`.
    fn into_section(
        self,
        width: u64,
        mut on_number: impl FnMut(u64) -> Result<()>,
    ) -> Result<Spool> {
        let mut section = Spool::new(&self.context.new_spill_file());
        let partitions = self.items.finish()?;
        for partition in partitions.all {
            sort_partition(
                &self.context,
                partition,
                &partitions.spill_file,
                SortOrder::BY_HASH,
                |item| {
                    let number = number::read(item.key_or_digest());
                    number::write(&mut section.tail, number, width);
                    section.flush_if_full()?;
                    on_number(number)
                },
            )?;
        }
        Ok(section)
    }
}
