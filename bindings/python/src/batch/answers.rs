//! Looks up blocks of keys, and collects the answers in an Arrow array.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, LargeBinaryArray, LargeStringArray, UInt64Array};
use arrow_buffer::{BooleanBuffer, OffsetBuffer};
use fks::{BatchIterator, IntKey, Integers};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::error::{OrRaise, not_utf8};
use crate::file::File;

/// The keys in one block: enough to keep the library's pipeline full, and few enough to stay
/// in the processor's cache.
const BLOCK_LEN: usize = 1024;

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

/// Why a block of keys was not answered to its end.
enum Stop {
    Lookup(Box<fks::Error>),
    OutOfMemory,
}

impl From<fks::Error> for Stop {
    fn from(error: fks::Error) -> Self {
        Self::Lookup(error.into())
    }
}

/// The answers of one batch so far. It needs no GIL.
pub(super) struct Answers<'r> {
    reader: &'r File,
    question: Question,
    /// Whether each answer is not null. It is packed into bits at the end, because doing so
    /// for each key takes a branch that cannot be predicted.
    is_valid: Vec<bool>,
    is_found: Vec<bool>,
    ids: Vec<u64>,
    /// Where each value starts in `bytes`, and where the last one ends.
    offsets: Vec<i64>,
    bytes: Vec<u8>,
}

impl<'r> Answers<'r> {
    pub(super) fn new(reader: &'r File, question: Question) -> Self {
        let (is_valid, is_found, ids, bytes) = Default::default();
        Self { reader, question, is_valid, is_found, ids, offsets: vec![0], bytes }
    }

    /// Makes room for the answers to this many more keys.
    pub(super) fn reserve(&mut self, keys: usize) -> PyResult<()> {
        reserve(&mut self.is_valid, keys)?;
        match self.question {
            Question::Contains => reserve(&mut self.is_found, keys),
            Question::Id => reserve(&mut self.ids, keys),
            Question::Text | Question::Bytes => reserve(&mut self.offsets, keys),
        }
    }

    /// Answers a block of keys, in which `None` gets a null.
    pub(super) fn add(&mut self, keys: &[Option<&[u8]>]) -> PyResult<()> {
        // A null is looked up as the empty key and its answer is dropped, so that the keys
        // and the answers stay in step.
        let queries = keys.iter().map(|key| key.unwrap_or_default());
        let mut rows = keys.iter();
        let mut is_given = move || matches!(rows.next(), Some(Some(_)));
        let reader = self.reader;
        let outcome = match self.question {
            Question::Contains => reader.may_contain_many(queries).try_each(|is_found| {
                let is_given = is_given();
                self.is_found.push(is_found & is_given);
                self.is_valid.push(is_given);
                Ok(())
            }),
            Question::Id => reader.id_many(queries).try_each(|id| {
                self.ids.push(id.unwrap_or(0));
                self.is_valid.push(id.is_some() & is_given());
                Ok(())
            }),
            Question::Text | Question::Bytes if reader.is_compressed => {
                let mut buffer = Vec::new();
                reader.find_many(queries).try_each(|entry| {
                    let entry = if is_given() { entry } else { None };
                    let value = entry.map(|entry| entry.value_with_buffer(&mut buffer));
                    self.push_value(value.transpose()?)
                })
            }
            Question::Text | Question::Bytes => reader.get_many(queries).try_each(|value| {
                self.push_value(if is_given() { value.as_deref() } else { None })
            }),
        };
        outcome.or_else(|stop| match stop {
            Stop::Lookup(error) => Err(*error).or_raise(),
            Stop::OutOfMemory => Err(out_of_memory()),
        })
    }

    /// Answers a block of integer keys. `None` gets a null, and a number that is outside the
    /// file's range is absent.
    pub(super) fn add_numbers(
        &mut self,
        kind: Integers,
        numbers: impl Iterator<Item = Option<i128>>,
    ) -> PyResult<()> {
        let (is_given, keys): (Vec<bool>, Vec<Option<IntKey>>) = numbers
            .map(|number| (number.is_some(), number.and_then(|number| kind.key(number))))
            .unzip();
        let start = self.is_valid.len();
        self.add(&keys.iter().map(|key| key.as_ref().map(IntKey::as_ref)).collect::<Vec<_>>())?;
        // Only here do an absent key and a null have different answers.
        if self.question == Question::Contains {
            self.is_valid[start..].copy_from_slice(&is_given);
        }
        Ok(())
    }

    /// Appends a value or a null.
    #[inline(always)]
    fn push_value(&mut self, value: Option<&[u8]>) -> Result<(), Stop> {
        if let Some(value) = value {
            self.bytes.try_reserve(value.len()).map_err(|_| Stop::OutOfMemory)?;
            self.bytes.extend_from_slice(value);
        }
        self.offsets.push(self.bytes.len() as i64);
        self.is_valid.push(value.is_some());
        Ok(())
    }

    pub(super) fn finish(self) -> PyResult<ArrayRef> {
        let nulls = self.is_valid.contains(&false).then(|| packed(&self.is_valid).into());
        Ok(match self.question {
            Question::Contains => Arc::new(BooleanArray::new(packed(&self.is_found), nulls)),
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

fn packed(flags: &[bool]) -> BooleanBuffer {
    BooleanBuffer::collect_bool(flags.len(), |index| flags[index])
}

/// Cuts `rows` into blocks.
pub(super) fn blocks(rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    pieces(rows, BLOCK_LEN)
}

/// Calls `answer` for each block of the rows `0..len`, without the GIL, and looks for Ctrl-C
/// now and then.
pub(crate) fn for_each_block(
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

/// Makes room, or raises `MemoryError` where a plain push would abort the process.
fn reserve<T>(vector: &mut Vec<T>, more: usize) -> PyResult<()> {
    vector.try_reserve(more).map_err(|_| out_of_memory())
}

fn out_of_memory() -> PyErr {
    PyMemoryError::new_err("the answers do not fit in memory")
}
