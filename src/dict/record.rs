//! What a record holds: its key, spelling, values and id.

use super::view::{Record, View};
use crate::error::Damage;
use crate::layout::cell::Cell;
use crate::layout::header::Values;
use crate::layout::heap::{self, HeapString};
use crate::layout::number;
use crate::layout::section::{Kind, Source};

/// One of a key's values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Value<'a> {
    pub(super) bytes: &'a [u8],
    /// Where in the heap the key's next value is.
    pub(super) next: Option<u64>,
}

impl<'a, S: Source<'a>> View<'a, S> {
    /// The key as it is compared.
    #[inline]
    pub(super) fn folded_key(self, record: Record) -> Result<&'a [u8], Damage> {
        let field = self.field(record, 0, self.shape.key_width(record.key_len))?;
        if record.key_len < self.shape.limit {
            Ok(field)
        } else {
            Ok(self.heap_string(number::read(field))?.bytes)
        }
    }

    /// The key as it was given.
    pub(super) fn key(self, record: Record) -> Result<&'a [u8], Damage> {
        let width = self.shape.header.widths.spelling;
        if width > 0 {
            let spelling = self.tagged(record, self.shape.key_width(record.key_len), width)?.bytes;
            if !spelling.is_empty() {
                return Ok(spelling);
            }
        }
        self.folded_key(record)
    }

    #[inline(always)]
    pub(super) fn first_value(self, record: Record) -> Result<Value<'a>, Damage> {
        let widths = self.shape.header.widths;
        let skip = self.shape.key_width(record.key_len) + u64::from(widths.spelling);
        match self.shape.header.values {
            Values::Tagged => self.tagged(record, skip, widths.value),
            Values::None | Values::Fixed => {
                Ok(Value { bytes: self.field(record, skip, widths.value.into())?, next: None })
            }
        }
    }

    pub(super) fn heap_value(self, offset: u64) -> Result<Value<'a>, Damage> {
        let string = self.heap_string(offset)?;
        Ok(Value { bytes: string.bytes, next: string.more.then_some(string.end) })
    }

    /// The record's id, in a file that has ids.
    #[inline]
    pub(super) fn id(self, record: Record) -> Result<Option<u64>, Damage> {
        if !self.shape.header.ids {
            return Ok(None);
        }
        let table = self.table(record.key_len)?;
        let index =
            record.offset.wrapping_sub(table.offset).checked_div(self.shape.stride(record.key_len));
        self.number(Kind::Ids, table.first_record.wrapping_add(index.unwrap_or(0))).map(Some)
    }

    pub(super) fn record_with_id(self, id: u64) -> Result<Option<Record>, Damage> {
        if !self.shape.header.ids || id >= self.shape.header.keys {
            return Ok(None);
        }
        self.record_with_number(self.number(Kind::IdRecords, id)?).map(Some)
    }

    /// Bisects the tables, of which the builder writes at most 1,025.
    pub(super) fn record_with_number(self, number: u64) -> Result<Record, Damage> {
        let (mut key_len, mut last) = (0, self.shape.limit);
        while key_len < last {
            let middle = (key_len + last).div_ceil(2);
            if self.table(middle)?.first_record <= number {
                key_len = middle;
            } else {
                last = middle - 1;
            }
        }
        Ok(Record {
            offset: self.table(key_len)?.record_offset(number, self.shape.stride(key_len)),
            key_len,
        })
    }

    #[inline(always)]
    fn tagged(self, record: Record, skip: u64, width: u8) -> Result<Value<'a>, Damage> {
        match Cell::parse(self.field(record, skip, width.into())?, self.shape.header.widths.offset)
        {
            Some(Cell::Inline(bytes)) => Ok(Value { bytes, next: None }),
            Some(Cell::Heap(offset)) => self.heap_value(offset),
            None => Err(Damage::at(record.offset, "a record's cell has an impossible tag")),
        }
    }

    #[inline(always)]
    fn field(self, record: Record, skip: u64, width: u64) -> Result<&'a [u8], Damage> {
        self.source.read(record.offset.wrapping_add(skip), width)
    }

    fn heap_string(self, offset: u64) -> Result<HeapString<'a>, Damage> {
        heap::read(self.source, self.section(Kind::Heap), offset)
    }
}
