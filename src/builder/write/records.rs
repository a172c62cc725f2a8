//! From the sorted items to the records and the heap.

use std::ops::Range;

use super::file::FileWriter;
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::{Details, Item};
use crate::builder::place::span::{PlacedSpan, Span};
use crate::builder::plan::{Plan, PlannedItems};
use crate::builder::scratch::blob::Field;
use crate::builder::scratch::in_order::{ByteSink, run_in_order};
use crate::builder::scratch::spool::Cursor;
use crate::format::heap;
use crate::format::packed::SLOTS;
use crate::format::record::{Cell, ValueCell};

/// An item's key, spelling and value, each with whether it goes to the heap. The heap holds
/// them in this order, item after item. So the pass that writes the records can compute their
/// offsets, and a later pass can write the heap, which is never held in memory or spilled.
type Strings<'a> = [(Field<'a>, bool); 3];

/// Writes the records and the heap, span by span, on several threads.
pub(crate) struct RecordWriter<'a> {
    context: &'a BuildContext,
    planned: &'a PlannedItems<'a>,
    spans: &'a [PlacedSpan],
    /// Where in the heap the strings of each span lie.
    heap_ranges: Vec<Range<u64>>,
}

impl<'a> RecordWriter<'a> {
    pub(crate) fn new(
        context: &'a BuildContext,
        planned: &'a PlannedItems<'a>,
        spans: &'a [PlacedSpan],
    ) -> Result<Self> {
        let mut writer = Self { context, planned, spans, heap_ranges: Vec::new() };
        let heap_lens = match spans {
            [_] => vec![planned.plan.heap_len],
            _ => {
                let measure = |placed: &PlacedSpan| writer.measure_heap(placed.span);
                context.workers.map(spans.iter().collect(), planned.sorted.len(), measure)?
            }
        };
        let mut start = 0;
        for len in heap_lens {
            writer.heap_ranges.push(start..start + len);
            start += len;
        }
        Ok(writer)
    }

    /// Writes the records section.
    pub(crate) fn write_records(&self, file: &mut FileWriter<'_>) -> Result<()> {
        let plan = self.planned.plan;
        if plan.records_len() == 0 {
            return Ok(());
        }
        let jobs = self.spans.iter().zip(&self.heap_ranges).map(|(placed, heap)| {
            let strides = placed.span.parts(self.planned).map(|part| plan.stride(part.table));
            let records = placed.span.records();
            ((records.end - records.start) * strides.max().unwrap_or(0), (placed, heap.start))
        });
        let produce = |(placed, heap_offset), send: ByteSink<'_>| {
            self.send_records(placed, heap_offset, send)
        };
        let BuildContext { workers, budget, .. } = self.context;
        run_in_order(workers, budget, jobs, produce, |bytes| file.write(bytes))
    }

    /// Writes the heap section.
    pub(crate) fn write_heap(&self, file: &mut FileWriter<'_>) -> Result<()> {
        let heap_lens = self.heap_ranges.iter().map(|heap| heap.end - heap.start);
        let jobs = heap_lens.zip(self.spans).filter(|&(len, _)| len > 0);
        let produce = |placed: &PlacedSpan, send: ByteSink<'_>| {
            let mut prefix = Vec::new();
            self.for_each_with_strings(placed.span, |item| {
                let details = item.details();
                let strings = locate_strings(self.planned.plan, item, &details);
                // Only a value can have another after it.
                let has_next = [false, false, details.has_next_value];
                for ((field, in_heap), has_next) in strings.into_iter().zip(has_next) {
                    if in_heap {
                        prefix.clear();
                        heap::write_prefix(&mut prefix, field.len(), has_next);
                        send(&prefix)?;
                        self.planned.blobs.stream(field, &mut *send)?;
                    }
                }
                Ok(())
            })
        };
        let BuildContext { workers, budget, .. } = self.context;
        run_in_order(workers, budget, jobs, produce, |bytes| file.write(bytes))
    }

    /// Makes the records of one span, whose first string lies at `heap_offset`.
    ///
    /// Items come in hash order, but a narrow bucket's records must be in slot order. So each
    /// record is copied into a sliding *window*, at its index plus its displacement. A record
    /// never leaves its bucket, and so moves by less than `REACH` places. Once the input is
    /// `REACH` records past a batch, no record can land in that batch any more: it is sent
    /// on, and the rest of the window slides down.
    fn send_records(
        &self,
        placed: &PlacedSpan,
        mut heap_offset: u64,
        send: ByteSink<'_>,
    ) -> Result<()> {
        // The most keys that a narrow bucket can have.
        const REACH: usize = SLOTS as usize;
        let plan = self.planned.plan;
        let mut displacements = Cursor::new(&placed.displacements)?;
        let (mut record, mut window) = (Vec::new(), Vec::new());
        for part in placed.span.parts(self.planned) {
            let stride = plan.stride(part.table) as usize;
            let key_is_record = part.table < plan.last_table() && plan.widths.cells() == 0;
            let batch_len = (64 << 10) / (stride + 1);
            window.resize((batch_len + 2 * REACH) * stride, 0);
            let mut next = 0;
            part.read(
                #[inline(always)]
                |item| {
                    let bytes = if key_is_record {
                        item.key_or_digest()
                    } else {
                        let details = item.details();
                        record.clear();
                        write_record(plan, item, &details, &mut heap_offset, &mut record);
                        if details.is_extra_value {
                            return Ok(());
                        }
                        &record
                    };
                    let displacement = displacements.rest()[0].cast_signed();
                    let index = usize::wrapping_add_signed(next, displacement.into());
                    window[index * stride..][..stride].copy_from_slice(bytes);
                    next += 1;
                    if next == batch_len + REACH {
                        send(&window[..batch_len * stride])?;
                        window.copy_within(batch_len * stride.., 0);
                        next = REACH;
                    }
                    displacements.skip(1)
                },
            )?;
            send(&window[..next * stride])?;
        }
        Ok(())
    }

    /// The bytes that the strings of `span` take in the heap.
    fn measure_heap(&self, span: Span) -> Result<u64> {
        let mut len = 0;
        self.for_each_with_strings(span, |item| {
            let strings = locate_strings(self.planned.plan, item, &item.details());
            let in_heap = strings.into_iter().filter(|string| string.1);
            len += in_heap.map(|(field, _)| heap::stored_len(field.len())).sum::<u64>();
            Ok(())
        })?;
        Ok(len)
    }

    /// Passes each item of `span` that may have strings in the heap to `visit`.
    fn for_each_with_strings(
        &self,
        span: Span,
        mut visit: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<()> {
        let plan = self.planned.plan;
        // If no cell points to the heap, it holds only the keys of the last table.
        let first =
            if plan.widths.cells() == 0 || plan.heap_len == 0 { plan.last_table() } else { 0 };
        span.parts(self.planned)
            .filter(|part| part.table >= first)
            .try_for_each(|part| part.read(&mut visit))
    }
}

