//! From a column of Arrow to the stored bytes of its values.

use std::convert::Infallible;
use std::ops::Range;

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_schema::Field;
use fks::DataType;
use fks::frontend::values::{Flavor, Kind, integer};
use fks::frontend::{write_length, write_parts, write_string};
use pyo3::prelude::*;

use super::arrow_types::{as_array, kind_of};
use crate::arrow::rows::{self, Rows};

/// Appends the value in a row, or returns `false` for a null.
type Encoder<'a> = Box<dyn Fn(usize, &mut Vec<u8>) -> bool + Send + Sync + 'a>;

/// One chunk of a column of values.
pub(crate) enum ValueColumn<'a> {
    /// Strings or bytes, which have no type, or arrays. Both are stored as Arrow has them.
    InPlace(Rows<'a, &'a [u8]>, Option<DataType>),
    Encoded(Encoder<'a>, DataType),
}

impl<'a> ValueColumn<'a> {
    pub(crate) fn new(array: &'a dyn Array) -> PyResult<Self> {
        let kind_with =
            |data_type: &arrow_schema::DataType| kind_of(&Field::new("", data_type.clone(), true));
        if rows::has_plain_values(array.data_type()) {
            let lists = kind_with(rows::plain_type(array.data_type())).ok();
            let data_type = lists.as_ref().and_then(as_array).map(Into::into);
            return Ok(Self::InPlace(rows::values(array, "the values")?, data_type));
        }
        let kind = kind_with(array.data_type())?;
        Ok(Self::Encoded(encoder(array, &kind)?, kind.into()))
    }

    pub(crate) fn data_type(&self) -> Option<&DataType> {
        match self {
            Self::InPlace(_, data_type) => data_type.as_ref(),
            Self::Encoded(_, data_type) => Some(data_type),
        }
    }

    /// The stored bytes of a row, unless it is null.
    #[inline]
    pub(crate) fn get<'b>(&'b self, row: usize, buffer: &'b mut Vec<u8>) -> Option<&'b [u8]> {
        buffer.clear();
        match self {
            Self::InPlace(rows, _) => rows(row),
            Self::Encoded(encode, _) => encode(row, buffer).then_some(buffer),
        }
    }
}

fn encoder<'a>(array: &'a dyn Array, kind: &Kind) -> PyResult<Encoder<'a>> {
    Ok(match kind {
        Kind::Null => Box::new(|_, _| false),
        Kind::Bool => {
            let flags = array.as_boolean();
            unless_null(array, move |row, out| out.push(flags.value(row).into()))
        }
        Kind::Text(_) | Kind::Bytes(_) => {
            let strings = rows::values(array, "a column")?;
            Box::new(move |row, out| strings(row).map(|it| write_string(out, it)).is_some())
        }
        Kind::List(item, flavor) => {
            let (items, range) = items_of(array, *flavor);
            let item = encoder(items, item)?;
            unless_null(array, move |row, out| {
                let range = range(row);
                write_length(out, range.len());
                write_all(out, range.len(), |index, out| item(range.start + index, out));
            })
        }
        Kind::Row(columns) => {
            let pairs = array.as_struct().columns().iter().zip(columns);
            let columns = pairs.map(|(column, (_, kind))| encoder(column, kind));
            let columns = columns.collect::<PyResult<Vec<_>>>()?;
            unless_null(array, move |row, out| {
                write_all(out, columns.len(), |index, out| columns[index](row, out));
            })
        }
        _ => {
            let (data, width) = (array.to_data(), kind.width().expect("the other types are above"));
            let stride = array.data_type().primitive_width().unwrap_or(width);
            let all = data.buffers()[0].slice(data.offset() * stride);
            // A decimal is stored in fewer bytes than Arrow's 16, and nothing has checked its digits.
            let is_cut = |cell: &[u8]| {
                width < stride && integer(cell, true) != integer(&cell[..width], true)
            };
            let mut cells = all.chunks_exact(stride).take(array.len()).enumerate();
            if cells.any(|(row, cell)| is_cut(cell) && array.is_valid(row)) {
                let fault = format!("a column of {kind} has a number with more digits than that");
                return Err(crate::error::InputError::new_err(fault));
            }
            unless_null(array, move |row, out| out.extend_from_slice(&all[row * stride..][..width]))
        }
    })
}

fn unless_null<'a>(
    array: &'a dyn Array,
    encode: impl Fn(usize, &mut Vec<u8>) + Send + Sync + 'a,
) -> Encoder<'a> {
    let nulls = array.nulls();
    Box::new(move |row, out| {
        nulls.is_none_or(|it| it.is_valid(row)).then(|| encode(row, out)).is_some()
    })
}

fn write_all(out: &mut Vec<u8>, parts: usize, write: impl Fn(usize, &mut Vec<u8>) -> bool) {
    let Ok(()) = write_parts::<Infallible>(out, parts, |index, out| Ok(write(index, out)));
}

type ItemRange<'a> = Box<dyn Fn(usize) -> Range<usize> + Send + Sync + 'a>;

/// The items of all lists, and a function from a row to the range of its own.
fn items_of(lists: &dyn Array, flavor: Flavor) -> (&dyn Array, ItemRange<'_>) {
    match flavor {
        Flavor::Fixed(len) => {
            let len = len as usize;
            (lists.as_fixed_size_list().values(), Box::new(move |row| row * len..(row + 1) * len))
        }
        Flavor::Large => {
            let (items, at) = (lists.as_list::<i64>().values(), lists.as_list::<i64>().offsets());
            (items, Box::new(|row| at[row] as usize..at[row + 1] as usize))
        }
        Flavor::Plain | Flavor::View => {
            let (items, at) = (lists.as_list::<i32>().values(), lists.as_list::<i32>().offsets());
            (items, Box::new(|row| at[row] as usize..at[row + 1] as usize))
        }
    }
}
