//! Decodes stored values straight into the buffers of an Arrow column.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, BinaryViewArray, StringViewArray, make_array};
use arrow_buffer::{BooleanBuffer, Buffer};
use arrow_data::ArrayData;
use fks::frontend::values::{Flavor, Kind, ValueReader, integer};

use super::arrow_types::{arrow_type, as_lists};

/// Why a column could not be made.
#[derive(Clone, Copy)]
pub(crate) enum ColumnFault {
    /// A value does not have the type.
    Unfit,
    OutOfMemory,
    /// The type's offsets have 32 bits, and there is more data than that.
    TooLong,
}

/// What is read for each value, decided once so that the loop tests one byte.
#[derive(Clone, Copy)]
enum Step {
    /// So many bytes, as Arrow has them too.
    Copy(usize),
    /// So many bytes, which become Arrow's 16.
    Decimal(usize),
    String(Flavor),
    List(Flavor),
    Row,
    Null,
}

/// A column that grows, with one such builder for each of its children.
pub(crate) struct ColumnBuilder {
    kind: Kind,
    step: Step,
    len: usize,
    /// The rows that are null, which are few as a rule.
    nulls: Vec<usize>,
    bytes: Vec<u8>,
    /// Where each string or list starts, and where the last one ends.
    offsets: Vec<i64>,
    children: Vec<ColumnBuilder>,
}

impl ColumnBuilder {
    pub(crate) fn new(kind: &Kind) -> Self {
        let kind = as_lists(kind);
        let (step, children) = match (&kind, kind.width()) {
            (Kind::Decimal { .. }, Some(width)) => (Step::Decimal(width), Vec::new()),
            (_, Some(width)) => (Step::Copy(width), Vec::new()),
            (&(Kind::Text(flavor) | Kind::Bytes(flavor)), _) => (Step::String(flavor), Vec::new()),
            (Kind::List(item, flavor), _) => (Step::List(*flavor), vec![Self::new(item)]),
            (Kind::Row(columns), _) => {
                (Step::Row, columns.iter().map(|it| Self::new(&it.1)).collect())
            }
            _ => (Step::Null, Vec::new()),
        };
        Self {
            kind,
            step,
            len: 0,
            nulls: Vec::new(),
            bytes: Vec::new(),
            offsets: vec![0],
            children,
        }
    }

    /// Makes room for so many more rows, except for the contents of their strings and lists.
    pub(crate) fn reserve(&mut self, rows: usize) -> Result<(), ColumnFault> {
        match self.step {
            Step::Copy(width) => reserve(&mut self.bytes, rows * width),
            Step::String(_) | Step::List(_) => reserve(&mut self.offsets, rows),
            Step::Row => self.children.iter_mut().try_for_each(|child| child.reserve(rows)),
            Step::Decimal(_) | Step::Null => Ok(()),
        }
    }

    /// Appends a whole stored value that is neither a string nor an array.
    #[inline(always)]
    pub(crate) fn push(&mut self, stored: &[u8]) -> Result<(), ColumnFault> {
        let mut rest = ValueReader(stored);
        self.push_any(&mut rest)?;
        if rest.0.is_empty() { Ok(()) } else { Err(ColumnFault::Unfit) }
    }

    /// Appends the numbers of an array, whose length has been checked.
    pub(crate) fn push_array(&mut self, numbers: &[u8]) -> Result<(), ColumnFault> {
        self.len += 1;
        let rows = self.children[0].extend_with_numbers(numbers)?;
        self.offsets.push(rows as i64);
        Ok(())
    }

    /// Returns the new length.
    fn extend_with_numbers(&mut self, numbers: &[u8]) -> Result<usize, ColumnFault> {
        self.len = match self.step {
            Step::List(Flavor::Fixed(len)) => {
                self.children[0].extend_with_numbers(numbers)? / len as usize
            }
            _ => extend(&mut self.bytes, numbers)
                .map(|()| self.bytes.len() / self.kind.width().unwrap_or(1))?,
        };
        Ok(self.len)
    }

    #[inline(never)]
    fn push_any(&mut self, rest: &mut ValueReader<'_>) -> Result<(), ColumnFault> {
        match self.step {
            Step::Row => {
                let nulls = rest.null_bits(self.children.len()).ok_or(ColumnFault::Unfit)?;
                for (index, child) in self.children.iter_mut().enumerate() {
                    child.push_part(nulls.has(index), rest)?;
                }
            }
            Step::List(flavor) => {
                let len =
                    rest.length().filter(|&len| flavor.allows(len)).ok_or(ColumnFault::Unfit)?;
                let (nulls, items) =
                    (rest.null_bits(len).ok_or(ColumnFault::Unfit)?, &mut self.children[0]);
                (0..len).try_for_each(|index| items.push_part(nulls.has(index), rest))?;
                self.offsets.push(items.len as i64);
            }
            Step::Null => return Err(ColumnFault::Unfit),
            _ => return self.push_part(false, rest),
        }
        self.len += 1;
        Ok(())
    }

