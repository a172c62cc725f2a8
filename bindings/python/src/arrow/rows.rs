//! Reads the rows of an Arrow array in place, whichever of Arrow's layouts it has.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal32Type, Decimal64Type, Decimal128Type, Decimal256Type};
use arrow_array::{
    Array, ArrayAccessor, GenericListArray, OffsetSizeTrait, downcast_integer_array,
    downcast_primitive_array, downcast_run_array,
};
use arrow_schema::DataType;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::error::InputError;
use crate::keys::NEEDS_INTEGERS;

/// A function from a row's number to its value, which is `None` for a null.
pub(crate) type Rows<'a, T> = Box<dyn Fn(usize) -> Option<T> + Send + Sync + 'a>;

/// The rows of an array of keys for a file whose keys are text.
pub(crate) fn text_keys(array: &dyn Array) -> PyResult<Rows<'_, &[u8]>> {
    // Where there is no key to go by, libraries guess a type.
    if array.null_count() == array.len() {
        return Ok(Box::new(|_| None));
    } else if has_integers(array.data_type()) {
        return Err(PyTypeError::new_err(format!(
            "the keys must be a column of strings or bytes, not {}; {NEEDS_INTEGERS}",
            array.data_type()
        )));
    }
    strings(array, "the keys")
}

/// The rows of an array of keys for a file whose keys are integers.
pub(crate) fn integer_keys(array: &dyn Array) -> PyResult<Rows<'_, i128>> {
    if array.null_count() == array.len() {
        return Ok(Box::new(|_| None));
    }
    integers(array, "the keys")
}

/// The rows of an array of ids.
pub(crate) fn ids(array: &dyn Array) -> PyResult<Rows<'_, i128>> {
    if array.null_count() == array.len() {
        Ok(Box::new(|_| None))
    } else {
        integers(array, "the ids")
    }
}

/// The rows of an array of values: strings, bytes, or lists of numbers. A list gives the bytes
/// of its numbers, and counts as null if one of them is.
pub(crate) fn values<'a>(array: &'a dyn Array, role: &str) -> PyResult<Rows<'a, &'a [u8]>> {
    if !is_list(array.data_type()) {
        return strings(array, role);
    } else if is_encoded(array.data_type()) {
        return decoded(array, role, values);
    }
    let bytes = numbers(array)
        .ok_or_else(|| wrong_type(role, "strings, bytes or lists of numbers", array.data_type()))?;
    Ok(Box::new(move |row| bytes(row..row + 1)))
}

/// Whether [`values`] reads this type.
pub(crate) fn has_plain_values(data_type: &DataType) -> bool {
    fn is_block_of_numbers(item: &DataType) -> bool {
        match item {
            DataType::FixedSizeList(item, _) => is_block_of_numbers(item.data_type()),
            _ => item.is_integer() || item.is_floating(),
        }
    }
    match plain_type(data_type) {
        DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _) => {
            is_block_of_numbers(item.data_type())
        }
        plain => plain.is_null() || plain.is_string() || plain.is_binary(),
    }
}

/// Whether [`integers`] reads this type.
pub(crate) fn has_integers(data_type: &DataType) -> bool {
    use DataType::{Decimal32, Decimal64, Decimal128, Decimal256};

    let plain = plain_type(data_type);
    plain.is_integer()
        || matches!(plain, Decimal32(_, 0) | Decimal64(_, 0) | Decimal128(_, 0) | Decimal256(_, 0))
}

pub(crate) fn is_list(data_type: &DataType) -> bool {
    use DataType::{FixedSizeList, LargeList, List};

    matches!(plain_type(data_type), List(_) | LargeList(_) | FixedSizeList(..))
}

/// The type of the rows, however they are encoded.
pub(crate) fn plain_type(data_type: &DataType) -> &DataType {
    match data_type {
        DataType::Dictionary(_, values) => plain_type(values),
        DataType::RunEndEncoded(_, values) => plain_type(values.data_type()),
        plain => plain,
    }
}

fn is_encoded(data_type: &DataType) -> bool {
    plain_type(data_type) != data_type
}

/// A function from a range of rows to the bytes of all their numbers, unless one is null.
type Numbers<'a> = Box<dyn Fn(Range<usize>) -> Option<&'a [u8]> + Send + Sync + 'a>;

/// The numbers in an array of numbers, or of lists of them at any depth.
fn numbers(array: &dyn Array) -> Option<Numbers<'_>> {
    let bytes: Numbers<'_> = match array.data_type() {
        DataType::List(_) => numbers_in_lists(array.as_list::<i32>())?,
        DataType::LargeList(_) => numbers_in_lists(array.as_list::<i64>())?,
        &DataType::FixedSizeList(_, len) => {
            let (items, len) = (numbers(array.as_fixed_size_list().values())?, len as usize);
            Box::new(move |rows| items(rows.start * len..rows.end * len))
        }
        number if number.is_integer() || number.is_floating() => {
            let width = number.primitive_width()?;
            let all: &[u8] = downcast_primitive_array!(
                array => array.values().inner(),
                _ => return None,
            );
            Box::new(move |rows| Some(&all[rows.start * width..rows.end * width]))
        }
        _ => return None,
    };
    let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) else {
        return Some(bytes);
    };
    Some(Box::new(
        move |rows| {
            if rows.clone().any(|row| nulls.is_null(row)) { None } else { bytes(rows) }
        },
    ))
}

