//! Ids: two permutations, each sorted within the memory budget.

use std::sync::Arc;

use super::item::Item;
use super::scatter::Scatter;
use super::site::Site;
use super::sort::Order;
use super::spool::Spool;
use crate::Result;
use crate::layout::number;

/// Numbers that come with distinct ranks, and are wanted in the order of those.
#[derive(Debug)]
pub(super) struct Numbering {
    site: Arc<Site>,
    items: Scatter,
    /// Spreads the ranks over the partitions, as hashes are.
    shift: u32,
}

impl Numbering {
    pub(super) fn new(site: &Arc<Site>, last_rank: u64) -> Self {
        Self {
            site: Arc::clone(site),
            items: Scatter::new(site),
            shift: (last_rank | 1).leading_zeros(),
        }
    }

    pub(super) fn add(&mut self, rank: u64, number: u64) -> Result<()> {
        let hash = rank << self.shift;
        self.items.push(|out| Item::write(out, hash, 8, &number.to_le_bytes(), None)).map(drop)
    }

    /// Takes record numbers ranked by input position. Returns each record's
    /// id, and each id's record.
    pub(super) fn into_ids(self, keys: u64) -> Result<(Spool, Spool)> {
        let width = number::width_of(keys);
        let mut inverse = Self::new(&self.site, keys);
        let mut ids = 0..;
        let id_records =
            self.into_section(width, |record| inverse.add(record, ids.next().unwrap_or_default()))?;
        Ok((inverse.into_section(width, |_| Ok(()))?, id_records))
    }

    fn into_section(self, width: u64, mut also: impl FnMut(u64) -> Result<()>) -> Result<Spool> {
        let mut section = Spool::new(&self.site.store());
        let partitions = self.items.finish()?;
        for partition in partitions.all {
            partition.drain(&self.site, &partitions.store, Order { limit: 0 }, |item| {
                let number = number::read(item.identity());
                number::write(&mut section.tail, number, width);
                section.settle()?;
                also(number)
            })?;
        }
        Ok(section)
    }
}
