//! The arrays of many keys, copied once into one block of memory.

#![allow(unsafe_code)]

use std::borrow::Cow;
use std::ptr;

use fks::frontend::values;
use fks::{BatchIterator, DataType};
use pyo3::exceptions::{PyKeyError, PyMemoryError};
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyList};

use super::iterable::push_key;
use super::key_buffer::KeyBuffer;
use crate::error::{OptionError, OrRaise};
use crate::file::File;

/// The stored bytes of each key's array, one after the other. `default` is an absent key's.
pub(crate) fn gather<'py>(
    reader: &File,
    data_type: &DataType,
    keys: &Bound<'py, PyList>,
    default: Option<&[u8]>,
) -> PyResult<Bound<'py, PyByteArray>> {
    let (py, mut buffer) = (keys.py(), KeyBuffer::default());
    keys.iter().try_for_each(|key| push_key(&mut buffer, reader, &key))?;
    let (mut found, mut given) = (Vec::with_capacity(buffer.len()), buffer.iter());
    let values = reader.get_many(buffer.iter().map(Option::unwrap_or_default));
    let outcome = values.try_each(|value| {
        found.push(given.next().flatten().and(value).or(default.map(Cow::from)));
        Ok(())
    });
    outcome.or_raise()?;

    let row_len = found.iter().flatten().next().map_or(0, |first| first.len());
    for (index, row) in found.iter().enumerate() {
        let Some(row) = row else {
            return Err(PyKeyError::new_err((keys.get_item(index)?.unbind(),)));
        };
        if row.len() != row_len {
            let (first, other) = (keys.get_item(0)?, keys.get_item(index)?);
            return Err(OptionError::new_err(format!(
                "the arrays of {first:?} and {other:?} differ in length; get_many gives such arrays"
            )));
        } else if index == 0 {
            values::decode(data_type, row).or_raise()?;
        }
    }
    let len = row_len.checked_mul(found.len()).and_then(|len| len.try_into().ok());
    let len = len.ok_or_else(|| PyMemoryError::new_err("the matrix does not fit in memory"))?;
    // PyO3 would first fill the memory with zeros, which takes half as long again.
    // SAFETY: Python makes a `bytearray` of that length, which nobody else has seen yet, and the
    // rows fill all of it.
    unsafe {
        let block = ffi::PyByteArray_FromStringAndSize(ptr::null(), len);
        let block = Bound::from_owned_ptr_or_err(py, block)?.cast_into_unchecked::<PyByteArray>();
        for (index, row) in found.iter().flatten().enumerate() {
            ptr::copy_nonoverlapping(row.as_ptr(), block.data().add(index * row_len), row_len);
        }
        Ok(block)
    }
}
