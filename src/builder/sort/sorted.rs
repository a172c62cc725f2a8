//! The distinct entries, in the order of the file.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::counts::{Counts, LengthHistogram};
use super::duplicates::{Conflict, Deduplicator, DuplicateRules, TableEnd};
use super::sorter::{PartitionSorter, SortOrder};
use crate::builder::api::progress::Stage;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::{Details, Item};
use crate::builder::ingest::partition::{Partition, Partitions};
use crate::builder::ingest::partitioner::Partitioner;
use crate::builder::scratch::blob::Field;
use crate::builder::scratch::budget::PARTITIONS;
use crate::builder::scratch::spill::SpillFile;
use crate::builder::scratch::spool::Spool;
use crate::{Error, Result};

/// The result of the sort stage. Each partition is ordered by table and then by hash, so a
/// table is read by taking its part of every partition in turn.
#[derive(Debug)]
pub(crate) struct Sorted {
    partitions: Vec<SortedPartition>,
    pub(crate) order: SortOrder,
    pub(crate) counts: Counts,
    pub(crate) conflict: Option<Conflict>,
}

#[derive(Debug)]
struct SortedPartition {
    items: Spool,
    /// Each table that has items, and where they end.
    table_ends: Vec<TableEnd>,
}

/// A place among the items of one table. Places compare in the order of the hashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ItemOffset {
    pub(crate) partition: usize,
    pub(crate) offset: u64,
}

impl ItemOffset {
    pub(crate) const TABLE_START: Self = Self { partition: 0, offset: 0 };
    pub(crate) const TABLE_END: Self = Self { partition: PARTITIONS - 1, offset: u64::MAX };
}

/// The items that one table has in one partition.
pub(crate) struct Segment<'a> {
    pub(crate) partition: usize,
    pub(crate) items: &'a Spool,
    pub(crate) range: Range<u64>,
    pub(crate) keys: u64,
}

/// Gives each item its new value.
pub(crate) trait ValueMap {
    fn map(&mut self, value: Field<'_>) -> Result<Field<'_>>;
}

impl Sorted {
    /// Sorts the partitions and resolves their duplicates, in parallel.
    pub(crate) fn new(
        context: &Arc<BuildContext>,
        items: Partitioner,
        rules: DuplicateRules<'_>,
    ) -> Result<Self> {
        let Partitions { all: partitions, spill_file: spilled, repeated } = items.finish()?;
        let bytes = partitions.iter().map(Partition::len).sum();
        let spill_file = context.new_spill_file();
        let totals = Mutex::new((Counts { repeated, ..Counts::new() }, None::<Conflict>));
        let sorter = PartitionSorter::new(context, rules.order, spilled);
        let done = AtomicU64::new(0);
        let partitions = context.workers.map(partitions, bytes, |partition| {
            let mut deduplicator =
                Deduplicator::new(rules, Spool::expecting(&spill_file, partition.len()));
            sorter.sort(
                partition,
                #[inline(always)]
                |item| deduplicator.push(item),
            )?;
            deduplicator.close()?;
            let Deduplicator { items, mut table_ends, counts, conflict, .. } = deduplicator;
            table_ends.shrink_to_fit();
            let partition = SortedPartition { items: items.finish()?, table_ends };

            let mut totals = totals.lock().unwrap_or_else(PoisonError::into_inner);
            totals.0.add(&counts);
            totals.1 =
                totals.1.take().into_iter().chain(conflict).min_by_key(|conflict| conflict.second);
            let done = done.fetch_add(1, Relaxed) + 1;
            context.options.progress.report(Stage::Sorting, done, PARTITIONS as u64);
            Ok::<_, Error>(partition)
        })?;
        let (counts, conflict) = totals.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Self { partitions, order: rules.order, counts, conflict })
    }

    /// The bytes of all items.
    pub(crate) fn len(&self) -> u64 {
        self.partitions.iter().map(|partition| partition.items.len()).sum()
    }