    /// The flat types are read here, so that a row's loop makes no call for them.
    #[inline(always)]
    fn push_part(&mut self, is_null: bool, rest: &mut ValueReader<'_>) -> Result<(), ColumnFault> {
        let mut take = |len| rest.take(len).ok_or(ColumnFault::Unfit);
        match self.step {
            _ if is_null => return self.push_nulls(1),
            // With a constant length, the copy is one instruction.
            Step::Copy(8) => extend(&mut self.bytes, take(8)?)?,
            Step::Copy(4) => extend(&mut self.bytes, take(4)?)?,
            Step::Copy(1) => extend(&mut self.bytes, take(1)?)?,
            Step::Copy(width) => extend(&mut self.bytes, take(width)?)?,
            Step::Decimal(width) => {
                extend(&mut self.bytes, &integer(take(width)?, true).to_le_bytes())?
            }
            Step::String(flavor) => {
                let string = rest.string().filter(|string| flavor.allows(string.len()));
                extend(&mut self.bytes, string.ok_or(ColumnFault::Unfit)?)?;
                self.offsets.push(self.bytes.len() as i64);
            }
            Step::Row | Step::List(_) | Step::Null => return self.push_any(rest),
        }
        self.len += 1;
        Ok(())
    }

    pub(crate) fn push_nulls(&mut self, count: usize) -> Result<(), ColumnFault> {
        reserve(&mut self.nulls, count)?;
        self.nulls.extend(self.len..self.len + count);
        self.pad(count)
    }

    /// Adds rows that nobody will look at, because they or their parents are null.
    fn pad(&mut self, count: usize) -> Result<(), ColumnFault> {
        let width = match self.step {
            Step::Copy(width) => width,
            Step::Decimal(_) => 16,
            Step::String(Flavor::Fixed(len)) => len as usize,
            Step::List(Flavor::Fixed(len)) => {
                self.children[0].pad(count.saturating_mul(len as usize)).map(|()| 0)?
            }
            Step::String(_) | Step::List(_) => {
                reserve(&mut self.offsets, count)?;
                self.offsets
                    .resize(self.offsets.len() + count, self.offsets[self.offsets.len() - 1]);
                0
            }
            // Libraries hand out a struct's columns without its own nulls, so they get them too.
            Step::Row => {
                self.children.iter_mut().try_for_each(|it| it.push_nulls(count)).map(|()| 0)?
            }
            Step::Null => 0,
        };
        reserve(&mut self.bytes, count.saturating_mul(width))?;
        self.bytes.resize(self.bytes.len() + count * width, 0);
        self.len = self.len.saturating_add(count);
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<ArrayRef, ColumnFault> {
        let Self { kind, step, len, nulls, bytes, offsets, children } = self;
        let offsets = |flavor| match flavor {
            Flavor::Fixed(_) => Ok(None),
            Flavor::Large | Flavor::View => Ok(Some(Buffer::from_vec(offsets))),
            Flavor::Plain if offsets[len] > i32::MAX.into() => Err(ColumnFault::TooLong),
            Flavor::Plain => Ok(Some(offsets.iter().map(|&offset| offset as i32).collect())),
        };
        let buffers = match step {
            _ if kind == Kind::Bool => {
                [None, Some(BooleanBuffer::collect_bool(len, |row| bytes[row] != 0).into_inner())]
            }
            Step::Copy(_) | Step::Decimal(_) => [None, Some(bytes.into())],
            Step::String(flavor) => [offsets(flavor)?, Some(bytes.into())],
            Step::List(flavor) => [offsets(flavor)?, None],
            Step::Row | Step::Null => [None, None],
        };
        let validity = (!nulls.is_empty() && kind != Kind::Null).then(|| {
            let mut bits = vec![u8::MAX; len.div_ceil(8)];
            nulls.iter().for_each(|row| bits[row / 8] &= !(1 << (row % 8)));
            Buffer::from_vec(bits)
        });
        // Views are made from the strings with offsets, whose bytes they share.
        let built_as = match kind {
            Kind::Text(Flavor::View) => &Kind::Text(Flavor::Large),
            Kind::Bytes(Flavor::View) => &Kind::Bytes(Flavor::Large),
            _ => &kind,
        };
        let children = children.into_iter().map(|child| child.finish().map(|it| it.to_data()));
        let data = ArrayData::builder(arrow_type(built_as))
            .len(len)
            .null_bit_buffer(validity)
            .buffers(buffers.into_iter().flatten().collect())
            .child_data(children.collect::<Result<_, _>>()?)
            .align_buffers(true);
        // This also checks that text is UTF-8.
        let array = make_array(data.build().map_err(|_| ColumnFault::Unfit)?);
        Ok(match kind {
            Kind::Text(Flavor::View) => Arc::new(StringViewArray::from(array.as_string::<i64>())),
            Kind::Bytes(Flavor::View) => Arc::new(BinaryViewArray::from(array.as_binary::<i64>())),
            _ => array,
        })
    }
}

#[inline(always)]
pub(crate) fn extend(bytes: &mut Vec<u8>, more: &[u8]) -> Result<(), ColumnFault> {
    reserve(bytes, more.len()).map(|()| bytes.extend_from_slice(more))
}

/// Makes room, or fails where a plain push would abort the process.
#[inline(always)]
pub(crate) fn reserve<T>(vector: &mut Vec<T>, more: usize) -> Result<(), ColumnFault> {
    vector.try_reserve(more).map_err(|_| ColumnFault::OutOfMemory)
}
