//! Gets the bytes of Python's strings.
//!
//! `bytes_of` and `encoded` take a `str` or a bytes-like object, which `role` names in a `TypeError`.
//! A `str` with a lone surrogate has no UTF-8, and gives `None`.

use std::borrow::Cow;

use pyo3::exceptions::{PyTypeError, PyUnicodeEncodeError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString};

use crate::error::wrong_type;

/// The bytes of a query.
///
/// Python lends the UTF-8 of an ASCII string for free. To any other string it attaches an
/// encoded copy, which lasts as long as the string. That is still faster than a temporary
/// `bytes` object or than encoding the characters here, and it is free the second time.
#[inline(always)]
pub(crate) fn bytes_of<'a>(
    object: &'a Bound<'_, PyAny>,
    role: &str,
) -> PyResult<Option<Cow<'a, [u8]>>> {
    if let Ok(text) = object.cast_exact::<PyString>() {
        unless_surrogate(object.py(), text.to_str().map(|utf8| utf8.as_bytes().into()))
    } else if let Ok(bytes) = object.cast_exact::<PyBytes>() {
        Ok(Some(bytes.as_bytes().into()))
    } else {
        Ok(encoded(object, role)?.map(|bytes| bytes.as_bytes().to_vec().into()))
    }
}

/// The bytes of a key or value to be stored. It attaches nothing to a string, because a
/// build would otherwise enlarge its whole input, beyond the memory budget.
pub(crate) fn encoded<'py>(
    object: &Bound<'py, PyAny>,
    role: &str,
) -> PyResult<Option<Bound<'py, PyBytes>>> {
    if let Ok(text) = object.cast::<PyString>() {
        unless_surrogate(object.py(), text.encode_utf8())
    } else if let Ok(bytes) = object.cast::<PyBytes>() {
        Ok(Some(bytes.clone()))
    } else if object.is_instance_of::<PyMemoryView>() && object.getattr("format")?.eq("O")? {
        Err(PyTypeError::new_err(format!("{role} must be str or bytes, not a view of objects")))
    } else if is_text(object) {
        // A `bytearray` and a `memoryview` can change while in use, so they are copied.
        Ok(Some(object.py().get_type::<PyBytes>().call1((object,))?.cast_into()?))
    } else {
        Err(wrong_type(&format!("{role} must be str or bytes"), object))
    }
}

/// Whether `object` has one of the types that the functions above take.
pub(crate) fn is_text(object: &Bound<'_, PyAny>) -> bool {
    object.is_instance_of::<PyString>()
        || object.is_instance_of::<PyBytes>()
        || object.is_instance_of::<PyByteArray>()
        || object.is_instance_of::<PyMemoryView>()
}

#[inline(always)]
fn unless_surrogate<T>(py: Python<'_>, encoding: PyResult<T>) -> PyResult<Option<T>> {
    match encoding {
        Ok(utf8) => Ok(Some(utf8)),
        Err(error) if error.is_instance_of::<PyUnicodeEncodeError>(py) => Ok(None),
        Err(error) => Err(error),
    }
}
