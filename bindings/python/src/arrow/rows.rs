//! Reads the rows of an Arrow array in place, whichever of Arrow's layouts it has.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayAccessor, downcast_integer_array};
use arrow_schema::DataType;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

/// A function from a row's number to its value, which is `None` for a null.
pub(crate) type Rows<'a, T> = Box<dyn Fn(usize) -> Option<T> + Send + Sync + 'a>;

/// The rows of an array of strings or bytes, which `role` names in a `TypeError`.
pub(crate) fn strings<'a>(array: &'a dyn Array, role: &str) -> PyResult<Rows<'a, &'a [u8]>> {
    Ok(match array.data_type() {
        DataType::Null => Box::new(|_| None),
        DataType::Utf8 => rows(array.as_string::<i32>(), str::as_bytes),
        DataType::LargeUtf8 => rows(array.as_string::<i64>(), str::as_bytes),
        DataType::Utf8View => rows(array.as_string_view(), str::as_bytes),
        DataType::Binary => rows(array.as_binary::<i32>(), |bytes| bytes),
        DataType::LargeBinary => rows(array.as_binary::<i64>(), |bytes| bytes),
        DataType::BinaryView => rows(array.as_binary_view(), |bytes| bytes),
        DataType::FixedSizeBinary(_) => rows(array.as_fixed_size_binary(), |bytes| bytes),
        DataType::Dictionary(..) => decoded(array, |values| strings(values, role))?,
        other => return Err(wrong_type(role, "strings or bytes", other)),
    })
}

/// The rows of an array of integers of any width, which `role` names in a `TypeError`.
pub(crate) fn integers<'a>(array: &'a dyn Array, role: &str) -> PyResult<Rows<'a, i128>> {
    Ok(downcast_integer_array!(
        array => rows(array, i128::from),
        DataType::Null => Box::new(|_| None),
        DataType::Dictionary(..) => decoded(array, |values| integers(values, role))?,
        other => return Err(wrong_type(role, "integers", other)),
    ))
}

fn rows<'a, A: ArrayAccessor + 'a, T>(
    array: A,
    convert: impl Fn(A::Item) -> T + Send + Sync + 'a,
) -> Rows<'a, T> {
    Box::new(move |row| array.is_valid(row).then(|| convert(array.value(row))))
}

/// The rows of a dictionary-encoded array, in which an index or a value may be null.
fn decoded<'a, T: 'a>(
    array: &'a dyn Array,
    rows_of: impl FnOnce(&'a dyn Array) -> PyResult<Rows<'a, T>>,
) -> PyResult<Rows<'a, T>> {
    let array = array.as_any_dictionary();
    let (indices, values) = (integers(array.keys(), "the indices")?, rows_of(array.values())?);
    Ok(Box::new(move |row| values(indices(row)? as usize)))
}

fn wrong_type(role: &str, expected: &str, found: &DataType) -> PyErr {
    let found = match found {
        DataType::Struct(_) => "a table; pass one of its columns".to_owned(),
        _ => format!("{found}; cast the column first"),
    };
    PyTypeError::new_err(format!("{role} must be a column of {expected}, not {found}"))
}
