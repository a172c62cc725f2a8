//! What a record holds: its key, spelling, values and id.

use super::view::{Record, View};
use crate::error::{Damage, Error};
use crate::format::heap::{self, HeapString};
use crate::format::number;
use crate::format::record::ValueCell;
use crate::format::record::{Cell, Span};
use crate::format::section::{ByteSource, SectionKind};

/// One of a key's values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value<'a> {
    pub(crate) bytes: &'a [u8],
    /// Where in the heap the key's next value is.
    pub(crate) next: Option<u64>,
}

impl<'a, S: ByteSource<'a>> View<'a, S> {
    /// The key as it is compared.
    #[inline]
    pub(crate) fn folded_key(self, record: Record) -> Result<&'a [u8], Damage> {
        let layout = self.parsed.records;
        let bytes = self.part(record, layout.key(record.key_len))?;
        if layout.key_is_in_heap(record.key_len) {
            Ok(self.heap_string(number::read(bytes))?.bytes)
        } else {
            Ok(bytes)
        }
    }

    /// The key as it was given.
    pub(crate) fn key(self, record: Record) -> Result<&'a [u8], Damage> {
        let cell = self.parsed.records.spelling(record.key_len);
        if cell.len > 0 {
            // An empty spelling means that folding left the key as it was.
            let spelling = self.tagged(record, cell)?.bytes;
            if !spelling.is_empty() {
                return Ok(spelling);
            }
        }
        self.folded_key(record)
    }

    #[inline(always)]
    pub(crate) fn first_value(self, record: Record) -> Result<Value<'a>, Damage> {
        let cell = self.parsed.records.value(record.key_len);
        match self.parsed.records.value_cell {
            ValueCell::Tagged => self.tagged(record, cell),
            ValueCell::None | ValueCell::Fixed => {
                Ok(Value { bytes: self.part(record, cell)?, next: None })
            }
        }
    }

    pub(crate) fn heap_value(self, offset: u64) -> Result<Value<'a>, Damage> {
        let string = self.heap_string(offset)?;
        Ok(Value { bytes: string.bytes, next: string.more.then_some(string.end) })
    }

    /// The record's id, in a file that has ids.
    #[inline]
    pub(crate) fn id(self, record: Record) -> Result<Option<u64>, Damage> {
        if !self.parsed.header.ids {
            return Ok(None);
        }
        let table = self.table(record.key_len)?;
        let index = record
            .offset
            .wrapping_sub(table.offset)
            .checked_div(self.parsed.records.stride(record.key_len));
        self.number(SectionKind::Ids, table.first_record.wrapping_add(index.unwrap_or(0))).map(Some)
    }

    pub(crate) fn record_with_id(self, id: u64) -> Result<Option<Record>, Damage> {
        if !self.parsed.header.ids || id >= self.parsed.header.keys {
            return Ok(None);
        }
        self.record_with_number(self.number(SectionKind::IdRecords, id)?).map(Some)
    }

    /// The record at a position in the order of iteration, which is that of the ids if
    /// there are any.
    pub(crate) fn record_at(self, position: u64) -> Result<Record, Damage> {
        match self.record_with_id(position)? {
            Some(record) => Ok(record),
            None => self.record_with_number(position),
        }
    }

    /// Bisects the tables, of which the builder writes at most 1,025.
    pub(crate) fn record_with_number(self, number: u64) -> Result<Record, Damage> {
        let (mut key_len, mut last) = (0, self.parsed.records.last_table);
        while key_len < last {
            let middle = (key_len + last).div_ceil(2);
            if self.table(middle)?.first_record <= number {
                key_len = middle;
            } else {
                last = middle - 1;
            }
        }
        Ok(Record {
            offset: self.table(key_len)?.record_offset(number, self.parsed.records.stride(key_len)),
            key_len,
        })
    }

    #[inline(always)]
    fn tagged(self, record: Record, cell: Span) -> Result<Value<'a>, Damage> {
        match Cell::parse(self.part(record, cell)?, self.parsed.header.widths.offset) {
            Some(Cell::Inline(bytes)) => Ok(Value { bytes, next: None }),
            Some(Cell::Heap(offset)) => self.heap_value(offset),
            None => Err(Damage::at(record.offset, "a record's cell has an impossible tag")),
        }
    }

    #[inline(always)]
    fn part(self, record: Record, span: Span) -> Result<&'a [u8], Damage> {
        self.source.read(record.offset.wrapping_add(span.start), span.len)
    }

    fn heap_string(self, offset: u64) -> Result<HeapString<'a>, Damage> {
        heap::read(self.source, self.section(SectionKind::Heap), offset)
    }
}

/// A stored key or value as text.
pub(crate) fn as_text(bytes: &[u8]) -> Result<&str, Error> {
    str::from_utf8(bytes).map_err(Error::NotUtf8)
}