fn numbers_in_lists<O: OffsetSizeTrait>(lists: &GenericListArray<O>) -> Option<Numbers<'_>> {
    let (items, offsets) = (numbers(lists.values())?, lists.value_offsets());
    Some(Box::new(move |rows| items(offsets[rows.start].as_usize()..offsets[rows.end].as_usize())))
}

/// The rows of an array of strings or bytes, which `role` names in a `TypeError`.
fn strings<'a>(array: &'a dyn Array, role: &str) -> PyResult<Rows<'a, &'a [u8]>> {
    Ok(match array.data_type() {
        DataType::Null => Box::new(|_| None),
        DataType::Utf8 => rows(array.as_string::<i32>(), str::as_bytes),
        DataType::LargeUtf8 => rows(array.as_string::<i64>(), str::as_bytes),
        DataType::Utf8View => rows(array.as_string_view(), str::as_bytes),
        DataType::Binary => rows(array.as_binary::<i32>(), |bytes| bytes),
        DataType::LargeBinary => rows(array.as_binary::<i64>(), |bytes| bytes),
        DataType::BinaryView => rows(array.as_binary_view(), |bytes| bytes),
        DataType::FixedSizeBinary(_) => rows(array.as_fixed_size_binary(), |bytes| bytes),
        other if is_encoded(other) => decoded(array, role, strings)?,
        other => return Err(wrong_type(role, "strings or bytes", other)),
    })
}

/// The rows of an array of integers of any width, which `role` names in a `TypeError`.
pub(crate) fn integers<'a>(array: &'a dyn Array, role: &str) -> PyResult<Rows<'a, i128>> {
    Ok(downcast_integer_array!(
        array => rows(array, i128::from),
        DataType::Null => Box::new(|_| None),
        // Engines on the JVM keep unsigned 64-bit numbers as decimals.
        DataType::Decimal128(_, 0) => rows(array.as_primitive::<Decimal128Type>(), |number| number),
        DataType::Decimal32(_, 0) => rows(array.as_primitive::<Decimal32Type>(), i128::from),
        DataType::Decimal64(_, 0) => rows(array.as_primitive::<Decimal64Type>(), i128::from),
        DataType::Decimal256(_, 0) => rows(array.as_primitive::<Decimal256Type>(), |number| {
            // No key or id is this large, so the nearest number is just as far out of range.
            number.to_i128().unwrap_or(if number.is_negative() { i128::MIN } else { i128::MAX })
        }),
        other if is_encoded(other) => decoded(array, role, integers)?,
        other => return Err(wrong_type(role, "integers", other)),
    ))
}

fn rows<'a, A: ArrayAccessor + 'a, T>(
    array: A,
    convert: impl Fn(A::Item) -> T + Send + Sync + 'a,
) -> Rows<'a, T> {
    Box::new(move |row| array.is_valid(row).then(|| convert(array.value(row))))
}

/// The rows of an array that is encoded by runs or with a dictionary. Each has an index into an
/// array of values, which `rows_of` reads. An index or a value may be null.
fn decoded<'a, T: 'a>(
    array: &'a dyn Array,
    role: &str,
    rows_of: fn(&'a dyn Array, &str) -> PyResult<Rows<'a, T>>,
) -> PyResult<Rows<'a, T>> {
    let (indices, values): (Rows<'a, i128>, _) = downcast_run_array!(
        array => (Box::new(|row| Some(array.get_physical_index(row) as i128)), array.values()),
        _ => {
            let array = array.as_any_dictionary();
            (integers(array.keys(), role)?, array.values())
        }
    );
    // Nothing has checked the other library's indices so far.
    let len = values.len() as i128;
    let stray = |row| Some((row, indices(row).filter(|index| !(0..len).contains(index))?));
    if let Some((row, index)) = (0..array.len()).find_map(stray) {
        return Err(InputError::new_err(format!(
            "cannot read {role}: row {row} of an Arrow chunk has the index {index}, \
             but there are {len} values to choose from"
        )));
    }
    let values = rows_of(values, role)?;
    Ok(Box::new(move |row| values(indices(row)? as usize)))
}

fn wrong_type(role: &str, expected: &str, found: &DataType) -> PyErr {
    let found = match found {
        DataType::Struct(_) => "a table; pass one of its columns".to_owned(),
        _ => format!("{found}; cast the column first"),
    };
    PyTypeError::new_err(format!("{role} must be a column of {expected}, not {found}"))
}
