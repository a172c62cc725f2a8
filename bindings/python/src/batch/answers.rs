//! Looks up blocks of keys, and collects the answers in an Arrow array.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, LargeBinaryArray, LargeStringArray, UInt64Array, make_array,
};
use arrow_buffer::{BooleanBuffer, Buffer, NullBuffer, OffsetBuffer};
use arrow_data::ArrayData;
use fks::frontend::values::{self, Kind};
use fks::frontend::{self, Keys};
use fks::{BatchIterator, DataType, Integers};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::error::{Error, OrRaise, Raised, not_utf8};
use crate::file::File;
use crate::values::arrow_types::arrow_type;
use crate::values::to_arrow::{ColumnBuilder, ColumnFault, extend, reserve};

/// The keys in one block: several of the library's batches, and few enough to stay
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
    /// The value in the file's type, or else as text.
    Value,
    /// The value's stored bytes.
    Bytes,
}

impl FromPyObject<'_, '_> for Question {
    type Error = PyErr;

    fn extract(name: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match name.extract()? {
            "contains" => Ok(Self::Contains),
            "id" => Ok(Self::Id),
            "value" => Ok(Self::Value),
            "bytes" => Ok(Self::Bytes),
            _ => Err(PyValueError::new_err("no such question")),
        }
    }
}

/// Why a block of keys was not answered to its end.
enum Stop {
    Lookup(Box<fks::Error>),
    Column(ColumnFault),
}

impl From<fks::Error> for Stop {
    fn from(error: fks::Error) -> Self {
        Self::Lookup(error.into())
    }
}

impl From<ColumnFault> for Stop {
    fn from(fault: ColumnFault) -> Self {
        Self::Column(fault)
    }
}

impl From<Stop> for PyErr {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Lookup(error) => Raised::from(*error).0,
            Stop::Column(ColumnFault::Unfit) => Raised::from(values::unfit()).0,
            Stop::Column(ColumnFault::OutOfMemory) => {
                PyMemoryError::new_err("the answers do not fit in memory")
            }
            Stop::Column(ColumnFault::TooLong) => Error::new_err(
                "the answers have more than the 2 GiB that their Arrow type can hold; ask for fewer at once",
            ),
        }
    }
}

/// Where the answers go.
enum Column<'r> {
    Found(Vec<bool>),
    Ids(Vec<u64>),
    Integers(Vec<u64>, &'r DataType),
    /// `offsets` has where each value starts in `bytes`, and where the last one ends.
    Strings {
        offsets: Vec<i64>,
        bytes: Vec<u8>,
        is_text: bool,
    },
    Typed(ColumnBuilder, &'r DataType),
}

/// The answers of one batch so far. It needs no GIL.
pub(super) struct Answers<'r> {
    reader: &'r File,
    column: Column<'r>,
    /// Whether each answer is not null. It is packed into bits at the end, because doing so
    /// for each key takes a branch that cannot be predicted. A typed column has its own.
    is_valid: Vec<bool>,
    /// What stands for an absent key instead of a null: 8 bytes for an id or an integer, and
    /// otherwise a stored value.
    default: Option<Vec<u8>>,
}

impl<'r> Answers<'r> {
    pub(super) fn new(
        reader: &'r File,
        question: Question,
        default: Option<Vec<u8>>,
    ) -> PyResult<Self> {
        let strings = |is_text| Column::Strings { offsets: vec![0], bytes: Vec::new(), is_text };
        let column = match question {
            Question::Contains => Column::Found(Vec::new()),
            Question::Id => Column::Ids(Vec::new()),
            Question::Bytes => strings(false),
            Question::Value => {
                match reader.value_type().or_raise()?.map(|it| (it, values::kind(it))) {
                    None | Some((_, Kind::Text(_) | Kind::Json)) => strings(true),
                    Some((_, Kind::Bytes(_))) => strings(false),
                    Some((data_type, Kind::Number(number))) if number.is_integer() => {
                        Column::Integers(Vec::new(), data_type)
                    }
                    Some((data_type, kind)) => Column::Typed(ColumnBuilder::new(kind), data_type),
                }
            }
        };
        Ok(Self { reader, column, is_valid: Vec::new(), default })
    }

    /// Makes room for the answers to this many more keys.
    pub(super) fn reserve(&mut self, keys: usize) -> PyResult<()> {
        let outcome = reserve(&mut self.is_valid, keys).and(match &mut self.column {
            Column::Found(flags) => reserve(flags, keys),
            Column::Ids(numbers) | Column::Integers(numbers, _) => reserve(numbers, keys),
            Column::Strings { offsets, .. } => reserve(offsets, keys),
            Column::Typed(column, _) => column.reserve(keys),
        });
        Ok(outcome.map_err(Stop::from)?)
    }