#[inline(always)]
fn locate_strings<'a>(plan: &Plan, item: Item<'a>, details: &Details<'a>) -> Strings<'a> {
    let overflows = |field: Field<'_>, width: u8| width > 0 && field.len() >= width.into();
    let chained = details.is_extra_value || details.has_next_value;
    let Details { spelling, value, is_extra_value, .. } = *details;
    let layout = plan.record_layout();
    let key = if layout.has_keys { item.key() } else { Field::default() };
    [
        (key, !is_extra_value && layout.key_is_in_heap(item.key_len() as u64)),
        (spelling, !is_extra_value && overflows(spelling, plan.widths.spelling)),
        (
            value,
            plan.values == ValueCell::Tagged && (chained || overflows(value, plan.widths.value)),
        ),
    ]
}

/// Appends an item's record to `out`, and adds its heap strings to `heap_len`. An extra
/// value has no record of its own.
fn write_record(
    plan: &Plan,
    item: Item<'_>,
    details: &Details<'_>,
    heap_len: &mut u64,
    out: &mut Vec<u8>,
) {
    let [key, spelling, value] = locate_strings(plan, item, details);
    let mut reserve = |(field, in_heap): (Field<'_>, bool)| {
        let offset = in_heap.then_some(*heap_len)?;
        *heap_len += heap::stored_len(field.len());
        Some(offset)
    };
    let (key_at, spelling_at, value_at) = (reserve(key), reserve(spelling), reserve(value));
    if details.is_extra_value {
        return;
    }
    // A string that fits in its record is too short to be a blob.
    let cell = |field, heap_offset: Option<u64>| match (heap_offset, field) {
        (Some(offset), _) => Cell::Heap(offset),
        (None, Field::Inline(bytes)) => Cell::Inline(bytes),
        (None, Field::Blob { .. }) => unreachable!("a blob is wider than any cell"),
    };
    let cells = [(key.0, key_at), (spelling.0, spelling_at), (value.0, value_at)];
    let [key, spelling, value] = cells.map(|(field, heap_offset)| cell(field, heap_offset));
    plan.record_layout().write(out, key, spelling, value);
}