    /// The segments of `table` that have items, from partition `first` on.
    pub(crate) fn segments(&self, table: usize, first: usize) -> impl Iterator<Item = Segment<'_>> {
        (first..PARTITIONS).filter_map(move |partition| {
            let SortedPartition { items, table_ends } = &self.partitions[partition];
            let index = table_ends.binary_search_by_key(&table, |end| end.table).ok()?;
            let start = index.checked_sub(1).map_or(0, |before| table_ends[before].offset);
            let TableEnd { offset: end, keys, .. } = table_ends[index];
            Some(Segment { partition, items, range: start..end, keys })
        })
    }

    /// Passes the items in a part of one table to `visit`, in the order of their hashes.
    #[inline(always)]
    pub(crate) fn for_each_in_range<E: From<Error>>(
        &self,
        table: usize,
        Range { start, end }: Range<ItemOffset>,
        mut visit: impl FnMut(Item<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        for Segment { partition, items, mut range, .. } in self.segments(table, start.partition) {
            if partition > end.partition {
                break;
            }
            if partition == start.partition {
                range.start = range.start.max(start.offset);
            }
            if partition == end.partition {
                range.end = range.end.min(end.offset);
            }
            items.read(
                range,
                #[inline(always)]
                |bytes| {
                    for item in Item::all(bytes) {
                        item.prefetch_ahead();
                        visit(item)?;
                    }
                    Ok::<_, E>(())
                },
            )?;
        }
        Ok(())
    }

    /// Passes the items of all tables from `first` on to `visit`.
    #[inline]
    pub(crate) fn for_each_from_table(
        &self,
        first: usize,
        mut visit: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<()> {
        let all = ItemOffset::TABLE_START..ItemOffset::TABLE_END;
        (first..=self.order.last_table)
            .try_for_each(|table| self.for_each_in_range(table, all.clone(), &mut visit))
    }

    /// Passes every value to `visit`, partition by partition.
    pub(crate) fn for_each_value(
        &self,
        mut visit: impl FnMut(Field<'_>) -> Result<()>,
    ) -> Result<()> {
        self.partitions.iter().try_for_each(|SortedPartition { items, .. }| {
            items.read(0..items.len(), |piece| {
                Item::all(piece).try_for_each(|item| visit(item.details().value))
            })
        })
    }

    /// Replaces the values in the order of [`for_each_value`](Self::for_each_value). The old
    /// items are dropped on the way, so that the new ones can have their memory.
    pub(crate) fn map_values(
        mut self,
        context: &BuildContext,
        map: &mut impl ValueMap,
    ) -> Result<Self> {
        let spill_file = context.new_spill_file();
        let partitions = std::mem::take(&mut self.partitions).into_iter();
        let rewritten = partitions.map(|partition| partition.rewrite(&spill_file, map));
        Ok(self.with_partitions(rewritten.collect::<Result<_>>()?))
    }

    /// A copy with other values, made on all threads. Each partition gets a map of its own.
    pub(crate) fn copy_with_values<M: ValueMap>(
        &self,
        context: &BuildContext,
        new_map: impl Fn() -> M + Sync,
    ) -> Result<Self> {
        let spill_file = context.new_spill_file();
        let rewrite = |partition: &SortedPartition| partition.rewrite(&spill_file, &mut new_map());
        let rewritten =
            context.workers.map(self.partitions.iter().collect(), self.len(), rewrite)?;
        Ok(self.with_partitions(rewritten))
    }

    fn with_partitions(&self, rewritten: Vec<(SortedPartition, LengthHistogram)>) -> Self {
        let mut counts = Counts { values: LengthHistogram::default(), ..self.counts.clone() };
        rewritten.iter().for_each(|(_, lengths)| counts.values.add(lengths));
        let partitions = rewritten.into_iter().map(|(partition, _)| partition).collect();
        Self { partitions, order: self.order, counts, conflict: None }
    }
}

impl SortedPartition {
    /// The items with their new values, and the lengths of those.
    fn rewrite(
        &self,
        spill_file: &Arc<SpillFile>,
        map: &mut impl ValueMap,
    ) -> Result<(Self, LengthHistogram)> {
        let (mut items, mut lengths) = (Spool::new(spill_file), LengthHistogram::default());
        let (mut table_ends, mut start) = (Vec::with_capacity(self.table_ends.len()), 0);
        for &end in &self.table_ends {
            self.items.read(start..end.offset, |piece| {
                Item::all(piece).try_for_each(|item| {
                    let old = item.details();
                    let new = Details { value: map.map(old.value)?, ..old };
                    lengths.count_value(&new);
                    item.write_with(&mut items.tail, &new);
                    items.flush_if_full()
                })
            })?;
            table_ends.push(TableEnd { offset: items.len(), ..end });
            start = end.offset;
        }
        Ok((Self { items: items.finish()?, table_ends }, lengths))
    }
}
