//! Batches over lists and other iterables.

use arrow_array::ArrayRef;
use arrow_array::cast::AsArray;
use fks::frontend::values;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList};

use super::answers::{Answers, Question};
use super::key_buffer::KeyBuffer;
use crate::arrow::array::append_rows;
use crate::error::OrRaise;
use crate::file::File;
use crate::keys::query;
use crate::values::to_object::ObjectMaker;

/// For fewer keys, releasing the GIL costs more than it gives to other threads.
const MIN_KEYS_TO_RELEASE: usize = 256;

/// `default` stands for the value or the id of an absent key.
pub(crate) fn ask<'py>(
    reader: &File,
    question: Question,
    keys: &Bound<'py, PyAny>,
    default: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyList>> {
    let (py, list) = (keys.py(), PyList::empty(keys.py()));
    let data_type =
        if question == Question::Value { reader.value_type().or_raise()? } else { None };
    let typed = data_type.map(|it| ObjectMaker::new(py, values::kind(it)).map(|maker| (it, maker)));
    let typed = typed.transpose()?;
    let append_answers = |keys: &mut KeyBuffer| {
        let answers =
            look_up(py, reader, if typed.is_some() { Question::Bytes } else { question }, keys)?;
        let start = list.len();
        if let Some(found) = answers.as_boolean_opt() {
            // A null here stands for a key that the file cannot have, and that is absent.
            return found.values().iter().try_for_each(|found| list.append(found));
        } else if let Some((data_type, maker)) = &typed {
            return answers.as_binary::<i64>().iter().try_for_each(|stored| match stored {
                Some(stored) => {
                    list.append(maker.make(py, &values::decode(data_type, stored).or_raise()?)?)
                }
                None => list.append(default),
            });
        }
        append_rows(&answers, &list)?;
        let mut absent = (0..answers.len()).filter(|&row| answers.is_null(row));
        if default.is_none() {
            Ok(())
        } else {
            absent.try_for_each(|row| list.set_item(start + row, default))
        }
    };
    let mut buffer = KeyBuffer::default();
    for key in keys.try_iter()? {
        push_key(&mut buffer, reader, &key?)?;
        if buffer.is_full() {
            append_answers(&mut buffer)?;
            py.check_signals()?;
        }
    }
    append_answers(&mut buffer).map(|()| list)
}

/// Adds a key to the buffer. One that stands for a missing value is absent, as a null is.
#[inline(always)]
pub(super) fn push_key(
    buffer: &mut KeyBuffer,
    reader: &File,
    key: &Bound<'_, PyAny>,
) -> PyResult<()> {
    match query(key, reader.integers, &mut None) {
        Ok(bytes) => buffer.push(bytes.as_deref()),
        Err(error) if error.is_instance_of::<PyTypeError>(key.py()) && is_missing(key)? => {
            buffer.push(None)
        }
        Err(error) => return Err(error),
    }
    Ok(())
}

#[cold]
fn is_missing(key: &Bound<'_, PyAny>) -> PyResult<bool> {
    let class = key.get_type().name()?;
    let is_float = key.is_instance_of::<PyFloat>() || class.to_str()?.starts_with("float");
    Ok(key.is_none() || is_float && key.ne(key)? || class == "NAType" || class == "NaTType")
}

fn look_up(
    py: Python<'_>,
    reader: &File,
    question: Question,
    keys: &mut KeyBuffer,
) -> PyResult<ArrayRef> {
    let should_release = keys.len() >= MIN_KEYS_TO_RELEASE;
    let mut look_up = || {
        let mut answers = Answers::new(reader, question, None)?;
        answers.reserve(keys.len())?;
        keys.drain_into(&mut answers)?;
        answers.finish()
    };
    if should_release { py.detach(look_up) } else { look_up() }
}
