//! Copies sorted items with other values, in the same order.

use std::sync::Arc;

use super::counts::{Counts, LengthHistogram};
use super::duplicates::TableEnd;
use super::sorted::{Sorted, SortedPartition};
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::{Details, Item};
use crate::builder::scratch::blob::Field;
use crate::builder::scratch::spill::SpillFile;
use crate::builder::scratch::spool::Spool;

/// Gives each item its new value.
pub(crate) trait ValueMap {
    fn map(&mut self, value: Field<'_>) -> Result<Field<'_>>;
}

impl Sorted {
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
        let mut counts = Counts { values: LengthHistogram::EMPTY, ..self.counts.clone() };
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
        let (mut items, mut lengths) = (Spool::new(spill_file), LengthHistogram::EMPTY);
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
