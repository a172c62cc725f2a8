//! The distinct entries, in the order of the file.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::counts::Counts;
use super::duplicates::{Conflict, Deduplicator, Rules};
use super::partition::{PARTITIONS, Partitions};
use super::partitioner::Partitioner;
use super::sorter::Order;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::Item;
use crate::builder::options::Stage;
use crate::builder::scratch::spool::Spool;
use crate::{Error, Result};

#[derive(Debug)]
pub(crate) struct Sorted {
    partitions: Vec<SortedPartition>,
    pub(crate) order: Order,
    pub(crate) counts: Counts,
    pub(crate) conflict: Option<Conflict>,
}

#[derive(Debug)]
struct SortedPartition {
    items: Spool,
    /// Each table that has items, and where they end.
    tables: Vec<(usize, u64)>,
}

impl Sorted {
    /// Sorts the partitions and settles their duplicates, in parallel.
    pub(crate) fn new(
        context: &Arc<BuildContext>,
        items: Partitioner,
        rules: Rules<'_>,
    ) -> Result<Self> {
        let Partitions { all: partitions, store: spilled, repeated } = items.finish()?;
        let bytes = partitions.iter().map(|partition| partition.len()).sum();
        let store = context.store();
        let totals = Mutex::new((Counts { repeated, ..Counts::new() }, None::<Conflict>));
        let done = AtomicU64::new(0);
        let partitions = context.workers.map(partitions, bytes, |partition| {
            let mut deduplicator =
                Deduplicator::new(rules, Spool::expecting(&store, partition.len()));
            partition.drain(
                context,
                &spilled,
                rules.order,
                #[inline(always)]
                |item| deduplicator.take(item),
            )?;
            deduplicator.close()?;
            let Deduplicator { items, mut tables, counts, conflict, .. } = deduplicator;
            tables.shrink_to_fit();
            let partition = SortedPartition { items: items.finish()?, tables };

            let mut totals = totals.lock().unwrap_or_else(PoisonError::into_inner);
            totals.0.add(&counts);
            totals.1 =
                totals.1.take().into_iter().chain(conflict).min_by_key(|conflict| conflict.second);
            context.options.progress.report(
                Stage::Sorting,
                done.fetch_add(1, Relaxed) + 1,
                PARTITIONS as u64,
            );
            Ok(partition)
        })?;
        let (counts, conflict) = totals.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Self { partitions, order: rules.order, counts, conflict })
    }

    /// Hands over the items of one table, by hash.
    #[inline(always)]
    pub(crate) fn table<E: From<Error>>(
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
    pub(crate) fn tables_from(
        &self,
        first: usize,
        mut take: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<()> {
        (first..=self.order.limit).try_for_each(|table| self.table(table, &mut take))
    }
}
