//! Cuts the sorted items into *spans*, which threads can place and write independently.
//!
//! A bucket's entry counts its records from the start of its group of 128 buckets. So a span
//! starts where a group does, and needs to know only the number of its first record. The
//! sort has counted the keys of each table in each partition. Finding a cut therefore means
//! reading from the start of a partition to the next group, which is a few hundred items.
//!
//! The place stage leaves a [`PlacedSpan`] for each span.

use std::ops::Range;
use std::sync::Arc;

use crate::builder::ingest::item::Item;
use crate::builder::ingest::partition::PARTITION_BITS;
use crate::builder::plan::PlannedItems;
use crate::builder::scratch::spill::SpillFile;
use crate::builder::scratch::spool::{Cursor, Spool};
use crate::builder::sort::sorted::{ItemOffset, Segment};
use crate::format::header::Figures;
use crate::format::packed::GROUP_BUCKETS;
use crate::key::hash::scale;
use crate::{Error, Result};

/// A span's items take at least this many bytes, so that cutting costs little.
const MIN_SPAN_LEN: u64 = 512 << 10;
/// Each span takes a little memory outside the budget, so their number is limited.
const MAX_SPANS: u64 = 4096;

/// The border between two buckets.
#[derive(Clone, Copy, Debug)]
struct Cut {
    table: usize,
    /// The bucket after the cut, counted from the table's first.
    bucket: u64,
    item: ItemOffset,
    record: u64,
}

/// Consecutive buckets, which may belong to several tables, and their items.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    start: Cut,
    end: Cut,
}

/// What a span has of one table.
pub(crate) struct SpanPart<'a> {
    planned: &'a PlannedItems<'a>,
    pub(crate) table: usize,
    /// Counted from the table's first.
    pub(crate) buckets: Range<u64>,
    items: Range<ItemOffset>,
}

impl Span {
    /// All buckets as one span.
    pub(crate) fn of_all_buckets(planned: &PlannedItems<'_>) -> Self {
        let (plan, table) = (planned.plan, planned.plan.last_table());
        let (bucket, record) = (plan.buckets[table], plan.keys.iter().sum());
        Self {
            start: Cut { table: 0, bucket: 0, item: ItemOffset::TABLE_START, record: 0 },
            end: Cut { table, bucket, item: ItemOffset::TABLE_END, record },
        }
    }

    /// Cuts the buckets into spans of about equal size.
    pub(crate) fn cut_all(planned: &PlannedItems<'_>) -> Result<Vec<Self>> {
        let span_len = MIN_SPAN_LEN.max(planned.sorted.len() / MAX_SPANS);
        let (mut spans, mut rest) = (Vec::new(), Self::of_all_buckets(planned));
        let (mut uncut_len, mut record) = (0, 0);
        for part in Self::of_all_buckets(planned).parts(planned) {
            for segment in planned.source_of(part.table).segments(part.table, 0) {
                if uncut_len >= span_len
                    && let Some(cut) = first_cut_in(planned, part.table, &segment, record)?
                {
                    spans.push(Self { start: rest.start, end: cut });
                    (rest.start, uncut_len) = (cut, 0);
                }
                uncut_len += segment.range.end - segment.range.start;
                record += segment.keys;
            }
        }
        spans.push(rest);
        Ok(spans)
    }

    /// The numbers of its records.
    pub(crate) fn records(&self) -> Range<u64> {
        self.start.record..self.end.record
    }

    /// One part for each table that it reaches into and that has keys.
    pub(crate) fn parts<'a>(
        self,
        planned: &'a PlannedItems<'a>,
    ) -> impl Iterator<Item = SpanPart<'a>> {
        let Self { start, end } = self;
        let tables = (start.table..=end.table).filter(|&table| planned.plan.keys[table] > 0);
        tables.map(move |table| {
            let mut buckets = 0..planned.plan.buckets[table];
            let mut items = ItemOffset::TABLE_START..ItemOffset::TABLE_END;
            if table == start.table {
                (buckets.start, items.start) = (start.bucket, start.item);
            }
            if table == end.table {
                (buckets.end, items.end) = (end.bucket, end.item);
            }
            SpanPart { planned, table, buckets, items }
        })
    }
}

