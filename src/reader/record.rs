//! What a record holds: its key, its spelling and its values.

use super::parsed::ValuePlace;
use super::view::{Record, View};
use crate::error::{Damage, Error};
use crate::format::heap::{self, HeapString};
use crate::format::number;
use crate::format::record::{Cell, CellRange, ValueCell};
use crate::format::section::{ByteSource, SectionKind};
use crate::format::table::Table;

/// One of a key's values, as it is stored: in a file with compression it is still encoded.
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
        let (place, pool) = (self.parsed.value_place, &self.parsed.pool);
        if place == ValuePlace::TaggedCell {
            return self.tagged(record, cell);
        } else if place == ValuePlace::FixedCell {
            return Ok(Value { bytes: self.cell(record, cell)?, next: None });
        } else if let (ValuePlace::SmallPool, Some(pool)) = (place, pool)
            && let Ok(&[number]) = self.cell(record, CellRange { len: 1, ..cell })
            && let Some(bytes) = pool.listed_value(self.source, number)
        {
            return Ok(Value { bytes, next: None });
        }
        // The call passes both through memory. Copying them keeps the other cases in registers.
        let Value { bytes, next } = Self { ..self }.first_value_in_pool(record)?;
        Ok(Value { bytes, next })
    }

    #[cold]
    #[inline(never)]
    fn first_value_in_pool(self, record: Record) -> Result<Value<'a>, Damage> {
        let cell = self.parsed.records.value();
        self.follow_reference(match self.parsed.records.value_cell {
            ValueCell::Tagged => self.tagged(record, cell)?,
            ValueCell::None | ValueCell::Fixed => {
                Value { bytes: self.cell(record, cell)?, next: None }
            }
        })
    }

    /// The value that another has named as its [`next`](Value::next).
    pub(crate) fn next_value(self, offset: u64) -> Result<Value<'a>, Damage> {
        self.follow_reference(self.heap_value(offset)?)
    }

    /// In a file with a pool, what the records and the heap hold are only numbers of values.
    #[inline(always)]
    fn follow_reference(self, value: Value<'a>) -> Result<Value<'a>, Damage> {
        match &self.parsed.pool {
            None => Ok(value),
            Some(pool) => Ok(Value { bytes: pool.value(self.source, value.bytes)?, ..value }),
        }
    }

    fn heap_value(self, offset: u64) -> Result<Value<'a>, Damage> {
        let string = self.heap_string(offset)?;
        Ok(Value { bytes: string.bytes, next: string.more.then_some(string.end) })
    }

    /// The address of the record's first value, unless that lies in the record itself.
    #[inline(always)]
    pub(crate) fn distant_value_address(self, record: Record) -> Option<*const u8> {
        let (layout, file) = (self.parsed.records, self.source.unchecked());
        let cell = self.cell(record, layout.value()).ok()?;
        let reference = match layout.value_cell {
            ValueCell::Tagged => Cell::parse(cell, layout.widths.offset)?,
            ValueCell::None | ValueCell::Fixed => Cell::Inline(cell),
        };
        match reference {
            Cell::Heap(offset) => {
                let start = self.section(SectionKind::Heap).start.wrapping_add(offset);
                Some(file.as_ptr().wrapping_add(start as usize))
            }
            Cell::Inline(number) => Some(self.parsed.pool?.value(file, number).ok()?.as_ptr()),
        }
    }

    #[inline(always)]
    fn tagged(self, record: Record, cell: CellRange) -> Result<Value<'a>, Damage> {
        match Cell::parse(self.cell(record, cell)?, self.parsed.records.widths.offset) {
            Some(Cell::Inline(bytes)) => Ok(Value { bytes, next: None }),
            Some(Cell::Heap(offset)) => self.heap_value(offset),
            None => Err(Damage::at(record.cells, "a record's cell has an impossible tag")),
        }
    }

    #[inline(always)]
    fn cell(self, record: Record, cell: CellRange) -> Result<&'a [u8], Damage> {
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
