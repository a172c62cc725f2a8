//! Turns Python objects into keys.
//!
//! A file's keys are either text or integers, and an object of the other kind is a `TypeError`.
//! Otherwise a string of eight bytes could pass for a number, or 404 seem to be absent from a
//! file that has "404".

use std::borrow::Cow;

use fks::{IntKey, Integers};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyBool;

use crate::error::{with_advice, wrong_type};
use crate::text::bytes_of;

/// The advice for a number that was given where the keys are text.
pub(crate) const NEEDS_INTEGERS: &str = "integer keys need the build option integers=True";

/// The bytes to look up for `key`, or `None` if the file cannot have such a key.
///
/// The bytes of an integer are put in `room`, so that they need no allocation.
#[inline(always)]
pub(crate) fn query<'a>(
    key: &'a Bound<'_, PyAny>,
    integers: Option<Integers>,
    room: &'a mut Option<IntKey>,
) -> PyResult<Option<Cow<'a, [u8]>>> {
    let Some(kind) = integers else {
        return bytes_of(key, "a key").map_err(|error| advise_on_number(key, error));
    };
    *room = number_of(key, "a key")?.and_then(|number| kind.key(number));
    Ok(room.as_ref().map(|key| key.as_ref().into()))
}

/// The number that an `int`, or anything with `__index__`, stands for. It is `None` if it does
/// not fit in 64 bits. `role` names the object in a `TypeError`.
pub(crate) fn number_of(object: &Bound<'_, PyAny>, role: &str) -> PyResult<Option<i128>> {
    let py = object.py();
    let refusal = || {
        let error = wrong_type(&format!("{role} must be an int"), object);
        with_advice(py, error, "this dictionary's keys are integers")
    };
    if object.is_instance_of::<PyBool>() {
        return Err(refusal());
    }
    let is_overflow = |error: &PyErr| error.is_instance_of::<PyOverflowError>(py);
    let number = match object.extract::<i64>() {
        Err(error) if is_overflow(&error) => object.extract::<u64>().map(i128::from),
        signed => signed.map(i128::from),
    };
    match number {
        Ok(number) => Ok(Some(number)),
        Err(error) if is_overflow(&error) => Ok(None),
        Err(error) if error.is_instance_of::<PyTypeError>(py) => Err(refusal()),
        Err(error) => Err(error),
    }
}

/// Names the option for integer keys, if `error` refuses a number as a key of text.
#[cold]
pub(crate) fn advise_on_number(key: &Bound<'_, PyAny>, error: PyErr) -> PyErr {
    match number_of(key, "a key") {
        Ok(_) => with_advice(key.py(), error, NEEDS_INTEGERS),
        Err(_) => error,
    }
}
