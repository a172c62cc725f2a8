//! What a record holds: its key, its spelling and its values.

use super::view::{Record, View};
use crate::error::{Damage, Error};
use crate::format::heap::{self, HeapString};
use crate::format::number;
use crate::format::record::ValueCell;
use crate::format::record::{Cell, Span};
use crate::format::section::{ByteSource, SectionKind};
use crate::format::table::Table;

/// One of a key's values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value<'a> {
    pub(crate) bytes: &'a [u8],
    /// Where in the heap the key's next value is.
    pub(crate) next: Option<u64>,
}

impl<'a, S: ByteSource<'a>> View<'a, S> {
    /// The record with that number in the table of keys of `key_len` bytes, and its key
    /// as it is compared.
    #[inline]
    pub(crate) fn record_in(
        self,
        table: Table,
        key_len: u64,
        number: u64,
    ) -> Result<(Record, &'a [u8]), Damage> {
        let layout = self.parsed.records;
        let (stride, key_width) = (layout.stride(key_len), layout.key_width(key_len));
        let start = table.record_offset(number, stride);
        let mut key = &self.source.read(start, stride)?[..key_width as usize];
        if layout.key_is_in_heap(key_len) {
            key = self.heap_string(number::read(key))?.bytes;
        }
        Ok((Record { cells: start + key_width, number }, key))
    }

    /// The record with that number, and its key as it is compared. This bisects the tables,
    /// of which the builder writes at most 1,025.
    pub(crate) fn record(self, number: u64) -> Result<(Record, &'a [u8]), Damage> {
        let (mut key_len, mut last) = (0, self.parsed.records.last_table);
        while key_len < last {
            let middle = (key_len + last).div_ceil(2);
            if self.table(middle)?.first_record <= number {
                key_len = middle;
            } else {
                last = middle - 1;
            }
        }
        self.record_in(self.table(key_len)?, key_len, number)
    }

    /// The record with that number, and its key as the user gave it.
    pub(crate) fn spelled_record(self, number: u64) -> Result<(Record, &'a [u8]), Damage> {
        let (record, folded_key) = self.record(number)?;
        let cell = self.parsed.records.spelling();
        // An empty spelling means that folding left the key as it was.
        let spelling = if cell.len > 0 { self.tagged(record, cell)?.bytes } else { &[] };
        Ok((record, if spelling.is_empty() { folded_key } else { spelling }))
    }

    /// The key of the record with that number, as the user gave it.
    pub(crate) fn key(self, number: u64) -> Result<&'a [u8], Damage> {
        Ok(self.spelled_record(number)?.1)
    }

    #[inline(always)]
    pub(crate) fn first_value(self, record: Record) -> Result<Value<'a>, Damage> {
        let cell = self.parsed.records.value();
        match self.parsed.records.value_cell {
            ValueCell::Tagged => self.tagged(record, cell),
            ValueCell::None | ValueCell::Fixed => {
                Ok(Value { bytes: self.cell(record, cell)?, next: None })
            }
        }
    }

    pub(crate) fn heap_value(self, offset: u64) -> Result<Value<'a>, Damage> {
        let string = self.heap_string(offset)?;
        Ok(Value { bytes: string.bytes, next: string.more.then_some(string.end) })
    }

    /// Where in the file the record's first value starts, if it is in the heap.
    #[inline(always)]
    pub(crate) fn heap_value_start(self, record: Record) -> Option<u64> {
        let layout = self.parsed.records;
        match Cell::parse(self.cell(record, layout.value()).ok()?, layout.widths.offset)? {
            Cell::Heap(offset) => Some(self.section(SectionKind::Heap).start.wrapping_add(offset)),
            Cell::Inline(_) => None,
        }
    }

    #[inline(always)]
    fn tagged(self, record: Record, cell: Span) -> Result<Value<'a>, Damage> {
        match Cell::parse(self.cell(record, cell)?, self.parsed.records.widths.offset) {
            Some(Cell::Inline(bytes)) => Ok(Value { bytes, next: None }),
            Some(Cell::Heap(offset)) => self.heap_value(offset),
            None => Err(Damage::at(record.cells, "a record's cell has an impossible tag")),
        }
    }

    #[inline(always)]
    fn cell(self, record: Record, cell: Span) -> Result<&'a [u8], Damage> {
        // Finding the record has checked its cells.
        self.source.unchecked().read(record.cells.wrapping_add(cell.start), cell.len)
    }

    fn heap_string(self, offset: u64) -> Result<HeapString<'a>, Damage> {
        heap::read(self.source, self.section(SectionKind::Heap), offset)
    }
}

/// A stored key or value as text.
pub(crate) fn as_text(bytes: &[u8]) -> Result<&str, Error> {
    str::from_utf8(bytes).map_err(Error::NotUtf8)
}
