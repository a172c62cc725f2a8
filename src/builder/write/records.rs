//! From the sorted items to the records and the heap.

use super::file::FileWriter;
use crate::Result;
use crate::builder::ingest::item::{Details, Item};
use crate::builder::place::first_level::Tables;
use crate::builder::plan::Plan;
use crate::builder::scratch::blob::{Blobs, Field};
use crate::builder::scratch::spool::{Cursor, Spool};
use crate::format::heap;
use crate::format::packed::SLOTS;
use crate::format::record::Cell;
use crate::format::record::ValueCell;

/// An item's strings, each with whether it goes to the heap. They lie there in
/// this order, and the items in sorted order, so one pass can number the heap
/// and a later one write it without its ever being stored.
struct Strings<'a> {
    key: (Field<'a>, bool),
    spelling: (Field<'a>, bool),
    value: (Field<'a>, bool),
}

impl Tables<'_> {
    /// Writes the records, each moved to its place within its bucket.
    pub(crate) fn write_records(&self, moves: Spool, file: &mut FileWriter<'_>) -> Result<()> {
        // No record moves this far, so a window need only reach so far both ways.
        const REACH: usize = SLOTS as usize;
        let plan = self.plan;
        let mut moves = Cursor::new(moves)?;
        let (mut heap_len, mut record, mut window) = (0, Vec::new(), Vec::new());
        for table in (0..=plan.limit()).filter(|&table| plan.keys[table] > 0) {
            let stride = plan.stride(table) as usize;
            let key_is_record = table < plan.limit() && plan.widths.cells() == 0;
            let batch = (64 << 10) / (stride + 1);
            window.resize((batch + 2 * REACH) * stride, 0);
            let mut next = 0;
            self.read(
                table,
                #[inline(always)]
                |item| {
                    let bytes = if key_is_record {
                        item.identity()
                    } else {
                        let details = item.details();
                        record.clear();
                        plan.write_record(item, &details, &mut heap_len, &mut record);
                        if details.further {
                            return Ok(());
                        }
                        &record
                    };
                    let place =
                        usize::wrapping_add_signed(next, moves.rest()[0].cast_signed().into());
                    window[place * stride..][..stride].copy_from_slice(bytes);
                    next += 1;
                    if next == batch + REACH {
                        file.write(&window[..batch * stride])?;
                        window.copy_within(batch * stride.., 0);
                        next = REACH;
                    }
                    moves.skip(1)
                },
            )?;
            file.write(&window[..next * stride])?;
        }
        Ok(())
    }

    pub(crate) fn write_heap(&self, file: &mut FileWriter<'_>) -> Result<()> {
        let plan = self.plan;
        let first = if plan.widths.cells() == 0 || plan.heap_len == 0 { plan.limit() } else { 0 };
        let mut prefix = Vec::new();
        (first..=plan.limit()).try_for_each(|table| {
            self.read(table, |item| {
                plan.write_strings(item, self.blobs, &mut prefix, |bytes| file.write(bytes))
            })
        })
    }
}

impl Plan {
    #[inline(always)]
    fn strings<'a>(&self, item: Item<'a>, details: &Details<'a>) -> Strings<'a> {
        let overflows = |field: Field<'_>, width: u8| width > 0 && field.len() >= width.into();
        let chained = details.further || details.more;
        Strings {
            key: (item.key(), !details.further && item.key_len() >= self.limit()),
            spelling: (
                details.spelling,
                !details.further && overflows(details.spelling, self.widths.spelling),
            ),
            value: (
                details.value,
                self.values == ValueCell::Tagged
                    && (chained || overflows(details.value, self.widths.value)),
            ),
        }
    }

    /// Appends an item's record to `out`, and counts its strings into `heap_len`.
    /// A further value has no record.
    fn write_record(
        &self,
        item: Item<'_>,
        details: &Details<'_>,
        heap_len: &mut u64,
        out: &mut Vec<u8>,
    ) {
        let Strings { key, spelling, value } = self.strings(item, details);
        let mut reserve = |(field, in_heap): (Field<'_>, bool)| {
            let offset = in_heap.then_some(*heap_len)?;
            *heap_len += heap::stored_len(field.len());
            Some(offset)
        };
        let (key_at, spelling_at, value_at) = (reserve(key), reserve(spelling), reserve(value));
        if details.further {
            return;
        }
        // A string that stays in its record is short, so it always travels with its item.
        let cell = |field, heap_offset: Option<u64>| match (heap_offset, field) {
            (Some(offset), _) => Cell::Heap(offset),
            (None, Field::Inline(bytes)) => Cell::Inline(bytes),
            (None, Field::Blob { .. }) => unreachable!("a blob is wider than any cell"),
        };
        let cells = [(key.0, key_at), (spelling.0, spelling_at), (value.0, value_at)];
        let [key, spelling, value] = cells.map(|(field, heap_offset)| cell(field, heap_offset));
        self.record_layout().write(out, key, spelling, value);
    }

    /// Hands over the bytes that [`write_record`](Self::write_record) counted.
    fn write_strings(
        &self,
        item: Item<'_>,
        blobs: &Blobs,
        prefix: &mut Vec<u8>,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let details = item.details();
        let Strings { key, spelling, value } = self.strings(item, &details);
        for ((field, in_heap), more) in [(key, false), (spelling, false), (value, details.more)] {
            if in_heap {
                prefix.clear();
                heap::write_prefix(prefix, field.len(), more);
                take(prefix)?;
                blobs.stream(field, &mut take)?;
            }
        }
        Ok(())
    }
}