    /// Answers a block of keys, in which `None` gets a null.
    pub(super) fn add<'k>(&mut self, keys: impl Iterator<Item = Option<&'k [u8]>>) -> PyResult<()> {
        let (keys, is_given): (Vec<_>, Vec<_>) =
            keys.map(|key| (key.unwrap_or_default(), key.is_some())).unzip();
        self.add_block(Keys::Bytes(&keys), &is_given)
    }

    /// A key that is not given is looked up all the same, and its answer is dropped, so that the
    /// keys and the answers stay in step.
    fn add_block(&mut self, keys: Keys<'_>, is_given: &[bool]) -> PyResult<()> {
        let mut rows = is_given.iter();
        let mut is_given = move || rows.next() == Some(&true);
        let Self { reader, column, is_valid, default } = self;
        let default = default.as_deref();
        let filler = default.and_then(<[u8]>::first_chunk).map_or(0, |it| u64::from_le_bytes(*it));
        let outcome = match column {
            Column::Found(flags) => frontend::may_contain_many(reader, keys).try_each(|is_found| {
                let is_given = is_given();
                flags.push(is_found & is_given);
                is_valid.push(is_given);
                Ok(())
            }),
            Column::Ids(ids) => frontend::id_many(reader, keys).try_each(|id| {
                let is_found = id.is_some() & is_given();
                ids.push(if is_found { id.unwrap_or(0) } else { filler });
                is_valid.push(is_found | default.is_some());
                Ok(())
            }),
            Column::Integers(numbers, data_type) => for_each_value(
                reader,
                keys,
                is_given,
                #[inline(always)]
                |value| {
                    numbers.push(match value {
                        Some(stored) => data_type.integer(stored)? as u64,
                        None => filler,
                    });
                    is_valid.push(value.is_some() | default.is_some());
                    Ok(())
                },
            ),
            Column::Strings { offsets, bytes, .. } => for_each_value(
                reader,
                keys,
                is_given,
                #[inline(always)]
                |value| {
                    let value = value.or(default);
                    extend(bytes, value.unwrap_or_default())?;
                    offsets.push(bytes.len() as i64);
                    is_valid.push(value.is_some());
                    Ok(())
                },
            ),
            Column::Typed(column, data_type) => {
                let is_array = matches!(values::kind(data_type), Kind::Array { .. });
                for_each_value(
                    reader,
                    keys,
                    is_given,
                    #[inline(always)]
                    |value| {
                        Ok(match value.or(default) {
                            None => column.push_nulls(1),
                            Some(stored) if is_array => {
                                values::decode(data_type, stored)?;
                                column.push_array(stored)
                            }
                            Some(stored) => column.push(stored),
                        }?)
                    },
                )
            }
        };
        Ok(outcome?)
    }

    /// Answers a block of integer keys. `None` gets a null, and a number that is outside the
    /// file's range is absent.
    pub(super) fn add_numbers(
        &mut self,
        kind: Integers,
        numbers: impl Iterator<Item = Option<i128>>,
    ) -> PyResult<()> {
        let (keys, (fits, is_given)): (Vec<_>, (Vec<_>, Vec<_>)) = numbers
            .map(|number| {
                let key = number.and_then(|number| kind.key(number));
                (key.map_or(0, u64::from).to_le_bytes(), (key.is_some(), number.is_some()))
            })
            .unzip();
        let start = self.is_valid.len();
        self.add_block(Keys::Words(&keys), &fits)?;
        // Only here do an absent key and a null have different answers.
        if let Column::Found(_) = self.column {
            self.is_valid[start..].copy_from_slice(&is_given);
        }
        Ok(())
    }

    pub(super) fn finish(self) -> PyResult<ArrayRef> {
        let nulls = self.is_valid.contains(&false).then(|| packed(&self.is_valid).into());
        Ok(match self.column {
            Column::Found(flags) => Arc::new(BooleanArray::new(packed(&flags), nulls)),
            Column::Ids(ids) => Arc::new(UInt64Array::new(ids.into(), nulls)),
            Column::Integers(numbers, data_type) => {
                integer_array(numbers, nulls, values::kind(data_type))
            }
            Column::Strings { offsets, bytes, is_text: false } => Arc::new(LargeBinaryArray::new(
                OffsetBuffer::new(offsets.into()),
                bytes.into(),
                nulls,
            )),
            Column::Strings { offsets, bytes, is_text: true } => {
                let offsets = OffsetBuffer::new(offsets.into());
                let text = LargeStringArray::try_new(offsets, bytes.into(), nulls);
                Arc::new(text.map_err(|_| not_utf8(self.reader))?)
            }
            Column::Typed(column, _) => column.finish().map_err(Stop::from)?,
        })
    }
}

/// Passes on each key's stored value, or `None` if the key is absent or null.
#[inline(always)]
fn for_each_value(
    reader: &File,
    keys: Keys<'_>,
    mut is_given: impl FnMut() -> bool,
    mut take: impl FnMut(Option<&[u8]>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let mut buffer = Vec::new();
    frontend::find_many(reader, keys).try_each(
        #[inline(always)]
        |entry| match (is_given(), entry) {
            (true, Some(entry)) => take(Some(entry.value_with_buffer(&mut buffer)?)),
            _ => take(None),
        },
    )
}

/// Integers of 64 bits, cut to the width of their type.
fn integer_array(numbers: Vec<u64>, nulls: Option<NullBuffer>, kind: &Kind) -> ArrayRef {
    let len = numbers.len();
    let buffer = match kind.width() {
        Some(1) => numbers.iter().map(|&number| number as u8).collect(),
        Some(2) => numbers.iter().map(|&number| number as u16).collect(),
        Some(4) => numbers.iter().map(|&number| number as u32).collect(),
        _ => Buffer::from_vec(numbers),
    };
    let data = ArrayData::builder(arrow_type(kind)).len(len).nulls(nulls).add_buffer(buffer);
    make_array(data.build().expect("there is a number for each row"))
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
