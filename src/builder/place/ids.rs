//! Ids: two permutations, each sorted within the memory budget.

use std::sync::Arc;

use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::Item;
use crate::builder::scratch::spool::Spool;
use crate::builder::sort::partitioner::Partitioner;
use crate::builder::sort::sorter::Order;
use crate::format::number;

/// Numbers that come with distinct ranks, and are wanted in the order of those.
#[derive(Debug)]
pub(crate) struct Numbering {
    context: Arc<BuildContext>,
    items: Partitioner,
    /// Spreads the ranks over the partitions, as hashes are.
    shift: u32,
}

impl Numbering {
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

    /// Takes record numbers ranked by input position. Returns each record's
    /// id, and each id's record.
    pub(crate) fn into_ids(self, keys: u64) -> Result<(Spool, Spool)> {
        let width = number::width_of(keys);
        let mut inverse = Self::new(&self.context, keys);
        let mut ids = 0..;
        let id_records =
            self.into_section(width, |record| inverse.add(record, ids.next().unwrap_or_default()))?;
        Ok((inverse.into_section(width, |_| Ok(()))?, id_records))
    }

    fn into_section(self, width: u64, mut also: impl FnMut(u64) -> Result<()>) -> Result<Spool> {
        let mut section = Spool::new(&self.context.store());
        let partitions = self.items.finish()?;
        for partition in partitions.all {
            partition.drain(&self.context, &partitions.store, Order { limit: 0 }, |item| {
                let number = number::read(item.identity());
                number::write(&mut section.tail, number, width);
                section.settle()?;
                also(number)
            })?;
        }
        Ok(section)
    }
}
