//! Looks up blocks of keys, and collects the answers in an Arrow array.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, LargeBinaryArray, LargeStringArray, UInt64Array};
use arrow_buffer::{BooleanBufferBuilder, NullBufferBuilder, OffsetBuffer};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::error::{OrRaise, not_utf8};

/// The keys in one block: enough to keep the library's pipeline full, and few enough to stay
/// in the processor's cache.
const BLOCK_LEN: usize = 2048;

/// The keys between two looks for Ctrl-C. Taking the GIL back may mean waiting for another
/// thread, so it should be rare.
const KEYS_PER_RELEASE: usize = 1 << 20;

/// What a batch asks about each key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    Contains,
    Id,
    Text,
    Bytes,
}

impl FromPyObject<'_, '_> for Question {
    type Error = PyErr;

    fn extract(name: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match name.extract()? {
            "contains" => Ok(Self::Contains),
            "id" => Ok(Self::Id),
            "text" => Ok(Self::Text),
            "bytes" => Ok(Self::Bytes),
            _ => Err(PyValueError::new_err("no such question")),
        }
    }
}

/// The answers of one batch so far. It needs no GIL.
pub(super) struct Answers<'r> {
    reader: &'r fks::Reader,
    question: Question,
    nulls: NullBufferBuilder,
    found: BooleanBufferBuilder,
    ids: Vec<u64>,
    /// Where each value starts in `bytes`, and where the last one ends.
    offsets: Vec<i64>,
    bytes: Vec<u8>,
}

impl<'r> Answers<'r> {
    pub(super) fn new(reader: &'r fks::Reader, question: Question) -> Self {
        Self {
            reader,
            question,
            nulls: NullBufferBuilder::new(0),
            found: BooleanBufferBuilder::new(0),
            ids: Vec::new(),
            offsets: vec![0],
            bytes: Vec::new(),
        }
    }

    /// Answers a block of keys, in which `None` gets a null.
    pub(super) fn add(&mut self, keys: &[Option<&[u8]>]) -> PyResult<()> {
        let (reader, present) = (self.reader, keys.iter().flatten().copied());
        match self.question {
            Question::Contains => for_each(keys, reader.may_contain_many(present), |found| {
                self.nulls.append(found.is_some());
                self.found.append(found == Some(true));
                Ok(())
            }),
            Question::Id => {
                reserve(&mut self.ids, keys.len())?;
                for_each(keys, reader.id_many(present), |id| {
                    self.nulls.append(id.flatten().is_some());
                    self.ids.push(id.flatten().unwrap_or(0));
                    Ok(())
                })
            }
            Question::Text | Question::Bytes => {
                reserve(&mut self.offsets, keys.len())?;
                for_each(keys, reader.get_many(present), |value| {
                    let value = value.flatten();
                    self.nulls.append(value.is_some());
                    let value = value.as_deref().unwrap_or_default();
                    reserve(&mut self.bytes, value.len())?;
                    self.bytes.extend_from_slice(value);
                    self.offsets.push(self.bytes.len() as i64);
                    Ok(())
                })
            }
        }
    }

    pub(super) fn finish(mut self) -> PyResult<ArrayRef> {
        let nulls = self.nulls.finish();
        Ok(match self.question {
            Question::Contains => Arc::new(BooleanArray::new(self.found.finish(), nulls)),
            Question::Id => Arc::new(UInt64Array::new(self.ids.into(), nulls)),
            Question::Bytes => {
                let offsets = OffsetBuffer::new(self.offsets.into());
                Arc::new(LargeBinaryArray::new(offsets, self.bytes.into(), nulls))
            }
            Question::Text => {
                let offsets = OffsetBuffer::new(self.offsets.into());
                let text = LargeStringArray::try_new(offsets, self.bytes.into(), nulls);
                Arc::new(text.map_err(|_| not_utf8(self.reader))?)
            }
        })
    }
}

/// Cuts `rows` into blocks.
pub(super) fn blocks(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    pieces(rows, BLOCK_LEN)
}

/// Calls `answer` for each block of the rows `0..len`, without the GIL, and looks for Ctrl-C
/// now and then.
pub(super) fn for_each_block(
    py: Python<'_>,
    len: usize,
    mut answer: impl FnMut(Range<usize>) -> PyResult<()> + Send,
) -> PyResult<()> {
    for rows in pieces(0..len, KEYS_PER_RELEASE) {
        py.detach(|| blocks(rows).try_for_each(&mut answer))?;
        py.check_signals()?;
    }
    Ok(())
}

fn pieces(rows: Range<usize>, len: usize) -> impl Iterator<Item = Range<usize>> {
    let end = rows.end;
    rows.step_by(len).map(move |start| start..end.min(start + len))
}

/// Calls `take` for each of `keys`: with the next of `answers`, or with `None` for a null key.
#[inline(always)]
fn for_each<T>(
    keys: &[Option<&[u8]>],
    mut answers: impl Iterator<Item = fks::Result<T>>,
    mut take: impl FnMut(Option<T>) -> PyResult<()>,
) -> PyResult<()> {
    keys.iter().try_for_each(|key| take(key.and_then(|_| answers.next()).transpose().or_raise()?))
}

/// Makes room, or raises `MemoryError` where a plain push would abort the process.
#[inline]
fn reserve<T>(vector: &mut Vec<T>, more: usize) -> PyResult<()> {
    vector.try_reserve(more).map_err(|_| PyMemoryError::new_err("the answers do not fit in memory"))
}
