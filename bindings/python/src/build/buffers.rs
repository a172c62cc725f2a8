//! Gets the bytes of a value that has the buffer protocol, such as a NumPy array.

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView};

use crate::error::wrong_type;

/// The letters of a buffer's format that stand for pointers or for text that is not UTF-8.
const NOT_NUMBERS: [char; 6] = ['O', 'P', '&', 'z', 'u', 'w'];

/// The letters that say that the numbers are not in this machine's byte order.
const FOREIGN_ORDER: &[char] = if cfg!(target_endian = "little") { &['>', '!'] } else { &['<'] };

/// A copy of the items of `value`, row after row. It refuses any that a view would misread.
pub(super) fn copy_of<'py>(value: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    let py = value.py();
    let refusal = || wrong_type("the value must be str, bytes or an array", value);
    // NumPy's scalars are buffers too, but a number is no more a value than Python's own are.
    if value.len().is_err() && value.hasattr(intern!(py, "dtype"))? {
        return Err(refusal());
    }
    let view = PyMemoryView::from(value).map_err(|cause| {
        let error = refusal();
        error.set_cause(py, Some(cause));
        error
    })?;

    let format = view.getattr(intern!(py, "format"))?;
    // The names of a record's fields stand between colons.
    let types = format.extract::<&str>()?.split(':').step_by(2);
    let fault = if types.clone().any(|letters| letters.contains(NOT_NUMBERS)) {
        "the value must be an array of numbers, not of objects, pointers or strings"
    } else if types.clone().any(|letters| letters.contains(FOREIGN_ORDER)) {
        "the value's numbers are not in this machine's byte order; convert them, or pass bytes"
    } else {
        return Ok(view.call_method0(intern!(py, "tobytes"))?.cast_into()?);
    };
    Err(PyTypeError::new_err(fault))
}
