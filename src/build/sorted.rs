//! The distinct entries, in the order of the file.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::duplicates::{Conflict, Rules, Settler};
use super::item::Item;
use super::options::Stage;
use super::partition::{PARTITIONS, Partitions};
use super::scatter::Scatter;
use super::site::Site;
use super::sort::Order;
use super::spool::Spool;
use super::tally::Tally;
use crate::{Error, Result};

#[derive(Debug)]
pub(super) struct Sorted {
    partitions: Vec<SortedPartition>,
    pub(super) order: Order,
    pub(super) tally: Tally,
    pub(super) conflict: Option<Conflict>,
}

#[derive(Debug)]
struct SortedPartition {
    items: Spool,
    /// Each table that has items, and where they end.
    tables: Vec<(usize, u64)>,
}

impl Sorted {
    /// Sorts the partitions and settles their duplicates, in parallel.
    pub(super) fn new(site: &Arc<Site>, items: Scatter, rules: Rules<'_>) -> Result<Self> {
        let Partitions { all: partitions, store: spilled, repeated } = items.finish()?;
        let bytes = partitions.iter().map(|partition| partition.len()).sum();
        let store = site.store();
        let totals = Mutex::new((Tally { repeated, ..Tally::new() }, None::<Conflict>));
        let done = AtomicU64::new(0);
        let partitions = site.workers.map(partitions, bytes, |partition| {
            let mut settler = Settler::new(rules, Spool::expecting(&store, partition.len()));
            partition.drain(
                site,
                &spilled,
                rules.order,
                #[inline(always)]
                |item| settler.take(item),
            )?;
            settler.close()?;
            let Settler { items, mut tables, tally, conflict, .. } = settler;
            tables.shrink_to_fit();
            let partition = SortedPartition { items: items.finish()?, tables };

            let mut totals = totals.lock().unwrap_or_else(PoisonError::into_inner);
            totals.0.add(&tally);
            totals.1 =
                totals.1.take().into_iter().chain(conflict).min_by_key(|conflict| conflict.second);
            site.options.progress.report(
                Stage::Sorting,
                done.fetch_add(1, Relaxed) + 1,
                PARTITIONS as u64,
            );
            Ok(partition)
        })?;
        let (tally, conflict) = totals.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Self { partitions, order: rules.order, tally, conflict })
    }

    /// Hands over the items of one table, by hash.
    #[inline(always)]
    pub(super) fn table<E: From<Error>>(
        &self,
        table: usize,
        mut take: impl FnMut(Item<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        for SortedPartition { items, tables } in &self.partitions {
            if let Ok(index) = tables.binary_search_by_key(&table, |&(table, _)| table) {
                let start = index.checked_sub(1).map_or(0, |before| tables[before].1);
                items.read(
                    start..tables[index].1,
                    #[inline(always)]
                    |bytes| {
                        for item in Item::all(bytes) {
                            take(item)?;
                        }
                        Ok::<_, E>(())
                    },
                )?;
            }
        }
        Ok(())
    }

    /// Hands over the items of all tables from `first` on.
    pub(super) fn tables_from(
        &self,
        first: usize,
        mut take: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<()> {
        (first..=self.order.limit).try_for_each(|table| self.table(table, &mut take))
    }
}