impl SpanPart<'_> {
    /// Passes its items to `visit`, in the order of their hashes.
    #[inline(always)]
    pub(crate) fn read<E: From<Error>>(
        &self,
        visit: impl FnMut(Item<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.planned.source_of(self.table).for_each_in_range(self.table, self.items.clone(), visit)
    }
}

/// The first start of a group inside `segment`, whose first key has the number `record`.
fn first_cut_in(
    planned: &PlannedItems<'_>,
    table: usize,
    segment: &Segment<'_>,
    mut record: u64,
) -> Result<Option<Cut>> {
    let (partition, buckets) = (segment.partition, planned.plan.buckets[table]);
    let lowest_hash = (partition as u64) << (64 - PARTITION_BITS);
    let highest_hash = lowest_hash | u64::MAX >> PARTITION_BITS;
    // The bucket of the lowest hash may have begun in an earlier partition. Groups are
    // counted through all tables.
    let earlier_buckets: u64 = planned.plan.buckets[..table].iter().sum();
    let first_whole_bucket = earlier_buckets + scale(lowest_hash, buckets) + 1;
    let bucket = first_whole_bucket.next_multiple_of(GROUP_BUCKETS) - earlier_buckets;
    if bucket > scale(highest_hash, buckets) {
        return Ok(None);
    }

    let (mut offset, mut buffer) = (segment.range.start, Vec::new());
    while offset < segment.range.end {
        for item in Item::all(segment.items.piece(offset..segment.range.end, &mut buffer)?) {
            if scale(item.hash(), buckets) >= bucket {
                let item = ItemOffset { partition, offset };
                return Ok(Some(Cut { table, bucket, item, record }));
            }
            offset += item.size() as u64;
            record += u64::from(planned.has_record(item));
        }
    }
    Ok(None)
}

/// The result of a draw that has worked.
pub(crate) struct Placed {
    /// The hash section.
    pub(crate) functions: Vec<u8>,
    /// In the order of the file.
    pub(crate) spans: Vec<PlacedSpan>,
    pub(crate) figures: Figures,
}

/// One span's part of the sections that find a key's record.
pub(crate) struct PlacedSpan {
    pub(crate) span: Span,
    pub(crate) groups: Spool,
    /// The offsets of wide buckets count from this span's own `slots`.
    pub(crate) buckets: Spool,
    pub(crate) slots: Spool,
    /// Where the last wide bucket starts in `slots`, and the bytes of its slots alone.
    pub(crate) last_wide_bucket: Option<(u64, u64)>,
    /// Each key's *displacement* as an `i8`, in sorted order: the index of the key's record
    /// minus the key's index in that order.
    pub(crate) displacements: Spool,
    /// What it adds to the figures of the file.
    pub(crate) figures: Figures,
}

impl PlacedSpan {
    pub(crate) fn new(span: Span, spill_file: &Arc<SpillFile>) -> Self {
        let [groups, buckets, slots, displacements] = [spill_file; 4].map(Spool::new);
        let figures = Figures::default();
        Self { span, groups, buckets, slots, last_wide_bucket: None, displacements, figures }
    }

    /// Flushes the spools, so that a span that waits to be written holds no uncounted memory.
    pub(crate) fn finish(self) -> Result<Self> {
        let (groups, buckets) = (self.groups.finish()?, self.buckets.finish()?);
        let (slots, displacements) = (self.slots.finish()?, self.displacements.finish()?);
        Ok(Self { groups, buckets, slots, displacements, ..self })
    }
}

impl Placed {
    /// Passes each item to `visit`, with the number of its key's record.
    pub(crate) fn for_each_item(
        &self,
        planned: &PlannedItems<'_>,
        mut visit: impl FnMut(u64, Item<'_>) -> Result<()>,
    ) -> Result<()> {
        let (mut index, mut record) = (0_u64, 0);
        for PlacedSpan { span, displacements, .. } in &self.spans {
            let mut displacements = Cursor::new(displacements)?;
            for part in span.parts(planned) {
                part.read(|item| {
                    if planned.has_record(item) {
                        let displacement = displacements.rest()[0].cast_signed();
                        record = index.wrapping_add_signed(displacement.into());
                        displacements.skip(1)?;
                        index += 1;
                    }
                    visit(record, item)
                })?;
            }
        }
        Ok(())
    }
}
