//! From the sorted items to the records and the heap.

use super::file::FileWriter;
use crate::Result;
use crate::builder::ingest::item::{Details, Item};
use crate::builder::plan::{Plan, PlannedItems};
use crate::builder::scratch::blob::{Blobs, Field};
use crate::builder::scratch::spool::{Cursor, Spool};
use crate::format::heap;
use crate::format::packed::SLOTS;
use crate::format::record::{Cell, ValueCell};

/// An item's strings, each with whether it goes to the heap. The heap holds them in this
/// order, item after item. So the pass that writes the records can compute their offsets,
/// and a later pass can write the heap, which is never held in memory or spilled.
struct Strings<'a> {
    key: (Field<'a>, bool),
    spelling: (Field<'a>, bool),
    value: (Field<'a>, bool),
}

/// Writes the records section.
///
/// Items come in hash order, but a narrow bucket's records must be in slot order. So each
/// record is copied into a sliding *window*, at its index plus its displacement. A record
/// never leaves its bucket, and so moves by less than `REACH` places. Once the input is
/// `REACH` records past a batch, no record can land in that batch any more: it is written
/// out, and the rest of the window slides down.
pub(crate) fn write_records(
    planned: &PlannedItems<'_>,
    displacements: Spool,
    file: &mut FileWriter<'_>,
) -> Result<()> {
    // The most keys that a narrow bucket can have.
    const REACH: usize = SLOTS as usize;
    let plan = planned.plan;
    let mut displacements = Cursor::new(displacements)?;
    let (mut heap_len, mut record, mut window) = (0, Vec::new(), Vec::new());
    for table in (0..=plan.last_table()).filter(|&table| plan.keys[table] > 0) {
        let stride = plan.stride(table) as usize;
        let key_is_record = table < plan.last_table() && plan.widths.cells() == 0;
        let batch_len = (64 << 10) / (stride + 1);
        window.resize((batch_len + 2 * REACH) * stride, 0);
        let mut next = 0;
        planned.read(
            table,
            #[inline(always)]
            |item| {
                let bytes = if key_is_record {
                    item.key_or_digest()
                } else {
                    let details = item.details();
                    record.clear();
                    write_record(plan, item, &details, &mut heap_len, &mut record);
                    if details.is_extra_value {
                        return Ok(());
                    }
                    &record
                };
                let index =
                    usize::wrapping_add_signed(next, displacements.rest()[0].cast_signed().into());
                window[index * stride..][..stride].copy_from_slice(bytes);
                next += 1;
                if next == batch_len + REACH {
                    file.write(&window[..batch_len * stride])?;
                    window.copy_within(batch_len * stride.., 0);
                    next = REACH;
                }
                displacements.skip(1)
            },
        )?;
        file.write(&window[..next * stride])?;
    }
    Ok(())
}

/// Writes the heap section.
pub(crate) fn write_heap(planned: &PlannedItems<'_>, file: &mut FileWriter<'_>) -> Result<()> {
    let plan = planned.plan;
    // If no cell points to the heap, it holds only the keys of the last table.
    let first = if plan.widths.cells() == 0 || plan.heap_len == 0 { plan.last_table() } else { 0 };
    let mut prefix = Vec::new();
    (first..=plan.last_table()).try_for_each(|table| {
        planned.read(table, |item| {
            write_strings(plan, item, planned.blobs, &mut prefix, |bytes| file.write(bytes))
        })
    })
}

#[inline(always)]
fn locate_strings<'a>(plan: &Plan, item: Item<'a>, details: &Details<'a>) -> Strings<'a> {
    let overflows = |field: Field<'_>, width: u8| width > 0 && field.len() >= width.into();
    let chained = details.is_extra_value || details.has_next_value;
    Strings {
        key: (item.key(), !details.is_extra_value && item.key_len() >= plan.last_table()),
        spelling: (
            details.spelling,
            !details.is_extra_value && overflows(details.spelling, plan.widths.spelling),
        ),
        value: (
            details.value,
            plan.values == ValueCell::Tagged
                && (chained || overflows(details.value, plan.widths.value)),
        ),
    }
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
    let Strings { key, spelling, value } = locate_strings(plan, item, details);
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

/// Passes the heap bytes that [`write_record`] counted to `visit`.
fn write_strings(
    plan: &Plan,
    item: Item<'_>,
    blobs: &Blobs,
    prefix: &mut Vec<u8>,
    mut visit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let details = item.details();
    let Strings { key, spelling, value } = locate_strings(plan, item, &details);
    for ((field, in_heap), has_next_value) in
        [(key, false), (spelling, false), (value, details.has_next_value)]
    {
        if in_heap {
            prefix.clear();
            heap::write_prefix(prefix, field.len(), has_next_value);
            visit(prefix)?;
            blobs.stream(field, &mut visit)?;
        }
    }
    Ok(())
}
